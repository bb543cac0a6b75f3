"""What a figure is made of: shapes and text. Lengths are in points, from the top left corner."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fireledger.core.arrays import FloatArray

INK, GREY, PALE = "#1d2733", "#66717e", "#dfe3e8"
TEXT_PT, SMALL_PT, LINE_PT = 8, 7.5, 10
DESK_PT = 504
PHONE_PT = 260
"""On a screen of 390 px, this makes small text over 10 px high."""
DASHES_PT = (4.5, 2)

_LETTER_WIDTHS = dict.fromkeys(" ,.:;'()/-IJfijlrt", 0.36) | dict.fromkeys("MWmw%@…—", 1.0)


@dataclass(frozen=True)
class Shape:
    paths: Sequence[ArrayLike]
    """The points of each. A hole runs the other way round."""
    fill: str = "none"
    line: str = "none"
    line_pt: float = 0.6
    opacity: float = 1
    hatch: str | None = None
    """Its colour."""
    dashed: bool = False
    dense: bool = False
    """Whether it has so many paths that a page is smaller with a picture of them."""


@dataclass(frozen=True)
class Text:
    """One line, placed by its baseline."""

    x: float
    y: float
    text: str
    anchor: Literal["start", "middle", "end"] = "middle"
    size_pt: float = TEXT_PT
    colour: str = INK
    bold: bool = False
    upwards: bool = False


@dataclass
class Canvas:
    width: float
    height: float = 0
    """Of what is drawn so far. A figure grows downwards."""
    marks: list[Shape | Text] = field(default_factory=list)

    @property
    def is_narrow(self) -> bool:
        return self.width < DESK_PT

    def add(self, *marks: Shape | Text) -> None:
        self.marks += (mark for mark in marks if (mark.text if isinstance(mark, Text) else len(mark.paths)))


def text_width(text: str, size_pt: float = TEXT_PT) -> float:
    """An estimate on the wide side, since the reader's browser chooses the font."""

    def of_letter(letter: str) -> float:
        if unicodedata.east_asian_width(letter) in "WF":
            return 1
        return _LETTER_WIDTHS.get(letter, 0.74 if letter.isupper() else 0.63)

    return size_pt * sum(map(of_letter, text))


def boxes(left: ArrayLike, right: ArrayLike, top: ArrayLike, bottom: ArrayLike) -> list[FloatArray]:
    """The closed path of each. A side may be one number for all."""
    corners = np.broadcast_arrays(left, top, right, top, right, bottom, left, bottom, left, top)
    return list(np.stack(corners, axis=-1).reshape(-1, 5, 2))
