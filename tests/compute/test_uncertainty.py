import math

import numpy as np
import pytest
from pytest import approx

from fireledger.core.errors import InputError
from tests.work import FOREST, GRASSLAND, SAVANNA

BARE_TABLE = {"kind": "burned_area", "encoding": "statistics", "files": "area.csv", "category": "savanna"}
STATISTICS = {
    "kind": "burned_area",
    "encoding": "statistics",
    "zones": "provinces",
    "zone_column": "zone",
    "unit": "ha",
    "category": "savanna",
}
OF_SAVANNA = (0.2, 2.7 / 7, 0.9 / 2.3)  # the assumed error of area, and those of Tables 2.4 and 2.5


def interval(work, approach, where="true", view="country", species="CH4"):
    query = f"SELECT tonnes, low_tonnes, high_tonnes, percent FROM uncertainty_by_{view}_year"
    (row,) = work.rows(f"{query} WHERE approach = %s AND species = %s AND {where}", approach, species)
    return row


def test_one_class_by_both_approaches(work):
    work.simple().update()
    half_width = 1.96 * math.hypot(*OF_SAVANNA)
    assert interval(work, 1) == approx((1.61, 0, 1.61 * (1 + half_width), 100 * half_width))
    # A product of log-normal factors is log-normal, so its percentiles are known.
    variance = sum(math.log1p(sd**2) for sd in OF_SAVANNA)
    ends = [1.61 * math.exp(z * math.sqrt(variance) - variance / 2) for z in (-1.96, 1.96)]
    assert interval(work, 2)[:3] == approx((1.61, *ends), rel=0.04)
    shares = dict(work.rows("SELECT term, share FROM uncertainty_shares WHERE species = 'CH4'"))
    assert shares == approx(
        {
            term: (sd / math.hypot(*OF_SAVANNA)) ** 2
            for term, sd in zip(("area", "fuel_consumed", "emission_factor"), OF_SAVANNA, strict=True)
        }
    )


def test_more_pixels_regions_and_months_do_not_shrink_it(new_work):
    few, many = new_work().simple(), new_work()
    many.raster("burned/2020.tif", np.random.default_rng(0).integers(1, 366, (40, 1300)))
    many.raster("cover/cover.tif", np.full((40, 1300), SAVANNA), "uint8")
    many.provinces(West=(19, -16, 25, -14), East=(25, -16, 35, -14))
    few.update()
    many.update()
    for approach in (1, 2):
        assert interval(many, approach)[3] == approx(interval(few, approach)[3], rel=1e-4)
        assert interval(many, approach, "region = 'East'", "region")[3] == approx(interval(few, approach)[3], rel=1e-4)


def test_shared_errors_add_up_and_separate_ones_add_in_quadrature(work):
    work.simple([SAVANNA, GRASSLAND]).update()
    savanna, grassland = 1.61, 1.196
    sd = math.hypot(
        0.2 * (savanna + grassland), 0.9 / 2.3 * (savanna + grassland), 2.7 / 7 * savanna, 1.7 / 5.2 * grassland
    )
    assert interval(work, 1)[2] == approx(savanna + grassland + 1.96 * sd)
    assert interval(work, 1, "category = 'savanna'", "category")[3] == approx(196 * math.hypot(*OF_SAVANNA))
    assert interval(work, 2, "category = 'savanna'", "category")[3] > interval(work, 2)[3]


def test_co2_equivalent_leaves_out_the_co2_of_grassland(work):
    work.simple([SAVANNA, FOREST]).run["uncertainty"] = {"area": 0, "fuel_consumed": 0}
    work.update()
    ch4, n2o, forest_co2 = 1.61 + 36.788, 0.147 + 1.082, 5410 * 1.58
    for gwp_set, of_ch4, of_n2o in (("SAR", 21, 310), ("AR4", 25, 298), ("AR5", 28, 265), ("AR6", 27, 273)):
        total = forest_co2 + of_ch4 * ch4 + of_n2o * n2o
        query = "SELECT sum(co2e_tonnes), sum(memo_co2_tonnes) FROM co2e_by_country_year WHERE gwp_set = %s"
        assert work.rows(query, gwp_set) == [approx((total, 1129.1))]
        sd = math.hypot(5410 * 0.09, of_ch4 * 0.7 * 0.9, of_ch4 * 5.41 * 2, of_n2o * 0.7 * 0.1, of_n2o * 1.082 * 0.4)
        assert interval(work, 1, species=f"CO2e ({gwp_set})")[:3] == approx(
            (total, total - 1.96 * sd, total + 1.96 * sd)
        )
        assert interval(work, 2, species=f"CO2e ({gwp_set})")[3] == approx(196 * sd / total, rel=0.05)
    for approach in (1, 2):
        counted = interval(work, approach, species="CO2 (counted)")
        assert (counted[0], counted[3]) == (approx(forest_co2), approx(196 * 90 / 1580, rel=0.05))


def test_an_error_above_its_mean_gives_no_negative_draw_and_the_seed_decides(work):
    work.simple().run["uncertainty"] = {"fuel_consumed": "145 %"}
    work.update()
    first = interval(work, 2)
    assert 0 < first[1] < first[0] < first[2]
    work.run["uncertainty"]["seed"] = 2
    work.update()
    assert interval(work, 2) != first
    work.run["uncertainty"]["seed"] = 1
    work.update()
    assert interval(work, 2) == first


def test_assumed_errors_are_stated(work):
    work.simple([FOREST]).update()
    sources = work.rows(
        "SELECT term, relative_sd FROM error_sources WHERE source LIKE 'assumption%' AND species IS NULL"
    )
    assert dict(sources) == {"area": 0.2, "fuel_load": 0.3, "completeness": 0.25}
    work.run["uncertainty"] = {"emission_factor": {"CH5": 0.1}}
    with pytest.raises(InputError, match='Did you mean "CH4"'):
        work.update()


def test_the_thesis_table_17(work):
    """Korontzi 2004, Appendix C: errors of fuel, area, completeness and factor, and their total, in percent at 1 sigma.

    Five more rows do not follow from their own terms, and are left out.
    """
    rows = [
        (6.9, 18.0, 1.3, 35.7),
        (6.9, 18.0, 77.8, 85.6),
        (10.3, 30.1, 9.8, 44.8),
        (3.8, 15.1, 92.6, 98.6),
        (14.5, 21.2, 11.5, 41.1),
    ]
    work.simple().runs = {
        str(total): work.run
        | {
            "uncertainty": {
                "fuel_load": 0.3,
                "area": area / 100,
                "completeness": burned / 100,
                "emission_factor": factor / 100,
                "draws": 0,
            }
        }
        for area, burned, factor, total in rows
    }
    work.update()
    found = work.rows("SELECT run::float8, percent / 1.96 FROM uncertainty_by_country_year WHERE species = 'CH4'")
    assert len(found) == len(rows)
    assert all(ours == approx(printed, abs=0.1) for printed, ours in found)


def test_countries_add_as_fully_correlated_as_jains_regions_do(work):
    """Jain 2007, Table 2: nine regions' means in Tg of CO and their total errors give 372 Tg and 65 %.

    This tests the sum alone. The paper prints no error of area, so each region's whole error is entered as that.
    """
    regions = {"BRA": (22.3, 55), "ZMB": (202.3, 63), "IND": (15.6, 67), "USA": (23.9, 75), "FRA": (3.9, 76)}
    regions |= {"RUS": (84.7, 67), "EGY": (0.7, 99), "CHN": (7.1, 80), "AUS": (12.2, 83)}
    work.polygons([({"name": code, "country": code}, (n, 0, n + 1, 1)) for n, code in enumerate(regions)])
    work.text(
        "area.csv", "zone,2000\n" + "".join(f"{code},{tg * 1e6 / (7 * 0.065)}\n" for code, (tg, _) in regions.items())
    )
    work.datasets = {"burned": STATISTICS | {"files": "area.csv"}}
    of_area = {code: percent / 100 for code, (_, percent) in regions.items()}
    errors = {"area": of_area, "fuel_consumed": 0, "emission_factor": 0, "draws": 0}
    work.run.update(inputs={"burned_area": "burned"}, uncertainty=errors)
    work.update()
    ((tonnes, percent),) = work.rows("SELECT tonnes, percent FROM uncertainty_by_year WHERE species = 'CO'")
    assert (tonnes / 1e6, percent / 1.96) == approx((372, 65), abs=1)  # independent regions would give 38 %


def test_peat_under_several_classes_has_one_error(work):
    """CH4 of 100 ha: 741.3 t from the soil, of which 93 in 353 is the error, and 1.61 and 1.196 t from the grass."""
    work.simple([SAVANNA, GRASSLAND]).run["inputs"]["peat"] = "100 %"
    work.run.update(parameters={"peat_drainage": "drained"}, uncertainty={"area": 0, "emission_factor": 0})
    work.update()
    sd = math.hypot(2 * 741.3 * 93 / 353, 1.61 * 2.7 / 7, 1.196 * 1.7 / 5.2)
    percent = 196 * sd / (2 * 741.3 + 1.61 + 1.196)
    assert interval(work, 1)[3] == approx(percent)
    assert interval(work, 2)[3] == approx(percent, rel=0.04)
    assert work.rows("SELECT DISTINCT relative_sd FROM error_sources WHERE organic_soil") == [approx((93 / 353,))]


def test_in_a_trend_the_shared_factors_cancel(work):
    work.simple().text("area.csv", "zone,2019,2020,2021\nWest,100,150,400\n")
    work.datasets["burned"] = STATISTICS | {"files": "area.csv"}
    work.update()
    query = "SELECT change_percent, low_percent, high_percent, significant FROM trend_uncertainty"
    spread = math.exp(1.96 * math.hypot(0.2, 0.2))
    for year, ratio in ((2020, 1.5), (2021, 4)):
        (row,) = work.rows(f"{query} WHERE (base_year, year, species) = (2019, %s, 'CH4')", year)
        assert row == (*(approx(100 * (ratio * each - 1)) for each in (1, 1 / spread, spread)), ratio > spread)


def test_only_what_changed_is_drawn_again_and_it_ends_as_a_clean_build(new_work):
    stepwise, clean = new_work(), new_work()
    drawn = "SELECT DISTINCT year, species, fingerprint FROM ledger.intervals"

    def add_year(work):
        work.raster("burned/burn_2021-08.tif", [214, 0])

    def change_factor(work):
        work.text("factors.csv", "group,species,factor_g_kg\nSavanna and grassland,CO,80\n")
        work.run["tables"] = {"emission_factors": "factors.csv"}

    def change_error(work):
        work.run["uncertainty"] = {"area": 0.5}

    redrawn = []
    stepwise.simple([SAVANNA, FOREST]).update()
    clean.simple([SAVANNA, FOREST])
    for change in (change_error, add_year, change_factor):
        before = set(stepwise.rows(drawn))
        change(stepwise), change(clean)
        stepwise.update()
        redrawn.append({row[:2] for row in set(stepwise.rows(drawn)) - before})
    clean.update()
    assert [len(each) for each in redrawn] == [10, 9, 2]  # no CO2 counts in 2021
    assert ({year for year, _ in redrawn[1]}, {species for _, species in redrawn[2]}) == ({2021}, {"CO"})
    query = "SELECT * FROM simulated_intervals ORDER BY year, species, region, category"
    assert stepwise.rows(query) == clean.rows(query)


@pytest.mark.parametrize("areas", [(100, 400), (7, 90), (1200, 35)])
def test_figures_that_change_places_are_drawn_again(work, areas):
    """Every column then holds the same values as before."""
    work.zones, work.top, work.datasets = {}, {"country": "ZMB"}, {"burned": BARE_TABLE}
    work.runs = {"tier1": {"method": "ipcc2006", "inputs": {"burned_area": "burned"}}}
    query = "SELECT tonnes FROM uncertainty_by_region_year WHERE (approach, species, region) = (2, 'CH4', 'West')"
    for west, east in (areas, areas[::-1]):
        work.text("area.csv", f"year,region,area (ha)\n2020,West,{west}\n2020,East,{east}\n")
        work.update()
        assert work.one(query) == approx(west * 7 * 2.3 / 1000)


def test_other_draws_do_not_publish_the_run_again(work):
    work.simple().update()
    query = "SELECT high_tonnes FROM uncertainty_by_country_year WHERE approach = 2 AND species = 'CH4'"
    before, work.run["uncertainty"] = work.one(query), {"seed": 2, "species": ["CH4"]}
    assert "uncertainty has not been calculated" in work.command("status").stdout
    assert not work.update().runs["tier1"].published
    assert work.one(query) == approx(before, rel=0.1)
    assert work.one(query) != before
    assert work.one("SELECT settings -> 'uncertainty' FROM runs") == work.run["uncertainty"]
    assert work.one("SELECT count(*) FROM simulated_intervals WHERE species = 'CO'") == 0


def test_a_table_of_forest_fires_is_set_against_a_map_s_forest_alone(work):
    """Both have 100 ha of forest. Against all 300 ha of the map, half the range would be 50 %."""
    work.simple([2, 9, 9]).provinces(West=(20, -15.009, 20.0279, -15))
    (work.folder / "burned/burn_2020-08.tif").rename(work.folder / "burned/burn_2020.tif")
    work.text("area.csv", "zone,2020\nWest,100\n")
    work.datasets["table"] = STATISTICS | {"files": "area.csv", "category": "forest"}
    work.runs["table"] = {**work.run, "inputs": {"burned_area": "table"}}
    work.update()
    spreads = work.rows("SELECT relative_sd, source LIKE '%%is only 0.0%%' FROM area_spread")
    assert spreads == [(0.2, True)] * 2


@pytest.mark.parametrize("run", ["tier1", "national"])
def test_a_stratums_error_of_area_holds_against_the_countrys(work, run):
    work.simple([FOREST, SAVANNA])
    work.top["strata"] = {"pine": {"category": "forest", "uncertainty": {"area": "50 %"}}}
    work.top["inventories"] = {"national": {"parts": ["tier1"]}}
    (work.folder / "burned/burn_2020-08.tif").rename(work.folder / "burned/burn_2020.tif")
    work.run["inputs"]["stratum"] = {"forest": "pine"}
    work.run["uncertainty"] = {"area": {"ZMB": "5 %"}, "fuel_consumed": 0, "emission_factor": 0}
    work.provinces(West=(20.0001, -15.009, 20.0186, -15.0001))
    work.update()
    for category, sd in (("forest", 0.5), ("savanna", 0.05)):
        where, variance = f"run = '{run}' AND category = '{category}'", math.log1p(sd**2)
        assert interval(work, 1, where, "category")[3] == approx(196 * sd)
        tonnes, _, high_tonnes, _ = interval(work, 2, where, "category")
        assert high_tonnes / tonnes == approx(math.exp(1.96 * math.sqrt(variance) - variance / 2), rel=0.03)


def test_a_stratums_error_of_area_is_no_floor_for_the_other_land_when_products_are_compared(work):
    work.simple([FOREST, SAVANNA])
    work.top["strata"] = {"pine": {"category": "forest", "uncertainty": {"area": "50 %"}}}
    work.raster("other/burn_2020-08.tif", [215, 215])
    work.datasets["other"] = {"product": "mcd64a1", "files": "other/*"}
    work.runs["other"] = work.run | {"inputs": work.run["inputs"] | {"burned_area": "other"}}
    work.run["inputs"]["stratum"] = {"forest": "pine"}
    work.update()
    query = "SELECT category, sum(sd_t) FILTER (WHERE term = 'area') / sum(tonnes) FROM error_effects"
    found = work.rows(f"{query} WHERE run = 'tier1' AND species = 'CH4' GROUP BY 1")
    assert work.one("SELECT count(*) FROM error_sources WHERE run = 'tier1' AND country = 'ZMB'") == 1
    assert dict(found) == approx({"forest": 0.5, "savanna": 0.2})
