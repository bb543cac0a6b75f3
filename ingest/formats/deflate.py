"""A GeoTIFF's DEFLATE blocks, with their checksums.

GDAL stops once a block is full, so damage can pass for other pixels. Every block that is read is therefore inflated
here, and where its bytes are simply its pixels, GDAL is spared doing that again.
"""

import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, cast

import numpy as np
from rasterio.enums import Interleaving
from zlib_ng import zlib_ng  # six times as fast as zlib on maps

from fireledger.core.arrays import Array
from fireledger.core.grid import BLOCK, TILE
from fireledger.ingest.formats.band import damaged

_BYTES_AT_ONCE = 1 << 18
_MOST_BYTES_KEPT = 128 << 20
_Fault = cast(type[Exception], zlib_ng.error)  # its stubs call it an instance

Span = tuple[int, int]
"""The first row or column, and the one after the last."""
_Box = tuple[slice, slice]


class _Stack(NamedTuple):
    plane: int
    """Its band, or the first if it holds them all."""
    top: int
    left: int


def is_deflated(source: Any) -> bool:
    return bool(source.driver == "GTiff" and source.tags(ns="IMAGE_STRUCTURE").get("COMPRESSION") == "DEFLATE")


class DeflateBlocks:
    """Reads the file that GDAL has open as `source`, and checks only what is read, as of a global layer.

    Thin strips are taken many at a time, as one *stack*. A tile is a stack of its own.
    """

    def __init__(self, path: Path, source: Any) -> None:
        self._path, self._source = path, source
        self._height, self._width = source.block_shapes[0]
        self._stack_height = max(1, TILE // self._height) * self._height
        self._samples = source.count if source.interleaving == Interleaving.pixel else 1
        self._dtype = _plain_type(path, source)
        self._kept: dict[_Stack, Array] = {}
        self._checked: set[_Stack] = set()

    @property
    def is_plain(self) -> bool:
        """Whether GDAL is spared, unless a block is left out or damaged."""
        return self._dtype is not None

    def read(self, band: int, rows: Span, cols: Span) -> Array:
        plane = 1 if self._samples > 1 else band
        with self._path.open("rb", buffering=0) as stream:
            if (values := self._read_plain(stream, plane, band - plane, rows, cols)) is not None:
                return values
        self.check(band, rows, cols)
        return np.asarray(self._source.read(band, window=(rows, cols)))

    def check(self, band: int, rows: Span, cols: Span) -> None:
        """Refuse the file if a block in the window is damaged."""
        with self._path.open("rb", buffering=0) as stream:
            for stack, *_ in self._stacks(1 if self._samples > 1 else band, rows, cols):
                if stack not in self._checked:
                    self._checked.add(stack)
                    self._check(stream, stack)

    def _stacks(self, plane: int, rows: Span, cols: Span) -> Iterator[tuple[_Stack, _Box, _Box]]:
        """Those in a window, each with the part of it that is wanted, and where that lies in the window."""
        for (top, down, to_rows), (left, across, to_cols) in product(
            _parts(rows, self._stack_height), _parts(cols, self._width)
        ):
            yield _Stack(plane, top, left), (down, across), (to_rows, to_cols)

    def _read_plain(self, stream: BinaryIO, plane: int, sample: int, rows: Span, cols: Span) -> Array | None:
        if self._dtype is None:
            return None
        values = np.empty((rows[1] - rows[0], cols[1] - cols[0]), self._dtype)
        earlier = {stack: self._kept.pop(stack) for stack in list(self._kept) if stack.plane == plane}
        for stack, (down, across), place in self._stacks(plane, rows, cols):
            pixels = earlier.get(stack)
            if pixels is None and (pixels := self._inflate(stream, stack, self._dtype)) is None:
                return None
            values[place] = pixels[down, across, sample]
            if self._samples > 1 or across.stop < self._width:  # for the next band, or the next window
                self._kept[stack] = pixels
        return values

    def _inflate(self, stream: BinaryIO, stack: _Stack, dtype: np.dtype[Any]) -> Array | None:
        """By row, column and sample. None if a block is left out, damaged, or not of the size that GDAL presents."""
        row_size, blocks = self._width * self._samples * dtype.itemsize, []
        for top, offset, size in self._blocks(stack):
            if not 0 < size <= _MOST_BYTES_KEPT:
                return None
            stream.seek(offset)
            inflater = zlib_ng.decompressobj()
            try:
                blocks.append(inflater.decompress(stream.read(size), self._height * row_size + 1))
            except _Fault:
                return None
            rows = self._height, min(self._height, self._source.height - top)  # the last strip may be short
            if not (inflater.eof and len(blocks[-1]) / row_size in rows):
                return None
        return np.frombuffer(b"".join(blocks), dtype).reshape(-1, self._width, self._samples)

    def _check(self, stream: BinaryIO, stack: _Stack) -> None:
        for top, offset, size in self._blocks(stack):
            stream.seek(offset)
            if offset and not _is_sound(stream, size):
                where = f"the block at row {top} and column {stack.left} fails its checksum"
                raise damaged(self._path.name, ValueError(where))

    def _blocks(self, stack: _Stack) -> Iterator[tuple[int, int, int]]:
        """The first row of each, with its offset and size, which are 0 if the file leaves it out."""
        tag, x = self._source.get_tag_item, stack.left // self._width
        for top in range(stack.top, min(stack.top + self._stack_height, self._source.height), self._height):
            at = f"{x}_{top // self._height}"
            offset, size = tag(f"BLOCK_OFFSET_{at}", "TIFF", stack.plane), tag(f"BLOCK_SIZE_{at}", "TIFF", stack.plane)
            yield top, int(offset or 0), int(size or 0)


def _plain_type(path: Path, source: Any) -> np.dtype[Any] | None:
    """The pixels' type, if inflating is all that they need, and a window's blocks are few enough to keep.

    GDAL names whatever else it does, as PREDICTOR, NBITS or SOURCE_COLOR_SPACE, but for turning bytes round.
    """
    with path.open("rb") as stream:
        is_native = stream.read(2) == (b"II" if sys.byteorder == "little" else b"MM")
    named = {key for band in (0, *source.indexes) for key in source.tags(band, ns="IMAGE_STRUCTURE")}
    if not is_native or named - {"COMPRESSION", "INTERLEAVE", "LAYOUT"} or source.dtypes[0].startswith("complex"):
        return None
    dtype, (height, width) = np.dtype(source.dtypes[0]), source.block_shapes[0]
    pixels = (BLOCK + 2 * max(height, TILE)) * min(BLOCK + 2 * width, source.width)
    return dtype if pixels * source.count * dtype.itemsize <= _MOST_BYTES_KEPT else None


def _parts(span: Span, side: int) -> Iterator[tuple[int, slice, slice]]:
    """Each block that a span crosses: its start, the part of it that is wanted, and where that lies in the span."""
    first, end = span
    for start in range(first // side * side, end, side):
        low, high = max(start, first), min(start + side, end)
        yield start, slice(low - start, high - start), slice(low - first, high - first)


def _is_sound(stream: BinaryIO, size: int) -> bool:
    """Inflate a block of any size, only to reach its checksum."""
    inflater = zlib_ng.decompressobj()
    with suppress(_Fault):
        while not inflater.eof:
            if not (data := inflater.unconsumed_tail):
                size -= len(data := stream.read(min(size, _BYTES_AT_ONCE)))
            if not (inflater.decompress(data, _BYTES_AT_ONCE) or data):
                break
    return inflater.eof
