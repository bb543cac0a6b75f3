"""Planning where each piece gets its days: from its own dates, or by sharing its total among the days of its period."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from fireledger.compute.burned_area.base import AreaSource, Slot
from fireledger.compute.context import Context
from fireledger.compute.settings.days import Daily, FireRule
from fireledger.compute.spatial.active_fires import FireCounts, StoredFires
from fireledger.compute.spatial.cells import cells_at
from fireledger.compute.spatial.zoning import ZoneMap, ZoneSource
from fireledger.core.arrays import Array, FloatArray, IntArray, group, ranges, totals
from fireledger.core.classes import ADDED, OUTSIDE
from fireledger.core.errors import InputError
from fireledger.core.grid import Block
from fireledger.core.periods import Period
from fireledger.core.projection import METRES_PER_DEGREE
from fireledger.core.territories import WORLD, territories
from fireledger.db.database import Connection, Database

DATED_BY = ("own date", "detections in the cell", "detections in the country", "even shares")
OWN_DATE, _BY_CELL, _BY_COUNTRY, _EVENLY = range(4)
_DAY_NUMBERS = 367
_ROWS_OF_CELLS = 1 << 20


@dataclass(frozen=True)
class OwnDays:
    """The slot dates its burns. For single fires, it is read with all slots of its block and year."""

    fire_rule: FireRule | None = None
    year: tuple[Slot, ...] = ()


@dataclass(frozen=True)
class CountryCounts:
    """For each country with detections in a period, their number on each of its days."""

    counts: Mapping[str, tuple[int, ...]]


class DayShares(NamedTuple):
    """Lists of days with their shares, one after another, and which list each place takes."""

    first: IntArray
    length: IntArray
    dated_by: IntArray
    day: IntArray
    share: FloatArray

    def of(self, places: slice) -> tuple[IntArray, IntArray, FloatArray]:
        """One element for each day of some places: the place's number among them, the day and its share."""
        length = self.length[places]
        entry = ranges(self.first[places], length)
        return np.arange(len(length)).repeat(length), self.day[entry], self.share[entry]


@dataclass(frozen=True)
class SharedDays:
    """A day's share is that of the cell's detections; without any, that of the country's; without those, even."""

    days: tuple[int, ...]
    """The days of the year that the burned area covers in its period."""
    degrees: float
    """The size of a cell."""
    by_country: CountryCounts
    fires: FireCounts | None = None
    blocks: tuple[Block, ...] = ()
    """Those that hold the detections near the slot."""

    def shares(self, connection: Connection, x: IntArray, y: IntArray, countries: Array) -> DayShares:
        """For some places, each given as its cell and its country."""
        names, country = np.unique(countries, return_inverse=True)
        counts = np.array([self.by_country.counts.get(name, (1,) * len(self.days)) for name in names.tolist()], float)
        owner, nth = np.nonzero(counts)
        day, fires = np.array(self.days)[nth], counts[owner, nth]
        chosen = country.copy()
        dated_by = np.where(np.isin(names, list(self.by_country.counts)), _BY_COUNTRY, _EVENLY)[country]
        if found := self._by_cell(connection):
            cells, cell, cell_day, cell_fires = found
            wanted = x.astype(np.intp) * _ROWS_OF_CELLS + y
            place = np.minimum(np.searchsorted(cells, wanted), len(cells) - 1)
            has_own = cells[place] == wanted
            chosen[has_own], dated_by[has_own] = len(names) + place[has_own], _BY_CELL
            owner, day, fires = (
                np.append(owner, len(names) + cell),
                np.append(day, cell_day),
                np.append(fires, cell_fires),
            )
        lengths = np.bincount(owner)
        firsts = np.cumsum(lengths) - lengths
        return DayShares(firsts[chosen], lengths[chosen], dated_by, day, fires / totals(owner, fires)[owner])

    def _by_cell(self, connection: Connection) -> tuple[IntArray, IntArray, IntArray, IntArray] | None:
        """The cells with detections; and for each day that has some in a cell, that cell, the day and their number."""
        if not self.fires:
            return None
        seen = self.fires.detections(connection, self.blocks)
        if not (held := np.isin(seen.day, self.days)).any():
            return None
        x, y = cells_at(seen.longitude[held], seen.latitude[held], self.degrees)
        cells, cell = np.unique(x.astype(np.intp) * _ROWS_OF_CELLS + y, return_inverse=True)
        which, (owner, day) = group([cell, seen.day[held]])
        return cells, owner, day, np.bincount(which)


def plan_days(
    context: Context, daily: Daily, source: AreaSource, slots: Sequence[Slot], cell_degrees: float
) -> Iterator[OwnDays | SharedDays]:
    """One for each slot."""
    if daily.is_shared:
        return _shared_days(context, daily, source, slots, cell_degrees)
    _require_dates(context, source, slots)
    if not daily.fires:
        return iter([OwnDays()] * len(slots))
    years: dict[tuple[str, Block, int], list[Slot]] = defaultdict(list)
    for slot in sorted(slots, key=lambda slot: slot.period):
        years[slot.area_source, slot.block, slot.period.year].append(slot)
    tasks = {key: OwnDays(daily.fires, tuple(year)) for key, year in years.items()}
    return (tasks[slot.area_source, slot.block, slot.period.year] for slot in slots)


def _require_dates(context: Context, source: AreaSource, slots: Sequence[Slot]) -> None:
    inputs = context.stored.inputs
    dataset = inputs["burned_area"]
    if dataset.use.encoding == "points":
        StoredFires(context.connection, dataset).require_dates()
    elif dataset.use.encoding != "burn_date" and (lack := source.lack_of_days({slot.period for slot in slots})):
        other_ways = (
            "Add the dates, or remove fire_events from the run."
            if context.run.daily and context.run.daily.fires
            else 'Add the dates. Or, in the run, set daily = "even" to divide each total equally among its days, or set'
            ' daily = "DATASET" to divide it in proportion to the detections in a dataset of active fires.'
        )
        raise InputError(f'the run needs the day of each fire, but in dataset "{dataset.name}" {lack}.', other_ways)
    if any(slot.area_source == ADDED for slot in slots):
        StoredFires(context.connection, inputs["active_fires"]).require_dates()


def _shared_days(
    context: Context, daily: Daily, source: AreaSource, slots: Sequence[Slot], cell_degrees: float
) -> Iterator[SharedDays]:
    days = {slot.period: source.partial_months.get(slot.period) or tuple(slot.period.days) for slot in slots}
    fires = StoredFires(context.connection, context.stored.inputs["daily"]) if daily.detections else None
    by_country = _count_by_country(context, fires, days) if fires else dict.fromkeys(days, CountryCounts({}))
    bounds_of = cache(lambda grid, window, degrees: grid.bounds(window).widened(degrees))
    for slot in slots:
        period, grid = slot.period, slot.block.grid
        # A coarse pixel has all its area at its centre, and must still see all its detections.
        degrees = max(cell_degrees, round(grid.pixel_m / METRES_PER_DEGREE, 6))
        if not fires or slot.other_latitudes:
            yield SharedDays(days[period], degrees, by_country[period])
            continue
        bounds = bounds_of(grid, slot.window, degrees)
        blocks = tuple(dict.fromkeys(block for block, _ in fires.blocks_near(bounds, period)))
        yield SharedDays(days[period], degrees, by_country[period], fires.near(bounds, period), blocks)


@dataclass(frozen=True)
class _Count:
    """The detections of one block, in some periods."""

    database: Database
    zone_sets: list[ZoneSource]
    country: str | None
    block: Block
    periods: list[FireCounts]


def _count_by_country(
    context: Context, fires: StoredFires, days: Mapping[Period, tuple[int, ...]]
) -> dict[Period, CountryCounts]:
    fires.require_dates()
    by_block: dict[Block, list[FireCounts]] = defaultdict(list)
    for period in days:
        months = (fires.blocks.get(Period(period.year, month), {}) for month in period.months)
        for block in {block for blocks in months for block in blocks}:
            by_block[block].append(FireCounts(fires.dataset.id, period, ()))
    jobs = [
        _Count(context.database, context.zone_sets[:1], context.run.country, block, periods)
        for block, periods in by_block.items()
    ]
    counts: dict[Period, dict[str, IntArray]] = {period: {} for period in days}
    for _, found in context.workers.run(_count, jobs, "counting fires by day"):
        for period, country, by_day in found:
            counts[period][country] = counts[period].get(country, 0) + by_day[list(days[period])]
    return {
        period: CountryCounts({country: tuple(each.tolist()) for country, each in found.items() if each.any()})
        for period, found in counts.items()
    }


def _count(job: _Count) -> list[tuple[Period, str, IntArray]]:
    connection = job.database.job_connection()
    found: list[tuple[Period, str, IntArray]] = []
    zones = ZoneMap(connection, job.zone_sets, job.block, job.block.window)
    for fires in job.periods:
        seen = fires.detections(connection, [job.block])
        if job.country:  # a run without zones knows only boxes around its country
            is_near = territories().get(job.country, WORLD).holds(seen.longitude, seen.latitude, 0.0)
            countries = np.where(is_near, job.country, OUTSIDE)
        else:
            _, place, _ = zones.locate(seen.pixel, np.ones(len(seen.pixel)))
            countries = np.array([each.country for each in zones.places])[place]
        for country in np.unique(countries).tolist():
            found.append((fires.period, country, np.bincount(seen.day[countries == country], minlength=_DAY_NUMBERS)))
    return found
