"""Patches: the parts of fires that are connected within one block and year."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fireledger.compute.burned_area.base import BurnDays
from fireledger.compute.fires.connection import connect
from fireledger.compute.fires.tracing import pixel_outlines
from fireledger.compute.settings.days import FireRule
from fireledger.core.grid import BLOCK, Block
from fireledger.core.periods import Period

PATCH = np.dtype([("col", "<i4"), ("row", "<i4"), ("first_day", "<i4"), ("last_day", "<i4")])
"""The column and row on the grid are those of the first pixel that burned. Days are of the year."""
RIM = np.dtype([("col", "<i4"), ("row", "<i4"), ("day", "<i4"), ("patch", "<i4")])
"""A burn that is so near the edge of its block or year that it may join a patch beyond."""


class Patches(NamedTuple):
    """A row of the table piece_patches. The outlines are `Rings`."""

    grid_key: str
    patches: bytes
    outlines: bytes
    rim: bytes


def find_patches(
    block: Block, dates: Mapping[Period, BurnDays], rule: FireRule
) -> tuple[dict[Period, BurnDays], Patches | None]:
    """The same burns with the number of their patch, and the patches, if anything burned."""
    pixel = np.concatenate([each.pixel for each in dates.values()]).astype(np.int32)
    day = np.concatenate([each.day for each in dates.values()]).astype(np.int32)
    if not len(pixel):
        return dict(dates), None
    rows = pixel // BLOCK
    cols = pixel - rows * BLOCK
    patch = connect(cols, rows, day, rule).astype(np.int32)
    count, left, top = int(patch.max()) + 1, block.window.col, block.window.row

    first, last_day = np.full(count, np.iinfo(np.int32).max, np.int32), np.zeros(count, np.int32)
    np.minimum.at(first, patch, day * BLOCK**2 + pixel)
    np.maximum.at(last_day, patch, day)
    patches = np.rec.fromarrays([*block.cols_rows(first % BLOCK**2), first // BLOCK**2, last_day], PATCH)

    days = len(Period(next(iter(dates)).year).days)
    is_at_side = (np.minimum(cols, rows) < rule.pixels) | (np.maximum(cols, rows) >= BLOCK - rule.pixels)
    near = np.flatnonzero(is_at_side | (day <= rule.days) | (day > days - rule.days))
    rim = np.rec.fromarrays([cols[near] + left, rows[near] + top, day[near], patch[near]], RIM)

    outlines = pixel_outlines(block, pixel, patch).to_bytes()
    cuts = np.cumsum([len(each.pixel) for each in dates.values()])[:-1]
    numbered = {
        period: burns._replace(patch=own)
        for (period, burns), own in zip(dates.items(), np.split(patch, cuts), strict=True)
    }
    return numbered, Patches(block.grid.key, patches.tobytes(), outlines, rim.tobytes())
