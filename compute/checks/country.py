"""Checks against what is known of each country, which catch a misread file whatever the cause."""

import math

from fireledger.compute.checks.checked_run import CheckedRun, Finding
from fireledger.core.errors import InputError, listing
from fireledger.core.territories import MOST_OF_A_COUNTRY, share_of_country, territories

_IF_INTENDED = "If you need only this part, no action is needed."
_MOST_MAPPED = 1.2
"""How many times a country's area a map may have, for its coasts and disputed land."""


def whole_country(checked: CheckedRun) -> Finding:
    if checked.run.country:
        return _clipped_to_country(checked, checked.run.country)
    zones = ((country, area_ha) for country, area_ha in checked.zoned_ha.items() if country in checked.countries)
    shares = {country: share for country, area_ha in zones if (share := share_of_country(country, area_ha))}
    if parts := [f"{_percent(share)} of {country}" for country, share in shares.items() if share < MOST_OF_A_COUNTRY]:
        return False, (
            f"These are not national totals: the zones cover only {listing(parts)}. {_IF_INTENDED} Otherwise,"
            " add the missing zones."
        )
    if shares:
        return True, "The zones cover most or all of each country that has fires."
    return True, "The size of the countries that have fires is not known, so this was not checked."


def _percent(share: float) -> str:
    return f"{100 * share:.2g}%" if share >= 1e-6 else "a tiny part"


def _clipped_to_country(checked: CheckedRun, country: str) -> Finding:
    """A map without zones says itself what land it is of. Much more than the country refuses the run."""
    ((mapped_ha, observed_ha),) = checked.rows(
        "SELECT max(mapped_ha), max(mapped_ha - unobserved_ha) AS seen FROM coverage_by_country_month"
        " WHERE run = %(run)s"
    )
    if mapped_ha is None or country not in territories():
        return True, f"The run has no zones, so its fires are assumed to cover all of {country}."
    area_ha = territories()[country].area_ha
    # The pixels on the border reach beyond it, which counts where they are large.
    pixel_hm = max(piece.slot.block.grid.pixel_m for piece in checked.plan.pieces) / 100
    if observed_ha > _MOST_MAPPED * (math.sqrt(area_ha) + 2 * pixel_hm) ** 2:
        raise InputError(
            f"it has no zones, so its burned area must be clipped to {country}, but the files cover"
            f" {observed_ha / area_ha:.1f} times the area of that country. The run was not published.",
            "Add zones with the country's outline to the run, or set the pixels outside the country to nodata.",
        )
    share = share_of_country(country, mapped_ha)
    if share and share < MOST_OF_A_COUNTRY:
        return False, (
            f"These are not national totals: the files cover only {_percent(share)} of {country}."
            f" {_IF_INTENDED} Otherwise, add the missing files."
        )
    return True, f"The run has no zones, and its files cover about the area of {country}."


def usual_area(checked: CheckedRun) -> Finding:
    years = checked.rows(
        """WITH burned AS (SELECT country, year, sum(burned_ha) AS burned_ha, sum(dry_matter_t) AS dry_matter_t
                           FROM activity_detail WHERE run_id = %(id)s GROUP BY 1, 2),
                land AS (SELECT country, sum(area_ha) AS area_ha FROM run_zones
                         WHERE run = %(run)s AND gives_countries GROUP BY 1)
           SELECT country, year, coalesce(burned_ha, 0) AS burned_ha, months_covered,
                  coalesce(mapped_ha, area_ha) AS land_ha
           FROM coverage_by_country_year LEFT JOIN burned USING (country, year) LEFT JOIN land USING (country)
           WHERE run = %(run)s AND (burned_ha = 0 AND dry_matter_t > 0) IS NOT TRUE  -- a harvest has no area
           ORDER BY 1, 2"""
    )
    known = [(row, territories()[row.country]) for row in years if row.country in territories()]
    findings = [
        f"{row.burned_ha:,.0f} ha in {row.country} in {row.year} (usually {territory.usual_burning})"
        for row, territory in known
        if territory.is_unusual(row.burned_ha, row.months_covered, row.land_ha)
    ]
    if findings:
        return False, (
            f"The burned area is more than 10 times above or below the country's usual range: {listing(findings, 3)}."
            " GWIS is the Global Wildfire Information System. Check the unit and the scale,"
            " and that the data include all kinds of fire."
        )
    if known:
        return True, "No year is more than 10 times above or below the country's usual range of burned area."
    return True, "The usual range of burned area is not known for any country of the run."
