"""Downloads that break off and go on, and those that run side by side."""

import hashlib
import os
import random
import signal
import threading
import time

import pytest

from tests.ingest.download_server import data, file, only_error, reply
from tests.systems import not_windows

NAME, CUT = "2020.tif", 2**17
OLD, NEW = (b"II*\0" + random.Random(seed).randbytes(300_000) for seed in (0, 1))


def get(site, **keys):
    return site.fetch({"url": site.url + "/{year}.tif", "start": 2020, "end": 2020, "retries": 0} | keys)


def ranges(site):
    return [request.headers["Range"] for request in site.requests if request.route == f"/{NAME}"]


def with_checksum(site, body):
    site.serve("/sum", reply(hashlib.md5(body).hexdigest().encode()))
    return {"checksum_url": "sum"}


def test_each_try_goes_on_from_the_bytes_that_came(site):
    site.serve(f"/{NAME}", file(OLD, CUT))
    assert not get(site, retries=2).errors
    assert ranges(site) == [None, f"bytes={CUT}-", f"bytes={2 * CUT}-"]
    assert site.requests[1].headers["If-Range"] == f'"{hashlib.md5(OLD).hexdigest()}"'
    assert site.held() == {NAME: OLD}


@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
@not_windows
def test_a_killed_download_goes_on_and_a_refused_login_does_not_cost_it(site):
    def stall(request):
        file(OLD, CUT)(request)
        request.server.closing.wait()

    site.serve(f"/{NAME}", stall, reply(status=401), file(OLD))
    if not (child := os.fork()):
        try:
            get(site)
        finally:
            os._exit(1)
    deadline = time.monotonic() + 20
    while not (site.target.exists() and OLD[:CUT] in site.held().values()) and time.monotonic() < deadline:
        time.sleep(0.01)
    os.kill(child, signal.SIGKILL)
    os.waitpid(child, 0)
    assert "refuses access" in only_error(get(site))
    assert (get(site).errors, ranges(site), site.held()) == ([], [f"bytes={CUT}-"], {NAME: OLD})


def test_a_checksum_serves_in_place_of_an_etag(site):
    site.serve(f"/{NAME}", file(OLD, CUT, ETag=None), file(OLD, ETag=None))
    assert "the reply is incomplete" in only_error(get(site, **with_checksum(site, OLD)))
    assert not get(site, **with_checksum(site, OLD)).errors
    assert (ranges(site), site.held()) == ([f"bytes={CUT}-"], {NAME: OLD})


DATED = {"ETag": None, "Last_Modified": "Wed, 01 Apr 2020 00:00:00 GMT"}
REISSUES = {
    "another ETag": ({}, {}, False),
    "If-Range ignored": ({}, {"heeds_if_range": False}, False),
    "If-Range ignored and no ETag": ({}, {"heeds_if_range": False, "ETag": None}, False),
    "the same weak ETag": ({"ETag": 'W/"1"'}, {"ETag": 'W/"1"'}, False),
    "the same date": (DATED, DATED, False),
    "only the checksum tells": (DATED, DATED, True),
    "an ETag that lies": ({"ETag": '"1"'}, {"ETag": '"1"'}, True),
}


@pytest.mark.parametrize(("before", "after", "has_checksum"), REISSUES.values(), ids=REISSUES)
@pytest.mark.parametrize("new", [NEW, NEW[:1000]], ids=["as long", "shorter"])
def test_two_versions_are_never_joined(site, before, after, has_checksum, new):
    site.serve(f"/{NAME}", file(OLD, CUT, **before), file(new, **after))
    keys = with_checksum(site, new) if has_checksum else {}
    assert get(site, **keys).errors
    assert not get(site, **keys).errors
    assert site.held() == {NAME: new}


def test_a_range_other_than_was_asked_for_is_not_taken(site):
    other = reply(OLD[: len(OLD) - CUT], 206, ETag='"1"', Content_Range=f"bytes 0-{len(OLD) - CUT - 1}/{len(OLD)}")
    site.serve(f"/{NAME}", file(OLD, CUT, ETag='"1"'), other, file(OLD))
    assert (get(site, retries=1).errors, site.held()) == ([], {NAME: OLD})


def test_a_part_from_another_address_is_not_continued(site):
    site.serve(f"/{NAME}", file(OLD, CUT, ETag='"1"'))
    site.serve(f"/v2/{NAME}", file(NEW, ETag='"1"'))
    get(site)
    assert (get(site, url=site.url + "/v2/{year}.tif").errors, site.held()) == ([], {NAME: NEW})


def test_files_come_a_few_at_a_time(site):
    three, running, counts = threading.Barrier(3), set(), []

    def together(request):
        running.add(request)
        three.wait(10)
        counts.append(len(running))
        three.wait(10)
        running.remove(request)
        file(data(request.route))(request)

    names = [f"{year}.tif" for year in range(2010, 2017)]
    for name in names:
        site.serve(f"/{name}", file(data(f"/{name}")) if name == names[0] else together)
    fetched = get(site, start=2010, end=2016, parallel=3)
    assert (fetched.files, counts) == ([f"downloads/burned/{name}" for name in names], [3] * 6)
    assert site.held() == {name: data(f"/{name}") for name in names}


def test_a_host_that_goes_down_midway_is_left_alone(site):
    site.serve("/1950.tif", file(data()))
    for year in range(1951, 2021):
        site.serve(f"/{year}.tif", reply(status=503))
    assert "and 67 more cannot be fetched" in only_error(get(site, start=1950))
    assert len(site.requests) <= 1 + 3 + 3  # the first, three failures, and those that were under way
