"""The private cluster, and outside databases, which the tests' own cluster stands in for."""

import os
import pickle
import signal
import stat
import subprocess
import time
import uuid

import psutil
import psycopg
import pytest

from fireledger.core.errors import DatabaseError
from fireledger.db import installation
from fireledger.db.cluster import Cluster
from fireledger.db.connection import locate_database, open_database, open_to_read
from fireledger.db.database import Database, value
from tests.forked import command

pytestmark = pytest.mark.slow


def test_start_and_stop_under_a_path_too_long_for_a_socket(open_folder):
    cluster = Cluster(open_folder / ("long name, é " * 9).strip())
    try:
        cluster.start()
        with Database(cluster.url("postgres"), "").connect() as connection:
            assert [value(connection, f"SHOW {name}") for name in ("listen_addresses", "server_encoding")] == [
                "",
                "UTF8",
            ]
        assert stat.S_IMODE(cluster.socket_folder.stat().st_mode) == 0o700
    finally:
        assert cluster.stop()
    assert not cluster.is_ready()
    assert not cluster.stop()

    with (cluster.data / "postgresql.conf").open("a") as file:
        file.write("shared_buffers = plenty\n")
    with pytest.raises(DatabaseError, match=r'(?s)did not start.*invalid value for parameter "shared_buffers"'):
        cluster.start()
    cluster.socket_folder.rmdir()


def test_the_cluster_comes_back_from_a_killed_backend_and_from_a_killed_server(open_folder):
    cluster = Cluster(open_folder / "home")
    database, pid_file = Database(cluster.url("postgres"), ""), cluster.data / "postmaster.pid"
    try:
        cluster.start()
        server = int(pid_file.read_text().split()[0])
        with database.connect() as connection:
            connection.execute("CREATE TABLE public.kept AS SELECT generate_series(1, 200000)")
            os.kill(connection.info.backend_pid, signal.SIGKILL)
        while "terminated by signal" not in cluster.log_file.read_text():
            time.sleep(0.01)
        cluster.start()
        assert cluster.is_ready()
        assert server in cluster.processes()

        # A busy backend outlives its server, and the lock files name a zombie of the server's user.
        with database.connect() as busy, subprocess.Popen("true", user=cluster.data.stat().st_uid, cwd="/") as zombie:
            orphan = psutil.Process(busy.info.backend_pid)
            orphan.suspend()
            os.kill(server, signal.SIGKILL)
            while server in cluster.processes():
                time.sleep(0.01)
            for path in (pid_file, cluster.socket_folder / ".s.PGSQL.5432.lock"):
                path.write_text(path.read_text().replace(str(server), str(zombie.pid), 1))
            cluster.start()
            assert orphan.pid not in cluster.processes()
        with database.connect() as connection:
            assert value(connection, "SELECT count(*) FROM kept") == 200000
    finally:
        cluster.stop()
    assert not cluster.processes()


def test_opening_a_database_and_using_it_takes_one_connection(work, monkeypatch):
    opened, connect = [], psycopg.connect
    monkeypatch.setattr(psycopg, "connect", lambda **options: opened.append(options["user"]) or connect(**options))
    monkeypatch.setattr(Cluster, "_ping", lambda _: pytest.fail("the server was pinged"))
    database = open_database(work.name)
    assert pickle.loads(pickle.dumps(database)) == database
    with database.writing(), open_to_read(work.name).connect(read_only=True):
        assert opened == ["fireledger", "fireledger_reader"]


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("password=x host=h user=me", "user=me host=h"),
        ("host=h password='a \\' b&c' sslpassword=x dbname=password", "dbname=password host=h"),
        ("host=h password=a&b", "host=h"),
        ("postgresql://me@/db?password=x&host=/run&port=1", "postgresql://me@/db?host=/run&port=1"),
        ("postgresql://me:a?b:c@h:1/db?sslmode=require&pass%77ord=x", "postgresql://me@h:1/db?sslmode=require"),
        ("postgresql://h/db?password=x", "postgresql://h/db"),
    ],
)
def test_an_address_loses_its_password_and_nothing_else(url, shown):
    assert Database(url, url).public_url() == shown


@pytest.mark.skipif(os.geteuid() != 0, reason="only root runs the server as another user")
def test_root_is_told_of_a_folder_that_the_server_cannot_enter(open_folder):
    (open_folder / "closed").mkdir(mode=0o700)
    with pytest.raises(DatabaseError, match=r"has no access to .*closed.\nSet FIRELEDGER_HOME"):
        Cluster(open_folder / "closed" / "home").start()


def test_a_missing_server_is_named_with_its_fix(monkeypatch, tmp_path):
    monkeypatch.setenv("FIRELEDGER_POSTGRES_BIN", str(tmp_path))
    with pytest.raises(DatabaseError, match=r"(?s)not installed with PostGIS.*FIRELEDGER_DATABASE_URL"):
        installation.find_installation()


def test_project_names_never_share_a_database(cluster):
    names = ["Côte d'Ivoire", "côte d'ivoire", "postgres", "x" * 70, "x" * 71]
    assert len({locate_database(name).url[:90] for name in names} - {cluster.url("postgres")[:90]}) == len(names)


@pytest.fixture
def outside(cluster, admin, monkeypatch):
    """An empty database owned by a role that is no superuser, and a superuser's connection to it."""
    name = f"outside_{uuid.uuid4().hex[:8]}"
    admin(f"CREATE ROLE {name} LOGIN")
    admin(f"CREATE DATABASE {name} OWNER {name}")
    monkeypatch.setenv("FIRELEDGER_DATABASE_URL", cluster.url(name, user=name))
    with Database(cluster.url(name), "").connect() as superuser:
        yield superuser


def test_an_outside_database_needs_a_superuser_only_for_its_extensions(work, outside):
    outside.execute("CREATE SCHEMA gis; CREATE EXTENSION postgis SCHEMA gis; GRANT USAGE ON SCHEMA gis TO PUBLIC")
    with pytest.raises(DatabaseError, match="CREATE EXTENSION postgis_raster"):
        open_database(work.name)
    outside.execute("CREATE EXTENSION postgis_raster SCHEMA gis")
    work.simple().update()
    assert value(outside, "SELECT sum(burned_ha) FROM inventory.activity_by_country_month") == 100
    with pytest.raises(DatabaseError, match=f'contains the project "{work.name}", not "another"'):
        open_database("another")


def test_a_missing_raster_extension_is_added_if_it_may_be(cluster, outside, monkeypatch):
    outside.execute("CREATE EXTENSION postgis SCHEMA public")
    monkeypatch.setenv("FIRELEDGER_DATABASE_URL", cluster.url(outside.info.dbname))
    open_database("mine")
    assert value(outside, "SELECT count(*) FROM inventory.raster_tiles") == 0


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://me:hunter2@/db?host={folder}",
        "postgresql://me@/db?password=hunter2&host={folder}",
        "host={folder} password='x hunter2' user=me",
        "postgresql://me:x@hunter2@/db?host={folder}",
        "postgresql://me:hunter2%zz@/db?host={folder}",
        "hunter2",
    ],
)
def test_an_unreachable_database_is_named_without_its_password(work, url):
    failed = command(work, "update", FIRELEDGER_DATABASE_URL=url.format(folder=work.folder))
    assert failed.returncode == 1
    assert "FIRELEDGER_DATABASE_URL" in failed.said
    assert "hunter2" not in failed.said
