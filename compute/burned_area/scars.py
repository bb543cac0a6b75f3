"""Connected burns: their areas, and the table of their sizes."""

from collections.abc import Iterator, Sequence

import numpy as np

from fireledger.core.arrays import FloatArray, IntArray, components, ranges, totals, trees
from fireledger.core.grid import BLOCK, Block
from fireledger.core.pixelset import PixelSet

SIZE_CLASSES_HA = (0, 10, 100, 1_000, 10_000, 100_000)
_GRID_ROW = 1 << 32
"""The step from one row to the next when the pixels of a whole grid are numbered."""
_ROW = BLOCK + 1
_BLOCK_STEP = _ROW * (BLOCK + 2)
"""Blocks are numbered one after another, with a blank column and blank rows between them."""
_MOST_RUNS, _MOST_BLOCKS = 40_000, 256
"""So many are joined at a time. Their numbers then fit in 32 bits, and their arrays in the processor's cache."""


def connected_areas_ha(blocks: Sequence[tuple[Block, PixelSet]]) -> FloatArray:
    """The area of each group of pixels that touch by a side or a corner, across the blocks of one grid."""
    areas_ha: list[FloatArray] = [np.empty(0)]
    rims, scars = [], 0
    for some in _portions(blocks):
        own_ha, (starts, stops, scar) = _within_blocks(some)
        areas_ha.append(own_ha)
        rims.append(np.array([starts, stops, scar + scars]))
        scars += len(own_ha)
    if not rims:
        return areas_ha[0]
    on_rims = np.concatenate(rims, axis=1)
    starts, stops, scar = on_rims[:, np.argsort(on_rims[0], kind="stable")]
    first, above = _runs_above(starts, stops, _GRID_ROW)
    carried = np.flatnonzero(stops[:-1] == starts[1:])
    one = np.concatenate([scar.repeat(above), scar[carried]])
    other = np.concatenate([scar[ranges(first, above)], scar[carried + 1]])
    return totals(components(scars, one, other), np.concatenate(areas_ha))


def _portions(blocks: Sequence[tuple[Block, PixelSet]]) -> Iterator[list[tuple[Block, PixelSet]]]:
    held, runs = [], 0
    for block, pixels in blocks:
        if len(pixels.edges):
            held.append((block, pixels))
            runs += len(pixels.edges) // 2
        if runs >= _MOST_RUNS or len(held) == _MOST_BLOCKS:
            yield held
            held, runs = [], 0
    if held:
        yield held


def _within_blocks(blocks: list[tuple[Block, PixelSet]]) -> tuple[FloatArray, tuple[IntArray, IntArray, IntArray]]:
    """The area of each scar if no block had neighbours, and the runs at the rims, on the grid, with their scars."""
    runs = PixelSet(np.concatenate([each.edges + n * BLOCK**2 for n, (_, each) in enumerate(blocks)], dtype=np.int32))
    starts, stops = (each.astype(np.int32) for each in runs.cut(BLOCK))
    lengths, line = stops - starts, starts // BLOCK
    block = line // BLOCK
    col, row = starts - line * BLOCK, line - block * BLOCK
    starts = block * _BLOCK_STEP + row * _ROW + col
    first, above = _runs_above(starts, starts + lengths, _ROW)
    # Most have one above, and hang from it. Only the other joins need a search, among the tops of those trees.
    tree = trees(np.where(above > 0, first, np.arange(len(starts))))
    several = np.flatnonzero(above > 1)
    one, other = several.repeat(above[several] - 1), ranges(first[several] + 1, above[several] - 1)
    scar = components(int(tree.max()) + 1, tree[one], tree[other]).take(tree)

    corners, counts = (
        np.array([each.window[:2] for each, _ in blocks]).T,
        np.diff(block.searchsorted(range(len(blocks) + 1))),
    )
    cols, rows = col + corners[0].repeat(counts), row + corners[1].repeat(counts)
    areas_ha = totals(scar, lengths * blocks[0][0].grid.area_ha(cols + lengths // 2, rows))
    rim = np.flatnonzero((col == 0) | (col + lengths == BLOCK) | (row == 0) | (row == BLOCK - 1))
    on_grid = rows[rim] * _GRID_ROW + cols[rim]
    return areas_ha, (on_grid, on_grid + lengths[rim], scar[rim])


def _runs_above(starts: IntArray, stops: IntArray, row: int) -> tuple[IntArray, IntArray]:
    """For runs in rising order: the first in the row above that comes within a pixel of each, and how many do."""
    first = _places_among(stops, starts - row)
    return first, _places_among(starts, stops - row + 1) - first


def _places_among(values: IntArray, keys: IntArray) -> IntArray:
    """How many values lie below each key. Both rise, so sorting them together is quicker than searching for each."""
    merged = np.concatenate([2 * keys, 2 * values + 1])
    merged.sort()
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
