"""Checks of what the burned area covers, and of its series over the years."""

import math
import re
import statistics
from collections import defaultdict
from functools import lru_cache

import numpy as np

from fireledger.compute.burned_area.rasters import RasterSlot
from fireledger.compute.checks.checked_run import CheckedRun, Finding
from fireledger.core.errors import listing
from fireledger.core.grid import COARSE_M, Grid, Window
from fireledger.core.periods import ANY, Period, describe
from fireledger.core.territories import WORLD, territories
from fireledger.db.layers import Layer

_NOTABLE_UNOBSERVED_SHARE = 0.05
_FEWEST_YEARS_OF_A_SERIES = 5
_ADD_MONTHS = 'Add the missing burned-area data, or list only complete years in the run\'s setting "years".'
_UNREACHED = """
SELECT region, area_ha, ST_X(ST_PointOnSurface(geom)) AS x, ST_Y(ST_PointOnSurface(geom)) AS y
FROM run_outlines
WHERE run = %(run)s AND (zone_set, region) NOT IN (
    SELECT z.zone_set, z.region
    FROM runs, (SELECT DISTINCT regions FROM coverage WHERE run_id = %(id)s) c,
         unnest(zone_sets, regions) z (zone_set, region)
    WHERE run = %(run)s
)
ORDER BY area_ha DESC, region"""


def months_covered(checked: CheckedRun) -> Finding:
    if not (held := checked.plan.held):
        return False, f"The totals do not cover whole years: no month is complete. {_ADD_MONTHS}"
    years = checked.run.settings.years or range(min(held).year, max(held).year + 1)
    every = [Period(year, month) for year in years for month in range(1, 13) if Period(year) not in held]
    findings = [f"no data for {describe(missing)}"] if (missing := [each for each in every if each not in held]) else []
    complete: dict[str, set[Period]] = defaultdict(set)
    query = "SELECT country, year, month, complete FROM coverage_by_country_month WHERE run = %(run)s"
    for country, year, month, whole in checked.rows(f"{query} AND country <> %(outside)s"):
        complete[country].update([Period(year, month or ANY)] if whole else [])
    lacking = {country: set(held) - periods for country, periods in sorted(complete.items())}
    findings += [f"{country} is incomplete in {describe(periods)}" for country, periods in lacking.items() if periods]
    if findings:
        return False, f"The totals do not cover whole years: {listing(findings, 4)}. {_ADD_MONTHS}"
    return True, f"There are data for all 12 months of {describe(map(Period, years))}."


def zones_covered(checked: CheckedRun) -> Finding:
    """Whether the files reach all of each country in which they show fire, in every year."""
    short = checked.rows(
        "SELECT country, min(reach) FROM coverage_by_country_year"
        " WHERE run = %(run)s AND is_short(reach) GROUP BY 1 ORDER BY 1"
    )
    if reach := listing(f"{share:.1%} of {country}" for country, share in short if country in checked.countries):
        return False, (
            f"These are not national totals: in some years the burned-area files cover only {reach}."
            " Add the files for the rest of the zones. The view coverage_by_country_year shows the years."
        )
    if checked.plan.watched is not None:
        return True, "A list of fires does not say what land was observed. It is assumed to be complete for every zone."
    return True, "The burned-area files cover at least 98% of the zones of each country that has fires."


def small_zones(checked: CheckedRun) -> Finding:
    """A pixel goes to the zone that holds its centre, so a zone that holds none would seem never to burn."""
    windows: dict[Grid, set[Window]] = defaultdict(set)
    for slot in (piece.slot for piece in checked.plan.pieces):
        if slot.area_source in ("map", "active fires") and slot.block.grid.pixel_m <= COARSE_M:
            windows[slot.block.grid].add(slot.window)
    missed = []
    if windows:
        for zone in checked.rows(_UNREACHED):
            for grid, parts in windows.items():
                cols, rows = grid.position(*grid.projection.from_lonlat(np.array([zone.x]), np.array([zone.y])))
                # A list of fires does not tell which zones hold a pixel, so only their size can.
                may_hold_none = checked.plan.watched is None or zone.area_ha < grid.pixel_m**2 / 1e4
                if may_hold_none and any(part.holds(cols, rows).any() for part in parts):
                    missed.append(f"{zone.region} ({zone.area_ha:,.2f} ha)")
                    break
    if missed:
        return (
            False,
            "These zones do not contain the centre of any pixel,"
            f" so their fires are assigned to a neighbouring zone: {listing(missed, 20)}. If you need totals for these"
            " zones, use burned area with smaller pixels. Otherwise, no action is needed.",
        )
    return True, "No zone is too small to contain the centre of a pixel."


def unobserved_area(checked: CheckedRun) -> Finding:
    """In a map without zones, the blank land beyond the country's area is taken to be abroad."""
    country_ha = territories().get(checked.run.country or "", WORLD).area_ha
    abroad_ha = f"greatest(mapped_ha - '{country_ha}'::float8, 0)"
    unseen, mapped = f"(unobserved_ha - {abroad_ha})", f"(mapped_ha - {abroad_ha})"
    seasons = "SELECT country, month, sum(burned_ha) AS ha FROM activity_detail WHERE run = %(run)s GROUP BY 1, 2"
    shares = checked.rows(
        f"SELECT country, sum({unseen}) / sum({mapped}) AS share,"
        f" sum({unseen} * ha) / nullif(sum({mapped} * ha), 0)"
        f" FROM coverage LEFT JOIN ({seasons}) seasons USING (country, month)"
        f" WHERE run_id = %(id)s AND country <> %(outside)s GROUP BY 1 HAVING sum({unseen}) > 0 ORDER BY 2 DESC"
    )
    if not shares:
        return True, "All the land that the files cover in the zones was observed."
    detail = (
        "In an average month, the burned-area data have no observation for"
        f" {listing(f'{share:.1%} of {country}' for country, share, _ in shares)}."
    )
    if in_season := [
        f"{when_burning:.1%} of {country}"
        for country, share, when_burning in shares
        if share <= _NOTABLE_UNOBSERVED_SHARE < (when_burning or 0)
    ]:
        detail += f" In the fire season, they have none for {listing(in_season)}."
    elif shares[0][1] <= _NOTABLE_UNOBSERVED_SHARE:
        return True, detail
    is_map = checked.plan.declarations is None
    advice = (
        'If blank pixels mean unburned land, add nodata_means = "unburned" to the dataset. Otherwise,'
        " mention the gap when you report the totals."
        if is_map
        else "In a table, this means empty cells or absent rows. Fill them in (0 if nothing burned), or"
        " mention the gap when you report the totals."
    )
    return False, f"{detail} Fires on that land are missed, so the totals may be too low. {advice}"


def _whole_years_ha(checked: CheckedRun) -> dict[str, dict[int, float]]:
    """The burned area of each country in each year that is covered whole."""
    series: dict[str, dict[int, float]] = defaultdict(dict)
    for country, year, area_ha in checked.rows(
        "WITH burned AS MATERIALIZED"
        " (SELECT country, year, sum(burned_ha) AS ha FROM activity_detail WHERE run = %(run)s GROUP BY 1, 2)"
        " SELECT country, year, coalesce(ha, 0) FROM whole_years LEFT JOIN burned USING (country, year)"
        " WHERE run = %(run)s AND country <> %(outside)s ORDER BY 1, 2"
    ):
        series[country][year] = area_ha
    return series


def unusual_years(checked: CheckedRun) -> Finding:
    """Over 3.5 robust deviations from the median (Iglewicz and Hoaglin 1993), on a log scale, and over threefold."""
    findings = []
    for country, by_year in _whole_years_ha(checked).items():
        logs = {year: math.log(area_ha) for year, area_ha in by_year.items() if area_ha}
        if len(logs) >= _FEWEST_YEARS_OF_A_SERIES:
            median = statistics.median(logs.values())
            limit = max(3.5 * 1.4826 * statistics.median(abs(each - median) for each in logs.values()), math.log(3))
            far = (year for year in logs if abs(logs[year] - median) > limit)
            findings += [
                f"{country} in {year} ({math.exp(logs[year] - median):.2g} times the median year)" for year in far
            ]
    if findings:
        return False, (
            f"The burned area is very different from that of the other years: {listing(findings)}. Check those years"
            " for missing or repeated data, and for a wrong unit. If the area is right, no action is needed."
        )
    return True, (
        "No year is very different from the others."
        f" This is checked only in a series of {_FEWEST_YEARS_OF_A_SERIES} or more years."
    )


def years_without_fire(checked: CheckedRun) -> Finding:
    """An empty export looks like a year without fire. A country that seldom burns is not named for it."""
    burning = set(map(tuple, checked.rows("SELECT DISTINCT country, year FROM activity WHERE run_id = %(id)s")))
    empty = {period.year for period in checked.plan.held} - {year for _, year in burning}
    findings = [f"anywhere in {describe(map(Period, empty))}"] if empty else []
    for country, by_year in _whole_years_ha(checked).items():
        years = [Period(year) for year in by_year if (country, year) not in burning and year not in empty]
        findings += [f"in {country} in {describe(years)}"] if years and statistics.median(by_year.values()) else []
    if findings:
        return False, f"Nothing burned {listing(findings)}. Check that the files are complete."
    return True, "Every year has fires."


def one_product(checked: CheckedRun) -> Finding:
    periods: dict[str, set[Period]] = defaultdict(set)
    for slot in (piece.slot for piece in checked.plan.pieces):
        if isinstance(slot, RasterSlot):
            periods[_product_of(slot.layers[0])].add(slot.period)
    if len(set(map(frozenset, periods.values()))) > 1:
        series = "; ".join(
            f"{name} in {describe(periods[name])}" for name in sorted(periods, key=lambda name: min(periods[name]))
        )
        return False, (
            f"The product changes within the series, which can look like a trend: {series}. Use one product for all"
            " years. Or make one run for each product, and join the runs in an inventory with the setting splice."
        )
    return True, "The names and grids of the files show the same product in all years."


@lru_cache(maxsize=1024)
def _product_of(layer: Layer) -> str:
    code = re.search(r"(M[COY]D|VNP)\d\d|ESACCI|C3S|GFED\d", f"{layer.file.path.rpartition('/')[2]} {layer.name}")
    collection = [f"version {version}" for version in layer.version.split()[:1]]
    return " ".join([code[0] if code else "files", *collection, f"at {layer.grid.pixel_m:,.0f} m"])
