"""The cells of tables 3.E, 3.F and 4(IV), and their totals, as the view crt_totals has them."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from fireledger.reports.numbers import Amount
from fireledger.reports.scope import HERE, ReportScope

SECTORS = {"3": "Agriculture", "4(IV)": "Land use"}
BOTH_SECTORS = "total"
AREA_HA, DRY_MATTER_T = "burned_ha", "dry_matter_t"


class CrtCell(NamedTuple):
    amount: Amount
    """The figure, or else its keys."""
    remark: str | None
    """The reason for the keys, or what the figure lacks."""
    is_whole: bool


_NO_YEAR = CrtCell("NE", "No data for this year", False)
_NO_CELL = CrtCell("NE", None, False)
"""Of a subdivision that has only some quantities."""
_CELLS = f"""SELECT year, code, subdivision, quantity, value, notation_key, coalesce(reason, caveat), is_whole
             FROM crt_totals WHERE {HERE} AND coalesce(gwp_set = %(gwp)s, true)"""
_LINES = f"""SELECT year, code, subdivision, is_rest, quantity, value, notation_key, coalesce(reason, caveat), is_whole
             FROM crt_subdivision_cells WHERE {HERE}"""


def is_under(code: str | None, total: str) -> bool:
    """Whether a code is `total`, or a part of it."""
    return total == BOTH_SECTORS or f"{code}.".startswith(f"{total}.")


class Cells:
    """Those of a scope, which may ask for years beyond those of its run."""

    def __init__(self, scope: ReportScope) -> None:
        self._cells: dict[tuple[str, int, str | None], dict[str, CrtCell]] = defaultdict(dict)
        for year, code, subdivision, quantity, value, key, remark, is_whole in scope.rows(_CELLS):
            self._cells[code, year, subdivision][quantity] = CrtCell(key or value, remark, is_whole)
        self._subdivisions: dict[tuple[str, int], list[str]] = defaultdict(list)
        for code, year, subdivision in self._cells:
            self._subdivisions[code, year] += [subdivision] if subdivision is not None else []
        self.lines: dict[tuple[str, int], dict[str, dict[str, CrtCell]]] = defaultdict(lambda: defaultdict(dict))
        """For a code and year, the lines that add up to the row: its subdivisions, and Other for the rest."""
        lines = scope.rows(_LINES) if any(self._subdivisions.values()) else []
        for year, code, name, is_rest, quantity, value, key, remark, is_whole in lines:
            cell = self.lines[code, year][name][quantity] = CrtCell(key or value, remark, is_whole)
            if not is_rest:
                self._cells[code, year, name][quantity] = cell
        used = {code for code, _ in self._subdivisions}  # an inventory frozen by an earlier release has fewer
        about = sorted(scope.rows("SELECT code, title, parent_code FROM crt_codes"))
        self.titles: dict[str, str] = {row.code: row.title for row in about}
        self._parents = {row.code: row.parent_code for row in about if row.code in used}
        self.finest: list[str] = [code for code in self._parents if not self.parts(code)]
        query = "SELECT species, gwp FROM warming_potentials WHERE gwp_set = %(gwp)s ORDER BY gwp"
        self.gwps: dict[str, float] = dict(scope.rows(query))

    def parts(self, code: str) -> list[str]:
        return [each for each, parent in self._parents.items() if parent == code]

    def subdivisions(self, code: str, year: int) -> list[str]:
        return sorted(self._subdivisions[code, year])

    def cell(self, code: str, year: int, quantity: str, subdivision: str | None = None) -> CrtCell:
        cells = self._cells.get((code, year, subdivision))
        return cells.get(quantity, _NO_CELL) if cells else _NO_YEAR

    def amount(self, code: str, year: int, quantity: str, subdivision: str | None = None) -> Amount:
        return self.cell(code, year, quantity, subdivision).amount

    def co2e_t(self, code: str, year: int) -> Amount:
        return self.amount(code, year, "CO2e")

    def has_figures(self, code: str, years: Iterable[int], gas: str | None = None) -> bool:
        amounts = (self.amount(code, year, gas) if gas else self.co2e_t(code, year) for year in years)
        return not all(isinstance(amount, str) for amount in amounts)
