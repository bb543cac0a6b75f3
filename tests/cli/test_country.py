"""From a country's name to a report: docs/tutorials/country.md, against a stand-in for the services."""

import re
import shlex
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
import shapely
from pytest import approx

from fireledger.cli.init_country import write_country_project
from fireledger.core.errors import InputError
from fireledger.core.footprint import Footprint
from fireledger.core.periods import Period
from fireledger.ingest.downloads import schedule
from fireledger.project.loading import load_project
from tests import forked, stand_in
from tests.ingest.download_server import SECRET, running_site
from tests.manual import blocks
from tests.work import FOREST, Work

BLOCKS = [block.text for block in blocks("country.md")]
PIXEL_HA = 21.4659


@pytest.fixture
def site(tmp_path, monkeypatch, caplog):
    """In June 2025. The forked commands inherit its guard on sockets, which libpq does not pass through."""
    with running_site(tmp_path, monkeypatch, caplog) as site:
        monkeypatch.setattr(schedule, "this_month", lambda: Period(2025, 6))
        site.folder.mkdir()
        monkeypatch.chdir(site.folder)
        yield site


def run(line):
    return forked.run(*shlex.split(line.removeprefix("fireledger ")))


def init(country, years=None, folder="."):
    Path("inventory.toml").unlink(missing_ok=True)
    path = write_country_project(Path(folder), Path("inventory.toml"), country, years)
    load_project(path)
    return tomllib.loads(path.read_text("utf-8"))


def test_init_says_what_the_page_does(site, monkeypatch):
    """4 tiles x 288 months x 0.58 to 2.2 MB, and 4 tiles x 24 years x 76.43 MB."""
    monkeypatch.delenv("FIRELEDGER_MIRROR")
    done = run(BLOCKS[0])
    assert [line for line in done.stderr.splitlines() if " are free in " not in line] == BLOCKS[1].splitlines()
    assert (done.stdout, site.requests) == ("inventory.toml\n", [])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_from_a_name_to_the_three_files(cluster, site, tmp_path, monkeypatch):
    pytest.importorskip("earthaccess")
    (tmp_path / "served").mkdir()
    stand_in.serve_folder(site, stand_in.write_synthetic(tmp_path / "served", "BDI", [2020]))
    first, update, query = BLOCKS[3].splitlines()
    assert update == BLOCKS[2].strip()
    assert run(first).returncode == 0
    assert run("update --dry-run").stdout.count("fetch ") == 1 + 2 * 12 + 2

    without_login = run(update)
    assert (without_login.returncode, without_login.stderr.count("error: ")) == (1, 2)
    site.requests.clear()
    monkeypatch.setenv("EARTHDATA_TOKEN", stand_in.TOKEN)
    done = run(update)
    assert (done.returncode, "warning" in done.stderr) == (0, False), done.stderr
    assert not [request for request in site.requests if "gbOpen" in request.route]
    assert run(query).stdout.split() == BLOCKS[4].split()

    # Tables 2.4 and 2.5: savanna burns 7.0 t/ha with 2.3 g CH4/kg, and tertiary tropical forest 54.1 t/ha with 6.8.
    work = Work(load_project().name, site.folder)
    assert work.tonnes("CH4", "country = 'BDI'") == approx(PIXEL_HA * (1600 * 7 * 2.3 + 400 * 54.1 * 6.8) / 1000, 1e-5)
    assert work.rows("SELECT name FROM quality_checks WHERE status <> 'pass'") == []
    credit = "source: A stand-in; year: 2020; licence: Public Domain. Not an official border"
    assert work.one("SELECT citation FROM provenance WHERE input = 'zones'").endswith(credit)
    assert credit in Path("report.html").read_text("utf-8")
    for name, part in (("chapter.docx", "word/document.xml"), ("tables.xlsx", "xl/sharedStrings.xml")):
        assert credit in zipfile.ZipFile(name).read(part).decode()

    site.routes = {route: [lambda request: None] for route in site.routes}
    offline = run(update)
    assert (offline.returncode, 'run "tier1": up to date' in offline.stderr) == (0, True), offline.stderr
    assert run("status").returncode == 0


def test_tiles_do_not_hide_a_missing_province_nor_latitude_a_wrong_climate(work):
    """Lesotho has 30,000 km2, and is temperate though most of it lies north of 30 S. These zones have 24,000."""
    place = {"crs": "EPSG:4326", "corner": (28.98, -29.5), "pixel": 0.01}
    work.raster("burned/MCD64A1.A2020214.h20v11.061.tif", [214] * 4, **place)
    work.raster("cover/cover_2020.tif", [FOREST] * 4, "uint8", **place)
    work.polygons([({"name": "West", "country": "LSO"}, (27.5, -30.2, 29, -28.7))])
    work.update()
    status, detail = work.check("outside_zones")
    assert (
        status,
        bool(re.search(r"may be inside the country, because the zones cover only 8\d% of LSO", detail)),
    ) == (
        "warn",
        True,
    )
    status, detail = work.check("climate_by_latitude")
    assert (status, "% of LSO" in detail) == ("warn", True)


@pytest.mark.parametrize(
    ("south", "expected", "words"),
    [(-15, "pass", "cover 80% of MWI, and lakes are 20% of it"), (-14.5, "warn", "cover only 70% of MWI")],
)
def test_provinces_may_leave_out_lakes_but_not_land(work, south, expected, words):
    """Malawi has 119,000 km2, and a fifth is lakes. Here a square degree has 12,000, and the zones have 8 or 7."""
    place = {"crs": "EPSG:4326", "corner": (34.98, -13), "pixel": 0.01}
    work.raster("burned/MCD64A1.A2020214.h21v10.061.tif", [214] * 4, **place)
    work.raster("cover/cover_2020.tif", [FOREST] * 4, "uint8", **place)
    work.polygons([({"name": "West", "country": "MWI"}, (33, south, 35, -11))])
    work.update()
    status, detail = work.check("outside_zones")
    assert (status, words in detail) == (expected, True), detail


def test_years_follow_what_modis_has(site, caplog):
    def span(project, name):
        return [project["datasets"][name]["download"][key] for key in ("start", "end")]

    assert init("ZMB")["runs"]["tier1"]["years"] == "2001-2024"
    assert "may not be published" not in caplog.text
    project = init("ZMB", "2025", "data")
    assert (span(project, "burned"), span(project, "cover")) == ([2025, 2025], [2023, 2025])
    assert project["datasets"]["burned"]["download"]["folder"] == "data/burned"
    assert "Some months of 2025 may not be published yet" in caplog.text


@pytest.mark.parametrize(
    ("country", "years", "words"),
    [
        (None, None, "needs a country"),
        ("Zambija", None, 'Did you mean "Zambia"'),
        ("ZMB", "1990-2020", "no complete year before 2001"),
        ("ZMB", "2020-2026", "2026 has not started"),
        ("ZMB", "2020-2010", "--years 2010-2020"),
        ("ZMB", "recent", "not a year or a range"),
    ],
)
def test_mistakes_write_nothing(site, country, years, words):
    with pytest.raises(InputError, match=words):
        init(country, years)
    assert not list(site.folder.iterdir())


@pytest.mark.parametrize(
    ("country", "cautions"),
    [
        ("Fiji", ""),
        ("RUS", "climate"),
        ("USA", "remote territories"),
        ("France", "remote territories"),
        ("NZ", "remote territories"),
        ("GUF", "one tile"),
    ],
)
def test_cautions_for_a_country(site, caplog, country, cautions):
    init(country)
    assert [word for word in ("climate", "remote territories", "one tile") if word in caplog.text] == [cautions] * bool(
        cautions
    )


def test_the_lines_for_a_climate_map_can_be_taken_in(site):
    init("Canada")
    path = Path("inventory.toml")
    path.write_text(re.sub(r"(?m)^# (?=\[|(inputs\S+|product|files) = )", "", path.read_text("utf-8")), "utf-8")
    assert load_project(path).runs["tier1"].datasets["climate_zone"] == "climate"


def test_a_login_and_the_extra_are_looked_for(site, monkeypatch, caplog):
    monkeypatch.delenv("FIRELEDGER_MIRROR")
    monkeypatch.setitem(sys.modules, "earthaccess", None)
    site.netrc.write_text(f"machine urs.earthdata.nasa.gov login ann password {SECRET}\n")
    init("ZMB")
    monkeypatch.setenv("EARTHDATA_TOKEN", SECRET)
    init("ZMB")
    assert re.findall(r"found in (.*)\.", caplog.text) == [str(site.netrc), "EARTHDATA_TOKEN"]
    assert ("fireledger[earthdata]" in caplog.text, SECRET in caplog.text + site.written()) == (True, False)


def test_tiles_of_far_apart_places():
    """Paris is on h18v04, Cayenne on h12v08, and Darwin on h30v10."""
    places = shapely.buffer(shapely.points([(2.35, 48.86), (-52.3, 4.9), (130.8, -12.5)]), 0.05)
    assert list(Footprint.of(places).tiles) == ["h12v08", "h18v04", "h30v10"]
