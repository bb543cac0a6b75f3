"""Reading the day of each burned pixel from the stored tiles of a map of burn dates."""

from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np

from fireledger.core.arrays import IntArray, ranges
from fireledger.core.errors import DatabaseError
from fireledger.core.grid import BLOCK, Block
from fireledger.core.periods import Period
from fireledger.db.database import Connection
from fireledger.db.layers import Layer
from fireledger.db.observations import read_pixel_sets
from fireledger.db.tiles import TileRuns

_NO_DAY = 999


def burn_dates(
    connection: Connection,
    layers: Sequence[Layer],
    tiles: Mapping[int, list[TileRuns]],
    block: Block,
    period: Period,
    pixel: IntArray,
) -> IntArray:
    """The day of the year on which each pixel burned. `layers` have the latest version first, and `tiles` are by layer.

    The latest version that shows the burn dates it. If its files disagree, the earliest day holds.
    """
    day: IntArray = np.full(len(pixel), _NO_DAY, np.int16)
    if not len(pixel):
        return day
    if len(layers) == 1:
        day = _stored_days(tiles[layers[0].id], period).take(pixel)
    else:
        for _, same_version in groupby(layers, lambda layer: layer.version):
            is_open = day == _NO_DAY
            for layer in same_version:
                ((burned,),) = read_pixel_sets(connection, [(layer.id, block, period)], "burned")
                own = np.flatnonzero(is_open & burned.holds(pixel))
                day[own] = np.minimum(day[own], _stored_days(tiles[layer.id], period)[pixel[own]])
    if day.min() < period.days[0] or day.max() > period.days[-1]:
        raise DatabaseError(
            f"some burned pixels of {layers[0].origin} have no stored date.", "Run: fireledger ingest --force"
        )
    return day


def _stored_days(tiles: list[TileRuns], period: Period) -> IntArray:
    """For every pixel of the block, a layer's value if that is a day of the period, or else 0."""
    days = np.zeros(BLOCK**2, np.int16)
    if not tiles:
        return days
    values, lengths = (
        np.concatenate(each) for each in zip(*((tile.values, tile.lengths) for tile in tiles), strict=True)
    )
    burned = np.flatnonzero((values >= period.days[0]) & (values <= period.days[-1]))
    ends = np.cumsum(lengths, dtype=np.int32)
    # The tiles' pixels are numbered on from one tile to the next, and a run does not pass the end of its row.
    tile = np.arange(len(tiles)).repeat(
        np.diff(np.searchsorted(burned, np.cumsum([0, *(len(each.values) for each in tiles)])))
    )
    col, row, width, height = np.array([each.window for each in tiles], np.int32).T
    lengths = lengths[burned].astype(np.int32)
    offset = ends[burned] - lengths - (np.cumsum(width * height, dtype=np.int32) - width * height)[tile]
    down = offset // width[tile]
    starts = (row % BLOCK * BLOCK + col % BLOCK)[tile] + offset + down * (BLOCK - width[tile])
    days[ranges(starts, lengths)] = values[burned].repeat(lengths)
    return days
