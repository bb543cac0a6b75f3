"""Earthdata through the real earthaccess and python-cmr, against a stand-in for NASA's servers on this machine."""

import base64
import hashlib
import json
import sys
from dataclasses import replace

import pytest

from fireledger.core.periods import Period
from tests.ingest.download_server import SECRET, behind, data, file, only_error, reply, running_site

earthaccess = pytest.importorskip("earthaccess")

TWO_TILES = [(24, -16, 33, -12)]
SEARCH, LOGIN, TOKEN = "/search/granules.umm_json", "/api/users/find_or_create_token", f"token-{SECRET}"


@pytest.fixture
def site(tmp_path, monkeypatch, caplog):
    """The login has the host 127.0.0.1, and the catalogue and the files have localhost."""
    with running_site(tmp_path, monkeypatch, caplog) as site:
        system = replace(earthaccess.PROD, cmr_base_url=f"{site.other_url}/search/", edl_hostname="127.0.0.1")
        set_system = earthaccess.Auth._set_earthdata_system

        def set_local_system(auth, _):
            set_system(auth, system)
            auth.EDL_FIND_OR_CREATE_TOKEN_URL = site.url + LOGIN  # earthaccess would insist on HTTPS and port 443

        monkeypatch.setattr(earthaccess, "PROD", system)
        monkeypatch.setattr(earthaccess.Auth, "_set_earthdata_system", set_local_system)
        monkeypatch.setenv("EARTHDATA_TOKEN", TOKEN)
        monkeypatch.delenv("FIRELEDGER_MIRROR")
        site.granules = []
        site.serve(SEARCH, catalogue)
        token = reply(json.dumps({"access_token": TOKEN, "expiration_date": "1/1/2099"}).encode())
        site.serve(LOGIN, behind("Basic " + base64.b64encode(f"ann:{SECRET}".encode()).decode(), token))
        yield site


def catalogue(request, most=None):
    granules, start = request.server.granules, int(request.headers["CMR-Search-After"] or 0)
    page = granules[:most][start : start + min(int(request.query["page_size"][0]), 2000)]
    reply(json.dumps({"items": page}).encode(), CMR_Hits=len(granules), CMR_Search_After=start + len(page))(request)


def publish(site, month="2020-01", tile="h20v10", made=1, body=None, end=None, link=None, **description):
    """List a granule and serve its file. Returns the file's name."""
    name, body = f"MCD64A1.{month}.{tile}.061.{made}.hdf", body or data()
    checksum = {"Algorithm": "SHA-256", "Value": hashlib.sha256(body).hexdigest()}
    description = {"Name": "Not provided", "SizeInBytes": len(body), "Checksum": checksum} | description
    span = {"BeginningDateTime": f"{month}-01T00:00:00.000Z", "EndingDateTime": end or f"{month}-28T23:59:59.000Z"}
    links = {"GET DATA": link or f"{site.other_url}/{name}", "GET RELATED VISUALIZATION": f"{site.other_url}/b.jpg"}
    umm = {
        "GranuleUR": name.removesuffix(".hdf"),
        "TemporalExtent": {"RangeDateTime": span},
        "RelatedUrls": [{"Type": kind, "URL": url} for kind, url in links.items()],
        "DataGranule": {"ArchiveAndDistributionInformation": [{k: v for k, v in description.items() if v}]},
    }
    site.granules.append({"meta": {"concept-id": f"G-{name}", "revision-id": 1}, "umm": umm})
    site.serve(f"/{name}", behind(f"Bearer {TOKEN}", file(body)))
    return name


def get(site, extent=TWO_TILES, dry_run=False, **keys):
    keys = {"earthdata": "MCD64A1", "version": "061", "start": "2020-01", "end": "2020-01"} | keys
    return site.fetch(keys, extent, dry_run)


def use_password(monkeypatch):
    monkeypatch.delenv("EARTHDATA_TOKEN")
    monkeypatch.setenv("EARTHDATA_USERNAME", "ann")
    monkeypatch.setenv("EARTHDATA_PASSWORD", SECRET)


@pytest.mark.filterwarnings("error::FutureWarning")
def test_granules_are_found_by_product_period_and_extent(site):
    names = [publish(site, "2020-01"), publish(site, "2020-02")]
    publish(site, "2019-12", end="2020-01-01T00:00:00.000Z")
    assert not get(site, end="2020-02").errors
    assert site.held() == dict.fromkeys(names, data())
    assert site.requests[0].query == {
        "short_name": ["MCD64A1"],
        "version": ["061"],
        "temporal[]": ["2020-01-01T00:00:00Z,2020-02-29T23:59:59Z"],
        "readable_granule_name[]": ["MCD64A1.*.h20v10.*", "MCD64A1.*.h21v10.*"],
        "options[readable_granule_name][pattern]": ["true"],
        "page_size": ["0"],
    }


@pytest.mark.parametrize("product", ["MOD44B", "MCD12Q1", "MOD13Q1", "MOD15A2H", "VNP64A1"])
def test_products_on_the_modis_grid_are_searched_by_tile(site, product):
    get(site, earthdata=product)
    query = site.requests[0].query
    assert query["readable_granule_name[]"] == [f"{product}.*.h20v10.*", f"{product}.*.h21v10.*"]
    assert "bounding_box" not in query


def test_only_the_tiles_of_the_zones_are_fetched_and_one_that_does_not_exist_is_no_error(site, caplog):
    """As much land on each side of the antimeridian. At 16 to 17 S, a degree of longitude is 0.96 of the grid's."""
    name = publish(site, tile="h35v10")
    publish(site, tile="h34v10")
    fetched = get(site, [(179, -17, 180, -16), (-180, -17, -179, -16)])
    assert (fetched.errors, list(site.held())) == ([], [name])
    assert "has no tile h00v10, which covers 50.0% of the area of the zones" in caplog.text


def test_a_span_that_is_all_here_needs_no_catalogue(site, caplog):
    name, hang_up = publish(site), lambda request: None
    get(site), get(site, end=None, folder="open")
    site.serve(SEARCH, hang_up)
    assert (get(site).errors, site.waits) == ([], [])
    assert "not checked for new or reissued files, because localhost cannot be reached" in caplog.text
    for changed in ({"end": "2020-02"}, {"extent": [(0, 0, 1, 1)]}, {"end": None, "folder": "open"}):
        assert "cannot be reached" in only_error(get(site, **changed))
    (site.target / name).unlink()
    assert "cannot be reached" in only_error(get(site))


def test_a_gap_stays_an_error_without_the_catalogue(site):
    publish(site)
    get(site, end="2020-02")
    site.serve(SEARCH, reply(status=503))
    assert "does not have MCD64A1 for 2020-02" in only_error(get(site, end="2020-02"))


def test_a_mirror_is_given_no_password(site, monkeypatch):
    use_password(monkeypatch)
    monkeypatch.setenv("FIRELEDGER_MIRROR", site.other_url)
    publish(site)
    assert "EARTHDATA_TOKEN. To download from NASA instead, unset FIRELEDGER_MIRROR" in only_error(get(site))
    assert {request.route for request in site.requests} == {SEARCH}


def test_another_product_is_searched_by_box_on_both_sides_of_the_antimeridian(site):
    name = publish(site)
    fiji = [(177, -19, 180, -16), (-180, -19, -178, -16)]
    assert get(site, fiji, earthdata="MCD12C1", dry_run=True).files == [f"downloads/burned/{name}"]
    boxes = {request.query["bounding_box"][0] for request in site.requests}
    assert boxes == {"177.0,-19.0,180.0,-16.0", "-180.0,-19.0,-178.0,-16.0"}


@pytest.mark.parametrize("source", ["environment", "netrc"])
def test_a_password_is_used_only_when_there_is_something_new(site, monkeypatch, caplog, source):
    use_password(monkeypatch)
    if source == "netrc":
        monkeypatch.delenv("EARTHDATA_PASSWORD")
        site.netrc.write_text(f"machine 127.0.0.1 login ann password {SECRET}\n")
    name = publish(site)
    assert get(site).files == [f"downloads/burned/{name}"]
    assert SECRET not in caplog.text + site.written()
    assert not get(site).errors
    assert {request.route for request in site.requests} == {SEARCH}


@pytest.mark.parametrize("netrc", [None, "machine elsewhere login a password b\n", f"machine 127.0.0.1 {SECRET}\n"])
def test_without_a_login_there_is_an_error_and_no_prompt(site, monkeypatch, netrc):
    monkeypatch.delenv("EARTHDATA_TOKEN")
    if netrc:
        site.netrc.write_text(netrc)
    name = publish(site)
    error = only_error(get(site))
    assert f"{name} cannot be fetched: there is no login for Earthdata.\nSet EARTHDATA_TOKEN" in error
    assert SECRET not in error


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (reply(f"bad password {SECRET}".encode(), 401), "refuses the user name or the password"),
        (reply(b"<html>"), "cannot be read"),
        (reply(b"{}"), "cannot be read"),
        (reply(status=503), "HTTP 503"),
    ],
)
def test_a_failed_login_tells_no_secret(site, monkeypatch, caplog, answer, words):
    use_password(monkeypatch)
    publish(site)
    site.serve(LOGIN, answer)
    error = only_error(get(site))
    assert words in error
    assert SECRET not in error + caplog.text


def test_an_expired_token_is_told(site, monkeypatch):
    monkeypatch.setenv("EARTHDATA_TOKEN", "expired")
    publish(site)
    assert "refuses access (HTTP 401).\nSet EARTHDATA_TOKEN" in only_error(get(site))


LICENCE = "https://urs.earthdata.nasa.gov/approve_app?client_id=e2WVk8Pw"


def refusal(link):
    about = {"status_code": 403, "error_description": f"EULA Acceptance Failure {TOKEN}", "resolution_url": link}
    return reply(json.dumps(about).encode(), 403)


@pytest.mark.parametrize(
    ("link", "shown"),
    [
        (LICENCE, LICENCE),
        (f"{LICENCE}&token={TOKEN}#{TOKEN}", LICENCE),
        ("https://urs.earthdata.nasa.gov.example.org/approve_app", "https://urs.earthdata.nasa.gov"),
        (f"https://ann:{SECRET}@urs.earthdata.nasa.gov/approve_app", "https://urs.earthdata.nasa.gov"),
        (None, "https://urs.earthdata.nasa.gov"),
    ],
)
def test_the_first_refusal_for_a_licence_stops_the_product_and_shows_the_link(site, caplog, link, shown):
    names = [publish(site, made=made) for made in range(6)]
    site.serve(f"/{names[0]}", refusal(link), file(data()))
    error = only_error(get(site))
    assert f"has not accepted the licence of this product.\nLog in, accept it at {shown} and" in error
    assert [request.route for request in site.requests if request.route != SEARCH] == [f"/{names[0]}"]
    assert SECRET not in error + caplog.text + site.written()
    assert len(get(site).files) == 6


def test_a_refusal_for_a_licence_keeps_the_part_of_a_file(site):
    name = publish(site, body=(body := data("a" * 2000)))
    site.serve(f"/{name}", file(body, cut=150_000), refusal(LICENCE), file(body))
    assert LICENCE in only_error(get(site))
    assert (get(site).errors, site.held()) == ([], {name: body})
    assert site.requests[-1].headers["Range"]


@pytest.mark.parametrize("body", [b"", b"<html>", b"[]", b'{"error": "private"}'])
def test_any_other_refusal_stops_no_other_file(site, body):
    refused, other = publish(site), publish(site, tile="h21v10")
    site.serve(f"/{refused}", reply(body, 403))
    assert "refuses access (HTTP 403)" in only_error(get(site))
    assert list(site.held()) == [other]


def test_every_page_is_read_and_a_dry_run_only_searches(site):
    for made in range(2001):
        publish(site, made=made)
    assert len(get(site, dry_run=True).files) == 2001
    assert {request.route for request in site.requests} == {SEARCH}
    assert not site.folder.exists()


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (lambda request: catalogue(request, most=1), "the number of results that it states"),
        (reply(), "cannot be read"),
        (reply(b"<html>", CMR_Hits=2), "cannot be read"),
        (reply(status=400), "HTTP 400"),
        (lambda request: request.server.closing.wait(), "too slow"),
    ],
)
def test_a_failed_search_is_never_taken_for_the_whole_list(site, answer, words):
    publish(site), publish(site, tile="h21v10")
    site.serve(SEARCH, answer)
    error = only_error(get(site, retries=0, timeout_s=0.2 if words == "too slow" else 20))
    assert "the search for MCD64A1 version 061 failed" in error
    assert words in error
    assert site.held() == {}


def test_a_busy_catalogue_is_asked_again(site):
    publish(site)
    site.serve(SEARCH, reply(status=429, Retry_After=7), catalogue)
    assert get(site).files
    assert site.waits == [7]


def test_an_empty_search_is_an_error(site):
    assert "no granule of MCD64A1 version 61 over the zones" in only_error(get(site, version="61"))


def test_gaps_and_missing_tiles_are_told(site, caplog):
    publish(site, "2023-10"), publish(site, "2023-10", "h21v10"), publish(site, "2023-12")
    fetched = get(site, start="2023-10", end="2024-01")
    assert "does not have MCD64A1 for 2023-11." in only_error(fetched)
    assert (len(fetched.files), fetched.not_published) == (3, [Period(2023, 12), Period(2024, 1)])
    assert "tiles are missing from Earthdata for 2023-12: h21v10" in caplog.text


def test_a_yearly_product_is_awaited_by_the_year(site):
    publish(site, "2022-01", end="2022-12-31T23:59:59.000Z")
    fetched = get(site, start=2022, end=None)
    assert (fetched.not_published, fetched.errors) == ([Period(2023), Period(2024)], [])


def test_reissued_granules_are_fetched(site):
    first, second = publish(site), publish(site, tile="h21v10", Checksum=None)
    get(site)
    site.granules.clear()
    publish(site, body=data("b")), publish(site, tile="h21v10", body=data("c"), Checksum=None)
    site.granules[-1]["meta"]["revision-id"] = 2
    later = publish(site, made=2)
    assert len(get(site).files) == 3
    assert site.held() == {first: data("b"), second: data("c"), later: data()}


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (reply(data("b")), "published sha256 checksum"),
        (reply(data()[:50]), "50 bytes, but 104"),
        (reply(b"<html><title>Earthdata Login</title>"), "login form"),
        (reply(status=404), "it is not on the server"),
    ],
)
def test_a_bad_granule_stops_no_other(site, answer, words):
    bad, good = publish(site), publish(site, tile="h21v10")
    site.serve(f"/{bad}", answer)
    error = only_error(get(site))
    assert bad in error
    assert words in error
    assert site.held() == {good: data()}


@pytest.mark.parametrize(
    "link", ["{}/..%2F..%2Fout.hdf", "{}/..", "{}/", "{}/.fireledger", "{}/a%00", "ftp://localhost/a"]
)
def test_a_name_from_the_catalogue_stays_in_the_folder(site, link):
    publish(site, link=link.format(site.other_url))
    assert "no HTTPS link that ends in a valid file name" in only_error(get(site))
    assert {request.route for request in site.requests} == {SEARCH}


def test_zones_and_the_extra_are_needed(site, monkeypatch):
    assert "no zones" in only_error(get(site, extent=None))
    monkeypatch.setitem(sys.modules, "earthaccess", None)
    assert "fireledger[earthdata]" in only_error(get(site))
