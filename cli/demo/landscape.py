"""A made-up land of forest and savanna, with a dry season. Every number here is invented, and the seed fixes them.

It lies in the open South Atlantic, so that it can be taken for no real country.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import shapely
from scipy import ndimage

from fireledger.core.arrays import Array, FloatArray
from fireledger.core.grid import Grid
from fireledger.core.periods import Period
from fireledger.core.projection import MODIS_SINUSOIDAL, MODIS_TILE_M
from fireledger.core.shapes import Shape, only_polygons

SIDE = 1200
COARSE = 10
PIXEL_M = MODIS_TILE_M / 2400
TILE_NAME = "h16v10"
CORNER = (-2 * MODIS_TILE_M, -MODIS_TILE_M)
GRID = Grid(MODIS_SINUSOIDAL, *CORNER, PIXEL_M, PIXEL_M)
YEARS = (2021, 2022, 2023)
UNMAPPED_YEAR, UNMAPPED_MONTHS = 2024, 7
"""Its first months have active fires, but no map yet."""

COUNTRY, NEIGHBOUR = "XMB", "XKA"  # ISO 3166 leaves XAA to XZZ for private use
_CAPITALS = {
    ("Northwood", COUNTRY): (330, 280),
    ("Highveld", COUNTRY): (620, 400),
    ("Westmarch", COUNTRY): (270, 680),
    ("Lakeland", COUNTRY): (560, 720),
    ("Southplain", COUNTRY): (480, 980),
    ("Karoo Coast", NEIGHBOUR): (1000, 640),
}
_SHARE_OF_BURNING = (0, 0, 0.002, 0.01, 0.06, 0.14, 0.22, 0.28, 0.19, 0.08, 0.015, 0.003)
_YEARLY_BURNED_SHARE = dict(zip((*YEARS, UNMAPPED_YEAR), (0.17, 0.21, 0.15, 0.19), strict=True))


class Landscape:
    def __init__(self, seed: int = 7) -> None:
        self._seed = seed
        self._rows, self._cols = np.mgrid[:SIDE, :SIDE] + 0.5

    def noise(self, scale: int, *label: int) -> FloatArray:
        """A smooth random field of unit spread, with features about `scale` pixels across."""
        coarse = np.random.default_rng([self._seed, scale, *label]).standard_normal((SIDE // scale + 1,) * 2)
        field: FloatArray = ndimage.zoom(coarse.astype(np.float32), SIDE / len(coarse), order=1)
        field /= field.std()
        return field

    @cached_property
    def coast(self) -> Shape:
        """The island's outline, in columns and rows."""
        angle = np.linspace(0, 2 * np.pi, 720, endpoint=False)
        phases = np.random.default_rng(self._seed).uniform(0, 2 * np.pi, 60)
        radius = 505 + sum(55 / k**1.1 * np.sin(k * angle + phases[k]) for k in range(2, 60))
        return shapely.Polygon(
            SIDE / 2 + np.stack([np.cos(angle), np.sin(angle)], axis=1) * np.asarray(radius)[:, None]
        )

    @cached_property
    def wetness(self) -> FloatArray:
        """From about 0 in the dry south to 1 in the forested north."""
        field = 1 - self._rows / SIDE + 0.09 * self.noise(120) + 0.05 * self.noise(24) + 0.025 * self.noise(4)
        return np.asarray(np.clip(field, 0, 1), np.float32)

    @cached_property
    def land_cover(self) -> Array:
        """IGBP classes."""
        classes = np.array([7, 10, 9, 8, 4, 2], np.uint8)[np.digitize(self.wetness, [0.14, 0.3, 0.52, 0.7, 0.78])]
        settled = self.noise(40) + 0.4 * self.noise(6)
        classes[settled > 1.9], classes[settled > 3.1] = 12, 13
        from_lake = np.hypot(self._cols - 640, self._rows - 690) + 9 * self.noise(30)
        classes[from_lake < 62], classes[from_lake < 42] = 11, 17
        classes[~shapely.contains_xy(self.coast, self._cols, self._rows)] = 17
        return classes

    @cached_property
    def tree_cover_percent(self) -> Array:
        """In MOD44B's codes."""
        typical = np.zeros(18, np.float32)
        typical[[2, 4, 7, 8, 9, 10, 11, 12, 13]] = 72, 56, 5, 36, 16, 4, 8, 6, 5
        cover = np.clip(typical[self.land_cover] * (1 + 0.2 * self.noise(8)), 0, 85)
        return np.where(self.land_cover == 17, 200, cover).astype(np.uint8)

    def coarse(self, field: Array) -> FloatArray:
        """Means over cells of `COARSE` pixels a side."""
        return np.asarray(field.reshape(SIDE // COARSE, COARSE, -1, COARSE).mean(axis=(1, 3)), np.float32)

    def green_fraction(self) -> FloatArray:
        """Of the grass, by month, on the coarse grid. It cures through the dry season, first where it is driest."""
        curve = np.array([0.9, 0.95, 0.85, 0.62, 0.4, 0.24, 0.13, 0.06, 0.04, 0.1, 0.42, 0.75], np.float32)
        return np.asarray(curve[:, None, None] ** (1.25 - 0.5 * self.coarse(self.wetness)))

    def provinces(self) -> Iterator[tuple[str, str, Shape]]:
        """Each province's name, country and outline in longitude and latitude."""
        cells = shapely.voronoi_polygons(
            shapely.MultiPoint(list(_CAPITALS.values())), extend_to=self.coast, ordered=True
        )
        for (name, country), cell in zip(_CAPITALS, cells.geoms, strict=True):
            outline = only_polygons(shapely.intersection(cell, self.coast)).segmentize(4)
            yield name, country, shapely.transform(outline, GRID.lonlat, interleaved=False)

    def active_fires(self, period: Period, days: Array) -> Iterator[tuple[float, float, int]]:
        """Longitude, latitude and day: some of a month's burns, a few small fires that it misses, and a gas flare."""
        random = np.random.default_rng([self._seed, *period])
        burned = np.argwhere(days > 0)
        small = random.integers(250, SIDE - 250, (len(burned) // 1500, 2))
        rows, cols = np.concatenate([burned[random.random(len(burned)) < 0.008], small, [[640, 1020]]]).T
        day = np.where(days[rows, cols] > 0, days[rows, cols], period.days[0])
        return zip(*(each.tolist() for each in (*GRID.lonlat(cols + 0.5, rows + 0.5), day)), strict=True)

    def second_opinion(self, period: Period, days: Array) -> Array:
        """A month as a mask of 1 km would show it: it misses the edges of scars, and some of the land (255)."""
        burned = (days > 0).reshape(SIDE // 2, 2, -1, 2).sum(axis=(1, 3)) + self.noise(16, *period)[::2, ::2] > 2.9
        unseen = self.noise(50, *period)[::2, ::2] > 2.1
        return np.where(unseen, 255, burned & (days[::2, ::2] != -2)).astype(np.uint8)

    def burn_dates(self, year: int) -> Iterator[tuple[Period, Array]]:
        """Each month's days of burning, in MCD64A1's codes. Scars are clumps, and no pixel burns twice in a year."""
        cover = self.land_cover
        proneness = np.zeros(18, np.float32)
        proneness[[2, 4, 7, 11, 12, 13, 17]] = -1.7, -0.9, -0.8, -0.5, -0.5, -1.2, -99
        scars = self.noise(20, year) + 0.5 * self.noise(6, year) + proneness[cover]
        burned = scars > np.quantile(scars[cover != 17], 1 - _YEARLY_BURNED_SHARE[year])
        timing = (self.noise(40, year) + 1.5 * self.wetness)[burned]  # the dry south burns first
        season = np.argsort(np.argsort(timing)) / len(timing)
        month_ends = [0, *(Period(year, month).days[-1] for month in range(1, 13))]
        days = np.where(cover == 17, -2, 0).astype(np.int16)
        days[burned] = np.floor(np.interp(season, np.cumsum([0, *_SHARE_OF_BURNING]), month_ends)).clip(0, 364) + 1
        for month in range(1, 13):
            period = Period(year, month)
            of_month = np.where((days < 0) | ((days >= period.days[0]) & (days <= period.days[-1])), days, np.int16(0))
            if month in (1, 2, 12):  # the wet season's clouds
                of_month[(self.noise(60, year, month) > 1.8) & (of_month == 0)] = -1
            yield period, of_month
