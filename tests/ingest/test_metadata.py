"""What a raster's metadata says is heard, however it is spelled, and advice can be copied as it is printed."""

import geopandas
import numpy as np
import pytest
import shapely
from pytest import approx

from tests.ingest.reading import AREA, DATES, FRACTION, MASK
from tests.ingest.test_grids import KM2, netcdf


@pytest.mark.parametrize(
    ("name", "tags", "keys", "hectares"),
    [
        ("2020", {"UNITS": "percent"}, FRACTION, 0.5),
        ("2020", {"Unit": "per mille"}, FRACTION, 0.05),
        ("2020", {"Units": "ha", "SCALE_FACTOR": "0.01"}, AREA, 0.005),
        ("2020", {"Units": "ha", "Scale": "0.01", "Offset": "2"}, AREA, 2.005),
        ("2020", {"Units": "ha", "scale": "1000"}, AREA, 0.5),  # the size of its pixels
        ("2020", {"units": "1e3 m2"}, AREA, 0.05),
        ("porcentaje_quemado_2020", {}, FRACTION, 0.5),
        ("burned_permille_2020", {}, FRACTION, 0.05),
    ],
)
def test_units_and_scales(files, name, tags, keys, hectares):
    files.raster(f"{name}.tif", [0.5], "float32", tags=tags)
    assert (files.burned(keys), files.notes) == (approx({"2020": hectares}), "")


def test_attributes_of_netcdf_and_a_scale_in_doubt(files):
    netcdf(files.folder / "2020.nc", {"ba": ("lat lon", KM2, {"Units": "km2", "Scale": 100})})
    assert files.burned(AREA) == approx({"2020": 700})
    assert 'did not apply its attribute "scale" (100)' in files.notes
    assert (files.burned(AREA, scale=0.01), files.notes) == (approx({"2020": 7}), "")


@pytest.mark.parametrize(
    ("options", "hectares"),
    [({"nodata": 1}, 100), ({"tags": {"flag_values": "0 1", "flag_meanings": "burned unburned"}}, 200)],
)
def test_a_mask_whose_metadata_says_that_1_is_no_burn(files, options, hectares):
    files.raster("2020.tif", [1, 0, 0], "uint8", **options)
    assert files.burned(files.advice(MASK, "burned_values", "unburned_values")) == {"2020": hectares}
    assert ("which overrides its metadata" in files.notes) == ("nodata" in options)


def test_a_nodata_that_is_a_day(files):
    files.raster("2020-09.tif", [255, 256], nodata=255)
    assert files.burned(DATES) == {"2020-09": 100}
    assert "also a day of 2020-09" in files.notes
    assert (files.burned(DATES, nodata=255), files.notes) == ({"2020-09": 100}, "")


def test_days_that_are_not_of_the_year(files):
    files.raster("2020.tif", [200], unit="days since 2019-12-31")
    assert files.burned(DATES) == {"2020-07": 100}
    files.raster("2020.tif", [200], unit="days since 2019-07-01")
    assert "not days of the year 2020" in files.refusal(DATES)
    files.raster("2020.tif", [20200815], "int32")
    assert "20200815.\nIf the values are full dates that include the year" in files.refusal(DATES)


@pytest.mark.parametrize(("dtype", "fill"), [("float32", np.finfo("float32").min), ("int32", -2147483647)])
@pytest.mark.parametrize("keys", [DATES, AREA | {"unit": "ha"}, {"product": "mcd12q1"}])
def test_an_advised_nodata_has_all_its_digits(files, dtype, fill, keys):
    files.raster("2020-01.tif", [9, fill], dtype)
    assert files.read(files.advice(keys, "nodata"))[0].found.layers[0][2].fill[0] == fill


def test_a_running_total_is_told(files):
    attributes = {"units": "ha", "long_name": "cumulative burned area"}
    netcdf(files.folder / "2020-08.nc", {"ba": ("lat lon", KM2, attributes)})
    files.read(AREA)
    assert 'describes itself as "cumulative"' in files.notes


@pytest.mark.parametrize(("name", "days"), [("fires_20200902", ["09-02"]), ("fires", ["08-30", "09-02"])])
def test_outlines_that_may_grow_are_told(files, name, days):
    table = {"id": range(len(days)), "NomeIncendio": "a", "date": [f"2020-{day}" for day in days]}
    frame = geopandas.GeoDataFrame(table, geometry=[shapely.box(0, 0, 1, 1)] * len(days), crs=4326)
    frame.to_file(files.folder / f"{name}.geojson")
    keys = {"kind": "burned_area", "encoding": "perimeters", "date_column": "date"}
    files.read(keys)
    assert 'add fire_id_column = "NomeIncendio"' in files.notes
    files.read(keys, fire_id_column="NomeIncendio")
    assert not files.notes
