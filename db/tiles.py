"""Raster tiles to and from numpy: as runs of equal values, under a head of well-known binary (PostGIS RFC 2)."""

import struct
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
from psycopg.rows import tuple_row

from fireledger.core.arrays import Array, IntArray, ranges
from fireledger.core.grid import BLOCK, TILE, Grid, Window
from fireledger.core.pixelset import ValueRuns, run_edges
from fireledger.db.bulk import copy_rows
from fireledger.db.database import Connection

OUTLINES_ONLY = "SET LOCAL fireledger.outlines_only = on"
"""Spares a transaction that fills the index of tiles from unpacking them. In it, their rasters have no band."""

# Byte order, version, bands; scale, corner and skew, each in x and y; SRID, width, height; then the band's flags.
_HEADER = struct.Struct("<BHH6diHHB")
_HAS_NODATA = 0x40
_PIXEL_TYPES = {"i1": 3, "u1": 4, "i2": 5, "u2": 6, "i4": 7, "u4": 8, "f4": 10, "f8": 11}
_DTYPES = {code: np.dtype(f"<{name}") for name, code in _PIXEL_TYPES.items()}


class TileRuns(NamedTuple):
    """The pixels of a tile, or of a box in it, as runs of equal values. Every row begins a new run."""

    window: Window
    lengths: IntArray
    values: Array

    @classmethod
    def of(cls, pixels: Array, window: Window) -> Self:
        edges, values = run_edges(pixels)
        return cls(window, (edges[1:] - edges[:-1]).astype(np.uint8), values)

    @classmethod
    def cut(cls, runs: ValueRuns, boxes: Sequence[Window]) -> Iterator[Self]:
        """Some boxes, each within one tile, out of the runs of a block."""
        if not boxes:
            return
        col, row, width, height = np.array(boxes).T
        lefts = ranges(row % BLOCK, height) * BLOCK + (col % BLOCK).repeat(height)
        rights = lefts + width.repeat(height)
        first = np.searchsorted(runs.stops, lefts, "right")
        counts = np.searchsorted(runs.starts, rights) - first
        index, ends = ranges(first, counts), np.cumsum(counts)
        starts, stops, values = runs.starts[index], runs.stops[index], runs.values[index]
        starts[ends - counts], stops[ends - 1] = lefts, rights
        lengths, edges = (stops - starts).astype(np.uint8), [0, *ends[np.cumsum(height) - 1].tolist()]
        for box, (start, stop) in zip(boxes, pairwise(edges), strict=True):
            yield cls(box, lengths[start:stop], values[start:stop])

    @property
    def is_plain(self) -> bool:
        """Whether every pixel is a run."""
        return len(self.values) == self.window.width * self.window.height

    def pixels(self) -> Array:
        return (self.values if self.is_plain else self.values.repeat(self.lengths)).reshape(-1, self.window.width)


class TileRow(NamedTuple):
    layer_id: int
    tile_x: int
    tile_y: int
    wkb: bytes
    runs: bytes | None


def encode_tile(layer_id: int, tile: TileRuns, grid: Grid, srid: int, nodata: float | None) -> TileRow:
    """A tile keeps its runs if they halve its size. PostGIS has no 64-bit integers: they become doubles."""
    window, code = tile.window, _PIXEL_TYPES.get(tile.values.dtype.str[1:], _PIXEL_TYPES["f8"])
    dtype = _DTYPES[code]
    key, head = (layer_id, window.col // TILE, window.row // TILE), raster_head(grid, srid, window, dtype, nodata)
    if 2 * len(tile.values) * (1 + dtype.itemsize) > window.width * window.height * dtype.itemsize:
        return TileRow(*key, head + tile.pixels().astype(dtype, copy=False).tobytes(), None)
    return TileRow(*key, head, tile.lengths.tobytes() + tile.values.astype(dtype, copy=False).tobytes())


def raster_head(grid: Grid, srid: int, window: Window, dtype: np.dtype[Any], nodata: float | None) -> bytes:
    """All of a raster's well-known binary but its pixels."""
    x, y = grid.x0 + window.col * grid.dx, grid.y0 - window.row * grid.dy
    flags = _PIXEL_TYPES[dtype.str[1:]] | (_HAS_NODATA if nodata is not None else 0)
    header = _HEADER.pack(1, 0, 1, grid.dx, -grid.dy, x, y, 0, 0, srid, window.width, window.height, flags)
    return header + np.array(nodata or 0, dtype).tobytes()


def _decode_tile(wkb: bytes, runs: bytes | None, grid: Grid) -> TileRuns:
    *_, x, y, _, _, _, width, height, flags = _HEADER.unpack_from(wkb)
    window = Window(round((x - grid.x0) / grid.dx), round((grid.y0 - y) / grid.dy), width, height)
    dtype = _DTYPES[flags & 0x0F]
    if runs is None:
        values = np.frombuffer(wkb, dtype, offset=_HEADER.size + dtype.itemsize)
        return TileRuns(window, np.broadcast_to(np.uint8(1), len(values)), values)
    count = len(runs) // (1 + dtype.itemsize)
    return TileRuns(window, np.frombuffer(runs, np.uint8, count), np.frombuffer(runs, dtype, offset=count))


def write_tiles(connection: Connection, rows: Sequence[TileRow]) -> None:
    """Store tiles. It is best done inside a transaction, many at a time."""
    if rows:
        connection.execute(OUTLINES_ONLY)
        copy_rows(connection, "packed_tile", rows)


def read_runs(
    connection: Connection, layer_ids: Iterable[int], grid: Grid, window: Window
) -> dict[int, list[TileRuns]]:
    """For some layers of one grid, the stored tiles that reach into `window`."""
    found: dict[int, list[TileRuns]] = {layer_id: [] for layer_id in layer_ids}
    rows = connection.cursor(binary=True, row_factory=tuple_row).execute(
        "SELECT layer_id, wkb, runs FROM (SELECT layer_id, tile_x, tile_y, wkb, runs FROM packed_tile"
        " UNION ALL SELECT layer_id, tile_x, tile_y, ST_AsBinary(rast), NULL FROM tile) t"
        " WHERE layer_id = ANY(%s::bigint[]) AND tile_x BETWEEN %s AND %s AND tile_y = ANY(%s)",
        [
            list(found),
            window.col // TILE,
            (window.col + window.width - 1) // TILE,
            list(range(window.row // TILE, (window.row + window.height - 1) // TILE + 1)),
        ],
    )
    for layer_id, wkb, runs in rows.fetchall():
        found[layer_id].append(_decode_tile(wkb, runs, grid))
    return found
