"""Checks of a run's reference sample, and of what the run makes of it."""

from collections import defaultdict

from fireledger.compute.checks.checked_run import CheckedRun, Finding
from fireledger.compute.reference import SampleResults, clauses
from fireledger.compute.reference.estimator import Z_95
from fireledger.core.errors import listing
from fireledger.core.periods import Period, describe

_MOST_LISTED = 12
_MOST_DISAGREEMENT = 0.7


def sample_points(_checked: CheckedRun, results: SampleResults) -> Finding:
    if results.unused:
        return False, (
            f"These parts of the reference sample are not used to estimate the area: {clauses(results.unused)}. Add"
            " the missing labels or points, and check the places and years. If you expect this, no action is needed."
        )
    return True, "Every point of the reference sample is labelled, and lies on land that the run observed."


def sample_strength(checked: CheckedRun, results: SampleResults) -> Finding:
    doubts = results.doubts + [
        f"{country} in {year}: the map has {months} of 12 months complete, so a point"
        " should be labelled as burned only if it burned in those months"
        for country, year, months in checked.rows(
            "SELECT country, year, months_covered FROM coverage_by_country_year JOIN area_estimates"
            " USING (run, country, year) WHERE run = %(run)s AND months_covered < 12 ORDER BY 1, 2"
        )
    ]
    doubts += [
        f"{each.country} in {each.year}: the map and the labels mostly disagree, so check the labels and their year"
        for each in results.estimates
        if min(each.commission or 0, each.omission or 0) > _MOST_DISAGREEMENT
    ]
    if not results.estimates:
        return False, (
            "The reference sample gives no estimate, so it is not used for the error of the area."
            " The check sample_points says what to correct."
        )
    if doubts:
        return False, (
            f"Use the estimates of area with care. {clauses(doubts)}. Draw more points with fireledger sample,"
            " improve the map, or mention these limits when you report the area."
        )
    return True, "Each estimate of area covers a whole year, and is based on enough missed fires."


def area_adjustment(checked: CheckedRun, results: SampleResults) -> Finding:
    return _adjusted(checked, results) if checked.run.settings.adjust_area else _as_mapped(results)


def _as_mapped(results: SampleResults) -> Finding:
    biased = [
        f"{each.country} in {each.year} ({each.mapped_ha:,.0f} ha mapped,"
        f" {each.estimated_ha:,.0f} ± {Z_95 * each.se_ha:,.0f} estimated)"
        for each in results.estimates
        if abs(each.estimated_ha - each.mapped_ha) > Z_95 * each.se_ha + 1e-6 * each.mapped_ha
    ]
    if biased:
        return False, (
            "The mapped area is not adjusted, although it is outside the sample's 95 % interval for"
            f" {listing(biased)}. This bias is included in the error of the area. To correct the area, set adjust_area"
            " = true."
        )
    return True, "The mapped area is not adjusted, and no estimate from the sample shows that it is biased."


def _adjusted(checked: CheckedRun, results: SampleResults) -> Finding:
    scales = [f"{each.scale:.4f} for {each.country} in {each.year}" for each in results.estimates if each.scale]
    detail = (
        f"To match the reference sample, area, dry matter and emissions are multiplied by"
        f" {listing(scales, _MOST_LISTED)}. Fires that the map missed are assumed to burn like the mapped ones."
    )
    as_mapped = checked.rows(
        "SELECT DISTINCT country, year FROM activity_detail WHERE run_id = %(id)s AND country <> %(outside)s"
        " UNION SELECT country, year FROM area_estimate WHERE run_id = %(id)s"
        " EXCEPT SELECT country, year FROM area_estimate WHERE run_id = %(id)s AND scale IS NOT NULL ORDER BY 1, 2"
    )
    years = defaultdict(list)
    for country, year in as_mapped:
        years[country].append(Period(year))
    if years:
        left = clauses(f"{country} in {describe(each)}" for country, each in years.items())
        detail += (
            f" The series mixes adjusted and unadjusted years, which cannot be compared. Not adjusted: {left}."
            " Add a sample for those years, or remove adjust_area."
        )
    return not years, detail
