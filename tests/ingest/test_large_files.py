"""A large raster that GDAL must decode, as for its predictor, is decoded by a thread, a block ahead of the reader."""

import numpy as np
import pytest
import rasterio.shutil

from tests.work import SAVANNA


def write_large(work):
    """Sixteen blocks of 10 m, in which every 7th pixel of every 5th row burned: 572 by 800 of them, of 0.01 ha."""
    values = np.zeros((4000, 4000), np.int16)
    values[::5, ::7] = 214
    plain, path = work.simple([SAVANNA]).raster("plain.tif", values, pixel=10), work.folder / "burned/burn_2020-08.tif"
    rasterio.shutil.copy(plain, path, driver="GTiff", tiled=True, compress="deflate", predictor=2)
    return path


def test_every_block_counts_once(work):
    write_large(work)
    work.run["pixel_maps"] = work.run["scar_sizes"] = False
    work.update()
    assert round(work.area(), 6) == 572 * 8


def test_damage_is_told_as_in_a_small_file(work):
    """Dask makes errors travel with their causes, and one of GDAL's cannot be unpickled."""
    pytest.importorskip("tblib.pickling_support").install()
    data = bytearray((path := write_large(work)).read_bytes())
    data[len(data) // 2 : len(data) // 2 + 2000] = bytes(2000)
    path.write_bytes(data)
    done = work.command("ingest")
    assert (done.returncode, "burn_2020-08.tif is truncated or damaged" in done.stderr) == (1, True), done.stderr
    assert "ERROR" not in done.stderr
