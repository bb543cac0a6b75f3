"""Statistics without outlines, and the columns that need no key. All tables are synthetic."""

import pytest

from fireledger.core.errors import InputError
from fireledger.ingest.settings import parse_dataset
from tests.ingest.tables import Read

BARE = {"kind": "burned_area", "encoding": "statistics", "unit": "ha"}
BY_ZONE = {"zones": "z", "zone_column": "zone"}


@pytest.fixture
def read(tmp_path):
    def statistics(text, name="table.csv", **keys):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return Read(tmp_path / name, **BARE | keys)

    return statistics


@pytest.mark.parametrize(
    ("text", "keys", "expected"),
    [
        ("year,area\n2020,5\n", {}, {"2020": 5}),
        ("Ministry,page 1\nYear,2020\nYEAR,Month,Area (km2)\n2020,May,5\n", {"unit": None}, {"2020-05": 500}),
        ("Year*;burned_area_km2;fires\n2020;1,5;9\n", {"unit": None}, {"2020": 150}),
        ("```\nyear,Area\uff08km²\uff09\n2020,5\n```\n", {"unit": None}, {"2020": 500}),
        ("Año,Superficie\n2020,5\n", {"aliases": {"Año": "year", "Superficie": "area"}}, {"2020": 5}),
        ("date,area\n2019-07-03,5\n", {"name": "export_2024.csv"}, {"2019-07": 5}),
        ("year,area\n2019,5\n", {"name": "export_2024.csv"}, {"2019": 5}),
        ("year,area\n2019,5\n,7\n", {"year": 2020}, {"2019": 5, "2020": 7}),
        ("day,year,area\n2019-12-03,2020,5\n", {"date_column": "day"}, {"2019-12": 5}),
        ("region,area,2019,2020\nWest,9000,1,2\n", {}, {"2019": 1, "2020": 2}),
        ("region,Fires,,Area (ha),\n,2019,2020,2019,2020\nWest,7,7,1,2\n", {}, {"2019": 1, "2020": 2}),
        ("Area,year,ha\nWest,2020,5\n", {"zone_column": "Area", "area_column": "ha"}, {"2020": 5}),
        ("zone,year,month,area\nWest,2020,3,5\n", BY_ZONE, {"2020-03": 5}),
    ],
)
def test_headers_that_need_no_key(read, text, keys, expected):
    assert read(text, **keys).by_period() == expected


def test_all_that_a_row_can_say(read):
    table = read(
        "country,region,year,category,stratum,fire_type,Managed?,converted,area\n"
        "Chile,North¹,2020,Forests,Pino*,Controlled,sí,Forest land remaining forest land,1\n"
        "Chile,North,2020,,Miombo,Wildfire,Unmanaged,Land converted to cropland,2\n"
        "Chile,North,2020,savanna,,,0,not converted,4\n",
        aliases={"Pino": "pine"},
    )
    assert table.by("country", "zone") == {("Chile", "North"): 7}
    assert table.by("category", "stratum", "fire_type", "managed", "converted") == {
        ("forest", "pine", "prescribed", True, False): 1,
        (None, "Miombo", "wildfire", False, True): 2,
        ("savanna", None, "unspecified", False, False): 4,
    }
    assert table.notes == ""


def test_a_yes_under_the_header_unmanaged_is_a_no(read):
    table = read("year,Unmanaged,area\n2020,yes,1\n2020,managed,2\n", managed_column="Unmanaged")
    assert table.by("managed") == {False: 1, True: 2}


@pytest.mark.parametrize(
    ("columns", "keys", "expected"),
    [
        ({"pine": "a", "savanna": "b"}, {}, {(None, "pine"): 1, ("savanna", "savanna"): 2}),
        ({"pine": "a", "oak": "b"}, {"category": "forest"}, {("forest", "pine"): 1, ("forest", "oak"): 2}),
        ({"forest": ["a", "b"]}, {"stratum": "pine"}, {("forest", "pine"): 3}),
        ({"forest": "a", "savanna": "b"}, BY_ZONE, {("forest", None): 1, ("savanna", None): 2}),
    ],
)
def test_columns_by_stratum(read, columns, keys, expected):
    assert read("zone,year,a,b\nWest,2020,1,2\n", area_column=columns, **keys).by("category", "stratum") == expected


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("year,stratum,Harvest (kt)\n2020,rice,2\n2021,rice,NE\n", "Harvest (kt)"),
        ("Production (thousand tonnes)\nyear,Paddy\n2020,2\n2021,\n", {"rice": "Paddy"}),
        ("stratum,unit,2020,2021\nrice,kt,2,\n", "{year}"),
    ],
)
def test_production_is_a_mass(read, text, columns):
    rows = read(text, production_column=columns, unit=None).rows
    assert [(row.year, row.stratum, row.burned_ha, row.production_t, row.notation_key) for row in rows] == [
        (2020, "rice", 0, 2000, None),
        (2021, "rice", None, None, "NE"),
    ]


def test_a_table_by_zones_whose_keys_suffice_is_read_by_them_alone(read):
    text = "zone,year,month,fire type,area\nWest,2020,May,controlled,5\n"
    table = read(text, year_column="year", area_column="area", **BY_ZONE)
    assert table.by("month", "fire_type") == {(None, "unspecified"): 5}
    assert 'did not read the column "fire type"' in table.notes


@pytest.mark.parametrize(
    ("text", "keys", "note"),
    [
        ("year,category,area\n2020,savanna,1\n", {"category": "forest"}, 'did not read the column "category"'),
        ("region,2019,2020\nMainland,30,70\nA,10,30\nB,20,40\n", {}, '"Mainland", but it equals the sum'),
        ("stratum,2020\npine,30\nof which planted,20\n", {}, "already included in an earlier row (20 ha)"),
        ("stratum,2020\npine,10\noak,20\nforest,30\n", {}, 'stratum "forest", but it equals the sum'),
        ("stratum,2020\nrice,10\nrye,20\n", {"production_column": "{year}", "unit": "t", "ignore": "rye"}, "(20 t)"),
    ],
)
def test_doubts_are_named(read, text, keys, note):
    assert note in read(text, **keys).notes


@pytest.mark.parametrize(
    ("text", "keys", "message", "followed"),
    [
        (
            "year,fire type,area\n2020,Queimada,1\n2020,1,2\n",
            {},
            '"Queimada" is not a known type of fire (also unknown: "1")',
            {"aliases": {"Queimada": "prescribed", "1": "wildfire"}},
        ),
        (
            "year,managed,area\n2020,maybe,1\n2020,-1,2\n",
            {},
            '"maybe" is not a known value of the column "managed" (also unknown: "-1")',
            {"aliases": {"maybe": "yes", "-1": "no"}},
        ),
        ("year,converted,area\n2020,,3\n", {}, 'has an empty cell in the column "converted"', {"ignore": "converted"}),
        ("year,category,area\n2020,pine,3\n", {}, 'stratum_column = "category"', {"stratum_column": "category"}),
        ("year,stratum,area\n2020,,3\n", {}, "line 2 has no stratum", {"ignore": "stratum"}),
        ("year,Area (ha),Area (acres)\n2020,3,7\n", {}, "several columns of areas", {"area_column": "Area (ha)"}),
        ("region,2020\nCanada,3\nYukon,1\nAlberta,2\n", {}, 'ignore = ["Canada"]', {"ignore": "Canada"}),
        ("region,2020\nA,3\nNacional,4\n", {}, 'ignore = ["Nacional"]', {"ignore": "Nacional"}),
        ("zone,year,stratum,area\nA,2020,pine,3\n", BY_ZONE, "stratum_column", {"stratum_column": "stratum"}),
    ],
)
def test_the_advice_of_a_refusal_gives_the_right_value(read, text, keys, message, followed):
    with pytest.raises(InputError) as refusal:
        read(text, **keys)
    assert message in str(refusal.value)
    assert read(text, **keys | followed).by("year") == {2020: 3}


def test_production_in_hectares_is_refused(read):
    with pytest.raises(InputError, match='"ha" is a unit of area, but a unit of mass is needed'):
        read("year,rice\n2020,1\n", production_column="rice")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"grid": 0.1}, "no zones with outlines"),
        ({"zones": "z", "production_column": "a"}, 'Remove the setting "zones"'),
        ({"dry_matter_column": "b", "fraction": 0.5}, 'has the setting "fraction"'),
        ({"area_column": {"pine": "a"}, "stratum": "oak"}, "the stratum twice"),
    ],
)
def test_keys_that_do_not_fit_together(keys, message):
    with pytest.raises(InputError, match=message):
        parse_dataset({"files": "a.csv", **BARE, **keys}, "datasets.test")
