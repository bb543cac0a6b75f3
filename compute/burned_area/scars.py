"""Connected burns: their areas, and the table of their sizes."""

from collections.abc import Iterator, Sequence

import numpy as np

from fireledger.core.arrays import FloatArray, IntArray, components, ranges, totals, trees
from fireledger.core.grid import BLOCK, Block
from fireledger.core.pixelset import PixelSet

SIZE_CLASSES_HA = (0, 10, 100, 1_000, 10_000, 100_000)
_ROW = 1 << 32
"""The step from one row to the next when the pixels of a whole grid are numbered."""


def connected_areas_ha(blocks: Sequence[tuple[Block, PixelSet]]) -> FloatArray:
    """The area of each group of pixels that touch by a side or a corner, across the blocks of one grid."""
    starts, stops, areas_ha = _runs_in_order(blocks)
    # A run joins those of the row above that reach within a pixel of it, and one that it carries into the next block.
    first = _places_among(stops, starts - _ROW)
    above = _places_among(starts, stops - _ROW + 1) - first
    # Most have one above, and hang from it. Only the other joins need a search, among the tops of those trees.
    tree = trees(np.where(above > 0, first, np.arange(len(starts))))
    several, carried = np.flatnonzero(above > 1), np.flatnonzero(stops[:-1] == starts[1:])
    one = np.concatenate([np.repeat(several, above[several] - 1), carried])
    other = np.concatenate([ranges(first[several] + 1, above[several] - 1), carried + 1])
    areas_ha = totals(tree, areas_ha)
    return totals(components(len(areas_ha), tree[one], tree[other]), areas_ha)


def _runs_in_order(blocks: Sequence[tuple[Block, PixelSet]]) -> tuple[IntArray, IntArray, FloatArray]:
    starts, lengths, areas_ha = (np.concatenate(each) for each in zip(*(_runs(*pair) for pair in blocks), strict=True))
    order = np.argsort(starts, kind="stable")
    return starts[order], (starts + lengths)[order], areas_ha[order]


def _runs(block: Block, pixels: PixelSet) -> tuple[IntArray, IntArray, FloatArray]:
    """Runs that end with their rows: where each starts on the grid, its length and its area."""
    starts, stops = pixels.edges[::2].astype(int), pixels.edges[1::2].astype(int)
    if (further := (stops - 1) // BLOCK - starts // BLOCK).any():
        row = ranges(starts // BLOCK, further + 1)
        starts = np.maximum(np.repeat(starts, further + 1), row * BLOCK)
        stops = np.minimum(np.repeat(stops, further + 1), (row + 1) * BLOCK)
    lengths, (cols, rows) = stops - starts, block.cols_rows(starts)
    return rows * _ROW + cols, lengths, lengths * block.grid.area_ha(cols + lengths // 2, rows)


def _places_among(values: IntArray, keys: IntArray) -> IntArray:
    """How many values lie below each key. Both rise, so merging them is quicker than searching for each."""
    merged = np.concatenate([2 * keys, 2 * values + 1])
    merged.sort(kind="stable")
    return np.flatnonzero(merged & 1 == 0) - np.arange(len(keys))


def size_table(areas_ha: FloatArray) -> Iterator[tuple[float, float | None, int, float]]:
    """For each class of size that occurs: its limits, its number of scars, and their area."""
    size_class = np.searchsorted(SIZE_CLASSES_HA, areas_ha * (1 + 1e-9), side="right") - 1
    limits = zip(SIZE_CLASSES_HA, (*SIZE_CLASSES_HA[1:], None), strict=True)
    for (from_ha, below_ha), scars, area_ha in zip(
        limits, np.bincount(size_class), totals(size_class, areas_ha), strict=False
    ):
        if scars:
            yield from_ha, below_ha, int(scars), float(area_ha)
