"""Placing a file on a grid, so that files of one product share it despite the rounding in their headers."""

import math
from functools import lru_cache

import pyproj

from fireledger.core.errors import InputError
from fireledger.core.grid import Grid, Window
from fireledger.core.projection import LONLAT, MODIS_RADIUS_M, MODIS_SINUSOIDAL, MODIS_TILE_M, projection
from fireledger.ingest.loading import Loading

_SLACK_PIXELS = 0.005
"""How far a pixel may be moved to put it on a round grid."""


def stated_crs(file: Loading, in_file: str | None, stated: str | None) -> pyproj.CRS:
    """The CRS that the project file states, or else the file's own."""
    if not (stated or in_file):
        raise InputError(
            f"{file.path.name} has no coordinate system (CRS).",
            file.add('crs = "EPSG:4326" (or the CRS that the file uses)'),
        )
    try:
        crs = _parsed(stated or in_file)
    except pyproj.exceptions.CRSError:
        crs = None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise InputError(
            f"{file.path.name}: the coordinate system {(stated or in_file or '')[:60]!r} is not a"
            " known CRS for the Earth.",
            file.add('its EPSG code, such as crs = "EPSG:32735",'),
        )
    return crs


def place(
    file: Loading, crs: pyproj.CRS, corner: tuple[float, float], pixel: tuple[float, float], shape: tuple[int, int]
) -> tuple[Grid, Window]:
    """The grid and window of a raster, from its north-west corner, its pixel's width and height, and its shape."""
    (left, top), (height, width) = corner, shape
    name = _canonical_name(crs.srs, pixel[0])
    geographic = projection(name).is_geographic
    dx, dy = _round_size(pixel[0], width, name), _round_size(pixel[1], height, name)
    (col, x0), (row, y0) = _index_and_phase(left, dx), _index_and_phase(-top, dy)
    west = -180.0
    if geographic:
        left, bottom = x0 + col * dx, top - height * dy
        if not (left >= -361 and left + width * dx <= 361 + dx and top <= 91 + dy and bottom >= -91 - dy):
            raise InputError(
                f"the CRS of {file.path.name} is in degrees, but its corner is at {left:.0f}, {top:.0f}.",
                file.add('its correct CRS, such as crs = "EPSG:32735",'),
            )
        width = min(width, math.ceil(360 / dx - _SLACK_PIXELS))  # some global files repeat their first column
        if left < -180 - dx / 100 or left + width * dx > 180 + dx / 100:
            west = 0.0 if left >= 0 and left + width * dx <= 360 else round(left, 9)
    return Grid(name, x0, 0.0 - y0, dx, dy, west), Window(col, row, width, height)


_parsed = lru_cache(maxsize=16)(pyproj.CRS)


@lru_cache(maxsize=16)
def _canonical_name(text: str, pixel_width: float) -> str:
    crs = _parsed(text).to_2d()
    if crs.is_geographic:
        datum = crs.datum.name.lower() if crs.datum else "unknown"
        # With no datum, as in MCD12C1, there is no shift to make: it is plain longitude and latitude.
        if any(word in datum for word in ("unknown", "not specified", "not_specified", "wgs", "geodetic system 1984")):
            return LONLAT
    elif (operation := crs.coordinate_operation) and "sinusoidal" in operation.method_name.lower() and crs.ellipsoid:
        on_sphere = abs(crs.ellipsoid.semi_minor_metre - MODIS_RADIUS_M) < 1
        # Earth Engine labels the MODIS grid with the WGS84 ellipsoid, which would move it by up to 20 km.
        has_modis_pixels = any(math.isclose(MODIS_TILE_M / pixel_width, n, rel_tol=1e-6) for n in (1200, 2400, 4800))
        if (on_sphere or has_modis_pixels) and not any(parameter.value for parameter in operation.params):
            return MODIS_SINUSOIDAL
    code = crs.to_epsg(min_confidence=70)
    return f"EPSG:{code}" if code else crs.to_wkt()


def _round_size(size: float, pixels: int, crs: str) -> float:
    whole = MODIS_TILE_M if crs == MODIS_SINUSOIDAL else 1.0
    for candidate in (whole / max(1, round(whole / size)), float(f"{size:.4g}")):
        if abs(candidate - size) * pixels < _SLACK_PIXELS * size and math.isclose(candidate, size, rel_tol=1e-5):
            return float(candidate)
    return float(f"{size:.12g}")


def _index_and_phase(edge: float, size: float) -> tuple[int, float]:
    position = edge / size
    halves = round(position * 2) / 2
    position = halves if abs(position - halves) < _SLACK_PIXELS else round(position, 4)
    return math.floor(position), round(position % 1, 4) * size
