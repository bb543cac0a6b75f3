"""Provisional months, on synthetic maps whose pixels are 100 ha."""

import json
from importlib import import_module
from itertools import count

import numpy as np
import pyproj
import pytest
from pytest import approx

from fireledger.compute import provisional
from fireledger.compute.methods import method_names
from fireledger.core.errors import InputError
from fireledger.project import stages
from fireledger.project.loading import load_project
from tests.project.scenes import make_scene
from tests.project.test_clean_build import contents, differences
from tests.work import CROPLAND, EQUAL_AREA, FOREST, GRASSLAND, SAVANNA

TO_DEGREES = pyproj.Transformer.from_crs(EQUAL_AREA, 4326, always_xy=True).transform
HEADER = "longitude,latitude,acq_date,acq_time,satellite\n"
COLUMNS = {"savanna": 2, "forest": 7, "grassland": 12, "cropland": 17, "unobserved": 22, "abroad": 27, "no map": 40}
"""The middle of a strip that is five pixels wide."""
AREA = "SELECT category, sum(burned_ha) FROM provisional_activity GROUP BY 1"


def detections(work, month, last_day=31, **by_satellite):
    """Each satellite's detections by strip, on the first and the last day in turn."""
    lines, minutes = [], count()
    for satellite, counts in by_satellite.items():
        for strip, number in counts.items():
            x, y = TO_DEGREES(1000 * COLUMNS[strip] + 500, -2500)
            days = ((1, last_day)[n % 2] for n in range(number))
            lines += [f"{x},{y},{month}-{day:02},{next(minutes)},{satellite}\n" for day in days]
    work.text(f"fires/{month}.csv", HEADER + "".join(lines))


def burn(work, month, **pixels):
    values = np.zeros((5, 30))
    values[:, 20:25] = -1
    for strip, number in pixels.items():
        values[:number, COLUMNS[strip]] = 1
    work.raster(f"burned/burn_{month}.tif", values)


@pytest.fixture
def mapped(work):
    """Three Augusts. A detection of Terra is 100 ha of savanna or 50 of forest, and one of Aqua half as much."""
    work.raster("cover/cover.tif", [np.repeat([SAVANNA, FOREST, GRASSLAND, CROPLAND] + [SAVANNA] * 2, 5)] * 5, "uint8")
    work.provinces(West=(19, -16, TO_DEGREES(25_000, 0)[0], -14), Far=(TO_DEGREES(35_000, 0)[0], -16, 21, -14))
    work.datasets["burned"] = {
        "kind": "burned_area",
        "encoding": "mask",
        "files": "burned/*",
        "unobserved_values": [-1],
    }
    work.datasets["fires"] = {"product": "firms", "files": "fires/*"}
    work.run.update(provisional="fires", uncertainty={"draws": 0})
    for year in (2018, 2019, 2020):
        burn(work, f"{year}-08", savanna=4, forest=1, abroad=5)
        detections(work, f"{year}-08", T={"savanna": 4, "forest": 2}, A={"savanna": 8, "forest": 4})
    detections(work, "2020-09", 30, T={"savanna": 2, "forest": 2}, A={"savanna": 8, "forest": 4})
    return work


def test_area_then_fuel_as_usual_and_in_no_other_figure(mapped):
    detections(mapped, "2020-10", 12, A={"savanna": 2})
    del mapped.run["provisional"]
    mapped.update()
    before, rows = mapped.totals(), mapped.rows("SELECT * FROM crt_rows ORDER BY year, code, species")
    mapped.run["provisional"] = "fires"
    assert not mapped.update().runs["tier1"].pieces
    assert (mapped.totals(), mapped.rows("SELECT * FROM crt_rows ORDER BY year, code, species")) == (before, rows)

    query = "SELECT month, category, burned_ha, days_covered FROM provisional_activity ORDER BY 1, 2"
    assert mapped.rows(query) == [(9, "forest", 100, 30), (9, "savanna", (200 + 400) / 2, 30), (10, "savanna", 100, 12)]
    # IPCC 2006, Vol. 4, tables 2.4 and 2.5: 7 t/ha, and 2.3 g of CH4 for each kg.
    query = "SELECT sum(tonnes) FROM provisional_emissions WHERE (month, category, species) = (9, 'savanna', 'CH4')"
    assert mapped.one(query) == approx(300 * 7 * 2.3 / 1000)
    status, detail = mapped.check("provisional")
    assert status == "pass"
    for words in ("2020-09 to 2020-10", "12 of the 31 days of 2020-10", "1.00 to 1.00", '"terra" has no detections'):
        assert words in detail
    assert json.loads(mapped.command("status", "--json").stdout)["runs"][0]["provisional"] == ["2020-09", "2020-10"]

    stages.freeze(load_project(mapped.path), "tier1", "submitted")
    assert mapped.rows("SELECT DISTINCT name FROM run JOIN provisional_sum ON id = run_id") == [("tier1",)]
    assert mapped.rows("SELECT * FROM frozen.quality_checks WHERE name = 'provisional'") == []
    assert mapped.rows("SELECT * FROM frozen.provenance WHERE dataset = 'fires'") == []
    assert mapped.rows("SELECT * FROM recalculation_causes") == []


def test_a_last_map_that_lacks_a_tile_is_named_and_provisional_months_have_no_days(mapped):
    mapped.raster("burned/burn_2020-09.tif", np.zeros((5, 10)))
    detections(mapped, "2020-10", A={"savanna": 2})
    mapped.run["daily"] = "fires"
    mapped.update()
    status, detail = mapped.check("provisional")
    assert status == "warn" and "The map of 2020-09 does not cover all of ZMB" in detail
    assert mapped.rows("SELECT DISTINCT month FROM provisional_activity") == [(10,)]
    assert mapped.rows("SELECT DISTINCT month FROM activity_by_country_day") == [(8,)]


def test_area_and_detections_are_of_the_same_land_and_what_is_left_out_is_named(mapped):
    burn(mapped, "2020-08", savanna=4, forest=1, grassland=3, abroad=5)
    elsewhere = {"unobserved": 3, "abroad": 5, "no map": 7}
    detections(
        mapped, "2019-08", T={"savanna": 4, "forest": 2, "cropland": 1} | elsewhere, A={"savanna": 8, "forest": 4}
    )
    detections(mapped, "2020-09", 30, T={"savanna": 2, "cropland": 4} | elsewhere, N={"savanna": 6})
    detections(mapped, "2020-12", N={"savanna": 2})
    mapped.update()
    assert mapped.rows(AREA) == [("savanna", 200)]
    assert mapped.rows("SELECT month, satellites FROM provisional_months") == [(9, ["terra"])]
    status, detail = mapped.check("provisional")
    assert status == "warn"
    for words in (
        "15 detections outside the zones or the mapped land",
        "grassland has 300 ha on the maps (16.7%) but no detections",
        "cropland has 1 detection in the mapped periods and 4 after them, but no mapped area",
        '"snpp" has 0 of the 3 years of history that it needs, so the estimate leaves out its 8 detections',
        "lack 2020-10 to 2020-11",
        "2020-12 has no estimate",
    ):
        assert words in detail


def test_the_map_replaces_them_and_an_update_equals_a_clean_build(mapped, new_work, monkeypatch):
    mapped.update()
    before, surveyed, survey = contents(mapped), [], provisional.record.survey
    monkeypatch.setattr(provisional.record, "survey", lambda c, tasks: surveyed.extend(tasks) or survey(c, tasks))
    detections(mapped, "2020-10", A={"savanna": 2})
    with monkeypatch.context() as patch:
        publish = import_module("fireledger.compute.engine.publish")
        patch.setattr(publish, "store_provisional", fail_after(publish.store_provisional))
        assert "late fault" in mapped.error()
    assert not [each for each in differences(before, contents(mapped)) if each.startswith("provisional_sum")]
    mapped.update()
    assert [str(task.detected.fires.period) for task in surveyed] == ["2020-10"]

    burn(mapped, "2020-09", savanna=2, forest=1)
    mapped.update()
    assert mapped.rows(AREA) == [("savanna", approx(2 * 1400 / 32))]
    clean = new_work(mapped.folder)
    for section in ("datasets", "zones", "runs"):
        setattr(clean, section, getattr(mapped, section))
    clean.path = mapped.folder / "clean.toml"
    clean.update()
    assert differences(contents(mapped), contents(clean)) == []

    del mapped.run["provisional"]
    mapped.update()
    assert mapped.rows("SELECT 1 FROM provisional_task UNION SELECT 1 FROM provisional_sum") == []


def fail_after(function):
    def failing(*arguments):
        function(*arguments)
        raise InputError("a late fault.")

    return failing


def test_refusals(mapped):
    mapped.run["years"] = "2019-2020"
    assert "need 3 years with both mapped burned area and detections" in mapped.error()
    mapped.run["inputs"]["burned_area"] = "fires"
    assert "calibrated on rasters" in mapped.error()
    mapped.run["provisional"] = "cover"
    with pytest.raises(InputError, match="does not name a dataset of active fires"):
        mapped.update()


def test_strata_give_the_category_and_months_need_no_days(mapped):
    pine = {"category": "forest", "fuel_load": "40 t/ha", "completeness": 0.5, "source": "synthetic"}
    mapped.top["strata"], mapped.run["inputs"]["stratum"] = {"pine": pine}, {"savanna": "pine"}
    mapped.datasets["fires"] = {"kind": "active_fires", "files": "fires/*"}
    mapped.update()
    area_ha = (4 * 500 / 6 + 12 * 500 / 12) / 2
    assert mapped.rows(AREA) == [("forest", approx(area_ha))]
    query = "SELECT dry_matter_t / burned_ha FROM provisional_activity WHERE method_class = 'pine'"
    assert mapped.one(query) == approx(20)


@pytest.mark.slow
@pytest.mark.parametrize(("method", "kind"), [*((each, "mask") for each in method_names()), ("lu", "area")])
def test_every_method_gives_them_fuel_and_they_repeat_an_unchanging_year(work, method, kind):
    make_scene(work, method, kind, 0)
    work.raster("cover/cover_2019.tif", np.full((4, 6), SAVANNA))
    (work.folder / "cover/cover_2021.tif").unlink()
    work.datasets["burned"]["files"], work.datasets["fires"] = "same/*", {"product": "firms", "files": "fires/*"}
    for year in (2018, 2019, 2020, 2021):
        detections(work, f"{year}-08", T={"savanna": 4})
        work.raster(
            f"same/burn_{year}-08.tif",
            *([[[0.1, 0]], "f4"] if kind == "area" else [[[0, 0, 1, 0]] * 3]),
            pixel=3000 if kind == "area" else 1000,
        )
    work.run.update(provisional="fires", years="2018-2020", added_area="none")
    if "active_fires" in work.run["inputs"]:
        work.run["inputs"]["active_fires"] = "fires"
    work.update()
    ((area_ha, dry_matter_t),) = work.rows("SELECT sum(burned_ha), sum(dry_matter_t) FROM provisional_activity")
    assert area_ha == approx(work.area("year = 2020 AND country = 'ZMB'"))
    assert dry_matter_t > 0


# Honduras: annual masks of MCD64A1 at 25 ha a pixel, and MODIS detections from NASA FIRMS (type 0, confidence from 30).
# Hectares, detections and those within 2 pixels of a scar; then, by a separate program, the prediction from the other
# years, that over the map, and the mean of the other years over the map.
HONDURAS = {
    2016: (278_750, 7_908, 3_161, 305_352, 1.095, 1.034),
    2017: (134_650, 5_315, 1_842, 210_160, 1.561, 2.320),
    2018: (325_500, 7_594, 3_364, 283_319, 0.870, 0.862),
    2019: (304_875, 9_565, 4_013, 377_726, 1.239, 0.932),
    2020: (750_475, 15_051, 9_983, 502_879, 0.670, 0.279),
    2021: (108_600, 3_760, 846, 145_952, 1.344, 2.916),
    2022: (106_075, 3_523, 908, 136_274, 1.285, 2.990),
}


@pytest.mark.slow
def test_synthetic_annual_maps_with_the_totals_of_honduras(work):
    near, far = (TO_DEGREES(500 * col + 250, -500 * row - 250) for col, row in ((3, 3), (5, 2)))
    for year, (area_ha, fires, within, *_) in HONDURAS.items():
        scar = (np.arange(160 * 200) < area_ha // 25).reshape(160, 200)  # its corner will be at row and column 5
        work.raster(f"burned/burn_{year}.tif", np.pad(scar, 5), "uint8", pixel=500)
        days = [f"{year}-01-01", f"{year}-12-31", *(f"{year}-04-{day:02}" for day in range(1, 20))]
        lines = (
            "{},{},{},{:02}:{:02},T\n".format(*(near if n < within else far), days[n % 21], *divmod(n // 21, 60))
            for n in range(fires)
        )
        work.text(f"fires/{year}.csv", HEADER + "".join(lines))
    work.datasets = {
        "burned": {"kind": "burned_area", "encoding": "mask", "files": "burned/*"},
        "fires": {"product": "firms", "files": "fires/*"},
    }
    run = {"method": "ipcc2006", "zones": [], "provisional": "fires", "uncertainty": {"draws": 0}}
    run["inputs"] = {"burned_area": "burned", "land_cover": "savanna"}
    work.zones, work.runs = {}, {"all": run, "earlier": run | {"years": "2016-2021"}}
    work.update()

    query = "SELECT year, burned_ha, detections, detections * (1 - outside_scars_share), predicted_ha, predicted_ratio,"
    found = {year: rest for year, *rest in work.rows(f"{query} mean_ratio FROM provisional_errors WHERE run = 'all'")}
    assert found == {year: approx(list(figures), rel=1e-5, abs=5e-4) for year, figures in HONDURAS.items()}
    each_ha = sorted(area_ha / fires for area_ha, fires, *_ in found.values())
    assert (each_ha[0], each_ha[-1]) == approx((25.3, 49.9), abs=0.05)
    assert "0.67 to 1.56 times" in work.check("provisional", "all")[1]
    assert work.rows("SELECT run, year, sum(burned_ha) FROM provisional_activity GROUP BY 1, 2") == [
        ("earlier", 2022, approx(136_274, abs=1))
    ]
    # April has the fuel of the annual map that will replace it, and not that of an early fire.
    query = "SELECT DISTINCT round((dry_matter_t / burned_ha)::numeric, 6) FROM {}"
    assert work.rows(query.format("provisional_activity")) == work.rows(query.format("activity_by_country_year"))
