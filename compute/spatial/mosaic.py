"""The tiles of a layer around some pixels. They stay runs of equal values, if they are stored so."""

from functools import cached_property

import numpy as np

from fireledger.core.arrays import Array, IntArray, Marks
from fireledger.core.grid import TILE, Window
from fireledger.db.tiles import TileRuns


class Mosaic:
    def __init__(self, tiles: list[TileRuns], window: Window, nodata: float | None) -> None:
        """Where there is no tile in `window`, it holds `nodata`."""
        self._tiles, self._blank = tiles, np.array(nodata or 0, tiles[0].values.dtype)
        self.window = Window.around(map(_whole_tile, window.split(TILE)))

    @property
    def size(self) -> int:
        """About the bytes that it may come to take."""
        runs = sum(len(tile.values) for tile in self._tiles)
        return self.window.width * self.window.height * self._blank.itemsize + 8 * runs

    def at(self, cols: IntArray, rows: IntArray) -> Array:
        if not any(tile.is_plain for tile in self._tiles):
            starts, values = self._runs
            return values[starts.up_to(self._numbers(cols, rows)) - 1]
        window = self.window
        return self._pixels.ravel()[rows * window.width + cols - (window.row * window.width + window.col)]

    def changes(self, cols: IntArray, rows: IntArray, lengths: IntArray) -> tuple[IntArray, IntArray]:
        """For spans that each lie in one row of a tile: in which the value changes, and how far along."""
        inside = np.flatnonzero(self.window.holds(cols, rows))
        span, along = self._runs[0].inside(self._numbers(cols[inside], rows[inside]), lengths[inside])
        return inside[span], along

    def _numbers(self, cols: IntArray, rows: IntArray) -> IntArray:
        """Pixels are numbered tile by tile, and within a tile row by row."""
        window, x, y = self.window, np.arange(self.window.width), np.arange(self.window.height)
        of_col, of_row = x // TILE * TILE**2 + x % TILE, (y // TILE * window.width + y % TILE) * TILE
        numbers: IntArray = of_col[cols - window.col] + of_row[rows - window.row]
        return numbers

    @cached_property
    def _runs(self) -> tuple[Marks, Array]:
        """The number of each run's first pixel, and its value."""
        held = {_whole_tile(tile.window): tile for tile in self._tiles}
        tiles = [self._filled(held.get(window), window) for window in self.window.split(TILE)]
        lengths = np.concatenate([np.zeros(1, np.uint8), *(tile.lengths for tile in tiles)])
        starts = Marks(np.cumsum(lengths[:-1], dtype=np.intp), len(tiles) * TILE**2)
        return starts, np.concatenate([tile.values for tile in tiles])

    def _filled(self, tile: TileRuns | None, window: Window) -> TileRuns:
        if tile is None:
            return TileRuns(window, np.full(TILE, TILE, np.uint8), np.full(TILE, self._blank))
        if tile.window == window and not tile.is_plain:
            return tile
        return TileRuns.of(self._joined([tile], window), window)

    @cached_property
    def _pixels(self) -> Array:
        return self._joined(self._tiles, self.window)

    def _joined(self, tiles: list[TileRuns], window: Window) -> Array:
        values = np.full((window.height, window.width), self._blank)
        for tile in tiles:
            values[tile.window.within(window)] = tile.pixels()
        return values


def _whole_tile(part: Window) -> Window:
    return Window(part.col // TILE * TILE, part.row // TILE * TILE, TILE, TILE)
