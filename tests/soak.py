"""Kill updates at seeded moments, and compare the end with a clean run: `make soak SOAK="--kills 20 --seed 1"`.

A synthetic project, in a cluster of its own, gains a month before each update. No month is written again, so whatever
a kill loses or doubles is still there at the end. Each command is a fork of this process, which saves its imports.
"""

import argparse
import logging
import math
import os
import random
import signal
import tempfile
import time
import zipfile
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
import psycopg
from pytest import approx

from fireledger.core.progress import log
from fireledger.db.connection import open_database
from fireledger.db.database import UnreachableError, value
from tests.forked import Forked
from tests.work import FOREST, GRASSLAND, SAVANNA, Work

PIXEL_HA, WIDTH, TILES = 100, 600, 3
VICTIMS = ("command", "worker", "backend", "server")
STAGES = ("load", "compute", "uncertainty", "report")
NOTICED_BY = {
    "worker": "a worker process stopped",
    "backend": "the connection to the database was lost",
    "server": "the connection to the database was lost",
}
COMPARED = (
    "activity_by_region_month",
    "emissions_by_region_month",
    "emissions_by_cell_month",
    "coverage_by_country_year",
    "uncertainty_by_country_year",
    "quality_checks",
    "dataset_periods",
)

_LAST_JOB = "SELECT kind, status FROM job WHERE id > %s ORDER BY id DESC LIMIT 1"
_STAGE_OF_JOB = {
    ("command", "running"): "load",
    ("load", "done"): "load",
    ("compute", "running"): "compute",
    ("compute", "done"): "uncertainty",
    ("report", "running"): "report",
}
_BUSY_BACKENDS = """
SELECT pid FROM pg_stat_activity
WHERE datname = current_database() AND application_name = 'fireledger' AND xact_start IS NOT NULL
  AND pid <> pg_backend_pid() ORDER BY pid"""


class Kill(NamedTuple):
    victim: str
    stage: str
    patience: int
    """How often the update is seen at work in that stage before the kill."""


def plan(chance, owed):
    """The kills of one update, among those still `owed`: each in another stage, and at most one of the database."""
    kills, victims = [], [victim for victim in VICTIMS if owed[victim]]
    for stage in STAGES:
        if stage not in ("load", "compute"):
            victims = [victim for victim in victims if victim != "worker"]
        if victims and chance.random() < 0.7:
            kills.append(kill := Kill(chance.choice(victims), stage, chance.randrange(8)))
            spent = {"command": VICTIMS, "worker": ["worker"]}.get(kill.victim, ["backend", "server"])
            victims = [victim for victim in victims if victim not in spent]
    return kills


def project(name, folder):
    work = Work(name, folder)
    work.datasets["burned"] = {"kind": "burned_area", "encoding": "mask", "files": "burned/*"}
    work.run["inputs"]["climate_zone"] = "tropical dry"
    work.reports["national"] = {"run": "tier1", "files": ["out/tables.xlsx"]}
    return work


class Soak:
    def __init__(self, folder, seed):
        self.burns = np.random.default_rng(seed)
        self.work = project("soaked", folder / "project")
        self.cluster = self.work.database.cluster
        self.areas_ha = [0]
        """The area after each month, counted from the pixels."""

    def begin(self):
        self.work.raster("cover/cover.tif", [SAVANNA, FOREST, GRASSLAND] * 10, "uint8", "EPSG:4326", (5, -14.5), 1)
        self.work.provinces(West=(0, -30, 20, 0), East=(20, -30, 40, 0))
        self.add_month()
        self.work.update()

    def add_month(self):
        """A few tiles side by side, of which one comes in an archive."""
        year, month = divmod(len(self.areas_ha) - 1, 12)
        masks = self.burns.random((TILES, 4, WIDTH)) < 0.02
        for tile, mask in zip("abc", masks, strict=True):
            corner = (("abc".index(tile) - TILES / 2) * WIDTH * 1000, 0)
            path = self.work.raster(f"burned/{tile}_{2001 + year}-{month + 1:02}.tif", mask, "uint8", corner=corner)
        with zipfile.ZipFile(path.with_suffix(".zip"), "w") as archive:
            archive.write(path, path.name)
        path.unlink()
        self.areas_ha.append(self.areas_ha[-1] + PIXEL_HA * int(masks.sum()))

    def update_under(self, kills):
        """Update with a new month, and return the kills that landed: those that the update felt."""
        self.add_month()
        last_job = self.work.one("SELECT max(id) FROM job")
        command, deadline = Forked("update", "--workers", "2", "-p", self.work.path), time.monotonic() + 300
        try:
            sent = [kill for kill in kills if self.send(kill, command, last_job, deadline)]
            said = command.wait(deadline - time.monotonic()).said
        finally:
            command.kill()
        open_database(self.work.name)
        if was_killed := command.returncode == -signal.SIGKILL and sent[-1].victim == "command":
            area = self.work.area()
            assert any(area == approx(whole) for whole in self.areas_ha), "a reader sees a part of a run"
        else:
            assert (command.returncode, self.work.area()) == (0, approx(self.areas_ha[-1])), said
        return [kill for kill in sent if (was_killed if kill.victim == "command" else NOTICED_BY[kill.victim] in said)]

    def send(self, kill, command, last_job, deadline):
        """Watch the update, and kill while it is in that stage with a transaction open. Say whether it came to that."""
        sightings = 0
        while command.is_alive() and time.monotonic() < deadline:
            try:
                with self.work.database.borrow() as watcher:
                    stage = _STAGE_OF_JOB.get(watcher.execute(_LAST_JOB, [last_job]).fetchone())
                    busy = [pid for (pid,) in watcher.execute(_BUSY_BACKENDS)] if stage == kill.stage else []
            except (UnreachableError, psycopg.OperationalError):  # it is for the update to bring the server back
                time.sleep(0.2)
                continue
            with suppress(ProcessLookupError, psutil.NoSuchProcess):
                if busy and (pids := self.pids(kill.victim, command, busy)):
                    if sightings >= kill.patience:
                        os.kill(pids[kill.patience % len(pids)], signal.SIGKILL)
                        return True
                    sightings += 1
            time.sleep(0.01)
        return False

    def pids(self, victim, command, busy_backends):
        if victim == "worker":
            return [child.pid for child in psutil.Process(command.pid).children()]
        if victim == "server":
            return [int((self.cluster.data / "postmaster.pid").read_text().split()[0])]
        return busy_backends if victim == "backend" else [command.pid]

    def compare_with_a_clean_run(self):
        for folder in Path(tempfile.gettempdir()).iterdir():
            if not any(folder.iterdir()):  # a command removes an empty one only when it is 30 s old
                os.utime(folder, (time.time() - 60,) * 2)
        self.work.update(workers=2)
        assert self.work.area() == approx(self.areas_ha[-1])
        assert not self.work.rows("SELECT FROM jobs WHERE status = 'running'")
        left = [*Path(tempfile.gettempdir()).iterdir(), *(self.work.folder / "out").glob(".*")]
        assert not left, f"temporary files are left: {[(each, list(each.rglob('*'))) for each in left]}"
        clean = project("clean", self.work.folder)
        clean.path, clean.reports = clean.path.with_name("clean.toml"), {}
        clean.update(workers=2)
        for view in COMPARED:
            found, expected = contents(self.work, view), contents(clean, view)
            assert expected and len(found) == len(expected), f"{view} has {len(found)} rows, not {len(expected)}"
            for row, clean_row in zip(found, expected, strict=True):
                assert all(map(is_same, row, clean_row)), f"{view}: {row} is not {clean_row}"


def is_same(found, expected):
    """Sums may differ in their last digits, by the order of their terms."""
    return found == expected or (isinstance(expected, float) and math.isclose(found, expected, rel_tol=1e-9))


def contents(work, view):
    """A view's rows, less their ids, in the order of their labels."""
    with work.database.connect() as connection:
        columns = value(
            connection,
            "SELECT string_agg(quote_ident(attname), ', ' ORDER BY atttypid = 'float8'::regtype, attnum)"
            " FROM pg_attribute WHERE attrelid = %s::regclass AND attname <> 'id'",
            view,
        )
    return work.rows(f"SELECT {columns} FROM {view} ORDER BY {columns}")


def soak(folder, kills, seed):
    run, chance, landed = Soak(folder, seed), random.Random(seed), []
    owed = Counter(VICTIMS[number % len(VICTIMS)] for number in range(kills))
    try:
        run.begin()
        while owed:
            assert len(run.areas_ha) < 10 + 4 * kills, f"these kills do not land: {owed}"
            if planned := plan(chance, owed):
                landed += (new := run.update_under(planned))
                owed -= Counter(kill.victim for kill in new)
                print(f"{len(landed):3}", ", ".join(f"{kill.victim} in {kill.stage}" for kill in new), flush=True)
        run.compare_with_a_clean_run()
    finally:
        run.cluster.stop()
    tally = Counter(kill[:2] for kill in landed)
    for victim in VICTIMS:
        print(f"{victim:8}", ", ".join(f"{tally[victim, stage]} in {stage}" for stage in STAGES))
    print(f"{kills} kills in {len(run.areas_ha) - 2} updates: {run.areas_ha[-1]:,} ha, and all equal to a clean run")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    options, began = parser.parse_args(), time.monotonic()
    log.setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory(prefix="fireledger-soak-") as name:
        (top := Path(name).resolve()).chmod(0o755)
        (top / "tmp").mkdir()
        tempfile.tempdir = str(top / "tmp")
        os.environ["FIRELEDGER_HOME"] = str(top / "home")
        os.environ.pop("FIRELEDGER_DATABASE_URL", None)
        soak(top, options.kills, options.seed)
    print(f"{time.monotonic() - began:.0f} s")
