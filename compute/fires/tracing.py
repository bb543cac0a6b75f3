"""Tracing outlines along the sides of runs of pixels.

GDAL would visit every pixel of the block, and cannot take land that burned in two patches.
"""

import numpy as np
import shapely

from fireledger.core.arrays import IntArray, components, ranges
from fireledger.core.grid import BLOCK, Block
from fireledger.core.shapes import Shape

_SIDE = BLOCK + 1
"""The patches lie one below the other in a tall image, with an empty row and column after each."""


def pixel_outlines(block: Block, pixel: IntArray, patch: IntArray) -> Shape:
    """A valid MultiPolygon for each patch, in the columns and rows of the grid. A pixel may come more than once."""
    pixel = np.sort(patch.astype(np.intp) * _SIDE**2 + pixel + pixel // BLOCK)
    last = np.append(np.flatnonzero(np.diff(pixel) > 1), len(pixel) - 1)
    starts, stops = pixel[np.append(0, last[:-1] + 1)], pixel[last] + 1
    first_above = np.searchsorted(stops, starts - _SIDE, "right")
    above = np.searchsorted(starts, stops - _SIDE) - first_above
    polygon = components(len(starts), np.arange(len(starts)).repeat(above), ranges(first_above, above)).repeat(2)

    # An outline goes up the left side of a run, which has an even number, and down its right side.
    sides = np.column_stack([starts, stops]).ravel()
    following, is_right = _following(sides, polygon), np.arange(len(sides)) & 1
    ring, place = _rings(following)
    turning = np.flatnonzero(sides % _SIDE != sides[following] % _SIDE)
    turning = turning[np.lexsort([place[turning], ring[turning], polygon[turning]])]
    row = sides[turning] // _SIDE % _SIDE + is_right[turning] + block.window.row
    cols = np.column_stack([sides[turning], sides[following[turning]]]).ravel() % _SIDE + block.window.col

    begins = np.diff(ring[turning], prepend=-1) != 0
    rings = shapely.linearrings(cols, row.repeat(2), indices=(np.cumsum(begins) - 1).repeat(2))
    heads = ring[turning[begins]]  # an outer ring begins at a left side, and comes before its holes
    polygons = shapely.polygons(rings, indices=polygon[heads])
    return shapely.multipolygons(polygons, indices=sides[heads[is_right[heads] == 0]] // _SIDE**2)


def _following(sides: IntArray, polygon: IntArray) -> IntArray:
    """The next side along the outline. On the line between two rows, the ends of sides pair up from left to right."""
    count, is_right = len(sides), np.arange(len(sides)) & 1
    ends = np.concatenate([sides, sides + _SIDE])
    order = np.argsort(2 * ends - np.tile(is_right, 2), kind="stable")
    # Where pixels touch by a corner, each outline turns away. In one polygon it must go across to be valid.
    tied = np.flatnonzero(np.diff(ends[order]) == 0)
    one, other = order[tied] % count, order[tied + 1] % count
    tied = tied[(polygon[one] == polygon[other]) & (is_right[one] != is_right[other])]
    order[tied], order[tied + 1] = order[tied + 1], order[tied]
    side, partner = order % count, order.reshape(-1, 2)[:, ::-1].ravel() % count
    arrives = (order >= count) == is_right[side]
    following = np.empty(count, np.intp)
    following[side[arrives]] = partner[arrives]
    return following


def _rings(following: IntArray) -> tuple[IntArray, IntArray]:
    """For each side, the lowest number on its ring, and a number that rises along the ring."""
    lowest, steps_to_it, reach = np.arange(len(following)), np.zeros(len(following), np.intp), 1
    while len(better := np.flatnonzero(lowest[following] < lowest)):
        ahead = following[better]
        lowest[better], steps_to_it[better] = lowest[ahead], steps_to_it[ahead] + reach
        following, reach = following[following], 2 * reach
    return lowest, -steps_to_it
