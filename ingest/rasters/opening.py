"""Opening a raster as dated bands. A file's first bytes choose its format, whatever it is called."""

import importlib
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from fireledger.core.errors import InputError, listing
from fireledger.ingest import limits
from fireledger.ingest.dates.bands import date_bands
from fireledger.ingest.formats.band import Band
from fireledger.ingest.formats.packing import unpacked_codes
from fireledger.ingest.loading import Loading
from fireledger.ingest.reach import is_layer
from fireledger.ingest.settings.rasters import BurnedGrid, Raster

_READERS = {b"\x0e\x03\x13\x01": "hdf4", b"CDF": "netcdf", b"\x89HDF": "netcdf"}


@contextmanager
def open_layer(file: Loading, raster: Raster) -> Iterator[list[Band]]:
    """The bands of a file that `raster.layer` asks for, each with all its fill values."""
    with file.path.open("rb") as stream:
        start = stream.read(512)
    if not start:
        raise InputError(f"{file.path.name} is empty.", "Download or export it again.")
    if start.lstrip().lower().startswith((b"<!doctype html", b"<html")):
        raise InputError(f"{file.path.name} is a web page, perhaps a login form.", "Log in and download it again.")
    reader = next((name for magic, name in _READERS.items() if start.startswith(magic)), "gdal")
    with importlib.import_module(f"fireledger.ingest.formats.{reader}").open_bands(file, raster) as bands:
        if not is_layer(raster):  # of which only the part that is read counts
            pixels = sum(band.window.width * band.window.height for band in bands)
            limits.check(file.path.name, pixels, limits.RASTER_PIXELS, "pixels")
        if raster.holds_codes:
            bands = [unpacked_codes(file, _with_fills(band, [])) for band in bands]
        yield [_with_fills(band, raster.nodata) for band in bands]


def _with_fills(band: Band, more: list[float]) -> Band:
    return replace(band, fill=fills_as_stored(band, [*band.fill, *more]))


@contextmanager
def open_raster(
    file: Loading, raster: Raster, *, parts_of_months: bool = False, redate: Callable[[list[Band]], list[Band]] = list
) -> Iterator[list[Band]]:
    """The same, each with its period. Bands may share one only if `parts_of_months`, and their days or hours differ.

    `redate` may tell apart the bands that all have the same period.
    """
    with open_layer(file, raster) as bands:
        periods = date_bands(file, bands, raster)
        dated = [replace(band, period=period) for band, period in zip(bands, periods, strict=True)]
        dated = redate(dated) if len(dated) > 1 and len(set(periods)) == 1 else dated
        keys = [(band.period, parts_of_months and (band.instant or _moment_in(band.name)), band.part) for band in dated]
        repeats = Counter(keys)
        if shared := [band.name for band, key in zip(dated, keys, strict=True) if repeats[key] > 1]:
            cause = f"{file.path.name} has several bands with the same date, or with no date: {listing(shared)}."
            year = periods[0].year if len(bands) == 12 else None
            example = f"{year}-01/{year}-12" if year else f"2001/{2000 + len(bands)}"
            dates = f'the dates of the first and last band (as in time = "{example}") or the band to read (layer = 1)'
            parts = ' If the bands should be added up, as land-cover classes are, add sum_over = "DIMENSION".'
            raise InputError(cause, file.add(dates) + parts * (isinstance(raster, BurnedGrid) and "[" in shared[0]))
        yield dated


def _moment_in(name: str) -> str:
    return (
        match[0] if (match := re.search(r"(?<!\d)\d{4}\D?\d\d\D?\d\d?([T _-]?\d\d(\D?\d\d){0,2}(?!\d))?", name)) else ""
    )


def fills_as_stored(band: Band, fills: list[float]) -> tuple[float, ...]:
    """Fill values as the band's own type holds them: a float32 band never equals a fill given as a double."""
    dtype = band.dtype
    finite = [fill for fill in dict.fromkeys(fills) if np.isfinite(fill)]
    if dtype.kind == "f":
        return tuple(float(dtype.type(np.clip(fill, np.finfo(dtype).min, np.finfo(dtype).max))) for fill in finite)
    return tuple(int(fill) for fill in finite if fill % 1 == 0 and np.iinfo(dtype).min <= fill <= np.iinfo(dtype).max)
