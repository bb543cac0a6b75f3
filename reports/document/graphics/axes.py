"""What surrounds the data of a chart or a map: its scales, ticks, titles and legend."""

import math
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fireledger.reports.document.graphics.canvas import (
    GREY,
    LINE_PT,
    PALE,
    SMALL_PT,
    TEXT_PT,
    Canvas,
    Shape,
    Text,
    boxes,
    text_width,
)
from fireledger.reports.numbers import MINUS

Ticks = Mapping[float, str]
_TICK_PT = 3.5


class Scale(NamedTuple):
    """Puts the values from `low` to `high` between two places on the canvas."""

    low: float
    high: float
    start: float
    end: float

    def __call__(self, values: ArrayLike) -> Any:
        return self.start + (np.asarray(values, float) - self.low) / (self.high - self.low) * (self.end - self.start)

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2


def tick_label(value: float) -> str:
    """A number in full, so that no axis has a power of ten in its corner."""
    return f"{round(value, 9) + 0:,.9f}".rstrip("0").rstrip(".").replace("-", MINUS)


def round_ticks(low: float, high: float, most: int, label: Callable[[float], str] = tick_label) -> Ticks:
    """At multiples of 1, 2 or 5 times a power of ten, which divide the range into no more than `most` parts."""
    least = (high - low) / most
    power = 10.0 ** math.floor(math.log10(least))
    step = next(each * power for each in (1, 2, 5, 10) if each * power >= least * (1 - 1e-9))
    counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    if len(counts) < min(most, 2):  # one tick gives no scale
        return round_ticks(low, high, most + 1, label)
    return {count * step: label(count * step) for count in counts}


def widest(labels: Iterable[str]) -> float:
    return max((text_width(line) for label in labels for line in label.split("\n")), default=0)


def wrapped(text: str, width_pt: float) -> list[str]:
    return textwrap.wrap(text, max(1, int(len(text) * width_pt / max(1, text_width(text)))))


@dataclass(frozen=True)
class Axes:
    canvas: Canvas
    x: Scale
    y: Scale

    def left(self, ticks: Ticks, title: str = "", title_x: float = LINE_PT, *, grid: bool = True) -> None:
        x, heights = self.x.start, self.y(list(ticks))
        self.canvas.add(
            Shape([[(x, y), (self.x.end, y)] for y in heights if grid], line=PALE),
            Shape([[(x, self.y.start), (x, self.y.end)], *([(x - _TICK_PT, y), (x, y)] for y in heights)], line=GREY),
            *(Text(x - 6, y + 2.8, label, "end") for y, label in zip(heights, ticks.values(), strict=True)),
            Text(title_x, self.y.middle, title, upwards=True),
        )

    def bottom(self, ticks: Ticks, title: str = "", *, grid: bool = False) -> None:
        """The canvas grows to hold it."""
        y, places = self.y.start, self.x(list(ticks))
        middle, room = self.x.middle, 2 * min(self.x.middle, self.canvas.width - self.x.middle)
        lines = wrapped(title, room)
        self.canvas.add(
            Shape([[(x, y), (x, self.y.end)] for x in places if grid], line=PALE),
            Shape([[(self.x.start, y), (self.x.end, y)], *([(x, y), (x, y + _TICK_PT)] for x in places)], line=GREY),
            *(Text(x, y + 13, label) for x, label in zip(places, ticks.values(), strict=True)),
            *(Text(middle, y + 25 + LINE_PT * row, line) for row, line in enumerate(lines)),
        )
        below = 6 + (12 + LINE_PT * len(lines)) * any(ticks.values())
        self.canvas.height = max(self.canvas.height, y + below)


class Key(NamedTuple):
    """An entry of a legend."""

    name: str
    symbol: Callable[[float, float], Iterable[Shape]]
    """Draws it about a point."""


def swatch(name: str, **look: Any) -> Key:
    return Key(name, lambda x, y: [Shape(boxes(x - 4, x + 4, y - 3, y + 3), **look)])


def legend(canvas: Canvas, keys: Sequence[Key], title: str = "", left: float = 0) -> None:
    """Below what is drawn. It stands to the right of the title if there is room, and otherwise in lines below it."""
    widths = [text_width(key.name, SMALL_PT) + 20 for key in keys]
    x, y = canvas.width - sum(widths), canvas.height + LINE_PT
    canvas.add(Text(left, y, title, "start", TEXT_PT + 0.5, bold=True))
    if keys and (canvas.is_narrow or x < left + 1.25 * text_width(title)):
        left = min(left, canvas.width - max(widths))
        x, y = left, y + (LINE_PT + 1) * bool(title)
    for key, width in zip(keys, widths, strict=True):
        if x + width > canvas.width + 1:
            x, y = left, y + LINE_PT + 1
        canvas.add(*key.symbol(x + 6, y - 2.7), Text(x + 14, y, key.name, "start", SMALL_PT))
        x += width
    canvas.height = y + 6 if keys or title else canvas.height + 6
