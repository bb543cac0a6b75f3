import re

import psycopg
import pytest
import sqlalchemy

from fireledger.core.errors import DatabaseError, InputError
from fireledger.db.connection import open_database
from fireledger.db.query import listed_views, run_query
from fireledger.db.tables import metadata
from tests.manual import ROOT

CATALOGUE = """
SELECT c.relname, a.attname, concat_ws(' ', format_type(atttypid, atttypmod), attnotnull, attidentity,
                                       pg_get_expr(d.adbin, d.adrelid), col_description(c.oid, attnum))
FROM pg_class c JOIN pg_attribute a ON a.attrelid = c.oid
LEFT JOIN pg_attrdef d ON (d.adrelid, d.adnum) = (c.oid, a.attnum)
WHERE relnamespace = 'ledger'::regnamespace AND relkind = 'r' AND attnum > 0 AND NOT attisdropped
UNION SELECT conrelid::regclass::text, conname, pg_get_constraintdef(oid) FROM pg_constraint
WHERE connamespace = 'ledger'::regnamespace AND contype <> 'n'
UNION SELECT tablename, indexname, indexdef FROM pg_indexes WHERE schemaname = 'ledger'
"""


def test_migrations_yield_the_declared_schema(work):
    migrated = {row for row in work.rows(CATALOGUE) if row[0] != "alembic_version"}
    work.rows("DROP SCHEMA ledger CASCADE; CREATE SCHEMA ledger")
    engine = sqlalchemy.create_engine("postgresql+psycopg://", creator=lambda: psycopg.connect(work.database.url))
    metadata.create_all(engine)
    engine.dispose()
    assert len(migrated) > 150
    assert migrated == set(work.rows(CATALOGUE))


def test_every_view_and_column_has_a_comment(work):
    views = "FROM pg_class c JOIN pg_attribute ON attrelid = c.oid WHERE relnamespace = 'inventory'::regnamespace"
    views += " AND relkind = 'v'"
    assert work.one(f"SELECT count(*) {views}") > 100
    bare = "obj_description(c.oid) IS NULL OR col_description(c.oid, attnum) IS NULL"
    assert work.rows(f"SELECT relname, attname {views} AND ({bare})") == []


def test_the_manual_lists_every_view_but_the_steps(work):
    cells = re.findall(r"(?m)^\| ([^|]*)", (ROOT / "docs/reference/sql.md").read_text("utf-8"))
    views = {name for (name,) in work.rows("SELECT viewname FROM pg_views WHERE schemaname = 'inventory'")}
    with work.database.connect() as connection:
        listed = set(listed_views(connection))
    assert listed == views & set(re.findall(r"`(\w+)`", " ".join(cells)))
    assert "error_effects" in views - listed


def test_changed_views_are_replaced_and_users_views_survive(work):
    work.simple().update()
    work.rows("CREATE VIEW public.mine AS SELECT sum(burned_ha) FROM activity_by_country_month")
    work.rows("DROP VIEW unestimated_area; UPDATE project SET views_digest = 'older'")
    open_database(work.name)
    assert work.one("SELECT * FROM mine") == 100
    assert work.rows("SELECT * FROM unestimated_area") == []


def test_a_newer_database_is_refused(work):
    work.rows("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(DatabaseError, match="too new for Fireledger"):
        open_database(work.name)


def test_constraints_hold_the_accounting_rules(work):
    work.simple().update()
    for change in (
        "UPDATE activity SET burned_ha = -1",
        "UPDATE activity SET dry_matter_t = 'NaN'",
        "UPDATE activity SET month = 13",
        "UPDATE activity SET category = 'jungle'",
        "UPDATE activity SET (fuel, factor_group, dry_matter_t) = (NULL, NULL, NULL)",
        "UPDATE run_factor SET source = ''",
        "UPDATE run_input SET sha256 = NULL",
        "UPDATE zone SET country = 'ZZZ'",
        "UPDATE burn SET burned_ha = 0",
        "INSERT INTO burn SELECT * FROM burn",
        "INSERT INTO piece (run_id, block, year, month, fingerprint, published, duplicate_ha, input_use)"
        " SELECT run_id, block, year, month, 'other', true, 0, '[]' FROM piece",
    ):
        with pytest.raises(psycopg.IntegrityError):
            work.rows(change)


@pytest.mark.parametrize("outside", [False, True])
def test_queries_cannot_write(work, monkeypatch, outside):
    work.simple().update()
    if outside:
        monkeypatch.setenv("FIRELEDGER_DATABASE_URL", work.database.url)
    database = open_database(work.name)
    for query in (
        "DELETE FROM activity",
        "WITH gone AS (DELETE FROM activity RETURNING 1) SELECT * FROM gone",
        "COMMIT; DELETE FROM activity",
        "SET TRANSACTION READ WRITE",
        "SELECT set_config('transaction_read_only', 'off', false)",
        "DO $$ BEGIN COMMIT; DELETE FROM activity; END $$",
        "EXPLAIN ANALYZE DELETE FROM activity",
        "SELECT * INTO public.copied FROM activity",
        "DROP VIEW provenance",
    ):
        with pytest.raises(InputError):
            run_query(database, query)
    assert run_query(database, "SELECT sum(burned_ha) FROM activity_by_country_month WHERE run LIKE 't%'").rows == [
        (100,)
    ]


def test_a_misspelt_view_is_suggested(work):
    with pytest.raises(InputError, match='mean "emissions_by_country_year"'):
        run_query(work.database, "SELECT * FROM emission_by_country_year")
