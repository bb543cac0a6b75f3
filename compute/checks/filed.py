"""Checks that a run gets when the project has the filed tables of its country."""

import math
from collections import defaultdict
from collections.abc import Callable

from fireledger.compute.checks import review
from fireledger.compute.checks.checked_run import NOTABLE_SHARE, CheckedRun, Finding
from fireledger.compute.checks.review import listed, named
from fireledger.core.periods import Period, describe
from fireledger.core.reporting import HARVEST_ITEMS
from fireledger.core.territories import MOST_OF_A_COUNTRY, share_of_country

_FAR = 2
_PRODUCTS = {
    "the harvest and its fractions": HARVEST_ITEMS,
    "the area, biomass and combustion factor": ("burned_ha", "fuel_load_t_ha", "completeness"),
}
_FILED = """
SELECT submission, code, subdivision, year, jsonb_object_agg(quantity, value) AS figures
FROM filed_cells
WHERE value IS NOT NULL AND country IN (SELECT country FROM reporting_years WHERE run = %(run)s)
GROUP BY 1, 2, 3, 4 ORDER BY 1, 2, 3, 4"""
_AREAS = """
SELECT submission, land, array_agg(year) AS years, sum(burned_ha) AS burned_ha, sum(filed_ha) AS filed_ha
FROM filed_areas WHERE run = %(run)s AND filed_is_whole AND is_whole GROUP BY 1, 2 ORDER BY 1, 2"""
_IS_FILED = """
SELECT FROM reporting_years WHERE run = %(run)s AND country IN (SELECT country FROM filed_cells) LIMIT 1"""


def checks_for(checked: CheckedRun) -> tuple[Callable[[CheckedRun], Finding], ...]:
    if not (checked.stored.filed and checked.rows(_IS_FILED)):
        return ()
    if checked.plan.declarations is None:
        return (filed_areas,)
    return (filed_parameters, review.filed_factors, review.filed_jumps, review.filed_keys, review.filed_reasons)


def filed_parameters(checked: CheckedRun) -> Finding:
    """Whether the parameters that a submission states give the dry matter that it states."""
    off: dict[tuple[str, str, str], dict[int, tuple[float, float]]] = defaultdict(dict)
    for row in checked.rows(_FILED):
        for words, terms in _PRODUCTS.items():
            if {*terms, "dry_matter_t"} <= row.figures.keys():
                product, filed = math.prod(row.figures[term] for term in terms), row.figures["dry_matter_t"]
                if not math.isclose(product, filed, rel_tol=NOTABLE_SHARE):
                    off[named(row.code, row.subdivision), row.submission, words][row.year] = product, filed
    findings = [
        (
            f"{name}: in {submission}, {words} do not give the reported dry matter for {describe(map(Period, years))}."
            f" In {max(years)} they give {years[max(years)][0]:,.0f} t, but {years[max(years)][1]:,.0f} t is reported"
        )
        for (name, submission, words), years in off.items()
    ]
    return listed(
        findings,
        "Where the submission states its parameters, they give the dry matter that it reports.",
        "Correct the parameters or the dry matter, or explain the difference.",
    )


def filed_areas(checked: CheckedRun) -> Finding:
    """Maps miss small fires and class land otherwise than a forest service, so only the total can warn."""
    if not (rows := checked.rows(_AREAS)):
        return True, "The run has no complete year for which the submission gives areas."
    texts = [
        f"{row.land.capitalize()}, {describe(map(Period, row.years))}: {row.burned_ha:,.0f} ha in this run, and"
        f" {row.filed_ha:,.0f} ha in {row.submission}."
        for row in rows
        if row.burned_ha or row.filed_ha
    ]
    texts += [
        f"The zones cover only a part of {country}."
        for country, area_ha in checked.zoned_ha.items()
        if (share_of_country(country, area_ha) or 1) < MOST_OF_A_COUNTRY
    ]
    totals = [(row.burned_ha, row.filed_ha) for row in rows if row.land == "all fires"]
    if any(max(pair) > _FAR * min(pair) for pair in totals):
        return False, " ".join(
            [*texts, "One total is more than twice the other. Find out which fires are missing from the smaller one."]
        )
    return True, " ".join(texts) or "Neither the run nor the submission has a burned area."
