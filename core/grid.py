"""Grids without edges, on which every raster is a window.

Files on one grid share their tiles and blocks, whatever their extents, so overlaps are found by number.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import astuple, dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from fireledger.core.arrays import Array, BoolArray, FloatArray, IntArray, group
from fireledger.core.digest import fingerprint
from fireledger.core.projection import (
    LONLAT,
    METRES_PER_DEGREE,
    MODIS_SINUSOIDAL,
    MODIS_TILE_M,
    Points,
    Projection,
    area_from_equator_m2,
    geocentric_m,
    modis_degree_m,
    projection,
    wrap_longitude,
)

TILE = 240
"""The side of a stored raster tile, in pixels."""
BLOCK = 5 * TILE
"""The side of the square that one job works on: a quarter of a MODIS tile at 500 m."""
COARSE_M = 2000
"""A pixel larger than this is a cell, which zones share by exact coverage."""


class Window(NamedTuple):
    """A rectangle of a grid's pixels."""

    col: int
    row: int
    width: int
    height: int

    def clip(self, other: "Window") -> "Window | None":
        """The part that lies in `other`."""
        col, row = max(self.col, other.col), max(self.row, other.row)
        width = min(self.col + self.width, other.col + other.width) - col
        height = min(self.row + self.height, other.row + other.height) - row
        return Window(col, row, width, height) if width > 0 and height > 0 else None

    @classmethod
    def around(cls, windows: Iterable["Window"]) -> "Window":
        """The smallest window that holds them all."""
        cols, rows, rights, bottoms = zip(
            *((w.col, w.row, w.col + w.width, w.row + w.height) for w in windows), strict=True
        )
        return cls(min(cols), min(rows), max(rights) - min(cols), max(bottoms) - min(rows))

    @classmethod
    def holding(cls, cols: IntArray, rows: IntArray) -> "Window":
        """The smallest window that holds some pixels."""
        col, row = int(cols.min()), int(rows.min())
        return cls(col, row, int(cols.max()) - col + 1, int(rows.max()) - row + 1)

    def holds(self, cols: Array, rows: Array) -> BoolArray:
        return (
            (cols >= self.col) & (cols < self.col + self.width) & (rows >= self.row) & (rows < self.row + self.height)
        )

    def within(self, outer: "Window") -> tuple[slice, slice]:
        """Its rows and columns in an array that covers `outer`."""
        top, left = self.row - outer.row, self.col - outer.col
        return slice(top, top + self.height), slice(left, left + self.width)

    def split(self, side: int) -> Iterator["Window"]:
        """Its parts in each of the grid's squares of `side` pixels, row by row."""
        for row in range(self.row // side * side, self.row + self.height, side):
            for col in range(self.col // side * side, self.col + self.width, side):
                if part := self.clip(Window(col, row, side, side)):
                    yield part


class Bounds(NamedTuple):
    """A box in longitude and latitude. One that crosses the antimeridian has a side beyond 180 degrees."""

    west: float
    south: float
    east: float
    north: float

    def touches(self, other: "Bounds") -> bool:
        return (
            self.south <= other.north
            and other.south <= self.north
            and any(self.west <= other.east + turn and other.west + turn <= self.east for turn in (0, -360, 360))
        )

    def widened(self, degrees: float) -> "Bounds":
        """Wider on every side by the length of so many degrees of latitude."""
        south, north = max(self.south - degrees, -90), min(self.north + degrees, 90)
        across = min(degrees / math.cos(math.radians(max(-south, north))), 180)
        return Bounds(self.west - across, south, self.east + across, north)

    def parts(self) -> Iterator[tuple["Bounds", int]]:
        """Its parts between -180 and 180 degrees, each with the turn in longitude that takes it back here."""
        for turn in (-360, 0, 360):
            west, east = max(self.west - turn, -180), min(self.east - turn, 180)
            if west < east:
                yield self._replace(west=west, east=east), turn


@dataclass(frozen=True)
class Grid:
    """Pixel (0, 0) has its upper left corner at (`x0`, `y0`). Columns run east and rows south."""

    crs: str
    x0: float
    y0: float
    dx: float
    dy: float
    west: float = -180.0
    """On a geographic grid, longitudes run from here to 360 degrees further east."""

    @cached_property
    def key(self) -> str:
        return fingerprint(self.crs, *map(float, astuple(self)[1:]))

    @property
    def projection(self) -> Projection:
        return projection(self.crs)

    @property
    def pixel_m(self) -> float:
        """The nominal size of a pixel."""
        return max(self.dx, self.dy) * self.projection.unit_m

    @property
    def square_pixels(self) -> int:
        """How many pixels across are given one area, since the scale of a map hardly changes within 500 m."""
        return max(1, int(500 // self.pixel_m))

    def xy(self, cols: Array, rows: Array) -> Points:
        """The coordinates of positions on the grid. A pixel's centre is at its column and row plus a half."""
        return self.x0 + cols * self.dx, self.y0 - rows * self.dy

    def lonlat(self, cols: Array, rows: Array) -> Points:
        return self.projection.to_lonlat(*self.xy(cols, rows))

    def centres(self, cols: Array, rows: Array) -> Points:
        """The longitudes and latitudes of pixels. A cosine is slow, so the MODIS grid takes one for each row."""
        if self.crs != MODIS_SINUSOIDAL or rows.dtype.kind != "i" or len(rows) <= BLOCK:
            return self.lonlat(cols + 0.5, rows + 0.5)
        first = int(rows.min())
        x, y = self.xy(cols + 0.5, np.arange(first, int(rows.max()) + 1) + 0.5)
        row = rows - first
        return x / modis_degree_m(y)[row], (y / METRES_PER_DEGREE)[row]

    def position(self, x: FloatArray, y: FloatArray) -> Points:
        """The inverse of `xy`."""
        if self.projection.is_geographic:
            x = wrap_longitude(x, self.west)
        return (x - self.x0) / self.dx, (self.y0 - y) / self.dy

    def area_ha(self, cols: IntArray, rows: IntArray) -> FloatArray:
        """True areas of pixels: nominal in an equal-area CRS, otherwise on the WGS84 ellipsoid."""
        if self.projection.is_equal_area or not len(cols):
            return np.full(len(cols), self.dx * self.dy * self.projection.unit_m**2 / 1e4)
        if self.projection.is_geographic:
            first, last = int(rows.min()) // BLOCK, int(rows.max()) // BLOCK
            by_row: FloatArray = np.concatenate([_row_areas_ha(self, y) for y in range(first, last + 1)])
            return by_row[rows - first * BLOCK]
        side = self.square_pixels
        square, (left, top) = group([cols // side, rows // side])
        a, b, c, d = (
            geocentric_m(*self.lonlat((left + i) * side, (top + j) * side)) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))
        )
        square_m2: FloatArray = np.linalg.norm(np.cross(c - a, d - b), axis=1) / 2
        return square_m2[square] / side**2 / 1e4

    def bounds(self, window: Window) -> Bounds:
        """A box that holds the window, with a little to spare."""
        steps = np.linspace(0, 1, 2 if self.projection.is_geographic else 33)
        x, y = self.xy(*np.meshgrid(window.col + steps * window.width, window.row + steps * window.height))
        if self.projection.is_geographic:
            spare = 0 if self.crs == LONLAT else 0.02  # more than any datum is shifted
            south, north = max(y.min() - spare, -90), min(y.max() + spare, 90)
            return Bounds(float(x.min() - spare), float(south), float(x.max() + spare), float(north))
        longitude, latitude = self.projection.to_lonlat(x, y)
        if not (np.isfinite(longitude).all() and np.isfinite(latitude).all()):
            return Bounds(-180, -90, 180, 90)
        if self.crs == MODIS_SINUSOIDAL:
            longitude = np.clip(longitude, -180, 180)
        elif np.ptp(longitude) > 180 > np.ptp(longitude % 360):
            longitude %= 360
        (west, east), (south, north) = _reach(longitude), _reach(latitude)
        if east - west >= 360:
            west, east = -180, 180
        return Bounds(west, max(south, -90), east, min(north, 90))

    def windows(self, box: Bounds) -> list[Window]:
        """Windows that together hold a box between -180 and 180 degrees: two, if the grid's seam runs through it."""
        steps = np.linspace(0, 1, 2 if self.crs == LONLAT else 9)
        mesh = np.meshgrid(box.west + steps * (box.east - box.west), box.south + steps * (box.north - box.south))
        x, y = self.projection.from_lonlat(*mesh)
        if not (np.isfinite(x).all() and np.isfinite(y).all()):
            return []
        (left, right), (bottom, top) = (box[::2], box[1::2]) if self.crs == LONLAT else (_reach(x), _reach(y))
        spans = [(left, right)]
        if self.projection.is_geographic:
            spans = [(max(left + turn, self.west), min(right + turn, self.west + 360)) for turn in (-360, 0, 360)]
        row, end = math.floor((self.y0 - top) / self.dy), math.ceil((self.y0 - bottom) / self.dy)
        cols = [(math.floor((a - self.x0) / self.dx), math.ceil((b - self.x0) / self.dx)) for a, b in spans if a < b]
        return [Window(first, row, last - first, end - row) for first, last in cols]


@lru_cache(maxsize=256)
def _row_areas_ha(grid: Grid, block_y: int) -> FloatArray:
    """On a geographic grid, the area of a pixel in each row of a block."""
    edges = area_from_equator_m2(grid.y0 - np.arange(block_y * BLOCK, (block_y + 1) * BLOCK + 1) * grid.dy)
    return np.asarray(-np.diff(edges) * grid.dx / 1e4)


def _reach(values: FloatArray) -> tuple[float, float]:
    """The range of a smooth field that is known on a mesh: between two points it bulges by less than their step."""
    step = max(np.abs(np.diff(values, axis=axis)).max() for axis in (0, 1))
    return float(values.min() - step), float(values.max() + step)


class Block(NamedTuple):
    """A square of `BLOCK` pixels a side. Its pixels are numbered row by row, from 0."""

    grid: Grid
    x: int
    y: int

    @classmethod
    def holding(cls, grid: Grid, window: Window) -> "Block":
        """The block that holds a window's first pixel."""
        return cls(grid, window.col // BLOCK, window.row // BLOCK)

    @property
    def key(self) -> str:
        return f"{self.grid.key}/{self.x}/{self.y}"

    @property
    def window(self) -> Window:
        return Window(self.x * BLOCK, self.y * BLOCK, BLOCK, BLOCK)

    def cols_rows(self, pixels: IntArray) -> tuple[IntArray, IntArray]:
        """The grid's columns and rows of numbered pixels."""
        rows = pixels // BLOCK
        return pixels - rows * BLOCK + self.x * BLOCK, rows + self.y * BLOCK

    def area_ha(self, pixels: IntArray) -> FloatArray:
        return self.grid.area_ha(*self.cols_rows(pixels))


def by_block(grid: Grid, cols: IntArray, rows: IntArray) -> Iterator[tuple[Block, IntArray, IntArray]]:
    """The blocks that hold pixels, each with the places of its own among them and their numbers in it."""
    if len(cols):
        which, (xs, ys) = group([cols // BLOCK, rows // BLOCK])
        for number, (x, y) in enumerate(zip(xs.tolist(), ys.tolist(), strict=True)):
            index = np.flatnonzero(which == number)
            yield Block(grid, x, y), index, rows[index] % BLOCK * BLOCK + cols[index] % BLOCK


FIRE_GRID = Grid(MODIS_SINUSOIDAL, 0.0, 0.0, MODIS_TILE_M / 1200, MODIS_TILE_M / 1200)
"""The MODIS grid of 1 km, on which active fires are counted."""
