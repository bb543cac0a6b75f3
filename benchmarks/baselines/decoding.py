"""Decoding every raster under a folder on one core, and doing nothing with them."""

from pathlib import Path

from benchmarks.baselines.tier1 import read
from fireledger.core.native_files import open_hdf4


def geotiffs(folder: Path) -> None:
    for path in folder.rglob("*.tif"):
        read(path)


def hdf4(folder: Path) -> None:
    for path in folder.rglob("*.hdf"):
        (file := open_hdf4(path)).select(0).get()
        file.end()
