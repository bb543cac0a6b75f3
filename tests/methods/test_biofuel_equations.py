"""Expected values are from section 2.5 and Table 5 of Ito and Penner 2004."""

import numpy as np
import pytest
from pytest import approx

from fireledger.compute.methods.biofuel_equations import (
    BIOFUEL_FACTORS,
    BIOFUELS,
    biofuel_factors,
    driver,
    factor_group,
    monthly_shares,
    scaled_use_t,
)
from fireledger.compute.parameter_tables import load_table
from fireledger.compute.settings.biofuels import read_biofuels
from fireledger.core.errors import InputError

SPECIES = ("CO2", "CO", "CH4", "NMHC", "HCHO", "CH3OH", "CH3COOH", "PM2.5", "N2O")
USE = "country,fuel,year,use,unit,developed\n"
DRIVERS = "country,year,population,crop production\n"


@pytest.fixture
def read(tmp_path):
    def read(table=USE + "ZMB,dung,2000,1,t,", **others):
        tables = {"table": table, **others}
        for key, text in tables.items():
            (tmp_path / f"{key}.csv").write_text(text)
        keys = {key: f"{key}.csv" for key in tables} | {"population": "people"}
        return read_biofuels(keys, "biofuels", {"people": "quantity"}, lambda _, name: tmp_path / name)

    return read


def factors_of(group, override=None):
    factors = biofuel_factors(load_table(BIOFUEL_FACTORS, override))
    return {each.species: each.intercept_g_kg for each in factors if each.group == group}


@pytest.mark.parametrize(
    ("fuel", "developed", "region", "g_kg"),
    [
        ("fuelwood", True, None, (1550, 78, 6.1, 7.3, 3.52, 3.61, 8.12, 7.2)),
        ("charcoal", True, None, (2661, 200, 6.2, 2.7, 0.73, 1.24, 3.2, 9)),
        ("fuelwood", False, None, (1467, 70, 4.5, 7.3, 3.52, 3.61, 8.12, 7.2)),
        ("charcoal", False, "Asia", (2740, 230, 8, 2.7, 0.73, 1.24, 3.2, 9)),
        ("dung", False, None, (1010, 60, 2.7, 7, 1.4, 2, 0.8, 3.9)),
        ("crop residues", False, None, (1192, 86, 4.6, 7, 1.4, 2, 0.8, 3.9)),
        ("agro-industrial residues", False, None, (1192, 86, 4.6, 7, 1.4, 2, 0.8, 3.9)),
        ("charcoal making", False, "Africa", (1593, 254, 39, 2, 0, 0.16, 0.98, 0)),
        ("charcoal making", False, "America", (966, 162, 32, 2, 0, 0.16, 0.98, 0)),
        ("charcoal making", False, "Asia", (1403, 133, 18, 2, 0, 0.16, 0.98, 0)),
    ],
)
def test_table_5_with_the_ipcc_s_n2o(fuel, developed, region, g_kg):
    assert factors_of(factor_group(fuel, developed, region)) == dict(zip(SPECIES, (*g_kg, 0.06), strict=True))


@pytest.mark.parametrize("region", [None, "Europe"])
def test_charcoal_making_needs_a_region_of_table_5(region):
    with pytest.raises(InputError, match="Africa"):
        factor_group("charcoal making", False, region)


def test_a_user_changes_and_adds_factors(tmp_path):
    (path := tmp_path / "ours.csv").write_text("group,species,factor_g_kg\nDung,CH4,11\nDUNG,NH3,4\n")
    factors = factors_of("dung", path)
    assert (factors["CH4"], factors["NH3"], factors["CO"]) == (11, 4, 60)


def test_a_misspelt_group_is_named(tmp_path):
    (path := tmp_path / "ours.csv").write_text("group,species,factor_g_kg\ndungg,CH4,11\n")
    with pytest.raises(InputError, match='mean "dung"'):
        factors_of("dung", path)


def test_use_follows_population_except_in_agro_industry():
    assert [driver(fuel) for fuel in BIOFUELS] == ["population"] * 5 + ["crop production"]
    assert scaled_use_t(1000, 8e6, 10e6) == approx(1250)
    assert scaled_use_t(1000, 8e6, 0) == 0


@pytest.mark.parametrize(("then", "now"), [(0, 5), (np.nan, 5), (5, np.nan), (5, -1)])
def test_use_is_not_scaled_by_what_is_missing(then, now):
    with pytest.raises(InputError, match="cannot be estimated from another year"):
        scaled_use_t(1000, then, now)


def test_developed_countries_burn_in_their_own_winter():
    north, equator, south = 3 * monthly_shares(np.array([50, 0, -35]), developed=True).T
    assert north == approx([1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1])
    assert equator == approx(north)
    assert south == approx([0, 0, 0, 0, 0, 1, 1, 1, 0, 0, 0, 0])


def test_developing_countries_burn_all_year():
    assert monthly_shares(np.array([30, -15]), developed=False) == approx(np.full((12, 2), 1 / 12))


def test_a_user_names_the_winter():
    assert monthly_shares(np.array([60]), True, (1, 2, 2))[:, 0] == approx([0.5, 0.5] + [0] * 10)


@pytest.mark.parametrize("months", [(), (0, 1), (13,)])
def test_a_winter_that_would_lose_fuel_is_refused(months):
    with pytest.raises(InputError, match="not a valid list of winter months"):
        monthly_shares(np.array([60]), True, months)


@pytest.mark.parametrize(
    ("row", "group"),
    [
        ("Japan,fuelwood,2000,1,t,", "fuelwood in developed countries"),
        ("New Zealand,charcoal,2000,1,t,", "charcoal in developed countries"),
        ("Mexico,fuelwood,2000,1,t,", "fuelwood in developing countries"),
        ("France,fuelwood,2000,1,t,No", "fuelwood in developing countries"),
        ("Kenya,charcoal making,2000,1,t,", "charcoal making in Africa"),
        ("Canada,charcoal making,2000,1,t,", "charcoal making in America"),
        ("Poland,charcoal making,2000,1,t,", "charcoal making in Asia"),
    ],
)
def test_a_country_finds_its_row_of_table_5(read, row, group):
    assert [use.factor_group for use in read(USE + row).uses] == [group]


@pytest.mark.parametrize(
    ("year", "dung_t", "residues_t", "unscaled"),
    [(1990, 1000, 40, False), (1995, 1500, 20, False), (1996, 4000, 80, False), (2005, 5000, 40, True)],
)
def test_the_nearest_year_is_scaled_by_its_driver(read, year, dung_t, residues_t, unscaled):
    biofuels = read(
        USE + "ZMB,dung,2000,5,Gg,\nZMB,dung,1990,1,kt,\nZMB,agro-industrial residues,1990,40,t,",
        drivers=DRIVERS + "ZMB,1990,4,10\nZMB,1995,6,5\nZMB,1996,8,20\nZMB,2000,10,\nZambia,2000,10,",
    )
    assert {use.fuel: use.dry_matter_t for use in biofuels.in_year(year)} == approx(
        {"dung": dung_t, "agro-industrial residues": residues_t}
    )
    assert {(use.year, use.unscaled) for use in biofuels.in_year(year)} == {(year, unscaled)}


def test_a_driver_of_zero_is_named(read):
    with pytest.raises(InputError, match="population of ZMB in 2000 and 2001"):
        list(read(drivers=DRIVERS + "ZMB,2000,0,\nZMB,2001,5,").in_year(2001))


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        ("table", USE, "has no rows"),
        ("table", USE + "ZMB,charcoal,2000,1,t C,", "not a unit of dry-matter mass"),
        ("table", USE + "ZMB,fuelwood,2000,1,m3,", "not a unit of dry-matter mass"),
        ("table", USE + "ZMB,fuelwood,2000,1,t/ha,", "not a unit of dry-matter mass"),
        ("table", USE + "ZMB,firewood,2000,1,t,", 'mean "fuelwood"'),
        ("table", USE + "ZMB,dung,85,1,t,", "line 2: the year is missing"),
        ("table", USE + "ZMB,dung,,1,t,", "does not have four digits"),
        ("table", USE + "ZMB,dung,2000,,t,", "is empty or negative"),
        ("table", USE + "ZMB,dung,2000,-1,t,", "is empty or negative"),
        ("table", USE + "ZMB,dung,2000,1,t,partly", '"developed" cannot be'),
        ("table", USE + "ZMB,dung,2000,1,t,\nZambia,Dung,2000,2,t,", "line 3: an earlier row has the same"),
        ("drivers", "country,year,people\nZMB,2000,5", 'no column "population"'),
        ("drivers", DRIVERS + "ZMB,2000,10,\nZMB,2000,5,", "line 3 gives a second value of population for ZMB"),
        ("drivers", DRIVERS + "ZMB,2000,10,-999", "crop production is negative"),
        ("factors", "group,species,factor_g_kg\ndung,NOx,1", "expressed as NO or as NO2"),
    ],
)
def test_a_mistake_in_a_table_is_named_as_it_is_read(read, key, text, message):
    with pytest.raises(InputError, match=message):
        read(**{key: text})
