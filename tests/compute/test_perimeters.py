"""Perimeters are drawn in metres on the tests' equal-area grid, so their areas are those of their rectangles."""

import geopandas
import numpy as np
import pytest
import shapely
from pytest import approx

from tests.work import EQUAL_AREA, FOREST, SAVANNA


def near(expected):
    return approx(expected, rel=1e-4)


def perimeters(work, rows, file="fires.gpkg", **settings):
    """Each row is a box, or a shape, and its attributes."""
    shapes = [shapely.box(*shape) if isinstance(shape, tuple) else shape for shape, _ in rows]
    geopandas.GeoDataFrame([row for _, row in rows], geometry=shapes, crs=EQUAL_AREA).to_file(work.folder / file)
    work.datasets["burned"] = {"kind": "burned_area", "encoding": "perimeters", "files": "fires*.gpkg", **settings}


@pytest.fixture
def land(work):
    work.raster("cover/cover.tif", [[FOREST, SAVANNA, SAVANNA]] * 2, "uint8", corner=(-1000, 1000))
    work.provinces(West=(19, -16, 20, -14), East=(20, -16, 21, -14))
    return work


def test_exact_coverage_across_cells_zones_and_blocks(land):
    perimeters(land, [((-250, -400, 1500, 600), {"day": "2020-08-05"})], date_column="day")
    land.update()
    assert land.area_by("(region, category, month)::text") == near({"(West,forest,8)": 25, "(East,savanna,8)": 150})
    assert land.one("SELECT min(months_covered) FROM emissions_by_country_year") == 12


def test_a_fire_smaller_than_a_cell_keeps_its_own_side_of_a_border(land):
    land.raster("cover/cover.tif", [SAVANNA], "uint8", corner=(-5000, 5000), pixel=10_000)
    perimeters(land, [((100, 0, 200, 100), {"yr": 2020})], year_column="yr")
    land.update()
    assert land.area_by("region") == near({"East": 1})


def test_overlaps_count_once_within_a_month_only(land):
    rows = [
        ((0, 0, 1000, 1000), "2020-08-01"),
        ((500, 0, 1500, 1000), "2020-08-30"),
        ((0, 0, 1000, 1000), "2020-10-01"),
    ]
    for file in ("fires.gpkg", "fires_again.gpkg"):
        perimeters(land, [(box, {"day": day}) for box, day in rows], file, date_column="day")
    land.update()
    assert land.area_by("month") == near({8: 150, 10: 100})
    assert land.rows("SELECT sum(scars), sum(burned_ha) FROM scar_sizes") == [near((2, 250))]


def test_dates_that_disagree_or_are_missing(land):
    rows = [("2106-09-26", 2016), (None, 2017), ("2018-03-01", None), (None, None)]
    perimeters(
        land,
        [((0, 0, 1000, 1000), {"day": day, "yr": year}) for day, year in rows],
        date_column="day",
        year_column="yr",
    )
    land.update()
    assert land.area_by("(year, month)::text") == near({"(2016,9)": 100, "(2017,)": 100, "(2018,3)": 100})
    assert "(2106-09-26, not 2016)" in land.check("input_files")[1]
    assert "left out 1 fire with no year (100 ha)" in land.check("input_files")[1]
    del land.datasets["burned"]["year_column"]
    assert "feature 1 has the year 2106" in land.error()


def test_prescribed_fires_are_kept_apart(land):
    rows = [((0, 0, 1000, 1000), "WF"), ((500, 0, 2000, 1000), "RX")]
    columns = {"year_column": "yr", "month_column": "mo", "prescribed_column": "type"}
    perimeters(land, [(box, {"yr": "2020", "mo": "Aug", "type": kind}) for box, kind in rows], **columns)
    land.update()
    assert land.area_by("fire_type", "month = 8") == near({"wildfire": 100, "prescribed": 100})
    assert land.tonnes("CH4", "fire_type = 'prescribed'") == near(1.61)


@pytest.mark.parametrize("grid", [None, 0.003, 0.5])
def test_random_perimeters_add_up_to_their_union(land, grid):
    random = np.random.default_rng(3)
    shapes = shapely.buffer(shapely.points(random.normal(0, 4000, (25, 2))), random.uniform(100, 3000, 25))
    perimeters(land, [(shape, {"yr": 2020}) for shape in shapes], year_column="yr", **({"grid": grid} if grid else {}))
    land.run["inputs"]["land_cover"] = "savanna"
    land.update(workers=2)
    union = shapely.union_all(shapes)
    assert land.area() == near(union.area / 1e4)
    assert land.area_by("region")["West"] == near(
        shapely.intersection(union, shapely.box(-1e5, -1e5, 0, 1e5)).area / 1e4
    )


def test_a_grid_too_fine_is_refused_at_once(land):
    perimeters(land, [((0, 0, 200_000, 200_000), {"yr": 2020})], year_column="yr", grid=0.00001)
    assert "such as grid = 0.0003" in land.error()
