"""Downloads by a pattern of addresses, from a server on this machine."""

import base64
import gzip
import hashlib
import os
import shutil
import signal
import ssl
import subprocess
import sys
import threading
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from email.utils import formatdate

import netCDF4
import numpy as np
import pytest

from fireledger.cli.demo.formats import write_geotiff, write_modis_hdf
from fireledger.core.errors import InputError
from fireledger.core.periods import Period
from fireledger.ingest.downloads.settings import Download
from fireledger.ingest.files import find_files
from tests.ingest.download_server import SECRET, Request, behind, data, file, only_error, reply, running_site
from tests.systems import not_windows

JAN, FEB = "b_2020-01.tif", "b_2020-02.tif"
BASIC = "Basic " + base64.b64encode(f"ann:{SECRET}".encode()).decode()


@pytest.fixture
def site(tmp_path, monkeypatch, caplog):
    with running_site(tmp_path, monkeypatch, caplog) as site:
        yield site


def get(site, dry_run=False, **keys):
    """Fetch January 2020, unless the keys say otherwise."""
    keys = {"url": site.url + "/b_{year}-{month}.tif", "start": "2020-01", "end": "2020-01"} | keys
    return site.fetch(keys, dry_run=dry_run)


def publish(site, *months):
    for month in months:
        site.serve(f"/b_{month}.tif", file(data(month)))


def test_each_month_of_each_tile_is_fetched_once(site):
    names = [f"{tile}.A2020{doy}.hdf" for tile in "xy" for doy in ("032", "061")]
    for name, month in zip(names, ["02", "03"] * 2, strict=True):
        site.serve(f"/{month}/{name}", file(data(name)))
    keys = {"url": [f"{site.url}/{{month}}/{tile}.A{{year}}{{doy}}.hdf" for tile in "xy"]}
    fetched = get(site, **keys, start="2020-02", end="2020-03")
    assert (fetched.files, fetched.errors) == ([f"downloads/burned/{name}" for name in names], [])
    assert site.held() == {name: data(name) for name in names}
    assert find_files(["downloads/**/*"], site.folder) == fetched.files
    assert (get(site, **keys, start="2020-02", end="2020-03").files, site.requests) == ([], [])


def test_a_pattern_without_month_is_yearly_and_may_come_two_years_late(site):
    site.serve("/2021/cover.tif", file(data()))
    keys = {"url": site.url + "/{year}/cover.tif", "file_name": "cover_{year}.tif", "folder": "maps"}
    fetched = get(site, **keys, start=2021, end=None)
    assert (fetched.files, fetched.errors) == (["maps/cover_2021.tif"], [])
    assert fetched.not_published == [Period(2022), Period(2023), Period(2024)]


def test_a_recent_month_is_awaited_and_an_old_gap_is_an_error(site):
    publish(site, "2023-10", "2024-01", "2024-02", "2024-03", "2024-04")
    fetched = get(site, start="2023-10", end=2030)
    assert len(fetched.files) == 5
    assert fetched.not_published == [Period(2023, 12), Period(2024, 5), Period(2024, 6)]
    assert "does not have b_{year}-{month}.tif for 2023-11." in only_error(fetched)
    assert not get(site, start="2023-10", end=None, known_gaps="2023-11").errors
    assert not get(site, start="2023-10", end=None, delay_months=7).errors


def test_a_pattern_that_matches_nothing_is_an_error_even_for_recent_months(site):
    assert "matches no file for 2024-05 to 2024-06" in only_error(get(site, start="2024-05", end=None))


def test_a_month_with_only_some_tiles_is_told(site, caplog):
    for name in ("x202405", "y202405", "x202406"):
        site.serve(f"/{name}.tif", file(data()))
    urls = [f"{site.url}/{tile}{{year}}{{month}}.tif" for tile in "xy"]
    assert get(site, url=urls, start="2024-05", end=None).not_published == [Period(2024, 6)]
    assert "only some tiles are published for 2024-06" in caplog.text


def test_a_dry_run_writes_nothing(site):
    publish(site, "2020-01")
    assert get(site, dry_run=True).files == [f"downloads/burned/{JAN}"]
    assert not site.folder.exists()


def test_a_reissue_is_found_at_once_if_recent_and_otherwise_at_an_interval(site, monkeypatch):
    keys = {"start": "2023-11", "end": "2023-12"}
    publish(site, "2023-11", "2023-12")
    get(site, **keys)
    assert not get(site, **keys).files
    assert [bool(request.headers["If-None-Match"]) for request in site.requests] == [True]
    for month in ("11", "12"):
        site.serve(f"/b_2023-{month}.tif", file(data("new")))
    assert get(site, **keys).files == ["downloads/burned/b_2023-12.tif"]
    later = time.time() + 31 * 86_400
    monkeypatch.setattr(time, "time", lambda: later)
    assert get(site, **keys).files == ["downloads/burned/b_2023-11.tif"]
    assert set(site.held().values()) == {data("new")}


def test_the_same_bytes_again_leave_the_file_untouched(site):
    site.serve(f"/{JAN}", reply(data(), Last_Modified="Wed, 01 Apr 2020 00:00:00 GMT"))
    get(site)
    before = (site.target / JAN).stat()
    assert not get(site, recheck_days=0).files
    assert site.requests[0].headers["If-Modified-Since"] == "Wed, 01 Apr 2020 00:00:00 GMT"
    assert (site.target / JAN).stat().st_ino == before.st_ino


@pytest.mark.parametrize("damaged", [JAN, f".fireledger/{JAN}.json"])
def test_a_damaged_file_or_record_is_made_good(site, damaged):
    publish(site, "2020-01")
    get(site)
    whole = (site.target / damaged).read_bytes()
    (site.target / damaged).write_bytes(whole[:9])
    assert not get(site).errors
    assert (site.target / damaged).read_bytes()[:50] == whole[:50]


def test_another_address_for_the_same_name_is_fetched(site):
    publish(site, "2020-01")
    get(site)
    site.serve(f"/v2/{JAN}", file(data("v2")))
    get(site, url=site.url + "/v2/b_{year}-{month}.tif")
    assert site.held() == {JAN: data("v2")}


def test_a_withdrawn_file_is_kept(site):
    site.serve(f"/{JAN}", file(data()), reply(status=404))
    get(site)
    assert not get(site, recheck_days=0).errors
    assert site.held() == {JAN: data()}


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


def test_a_login_page_is_no_table(site):
    site.serve("/2020.csv", reply(b"<!-- sso -->\n<html lang='en'>"), reply(b"a,b\n1,2\n", Content_Type="text/html"))
    assert "login form" in only_error(get(site, url=site.url + "/{year}.csv"))
    assert get(site, url=site.url + "/{year}.csv").files


@pytest.mark.parametrize("length", [104, None])
def test_a_download_cut_short_is_tried_again_even_if_no_length_is_stated(site, length):
    site.serve(f"/{JAN}", reply(data()[:50], Content_Length=length), reply(data(), Content_Length=length))
    assert not get(site).errors
    assert site.held() == {JAN: data()}


def in_format(suffix, seed, folder):
    """The bytes of a small file with random values."""
    values, path = np.random.default_rng(seed).integers(0, 366, (60, 60), "int16"), folder / f"{seed}{suffix}"
    if suffix == ".tif":
        write_geotiff(path, values, "EPSG:4326", (20, -15), 0.01)
    elif suffix == ".hdf":
        write_modis_hdf(path, {"Burn Date": values}, (0, 0), 500, {})
    elif suffix == ".nc":
        with netCDF4.Dataset(path, "w") as grid:
            grid.createVariable("day", "i2", [grid.createDimension(axis, 60) for axis in "yx"])[:] = values
    elif suffix == ".zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("days", values.tobytes())
    else:
        path.write_bytes(gzip.compress(values.tobytes()))
    return path.read_bytes()


@pytest.mark.parametrize("suffix", [".tif", ".hdf", ".nc", ".zip", ".gz"])
def test_a_reissue_that_is_cut_short_replaces_nothing_though_its_length_is_stated(site, tmp_path, suffix):
    old, new = (in_format(suffix, seed, tmp_path) for seed in (0, 1))
    keys = {"url": f"{site.url}/{{year}}{suffix}", "recheck_days": 0, "retries": 0}
    site.serve(f"/2020{suffix}", file(old), file(new[: len(new) * 2 // 3]), file(new))
    get(site, **keys)
    assert "seems incomplete" in only_error(get(site, **keys))
    assert site.held() == {f"2020{suffix}": old}
    assert not get(site, **keys).errors
    assert site.held() == {f"2020{suffix}": new}


@pytest.mark.parametrize(
    ("new", "headers", "is_taken"),
    [
        (b"ha\n10\n2", {}, False),
        (b"ha\n11\n", {"Content_Length": None}, False),  # cut at the same place each time
        (b"ha\n10\n", {}, True),
        (b"ha\n11\n20\n30\n", {"Content_Length": None}, True),
    ],
)
def test_a_table_is_replaced_by_a_shorter_one_only_if_that_seems_whole(site, new, headers, is_taken):
    old, keys = b"ha\n10\n20\n", {"url": site.url + "/{year}.csv", "recheck_days": 0}
    site.serve("/2020.csv", file(old), reply(new, **headers))
    get(site, **keys)
    assert bool(get(site, **keys).errors) != is_taken
    assert site.held() == {"2020.csv": new if is_taken else old}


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


SHA256, MD5 = hashlib.sha256(data()).hexdigest(), hashlib.md5(data()).hexdigest()


@pytest.mark.parametrize(
    "text", [SHA256.upper() + "\n", f"{'0' * 32}  x{JAN}\n{MD5} *./{JAN}\n", f"SHA256 ({JAN}) = {SHA256}\r\n"]
)
def test_only_a_file_with_its_checksum_is_kept(site, text):
    site.serve(f"/{JAN}.sum", reply(text.encode()))
    site.serve(f"/{JAN}", file(data("b")), file(data("b")), file(data()))
    assert "does not match the published" in only_error(get(site, checksum_url="{name}.sum", retries=0))
    assert site.held() == {}
    assert not get(site, checksum_url="{name}.sum").errors
    assert site.held() == {JAN: data()}


@pytest.mark.parametrize("answer", [reply(status=404), reply(f"{SHA256}  {FEB}".encode()), reply()])
def test_a_file_without_its_checksum_is_refused(site, answer):
    site.serve(f"/{JAN}", file(data()))
    site.serve("/2020/SUMS", answer)
    assert "checksum_url" in only_error(get(site, checksum_url=site.url + "/{year}/SUMS"))
    assert site.held() == {}


@pytest.mark.parametrize(
    ("keys", "authorization"),
    [
        ({}, BASIC),
        ({"username_env": "WHO", "password_env": "WORD"}, BASIC),
        ({"token_env": "WORD"}, f"Bearer {SECRET}"),
    ],
)
def test_a_login_goes_to_its_own_host_alone(site, monkeypatch, keys, authorization):
    site.netrc.write_text(f"machine 127.0.0.1 login ann password {'other' if keys else SECRET}\n")
    monkeypatch.setenv("WHO", "ann")
    monkeypatch.setenv("WORD", SECRET)
    site.serve(f"/{JAN}", behind(authorization, reply(status=302, Location=f"{site.other_url}/signed")))
    site.serve("/signed", behind(None, reply(data(), Content_Disposition='attachment; filename="../out.tif"')))
    assert not get(site, **keys).errors
    assert site.held() == {JAN: data()}


def test_an_unset_or_broken_token_is_told_but_not_quoted(site, monkeypatch):
    assert "FIRE_TOKEN is not set" in only_error(get(site, token_env="FIRE_TOKEN"))
    monkeypatch.setenv("FIRE_TOKEN", f"{SECRET}\nmore")
    assert SECRET not in only_error(get(site, token_env="FIRE_TOKEN"))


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


URL = "https://localhost/b_{year}{month}.tif?key=" + SECRET


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"url": []}, "either url or earthdata"),
        ({"earthdata": "MCD64A1"}, "either url or earthdata"),
        ({"url": [], "earthdata": "MCD64A1"}, "no version"),
        ({"version": "061"}, "cannot be used with url"),
        ({"end": "2019-12"}, "before it starts"),
        ({"start": "May"}, "Write a year or a month"),
        ({"url": URL.replace("https", "ftp")}, "not a web address"),
        ({"url": URL.replace("//", f"//ann:{SECRET}@")}, "a login in its url"),
        ({"url": URL.replace("localhost", f"ann:{SECRET}/@localhost")}, "invalid host or port"),
        ({"url": URL.replace("month", "day")}, "Use only {doy}, {month}, {year}"),
        ({"url": URL.replace("{year}", "")}, "without {year}"),
        ({"url": "https://localhost/{month}/b_{year}.tif"}, "the same date fields as their url"),
        ({"url": [URL, URL.replace("/b_", "/other/b_")]}, "a different name"),
        ({"file_name": "../b_{year}{month}.tif"}, "a valid file name"),
        ({"username_env": "WHO"}, "conflicting login settings"),
        ({"token_env": SECRET}, "not the name of an environment variable"),
    ],
)
def test_mistakes_in_the_keys(keys, words):
    with pytest.raises(InputError) as raised:
        Download.parse({"url": URL, "start": 2020} | keys, "download")
    assert words in str(raised.value)
    assert SECRET not in str(raised.value)


def test_an_address_is_neither_printed_nor_dumped():
    download = Download.parse({"url": URL, "checksum_url": URL, "start": 2020}, "download")
    assert SECRET not in repr(download) + download.model_dump_json()


def test_the_settings_import_no_heavy_library():
    code = "import sys, fireledger.ingest.downloads.settings; print({'requests', 'numpy'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
