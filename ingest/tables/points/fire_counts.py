"""Summing up a dataset's active fires. Repeats and static sources show only when all its files are seen together."""

from collections import Counter
from datetime import date, timedelta

from psycopg.types.json import Jsonb

from fireledger.core.digest import fingerprint
from fireledger.core.grid import BLOCK
from fireledger.core.periods import Period
from fireledger.core.progress import log
from fireledger.db.catalogue import FireSummary, find_dataset
from fireledger.db.database import Connection
from fireledger.ingest.settings.tables import ActiveFires

_DAYS_OF_GRACE = 3

# A row is a duplicate if another has its satellite, time and place, or if it is near real time and the archive has
# that satellite's day in that degree square: the archive moves its points a little. A cell is a static source if it
# is hot in over `static_share` of a year's months (Hoelzemann et al. 2004, paragraph 34). A last year that is
# not over has too few months to show that, so it also takes the static sources of the year before.
_JUDGE = """
CREATE TEMPORARY TABLE judged ON COMMIT DROP AS
WITH points AS (
    SELECT p.*, extract(year FROM day)::integer AS year, extract(month FROM day)::integer AS month,
           row_number() OVER (PARTITION BY satellite, day, minute, round(longitude * 1e4), round(latitude * 1e4)
                              ORDER BY near_real_time, flag) > 1
           OR near_real_time AND bool_or(NOT near_real_time)
                                 OVER (PARTITION BY satellite, day, floor(longitude), floor(latitude)) AS repeated
    FROM fire_point p
    WHERE source_file_id = ANY(%(files)s)
), hot AS (
    SELECT year, cell_col, cell_row FROM points GROUP BY 1, 2, 3 HAVING count(DISTINCT month) > 12 * %(static_share)s
), static AS (
    SELECT *, true AS static FROM hot
    UNION SELECT year + 1, cell_col, cell_row, true FROM hot, (SELECT max(day) AS day FROM points) latest
    WHERE year + 1 = extract(year FROM day) AND extract(month FROM day) < 12
)
SELECT year, month, cell_col, cell_row, extract(doy FROM day)::integer AS day, satellite, longitude, latitude,
       CASE WHEN repeated THEN 'duplicate' WHEN static THEN 'static source' ELSE coalesce(flag, 'kept') END AS verdict
FROM points LEFT JOIN static USING (year, cell_col, cell_row)"""

_TALLY = """
INSERT INTO fire_tally (dataset_id, year, month, verdict, fires)
SELECT %(dataset)s, year, month, verdict, count(*) FROM judged GROUP BY 2, 3, 4"""

_IN_ORDER = "ORDER BY pixel, day, satellite, longitude, latitude"
_CELLS = f"""
INSERT INTO fire_cells
    (dataset_id, year, month, block_x, block_y, pixels, fires, days, satellites, longitudes, latitudes, digest)
SELECT %(dataset)s, *,
       md5(array_send(days) || array_send(satellites) || array_send(longitudes) || array_send(latitudes))
FROM (
    SELECT year, month, block_x, block_y,
           array_agg(pixel {_IN_ORDER}) FILTER (WHERE is_first), array_agg(fires {_IN_ORDER}) FILTER (WHERE is_first),
           array_agg(day {_IN_ORDER}) AS days, array_agg(satellite {_IN_ORDER}) AS satellites,
           array_agg(longitude {_IN_ORDER}) AS longitudes, array_agg(latitude {_IN_ORDER}) AS latitudes
    FROM (SELECT *, count(*) OVER cell AS fires, row_number() OVER cell = 1 AS is_first FROM judged
          WHERE verdict = 'kept' WINDOW cell AS (PARTITION BY cell_col, cell_row, year, month)) c,
         LATERAL (SELECT floor(cell_col::float8 / %(side)s) AS block_x,
                         floor(cell_row::float8 / %(side)s) AS block_y) b,
         LATERAL (SELECT (cell_row - block_y * %(side)s) * %(side)s + cell_col - block_x * %(side)s AS pixel) p
    GROUP BY 1, 2, 3, 4
) blocks"""


def sum_up_fires(connection: Connection, name: str, settings: ActiveFires) -> None:
    """Judge every stored point and count those that are kept, unless that has been done for these files."""
    dataset = find_dataset(connection, name)
    if dataset is None:
        return
    if dataset.summary and dataset.summary["digest"] == fingerprint(dataset.files) and "spans" in dataset.summary:
        return
    files = [file.id for file in dataset.files]
    parameters = {"dataset": dataset.id, "files": files, "static_share": settings.static_share, "side": BLOCK}
    with connection.transaction():
        for table in ("fire_tally", "fire_cells"):
            connection.execute(f"DELETE FROM {table} WHERE dataset_id = %s", [dataset.id])
        for statement in (_JUDGE, _TALLY, _CELLS):
            connection.execute(statement, parameters)
        query = "SELECT min(day), max(day) FROM fire_point WHERE source_file_id = ANY(%s) GROUP BY source_file_id"
        spans = sorted(connection.execute(query, [files]))
        watched = _whole_months(spans, by_day=bool(settings.date_column))
        verdicts = connection.execute("SELECT verdict, count(*) FROM judged GROUP BY 1 ORDER BY verdict <> 'kept', 1")
        counts = ", ".join(f"{fires:,} {verdict}" for verdict, fires in verdicts) or "none"
        summary = FireSummary(digest=fingerprint(dataset.files), watched=watched, counts=counts)
        summary["spans"] = [(str(first), str(last)) for first, last in spans] if settings.date_column else None
        connection.execute("UPDATE dataset SET summary = %s WHERE id = %s", [Jsonb(summary), dataset.id])
    log.info('dataset "%s": fires: %s', name, counts)


def _whole_months(spans: list[tuple[date, date]], *, by_day: bool) -> list[Period]:
    """The months that the files span, each from its first fire to its last. A week of fires is no month."""
    days = {first + timedelta(days=n) for first, last in spans for n in range((last - first).days + 1)}
    held = Counter(Period(day.year, day.month) for day in days)
    return sorted(month for month in held if not by_day or held[month] >= len(month.days) - _DAYS_OF_GRACE)
