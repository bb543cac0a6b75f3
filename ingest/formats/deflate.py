"""The checksums of a GeoTIFF's DEFLATE blocks. GDAL stops once a block is full, so damage can pass for other pixels."""

from itertools import product
from pathlib import Path
from typing import Any, BinaryIO, cast

from zlib_ng import zlib_ng  # six times as fast as zlib on maps

from fireledger.ingest.formats.band import damaged

_BYTES_AT_ONCE = 1 << 18
_Fault = cast(type[Exception], zlib_ng.error)  # its stubs call it an instance


class BlockChecker:
    """Checks each block once, when it is read, since only a part of a global layer is."""

    def __init__(self, path: Path, source: Any) -> None:
        self._path, self._source = path, source
        self._applies = source.driver == "GTiff" and source.tags(ns="IMAGE_STRUCTURE").get("COMPRESSION") == "DEFLATE"
        self._checked: set[str] = set()

    def check(self, band: int, rows: tuple[int, int], cols: tuple[int, int]) -> None:
        if not self._applies:
            return
        height, width = self._source.block_shapes[band - 1]
        down, across = (
            range(first // size, (end - 1) // size + 1) for (first, end), size in ((rows, height), (cols, width))
        )
        with self._path.open("rb") as stream:
            for y, x in product(down, across):
                offset = self._source.get_tag_item(f"BLOCK_OFFSET_{x}_{y}", "TIFF", band)
                if offset and offset not in self._checked:
                    self._checked.add(offset)
                    stream.seek(int(offset))
                    try:
                        _inflate(stream, int(self._source.get_tag_item(f"BLOCK_SIZE_{x}_{y}", "TIFF", band)))
                    except _Fault as error:
                        where = f"the block at row {y * height} and column {x * width} fails its checksum"
                        raise damaged(self._path.name, ValueError(where)) from error


def _inflate(stream: BinaryIO, size: int) -> None:
    inflater = zlib_ng.decompressobj()
    while not inflater.eof:
        if not (data := inflater.unconsumed_tail):
            size -= len(data := stream.read(min(size, _BYTES_AT_ONCE)))
        if not (inflater.decompress(data, _BYTES_AT_ONCE) or data or inflater.eof):
            raise _Fault("it ends too soon")
