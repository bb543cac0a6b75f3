"""A burn counts once, however the files overlap."""

import shutil

import numpy as np
import pytest
from pytest import approx

from tests.work import SAVANNA


@pytest.fixture
def land(work):
    work.raster("cover/cover.tif", [SAVANNA] * 8, "uint8")
    work.provinces(West=(19, -16, 21, -14))
    return work


def test_the_same_file_under_another_name(land):
    shutil.copy(land.raster("burned/burn_2020-08.tif", [214, 0]), land.folder / "burned/burn_2020-08 (1).tif")
    land.update()
    assert land.area() == 100
    assert "100.0 repeated" in land.check("area_conservation")[1]


def test_overlapping_windows(land):
    land.raster("burned/MCD64monthly.A2020214.Win12.061.burndate.tif", [214, 0, 215, -1])
    land.raster("burned/MCD64monthly.A2020214.Win13.061.burndate.tif", [215, 216, 217], corner=(2000, 0))
    land.update()
    assert land.area() == 400
    assert land.rows("SELECT mapped_ha, unobserved_ha FROM coverage_by_country_month") == [(500, 0)]


@pytest.mark.parametrize("later", ["006.2018001000000", "061.2016001000000"])
def test_a_later_version_of_a_granule_replaces_the_earlier(land, later):
    land.raster("burned/MCD64A1.A2020214.h19v10.006.2017001000000.tif", [214, 214, 214, 0])
    land.raster(f"burned/MCD64A1.A2020214.h19v10.{later}.tif", [214, 0, -1, 214])
    land.update()
    assert land.area() == 200
    assert land.one("SELECT unobserved_ha FROM coverage_by_country_month") == 100


def test_a_later_collection_of_another_extent_holds_only_where_it_observed(land):
    land.raster("burned/MCD64A1.006_Burn_Date_doy2020214_aid0001.tif", [214, 214, 214], nodata=-1)
    land.raster("burned/MCD64A1.061_Burn_Date_doy2020214_aid0001.tif", [-1, 0, 214], nodata=-1, corner=(1000, 0))
    land.update()
    assert land.area() == 300


def test_a_version_that_is_replaced_everywhere_hides_no_earlier_one(land):
    land.raster("burned/MCD64A1.A2020214.006.2021001000000.tif", [214, 214, 214, 214])
    land.raster("burned/MCD64A1.A2020214.061.2021001000000.tif", [214, 214])
    land.raster("burned/MCD64A1.A2020214.061.2022001000000.tif", [-1, 0])
    land.update()
    assert land.area() == approx(300)


def test_the_same_burn_on_two_grids(land):
    land.raster("burned/coarse_2020-08.tif", [214, 214])
    land.raster("burned/fine_2020-08.tif", [[214] * 3] * 3, pixel=1000 / 3)
    land.update()
    assert land.area() == approx(200)


def test_a_later_version_on_another_grid_holds_where_it_observed(land):
    land.raster("burned/MCD64A1.006_Burn_Date_doy2020214_aid0001.tif", [214, 214, 214])
    land.raster("burned/MCD64A1.061_Burn_Date_doy2020214_aid0001.tif", [[0, 0, -1, -1, 0, 214]] * 2, pixel=500)
    land.update()
    assert land.area() == approx(150)
    assert land.rows("SELECT mapped_ha, unobserved_ha FROM coverage_by_country_month") == [approx((300, 0))]


def test_area_and_coverage_on_several_grids_equal_brute_force(land):
    """Each year has its own seeded maps, which are also painted on one fine canvas. -1 is unobserved and 1 burned."""
    land.datasets["burned"] = {"kind": "burned_area", "encoding": "mask", "files": "burned/*/*", "nodata": -1}
    land.run.update(zones=[], inputs={"burned_area": "burned", "land_cover": "savanna"})
    expected = {}
    for year in range(2001, 2007):
        random, canvas = np.random.default_rng(year), np.full((48, 48), -2)
        for number in range(random.integers(2, 6)):
            side = random.choice([1, 2, 4])  # in pixels of the canvas, which are 250 m and 6.25 ha
            values = random.choice([-1, 0, 1], random.integers(2, 24 // side, 2))
            col, row = side * random.integers(0, 16 // side, 2)
            land.raster(f"burned/{year}/{number}.tif", values, corner=(250 * col - 3000, -250 * row), pixel=250 * side)
            fine = values.repeat(side, 0).repeat(side, 1)
            part = canvas[row : row + fine.shape[0], col : col + fine.shape[1]]
            np.maximum(part, fine, out=part)
        expected[year] = approx([6.25 * np.sum(each) for each in (canvas == 1, canvas > -2, canvas == -1)])
    land.update()
    burned = dict(land.rows("SELECT year, sum(burned_ha) FROM activity_by_country_month GROUP BY 1"))
    coverage = "SELECT year, mapped_ha, unobserved_ha FROM coverage_by_country_month"
    assert {year: [burned[year], *areas] for year, *areas in land.rows(coverage)} == expected
    assert land.check("area_conservation")[0] == "pass"


def test_burns_in_two_months_are_two_events(land):
    land.raster("burned/burn_2020-08.tif", [214])
    land.raster("burned/burn_2020-10.tif", [280])
    land.update()
    assert land.area() == 200


def test_a_year_and_its_months_are_refused(land):
    land.datasets["burned"] = {"kind": "burned_area", "encoding": "mask", "files": "burned/*"}
    land.raster("burned/2020.tif", [1])
    land.raster("burned/2020-08.tif", [1])
    assert "would be counted twice" in land.error()
