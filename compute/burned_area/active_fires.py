"""Burned area from active fires: a rough one of their own, or one that adds to a map."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from fireledger.compute.burned_area.base import AreaSource, BurnDays, PixelAreas, Slot, WholePixels
from fireledger.compute.burned_area.rasters import RasterSource, Verdict, verdicts
from fireledger.compute.context import Context
from fireledger.compute.spatial.active_fires import FireCounts, StoredFires
from fireledger.compute.spatial.land import LocalLand
from fireledger.compute.spatial.sampling import Sites
from fireledger.compute.spatial.zoning import ZoneMap, ZoneSource
from fireledger.core.arrays import Array, FloatArray, IntArray, group, totals
from fireledger.core.classes import ADDED
from fireledger.core.grid import FIRE_GRID, Block
from fireledger.core.periods import Period
from fireledger.db.database import Connection, Database
from fireledger.db.layers import Layer

_CELL_HA = FIRE_GRID.dx * FIRE_GRID.dy / 1e4
_POINTS_ACROSS_A_CELL = 4
_BOX_DEGREES = 5
_BOXES_AROUND = 360 // _BOX_DEGREES

_Key = tuple[int, ...]
"""A box's row and column, and a category's place in `CATEGORIES`."""


def _located(
    zones: ZoneMap, pixel: IntArray, area_ha: FloatArray, land: Mapping[str, Array] | None = None
) -> PixelAreas:
    burning = area_ha > 0
    index, place, area_ha = zones.locate(pixel[burning], area_ha[burning])
    inputs = {name: values[burning][index] for name, values in (land or {}).items()}
    return PixelAreas(pixel[burning][index], place, area_ha, land_cover=inputs.pop("land_cover", None), inputs=inputs)


@dataclass(frozen=True)
class _DetectedSlot(Slot):
    """Cells of 1 km with active fires."""

    fires: FireCounts

    def burn_days(self, connection: Connection, burned: PixelAreas | WholePixels) -> BurnDays:
        """The area of a cell is shared among its detections."""
        assert isinstance(burned, PixelAreas)
        seen = self.fires.detections(connection, [self.block])
        if not (counted := np.isin(seen.pixel, burned.pixel)).any():
            return BurnDays(seen.pixel[:0], seen.day[:0], np.zeros(0))
        which, (pixel, day) = group([seen.pixel[counted], seen.day[counted]])
        fires, (cell, _) = np.bincount(which).astype(float), group([pixel])
        return BurnDays(pixel, day, fires / totals(cell, fires)[cell])


@dataclass(frozen=True)
class FireSlot(_DetectedSlot):
    """The whole 1 km cell of an active fire counts as burned (Ito and Penner 2004, paragraph 13), or a stated area."""

    area_source = "active fires"

    area_per_fire_ha: float | None

    def read(self, connection: Connection, zones: ZoneMap) -> PixelAreas:
        pixel, fires = self.fires.cells(connection, self.block)
        return _located(
            zones, pixel, fires * self.area_per_fire_ha if self.area_per_fire_ha else np.full(len(pixel), _CELL_HA)
        )


class ActiveFireSource(AreaSource):
    def __init__(self, fires: StoredFires) -> None:
        self._fires, self._each_ha = fires, fires.dataset.use.area_per_fire_ha
        self.watched, self.partial_months = fires.watched, fires.partial_months
        self.ingested_ha = {
            period: count * self._each_ha if self._each_ha else cells * _CELL_HA
            for period, (cells, count) in fires.cells_and_fires.items()
        }
        rule = (
            f"each fire counts as {self._each_ha:g} ha"
            if self._each_ha
            else "each 1 km cell with a fire counts as burned"
        )
        self.caveats = (
            f"it is a rough estimate from active fires: {rule}. For an inventory, use a map or a table of burned area",
        )

    def slots(self, periods: set[Period]) -> Iterator[Slot]:
        for period in periods:
            for block in self._fires.blocks[period]:
                yield FireSlot(block, period, block.window, self._fires.in_block(block, period), self._each_ha)


@dataclass(frozen=True)
class _AddingSlot(_DetectedSlot):
    area_source = ADDED

    maps: Mapping[Period, tuple[Layer, ...]]
    """The layers of burned area near the block."""


@dataclass(frozen=True)
class HotCellSlot(_AddingSlot):
    """What the map leaves unburned of each cell with an active fire (Ito and Penner 2004, paragraph 13).

    The months before and after count too, since a map may date a burn some days from its fire.
    """

    def read(self, connection: Connection, zones: ZoneMap) -> PixelAreas:
        pixel, _ = self.fires.cells(connection, self.block)
        points = Sites(FIRE_GRID, *self.block.cols_rows(pixel)).spread(_POINTS_ACROSS_A_CELL)
        verdict = np.max([verdicts(connection, layers, period, points) for period, layers in self.maps.items()], axis=0)
        return _located(zones, pixel, _CELL_HA * (verdict != Verdict.BURNED).reshape(len(pixel), -1).mean(axis=1))


@dataclass(frozen=True)
class GapSlot(_AddingSlot):
    """Active fires where the map did not observe, each with the area that one stands for nearby (GWEM, eq. 2)."""

    land: LocalLand
    categories: tuple[int, ...]
    area_per_fire_ha: Mapping[_Key, float] = field(default_factory=dict)

    def read(self, connection: Connection, zones: ZoneMap) -> PixelAreas:
        pixel, fires = self.cells(connection, in_gaps=True)
        shares = self.land.classify(connection, self.block, pixel, of_fires=True)
        which, keys = _keys(self.block, pixel[shares.site], shares.values["land_cover"], self.categories)
        each_ha = np.array([self.area_per_fire_ha[key] for key in keys])[which]
        land = {name: values for name, values in shares.values.items() if self.land.cover or name != "land_cover"}
        return _located(zones, pixel[shares.site], fires[shares.site] * shares.share * each_ha, land)

    def cells(self, connection: Connection, *, in_gaps: bool) -> tuple[IntArray, FloatArray]:
        pixel, fires = self.fires.cells(connection, self.block)
        sites = Sites(FIRE_GRID, *self.block.cols_rows(pixel))
        chosen = (verdicts(connection, self.maps[self.period], self.period, sites) == Verdict.UNOBSERVED) == in_gaps
        return pixel[chosen], fires[chosen]


def _keys(block: Block, pixel: IntArray, igbp: Array, categories: tuple[int, ...]) -> tuple[IntArray, list[_Key]]:
    """Each pixel's place among the distinct keys, and those."""
    if not len(pixel):
        return pixel, []
    longitude, latitude = Sites(block.grid, *block.cols_rows(pixel)).lonlat
    boxes = [np.floor(degrees / _BOX_DEGREES).astype(int) for degrees in (latitude, longitude % 360)]
    which, columns = group([*boxes, np.array(categories)[igbp]])
    return which, list(zip(*(column.tolist() for column in columns), strict=True))


@dataclass(frozen=True)
class _Survey:
    database: Database
    zone_sets: list[ZoneSource]
    slot: Slot
    land: LocalLand
    categories: tuple[int, ...]


def _survey(job: _Survey) -> dict[str, dict[_Key, float]]:
    """By key: a map's burned area, or the active fires where it observed and where it did not.

    The first two count only inside the zones, since fires are often downloaded for a country and maps by the tile.
    """
    connection, slot = job.database.job_connection(), job.slot
    zones = ZoneMap(connection, job.zone_sets, slot.block, slot.window)
    if isinstance(slot, GapSlot):
        name, burned = "seen", _located(zones, *slot.cells(connection, in_gaps=False))
        found = {"gaps": slot.cells(connection, in_gaps=True)}
    else:
        name, burned, found = "burned", slot.read(connection, zones), {}
    inside = (burned.place > 0) | (not job.zone_sets)
    found[name] = burned.pixel[inside], burned.area_ha[inside]
    sums = {}
    for name, (pixel, amounts) in found.items():
        shares = job.land.classify(connection, slot.block, pixel, of_fires=True)
        which, keys = _keys(slot.block, pixel[shares.site], shares.values["land_cover"], job.categories)
        sums[name] = dict(zip(keys, totals(which, amounts[shares.site] * shares.share).tolist(), strict=True))
    return sums


def area_per_fire_ha(key: _Key, burned_ha: Mapping[_Key, float], fires: Mapping[_Key, float]) -> float:
    """Burned area over active fires, of one category, in a box and its neighbours left and right (GWEM, eq. 2).

    The paper draws its regions by hand. Here they widen until they hold a fire: to the whole band of latitude, and
    then to the whole map. A category with no observed fire anywhere gets no area.
    """
    row, col, category = key
    beside = [(row, (col + step) % _BOXES_AROUND, category) for step in (-1, 0, 1)]
    alike = [each for each in {*burned_ha, *fires} if each[2] == category]
    for region in (beside, sorted(each for each in alike if each[0] == row), sorted(alike)):
        if count := sum(fires.get(each, 0) for each in region):
            return sum(burned_ha.get(each, 0) for each in region) / count
    return 0.0


def added_slots(context: Context, burned_area: RasterSource, slots: list[Slot], fires: StoredFires) -> Iterator[Slot]:
    """The area that active fires add to the map's `slots`, in the months that the map has."""
    hot = context.run.added_area == "hot_cells"
    categories, land_at, gaps = context.run.categories, context.land.at, []
    for period in sorted({slot.period for slot in slots}):
        for block in fires.blocks.get(period, {}):
            bounds, months = FIRE_GRID.bounds(block.window), map(period.shifted, (-1, 0, 1) if hot else (0,))
            maps = {
                each: tuple(layer for layer in burned_area.layers.get(each, ()) if layer.bounds.touches(bounds))
                for each in months
            }
            common = block, period, block.window, fires.in_block(block, period), maps
            if hot:
                yield HotCellSlot(*common)
            else:
                gaps.append(GapSlot(*common, land_at(block, block.window, period), categories))

    # Area and fires must be of the same months: those of a year that the fires cover whole, or else those they touch.
    whole = {slot.period for slot in gaps} & fires.watched
    counted = {
        slot.period for slot in gaps if slot.period in whole or slot.period.year not in {each.year for each in whole}
    }
    surveyed = [*gaps, *(slot for slot in slots if slot.period in counted)]
    jobs = [
        _Survey(
            context.database, context.zone_sets[:1], slot, land_at(slot.block, slot.window, slot.period), categories
        )
        for slot in surveyed
    ]
    found = {id(job): sums for job, sums in context.workers.run(_survey, jobs, "counting fires")}
    by_year: dict[tuple[int, str], Counter[_Key]] = defaultdict(Counter)
    for job in jobs:
        if job.slot.period in counted:
            for name, sums in found[id(job)].items():
                by_year[job.slot.period.year, name].update(sums)
    for slot, job in zip(gaps, jobs, strict=False):
        burned_ha, seen = by_year[slot.period.year, "burned"], by_year[slot.period.year, "seen"]
        if keys := found[id(job)]["gaps"]:
            yield replace(slot, area_per_fire_ha={key: area_per_fire_ha(key, burned_ha, seen) for key in keys})
