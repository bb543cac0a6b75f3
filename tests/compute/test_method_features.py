"""What every method gets from the engine and the views."""

import os
import sys

import pytest
from pytest import approx

from fireledger.core.errors import InputError
from tests.work import CROPLAND, FOREST, GRASSLAND, SAVANNA, WOODY_SAVANNA

GRASS = {"tree_cover": "5 %", "green_grass": "90 g/m2", "dry_grass": "210 g/m2", "litter": "20 g/m2", "twigs": "0 g/m2"}
PLUGIN = """
import numpy as np
from fireledger.compute.method import Burn, Factor, FireClass, Fuel, Input, Method

class Half(Method):
    title, citation, table_specs = "Half of the fuel", "a test", ()
    inputs = (Input("fuel", "all fuel", "t/ha", plausible=(1, 50)),)

    def burn(self, pixels):
        load = pixels.inputs["fuel"]
        fuel = Fuel("all", load / 2, ["veld"], load)
        return Burn([FireClass("veld", "grassland")], np.zeros(len(pixels), int), [fuel])

    def factors(self):
        return [Factor("veld", "CH4", 2.0, "a test")]

    def biomes(self):
        return {"veld": "savanna"}
"""


@pytest.fixture
def half(work, monkeypatch):
    """A method from a user's own package."""
    work.text("site/own_method.py", PLUGIN)
    work.text("site/own-1.dist-info/METADATA", "Name: own\nVersion: 1\n")
    work.text("site/own-1.dist-info/entry_points.txt", "[fireledger.methods]\nhalf = own_method:Half\n")
    monkeypatch.syspath_prepend(work.folder / "site")
    work.run["method"] = "half"
    yield work
    sys.modules.pop("own_method", None)


def test_a_users_own_method_is_listed_and_runs(half):
    half.simple().run["inputs"] = {"burned_area": "burned", "fuel": "400 g/m2"}
    environment = os.environ | {"PYTHONPATH": str(half.folder / "site")}
    assert "half: Half of the fuel\n  needs:    burned_area, fuel" in half.command("methods", env=environment).stdout
    assert half.command("update", env=environment).returncode == 0
    assert half.tonnes("CH4", "category = 'grassland' AND method_class = 'veld'") == approx(0.4)
    assert half.check("input_values")[1] == "These inputs have one value for all places: fuel."


@pytest.mark.parametrize("as_file", [False, True])
def test_a_table_by_class(half, as_file):
    table = {"savanna": "4 t/ha", "woody savanna": "6 t/ha", "2": "45 t C/ha", "cropland": "0 t/ha"}
    half.text(
        "fuel.csv",
        "class,value,unit\n" + "".join(f"{key},{each.replace(' ', ',', 1)}\n" for key, each in table.items()),
    )
    half.simple([SAVANNA, WOODY_SAVANNA, FOREST, CROPLAND, GRASSLAND]).run["inputs"]["fuel"] = (
        "fuel.csv" if as_file else table
    )
    half.update()
    assert half.dry_matter() == approx(200 + 300 + 5000)
    assert half.rows("SELECT reason, burned_ha FROM unestimated_area") == [("no value for fuel", 100)]
    assert dict(half.rows("SELECT source, share FROM input_use WHERE input = 'fuel'")) == {
        "table by class": 0.8,
        "no value": 0.2,
    }
    assert half.check("plausible_values")[0] == "warn"


@pytest.mark.parametrize(
    ("fuel", "message"),
    [
        (4, "has no unit"),
        ("4 mm", "is a unit of depth"),
        ("-4 t/ha", "outside the possible range"),
        ({"savana": "4 t/ha"}, 'mean "savanna"'),
    ],
)
def test_a_wrong_constant_is_named_before_any_work(half, fuel, message):
    half.run["inputs"]["fuel"] = fuel
    with pytest.raises(InputError, match=message):
        half.update()


@pytest.mark.parametrize(
    ("name", "ch4_g_kg", "n2o_g_kg"), [("gfed4", 1.94, 0.2), ("neiva", 2.8276, None), ("ours.csv", 3, 0.21)]
)
def test_another_set_of_factors_redoes_no_pixel(work, name, ch4_g_kg, n2o_g_kg):
    work.simple().update()
    work.text("ours.csv", "biome,species,factor_g_kg\nsavanna,CH4,3\n")
    work.run["emission_factors"] = name
    assert work.update().runs["tier1"].pieces == 0
    assert work.tonnes("CH4") == approx(0.7 * ch4_g_kg, rel=1e-3)
    assert n2o_g_kg is None or work.tonnes("N2O") == approx(0.7 * n2o_g_kg)


def test_more_species_redo_no_pixel(work):
    work.simple().run.update(
        method="korontzi", inputs={"burned_area": "burned", **GRASS}, parameters={"species": "main"}
    )
    work.update()
    work.run["parameters"] = {}
    assert work.update().runs["tier1"].pieces == 0
    assert work.one("SELECT count(*) FROM species") == 46  # the thesis's 45, and N2O


def test_means_by_class_and_season(half):
    half.simple([SAVANNA] * 2).raster("burned/burn_2020-05.tif", [0, 130])
    half.run["inputs"]["fuel"] = "fuel"
    half.raster("fuel.tif", [4, 8], unit="t/ha")
    half.datasets["fuel"] = {"kind": "quantity", "files": "fuel.tif"}
    half.update()
    query = "SELECT season, fuel_load_t_ha, fuel_consumed_t_ha, completeness FROM activity_by_season ORDER BY 1"
    assert half.rows(query) == [("early", 8, 4, 0.5), ("late", 6, 3, 0.5)]
    assert half.rows("SELECT DISTINCT emission_factor_g_kg FROM emissions_by_season") == [(2,)]
    half.top["early_months"] = [8]
    half.update()
    assert half.rows(query)[0] == ("early", 6, 3, 0.5)


def test_mce_is_the_methods_own_or_else_implied(work):
    work.simple().runs["green"] = {"method": "korontzi", "zones": [], "inputs": {"burned_area": "burned", **GRASS}}
    work.update()
    implied = (1613 / 44.01) / (1613 / 44.01 + 65 / 28.01)
    assert dict(work.rows("SELECT run, mce FROM activity_by_season")) == approx(
        {"tier1": implied, "green": 1.010 - 0.217 * 0.3}, rel=1e-5
    )


def test_the_carbon_balance(work):
    carbon = {"forest_type": "boreal", "vegetation_carbon": "100 t C/ha", "litter_carbon": "10 t C/ha"}
    work.simple().runs["lu"] = {"method": "lu", "zones": [], "inputs": {"burned_area": "burned", **carbon}}
    work.update()
    assert work.check("carbon_balance") == (
        "pass",
        "CO2, CO and CH4 contain 104.4% of the carbon burned, with a carbon fraction of 0.45 in the dry matter.",
    )
    assert work.check("carbon_balance", "lu")[0] == "warn"


def test_what_if_the_burning_were_early(work):
    """Korontzi 2004, Table 3 of chapter 2: the early share of a grassland scene's burning, from 5 % to 95 %.

    Its area and fuel are not printed, so the table's end columns give two rates, and one end must give the other.
    """
    work.simple().raster("burned/burn_2020-06.tif", [160])
    work.update()
    early_t, late_t = (0.95 * 12.4 - 0.05 * 2.8) / 0.9, (0.95 * 2.8 - 0.05 * 12.4) / 0.9
    for month, share, tonnes in ((6, 0.05, early_t), (8, 0.95, late_t)):
        work.rows(
            "UPDATE activity SET (burned_ha, dry_matter_t) = (%s, %s) WHERE month = %s",
            share,
            share * tonnes / 2.3e-3,
            month,
        )
    scenario = "SELECT tonnes, scenario_tonnes FROM early_burning({}) WHERE species = 'CH4' AND comparable"
    assert work.rows(scenario.format("early_share => 0.95")) == [approx((2.8, 12.4))]
    assert work.rows(scenario.format("moved_share => 1")) == [approx((2.8, early_t))]
    assert work.rows(scenario.format("moved_share => 50")) == [(approx(2.8), None)]


def test_scaling_a_season_by_the_months_shared_with_another_product(work):
    """Korontzi 2004, eq. 5.7, in grassland: 116.1 x 56.7 / 44.9 and 127.3 x 66.9 / 59.2; it prints 146.6 and 143.9."""
    work.simple().text("gba.csv", "zone,2000-06,2000-07,2000-09,2000-10\nWest,71.2,44.9,59.2,68.1\n")
    work.text("modis.csv", "zone,2000-07,2000-09\nWest,56.7,66.9\n")
    table = {
        "kind": "burned_area",
        "encoding": "statistics",
        "zones": "provinces",
        "zone_column": "zone",
        "unit": "ha",
        "category": "grassland",
    }
    work.datasets = {name: table | {"files": f"{name}.csv"} for name in ("gba", "modis")}
    work.runs = {name: work.run | {"inputs": {"burned_area": name}} for name in work.datasets}
    work.update()
    scaled_ha = dict(work.rows("SELECT season, scaled_ha FROM scaled_activity WHERE run = 'modis'"))
    assert scaled_ha == approx({"early": 146.6, "late": 143.9}, rel=0.001)
    assert work.rows("SELECT run, full_run FROM shared_months") == [("modis", "gba")]
    query = "SELECT scaled_tonnes FROM scaled_emissions WHERE (run, season, species) = ('modis', 'late', 'CH4')"
    assert work.one(query) == approx(scaled_ha["late"] * 5.2 * 2.3 / 1000)


@pytest.mark.parametrize("unit", ["people", "people/km2"])
def test_biofuels_follow_people_and_stay_apart_from_fires(work, unit):
    work.simple([SAVANNA] * 2).provinces(West=(19, -16, 20.009, -14), East=(20.009, -16, 21, -14))
    work.raster("people.tif", [300, 100])
    work.text("use.csv", "country,fuel,year,use,unit,developed\nZambia,fuelwood,1985,1,kt,yes\nFrance,dung,2020,1,t,\n")
    work.text("drivers.csv", "country,year,population\nZMB,1985,7\nZMB,2020,21\n")
    work.datasets["people"] = {"kind": "quantity", "files": "people.tif", "unit": unit}
    work.run["biofuels"] = {"table": "use.csv", "population": "people", "drivers": "drivers.csv"}
    work.update()
    totals = "SELECT {}, sum(tonnes) FROM biofuel_emissions_by_{}_month WHERE species = 'CO' GROUP BY 1"
    assert dict(work.rows(totals.format("region", "region"))) == approx({"West": 0.75 * 3 * 78, "East": 0.25 * 3 * 78})
    for view in ("country", "cell"):
        assert dict(work.rows(totals.format("month", view))) == approx({6: 78, 7: 78, 8: 78})
    assert work.tonnes("CO") == approx(91)
    status, detail = work.check("method_set_up")
    assert status == "warn"
    assert "biofuels of FRA are left out" in detail
    assert 'setting "population"' in detail
    assert "no action" not in detail
