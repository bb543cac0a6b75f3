"""Expected values are read from Hoelzemann et al. 2004, or worked out by hand from its tables."""

import csv
from importlib.resources import files

import numpy as np
import pytest
from pytest import approx

from fireledger.core.errors import InputError
from tests.methods.helpers import Trial
from tests.work import CROPLAND, FOREST, GRASSLAND, WOODY_SAVANNA

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

POOLS = {"litter": 2, "leaf": 1.5, "wood": 20, "fine_roots": 1}


def gwem(parameters=None, **given):
    return Trial("gwem", parameters, **POOLS | given)


@pytest.mark.parametrize(
    ("place", "best_percent", "efficiency"),
    [
        ({"land_cover": 10}, (100, 50, 5, 0), 0.85),
        ({"land_cover": 8}, (100, 20, 5, 0), 0.6),
        ({"land_cover": 2, "disturbance": 1}, (100, 10, 0, 0), 0.5),
        ({"land_cover": 2, "disturbance": 2}, (100, 50, 20, 0), 0.5),
        ({"land_cover": 2, "disturbance": 3}, (100, 80, 30, 0), 0.5),
        ({"land_cover": 5, "latitude": 45, "disturbance": 3}, (100, 30, 10, 0), 0.5),
        ({"land_cover": 1, "latitude": 65, "longitude": 100}, (70, 20, 20, 5), 0.5),
        ({"land_cover": 1, "latitude": 65, "longitude": -120}, (100, 10, 30, 5), 0.5),
    ],
)
@pytest.mark.parametrize(("estimate", "scale"), [("best", 1), ("minimum", 0.5), ("maximum", 2)])
def test_tables_3_and_5(place, best_percent, efficiency, estimate, scale):
    """The minimum and maximum runs leave litter alone, and no run burns more than a pool holds."""
    percent = [best_percent[0], *(min(each * scale, 100) for each in best_percent[1:])]
    fuels = gwem({"estimate": estimate}, **place).burn.fuels
    load_t_ha = np.multiply(percent, [2, 1.5, 20, 1]) / 100
    assert [fuel.load_t_ha[0] for fuel in fuels] == approx(load_t_ha)
    assert [fuel.consumed_t_ha[0] for fuel in fuels] == approx(load_t_ha * efficiency)


def test_table_1():
    assert gwem(land_cover=[6, 7, 8, 11, 14]).classes == ["woody savanna"] * 5
    assert gwem(land_cover=[9, 10]).classes == ["savanna and grassland"] * 2


@pytest.mark.parametrize("igbp", [1, 2, 3, 4, 5])
def test_latitude_alone_decides_a_forest(igbp):
    trial = gwem(land_cover=igbp, latitude=[0, 30, -30, 30.1, -60, 60, 60.1, -60.1], climate_zone=3)
    assert trial.classes == ["tropical forest"] * 3 + ["temperate forest"] * 3 + ["boreal forest"] * 2


def test_the_limits_of_america():
    eurasia, america = 0.5 * (1.4 + 0.3 + 4 + 0.05), 0.5 * (2 + 0.15 + 6 + 0.05)
    place = {"land_cover": 1, "latitude": 65, "longitude": [-175, -169, -30, -20]}
    assert gwem(**place).dry_matter_t == approx([eurasia, america, america, eurasia])
    assert gwem({"america_longitudes": [-180, -100]}, **place).dry_matter_t == approx([america] * 2 + [eurasia] * 2)
    with pytest.raises(InputError, match="west limit and then the east"):
        gwem({"america_longitudes": [-30, -169]}, **place)


@pytest.mark.parametrize("given", [{}, {"disturbance": 0}])
def test_disturbance_is_moderate_unless_known(given):
    assert gwem(land_cover=2, **given).dry_matter_t == approx([0.5 * (2 + 0.75 + 4)])


def test_other_land_is_not_estimated():
    trial = gwem(land_cover=[0, 12, 13, 15, 16, 17])
    assert np.isnan(trial.dry_matter_t).all()
    assert trial.classes == ["no land cover", "cropland", "urban", "snow and ice", "barren", "water"]


def test_cropland_burns_as_woody_savanna_on_request():
    """Paragraph 69 adds 16 Tg CO and 0.59 Tg NOx. Factors for agricultural residues would give 0.43."""
    trial = gwem({"cropland": True}, land_cover=12)
    assert trial.dry_matter_t == approx([0.6 * (2 + 0.3 + 1)])
    assert 16 * trial.tonnes("NOx") / trial.tonnes("CO") == approx([0.59], abs=0.02)


def test_only_a_pool_that_burns_needs_a_value():
    assert gwem(land_cover=[10, 1], latitude=65, fine_roots=np.nan).dry_matter_t == approx(
        [3.1875, np.nan], nan_ok=True
    )
    trial = gwem(land_cover=2, disturbance=[1, 2], wood=np.nan)
    assert trial.dry_matter_t == approx([0.5 * 2.15, np.nan], nan_ok=True)
    assert np.isnan(gwem(land_cover=10, litter=[np.nan, 2], leaf=[1, np.nan]).dry_matter_t).all()


@pytest.mark.parametrize(
    ("species", "g_kg", "sd_g_kg", "source"),
    [
        ("CO2", (1663, 1580, 1569, 1569), (88, 90, 131, 131), "Hoelzemann"),
        ("CO", (61.6, 103.2, 106.7, 106.7), (16.2, 18.9, 37.1, 37.1), "Hoelzemann"),
        ("CH4", (2.2, 6.8, 4.7, 4.7), (0.8, 2, 1.9, 1.9), "Hoelzemann"),
        ("NMHC", (3.4, 8.1, 5.7, 5.7), (1, 3, 4.6, 4.6), "Hoelzemann"),
        ("NOx", (2.32, 1.85, 3, 3), (0.97, 0.76, 1.45, 1.45), "Hoelzemann"),
        ("SO2", (0.71, 0.57, 1, 1), (0.82, 0.23, None, None), "Hoelzemann"),
        ("PM2.5", (4.9, 9.1, 12.99, 12.99), (1.5, 1.5, 6.95, 6.95), "Hoelzemann"),
        ("TPM", (9.2, 8.5, 17.62, 17.62), (3.9, 2.9, 6.36, 6.36), "Hoelzemann"),
        ("TC", (3.7, 6.6, 8.28, 8.28), (1.2, 1.5, 3.05, 3.05), "Hoelzemann"),
        ("OC", (3.3, 5.2, 9.14, 9.14), (1.3, 1.5, 0.83, 0.83), "Hoelzemann"),
        ("BC", (0.47, 0.66, 0.56, 0.56), (0.17, 0.31, 0.19, 0.19), "Hoelzemann"),
        ("N2O", (0.21, 0.2, 0.26, 0.26), (0.1, None, 0.07, 0.07), "not in GWEM: IPCC"),
        ("NH3", (0.52, 1.33, 0.84, 2.72), (0.35, 1.21, 0.37, 2.32), "not in GWEM: GFED4"),
    ],
)
def test_emission_factors(species, g_kg, sd_g_kg, source):
    trial = gwem(land_cover=[8, 2, 5, 1], latitude=[0, 0, 45, 65])
    assert 1000 * trial.tonnes(species) / trial.dry_matter_t == approx(g_kg)
    by_group = {each.group: each for each in trial.method.factors() if each.species == species}
    factors = [by_group[group] for group in ("savanna", "tropical forest", "temperate forest", "boreal forest")]
    assert tuple(each.sd_g_kg for each in factors) == sd_g_kg
    assert all(each.source.startswith(source) for each in factors)


def test_12_species_are_its_own_and_26_are_gfed4s():
    sources = [each.source for each in gwem(land_cover=10).method.factors() if each.group == "savanna"]
    assert (len(sources), sum("GFED4" in source for source in sources)) == (38, 26)


def test_spreads_are_those_of_paragraph_70():
    spreads = {each.method_class: each.relative_sd for each in gwem(land_cover=10).method.spreads()}
    assert spreads["savanna and grassland"] == approx(0.12, abs=0.005)
    assert spreads["woody savanna"] == approx(1 / 6)
    assert [spreads[f"{zone} forest"] for zone in ("tropical", "temperate", "boreal")] == approx([0.2] * 3)


def test_a_user_overrides_tables(tmp_path):
    (ecosystems := tmp_path / "a.csv").write_text("igbp,ecosystem\n16,Savanna and grassland\n10,none\n")
    (factors := tmp_path / "b.csv").write_text("biome,species,factor_g_kg\nsavanna,nh3,2\n")
    tables = {"ecosystems": ecosystems, "emission_factors": factors}
    assert gwem(land_cover=[16, 10], tables=tables).dry_matter_t == approx([3.1875, np.nan], nan_ok=True)
    assert gwem(land_cover=16, tables=tables).tonnes("NH3") == approx([3.1875 * 2 / 1000])


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("ecosystems", "igbp,ecosystem\n9,woody savannah", 'mean "woody savanna"'),
        ("available_fuel", "vegetation,pool,best_percent\nwoody savanna,leaf,30", "gives no maximum_percent"),
        ("burning_efficiency", "ecosystem,fraction\nwoody savanna,60", "outside 0 to 1"),
        ("emission_factors", "biome,species,factor_g_kg\npeat,CH4,20", '"peat" is not a known biome of this method'),
    ],
)
def test_a_mistake_in_a_table_is_named(tmp_path, table, text, message):
    (path := tmp_path / "ours.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        gwem({"estimate": "maximum"}, land_cover=9, tables={table: path}).tonnes("CH4")


def test_every_country_is_in_one_of_12_regions():
    def read(package, path):
        return list(csv.DictReader(files(package).joinpath(path).read_text("utf-8").splitlines()))

    rows = read("fireledger.compute.settings", "tables/gwem_regions.csv")
    assert [row["country"] for row in rows] == [row["iso3"] for row in read("fireledger.core", "data/countries.csv")]
    regions = {row["country"]: row["region"] for row in rows}
    assert len(set(regions.values())) == 12
    assert [regions[code] for code in ("CHN", "PAK", "MEX")] == ["Southern Asia", "Near East", "Central America"]


def test_a_run_from_files_to_views(work):
    work.simple([GRASSLAND, WOODY_SAVANNA, FOREST, CROPLAND])
    work.run.update(method="gwem", zones=["provinces", "gwem_regions"])
    work.run["inputs"] |= {"litter": "90 g C/m2", "leaf": "150 g/m2", "wood": "2 kg/m2", "fine_roots": "1 t/ha"}
    work.update()
    assert work.area() == approx(400)
    assert work.area_by("region", "zone_set = 'gwem_regions'") == approx({"Southern Africa": 400})
    assert work.dry_matter() == approx(318.75 + 198 + 337.5)
    assert work.tonnes("CO") == approx((318.75 + 198) * 0.0616 + 337.5 * 0.1032)
    assert work.one("SELECT reason FROM unestimated_area") == "GWEM leaves out cropland unless cropland = true"
    assert work.check("emission_factors")[0] == work.check("plausible_values")[0] == "pass"
