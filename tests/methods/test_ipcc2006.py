"""Expected values are read from Tables 2.4 and 2.5 of IPCC 2006, Vol. 4."""

import numpy as np
import pytest
from pytest import approx

from fireledger.compute.methods.ipcc_defaults import COMBUSTION_FACTORS, EMISSION_FACTORS, FUEL_CONSUMPTION
from fireledger.compute.parameter_tables import load_table
from fireledger.core.errors import InputError
from tests.methods.helpers import Trial

TROPICAL, TEMPERATE, BOREAL = 3, 6, 10
WILDFIRE, PRESCRIBED = 1, 2


@pytest.mark.parametrize(
    ("classes", "consumed_t_ha", "ch4_g_kg"),
    [
        ((1, 2, 3, 4, 5), (54.1, 50.4, 41.0), (6.8, 4.7, 4.7)),
        ((6,), (26.7, 26.7, 26.7), (2.3, 2.3, 2.3)),
        ((7,), (14.3, 14.3, 14.3), (2.3, 2.3, 2.3)),
        ((8,), (6.0, 3.3, 3.3), (2.3, 2.3, 2.3)),
        ((9,), (7.0, 4.1, 4.1), (2.3, 2.3, 2.3)),
        ((10, 11), (5.2, 4.1, 4.1), (2.3, 2.3, 2.3)),
        ((12, 14), (4.0, 4.0, 4.0), (2.7, 2.7, 2.7)),
    ],
)
def test_default_mapping(classes, consumed_t_ha, ch4_g_kg):
    for igbp in classes:
        trial = Trial("ipcc2006", land_cover=igbp, climate_zone=[TROPICAL, TEMPERATE, BOREAL])
        assert trial.dry_matter_t == approx(consumed_t_ha)
        assert trial.tonnes("CH4") == approx(np.multiply(consumed_t_ha, ch4_g_kg) / 1000)


def test_other_land_is_not_estimated():
    assert np.isnan(Trial("ipcc2006", land_cover=[0, 13, 15, 16, 17]).dry_matter_t).all()


def test_every_climate_zone_has_its_band():
    assert Trial("ipcc2006", land_cover=2, climate_zone=range(1, 13)).dry_matter_t == approx(
        np.repeat([54.1, 50.4, 41], 4)
    )


@pytest.mark.parametrize("zones", [{}, {"climate_zone": 0}])
def test_latitude_stands_in_for_a_zone(zones):
    trial = Trial("ipcc2006", land_cover=2, latitude=[0, -30, 30.1, -59.9, 60, -70], **zones)
    assert trial.dry_matter_t == approx([54.1, 54.1, 50.4, 50.4, 41, 41])


@pytest.mark.parametrize(("spec", "rows"), [(FUEL_CONSUMPTION, 52), (EMISSION_FACTORS, 25), (COMBUSTION_FACTORS, 51)])
def test_tables_are_whole_and_cited(spec, rows):
    assert [row["source"][:4] for row in load_table(spec)] == ["IPCC"] * rows


def test_a_user_overrides_one_row_and_keeps_the_rest(tmp_path):
    (path := tmp_path / "ours.csv").write_text(
        "Vegetation;Subcategory;consumed t ha\ntertiary tropical forest;all;30,5\n"
    )
    assert Trial("ipcc2006", land_cover=[2, 9], tables={"fuel_consumption": path}).dry_matter_t == approx([30.5, 7])


def test_a_species_in_words_replaces_its_row(tmp_path):
    (path := tmp_path / "ours.csv").write_text("group,species,factor_g_kg\nSavanna and grassland,Methane,1\n")
    assert Trial("ipcc2006", land_cover=9, tables={"emission_factors": path}).tonnes("CH4") == approx([0.007])


def test_a_user_maps_a_class_to_a_row_of_their_own(tmp_path):
    (fuel := tmp_path / "fuel.csv").write_text("vegetation,subcategory,consumed_t_ha\nMiombo,wet,9\n")
    (classes := tmp_path / "classes.csv").write_text(
        "igbp,climate,vegetation,subcategory,factors\n8,tropical,Miombo,wet,Tropical forest\n"
    )
    trial = Trial("ipcc2006", land_cover=8, tables={"fuel_consumption": fuel, "classes": classes})
    assert trial.tonnes("CH4") == approx([9 * 6.8 / 1000])


@pytest.mark.parametrize(
    ("igbp", "climate", "factors", "biome"),
    [
        (8, "tropical", "Tropical forest", "tropical forest"),
        (8, "boreal", "Extra tropical forest", "boreal forest"),
        (2, "tropical", "Extra tropical forest", "temperate forest"),
        (4, "tropical", "Savanna and grassland", "savanna"),
        (14, "tropical", "savanna and grassland", "savanna"),
        (10, "temperate", "Agricultural residues", "agriculture"),
        (5, "tropical", "Ours", "tropical forest"),
        (5, "temperate", "Ours", "temperate forest"),
        (5, "boreal", "Ours", "boreal forest"),
        (6, "boreal", "Ours", "savanna"),
        (14, "tropical", "Ours", "agriculture"),
    ],
)
def test_another_set_of_factors_follows_the_group_that_a_user_chose(tmp_path, igbp, climate, factors, biome):
    tables = {"classes": tmp_path / "classes.csv", "emission_factors": tmp_path / "factors.csv"}
    tables["classes"].write_text(
        f"igbp,climate,vegetation,subcategory,factors\n{igbp},{climate},Shrublands,All,{factors}\n"
    )
    tables["emission_factors"].write_text(f"group,species,factor_g_kg\n{factors},CH4,3\n")
    zone = {"tropical": TROPICAL, "temperate": TEMPERATE, "boreal": BOREAL}[climate]
    trial = Trial("ipcc2006", land_cover=igbp, climate_zone=zone, tables=tables)
    assert trial.method.biomes()[trial.burn.fuels[0].factor_groups[trial.burn.class_index[0]]] == biome


def test_a_changed_row_that_no_fire_reaches_is_named(tmp_path):
    def unreached(old, new):
        (path := tmp_path / "ours.csv").write_text(FUEL_CONSUMPTION.path.read_text().replace(old, new))
        return Trial("ipcc2006", land_cover=12, tables={"fuel_consumption": path}).unreached()

    assert unreached("Wheat,4.0", "Wheat,8") == unreached("Maize,10.0", "Maize,10") == []
    assert unreached("Maize,10.0", "Maize,8") == ["Agricultural residues, Maize"]
    assert unreached("All,54.1", "All,30") == ["Tertiary tropical forest, All"]


def test_a_known_wildfire_takes_the_row_for_wildfire():
    forests = {"land_cover": 5, "climate_zone": [TROPICAL, TEMPERATE, BOREAL]}
    assert Trial("ipcc2006", fire_type=WILDFIRE, **forests).dry_matter_t == approx([54.1, 19.8, 52.8])
    assert Trial("ipcc2006", fire_type=PRESCRIBED, **forests).dry_matter_t == approx([54.1, 50.4, 41])
    assert Trial("ipcc2006", fire_type=WILDFIRE, fuel_load=1, **forests).dry_matter_t == approx([0.59, 0.45, 0.40])
    switched_off = Trial("ipcc2006", {"fire_type_rows": False}, fire_type=WILDFIRE, **forests)
    assert switched_off.dry_matter_t == approx([54.1, 50.4, 41])
    options = {"dry_season_rows": True, "peat_drainage": "drained"}
    mixed = Trial("ipcc2006", options, land_cover=5, latitude=45, month=5, peat=[0, 0, 1], fire_type=[0, 1, 1])
    assert mixed.dry_matter_t == approx([50.4, 19.8, 19.8 + 336])


@pytest.mark.parametrize(
    ("table", "rows", "consumed_t_ha"),
    [
        ("classes", "5,temperate,Eucalypt forests,All,Extra tropical forest", [69.4, 53, 16]),
        ("classes", "5,temperate,Boreal forest,Crown fire,Extra tropical forest", [25.1] * 3),
        ("fuel_consumption", "Other temperate forests,All,30", [30] * 3),
        ("fuel_consumption", "Other temperate forests,All,30\nOther temperate forests,Wildfire,12", [30, 12, 30]),
        ("fuel_consumption", "Other temperate forests,Prescribed,5", [50.4, 19.8, 5]),
    ],
)
def test_a_users_choice_holds_for_every_type_of_fire(tmp_path, table, rows, consumed_t_ha):
    header = (
        "igbp,climate,vegetation,subcategory,factors" if table == "classes" else "vegetation,subcategory,consumed_t_ha"
    )
    (path := tmp_path / "ours.csv").write_text(f"{header}\n{rows}\n")
    trial = Trial("ipcc2006", land_cover=5, latitude=45, fire_type=[0, WILDFIRE, PRESCRIBED], tables={table: path})
    assert trial.dry_matter_t == approx(consumed_t_ha)


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("fuel_consumption", "vegetation,subcategory,consumed_t_ha\nShrubland,All,9", 'mean "Shrublands, All"'),
        ("fuel_consumption", "vegetation,subcategory,consumed_t_ha\nShrublands,All,-9", "line 2: consumed_t_ha is -9"),
        ("fuel_consumption", "vegetation,subcategory,consumed_t_ha\nShrublands,All,", "gives no consumed_t_ha"),
        ("fuel_consumption", "vegetation,subcategory,consumed_t_ha\nShrublands,All,1\nShrublands,All,2", "repeats"),
        ("fuel_consumption", "vegetation,subcategory,consumed\nShrublands,All,9", 'no column "consumed_t_ha"'),
        ("emission_factors", "group,species,factor_g_kg\nSavana and grassland,CH4,2", "no class of land cover uses it"),
        ("emission_factors", "group,species,factor_g_kg\nTropical forest,NOx,2", "NO or NO2"),
        (
            "classes",
            "igbp,climate,vegetation,subcategory,factors\n9,tropic,Shrublands,All,Tropical forest",
            "9, tropical",
        ),
        (
            "classes",
            "igbp,climate,vegetation,subcategory,factors\nsavanna,tropical,Shrublands,All,x",
            "no class of land cover uses it",
        ),
        (
            "classes",
            "igbp,climate,vegetation,subcategory,factors\n9,tropical,Shrublands,All,Savana",
            "no group of emission factors",
        ),
    ],
)
def test_a_mistake_in_a_table_is_named(tmp_path, table, text, message):
    (path := tmp_path / "ours.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        Trial("ipcc2006", land_cover=9, tables={table: path}).tonnes("CH4")
