"""What the view completeness says of some kinds of fire taken together."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

from fireledger.core.classes import CATEGORIES
from fireledger.reports.figures.keys import join_keys, withheld
from fireledger.reports.scope import HERE, ReportScope

WHOLE_REACH = 0.98
"""Files that reach less of a place than this do not give its total. The views and the checks draw the same line."""

KINDS = tuple(product(CATEGORIES, ("wildfire", "prescribed")))
_COVERAGE = f"""
    SELECT year, c.months_covered, c.reach, CASE WHEN y.months_covered > c.months_covered THEN d.keys END
    FROM coverage_by_country_year c
    LEFT JOIN reporting_years y USING (run, country, year)
    LEFT JOIN (SELECT run, country, year, string_agg(DISTINCT notation_key, ',') AS keys
               FROM run_declarations GROUP BY 1, 2, 3) d USING (run, country, year)
    WHERE {HERE}"""


class Coverage(NamedTuple):
    """How much of a place and year the burned-area data cover."""

    months: int | None = None
    """The complete ones. None if the year has no data at all."""
    reach: float | None = None
    """The share of the place that the files reach, if it is known."""
    keys: str | None = None
    """Those of a table that has all months, if they are why the year is not whole."""

    @property
    def gaps(self) -> list[str]:
        """Why the year is not wholly covered. Empty if it is."""
        if self.months is None:
            return ["No burned-area data for this year"]
        gaps = [f"Partial year: {self.months} of 12 months are complete"] if self.months < 12 else []
        if gaps and self.keys:
            gaps = [f"Some of the country's values for this year are {withheld(self.keys)}"]
        if self.reach is not None and self.reach < WHOLE_REACH:
            gaps.append(f"The burned-area data cover only {self.reach:.1%} of the land")
        return gaps

    def without_keys(self) -> "Coverage":
        """For the rows that the keys of a table do not touch."""
        return Coverage(12, self.reach) if self.keys else self

    def of_region(self, months: int | None, reach: float | None) -> "Coverage":
        """For the words of a remark. As in the view covered_regions, its reach counts only if the country has a gap."""
        return Coverage(months, reach if self.gaps else None)


def read_coverage(scope: ReportScope) -> dict[int, Coverage]:
    """Of the country, for each year of the scope."""
    rows = scope.rows(_COVERAGE)
    return dict.fromkeys(scope.years, Coverage()) | {year: Coverage(*row) for year, *row in rows}


class Kind(NamedTuple):
    """A row of the view. The defaults are for a year beyond those of the run."""

    category: str
    fire_type: str
    has_fires: bool = False
    notation_key: str | None = "NE"
    reason: str | None = "No data for this year"
    is_whole: bool = False
    stated_key: str | None = None
    total_key: str = "NE"


def read_kinds(scope: ReportScope) -> dict[int, list[Kind]]:
    """Every kind, for each year of the scope."""
    found: dict[int, dict[tuple[str, str], Kind]] = defaultdict(dict)
    for year, *row in scope.rows(f"SELECT year, {', '.join(Kind._fields)} FROM completeness WHERE {HERE}"):
        found[year][row[0], row[1]] = Kind(*row)
    return {year: [found[year].get(kind) or Kind(*kind) for kind in KINDS] for year in scope.years}


def key_of_kinds(kinds: Iterable[Kind]) -> str:
    """For a total of these kinds that holds no fire."""
    return join_keys(kind.total_key for kind in kinds)


def read_region_keys(scope: ReportScope) -> dict[tuple[str, str, int], str]:
    """By zone set, region and year: the keys of a region that has data, if nothing burned there."""
    query = f"SELECT zone_set, region, year, array_agg(DISTINCT notation_key) FROM completeness_by_region WHERE {HERE}"
    return {row[:3]: join_keys(row[3]) for row in scope.rows(f"{query} GROUP BY 1, 2, 3")}
