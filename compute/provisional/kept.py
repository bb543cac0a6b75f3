"""Doing the tasks of provisional months, and keeping each result under its task's fingerprint."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from psycopg.types.json import Jsonb

from fireledger.compute.context import Context
from fireledger.core.digest import fingerprint
from fireledger.core.errors import FireledgerError
from fireledger.core.grid import Block
from fireledger.db.database import Connection, Database

T = TypeVar("T")

Work = Callable[[Connection, list[T]], Iterable[object]]
"""Given some tasks of one block, it returns a result for each that JSON can hold."""


@dataclass(frozen=True)
class _Job(Generic[T]):
    database: Database
    run_id: int
    work: Work[T]
    tasks: list[T]


@dataclass(frozen=True)
class KeptResults:
    context: Context
    run_id: int
    used: list[str] = field(default_factory=list)
    """The fingerprints that were asked for. Publishing deletes all others."""

    def of(self, tasks: Sequence[T], work: Work[T], block_of: Callable[[T], Block], label: str) -> list[Any]:
        """The result of each task, in their order. Only those that are not stored are worked out."""
        context, digests = self.context, [fingerprint(task) for task in tasks]
        self.used.extend(digests)
        query = "SELECT fingerprint, result FROM provisional_task WHERE run_id = %s AND fingerprint = ANY(%s)"
        held = dict(context.connection.execute(query, [self.run_id, digests]))
        by_block: dict[Block, list[T]] = defaultdict(list)
        for task, digest in zip(tasks, digests, strict=True):
            if digest not in held:
                by_block[block_of(task)].append(task)
        jobs = [_Job(context.database, self.run_id, work, due) for due in by_block.values()]
        for _ in context.workers.run(_work_and_store, jobs, label):
            pass
        held |= dict(context.connection.execute(query, [self.run_id, [each for each in digests if each not in held]]))
        if held.keys() != set(digests):
            raise FireledgerError(
                "the database lost some results, so the run was not published.", "Run the command again."
            )
        return [held[digest] for digest in digests]


def _work_and_store(job: _Job[Any]) -> None:
    connection = job.database.job_connection()
    results = dict(zip(map(fingerprint, job.tasks), job.work(connection, job.tasks), strict=True))
    connection.execute(
        "INSERT INTO provisional_task (run_id, fingerprint, result) SELECT %s, * FROM jsonb_each(%s)"
        " ON CONFLICT DO NOTHING",
        [job.run_id, Jsonb(results)],
    )
