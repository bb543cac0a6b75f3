"""What the engine derives for a method, here for a synthetic one whose fuel is its input."""

import numpy as np
import pytest
from pytest import approx

from fireledger.compute.method import REGION, YEARS_SINCE_FIRE, Burn, Factor, FireClass, Fuel, Method, Parameters
from fireledger.compute.settings import runs
from tests.work import EQUAL_AREA

NO_HISTORY = 100


class AgesParameters(Parameters):
    oldest_years: int = 3


class Ages(Method):
    """It burns a tonne for each year since the last fire, and names its classes by region."""

    title = citation = "synthetic"
    inputs, table_specs, parameter_model = (YEARS_SINCE_FIRE, REGION), (), AgesParameters

    def burn(self, pixels):
        classes = [FireClass(name, "savanna") for name in ("none", *REGION.classes)]
        t_ha = np.nan_to_num(pixels.inputs["years_since_fire"], nan=NO_HISTORY)
        return Burn(classes, pixels.inputs["region"], [Fuel("grass", t_ha, ["all"] * len(classes))])

    def factors(self):
        return [Factor("all", "CH4", 1, "synthetic")]

    def biomes(self):
        return {"all": "savanna"}


@pytest.fixture
def work(work, monkeypatch):
    monkeypatch.setattr(runs, "find_method", lambda name: Ages)
    work.datasets = {"burned": {"kind": "burned_area", "encoding": "mask", "files": "burned/*"}}
    work.run.update(method="ages", inputs={"burned_area": "burned"}, uncertainty={"draws": 0})
    work.provinces(West=(19, -16, 21, -14))
    return work


def test_years_since_fire_against_brute_force_as_files_come_late(work):
    random = np.random.default_rng(1)
    burns = {(year, month): random.random((6, 6)) < 0.3 for year in (2012, 2015, 2016, 2020) for month in (6, 9)}

    def expected(held):
        last, tonnes = np.zeros((6, 6)), {}
        for year, month in sorted(held):
            ages = np.where(last > 0, np.maximum(year - last, 1), NO_HISTORY)
            tonnes[year, month] = approx(100 * ages[burns[year, month]].sum())
            last[burns[year, month]] = year
        return {key: each for key, each in tonnes.items() if key[0] > 2012}

    work.run["years"], held = "2013-2020", []
    for late in ([(2012, 6), (2015, 9), (2016, 6), (2016, 9), (2020, 6), (2020, 9)], [(2015, 6), (2012, 9)]):
        for year, month in late:
            work.raster(f"burned/burn_{year}-{month:02}.tif", burns[year, month], "uint8")
        held += late
        work.update()
        query = "SELECT year, month, sum(dry_matter_t) FROM activity_by_country_month GROUP BY 1, 2"
        assert {(year, month): tonnes for year, month, tonnes in work.rows(query)} == expected(held)
    assert work.area_by("method_class").keys() == {"Southern Africa"}

    work.raster("burned/burn_2020-10.tif", np.ones((12, 12)), "uint8", pixel=500)  # on a grid of its own
    assert work.update().runs["tier1"].pieces == 1
    burns[2020, 10] = np.ones((6, 6), bool)
    assert work.dry_matter("month = 10") == expected([*held, (2020, 10)])[2020, 10]
    assert "fire history is too short" in work.check("fire_history")[1]


def test_a_gap_counts_only_after_a_pixels_last_burn_and_within_the_years_needed(work):
    """Five pixels burn in 2020. -1 is unobserved, and 2019 lacks the last pixel altogether."""
    years = {2016: [-1, 0, 0, 0, 0], 2017: [0, -1, -1, 0, 0], 2018: [0, 1, 0, 0, 1], 2019: [0, 0, 0, 0], 2020: [1] * 5}
    for year, pixels in years.items():
        work.raster(f"burned/burn_{year}.tif", pixels, nodata=-1)
    work.run["years"] = 2020
    work.update()
    used_ha = dict(work.rows("SELECT source, burned_ha FROM input_use WHERE input = 'years_since_fire'"))
    assert used_ha == approx({"no earlier burn": 200, "an earlier burn": 100, "a history with gaps": 200})
    assert "fire history is short" in work.one("SELECT DISTINCT caveat FROM abatement(ARRAY[2020])")


def test_coarse_cells_give_no_history_but_take_a_constant(work):
    work.raster("burned/burn_2020-08.tif", [0.5], "float32", EQUAL_AREA, pixel=4000)
    work.datasets["burned"]["encoding"] = "fraction"
    assert "years_since_fire cannot be calculated" in work.error()
    work.run["inputs"] |= {"years_since_fire": "3 years", "region": "Oceania"}
    work.update()
    assert work.dry_matter("method_class = 'Oceania'") == approx(800 * 3)
