"""Joining the outlines of patches, and bringing them from a grid to longitude and latitude."""

import numpy as np
import shapely

from fireledger.core.arrays import FloatArray
from fireledger.core.grid import Bounds, Grid
from fireledger.core.projection import wrap_longitude
from fireledger.core.shapes import Shape, only_polygons, repair


def united(outlines: Shape) -> Shape:
    """One MultiPolygon of some whose polygons may touch or overlap."""
    return shapely.multipolygons(shapely.get_parts(shapely.disjoint_subset_union_all(shapely.get_parts(outlines))))


def on_earth(outlines: Shape, grid: Grid) -> Shape:
    """Outlines on a grid in longitude and latitude. Those that cross 180 degrees are cut there."""
    longitude, latitude = grid.lonlat(*shapely.get_coordinates(outlines).T)
    counts = shapely.get_num_coordinates(outlines)
    beside: FloatArray = longitude[np.cumsum(counts) - counts].repeat(counts)
    far = np.flatnonzero(np.abs(longitude - beside) > 180)
    longitude[far] = beside[far] + wrap_longitude(longitude[far] - beside[far])
    outlines = shapely.set_coordinates(outlines.copy(), np.column_stack([longitude, latitude]))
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
