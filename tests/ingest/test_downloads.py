"""Downloads by a pattern of addresses, from a server on this machine."""

import time

import pytest

from fireledger.core.periods import Period
from fireledger.ingest.files import find_files
from tests.ingest.download_server import JAN, data, file, get, only_error, publish, reply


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
    assert "matches no file on the server for 2024-05 to 2024-06" in only_error(get(site, start="2024-05", end=None))


def test_a_month_with_only_some_tiles_is_told(site, caplog):
    for name in ("x202405", "y202405", "x202406"):
        site.serve(f"/{name}.tif", file(data()))
    urls = [f"{site.url}/{tile}{{year}}{{month}}.tif" for tile in "xy"]
    assert get(site, url=urls, start="2024-05", end=None).not_published == [Period(2024, 6)]
    assert "has only some tiles for 2024-06" in caplog.text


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
