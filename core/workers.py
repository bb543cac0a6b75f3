"""Running jobs on all cores, or on a Dask cluster. A job is a plain function of one value, and is safe to run twice."""

import ctypes
import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any, NoReturn, TypeVar

from fireledger.core.errors import FireledgerError
from fireledger.core.progress import log, track

J = TypeVar("J")
R = TypeVar("R")

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # of malloc.h
_jobs: list[Any] = []
"""In a local worker, all the jobs. A fork inherits them, so that what they share is not pickled with each."""


@dataclass(frozen=True)
class Workers:
    """Where jobs run: in `processes` local processes, by default one for each core, or on the Dask `scheduler`."""

    processes: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.processes is not None and self.processes < 0:
            raise FireledgerError(f"there cannot be {self.processes} workers.", "Ask for 1 or more.")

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
            with closing(_run_here(processes, function, jobs, if_fatal or _give_up)) as steps:
                next(steps)
                yield track(filter(None, steps), label, len(jobs))


def _run_here(
    processes: int, function: Callable[[J], R], jobs: Sequence[J], if_fatal: Callable[[J], R]
) -> Generator[tuple[J, R] | None, None, None]:
    """It yields None whenever it has handed out jobs."""
    waiting, alone = dict(enumerate(jobs)), 0
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    while waiting:
        # After a death, the jobs that may have been running go one at a time, to find out whether one is to blame.
        numbers = list(waiting)[:1] if alone else list(waiting)
        pool = ProcessPoolExecutor(1 if alone else processes, context, _prepare_worker, (os.getpid(), jobs))
        try:
            futures = {pool.submit(_do, function, number): number for number in numbers}
            yield None
            for future in as_completed(futures):
                result = future.result()
                yield waiting.pop(futures.pop(future)), result
        except BrokenProcessPool:
            if not alone:
                log.warning("a worker died; its job will be run again")
                alone = processes + 1
            else:
                job = waiting.pop(numbers[0])
                yield job, if_fatal(job)
        finally:
            pool.shutdown(cancel_futures=True)
        alone = max(alone - 1, 0)


def _do(function: Callable[[J], R], number: int) -> R:
    return function(_jobs[number])


def _give_up(job: object) -> NoReturn:
    raise FireledgerError(
        "a job killed its worker again and again. What was finished is kept.", "Check that memory suffices."
    )


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _keep_freed_memory() -> None:
    """glibc hands large arrays back to the system, and faulting them in again can take a third of a job's time."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_MMAP_THRESHOLD, 32 << 20)
        mallopt(_M_TRIM_THRESHOLD, 128 << 20)


def _prepare_worker(parent: int, jobs: Sequence[object]) -> None:
    """Leave Ctrl-C to the parent, and end with it: a forked orphan would keep its lock on the database."""

    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    _jobs[:] = jobs
    gc.freeze()  # a collection would copy every page that it shares with the parent
    _keep_freed_memory()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
