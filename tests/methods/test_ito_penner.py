"""Expected values are from Ito and Penner 2004, or worked out by hand from its equations.

The usual pixel has 90 % vegetation, 900 mm of rain (3.83 t/ha of grass), 100 t/ha of wood and 3 t/ha of litter.
"""

import numpy as np
import pytest
from pytest import approx

from fireledger.compute.methods import ito_penner_equations as equations
from fireledger.core.errors import InputError
from tests.methods.helpers import Trial, own_table

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

NAN = np.nan
GRASSLAND, WOODLAND, FOREST = 20, 50, 80
USUAL = {"vegetation_cover": 90, "rainfall": 900, "wood_biomass": 100, "litter": 3, "green_fraction": 0.3}
SPECIES = ("CO2", "CO", "CH4", "NMHC", "HCHO", "CH3OH", "CH3COOH", "PM2.5", "N2O")
LAI = [1, 2, 1.5, 1, 1, 1, 1, 0.6, 0.5, 0.5, 1, 1]
IN_WOODLAND = 0.5220458  # exp(-0.013 * 50)
PEAT_T_HA = 0.8 * 471 / 0.45 * 0.365


def ito(tree_cover, parameters=None, **changes):
    inputs = {name: value for name, value in (USUAL | changes).items() if value is not None}
    return Trial("ito_penner", parameters, tree_cover=tree_cover, **inputs)


def with_lai(months, parameters=None, tree_cover=GRASSLAND, **changes):
    return ito(tree_cover, parameters, green_fraction=None, lai=months[7], series={"lai": months}, **changes)


def burned(trial, name):
    return sum(fuel.consumed_t_ha for fuel in trial.burn.fuels if fuel.name == name)


def load(trial, name):
    return sum(fuel.load_t_ha for fuel in trial.burn.fuels if fuel.name == name)


def g_kg(trial, species):
    return 1000 * trial.tonnes(species)[0] / trial.dry_matter_t[0]


def test_tree_cover_gives_the_class():
    trial = ito([0, 40, float(np.float32(0.4)) * 100, 40.01, 60, float(np.float32(0.6)) * 100, 60.01, 100, NAN])
    assert trial.classes == ["grassland"] * 3 + ["woodland"] * 3 + ["forest"] * 2 + ["no tree cover"]
    categories = [trial.burn.classes[index].category for index in trial.burn.class_index[::3]]
    assert categories == ["grassland", "savanna", "forest"]


def test_equations_2_to_4_trees_win_over_the_vegetation_map():
    trial = ito([20, 30, 0], vegetation_cover=[90, 25, 0])
    assert trial.burn.vegetated_fraction == approx([0.9, 0.3, 0])
    assert load(trial, "grass") == approx([0.7 * 3.83, 0, 0])


def test_equation_5_spans_table_2_and_is_not_negative():
    assert equations.grass_kg_m2(np.array([261, 1306, 118, 0])) == approx([0.070, 0.582, 0, 0], abs=5e-4)


def test_equations_10_and_12_and_their_limits():
    green = np.array([0, 0.19, 0.3, 0.38, 0.44, 1])
    assert equations.grassland_completeness(green) == approx([0.98, 0.9753, 0.741, 0.5706, 0.4428, 0.44])
    assert equations.grassland_mce(green) == approx([0.966, 0.96466, 0.9332, 0.91032, 0.908, 0.908])


@pytest.mark.parametrize("scenario", [1, 2, 3, 4])
def test_grassland_burns_grass_and_litter_alone(scenario):
    trial = ito(GRASSLAND, {"scenario": scenario}, active_fires=1, peat=1)
    assert trial.dry_matter_t == approx([(0.7 * 3.83 + 0.2 * 3) * 0.741])


def test_table_6():
    trial = ito(GRASSLAND, green_fraction=(1.019 - 0.9397) / 0.286)
    published = {"CO2": 1694, "CO": 69.4, "CH4": 2.16, "NMHC": 3.17, "PM2.5": 4.54}
    assert {species: g_kg(trial, species) for species in published} == approx(published, rel=1e-3)
    assert g_kg(trial, "N2O") == approx(0.21)
    # From the lines fitted for korontzi. HCHO misses this study's 1.47, and meets Yokelson's column.
    assert [g_kg(trial, each) for each in ("HCHO", "CH3OH", "CH3COOH")] == approx([1.065, 1.17, 2.43], rel=0.01)


@pytest.mark.parametrize(
    ("scenario", "debris", "wood"),
    [(1, [0, 1, 1], [0, 1, 1]), (2, [1, 1, 1], [1, 1, 1]), (3, [0, 1, 1], [0, 0, 0]), (4, [1, 1, 1], [0, 0, 0])],
)
def test_woodland_in_each_scenario(scenario, debris, wood):
    trial = ito(WOODLAND, {"scenario": scenario}, active_fires=[0, 0.25, 3], peat=1)
    fine_t = (0.4 * 3.83 + 0.5 * (3 + 6.5)) * IN_WOODLAND
    coarse_t = 0.5 * (5 * np.array(debris) + 100 * np.array(wood)) * 0.3
    assert trial.dry_matter_t == approx(fine_t + coarse_t)
    assert trial.tonnes("CH4") == approx((fine_t * 2.3 + coarse_t * 23.2) / 1000)


def test_felled_trees_smoulder_like_debris_as_tables_10_and_12_imply():
    """Scenario 2 burns 983 Tg more in woodland and 16 Tg more peat, and emits 157 Tg more CO and 23.0 Tg more CH4."""
    fuels = {"rainfall": 0, "litter": 0, "leaf": 0}
    wood = ito(WOODLAND, {"scenario": 2}, coarse_debris=0, **fuels)
    peat = ito(FOREST, {"scenario": 2}, wood_biomass=0, peat=1, **fuels)
    more_tg = [(983 * g_kg(wood, species) + 16 * g_kg(peat, species)) / 1000 for species in ("CO", "CH4")]
    assert more_tg == approx([421 - 264, 38.7 - 15.7], rel=0.005)


def test_by_default_no_log_smoulders_in_woodland_without_active_fires():
    assert ito(WOODLAND).dry_matter_t == approx([6.282 * IN_WOODLAND])


@pytest.mark.parametrize(("scenario", "smoulders"), [(1, [0, 1]), (2, [1, 1]), (3, [0, 1]), (4, [1, 1])])
def test_forest_in_each_scenario(scenario, smoulders):
    trial = ito(FOREST, {"scenario": scenario}, active_fires=[0, 2], peat=1)
    above_ground_t = 0.1 * 3.83 * 0.99 + 0.8 * (3 + 6.5) * 0.9 + 0.8 * (5 + 100) * 0.27
    assert trial.dry_matter_t == approx(above_ground_t + PEAT_T_HA * np.array(smoulders))


def test_peat_is_carbon_made_dry_matter_on_its_share_of_the_pixel():
    trial = ito(FOREST, {"scenario": 2, "carbon_fraction": 0.5, "peat_carbon_kg_m2": 20}, peat=[0, 0.25])
    assert burned(trial, "peat") == approx([0, 0.25 * 0.8 * 400 * 0.365])


@pytest.mark.parametrize(
    ("tree_cover", "latitude", "fuel", "published"),
    [
        (WOODLAND, 50, "litter", (1613, 65, 2.3, 3.4, 1.06, 1.17, 2.42, 5.4, 0.21)),
        (WOODLAND, 0, "coarse_debris", (1454, 158, 23.2, 8.3, 3.48, 8.09, 8.43, 13.1, 0.21)),
        (FOREST, 30, "wood_biomass", (1580, 104, 6.8, 8.1, 1.4, 2, 2.1, 9.1, 0.2)),
        (FOREST, -42, "litter", (1580, 104, 6.8, 8.1, 1.4, 2, 2.1, 9.1, 0.2)),
        (FOREST, 30.1, "wood_biomass", (1569, 107, 4.7, 5.7, 2.2, 2, 3.8, 13, 0.26)),
        (FOREST, 65, "litter", (1569, 107, 4.7, 5.7, 2.2, 2, 3.8, 13, 0.26)),
        (FOREST, 0, "peat", (1436, 112, 9, 8.7, 0.49, 1.07, 1.43, 9.8, 0.2)),
        (FOREST, 45, "peat", (1436, 112, 9, 6.0, 0.49, 1.07, 1.43, 13.6, 0.26)),
        (FOREST, 65, "peat", (1436, 112, 9, 6.0, 0.49, 1.07, 1.43, 13.6, 0.26)),
    ],
)
def test_table_5_with_the_ipcc_s_n2o(tree_cover, latitude, fuel, published):
    only = {"rainfall": 0, "litter": 0, "wood_biomass": 0, fuel: 1}
    trial = ito(tree_cover, {"scenario": 2}, latitude=latitude, **only)
    assert [g_kg(trial, species) for species in SPECIES] == approx(published)


def test_every_group_has_every_species_and_n2o_names_the_ipcc():
    method = ito(FOREST).method
    factors = {(each.group, each.species): each for each in method.factors()}
    assert set(factors) == {(group, species) for group in method.biomes() for species in SPECIES}
    assert {factors[group, "N2O"].source[:4] for group in method.biomes()} == {"IPCC"}
    assert [factors[group, "CH4"].sd_g_kg for group in ("woodland", "tropical forest")] == [0.9, 2.0]


def test_forests_name_their_biome_for_other_sets_of_factors():
    trial = ito(FOREST, latitude=[0, 45, 55, 65], climate_zone=[0, 0, 9, 0])
    biomes = [trial.method.biomes()[trial.burn.fuels[-1].factor_groups[index]] for index in trial.burn.class_index]
    assert biomes == ["tropical forest", "temperate forest", "boreal forest", "boreal forest"]


def test_leaves_follow_the_forest_s_habit():
    land_cover = [1, 2, 3, 4, 5, 9, 0]
    assert load(ito(100, land_cover=land_cover), "leaves") == approx([10.3, 10.3, 2.6, 2.6, 6.5, 6.5, 6.5])
    trial = ito(100, {"includes_leaves": True}, land_cover=land_cover)
    assert load(trial, "leaves") == approx([9.3, 9.3, 2.5, 2.5, 5.9, 5.9, 5.9])
    assert load(trial, "wood") == approx([90.7, 90.7, 97.5, 97.5, 94.1, 94.1, 94.1])


def test_coarse_debris_follows_the_ecosystem():
    assert load(ito(100, latitude=[0, 45, -42]), "coarse debris") == approx([5, 22.5, 22.5])
    assert load(ito(100, latitude=45, land_cover=[1, 6, 7, 8, 10]), "coarse debris") == approx([22.5, 5, 5, 22.5, 5])
    assert load(ito(100, latitude=25, climate_zone=[3, 5]), "coarse debris") == approx([5, 22.5])


@pytest.mark.parametrize(
    ("parameters", "inputs", "loads"),
    [
        ({"above_stump_fraction": 0.87}, {}, [69.6, 4.524, 3.48, 2.4]),
        ({"biomass_per": "pixel"}, {}, [100, 6.5, 5, 2.4]),
        ({}, {"leaf": 10, "coarse_debris": 20}, [80, 8, 16, 2.4]),
        ({"biomass_per": "pixel"}, {"leaf": 10, "coarse_debris": 20}, [100, 10, 20, 2.4]),
    ],
)
def test_kinds_of_biomass_map(parameters, inputs, loads):
    trial = ito(FOREST, parameters, **inputs)
    assert [load(trial, name)[0] for name in ("wood", "leaves", "coarse debris", "litter")] == approx(loads)


@pytest.mark.parametrize(
    ("months", "parameters", "completeness"),
    [
        (LAI, {}, 0.741),
        ([2] * 12, {}, 0.44),
        ([0] * 12, {}, 0.98),
        ([NAN, *LAI[1:]], {"lai_months": 11}, 0.741),
        ([NAN, *LAI[1:]], {}, NAN),
        ([-1, *LAI[1:]], {}, NAN),
        ([*LAI[:7], NAN, *LAI[8:]], {"lai_months": 2}, NAN),
        ([*LAI[:7], -1, *LAI[8:]], {"lai_months": 2}, NAN),
        ([NAN] * 12, {}, NAN),
    ],
)
def test_greenness_from_lai(months, parameters, completeness):
    assert with_lai(months, parameters).dry_matter_t == approx([3.281 * completeness], nan_ok=True)


def test_too_few_months_of_lai_are_named_where_they_matter():
    trial = with_lai([NAN, *LAI[1:]], tree_cover=[GRASSLAND, WOODLAND, 0], vegetation_cover=[90, 90, 0])
    reasons = [trial.burn.classes[index].not_estimated for index in trial.burn.class_index]
    assert "lai_months" in reasons[0]
    assert reasons[1:] == [None, None]
    assert trial.dry_matter_t[1:] == approx([6.282 * IN_WOODLAND, 0])


@pytest.mark.parametrize(
    ("changes", "scenario", "needed"),
    [
        ({"vegetation_cover": NAN}, 1, [1, 1, 1, 1, 0]),
        ({"rainfall": NAN}, 1, [1, 1, 1, 1, 0]),
        ({"litter": NAN}, 1, [0, 1, 1, 1, 1]),
        ({"wood_biomass": NAN}, 1, [0, 0, 1, 1, 1]),
        ({"wood_biomass": NAN, "leaf": 5}, 1, [0, 0, 0, 1, 1]),
        ({"leaf": NAN}, 1, [0, 0, 1, 1, 1]),
        ({"coarse_debris": NAN}, 1, [0, 0, 0, 1, 1]),
        ({"coarse_debris": NAN}, 4, [0, 0, 1, 1, 1]),
        ({"green_fraction": NAN}, 1, [1, 1, 0, 0, 0]),
        ({"green_fraction": NAN, "vegetation_cover": 0}, 1, [0, 1, 0, 0, 0]),
        ({"active_fires": NAN}, 1, [0, 0, 1, 0, 0]),
        ({"active_fires": NAN}, 3, [0, 0, 1, 0, 0]),
        ({"active_fires": NAN, "peat": 0}, 1, [0, 0, 1, 0, 0]),
        ({"active_fires": NAN, "peat": 1}, 1, [0, 0, 1, 1, 1]),
        ({"active_fires": NAN, "peat": 1}, 2, [0, 0, 0, 0, 0]),
        ({"active_fires": 0, "peat": NAN}, 1, [0, 0, 0, 0, 0]),
        ({"active_fires": 1, "peat": NAN}, 1, [0, 0, 0, 1, 1]),
    ],
)
def test_no_value_gives_no_estimate_only_where_it_is_needed(changes, scenario, needed):
    trial = ito([0, GRASSLAND, WOODLAND, FOREST, 100, NAN], {"scenario": scenario}, **changes)
    assert np.isnan(trial.dry_matter_t).tolist() == [*map(bool, needed), True]


def test_no_tree_cover_gives_no_estimate_even_without_grass_and_litter():
    assert np.isnan(ito(NAN, rainfall=100, litter=0).dry_matter_t).all()


@pytest.mark.parametrize(
    ("parameters", "changes", "message"),
    [
        ({}, {"green_fraction": None}, "either lai or green_fraction"),
        ({}, {"lai": 1}, "exactly one"),
        ({}, {"peat": 1}, "scenario 1 burns peat only at active fires"),
        ({"scenario": 3}, {"peat": 1}, "scenario 3 burns peat only at active fires"),
        ({"scenario": 5}, {}, "scenario cannot be 5"),
        ({"includes_leaves": True}, {"leaf": 1}, "be counted twice"),
    ],
)
def test_what_does_not_go_together_is_refused(parameters, changes, message):
    with pytest.raises(InputError, match=message):
        ito(FOREST, parameters, **changes)


def test_a_user_overrides_tables(tmp_path):
    tables = own_table(tmp_path, "combustion", "cover,fuel,fraction\nForest,Coarse,0.1")
    assert burned(ito(FOREST, tables=tables), "wood") == approx([8])
    tables = own_table(tmp_path, "grassland_lines", "species,intercept_g_kg,slope_g_kg\nHCHO,11,-10")
    assert g_kg(ito(GRASSLAND, tables=tables), "HCHO") == approx(11 - 9.332)
    tables = own_table(tmp_path, "emission_factors", "group,species,factor_g_kg\nExtratropical forest,NH3,2")
    assert g_kg(ito(FOREST, latitude=65, tables=tables), "NH3") == approx(2)


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("emission_factors", "group,species,factor_g_kg\nwoodlands,CH4,2", 'mean "woodland"'),
        ("emission_factors", "group,species,factor_g_kg\ngrassland,CH4,2", "two factors"),
        ("grassland_lines", "species,intercept_g_kg,slope_g_kg\nNHMC,2,0", "only grassland"),
        ("combustion", "cover,fuel,fraction\nforest,coarse,27", "outside 0 to 1"),
    ],
)
def test_a_mistake_in_a_table_is_named(tmp_path, table, text, message):
    with pytest.raises(InputError, match=message):
        ito(FOREST, tables=own_table(tmp_path, table, text)).tonnes("CH4")


@pytest.mark.parametrize(("scenario", "more"), [(1, {}), (2, {("woodland", "completeness"): 0.66})])
def test_spreads(scenario, more):
    spreads = ito(FOREST, {"scenario": scenario}).method.spreads()
    published = {("grassland", "fuel_load"): 0.156 / 0.291, ("forest", "completeness"): 0.32} | more
    assert {(each.method_class, each.term): each.relative_sd for each in spreads} == approx(published, abs=1e-3)


def test_from_files_to_views(work):
    work.simple(cover=[9] * 5)
    work.raster("trees.tif", [GRASSLAND, WOODLAND, FOREST, 255, GRASSLAND], "uint8")
    for month, lai in enumerate(LAI, 1):
        work.raster(f"lai/lai_2020-{month:02}.tif", [10 * lai] * 4 + [255 if month == 2 else 10], "uint8")
    work.datasets["trees"] = {"kind": "quantity", "files": "trees.tif", "unit": "%", "nodata": 255}
    work.datasets["lai"] = {"kind": "quantity", "files": "lai/*", "unit": "index", "scale": 0.1, "nodata": 255}
    work.run.update(method="ito_penner", parameters={"scenario": 2})
    work.run["inputs"] |= {"tree_cover": "trees", "lai": "lai", "vegetation_cover": "90 %", "rainfall": "90 cm"}
    work.run["inputs"] |= {"wood_biomass": "10 kg/m2", "litter": "300 g/m2", "peat": "100 %"}
    work.update()

    woodland_t, forest_t = 6.282 * IN_WOODLAND, 29.89917
    assert work.dry_matter("method_class = 'grassland'") == approx(243.1221)
    assert work.dry_matter("method_class = 'woodland'") == approx(100 * (woodland_t + 15.75))
    assert work.dry_matter("method_class = 'forest'") == approx(100 * (forest_t + PEAT_T_HA))
    ch4_kg_ha = 2.431221 * 2.491824 + woodland_t * 2.3 + 15.75 * 23.2 + forest_t * 6.8 + PEAT_T_HA * 9
    assert work.tonnes("CH4") == approx(ch4_kg_ha / 10)
    assert dict(work.rows("SELECT reason, burned_ha FROM unestimated_area")) == approx(
        {"no value for tree_cover": 100, "lai has a value in fewer months of the year than lai_months": 100}
    )
