"""Runs against Tier 1, reports and each other."""

import math

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.work import CROPLAND, FOREST, GRASSLAND, SAVANNA

GRASS = {"tree_cover": "5 %", "green_grass": "90 g/m2", "dry_grass": "210 g/m2", "litter": "20 g/m2", "twigs": "0 g/m2"}
PARTS = "by_area_t, by_fuel_t, by_factor_t"


def own_fuel(work):
    """A run of ipcc1996 that burns all of 2 t/ha, at 2.4 g/kg of CH4."""
    inputs = work.run["inputs"] | {"fuel_load": "2 t/ha", "completeness": "100 %"}
    work.runs["own"] = work.run | {"method": "ipcc1996", "inputs": inputs}


def reported(work, text, **keys):
    work.text("report.csv", text)
    work.datasets["report"] = {"kind": "reported", "files": "report.csv", "country": "Zambia", **keys}


def test_every_run_with_land_cover_gets_tier_1(work):
    work.simple([SAVANNA, FOREST]).runs["bare"] = {
        "method": "korontzi",
        "zones": [],
        "inputs": {"burned_area": "burned", **GRASS},
    }
    own_fuel(work)
    work.update()
    query = "SELECT run, category, tonnes, tier1_tonnes, ratio FROM ipcc_comparison WHERE species = 'CH4' ORDER BY 1, 2"
    assert work.rows(query) == [
        ("own", "forest", None, None, None),
        ("own", "savanna", approx(0.48), approx(1.61), approx(0.48 / 1.61)),
        ("tier1", "forest", approx(36.788), approx(36.788), approx(1)),
        ("tier1", "savanna", approx(1.61), approx(1.61), approx(1)),
    ]
    left_out = "SELECT run, category, tier1_left_out_tonnes FROM ipcc_comparison WHERE species = 'CH4'"
    assert work.rows(f"{left_out} AND tier1_left_out_tonnes > 0") == [("own", "forest", approx(36.788))]
    assert work.area("run = 'own'") == 200
    nox = "SELECT tier1_tonnes FROM ipcc_comparison WHERE (run, category, species) = ('own', 'savanna', 'NOx')"
    assert work.one(nox) == approx(2.73 * 46 / 30, rel=1e-3)


def test_tier_1_keeps_its_defaults_when_the_run_overrides_them(work):
    work.simple().text(
        "fuel.csv", "vegetation,subcategory,consumed_t_ha\nSavanna grasslands/pastures (mid/late dry season),Savanna,14"
    )
    work.text("factors.csv", "group,species,factor_g_kg\nSavanna and grassland,CH4,2.4")
    work.run["tables"] = {"fuel_consumption": "fuel.csv", "emission_factors": "factors.csv"}
    work.update()
    assert work.rows("SELECT tonnes, tier1_tonnes FROM ipcc_comparison WHERE species = 'CH4'") == [approx((3.36, 1.61))]
    query = "SELECT implied, ipcc_default, low, high, outside_range FROM ipcc_default_comparison WHERE quantity = %s"
    assert work.rows(query, "fuel consumed") == [(approx(14), 7, approx(7 - 1.96 * 2.7), approx(7 + 1.96 * 2.7), True)]
    assert work.rows(query, "CH4") == [
        (approx(2.4), approx(2.3), approx(2.3 - 1.96 * 0.9), approx(2.3 + 1.96 * 0.9), False)
    ]


def test_reports_match_by_category_basis_and_carbon_fraction(work):
    work.simple([SAVANNA, GRASSLAND, FOREST, CROPLAND])
    rows = ["4.E,CH4,0.004,Gg", "3.C.1,CH4,40,t", "4(V).A Forest land,CH4,NE,t", "3.E,NOx,5,t", "3.F,CH4,NA,t"]
    reported(work, "category,species,2020,unit\n" + "\n".join(rows), nox_basis="NO2", carbon_fraction=0.5)
    work.update()
    query = "SELECT reporting_category, run_tonnes, tonnes, reported_tonnes, notation_key FROM reported_comparison"
    query += " ORDER BY 1"
    savanna, grassland, forest, cropland, carbon = 1.61, 1.196, 36.788, 1.08, 0.5 / 0.45
    total = savanna + grassland + forest + cropland
    assert work.rows(query) == [
        ("3.C.1", approx(total), approx(total * carbon), 40, None),
        ("3.E", approx(2.73), approx(2.73 * 46 / 30, rel=1e-3), 5, None),
        ("3.F", approx(cropland), approx(cropland * carbon), None, "NA"),
        ("4(IV).A", approx(forest), approx(forest * carbon), None, "NE"),
        ("4.E", approx(savanna + grassland), approx((savanna + grassland) * carbon), 4, None),
    ]
    assert 'only the fire type "prescribed"' in work.one(
        "SELECT caveat FROM reported_comparison WHERE reporting_category = '4.E'"
    )
    work.top["reporting"] = {"crt": {"grassland": "3.E.2"}}
    work.update()
    assert work.one("SELECT run_tonnes FROM reported_comparison WHERE species = 'NOx'") == approx(2.73 + 2.028)


def test_known_wildfires_are_left_out_of_prescribed_burning(work):
    work.simple().text("fires.csv", "zone,year,kind,area\nWest,2020,rx,100\nWest,2020,wild,300\n")
    columns = {"zone_column": "zone", "year_column": "year", "area_column": "area", "prescribed_column": "kind"}
    work.datasets["burned"] = {
        "kind": "burned_area",
        "encoding": "statistics",
        "files": "fires.csv",
        "zones": "provinces",
        "unit": "ha",
        "category": "savanna",
        **columns,
    }
    reported(work, "year,category,CH4 (t)\n2020,4.E,1\n2020,3.C.1.c,1\n")
    work.provinces(West=(22, -18, 31, -10))  # as large as Zambia
    work.update()
    assert work.rows("SELECT tonnes, caveat FROM reported_comparison ORDER BY 1") == [
        (approx(1.61), None),
        (approx(6.44), None),
    ]


@pytest.mark.parametrize("has_zones", [True, False])
def test_a_part_of_a_country_is_not_like_the_whole(work, has_zones):
    """The province is 47,600 km2, and Zambia 750,000."""
    work.simple(crs="EPSG:4326", corner=(28, -14), pixel=0.01).provinces(West=(27, -16, 29, -14))
    reported(work, "year,category,CH4 (t)\n2020,3.C.1,1\n")
    if not has_zones:
        work.top["country"], work.zones = "ZMB", {}
        del work.run["zones"]
    work.update()
    zones = ["the run's zones cover only 6.3 % of the country", "the data cover 0 % of the run's zones"]
    caveats = work.one("SELECT caveat FROM reported_comparison WHERE source <> 'korontzi2004'").split("; ")
    assert caveats[1:] == (zones if has_zones else ["the run's map covers under 0.1 % of the country"])
    assert work.command("freeze", "tier1", "filed").returncode == 0
    assert work.one("SELECT caveat FROM frozen.reported_comparison WHERE source <> 'korontzi2004'") == "; ".join(
        caveats
    )


@pytest.mark.parametrize("other_ha", [0, 50, 100, 400])
def test_two_runs_differ_by_area_fuel_and_factor(work, other_ha):
    work.simple([SAVANNA] * 4).raster("burned/burn_2020-08.tif", [214, 0, 0, 0])
    work.text("other.csv", f"zone,2020-08\nWest,{other_ha}\n")
    work.datasets["other"] = {
        "kind": "burned_area",
        "encoding": "statistics",
        "files": "other.csv",
        "zones": "provinces",
        "zone_column": "zone",
        "unit": "ha",
        "category": "savanna",
    }
    own_fuel(work)
    work.runs["own"]["inputs"]["burned_area"] = "other"
    work.update()
    ours, theirs = 1.61, other_ha * 2 * 2.4e-3
    expected = (ours, 0, 0)
    if other_ha:
        log_mean = (ours - theirs) / math.log(ours / theirs)
        expected = tuple(log_mean * math.log(ratio) for ratio in (100 / other_ha, 7 / 2, 2.3 / 2.4))
    query = f"SELECT {PARTS}, offsetting FROM run_differences WHERE (run, species) = (%s, 'CH4')"
    assert work.rows(query, "tier1") == [(*(approx(part, abs=1e-9) for part in expected), other_ha == 400)]
    assert work.rows(query, "own")[0][:3] == approx([-part for part in expected], abs=1e-9)


TERM = st.one_of(st.just(0.0), st.floats(1e-3, 1e4))


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=150)
@given(st.tuples(*[TERM] * 4), st.tuples(*[TERM] * 4), st.booleans())
def test_the_parts_add_up_zeros_included(work, ours, theirs, same):
    sides = [[math.prod(terms[: n + 1]) for n in range(4)] for terms in (ours, ours if same else theirs)]
    ((area, fuel, load, completeness, factor),) = work.rows(
        "SELECT * FROM split_difference(%s, %s, %s, %s, %s, %s, %s, %s)", *sides[0], *sides[1]
    )
    slack = 1e-9 * max(sides[0][3], sides[1][3])
    assert area + fuel + factor == approx(sides[0][3] - sides[1][3], abs=slack)
    assert load + completeness == approx(fuel, abs=slack)
    for part, mine, other in zip((area, load, completeness, factor), ours, ours if same else theirs, strict=True):
        assert mine != other or part == approx(0, abs=slack)


def test_tanzania_agrees_only_because_errors_cancel(work):
    """Korontzi 2004, chapter 6, Table 4: 171,000 km2 x 226 g/m2 x 0.67 against a report of 51,200 km2."""
    work.polygons([({"name": "Tanzania", "country": "TZA"}, (30, -11, 40, -1))])
    work.text("area.csv", "zone,2000,2001\nTZA,171000,0\n")
    work.datasets = {
        "burned": {
            "kind": "burned_area",
            "encoding": "statistics",
            "files": "area.csv",
            "zones": "provinces",
            "zone_column": "zone",
            "unit": "km2",
            "category": "savanna",
        }
    }
    work.run.update(
        method="ipcc1996", inputs={"burned_area": "burned", "fuel_load": "226 g/m2", "completeness": "67 %"}
    )
    work.update()
    assert work.rows(
        "SELECT year, reported_tonnes, undated FROM reported_comparison WHERE species = 'CH4' ORDER BY 1"
    ) == [(2000, 47800, True), (2001, 47800, True)]
    columns = f"tonnes, explained_tonnes, unexplained_t, {PARTS}, by_fuel_load_t, by_completeness_t, offsetting"
    ((ours, explained, unexplained, area, fuel, factor, load, completeness, offsetting),) = work.rows(
        f"SELECT {columns} FROM reported_differences WHERE (year, species) = (2000, 'CH4')"
    )
    assert (explained / 1e3, unexplained / 1e3) == approx((52.2, 52.2 - 47.8), abs=0.05)
    assert area == approx((ours - explained) / math.log(ours / explained) * math.log(171 / 51.2))
    assert (area + fuel + factor + unexplained, load + completeness, factor) == approx(
        (ours - 47800, fuel, 0), abs=1e-6
    )
    assert offsetting
    assert work.one("SELECT count(DISTINCT country) FROM thesis_reports") == 6


def test_a_report_that_gives_its_terms_per_hectare(work):
    header = "year,category,area (km2),fuel load (g/m2),completeness (%),CH4 factor (g/kg),CH4 (t)"
    reported(work.simple(), f"{header}\n2020,savanna,1,875,80,4.6,4\n")
    work.update()
    assert work.rows(f"SELECT {PARTS}, unexplained_t FROM reported_differences") == [approx((0, 0, -1.61, 3.22 - 4))]
    assert work.rows("SELECT reported_ha, reported_dry_matter_t FROM reported_activity_comparison") == [
        approx((100, 700))
    ]


def test_products_against_each_other(work):
    work.simple([SAVANNA] * 5 + [FOREST]).raster("burned/burn_2020-08.tif", [214, 214, 214, 0, -1, 214])
    work.raster("masks/2020-08.tif", [1, 0, 255, 1, 1, 0], "uint8", nodata=255)
    work.datasets["masks"] = {"kind": "burned_area", "encoding": "mask", "files": "masks/*"}
    work.runs["second"] = work.run | {"inputs": {"burned_area": "masks", "land_cover": "cover"}}
    work.update()
    query = "SELECT dataset, category, both_ha, only_ha, unobserved_by_other_ha FROM product_overlap ORDER BY 1, 2"
    assert work.rows(query) == [
        ("burned", "forest", 0, 100, 0),
        ("burned", "savanna", 100, 100, 100),
        ("masks", "savanna", 100, 100, 100),
    ]
    assert dict(work.rows("SELECT dataset, sum(burned_ha) FROM product_areas WHERE month = 8 GROUP BY 1")) == {
        "burned": 400,
        "masks": 300,
    }
    spread = "SELECT relative_sd FROM error_sources WHERE run = 'tier1' AND country = 'ZMB'"
    assert work.one(spread) == 0.2  # and not the 50 / 350 by which they differ
    assert "is only 14.3 %" in work.one(spread.replace("relative_sd", "source"))

    work.raster("masks/2020-08.tif", [1, 0, 0, 0, 0, 0], "uint8")
    work.update()
    assert work.one("SELECT sum(both_ha) FROM product_overlap WHERE dataset = 'burned'") == 100
    assert work.one(spread) == approx(150 / 250)
    assert "Burned-area products against each other" in work.command("compare", "--country", "Zambia").stdout
