"""The checksums of a GeoTIFF's DEFLATE blocks. GDAL stops once a block is full, so damage can pass for other pixels."""

from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import Any, BinaryIO, cast

from rasterio.enums import Interleaving
from zlib_ng import zlib_ng  # six times as fast as zlib on maps

from fireledger.ingest.formats.band import damaged

_BYTES_AT_ONCE = 1 << 18
_Fault = cast(type[Exception], zlib_ng.error)  # its stubs call it an instance

Span = tuple[int, int]
"""The first row or column, and the one after the last."""


class BlockChecks:
    """Checks the file that GDAL has open as `source`: each block once, and only if it is read, as of a global layer."""

    def __init__(self, path: Path, source: Any) -> None:
        self._path, self._source = path, source
        self._is_deflated = (
            source.driver == "GTiff" and source.tags(ns="IMAGE_STRUCTURE").get("COMPRESSION") == "DEFLATE"
        )
        self._checked: set[tuple[int, int, int]] = set()

    def check(self, band: int, rows: Span, cols: Span) -> None:
        """Refuse the file if a block in the window is damaged."""
        if not self._is_deflated:
            return
        plane = 1 if self._source.interleaving == Interleaving.pixel else band
        height, width = self._source.block_shapes[0]
        down, across = (range(a // side, (b - 1) // side + 1) for (a, b), side in ((rows, height), (cols, width)))
        with self._path.open("rb", buffering=0) as stream:
            for block in sorted(set(product([plane], down, across)) - self._checked):
                _, y, x = block
                offset, size = (
                    int(self._source.get_tag_item(f"BLOCK_{key}_{x}_{y}", "TIFF", plane) or 0)
                    for key in ("OFFSET", "SIZE")
                )
                stream.seek(offset)
                if offset and not _is_sound(stream, size):  # a sparse file leaves blocks out
                    where = f"the block at row {y * height} and column {x * width} fails its checksum"
                    raise damaged(self._path.name, ValueError(where))
                self._checked.add(block)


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
