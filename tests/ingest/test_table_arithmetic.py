"""What a table's own numbers show, in any language: wholes, running totals and seasons. All tables are synthetic."""

import random
from datetime import date, timedelta
from itertools import accumulate

import pandas
import pyogrio
import pytest
from pytest import approx

from fireledger.core.errors import InputError
from tests.ingest.tables import Read

BARE = {"kind": "burned_area", "encoding": "statistics"}
REGISTER = {"unit": "ha", "repeated_rows": "add"}
ACRE = 0.40468564224


@pytest.fixture
def read(tmp_path):
    def statistics(rows, name="table.csv", **keys):
        lines = rows.split("|") if isinstance(rows, str) else [",".join(map(str, row)) for row in rows]
        (tmp_path / name).write_text("\n".join(lines), encoding="utf-8")
        return Read(tmp_path / name, **BARE | keys)

    return statistics


def fires(seed, number=30):
    draw = random.Random(seed)
    return [[round(draw.lognormvariate(3, 1.5), 1) for _ in range(3)] for _ in range(number)]


@pytest.mark.parametrize("seed", range(10))
def test_a_whole_is_not_added_to_its_parts_and_chance_makes_none(read, seed):
    parts = fires(seed)
    header = ["year", "kaikki", "metsä", "taimikko", "suo", "muu"]
    rows = [header, *([2020, round(a + b, 1), a, round(a / 4, 1), b, c] for a, b, c in parts)]
    with pytest.raises(InputError, match='count the same land twice: its column "kaikki" includes'):
        read(rows, area_column=header[1:5], **REGISTER)
    apart = read(rows, area_column=["metsä", "suo", "muu"], ignore=["kaikki", "taimikko"], **REGISTER)
    assert (apart.by("year"), apart.notes) == (approx({2020: sum(map(sum, parts))}), "")


@pytest.mark.parametrize(("forest", "expected", "is_named"), [(10, 465, True), (170, 625, False)])
def test_a_total_that_is_added_to_one_of_its_parts_is_warned_of(read, forest, expected, is_named):
    rows = f"year,area_total,bosque|2019,150,{forest}|2020,230,75"
    found = read(rows, area_column=["area_total", "bosque"], unit="ha")
    assert sum(found.by("year").values()) == expected
    assert ('"area_total" includes "bosque"' in found.notes) == is_named


def test_fixed_shares_that_add_up_to_each_other_are_only_named(read):
    rows = [
        ["year", "a", "b", "c"],
        *([2000 + n, 5 * each, 3 * each, 2 * each] for n, each in enumerate((731, 97, 412))),
    ]
    table = read(rows, area_column={"forest": "a", "savanna": "b", "cropland": "c"}, unit="ha")
    assert table.by("category") == {"forest": 6200, "savanna": 3720, "cropland": 2480}
    assert 'it seems that its column "a" includes "b", "c"' in table.notes


@pytest.mark.parametrize("seed", range(5))
def test_running_totals_give_what_each_week_adds_in_any_order(read, seed):
    weeks = [date(2021, 1, 7) + timedelta(weeks=week) for week in range(104)]
    burned = dict(zip(weeks, (each[0] for each in fires(seed, 104)), strict=True))
    rows = [
        [day, round(sum(ha for other, ha in burned.items() if day >= other and other.year == day.year), 1)]
        for day in weeks
    ]
    random.Random(seed).shuffle(rows)
    with pytest.raises(InputError, match="cumulative = true"):
        read([["date", "area"], *rows], **REGISTER)
    plain = read([["date", "area"], *burned.items()], **REGISTER)
    assert plain.notes == ""
    assert read([["date", "area"], *rows], cumulative=True, **REGISTER).by_period() == approx(plain.by_period())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("year,Jun,Jul,Aug,Sep|2020,10,50,45,60", {"2020-06": 10, "2020-07": 35, "2020-08": 0, "2020-09": 15}),
        ("year,area|2021,50|2020,20|2022,51", {"2020": 20, "2021": 30, "2022": 1}),
    ],
)
def test_the_last_running_total_is_the_total(read, text, expected):
    assert read(text, cumulative=True, unit="ha").by_period() == approx(expected)


def test_years_that_never_fall_are_named_until_the_user_says(read):
    rows = [["year", "area"], *zip(range(2000, 2012), accumulate(range(5, 17)), strict=True)]
    assert "If they are running totals" in read(rows, unit="ha").notes
    assert read(rows, unit="ha", cumulative=False).notes == ""


def test_a_fire_season_moves_no_fire(read):
    text = "year,day,area|2020,2019-11-15,1|2020,2020-02-10,20|2021,2020-12-01,300"
    table = read(text, year_column="year", date_column="day", unit="ha")
    assert table.by_period() == {"2019-11": 1, "2020-02": 20, "2020-12": 300}
    assert "read year as a fire season" in table.notes
    stated = read(text, year_column="year", date_column="day", unit="ha", season_year="end")
    assert stated.by("year") == {2020: 21, 2021: 300}


def test_a_stray_date_makes_no_season(read):
    text = "year,day,area|2020,2020-01-15,1|2020,2020-12-10,20|2020,2019-12-01,300"
    assert read(text, year_column="year", date_column="day", **REGISTER).by("year") == {2020: 321}


@pytest.mark.parametrize(
    ("header", "hectares", "is_doubted"),
    [
        ("Burnt (in hectares)", 10, False),
        ("gis_acres", 10 * ACRE, False),
        ("DailyAcres", 10 * ACRE, False),
        ("poly_ha", 10, True),
    ],
)
def test_a_unit_among_other_words(read, header, hectares, is_doubted):
    table = read(f"year,{header}|2020,10", area_column=header)
    assert (table.by("year"), bool(table.notes)) == (approx({2020: hectares}), is_doubted)


@pytest.mark.parametrize("header", ["cost per ha", "fires over 100 acres", "thousand_gis_acres"])
def test_words_that_only_seem_to_give_a_unit(read, header):
    with pytest.raises(InputError, match="does not state its unit"):
        read(f"year,{header}|2020,10", area_column=header)


def test_a_column_that_is_not_read_proves_no_decimal_mark(read):
    text = 'year,area (ha),cost|2019,1.200,"3,5"|2020,2.500,4'
    with pytest.raises(InputError, match="decimal"):
        read(text, ignore="cost")
    assert read(text, ignore="cost", decimal=".").by("year") == {2019: 1.2, 2020: 2.5}
    assert (
        "it could be a thousands separator" in read(text.replace(",", ";").replace("3;5", "3,5"), ignore="cost").notes
    )


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("Year\tarea (ha)|2020\t*1,097.5", {"name": "fires.txt"}),
        ("year   area_ha|2020   1097.5", {"name": "fires.txt"}),
        ("2020;1097,5", {"header_lines": [], "year_column": "column 1", "area_column": "column 2", "unit": "ha"}),
        ("year,area (ha)|2020,1097.5|2021,no data", {"aliases": {"no data": "NE"}}),
        ("year,area (ha)|2020,1097.5", {"prescribed_column": "type", "optional_columns": "type"}),
    ],
)
def test_other_forms(read, text, keys):
    assert read(text, **keys).by("year") == {2020: 1097.5}


def test_a_workbook_in_open_document_format(tmp_path):
    pyogrio.write_dataframe(
        pandas.DataFrame({"Year": [2021], "Area (km2)": [1.25]}), path := tmp_path / "fires.ods", driver="ODS"
    )
    assert Read(path, **BARE).by("year") == {2021: 125}


def test_a_row_that_a_separator_has_shifted(read):
    with pytest.raises(InputError, match="line 3 has 5 cells"):
        read("date,place,area,remarks|2022-07-01,Alto,30,|2022-08-01,km 140,5,200,|2022-09-01,Vale,10,", **REGISTER)


def test_each_guess_is_kept_with_the_file(tmp_path):
    (path := tmp_path / "table.csv").write_bytes(
        "Fires\ndate;region;area (ha)\n13/02/2020;Плевен област;1,5\n".encode("cp1251")
    )
    table = Read(path, **BARE, text_encoding="cp1251")
    assert {each.subject: each.verdict for each in table.decisions} == {
        "text encoding": "cp1251",
        "separator": ";",
        "header lines": "2",
        "decimal mark": ",",
        "date order": "day first",
        "unit": "ha",
        "area column": "area (ha)",
        "date column": "date",
        "zone column": "region",
    }
    assert "is not UTF-8, and was read as" in Read(path, **BARE).notes
