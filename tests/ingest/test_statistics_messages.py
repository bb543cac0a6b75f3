"""What is refused in a table of burned area, and what is named as left out or in doubt."""

import pytest
from pytest import approx

from fireledger.core import limits
from fireledger.core.errors import InputError
from tests.ingest.tables import LONG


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
        ("zone,20-Jan\nWest,1\n", {}, '"{year}-{month}" for 20-Jan', {"area_column": "{year}-{month}"}, {"2020-01": 1}),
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
        ("zone,2019,2020\nWest,10,\n", {}, "1 cell without a value as missing, not as zero: line 2"),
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


def test_a_table_that_is_wholly_used_has_no_notes(read):
    assert read("zone,year,année,area,n,remark\nWest,2020,2020,1,7,dry\n", ignore="n", **LONG).notes == ""


@pytest.mark.parametrize("limit", ["TABLE_ROWS", "TABLE_CELLS", "TABLE_FIGURES", "LINE_CHARACTERS", "WORKBOOK_BYTES"])
def test_limits(read, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 20_000 if limit == "WORKBOOK_BYTES" else 8)
    rows = [["zone", "2020"], *[["West", "1"]] * 400]
    text = "\n".join(map(",".join, rows))
    for table in {"LINE_CHARACTERS": [text], "WORKBOOK_BYTES": [rows]}.get(limit, [text, rows]):
        with pytest.raises(InputError, match="the limit for one file is"):
            read(table)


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
