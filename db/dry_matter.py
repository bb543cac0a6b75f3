"""The rows of piece_tile: rasters of dry matter that are zero but for some stretches, each with one value.

About one pixel in a hundred burns, and sending the zeros would take longer than all the rest of a run. A stretch has
4 bytes in `stretches`, highest first: three for the number of zeros before it, and one for its length. Its value is a
float of 4 bytes in `tonnes`. A last stretch of no length, and without a value, fills the raster with zeros.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from fireledger.core.arrays import FloatArray, IntArray, ranges
from fireledger.core.grid import BLOCK, TILE, Block, Window
from fireledger.db.tiles import raster_head

_STRIP = TILE * BLOCK
_VALUE = np.dtype("<f4")


class SparseTile(NamedTuple):
    piece_id: int
    head: bytes
    stretches: bytes
    tonnes: bytes


def sparse_tiles(
    ids: Mapping[int, int], block: Block, srid: int, starts: IntArray, lengths: IntArray, values: FloatArray
) -> Iterator[SparseTile]:
    """One for each strip of a block in which a piece has fire. No stretch is longer than a tile is wide.

    `starts` rise, and count on through the block once for each piece. Only the pieces with a number in `ids` get rows.
    """
    edges = np.searchsorted(starts, np.arange(0, starts[-1] + _STRIP + 1, _STRIP))
    strips = np.flatnonzero(np.diff(edges))
    opens, closes, stops = edges[strips], edges[strips + 1], starts + lengths
    gaps = starts - np.roll(stops, 1)
    gaps[opens] = starts[opens] - strips * _STRIP
    packed, tonnes = (gaps << 8 | lengths).astype(">i4"), values.astype(_VALUE)
    last_gaps = (strips + 1) * _STRIP - stops[closes - 1]
    for strip, first, end, gap in zip(*(each.tolist() for each in (strips, opens, closes, last_gaps)), strict=True):
        number, down = divmod(strip, BLOCK // TILE)
        if number in ids:
            window = Window(block.x * BLOCK, block.y * BLOCK + down * TILE, BLOCK, TILE)
            head = raster_head(block.grid, srid, window, _VALUE, 0)
            stretches = packed[first:end].tobytes() + (gap << 8).to_bytes(4)
            yield SparseTile(ids[number], head, stretches, tonnes[first:end].tobytes())


def burned_pixels(stretches: bytes, tonnes: bytes) -> tuple[IntArray, FloatArray]:
    """The places of a raster's burned pixels, row by row, and their values."""
    gaps, lengths = np.divmod(np.frombuffer(stretches, ">i4")[:-1], 256)
    return ranges(np.cumsum(gaps + lengths) - lengths, lengths), np.frombuffer(tonnes, _VALUE).repeat(lengths)
