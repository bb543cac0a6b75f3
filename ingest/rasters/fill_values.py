"""Fill values that a raster of measurements holds but does not declare."""

import math
from dataclasses import replace

import numpy as np

from fireledger.core.arrays import Array
from fireledger.core.errors import InputError
from fireledger.core.grid import Window
from fireledger.db.layers import Meaning
from fireledger.ingest.formats.band import Band
from fireledger.ingest.loading import Loading
from fireledger.ingest.rasters.encoding import exactly
from fireledger.ingest.settings.rasters import BurnedGrid, QuantityRaster

_USUAL = (-99999, -32768, -32767, -9999, -999, 9999, 32767, 65535, 99999)
# Assumed: a value that could be measured is fill only if so many cells hold it, and no other comes so near it.
_FEWEST_CELLS, _NEAR = 3, 0.9
_NO_BOUND = 1e38


def undeclared_fills(band: Band, raster: BurnedGrid | QuantityRaster, values: Array) -> list[float]:
    """The lowest and the highest of some stored values, if they look like fill. `nodata = []` says that none is."""
    if not values.size or (raster.states("nodata") and not raster.nodata) or _is_packed(raster.scale or band.scale):
        return []
    low, high = getattr(raster, "valid_range", None) or band.valid_range or (0, 0)
    is_bounded = max(-low, high) < _NO_BOUND
    ends = dict.fromkeys((values.min(), values.max()))
    return [end for end in ends if end and not (is_bounded and low <= end <= high) and _is_fill(end, values)]


def _is_packed(scale: float | None) -> bool:
    """A scale such as 1/255 spreads the values over the whole of their type."""
    return scale is not None and not math.isclose(scale, float(f"{scale:.2g}"), rel_tol=1e-6)


def _is_fill(end: float, values: Array) -> bool:
    dtype = values.dtype
    ends_its_type = abs(float(end)) > 1e19 if dtype.kind == "f" else end in (np.iinfo(dtype).min, np.iinfo(dtype).max)
    if ends_its_type and dtype.itemsize > 1:
        return True
    if not (ends_its_type or float(end) in _USUAL):
        return False
    near = values[values / float(end) > _NEAR]
    return len(near) >= _FEWEST_CELLS and bool((near == end).all())


def fill_advice(fill: float, known: list[float]) -> str:
    every = f"[{', '.join(map(exactly, [*known, fill]))}]" if known else exactly(fill)
    return f"nodata = {every} if it is a fill value, or nodata = [] if it is a real value,"


def refusing_fills(file: Loading, band: Band, raster: BurnedGrid) -> Band:
    """The band, which refuses as it is read a fill value that would count as fire."""

    def read(window: Window) -> Array:
        values = band.read(window)
        if fills := undeclared_fills(band, raster, values[Meaning(band.fill).has_value(values)]):
            raise InputError(
                f"{file.path.name} has cells with the value {exactly(fills[0])}, which looks like a fill value but"
                " is not declared as one.",
                file.add(fill_advice(fills[0], raster.nodata)),
            )
        return values

    return replace(band, read=read)
