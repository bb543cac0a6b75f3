"""Writing a band as a layer and its tiles."""

import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from fireledger.core.arrays import Array
from fireledger.core.errors import InputError
from fireledger.core.grid import BLOCK, Block, Window
from fireledger.core.pixelset import PixelSet, ValueRuns
from fireledger.db.layers import Meaning, NewLayer, Parts
from fireledger.db.tiles import TileRuns
from fireledger.ingest.dates.files import date_advice
from fireledger.ingest.files import product_version
from fireledger.ingest.formats.band import Band
from fireledger.ingest.loading import Loading


class StoredBand:
    """A band that has its row in the table of layers, and takes its tiles a block at a time."""

    def __init__(self, file: Loading, band: Band, meaning: Meaning, parts: Parts = None) -> None:
        self.file, self.band, self.meaning, self.parts = file, band, meaning, parts
        self.nodata = meaning.nodata(band.dtype)
        name, version = f"{file.member}: {band.name}" if file.member else band.name, product_version(file.path.name)
        self.id = file.store.add_layer(NewLayer(name, version, band.period, band.grid, band.window, meaning, band.days))
        self._crc = 0

    def write(self, tiles: Iterable[TileRuns]) -> None:
        self.file.store.add_tiles(self.id, self.band.grid, tiles, self.nodata)

    def write_burns(self, runs: ValueRuns, window: Window, burned: PixelSet) -> None:
        """Store the boxes around the burns, out of `runs`, which cover `window`."""
        self.write(TileRuns.cut(runs, burned.tiles(Block.holding(self.band.grid, window))))

    def add_to_checksum(self, values: Array) -> None:
        self._crc = zlib.crc32(np.ascontiguousarray(values).data, self._crc)

    def finish(self, meaning: Meaning) -> None:
        self.file.store.finish_layer(self.id, meaning, f"{self._crc:08x}", self.parts)


S = TypeVar("S", bound=StoredBand)


def blocks(bands: Sequence[S]) -> Iterator[tuple[S, Window, Array]]:
    """Read a file a block at a time, all its bands together, since a file may interleave them."""
    for window in _windows_to_read(bands[0].band, bands[0].parts):
        for stored in bands:
            yield stored, window, stored.band.read(window)


def _windows_to_read(band: Band, parts: Parts) -> Iterable[Window]:
    """One in each block that is needed, row by row."""
    if parts is None:
        return band.window.split(BLOCK)
    by_block = defaultdict(list)
    for window in (window for part in parts for window in part.split(BLOCK)):
        by_block[window.row // BLOCK, window.col // BLOCK].append(window)
    return [Window.around(by_block[block]) for block in sorted(by_block)]


def check_dated(file: Loading, band: Band) -> None:
    if not band.period.year:
        raise InputError(
            f"{file.path.name} has no clear date in its name, its folders or its bands.", date_advice(file)
        )


def check_alike(file: Loading, bands: Sequence[Band], others: Sequence[Band], each: int = 1) -> None:
    """Refuse a second layer unless it has `each` bands for every one of `bands`, on the same pixels."""
    if len(others) != each * len(bands) or (others[0].grid, others[0].window) != (bands[0].grid, bands[0].window):
        raise InputError(
            f"{file.path.name}: the layers {others[0].name} and {bands[0].name} have different"
            " grids or different bands.",
            'Check the setting "product", and that both layers come from the same download.',
        )
