"""What depends on several runs, and so follows them all: the spread of products, and what rests on it."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, partial
from itertools import groupby
from typing import Any, NamedTuple

from psycopg.types.json import Jsonb

from fireledger.compute.context import Context, find_stored, is_current
from fireledger.compute.settings.runs import Run
from fireledger.compute.uncertainty.overlaps import maps_of_pixels, store_overlaps
from fireledger.compute.uncertainty.simulation import simulate
from fireledger.compute.uncertainty.spreads import USERS
from fireledger.core.classes import CATEGORIES
from fireledger.core.digest import fingerprint
from fireledger.core.errors import listing
from fireledger.core.reporting import JOINED
from fireledger.core.workers import Workers
from fireledger.db.bulk import copy_rows
from fireledger.db.catalogue import StoredDataset, find_dataset
from fireledger.db.database import Connection, Database, value


class _AreaSpread(NamedTuple):
    country: str
    relative_sd: float
    source: str


# Each other product's area over the run's own, in the months that both cover for about the same land. If either is
# annual, whole years are compared. Only the categories that both speak of count,
# and areas are as mapped, before any adjustment.
_PRODUCT_RATIOS = """
WITH covered AS (
    SELECT c.run, c.country, c.year, c.month, c.mapped_ha,
           coalesce(a.burned_ha / nullif(coalesce(e.scale, 1), 0), 0) AS burned_ha
    FROM coverage_by_country_month c
    LEFT JOIN (SELECT run, e.* FROM runs JOIN area_estimate e USING (run_id)) e USING (run, country, year)
    LEFT JOIN (SELECT run, country, year, month, sum(burned_ha - added_ha) AS burned_ha
               FROM activity_by_country_month
               WHERE run = ANY(%(runs)s) AND category = ANY(%(categories)s) GROUP BY 1, 2, 3, 4) a
        ON (a.run, a.country, a.year, coalesce(a.month, 0)) = (c.run, c.country, c.year, coalesce(c.month, 0))
    WHERE c.run = ANY(%(runs)s) AND c.complete
), periods AS (
    SELECT run, country, year, month, mapped_ha, burned_ha, false AS summed FROM covered
    UNION ALL
    SELECT run, country, year, NULL, max(mapped_ha), sum(burned_ha), true FROM covered
    GROUP BY 1, 2, 3 HAVING count(month) = 12
)
SELECT a.country, b.run, sum(b.burned_ha) / sum(a.burned_ha) AS ratio
FROM periods a
JOIN periods b ON (b.country, b.year, coalesce(b.month, 0)) = (a.country, a.year, coalesce(a.month, 0))
WHERE a.run = %(run)s AND b.run <> a.run AND NOT (a.summed AND b.summed) AND abs(b.mapped_ha / a.mapped_ha - 1) < 0.1
GROUP BY 1, 2 HAVING sum(a.burned_ha) > 0 ORDER BY 1, 2"""


@dataclass(frozen=True)
class Assessment:
    """The task of assessing a published run."""

    digest: str
    """The run's own fingerprint."""
    settings: Mapping[str, Any]
    """Its keys of uncertainty, as they are stated."""
    stands_for_product: bool
    others: Mapping[str, str]
    """Each other dataset of burned area, and the run that stands for it."""
    other_digests: list[str]
    other_datasets: list[StoredDataset | None]


def due_assessments(connection: Connection, runs: Mapping[str, Run]) -> dict[str, Assessment]:
    """The published runs whose assessment does not follow from their settings and the runs that are stored."""
    query = "SELECT name, burned_area, digest, assessed FROM run WHERE digest > '' AND frozen_at IS NULL"
    published = {row.name: row for row in connection.execute(f"{query} AND method <> %s", [JOINED])}
    products = dict(connection.execute("SELECT dataset, run FROM products ORDER BY 1"))
    stored = {name: find_dataset(connection, name) for name in products if len(products) > 1}
    due = {}
    for name in published.keys() & runs:
        row, stated = published[name], runs[name].settings.uncertainty
        others = {dataset: run for dataset, run in products.items() if dataset != row.burned_area}
        digests, datasets = [published[run].digest for run in others.values()], [stored[each] for each in others]
        stands = bool(others) and products[row.burned_area] == name
        task = Assessment(row.digest, stated, stands, others, digests, datasets)
        if row.assessed != fingerprint(task):
            due[name] = task
    return due


def assess_runs(connection: Connection, database: Database, runs: Mapping[str, Run], workers: Workers) -> None:
    """Bring every run's error of area, Monte Carlo intervals and overlaps with other products up to date."""
    due = due_assessments(connection, runs)
    maps = maps_of_pixels(
        connection, {name for task in due.values() if task.stands_for_product for name in task.others}
    )
    categories_of = cache(partial(_categories_of, connection))
    for run in runs.values():
        if not ((task := due.get(run.name)) and is_current(connection, run)):
            continue
        run_id = value(connection, "SELECT id FROM run WHERE name = %s", run.name)
        with connection.transaction():
            context = Context(connection, database, workers, run, find_stored(connection, run))
            compared = {name: maps[name] for name in task.others if task.stands_for_product and name in maps}
            store_overlaps(context, run_id, compared)
            connection.execute("DELETE FROM area_spread WHERE run_id = %s", [run_id])
            spreads = list(_area_spreads(connection, run, run_id, task.others, categories_of))
            copy_rows(connection, "area_spread", spreads, run_id=run_id)
            simulate(connection, database, workers, run.uncertainty, run_id)
            done = fingerprint(task), Jsonb(run.settings.model_dump(mode="json")), run_id
            connection.execute("UPDATE run SET assessed = %s, settings = %s WHERE id = %s", done)


def _area_spreads(
    connection: Connection,
    run: Run,
    run_id: int,
    others: Mapping[str, str],
    categories_of: Callable[[str], frozenset[str]],
) -> Iterator[_AreaSpread]:
    """By country: the user's error, or half the range of the products over its midpoint (Jain 2007, section 3).

    The products can only raise the error that the run has without them.
    """
    users = run.uncertainty.area_by_country
    yield from (_AreaSpread(country, relative_sd, USERS) for country, relative_sd in users.items())
    if not others or isinstance(run.uncertainty.area, float):
        return
    datasets = {name: dataset for dataset, name in others.items()}
    query = (
        "SELECT relative_sd, source FROM run_spread WHERE run_id = %s AND term = 'area' AND NOT (tier1 OR of_stratum)"
    )
    least_sd, least_source = max(connection.execute(query, [run_id]), default=(0.0, ""))
    by_categories = defaultdict(list)
    for other in datasets:
        by_categories[categories_of(run.name) & categories_of(other)].append(other)
    rows: list[Any] = []
    for categories, names in by_categories.items():
        compared = {"run": run.name, "runs": [run.name, *names], "categories": list(categories)}
        rows += connection.execute(_PRODUCT_RATIOS, compared)
    for country, group in groupby(sorted(rows), lambda row: row.country):
        ratios = {run.burned_area: 1.0} | {datasets[row.run]: row.ratio for row in group}
        lowest, highest = min(ratios.values()), max(ratios.values())
        spread = (highest - lowest) / (highest + lowest)
        source = f"half the range of {listing(ratios)} (Jain 2007)"
        if spread < least_sd:
            source = f"{least_source}; {source} is only {100 * spread:.1f} %"
        if country not in users:
            yield _AreaSpread(country, max(spread, least_sd), source)


def _categories_of(connection: Connection, run: str) -> frozenset[str]:
    """Those that a run's table has figures for, or if it is no table, all."""
    query = "SELECT category, notation_key FROM run_declarations WHERE run = %s AND country IS NOT NULL"
    declared = connection.execute(query, [run]).fetchall()
    return frozenset([category for category, key in declared if key in (None, "NO")] if declared else CATEGORIES)
