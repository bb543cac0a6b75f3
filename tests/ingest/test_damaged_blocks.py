"""Damage inside a GeoTIFF's compressed block is refused, also where GDAL reads it as other pixels."""

import numpy as np
import pytest
import rasterio

from fireledger.core.errors import InputError
from fireledger.ingest.loading import Loading
from fireledger.ingest.readers import read_file
from fireledger.ingest.settings import parse_dataset
from fireledger.ingest.stores import Preview
from tests.work import EQUAL_AREA

LAYOUTS = [{"tiled": True}, {"blockysize": 100}, {"blockysize": 2500}, {"tiled": True, "predictor": 2}]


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
