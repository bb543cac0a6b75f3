"""Active fires, on the MODIS grid of 1 km just south of the equator, whose cells are 85.86 ha."""

import shutil

import geopandas
import pytest
from pytest import approx

from fireledger.compute.burned_area.active_fires import area_per_fire_ha
from fireledger.core.projection import MODIS_SINUSOIDAL
from tests.work import FOREST, SAVANNA

KM, CELL_HA = 926.625433056, 85.863469
MODIS = {"crs": MODIS_SINUSOIDAL, "pixel": KM / 2}
HEADER = "latitude,longitude,acq_date,acq_time,satellite,confidence,version,type\n"


def fire(cell, day="2020-08-05", time="0642", satellite="Terra", confidence=80, version="6.1", kind=0, shift=0):
    return f"{-0.5 / 120:.5f},{(cell + 0.5) / 120 + shift:.5f},{day},{time},{satellite},{confidence},{version},{kind}\n"


@pytest.fixture
def fires(work):
    work.raster("cover/cover.tif", [[SAVANNA] * 40] * 2, "uint8", **MODIS)
    work.provinces(West=(-1, -1, 1, 1))
    work.datasets["fires"] = {"product": "firms", "files": "fires/*"}
    return work


def alone(work):
    del work.datasets["burned"]
    work.run["inputs"]["burned_area"] = "fires"
    work.update()
    return dict(work.rows("SELECT verdict, sum(fires) FROM active_fire_counts GROUP BY 1"))


def test_duplicates_low_confidence_and_static_sources_are_removed_and_counted(fires):
    archive = [
        fire(0),
        fire(0, time="1215", satellite="Aqua"),
        fire(1, confidence=29),
        fire(2, kind=2),
        fire(3, satellite="N", confidence="l"),
    ]
    fires.text("fires/archive.csv", HEADER + "".join(archive) + fire(4, satellite="N", confidence="nominal"))
    again = fire(0, time="642", satellite="T") + fire(2, version="6.1NRT", kind="", shift=0.001)
    fires.text("fires/latest.csv", HEADER.upper() + again + fire(5, day="2020-08-06", version="6.1NRT"))
    assert alone(fires) == {"kept": 4, "duplicate": 2, "low confidence": 2, "static source": 1}
    assert fires.area() == approx(3 * CELL_HA)
    assert fires.rows("SELECT DISTINCT area_source FROM activity_detail") == [("active fires",)]
    assert "rough estimate" in fires.check("burned_area")[1]
    assert fires.one("SELECT coalesce(max(months_covered), 0) FROM activity_by_country_year") == 0


def test_a_spot_that_is_hot_over_60_percent_of_the_year_is_a_flare(fires):
    rows = [
        fire(cell, day=f"2020-{month:02}-01") for cell, months in ((0, 8), (1, 7)) for month in range(1, months + 1)
    ]
    fires.text("fires/archive.csv", HEADER + "".join(rows))
    assert alone(fires) == {"kept": 7, "static source": 8}
    assert fires.one("SELECT max(months_covered) FROM activity_by_country_year") == 7


@pytest.mark.parametrize(("last_day", "static"), [("2021-03-01", 9), ("2021-12-01", 8)])
def test_a_flare_stays_a_flare_in_a_year_that_is_not_over(fires, last_day, static):
    rows = [fire(0, day=f"2020-{month:02}-01") for month in range(1, 9)]
    fires.text("fires/archive.csv", HEADER + "".join(rows) + fire(0, day="2021-02-01") + fire(1, day=last_day))
    assert alone(fires) == {"kept": 10 - static, "static source": static}


def test_a_zipped_shapefile(fires):
    table = {"ACQ_DATE": ["2020-08-05"] * 2, "CONFIDENCE": ["h", "low"]}
    (fires.folder / "download").mkdir()
    points = geopandas.points_from_xy([0.004, 0.02], [-0.004] * 2)
    geopandas.GeoDataFrame(table, geometry=points, crs=4326).to_file(fires.folder / "download/fire_archive.shp")
    shutil.make_archive(fires.folder / "fires/DL_FIRE", "zip", fires.folder / "download")
    assert alone(fires) == {"kept": 1, "low confidence": 1}


def test_a_list_of_burned_pixel_centres(fires):
    fires.text("fires/gba_2000-07.csv", "lat;lon\n-0,004;0,001\n-0,004;0,007\n")
    columns = {"latitude_column": "lat", "longitude_column": "lon", "area_per_fire_ha": 98}
    fires.datasets["fires"] = {"kind": "burned_area", "encoding": "points", "files": "fires/*", **columns}
    alone(fires)
    assert fires.area("(year, month) = (2000, 7)") == approx(196)


def test_hot_cells_add_what_the_map_leaves_unburned(fires):
    fires.raster("burned/2020-08.tif", [[214, 214, 214, 0, 0, 0], [214, 214, 0, 0, 0, 0]], **MODIS)
    fires.text(
        "fires/archive.csv", HEADER + fire(0) + fire(1) + fire(2) + fire(2, time="0900") + fire(9, day="2020-09-01")
    )
    fires.run["inputs"]["active_fires"] = "fires"
    fires.update()
    assert fires.area() == approx(1.25 * CELL_HA)
    fires.run["added_area"] = "hot_cells"
    fires.update()
    assert fires.rows("SELECT burned_ha, added_ha FROM activity_by_country_year") == [
        approx((3 * CELL_HA, 1.75 * CELL_HA))
    ]


def test_a_burn_that_the_map_dates_a_day_earlier_is_not_added_again(fires):
    fires.raster("burned/2020-08.tif", [[244, 244]] * 2, **MODIS)
    fires.raster("burned/2020-09.tif", [[0, 0]] * 2, **MODIS)
    fires.text("fires/archive.csv", HEADER + fire(0, day="2020-08-31") + fire(0, day="2020-09-01"))
    fires.run.update(added_area="hot_cells", inputs=fires.run["inputs"] | {"active_fires": "fires"})
    fires.update()
    assert fires.area() == approx(CELL_HA)


def test_gaps_are_filled_by_the_area_per_fire_of_the_same_category(fires):
    # Savanna: 1.5 cells burned for 3 fires seen. Forest: a quarter of a cell for 1. Cells 3 and 4 are unobserved.
    fires.raster("cover/cover.tif", [[SAVANNA] * 4 + [FOREST] * 2 + [SAVANNA] * 2 + [FOREST] * 2] * 2, "uint8", **MODIS)
    fires.raster("burned/2020-08.tif", [[214] * 5 + [0, -1, -1], [214, 214, 0, 0, 0, 0, -1, -1]], **MODIS)
    # Neither a month that the fires lack nor land outside the zones may swell the ratio.
    fires.raster("burned/2020-07.tif", [[200] * 8] * 2, **MODIS)
    fires.raster("burned/abroad_2020-08.tif", [[214] * 8] * 2, corner=(10 * KM, 0), **MODIS)
    fires.raster("cover/abroad.tif", [[SAVANNA] * 8] * 2, "uint8", corner=(10 * KM, 0), **MODIS)
    fires.provinces(West=(-1, -1, 0.07, 1))
    seen = fire(0) + fire(0, time="0900") + fire(1) + fire(2)
    fires.text("fires/archive.csv", HEADER + seen + fire(3) + fire(3, time="0900") + fire(4))
    pools = dict.fromkeys(("litter", "leaf", "wood", "fine_roots"), "100 g/m2")
    fires.run.update(method="gwem", inputs=fires.run["inputs"] | pools | {"active_fires": "fires"})
    fires.update()
    added = dict(fires.rows("SELECT category, sum(added_ha) FROM activity_by_country_year GROUP BY 1"))
    assert added == approx({"savanna": 2 * 0.5 * CELL_HA, "forest": 0.25 * CELL_HA})

    fires.raster("managed.tif", [[1, 0] * 5] * 2, "uint8", **MODIS)  # the western half of each cell
    fires.datasets["managed"] = {"kind": "quantity", "unit": "fraction", "files": "managed.tif"}
    fires.run["inputs"]["managed"] = "managed"
    fires.update()
    query = "SELECT category, sum(burned_ha) FROM activity_detail WHERE area_source <> 'map' AND managed GROUP BY 1"
    assert dict(fires.rows(query)) == approx({category: area_ha / 2 for category, area_ha in added.items()})


def test_the_neighbours_widen_until_they_hold_a_fire():
    burned_ha = {(0, 71, 1): 10, (0, 1, 1): 30, (0, 9, 1): 60, (5, 0, 1): 900, (0, 0, 2): 7}
    counts = {(0, 71, 1): 1, (0, 1, 1): 3, (0, 9, 1): 1, (5, 0, 1): 5}
    keys = (0, 0, 1), (0, 30, 1), (8, 0, 1), (0, 0, 2)
    assert [area_per_fire_ha(key, burned_ha, counts) for key in keys] == [40 / 4, 100 / 5, 1000 / 10, 0]


def test_a_method_reads_the_fires_of_each_cell_and_month(fires):
    """In scenario 1 woodland trees burn only at an active fire, as they do everywhere in scenario 2."""
    fires.raster("burned/2020-08.tif", [214, 0, 214], **MODIS)
    fires.text("fires/archive.csv", HEADER + fire(0) + fire(1, day="2020-07-01"))
    fuels = {"tree_cover": "50 %", "vegetation_cover": "90 %", "rainfall": "900 mm", "wood_biomass": "40 t/ha"}
    inputs = {"burned_area": "burned", "litter": "3 t/ha", "green_fraction": "30 %", **fuels}
    run = {"method": "ito_penner", "zones": ["provinces"], "inputs": inputs, "added_area": "none"}
    fires.runs = {
        "half": run | {"inputs": inputs | {"active_fires": "fires"}},
        "none": run,
        "all": run | {"parameters": {"scenario": 2}},
    }
    fires.update()
    none, half, every = (fires.dry_matter(f"run = '{name}'") for name in ("none", "half", "all"))
    assert every > 2 * none
    assert half == approx((none + every) / 2)
    assert fires.check("method_set_up", "none")[0] == "warn"
