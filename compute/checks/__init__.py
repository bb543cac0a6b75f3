"""The checks made on a run before it is published. A few can refuse it; the others tell the reader."""

from fireledger.compute.checks import (
    burned_again,
    country,
    days,
    declared,
    doubts,
    filed,
    inputs,
    sample,
    series,
    set_up,
    totals,
)
from fireledger.compute.checks.checked_run import Check, CheckedRun
from fireledger.compute.checks.fires import Fires
from fireledger.compute.context import Context
from fireledger.compute.plan import Plan
from fireledger.compute.reference import SampleResults

__all__ = ["Check", "check_run"]

_CHECKS = (
    totals.area_conservation,
    totals.unestimated_area,
    totals.outside_zones,
    totals.emission_factors,
    totals.carbon_balance,
    series.months_covered,
    series.zones_covered,
    series.small_zones,
    series.unobserved_area,
    series.unusual_years,
    series.years_without_fire,
    series.one_product,
    country.whole_country,
    country.usual_area,
    inputs.input_values,
    inputs.plausible_values,
    inputs.land_cover_age,
    inputs.fire_history,
    inputs.burned_area,
    burned_again.burned_again,
    inputs.method_set_up,
    doubts.method_limits,
    doubts.savanna_outside_tropics,
    set_up.overrides_used,
    set_up.climate_zones,
    set_up.climate_by_latitude,
    set_up.co2_accounting,
    declared.notation_keys,
    declared.strata_codes,
    declared.strata_used,
    declared.unmanaged_land,
    inputs.input_files,
    inputs.readers_current,
    inputs.real_data,
)
_OF_A_SAMPLE = (sample.sample_points, sample.sample_strength, sample.area_adjustment)


def check_run(
    context: Context, run_id: int, plan: Plan, fires: list[Fires], caveats: list[str], results: SampleResults
) -> list[Check]:
    """Check a run inside the transaction that publishes it."""
    checked = CheckedRun(context.connection, run_id, context.run, context.stored, plan, fires, caveats)
    findings = [(check.__name__, *check(checked)) for check in (*_CHECKS, *filed.checks_for(checked))]
    if context.run.daily and context.run.daily.is_shared:
        findings.append((days.daily_shares.__name__, *days.daily_shares(checked)))
    if context.run.daily and context.run.daily.fires:
        findings.append((days.fire_distance.__name__, *days.fire_distance(checked)))
    if context.run.settings.reference:
        findings += [(check.__name__, *check(checked, results)) for check in _OF_A_SAMPLE]
    return [Check(name, "pass" if well else "warn", detail) for name, well, detail in findings]
