"""One synthetic map, saved in the ways that people save it, burns the same hectares in the same places."""

import gzip
import json
import zipfile

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from pytest import approx

from fireledger.core.grid import Block
from fireledger.ingest.loading import Loading
from fireledger.ingest.reading import read_file
from fireledger.ingest.settings import parse_dataset
from fireledger.ingest.stores import Preview
from tests.ingest.reading import AREA, DATES, MASK
from tests.ingest.test_grids import LAT, LON, netcdf

BLANK = np.array([[False, False], [False, True]])
VALUES = np.array([[214, 0], [220, 0]])
"""Days of August, or hectares. The two western cells burn, and the south-eastern one has no value."""
NORTH_UP = rasterio.Affine(0.25, 0, -20.25, 0, -0.25, -14.75)


def tiff(path, values=VALUES, dtype="int16", blank=-9, transform=NORTH_UP, count=1, **options):
    profile = {"width": 2, "height": 2, "crs": "EPSG:4326", "driver": "GTiff", "nodata": blank} | options
    with rasterio.open(path.with_suffix(".tif"), "w", count=count, dtype=dtype, transform=transform, **profile) as file:
        file.write(np.where(BLANK[:: -1 if transform.e > 0 else 1], blank, values).astype(dtype), 1)
    return path.with_suffix(".tif")


def copied(driver, suffix, **options):
    def save(path):
        original = tiff(path.with_name("original"))
        rasterio.shutil.copy(original, path.with_suffix(suffix), driver=driver, **options)
        return path.with_suffix(suffix)

    return save


def edited(edit, **options):
    def save(path):
        with rasterio.open(tiff(path, **options), "r+") as file:
            edit(file)
        return path.with_suffix(".tif")

    return save


def pack(file):
    file.scales, file.offsets = [0.5], [-10]


def pack_in_aux_xml(path):
    band = "<NoDataValue>-9</NoDataValue><Scale>0.5</Scale><Offset>-10</Offset>"
    path.with_suffix(".tif.aux.xml").write_text(
        f'<PAMDataset><PAMRasterBand band="1">{band}</PAMRasterBand></PAMDataset>'
    )
    return tiff(path, 2 * VALUES + 20, nodata=None)


def add_alpha(file):
    file.write(np.where(BLANK, 0, 65535).astype("uint16"), 2)


def cf(values=VALUES, dtype="int16", blank=-9, attributes=None, **options):
    stored = np.where(BLANK, blank, values).astype(dtype)[:: -1 if "lat" in options else 1]
    variables = {"burned": ("lat lon", stored, {"missing_value": np.array(blank, dtype), **(attributes or {})})}
    return lambda path: netcdf(path.with_suffix(".nc"), variables, **options)


def zipped(path):
    with zipfile.ZipFile(path.with_suffix(".zip"), "w") as archive:
        archive.write(tiff(path), f"{path.name}.tif")
    return path.with_suffix(".zip")


def gzipped(path):
    path.with_suffix(".tif.gz").write_bytes(gzip.compress(tiff(path).read_bytes()))
    return path.with_suffix(".tif.gz")


WAYS = {
    "plain": tiff,
    "COG": copied("COG", ".tif"),
    "tiled": copied("GTiff", ".tif", tiled=True, compress="deflate", predictor=2),
    "BigTIFF": copied("GTiff", ".tiff", bigtiff="yes", endianness="big"),
    "baseline TIFF": copied("GTiff", ".tif", profile="baseline", tfw=True),
    "Erdas": copied("HFA", ".img"),
    "ASCII": copied("AAIGrid", ".asc"),
    "ENVI": copied("ENVI", ".bsq"),
    "BIL": copied("EHdr", ".bil"),
    "Idrisi": copied("RST", ".rst"),
    "GeoPackage": copied("GPKG", ".gpkg"),
    "GDAL's NetCDF": copied("netCDF", ".nc"),
    "NaN": lambda path: tiff(path, dtype="float32", blank=np.nan, nodata=None),
    "64 bits": lambda path: tiff(path, dtype="int64"),
    "south up": lambda path: tiff(path, VALUES[::-1], transform=rasterio.Affine(0.25, 0, -20.25, 0, 0.25, -15.25)),
    "0 to 360": lambda path: tiff(path, transform=rasterio.Affine(0.25, 0, 339.75, 0, -0.25, -14.75)),
    "pixel is point": edited(lambda file: file.update_tags(AREA_OR_POINT="Point")),
    "mask band": edited(lambda file: file.write_mask(~BLANK), blank=230, nodata=None),
    "alpha band": edited(add_alpha, blank=230, nodata=None, count=2, dtype="uint16", alpha="yes"),
    "scale and offset": edited(pack, values=2 * VALUES + 20),
    "scale in .aux.xml": pack_in_aux_xml,
    "NetCDF 3": cf(form="NETCDF3_CLASSIC"),
    "NetCDF 5": cf(form="NETCDF3_64BIT_DATA"),
    "NetCDF 4, south first, 0 to 360": cf(dtype="float32", blank=np.nan, lat=LAT[::-1], lon=LON + 360),
    "packed NetCDF": cf(2 * VALUES + 20, attributes={"scale_factor": 0.5, "add_offset": -10.0}),
    "packed by ncpdq": cf((107 - VALUES) * 200, attributes={"scale_factor": -0.005, "add_offset": 107.0}),
    "zip": zipped,
    "gzip": gzipped,
}


class Placed(Preview):
    """Keeps the longitude and latitude of each burned pixel, too."""

    def add_layer(self, layer):
        self.rows["grid"] = layer.grid
        return super().add_layer(layer)

    def add_observations(self, observations):
        (each,), grid = observations, self.rows["grid"]
        cols, rows = Block(grid, each.block_x, each.block_y).cols_rows(each.burned.indices())
        self.rows["burned"] += zip(*grid.lonlat(cols + 0.5, rows + 0.5), strict=True)
        super().add_observations([each])


@pytest.mark.parametrize("way", WAYS)
def test_the_same_hectares(tmp_path, way):
    """A cell of a quarter of a degree at 15 degrees is 26.888 by 27.662 km."""
    path = WAYS[way](tmp_path / "burn_2020-08")
    for keys, hectares in ((DATES, 2 * 2688.8 * 27.662), (AREA | {"unit": "ha"}, 434)):
        file = Loading(path, path.name, "datasets.x", tmp_path, found := Placed())
        read_file(file, parse_dataset({**keys, "files": path.name}, "datasets.x"))
        assert (found.burned_ha.total(), found.unburned_pixels.total()) == approx((hectares, 1), rel=1e-4)
        assert np.array(found.rows["burned"]) == approx(np.array([(-20.125, -14.875), (-20.125, -15.125)]))
        assert not file.notes


def test_packed_classes_and_a_scale_that_is_left_over(files):
    files.raster("cover.tif", [0, 3], "uint8", tags={"add_offset": "9"})
    assert "not in its legend: 9 (100 ha)" in files.refusal({"product": "mcd12q1"}, legend={12: "cropland"})
    files.raster("cover.tif", [0, 1], "uint8", tags={"scale_factor": "0.0001"})
    assert files.burned(MASK, year=2020) == {"2020": 100}
    assert "read its codes as they are stored" in files.notes


def test_a_grid_tells_of_values_beyond_its_valid_range(files):
    files.raster("2020.tif", [40, 255], "uint8", pixel=5000, unit="ha", tags={"valid_range": "0, 100"})
    assert files.burned(AREA) == {"2020": 295}
    assert "add nodata = 255" in files.notes
    assert (files.burned(AREA, nodata=255), files.notes) == ({"2020": 40}, "")


@pytest.mark.parametrize("way", ["ENVI", "BIL", "Idrisi", "ASCII"])
def test_a_raster_without_its_end(files, way):
    path = WAYS[way](files.folder / "burn_2020-08")
    path.write_bytes(path.read_bytes()[: -6 if way == "ASCII" else -2])
    assert "truncated or damaged" in files.refusal(DATES, files=path.name)


def test_a_side_file_that_gdal_would_pass_over(files):
    pack_in_aux_xml(files.folder / "2020")
    text = (side := files.folder / "2020.tif.aux.xml").read_text()
    for content in (text.encode("utf-16"), text[:-20].encode()):
        side.write_bytes(content)
        assert "2020.tif.aux.xml cannot be read" in files.refusal(AREA, unit="ha")


def test_a_feature_that_gdal_would_pass_over(files):
    shape = {"type": "Polygon", "coordinates": [[(0, 0), (1, 0), (1, 1), (0, 0)]]}

    def write(*types):
        features = [{"type": each, "properties": {"geometry": "traced"}, "geometry": shape} for each in types]
        (files.folder / "2020.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))

    write("Feature", "feature")
    assert "2 features, of which only 1" in files.refusal({"kind": "burned_area", "encoding": "perimeters"})
    write("Feature", "Feature")
    assert len(files.read({"kind": "burned_area", "encoding": "perimeters"})[0].found.rows["perimeter"]) == 2
