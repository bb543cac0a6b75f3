"""Expected values are FINN 2.5's own results (NCAR/finn, commit e3b5e15), or worked out by hand from its tables."""

import numpy as np
import pytest
from pytest import approx

from fireledger.core.errors import InputError
from tests.methods.helpers import Trial

NORTH_AMERICA, SOUTHERN_AFRICA, SOUTHERN_ASIA = 1, 5, 11


def finn(**given):
    usual = {"land_cover": 9, "tree_cover": 10, "vegetation_cover": 80, "region": SOUTHERN_AFRICA}
    return Trial("finn", **usual | given)


@pytest.mark.parametrize(
    ("igbp", "region", "latitude", "tree", "vegetation", "name", "ch4_kg_km2"),
    [
        (9, 5, -15, 10, 80, "grassland", 515.558368),
        (2, 5, -15, 50, 95, "tropical forest", 19370.7104),
        (12, 5, -15, 75, 100, "crops", 3333.9872),
        (1, 1, 55, 75, 100, "boreal forest", 41415.296),
        (1, 3, -25, 50, 95, "temperate evergreen forest", 4584.884),
        (5, 3, -25, 75, 100, "temperate forest", 12491.228),
        (3, 8, 60, 60, 100, "boreal forest", 22087.4464),
        (13, 1, 55, 60, 100, "boreal forest", 32446.3376),
        (13, 3, -25, 75, 100, "tropical forest", 33565.52),
        (13, 5, -15, 40, 90, "woody savanna", 978.755376),
        (2, 2, 15, 0, 0, "tropical forest", 25304.232),
        (8, 12, -13, 0, 0, "woody savanna", 1981.85776),
        (16, 4, 10, 0, 0, "grassland", 748.720064),
    ],
)
def test_finns_own_results(igbp, region, latitude, tree, vegetation, name, ch4_kg_km2):
    trial = finn(land_cover=igbp, region=region, latitude=latitude, tree_cover=tree, vegetation_cover=vegetation)
    assert trial.classes == [name]
    assert trial.tonnes("CH4") * 1e5 == approx([ch4_kg_km2], rel=1e-6)


def test_the_limits_of_latitude():
    trial = finn(land_cover=5, region=7, latitude=[23.5, -23.5, 23.6, 50, 50.1, -55])
    assert [name.split()[0] for name in trial.classes] == ["tropical"] * 2 + ["temperate"] * 2 + ["boreal", "temperate"]


def test_a_cover_on_a_threshold_keeps_its_side_in_single_precision():
    assert finn(tree_cover=float(np.float32(0.4)) * 100).dry_matter_t == approx([0.8 * 0.8 * 4.11 * 0.98])


def test_covers_that_disagree_are_scaled_to_100():
    """60 of trees and 60 bare become 50 and 50, whereas 41 and 60 stay."""
    trial = finn(tree_cover=[60, 41], vegetation_cover=40)
    by_hand = [0.5 * 0.5 * 4.11 * (np.exp(-0.65) + 0.3), 0.4 * 0.41 * 4.11 * (np.exp(-0.533) + 0.3)]
    assert trial.dry_matter_t == approx(by_hand)


def test_boreal_forest_of_southern_asia_takes_the_temperate_load():
    trial = finn(land_cover=1, region=SOUTHERN_ASIA, latitude=51, tree_cover=100, vegetation_cover=100)
    assert trial.dry_matter_t == approx([14.45 * 0.9 + 146.29 * 0.3])


def test_what_has_no_estimate():
    trial = finn(land_cover=[15, 17, 1], region=9, latitude=52)
    reasons = [trial.burn.classes[index].not_estimated for index in trial.burn.class_index]
    assert reasons == [
        *["FINN leaves out snow, ice and water"] * 2,
        "FINN has no fuel load for boreal forest in this region",
    ]


@pytest.mark.parametrize("region", [NORTH_AMERICA, SOUTHERN_AFRICA])
@pytest.mark.parametrize(
    "gap", [{"region": 0}, {"land_cover": 0}, {"tree_cover": np.nan}, {"vegetation_cover": np.nan}]
)
def test_a_gap_in_any_input_gives_no_estimate(region, gap):
    assert np.isnan(finn(**{"region": region} | gap).dry_matter_t).all()


def test_n2o_is_the_ipccs_and_says_so():
    n2o = {each.group: each for each in finn().method.factors() if each.species == "N2O"}
    assert [n2o[name].intercept_g_kg for name in ("grassland", "boreal forest", "crops")] == [0.21, 0.26, 0.07]
    assert len(n2o) == 7 and all(each.source.startswith("not in FINN") for each in n2o.values())


def test_a_user_fills_a_blank(tmp_path):
    (path := tmp_path / "fuel.csv").write_text("region,vegetation,load_g_m2\nnear east,Boreal forest,10000\n")
    trial = finn(land_cover=1, region=9, latitude=52, tree_cover=100, vegetation_cover=100, tables={"fuel": path})
    assert trial.dry_matter_t == approx([6.55 * 0.9 + 100 * 0.3])


def test_a_factor_of_unknown_vegetation_is_refused(tmp_path):
    (path := tmp_path / "factors.csv").write_text("vegetation,species,factor_g_kg\ngrasland,CH4,2\n")
    with pytest.raises(InputError, match=r'factors\.csv, line 2: "grasland" is not a vegetation type'):
        finn(tables={"emission_factors": path}).method.factors()
