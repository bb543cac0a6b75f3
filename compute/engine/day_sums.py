"""Sharing a run's sums among days. It starts from what the month has, so the days add up to the month."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fireledger.compute.burned_area.base import DAY, BurnDays
from fireledger.compute.burned_area.dating import DATED_BY, OWN_DATE, SharedDays
from fireledger.compute.engine.aggregation import Aggregate
from fireledger.compute.engine.fragments import Fragments
from fireledger.compute.methods.finn import VEGETATION, vegetation_of
from fireledger.compute.spatial.cells import cells_of
from fireledger.compute.spatial.sampling import Sites
from fireledger.core.arrays import Array, FloatArray, IntArray, group, group_runs, ranges, totals
from fireledger.core.classes import CATEGORIES, FIRE_TYPES
from fireledger.core.grid import BLOCK
from fireledger.db.bulk import copy_rows, encoded_arrays
from fireledger.db.database import Connection
from fireledger.db.day_cells import DAY_CELL, FINE_DEGREES, STEPS

_DAYS = 512
_MOST_RECORDS = 1_000_000
_VEGETATION = list(VEGETATION)
_TINY_T = 1e-30
"""So that a place without fuel has a centre too."""


class _DayRow(NamedTuple):
    piece_id: int
    country: str
    regions: Sequence[str]
    category: str
    method_class: str
    fire_type: str
    factor_group: str | None
    dated_by: str
    days: bytes
    patches: bytes | None
    burned_ha: bytes
    dry_matter_t: bytes | None
    dry_matter_mce_t: bytes | None


class _CellRow(NamedTuple):
    piece_id: int
    country: str
    factor_group: str | None
    vegetation: str
    records: bytes


class _Parts(NamedTuple):
    """Parts of fragments, each at one pixel. A day of 0 is still to be shared out."""

    fragment: IntArray
    share: FloatArray
    pixel: IntArray
    day: IntArray
    patch: IntArray


class _Records(NamedTuple):
    """Sums over the parts that agree in their group of the aggregate, their day and their patch."""

    member: IntArray
    day: IntArray
    patch: IntArray
    dated_by: IntArray
    vegetation: IntArray
    east: IntArray
    north: IntArray
    amounts: Sequence[FloatArray]
    """The area, and for each fuel its dry matter and that times its combustion efficiency."""


def store_days(
    connection: Connection, fragments: Fragments, sums: Aggregate, dates: Sequence[BurnDays], ids: Mapping[int, int]
) -> None:
    """`dates` has one for each piece, or none if the days are shared out."""
    if dates:
        chunks = iter([_summed(fragments, sums, _dated_parts(fragments, dates), [])[0]])
    else:
        chunks = _shared_records(connection, fragments, sums)
    has_patches = bool(dates) and dates[0].patch is not None
    for records in chunks:
        by_fuel = list(_by_fuel(sums, records))
        days = (_day_rows(sums, *each, ids, has_patches) for each in by_fuel)
        copy_rows(connection, "piece_days", (row for rows in days for row in rows))
        if not fragments.pieces[0].slot.other_latitudes:
            cells = (_cell_rows(sums, *each, ids) for each in by_fuel)
            copy_rows(connection, "piece_day_cells", (row for rows in cells for row in rows))


def _dated_parts(fragments: Fragments, dates: Sequence[BurnDays]) -> _Parts:
    """Each fragment's pixels on their days. A fragment of a perimeter has a day of its own."""
    known = np.concatenate(
        [(n * BLOCK**2 + each.pixel.astype(np.intp)) * _DAYS + each.day for n, each in enumerate(dates)]
    )
    start = (fragments.piece.astype(np.intp) * BLOCK**2 + fragments.pixel) * _DAYS
    if DAY in fragments.inputs:
        start += fragments.inputs[DAY]
    first = np.searchsorted(known, start)
    counts: IntArray = fragments.length
    if dates[0].share is not None:
        counts = np.searchsorted(known, start + _DAYS) - first
    entry, fragment = ranges(first, counts), np.arange(len(first)).repeat(counts)

    def column(values: Sequence[Array | None]) -> Array | None:
        return None if values[0] is None else np.concatenate([each for each in values if each is not None]).take(entry)

    pixel, day, share, patch = map(column, zip(*dates, strict=True))
    assert pixel is not None and day is not None
    share = (1 / fragments.length).take(fragment) if share is None else share
    return _Parts(fragment, share, pixel, day, np.zeros(len(day), np.int8) if patch is None else patch)


def _summed(
    fragments: Fragments, sums: Aggregate, parts: _Parts, keys: list[IntArray]
) -> tuple[_Records, list[IntArray]]:
    """The records, and their values of some further `keys`, which are given for each fragment."""
    model, groups, cover = fragments.pieces[0].model, sums.groups, fragments.inputs.get("land_cover")
    classes, categories = groups.class_index[sums.member], groups.category[sums.member]
    vegetation = vegetation_of(model.method, classes, categories, cover, fragments.sites.lonlat[1])
    unit, of_unit = group([sums.member, vegetation, *keys])
    patched, (unit, patch) = group_runs([unit[parts.fragment], parts.patch])
    record, (patched, day) = group([patched, parts.day])
    member, vegetation, *keys = (values[unit[patched]] for values in of_unit)
    amounts = [totals(record, each[parts.fragment] * parts.share) for each in sums.amounts]
    east: IntArray = np.full(len(day), STEPS // 2, np.uint8)
    north = east
    if model.cell_degrees <= FINE_DEGREES:
        block = fragments.zones.block
        longitude, latitude = Sites(block.grid, *block.cols_rows(parts.pixel)).lonlat
        weight = sums.dry_matter_t[parts.fragment] * parts.share + _TINY_T

        def step_of(degrees: FloatArray, cell: IntArray) -> IntArray:
            centre = totals(record, weight * degrees) / totals(record, weight) / model.cell_degrees
            return np.asarray(np.clip(STEPS * (centre - cell[member]), 0, STEPS - 1), np.uint8)

        east, north = step_of(longitude + 180, groups.cell_x), step_of(latitude + 90, groups.cell_y)
    dated_by = np.full(len(day), OWN_DATE, np.int8)
    return _Records(member, day, patch[patched], dated_by, vegetation, east, north, amounts), keys


def _shared_records(connection: Connection, fragments: Fragments, sums: Aggregate) -> Iterator[_Records]:
    """A table's year can make very many, so they come some at a time."""
    tasks = [piece.days for piece in fragments.pieces if isinstance(piece.days, SharedDays)]
    fragment = np.arange(len(fragments.pixel)).repeat(fragments.length)
    nothing = np.zeros(len(fragment), np.int8)
    parts = _Parts(
        fragment, 1 / fragments.length[fragment], ranges(fragments.pixel, fragments.length), nothing, nothing
    )
    whole, (x, y) = _summed(fragments, sums, parts, list(cells_of(fragments.sites, tasks[0].degrees)))
    countries = np.array([place.country for place in sums.places])[sums.groups.place[whole.member]]
    edges = np.searchsorted(sums.groups.piece[whole.member], np.arange(len(tasks) + 1)).tolist()
    for task, (start, stop) in zip(tasks, pairwise(edges), strict=True):
        if start == stop:
            continue
        shares = task.shares(connection, x[start:stop], y[start:stop], countries[start:stop])
        step = _MOST_RECORDS // len(task.days)
        for first in range(0, stop - start, step):
            index, day, share = shares.of(slice(first, first + step))
            records = _chosen(whole, index + first + start)
            amounts = [each * share for each in records.amounts]
            yield records._replace(day=day, dated_by=shares.dated_by[index + first], amounts=amounts)


def _chosen(records: _Records, index: IntArray | slice) -> _Records:
    return _Records._make([*(each[index] for each in records[:-1]), [each[index] for each in records.amounts]])


def _by_fuel(sums: Aggregate, records: _Records) -> Iterator[tuple[_Records, Sequence[str | None]]]:
    """The records of each fuel with its amounts alone, and then those that have no estimate.

    Each comes with the factor group of every class. Where several fuels burn, the area stands with the first.
    """
    groups, (area_ha, *masses_t) = sums.groups, records.amounts
    has_area = np.ones(len(groups.reason), bool)
    for fuel in sums.fuels:
        own_t, masses_t = masses_t[: 1 + (fuel.mce is not None)], masses_t[1 + (fuel.mce is not None) :]
        burns = np.array(list(map(bool, fuel.factor_groups)))[groups.class_index] & (groups.reason == 0)
        own_ha = area_ha if has_area.all() else area_ha * has_area[records.member]
        has_area &= ~burns
        if (wanted := burns[records.member] & (own_ha + own_t[0] > 0)).any():
            index = slice(None) if wanted.all() else np.flatnonzero(wanted)
            yield _chosen(records._replace(amounts=[own_ha, *own_t]), index), fuel.factor_groups
    if has_area.any() and len(rest := np.flatnonzero(has_area[records.member])):
        yield (
            _chosen(records._replace(amounts=[area_ha]), rest),
            [None] * len(sums.classes),
        )


def _day_rows(
    sums: Aggregate, records: _Records, factor_groups: Sequence[str | None], ids: Mapping[int, int], has_patches: bool
) -> Iterator[_DayRow]:
    groups = sums.groups
    kind, _ = group([groups.piece, groups.place, groups.kind])
    member_of_kind = np.empty(kind.max() + 1, np.intp)
    member_of_kind[kind] = np.arange(len(kind))
    patched, (kind, dated_by, patch) = group_runs([kind[records.member], records.dated_by, records.patch])
    entry, (patched, day) = group([patched, records.day])
    row, (kind, dated_by) = group([kind, dated_by])
    edges = np.searchsorted(row[patched], np.arange(len(kind) + 1)).tolist()
    absent = [None] * len(kind)
    amounts = [encoded_arrays(totals(entry, each), edges) for each in records.amounts]
    patches = encoded_arrays(patch[patched], edges) if has_patches else absent
    arrays = zip(encoded_arrays(day, edges), patches, *amounts, *[absent] * (3 - len(amounts)), strict=True)
    keys = (groups.piece, groups.place, groups.category, groups.class_index, groups.fire_type)
    for own, rule, piece, place, category, number, fire_type in zip(
        arrays, dated_by.tolist(), *(key[member_of_kind[kind]].tolist() for key in keys), strict=True
    ):
        if piece in ids:
            fire = CATEGORIES[category], sums.classes[number].name, FIRE_TYPES[fire_type]
            yield _DayRow._make((ids[piece], *sums.places[place], *fire, factor_groups[number], DATED_BY[rule], *own))


def _cell_rows(
    sums: Aggregate, records: _Records, factor_groups: Sequence[str | None], ids: Mapping[int, int]
) -> Iterator[_CellRow]:
    groups = sums.groups
    countries, country = np.unique([place.country for place in sums.places], return_inverse=True)
    names = list(dict.fromkeys(factor_groups))
    factor_group = np.array([names.index(each) for each in factor_groups])
    kind, kinds = group([groups.piece, country[groups.place], factor_group[groups.class_index]])
    row, (kind, vegetation) = group_runs([kind[records.member], records.vegetation])
    order = np.argsort(row.astype(np.min_scalar_type(len(kind))), kind="stable")
    packed = np.empty(len(row), DAY_CELL)
    for name in ("day", "east", "north", "patch"):
        packed[name] = getattr(records, name)
    packed["cell_x"], packed["cell_y"] = groups.cell_x[records.member], groups.cell_y[records.member]
    packed["burned_ha"] = records.amounts[0]
    packed["dry_matter_t"], packed["dry_matter_mce_t"] = (*records.amounts[1:], 0, 0)[:2]
    data = packed.view(f"V{DAY_CELL.itemsize}").take(order)
    spans = pairwise([0, *np.cumsum(np.bincount(row)).tolist()])
    for (start, stop), plants, piece, code, name in zip(
        spans, vegetation.tolist(), *(key[kind].tolist() for key in kinds), strict=True
    ):
        if piece in ids:
            yield _CellRow(
                ids[piece], str(countries[code]), names[name], _VEGETATION[plants], data[start:stop].tobytes()
            )
