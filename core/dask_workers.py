"""Running jobs on dask.distributed. The workers read the files and talk to PostGIS themselves."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from functools import cache
from typing import Any, TypeVar

from fireledger.core import __version__
from fireledger.core.errors import FireledgerError

J = TypeVar("J")
R = TypeVar("R")

_SECONDS_TO_WAIT = 60
_one_at_a_time = threading.Lock()


def run_on_cluster(
    scheduler: str, function: Callable[[J], R], jobs: Sequence[J], if_fatal: Callable[[J], R]
) -> Iterator[tuple[J, R]]:
    client = _client(scheduler)
    import distributed

    wait: Any = distributed.wait
    # A job goes inside a closure, so that Dask neither takes it apart nor shows it in a log.
    futures = {client.submit(_task(function, job), pure=False): job for job in jobs}
    try:
        while futures:
            try:
                with client.as_current():
                    done = wait(list(futures), _SECONDS_TO_WAIT, return_when="FIRST_COMPLETED").done
            except TimeoutError:
                done = ()
                _check_workers(client, scheduler)
            for future in done:
                job = futures.pop(future)
                try:
                    yield job, future.result()
                except distributed.KilledWorker:
                    yield job, if_fatal(job)
    except (CancelledError, distributed.comm.core.CommClosedError) as error:
        _client.cache_clear()
        raise FireledgerError(
            f"the connection to the scheduler at {scheduler} was lost. The finished work is saved.",
            "Start the scheduler, and run the command again.",
        ) from error
    finally:
        if futures and client.status == "running":
            client.cancel(list(futures))


def _task(function: Callable[[J], R], job: J) -> Callable[[], R]:
    version = __version__

    def fireledger_job() -> R:
        return _run_alone(version, function, job)

    return fireledger_job


def _run_alone(version: str, function: Callable[[J], R], job: J) -> R:
    if version != __version__:
        raise FireledgerError(
            f"a worker has Fireledger {__version__}, not {version}.", "Install the same version on every machine."
        )
    with _one_at_a_time:  # the HDF libraries are not safe in threads
        return function(job)


@cache
def _client(scheduler: str) -> Any:
    try:
        import distributed
    except ImportError as error:
        raise FireledgerError("--scheduler needs Dask.", 'Install the extra "dask": pip install ".[dask]"') from error
    try:
        client = distributed.Client(scheduler, timeout=10, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise FireledgerError(
            f"no Dask scheduler answers at {scheduler}.",
            "Start one with: dask scheduler. Give its address as tcp://HOST:PORT.",
        ) from error
    _check_workers(client, scheduler)
    return client


def _check_workers(client: Any, scheduler: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_SECONDS_TO_WAIT)
    except TimeoutError as error:
        raise FireledgerError(
            f"the scheduler at {scheduler} has no workers.", f"Start some: dask worker {scheduler}"
        ) from error
