"""Rows that carry their own unit, year or sum. All tables are synthetic."""

import random
import re
import tomllib

import pytest
from pytest import approx

from fireledger.core.errors import InputError
from fireledger.ingest.settings import parse_dataset
from tests.ingest.tables import Read

BARE = {"kind": "burned_area", "encoding": "statistics"}
HA, ADD = {"unit": "ha"}, {"repeated_rows": "add", "unit": "ha"}
NESTED = "region,2019,2020|North,300,450|A,100,200|B,200,250|South,700,110|C,300,50|D,400,60"


@pytest.fixture
def read(tmp_path):
    def statistics(text, saved_as="utf-8", **keys):
        (tmp_path / "table.csv").write_text(text.replace("|", "\n"), encoding=saved_as)
        return Read(tmp_path / "table.csv", **BARE | keys)

    return statistics


@pytest.mark.parametrize(
    ("text", "keys", "hectares"),
    [
        ("year,Unit,PowerCode,area|2020,Hectares,Thousands,1.5", {}, 1500),
        ("year,UOM,SCALAR_FACTOR,SCALAR_ID,area|2020,Hectares,thousands,3,1.5", HA, 1500),
        ("year,UNIT_MEASURE,UNIT_MULT,area|2020,HA,3,1.5", {"unit": "kha"}, 1500),
        ("year,region,UNIT_MULT,area (km2)|2020,A,3,1.5|2020,B,0,2", {}, 150_200),
        ("year,unit,area|2020,THS_HA,1.5", {}, 1500),
        ("year,units,area|2020,000 ha,1.5", {}, 1500),
        ("region,medida,2020|A,km2,1.5|B,hectáreas,7", {}, 157),
        ("year,unit,area (ha)|2020,Lassen,5", {}, 5),
        ("Площадь, тыс. га|region;2020|A;1,5", {"zone_column": "region"}, 1500),  # noqa: RUF001
        ("year;Área (mil ha)|2020;1,5", {"area_column": "Área (mil ha)", "unit": "kha"}, 1500),
        ('region,2020|A,"1,200"|B,400', HA, 1600),
        ("region,2020|A,1.250|B,4000", HA, 4001.25),
        ("region,2020|A,1.250|B,0.500|C,40", HA, 41.75),
        ("year,area|202021,5", {"season_year": "start", **HA}, 5),
        ("year,name,area|2020,All Saints,5|2020,Creek,70", ADD, 75),
    ],
)
def test_what_is_read_without_a_word(read, text, keys, hectares):
    table = read(text, **keys)
    assert (table.by("year"), table.notes) == (approx({2020: hectares}), "")


@pytest.mark.parametrize(
    ("text", "keys", "expected"),
    [
        ("Indicator,2019,2020|Number of fires,250,310|Area burned (km2),12,18", {}, {2019: 1200, 2020: 1800}),
        ("year,unit,area|2020,ha,5|2020,Number,70", {}, {2020: 5}),
        ("year,unit,UNIT_MULT,area|2020,THS_HA,3,5", {}, {2020: 5000}),
        (NESTED, HA, {2019: 1000, 2020: 560}),
        (NESTED + "|Isle,7,9|E,7,9|Total,1007,569", HA, {2019: 1007, 2020: 569}),
        ("region,2020|A,1204|B,2310|North,3514|C,877|D,4102|South,4980", HA, {2020: 8493}),
        ("region,2019,2020|A,305,400|Rossiya,605,751|B,200,200|C,100,151", HA, {2019: 605, 2020: 751}),
        ("region,2020|A,5|B,7|All India,12", HA, {2020: 12}),
        ("cause,2019,2020|Petir,101,52|Manusia,230,75|Keseluruhan,331,127", ADD, {2019: 331, 2020: 127}),
    ],
)
def test_the_line_that_a_refusal_advises_gives_the_right_value(read, text, keys, expected):
    with pytest.raises(InputError) as refusal:
        read(text, **keys)
    advised = tomllib.loads(re.search(r"[Aa]dd (.*?) under", str(refusal.value))[1])
    assert read(text, **keys | advised).by("year") == approx(expected)


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("year,Burned area (mil ha)|2020,5", {"area_column": "Burned area (mil ha)"}, "does not state its unit"),
        ("year,unit,area|2019,ha,5|2020,km2,7", HA, "Remove that setting"),
        ("year,unit,area|2018,,1|2019,ha,5|2020,km2,7", {}, "unit is empty"),
        ("year,UNIT_MULT,area|2020,2,5", HA, "not a known multiplier"),
        ("region,2020|N,30|S,70|A,10|C,25|B,20|D,45|Total,100", HA, "twice its totals"),
        ('region,2020|A,"1,200"|B,4', HA, "two ways"),
    ],
)
def test_refusals(read, text, keys, message):
    with pytest.raises(InputError, match=message):
        read(text, **keys)


def test_sums_may_be_declared_chance(read):
    assert read(NESTED, subtotals="none", **HA).by("year") == {2019: 2000, 2020: 1120}


@pytest.mark.parametrize(
    "text",
    [
        "cause,2020|Lightning,100|Human,200|All causes,300",
        "quarter,2020|Q1,100|Q2,200|Year,300",
        "cause,size,2020|a,s,10|a,l,90|a,All,100|b,s,200|b,All,200|Total,s,210|Total,l,90|Total,All,300",
        "cause,size,2020|a,All,100|b,All,200|All,s,210|All,l,90|All,All,300",
    ],
)
def test_a_register_leaves_out_its_totals(read, text):
    table = read(text, **ADD)
    assert (table.by("year"), "of totals" in table.notes) == ({2020: 300}, True)


@pytest.mark.parametrize(("regions", "years", "spread"), [(12, 1, 6), (60, 2, 3), (200, 3, 1)])
def test_chance_does_not_refuse_a_clean_table(read, regions, years, spread):
    draw = random.Random(regions)
    for _ in range(10):
        rows = [[f"R{n}", *(int(draw.lognormvariate(spread, 1.5)) for _ in range(years))] for n in range(regions)]
        text = "|".join(",".join(map(str, row)) for row in [["region", *range(2020, 2020 + years)], *rows])
        assert sum(read(text, **HA).by("year").values()) == sum(sum(row[1:]) for row in rows)


def test_points_that_may_part_thousands(read):
    text = "region,2019,2020|A,1.250,980|B,310,75"
    assert 'such as 1.250 it could be a thousands separator: add decimal = ","' in read(text, **HA).notes
    followed = read(text, decimal=",", **HA)
    assert (followed.by("year"), followed.notes) == ({2019: 1560, 2020: 1055}, "")


@pytest.mark.parametrize("top", ["region,area|Year 2019", "2019|region,area"])
def test_headings_date_the_rows_under_them(read, top):
    table = read(top + "|A,1|B,20|Año 2020|A,300|Revised in 2021|B,4000", **HA)
    assert table.by("year") == {2019: 21, 2020: 4300}


@pytest.mark.parametrize(("name", "page"), [("Muğla İzmir", "cp1254"), ("Suðurland", "cp1252")])
def test_turkish_is_told_from_icelandic(read, name, page):
    assert read(f"region,2020|{name},5", page, **HA).by("zone") == {name: 5}


def test_columns_by_type_of_fire(read):
    text = "year,a,b|2020,1,2"
    alone = read(text, area_column={"wildfire": "a", "prescribed": "b"}, category="forest", **HA)
    assert alone.by("category", "stratum", "fire_type") == {
        ("forest", None, "wildfire"): 1,
        ("forest", None, "prescribed"): 2,
    }
    both = read(text, area_column={"forest/wildfire": "a", "savanna/prescribed": "b"}, **HA)
    assert both.by("category", "fire_type") == {("forest", "wildfire"): 1, ("savanna", "prescribed"): 2}
    with pytest.raises(InputError, match="type of fire twice"):
        parse_dataset({"files": "x.csv", "area_column": {"wildfire": "a"}, "prescribed": True, **BARE}, "datasets.x")
