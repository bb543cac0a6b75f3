"""What a run's reference sample says of its burned area: the estimates, and the errors of area that follow."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from fireledger.compute.context import Context
from fireledger.compute.plan import Plan
from fireledger.compute.reference import estimator
from fireledger.compute.reference.land import Mapped, land_blocks, map_of
from fireledger.compute.reference.points import read_points
from fireledger.compute.reference.strata import SampledYear
from fireledger.core.classes import ADDED
from fireledger.core.errors import InputError, concerning
from fireledger.core.progress import count

_FEWEST_OMITTED = 10
"""With fewer, the normal interval covers under 93 %; docs/validation.md has the simulation."""
_NOTABLE_UNOBSERVED = 0.01
_UNADJUSTED = """
    SELECT coalesce(sum(burned_ha), 0) AS unadjusted_ha,
           coalesce(sum(burned_ha) FILTER (WHERE area_source = %s), 0) AS added_ha,
           array_agg(DISTINCT category) AS categories
    FROM piece JOIN piece_sum ON piece_id = id
    WHERE run_id = %s AND year = %s AND country = %s AND fingerprint = ANY(%s) AND NOT tier1"""


class AreaEstimate(NamedTuple):
    country: str
    year: int
    mapped_ha: float
    estimated_ha: float
    se_ha: float
    commission: float | None
    commission_se: float | None
    omission: float | None
    omission_se: float | None
    points: int
    unadjusted_ha: float
    """All that the run counts before any adjustment, in which land that burns twice stands twice."""
    scale: float | None


class _StratumRow(NamedTuple):
    country: str
    year: int
    stratum: str
    stratum_ha: float
    points: int
    confirmed_points: int
    committed_points: int
    omitted_points: int


class _AreaError(NamedTuple):
    country: str
    year: int
    category: str
    relative_sd: float
    source: str
    term: str = "area"
    error: str = "area"


@dataclass(frozen=True)
class SampleResults:
    estimates: list[AreaEstimate] = field(default_factory=list)
    strata: list[_StratumRow] = field(default_factory=list)
    errors: list[_AreaError] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    """The points, years and countries that no estimate comes of, and why."""
    doubts: list[str] = field(default_factory=list)
    """What weakens an estimate."""


def clauses(parts: Iterable[str], most: int = 12) -> str:
    """As `listing`, for parts that have commas."""
    texts = list(parts)
    return "; ".join(texts[:most]) + (f"; and {len(texts) - most} more" if len(texts) > most else "")


def estimate_areas(context: Context, run_id: int, plan: Plan) -> SampleResults:
    """For each country and year that the sample allows. The plan's pieces must be stored."""
    results, dataset = SampleResults(), context.stored.inputs.get("reference")
    if not dataset:
        return results
    source, adjust = map_of(context), context.run.settings.adjust_area
    if adjust and any(piece.slot.area_source == ADDED for piece in plan.pieces):
        raise InputError(
            "both active fires and adjust_area add the fires that the map misses,"
            " so those fires would be counted twice.",
            'Set added_area = "none", or remove adjust_area.',
        )
    flawed = []
    for year, points in read_points(context.connection, dataset).items():
        if year not in {period.year for period in plan.held}:
            results.unused.append(f"{count(len(points), 'point')} of {year}, a year that is not in the run")
            continue
        with concerning(f'dataset "{dataset.name}"'):
            sampled = SampledYear(context, land_blocks(context, source, year), points)
        results.unused.extend(f"in {year}, {each}" for each in sampled.left_out())
        for country in sampled.countries:
            if flaw := sampled.flaw(country):
                flawed.append(f"all of {country} in {year}, where {flaw}")
            else:
                _add_estimate(results, context, run_id, plan, sampled, country, year)
    results.unused[:0] = flawed  # the largest losses come first
    if adjust and not any(each.scale for each in results.estimates):
        reasons = results.unused if not results.estimates else ["the map or the sample has no fire"]
        raise InputError(
            f'the reference sample "{dataset.name}" gives no estimate, so the area cannot be adjusted.'
            f" Left out: {clauses(reasons, 6)}.",
            "Correct the sample, or remove adjust_area until the sample is ready.",
        )
    return results


def _add_estimate(
    results: SampleResults, context: Context, run_id: int, plan: Plan, sampled: SampledYear, country: str, year: int
) -> None:
    tallies, mapped_ha = sampled.tallies(country), sampled.area_ha(country, Mapped.BURNED)
    strata, pieces = list(tallies.values()), [each.fingerprint for each in plan.pieces if each.slot.period.year == year]
    ((unadjusted_ha, added_ha, categories),) = context.connection.execute(
        _UNADJUSTED, [ADDED, run_id, year, country, pieces]
    )
    area = estimator.burned_ha(strata)
    estimate = AreaEstimate(
        country,
        year,
        mapped_ha,
        *area,
        *_or_unknown(estimator.commission(strata)),
        *_or_unknown(estimator.omission(strata)),
        sum(each.points for each in strata),
        unadjusted_ha,
        area.value / mapped_ha if context.run.settings.adjust_area and area.value and mapped_ha else None,
    )
    results.estimates.append(estimate)
    results.strata.extend(_StratumRow(country, year, name, *each[:5]) for name, each in tallies.items())
    results.doubts.extend(f"{country} in {year}: {each}" for each in _doubts(tallies, sampled, country))
    if unadjusted_ha:
        error = _error_of_area(estimate, estimator.cautious_se_ha(strata), added_ha)
        results.errors.extend(_AreaError(country, year, category, *error) for category in categories)


def _or_unknown(rate: estimator.Estimate | None) -> tuple[float | None, float | None]:
    return rate or (None, None)


def _error_of_area(estimate: AreaEstimate, se_ha: float, added_ha: float) -> tuple[float, str]:
    """The root mean square error of the run's figure, as a share of it, and its source.

    A figure that is left as mapped is off by its bias too, and the standard error alone would vouch for it.
    """
    sample = f"a reference sample of {count(estimate.points, 'point')}"
    if se_ha > estimate.se_ha * (1 + 1e-9):
        sample += ", as if one label differed in each stratum where all agree"
    if estimate.scale:
        return se_ha / estimate.estimated_ha, f"the standard error of {sample}"
    burns_per_ha = (estimate.unadjusted_ha - added_ha) / estimate.mapped_ha if estimate.mapped_ha else 1
    bias_ha = estimate.unadjusted_ha - estimate.estimated_ha * burns_per_ha
    source = f"the run's bias of {bias_ha:+,.0f} ha, and the standard error of {sample}"
    return math.hypot(bias_ha, se_ha * burns_per_ha) / estimate.unadjusted_ha, source


def _doubts(tallies: dict[str, estimator.Tally], sampled: SampledYear, country: str) -> Iterator[str]:
    omitted = sum(each.omitted for each in tallies.values())
    if omitted < _FEWEST_OMITTED and sampled.area_ha(country, Mapped.UNBURNED):
        yield (
            f"the sample is too small to measure what the map misses: it has {count(omitted, 'point')} where the map"
            f" missed a fire, and a reliable 95 % interval needs at least {_FEWEST_OMITTED} (30 is better)"
        )
    unobserved_ha = sampled.area_ha(country, Mapped.UNOBSERVED)
    if unobserved_ha > _NOTABLE_UNOBSERVED * sampled.area_ha(country, *Mapped):
        yield f"{unobserved_ha:,.0f} ha were never observed, and are not included in the estimate"
