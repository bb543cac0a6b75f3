"""The attributes of perimeters and zones. Each shape is a square of 100 ha."""

import geopandas
import pytest
import shapely
from pytest import approx

from fireledger.core.errors import InputError
from fireledger.ingest.settings.zones import ZoneSet
from tests.ingest.tables import Read
from tests.work import EQUAL_AREA


def squares(path, number=1, **columns):
    number = max([number, *map(len, columns.values())])
    shapes = [shapely.box(2000 * n, 0, 2000 * n + 1000, 1000) for n in range(number)]
    geopandas.GeoDataFrame(columns, geometry=shapes, crs=EQUAL_AREA).to_file(path)
    return path


def perimeters(path, **keys):
    return Read(path, kind="burned_area", encoding="perimeters", **keys)


@pytest.mark.parametrize(
    ("name", "columns", "keys", "periods"),
    [
        ("fires", {"day": [60, 366, 0]}, {"year": 2020}, [(2020, 2), (2020, 12), (2020, None)]),
        ("fires", {"day": [2019060, 2020060]}, {}, [(2019, 3), (2020, 2)]),
        ("fires", {"day": [60, 60], "yr": [2019, 2020]}, {}, [(2019, 3), (2020, 2)]),
        ("fires", {"day": [2020.01, 2020.10]}, {}, [(2020, 1), (2020, 10)]),
        ("fires", {"day": ["2020.1", "2020.10", "2020-10"]}, {}, [(2020, 1), (2020, 10), (2020, 10)]),
        ("fires", {"day": ["1970-01-01"]}, {"year": 2020}, [(2020, None)]),
        ("fires_2011", {"day": [267]}, {}, [(2011, 9)]),
        ("fs2019", {"mo": [6, 0]}, {}, [(2019, 6), (2019, None)]),
        ("fires_2019-07", {}, {}, [(2019, 7)]),
        ("release_2024", {"day": ["2020-08-03", "9999-12-31"]}, {}, [(2020, 8)]),
        ("fires", {"day": ["2020/08/00", "2019/00/00", "2018"]}, {}, [(2020, 8), (2019, None), (2018, None)]),
        ("fires", {"day": ["0000/00/00", "9999/12/31", "1900-01-01", "1970-01-01", "-9999"], "yr": [2020] * 5}, {},
         [(2020, None)] * 5),
        ("fires", {"day": ["2019-11-15", "2020-02-10"], "yr": [2020, 2020]}, {}, [(2019, 11), (2020, 2)]),
        ("fires", {"day": ["2019-11-15", "2020-02-10"], "yr": ["2019-20"] * 2}, {"season_year": "start"},
         [(2019, 11), (2019, None)]),
    ],
)  # fmt: skip
def test_dates(tmp_path, name, columns, keys, periods):
    named = {"day": "date_column", "yr": "year_column", "mo": "month_column"}
    read = perimeters(squares(tmp_path / f"{name}.shp", **columns), **keys, **{named[each]: each for each in columns})
    assert [(row.year, row.month) for row in read.rows] == periods


@pytest.mark.parametrize(
    ("day", "message"), [(247, "year = 2020"), (2019366, "not a date"), ("2020-02-31", "not a date")]
)
def test_a_day_that_has_no_year_or_does_not_exist(tmp_path, day, message):
    with pytest.raises(InputError, match=message):
        perimeters(squares(tmp_path / "fires.shp", day=[day]), date_column="day")


def test_dates_in_doubt(tmp_path):
    read = perimeters(squares(tmp_path / "epoch.shp", day=["1970-01-01", "2020-08-01"]), date_column="day")
    assert (
        "1 fire dated 1970-01-01 in the year 1970, but that date often means that the date is missing (100 ha)"
        in read.notes
    )
    with pytest.raises(InputError, match=r'lost a zero.*\n.*"2020-10-01"'):
        perimeters(squares(tmp_path / "number.shp", day=[2020.10]), date_column="day")


@pytest.mark.parametrize(
    ("ids", "later", "west", "is_noted"),
    [
        ("AA", "2020-09", 0, True),
        ("AB", "2020-09", 0, False),
        ("AA", "2021-08", 0, False),
        ("AA", "2020-09", 800, False),
    ],
)
def test_outlines_that_may_be_of_one_growing_fire(tmp_path, ids, later, west, is_noted):
    shapes = [shapely.box(0, 0, 1000, 1000), shapely.box(west, 0, 3000, 1000)]
    columns = {"FIRE_ID": list(ids), "cause": ["arson"] * 2, "day": ["2020-08", later]}
    geopandas.GeoDataFrame(columns, geometry=shapes, crs=EQUAL_AREA).to_file(path := tmp_path / "fires.shp")
    assert ('add fire_id_column = "FIRE_ID"' in perimeters(path, date_column="day").notes) == is_noted
    assert perimeters(path, date_column="day", fire_id_column="FIRE_ID").notes == ""


def test_the_fires_that_where_drops_are_named(tmp_path):
    read = perimeters(squares(tmp_path / "fires.shp", cause=["A", "B", "B"]), year=2020, where={"cause": "A"})
    assert read.notes == (
        'left out 2 fires not selected by the setting "where" (200 ha): cause "B". '
        "If that is right, no action is needed"
    )


def zones(path, **keys):
    return Read(path, ZoneSet.parse({"file": path.name, **keys}, "zones.test"))


def test_an_outline_needs_no_names(tmp_path):
    islands = squares(tmp_path / "outline.gpkg", 2)
    assert zones(islands, country="ZMB").by("name", "country", of="area_ha") == approx({("Zambia", "ZMB"): 200}, 1e-4)
    assert [row.name for row in zones(islands).rows] == ["outline"]
    with pytest.raises(InputError, match="name_column"):
        zones(squares(tmp_path / "provinces.shp", PROV=["West", "East"]), country="ZMB")


def test_numbers_of_gaul_are_not_those_of_iso(tmp_path):
    path = squares(tmp_path / "zones.shp", name=["A"], ADM0_CODE=[270], ADM0_NAME=["Zambia"], code=[270], ISO_N3=[894])
    with pytest.raises(InputError, match="GAUL"):
        zones(path, country_column="ADM0_CODE")
    for column in ("ADM0_NAME", "ISO_N3"):
        read = zones(path, country_column=column)
        assert (read.rows[0].country, read.notes) == ("ZMB", "")
    assert "270 for Gambia" in zones(path, country_column="code").notes


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_geojson_in_another_encoding_is_refused_for_that(tmp_path, encoding):
    path = squares(tmp_path / "zones.geojson", name=["Équateur"])
    path.write_bytes(path.read_text("utf-8").encode(encoding))
    with pytest.raises(InputError, match="not UTF-8"):
        zones(path)
