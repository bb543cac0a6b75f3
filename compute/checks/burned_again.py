"""The check of land that burns twice in a season. A map may have found one scar twice, and each takes a full load."""

from collections import defaultdict

from fireledger.compute.checks.checked_run import CheckedRun, Finding
from fireledger.core.errors import listing
from fireledger.core.periods import Period

MONTHS_APART = 4
"""Our assumption: fuel does not grow back in 120 days. Burns are held by month."""

_NOTABLE_SHARE = 0.005
_AGAIN = """
SELECT year, month, sum(r.burned_ha) AS burned_ha, sum(r.burned_ha * t_ha) AS dry_matter_t
FROM repeated_burn r
JOIN piece p USING (run_id, block, year, month),
LATERAL (SELECT coalesce(sum(dry_matter_t) / nullif(sum(burned_ha), 0), 0) AS t_ha
         FROM piece_sum WHERE piece_id = p.id AND NOT tier1) mean
WHERE run_id = %(id)s AND r.burned_ha > 0
GROUP BY 1, 2 ORDER BY 1, 2"""


def burned_again(checked: CheckedRun) -> Finding:
    """Each year is judged alone. The dry matter is at the mean of the fires of the same block and month."""
    within = f"within {MONTHS_APART} months of an earlier fire"
    if not (months := checked.rows(_AGAIN)):
        return True, f"No pixel of a monthly map burned {within}."
    ingested_ha = checked.plan.ingested_ha
    again_ha, all_ha = defaultdict[int, float](float), defaultdict[int, float](float)
    for row in months:
        again_ha[row.year] += row.burned_ha
    for period, area_ha in ingested_ha.items():
        all_ha[period.year] += area_ha
    most = max(months, key=lambda row: round(row.burned_ha, 3))
    period, dry_matter_t = Period(most.year, most.month), sum(row.dry_matter_t for row in months)
    detail = (
        f"{sum(again_ha.values()):,.0f} ha burned again {within}, with about {dry_matter_t:,.0f} t of dry matter. The"
        f" largest area is in {period}: {most.burned_ha:,.0f} ha, or {most.burned_ha / ingested_ha[period]:.0%} of"
        " that month's burned area."
    )
    shares = {year: again_ha[year] / all_ha[year] for year in again_ha}
    if notable := [
        f"{share:.1%} of the burned area of {year}" for year, share in shares.items() if share > _NOTABLE_SHARE
    ]:
        return False, (
            f"{detail} Repeated burns are {listing(notable)}. Each burn is given a full fuel load, so the total is too"
            f" high if the map detected the same scar twice. Compare the map of {period} with active fires or images."
            " If the land really burned twice, no action is needed. If not, remove the repeated scars from that map."
        )
    return True, detail
