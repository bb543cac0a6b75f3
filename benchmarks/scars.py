"""The burn scars from which the workloads are made.

BENCH_TILE names an HDF4 tile of MCD45A1 or MCD64A1, whose real scars are then used. Otherwise they are synthetic, and
about as ragged as those of MCD45A1 in Angola in August 2008 (h19v10): 225,000 pixels in 7,800 scars with a median of
6 pixels, and 5 burned pixels side by side on average.
"""

import os
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

import numpy as np
from scipy import ndimage

from fireledger.core.arrays import Array
from fireledger.core.native_files import open_hdf4

SIDE = 2400
_SEASON = np.array([1, 1, 1, 2, 5, 11, 19, 25, 20, 10, 4, 1]) / 100
TILE_FILE = os.environ.get("BENCH_TILE")
ORIGIN = Path(TILE_FILE).stem if TILE_FILE else "synthetic"

Year = Callable[..., Iterator[tuple[Array, Array]]]


def noise(shape: tuple[int, int], scale: int, *seed: int) -> Array:
    """A smooth random field with features about `scale` pixels across."""
    coarse = np.random.default_rng([scale, *seed]).standard_normal([side // scale + 1 for side in shape], np.float32)
    return ndimage.zoom(coarse, np.divide(shape, coarse.shape), order=1)


def burn(free: Array, pixels: float, *seed: int) -> tuple[Array, Array]:
    """Lay whole scars on a tile, moved and mirrored at random, until so many of its `free` pixels have burned.

    Takes them out of `free`. Returns their flat indices, and how far through the month each burned, from 0 to below 1.
    """
    (rows, cols, scar, timing), random = _scars(), np.random.default_rng(seed)
    found = []
    while pixels >= 1:
        order = np.argsort(random.permutation(scar.max() + 1)[scar], kind="stable")
        down, across = ((random.choice([-1, 1]) * each[order] + random.integers(SIDE)) % SIDE for each in (rows, cols))
        taken = np.flatnonzero(free[down, across])[: int(pixels)]
        free[down[taken], across[taken]] = False
        found.append((down[taken] * SIDE + across[taken], timing[order][taken]))
        pixels -= len(taken)
    index, when = map(np.concatenate, zip(*found, strict=True))
    return index, when


def ragged_year(free: Array, pixels: float, *seed: int) -> Iterator[tuple[Array, Array]]:
    """What `burn` gives, for each month of a year in which so many pixels burn."""
    return (burn(free, pixels * share, *seed, month) for month, share in enumerate(_SEASON, start=1))


def smooth_year(free: Array, pixels: float, *seed: int) -> Iterator[tuple[Array, Array]]:
    """The same with synthetic scars that are large and smooth, as those of forest fires are."""
    fuel = np.where(free, noise(free.shape, 24, *seed) + 0.5 * noise(free.shape, 6, *seed), -9)
    index = np.flatnonzero(fuel > np.quantile(fuel[::4, ::4], 1 - pixels / free.size))
    season = (np.argsort(np.argsort(noise(free.shape, 50, *seed).ravel()[index])) + 0.5) / len(index)
    month, timing = np.divmod(np.interp(season, np.cumsum([0, *_SEASON]), range(13)), 1)
    return ((index[month == each], timing[month == each]) for each in range(12))


@cache
def _scars() -> tuple[Array, Array, Array, Array]:
    """For each burned pixel: its row, its column, its scar, and how far through the period it burned."""
    days = _real_days(Path(TILE_FILE)) if TILE_FILE else _synthetic_days()
    rows, cols = np.nonzero(days)
    day = days[rows, cols] - days[rows, cols].min()
    return rows, cols, ndimage.label(days, np.ones((3, 3)))[0][rows, cols], day / (day.max() + 1)


def _real_days(path: Path) -> Array:
    days = open_hdf4(path).select(0)[:]  # the first layer of both products
    return np.where((days > 0) & (days <= 366), days, 0)


def _synthetic_days() -> Array:
    def field(weights: dict[int, float], seed: int) -> Array:
        return np.sum([weight * noise((SIDE, SIDE), scale, seed) for scale, weight in weights.items()], axis=0)

    fuel = field({300: 1, 24: 1, 6: 1, 2: 0.45}, 1)
    return np.where(fuel > np.quantile(fuel, 1 - 225_000 / SIDE**2), (100 + 10 * field({12: 1}, 2)).round(), 0)
