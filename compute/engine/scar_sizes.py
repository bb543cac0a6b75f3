"""A run's table of scar sizes. It depends on the burned area alone, so another run's may serve."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from fireledger.compute.burned_area.base import Slot
from fireledger.compute.burned_area.scars import size_table
from fireledger.compute.context import Context, engine_revision
from fireledger.compute.plan import Plan
from fireledger.core.digest import ADDRESS, fingerprint
from fireledger.core.periods import Period
from fireledger.core.workers import Workers
from fireledger.db.database import Database

_SLOTS_WORTH_A_WORKER = 16


class ScarClass(NamedTuple):
    year: int
    month: int | None
    fingerprint: str
    from_ha: float
    below_ha: float | None
    scars: int
    burned_ha: float


@dataclass(frozen=True)
class _Job:
    """All slots of one period."""

    database: Database = field(metadata=ADDRESS)
    slots: list[Slot]
    engine: str = field(default_factory=engine_revision)


@contextmanager
def measuring_scars(context: Context, plan: Plan) -> Iterator[Iterator[ScarClass]]:
    """The workers begin at once, and are waited for only when the rows are taken."""
    by_period: dict[Period, list[Slot]] = defaultdict(list)
    for slot in (piece.slot for piece in plan.pieces if context.run.settings.scar_sizes):
        if slot.shows_scars and plan.ingested_ha.get(slot.period):
            by_period[slot.period].append(slot)
    jobs = [_Job(context.database, sorted(slots, key=lambda slot: slot.block.key)) for slots in by_period.values()]
    query = f"SELECT DISTINCT {', '.join(ScarClass._fields)} FROM scar_class WHERE fingerprint = ANY(%s)"
    rows = [ScarClass(*row) for row in context.connection.execute(query, [[fingerprint(job) for job in jobs]])]
    held = {row.fingerprint for row in rows}
    due = [job for job in jobs if fingerprint(job) not in held]
    workers = context.workers if sum(len(job.slots) for job in due) >= _SLOTS_WORTH_A_WORKER else Workers(1)
    with workers.running(_measure, due, "measuring scars") as tables:
        yield chain(rows, (row for _, table in tables for row in table))


def _measure(job: _Job) -> list[ScarClass]:
    year, month = job.slots[0].period
    table = size_table(job.slots[0].scars_ha(job.database.job_connection(), job.slots))
    return [ScarClass(year, month or None, fingerprint(job), *row) for row in table]
