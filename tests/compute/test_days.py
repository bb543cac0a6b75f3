"""Results by day. A pixel is 100 ha, and tropical savanna burns 7 t/ha with 65 g of CO for each kg."""

import numpy as np
import pytest
from pytest import approx

from fireledger.compute.methods import method_names
from fireledger.db.day_cells import DAY_CELL, STEPS
from tests.compute.test_active_fires import CELL_HA, HEADER, alone, fire, fires  # noqa: F401
from tests.compute.test_perimeters import perimeters
from tests.ingest.test_grids import netcdf
from tests.project.scenes import make_scene
from tests.work import FOREST, GRASSLAND, SAVANNA, WATER

LONLAT = {"crs": "EPSG:4326", "corner": (20, -15), "pixel": 0.25}


def by_day(work, amount="burned_ha", where="true", view="activity_by_country_day"):
    return dict(work.rows(f"SELECT date::text, sum({amount}) FROM {view} WHERE {where} GROUP BY 1"))


def detections(work, *points):
    """Each is a longitude, a latitude, a date and how many there are."""
    rows = [f"{lat},{lon},{day},{1200 + n},Aqua,90\n" for lon, lat, day, count in points for n in range(count)]
    work.text("fires.csv", "latitude,longitude,acq_date,acq_time,satellite,confidence\n" + "".join(rows))
    work.datasets["fires"] = {"product": "firms", "files": "fires.csv"}
    work.run["daily"] = "fires"


@pytest.fixture
def cells(work):
    """Three cells of 0.25 degrees with 900, 90 and 60 ha in September. The third is in Angola."""
    work.raster("burned/burn_2020-09.tif", [900, 90, 60], "f4", **LONLAT)
    work.datasets = {"burned": {"kind": "burned_area", "encoding": "area", "unit": "ha", "files": "burned/*"}}
    work.run["inputs"]["land_cover"] = "savanna"
    boxes = {"ZMB": (19, -16, 20.5, -14), "AGO": (20.5, -16, 21, -14)}
    work.polygons([({"name": code, "country": code}, box) for code, box in boxes.items()])
    return work


def test_a_pixel_burns_whole_on_its_date(work):
    work.simple([SAVANNA, SAVANNA, SAVANNA, WATER])
    work.raster("burned/burn_2020-08.tif", [0] * 4)
    work.raster("burned/burn_2020-02.tif", [60, 0, 0, 0])
    work.raster("burned/burn_2020-09.tif", [253, 253, 255, 255])
    work.run["daily"] = True
    work.update()
    assert by_day(work) == approx({"2020-02-29": 100, "2020-09-09": 200, "2020-09-11": 200})
    assert by_day(work, "unestimated_ha", "month = 9") == approx({"2020-09-09": 0, "2020-09-11": 100})
    tonnes = by_day(work, "tonnes", "species = 'CO'", "emissions_by_country_day")
    assert tonnes == approx({"2020-02-29": 45.5, "2020-09-09": 91, "2020-09-11": 45.5})


def test_a_run_without_the_key_stores_no_days(work):
    work.simple().update()
    assert work.one("SELECT count(*) FROM activity_by_country_day") == 0
    assert work.one("SELECT count(*) FROM day_cells") == 0


def test_a_file_of_a_year_gives_each_month_its_days(work):
    work.simple([SAVANNA] * 3)
    (work.folder / "burned/burn_2020-08.tif").unlink()
    work.raster("burned/burn_2020.tif", [1, 200, 366], corner=(0, 0))
    work.datasets["burned"]["time_step"], work.run["daily"] = "year", True
    work.update()
    assert by_day(work) == approx({"2020-01-01": 100, "2020-07-18": 100, "2020-12-31": 100})


@pytest.mark.parametrize("names", [("a", "b"), ("b", "a")])
def test_files_that_disagree_give_the_earliest_day_in_any_order(work, names):
    work.simple([SAVANNA] * 3)
    (work.folder / "burned/burn_2020-08.tif").unlink()
    work.raster(f"burned/{names[0]}_2020-08.tif", [220, 218])
    work.raster(f"burned/{names[1]}_2020-08.tif", [225, 230], corner=(1000, 0))
    work.run["daily"] = True
    work.update()
    assert by_day(work) == approx({"2020-08-07": 100, "2020-08-05": 100, "2020-08-17": 100})


def test_a_later_version_gives_the_day(work):
    work.simple()
    (work.folder / "burned/burn_2020-08.tif").unlink()
    work.raster("burned/MCD64A1.A2020214.h19v10.006.2020300000000.tif", [215])
    work.raster("burned/MCD64A1.A2020214.h19v10.061.2021300000000.tif", [219])
    work.run["daily"] = True
    work.update()
    assert by_day(work) == approx({"2020-08-06": 100})


def test_growing_outlines_burn_land_on_the_day_that_they_first_reach_it(work):
    work.simple([SAVANNA] * 3)
    rows = [((0, -1000, east, 0), {"day": day}) for east, day in ((2500, "2020-08-09"), (500, "2020-08-05"))]
    perimeters(work, rows, date_column="day")
    work.run["daily"] = True
    work.update()
    assert by_day(work) == approx({"2020-08-05": 50, "2020-08-09": 200}, rel=1e-4)


def test_perimeters_in_one_pixel_keep_their_own_day_and_type(work):
    work.simple()
    rows = [
        ((0, -1000, 200, 0), {"day": "2020-08-05", "type": "wildfire"}),
        ((500, -1000, 800, 0), {"day": "2020-08-20", "type": "prescribed"}),
    ]
    perimeters(work, rows, date_column="day", prescribed_column="type")
    work.run["daily"] = True
    work.update()
    assert by_day(work, where="fire_type = 'prescribed'") == approx({"2020-08-20": 30}, rel=1e-4)


def test_perimeters_take_the_day_in_the_name_of_their_file(work):
    work.simple()
    perimeters(work, [((0, -1000, 200, 0), {"name": "a"})], file="fires_2020-08-17.gpkg")
    work.run["daily"] = True
    work.update()
    assert by_day(work) == approx({"2020-08-17": 20}, rel=1e-4)


def test_perimeters_without_a_day_are_refused_with_their_area(work):
    work.simple()
    perimeters(
        work, [((0, -1000, 200, 0), {"day": "2020-08"}), ((0, -100, 900, 0), {"day": "2020-07-01"})], date_column="day"
    )
    work.run["daily"] = True
    assert "the day is not known for 1 perimeter of 2020-08 (20 ha)" in work.error()


def test_a_source_without_days_is_refused_unless_even_shares_are_asked_for(cells):
    cells.run["daily"] = True
    assert 'in dataset "burned" the burned area is stored by month or year' in (error := cells.error())
    assert 'daily = "even"' in error
    cells.run["daily"] = "even"
    cells.update()
    assert by_day(cells) == approx({f"2020-09-{day:02}": 35 for day in range(1, 31)})
    assert "7,350 t (100.0%) by equal shares" in cells.check("daily_shares")[1]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"daily": "cover"}, "does not name a dataset of active fires"),
        ({"daily": "even", "fire_events": True}, "needs daily = true"),
        ({"daily": False, "fire_events": True}, "needs daily = true"),
        ({"fire_events": {"pixel": 3}}, 'unknown setting, "pixel"'),
        ({"daily": 1}, "daily cannot be 1"),
    ],
)
def test_wrong_keys(work, keys, words):
    work.simple().run.update(keys)
    done = work.command("update")
    assert done.returncode == 1 and words in done.stderr


def test_detections_of_the_cell_then_of_the_country_then_even_shares(cells):
    own = [(20.1, -15.1, "2020-09-03", 1), (20.2, -15.2, "2020-09-04", 6), (20.01, -15.01, "2020-09-20", 2)]
    elsewhere = [(19.5, -14.5, "2020-09-01", 8), (19.5, -14.5, "2020-09-30", 1), (25, -15, "2020-09-15", 50)]
    detections(cells, *own, *elsewhere)
    cells.update()
    assert by_day(cells, where="dated_by = 'detections in the cell'", view="day_detail") == approx(
        {"2020-09-03": 100, "2020-09-04": 600, "2020-09-20": 200}
    )
    assert by_day(cells, where="dated_by = 'detections in the country'", view="day_detail") == approx(
        {"2020-09-01": 40, "2020-09-03": 5, "2020-09-04": 30, "2020-09-20": 10, "2020-09-30": 5}
    )
    assert list(by_day(cells, where="country = 'AGO'").values()) == approx([2] * 30)
    assert cells.check("daily_shares") == (
        "pass",
        "The dry matter of each month is shared among its days: 6,300 t (85.7%) by detections in the cell;"
        " 630 t (8.6%) by detections in the country; 420 t (5.7%) by equal shares.",
    )


def test_a_coarse_pixel_sees_all_its_detections_whatever_the_size_of_a_cell(cells):
    detections(cells, (20.01, -15.01, "2020-09-03", 1), (20.24, -15.24, "2020-09-04", 2), (19.5, -15, "2020-09-09", 9))
    cells.run["cell_degrees"] = 0.02
    cells.update()
    assert by_day(cells, where="dated_by LIKE '%cell'", view="day_detail") == approx(
        {"2020-09-03": 300, "2020-09-04": 600}
    )
    status, detail = cells.check("daily_shares")
    assert status == "warn" and "span only a part of 2020-09" in detail


def test_a_month_without_detections_is_named_however_little_burned_and_an_export_repeats_it(cells):
    cells.raster("burned/burn_2020-10.tif", [1, 0, 0], "f4", **LONLAT)
    detections(cells, (20.1, -15.1, "2020-09-01", 1), (20.1, -15.1, "2020-09-30", 1))
    cells.update()
    status, detail = cells.check("daily_shares")
    assert status == "warn" and '"fires" has no detections in 2020-10' in detail
    assert detail in cells.command("export", "tier1", cells.folder / "days.csv", "--daily").stderr
    assert detail not in cells.command("export", "tier1", cells.folder / "months.csv").stderr


def test_a_changed_day_of_a_detection_is_computed_anew(cells):
    for day in ("2020-09-03", "2020-09-04"):
        detections(cells, (20.1, -15.1, day, 1))
        cells.update()
        assert by_day(cells, where="country = 'ZMB'") == approx({day: 990})


def test_detections_without_dates_are_refused(cells):
    cells.text("fires_2020-09.csv", "latitude,longitude\n-15.1,20.1\n")
    cells.datasets["fires"], cells.run["daily"] = {"kind": "active_fires", "files": "fires_*.csv"}, "fires"
    assert "have a month, but no day" in cells.error()


def test_a_table_of_years_is_shared_among_the_days_of_its_country(work):
    work.text("table.csv", "year,area (ha)\n2020,400\n2021,365\n")
    work.datasets = {"burned": {"kind": "burned_area", "encoding": "statistics", "files": "table.csv"}}
    work.top, work.zones = {"country": "ZMB"}, {}
    work.runs["tier1"] = {"method": "ipcc2006", "inputs": {"burned_area": "burned", "land_cover": "savanna"}}
    detections(work, (28, -14, "2020-03-01", 1), (25, -15, "2020-10-01", 3), (5, 45, "2020-11-01", 9))
    work.update()
    assert by_day(work, where="year = 2020") == approx({"2020-03-01": 100, "2020-10-01": 300})
    assert list(by_day(work, where="year = 2021").values()) == approx([1] * 365)
    assert work.one("SELECT count(*) FROM day_cells") == 0
    assert work.check("daily_shares")[0] == "warn"


def test_a_part_of_a_month_is_shared_among_its_own_days(cells):
    (cells.folder / "burned/burn_2020-09.tif").unlink()
    names = [f"2021-02-{day:02}" for day in range(1, 19)]
    daily = {"ba": ("time lat lon", np.ones((18, 2, 2)) / 4, {"units": "ha"})}
    axes = {"lat": [-15.125, -15.375], "lon": [20.125, 20.375], "time": (list(range(18)), "days since 2021-02-01")}
    netcdf(cells.folder / "burned/burn.nc", daily, **axes)
    cells.run["daily"] = "even"
    cells.update()
    assert by_day(cells) == approx(dict.fromkeys(names, 1))
    assert [str(day) for day in cells.one("SELECT dates FROM partial_months WHERE month = 2")] == names


def test_active_fires_date_their_own_area(fires):  # noqa: F811
    rows = [fire(0, "2020-08-05"), fire(0, "2020-08-07"), fire(0, "2020-08-07", time="1200"), fire(9, "2020-08-08")]
    fires.text("fires/archive.csv", HEADER + "".join(rows))
    fires.run["daily"] = True
    alone(fires)
    assert by_day(fires) == approx({"2020-08-05": CELL_HA / 3, "2020-08-07": 2 * CELL_HA / 3, "2020-08-08": CELL_HA})
    assert len(fires.one("SELECT dates FROM partial_months")) == 4


def test_area_that_active_fires_add_has_their_days(fires):  # noqa: F811
    fires.raster(
        "burned/burn_2020-08.tif", [[214, 214, 0, 0]] * 2, crs="+proj=sinu +R=6371007.181", pixel=926.625433056 / 2
    )
    fires.text("fires/archive.csv", HEADER + fire(0, "2020-08-02") + fire(1, "2020-08-09"))
    fires.run["inputs"]["active_fires"] = "fires"
    fires.run.update(added_area="hot_cells", fire_events=True)
    fires.update()
    assert by_day(fires) == approx({"2020-08-01": CELL_HA, "2020-08-09": CELL_HA}, rel=1e-3)
    assert fires.one("SELECT sum(burned_ha) FROM fire_events") == approx(2 * CELL_HA, rel=1e-3)


def cell_sums(work):
    """Dry matter by month, factor group and cell, from the packed records."""
    found = {}
    for month, group, packed in work.rows("SELECT month, factor_group, records FROM day_cells WHERE factor_group > ''"):
        for record in np.frombuffer(packed, DAY_CELL):
            key = month, group, int(record["cell_x"]), int(record["cell_y"])
            found[key] = found.get(key, 0) + float(record["dry_matter_t"])
    return {key: tonnes for key, tonnes in found.items() if tonnes}


def assert_days_add_up(work):
    keys = "(country, year, month, category, method_class, fire_type, {})::text"
    for query in (
        f"SELECT {keys.format('species')}, sum(tonnes) FROM emissions_by_country_{{}} WHERE tonnes > 0 GROUP BY 1",
        f"SELECT {keys.format(1)}, sum(burned_ha) FROM activity_by_country_{{}} GROUP BY 1",
        f"SELECT {keys.format(1)}, sum(unestimated_ha) FROM activity_by_country_{{}} GROUP BY 1",
    ):
        assert dict(work.rows(query.format("day"))) == approx(dict(work.rows(query.format("month"))), rel=1e-9)
    cells = work.rows(
        "SELECT month, factor_group, cell_x, cell_y, sum(dry_matter_t) FROM cell_detail GROUP BY 1, 2, 3, 4"
    )
    assert cells and cell_sums(work) == approx({row[:-1]: row[-1] for row in cells}, rel=1e-6)


@pytest.mark.parametrize("method", method_names())
def test_days_add_up_to_the_month_under_every_method(work, method):
    scene = make_scene(work, method, "burn_date", seed=1)
    work.raster("burned/burn_2020-08.tif", scene.random.choice([0, 214, 220, 244], (4, 6)))
    work.run.update(fire_events=True, cell_degrees=0.02, uncertainty={"draws": 0})
    work.update()
    assert_days_add_up(work)
    assert work.one("SELECT sum(tonnes) FROM emissions_by_fire WHERE species = 'CO'") == approx(work.tonnes("CO"))
    assert work.one("SELECT sum(dry_matter_t) FROM fire_events") == approx(work.dry_matter())


@pytest.mark.parametrize("kind", ["mask", "fraction", "perimeters", "statistics", "points"])
def test_shared_days_add_up_to_the_month_for_every_source(work, kind):
    make_scene(work, "ipcc2006", kind, seed=2)
    detections(work, (20.01, -15.01, "2020-08-03", 2), (20.03, -15.01, "2020-08-30", 1))
    work.run.update(cell_degrees=0.02, uncertainty={"draws": 0})
    work.update()
    assert_days_add_up(work)


def test_shared_days_where_only_one_month_has_area_without_an_estimate(work):
    work.simple([SAVANNA, WATER])
    work.raster("burned/burn_2020-09.tif", [250, 0])
    work.raster("burned/burn_2020-10.tif", [0, 280])
    work.run["daily"] = "even"
    work.update()
    assert by_day(work, "unestimated_ha")["2020-10-31"] == approx(100 / 31)
    assert_days_add_up(work)


def test_days_add_up_where_a_factor_is_cut_off_at_zero(work):
    """Cured grass has an MCE of 0.974, at which the line of i-butane is below zero. Green grass has 0.912."""
    work.simple([GRASSLAND] * 2)
    work.raster("burned/burn_2020-08.tif", [214, 220])
    work.raster("green.tif", [0, 200])
    work.datasets["green"] = {"kind": "quantity", "unit": "g/m2", "files": "green.tif"}
    loads = {"green_grass": "green", "dry_grass": "200 g/m2", "litter": "0 g/m2", "twigs": "0 g/m2"}
    work.run.update(method="korontzi", daily=True, uncertainty={"draws": 0})
    work.run["inputs"] |= {"tree_cover": "5 %", **loads}
    work.update()
    days = by_day(work, "tonnes", "species = 'i-butane'", "emissions_by_country_day")
    assert days == approx({"2020-08-01": 0, "2020-08-07": work.tonnes("i-butane")}, rel=1e-9)
    assert work.one("SELECT min(scale) FROM day_scale") < 0.999
    assert_days_add_up(work)


def test_a_changed_factor_changes_the_days_and_computes_no_pixel(work):
    work.simple().run["fire_events"] = True
    work.update()
    pieces = work.rows("SELECT id FROM piece")
    work.run["emission_factors"] = "gfed4"
    work.update()
    assert work.rows("SELECT id FROM piece") == pieces
    assert work.one("SELECT sum(tonnes) FROM emissions_by_fire WHERE species = 'CO'") == approx(700 * 0.063)


def test_fine_cells_have_a_vegetation_and_the_centre_of_their_dry_matter(work):
    place = {"crs": "EPSG:4326", "corner": (20, -15), "pixel": 0.005}
    work.simple([SAVANNA, SAVANNA, GRASSLAND, FOREST], **place)
    work.run.update(daily=True, cell_degrees=0.02)
    work.update()
    found = {}
    for vegetation, packed in work.rows("SELECT vegetation, records FROM day_cells"):
        for each in np.frombuffer(packed, DAY_CELL):
            east, north = (
                (each[f"cell_{axis}"] + (each[way] + 0.5) / STEPS) * 0.02
                for axis, way in (("x", "east"), ("y", "north"))
            )
            found[vegetation, round(east - 180 + 1e-4, 3)] = north - 90
    assert set(found) == {("grassland", 20.005), ("grassland", 20.013), ("tropical forest", 20.018)}
    assert list(found.values()) == approx([-15.0025] * 3, abs=1e-4)
