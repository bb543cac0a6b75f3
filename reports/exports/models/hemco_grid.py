"""The grid of a file for HEMCO: its margin, the areas of its cells, and the mask of the zones."""

from typing import NamedTuple

import numpy as np
import shapely
from rasterio.features import rasterize
from rasterio.transform import Affine

from fireledger.core.arrays import Array, FloatArray
from fireledger.core.errors import InputError
from fireledger.reports.exports.axes import WEST, Axis
from fireledger.reports.exports.cells import Cells
from fireledger.reports.exports.selection import Selection

_RADIUS_M = 6_371_007.2
"""HEMCO's Earth is a sphere. A flux over the ellipsoid's area would give it another mass."""
_MARGIN_DEGREES = 6
"""HEMCO 3.12 copies the northernmost model row that a file touches up to the pole, and drops a southern part-row.

Both must therefore be empty. This margin is enough for its coarsest grid, of 4 by 5 degrees.
"""
_ZONES = "run_outlines WHERE run = %(run)s AND zone_set = %(zone_set)s AND country = ANY(%(countries)s)"
_BOUNDS = f"""
    SELECT min(ST_XMin(geom)) AS west, min(ST_YMin(geom)) AS south,
           max(ST_XMax(geom)) AS east, max(ST_YMax(geom)) AS north
    FROM {_ZONES} HAVING count(geom) > 0"""
_OUTLINES = f"SELECT ST_AsBinary(ST_Simplify(geom, %(tolerance)s, true)) FROM {_ZONES} AND NOT ST_IsEmpty(geom)"


class Box(NamedTuple):
    west: float
    south: float
    east: float
    north: float


def zone_bounds(selection: Selection) -> Box | None:
    """Of the chosen countries in the run's first zone set."""
    rows = selection.rows(_BOUNDS, zone_set=next(iter(selection.run.zone_sets), ""))
    return Box(*rows[0]) if rows else None


def with_margin(axis: Axis, zones: Box | None) -> Axis:
    """One that also holds the zones and a margin. It ends at a pole, and goes around the globe if it meets 180."""
    low, high, end = axis.edges[0], axis.edges[-1], -axis.origin
    if zones:
        first, last = (zones.west, zones.east) if axis.origin == WEST else (zones.south, zones.north)
        low, high = min(low, first), max(high, last)
    low, high = low - _MARGIN_DEGREES, high + _MARGIN_DEGREES
    if axis.origin == WEST and (low < -end or high > end):
        low, high = -end, end
    wide = Axis.spanning(axis.origin, axis.degrees, max(low, -end), min(high, end))
    if wide.edges[-1] > end + 1e-6:
        raise InputError(
            f"the grid for HEMCO extends to {'180 E' if axis.origin == WEST else 'the North Pole'}, and cells of"
            f" {axis.degrees:g} degrees do not end exactly there.",
            "Give --degrees a size that divides 180, such as 0.1 or 0.25.",
        )
    return wide


def area_m2(lat: Axis) -> FloatArray:
    """Of a cell of each row."""
    return np.asarray(_RADIUS_M**2 * np.radians(lat.degrees) * np.diff(np.sin(np.radians(lat.edges))))


def mask(selection: Selection, cells: Cells) -> Array:
    """1 in each cell that a zone touches, so that it holds the fires on a border too."""
    inside = np.zeros((len(cells.lat), len(cells.lon)), np.uint8)
    transform = Affine(cells.degrees, 0, cells.lon.edges[0], 0, -cells.degrees, cells.lat.edges[-1])
    where = {"zone_set": selection.run.zone_sets[0], "tolerance": cells.degrees / 100}
    outlines = [shapely.from_wkb(wkb) for (wkb,) in selection.rows(_OUTLINES, **where)]
    rasterize(outlines, out=inside, transform=transform, all_touched=True)
    return inside[::-1]
