"""Running jobs in processes of this machine, any of which may be killed at any moment.

Each has a pipe of its own. Those of a ProcessPoolExecutor share a queue, so that one killed with the queue's lock, or
with half of a result sent, can leave the command waiting for good.
"""

import ctypes
import gc
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.process import BaseProcess
from queue import SimpleQueue
from typing import TypeVar, cast

from fireledger.core.progress import log

if sys.platform == "win32":
    from multiprocessing.connection import PipeConnection as Connection
else:
    from multiprocessing.connection import Connection

J = TypeVar("J")
R = TypeVar("R")

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # of malloc.h


class _DeathError(Exception):
    """A worker's pipe ended before its answer did."""


class _InWorkerError(Exception):
    """The traceback of a job's error, as text."""


def run_here(
    processes: int, function: Callable[[J], R], jobs: Sequence[J], if_fatal: Callable[[J], R]
) -> Generator[tuple[J, R] | None, None, None]:
    """It yields None whenever it has handed out jobs."""
    waiting, alone = dict(enumerate(jobs)), 0
    while waiting:
        # After a death, the jobs that may have been running go one at a time, to find out whether one is to blame.
        numbers = list(waiting)[:1] if alone else list(waiting)
        try:
            with _pool(1 if alone else processes, function, jobs) as submit:
                futures = {submit(number): number for number in numbers}
                yield None
                for future in as_completed(futures):
                    result = future.result()
                    yield waiting.pop(futures.pop(future)), result
        except _DeathError:
            if not alone:
                log.warning("a worker process stopped unexpectedly; its job will be run again. No action is needed")
                alone = processes + 1
            else:
                job = waiting.pop(numbers[0])
                yield job, if_fatal(job)
        alone = max(alone - 1, 0)


def run_apart(function: Callable[[J], R], job: J, if_fatal: Callable[[J], R]) -> R:
    """Run one job in a process that has ended, with all its threads, when this returns or raises."""
    try:
        with _worker(function, [job]) as pipe:
            return cast(R, _ask(pipe, 0))
    except _DeathError:
        return if_fatal(job)


def _ask(pipe: Connection, number: int) -> object:
    try:
        pipe.send(number)
        answer = pipe.recv_bytes()
    except (EOFError, OSError):
        raise _DeathError from None
    result, trace = pickle.loads(answer)
    if trace:
        raise result from _InWorkerError(trace)
    return result


@contextmanager
def _pool(processes: int, function: Callable[[J], R], jobs: Sequence[J]) -> Iterator[Callable[[int], Future[R]]]:
    """It takes jobs by their numbers. On leaving, those under way are waited for and the rest are dropped."""
    idle: SimpleQueue[Connection] = SimpleQueue()

    def ask(number: int) -> R:
        pipe = idle.get()
        try:
            return cast(R, _ask(pipe, number))
        finally:
            idle.put(pipe)

    with ExitStack() as stack:
        for _ in range(processes):
            idle.put(stack.enter_context(_worker(function, jobs)))
        threads = ThreadPoolExecutor(processes)
        stack.callback(threads.shutdown, cancel_futures=True)
        yield lambda number: threads.submit(ask, number)


@contextmanager
def _worker(function: Callable[[J], R], jobs: Sequence[J]) -> Iterator[Connection]:
    """A fork inherits all the jobs, so that what they share is not pickled with each."""
    if sys.platform == "linux":
        context = multiprocessing.get_context("fork")
    else:
        context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs, os.getpid(), function, jobs))
    with ours:
        with theirs:  # held by the worker alone, it ends when the worker does
            process.start()
        try:
            yield ours
            with suppress(OSError):
                ours.send(None)
            process.join()
        finally:
            process.kill()
            process.join()


def _serve(pipe: Connection, parent: int, function: Callable[[J], R], jobs: Sequence[J]) -> None:
    _prepare(parent)
    with suppress(EOFError, OSError):  # the parent is gone
        for number in iter(pipe.recv, None):
            try:
                answer = pickle.dumps((function(jobs[number]), ""))
            except BaseException as error:
                answer = pickle.dumps((error, traceback.format_exc()))
            pipe.send_bytes(answer)


def _prepare(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end with it: a forked orphan would keep its lock on the database."""

    def end_with_parent() -> None:
        if sys.platform == "win32":  # there, a process keeps the number of a dead parent
            cast(BaseProcess, multiprocessing.parent_process()).join()
        else:
            while os.getppid() == parent:
                time.sleep(0.2)
        os._exit(1)

    gc.freeze()  # a collection would copy every page that it shares with the parent
    _keep_freed_memory()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()


def _keep_freed_memory() -> None:
    """glibc hands large arrays back to the system, and faulting them in again can take a third of a job's time."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_MMAP_THRESHOLD, 32 << 20)
        mallopt(_M_TRIM_THRESHOLD, 128 << 20)
