import pytest
from pytest import approx

from tests.work import FOREST, GRASSLAND, SAVANNA, WATER, WOODY_SAVANNA

LONG = {"year_column": "year", "area_column": "area"}


@pytest.fixture
def table(work):
    """West has equal parts of forest, woody savanna, savanna and water. Côte Est is all grassland."""
    work.raster(
        "cover/cover.tif", [FOREST, WOODY_SAVANNA, SAVANNA, WATER, GRASSLAND], "uint8", "EPSG:4326", (20, -15), 0.5
    )
    work.provinces(West=(20, -15.5, 22, -15), **{"Côte Est": (22, -15.5, 22.5, -15)})

    def write(text, file="table.csv", **settings):
        work.text(file, text)
        keys = {"kind": "burned_area", "encoding": "statistics", "files": "*.csv", "unit": "ha"}
        work.datasets["burned"] = keys | {"zones": "provinces", "zone_column": "zone"} | settings
        return work

    return write


def test_a_figure_is_spread_over_the_land_of_its_category(table):
    work = table("zone,year,area\nwest,2020,1000\n", category="savanna", **LONG)
    work.update()
    assert work.area_by("(region, category, month)::text") == approx({"(West,savanna,)": 1000})
    assert work.dry_matter() == approx(500 * 6 + 500 * 7)
    assert work.one("SELECT min(months_covered) FROM emissions_by_region_year") == 12


def test_with_no_category_it_is_spread_over_all_that_can_burn(table):
    work = table("zone,year,area\nWest,2020,900\n", **LONG)
    work.update()
    assert work.area_by("category") == approx({"forest": 300, "savanna": 600})


def test_a_zone_without_such_land_keeps_its_area_and_category(table):
    work = table("zone,year,area\nCOTE-EST,2020,100\n", category="forest", **LONG)
    work.update()
    assert work.area_by("(region, category)::text") == approx({'("Côte Est",forest)': 100})
    assert work.dry_matter() == approx(5410)
    assert "has no forest in Côte Est" in work.check("burned_area")[1]


def test_more_burned_area_than_land_is_counted_with_a_warning(table):
    work = table("zone,year,area\nWest,2020,9000000\n", category="savanna", **LONG)
    work.update()
    assert work.area_by("region") == approx({"West": 9e6})
    assert "9,000,000 ha of savanna in West in 2020 (on " in work.check("burned_area")[1]


def test_a_zone_smaller_than_a_pixel_keeps_its_area(table):
    work = table("zone,year,area\nTiny,2020,0.5\n", **LONG)
    work.provinces(Tiny=(20.1, -15.101, 20.101, -15.1))
    work.raster("cover/cover.tif", [[FOREST] * 20] * 20, "uint8", "EPSG:4326", (20, -15), 0.01)
    work.update()
    assert work.area_by("region") == approx({"Tiny": 0.5})


def test_a_month_that_is_not_specified_adds_to_its_year(table):
    rows = "".join(f"{zone},2020,{month},1\n" for zone in ("West", "Côte Est¹") for month in range(1, 13))
    rows += "West,2020,Unspecified,100\nWest,2021,July,1\nWest,2021,Unspecified,10\n"
    work = table("zone,year,month,area\n" + rows, month_column="month", **LONG)
    work.update()
    assert work.area_by("(year, month IS NULL)::text") == approx(
        {"(2020,f)": 24, "(2020,t)": 100, "(2021,f)": 1, "(2021,t)": 10}
    )
    assert dict(work.rows("SELECT year, months_covered FROM coverage_by_country_year")) == {2020: 12, 2021: 0}


def test_rows_are_chosen_renamed_and_added(table):
    rows = "Ouest,B,2020,1\nWest,B,2020,2\nWest,A,2020,40\nSea,B,2020,500\n"
    keys = {"aliases": {"Ouest": "West"}, "ignore": "Sea", "where": {"item": "b"}, "repeated_rows": "add"}
    work = table("zone,item,year,area\n" + rows, **keys, **LONG)
    work.update()
    assert work.area_by("region") == approx({"West": 3})
    assert "(500 ha)" in work.check("input_files")[1]
    assert "has no rows for Côte Est" in work.check("burned_area")[1]


def test_a_table_without_zones_is_of_the_only_one(table):
    work = table("year,area\n2020,70\n", **LONG)
    del work.datasets["burned"]["zone_column"]
    assert "zone_column" in work.error()
    work.provinces(West=(20, -15.5, 22, -15))
    work.datasets["burned"]["grid"] = 0.00001
    assert "such as grid = 0.0002" in work.error()
    del work.datasets["burned"]["grid"]
    work.update()
    assert work.area() == approx(70)
    assert "the 70 ha of the table are all assigned to West" in work.check("burned_area")[1]


def test_categories_in_columns_and_countries_by_any_name(table):
    work = table(
        "zone,year,woods,veld\nRepublic of Zambia,2020,1,2\n",
        year_column="year",
        area_column={"forest": "woods", "savanna": "veld"},
    )
    work.provinces(Zambie=(20, -15.5, 22, -15))
    work.update()
    assert work.area_by("category") == approx({"forest": 1, "savanna": 2})
    assert 'the 3 ha of "Republic of Zambia" are all assigned to Zambie' in work.check("burned_area")[1]


def test_a_blank_is_missing_and_a_zero_is_zero(table):
    work = table("zone,2018,2019,2020,2021\nWest,5,NE,0,\nCôte Est,1,1,1,1\n")
    work.update()
    assert work.rows("SELECT year FROM coverage_by_region_year WHERE region = 'West' ORDER BY 1") == [(2018,), (2020,)]
    assert work.check("months_covered")[0] == "warn"


def test_a_year_that_lacks_a_category_is_not_whole(table):
    work = table(
        "zone,year,woods,veld\nWest,2019,30,1\nWest,2020,,1\n",
        year_column="year",
        area_column={"forest": "woods", "savanna": "veld"},
    )
    work.update()
    assert work.rows("SELECT year, burned_ha FROM activity_three_year_mean WHERE category = 'forest'") == [
        approx((2019, 30))
    ]
    assert "ZMB is incomplete in 2020" in work.check("months_covered")[1]


def test_a_second_file_may_repeat_a_figure_but_not_contradict_it(table):
    table("zone,year,area\nWest,2020,5\n", "a.csv", **LONG)
    work = table("zone,year,area\nWest,2020,5\nWest,2021,1\n", "b.csv", **LONG)
    work.update()
    assert work.area() == approx(6)
    work.text("b.csv", "zone,year,area\nWest,2020,4\n")
    assert "give different values for West in 2020" in work.error()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Wset,2020,,1", 'table.csv, line 2: "Wset" is not a zone of "provinces".\nDid you mean "West"?'),
        ("पाल,2020,,1\nSea,2020,,1\nSky,2020,,1", 'not zones either: "Sea", "Sky"'),
        ("West,2020,,1\nWest,2020,,2", "line 3 gives a second value for West in 2020"),
        ("West,2020,,3\nWest,2020,8,1", "also a value for that whole year"),
        ("West,2020,,-999", 'line 2: the value in the column "area" is -999'),
        ("West,,,1", "line 2 has no year"),
    ],
)
def test_faults_are_named(table, rows, message):
    assert message in table(f"zone,year,month,area\n{rows}\n", month_column="month", **LONG).error()


def test_ipcc1996_without_a_map(table):
    """Botswana (Korontzi 2004, chapter 6, Tables 3 and 4): 87,900 km2 x 360 g/m2 x 1.0 gives 76 Gg of CH4."""
    work = table("zone,year,area\nWest,1994,117200\n", unit="km2", fraction=0.75, category="savanna", **LONG)
    work.run.update(
        method="ipcc1996", inputs={"burned_area": "burned", "fuel_load": "360 g/m2", "completeness": "100 %"}
    )
    work.update()
    assert work.area() == approx(8_790_000)
    assert work.tonnes("CH4") / 1000 == approx(76, abs=0.5)


def test_means_over_three_years_and_decades(table):
    work = table("zone,2008,2009,2010,2011,2012\nWest,300,0,600,,900\n", category="forest")
    work.update()
    query = "SELECT year, burned_ha, years_averaged FROM activity_three_year_mean ORDER BY 1"
    assert work.rows(query) == [approx(row) for row in [(2008, 150, 2), (2009, 300, 3), (2010, 300, 2), (2012, 900, 1)]]
    ch4_t_ha = 54.1 * 6.8 / 1000
    assert work.one("SELECT tonnes FROM emissions_three_year_mean WHERE year = 2009 AND species = 'CH4'") == approx(
        300 * ch4_t_ha
    )
    for view in ("country", "region"):
        decades = dict(work.rows(f"SELECT decade, tonnes FROM emissions_by_{view}_decade WHERE species = 'CH4'"))
        assert decades == approx({2000: 150 * ch4_t_ha, 2010: 750 * ch4_t_ha})


def test_notation_keys_are_declared_for_the_country(table):
    rows = "West,2019,5,NE\nCôte Est,2019,NE,NO\nWest,2020,0,NO\nCôte Est,2020,0,NO\nWest,2021,IE,\nSea,2021,NO,NO\n"
    work = table("zone,year,a,b\n" + rows, year_column="year", area_column={"forest": "a", "cropland": "b"})
    work.update()
    declared = work.rows("SELECT year, category, notation_key FROM run_declarations")
    assert {(year, category): key for year, category, key in declared} == {
        (2019, "forest"): "NE",
        (2019, "cropland"): "NE,NO",
        (2020, "forest"): None,
        (2020, "cropland"): "NO",
        (2021, "forest"): "IE,NE",
        (2021, "cropland"): "NE",
    }
    assert dict(work.rows("SELECT year, months_covered FROM coverage_by_region_year WHERE region = 'West'")) == {
        2019: 0,
        2020: 12,
    }
    assert "notation keys of Sea" in work.check("burned_area")[1]


def test_a_register_of_fires_is_whole_where_nothing_burned(table):
    rows = "West,2019,8,30\nCôte Est,2019,9,30\nWest,2020,8,5\nWest,2020,,10\nWest,2021,,15\n"
    work = table("zone,year,month,area\n" + rows, month_column="month", repeated_rows="add", **LONG)
    work.update()
    assert work.rows("SELECT months_covered, count(*) FROM coverage_by_region_year GROUP BY 1") == [(12, 6)]
    assert work.one("SELECT sum(burned_ha) FROM activity_three_year_mean WHERE year = 2020") == approx(30)
    assert work.check("months_covered")[0] == "pass"
