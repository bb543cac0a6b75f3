"""How a table of statistics is read. Only `detect` makes a layout, and `reshape` follows it without a guess."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

from fireledger.core.periods import Period
from fireledger.core.table import Sheet
from fireledger.core.units import conversion
from fireledger.ingest.tables.dating import Dating

Role = Literal["data", "total", "ignored", "other"]
"""What a row is. A total checks the data, and may or may not hold the rows that are ignored."""


class Omission(NamedTuple):
    reason: str
    """It follows "rows" in a warning, and in the column `left_out` of `inspect --rows`."""
    label: str
    role: Role = "other"

    @property
    def remark(self) -> str:
        """The warning, with "{}" where the number of rows goes."""
        return f"left out {{}} {self.reason}"


class Label(NamedTuple):
    """What each row says of one matter, such as its category."""

    column: str | None = None
    meanings: Mapping[str, Any] = {}
    """Of the cells in that column."""
    otherwise: Any = None

    def of_rows(self, sheet: Sheet) -> list[Any]:
        """A row that is left out may have a label of no known meaning, which is kept as it is."""
        if not self.column:
            return [self.otherwise] * len(sheet.rows)
        return [self.meanings[cell] if cell in self.meanings else str(cell) for cell in sheet.texts(self.column)]


class Series(NamedTuple):
    """Columns that add up to one figure of each row, perhaps times a column of fractions."""

    columns: tuple[str, ...]
    fraction_column: str | None
    period: Period
    labels: Mapping[str, Any]
    """What their headers say of that figure, by the fields of a `Statistic`."""


class Units(NamedTuple):
    base: str
    """ "ha", or "t" of a harvest."""
    places: Sequence[int]
    """The columns in which a row gives its own unit or multiplier."""
    of_columns: Mapping[str, Mapping[tuple[str, ...], str]]
    """The unit of each column of figures, by a row's cells in those places."""
    fraction: float
    """The part of each figure that burned."""
    per_fraction: float
    """0.01 if the columns of fractions are in percent."""

    @property
    def distinct(self) -> set[str]:
        return {unit for each in self.of_columns.values() for unit in each.values()}

    @property
    def scale(self) -> float:
        """The hectares or tonnes in the smallest unit."""
        return (self.fraction or 1) * min((conversion(unit, self.base) for unit in self.distinct), default=1)


class Layout(NamedTuple):
    text_encoding: str | None
    marks: Mapping[str, str | None]
    """The decimal mark of each column that is read, where it matters."""
    stand_ins: Mapping[str, str]
    """What the words among the figures stand for, such as "NE" for "no data"."""
    dating: Dating
    labels: Mapping[str, Label]
    """By the fields of a `Statistic`."""
    label_columns: list[str]
    series: Sequence[Series]
    units: Units
    left_out: Mapping[int, Omission]
    """By line."""
    other_labels: Mapping[str, Mapping[int, str]]
    """In a register, the columns that may tell rows apart, as a cause does, with their labels by line."""
    like_totals: Mapping[str, bool]
    """The labels that words propose as totals, each with whether it can hardly be a name."""
    cumulative: bool | None
    """None unless it is stated."""
    called_cumulative: str | None
    """The title or header that says so."""
    may_nest: bool
    """Whether some regions or strata may hold others. Zones with outlines cannot."""
    sums_are_chance: bool

    def keys(self) -> dict[str, object]:
        """What was detected, as the keys that keep it so. A matter on which its columns differ has none."""
        units, marks = self.units.distinct, set(self.marks.values()) - {None}
        found = {
            "text_encoding": None if (self.text_encoding or "utf").startswith("utf") else self.text_encoding,
            "decimal": marks.pop() if len(marks) == 1 else None,
            "date_order": self.dating.order,
            "unit": units.pop() if len(units) == 1 and not self.units.places else None,
        }
        return {key: value for key, value in found.items() if value}
