"""One series from several runs, by overlap, surrogate or interpolation."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from fireledger.compute.checks import Check
from fireledger.compute.context import engine_revision
from fireledger.compute.series.joined import Joined
from fireledger.compute.series.parts import PublishedPart, read_places
from fireledger.compute.series.storing import store
from fireledger.compute.settings.inventories import JoinedSeries
from fireledger.compute.uncertainty.simulation import simulate
from fireledger.core.digest import fingerprint
from fireledger.core.errors import InputError
from fireledger.core.progress import log
from fireledger.core.reporting import JOINED
from fireledger.core.workers import Workers
from fireledger.db.database import Connection, Database, value
from fireledger.db.upkeep import analyze_grown_tables


@dataclass(frozen=True)
class Joining:
    """The task of joining a series."""

    inventory: JoinedSeries
    parts: list[Any]
    """The fingerprints of each run and of its assessment."""
    engine: str = field(default_factory=engine_revision)


def is_joined(connection: Connection, inventory: JoinedSeries) -> bool:
    """Whether the stored series follows from its settings and from its runs as they are published."""
    query = "SELECT assessed = %s FROM run WHERE name = %s AND frozen_at IS NULL"
    return bool(value(connection, query, _fingerprint(connection, inventory), inventory.name))


def join_series(connection: Connection, database: Database, workers: Workers, inventory: JoinedSeries) -> list[Check]:
    """Join a series anew, from runs that are up to date. Readers see the whole of it, or the previous one."""
    if value(connection, "SELECT frozen_at FROM run WHERE name = %s", inventory.name):
        raise InputError("a frozen inventory already has that name.", "Rename the inventory.")
    with connection.transaction():
        places = read_places(connection, inventory.runs)
        joined = Joined(inventory, {run: PublishedPart(connection, run, places) for run in inventory.runs})
        run_id, checks = store(connection, inventory, joined, _fingerprint(connection, inventory))
    with connection.transaction():
        analyze_grown_tables(connection)
        simulate(connection, database, workers, inventory.uncertainty, run_id)
        connection.execute("UPDATE run SET assessed = digest WHERE id = %s", [run_id])
    log.info('inventory "%s": joined', inventory.name)
    for check in checks:
        if check.status != "pass" and check.name.startswith("series"):  # its runs have told the rest
            log.warning('inventory "%s": %s', inventory.name, check.detail)
    return checks


def drop_series(connection: Connection, names: Iterable[str]) -> None:
    """Delete the series that have these names, which runs are to take."""
    query = "DELETE FROM run WHERE name = ANY(%s) AND method = %s AND frozen_at IS NULL"
    connection.execute(query, [list(names), JOINED])


def _fingerprint(connection: Connection, inventory: JoinedSeries) -> str:
    query = "SELECT name, digest, assessed FROM run WHERE name = ANY(%s) ORDER BY name"
    return fingerprint(Joining(inventory, connection.execute(query, [inventory.runs]).fetchall()))
