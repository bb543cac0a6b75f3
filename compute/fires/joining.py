"""Joining patches into fires when a run is published. Only fires in or near the changed years are made anew."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from itertools import groupby
from typing import NamedTuple

import numpy as np
import shapely

from fireledger.compute.fires.connection import connect
from fireledger.compute.fires.outlines import Ragged, on_earth, united
from fireledger.compute.fires.patches import PATCH, RIM
from fireledger.compute.fires.tracing import Rings
from fireledger.compute.settings.days import FireRule
from fireledger.core.arrays import Array, BoolArray, FloatArray, IntArray, components, group, totals
from fireledger.core.grid import Grid
from fireledger.core.shapes import Shape
from fireledger.db.bulk import copy_rows
from fireledger.db.database import Connection
from fireledger.db.day_cells import DAY_CELL

_DROP = """
WITH dropped AS (
    DELETE FROM fire WHERE run_id = %(run)s AND EXISTS (
        SELECT FROM unnest(%(years)s::integer[]) AS year
        WHERE first_day - %(days)s <= make_date(year, 12, 31) AND last_day + %(days)s >= make_date(year, 1, 1))
    RETURNING fire_id
), parts AS (DELETE FROM fire_patch WHERE run_id = %(run)s AND fire_id IN (TABLE dropped) RETURNING year)
SELECT DISTINCT year FROM parts"""
_PATCHES = "piece_patches JOIN piece ON id = piece_id WHERE run_id = %s AND published"
_RECORDS = """
SELECT coalesce(scale, 1), records FROM piece JOIN piece_day_cells ON piece_id = id
LEFT JOIN area_estimate USING (run_id, country, year)
WHERE run_id = %s AND block = %s AND year = %s AND published"""
_AT_ONCE = 2500
"""About so many patches are read before their fires are stored."""
_ADD_MEMBERS = """
INSERT INTO fire_patch (run_id, block, year, patch, fire_id)
SELECT %s, %s, %s, * FROM unnest(string_to_array(%s, ' ')::integer[], string_to_array(%s, ' '))"""
_NEARLY_EQUAL = 1 - 1e-5


class _Fire(NamedTuple):
    fire_id: str
    first_day: date
    peak_day: date
    last_day: date
    burned_ha: float
    dry_matter_t: float
    geom: bytes


class _Members(NamedTuple):
    """Some patches of a block and year, and the fire of each. Two texts are sent far sooner than many rows."""

    block: str
    year: int
    patches: str
    fire_ids: str


class _Stored(NamedTuple):
    """The patches of a block and year, which are numbered on from `first` among all that are read."""

    piece_id: int
    block: str
    year: int
    grid: Grid
    patches: Array
    first: int

    @property
    def span(self) -> slice:
        return slice(self.first, self.first + len(self.patches))

    @property
    def day_zero(self) -> int:
        """What makes a day of the year a number among all days."""
        return date(self.year, 1, 1).toordinal() - 1


class _Contents(NamedTuple):
    stored: _Stored
    outlines: bytes
    day_cells: list[tuple[float, bytes]]
    """Packed records, each with the scale of its country."""


def join_fires(
    connection: Connection, run_id: int, rule: FireRule | None, years: set[int], grids: Mapping[str, Grid]
) -> None:
    """Bring the tables fire and fire_patch up to the published pieces, of which those of `years` are new."""
    if not years:
        return
    reach = rule.days if rule else 0
    dropped = {year for (year,) in connection.execute(_DROP, {"run": run_id, "years": list(years), "days": reach})}
    # A new fire may take in patches of the year before or after, and those of the fires that were dropped.
    if not rule or not (stored := _read_patches(connection, run_id, years | dropped, grids)):
        return
    fires = _Fires(stored, _fire_of_each_patch(connection, run_id, stored, rule))
    due = np.zeros(len(fires.ids), bool)
    for year in years:
        first, last = date(year, 1, 1).toordinal(), date(year, 12, 31).toordinal()
        due |= (fires.first_day - reach <= last) & (fires.last_day + reach >= first)
    gathered = _Gathered(fires, due)
    with ThreadPoolExecutor(1) as thread:  # it makes the next rows while the server stores the last
        jobs = []
        for _, some in groupby((each for each in stored if gathered.wants(each)), lambda each: each.first // _AT_ONCE):
            jobs.append(thread.submit(gathered.rows, [_read_contents(connection, run_id, each) for each in some]))
            if len(jobs) > 1:
                _store(connection, run_id, *jobs.pop(0).result())
        for job in jobs:
            _store(connection, run_id, *job.result())


def _store(connection: Connection, run_id: int, members: list[_Members], fires: list[_Fire]) -> None:
    connection.cursor().executemany(_ADD_MEMBERS, [(run_id, *each) for each in members])
    copy_rows(connection, "fire", fires, run_id=run_id)


def _read_contents(connection: Connection, run_id: int, stored: _Stored) -> _Contents:
    with connection.cursor(binary=True) as cursor:
        ((rings,),) = cursor.execute("SELECT outlines FROM piece_patches WHERE piece_id = %s", [stored.piece_id])
        return _Contents(stored, rings, cursor.execute(_RECORDS, [run_id, stored.block, stored.year]).fetchall())


def _read_patches(connection: Connection, run_id: int, years: set[int], grids: Mapping[str, Grid]) -> list[_Stored]:
    query = f"SELECT id, block, year, grid_key, patches FROM {_PATCHES} AND year = ANY(%s) ORDER BY year, block"
    stored, first = [], 0
    for row in connection.execute(query, [run_id, list(years)], binary=True):
        stored.append(
            _Stored(row.id, row.block, row.year, grids[row.grid_key], np.frombuffer(row.patches, PATCH), first)
        )
        first += len(stored[-1].patches)
    return stored


def _fire_of_each_patch(connection: Connection, run_id: int, stored: Sequence[_Stored], rule: FireRule) -> IntArray:
    """The rims of one grid and year are joined at a time, with the last days of the year before."""
    by_year: dict[tuple[Grid, int], list[_Stored]] = defaultdict(list)
    for each in stored:
        by_year[each.grid, each.year].append(each)
    links = [np.empty((2, 0), np.intp)]
    before: dict[Grid, Array] = {}
    for (grid, year), of_year in by_year.items():
        query = f"SELECT id, rim FROM {_PATCHES} AND id = ANY(%s)"
        rims = dict(connection.execute(query, [run_id, [each.piece_id for each in of_year]], binary=True))
        parts = [np.frombuffer(rims[each.piece_id], RIM).copy() for each in of_year]
        for part, each in zip(parts, of_year, strict=True):
            part["day"] += each.day_zero
            part["patch"] += each.first
        rim = np.concatenate([before.pop(grid, parts[0][:0]), *parts])
        before[grid] = rim[rim["day"] > date(year, 12, 31).toordinal() - rule.days]
        if len(rim):
            label = connect(rim["col"].copy(), rim["row"].copy(), rim["day"].copy(), rule)
            some_patch = np.empty(label.max() + 1, np.intp)
            some_patch[label] = rim["patch"]
            links.append(np.array([rim["patch"], some_patch[label]])[:, rim["patch"] != some_patch[label]])
    return components(stored[-1].span.stop, *np.concatenate(links, axis=1))


class _Fires:
    """What is known of all fires before their outlines and sums are read."""

    def __init__(self, stored: Sequence[_Stored], of_patch: IntArray) -> None:
        patches = np.concatenate([each.patches for each in stored])
        day_zero = np.repeat([each.day_zero for each in stored], [len(each.patches) for each in stored])
        first_days = patches["first_day"] + day_zero
        order = np.lexsort([patches["col"], patches["row"], first_days, of_patch])
        earliest = order[np.flatnonzero(np.diff(of_patch[order], prepend=-1))]
        places = [each.grid.lonlat(each.patches["col"] + 0.5, each.patches["row"] + 0.5) for each in stored]
        longitude, latitude = (np.concatenate(each)[earliest].tolist() for each in zip(*places, strict=True))
        self.of_patch, self.first_day = of_patch, first_days[earliest]
        self.last_day = self.first_day.copy()
        np.maximum.at(self.last_day, of_patch, patches["last_day"] + day_zero)
        self.ids = _distinct(list(map(_fire_id, map(_as_text, self.first_day.tolist()), longitude, latitude)))


@cache
def _as_text(day: int) -> str:
    return str(date.fromordinal(day))


def _fire_id(day: str, longitude: float, latitude: float) -> str:
    """A fire is named for its first pixel, so it keeps its name when it grows, and when other fires are added."""
    return f"{day}_{abs(latitude):.4f}{'NS'[latitude < 0]}_{abs(longitude):.4f}{'EW'[longitude < 0]}"


def _distinct(ids: list[str]) -> list[str]:
    """Fires on two grids, or on pixels of a few metres, can begin at one place on one day."""
    seen: dict[str, int] = defaultdict(int)
    for number, name in enumerate(ids):
        seen[name] += 1
        if seen[name] > 1:
            ids[number] = f"{name}_{seen[name]}"
    return ids


@dataclass
class _Gathered:
    """The outlines and sums of the fires that are `due`, held until all the patches of a fire are read."""

    fires: _Fires
    due: BoolArray
    _parts: dict[Grid, list[tuple[IntArray, Shape]]] = field(default_factory=lambda: defaultdict(list))
    """The outlines, on their grid, of patches that have to be united with others."""
    _outlines: list[tuple[IntArray, Shape]] = field(default_factory=list)
    """Those of whole fires, in longitude and latitude."""
    _sums: list[list[Array]] = field(default_factory=list)
    """Fire, day, area and dry matter."""

    def __post_init__(self) -> None:
        self._unread = np.bincount(self.fires.of_patch)
        self._is_one_patch = self._unread == 1

    def wants(self, stored: _Stored) -> bool:
        return bool(self.due[self.fires.of_patch[stored.span]].any())

    def rows(self, read: Sequence[_Contents]) -> tuple[list[_Members], list[_Fire]]:
        return [self._add(*each) for each in read], list(self._finished())

    def _add(self, stored: _Stored, outlines: bytes, day_cells: list[tuple[float, bytes]]) -> _Members:
        fire = self.fires.of_patch[stored.span]
        wanted = np.flatnonzero(self.due[fire])
        np.subtract.at(self._unread, fire, 1)
        rings = Rings.from_bytes(outlines)
        if (whole := self.due[fire] & self._is_one_patch[fire]).any():
            self._outlines.append((fire[whole], on_earth(rings.of(whole), stored.grid)))
        if (partial := self.due[fire] & ~whole).any():
            self._parts[stored.grid].append((fire[partial], rings.of(partial).shapes()))
        scales, packed = zip(*day_cells, strict=True)
        records = np.frombuffer(b"".join(packed), DAY_CELL)
        scale = np.repeat(scales, [len(each) // DAY_CELL.itemsize for each in packed])
        which, (patch, day) = group([records["patch"], records["day"]])
        amounts = (totals(which, records[name] * scale) for name in ("burned_ha", "dry_matter_t"))
        self._sums.append([each[self.due[fire[patch]]] for each in (fire[patch], day + stored.day_zero, *amounts)])
        ids = map(self.fires.ids.__getitem__, fire[wanted].tolist())
        return _Members(stored.block, stored.year, " ".join(map(str, wanted.tolist())), " ".join(ids))

    def _finished(self) -> Iterator[_Fire]:
        """The fires whose patches are all read. They are then forgotten."""
        sums = [np.concatenate(each) for each in zip(*self._sums, strict=True)]
        is_whole = self._unread == 0
        self._sums = [[each[~is_whole[sums[0]]] for each in sums]]
        if not (whole := is_whole[sums[0]]).any():
            return
        peak_day, burned_ha, dry_matter_t = _totals(len(is_whole), *(each[whole] for each in sums))
        fires = self.fires
        for grid, held in self._parts.items():
            fire, outlines = (np.concatenate(each) for each in zip(*held, strict=True))
            held[:] = [(fire[~is_whole[fire]], outlines[~is_whole[fire]])]
            if is_whole[fire].any():
                fire, outlines = _one_for_each_fire(fire[is_whole[fire]], outlines[is_whole[fire]])
                self._outlines.append((fire, on_earth(Ragged(*shapely.to_ragged_array(outlines)[1:]), grid)))
        while self._outlines:
            fire, outlines = self._outlines.pop()
            days = (map(date.fromordinal, each[fire].tolist()) for each in (fires.first_day, peak_day, fires.last_day))
            wkb = shapely.to_wkb(outlines)  # it takes the column's SRID
            ids = [fires.ids[each] for each in fire.tolist()]
            yield from map(_Fire, ids, *days, burned_ha[fire].tolist(), dry_matter_t[fire].tolist(), wkb)


def _totals(
    fires: int, fire: IntArray, day: IntArray, area_ha: FloatArray, dry_matter_t: FloatArray
) -> tuple[IntArray, FloatArray, FloatArray]:
    """Each fire's peak, which is the first day with its largest area; its area; and its dry matter."""
    which, (daily_fire, day) = group([fire, day])
    daily_ha, most_ha, peak_day = totals(which, area_ha), np.zeros(fires), np.full(fires, date.max.toordinal())
    np.maximum.at(most_ha, daily_fire, daily_ha)
    is_peak = daily_ha >= _NEARLY_EQUAL * most_ha[daily_fire]
    np.minimum.at(peak_day, daily_fire[is_peak], day[is_peak])
    return peak_day, totals(fire, area_ha, fires), totals(fire, dry_matter_t, fires)


def _one_for_each_fire(fire: IntArray, outlines: Shape) -> tuple[IntArray, Shape]:
    order = np.argsort(fire, kind="stable")
    fire, first = np.unique(fire[order], return_index=True)
    return fire, np.array([united(each) for each in np.split(outlines[order], first[1:])], object)
