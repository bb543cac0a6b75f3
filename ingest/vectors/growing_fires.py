"""Noticing that perimeters of several months may be the growing outlines of one fire."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

import shapely

from fireledger.core.grid import Bounds
from fireledger.core.periods import Period
from fireledger.core.progress import count
from fireledger.core.shapes import Shape
from fireledger.core.table.cells import is_blank
from fireledger.core.table.sheet import Sheet
from fireledger.core.text import fold
from fireledger.ingest.dates.names import dates_in
from fireledger.ingest.formats.archives import unpacked
from fireledger.ingest.loading import Loading, Remarks
from fireledger.ingest.settings.tables import Perimeters
from fireledger.ingest.tables.words import is_unknown
from fireledger.ingest.vectors.fire_rows import read_fires

_LIKE_AN_ID = re.compile(
    r"^(id|name|nom|num|cod)|(id|name|nom|nombre|nome|num|number|no|nr|code|fire|incident|event|incendi[oe]|feu|fogo)$"
)
_OF_A_ROW = re.compile(r"(f|o|object|ogcf)?id")
_ALMOST_WHOLLY = 0.9
"""The share of the smaller outline, or of its box, that lies in the other. Assumed."""


@dataclass(frozen=True)
class GrowingFires:
    """It keeps one box for each id and month, so that its memory does not grow with the outlines."""

    _boxes: dict[str, dict[str, dict[Period, Bounds]]] = field(default_factory=lambda: defaultdict(dict))
    """By column, id and month."""

    def add(self, sheet: Sheet, index: int, month: Period, box: Bounds) -> None:
        for column, fire in _ids(sheet, index):
            self._boxes[column].setdefault(fire, {})[month] = box

    def notes(self, file_name: str) -> Iterator[str]:
        """Of the columns that show such fires, the one that tells most fires apart is named."""
        columns = sorted(self._boxes.items(), key=lambda item: -len(item[1]))
        for column, fires in columns:
            if growing := sum(map(_grows, fires.values())):
                yield (
                    f"found {count(growing, 'fire')} with overlapping outlines that have the same {column},"
                    " and counted that land again in each month."
                    f' If the outlines show one fire as it grew, add fire_id_column = "{column}"'
                )
                return
        months = {month for _, fires in columns for boxes in fires.values() for month in boxes}
        of_fires = [column for column, _ in columns if not _OF_A_ROW.fullmatch(fold(column))]
        if of_fires and any(date.day and {date.period} == months for date in dates_in(file_name)):
            yield (
                "the file is for one day. Land that is also inside an outline from another month is counted twice."
                f' If other files show the same fires as they grew, add fire_id_column = "{of_fires[0]}"'
            )


class _Outline(NamedTuple):
    month: Period
    shape: Shape
    ids: dict[str, str]
    """By column."""


def id_of_grown_fires(earlier: Loading, later: Loading, dataset: Perimeters) -> str | None:
    """A column whose id an outline shares with one that holds it, in a later month and another file."""
    old, new = (list(_outlines(file, dataset)) for file in (earlier, later))
    tree = shapely.STRtree([each.shape for each in new])
    shared = Counter(
        column
        for first in old
        for then in (new[index] for index in tree.query(first.shape))
        if first.month < then.month and first.shape.intersection(then.shape).area >= _ALMOST_WHOLLY * first.shape.area
        for column, fire in first.ids.items()
        if then.ids.get(column) == fire
    )
    return max(shared, key=lambda column: (shared[column], len({each.ids.get(column) for each in new})), default=None)


def _outlines(file: Loading, dataset: Perimeters) -> Iterator[_Outline]:
    remarks = Remarks("fire")
    with unpacked(file, dataset) as members:
        for member in members:
            for sheet, _, shapes, periods, _ in read_fires(member, dataset, remarks, {}):
                for index, (period, shape) in enumerate(zip(periods, shapes, strict=True)):
                    ids = {column: fire for column, fire in _ids(sheet, index) if not _OF_A_ROW.fullmatch(fold(column))}
                    if period.month:
                        yield _Outline(period, shape, ids)


def _ids(sheet: Sheet, index: int) -> Iterator[tuple[str, str]]:
    for column, cell in zip(sheet.columns, sheet.rows[index], strict=True):
        if _LIKE_AN_ID.search(fold(column)) and not (is_blank(cell) or is_unknown(cell)):
            yield column, cell.casefold()


def _grows(boxes: dict[Period, Bounds]) -> bool:
    pairs = combinations(sorted(boxes), 2)
    return any(later < first.shifted(12) and _overlap(boxes[first], boxes[later]) for first, later in pairs)


def _overlap(one: Bounds, other: Bounds) -> bool:
    shared = Bounds(*map(max, one[:2], other[:2]), *map(min, one[2:], other[2:]))
    return _size(shared) >= _ALMOST_WHOLLY * min(_size(one), _size(other))


def _size(box: Bounds) -> float:
    return max(box.east - box.west, 0) * max(box.north - box.south, 0)
