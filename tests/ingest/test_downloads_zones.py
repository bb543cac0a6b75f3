"""Zones from a stand-in for geoBoundaries."""

import pytest

from fireledger.core.errors import InputError
from fireledger.ingest.downloads import fetch
from fireledger.ingest.downloads.services import mirror
from fireledger.ingest.files import find_files
from fireledger.ingest.settings.zones import ZoneSet
from tests.ingest.download_server import only_error, reply
from tests.stand_in import serve_boundary

BODY, API = b'{"type": "FeatureCollection"}', "/api/current/gbOpen/ZMB/ADM1/"


def zones(**keys):
    return ZoneSet.parse({"download": {"geoboundaries": "Zambia"} | keys}, "zones.provinces")


def get(site, dry_run=False, **keys):
    site.requests.clear()
    return fetch("zones.provinces", zones(**keys).download, site.folder, None, dry_run=dry_run)


def test_the_provinces_are_fetched_once_and_credited(site):
    serve_boundary(site, "ZMB", "ADM1", BODY, boundarySource="OpenStreetMap", boundaryLicense="ODbL 1.0")
    paths = ["downloads/zones.provinces/geoBoundaries-ZMB-ADM1.geojson"]
    assert (get(site, dry_run=True).files, site.folder.exists()) == (paths, False)
    assert get(site).files == find_files(zones().patterns, site.folder) == paths
    assert (get(site).files, site.requests) == ([], [])
    assert (zones().country, zones().name_column) == ("ZMB", "shapeName")
    credit = zones().credit(site.folder)
    assert credit.startswith("geoBoundaries, www.geoboundaries.org")
    assert credit.endswith("ZMB-ADM1-0, source: OpenStreetMap; year: 2020; licence: ODbL 1.0. Not an official border")


@pytest.mark.parametrize("answer", [reply(status=404), reply(b"[]")])
def test_a_country_without_provinces_is_one_zone_unless_the_level_is_stated(site, caplog, answer):
    site.serve(API, answer)
    assert "has no ADM1 or ADM0 of ZMB" in only_error(get(site))
    serve_boundary(site, "ZMB", "ADM0", BODY)
    assert 'zones "provinces": geoBoundaries has no ADM1 of ZMB' in only_error(get(site, level=1))
    assert get(site).files == find_files(zones().patterns, site.folder) != []
    assert "has no provinces for ZMB" in caplog.text


@pytest.mark.parametrize(
    ("answer", "words"),
    [(reply(status=503), "HTTP 503"), (reply(b"<html>"), "cannot be read"), (reply(b"3"), "a different boundary")],
)
def test_a_failure_is_not_taken_for_a_lack_of_provinces(site, answer, words):
    serve_boundary(site, "ZMB", "ADM0", BODY)
    site.serve(API, answer)
    assert words in only_error(get(site))
    assert find_files(zones().patterns, site.folder) == []


@pytest.mark.parametrize(
    ("body", "changes", "words"),
    [
        (b"version https://git-lfs\nsize 7966720\n", {}, "instead of data"),
        (BODY, {"boundaryISO": "GMB"}, "a different boundary"),
        (BODY, {"gjDownloadURL": None}, "no HTTPS link"),
    ],
)
def test_what_is_not_the_boundary_is_not_kept(site, body, changes, words):
    serve_boundary(site, "ZMB", "ADM1", body, **changes)
    assert words in only_error(get(site))
    assert find_files(zones().patterns, site.folder) == []


def test_mistakes_in_the_keys():
    with pytest.raises(InputError, match=r'Did you mean "Zambia"\?$'):
        zones(geoboundaries="Zambija")
    with pytest.raises(InputError, match="both a file and a download"):
        ZoneSet.parse({"file": "a.gpkg", "download": {"geoboundaries": "ZMB"}}, "zones.provinces")


def test_no_test_reaches_the_live_services_by_default():
    with pytest.raises(InputError, match="FIRELEDGER_MIRROR is not a web address"):
        mirror()
