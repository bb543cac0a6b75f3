"""Whether each sector's emissions rise or fall, judged on all the years that were observed."""

import statistics
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from fireledger.reports.document.blocks import Block, Column, TableBlock, said
from fireledger.reports.document.inventory import AREA, Inventory
from fireledger.reports.figures.cells import SECTORS
from fireledger.reports.figures.keys import withheld
from fireledger.reports.numbers import Amount, counted, figure, percent, ratio, span, years_text

_LEVEL = 0.05
_FEWEST_YEARS = 10
_MOST_UNOBSERVED = 0.05
_OBSERVED = ("calculated", "overlap")


class Trend(NamedTuple):
    slope: float
    """The median of the slopes between all pairs of years."""
    low: float
    high: float
    p_value: float
    """Two-sided, by the normal approximation."""


def mann_kendall(series: Mapping[int, float]) -> Trend:
    """The test of Mann and Kendall for a monotonic trend, with the slope of Theil and Sen."""
    if len(set(series.values())) == 1:  # scipy gives no p for these
        return Trend(0, 0, 0, 1)
    from scipy import stats  # slow to import, so only a report that has a trend does so

    years, values = list(series), list(series.values())
    slope, _, low, high = map(float, stats.theilslopes(values, years, 1 - _LEVEL))
    return Trend(slope, low, high, float(stats.kendalltau(years, values, method="asymptotic").pvalue))


def trend(inventory: Inventory) -> Iterator[Block]:
    rows: list[list[Amount]] = []
    left_out = []
    for sector in inventory.sectors:
        name = SECTORS[sector]
        if not inventory.cells.has_figures(sector, inventory.scope.years):
            continue
        kt = _observed_kt(inventory, sector)
        if len(kt) < _FEWEST_YEARS:
            yield (
                f"{name} has too few years to test for a trend. It has {counted(len(kt), 'complete year')} of"
                f" observations, and the test needs {_FEWEST_YEARS}. Fires vary so much that the change between two"
                " years does not show a trend."
            )
            continue
        slope, low, high, p_value = found = mann_kendall(kt)
        share = ratio(slope, statistics.fmean(kt.values()), 100)
        p_text = "< 0.001" if p_value < 0.001 else f"{p_value:.3f}"
        rows.append([name, str(len(kt)), slope, span(low, high, signed=True), share, p_text, _verdict(found)])
        if others := set(inventory.scope.years) - kt.keys():
            left_out.append(f"Left out for {name.lower()}: {years_text(others)}.")
    columns = [Column("Sector"), Column("Years", ""), Column("Slope", "kt CO₂ eq per year", "mixed", signed=True)]
    columns += [Column("95 % interval", "kt CO₂ eq per year"), Column("Slope", "% of the mean", "mixed", signed=True)]
    notes = said(
        "The slope is the Theil-Sen estimate. The p-value is from the Mann-Kendall test, with a significance level of"
        f" {percent(_LEVEL)}. The test assumes that the years are independent. A change of source or method can appear"
        " as a trend.",
        "Years that are scaled by overlap are included, because they have their own data. Years that are interpolated,"
        " or filled from a mean or a surrogate, are not included."
        if inventory.marks.note()
        else None,
        *left_out,
    )
    if rows:
        caption = f"Trend over {years_text(inventory.scope.years)}"
        yield TableBlock(caption, [*columns, Column("p", ""), Column("Finding")], rows, "crt_cells", notes)


def trend_in_brief(inventory: Inventory, sector: str) -> str:
    """For the first page. A report of one year has none."""
    years = inventory.scope.years
    if len(years) < 2 or not inventory.cells.has_figures(sector, years):
        return ""
    if len(kt := _observed_kt(inventory, sector)) < _FEWEST_YEARS:
        return "Too few years to test for a trend"
    found = mann_kendall(kt)
    slope = (
        f"{figure(found.slope, signed=True)} kt per year (95 % interval: {span(found.low, found.high, signed=True)})"
    )
    return f"{_verdict(found)} from {min(kt)} to {max(kt)}: {slope}"


def _verdict(found: Trend) -> str:
    if found.p_value >= _LEVEL or not found.slope:
        return "No significant trend"
    return "Rising" if found.slope > 0 else "Falling"


def _observed_kt(inventory: Inventory, sector: str) -> dict[int, float]:
    """The whole years in which the fires that are filled or lacking make up little of the sector."""
    cells = inventory.cells
    dry_matter_t: dict[tuple[str, str], dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for year in inventory.months:
        for row in inventory.fires_in(sector, year):
            dry_matter_t[row.category, row.code][year] += row.dry_matter_t or 0
    usual_t = {fires: statistics.fmean(by_year.values()) for fires, by_year in dry_matter_t.items()}
    found = {}
    for year in inventory.whole_years:
        filled = {row.category for row in inventory.marks.rows if row.year == year and row.technique not in _OBSERVED}
        keys = {category: inventory.amount(AREA, year, category) for category, _ in usual_t}
        lacking = {category for category, key in keys.items() if key == withheld(key)}
        unobserved_t = sum(
            tonnes
            for (category, code), tonnes in usual_t.items()
            if category in filled | lacking or withheld(cells.co2e_t(code, year))
        )
        if unobserved_t <= _MOST_UNOBSERVED * sum(usual_t.values()):
            tonnes = cells.co2e_t(sector, year)
            found[year] = 0 if isinstance(tonnes, str) else tonnes / 1000
    return found
