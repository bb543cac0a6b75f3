"""Who may read, and backups."""

import os
import pwd
import shlex
import shutil
import subprocess
import uuid
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
import sqlalchemy
from psycopg.conninfo import make_conninfo

from fireledger.core.errors import InputError
from fireledger.db import backup, schema
from fireledger.db.connection import open_database
from fireledger.db.database import Database, value
from fireledger.db.installation import client_programs
from fireledger.db.locks import Lock
from fireledger.db.query import run_query
from fireledger.db.reflection import reading_engine
from fireledger.db.tables import metadata
from fireledger.project import stages
from fireledger.project.loading import load_project
from tests.db.test_cluster import outside  # noqa: F401
from tests.forked import command
from tests.work import SAVANNA


def test_a_granted_role_reads_every_view_and_writes_nothing(work, cluster):
    role = f"analyst {uuid.uuid4().hex[:6]}"
    work.simple().update()
    assert command(work, "db", "grant", role).returncode == 0
    views = work.rows("SELECT schemaname || '.' || viewname FROM pg_views WHERE schemaname IN ('inventory', 'frozen')")
    with psycopg.connect(work.database.url, user=role, autocommit=True) as analyst:
        assert sum(value(analyst, f"SELECT count(*) FROM {view}") for (view,) in views) > 500
        assert value(analyst, "SELECT count(*) FROM inventory.early_burning(0.5)") == 5
        for statement in ("DELETE FROM inventory.jobs", "SELECT * FROM ledger.run", "CREATE TABLE inventory.mine ()"):
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                analyst.execute(statement)


def test_the_read_only_address_cannot_write(work):
    address = command(work, "db", "url", "--read-only").said.strip()
    with psycopg.connect(address) as reader, pytest.raises(psycopg.errors.InsufficientPrivilege):
        reader.execute("DELETE FROM ledger.project")


def test_a_superusers_query_neither_reads_nor_writes_a_file(work, open_folder):
    open_folder.chmod(0o777)
    (open_folder / "secret").write_text("not for queries")
    database = Database(work.database.url, work.database.url)
    read = f"query_to_xml($$SELECT pg_read_file('{open_folder}/secret')$$, true, true, '')"
    assert "not for queries" in work.one(f"SELECT {read}")
    with reading_engine(lambda: database).connect() as connection:
        for query in (
            f"COPY (SELECT 1) TO '{open_folder}/leak'",
            f"SELECT {read}",
            f"SELECT set_config('role', 'none', true), {read}",
            f"SELECT set_config('session_authorization', session_user, true), {read}",
            f"SELECT 1; RESET ROLE; SELECT {read}",
            "RESET ROLE",
            "SET default_transaction_read_only = off",
            "DELETE FROM project RETURNING name",
        ):
            refusal = "permission denied|security-definer|read-only|multiple commands"
            with pytest.raises(InputError, match=refusal):
                run_query(database, query)
            with pytest.raises(sqlalchemy.exc.DBAPIError, match=refusal):
                connection.execution_options(stream_results=True).exec_driver_sql(query)
        assert connection.scalar(sqlalchemy.text("SELECT name FROM project WHERE 1 = :one"), {"one": 1}) == work.name
    assert not (open_folder / "leak").exists()


def test_a_superusers_query_gives_what_a_readers_does(work):
    for query, parameters in (
        ("SELECT 1, 1, 'ab'::char(3) AS \"5% é\", 1.25::numeric(3, 1), ARRAY[ST_Point(1, 2)], (1, 'a'); -- end", None),
        ("SELECT n, %s AS text FROM generate_series(1, 3) n WHERE n = ANY(%s) ORDER BY n DESC", ["it's 5%", [1, 3]]),
        ("EXPLAIN (COSTS OFF) SELECT 1", None),
        ("TABLE jobs", None),
    ):
        answer = run_query(work.database, query, parameters)
        assert run_query(Database(work.database.url, work.database.url), query, parameters) == answer


def test_a_readers_locks_hold_up_no_writer_and_revive_no_job(work):
    work.simple().rows("INSERT INTO job (kind, subject) VALUES ('command', 'killed')")
    status = "SELECT status FROM jobs WHERE subject = 'killed'"
    with work.database.writing():
        assert work.one(status) == "running"
    with work.database.connect(read_only=True) as reader:
        for lock in Lock:
            reader.execute("SELECT pg_advisory_lock(%s::int, 1)", [int(lock)])
        reader.execute("SELECT pg_advisory_lock(x'464952450001'::bigint + n) FROM generate_series(0, 1) n")
        assert work.one(status) == "interrupted"
        work.rows("UPDATE project SET views_digest = 'older'")
        assert "waiting" not in command(work, "update", "--workers", "1").said
    assert work.area() == 100


def test_writers_take_turns(work):
    inside, most = [], []

    def write(_):
        with work.database.writing() as connection:
            inside.append(connection)
            connection.execute("SELECT pg_sleep(0.02)")
            most.append(len(inside))
            inside.remove(connection)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, range(8)))
    assert most == [1] * 8


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as another user")
def test_another_local_user_cannot_reach_the_private_cluster(work, cluster):
    psql = [cluster.installation().bin / "psql", "-c", "SELECT 1", work.database.url]
    attempts = {
        name: subprocess.run(
            psql,
            user=name,
            group=pwd.getpwnam(name).pw_gid,
            extra_groups=[],
            cwd="/",
            env={},
            capture_output=True,
            text=True,
        )
        for name in ("postgres", "nobody")
    }
    assert attempts["postgres"].returncode == 0
    assert "Permission denied" in attempts["nobody"].stderr


def everything(connection):
    rows = "SELECT md5(string_agg(t::text, '' ORDER BY t::text)) FROM {} t"
    return {
        name: value(connection, rows.format(name)) for name in (*metadata.tables, "public.notes", "frozen.provenance")
    }


@pytest.fixture
def backed_up(work):
    work.simple([SAVANNA] * 2).update()
    stages.freeze(load_project(work.path), "tier1", "submitted")
    work.rows("CREATE TABLE public.notes AS SELECT 'ours' AS note")
    assert command(work, "db", "backup", work.folder / "all.dump").returncode == 0
    with work.database.connect() as connection:
        return work, everything(connection)


@pytest.mark.slow
def test_a_backup_restores_everything_even_without_a_superuser(backed_up, outside):  # noqa: F811
    work, before = backed_up
    outside.execute("CREATE EXTENSION postgis SCHEMA public; CREATE EXTENSION postgis_raster SCHEMA public")
    restored = command(work, "db", "restore", work.folder / "all.dump")
    assert restored.returncode == 0, restored.said
    assert everything(outside) == before
    with pytest.raises(psycopg.IntegrityError, match="frozen"):
        outside.execute("DELETE FROM ledger.activity")
    assert work.update().loaded == []


@pytest.mark.slow
def test_a_restore_fits_a_newer_client_and_postgis_in_another_schema(backed_up, outside, monkeypatch):  # noqa: F811
    work, _ = backed_up
    work.rows("UPDATE notes SET note = 'public.geometry'; CREATE VIEW public.st_mine AS SELECT geom && geom FROM zones")
    backup.back_up(work.database, work.folder / "all.dump")
    outside.execute("""CREATE SCHEMA "G IS"; GRANT USAGE ON SCHEMA "G IS" TO PUBLIC""")
    outside.execute('CREATE EXTENSION postgis SCHEMA "G IS"; CREATE EXTENSION postgis_raster SCHEMA "G IS"')
    # A stand-in for a later pg_restore, whose scripts begin with a setting that this server lacks.
    real = shlex.quote(str(client_programs("pg_restore").popitem()[1]))
    script = f"""[ "$1" = --version ] && echo "pg_restore (PostgreSQL) 99.0" && exit
    {real} "$@" | sed 's/^SET lock_timeout = 0;$/SET later_timeout = 0;/'"""
    work.text("bin/pg_restore", f"#!/bin/sh\n{script}").chmod(0o755)
    monkeypatch.setenv("PATH", f"{work.folder / 'bin'}:{os.environ['PATH']}")
    restored = command(work, "db", "restore", work.folder / "all.dump")
    assert restored.returncode == 0, restored.said
    assert outside.execute("SELECT * FROM public.notes, public.st_mine").fetchall() == [("public.geometry", True)]
    work.raster("burned/burn_2020-09.tif", [245, 0])
    assert len(work.update().loaded) == 1
    assert value(outside, "SELECT sum(burned_ha) FROM inventory.activity_by_country_month") == 300


@pytest.mark.slow
def test_a_restore_replaces_only_when_told_and_only_with_a_whole_backup(backed_up):
    work, before = backed_up
    dump, cut = work.folder / "all.dump", work.folder / "cut.dump"
    cut.write_bytes(dump.read_bytes()[:-3000])
    work.raster("burned/burn_2020-08.tif", [214, 0])
    work.update()
    assert "Add --replace" in command(work, "db", "restore", dump).said
    assert command(work, "db", "restore", cut, "--replace").returncode == 1
    assert work.area() == 100
    work.rows("DELETE FROM spatial_ref_sys WHERE srid > 900913")
    assert command(work, "db", "restore", dump, "--replace").returncode == 0
    with work.database.connect() as connection:
        assert everything(connection) == before
    assert work.one("SELECT max(ST_XMin(ST_Transform(rast::geometry, 4326))) FROM raster_tiles") == pytest.approx(20)


def test_an_older_database_is_migrated_with_its_data(work, monkeypatch, tmp_path):
    work.simple().update()
    later, last = shutil.copytree(schema.MIGRATIONS, tmp_path / "migrations"), schema.revisions()[-1]
    upgrade = "def upgrade():\n    op.execute('ALTER TABLE ledger.run ADD remark text')"
    (later / "versions/9000_later.py").write_text(
        f"from alembic import op\nrevision, down_revision = '9000', '{last}'\n{upgrade}"
    )
    monkeypatch.setattr(schema, "MIGRATIONS", later)
    open_database(work.name)
    assert (work.one("SELECT remark FROM run"), work.area()) == (None, 100)


@pytest.mark.slow
def test_a_reader_uses_the_commands_and_keeps_its_rights_through_a_restore(backed_up):
    work, role = backed_up[0], f"analyst_{uuid.uuid4().hex[:6]}"
    command(work, "db", "grant", role)
    assert command(work, "db", "restore", work.folder / "all.dump", "--replace").returncode == 0
    reader = {"FIRELEDGER_DATABASE_URL": make_conninfo(work.database.url, user=role)}
    done = command(work, "sql", "SELECT sum(burned_ha) FROM activity_by_country_year", **reader)
    assert done.said.split()[-1] == "200.0", done.said
    assert command(work, "compare", **reader).returncode == 0
    assert command(work, "export", "tier1", work.folder / "out.csv", **reader).returncode == 0
    assert "permission denied" in command(work, "update", **reader).said


@pytest.mark.slow
def test_a_database_that_cannot_be_upgraded_says_so_and_can_be_backed_up_and_restored(backed_up):
    work, before = backed_up
    work.rows("ALTER TABLE ledger.activity RENAME burned_ha TO mine; UPDATE ledger.project SET views_digest = ''")
    refusal = command(work, "sql", "SELECT 1").said
    assert "cannot be upgraded to this release" in refusal
    assert command(work, "db", "backup", work.folder / "altered.dump").returncode == 0
    assert command(work, "db", "restore", work.folder / "all.dump", "--replace").returncode == 0
    with work.database.connect() as connection:
        assert everything(connection) == before
