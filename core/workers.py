"""Running jobs on all cores, or on a Dask cluster. A job is a plain function of one value, and is safe to run twice."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import NoReturn, TypeVar

from fireledger.core.errors import FireledgerError
from fireledger.core.local_workers import run_here
from fireledger.core.progress import track

J = TypeVar("J")
R = TypeVar("R")


@dataclass(frozen=True)
class Workers:
    """Where jobs run: in `processes` local processes, by default one for each core, or on the Dask `scheduler`."""

    processes: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.processes is not None and self.processes < 0:
            raise FireledgerError(f"the number of workers cannot be {self.processes}.", "Use 1 or more.")

    def run(
        self, function: Callable[[J], R], jobs: Sequence[J], label: str, if_fatal: Callable[[J], R] | None = None
    ) -> Iterator[tuple[J, R]]:
        """Each job with its result, as they finish.

        What a dead worker leaves undone is run again. A job that kills its worker every time gets the result
        `if_fatal(job)`, or else raises an error.
        """
        is_lone = len(jobs) == 1 and not (if_fatal or self.scheduler)
        with (Workers(1) if is_lone else self).running(function, jobs, label, if_fatal) as results:
            yield from results

    @contextmanager
    def running(
        self, function: Callable[[J], R], jobs: Sequence[J], label: str, if_fatal: Callable[[J], R] | None = None
    ) -> Iterator[Iterator[tuple[J, R]]]:
        """The same, but local processes set to work at once, while the caller does something else."""
        if not jobs:
            yield iter(())
        elif self.scheduler:
            from fireledger.core.dask_workers import run_on_cluster

            yield track(run_on_cluster(self.scheduler, function, jobs, if_fatal or _give_up), label, len(jobs))
        elif self.processes == 1:
            yield track(((job, function(job)) for job in jobs), label, len(jobs))
        else:
            processes = min(self.processes or _cores(), len(jobs))
            with closing(run_here(processes, function, jobs, if_fatal or _give_up)) as steps:
                next(steps)
                yield track(filter(None, steps), label, len(jobs))


def _give_up(job: object) -> NoReturn:
    raise FireledgerError(
        "a worker process stopped unexpectedly each time that it ran the same job. The finished work is saved.",
        "Check that the machine has enough memory, and run the command again with --workers 1.",
    )


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
