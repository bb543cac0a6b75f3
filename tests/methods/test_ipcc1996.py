"""Expected values are from Korontzi (2004), chapter 6, or worked out by hand from the IPCC defaults."""

import tomllib

import numpy as np
import pytest
from pytest import approx

from fireledger.compute.method import FireKind
from fireledger.compute.methods.ipcc1996 import REGIONS
from fireledger.compute.parameter_tables import load_table
from fireledger.core.errors import InputError
from tests.manual import blocks
from tests.methods.helpers import Trial, own_table
from tests.work import CROPLAND, FOREST, GRASSLAND, SAVANNA

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

NAN = np.nan


def factor(species, parameters=None, **more):
    (found,) = (each for each in Trial("ipcc1996", parameters, **more).method.factors() if each.species == species)
    return found


@pytest.mark.parametrize(
    ("species", "basis", "g_kg", "low", "high"),
    [
        ("CH4", None, 2.4, 1.2, 3.6),
        ("CO", None, 63, 42, 84),
        ("N2O", None, 0.066, 0.047, 0.085),
        ("NOx", "NO2", 2.385, 1.853, 2.918),
        ("NOx", "NO", 1.556, 1.209, 1.903),
    ],
)
def test_table_2(species, basis, g_kg, low, high):
    ours = factor(species, {"nitrogen_per": "dry_matter", "nox_basis": basis or "NO2"})
    assert (ours.intercept_g_kg, ours.sd_g_kg) == approx((g_kg, (high - low) / 3.92), abs=0.0005)
    assert ours.basis == basis


def test_nitrogen_is_per_carbon_by_default_as_in_the_workbook():
    ours = [factor(species, {}).intercept_g_kg for species in ("N2O", "NOx", "CH4")]
    assert ours == approx([0.0297, 1.07344, 2.4], rel=1e-5)


def test_factors_follow_the_fuels_carbon_and_nitrogen():
    ours = [factor(each, {"carbon_fraction": 0.48, "nitrogen_ratio": 0.012}).intercept_g_kg for each in ("CH4", "N2O")]
    assert ours == approx([2.56, 1000 * 0.48 * 0.012 * 0.007 * 44 / 28])


@pytest.mark.parametrize(
    ("area_km2", "load_t_ha", "completeness", "ch4_gg"),
    [([87_900], 3.6, 1, 75.9), ([51_100], 6, 0.8, 58.9), ([33_300, 17_900], [4.65, 3.51], 1, 52.2)],
    ids=["Botswana", "Namibia", "Tanzania"],
)
def test_national_figures_of_table_4(area_km2, load_t_ha, completeness, ch4_gg):
    t_ha = Trial("ipcc1996", fuel_load=load_t_ha, completeness=completeness).tonnes("CH4")
    assert np.dot(area_km2, t_ha) / 10 == approx(ch4_gg, abs=0.05)


def test_botswanas_co_by_its_own_factor(tmp_path):
    tables = own_table(tmp_path, "ratios", "species,ratio\nCO,0.061905\n")  # 65 g/kg x 12/28 / 450 g C/kg
    trial = Trial("ipcc1996", fuel_load=3.6, completeness=1, tables=tables)
    assert 87_900 * trial.tonnes("CO") / 10 == approx([2057], abs=0.5)
    assert factor("CO", tables=tables).sd_g_kg is None


@pytest.mark.parametrize(
    ("parameters", "consumed_t_ha"),
    [
        ({}, 6.6 * 0.86 * 0.9),
        ({"region": "tropical asia"}, 4.9 * 0.825 * 0.9),
        ({"region": "Moist Miombo"}, 8.9 * 0.74 * 0.9),
        ({"region": "Sahel zone"}, 1.5 * 0.95 * (0.2 * 0.8 + 0.8)),
    ],
)
def test_regional_defaults(parameters, consumed_t_ha):
    trial = Trial("ipcc1996", parameters)
    assert (trial.classes, *trial.dry_matter_t) == (["savanna"], approx(consumed_t_ha))


def test_every_region_is_cited_and_keeps_its_mark():
    rows = list(load_table(REGIONS))
    assert [row["source"][:4] for row in rows] == ["IPCC"] * 17
    assert [row["region"] for row in rows if row["checked"] == "unverified"] == ["Tropical Asia", "Australia"]


def test_living_and_dead_fuel_differ_in_oxidation_and_carbon():
    trial = Trial("ipcc1996", {"nitrogen_per": "carbon"}, fuel_load=10, living_fraction=[0, 0.25, 1])
    assert trial.dry_matter_t == approx([8.6, 1.72 + 6.45, 6.88])
    carbon_t = np.array([8.6 * 0.40, 1.72 * 0.45 + 6.45 * 0.40, 6.88 * 0.45])
    assert trial.tonnes("CH4") == approx(carbon_t * 0.004 * 16 / 12)
    assert trial.tonnes("N2O") == approx(carbon_t * 0.006 * 0.007 * 44 / 28)
    assert sum(fuel.load_t_ha for fuel in trial.burn.fuels) == approx([10] * 3)


def test_a_user_states_the_carbon_of_dead_fuel():
    trial = Trial("ipcc1996", {"region": "Sahel zone", "dead_carbon_fraction": 0.42})
    assert trial.tonnes("CH4") == approx([1.5 * 0.95 * (0.2 * 0.8 * 0.45 + 0.8 * 0.42) * 0.004 * 16 / 12])


def test_a_stated_completeness_replaces_both_fractions():
    assert Trial("ipcc1996", {"region": "Sahel zone"}, completeness=0.5).dry_matter_t == approx([0.75])


def test_no_default_fills_a_gap_in_a_layer():
    inputs = {"fuel_load": [NAN, 4, 4, 4], "living_fraction": [0, NAN, 0, 0], "completeness": [1, 1, NAN, 1]}
    assert Trial("ipcc1996", {"region": "Sahel zone"}, **inputs).dry_matter_t == approx([NAN, NAN, NAN, 4], nan_ok=True)


@pytest.mark.parametrize(("parameters", "savanna"), [({}, range(6, 12)), ({"savanna_classes": [4, 9]}, [4, 9])])
def test_only_savanna_is_estimated(parameters, savanna):
    trial = Trial("ipcc1996", parameters, land_cover=range(18))
    assert np.flatnonzero(np.isfinite(trial.dry_matter_t)).tolist() == list(savanna)
    assert trial.burn.classes[trial.burn.class_index[CROPLAND]].not_estimated.endswith("does not cover cropland")


@pytest.mark.parametrize(
    ("region", "inputs", "spreads"),
    [
        ("Tropical Africa", {}, {"fuel_load": 1.6 / 6.6}),
        ("Tropical Asia", {}, {}),
        ("Moist Miombo", {"fuel_load": 3}, {"completeness": 0.04 / 0.74}),
        ("Moist Miombo", {"completeness": 1}, {"fuel_load": 2.7 / 8.9}),
    ],
)
def test_only_defaults_in_use_give_their_spread(region, inputs, spreads):
    method = Trial("ipcc1996", {"region": region}, **inputs).method
    assert {each.term: each.relative_sd for each in method.spreads()} == approx(spreads)


def test_a_user_adds_a_region(tmp_path):
    tables = own_table(tmp_path, "regions", "region,load_t_ha,burned_fraction\nKalahari,2,0.5\n")
    assert Trial("ipcc1996", {"region": "Kalahari"}, tables=tables).dry_matter_t == approx([0.9])
    with pytest.raises(InputError, match='"Kalahari" is not one of this method'):
        Trial("ipcc1996", tables=tables)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"region": "Sahel"}, 'mean "Sahel zone"'),
        ({"savanna_classes": [9]}, "no land cover"),
        ({"dead_carbon_fraction": 0.42}, "does not separate dead fuel from living"),
        ({"savanna_classes": [18]}, "cannot be 18"),
    ],
)
def test_a_mistaken_parameter_is_named(parameters, message):
    with pytest.raises(InputError, match=message):
        Trial("ipcc1996", parameters)


def test_from_files_to_totals(work):
    work.simple(cover=[SAVANNA, GRASSLAND, FOREST, 255])
    work.run["method"] = "ipcc1996"
    work.run["inputs"] |= {"fuel_load": {"savanna": "500 g/m2", "grassland": "3 t/ha"}, "living_fraction": "25 %"}
    work.runs["bare"] = {"method": "ipcc1996", "zones": ["provinces"], "inputs": {"burned_area": "burned"}}
    work.update()

    mapped, bare = "run = 'tier1'", "run = 'bare'"
    assert work.area_by("category", mapped) == approx(dict.fromkeys(("savanna", "grassland", "forest", "other"), 100))
    assert work.dry_matter(mapped) == approx(137.6 + 516)  # 800 t x 0.86, of which 0.25 x 0.8 living and 0.75 dead
    assert work.tonnes("CH4", mapped) == approx((137.6 * 0.45 + 516 * 0.40) * 0.004 * 16 / 12)
    assert work.area_by("category", bare) == approx({"savanna": 400})
    assert work.tonnes("CO", bare) == approx(400 * 6.6 * 0.86 * 0.9 * 0.063)


def test_the_pages_example_without_a_map(work):
    """Botswana: 15 % of the land burns, which is 87,900 km2, and gives 76 Gg of CH4 (Tables 3 and 4)."""
    table, example = blocks("ipcc1996.md", heading="Without a map")
    example = tomllib.loads(example.text)
    work.datasets, work.zones, work.runs = example["datasets"], example["zones"], example["runs"]
    work.text(table.file, table.text)
    work.polygons([({"name": "Botswana", "iso3": "BWA"}, (20, -26, 28, -18))], "countries.geojson")
    work.update()
    assert work.area_by("category") == approx({"savanna": 8_790_000})
    assert work.tonnes("CH4") == approx(75_945.6)


def test_defaults_are_the_ipccs_and_a_users_values_national():
    def origins(parameters=None, **inputs):
        method = Trial("ipcc1996", parameters, **inputs).method
        own = {factor.species for factor in method.factors() if factor.origin == "national"}
        assert {factor.origin for factor in method.factors()} <= {"ipcc", "national"}
        return method.fuel_origin(FireKind("savanna", "living and dead")), own

    assert origins() == ("ipcc", set())
    assert origins(fuel_load=4) == ("national", set())
    assert origins({"nitrogen_ratio": 0.01}) == ("ipcc", {"N2O", "NOx"})
