"""Years since the last fire, from a run's own burned area."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from fireledger.compute.burned_area.base import Sighting, Slot
from fireledger.compute.spatial.sampling import Sites
from fireledger.core.arrays import FloatArray, IntArray
from fireledger.core.errors import InputError
from fireledger.core.grid import BLOCK, Block
from fireledger.core.periods import Period
from fireledger.db.database import Connection

SOURCES = ("an earlier burn", "no earlier burn", "a history with gaps")
"""Where a value of years_since_fire comes from. In the last, a burn may have been missed."""

_MONTHS_OF_A_WATCHED_YEAR = 9
"""Our assumption: clouds hide most land for a month or two."""
_MOST_YEARS = 31


@dataclass(frozen=True, eq=False)
class History:
    """The slots before a piece. It is a chain of years, so that later pieces share the fingerprints of its links."""

    slots: tuple[Slot, ...]
    before: "History | None"
    listed_years: frozenset[int] = frozenset()
    """The earlier years that a list of fires is whole for."""


class Histories:
    """The history of any slot: the earlier ones of its block, and of the blocks of other grids that it overlaps."""

    def __init__(self, slots: Iterable[Slot], listed: Iterable[Period]) -> None:
        self._listed_years = {period.year for period in listed}
        self._by_block: dict[Block, list[Slot]] = defaultdict(list)
        for slot in slots:
            if not slot.shows_scars:
                raise InputError(
                    "the burned area does not show which pixels burned,"
                    " so years_since_fire cannot be calculated from it.",
                    'Add years_since_fire to the inputs of the run, as a map or as a constant such as "3 years".',
                )
            self._by_block[slot.block].append(slot)
        self._bounds = {block: block.grid.bounds(block.window) for block in self._by_block}
        self._years, self._up_to = cache(self._by_year), cache(self._before_year)

    def of(self, slot: Slot) -> History:
        year = self._years(slot.block).get(slot.period.year, ())
        return History(
            tuple(each for each in year if each.period < slot.period),
            self._up_to(slot.block, slot.period.year),
            frozenset(each for each in self._listed_years if each < slot.period.year),
        )

    def _by_year(self, block: Block) -> dict[int, tuple[Slot, ...]]:
        bounds, found = block.grid.bounds(block.window), defaultdict(list)
        for other in sorted(self._by_block, key=lambda each: each.key):
            if other == block or (other.grid != block.grid and self._bounds[other].touches(bounds)):
                for slot in self._by_block[other]:
                    found[slot.period.year].append(slot)
        return {year: tuple(sorted(slots, key=lambda slot: slot.period)) for year, slots in found.items()}

    def _before_year(self, block: Block, year: int) -> History | None:
        years = self._years(block)
        last = max((each for each in years if each < year), default=None)
        return None if last is None else History(years[last], self._up_to(block, last))


class _BlockHistory:
    """For each pixel of a block: when it last burned, and in which years it was watched."""

    def __init__(self) -> None:
        self.burned_in, self.partly_burned_in = np.zeros((2, BLOCK**2), np.int16)
        self.watched = np.zeros(BLOCK**2, np.uint32)
        """A bit for each year before the open one, the latest lowest."""
        self._months, self._open_year = np.zeros(BLOCK**2, np.uint8), 0

    def add(self, sighting: Sighting, period: Period) -> None:
        self.open(period.year)
        self.burned_in[sighting.burned] = self.partly_burned_in[sighting.partly_burned] = period.year
        if sighting.observed is not None:
            lengths = np.diff(sighting.observed.edges, prepend=0, append=BLOCK**2)
            self._months += np.repeat((np.arange(len(lengths)) % 2 * len(period.months)).astype(np.uint8), lengths)

    def open(self, year: int) -> None:
        if year > self._open_year:
            self.watched <<= 1
            self.watched |= self._months >= _MONTHS_OF_A_WATCHED_YEAR
            self.watched <<= np.uint32(min(year - self._open_year - 1, _MOST_YEARS + 1))
            self._months[:], self._open_year = 0, year


class LastBurns:
    """It is asked in the order of time, and keeps the same few arrays for a block however long the history is."""

    def __init__(self, connection: Connection, years_needed: int) -> None:
        self._connection, self._years_needed = connection, min(years_needed, _MOST_YEARS)
        self._blocks: dict[Block, _BlockHistory] = defaultdict(_BlockHistory)
        self._read: set[tuple[Block, Period]] = set()

    def years_since(self, history: History, year: int, sites: Sites) -> tuple[FloatArray, IntArray]:
        """Calendar years, at least 1, or NaN where no earlier burn is held; and each one's place in `SOURCES`."""
        for slot in reversed(list(self._unread(history))):
            self._read.add((slot.block, slot.period))
            self._blocks[slot.block].add(slot.sighting(self._connection), slot.period)
        last, partly = np.zeros((2, len(sites)), np.int16)
        listed = sum(1 << back for back in range(self._years_needed) if year - 1 - back in history.listed_years)
        watched = np.full(len(sites), listed, np.uint32)
        for block, held in self._blocks.items():
            held.open(year)
            cols, rows = sites.on(block.grid)
            inside = np.flatnonzero(block.window.holds(cols, rows))
            pixel = rows[inside] % BLOCK * BLOCK + cols[inside] % BLOCK
            last[inside] = np.maximum(last[inside], held.burned_in[pixel])
            partly[inside] = np.maximum(partly[inside], held.partly_burned_in[pixel])
            watched[inside] |= held.watched[pixel]
        between = np.clip(year - 1 - last, 0, self._years_needed)
        needed = (1 << between.astype(np.int64)) - 1
        has_gaps = ((watched & needed) != needed) | (np.minimum(partly, year - 1) >= year - between)
        return np.where(last > 0, np.maximum(year - last, 1), np.nan), np.where(has_gaps, 2, last == 0)

    def _unread(self, history: History | None) -> Iterator[Slot]:
        """The latest first."""
        while history:
            for slot in reversed(history.slots):
                if (slot.block, slot.period) in self._read:
                    return
                yield slot
            history = history.before
