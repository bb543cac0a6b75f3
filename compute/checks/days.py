"""The checks of a run with days: how its totals were shared among them, and how far apart pixels of a fire may be."""

from fireledger.compute.burned_area.dating import DATED_BY
from fireledger.compute.checks.checked_run import CheckedRun, Finding
from fireledger.compute.spatial.active_fires import StoredFires
from fireledger.core.periods import Period, describe

_NOTABLE_SHARE = 0.1
_LEAST_SPANNED = 0.9
_FARTHEST_M = 6000
"""Our assumption. FIRED's 5 pixels are 2.3 km."""
_BY_RULE = "SELECT dated_by, coalesce(sum(dry_matter_t), 0) FROM day_detail WHERE run = %(run)s GROUP BY 1"


def daily_shares(checked: CheckedRun) -> Finding:
    by_rule_t = dict(checked.rows(_BY_RULE))
    if not (total_t := sum(by_rule_t.values())):
        return True, "No dry matter burned, so none is shared among days."
    used = [(rule.replace("even", "equal"), by_rule_t[rule]) for rule in DATED_BY if rule in by_rule_t]
    parts = "; ".join(f"{tonnes:,.0f} t ({tonnes / total_t:.1%}) by {rule}" for rule, tonnes in used)
    detail = f"The dry matter of each month is shared among its days: {parts}."
    if not (dataset := checked.stored.inputs.get("daily")):
        return True, f"{detail} The days do not show when fires burned."
    fires, plan, doubts = StoredFires(checked.connection, dataset), checked.plan, []
    burning = {period for period, area_ha in plan.ingested_ha.items() if area_ha}
    spanned = {period: fires.days_spanned(period, plan.partial_months.get(period) or period.days) for period in burning}
    short = {period for period in burning if spanned[period] < _LEAST_SPANNED}
    if empty := {each for each in short if not any(fires.blocks.get(Period(each.year, n)) for n in each.months)}:
        doubts.append(
            f'"{dataset.name}" has no detections in {describe(empty)}, so each day of that period gets the same amount.'
        )
    if short - empty:
        doubts.append(
            f'The files of "{dataset.name}" span only a part of {describe(short - empty)}, and all emissions are put on'
            " days in that part."
        )
    if not empty and by_rule_t.get(DATED_BY[-1], 0) > _NOTABLE_SHARE * total_t:
        doubts.append("Equal shares are used where a country has no detection in a period.")
    advice = "This affects only the results by day. Check that no file of active fires is missing."
    return not doubts, " ".join([detail, *doubts, *[advice] * bool(doubts)])


def fire_distance(checked: CheckedRun) -> Finding:
    assert checked.run.daily and checked.run.daily.fires
    rule, slots = checked.run.daily.fires, [piece.slot for piece in checked.plan.pieces]
    metres = rule.pixels * max(grid.pixel_m for grid in {slot.block.grid for slot in slots})
    detail = f"Burned pixels up to {metres / 1000:.3g} km and {rule.days} days apart are joined into one fire."
    if metres <= _FARTHEST_M or "pixels" in rule.model_fields_set:
        return True, detail
    finer = (
        f"To draw the perimeters on smaller pixels, add grid = 0.005 (in degrees)"
        f" under [datasets.{checked.run.burned_area}]. Or, to join"
        if slots[0].area_source == "perimeters"
        else "To join"
    )
    return (
        False,
        f"{detail} The pixels are large, so separate fires may be counted as one. {finer} only pixels that touch, set"
        " fire_events = { pixels = 1 } in the run.",
    )
