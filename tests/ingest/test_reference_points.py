"""Reading reference samples. All points are synthetic."""

import geopandas
import openpyxl
import pytest
import shapely

from tests.ingest.reading import Files
from tests.work import EQUAL_AREA

SAMPLE = {"kind": "reference_sample"}
HEADER = "longitude,latitude,year,burned"


def points(files, **keys):
    return [tuple(row)[1:] for each in files.read(SAMPLE, **keys) for row in each.found.rows["reference_point"]]


def test_every_format_gives_the_same_points(tmp_path):
    files, rows = Files(tmp_path), [[20, -15, 2020, 1], [20.5, -15.25, 2020, 0], [21, -15, 2021, None]]
    (tmp_path / "a.csv").write_text(
        "Longitude;Latitude;Year;Burned\n20;-15;2020;yes\n20,5;-15,25;2020;0\n21;-15;2021;\n"
    )
    book = openpyxl.Workbook()
    for row in (HEADER.split(","), *rows):
        book.active.append(row)
    book.save(tmp_path / "b.xlsx")
    table = {"year": [row[2] for row in rows], "burned": [row[3] for row in rows]}
    shapes = [shapely.Point(row[:2]) for row in rows]
    geopandas.GeoDataFrame(table, geometry=shapes, crs=4326).to_crs(32734).to_file(tmp_path / "c.gpkg")
    expected = [pytest.approx((year, x, y, None if on is None else bool(on), None, None)) for x, y, year, on in rows]
    assert points(files) == expected * 3
    assert files.notes.splitlines() == ["1 of its 3 points have no label. A point is used only when it has one"] * 3


def test_own_columns_coordinates_and_strata(tmp_path):
    (tmp_path / "a.csv").write_text("x,y,ref,zone,size\n0,0,Burned,north,1500.5\n")
    keys = {"longitude_column": "x", "latitude_column": "y", "burned_column": "ref", "year": 2019, "crs": EQUAL_AREA}
    found = points(Files(tmp_path), **keys, stratum_column="zone", stratum_ha_column="size")
    assert found == [pytest.approx((2019, 20, -15, True, "north", 1500.5))]


@pytest.mark.parametrize(
    ("text", "keys", "cause"),
    [
        (f"{HEADER}\n20,-15,2020,2", {}, 'line 2: burned "2" is not a label'),
        (f"{HEADER}\n20,-15,2020,0.5", {}, "is not a label"),
        (f"{HEADER}\n20,-15,2020,1\n20,,2020,1", {}, "line 3 has no latitude"),
        (f"{HEADER}\n20,-15,2020,1\n21,-15,,1", {}, "line 3 has no year"),
        (f"{HEADER}\n-25,135,2020,1", {}, "not swapped"),
        (f"{HEADER}\n20,-15,2020,1", {"year": 2021}, "has the year 2020, but the project file says 2021"),
        ("longitude,latitude,burned\n20,-15,1", {}, "Add year = 2020"),
        ("longitude,latitude,year\n20,-15,2020", {}, 'no column "burned"'),
        (f"{HEADER},stratum\n20,-15,2020,1,north", {}, 'no column "stratum_ha"'),
        (f"{HEADER},stratum,stratum_ha\n20,-15,2020,1,north,0", {}, "not above zero"),
    ],
)
def test_refusals(tmp_path, text, keys, cause):
    (tmp_path / "a.csv").write_text(text)
    assert cause in Files(tmp_path).refusal(SAMPLE, **keys)


def test_polygons_are_refused(tmp_path):
    table = {"year": [2020], "burned": [1]}
    geopandas.GeoDataFrame(table, geometry=[shapely.box(20, -15, 21, -14)], crs=4326).to_file(tmp_path / "a.gpkg")
    assert "feature 1 is not a point" in Files(tmp_path).refusal(SAMPLE)
