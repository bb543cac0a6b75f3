"""Fill values, totals and repeats are not counted as fire, and each fire keeps its month."""

import json

import geopandas
import numpy as np
import pytest
import rasterio
import shapely
from pytest import approx

from fireledger.core.burn_maps import merged_years, refuse_years_with_their_months
from fireledger.core.errors import InputError
from tests.ingest.reading import AREA, FRACTION, MASK

HECTARES = AREA | {"unit": "ha"}
PERIMETERS = {"kind": "burned_area", "encoding": "perimeters", "date_column": "date"}
FUEL = {"kind": "quantity", "unit": "g/m2"}
FILLS = [("uint16", 65535), ("int16", 32767), ("uint8", 255), ("float32", 9999), ("float32", 65535)]


def stack(files, name, bands, **options):
    """A file with a row of values for each named band."""
    path = files.raster(name, [[row] for row in bands.values()], **options)
    with rasterio.open(path, "r+") as file:
        file.descriptions = tuple(bands)


@pytest.mark.parametrize(("dtype", "fill"), FILLS)
def test_an_undeclared_fill_is_no_fire(files, dtype, fill):
    files.raster("2020.tif", [50, fill, fill, fill], dtype, pixel=30_000)
    assert files.burned(files.advice(HECTARES, "nodata")) == {"2020": 50}
    assert files.burned(HECTARES, nodata=[]) == {"2020": 50 + 3 * fill}


@pytest.mark.parametrize(("dtype", "fill"), [*FILLS, ("int16", -9999)])
def test_an_undeclared_fill_is_no_quantity(files, dtype, fill):
    files.raster("2020.tif", [50, fill, fill, fill], dtype)
    assert files.layers(FUEL)[0][1].fill == (fill,)
    assert f"nodata = {fill}" in files.notes
    assert (files.layers(FUEL, nodata=fill)[0][1].fill, files.notes) == ((fill,), "")
    assert files.layers(FUEL, nodata=[])[0][1].fill == ()


@pytest.mark.parametrize("tag", ["_FillValue", "missing_value", "NODATA"])
def test_a_tag_declares_a_fill(files, tag):
    files.raster("2020.tif", [50, 77], tags={tag: "77"})
    assert (files.burned(HECTARES), files.notes) == ({"2020": 50}, "")


def test_high_values_that_are_measured(files):
    files.raster("2020.tif", [255, 255, 255, 0], "uint8")
    assert files.burned(FRACTION, scale=1 / 255) == approx({"2020": 300})
    files.raster("2020.tif", [255, 255, 255, 250], "uint8")
    assert (files.burned(AREA, unit="m2"), files.notes) == (approx({"2020": 0.1015}), "")


@pytest.mark.parametrize("last", ["2020-08-31T19:00:00-07:00", "2020-08-31T19:00:00", "2020-08-31T23:00:00Z"])
@pytest.mark.parametrize("suffix", ["geojson", "gpkg"])
def test_a_fire_keeps_its_local_date(files, suffix, last):
    square = shapely.geometry.mapping(shapely.box(0, 0, 1, 1))
    times = ["2020-12-31T23:30:00-08:00", "2020-10-01T00:30:00+11:00", last]
    features = [{"type": "Feature", "properties": {"date": time}, "geometry": square} for time in times]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    if suffix == "gpkg":
        geopandas.read_file(text, mixed_offsets_as_utc=False).to_file(files.folder / "fires.gpkg")
    else:
        (files.folder / "fires.geojson").write_text(text)
    assert set(files.burned(PERIMETERS)) == {"2020-08", "2020-10", "2020-12"}


@pytest.mark.parametrize(
    ("path", "keys", "period"),
    [
        ("burned_2020_m2", AREA, "2020"),
        ("BURNED_2020_M2", AREA, "2020"),
        ("2020/m2/burned", AREA, "2020"),
        ("burned_2020_08_m2", AREA, "2020-08"),
        ("burned_2020_10_km2", AREA | {"scale": 0.5}, "2020-10"),
        ("burned_2020_m2", MASK, "2020-02"),
        *((f"burned_2020_{size}", MASK, "2020") for size in ("10_m", "1_km", "1.0deg", "2.5km", "05_deg", "5_arcmin")),
        *((f"2020/{month}/b", MASK, "2020-08") for month in ("08_August", "08-Aug", "8 agosto", "Aug_08", "month=8")),
        ("2020/03_August/b", MASK, "2020"),
    ],
)
def test_months_on_a_path(files, path, keys, period):
    files.raster(f"{path}.tif", [1])
    assert list(files.burned(keys)) == [period]


@pytest.mark.parametrize(("path", "pattern"), [("2020/{}/b", "{year}/{month}/*"), ("2020/b_0{}", "{year}/*_{month}")])
def test_maps_that_would_merge_into_a_year(files, path, pattern):
    files.raster(f"{path.format(8)}.tif", [1, 0])
    for values, corner, is_told in [([1, 0], (0, 0), False), ([1, 1], (2000, 0), False), ([1, 1], (0, 0), True)]:
        files.raster(f"{path.format(9)}.tif", values, corner=corner)
        files.read(MASK)
        assert (f'"{pattern}"' in "".join(merged_years(files.maps))) == is_told
    assert files.burned(MASK, date_pattern=pattern) == {"2020-08": 100, "2020-09": 200}


def test_a_year_beside_its_months(files):
    months = {f"2020-{month:02}": [5] for month in range(1, 13)}
    stack(files, "burned.tif", months | {"2020 total": [60]})
    assert files.burned(HECTARES) == dict.fromkeys(months, 5)
    assert "2020 total" in files.notes
    stack(files, "burned.tif", {"2020-08": [5], "2020 total": [60]})
    assert files.burned(files.advice(HECTARES, "layer")) == {"2020": 60}
    files.raster("burned.tif", [5]).rename(files.folder / "2020.tif")
    files.raster("2020-08.tif", [5])
    files.read(HECTARES)
    with pytest.raises(InputError, match="twice"):
        refuse_years_with_their_months(files.maps)


def test_running_totals_of_areas(files):
    bands = {"2020-10": [1, 2], "2020-11": [3, np.nan], "2020-12": [6, 4], "2021-01": [1, 0], "2021-02": [1, 7]}
    stack(files, "cumulative.tif", bands, dtype="float32")
    added = files.burned(files.advice(HECTARES, "cumulative = true"))
    assert added == dict(zip(bands, [3, 2, 5, 1, 7], strict=True))
    assert (sum(files.burned(HECTARES, cumulative=False).values()), files.notes) == (25, "")
    stack(files, "cumulative.tif", {"2020-10": [1, 2], "2020-11": [9, 1]})
    assert files.burned(HECTARES) == {"2020-10": 3, "2020-11": 10}
    assert "decrease in 2020-11" in files.refusal(HECTARES, cumulative=True)


def test_sums_of_single_months_that_are_blank_elsewhere(files):
    stack(files, "cumulative.tif", {"2020-08": [1, 2, 0], "2020-09": [5, 0, 3]}, nodata=0)
    assert files.burned(HECTARES) == {"2020-08": 3, "2020-09": 8}


def test_running_totals_of_masks(files):
    stack(files, "burned_to_date.tif", {"2020-08": [1, 0, 0], "2020-09": [1, 1, 1]})
    assert files.burned(files.advice(MASK, "cumulative = true")) == {"2020-08": 100, "2020-09": 200}


@pytest.mark.parametrize(
    ("day", "west", "fire", "is_refused"),
    [("09-02", 0, "a", True), ("08-31", 0, "a", False), ("09-02", 0.5, "a", False), ("09-02", 0, "b", False)],
)
def test_outlines_that_grow_from_file_to_file(files, day, west, fire, is_refused):
    for when, name, box in [("08-30", "a", (0, 0, 1, 1)), (day, fire, (west, 0, 2, 1))]:
        table = {"id": [1], "incident": [name], "date": [f"2020-{when}"]}
        frame = geopandas.GeoDataFrame(table, geometry=[shapely.box(*box)], crs=4326)
        frame.to_file(files.folder / f"fires_2020-{when}.geojson")
    keys = files.advice(PERIMETERS, 'fire_id_column = "incident"') if is_refused else PERIMETERS
    assert len(files.read(keys)) == 2
