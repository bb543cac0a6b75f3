"""The published methods without maps of fuel. Expected values are the papers' means, multiplied by hand."""

import numpy as np
import pytest
from pytest import approx

from fireledger.compute.methods.ito_penner_regional import LETTERS, lettered_region
from fireledger.core.classes import REGIONS
from fireledger.core.errors import InputError
from tests.methods.helpers import Trial

REGIONAL, MEAN = {"fuel": "regional"}, {"fuel": "mean"}
NORTH_AMERICA, SOUTHERN_AFRICA = 1, 5


def gwem(parameters=None, **given):
    return Trial("gwem", REGIONAL | (parameters or {}), **{"region": SOUTHERN_AFRICA} | given)


def ito(parameters=None, **given):
    usual = {"region": SOUTHERN_AFRICA, "tree_cover": [20, 50, 80], "vegetation_cover": 100}
    return Trial("ito_penner", REGIONAL | (parameters or {}), **usual | given)


def reasons(trial):
    return [trial.burn.classes[index].not_estimated for index in trial.burn.class_index]


def test_gwem_in_southern_africa():
    trial = gwem(land_cover=[10, 8, 2])
    assert trial.dry_matter_t == approx([3.0855, 14.796, 267.03 * 0.5])
    assert "default" in trial.method.caveats()[0] and "2.5 times" in trial.method.caveats()[0]


@pytest.mark.parametrize(("estimate", "t_ha"), [("minimum", 3.10), ("maximum", 4.68)])
def test_gwems_range(estimate, t_ha):
    assert gwem({"estimate": estimate}, land_cover=10).dry_matter_t == approx([t_ha * 0.85])


def test_every_range_of_gwem_holds_its_best_value():
    for row in gwem(land_cover=10).method.tables["regional_fuel"]:
        best = row.number("best_g_m2")
        assert best / 3 < row.number("minimum_g_m2") <= best <= row.number("maximum_g_m2") < 1.5 * best


def test_a_region_that_lacks_an_ecosystem_has_no_estimate():
    trial = gwem({"cropland": True}, land_cover=[1, 12, 17, 10], latitude=65, region=[1, 1, 1, 0])
    assert trial.classes[:2] == ["boreal forest", "cropland"] and np.isnan(trial.dry_matter_t).all()
    lacking = [f'the table "regional_fuel" has no {name} in this region' for name in trial.classes[:2]]
    assert reasons(trial) == [*lacking, "GWEM leaves out water", None]


def test_a_user_adds_an_ecosystem_to_a_region(tmp_path):
    (path := tmp_path / "fuel.csv").write_text("region,ecosystem,best_g_m2\nnorth america,Boreal forest,3000\n")
    trial = gwem(land_cover=1, latitude=65, region=NORTH_AMERICA, tables={"regional_fuel": path})
    assert trial.dry_matter_t == approx([15]) and trial.unreached() == []
    path.write_text("region,ecosystem,best_g_m2\nCanada,boreal forest,3000\n")
    with pytest.raises(InputError, match='line 2: "Canada" is not a known region'):
        gwem(land_cover=1, tables={"regional_fuel": path})


@pytest.mark.parametrize(("method", "given"), [(gwem, {"land_cover": 9}), (ito, {})])
def test_regional_fuel_refuses_a_load_that_it_would_not_read(method, given):
    with pytest.raises(InputError, match="does not use litter"):
        method(litter=1, **given)


@pytest.mark.parametrize(
    ("scenario", "table_10_tg"),
    [(1, [438, 168, 1229]), (2, [438, 1037, 1230]), (3, [438, 157, 1229]), (4, [438, 234, 1230])],
)
def test_ito_and_penners_africa_from_its_areas(scenario, table_10_tg):
    table_7_mha = np.array([157.1, 34.2, 26.0])
    assert ito({"scenario": scenario}).dry_matter_t * table_7_mha == approx(table_10_tg, rel=0.02)


def test_itos_loads_are_of_vegetated_land():
    assert ito(vegetation_cover=80).dry_matter_t == approx([0.8 * 3.5 * 0.81, 0.8 * 9.9 * 0.49, 0.8 * 148.3 * 0.32])


def test_itos_grassland_has_the_mean_factors_unless_its_greenness_is_known():
    assert ito(tree_cover=20).tonnes("CO") == approx([3.5 * 0.81 * 0.0694], rel=1e-3)
    green = ito(green_fraction=0.3)
    assert green.dry_matter_t == approx([3.5 * (1.38 - 2.13 * 0.3), 9.9 * 0.49, 148.3 * 0.32])


def test_what_a_scenario_adds_to_woodland_is_coarse_fuel():
    fuels = ito({"scenario": 2}, tree_cover=50).burn.fuels
    burned = {fuel.factor_groups[1]: fuel.consumed_t_ha[0] for fuel in fuels if fuel.factor_groups[1]}
    assert burned == approx({"woodland": 8.8 * 0.52, "woodland coarse fuel": 95.4 * 0.32 - 8.8 * 0.52})


def test_ito_has_no_estimate_without_a_region_or_a_cover():
    trial = ito(region=[0, 5, 5], tree_cover=[20, np.nan, 50], vegetation_cover=[90, 90, np.nan])
    assert np.isnan(trial.dry_matter_t).all()


@pytest.mark.parametrize(
    ("region", "longitude", "latitude", "letter"),
    [
        ("North America", -110, 45, "A"),
        ("North America", -82, 27, "B"),
        ("Central America", -110, 31, "B"),
        ("Northern Africa", 3, 35, "C"),
        ("Northern Africa", 3, 10, "D"),
        ("North central Asia", 40, 55, "C"),
        ("North central Asia", 100, 55, "E"),
        ("North central Asia", -175, 66, "E"),
        ("Near East", 45, 20, "C"),
        ("Southern Asia", 120, 45, "E"),
        ("Southern Asia", 100, 15, "F"),
        ("Oceania", 135, -15, "G"),
    ],
)
def test_the_regions_of_paragraph_13(region, longitude, latitude, letter):
    (number,) = lettered_region(*map(np.atleast_1d, (REGIONS.index(region) + 1, longitude, latitude)))
    assert LETTERS[number - 1] == letter


def test_korontzi_gives_back_the_means_of_tanzania():
    trial = Trial("korontzi", MEAN, tree_cover=[5, 30])
    assert trial.burn.fuels[0].load_t_ha == approx([2.41, 3.17])
    assert trial.dry_matter_t == approx([2.41 * 0.94, 3.17 * 0.78], rel=1e-3)
    default, no_season = trial.method.caveats()
    assert "default" in default and "without ndvi" in no_season


def test_korontzi_takes_the_mean_only_of_what_is_not_given():
    trial = Trial("korontzi", MEAN, tree_cover=5, green_grass=0, dry_grass=500)
    assert trial.burn.fuels[0].load_t_ha == approx([5.408])
    (caveat,) = trial.method.caveats()
    assert caveat.startswith("the run has no input for litter, twigs, so one default load")
    with pytest.raises(InputError, match="only one of the inputs green_grass and dry_grass"):
        Trial("korontzi", MEAN, tree_cover=5, green_grass=100)


def test_jain_burns_no_stems_outside_forest():
    trial = Trial("jain", MEAN, land_cover=[2, 9], tree_cover=50)
    assert trial.dry_matter_t == approx([(142.59 + 10.73) / 2 * 0.36, 10.73 * 0.74])
    own = Trial("jain", MEAN, land_cover=2, tree_cover=50, non_forest_fuel=4)
    assert own.dry_matter_t == approx([(142.59 + 4) / 2 * 0.36])
    assert [len(each.method.caveats()) for each in (trial, own)] == [2, 1]


def test_lu_takes_litter_as_a_share_of_what_is_above_ground():
    trial = Trial("lu", MEAN, forest_type=[1, 6], vegetation_carbon=[132.1, 127.4])
    assert trial.burn.fuels[1].load_t_ha * 0.45 == approx([1, 4])
    assert "default" in trial.method.caveats()[0]
