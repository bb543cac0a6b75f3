"""Tables of burned area as offices keep them. All are synthetic."""

from datetime import date

import pytest
import xlsxwriter
from pytest import approx

from fireledger.core import limits
from fireledger.core.errors import InputError
from tests.ingest.tables import Read, write_workbook

LONG = {"year_column": "year", "area_column": "area"}
BY_LAND = {"area_column": {"forest": "woods", "savanna": "veld"}}


@pytest.fixture
def read(tmp_path):
    def statistics(table, name="table.csv", merges=(), percent=(), more=None, **keys):
        path = tmp_path / name
        if isinstance(table, str):
            path.write_text(table, encoding="utf-8")
        else:
            write_workbook(path, table, merges, percent, more)
        keys = {
            "kind": "burned_area",
            "encoding": "statistics",
            "zones": "z",
            "zone_column": "zone",
            "unit": "ha",
        } | keys
        return Read(path, **{key: value for key, value in keys.items() if value is not None})

    return statistics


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


@pytest.mark.parametrize(
    ("text", "keys", "advice", "followed", "expected"),
    [
        ("zone,2009/10,2010/11\nWest,1,2\n", {}, "season_year", {"season_year": "end"}, {"2010": 1, "2011": 2}),
        (
            "zone,2010-11\nWest,1\n",
            {},
            'area_column = "{year}-{month}"',
            {"area_column": "{year}-{month}"},
            {"2010-11": 1},
        ),
        ("zone,ha 1999/00\nWest,1\n", {"area_column": "ha {year}"}, "season_year", {"season_year": "end"}, {"2000": 1}),
        ("zone,year,area\nWest,2016 - 2017,1\n", LONG, "season_year", {"season_year": "start"}, {"2016": 1}),
        ("zone,year,area\nWest,2020,1\n", {**LONG, "unit": None}, "Add unit", {"unit": "km2"}, {"2020": 100}),
        (
            "zone,year,area,unit\nWest,2020,1,ha\nWest,2020,2.5,acres\n",
            LONG,
            "where",
            {"where": {"unit": "ha"}},
            {"2020": 1},
        ),
        (
            "zone,2020,2021\nNorth,1.200,850\nSouth,12.500,930\nTotal,13.700,1.780\n",
            {},
            'decimal = ","',
            {"decimal": ","},
            {"2020": 13_700, "2021": 1780},
        ),
        (
            "year,North,South (ha),Total\n2020,1,2,3\n",
            {"zone_column": None},
            "columns_by_zone",
            {"columns_by_zone": ["North", "South (ha)"]},
            {"2020": 3},
        ),
        ("zone,20-Jan\nWest,1\n", {}, "{year} or {month}", {"area_column": "{year}-{month}"}, {"2020-01": 1}),
        ("zone;2020\nWest;1.001\n", {}, "decimal", {"decimal": ","}, {"2020": 1001}),
        ("zone,year,area\nWest,2020,1\nWest,Decade,9\n", LONG, "ignore", {"ignore": "Decade"}, {"2020": 1}),
        ("zone,2020,2020 (rev.)\nWest,1,2\n", {}, "ignore", {"ignore": "2020"}, {"2020": 2}),
        ("zone,2020,\n,n,ha\nWest,7,1\n", {}, 'area_column = "NAME"', {"area_column": "ha"}, {"2020": 1}),
        ("zone,area\nWest,1\n", {"area_column": "area"}, "year = 2020", {"year": 2020}, {"2020": 1}),
        (
            "zone,area,% 2020\nWest,100,0.5\n",
            {"area_column": "area", "fraction_column": "% {year}"},
            "fraction_unit",
            {"fraction_unit": "%"},
            {"2020": 0.5},
        ),
        (
            "zone,year,area,part\nWest,2020,100,20\n",
            {**LONG, "fraction_column": "part"},
            'fraction_unit = "%"',
            {"fraction_unit": "%"},
            {"2020": 20},
        ),
        (
            "zone,year,land,area\nWest,2020,veld,1\nWest,2020,sea,2\n",
            {**LONG, "category_column": "land"},
            'also unknown: "sea"',
            {"aliases": {"veld": "savanna"}, "ignore": "sea"},
            {"2020": 1},
        ),
    ],
)
def test_the_advice_of_a_refusal_gives_the_right_value(read, text, keys, advice, followed, expected):
    with pytest.raises(InputError) as refusal:
        read(text, **keys)
    assert advice in str(refusal.value)
    assert read(text, **keys | followed).by_period() == approx(expected)


@pytest.mark.parametrize(
    ("text", "keys", "note"),
    [
        ("zone,2020,hitherto\nWest,1,400\nEast,1,50\n", {}, 'left out 1 column of numbers: "hitherto" (sum 450)'),
        (
            "zone,2020\nWest,1\nParks,34\n",
            {"ignore": "parks", "unit": "km2"},
            'listed in the setting "ignore" (3,400 ha): "Parks"',
        ),
        (
            "zone,item,2020\nWest,A,1\nWest,B,20\n",
            {"where": {"item": "a"}},
            'not selected by the setting "where" (20 ha): item "B"',
        ),
        ("zone,2020\nWest,10\nTotal,10\nMean,50\n", {}, 'means (60 ha): "Mean" with 50 ha, "Total" with 10 ha'),
        ("zone,2020\nA,100\nB,300\nTotal,4400\n", {}, "2020 on line 4 is 4,400, but the rows sum to 400"),
        ("zone,year,area\nTotal,2019,9\nA,2019,5\nA,2020,4\n", LONG, "line 2 is 9, but the rows sum to 5"),
        ("zone,2019-01-01,2020-01-01\nWest,1,2\n", {}, "If they mean whole years"),
        ("zone,2020\nWest,10\n\n,77\n", {}, "outside the table: 77 on line 4"),
        ("province,2019\nWest,66\nzone,2020\nWest,10\n", {}, "outside the table: 66 on line 2"),
        ("zone,a,b\nWest,10,\n", {"area_column": ["a", "b"], "year": 2020}, "1 cell without a value"),
        ("zone,2020\nA,10\nTotal,10\nzone,2020\nB,10\nTotal,10\n", {}, "2 rows of totals or means (20 ha)"),
        ("zone,2019,2020\nWest,10,\n", {}, "1 cell without a value, on lines 2"),
        (
            "zone,kind,2020\nWest,Queimada,30\n",
            {"prescribed_column": "kind"},
            'not listed in prescribed_values (30 ha): "Queimada"',
        ),
        ("zone,cause,2020\nWest,Arson,30\nWest,Total,40\n", {"repeated_rows": "add"}, "1 row that may be totals"),
        (
            "zone,year,area (mil ha)\nWest,2020,1\n",
            {**LONG, "area_column": "area (mil ha)"},
            'although the table says "area (mil ha)"',
        ),
        ("zone,year,area (rai)\nWest,2020,1\n", {**LONG, "area_column": "area (rai)"}, 'the table says "area (rai)"'),
        (
            "zone,2020\nWest,1\nAll figures in hundreds of hectares\n",
            {},
            'although the table says "All figures in hundreds',
        ),
        ("Share of land burned (%)\nzone,2020\nWest,1\n", {}, 'although the table says "Share of land'),
        ("Number of fires\nzone,2020\nWest,1\n", {}, 'although the table says "Number of fires"'),
        ("zone,2020\nWest,1\n", {"name": "burned_km2.csv"}, 'which overrides its name: "burned_km2.csv"'),
        ("zone,2020\nWest,5\n\nFire counts\nzone,2020\nWest,7\n", {}, '1 row under the title "Fire counts"'),
        ("zone,quarter,2020\nWest,1,30\nWest,Year,40\n", {"repeated_rows": "add"}, "1 row that may be totals"),
        ("zone,fire_id,2020\nA,F1,10\nA,F1,25\nA,F2,5\n", {"repeated_rows": "add"}, "counted twice (35 ha): F1"),
        ("zone,year,Jun,Jul,Aug,Sep,Oct\nA,2020,1,2,3,4,5\nB,2020,2,4,6,8,9\n", {}, "If they are running totals"),
        ("zone,2020\nWest,1\n1) estimate\n", {}, 'a heading or a note: "1) estimate"'),
        ("zone,year,km2\nWest,2020,1\n", {**LONG, "area_column": "km2"}, 'which overrides its metadata: "km2"'),
    ],
)
def test_what_is_left_out_or_in_doubt_is_named_with_its_size(read, text, keys, note):
    assert note in read(text, **keys).notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Cumulative area (ha), 2020\nzone,year,Jun,Jul\nWest,2020,1,3\n", "seem to be running totals"),
        ("Area (ha)\nzone,2563\nWest,1\n", "subtract 543"),
        ("zone,2020 (ha),2021\nWest,1,2\nIn hundreds of hectares\n", 'the table says "In hundreds of hectares"'),
    ],
)
def test_what_no_key_can_mend_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, unit=None)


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


def test_the_key_unit_holds_against_a_header_with_a_warning(read):
    table = read("zone,2019 (ha),2020 (km2)\nWest,1,2\n")
    assert table.by("year") == {2019: 1, 2020: 2}
    assert table.notes == 'took its unit from the project file: "ha", which overrides its metadata: "2020 (km2)"'


def test_a_table_that_is_wholly_used_has_no_notes(read):
    assert read("zone,year,année,area,n,remark\nWest,2020,2020,1,7,dry\n", ignore="n", **LONG).notes == ""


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


@pytest.mark.parametrize("limit", ["TABLE_ROWS", "TABLE_CELLS", "TABLE_FIGURES", "LINE_CHARACTERS", "WORKBOOK_BYTES"])
def test_limits(read, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 20_000 if limit == "WORKBOOK_BYTES" else 8)
    rows = [["zone", "2020"], *[["West", "1"]] * 400]
    text = "\n".join(map(",".join, rows))
    for table in {"LINE_CHARACTERS": [text], "WORKBOOK_BYTES": [rows]}.get(limit, [text, rows]):
        with pytest.raises(InputError, match="the limit for one file is"):
            read(table)


@pytest.mark.parametrize(
    ("text", "hectares"),
    [
        ("Burned area (km2)\nzone,2021\nWest,2\n", 200),
        ("Burned area, 2021\n(thousand hectares)\nzone,2021\nWest,2\n", 2000),
        ("Fires over 100 ha, in sq km by province\nzone,2021\nWest,2\n", 200),
        ("Unit:,km²\n\nzone,2021\nWest,2\n", 200),
        ("zone,2021\nWest,2\nNote: all figures are in km2.\n", 200),
        ("zone,2021\nWest,2\nIn km2\n", 200),
    ],
)
def test_a_title_or_a_note_gives_the_unit(read, text, hectares):
    assert read(text, unit=None).by("year") == {2021: hectares}
    assert 'took its unit from the project file: "ha", which overrides' in read(text).notes


@pytest.mark.parametrize("title", ["", "Burned area (ha)\n"])
def test_a_note_on_some_figures_does_not_decide_the_others(read, title):
    text = title + "zone,2020,2021\nWest,1,2\nNote: 2021 figures are in km2\n"
    assert "2021 figures are in km2" in read(text).notes
    assert "2021 figures are in km2" in read(text.replace("2020,2021", "2020 (ha),2021 (ha)")).notes
    with pytest.raises(InputError, match=r'conflicting information.*2021 figures.*\n.*"2021 \(km2\)"'):
        read(text, unit=None)
    followed = read(text.replace("2020,2021", "2020 (ha),2021 (km2)"), unit=None)
    assert (followed.by("year"), followed.notes) == ({2020: 1, 2021: 200}, "")


@pytest.mark.parametrize(
    ("rows", "keys"),
    [
        ("A,2020,10 B,2020,20 Subtotal,2020,30 C,2020,40 Subtotal,2020,40 Total,2020,70 Mean,2020,23", {}),
        ("Total,2020,30 A,2020,10 A,2021,50 B,2020,20 Total,2021,50 A,Total,60 Total,,80", {}),
        ("A,2020,10 B,2020,10 C,2020,10 Total,2020,31", {}),
        ("A,2020,1.200 B,2020,0.850 Total,2020,2.050", {}),
        ("A,2020,10 Sea,2020,20 Total,2020,30", {"ignore": "Sea"}),
        ("A,2020,10 Total,2020,NE", {}),
    ],
)
def test_totals_that_agree_with_their_rows(read, rows, keys):
    assert "do not match" not in read("zone,year,area\n" + rows.replace(" ", "\n"), **LONG, **keys).notes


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


@pytest.mark.parametrize("title", ["Fires in Acre", "Burned area in Ha Giang", "Fires of more than 100 acres"])
def test_a_title_that_only_seems_to_give_a_unit(read, title):
    with pytest.raises(InputError, match="does not state its unit"):
        read(f"{title}\nzone,2021\nWest,2\n", unit=None)
