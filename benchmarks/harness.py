"""Projects to time, and timing whole processes."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from fireledger.db.connection import locate_database
from fireledger.db.database import Database, value

FIRELEDGER = [sys.executable, "-m", "fireledger.cli"]
# A small process stands between, since a process's peak of memory begins at its parent's.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
code = subprocess.call(sys.argv[1:], stderr=subprocess.STDOUT)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
sys.exit(code)"""


class Timing(NamedTuple):
    seconds: float
    peak_mb: float = 0
    """Of the largest process, workers included and the database's left out."""
    output: str = ""


class Updates(NamedTuple):
    """Seconds."""

    first: float
    idle: float
    month: float
    peak_mb: float

    @classmethod
    def median(cls, rounds: Iterable["Updates"]) -> "Updates":
        return cls(*map(statistics.median, zip(*rounds, strict=True)))

    def show(self, month: str, target: str = "") -> None:
        show("  an idle update", f"{self.idle:.2f} s")
        show(f"  one more month, {month}", f"{self.month:.2f} s")
        cheaper = (self.first - self.idle) / (self.month - self.idle)
        show("  times cheaper, both less an idle update", f"{cheaper:.1f}", target)


def timed_process(*command: str | Path) -> Timing:
    done = subprocess.run([sys.executable, "-S", "-c", _MEASURE, *command], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{command} failed:\n{done.stdout}")
    seconds, peak = map(float, done.stderr.split())
    return Timing(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10), done.stdout)


def timed_call(function: Callable[[], object]) -> float:
    start = time.perf_counter()
    function()
    return time.perf_counter() - start


def median(measure: Callable[[], float], times: int = 3) -> float:
    return statistics.median(measure() for _ in range(times))


def show(what: str, figure: str, target: str = "") -> None:
    print(f"{what:<65} {figure:<33} {target and f'target: {target}'}".rstrip(), flush=True)


class Project:
    """A project file beside a workload, with a database of its own."""

    def __init__(self, folder: Path, name: str, sections: str) -> None:
        self.name, self.path = name, folder / f"{name}.toml"
        self.write(sections)
        self.empty()

    def write(self, sections: str) -> None:
        self.path.write_text(f'name = "{self.name}"\n{sections}')

    def empty(self) -> None:
        """Start again from a database that is set up and holds nothing."""
        cluster = locate_database(self.name).cluster
        assert cluster
        cluster.start()
        with Database(cluster.url("postgres"), "").connect() as connection:
            connection.execute(f'DROP DATABASE IF EXISTS "{self.name}" WITH (FORCE)')
        self.database = locate_database(self.name)
        self.run("db", "start")
        with self.database.connect() as connection:
            connection.execute("CHECKPOINT")

    def run(self, *words: str) -> Timing:
        return timed_process(*FIRELEDGER, *words, "-p", self.path)

    def first_compute(self, *words: str) -> Timing:
        """A compute that finds nothing left by an earlier one."""
        with self.database.connect() as connection:
            connection.execute("TRUNCATE run, block_zones CASCADE; CHECKPOINT")
        return self.run("compute", *words)

    def first_update(self) -> Timing:
        self.empty()
        return self.run("update")

    def monthly(self, add: Callable[[], object], remove: Callable[[], object]) -> Updates:
        """An update from nothing, idle ones, and one with the month that `add` brings. It leaves the month there."""
        remove()
        first, idle = self.first_update(), median(lambda: self.run("update").seconds)
        add()
        return Updates(first.seconds, idle, self.run("update").seconds, first.peak_mb)

    def one(self, query: str, *parameters: object) -> Any:
        with self.database.connect() as connection:
            return value(connection, query, *parameters)

    def megabytes(self) -> float:
        return float(self.one("SELECT pg_database_size(current_database())")) / 1e6
