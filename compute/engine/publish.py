"""Publishing a run: in one transaction its pieces take the place of the old ones, and it is summed and checked."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from psycopg.types.json import Jsonb

from fireledger.compute.biofuels import BiofuelRows
from fireledger.compute.checks import Check, check_run
from fireledger.compute.checks.fires import read_fires
from fireledger.compute.checks.reach import Reach
from fireledger.compute.context import Context, run_fingerprint
from fireledger.compute.engine.day_scales import scale_days
from fireledger.compute.engine.declarations import declaration_rows
from fireledger.compute.engine.provenance import input_rows, parameter_rows, subdivision_rows, tier_rows, title_of
from fireledger.compute.engine.provisional import Provisional, store_provisional
from fireledger.compute.engine.scar_sizes import ScarClass
from fireledger.compute.fires.joining import join_fires
from fireledger.compute.plan import Plan
from fireledger.compute.reference import SampleResults
from fireledger.compute.uncertainty.spreads import factor_rows, spread_rows
from fireledger.core import __version__
from fireledger.db.bulk import NamedRow, copy_rows, encoded_array
from fireledger.db.database import Connection
from fireledger.db.upkeep import analyze_grown_tables

_KEYS = (
    "country, regions, category, method_class, fire_type, area_source, managed, converted, own_code,"
    " fuel, factor_group, not_estimated"
)
_AMOUNTS = ("burned_ha", "vegetated_ha", "fuel_load_t", "dry_matter_t", "dry_matter_mce_t")
_SCALED = "piece JOIN piece_sum ON piece_id = id LEFT JOIN area_estimate USING (run_id, country, year)"
# A run that is Tier 1 itself has no second set of sums, so its own are taken again.
# The order puts the rows that a query wants on the same pages.
_SUM_UP = {
    "activity": f"""
        INSERT INTO activity (run_id, tier1, year, month, {_KEYS}, {", ".join(_AMOUNTS)})
        WITH sums AS MATERIALIZED (
            SELECT tier1, year, month, {_KEYS},
                   {", ".join(f"sum({amount} * coalesce(scale, 1)) AS {amount}" for amount in _AMOUNTS)}
            FROM {_SCALED} WHERE run_id = %(run)s AND year = ANY(%(years)s) GROUP BY tier1, year, month, {_KEYS}
        )
        SELECT %(run)s, tier1 OR again, year, month, {_KEYS}, {", ".join(_AMOUNTS)}
        FROM sums, unnest(%(as_tier1)s::boolean[]) AS again
        ORDER BY 2, year, country""",
    "coverage": """
        INSERT INTO coverage (run_id, year, month, country, regions, mapped_ha, unobserved_ha)
        SELECT run_id, year, month, country, regions, sum(mapped_ha), sum(unobserved_ha)
        FROM piece JOIN piece_coverage ON piece_id = id
        WHERE run_id = %(run)s AND year = ANY(%(years)s)
        GROUP BY 1, 2, 3, 4, 5""",
    "run_input_use": f"""
        INSERT INTO run_input_use (run_id, year, input, source, burned_ha, implausible_ha)
        SELECT run_id, year, input, source,
               sum(burned_ha * coalesce(scale, 1)), sum(implausible_ha * coalesce(scale, 1))
        FROM piece
        LEFT JOIN (SELECT id, sum(burned_ha * coalesce(scale, 1)) / nullif(sum(burned_ha), 0) AS scale FROM {_SCALED}
                   WHERE run_id = %(run)s AND year = ANY(%(years)s) AND NOT tier1 GROUP BY id) mean USING (id),
             jsonb_to_recordset(input_use) AS u (input text, source text, burned_ha float8, implausible_ha float8)
        WHERE run_id = %(run)s AND year = ANY(%(years)s)
        GROUP BY 1, 2, 3, 4""",
}

# A list of fires does not say what land was watched, so its periods count for every place that it ever shows fire in.
_COVER_LISTED = """
    INSERT INTO coverage (run_id, year, month, country, regions)
    SELECT %(run)s, year, nullif(month, 0), country, regions
    FROM (SELECT DISTINCT country, regions FROM activity WHERE run_id = %(run)s) places,
         unnest(%(years)s::integer[], %(months)s::integer[]) AS watched (year, month)"""


class _PartialMonth(NamedTuple):
    year: int
    month: int
    days: bytes


def publish(
    context: Context,
    run_id: int,
    plan: Plan,
    scars: Iterable[ScarClass],
    biofuels: BiofuelRows,
    sample: SampleResults,
    provisional: Provisional | None,
) -> list[Check]:
    """Make the planned pieces the run's results. If a check refuses them, readers keep the previous run."""
    connection, run, stored = context.connection, context.run, context.stored

    def replace(table: str, rows: Iterable[NamedRow]) -> None:
        connection.execute(f"DELETE FROM {table} WHERE run_id = %s", [run_id])
        copy_rows(connection, table, rows, run_id=run_id)

    with connection.transaction():
        analyze_grown_tables(connection)
        changed = _swap_pieces(connection, run_id, [piece.fingerprint for piece in plan.pieces])
        changed |= _rescaled_years(connection, run_id, sample)
        replace("area_estimate", sample.estimates)
        replace("sample_stratum", sample.strata)
        replace("year_spread", sample.errors)
        connection.execute("SET LOCAL enable_sort = off")  # so many keys look like far more groups than there are
        _sum_up(connection, run_id, changed, run.is_tier1)
        fires = read_fires(connection, run_id)
        connection.execute("SET LOCAL enable_sort TO DEFAULT")
        connection.execute("DELETE FROM coverage WHERE run_id = %s AND mapped_ha IS NULL", [run_id])
        if watched := list(plan.watched or ()):
            periods = {"years": [each.year for each in watched], "months": [each.month for each in watched]}
            connection.execute(_COVER_LISTED, {"run": run_id, **periods})
        copy_rows(connection, "coverage", plan.coverage, run_id=run_id)
        tiers = list(tier_rows(run, fires, plan.given_fuel))
        row = {
            "method": run.settings.method,
            "title": title_of(run, tiers),
            "citation": run.method.citation,
            "burned_area": run.burned_area,
            "zone_sets": plan.zone_sets,
            "early_months": list(run.method.parameters.early_months),
            "carbon_fraction": run.method.parameters.carbon_fraction,
            "assessed": None,
            "cell_degrees": plan.cell_degrees,
            "settings": Jsonb(run.settings.model_dump(mode="json")),
            "version": __version__,
            "digest": run_fingerprint(run, stored),
        }
        changes = ", ".join(f"{column} = %({column})s" for column in row)
        connection.execute(f"UPDATE run SET {changes}, computed_at = now() WHERE id = %(id)s", row | {"id": run_id})
        replace("run_factor", factor_rows(run.factors, run.tier1, run.uncertainty))
        classes = sorted({each.method_class for each in fires})
        replace("run_spread", spread_rows(run.method, run.tier1, classes, run.uncertainty))
        query = "SELECT zone_set, country, region, area_ha FROM zones WHERE zone_set = ANY(%s)"
        replace("run_zone", connection.execute(query, [run.settings.zones]).fetchall())
        replace("run_declaration", declaration_rows(run, plan, fires))
        replace("run_scope", run.reporting.scopes())
        replace("run_row", run.reporting.rows({each.own_code for each in run.strata.values()} - {""}))
        replace("run_notation", run.reporting.notation_rows())
        replace("run_cell_notation", run.reporting.cell_notation_rows())
        replace("run_reason", run.reporting.reason_rows())
        replace("run_subdivision", subdivision_rows(run))
        replace("run_tier", tiers)
        replace("run_input", input_rows(run, stored, plan))
        replace("run_parameter", parameter_rows(run, Reach(run, fires)))
        replace("biofuel_use", biofuels.use)
        replace("biofuel_share", biofuels.shares)
        replace(
            "partial_month",
            (_PartialMonth(*month, encoded_array(np.array(days))) for month, days in plan.partial_months.items()),
        )
        grids = {piece.slot.block.grid.key: piece.slot.block.grid for piece in plan.pieces}
        join_fires(connection, run_id, run.daily.fires if run.daily else None, changed, grids)
        analyze_grown_tables(connection)
        scale_days(connection, run_id, run)
        checks = check_run(context, run_id, plan, fires, biofuels.caveats, sample)
        checks += store_provisional(context, run_id, provisional)
        replace("run_check", checks)
        replace("scar_class", list(scars))  # last, since the workers measure them meanwhile
    return checks


def _swap_pieces(connection: Connection, run_id: int, fingerprints: list[str]) -> set[int]:
    """Returns the years that change."""
    dropped = connection.execute(
        "DELETE FROM piece WHERE run_id = %s AND fingerprint NOT IN (SELECT unnest(%s::text[])) RETURNING year",
        [run_id, fingerprints],
    ).fetchall()
    query = "UPDATE piece SET published = true WHERE run_id = %s AND NOT published RETURNING year"
    return {year for (year,) in (*dropped, *connection.execute(query, [run_id]))}


def _rescaled_years(connection: Connection, run_id: int, sample: SampleResults) -> set[int]:
    query = "SELECT year, country, scale FROM area_estimate WHERE run_id = %s AND scale IS NOT NULL"
    before = {tuple(row) for row in connection.execute(query, [run_id], binary=True)}
    return {
        year for year, *_ in before ^ {(each.year, each.country, each.scale) for each in sample.estimates if each.scale}
    }


def _sum_up(connection: Connection, run_id: int, years: set[int], is_tier1: bool) -> None:
    if not years:
        return
    changed = {"run": run_id, "years": list(years), "as_tier1": [False, True] if is_tier1 else [False]}
    for table, sum_up in _SUM_UP.items():
        connection.execute(f"DELETE FROM {table} WHERE run_id = %(run)s AND year = ANY(%(years)s)", changed)
        connection.execute(sum_up, changed)
