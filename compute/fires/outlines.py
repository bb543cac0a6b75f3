"""Joining the outlines of patches, and bringing them from a grid to longitude and latitude."""

from typing import NamedTuple

import numpy as np
import shapely

from fireledger.core.arrays import FloatArray, IntArray
from fireledger.core.grid import Bounds, Grid
from fireledger.core.projection import wrap_longitude
from fireledger.core.shapes import Shape, only_polygons, repair


class Ragged(NamedTuple):
    """MultiPolygons as shapely's ragged arrays. Moving their points is cheap, while a shape is copied at each step."""

    points: FloatArray
    offsets: tuple[IntArray, IntArray, IntArray]
    """Where each ring begins among the points, each polygon among the rings, and each outline among the polygons."""

    def shapes(self) -> Shape:
        return shapely.from_ragged_array(shapely.GeometryType.MULTIPOLYGON, *self)


def united(outlines: Shape) -> Shape:
    """One MultiPolygon of some whose polygons may touch or overlap."""
    return shapely.multipolygons(shapely.get_parts(shapely.disjoint_subset_union_all(shapely.get_parts(outlines))))


def on_earth(ragged: Ragged, grid: Grid) -> Shape:
    """Outlines on a grid in longitude and latitude. Those that cross 180 degrees are cut there."""
    longitude, latitude = grid.lonlat(*ragged.points.T)
    rings, polygons, firsts = ragged.offsets
    counts = np.diff(rings[polygons[firsts]])
    beside: FloatArray = longitude[np.cumsum(counts) - counts].repeat(counts)
    far = np.flatnonzero(np.abs(longitude - beside) > 180)
    longitude[far] = beside[far] + wrap_longitude(longitude[far] - beside[far])
    outlines = Ragged(np.column_stack([longitude, latitude]), ragged.offsets).shapes()
    beyond = np.searchsorted(np.cumsum(counts), np.flatnonzero(np.abs(longitude) > 180), "right")
    for number in np.unique(beyond).tolist():
        whole = repair(outlines[number])
        parts = [
            shapely.transform(
                only_polygons(shapely.intersection(whole, shapely.box(box.west + turn, -90, box.east + turn, 90))),
                lambda xy, turn=turn: xy - (turn, 0),
            )
            for box, turn in Bounds(*whole.bounds).parts()
        ]
        outlines[number] = united(parts)
    return outlines
