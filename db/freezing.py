"""Freezing a run: a copy of its results and provenance that the database lets no one change."""

from psycopg import sql

from fireledger.core.classes import PROVISIONAL
from fireledger.core.errors import InputError, suggest
from fireledger.db.database import Connection, value

# The sums of pieces serve only to compute a run again, and a frozen one never is.
_NOT_COPIED = ("piece_sum", "piece_coverage")
# Provisional months are never frozen, nor is their check or the list of their files.
_PROVISIONAL = {"run_check": "name", "run_input": "input"}
# For today's runs these views follow the inputs, and for a frozen one they stand still.
_FROM_VIEWS = {
    "run_check": "quality_checks",
    "frozen_outline": "run_outlines",
    "frozen_figure": "run_reported_figures",
    "frozen_country": "run_country_areas",
}

_PARTS = """
SELECT t.relname AS name, array_agg(a.attname::text ORDER BY a.attnum) AS columns
FROM pg_constraint k
JOIN pg_class t ON t.oid = k.conrelid
JOIN pg_attribute a ON a.attrelid = t.oid AND a.attnum > 0 AND NOT a.attisdropped AND a.attname NOT IN ('id', %s)
WHERE k.confrelid = %s::regclass AND t.relname <> ALL(%s) AND NOT starts_with(t.relname, 'provisional_')
GROUP BY 1"""


def freeze_run(connection: Connection, run: str, name: str) -> None:
    """Keep the published `run` for good under `name`, in the views of the schema `frozen`."""
    with connection.transaction():
        if (run_id := value(connection, "SELECT run_id FROM runs WHERE run = %s", run)) is None:
            computed = [each for (each,) in connection.execute("SELECT run FROM runs")]
            raise InputError(f'no run "{run}" has been computed.', suggest(run, computed))
        if not name.strip():
            raise InputError("the name is empty.", 'Choose one, such as "submission_2026".')
        if value(connection, "SELECT true FROM run WHERE name = %s", name):
            raise InputError(
                f'the name "{name}" is already in use for a run or a frozen inventory.',
                'Choose another, such as "submission_2026".',
            )
        copy_id = value(
            connection,
            "INSERT INTO run SELECT (jsonb_populate_record(run, jsonb_build_object("
            "'id', nextval(pg_get_serial_sequence('run', 'id')), 'name', %s::text, 'frozen_from', name))).*"
            " FROM run WHERE id = %s RETURNING id",
            name,
            run_id,
        )
        ids = {"name": run, "run": run_id, "copy": copy_id}
        for table, columns in _parts_of(connection, "run"):
            source, wanted = (
                _FROM_VIEWS.get(table, table),
                "run = %(name)s" if table in _FROM_VIEWS else "run_id = %(run)s",
            )
            statement = f"INSERT INTO {{0}} (run_id, {{1}}) SELECT %(copy)s, {{1}} FROM {{2}} WHERE {wanted}"
            statement += " AND published" if table == "piece" else ""
            statement += f" AND {_PROVISIONAL[table]} <> '{PROVISIONAL}'" if table in _PROVISIONAL else ""
            connection.execute(sql.SQL(statement).format(sql.Identifier(table), columns, sql.Identifier(source)), ids)
        for table, columns in _parts_of(connection, "piece"):
            statement = (
                "INSERT INTO {0} (piece_id, {1}) SELECT copy_id, {1} FROM {0} JOIN (SELECT a.id, b.id FROM piece a"
                " JOIN piece b USING (fingerprint) WHERE a.run_id = %(run)s AND b.run_id = %(copy)s)"
                " AS pairs (piece_id, copy_id) USING (piece_id)"
            )
            connection.execute(sql.SQL(statement).format(sql.Identifier(table), columns), ids)
        connection.execute("UPDATE run SET frozen_at = now() WHERE id = %s", [copy_id])


def _parts_of(connection: Connection, parent: str) -> list[tuple[str, sql.Composed]]:
    """The tables whose rows belong to those of `parent`, and their other columns."""
    rows = connection.execute(_PARTS, [f"{parent}_id", parent, list(_NOT_COPIED)])
    return [(row.name, sql.SQL(", ").join(map(sql.Identifier, row.columns))) for row in rows]
