"""Expected values are from Tables 1 and 2 and paragraph 17 of Lü et al. 2006, or worked out by hand from them."""

import numpy as np
import pytest
from pytest import approx

from fireledger.core.errors import InputError
from tests.methods.helpers import Trial, own_table

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

BOREAL, ALL = 6, [1, 2, 3, 4, 5, 6]
ABOVE_GROUND_T_HA = 100 / np.array([1.321, 1.277, 1.3, 1.307, 1.297, 1.274])
FACTORS = "forest_type,species,factor_g_kg,per\n"


def lu(parameters=None, **inputs):
    return Trial("lu", parameters, **{"forest_type": BOREAL, "vegetation_carbon": 100, "litter_carbon": 10} | inputs)


@pytest.mark.parametrize("carbon_fraction", [0.45, 0.5])
def test_a_hectare_of_boreal_forest_whatever_the_carbon_fraction(carbon_fraction):
    trial = lu({"carbon_fraction": carbon_fraction})
    assert trial.classes == ["boreal forest"]
    assert trial.dry_matter_t * carbon_fraction == approx([24.62], abs=0.005)
    assert trial.tonnes("CO2") == approx([88.4], abs=0.05)
    assert [fuel.load_t_ha[0] * carbon_fraction for fuel in trial.burn.fuels] == approx([78.493, 10], abs=1e-3)


@pytest.mark.parametrize(
    ("estimate", "above_ground_percent", "litter_t"),
    [
        ("mean", [25, 21.5, 18, 14, 10.5, 25], 5),
        ("minimum", [20, 17, 14.5, 12, 9, 15], 0.3),
        ("maximum", [30, 26, 21, 16, 12, 34], 9),
    ],
)
def test_table_1(estimate, above_ground_percent, litter_t):
    carbon_t = lu({"estimate": estimate}, forest_type=ALL).dry_matter_t * 0.45
    assert carbon_t == approx(ABOVE_GROUND_T_HA * above_ground_percent / 100 + litter_t)


@pytest.mark.parametrize(("estimate", "deviations"), [("mean", 0), ("minimum", -1), ("maximum", 1)])
@pytest.mark.parametrize(
    ("species", "mean", "sd"),
    [
        ("CO2", [3476, 3545, 3614, 3683, 3752, 3590], [198, 202, 206, 210, 214, 70]),
        ("CO", [229, 228, 226, 225, 223, 296], [44, 58, 71, 84, 97, 59]),
        ("CH4", [14.96, 13.07, 11.18, 9.29, 7.4, 7.8], [4.4, 4.15, 3.9, 3.6, 3.3, 2.1]),
        ("NMHC", [17.8, 14.35, 10.9, 7.4, 3.9, 4.2], [6.6, 5.4, 4.1, 2.8, 1.5, 1.9]),
    ],
)
def test_table_2(estimate, deviations, species, mean, sd):
    trial = lu({"estimate": estimate}, forest_type=ALL)
    assert 1000 * trial.tonnes(species) / (0.45 * trial.dry_matter_t) == approx(mean + deviations * np.array(sd))
    assert [each.sd_g_kg / 0.45 for each in trial.method.factors() if each.species == species] == approx(sd)


@pytest.mark.parametrize("estimate", ["mean", "maximum"])
def test_n2o_is_the_ipcc_s_per_dry_matter_and_says_so(estimate):
    trial = lu({"estimate": estimate}, forest_type=ALL)
    assert 1000 * trial.tonnes("N2O") / trial.dry_matter_t == approx([0.2, 0.2, 0.26, 0.26, 0.26, 0.26])
    assert {each.source[:4] for each in trial.method.factors() if each.species == "N2O"} == {"IPCC"}


def test_the_factors_emit_up_to_13_percent_more_carbon_than_burns():
    trial = lu(forest_type=ALL)
    emitted_t = trial.tonnes("CO2") * 12 / 44 + trial.tonnes("CO") * 12 / 28 + trial.tonnes("CH4") * 12 / 16
    assert max(emitted_t / (0.45 * trial.dry_matter_t)) == approx(1.13, abs=0.01)


def test_the_totals_of_paragraph_22_lie_among_the_forest_types_except_the_maximum_of_co2():
    published_tg = {
        "minimum": (8.55, {"CO2": 29.21, "CO": 1.48, "CH4": 0.06, "NMHC": 0.05}),
        "mean": (11.31, {"CO2": 40.66, "CO": 2.71, "CH4": 0.112, "NMHC": 0.113}),
        "maximum": (13.9, {"CO2": 47.53, "CO": 4.30, "CH4": 0.2, "NMHC": 0.19}),
    }
    outside = {}
    for estimate, (carbon_tg, gases_tg) in published_tg.items():
        trial = lu({"estimate": estimate}, forest_type=ALL)
        for species, published in gases_tg.items():
            ours = carbon_tg * trial.tonnes(species) / (0.45 * trial.dry_matter_t)
            if not ours.min() < published < ours.max():
                outside[estimate, species] = ours.min()
    assert outside == approx({("maximum", "CO2"): 13.9 * 3.660})


def test_a_map_without_roots_is_taken_whole():
    assert lu({"includes_roots": False}).dry_matter_t * 0.45 == approx([30])


@pytest.mark.parametrize("roots", [True, False])
@pytest.mark.parametrize("gap", [{"forest_type": 0}, {"vegetation_carbon": np.nan}, {"litter_carbon": np.nan}])
def test_no_value_gives_no_estimate(gap, roots):
    assert np.isnan(lu({"includes_roots": roots}, **gap).dry_matter_t).all()


def test_every_group_has_a_biome_and_the_spread_is_that_of_paragraph_22():
    method = lu().method
    assert set(method.biomes()) == {each.group for each in method.factors()}
    assert [each.relative_sd for each in method.spreads()] == approx([(13.9 - 8.55) / 2 / 11.31], abs=1e-3)


def test_a_user_gives_factors_on_either_basis(tmp_path):
    tables = own_table(tmp_path, "emission_factors", FACTORS + "boreal,CO2,3000,carbon\nBoreal,PM2.5,9,Dry matter")
    trial = lu({"includes_roots": False}, tables=tables)
    assert [*trial.tonnes("CO2"), *trial.tonnes("PM2.5")] == approx([90, 0.6])


def test_a_minimum_factor_is_not_negative(tmp_path):
    tables = own_table(
        tmp_path, "emission_factors", "forest_type,species,factor_g_kg,sd_g_kg,per\ntropical,CO2,5,8,carbon"
    )
    assert lu({"estimate": "minimum"}, tables=tables).method.factors()[0].intercept_g_kg == 0


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("emission_factors", FACTORS + "borael,CO2,3000,carbon", 'mean "boreal"'),
        ("emission_factors", FACTORS + "boreal,CO2,3000,", 'Write "carbon" or'),
        ("emission_factors", FACTORS + "boreal,CO2,3000,carbon", "gives no sd_g_kg"),
        ("combustion", "forest_type,fuel,mean\nboreal,litter,0.4", "gives no maximum"),
        ("combustion", "forest_type,fuel,mean\nboreal,litter,40", "outside 0 to 1"),
        ("combustion", "forest_type,fuel,mean,maximum\nboreal,litter,0.4,0.3", "not between"),
    ],
)
def test_a_mistake_in_a_table_is_named(tmp_path, table, text, message):
    with pytest.raises(InputError, match=message):
        lu({"estimate": "maximum"}, tables=own_table(tmp_path, table, text)).tonnes("CO2")


def test_from_files_to_views(work):
    work.simple(cover=[1, 2, 10])
    work.run["method"] = "lu"
    work.run["inputs"] |= {
        "forest_type": {"1": "boreal", "2": "tropical"},
        "vegetation_carbon": "10 kg C/m2",
        "litter_carbon": "10 t C/ha",
    }
    work.update()
    assert work.tonnes("CO2") == approx(100 * (24.6232 * 3.590 + 23.9251 * 3.476), rel=1e-5)
    assert work.rows("SELECT reason, burned_ha FROM unestimated_area") == [("no value for forest_type", approx(100))]


def test_from_provincial_statistics_to_decades(work):
    """Paragraph 15: the same share of all a province's forest burns. Table 3 is of yearly means from 1950 to 1959."""
    work.raster("cover/cover.tif", [1, 2, 10], "uint8", "EPSG:4326", (20, -15), 0.5)
    work.provinces(West=(20, -15.5, 21.5, -15))
    work.text("fires.csv", "province,year,ha\nWest,1950,300\nWest,1959,100\nWest,1960,50\n")
    work.datasets["burned"] = {"kind": "burned_area", "encoding": "statistics", "files": "fires.csv", "unit": "ha"}
    work.datasets["burned"] |= {"zones": "provinces", "zone_column": "province", "category": "forest"}
    work.datasets["burned"] |= {"year_column": "year", "area_column": "ha"}
    work.run["method"] = "lu"
    work.run["inputs"] |= {"forest_type": {"1": "boreal", "2": "tropical"}}
    work.run["inputs"] |= {"vegetation_carbon": "100 t C/ha", "litter_carbon": "10 t C/ha"}
    work.update()
    co2_t_ha = (24.6232 * 3.590 + 23.9251 * 3.476) / 2
    for view in ("country", "region"):
        decades = dict(work.rows(f"SELECT decade, tonnes FROM emissions_by_{view}_decade WHERE species = 'CO2'"))
        assert decades == approx({1950: 200 * co2_t_ha, 1960: 50 * co2_t_ha}, rel=1e-5)
