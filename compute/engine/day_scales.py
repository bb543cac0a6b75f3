"""Making days add up to their month where an emission factor, which is a line, is below zero on some days."""

from fireledger.compute.settings.runs import Run
from fireledger.db.database import Connection
from fireledger.db.upkeep import analyze_grown_tables

_KEYS = "year, month, country, regions, category, method_class, fire_type, factor_group, species"
_TONNES = "emitted_tonnes(dry_matter_t, dry_matter_mce_t, intercept_g_kg, slope_g_kg)"
_SCALES = f"""
INSERT INTO day_scale (run_id, {_KEYS}, scale)
WITH dipping AS MATERIALIZED (
    SELECT factor_group, species, intercept_g_kg, slope_g_kg
    FROM run_factor JOIN (
        SELECT factor_group, min(dry_matter_mce_t / dry_matter_t) AS lowest,
               max(dry_matter_mce_t / dry_matter_t) AS highest
        FROM day_detail WHERE run_id = %(run)s AND dry_matter_t > 0 GROUP BY 1) mce USING (factor_group)
    WHERE run_id = %(run)s AND NOT tier1 AND intercept_g_kg + least(slope_g_kg * lowest, slope_g_kg * highest) < 0
)
SELECT %(run)s, {_KEYS}, sum(month_t) / sum(days_t)
FROM (
    SELECT {_KEYS}, {_TONNES} AS month_t, 0 AS days_t
    FROM activity JOIN dipping USING (factor_group) WHERE run_id = %(run)s AND NOT tier1
    UNION ALL
    SELECT {_KEYS}, 0, {_TONNES} FROM day_detail JOIN dipping USING (factor_group) WHERE run_id = %(run)s
) both_sums
GROUP BY {_KEYS} HAVING sum(days_t) > 0 AND abs(sum(month_t) - sum(days_t)) > 1e-12 * sum(days_t)"""


def scale_days(connection: Connection, run_id: int, run: Run) -> None:
    """It reads the published pieces and the run's new factors."""
    connection.execute("DELETE FROM day_scale WHERE run_id = %s", [run_id])
    if run.daily and any(factor.slope_g_kg for factor in run.factors):
        connection.execute(_SCALES, {"run": run_id})
        analyze_grown_tables(connection)
