"""What the explorer answers, against sums by hand and against the views."""

import csv
import hashlib
import io
import math

import numpy as np
import pytest
from PIL import Image, ImageColor
from pytest import approx

import fireledger
from fireledger.explorer.legends import legend_for
from tests.explorer.conftest import EAST, FOREST_T, OWN_T, SAVANNA_T, WEST
from tests.work import SAVANNA, URBAN

BOTH = SAVANNA_T + FOREST_T


def tile_at(longitude, latitude, zoom):
    """The path of the tile that holds a point, and the point's column and row in it."""
    x = (longitude + 180) / 360 * 2**zoom
    y = (1 - math.asinh(math.tan(math.radians(latitude))) / math.pi) / 2 * 2**zoom
    return f"{zoom}/{int(x)}/{int(y)}", (int(x % 1 * 256), int(y % 1 * 256))


def test_each_choice_gives_its_figure_and_the_sql_that_gives_it_again(site, scene):
    for keys, tonnes in [
        ({}, BOTH),
        ({"years": "2019-2020"}, BOTH + SAVANNA_T),
        ({"years": "2019-2020", "month": 7}, SAVANNA_T),
        ({"category": "forest"}, FOREST_T),
        ({"region": "West"}, SAVANNA_T),
        ({"country": "Zambia", "region": "East"}, FOREST_T),
        ({"country": "all"}, BOTH),
        ({"cell": "20.01,-15.01"}, BOTH),
        ({"species": "N2O", "region": "West"}, 700 * 0.21e-3),
        ({"species": "CO2e (AR5)", "region": "West"}, 28 * SAVANNA_T + 265 * 700 * 0.21e-3),
        ({"run": "own"}, OWN_T),
        ({"run": "own", "other": "tier1"}, OWN_T - BOTH),
    ]:
        figure = site.get("api/figure", **keys)
        assert figure["amount"] == approx(tonnes), keys
        assert scene.rows(figure["sql"])[0][-1] == approx(tonnes), keys
    assert "This includes the CO₂ that is a memo item." in site.get("api/figure", species="CO2")["cautions"]
    row = next(csv.DictReader(io.StringIO(site.get("api/tables/series/series.csv", cell="20.01,-15.01").decode())))
    assert (float(row["longitude"]), float(row["latitude"])) == approx((20.01, -15.01), abs=0.25)
    assert site.amount(species="CO2e (AR5)") == approx(
        scene.one(
            "SELECT sum(co2e_tonnes) FROM co2e_by_country_year WHERE (run, year, gwp_set) = ('tier1', 2020, 'AR5')"
        )
    )


def test_no_fire_no_data_and_no_estimate_are_told_apart(site):
    assert site.amount(years=2019, region="East") == "not estimated"  # in eleven months of that year
    assert site.amount(years=2019, region="East", month=7) == "not occurring"
    assert site.amount(run="own", category="forest") == "not estimated"
    assert site.amount(month=3) == "no data"
    assert "The data are incomplete in 2020 (1 of 12 months)." in site.get("api/figure")["cautions"]
    assert "100 ha burned but have no estimate, and are left out." in site.get("api/figure", run="own")["cautions"]
    assert site.get("api/map/regions", years=2019)["rows"] == [
        ["ZMB", "East", None],
        ["ZMB", "West", approx(SAVANNA_T)],
    ]
    assert site.get("api/map/regions", month=3)["rows"] == []


def test_land_that_was_not_seen_is_told_beside_the_number(work, serve):
    """The files reach 4 of the 6 pixels of West and none of East. In August one burns, and one is clouded."""
    place = {"crs": "EPSG:4326", "corner": (20, -15), "pixel": 0.25}
    for month in range(1, 13):
        work.raster(f"burned/burn_2020-{month:02}.tif", [214, -1, 0, 0] if month == 8 else [0] * 4, **place)
    work.raster("cover/cover_2020.tif", [SAVANNA] * 4, "uint8", **place)
    work.provinces(West=(20, -15.25, 21.5, -15), East=(22, -15.25, 22.25, -15))
    work.update()
    site = serve()
    said = " ".join(site.get("api/figure", region="West")["cautions"]).replace("\N{NO-BREAK SPACE}", " ")
    assert "cover as little as 66.7 % of the land" in said
    assert "In 2020-08, up to 25 % of the land was not observed" in said
    assert work.check("unobserved_area")[0] == "warn"
    assert "2.1% of ZMB. In the fire season, they have none for 25.0% of ZMB" in work.check("unobserved_area")[1]
    assert site.amount(region="East") == "no data"
    assert [site.amount(cell=f"{x},-15.1") for x in (20.6, 22.1)] == ["none estimated", "no data"]


def test_what_a_table_leaves_open_is_not_taken_for_zero(work, serve):
    rows = (
        "2019,N,savanna,100\n2019,N,forest,100\n2020,N,savanna,100\n2020,N,forest,C\n2021,N,savanna,0\n2021,N,forest,0"
    )
    work.text("new.csv", f"year,region,category,area (ha)\n{rows}\n")
    work.text("old.csv", "year,category,area (ha)\n2019,savanna,100\n")
    work.top["country"], work.zones, names = "ZMB", {}, ("new", "old")
    work.datasets = {name: {"kind": "burned_area", "encoding": "statistics", "files": f"{name}.csv"} for name in names}
    work.runs = {name: {"method": "ipcc2006", "inputs": {"burned_area": name}} for name in names}
    work.update()
    site = serve()
    assert [site.amount(years=year, category="forest") for year in (2020, 2021)] == ["reported as C", "not occurring"]
    assert site.amount(other="old", category="forest") == "not estimated"
    difference = site.get("api/figure", other="old")
    assert difference["amount"] == approx(FOREST_T)
    assert (
        'Run "old": some or all forest fires of 2019 are not estimated, so the number leaves them out.'
        in difference["cautions"]
    )


def test_a_group_of_countries_is_summed(scene, serve):
    scene.polygons([({"name": "A", "country": "ZMB"}, WEST), ({"name": "A", "country": "MWI"}, EAST)])
    scene.zones["both"] = {"countries": ["ZMB", "MWI"]}
    scene.run["zones"] = ["provinces", "both"]
    scene.update()
    site = serve()
    assert site.get("api/choice", zones="both", country="all")["options"]["regions"] == ["both"]
    group = {"zones": "both", "region": "both"}
    assert (site.amount(**group), site.amount(**group, country="MWI")) == approx((BOTH, FOREST_T))
    assert site.columns("intervals", "managed_tonnes", **group) == [(approx(SAVANNA_T),), (approx(BOTH),)]
    assert b"each have a region" in site.request("api/figure", region="A").body


def test_the_charts(scene, serve):
    scene.text("report.csv", "year,category,CH4 (t)\n2020,3.C.1.a,30\n")
    scene.datasets["report"] = {"kind": "reported", "files": "report.csv", "country": "Zambia"}
    scene.runs["drawn"] = scene.run | {"uncertainty": {"draws": 500}}
    scene.update()
    site = serve()
    assert site.columns("series", "year", "tonnes", "tier1_tonnes", "months_covered", run="own") == [
        (2019, approx(OWN_T), approx(SAVANNA_T), 1),
        (2020, approx(OWN_T), approx(SAVANNA_T), 1),
    ]
    assert site.columns("seasons", "month", "tonnes", years="2019-2020") == [(7, approx(SAVANNA_T)), (8, approx(BOTH))]
    assert site.columns("published", "year", "run_tonnes", "reported_tonnes") == [(2020, approx(FOREST_T), 30)]
    query = "SELECT low_tonnes, high_tonnes FROM uncertainty_by_country_year WHERE species = 'CH4' AND run = %s"
    for run, approach in (("tier1", 1), ("drawn", 2)):
        expected = scene.rows(f"{query} AND approach = %s ORDER BY year", run, approach)
        assert np.array(site.columns("intervals", "low_tonnes", "high_tonnes", run=run)) == approx(np.array(expected))

    parts = ("category", "by_area_t", "by_fuel_t", "by_factor_t", "difference_t")
    found = site.columns("differences", *parts, run="own", other="tier1")
    assert [(row[0], row[-1]) for row in found] == [
        ("forest", approx(-FOREST_T)),
        ("savanna", approx(OWN_T - SAVANNA_T)),
    ]
    view = f"SELECT {', '.join(parts[1:4])} FROM run_differences WHERE (run, other_run, year, species, category)"
    assert found[1][1:4] == approx(scene.rows(f"{view} = ('own', 'tier1', 2020, 'CH4', 'savanna')")[0])


def test_there_is_no_difference_where_a_run_has_no_estimate(site):
    """The method of "own" leaves out forest, which is all that burned in the East. It counts NOx as NO2."""
    both = {"run": "tier1", "other": "own"}
    assert [site.amount(**both, **place) for place in ({"region": "East"}, {"category": "forest"})] == [
        "not estimated"
    ] * 2
    assert site.columns("series", "year", "difference_t", **both, category="forest") == [(2019, None), (2020, None)]
    assert site.columns("seasons", "month", "difference_t", **both, category="forest") == [(8, None)]
    assert site.columns("regions", "region", "difference_t", **both) == [
        ("East", None),
        ("West", approx(SAVANNA_T - OWN_T)),
    ]
    assert site.columns("cells", "difference_t", **both, category="forest") == [(None,)]
    assert site.tables("differences", **both, category="forest") == {}
    (split,) = site.get("api/tables/differences", **both)
    assert split["rows"][0] == ["forest", approx(FOREST_T), *[None] * 4, approx(FOREST_T), approx(FOREST_T)]
    total = dict(zip(split["columns"], split["total"], strict=True))
    assert (total["by_area_t"], total["difference_t"]) == (0, approx(BOTH - OWN_T))

    sides = site.get("api/tables/trace", **both, species="NOx", region="West")[0]
    as_no2 = site.amount(run="own", species="NOx", region="West")
    assert sides["rows"] == [
        ["tier1", "NO", approx(700 * 3.9e-3), 1, approx(700 * 3.9e-3)],
        ["own", "NO2", approx(as_no2), approx(30 / 46, 1e-3), approx(as_no2 * 30 / 46, 1e-3)],
    ]
    assert sides["total"][-1] == approx(700 * 3.9e-3 - as_no2 * 30 / 46, 1e-3)


def test_a_download_says_what_it_is_and_has_the_interval(site, scene):
    query = "SELECT year, low_tonnes, high_tonnes FROM uncertainty_by_region_year"
    expected = scene.rows(f"{query} WHERE (run, region, species) = ('tier1', 'West', 'CH4') ORDER BY 1")
    for group, name, intervals in (("series", "series", expected), ("figure", "2020_figure", expected[1:])):
        answer = site.request(f"api/tables/{group}/{group}.csv", region="West")
        assert answer.headers["content-disposition"].endswith(f"''tier1_CH4_ZMB_West_{name}.csv")
        rows = list(csv.DictReader(io.StringIO(answer.body.decode())))
        assert {(row["run"], row["unit"], row["country"], row["region"]) for row in rows} == {
            ("tier1", "t CH4", "ZMB", "West")
        }
        found = [[row.get("year") or row["years"], row["low_tonnes"], row["high_tonnes"]] for row in rows]
        assert np.array(found, float) == approx(np.array(intervals))
    interval = site.get("api/interval", region="West")
    assert (interval["low_tonnes"], interval["high_tonnes"]) == approx(expected[1][1:])
    assert site.get("api/interval", years="2019-2020") == "Only single years have an interval."


def test_the_trace_multiplies_out_and_names_the_files_of_that_place_and_time(scene, serve):
    scene.raster("burned/far_2020-08.tif", [214], corner=(-90_000, 0))
    scene.raster("cover/far_2020.tif", [URBAN], "uint8", corner=(-90_000, 0))
    scene.update()
    site = serve()
    trace = site.tables("trace", region="East")
    (row,) = trace["classes"]
    assert [row[name] for name in ("burned_ha", "fuel_t_ha", "factor_g_kg", "tonnes")] == approx(
        [100, 54.1, 6.8, FOREST_T]
    )
    files = {row["file"]: row["sha256"] for row in trace["files"]}
    assert set(files) == {"burned/burn_2020-08.tif", "cover/cover_2020.tif", "zones.geojson"}
    assert all(hashlib.sha256((scene.folder / name).read_bytes()).hexdigest() == files[name] for name in files)
    assert [(row["intercept_g_kg"], "Table 2.5" in row["source"]) for row in trace["factors"]] == [(6.8, True)]
    fuels = [row for row in trace["parameters"] if row["parameter_table"] == "fuel_consumption"]
    assert [(row["value"]["consumed_t_ha"], "Table 2.4" in row["source"]) for row in fuels] == [(54.1, True)]
    assert "unestimated" not in trace

    trace = site.tables("trace", region="West")
    assert [(row["category"], row["burned_ha"]) for row in trace["unestimated"]] == [("other", approx(100))]
    assert "burned/far_2020-08.tif" in [row["file"] for row in trace["files"]]
    warned = scene.rows("SELECT name FROM quality_checks WHERE run = 'tier1' AND status = 'warn'")
    assert warned and {name for (name,) in warned} <= {row["name"] for row in trace["checks"]}
    rows = list(csv.DictReader(io.StringIO(site.get("api/tables/trace/classes.csv", region="West").decode())))
    assert [float(row["tonnes"]) for row in rows] == approx([SAVANNA_T])


def test_explain_prints_the_same(scene):
    scene.update()
    said = scene.command("explain", "tier1", "--region", "East", "--year", "2020").stdout
    checksum = hashlib.sha256((scene.folder / "burned/burn_2020-08.tif").read_bytes()).hexdigest()
    assert all(
        words in said
        for words in ("36.788 t CH₄", "95 % interval", "Total", "54.1", "Table 2.4", "Table 2.5", checksum)
    )
    assert scene.one(said.partition("The SQL that gives it\n")[2]) == approx(FOREST_T)
    refused = scene.command("explain", "--region", "Eats")
    assert refused.returncode and '"East"' in refused.stderr and "Traceback" not in refused.stderr


def test_a_frozen_inventory_stays_when_its_run_changes(site, scene):
    fireledger.open_project(scene.path).freeze("tier1", "filed")
    assert site.amount() == approx(BOTH)
    scene.raster("burned/burn_2020-08.tif", [214, 0])
    scene.update()
    assert (site.amount(), site.amount(run="filed")) == approx((SAVANNA_T, BOTH))
    assert site.amount(run="tier1", other="filed") == approx(-FOREST_T)
    for place in ({"region": "East"}, {"category": "forest"}, {"category": "forest", "cell": "20.01,-15.01"}):
        assert site.amount(run="tier1", other="filed", **place) == approx(-FOREST_T)  # no fire is zero
    assert ["filed", "frozen"] in site.get("api/choice")["options"]["runs"]
    assert [row["tonnes"] for row in site.tables("trace", run="filed")["classes"]] == approx([FOREST_T, SAVANNA_T])


def test_a_joined_series_marks_what_it_did_not_calculate(work, serve):
    """The records give half the satellite's area in 2020, so their 30 ha of 2018 count as 60."""
    work.simple().top["country"] = "ZMB"
    for month in {*range(1, 13)} - {8}:
        work.raster(f"burned/burn_2020-{month:02}.tif", [0])
    work.text("old.csv", "year,savanna (ha)\n2018,30\n2020,50\n")
    columns = {"year_column": "year", "area_column": {"savanna": "savanna (ha)"}}
    work.datasets["old"] = {"kind": "burned_area", "encoding": "statistics", "files": "old.csv", **columns}
    work.runs["old"] = {
        "method": "ipcc2006",
        "zones": [],
        "inputs": {"burned_area": "old", "climate_zone": "tropical_dry"},
    }
    work.top["inventories"] = {"all": {"parts": ["tier1", {"run": "old", "splice": "overlap"}]}}
    work.update()
    site = serve()
    assert site.get("api/choice", run="old")["layout"] is site.get("api/choice", run="all")["layout"] is None
    assert site.columns("series", "year", "tonnes", "technique", "tier1_tonnes", run="all") == [
        (2018, approx(0.6 * SAVANNA_T), "overlap", None),
        (2020, approx(SAVANNA_T), None, approx(SAVANNA_T)),
    ]
    assert any('"overlap"' in each for each in site.get("api/figure", run="all", years=2018)["cautions"])
    (scaled,) = site.tables("trace", run="all", years=2018)["scaled"]
    assert [scaled[name] for name in ("part", "unscaled_ha", "ratio", "burned_ha")] == [
        "old",
        *map(approx, (30, 2, 60)),
    ]
    assert "old.csv" in [row["file"] for row in site.tables("trace", run="all", years=2018)["files"]]
    assert site.columns("seasons", "years_covered", run="all") == [(1,)] * 12
    # The map reaches little of the country, so a month without fire on it is not known to have none.
    assert [site.amount(run="all", years=year, month=7) for year in (2018, 2020)] == ["no data", "not estimated"]
    assert site.tables("seasons", run="old") == {"seasons": []}


def test_a_filled_year_names_the_years_that_it_is_made_from(work, serve):
    """2017 lies a third of the way from 2016 to 2019. The series "late" begins after 2016, so it names no years."""
    work.text("old.csv", "year,category,area (ha)\n2015,savanna,5\n2016,savanna,30\n2019,savanna,90\n")
    work.text("dry.csv", "year,value\n2016,2\n2017,3\n")
    work.datasets = {"old": {"kind": "burned_area", "encoding": "statistics", "files": "old.csv"}}
    work.zones, work.runs = {}, {"old": {"method": "ipcc2006", "inputs": {"burned_area": "old"}}}
    filled = {"parts": ["old"], "gaps": "interpolate"}
    series = {
        "all": filled,
        "late": filled | {"years": "2017-2019"},
        "dry": filled | {"gaps": {"surrogate": "dry.csv"}},
    }
    work.top = {"country": "ZMB", "inventories": series}
    work.update()
    site = serve()

    def origin(run, table, *names):
        (row,) = site.tables("trace", run=run, years=2017)[table]
        return [row[name] for name in (*names, "burned_ha")]

    held = site.columns("series", "year", "months_covered", run="all")
    assert held == [(2015, 12), (2016, 12), (2017, 0), (2018, 0), (2019, 12)]
    cautions = site.get("api/figure", run="all", years="2016-2018")["cautions"]
    assert "Some or all of these fires have no record for 2017 to 2018." in cautions
    neighbours = ("from_year", "from_year_ha", "to_year", "to_year_ha")
    assert origin("all", "filled", *neighbours) == approx([2016, 30, 2019, 90, 50])
    assert origin("late", "filled", *neighbours) == [None] * 4 + [approx(50)]
    assert origin("dry", "scaled", "from_year", "unscaled_ha", "ratio") == approx([2016, 30, 1.5, 45])


def test_parts_of_a_difference_that_are_only_rounding_are_zero(work, serve):
    work.simple([SAVANNA] * 7)
    inputs = work.run["inputs"] | {"completeness": "83 %"}
    for name, load in (("light", "1.1 t/ha"), ("heavy", "9.7 t/ha")):
        work.runs[name] = {**work.run, "method": "ipcc1996", "inputs": inputs | {"fuel_load": load}}
    work.update()
    site, query = serve(), "SELECT DISTINCT by_area_t, by_factor_t FROM run_differences WHERE run = 'light'"
    assert work.rows(f"{query} AND other_run = 'heavy'") == [(0, 0)]
    for species in ("CH4", "CO", "N2O", "NOx"):
        assert site.columns("differences", "by_factor_t", run="light", other="heavy", species=species) == [(0,)]


def test_pixels_lie_where_they_burned_in_the_colour_of_their_fuel(site):
    def label(longitude, **keys):
        path, place = tile_at(longitude, -15.0045, 13)
        *colour, opacity = (
            Image.open(io.BytesIO(site.get(f"tiles/pixels/{path}", **keys))).convert("RGBA").getpixel(place)
        )
        legend = site.get("api/map/pixels", **keys)["legend"]
        return opacity and legend["labels"][list(map(ImageColor.getrgb, legend["colours"])).index(tuple(colour))]

    assert [label(x) for x in (19.999, 20.001, 20.008, 20.010, 20.018, 20.020)] == [
        0,
        *["5 to 10"] * 2,
        *["50 or more"] * 2,
        0,
    ]
    assert (label(20.005, years="2019-2020"), label(20.015, years=2019)) == ("10 to 20", 0)
    assert label(20.005, run="tier1", other="own") == "+2 to +10"


def test_the_map_of_a_country_across_the_antimeridian_is_not_the_world(work, serve):
    work.simple([SAVANNA] * 2, crs="+proj=laea +lat_0=-17 +lon_0=180 +datum=WGS84", corner=(-1000, 0))
    work.polygons([({"name": name, "country": "FJI"}, (x, -18, x + 1, -16)) for name, x in (("A", 179), ("B", -180))])
    work.update()
    site = serve()
    assert site.get("api/choice")["layout"]["bounds"] == [179, -18, 181, -16]
    assert [site.amount(cell=f"{x},-17.001") for x in (179.999, -179.999)] == approx([SAVANNA_T] * 2)
    assert all(site.get(f"tiles/cells/{tile_at(x, -17.001, 8)[0]}") for x in (179.999, -179.999))


@pytest.mark.parametrize("values", [[5], [-5], [1e-3, -4e6], [10, 10, 11], [99.6], [3594, 3600, 4e3, 7e3, 9e3, 11e3]])
def test_only_zero_has_the_colour_of_no_difference(values):
    legend = legend_for("t", np.array([0, *values], float), diverging=True)
    zero, *others = (legend.labels[at] for at in np.searchsorted(legend.breaks, [0, *values], side="right"))
    assert (legend.title, zero) == ("Difference, t", "no difference")
    assert ["+" in label for label in others] == [value > 0 for value in values] and zero not in others
