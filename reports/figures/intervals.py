"""The one interval of each total: by Monte Carlo if that was drawn for it, and otherwise by error propagation."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

from fireledger.reports.scope import HERE, ReportScope

_APPROACHES = {1: "error propagation (IPCC Approach 1)", 2: "Monte Carlo (IPCC Approach 2)"}

_CHOSEN = f"{HERE} AND species = ANY(%(species)s)"


class Simulated:
    """The Monte Carlo intervals of a country, of its categories and of its reporting codes."""

    def __init__(self, scope: ReportScope, species: list[str]) -> None:
        self._rows = defaultdict(list)
        query = f"""SELECT *, 2 AS approach FROM simulated_totals WHERE {_CHOSEN} AND region IS NULL
                    ORDER BY code NULLS FIRST, category NULLS FIRST, species"""
        for row in scope.rows(query, species=species):
            self._rows[_gas(row.species), row.year].append(row)

    def of_country(self, species: str, year: int) -> Any:
        rows = self._rows[_gas(species), year]
        return next((row for row in rows if row.species == species and not (row.category or row.code)), None)

    def instead_of(self, propagated: Any, categories: Collection[str] = ()) -> Any:
        """A total that holds all the emissions of the country, or of its only category, is that same total."""
        code = getattr(propagated, "code", None)
        for row in self._rows[_gas(propagated.species), propagated.year]:
            is_part = row.code == code if row.code else row.category is None or set(categories) == {row.category}
            if is_part and math.isclose(row.tonnes, propagated.tonnes, rel_tol=1e-9):
                return row
        return propagated


def read_code_intervals(
    scope: ReportScope, simulated: Simulated, species: str, categories: Callable[[str, int], Collection[str]]
) -> dict[tuple[str, int], Any]:
    """By code and year. `categories` gives those whose fires a code holds in a year."""
    query = f"SELECT * FROM uncertainty_by_code_year WHERE {_CHOSEN} AND low_tonnes IS NOT NULL"
    return {
        (row.code, row.year): simulated.instead_of(row, categories(row.code, row.year))
        for row in scope.rows(query, species=[species])
    }


def approaches_note(intervals: Mapping[str, Any]) -> str | None:
    """How some intervals were found, given by the names of their totals."""
    names = defaultdict(list)
    for name, row in intervals.items():
        if row:
            names[row.approach].append(name)
    if not names:
        return None
    others = f"; for {', '.join(names[1])}, by {_APPROACHES[1]}" if len(names) == 2 else ""
    note = f"Intervals are calculated by {_APPROACHES[max(names)]}{others}."
    return " ".join(filter(None, [note, zero_note(intervals.values())]))


def zero_note(intervals: Iterable[Any]) -> str | None:
    if not any(row and row.approach == 1 and row.tonnes and not row.low_tonnes for row in intervals):
        return None
    return (
        "Error propagation gives a symmetric interval, so an interval that is wider than ±100 % is cut off at 0. This"
        " does not mean that the emissions may be zero."
    )


def _gas(species: str) -> str:
    """Where all CO2 counts, "CO2" and "CO2 (counted)" are one total."""
    return species.removesuffix(" (counted)")
