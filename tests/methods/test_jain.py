"""Expected values are read from Jain 2007 and Tables 2.5 and 2.6 of IPCC 2006, Vol. 4, or worked out by hand."""

import numpy as np
import pytest
from pytest import approx

from fireledger.compute.methods.jain import BIOME
from fireledger.core.errors import InputError
from tests.methods.helpers import Trial
from tests.work import FOREST, GRASSLAND, URBAN

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SAVANNA = BIOME.classes.index("savanna") + 1


def jain(parameters=None, **given):
    """With 0.2 x 100 + 0.8 x 5 = 24 t/ha of fuel."""
    return Trial("jain", parameters, **{"forest_fuel": 100, "non_forest_fuel": 5, "tree_cover": 20} | given)


@pytest.mark.parametrize(
    ("biome", "completeness", "co_g_kg", "co_sd_percent", "n2o_g_kg", "ch4_sd_g_kg"),
    [
        ("tropical evergreen", 0.36, 104, 19, 0.20, 2.0),
        ("tropical deciduous", 0.36, 104, 19, 0.20, 2.0),
        ("temperate evergreen", 0.45, 107, 35, 0.26, 1.9),
        ("temperate deciduous", 0.45, 107, 35, 0.26, 1.9),
        ("boreal", 0.34, 107, 35, 0.26, 1.9),
        ("savanna", 0.74, 65, 31, 0.21, 0.9),
        ("grassland", 0.77, 65, 31, 0.21, 0.9),
        ("shrubland", 0.72, 65, 31, 0.21, 0.9),
        ("cropland", 0.85, 92, 91, 0.07, None),
    ],
)
def test_each_biome(biome, completeness, co_g_kg, co_sd_percent, n2o_g_kg, ch4_sd_g_kg):
    trial = jain(biome=BIOME.classes.index(biome) + 1)
    assert trial.classes == [biome]
    assert trial.tonnes("CO") == approx([24 * completeness * co_g_kg / 1000])
    assert trial.tonnes("N2O") == approx([24 * completeness * n2o_g_kg / 1000])
    group = trial.burn.fuels[0].factor_groups[trial.burn.class_index[0]]
    sd_g_kg = {each.species: each.sd_g_kg for each in trial.method.factors() if each.group == group}
    assert sd_g_kg["CO"] == approx(co_g_kg * co_sd_percent / 100)
    assert sd_g_kg["CH4"] == ch4_sd_g_kg


def test_tree_cover_weighs_the_fuels():
    forest, other = jain(biome=SAVANNA, tree_cover=[0, 20, 100]).burn.fuels
    assert forest.load_t_ha == approx([0, 20, 100])
    assert other.load_t_ha == approx([5, 4, 0])


@pytest.mark.parametrize(
    ("lacking", "load_t_ha"),
    [
        ({"forest_fuel": np.nan}, [5, np.nan, np.nan]),
        ({"non_forest_fuel": np.nan}, [np.nan, np.nan, 100]),
        ({"tree_cover": [np.nan] * 3}, [np.nan] * 3),
    ],
)
def test_only_a_fuel_that_is_there_needs_a_value(lacking, load_t_ha):
    trial = jain(biome=SAVANNA, **{"tree_cover": [0, 20, 100]} | lacking)
    assert trial.dry_matter_t == approx(np.multiply(load_t_ha, 0.74), nan_ok=True)


@pytest.mark.parametrize("climate", [{"climate_zone": [3, 6, 10]}, {"latitude": [0, 45, 65]}])
@pytest.mark.parametrize(
    ("classes", "biomes"),
    [
        ((1, 2), ["tropical evergreen", "temperate evergreen", "boreal"]),
        ((3, 4, 5), ["tropical deciduous", "temperate deciduous", "boreal"]),
        ((6, 7), ["shrubland"] * 3),
        ((8, 9), ["savanna"] * 3),
        ((10, 11), ["grassland"] * 3),
        ((12, 14), ["cropland"] * 3),
    ],
)
def test_the_biome_follows_from_land_cover_and_climate(climate, classes, biomes):
    for igbp in classes:
        assert jain(land_cover=igbp, **climate).classes == biomes


def test_a_given_biome_comes_first():
    assert jain(biome=[SAVANNA, SAVANNA, 0], land_cover=[2, 13, 10]).classes == ["savanna", "savanna", "grassland"]


def test_land_without_a_biome_is_not_estimated():
    assert np.isnan(jain(land_cover=[0, 13, 15, 16, 17]).dry_matter_t).all()
    assert np.isnan(jain(biome=0).dry_matter_t).all()
    with pytest.raises(InputError, match="biome or land_cover"):
        jain()


def test_spreads():
    def spreads(parameters):
        found = jain(parameters, biome=1).method.spreads()
        return [(each.term, each.relative_sd, each.method_class, "Jain" in each.source) for each in found]

    assert spreads({}) == [("fuel_load", 0.3, None, True), ("completeness", 0.25, None, True)]
    assert spreads({"fuel_relative_sd": 0.1})[0] == ("fuel_load", 0.1, None, False)


def test_a_user_overrides_tables(tmp_path):
    (biomes := tmp_path / "a.csv").write_text("igbp,climate,biome\n8,Tropical,Tropical deciduous\n")
    (fractions := tmp_path / "b.csv").write_text("biome,fraction\ntropical deciduous,0.25\n")
    trial = jain(land_cover=[8, 9], tables={"biomes": biomes, "combustion_factors": fractions})
    assert trial.dry_matter_t == approx([24 * 0.25, 24 * 0.74])
    biomes.write_text("igbp,climate,biome\n8,tropical,savannah\n")
    with pytest.raises(InputError, match='mean "savanna"'):
        jain(land_cover=8, tables={"biomes": biomes})


@pytest.mark.parametrize("biome", ["peat", "grassland"])
def test_a_factor_that_no_biome_would_take_is_refused(tmp_path, biome):
    (path := tmp_path / "ours.csv").write_text(f"biome,species,factor_g_kg\n{biome},CH4,20\n")
    with pytest.raises(InputError, match=f'"{biome}" is not a known biome of this method'):
        jain(land_cover=10, tables={"emission_factors": path}).tonnes("CH4")


def test_a_run_from_files_to_views(work):
    work.simple([FOREST, GRASSLAND, URBAN])
    fuels = {"forest_fuel": "10 kg/m2", "non_forest_fuel": "500 g/m2"}
    work.run["method"] = "jain"
    work.run["inputs"] |= fuels | {"tree_cover": {"forest": "80 %", "default": "0 %"}}
    inputs = fuels | {"burned_area": "burned", "tree_cover": "20 %", "biome": "shrubland"}
    work.runs["no_cover"] = work.run | {"inputs": inputs}
    work.update()
    assert work.tonnes("CO", "run = 'tier1'") == approx(100 * (81 * 0.36 * 0.104 + 5 * 0.77 * 0.065))
    assert work.one("SELECT reason FROM unestimated_area") == "Jain has no biome for urban"
    assert work.dry_matter("run = 'no_cover' AND category = 'shrubland'") == approx(300 * 24 * 0.72)
