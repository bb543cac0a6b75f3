"""Files of several days, hours or unnamed months, and other forms of real products. All are synthetic."""

import geopandas
import netCDF4
import numpy as np
import pytest
import shapely
from pytest import approx

from fireledger.core.errors import InputError
from fireledger.core.periods import Period
from fireledger.ingest.dates.files import period_in_name
from tests.ingest.reading import AREA, DATES, MASK, Files
from tests.ingest.tables import Read
from tests.ingest.test_grids import netcdf
from tests.work import EQUAL_AREA


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


def stack(*rows):
    return [[row] for row in rows]


@pytest.mark.parametrize(
    "names",
    [
        ["0_2020_09_04", "1_2020_09_05", "2_2020_10_01"],
        ["2020090410", "2020090411", "2020100100"],
        ["2020-09-04T10", "2020-09-04T11", "2020-10-01T00"],
    ],
)
def test_a_pixel_that_burns_on_two_days_of_a_month_counts_once(work, names):
    work.simple().raster("days.tif", stack([1, 0], [1, 1], [0, 1]), "uint8", band_names=names)
    work.datasets["burned"] = MASK | {"files": "days.tif"}
    work.update()
    assert work.area_by("month") == approx({9: 200, 10: 100})


def test_burn_dates_date_their_unnamed_bands(files):
    files.raster("burn_2020.tif", stack([190, 0], [0, 0], [250, 251]))
    assert files.burned(DATES) == {"2020-07": 100, "2020-09": 200}
    assert [period for period, _ in files.layers(DATES)] == ["2020-07", "2020-08", "2020-09"]


@pytest.mark.parametrize("bands", [([190, 0], [3, 1]), ([190, 0], [191, 0]), ([190, 250], [0, 300])])
def test_bands_that_their_values_do_not_put_in_line(files, bands):
    files.raster("burn_2020.tif", stack(*bands))
    assert "with the same date, or with no date" in files.refusal(DATES)


@pytest.mark.parametrize(
    ("name", "year"), [("U2018_CLC2018_V2020_20u1.tif", 2018), ("U2006_CLC2000_V2020_20u1.tif", 2000)]
)
def test_corine_s_own_name(name, year):
    assert period_in_name(name) == Period(year)


@pytest.mark.parametrize(
    ("stamps", "bounds", "expected"),
    [
        ([1, 2], [[0, 1], [1, 2]], {"2020-01": 40, "2020-02": 40}),
        ([12, 24], [[0, 12], [12, 24]], {"2020": 40, "2021": 40}),
    ],
)
def test_months_since_follow_their_bounds(files, stamps, bounds, expected):
    burned = ("time lat lon", np.full((2, 2, 2), 10, "f4"), {"units": "ha"})
    netcdf(files.folder / "burned.nc", {"burned": burned}, time=(stamps, "months since 2020-01-01", bounds))
    assert files.burned(AREA) == approx(expected)


def test_what_was_never_written_of_an_unsigned_variable_is_missing(files):
    values = np.array([[40_000, 32_769], [0, 0]], "u2").view("i2")
    assert values[0, 1] == netCDF4.default_fillvals["i2"]
    netcdf(files.folder / "burned_2020.nc", {"burned": ("lat lon", values, {"units": "ha", "_Unsigned": "true"})})
    assert files.burned(AREA) == approx({"2020": 40_000})


def shapefile(path, **columns):
    geopandas.GeoDataFrame(columns, geometry=[shapely.box(0, 0, 1000, 1000)], crs=EQUAL_AREA).to_file(path)
    return path


def test_a_shapefile_without_its_table(tmp_path):
    path, keys = (
        shapefile(tmp_path / "fires_2020.shp", day=["2020-08-03"]),
        {"kind": "burned_area", "encoding": "perimeters"},
    )
    path.with_suffix(".dbf").unlink()
    with pytest.raises(InputError, match=r"needs the file fires_2020\.dbf"):
        Read(path, date_column="day", **keys)
    assert Read(path, **keys).by("year") == approx({2020: 100})


def test_a_date_that_lost_its_first_zero(tmp_path):
    path, keys = (
        shapefile(tmp_path / "fires.shp", day=[2012017]),
        {"kind": "burned_area", "encoding": "perimeters", "date_column": "day"},
    )
    with pytest.raises(InputError, match="date_order"):
        Read(path, **keys)
    assert list(Read(path, date_order="month first", **keys).by_period()) == ["2017-02"]
