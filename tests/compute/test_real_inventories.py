"""What countries' own inventories need. The tables are synthetic, and the expected values equation 2.27 by hand."""

import pytest
from pytest import approx

from fireledger.core.errors import InputError
from fireledger.project.loading import load_project
from tests.compute.test_submission import bare, rows_of
from tests.work import SAVANNA, URBAN

PINE = {"category": "forest", "fuel_consumed": "20 t/ha", "factors": "Extra tropical forest", "source": "synthetic"}
HARVEST = {
    "residue_ratio": 2,
    "dry_matter_fraction": 0.5,
    "fraction_burned": 0.1,
    "completeness": 1,
    "source": "synthetic",
}
CH4_FOREST, CH4_GRASS, CH4_CROP = 4.7e-3, 2.3e-3, 2.7e-3


def project(work, table, strata=None, keys=None, **top):
    bare(work, n=table)
    work.top |= {"strata": {"pine": PINE} | (strata or {}), **top}
    work.datasets["n"] |= keys or {}
    return work


def cells(work, quantity, year=2020, run="n"):
    query = "SELECT code, subdivision, value, notation_key FROM crt_cells WHERE (run, year, quantity) = (%s, %s, %s)"
    return {
        (code, part) if part else code: key or approx(value)
        for code, part, value, key in work.rows(query, run, year, quantity)
    }


def test_one_table_mixes_areas_dry_matter_and_a_harvest(work):
    table = (
        "year,stratum,category,fire_type,area,dry_matter_(kt),crop_(t) 2020,pine,,wildfire,100,,"
        " 2020,,forest,controlled,NA,13, 2020,,grassland,wildfire,1000,5, 2020,town,,wildfire,,0.2, 2020,wheat,,,,,7000"
    )
    town = {"category": "other", "code": "4(IV).E", "factors": "Savanna and grassland"}
    keys = {"area_column": "area", "dry_matter_column": "dry matter (kt)", "production_column": "crop (t)"}
    project(work, table, {"town": town, "wheat": HARVEST}, keys).update()
    assert (
        cells(work, "dry_matter_t").items() >= {"4(IV).A.1.b": 2000, "4(IV).A.1.a": 13_000, "4(IV).C.1.b": 5000}.items()
    )
    assert cells(work, "burned_ha").items() >= {"4(IV).A.1.a": "NA", "4(IV)": 1100}.items()
    ch4 = cells(work, "CH4")
    assert (ch4["4(IV)"], ch4["3.F"]) == (15_000 * CH4_FOREST + 5200 * CH4_GRASS, 700 * CH4_CROP)
    assert work.one("SELECT min(months_covered) FROM activity_by_country_year") == 12
    assert work.one("SELECT tier FROM tiers WHERE category = 'grassland'") == "Tier 2"


def test_no_fire_counts_twice_by_two_measures(work):
    keys = {"area_column": "area", "production_column": "crop (t)"}
    assert (
        "counted twice" in project(work, "year,stratum,area,crop_(t) 2020,wheat,5,70", {"wheat": HARVEST}, keys).error()
    )
    keys = {"area_column": {"forest": "a", "grassland": "b"}, "dry_matter_column": "all (t)", "unit": "ha"}
    assert "uses different classes or periods" in project(work, "year,a,b,all_(t) 2020,1,2,30", keys=keys).error()


def test_dry_matter_beside_a_named_column_of_areas_needs_its_key(work):
    project(work, "year,stratum,area,dry_matter_(t) 2020,pine,10,50", keys={"area_column": "area"}).update()
    assert work.dry_matter() == approx(10 * 20)


def test_an_absent_row_stays_a_zero_beside_a_confidential_one(work):
    table = "year,stratum,fire_type,area 2019,pine,wildfire,5 2019,pine,prescribed,7 2020,pine,wildfire,C"
    project(work, table, keys={"absent_rows": "zero"}).update()
    assert cells(work, "CH4").items() >= {"4(IV).A.1.a": "NO", "4(IV).A.1.b": "C"}.items()


def test_a_year_of_dry_matter_alone_is_no_year_without_fire(work):
    project(work, "year,stratum,area,dry_matter_(t) 2018,pine,5, 2019,pine,5, 2020,pine,,70").update()
    assert work.check("years_without_fire", "n")[0] == "pass"


def test_a_register_may_give_the_dry_matter_of_some_fires(work):
    table = "date,stratum,area,biomass_burned_(t) 2020-07-01,pine,10,50 2020-07-02,pine,100, 2020-07-03,pine,,7"
    project(work, table, keys={"repeated_rows": "add"}).update()
    assert (work.area(), work.dry_matter()) == approx((110, 50 + 2000 + 7))


def test_given_dry_matter_is_spread_with_its_area_and_leaves_the_soil(work):
    work.simple([SAVANNA]).text("t.csv", "zone,year,stratum,area,dry matter (t)\nWest,2020,bog,40,100\n")
    keys = {
        "zones": "provinces",
        "zone_column": "zone",
        "stratum_column": "stratum",
        "dry_matter_column": "dry matter (t)",
    }
    work.datasets["burned"] = {"kind": "burned_area", "encoding": "statistics", "files": "t.csv", "unit": "ha", **keys}
    work.top["strata"] = {"bog": {"category": "savanna", "organic_soil": "drained"}}
    work.update()
    by_soil = work.rows("SELECT organic_soil, sum(dry_matter_t) FROM crt_activity GROUP BY 1")
    assert dict(by_soil) == approx({False: 100, True: 40 * 353})
    work.text("t.csv", "zone,year,stratum,area,dry matter (t)\nWest,2020,bog,,100\n")
    assert "organic soil that burned is not known" in work.error()


def test_dry_matter_without_factors_is_refused(work):
    assert (
        "has no emission factors"
        in project(work, "year,category,dry_matter_(t) 2020,other,5", keys={"unit": "t"}).error()
    )


def test_parameters_by_year_and_a_changed_factor_computes_no_pixel(work):
    text = "year;Stratum;fuel consumed (g/m2);CH4 (g/kg);N2O (g/kg);source\n2019;Pine;3000;;;a\n2020;pine;;6;;b\n"
    work.text("by_year.csv", text)
    project(work, "year,stratum,area 2018,pine,100 2019,pine,100 2020,pine,100", strata_by_year="by_year.csv").update()
    query = "SELECT year, tonnes FROM crt_rows WHERE species = %s AND tonnes > 0"
    assert dict(work.rows(query, "CH4")) == approx({2018: 2000 * CH4_FOREST, 2019: 3000 * CH4_FOREST, 2020: 12})
    assert dict(work.rows(query, "N2O"))[2020] == approx(2000 * 0.26e-3)
    work.text("by_year.csv", text.replace(";6;", ";7;").replace("3000;;", "3000;1;"))
    assert work.update().runs["n"].pieces == 0
    assert dict(work.rows(query, "CH4")) == approx({2018: 2000 * CH4_FOREST, 2019: 3, 2020: 14})
    assert work.one("SELECT source FROM parameters WHERE key = 'pine, 2020'") == "b"


def test_a_harvest_s_fraction_burned_by_year(work):
    work.text("by_year.csv", "year,stratum,fraction_burned (%)\n2020,wheat,30\n")
    keys = {"production_column": "crop", "unit": "t"}
    project(
        work,
        "year,stratum,crop 2019,wheat,1000 2020,wheat,1000",
        {"wheat": HARVEST},
        keys,
        strata_by_year="by_year.csv",
    )
    work.update()
    assert dict(work.rows("SELECT year, dry_matter_t FROM activity_by_country_year")) == approx({2019: 100, 2020: 300})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,stratum,fuel_consumd (t/ha)\n2020,pine,3", 'Did you mean "fuel_consumed"'),
        ("year,stratum,fuel_consumed\n2020,pine,3", "no known unit"),
        ("year,stratum,CH4 (t/ha)\n2020,pine,3", "but a unit of emission factor is needed"),
        ("year,stratum,CH4 (g/kg)\n2020,pien,3", 'line 2: "pien" is not a stratum'),
        ("year,stratum,CH4 (g/kg)\n2020,pine,3\n2020,pine,4", "line 3: .*repeats"),
        ("year,stratum,completeness\n2020,pine,0.5", "different form"),
        ("year,stratum,NOx (g/kg)\n2020,pine,3", "nox_basis"),
        ("year,stratum,fuel_consumed (t/ha)\n2020,pine,-3", "outside 0"),
    ],
)
def test_parameters_that_are_unsound_are_refused(work, text, message):
    work.text("by_year.csv", text)
    with pytest.raises(InputError, match=message):
        load_project(project(work, "year,stratum,area 2020,pine,1", strata_by_year="by_year.csv").write())


def test_a_sparse_table(work):
    project(work, "year,stratum,area 2018,pine,100 2018,wheat,5 2020,pine,200").update()
    assert "in 2020 (wheat, notation key NE)" in work.check("burned_area", "n")[1]
    assert (cells(work, "CH4")["3.F.1.a"], cells(work, "CH4", 2019)["4(IV).A.1.b"]) == ("NE", "NE")
    work.datasets["n"]["absent_rows"] = "zero"
    work.update()
    assert (cells(work, "CH4")["3.F.1.a"], cells(work, "CH4", 2019)["4(IV).A.1.b"]) == ("NO", "NO")
    assert cells(work, "CH4")["4(IV).D"] == "NE"
    assert work.rows("SELECT DISTINCT months_covered FROM coverage_by_country_year") == [(12,)]


def test_subdivisions_and_the_keys_of_sums(work):
    table = (
        "year,stratum,fire_type,area 2020,pine,wildfire,100 2020,isles,wildfire,10 2020,pine,controlled,NO"
        " 2020,rice,,1000 2020,oats,,C"
    )
    strata = {"isles": PINE | {"subdivision": "Islands"}, "oats": {"crop": "other cereals"}}
    project(work, table, strata, reporting={"co2": {"4(IV).A": "IE"}}).update()
    area = cells(work, "burned_ha")
    assert {key: each for key, each in area.items() if isinstance(key, tuple)} == {
        ("4(IV).A.1.b", "Islands"): 10,
        ("3.F.1.d", "Rice"): 1000,
        ("3.F.1.d", "Oats"): "C",
    }
    assert (area["4(IV).A"], area["3"], cells(work, "CO2")["4(IV).A.1"]) == (110, 1000, "IE,NO")


def test_urban_land_is_in_settlements_and_other_land_remaining_in_other(work):
    work.simple([URBAN, 16]).raster("burned/burn_2020-08.tif", [214, 214])
    work.update()
    area = cells(work, "burned_ha", run="tier1")
    assert (area["4(IV).E.1.b"], area["4(IV).H"], area["4(IV).E"]) == (100, 100, 100)


@pytest.mark.parametrize(("rule", "expected"), [("counted", 7000 * 1.613), ("IE", "IE"), ("NE", "NE")])
def test_the_co2_of_savanna_goes_to_land_use(work, rule, expected):
    table = "year,stratum,fire_type,area 2020,veld,controlled,1000 2020,grassland,controlled,500"
    project(
        work,
        table,
        {"veld": {"category": "savanna", "fuel_consumed": "7 t/ha", "source": "synthetic"}},
        reporting={"co2": {"3.E": rule}},
    ).update()
    co2 = cells(work, "CO2")
    assert (co2["4(IV).C.1.a"], co2["3.E"]) == (expected, "NA")
    counted = work.one(
        "SELECT sum(tonnes) FROM uncertainty_by_code_year WHERE (code, species) = ('4(IV)', 'CO2 (counted)')"
    )
    assert (counted or 0) == approx(expected if rule == "counted" else 0)


def test_ie_points_only_to_a_figure(work):
    project(work, "year,category,area 2020,cropland,10 2020,forest,10").update()
    rows = rows_of(work, "n")
    assert (rows["4(IV).A.1.a", "CO2"], rows["4(IV).B.1.b", "CH4"], rows["4(IV).B.1.b", "CO2"]) == ("IE", "IE", "NA")


def test_a_stratum_s_code_does_not_hide_converted_land(work):
    table = "year,stratum,converted,fire_type,area 2020,pine,yes,wildfire,10 2020,pine,no,controlled,200"
    project(work, table, {"pine": PINE | {"code": "4(IV).A.1.b"}}).update()
    assert cells(work, "burned_ha").items() >= {"4(IV).A.2.b": 10, "4(IV).A.1.b": 200}.items()
    assert "200 ha of pine (4(IV).A.1.b) are prescribed" in work.check("strata_codes", "n")[1]


def test_recalculations_by_row_with_their_reasons(work):
    project(work, "year,stratum,area 2019,pine,10 2020,pine,100").update()
    assert work.command("freeze", "n", "filed").returncode == 0
    work.text("n.csv", "year,stratum,area\n2019,pine,10\n2020,pine,C\n2021,pine,5\n")
    work.top["reporting"] = {
        "recalculations": [{"code": "4(IV).A", "reason": "Withheld"}, {"years": 2019, "reason": "None"}]
    }
    work.update()
    query = "SELECT year, baseline_tonnes, notation_key, difference_t, reason FROM crt_recalculations"
    query += " WHERE (code, species) = ('4(IV).A.1.b', %s) ORDER BY 1"
    assert work.rows(query, "CH4") == [
        (2019, approx(0.94), None, 0, None),
        (2020, approx(9.4), "C", approx(-9.4), "Withheld"),
    ]
    assert work.rows(query, "CO2e (AR5)")[1][3] == approx(-2 * (1569 + 4.7 * 28 + 0.26 * 265))


@pytest.mark.parametrize("stratum", ["pine", {"savanna": "pine"}, {"default": "pine"}])
def test_a_stratum_of_another_category_cannot_take_the_hectares_of_a_table_without_outlines(work, stratum):
    project(work, "year,category,area 2020,forest,9 2020,savanna,5").runs["n"]["inputs"]["stratum"] = stratum
    assert 'puts them in the stratum "pine", which has the category forest' in work.error()


def test_a_key_marks_only_its_own_row_as_incomplete(work):
    rows = "2020,N,pine,5 2020,S,pine,C 2020,N,savanna,7 2020,S,savanna,1 2020,N,wetland,0 2020,S,wetland,0"
    project(work, f"year,region,stratum,area {rows}", reporting={"fire_type": {"savanna": "prescribed"}}).update()
    query = "SELECT code, notation_key, caveat, is_whole FROM crt_cells WHERE quantity = 'CH4'"
    found = {code: tuple(rest) for code, *rest in work.rows(query)}
    assert found["4(IV).A.1.b"] == (None, "some of its fires are C; includes fires of unknown type", False)
    assert (found["3.E.2"], found["4(IV).D.1.b"]) == ((None, None, True), ("NO", None, True))
    query = "SELECT category FROM completeness GROUP BY 1 HAVING every(is_whole) ORDER BY 1"
    assert work.rows(query) == [("savanna",), ("wetland",)]
    assert work.one("SELECT months_covered FROM coverage_by_country_year") == 0


def test_a_key_does_not_hide_missing_months(work):
    project(work, "year,month,stratum,area 2020,7,pine,5 2020,8,pine,C 2020,7,savanna,7 2020,8,savanna,1").update()
    assert work.one("SELECT caveat FROM crt_rows WHERE (code, species) = ('3.E.2', 'CH4')").startswith(
        "the year is not"
    )


@pytest.mark.parametrize("months", [12, 6])
def test_a_yearly_figure_lacks_none_of_the_months_that_another_stratum_has(work, months):
    savanna = " ".join(f"2020,{month + 1},savanna,5" for month in range(months))
    project(work, f"year,month,stratum,area 2020,,pine,100 {savanna}").update()
    assert work.one("SELECT months_covered FROM coverage_by_country_year") == months
    assert work.one("SELECT count(notation_key) FROM run_declarations") == 0
