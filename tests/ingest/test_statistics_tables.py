"""Tables of burned area as offices keep them. All are synthetic."""

from datetime import date

import pytest
import xlsxwriter
from pytest import approx

from fireledger.core.errors import InputError
from tests.ingest.tables import LONG, Read

BY_LAND = {"area_column": {"forest": "woods", "savanna": "veld"}}


@pytest.mark.parametrize(
    ("text", "keys", "expected"),
    [
        ("Fires\n\nzone,2019,Y2020,Mean\nWest,1,2,1.5\nTotal,1,2,1.5\n", {}, {"2019": 1, "2020": 2}),
        ("zone,n 2019,ha 2019\nWest,7,1\n", {"area_column": "ha {year}"}, {"2019": 1}),
        ("zone,year,Jan,Feb,Year total\nWest,2020,1,2,3\n", {"year_column": "year"}, {"2020-01": 1, "2020-02": 2}),
        ("zone;year;m;area\nWest;2020;août;1,5\n", {**LONG, "month_column": "m", "unit": "km2"}, {"2020-08": 150}),
        ("zone,year,area\nWest,2020,1000\n", {**LONG, "unit": "acres"}, {"2020": 404.68564}),
        ("zone,area,% 2020\nWest,50,10\n", {"area_column": "area", "fraction_column": "% {year}"}, {"2020": 5}),
        ("zone,2019*,2020 (rev.),2021¹\nWest,1 (p),20²,400*\n", {}, {"2019": 1, "2020": 20, "2021": 400}),
        ("zone,year,area¹\nWest,2020*,١٢٠\n", LONG, {"2020": 120}),
        ("zone,2010-10,2010-11,Dec 2010\nWest,1,2,3\n", {}, {"2010-10": 1, "2010-11": 2, "2010-12": 3}),
        ("zone,2019 (ha),2020 (km2)\nWest,1,2\n", {"unit": None}, {"2019": 1, "2020": 200}),
        ("zone,year,Area in km²\nWest,2020,2\n", {**LONG, "area_column": "area in km2", "unit": None}, {"2020": 200}),
        ("zone,year,area,unit\nWest,2020,2,kha\n", {**LONG, "unit": None}, {"2020": 2000}),
        ("zone,Burned (km2),\n,2019,2020\nWest,1,2\n", {"unit": None}, {"2019": 100, "2020": 200}),
        (",2019,,2020,\nzone,n,ha,n,ha\nWest,7,1,7,2\n", {"area_column": "ha"}, {"2019": 1, "2020": 2}),
        ("zone,n,,area,\n,2019,2020,2019,2020\nWest,7,7,1,2\n", {"area_column": "area"}, {"2019": 1, "2020": 2}),
        ("zone,2019,,\n,Jan,Feb,Total\nWest,1,2,3\n", {}, {"2019-01": 1, "2019-02": 2}),
        ("zone,2018\nWest,1\n\nContinued\nzone,2020,2019\nWest,3,2\n", {}, {"2018": 1, "2019": 2, "2020": 3}),
        ("zone,year,area\nWest,2020,1\nWest,Mean 2001-2020,9\nWest total,,1\nIn ha\n", LONG, {"2020": 1}),
        ("zone,2020\nMean Chey,1\nSomme,2\nSD,4\nPromedio,9\n", {}, {"2020": 7}),
        ("zone,Dec-19,Jan-20,Feb '20\nWest,1,2,3\n", {}, {"2019-12": 1, "2020-01": 2, "2020-02": 3}),
        ("zone,ha Jan 20\nWest,1\n", {"area_column": "ha {month} {year}"}, {"2020-01": 1}),
        ([["zone", 2020.09, 2020.10], ["West", 1, 2]], {}, {"2020-09": 1, "2020-10": 2}),
        ("zone,2020\nWest,1\n", {"name": "burned_km2.csv", "unit": None}, {"2020": 100}),
        ("Area (ha)\nzone,2020\nWest,1\n", {"name": "fires_over_1_km2.csv", "unit": None}, {"2020": 1}),
        ("zone,2020\nWest,5\n\nNumber of fires\nzone,2020\nWest,70\n", {}, {"2020": 5}),
        ("No. of fires\nzone,2019\nWest,70\n\nArea (km2)\nzone,2020\nWest,5\n", {"unit": None}, {"2020": 500}),
        ("Cumulative area\nzone,Jan 2020,Feb 2020\nWest,5,2\n", {}, {"2020-01": 5, "2020-02": 2}),
        ("year,area\n2020,5\n", {**LONG, "zone_column": None}, {"2020": 5}),
        ("zone,area\nWest,5\n", {"area_column": "area", "name": "fires_2018.csv"}, {"2018": 5}),
    ],
)
def test_layouts(read, text, keys, expected):
    assert read(text, **keys).by_period() == approx(expected)


def test_merged_cells_repeat_labels_but_not_areas(read):
    rows = [
        ["Burned area by province"],
        ["zone", "year", "Area (km2)", None, None],
        [None, None, "woods", None, "veld"],
        [None, None, "planted", "natural", None],
        ["West", 2019, 1, 2, 8],
        [None, 2020, 4, 0, None],
        ["A note that reaches across the table"],
    ]
    merges = [(0, 0, 0, 4), (1, 0, 3, 0), (1, 1, 3, 1), (1, 2, 1, 4), (2, 2, 2, 3), (2, 4, 3, 4)]
    merges += [(4, 0, 5, 0), (4, 4, 5, 4), (6, 0, 6, 4)]
    columns = {"forest": ["woods planted", "natural"], "savanna": "veld"}
    table = read(rows, merges=merges, year_column="year", area_column=columns, unit=None)
    assert table.by("zone", "year", "category") == {
        ("West", 2019, "forest"): 300,
        ("West", 2020, "forest"): 400,
        ("West", 2019, "savanna"): 800,
    }


@pytest.mark.parametrize("fraction_unit", [None, "%", "fraction"])
def test_a_percentage_tells_for_itself(read, fraction_unit):
    keys = {**LONG, "fraction_column": "burnt (%)", "fraction_unit": fraction_unit}
    in_excel = read([["zone", "year", "area", "burnt (%)"], ["West", 2020, 1000, 0.25]], percent=[3], **keys)
    in_text = read("zone,year,area,burnt (%)\nWest,2020,1000,25 %\n", **keys)
    assert in_excel.by("year") == in_text.by("year") == {2020: 250}


def test_separators_are_judged_over_the_whole_table(read):
    """Only a row that is left out shows that the point separates thousands."""
    rows = [["zone", "2021", "2022"], ["West", "7", "1.001"], ["Total", "1.200,5", "1.001"]]
    for table in (rows, "\n".join(",".join(f'"{cell}"' for cell in row) for row in rows)):
        assert read(table).by("year") == {2021: 7, 2022: 1001}


def test_an_unspecified_month_is_told_from_a_whole_year(read):
    down = read("zone,year,m,area\nWest,2020,July,5\nWest,2020,Indéterminé,2\nWest,2021,,1\n", month_column="m", **LONG)
    across = read("zone,year,July,Unknown\nWest,2020,5,2\n", year_column="year")
    assert across.by("year", "month", "month_unknown") == {(2020, 7, False): 5, (2020, None, True): 2}
    assert down.by("year", "month", "month_unknown") == {
        (2020, 7, False): 5,
        (2020, None, True): 2,
        (2021, None, False): 1,
    }


def test_aliases_join_headers_that_change(read):
    text = "zone,year,wooded,veld\nWest,1995,1,2\nzone,year,veld,woods\nWest,1996,20,10\n"
    assert read(text, year_column="year", aliases={"wooded": "woods"}, **BY_LAND).by("category") == {
        "forest": 11,
        "savanna": 22,
    }


def test_zones_across_the_columns(read):
    table = read(
        "year,N.,South (ha)\n2020,1,2\n",
        zone_column=None,
        columns_by_zone=["N.", "South (ha)"],
        aliases={"N.": "North"},
    )
    assert table.by("zone", "category", "stratum") == {("North", None, None): 1, ("South", None, None): 2}


def test_the_sheets_of_a_workbook(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "table.xlsx") as book:
        shown = book.add_format({"num_format": '0.0" km²"'})
        for name, heading, figure in (("2020", "zone", 1), ("2021", "zone", 2), ("Area acres", "place", 1000)):
            sheet = book.add_worksheet(name)
            sheet.write_column("A1", [heading, "West"])
            sheet.write("B1", "area")
            sheet.write("B2", figure, shown if heading == "zone" else None)
    keys = {"kind": "burned_area", "encoding": "statistics", "zones": "z", "area_column": "area"}
    with pytest.raises(InputError, match=r'sheets = \["2020", "2021"\]'):
        Read(path, zone_column="zone", **keys)
    assert Read(path, zone_column="zone", sheets=[2020, 2021], **keys).by("year") == {2020: 100, 2021: 200}
    alone = Read(path, zone_column="place", year=2019, **keys)
    assert alone.by("year") == approx({2019: 404.68564})
    assert alone.notes == 'read only the sheet "Area acres", but there are also numbers on "2020", "2021"'


def test_types_of_fire_by_their_words(read):
    labels = [
        "Controlled burning",
        "Quema prescrita",
        "RX",
        "Wildfires",
        "Uncontrolled",
        "Escaped prescribed",
        "Unknown",
    ]
    text = "zone,type,2020\n" + "".join(f"West,{label},{2**n}\n" for n, label in enumerate(labels))
    assert read(text, prescribed_column="type").by("fire_type") == {"prescribed": 7, "wildfire": 56, "unspecified": 64}
    stated = read(text, prescribed_column="type", prescribed_values="rx")
    assert stated.by("fire_type") == {"prescribed": 4, "wildfire": 123}
    assert '"Controlled burning" with 1 ha' in stated.notes


def test_names_that_differ_by_a_vowel_sign_are_two(read):
    assert read("zone,2020\nपाली,100\nपाल,20\n", ignore="पाल").by("zone") == {"पाली": 100}


def test_a_cell_in_the_far_corner_costs_no_memory(read):
    table = read([["zone", 2020], ["West", 5]], more={"XFD200000": 9})
    assert (table.by("year"), "9 on line 200000" in table.notes) == ({2020: 5}, True)


def test_thousands_of_subtotals_are_each_left_out(read):
    assert read("zone,2020\n" + "West,1\nTotal,1\n" * 4000).by("year") == {2020: 4000}


@pytest.mark.parametrize(
    ("shown", "period"), [("yyyy", "2020"), ('[$-en-US]yyyy" (med)"', "2020"), ("mmm-yy", "2020-01")]
)
def test_a_date_in_a_workbook_is_what_its_format_shows(tmp_path, shown, period):
    with xlsxwriter.Workbook(path := tmp_path / "table.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["zone", "West"])
        sheet.write_datetime("B1", date(2020, 1, 1), book.add_format({"num_format": shown}))
        sheet.write("B2", 5)
    table = Read(path, kind="burned_area", encoding="statistics", zones="z", zone_column="zone", unit="ha")
    assert table.by_period() == {period: 5}
