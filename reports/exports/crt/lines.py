"""The lines of a table in one year, in the order of the CRT: sums, rows, and the subdivisions below a row."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import fsum
from typing import Any

from fireledger.reports.figures.cells import AREA_HA, DRY_MATTER_T, Cells, CrtCell, is_under
from fireledger.reports.numbers import Amount
from fireledger.reports.scope import HERE, ReportScope

OTHER = "Other"
"""The subdivision that holds what the named ones leave of a row."""

_QUANTITIES = (AREA_HA, DRY_MATTER_T, "CO2", "CH4", "N2O")
_SPECIFY = "Other (please specify)"
_TITLES = {
    "3.E.1": "Forest land (specify ecological zone)",
    "3.E.2": "Grassland (specify ecological zone)",
    "4(IV)": "Total for all land-use categories",
    "4(IV).F.2": "Land converted to other lands",
    **dict.fromkeys(("3.F.1.d", "3.F.5", "4(IV).H"), _SPECIFY),
}
_WITHOUT_LINE = ("3.E", "3.F")
_REPEATED = ("3.F.2", "3.F.3")
"""The CRT has each of these as a sum, with a single row ".a" below it."""


@dataclass(frozen=True)
class Line:
    code: str
    label: str
    cells: Mapping[str, CrtCell]
    """By quantity. A row that an inventory of an earlier release lacks has none."""
    fuels: Sequence[Any] = ()
    """Its rows of the view crt_fuels."""
    subdivision: str | None = None
    is_sum: bool = False
    is_divided: bool = False

    def amount(self, quantity: str) -> Amount:
        return self.cells[quantity].amount

    @property
    def has_figures(self) -> bool:
        return not all(isinstance(cell.amount, str) for cell in self.cells.values())

    @property
    def all_has_area(self) -> bool:
        return not any(each.without_area_t for each in self.fuels)

    @property
    def all_has_dry_matter(self) -> bool:
        return not any(each.unestimated_ha for each in self.fuels)

    @property
    def fuel_load_t(self) -> float | None:
        """What was there before the fires, if the run knows that for all of them."""
        loads = [each.fuel_load_t for each in self.fuels]
        return None if None in loads else fsum(loads) or None


class Lines:
    def __init__(self, scope: ReportScope) -> None:
        self._cells = Cells(scope)
        self._fuels: dict[int, list[Any]] = defaultdict(list)
        for row in scope.rows(f"SELECT * FROM crt_fuels WHERE {HERE}"):
            self._fuels[row.year].append(row)

    def has_figures(self, code: str, year: int) -> bool:
        return self._row(code, year).has_figures

    def of_table(self, table: str, year: int) -> list[Line]:
        codes = (code for code in self._cells.titles if is_under(code, table) and code not in _WITHOUT_LINE)
        return [line for code in codes for line in self._of_code(code, year)]

    def _of_code(self, code: str, year: int) -> Iterator[Line]:
        row = self._row(code, year)
        parts = self._subdivisions(row, year)
        if code in _REPEATED:
            yield replace(row, is_sum=True)
        label = f"{code}.a. {_SPECIFY}" if code in _REPEATED else row.label
        yield replace(row, label=label, is_divided=bool(parts))
        yield from parts

    def _row(self, code: str, year: int) -> Line:
        is_sum = bool(self._cells.parts(code))
        quantities = _QUANTITIES if is_sum or code in self._cells.finest else ()
        return Line(
            code,
            f"{code}. {_TITLES.get(code, self._cells.titles[code])}",
            {each: self._cells.cell(code, year, each) for each in quantities},
            [each for each in self._fuels[year] if is_under(each.code, code)],
            is_sum=is_sum,
        )

    def _subdivisions(self, row: Line, year: int) -> list[Line]:
        """The line Other comes last, and has the fuels that no other line has."""
        lines = self._cells.lines[row.code, year]
        fuels = defaultdict(list)
        for each in row.fuels:
            fuels[each.subdivision if each.subdivision in lines else OTHER].append(each)
        names = sorted(lines, key=lambda name: (is_other(name), name))
        return [Line(row.code, name, lines[name], fuels[name], name) for name in names]


def is_other(subdivision: str | None) -> bool:
    return subdivision is None or subdivision.strip().casefold() == OTHER.casefold()
