"""From a bare table to the reporting rows. All tables are synthetic, and expected values are equation 2.27 by hand."""

import pytest
from pytest import approx

from fireledger.core.errors import InputError
from fireledger.core.reporting import CRT_ROWS, IPCC_FUEL, NATIONAL_FUEL
from fireledger.project.loading import load_project
from fireledger.project.status import status
from tests.work import CROPLAND, FOREST, GRASSLAND, SAVANNA, Work

PINE = {"category": "forest", "fuel": "Other temperate forests: Wildfire", "factors": "Extra tropical forest"}
PINE_T_HA, PINE_CH4 = 19.8, 4.7e-3
SURVEY = {"source": "a synthetic survey"}


def bare(work, country="PRT", **tables):
    """A run for each table, whose lines are given apart by spaces."""
    work.datasets, work.zones, work.runs = {}, {}, {}
    work.top = {"country": country, "strata": {"pine": PINE}}
    for name, text in tables.items():
        work.text(f"{name}.csv", text.replace(" ", "\n").replace("_", " "))
        work.datasets[name] = {"kind": "burned_area", "encoding": "statistics", "files": f"{name}.csv", "unit": "ha"}
        work.runs[name] = {"method": "ipcc2006", "inputs": {"burned_area": name}, "uncertainty": {"draws": 0}}
    return work


def rows_of(work, run, year=2020):
    """Tonnes or a key, by code and species."""
    query = "SELECT code, species, tonnes, notation_key FROM crt_rows WHERE run = %s AND year = %s"
    found = work.rows(query, run, year)
    assert all((tonnes is None) != (key is None) for _, _, tonnes, key in found)
    assert sorted(code for code, species, *_ in found if species == "CH4") == sorted(CRT_ROWS)
    return {(code, species): key or approx(tonnes) for code, species, tonnes, key in found}


def test_strata_status_and_declarations_reach_their_rows(work):
    bare(
        work,
        land="year,stratum,fire_type,managed,converted,area"
        " 2020,Pine,wildfire,yes,no,1000 2020,pine,controlled,yes,no,200"
        " 2020,pine,wildfire,yes,yes,30 2020,pine,wildfire,no,no,5000 2020,montado,wildfire,yes,no,100"
        " 2020,montado,controlled,yes,no,400 2020,montado,controlled,yes,yes,10 2020,bog,wildfire,yes,no,2"
        " 2020,sugarcane,controlled,yes,no,0 2020,maize,controlled,yes,no,50 2018,pine,wildfire,yes,no,1",
        harvest="year,stratum,production 2020,barley,1000",
    )
    work.datasets["harvest"] |= {"production_column": "production", "unit": "t"}
    montado = {"category": "savanna", "code": "3.E.1", "fuel_load": "600 g/m2", "completeness": 0.7, **SURVEY}
    montado |= {"factors": {"CH4": 1.9, "default": "Savanna and grassland"}, "prescribed": {"completeness": 0.5}}
    montado["uncertainty"] = {"area": "10 %", "fuel_consumed": "20 %", "emission_factor": {"CH4": "5 %"}}
    work.top["strata"] |= {
        "montado": montado,
        "bog": {"category": "wetland", "organic_soil": "undrained"},
        "barley": {"residue_ratio": 1.2, "dry_matter_fraction": 0.85, "fraction_burned": 0.1, **SURVEY},
    }
    work.top["reporting"] = {
        "co2": {"4(IV).A.1": "IE"},
        "notation": {"3.F": {"key": "NO", "reason": "Banned", "years": 2020}},
        "nox_basis": "NO2",
    }
    work.update()
    rows = rows_of(work, "land")
    assert work.area("run = 'land' AND year = 2020") == 6792
    expected = {
        ("4(IV).A.1.b", "CH4"): 1000 * PINE_T_HA * PINE_CH4 + 100 * 6 * 0.7 * 1.9e-3,  # a wildfire is never in 3.E
        ("4(IV).A.1.a", "CH4"): 200 * PINE_T_HA * PINE_CH4,
        ("4(IV).A.1.a", "NOx"): 200 * PINE_T_HA * 3.0e-3 * 46.0055 / 30.0061,
        ("4(IV).A.1.a", "CO2"): "IE",
        ("4(IV).A.2.b", "CO2"): 30 * PINE_T_HA * 1.569,
        ("4(IV).A.2.a", "CO2"): 10 * 6 * 0.5 * 1.613,
        ("3.E.1", "CH4"): 400 * 6 * 0.5 * 1.9e-3,
        ("3.E.1", "N2O"): 400 * 6 * 0.5 * 0.21e-3,
        ("3.E.1", "CO2"): "NA",
        ("4(IV).D.1.b", "CH4"): 2 * (4.1 * 2.3e-3 + 66 * 9e-3),
        ("3.F.1.c", "CH4"): 50 * 10 * 2.7e-3,
        ("3.F.2", "CH4"): "NO",
        ("4(IV).C.1.b", "CH4"): "NE",
    }
    assert {key: rows[key] for key in expected} == expected
    assert set(rows_of(work, "land", 2019).values()) == {"NE", "NA"}
    assert rows_of(work, "harvest")["3.F.1.b", "CH4"] == 1000 * 1.2 * 0.85 * 0.1 * 0.85 * 2.7e-3
    assert work.area("run = 'harvest'") == 0
    assert "3.F.1.c (NO) in 2020" in work.check("notation_keys", "land")[1]

    in_rows = "SELECT sum(tonnes * gwp) FROM crt_rows JOIN warming_potentials USING (species) WHERE"
    total = "SELECT sum(co2e_tonnes) FROM co2e_by_country_year WHERE"
    assert work.one(f"{total} gwp_set = 'AR5' AND run = 'land'") == approx(
        work.one(f"{in_rows} gwp_set = 'AR5' AND run = 'land'")
    )
    query = "SELECT percent FROM uncertainty_by_code_year WHERE run = 'land' AND code = '3.E' AND species = 'CH4'"
    assert work.one(query) == approx(196 * (0.1**2 + 0.2**2 + 0.05**2) ** 0.5)
    tiers = dict(work.rows("SELECT DISTINCT method_class, tier FROM tiers"))
    assert tiers == {"pine": "Tier 1", "maize": "Tier 1", "bog": "Tier 1", "montado": "Tier 2", "barley": "Tier 2"}
    grounds = dict(work.rows("SELECT method_class, grounds FROM tiers"))  # the report reads how they begin
    assert grounds["pine"].startswith(IPCC_FUEL) and grounds["montado"].startswith(NATIONAL_FUEL)
    assert (IPCC_FUEL, NATIONAL_FUEL) == ("fuel: the IPCC", "fuel: national")  # as frozen inventories store them
    assert dict(work.rows("SELECT run, title FROM runs")) == {"land": "IPCC Tiers 1 and 2", "harvest": "IPCC Tier 2"}
    assert set(work.rows("SELECT code FROM crt_codes WHERE is_row")) == {(code,) for code in CRT_ROWS}


def test_a_stratum_without_an_estimate_says_what_it_lacks(work):
    bare(work, land="year,stratum,area 2020,pine,1 2020,dump,2 2020,yard,3 2020,heath,4")
    work.top["strata"] |= {
        "dump": {"category": "other", "fuel_consumed": "5 t/ha"} | SURVEY,
        "yard": {"category": "other", "factors": "Savanna and grassland"},
        "heath": {"category": "shrubland", "completeness": 0.5} | SURVEY,
    }
    work.update()
    assert dict(work.rows("SELECT reason, burned_ha FROM unestimated_area")) == {
        'the stratum "dump" has no emission factors': 2,
        'the stratum "yard" has no fuel data': 3,
        'the stratum "heath" has no fuel load': 4,
    }


def test_the_climate_is_the_countrys_only_where_that_is_plain(work):
    bare(
        work,
        "Canada",
        open="year,category,area 2020,forest,100",
        stated="year,region,category,area 2020,Yukon,forest,100 2020,Québec,forest,10 2021,YUKON,forest,1",
        own="year,stratum,area 2020,pine,100",
        lost="year,stratum,area 2020,pines,1 2020,oak,1 2020,fir,1",
    )
    work.runs["stated"]["inputs"]["climate_zone"] = "boreal moist"
    work.top["reporting"] = {"fire_type": {"forest": "wildfire"}}
    open_climate, lost = map(str, work.try_update().errors)
    assert "68% boreal" in open_climate and "climate_zone" in open_climate
    assert '"oak" is not a stratum of the project. These are not known either: "fir"' in lost
    assert work.dry_matter("run = 'own'") == approx(100 * PINE_T_HA)
    assert work.dry_matter("run = 'stated'") == approx(111 * 52.8)  # the row of wildfires
    assert "111 ha of forest (its strata: pine)" in work.check("strata_used", "stated")[1]
    assert work.check("strata_used", "own")[0] == "pass"
    assert work.area_by("region") == {"Yukon": 101, "Québec": 10}
    assert work.rows("SELECT year FROM whole_years WHERE run = 'stated'") == [(2020,)]
    assert work.rows("SELECT * FROM emissions_by_cell_month") == work.rows("SELECT * FROM dry_matter_tiles") == []


def test_maps_give_strata_managed_and_converted_land(work):
    """Four pixels of 100 ha. The second was forest ten years ago, and the third grassland, which is no conversion."""
    work.simple([FOREST, CROPLAND, SAVANNA, SAVANNA], corner=(400_000, 0))
    work.raster("cover/cover_2010.tif", [FOREST, FOREST, GRASSLAND, SAVANNA], "uint8", corner=(400_000, 0))
    work.raster("types.tif", [5, 0, 0, 0], "uint8", corner=(400_000, 0), nodata=0)
    work.raster("managed.tif", [0.25, 1, 1, 0], "float32", corner=(400_000, 0))
    work.datasets["types"] = {"kind": "classes", "files": "types.tif", "legend": {"5": "pine"}}
    work.datasets["managed"] = {"kind": "quantity", "files": "managed.tif", "unit": "fraction"}
    work.top, work.zones = {"country": "ZMB", "strata": {"pine": PINE}}, {}
    del work.run["zones"]
    work.run["inputs"] |= {"stratum": "types", "managed": "managed", "converted": "cover"}
    work.update()
    assert work.area("country = 'ZMB'") == approx(400)
    rows = rows_of(work, "tier1")
    assert rows["4(IV).A.1.b", "CH4"] == 25 * PINE_T_HA * PINE_CH4
    assert rows["4(IV).B.2.b", "CO2"] == 100 * 4 * 1.515
    assert rows["3.E.2", "CH4"] == 100 * 7 * 2.3e-3
    assert rows["4(IV).D.1.b", "CH4"] == "NE"  # one month cannot show that nothing burned

    work.top["country"] = "Angola"
    work.raster("burned/burn_2020-09.tif", [250], corner=(900_000, 0))
    assert "must be clipped to AGO" in work.error()


@pytest.mark.parametrize(
    ("stratum", "named"),
    [
        ({"fuel": "Boreal forest"}, 'needs the setting "category"'),
        (PINE | {"completeness": 0.5}, "be applied twice"),
        (PINE | {"fuel_consumed": "3 t/ha"}, "both fuel and fuel_consumed"),
        (PINE | {"fuel": "Other temperate forest: Wildfires"}, 'mean "Other temperate forests: Wildfire"'),
        (PINE | {"factors": {"CH4": 2}}, "no source"),
        (PINE | {"factors": {"NOx": 2}, **SURVEY}, "nox_basis"),
        (PINE | {"code": "4.A"}, "unknown code"),
        (PINE | {"wildfire": {"fuels": "x"}}, r'wildfire\] has an unknown setting, "fuels"'),
        ({"category": "forest", "fuel_consumed": 3, **SURVEY}, "not an amount with a unit"),
        ({"category": "forest", "fuel_load": "3 t/ha", **SURVEY}, "Add completeness"),
        ({"crop": "wheat", "residue_ratio": 1.3, **SURVEY}, "only some of the settings"),
        ({"category": "wetland", "organic_soil": True}, "how much of the soil burns"),
    ],
)
def test_a_stratum_that_is_unsound_is_refused(tmp_path, stratum, named):
    work = bare(Work("unused", tmp_path), table="year,stratum,area 2020,pine,1")
    work.top["strata"]["pine"] = stratum
    with pytest.raises(InputError, match=named):
        load_project(work.write())


def test_a_series_is_joined_marked_kept_up_to_date_and_frozen(work):
    """The areas overlap by 1.5 and 2.5. The old records take 50.4 t/ha, so their dry matter has a ratio of its own."""
    bare(
        work,
        new="year,stratum,area 2001,pine,150 2002,pine,250 2003,pine,900",
        old="year,category,area 1990,forest,100 1992,forest,300 2001,forest,100 2002,forest,100",
    )
    work.runs["new"]["uncertainty"] = {"draws": 2000}
    work.runs["old"]["emission_factors"] = "gfed4"
    parts = [{"run": "new"}, {"run": "old", "splice": "overlap"}]
    work.top["inventories"] = {"national": {"years": "1989-2003", "parts": parts, "gaps": "interpolate"}}
    work.update()
    areas_ha = {1990: 200, 1991: 400, 1992: 600, **{1992 + n: 600 - 50 * n for n in range(1, 10)}, 2002: 250, 2003: 900}
    query = "SELECT year, sum({}) FROM {} WHERE run = 'national' {} GROUP BY 1"
    assert dict(work.rows(query.format("burned_ha", "activity_by_country_year", ""))) == approx(areas_ha)
    ch4_t = dict(work.rows(query.format("tonnes", "crt_rows", "AND species = 'CH4' AND tonnes > 0")))
    assert ch4_t == approx({year: area_ha * PINE_T_HA * PINE_CH4 for year, area_ha in areas_ha.items()})
    marks = dict(
        work.rows(
            "SELECT year, technique FROM co2e_by_country_year WHERE run = 'national' AND year IN (1990, 1991, 2001)"
        )
    )
    assert marks == {1990: "overlap", 1991: "interpolated", 2001: "calculated"}
    assert rows_of(work, "national", 1989)["4(IV).A.1.b", "CH4"] == "NE"
    assert work.check("series_whole", "national") == (
        "warn",
        "The totals have no estimate for forest in 1989 (4(IV).A.1.b). Add"
        " the missing area or factors to one of the runs that the inventory joins."
        ' For a year without any value, you can also use the setting "gaps",'
        " or declare a notation key under [reporting.notation].",
    )

    query = "SELECT percent FROM uncertainty_by_country_year WHERE (run, year, species, approach) = (%s, %s, 'N2O', %s)"
    spread = 0.5**0.5 / 2  # of 1.5 and 2.5
    assert work.one(query, "national", 1990, 1) ** 2 == approx(
        work.one(query, "old", 1990, 1) ** 2 + (196 * spread) ** 2
    )
    assert work.one(query, "national", 2003, 1) == approx(work.one(query, "new", 2003, 1))
    assert work.one(query, "national", 1990, 2) > work.one(query, "national", 2003, 2)

    assert not work.update().runs["national"].published
    assert work.command("freeze", "national", "filed").returncode == 0
    work.text("new.csv", "year,stratum,area\n2001,pine,300\n2002,pine,500\n2003,pine,900\n")
    assert "not up to date" in work.command("freeze", "national", "early").stderr
    work.update()
    query = "SELECT frozen_tonnes, tonnes FROM recalculations WHERE year = 1990 AND species = 'CH4'"
    assert work.rows(query) == [approx((ch4_t[1990], 2 * ch4_t[1990]))]


def test_a_series_keeps_its_keys_true_and_doubts_its_ratios(work):
    bare(
        work,
        new="year,stratum,fire_type,area 2003,pine,wildfire,1500 2003,pine,controlled,500 2005,pine,wildfire,IE"
        " 2005,pine,controlled,IE 2007,pine,wildfire,3500 2007,pine,controlled,500",
        old="year,stratum,fire_type,area 2002,pine,wildfire,3 2003,pine,wildfire,2 2005,pine,wildfire,9",
    )
    work.top["inventories"] = {"all": {"parts": ["new", {"run": "old", "splice": "overlap"}], "gaps": "interpolate"}}
    work.update()
    query = "SELECT year, sum(burned_ha) FROM activity_by_country_year WHERE run = 'all' GROUP BY 1"
    assert dict(work.rows(query)) == approx({2002: 2250, 2003: 2000, 2004: 2500, 2006: 3500, 2007: 4000})
    assert rows_of(work, "all", 2002)["4(IV).A.1.a", "CH4"] == "NE"
    assert rows_of(work, "all", 2005)["4(IV).A.1.b", "CH4"] == "IE"
    assert 'forest from the run "old" is multiplied by 750' in work.check("series_ratios", "all")[1]


def test_an_alias_or_ignore_for_one_stratum_leaves_its_namesake(work):
    """100 ha of "pine (2)" burn 33 t/ha, and 10 ha of pine 19.8. A register is whole in the years that it lists."""
    bare(work, fires="date,stratum,area 2018-07-03,Pinus,10 2020-08-09,Pinus_(2),100")
    work.top["strata"] = {"pine": PINE, "Pinus (2)": {"category": "forest", "fuel_consumed": "33 t/ha", **SURVEY}}
    work.datasets["fires"] |= {"repeated_rows": "add", "aliases": {"Pinus": "pine"}}
    work.update()
    query = "SELECT sum(dry_matter_t) FROM activity_detail WHERE run = 'fires'"
    assert work.one(query) == approx(3498)
    assert {period.year for period in status(load_project(work.path)).datasets[0].missing} == {2019}
    work.datasets["fires"]["ignore"] = ["Pinus"]
    work.update()
    assert work.one(query) == approx(3300)
