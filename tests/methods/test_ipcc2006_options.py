"""Expected values are read from Tables 2.4 to 2.6 of IPCC 2006, Vol. 4, and 2.6 and 2.7 of the Wetlands Supplement."""

import numpy as np
import pytest
from pytest import approx

from fireledger.core.errors import InputError
from tests.methods.helpers import Trial
from tests.work import FOREST, SAVANNA

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

ZONES = TROPICAL, TEMPERATE, BOREAL = 3, 6, 10
SEASONS = {"dry_season_rows": True}
DRAINED, UNDRAINED, PRESCRIBED = (
    {"peat_drainage": "drained"},
    {"peat_drainage": "undrained"},
    {"peat_fire": "prescribed"},
)


def tier1(parameters=None, **given):
    return Trial("ipcc2006", parameters, **given)


def spreads(trial, soil=False):
    """The term and the relative error of each pixel's class."""
    by_class = {
        each.method_class: (each.term, each.relative_sd) for each in trial.method.spreads() if each.organic_soil == soil
    }
    return [by_class.get(name) for name in trial.classes]


@pytest.mark.parametrize(
    ("igbp", "early_t_ha", "late_fraction", "early_fraction"),
    [
        (2, (54.1, 50.4, 41), (0.59, 0.45, 0.34), (0.59, 0.45, 0.34)),
        (6, (26.7,) * 3, (0.95,) * 3, (0.95,) * 3),
        (7, (14.3,) * 3, (0.72,) * 3, (0.72,) * 3),
        (8, (2.6, 2.5, 2.5), (0.73, 0.72, 0.72), (0.40, 0.22, 0.22)),
        (9, (2.1,) * 3, (0.86, 0.77, 0.77), (0.74,) * 3),
        (10, (2.1,) * 3, (0.92, 0.77, 0.77), (0.74,) * 3),
        (12, (4,) * 3, (0.9,) * 3, (0.9,) * 3),
    ],
)
def test_rows_by_season_and_for_a_fuel_load(igbp, early_t_ha, late_fraction, early_fraction):
    place = {"land_cover": igbp, "climate_zone": ZONES}
    assert tier1(SEASONS, month=5, **place).dry_matter_t == approx(early_t_ha)
    assert tier1(month=5, fuel_load=10, **place).dry_matter_t / 10 == approx(late_fraction)
    assert tier1(SEASONS, month=5, fuel_load=10, **place).dry_matter_t / 10 == approx(early_fraction)


def test_the_month_chooses_the_season():
    place = {"land_cover": 9, "month": [0, 3, 4, 7, 8, 12]}
    assert tier1(**place).dry_matter_t == approx([7] * 6)
    assert tier1(SEASONS, **place).dry_matter_t == approx([7, 7, 2.1, 2.1, 7, 7])
    assert tier1(SEASONS | {"early_months": [11, 12]}, **place).dry_matter_t == approx([7] * 5 + [2.1])


def test_a_user_adds_rows_that_the_tables_lack(tmp_path):
    (early := tmp_path / "a.csv").write_text(
        "vegetation,subcategory,consumed_t_ha\nSavanna woodlands (early dry season),Tropical savanna,3\n"
    )
    assert tier1(SEASONS, land_cover=8, month=[5, 9], tables={"fuel_consumption": early}).dry_matter_t == approx([3, 6])
    (late := tmp_path / "b.csv").write_text(
        "vegetation,subcategory,fraction\nSavanna grasslands/pastures (mid/late dry season),Grassland,0.5\n"
    )
    trial = tier1(land_cover=10, latitude=45, fuel_load=4, tables={"combustion_factors": late})
    assert trial.dry_matter_t == approx([2])


def test_only_a_known_subcategory_falls_back_on_all(tmp_path):
    def fraction(subcategory):
        (path := tmp_path / "ours.csv").write_text(
            f"igbp,climate,vegetation,subcategory,factors\n7,tropical,Shrublands,{subcategory},Savanna and grassland\n"
        )
        return tier1(land_cover=7, fuel_load=1, tables={"classes": path}).dry_matter_t

    assert fraction("Fynbos") == approx([0.61])
    assert fraction("Sagebrush") == approx([0.72])  # in Table 2.4 alone
    with pytest.raises(InputError, match='mean "Shrublands, Fynbos"'):
        fraction("Fynbso")


def test_a_fuel_load_without_a_value_is_not_zero():
    trial = tier1(land_cover=[9, 9, 9, 13], fuel_load=[5, 0, np.nan, 5])
    assert trial.dry_matter_t == approx([4.3, 0, np.nan, np.nan], nan_ok=True)
    assert trial.burn.fuels[0].load_t_ha[0] == 5


@pytest.mark.parametrize(
    ("parameters", "soil_t_ha"),
    [(DRAINED, (353, 336, 336)), (UNDRAINED, (np.nan, 66, 66)), (PRESCRIBED, (155, np.nan, np.nan))],
)
def test_organic_soil_burns_beside_the_vegetation(parameters, soil_t_ha):
    trial = tier1(parameters, land_cover=2, climate_zone=ZONES, peat=0.5)
    assert trial.dry_matter_t == approx(np.multiply(soil_t_ha, 0.5) + np.array([54.1, 50.4, 41]), nan_ok=True)
    reasons = [trial.burn.classes[index].not_estimated or "" for index in trial.burn.class_index]
    assert ["organic soil" in reason for reason in reasons] == np.isnan(soil_t_ha).tolist()


def test_mineral_soil_needs_no_default_but_peat_needs_a_value():
    trial = tier1(UNDRAINED, land_cover=[2, 2, 13], peat=[0, np.nan, 1])
    assert trial.dry_matter_t == approx([54.1, np.nan, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("species", "soil_g_kg", "forest_g_kg"),
    [
        ("CO2", (464 * 44 / 12, 362 * 44 / 12), (1580, 1569)),
        ("CO", (210, 207), (104, 107)),
        ("CH4", (21, 9), (6.8, 4.7)),
    ],
)
def test_organic_soil_has_its_own_factors(species, soil_g_kg, forest_g_kg):
    trial = tier1(DRAINED, land_cover=2, climate_zone=[TROPICAL, BOREAL], peat=1)
    expected_kg = np.multiply([353, 336], soil_g_kg) + np.multiply([54.1, 41], forest_g_kg)
    assert trial.tonnes(species) == approx(expected_kg / 1000)


def test_soil_factors_keep_their_deviation_and_its_mark():
    method = tier1(DRAINED, land_cover=2, peat=1).method
    (co2,) = [f for f in method.factors() if (f.group, f.species) == ("Organic soil (boreal and temperate)", "CO2")]
    assert co2.sd_g_kg == approx(41 / 1.96 * 44 / 12, rel=0.001)
    assert "unverified" in co2.source
    assert method.biomes()[co2.group] == "peat"


def test_a_user_fills_the_gaps_for_organic_soil(tmp_path):
    (fuel := tmp_path / "a.csv").write_text("climate,fire,consumed_t_ha\ntropical,undrained wildfire,100\n")
    (factors := tmp_path / "b.csv").write_text("climate,species,factor_g_kg\ntropical,N2O,0.1\n")
    tables = {"organic_soil_consumption": fuel, "organic_soil_factors": factors}
    trial = tier1(UNDRAINED, land_cover=2, peat=1, tables=tables)
    assert trial.tonnes("N2O") == approx([(54.1 * 0.2 + 100 * 0.1) / 1000])
    assert trial.unreached() == []
    assert tier1(DRAINED, land_cover=2, peat=1, tables=tables).unreached() == ["tropical, undrained wildfire"]
    factors.write_text("climate,species,factor_g_kg\nboreal,N2O,0.1\n")
    with pytest.raises(InputError, match='"boreal" is not a known climate'):
        tier1(UNDRAINED, land_cover=2, peat=1, tables=tables).tonnes("N2O")


def test_all_options_together():
    trial = tier1(SEASONS | DRAINED, land_cover=8, fuel_load=10, month=[9, 5, 9, 5], peat=[0, 0, 0.1, 0.1])
    assert trial.dry_matter_t == approx([7.3, 4, 7.3 + 35.3, 4 + 35.3])


def test_spreads_are_those_that_the_rows_print():
    assert spreads(tier1(land_cover=[9, 2])) == [("fuel_consumed", approx(2.7 / 7)), None]
    assert spreads(tier1(SEASONS, land_cover=8, month=5)) == [("fuel_consumed", approx(0.1 / 2.6))]
    assert spreads(tier1(land_cover=[9, 2], fuel_load=1)) == [("completeness", approx(0.12 / 0.86)), None]


def test_organic_soil_and_its_vegetation_each_have_their_spread():
    """The Supplement's intervals of 95 % are 170 to 536 t/ha, and 82 to 228."""
    trial = tier1(DRAINED, land_cover=[9, 9, 2], climate_zone=[TROPICAL, BOREAL, TROPICAL], peat=1)
    assert spreads(trial) == [("fuel_consumed", approx(2.7 / 7)), ("fuel_consumed", approx(3.1 / 4.1)), None]
    assert [sd for _, sd in spreads(trial, soil=True)] == approx([183 / 1.96 / 353, 4 / 336, 183 / 1.96 / 353], 0.01)
    prescribed = tier1(PRESCRIBED, land_cover=9, peat=1, fuel_load=5)
    assert spreads(prescribed, soil=True) == [("fuel_consumed", approx(73 / 1.96 / 155, 0.01))]


@pytest.mark.parametrize(
    ("parameters", "given", "table", "message"),
    [
        ({}, {"peat": 1}, None, "Add peat_drainage"),
        (DRAINED, {}, None, "without the input peat"),
        ({}, {}, "combustion_factors", "without the input fuel_load"),
        ({}, {"fuel_load": 1}, "fuel_consumption", "no effect in a run with the input fuel_load"),
    ],
)
def test_settings_that_do_not_go_together_are_refused(tmp_path, parameters, given, table, message):
    (path := tmp_path / "ours.csv").write_text("vegetation,subcategory,fraction,consumed_t_ha\nShrublands,All,0.5,9\n")
    with pytest.raises(InputError, match=message):
        tier1(parameters, land_cover=9, tables={table: path}, **given)


def test_a_run_from_files_to_views(work):
    work.simple([SAVANNA, FOREST, FOREST])
    work.raster("peat.tif", [0, 50, -1])
    work.datasets["peat"] = {"kind": "quantity", "files": "peat.tif", "unit": "%", "nodata": -1, "year": 2020}
    work.run["inputs"] |= {"peat": "peat", "fuel_load": {"forest": "100 t/ha", "savanna": "500 g/m2"}}
    work.run["parameters"] = SEASONS | DRAINED | {"early_months": [8]}
    work.runs["undrained"] = work.run | {"parameters": UNDRAINED}
    work.update()
    assert work.area("run = 'tier1'") == approx(300)
    assert work.tonnes("CH4", "run = 'tier1'") == approx(100 * (5 * 0.74 * 2.3 + 59 * 6.8 + 176.5 * 21) / 1000)
    assert "N2O" in work.check("emission_factors")[1]
    assert dict(work.rows("SELECT reason, burned_ha FROM unestimated_area WHERE run = 'undrained'")) == approx(
        {"no value for peat": 100, "Tier 1 has no fuel value for tropical organic soil (undrained wildfire)": 100}
    )
