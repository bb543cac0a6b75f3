"""Faults of the server, the connection and the disk, and downloads that are killed or run at once."""

import os
import shutil
import signal
import ssl
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from email.utils import formatdate

import pytest

from fireledger.ingest.files import find_files
from tests.ingest.download_server import FEB, JAN, SECRET, Request, data, file, get, only_error, publish, reply
from tests.systems import not_windows


def trickle(start):
    def answer(request):
        request.wfile.write(start)
        while not request.server.closing.wait(0.01):
            request.wfile.write(b"x")

    return answer


FAULTS = {
    "cut short": (reply(data()[:50], Content_Length=104), "the reply is incomplete"),
    "chunks cut short": (
        reply(b"4\r\nII*\0\r\n", Content_Length=None, Transfer_Encoding="chunked"),
        "the reply is incomplete",
    ),
    "hung up": (lambda request: None, "cannot be reached"),
    "silent": (lambda request: request.server.closing.wait(), "too slow"),
    "trickling headers": (trickle(b"HTTP/1.1 200 OK\r\nX: "), "too slow"),
    "trickling body": (trickle(b"HTTP/1.1 200 OK\r\nContent-Length: 9999\r\n\r\n"), "too slow"),
    "empty": (reply(), "is empty"),
    "login page": (reply(b"\n<!DOCTYPE html><html><form>Log in"), "login form"),
    "message": (reply(b'{"error": "quota"}'), "instead of data"),
    "a part": (reply(data()[:50], 206), "HTTP 206"),
    "broken": (reply(status=500), "HTTP 500"),
    "forbidden": (reply(SECRET.encode(), 403), "refuses access"),
    "endless redirects": (reply(status=302, Location=f"/{JAN}?key={SECRET}"), "too many times"),
    "bad redirect": (reply(status=302, Location=f"nothing://ann:{SECRET}@localhost/"), "InvalidSchema"),
}


@pytest.mark.parametrize(("answer", "words"), FAULTS.values(), ids=FAULTS)
def test_a_fault_damages_nothing_stops_no_other_file_and_tells_no_secret(site, caplog, answer, words):
    keys = {"url": site.url + "/b_{year}-{month}.tif?key=" + SECRET, "recheck_days": 0, "retries": 0}
    site.serve(f"/{JAN}", file(data("old")), answer)
    publish(site, "2020-02")
    get(site, **keys)
    error = only_error(get(site, **keys, end="2020-02", timeout_s=0.3 if words == "too slow" else 20))
    assert error.startswith(f'dataset "burned": {JAN} cannot be fetched: ')
    assert words in error
    assert site.held() == {JAN: data("old"), FEB: data("2020-02")}
    assert SECRET not in error + caplog.text + site.written()


def test_a_slow_but_steady_download_may_outlast_the_time_out(site):
    def steady(request):
        reply(Content_Length=12_000)(request)
        for _ in range(12):
            request.wfile.write(bytes(1000))
            time.sleep(0.04)

    site.serve(f"/{JAN}", steady)
    assert get(site, timeout_s=0.3, retries=0).files


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_https_needs_a_trusted_certificate_and_keeps_its_connection(site, tmp_path, monkeypatch):
    make = "openssl req -x509 -newkey ed25519 -nodes -keyout key -out cert -subj /CN=test -addext"
    subprocess.run([*make.split(), "subjectAltName=IP:127.0.0.1"], cwd=tmp_path, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "cert", tmp_path / "key")
    site.finish_request = lambda socket, address: Request(context.wrap_socket(socket, True), address, site)
    site.handle_error = lambda *_: None
    monkeypatch.setattr(Request, "protocol_version", "HTTP/1.1")
    keys = {"url": site.url.replace("http", "https") + "/b_{year}-{month}.tif", "retries": 0}
    publish(site, "2020-01", "2020-02")
    assert "a secure connection to" in only_error(get(site, **keys))
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "cert"))
    assert len(get(site, **keys, end="2020-02").files) == 2
    assert len({request.client_address for request in site.requests}) == 1
    site.serve("/b_2020-03.tif", FAULTS["trickling body"][0])
    assert "too slow" in only_error(get(site, **keys, end="2020-03", timeout_s=0.3))


def test_retries_back_off_and_end(site):
    site.serve(f"/{JAN}", reply(status=503))
    assert "HTTP 503" in only_error(get(site))
    assert (site.waits, len(site.requests)) == ([2, 4, 8], 4)


def test_retry_after_is_honoured_up_to_a_cap(site):
    asked = (30, formatdate(time.time() + 60, usegmt=True), 9999, "soon")
    site.serve(f"/{JAN}", *(reply(status=429, Retry_After=after) for after in asked), file(data()))
    assert get(site, retries=4).files
    assert site.waits == [30, pytest.approx(58, abs=5), 120, 16]


@pytest.mark.parametrize(("status", "requests"), [(503, 3 * 4), (401, 3), (403, 12)])
def test_a_host_that_is_down_or_refuses_the_login_is_left_alone(site, status, requests):
    for month in range(1, 13):
        site.serve(f"/b_2020-{month:02}.tif", reply(status=status))
    assert "and 9 more cannot be fetched" in only_error(get(site, end=2020))
    assert len(site.requests) == requests


def test_a_failed_write_is_told(site):
    publish(site, "2020-01", "2020-02")
    (site.target / JAN).mkdir(parents=True)
    cause = "Permission denied" if os.name == "nt" else "Is a directory"
    assert f"cannot be written: {cause}" in only_error(get(site, end="2020-02"))
    assert site.held() == {FEB: data("2020-02")}
    assert "cannot be written" in only_error(get(site, folder=f"downloads/burned/{FEB}/inside"))


@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
@not_windows
def test_a_killed_run_leaves_nothing_to_ingest_and_the_next_clears_up(site):
    site.serve(f"/{JAN}", trickle(b"HTTP/1.1 200 OK\r\nContent-Length: 999999\r\n\r\n"), reply(status=500))
    if not (child := os.fork()):
        try:
            get(site)
        finally:
            os._exit(1)
    deadline = time.monotonic() + 20
    while not (site.target.exists() and site.held()) and time.monotonic() < deadline:
        time.sleep(0.01)
    os.kill(child, signal.SIGKILL)
    os.waitpid(child, 0)
    assert site.held()
    assert find_files(["downloads/burned/*"], site.folder) == []
    get(site)
    assert site.held() == {}


def test_two_runs_at_once_fetch_a_file_once(site):
    both_asking = threading.Barrier(2)

    def slow(request):
        with pytest.raises(threading.BrokenBarrierError):
            both_asking.wait(0.2)
        reply(data())(request)

    site.serve(f"/{JAN}", slow)
    with ThreadPoolExecutor() as pool:
        runs = list(pool.map(lambda _: get(site, retries=0), range(2)))
    assert sorted((len(run.files), run.errors) for run in runs) == [(0, []), (1, [])]
