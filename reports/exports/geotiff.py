"""Cloud-optimised GeoTIFF: tonnes in each cell, with a band for each time step and species."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import rasterio.shutil
from rasterio._err import CPLE_BaseError
from rasterio.enums import Resampling
from rasterio.errors import RasterioError
from rasterio.transform import Affine

from fireledger.core.atomic import require_room
from fireledger.core.errors import InputError
from fireledger.reports.exports.cells import Cells
from fireledger.reports.exports.selection import Selection
from fireledger.reports.exports.steps import Step, in_turn, time_steps

_MOST_BANDS = 65_535
_TILE = 256
_LARGEST_TILE_BYTES = 64 << 20
_LAYOUT = {"driver": "GTiff", "tiled": True, "compress": "deflate", "zlevel": 1, "bigtiff": "if_safer"}


def write(selection: Selection, path: Path) -> None:
    cells, steps = Cells(selection), time_steps(selection)
    bands = len(steps) * len(selection.bases)
    if bands > _MOST_BANDS:
        raise InputError(
            f"a GeoTIFF cannot hold {bands:,} bands.",
            "Choose fewer species with --species, or fewer years with --year.",
        )
    width, height = len(cells.lon), len(cells.lat)
    tile = min(_TILE, 16 * -(-max(width, height) // 16))
    layout = _LAYOUT | {"blockxsize": tile, "blockysize": tile}
    profile = {"width": width, "height": height, "count": bands, "dtype": "float64", "nodata": np.nan}
    transform = Affine(cells.degrees, 0, cells.lon.edges[0], 0, -cells.degrees, cells.lat.edges[-1])
    profile |= {"crs": "EPSG:4326", "transform": transform, "interleave": "band", "sparse_ok": True}
    # GDAL's COG driver puts all bands in each tile, which thousands of bands would make too large to hold.
    interleave = "pixel" if 8 * bands * tile**2 <= _LARGEST_TILE_BYTES else "band"
    unordered = path.with_name(f"unordered-{path.name}")
    with _gdal_writing(path.parent):
        with rasterio.open(unordered, "w", **profile, **layout) as file:
            _describe(file, selection, steps)
            for index, step in in_turn(steps):
                for band, species in enumerate(selection.bases, 1 + index * len(selection.bases)):
                    if selection.is_estimated(species):
                        file.write(cells.tonnes(step.sources, species)[::-1].toarray(), band)
            if factors := [2**n for n in range(1, 12) if max(width, height) > _TILE * 2**n]:
                file.build_overviews(factors, Resampling.average)
        require_room(path.parent)
        rasterio.shutil.copy(unordered, path, copy_src_overviews=True, interleave=interleave, **layout)
    unordered.unlink()


@contextmanager
def _gdal_writing(folder: Path) -> Iterator[None]:
    """GDAL raises nothing for a write that fails as it closes a file, so the room that is left has to tell."""
    try:
        with rasterio.Env(GDAL_CACHEMAX=2 * _LARGEST_TILE_BYTES):
            yield
    except (CPLE_BaseError, RasterioError) as error:
        raise OSError(str(error)) from error
    require_room(folder)


def _describe(file: Any, selection: Selection, steps: list[Step]) -> None:
    file.update_tags(**selection.attributes())
    for band, (step, species) in enumerate(product(steps, selection.bases), 1):
        file.set_band_description(band, f"{selection.label(species)} {step.period}")
        file.set_band_unit(band, "tonne")
        file.update_tags(band, species=species, period=str(step.period), months_covered=step.months_covered)
