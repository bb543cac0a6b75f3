"""The colours that all figures share, and their way into the page and the chapter."""

from collections.abc import Callable
from functools import cached_property
from typing import Concatenate, ParamSpec

from markupsafe import Markup

from fireledger.core.classes import CATEGORIES
from fireledger.reports.document.graphics.canvas import DESK_PT, GREY, PHONE_PT, Canvas
from fireledger.reports.document.graphics.svg import to_svg
from fireledger.reports.numbers import legible

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
SKY, PINK, YELLOW = "#56b4e9", "#cc79a7", "#f0e442"
CATEGORY_COLOURS: dict[str, str] = dict(zip(CATEGORIES, (GREEN, PINK, ORANGE, YELLOW, BLUE, SKY, GREY), strict=True))
_Arguments = ParamSpec("_Arguments")


class Drawing:
    """A figure that is drawn when a format is first asked for. `draw` fills an empty canvas of some width."""

    def __init__(self, draw: Callable[[Canvas], None]) -> None:
        self._draw = draw

    @cached_property
    def svg(self) -> Markup:
        return to_svg(self._canvas(DESK_PT))

    @cached_property
    def phone_svg(self) -> Markup:
        return to_svg(self._canvas(PHONE_PT))

    @cached_property
    def png(self) -> bytes:
        from fireledger.reports.document.graphics.png import to_png

        return to_png(self._canvas(DESK_PT))

    def _canvas(self, width_pt: float) -> Canvas:
        canvas = Canvas(width_pt)
        self._draw(canvas)
        return canvas


def drawn(draw: Callable[Concatenate[Canvas, _Arguments], None]) -> Callable[_Arguments, Drawing]:
    """Turns a function that fills a canvas into one that returns a `Drawing`."""

    def drawing(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> Drawing:
        return Drawing(lambda canvas: draw(canvas, *args, **kwargs))

    return drawing


def short(label: str, most: int = 46) -> str:
    """A user's text, cut to what an axis has room for."""
    return legible(label if len(label) <= most else f"{label[: most - 1]}…")
