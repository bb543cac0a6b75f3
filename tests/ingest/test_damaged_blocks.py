"""Damage inside a GeoTIFF's compressed block is refused, also where GDAL reads it as other pixels."""

import zlib

import numpy as np
import pytest
import rasterio
import tifffile

from fireledger.core.errors import InputError
from fireledger.ingest.loading import Loading
from fireledger.ingest.reading import read_file
from fireledger.ingest.settings import parse_dataset
from fireledger.ingest.stores import Preview
from tests.work import EQUAL_AREA

LAYOUTS = [
    {"tiled": True},
    {"blockysize": 100},
    {"blockysize": 2500},
    {"tiled": True, "predictor": 2},
    {"blockysize": 1},
]


def hectares(path):
    dataset = parse_dataset({"kind": "burned_area", "encoding": "mask", "files": path.name}, "datasets.burned")
    read_file(Loading(path, path.name, "datasets.burned", path.parent, preview := Preview()), dataset)
    return sum(preview.burned_ha.values())


@pytest.mark.parametrize("layout", LAYOUTS, ids=str)
def test_no_overwrite_changes_the_area(tmp_path, layout):
    random, path = np.random.default_rng(0), tmp_path / "burn_2020-08.tif"
    values = (random.random((2500, 20)) < 0.2).repeat(15, axis=1).astype(np.uint8)
    place = {"crs": EQUAL_AREA, "transform": rasterio.Affine(100, 0, 0, 0, -100, 0)}
    with rasterio.open(path, "w", "GTiff", 300, 2500, 1, dtype="uint8", compress="deflate", **place, **layout) as file:
        file.write(values, 1)
    assert hectares(path) == values.sum()
    whole = path.read_bytes()
    for start in random.integers(len(whole) // 4, len(whole) // 2, 12):
        path.write_bytes(whole[:start] + bytes(64) + whole[start + 64 :])
        with pytest.raises(InputError, match="truncated or damaged"):
            hectares(path)


def write_masked(path, kind):
    """All burned, but for a masked square. Returns the file and the image that hold the mask's blocks."""
    seen = np.full((512, 512), 255, np.uint8)
    seen[100:400, 100:400] = 0
    profile = {"crs": EQUAL_AREA, "transform": rasterio.Affine(100, 0, 0, 0, -100, 0), "dtype": "uint8", "tiled": True}
    profile |= {"compress": "deflate", "alpha": "yes", "interleave": "band"} if kind == "alpha" else {"compress": "lzw"}
    with (
        rasterio.Env(GDAL_TIFF_INTERNAL_MASK=kind != "beside"),
        rasterio.open(path, "w", "GTiff", 512, 512, 1 + (kind == "alpha"), **profile) as file,
    ):
        file.write(np.ones_like(seen), 1)
        if kind == "after overviews":
            file.build_overviews([2])
        file.write(seen, 2) if kind == "alpha" else file.write_mask(seen)
    return (path.with_suffix(".tif.msk"), 0) if kind == "beside" else (path, -1)


@pytest.mark.parametrize("kind", ["inside", "after overviews", "beside", "alpha"])
def test_a_damaged_mask_is_refused(tmp_path, kind):
    """GDAL takes a block that runs on beyond its end for sound, and would unmask a quarter of the square."""
    holder, image = write_masked(path := tmp_path / "burn_2020-08.tif", kind)
    assert hectares(path) == 512**2 - 300**2
    with tifffile.TiffFile(holder) as file:
        page = file.pages[image]
        start, damage = page.dataoffsets[-1], zlib.compress(b"\xff" * (256**2 * page.bitspersample // 8 + 999))[:-4]
        assert len(damage) < page.databytecounts[-1]
    whole = holder.read_bytes()
    holder.write_bytes(whole[:start] + damage + whole[start + len(damage) :])
    with pytest.raises(InputError, match="truncated or damaged"):
        hectares(path)
