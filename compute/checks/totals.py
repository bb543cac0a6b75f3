"""Checks that the totals hold all the area and all the mass."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from fireledger.compute.checks.checked_run import NOTABLE_SHARE, CheckedRun, Finding
from fireledger.compute.checks.fires import Fires, areas_ha
from fireledger.core.classes import OUTSIDE
from fireledger.core.errors import FireledgerError, listing
from fireledger.core.footprint import tile_in
from fireledger.core.periods import ANY, Period
from fireledger.core.territories import territories
from fireledger.core.text import quoted
from fireledger.core.units import is_carbon

_NOTABLE_SHARE_BESIDE = 0.05
_ALL_OF_A_COUNTRY = 0.95
"""Two outlines of one country differ by up to this much."""
_EXTEND_ZONES = "If these fires are abroad, no action is needed. Otherwise, extend the zones to include them."
_BESIDE = """
SELECT country, area_ha, area_ha / (area_ha + coalesce(inside_ha, 0)) AS share
FROM (SELECT country, sum(outside_beside_ha) AS area_ha FROM piece JOIN piece_coverage ON piece_id = id
      WHERE run_id = %(id)s AND outside_beside_ha > 0 GROUP BY 1) beside
LEFT JOIN (SELECT country, sum(burned_ha) AS inside_ha FROM activity_detail WHERE run_id = %(id)s GROUP BY 1) own
    USING (country)
ORDER BY 2 DESC, 1"""
_PARTS = """
SELECT year, month, CASE country WHEN %(outside)s THEN 'outside' ELSE 'inside' END AS part,
       sum(burned_ha / coalesce(scale, 1))
FROM activity_detail LEFT JOIN area_estimate USING (run_id, country, year)
WHERE run_id = %(id)s AND area_source <> %(added)s GROUP BY 1, 2, 3
UNION ALL
SELECT year, month, 'repeated', sum(duplicate_ha) FROM piece WHERE run_id = %(id)s GROUP BY 1, 2"""
_CARBON_SLACK = 0.15
_CARBON_SHARE = {"CO2": 12.011 / 44.009, "CO": 12.011 / 28.010, "CH4": 12.011 / 16.043}


def area_conservation(checked: CheckedRun) -> Finding:
    """Area ingested = area in zones + area outside them + what overlapping files repeat, in every period."""
    counted_ha: dict[Period, float] = defaultdict(float)
    parts_ha: dict[str, float] = defaultdict(float)
    for year, month, part, area_ha in checked.rows(_PARTS):
        counted_ha[Period(year, month or ANY)] += area_ha
        parts_ha[part] += area_ha
    for period in sorted({*counted_ha, *checked.plan.ingested_ha}):
        ingested_ha = checked.plan.ingested_ha.get(period, 0.0)
        if not math.isclose(counted_ha[period], ingested_ha, rel_tol=1e-7, abs_tol=1e-6):
            raise FireledgerError(
                f"area is not conserved in {period}: {ingested_ha:,.2f} ha were ingested, but {counted_ha[period]:,.2f}"
                " are accounted for. The run was not published.",
                "Run: fireledger compute --force. If it fails again, that is a bug in Fireledger: please report it.",
            )
    detail = (
        f"{sum(checked.plan.ingested_ha.values()):,.1f} ha ingested = {parts_ha['inside']:,.1f} in zones"
        f" + {parts_ha['outside']:,.1f} outside them + {parts_ha['repeated']:,.1f} repeated or superseded."
    )
    ((change_ha,),) = checked.rows("SELECT sum(unadjusted_ha * (scale - 1)) FROM area_estimate WHERE run_id = %(id)s")
    if change_ha is not None:
        adjusted_ha = parts_ha["inside"] + change_ha
        detail += f" The reference sample adjusts the area in zones by {change_ha:+,.1f} ha, to {adjusted_ha:,.1f}."
    return True, detail


def unestimated_area(checked: CheckedRun) -> Finding:
    reasons = areas_ha((each for each in checked.fires if each.not_estimated), lambda each: each.not_estimated)
    if not reasons:
        return True, "All burned area has an estimate."
    total_ha = sum(reasons.values())
    why = listing(f"{reason} ({area_ha:,.0f} ha)" for reason, area_ha in reasons.items())
    detail = f"{checked.amount(total_ha)} have no estimate: {why}."
    if checked.share(total_ha) <= NOTABLE_SHARE:
        return True, detail
    return False, (
        f"{detail} The emissions of these fires are missing from the totals."
        " If the reason names an input or a parameter,"
        " add it to the run's inputs or parameters. Or use a method that covers this land."
        " If the land has nothing to burn, no action is needed."
    )


def outside_zones(checked: CheckedRun) -> Finding:
    """What is little of a whole run can be much of a small country, so each is judged by the cells that it shares."""
    area_ha = sum(each.burned_ha for each in checked.fires if each.country == OUTSIDE)
    detail = f"{checked.amount(area_ha)} burned outside every zone, and are listed under the country code {OUTSIDE}."
    losses = [row for row in checked.rows(_BESIDE) if row.share > _NOTABLE_SHARE_BESIDE]
    if losses:
        lost = listing(
            (f"{row.country} {row.area_ha:,.0f} ha ({row.share:.0%} of its burned area)" for row in losses), len(losses)
        )
        detail += (
            " Some of that area is in coarse cells on a border or a coast,"
            f" so it may be missing from the totals of these countries: {lost}."
        )
        if not checked.run.datasets.get("land_cover"):
            detail += " Add a finer map to the run as land_cover, so that no burned area is assigned to the sea."
    is_well = checked.share(area_ha) <= NOTABLE_SHARE
    if not (is_well or losses) and (shares := _countries_in_tiles(checked)):
        return _abroad(detail, shares)
    return (True, detail) if is_well and not losses else (False, f"{detail} {_EXTEND_ZONES}")


def _abroad(detail: str, shares: dict[str, float]) -> Finding:
    """Fires outside the zones are abroad if the zones hold each country's land. They may leave out its lakes."""
    lakes = {country: territories()[country].lake_share for country in shares}
    partial = {country: f"{share:.0%} of {country}" for country, share in shares.items() if share < _ALL_OF_A_COUNTRY}
    if short := [text for each, text in partial.items() if shares[each] < _ALL_OF_A_COUNTRY * (1 - lakes[each])]:
        return (
            False,
            f"{detail} Some of these fires may be inside the country, because the zones cover only {listing(short)}."
            f" {_EXTEND_ZONES}",
        )
    detail += f" The files are tiles that extend beyond {listing(shares)}, so these fires are assumed to be abroad."
    for country, text in partial.items():
        detail += f" The zones cover {text}, and lakes are {lakes[country]:.0%} of it."
    return True, detail


def _countries_in_tiles(checked: CheckedRun) -> dict[str, float]:
    """If the burned area comes in tiles, which no border clips: the share of each country that the zones cover."""
    if not all(tile_in(file.path.rpartition("/")[2]) for file in checked.stored.inputs["burned_area"].files):
        return {}
    if not all(country in territories() for country in checked.zoned_ha):
        return {}
    return {country: area_ha / territories()[country].area_ha for country, area_ha in checked.zoned_ha.items()}


@dataclass
class _Mass:
    dry_matter_t: float = 0.0
    dry_matter_mce_t: float = 0.0
    lacks_mce: bool = False


def _by_factor_group(fires: Iterable[Fires]) -> dict[str, _Mass]:
    """Of the groups in which any dry matter burned."""
    masses: dict[str, _Mass] = {}
    for each in fires:
        if each.factor_group and each.dry_matter_t:
            mass = masses.setdefault(each.factor_group, _Mass())
            mass.dry_matter_t += each.dry_matter_t
            mass.dry_matter_mce_t += each.dry_matter_mce_t
            mass.lacks_mce |= each.lacks_mce
    return masses


def emission_factors(checked: CheckedRun) -> Finding:
    """A species that some of the dry matter has no factor for would be totalled short."""
    used = _by_factor_group(checked.fires)
    factors = {(factor.group, factor.species): factor for factor in checked.run.factors}
    total_t = sum(each.dry_matter_t for each in used.values())
    absent, partial, groups = list[str](), list[str](), set[str]()
    for species in dict.fromkeys(species for _, species in factors):
        for group, mass in used.items():
            if mass.lacks_mce and (factor := factors.get((group, species))) and factor.slope_g_kg:
                raise FireledgerError(
                    f"the {species} factor of {group} needs a modified combustion efficiency (MCE),"
                    " which the method does not give.",
                    "Give that species a constant factor, which does not depend on the MCE.",
                )
        lacking = [group for group in used if (group, species) not in factors]
        if short_t := sum(used[group].dry_matter_t for group in lacking):
            groups.update(lacking)
            if len(lacking) == len(used):
                absent.append(species)
            else:
                partial.append(f"{species} ({short_t / total_t:.1%})")
    if not groups:
        return True, "All dry matter has a factor for every species."
    findings = []
    if partial:
        findings.append(
            "The totals of these species are too low,"
            f" because this share of the dry matter has no emission factor: {listing(partial, 12)}."
        )
    if absent:
        findings.append(
            f"These species are not estimated, because no fire has an emission factor for them: {listing(absent, 12)}."
        )
    return False, (
        f"{' '.join(findings)} Factors are missing for {listing(map(quoted, sorted(groups)))}."
        " No action is needed for a species that you do not report. Otherwise, choose another set of factors with the"
        " run's setting emission_factors. Or give your own: in a stratum's setting \"factors\", or in a table."
        f" To list the tables, run: fireledger methods {checked.run.settings.method}"
    )


def carbon_balance(checked: CheckedRun) -> Finding:
    """The carbon in CO2, CO and CH4 against that in the dry matter burned. Peat, which is richer, is left out."""
    method = checked.run.method
    peat = {group for group, biome in method.biomes().items() if biome == "peat"}
    sums = _by_factor_group(each for each in checked.fires if not each.is_soil)
    # A stratum that lacks a factor of CO2 is named by another check.
    with_co2 = {each.group for each in checked.run.factors if each.species == "CO2"}
    groups = (sums.keys() - peat) & with_co2 or sums.keys() - peat
    factors = [each for each in checked.run.factors if each.species in _CARBON_SHARE and each.group in groups]
    if not factors:
        return (
            True,
            "No dry matter other than peat has factors for CO2, CO or CH4, so the carbon balance was not checked.",
        )
    emitted_t = sum(
        _CARBON_SHARE[each.species]
        * (each.intercept_g_kg * sums[each.group].dry_matter_t + each.slope_g_kg * sums[each.group].dry_matter_mce_t)
        / 1000
        for each in factors
    )
    fraction = method.parameters.carbon_fraction
    ratio = emitted_t / (fraction * sum(sums[group].dry_matter_t for group in groups))
    # Where the fuel is given as carbon there is no doubt how much burned. Otherwise the fraction is only typical.
    inputs = [given.input for given in checked.run.inputs.values()]
    slack = 0.01 if any(is_carbon(each.unit) for each in inputs if each.unit) else _CARBON_SLACK
    has_co2 = any(each.species == "CO2" for each in factors)
    gases = "CO2, CO and CH4" if has_co2 else "CO and CH4 (the method has no CO2)"
    detail = (
        f"{gases} contain {ratio:.1%} of the carbon burned, with a carbon fraction of {fraction:g} in the dry matter."
    )
    if ratio <= 1 + slack and (ratio >= 1 - _CARBON_SLACK or not has_co2):
        return True, detail
    return False, (
        f"{detail} That is too {'much' if ratio > 1 else 'little'}, so the emissions may be wrong."
        " Check the emission factors of these gases, and the parameter carbon_fraction."
    )
