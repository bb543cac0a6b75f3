"""The kinds of chart."""

import math
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fireledger.core.arrays import FloatArray
from fireledger.reports.document.graphics.axes import Axes, Key, Scale, Ticks, legend, round_ticks, swatch, widest
from fireledger.reports.document.graphics.canvas import (
    GREY,
    INK,
    LINE_PT,
    SMALL_PT,
    Canvas,
    Shape,
    Text,
    boxes,
    text_width,
)
from fireledger.reports.document.graphics.drawing import BLUE, ORANGE, drawn, short
from fireledger.reports.figures.keys import total
from fireledger.reports.numbers import Amount

_PANEL_PT = 100
_TITLE_PT = 22
"""The room beside the labels of an upright axis, for its title and ticks."""
_CIRCLE, _SQUARE, _DIAMOND = np.linspace(0, 360, 13), np.arange(45, 406, 90), np.arange(0, 361, 90)
"""The angles of their corners."""


@dataclass(frozen=True)
class Series:
    name: str
    colour: str
    values: Sequence[Amount]

    @property
    def heights(self) -> list[float]:
        return [0 if isinstance(value, str) else value for value in self.values]


@dataclass(frozen=True)
class Panel:
    """Series that are stacked. Some of the stacks may have an interval, or a mark, which also makes them paler."""

    axis_title: str
    series: Sequence[Series]
    intervals: Mapping[int, tuple[float, float]] = field(default_factory=dict)
    marks: Mapping[int, str] = field(default_factory=dict)
    title: str = ""

    @property
    def top(self) -> float:
        """Of its axis."""
        tops = np.sum([series.heights for series in self.series], axis=0)
        return _above([*tops, *(high for _, high in self.intervals.values())], 0.15 if self.marks else 0.05)


@drawn
def columns(
    canvas: Canvas, labels: Sequence[str], panels: Sequence[Panel], axis_title: str, partial: Sequence[int] = ()
) -> None:
    """Stacked columns, panel above panel. Where there is no number, its words are written; `partial` are hatched."""
    heights = [round_ticks(0, panel.top, 5) for panel in panels]
    left = _TITLE_PT + max(widest(each.values()) for each in heights)
    margin = max(0.7, (6 - len(labels)) / 2)
    x = Scale(-margin, len(labels) - 1 + margin, left, canvas.width - 8)
    ticks = _ticks(labels, x)
    for panel, levels in zip(panels, heights, strict=True):
        legend(canvas, [swatch(each.name, fill=each.colour) for each in panel.series if each.name], panel.title, left)
        axes = Axes(canvas, x, Scale(0, panel.top, canvas.height + _PANEL_PT, canvas.height))
        axes.left(levels, panel.axis_title)
        _stack(axes, panel, partial)
        if panel is panels[-1]:
            axes.bottom(ticks, axis_title)
        else:
            axes.bottom(dict.fromkeys(ticks, ""))


def _above(values: Iterable[float], margin: float = 0.05) -> float:
    return max((each for each in values if 0 < each < math.inf), default=0) * (1 + margin) or 1


def _ticks(labels: Sequence[str], x: Scale) -> Ticks:
    """Those that there is room for, by their place. Of years, these are the round ones."""
    room = x(1) - x(0)
    step = next(step for step in (1, 2, 5, 10, 20, math.inf) if step * room >= widest(labels) + 6)
    return {at: label for at, label in enumerate(labels) if (int(label) if label.isdigit() else at) % step == 0}


def _stack(axes: Axes, panel: Panel, partial: Sequence[int]) -> None:
    canvas, x, y = axes.canvas, axes.x, axes.y
    tops = np.zeros(len(panel.series[0].values))

    def paint(where: Iterable[int], lows: FloatArray, highs: FloatArray, **look: Any) -> None:
        at = np.fromiter(where, int)
        canvas.add(Shape(boxes(x(at - 0.38), x(at + 0.38), y(highs[at]), y(lows[at])), **look))

    for series in panel.series:
        paint(np.flatnonzero(series.heights), tops, tops + series.heights, fill=series.colour)
        tops = tops + series.heights
    paint(panel.marks, 0 * tops, tops, fill="white", opacity=0.45)
    paint(partial, 0 * tops, tops, hatch=INK)
    whiskers = [[(x(at), y(max(end, 0))) for end in ends] for at, ends in panel.intervals.items()]
    canvas.add(Shape(whiskers, line=INK, line_pt=0.7))
    stacks = (total(series.values[at] for series in panel.series) for at in range(len(tops)))
    words = ["" if top else stack if isinstance(stack, str) else "0" for top, stack in zip(tops, stacks, strict=True)]
    for word, group in groupby(range(len(words)), words.__getitem__):
        if word:
            canvas.add(*_in_place_of_bars(axes, word, list(group)))
    for place, mark in panel.marks.items():
        canvas.add(*(Text(x(place), y.end + 8 * row, each, size_pt=SMALL_PT) for row, each in enumerate(mark, 1)))


def _in_place_of_bars(axes: Axes, word: str, places: list[int]) -> Iterator[Shape | Text]:
    """Neighbours share one label, which stands on a bracket that spans them."""
    left, right, y = axes.x(places[0] - 0.38), axes.x(places[-1] + 0.38), axes.y.start - 3
    if len(places) > 1:
        yield Shape([[(left, y + 1), (left, y - 2), (right, y - 2), (right, y + 1)]], line=GREY)
        y -= 5
    if word == "0" or text_width(word, SMALL_PT) <= right - left:
        yield Text((left + right) / 2, y, word, size_pt=SMALL_PT, colour=GREY)
    else:
        yield Text((left + right) / 2 + 2.7, y, word, "start", SMALL_PT, GREY, upwards=True)


@drawn
def bars(
    canvas: Canvas, labels: Sequence[str], parts: Sequence[Series], axis_title: str, net: str | None = None
) -> None:
    """Bars of parts that may pull either way. With `net`, a mark of that name shows their sum."""
    names = [textwrap.wrap(short(label), 18 if canvas.is_narrow else 46) for label in labels]
    left = 8 + widest(line for name in names for line in name)
    widths = np.array([part.heights for part in parts], float).reshape(len(parts), len(labels))
    lefts, rights = np.cumsum(np.minimum(widths, 0), axis=0), np.cumsum(np.maximum(widths, 0), axis=0)
    low, high = lefts.min(initial=0), rights.max(initial=0)
    margin = 0.05 * (high - low) or 1
    low, high = low - margin * bool(net or low), high + margin
    ticks = round_ticks(low, high, max(3, int((canvas.width - left) / 60)))

    def net_mark(x: ArrayLike, y: ArrayLike) -> list[Shape]:
        return [Shape(_symbols(x, y, _DIAMOND, 3.6), INK, "white")]

    keys = [swatch(part.name, fill=part.colour) for part in parts]
    legend(canvas, [*keys, Key(net, net_mark)] if net else keys)
    height = (10 + LINE_PT * max(map(len, names), default=1)) * (len(labels) + 0.2)
    x = Scale(low, high, left, canvas.width - 2 - widest(ticks.values()) / 2)
    y, places = Scale(len(labels) - 0.4, -0.6, canvas.height + height, canvas.height), np.arange(len(labels))
    Axes(canvas, x, y).bottom(ticks, axis_title, grid=True)
    for part, width, ends in zip(parts, widths, np.where(widths < 0, lefts, rights), strict=True):
        canvas.add(Shape(boxes(x(ends - width), x(ends), y(places - 0.31), y(places + 0.31)), part.colour))
    for place, name in enumerate(names):
        first = y(place) + 2.8 - LINE_PT * (len(name) - 1) / 2
        canvas.add(*(Text(left - 5, first + LINE_PT * row, line, "end") for row, line in enumerate(name)))
    if net:
        canvas.add(Shape([[(x(0), y.start), (x(0), y.end)]], line=INK, line_pt=0.8))
        canvas.add(*net_mark(x(widths.sum(axis=0)), y(places)))


@dataclass(frozen=True)
class Pair:
    """Our series and a published one. A gap is NaN."""

    title: str
    axis_title: str
    ours: Sequence[float]
    theirs: Sequence[float]


@drawn
def lines(canvas: Canvas, years: Sequence[int], pairs: Sequence[Pair], hollow: Sequence[int] = ()) -> None:
    """Small charts of pairs over the years, two abreast if they fit. Our points at `hollow` are drawn so."""
    across = min(1 if canvas.is_narrow else 2, len(pairs))
    width = canvas.width / across
    ours = Key("This inventory", lambda x, y: _line([x - 6, x, x + 6], [y] * 3, published=False, marked=[1]))
    theirs = Key("Published", lambda x, y: _line([x - 6, x, x + 6], [y] * 3, published=True, marked=[1]))
    legend(canvas, [ours, theirs])
    for place, pair in enumerate(pairs):
        if not (edge := width * (place % across)):
            top = canvas.height + 2 * LINE_PT
        highest = _above([*pair.ours, *pair.theirs])
        levels = round_ticks(0, highest, 5)
        shown = np.compress(~np.isnan([pair.ours, pair.theirs]).all(axis=0), years).tolist() or years
        margin = max(0.3, 0.05 * (shown[-1] - shown[0]))
        x = Scale(shown[0] - margin, shown[-1] + margin, edge + _TITLE_PT + widest(levels.values()), edge + width - 10)
        y = Scale(0, highest, top + 0.85 * _PANEL_PT, top)
        axes = Axes(canvas, x, y)
        canvas.add(Text(edge + 3, top - 9, short(pair.title), "start", 8.5))
        axes.left(levels, pair.axis_title, edge + LINE_PT)
        ticks = round_ticks(x.low, x.high, 6, "{:g}".format)
        axes.bottom({year: label for year, label in ticks.items() if label.isdigit()}, "Year")
        canvas.add(*_line(x(years), y(pair.ours), published=False))
        canvas.add(Shape(_symbols(x(years)[list(hollow)], y(pair.ours)[list(hollow)], _CIRCLE, 2.2), "white", BLUE, 1))
        canvas.add(*_line(x(years), y(pair.theirs), published=True))


def _line(x: ArrayLike, y: ArrayLike, *, published: bool, marked: list[int] | slice = slice(None)) -> Iterator[Shape]:
    """It is broken where y is NaN."""
    colour, symbol = (ORANGE, _SQUARE) if published else (BLUE, _CIRCLE)
    points = np.column_stack([x, y])
    parts = (part[~np.isnan(part[:, 1])] for part in np.split(points, np.flatnonzero(np.isnan(points[:, 1]))))
    yield Shape([part for part in parts if len(part) > 1], line=colour, line_pt=1.3, dashed=published)
    yield Shape(_symbols(points[marked, 0], points[marked, 1], symbol, 2.4 if published else 1.8), colour)


def _symbols(x: ArrayLike, y: ArrayLike, angles: ArrayLike, radius_pt: float) -> list[FloatArray]:
    outline = radius_pt * np.column_stack([np.cos(np.radians(angles)), np.sin(np.radians(angles))])
    return [centre + outline for centre in np.column_stack([x, y]) if not np.isnan(centre).any()]
