"""Reading stored layers at burned pixels: at the centre, or all over the pixel where a layer is much finer."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fireledger.compute.method import Input
from fireledger.compute.settings.inputs import possible_range
from fireledger.compute.spatial.mosaic import Mosaic
from fireledger.core.arrays import Array, BoolArray, FloatArray, IntArray
from fireledger.core.classes import TROPICS_DEGREES, class_number
from fireledger.core.errors import InputError
from fireledger.core.grid import COARSE_M, Grid, Window
from fireledger.core.projection import Points
from fireledger.core.units import conversion
from fireledger.db.database import Connection
from fireledger.db.layers import Layer
from fireledger.db.tiles import read_runs

NO_VALUE = "no value"
"""The source of an input where it has none."""

MOST_POINTS_ACROSS = 128

_MOST_PIXELS_READ = 8_000_000
_MOST_POINTS = 500_000
_MOST_BYTES_KEPT = 64 << 20


@dataclass(frozen=True)
class Sites:
    """Places on a grid. Whole numbers stand for the centres of pixels."""

    grid: Grid
    cols: Array
    rows: Array

    def __len__(self) -> int:
        return len(self.cols)

    def __getitem__(self, index: slice | IntArray) -> "Sites":
        part = Sites(self.grid, self.cols[index], self.rows[index])
        if "lonlat" in self.__dict__:
            part.__dict__["lonlat"] = self.lonlat[0][index], self.lonlat[1][index]
        return part

    @cached_property
    def lonlat(self) -> Points:
        return self.grid.centres(self.cols, self.rows)

    def on(self, grid: Grid) -> tuple[IntArray, IntArray]:
        """The column and row of the pixel of another grid that holds each site."""
        if grid == self.grid and self.cols.dtype.kind == "i":
            return self.cols, self.rows
        same_crs = grid.crs == self.grid.crs
        x, y = self.grid.xy(self.cols + 0.5, self.rows + 0.5) if same_crs else grid.projection.from_lonlat(*self.lonlat)
        # A centre that falls on an edge, as it does on grids of 1:2, goes the same way whatever the rounding.
        with np.errstate(invalid="ignore"):
            cols, rows = (np.floor(np.fmin(each + 1e-7, 2**40)).astype(np.int64) for each in grid.position(x, y))
        return cols, rows

    def spread(self, side: int) -> "Sites":
        """`side` by `side` sites, evenly over each pixel."""
        steps = (np.arange(side) + 0.5) / side - 0.5
        cols, rows = self.cols[:, None] + np.tile(steps, side), self.rows[:, None] + np.repeat(steps, side)
        return Sites(self.grid, cols.ravel(), rows.ravel())


@dataclass(frozen=True)
class Sample:
    """An input's values."""

    values: Array
    layer: IntArray
    """The place among the layers of the one that gave each value."""


class Sampler:
    """Reads layers for one job, and keeps the latest windows for its next year."""

    def __init__(self, connection: Connection, carbon_fraction: float = 0.45) -> None:
        self.connection = connection
        self._carbon_fraction = carbon_fraction
        self._kept: dict[int, Mosaic] = {}

    def sample(self, wanted: Input, layers: Sequence[Layer], sites: Sites, *, composite: bool = False) -> Sample:
        """Read a quantity, as its mean over each pixel where a layer is much finer. An `Overlay` reads classes."""
        side = max((points_across(sites.grid, layer.grid) for layer in layers), default=1)
        if side == 1:
            return self.at_points(wanted, layers, sites, composite)
        # A coarse cell comes once for each month, and is read once.
        _, first, cell = np.unique(sites.rows * 2**32 + sites.cols, return_index=True, return_inverse=True)
        step = sites_at_once(side)
        batches = (sites[chosen].spread(side) for chosen in np.split(first, range(step, len(first), step)))
        return _means((self.at_points(wanted, layers, points, composite) for points in batches), side**2, cell)

    def at_points(self, wanted: Input, layers: Sequence[Layer], sites: Sites, composite: bool = False) -> Sample:
        """Read an input at the sites alone. The first layer with a value gives it, or if `composite`, the highest."""
        values = np.zeros(len(sites), np.uint8) if wanted.classes else np.full(len(sites), np.nan)
        source = np.zeros(len(sites), np.int16)
        positions = {grid: sites.on(grid) for grid in {layer.grid for layer in layers}}
        for number, layer in enumerate(layers):
            for index, stored in self._read(layer, *positions[layer.grid], slice(None)):
                found = (
                    _classes(wanted, layer, stored, sites, index)
                    if wanted.classes
                    else self._quantity(wanted, layer, stored)
                )
                if number == 0:
                    values[index] = found
                    continue
                held = values[index]
                better = (held == 0) if wanted.classes else np.isnan(held)
                if composite:
                    same_period = np.array([each.period == layer.period for each in layers])
                    better |= (found > held) & same_period[source[index]]
                values[index], source[index] = np.where(better, found, held), np.where(better, number, source[index])
        return Sample(values, source)

    def _quantity(self, wanted: Input, layer: Layer, stored: Array) -> FloatArray:
        meaning = layer.meaning
        factor = conversion(meaning.unit or "", wanted.unit or "", self._carbon_fraction)
        values: FloatArray = (stored.astype(float) * meaning.scale + meaning.offset) * factor
        lowest, highest = possible_range(wanted)
        return np.where(meaning.has_value(stored) & (values >= lowest) & (values <= highest), values, np.nan)

    def _read(
        self, layer: Layer, cols: IntArray, rows: IntArray, index: slice | IntArray
    ) -> Iterator[tuple[slice | IntArray, Array]]:
        """The stored values at those points that the layer reaches, with the points' places."""
        if not len(cols):
            return
        col, row, *_ = around = Window.holding(cols, rows)
        if (window := around.clip(layer.window)) is None:
            return
        if window != around:
            parts = [window.holds(cols, rows)]
        elif window.width * window.height > _MOST_PIXELS_READ:
            lower = cols < col + window.width // 2 if window.width > window.height else rows < row + window.height // 2
            parts = [lower, ~lower]
        else:
            _refuse_unstored(layer, window, cols, rows)
            if mosaic := self.mosaic(layer, window):
                yield index, mosaic.at(cols, rows)
            return
        for part in map(np.flatnonzero, parts):
            yield from self._read(layer, cols[part], rows[part], part if isinstance(index, slice) else index[part])

    def mosaic(self, layer: Layer, window: Window) -> Mosaic | None:
        """A layer's own values in a window that it holds, or None if it has no tile there."""
        if (kept := self._kept.get(layer.id)) and window.clip(kept.window) == window:
            return kept
        if not (tiles := read_runs(self.connection, [layer.id], layer.grid, window)[layer.id]):
            return None
        if sum(each.size for each in self._kept.values()) > _MOST_BYTES_KEPT:
            self._kept.clear()
        self._kept[layer.id] = Mosaic(tiles, window, layer.meaning.nodata(tiles[0].values.dtype))
        return self._kept[layer.id]


def _refuse_unstored(layer: Layer, window: Window, cols: IntArray, rows: IntArray) -> None:
    """What was not read of a large layer must not pass for land without a value."""
    if layer.parts is None or any(window.clip(part) == window for part in layer.parts):
        return
    if not np.all(np.logical_or.reduce([part.holds(cols, rows) for part in layer.parts])):
        raise InputError(
            f"only a part of {layer.origin} is loaded, and some fires now lie outside that part.",
            "Put the file back on the disk if it is gone, and run: fireledger update",
        )


def points_across(burned: Grid, layer: Grid, *, exact: bool = False) -> int:
    """How many points across a burned pixel a layer is read at. Where the grids nest, that is each of its pixels.

    Unless it must be `exact`, the centre of a small pixel stands for a layer that is up to twice as fine.
    """
    ratio = burned.pixel_m / layer.pixel_m
    if ratio <= (1.001 if exact or burned.pixel_m > COARSE_M else 2.001):
        return 1
    if nests(burned, layer):
        return round(ratio)
    return min(math.ceil(2 * ratio), 64 if burned.pixel_m > COARSE_M else 16)


def nests(burned: Grid, layer: Grid) -> bool:
    """Whether a whole number of a layer's pixels spans a burned one, and few enough to read them all."""
    ratio = burned.pixel_m / layer.pixel_m
    return burned.crs == layer.crs and abs(ratio - round(ratio)) < 1e-3 and ratio < MOST_POINTS_ACROSS


def sites_at_once(side: int) -> int:
    return max(1, _MOST_POINTS // side**2)


def _classes(wanted: Input, layer: Layer, stored: Array, sites: Sites, index: slice | IntArray) -> Array:
    meaning = layer.meaning
    numbers = _translate(wanted, meaning.legend, meaning.fill, stored)
    if meaning.tropical_legend:
        in_tropics = _translate(wanted, meaning.tropical_legend, meaning.fill, stored)
        return np.where((in_tropics > 0) & (np.abs(sites.lonlat[1][index]) <= TROPICS_DEGREES), in_tropics, numbers)
    return numbers


def _translate(wanted: Input, labels: Mapping[int, str], fill: Sequence[float], stored: Array) -> Array:
    legend = dict(sorted(labels.items()))
    codes = np.array(list(legend))
    numbers = np.array([0 if code in fill else class_number(legend[code], wanted.classes) for code in legend], np.uint8)

    def translate(values: Array) -> Array:
        nearest = np.minimum(np.searchsorted(codes, values), len(codes) - 1)
        return np.where(codes[nearest] == values, numbers[nearest], np.uint8(0))

    if stored.itemsize == 1:
        by_byte: Array = translate(np.arange(256, dtype=np.uint8).view(stored.dtype)).take(stored.view(np.uint8))
        return by_byte
    return translate(stored)


def _means(samples: Iterator[Sample], points: int, cell: IntArray) -> Sample:
    means, layers = [], []
    for sample in samples:
        values = sample.values.reshape(-1, points)
        with np.errstate(invalid="ignore"):
            means.append(np.nansum(values, axis=1) / np.isfinite(values).sum(axis=1))
        layers.append(_first_layer(sample, np.isfinite(values)))
    return Sample(np.concatenate(means)[cell], np.concatenate(layers)[cell])


def _first_layer(sample: Sample, has_value: BoolArray) -> IntArray:
    return np.take_along_axis(sample.layer.reshape(has_value.shape), has_value.argmax(axis=1)[:, None], 1).ravel()
