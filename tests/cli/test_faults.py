"""Each fault ends with the totals of a clean run."""

import os
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import psycopg
import pytest
from pytest import approx

from fireledger.ingest.rasters import burned_pixels
from tests.forked import Forked, command
from tests.work import COMMAND, SAVANNA

pytestmark = pytest.mark.slow

FILES, PIXEL_HA = 6, 100
BURNED = np.random.default_rng(0).random((FILES, 4, 7000)) < 0.3  # six blocks wide
CLEAN_HA = PIXEL_HA * BURNED.sum()


@pytest.fixture
def slow(work):
    """A project whose every file and piece takes a moment to store, so that a fault can fall in the middle."""
    work.datasets["burned"] = {"kind": "burned_area", "encoding": "mask", "files": "burned/*"}
    for number, mask in enumerate(BURNED):
        work.raster(f"burned/{2015 + number}.tif", mask, "uint8", corner=(-3.5e6, 0))
    work.raster("cover/cover.tif", [SAVANNA], "uint8", "EPSG:4326", (-30, 50), 100)
    work.provinces(West=(-30, -30, 20, 0), East=(20, -30, 70, 0))
    work.run["inputs"]["climate_zone"] = "tropical dry"
    work.rows(
        "CREATE FUNCTION public.dawdle() RETURNS trigger LANGUAGE plpgsql"
        " AS 'BEGIN PERFORM pg_sleep(0.04); RETURN NULL; END'"
    )
    for table in ("piece", "layer", "run_check"):
        work.rows(f"CREATE TRIGGER dawdle AFTER INSERT ON {table} EXECUTE FUNCTION public.dawdle()")
    work.write()
    return work


def start(work):
    return Forked("update", "-p", work.path, "--workers", "2")


def wait_for(work, table):
    deadline = time.monotonic() + 45
    while not work.one(f"SELECT count(*) FROM {table}"):
        assert time.monotonic() < deadline
        time.sleep(0.01)


def finish(work, process=None):
    """Let an update end well, check the totals, and return what it said."""
    process = process or start(work)
    said = process.wait().said
    assert process.returncode == 0, said
    check_totals(work)
    return said


def check_totals(work):
    assert (work.area(), work.tonnes("CH4")) == approx((CLEAN_HA, CLEAN_HA * 7 * 2.3e-3))
    assert work.one("SELECT sum(tonnes) FROM emissions_by_cell_month WHERE species = 'CH4'") == approx(
        CLEAN_HA * 7 * 2.3e-3
    )
    assert work.one("SELECT count(*) FROM uncertainty_by_country_year WHERE approach = 2 AND species = 'CH4'") == FILES


def test_the_command_killed_at_random_moments(slow):
    chance = random.Random(0)
    for table in ("job", "source_file", "layer", "piece", "piece", "piece"):
        process = start(slow)
        wait_for(slow, table)
        time.sleep(chance.uniform(0, 0.6))
        process.kill()
        process.wait(30)
        assert slow.area() in (None, approx(CLEAN_HA))
    finish(slow)
    assert ("interrupted",) in slow.rows("SELECT status FROM jobs")


def test_a_killed_job_resumes(slow):
    process = start(slow)
    wait_for(slow, "piece")
    process.kill()
    process.wait()
    finish(slow)
    assert slow.one("SELECT (counts -> 'pieces')::int FROM jobs WHERE kind = 'compute' AND status = 'done'") < slow.one(
        "SELECT count(*) FROM piece"
    )


@pytest.mark.parametrize("table", ["source_file", "piece"])
def test_a_worker_killed(slow, table):
    process = start(slow)
    wait_for(slow, table)
    psutil.Process(process.pid).children()[0].kill()
    assert "a worker process stopped" in finish(slow, process)


def test_a_file_that_crashes_its_reader_stops_no_other(work, monkeypatch):
    load = burned_pixels.load
    monkeypatch.setattr(
        burned_pixels, "load", lambda file, raster: os._exit(1) if "-09" in file.path.name else load(file, raster)
    )
    work.simple().raster("burned/burn_2020-09.tif", [245])
    (error,) = work.try_update(workers=2).errors
    assert "burn_2020-09.tif crashes the library" in str(error)
    assert work.area() == 100


def test_the_database_stopped_abruptly(slow, cluster):
    process = start(slow)
    wait_for(slow, "piece")
    os.kill(int((cluster.data / "postmaster.pid").read_text().split()[0]), signal.SIGQUIT)  # no checkpoint is written
    assert "the connection to the database was lost" in finish(slow, process)


@pytest.mark.parametrize("table", ["source_file", "piece"])
def test_dropped_connections(slow, table):
    process = start(slow)
    wait_for(slow, table)
    slow.rows(
        "SELECT pg_terminate_backend(pid) FROM pg_stat_activity"
        " WHERE datname = current_database() AND pid <> pg_backend_pid()"
    )
    assert "the connection to the database was lost" in finish(slow, process)


@pytest.mark.parametrize("table", ["burn", "piece_tile", "run_check"])
def test_a_failed_write(slow, table):
    slow.rows("CREATE FUNCTION public.full() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END'")
    slow.rows(f"CREATE TRIGGER no_room AFTER INSERT ON {table} EXECUTE FUNCTION public.full()")
    failed = command(slow, "update")
    assert (failed.returncode, slow.area()) == (1, None)
    assert "the database failed: disk_full" in failed.said
    slow.rows(f"DROP TRIGGER no_room ON {table}")
    finish(slow)


def test_two_updates_at_once_and_a_reader_who_sees_only_whole_runs(slow):
    slow.run["inputs"]["land_cover"] = "grassland"
    slow.update(workers=2)
    slow.run["inputs"]["land_cover"] = "cover"
    slow.write()
    updates, seen = [start(slow), start(slow)], set()
    query = "SELECT round(sum(tonnes)) FROM emissions_by_{}_month WHERE species = 'CO2'"
    with psycopg.connect(slow.database.reader_url, autocommit=True, options="-c search_path=inventory") as reader:
        while any(update.is_alive() for update in updates):
            seen.add(reader.execute(f"SELECT ({query.format('country')}), ({query.format('cell')})").fetchone())
    assert seen == {(round(CLEAN_HA * t_ha * 1.613),) * 2 for t_ha in (5.2, 7)}
    assert sorted("up to date" in finish(slow, update) for update in updates) == [False, True]


def test_on_dask_with_a_worker_killed(slow, tmp_path):
    from distributed import Client

    dask, address = Path(sys.executable).with_name("dask"), tmp_path / "scheduler.json"
    common = ["--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", address]
    commands = [[dask, "scheduler", "--port", "0", "--dashboard-address", "127.0.0.1:0", *common]]
    commands += [[dask, "worker", "--no-nanny", "--nthreads", "2", "--dashboard-address", "127.0.0.1:0", *common]] * 2
    processes = [subprocess.Popen(words, stderr=subprocess.DEVNULL, cwd=tmp_path) for words in commands]
    try:
        with Client(scheduler_file=address, timeout=90) as client:
            client.wait_for_workers(2, timeout=90)
            # Not a fork, which would lack the threads of this client.
            update = subprocess.Popen([*COMMAND, "update", "-p", slow.path, "--scheduler", client.scheduler.address])
            processes.append(update)
            wait_for(slow, "piece")
            processes[1].kill()
            assert update.wait(120) == 0
            check_totals(slow)
            assert list(client.run(lambda: "fireledger.compute.engine.job" in sys.modules).values()) == [True]
    finally:
        for process in processes:
            process.kill()
            process.wait()
