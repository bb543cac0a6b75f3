"""Local workers: each job's result arrives once, whenever a worker dies."""

import functools
import multiprocessing
import os
import signal
import threading
import time
import traceback
from multiprocessing.connection import Connection

import psutil
import pytest

from fireledger.core.errors import FireledgerError, InputError
from fireledger.core.workers import Workers


def in_time(test):
    """Run a test in a fork, so that one that hangs fails."""

    @functools.wraps(test)
    def forked(**given):
        (process := multiprocessing.get_context("fork").Process(target=test, kwargs=given)).start()
        process.join(60)
        status = process.exitcode
        process.kill()
        assert status == 0, "it hangs" if status is None else "see its stderr"

    return forked


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def results(function, jobs, **options):
    return sorted(Workers(2).run(function, jobs, "test", **options))


def pid_after(seconds):
    time.sleep(seconds)
    return os.getpid()


@in_time
def test_an_idle_worker_dies_as_the_last_job_ends():
    for _ in range(3):
        pids = []
        for _, pid in Workers(2).run(pid_after, [0.05, 0.2], "test"):
            pids.append(pid)
            if len(pids) == 2:
                os.kill(pids[0], signal.SIGKILL)
        assert len(pids) == 2
        assert not psutil.Process().children()


def dies_once_while_it_answers(mark):
    def half(pipe, data):
        os.write(pipe.fileno(), data[: len(data) // 2])
        die()

    if not mark.exists():
        mark.touch()
        Connection._send = half
    return mark.name * 100


@in_time
def test_a_worker_dies_with_half_of_its_result_sent(tmp_path):
    marks = [tmp_path / name for name in "abcd"]
    for mark in marks[1:]:
        mark.touch()
    assert results(dies_once_while_it_answers, marks) == [(mark, mark.name * 100) for mark in marks]


def square_but_dies_of_seven(number):
    return die() if number == 7 else number**2


@in_time
def test_only_the_job_that_kills_its_worker_is_given_up():
    expected = [(number, -1 if number == 7 else number * number) for number in range(20)]
    assert results(square_but_dies_of_seven, range(20), if_fatal=lambda _: -1) == expected
    with pytest.raises(FireledgerError, match="each time that it ran the same job"):
        results(square_but_dies_of_seven, range(20))


def fails(job):
    if job == "result":
        return threading.Lock()
    raise {"input": InputError("it is wrong.", "Mend it."), "pipe": BrokenPipeError(), "end": EOFError()}[job]


@pytest.mark.parametrize(
    ("job", "error"), [("input", InputError), ("pipe", BrokenPipeError), ("end", EOFError), ("result", TypeError)]
)
@in_time
def test_an_error_is_not_taken_for_a_death(job, error):
    with pytest.raises(error) as raised:
        results(fails, [job, job])
    assert job == "result" or "in fails" in "".join(traceback.format_exception(raised.value))
    assert not psutil.Process().children()


def leaves_a_mark(mark):
    time.sleep(0.05)
    mark.touch()


@in_time
def test_they_work_while_the_caller_does_not_wait_and_stop_when_it_leaves(tmp_path):
    marks = [tmp_path / str(number) for number in range(1000)]
    with Workers(2).running(leaves_a_mark, marks, "test"):
        while not marks[5].exists():
            time.sleep(0.01)
    assert not marks[-1].exists()
    assert not psutil.Process().children()
