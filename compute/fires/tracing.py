"""Tracing outlines along the sides of runs of pixels.

GDAL would visit every pixel of the block, and cannot take land that burned in two patches.
"""

from typing import NamedTuple, Self

import numpy as np

from fireledger.compute.fires.outlines import Ragged
from fireledger.core.arrays import BoolArray, IntArray, components, group, ranges
from fireledger.core.grid import BLOCK, Block

_SIDE = BLOCK + 1
"""The patches lie one below the other in a tall image, with an empty row and column after each."""


class Rings(NamedTuple):
    """The outlines of a block's patches. As plain numbers they take a quarter of the room of their WKB."""

    corner: IntArray
    """The block's first column and row."""
    sizes: IntArray
    """For each ring, its number of points."""
    polygon: IntArray
    patch: IntArray
    points: IntArray
    """Columns and rows in the block."""

    def to_bytes(self) -> bytes:
        return (
            np.concatenate([[len(self.sizes)], *self[:-1]]).astype("<i4").tobytes()
            + self.points.astype("<u2").tobytes()
        )

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        head = np.frombuffer(data, "<i4", 3 + 3 * int.from_bytes(data[:4], "little"))
        sizes, polygon, patch = head[3:].reshape(3, -1)
        return cls(head[1:3], sizes, polygon, patch, np.frombuffer(data, "<u2", offset=head.nbytes).reshape(-1, 2))

    def of(self, patches: BoolArray) -> Ragged:
        """A valid MultiPolygon for each of the chosen patches, in the columns and rows of the grid."""
        chosen = patches[self.patch]
        sizes, polygon, patch = self.sizes[chosen], self.polygon[chosen], self.patch[chosen]
        rings = np.append(0, np.cumsum(sizes + 1))
        firsts = (np.cumsum(self.sizes) - self.sizes)[chosen]
        point = ranges(firsts, sizes + 1)
        point[rings[1:] - 1] = firsts  # a ring ends where it began
        polygons = np.flatnonzero(np.diff(polygon, prepend=-1, append=-1))
        outlines = np.flatnonzero(np.diff(patch[polygons[:-1]], prepend=-1, append=-1))
        return Ragged(self.points.take(point, axis=0) + self.corner.astype(float), (rings, polygons, outlines))


def pixel_outlines(block: Block, pixel: IntArray, patch: IntArray) -> Rings:
    """A pixel may come more than once."""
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
    line = sides // _SIDE
    col = sides - line * _SIDE
    turning = np.flatnonzero(col != col[following])
    ring, (polygon, head) = group([polygon[turning], ring[turning]])  # an outer ring comes before its holes
    turning = turning[np.argsort(ring * len(sides) + place[turning])]
    patch = line[head] // _SIDE
    sizes = np.bincount(ring)
    row = line[turning] - (patch * _SIDE).repeat(sizes) + is_right[turning]
    points = np.column_stack([col[turning], row, col[following[turning]], row]).reshape(-1, 2)
    return Rings(np.array(block.window[:2]), 2 * sizes, polygon, patch, points)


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
    is_lower = order >= count
    side = order - count * is_lower
    partner, arrives = side.reshape(-1, 2)[:, ::-1].ravel(), np.flatnonzero(is_lower == side & 1)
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
