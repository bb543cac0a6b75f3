"""Burned area that came as rasters. Where files overlap, a burn counts once."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cache, lru_cache, partial
from itertools import groupby
from typing import Self

import numpy as np

from fireledger.compute.burned_area.base import AreaSource, BurnDays, PixelAreas, Sighting, Slot, WholePixels
from fireledger.compute.burned_area.burn_dates import burn_dates
from fireledger.compute.burned_area.same_grid import SameGrid, days_held, share_of_month
from fireledger.compute.burned_area.scars import connected_areas_ha
from fireledger.compute.spatial.sampling import Sites
from fireledger.compute.spatial.zoning import ZoneMap
from fireledger.core.arrays import BoolArray, FloatArray, IntArray, distinct
from fireledger.core.burn_maps import BurnMap, merged_years, refuse_years_with_their_months
from fireledger.core.errors import listing
from fireledger.core.grid import BLOCK, COARSE_M, Block, Bounds, Grid, Window, by_block
from fireledger.core.periods import ANY, Period
from fireledger.core.pixelset import NO_PIXELS, PixelSet
from fireledger.db.database import Connection
from fireledger.db.layers import Layer
from fireledger.db.observations import Observation, read_observations, read_pixel_sets
from fireledger.db.tiles import read_runs

_MOST_POINTS = 2_000_000


class Verdict(IntEnum):
    """What rasters say of a point. A blank is a pixel without a value that the user calls unburned."""

    UNOBSERVED, BLANK, UNBURNED, BURNED = range(4)


@dataclass(frozen=True)
class RasterSlot(Slot):
    area_source = "map"

    layers: tuple[Layer, ...]
    """Those on the block's own grid, the latest version first."""
    rivals: tuple[Layer, ...] = ()
    """Overlapping layers of the same period on grids that come before this one. What they count is not counted here."""
    fallbacks: tuple[Layer, ...] = ()
    """Those on grids that come after it. They cover the land that went unobserved here, if they observed it."""
    with_classes: bool = False

    def read(self, connection: Connection, zones: ZoneMap) -> PixelAreas:
        own = self._own(connection)
        pixel, area_ha, igbp, duplicate_ha = own.areas()
        if self.rivals:
            share = self._share_left(connection, pixel)
            duplicate_ha += float((area_ha * (1 - share)).sum())
            left = share > 0
            pixel, area_ha, igbp = pixel[left], (area_ha * share)[left], None if igbp is None else igbp[left]
        index, place, area_ha = zones.locate(pixel, area_ha)
        land_cover = igbp[index] if self.with_classes and igbp is not None else None
        coverage_ha = self._coverage_ha(connection, own, zones)
        return PixelAreas(pixel[index], place, area_ha, None, land_cover, duplicate_ha, coverage_ha)

    @classmethod
    def read_whole(cls, connection: Connection, slots: Sequence[Self], zones: ZoneMap) -> list[WholePixels] | None:
        if any(slot.rivals or slot.fallbacks or not all(map(is_of_pixels, slot.layers)) for slot in slots):
            return None
        lone, found = [slot for slot in slots if slot._is_lone], {}
        sets = read_pixel_sets(connection, [slot._key for slot in lone], "burned", "unobserved")
        for slot, (burned, unobserved) in zip(lone, sets, strict=True):
            held = share_of_month(slot.layers, slot.period)
            coverage_ha = zones.area_within_ha(slot.window) * held, zones.area_by_place_ha(unobserved) * held
            found[slot.period] = WholePixels(burned, 0.0, coverage_ha)
        for slot in slots:
            if not slot._is_lone:
                own = slot._own(connection)
                burned, coverage_ha = PixelSet.union(own.merged.counted), slot._coverage_ha(connection, own, zones)
                found[slot.period] = WholePixels(burned, own.repeated_ha(), coverage_ha)
        return [found[slot.period] for slot in slots]

    @classmethod
    def burn_days_of(
        cls, connection: Connection, slots: Sequence[Self], burns: Sequence[PixelAreas | WholePixels]
    ) -> list[BurnDays]:
        block, found = slots[0].block, []
        tiles = read_runs(connection, (layer.id for slot in slots for layer in slot.layers), block.grid, block.window)
        for slot, burned in zip(slots, burns, strict=True):
            pixel = burned.burned.indices() if isinstance(burned, WholePixels) else distinct(burned.pixel)
            found.append(BurnDays(pixel, burn_dates(connection, slot.layers, tiles, block, slot.period, pixel)))
        return found

    @property
    def _is_lone(self) -> bool:
        """Whether one layer's burns all count, so that there is nothing to join."""
        return len(self.layers) == 1 and not self.rivals

    @property
    def _key(self) -> tuple[int, Block, Period]:
        return self.layers[0].id, self.block, self.period

    def sighting(self, connection: Connection) -> Sighting:
        counted, mapped, unobserved = self._own(connection).merged
        return Sighting(PixelSet.union(counted).indices(), NO_PIXELS.indices(), mapped - unobserved)

    def _own(self, connection: Connection) -> SameGrid:
        records = read_observations(connection, [layer.id for layer in self.layers], self.block, self.period)
        return SameGrid(self.block, self.window, self.layers, records)

    def _share_left(self, connection: Connection, pixel: IntArray) -> FloatArray:
        """How much of each burned pixel the rivals leave to this grid.

        Maps of pixels add up to their union. A later version, or a grid of areas, holds wherever it observed.
        """
        own = self.layers[0]
        overruling = [
            rival
            for rival in self.rivals
            if rival.version > own.version or not (is_of_pixels(rival) and is_of_pixels(own))
        ]
        points, each = self._points(pixel, self.rivals)
        taken = verdicts(connection, self.rivals, self.period, points) == Verdict.BURNED
        taken |= verdicts(connection, overruling, self.period, points) >= Verdict.UNBURNED
        share: FloatArray = 1 - taken.reshape(-1, each).mean(axis=1)
        return share

    def _points(self, pixel: IntArray, others: Sequence[Layer]) -> tuple[Sites, int]:
        """Points spread over pixels as finely as the finest other layer asks, and how many each pixel has."""
        wanted = math.ceil(self.block.grid.pixel_m / min(layer.grid.pixel_m for layer in others) - 1e-6)
        side = max(1, min(wanted, math.isqrt(_MOST_POINTS // max(1, len(pixel)))))
        return Sites(self.block.grid, *self.block.cols_rows(pixel)).spread(side), side**2

    def _coverage_ha(self, connection: Connection, own: SameGrid, zones: ZoneMap) -> tuple[FloatArray, FloatArray]:
        """The area mapped and the area unobserved in each place. Half a month maps half as much."""
        _, mapped, unobserved = own.merged
        shares, held = own.unobserved_shares(), share_of_month(self.layers, self.period)
        if not (self.rivals or self.fallbacks):
            return zones.area_by_place_ha(mapped) * held, zones.area_by_place_ha(unobserved, shares) * held
        pixel = mapped.indices()
        unseen = unobserved - PixelSet.union(each.observed for each in own.records if each.parts is not None)
        counted = self._share_covered(connection, pixel, unseen.holds(pixel)) * held
        counted_unobserved = counted[unobserved.holds(pixel)] * (1 if shares is None else shares)
        return zones.area_by_place_ha(mapped, counted), zones.area_by_place_ha(unobserved, counted_unobserved)

    def _share_covered(self, connection: Connection, pixel: IntArray, unseen: BoolArray) -> FloatArray:
        """Land counts on the first grid that observed it, or if none did, on the first that maps it."""
        counted = np.ones(len(pixel))
        if self.rivals:
            points, each = self._points(pixel[~unseen], self.rivals)
            seen_before = verdicts(connection, self.rivals, self.period, points) > Verdict.UNOBSERVED
            counted[~unseen] = 1 - seen_before.reshape(-1, each).mean(axis=1)
        points, each = self._points(pixel[unseen], self.rivals + self.fallbacks)
        elsewhere = verdicts(connection, self.fallbacks, self.period, points) > Verdict.UNOBSERVED
        for rival in self.rivals:
            elsewhere |= rival.window.holds(*points.on(rival.grid))
        counted[unseen] = 1 - elsewhere.reshape(-1, each).mean(axis=1)
        return counted

    @property
    def shows_scars(self) -> bool:
        return is_of_pixels(self.layers[0])

    @classmethod
    def burned_pixels(cls, connection: Connection, slots: Sequence[Self]) -> Iterator[PixelSet]:
        """Those that each slot counts, wholly or mostly."""
        lone = iter(read_pixel_sets(connection, [slot._key for slot in slots if slot._is_lone], "burned"))
        for slot in slots:
            burned = next(lone)[0] if slot._is_lone else PixelSet.union(slot._own(connection).merged.counted)
            if slot.rivals:
                pixel = burned.indices()
                pixel = pixel[slot._share_left(connection, pixel) > 0.5]
                burned = PixelSet.from_runs(pixel, pixel + 1)
            yield burned

    @classmethod
    def scars_ha(cls, connection: Connection, slots: Sequence[Self]) -> FloatArray:
        by_grid: dict[Grid, list[tuple[Block, PixelSet]]] = defaultdict(list)
        for slot, burned in zip(slots, cls.burned_pixels(connection, slots), strict=True):
            by_grid[slot.block.grid].append((slot.block, burned))
        return np.concatenate([connected_areas_ha(blocks) for blocks in by_grid.values()])


def is_of_pixels(layer: Layer) -> bool:
    """Whether a layer of burned area says of small pixels that they burned or did not."""
    return layer.meaning.unit is None and layer.grid.pixel_m <= COARSE_M


def verdicts(connection: Connection, layers: Sequence[Layer], period: Period, sites: Sites) -> IntArray:
    """The `Verdict` at each site: that of the first version that observed it. In one version, any burn counts."""
    return Lookup(connection, sites).verdicts(layers, period)


class Lookup:
    """Some sites, which are placed on a grid once for all the layers that are read at them."""

    def __init__(self, connection: Connection, sites: Sites) -> None:
        self._connection, self._sites = connection, sites
        self._within = lru_cache(maxsize=2)(partial(_placed, lru_cache(maxsize=1)(sites.on)))

    def verdicts(self, layers: Sequence[Layer], period: Period) -> IntArray:
        verdict = np.zeros(len(self._sites), np.int8)
        for _, of_version in groupby(layers, lambda layer: layer.version):
            found = np.zeros_like(verdict)
            for layer in of_version:
                for block, index, pixel in self._within(layer.grid, layer.window):
                    for record in read_observations(self._connection, [layer.id], block, period):
                        found[index] = np.maximum(found[index], _verdicts_of(record, pixel))
            verdict = np.where(verdict < Verdict.UNBURNED, np.maximum(verdict, found), verdict)
        return verdict


def _placed(
    on: Callable[[Grid], tuple[IntArray, IntArray]], grid: Grid, window: Window
) -> list[tuple[Block, IntArray, IntArray]]:
    """By block, the sites in a window and their pixels, in the order of the pixels."""
    cols, rows = on(grid)
    near: IntArray = np.flatnonzero(window.holds(cols, rows))
    placed = []
    for block, index, pixel in by_block(grid, cols[near], rows[near]):
        order = np.argsort(pixel, kind="stable")
        placed.append((block, near[index[order]], pixel[order]))
    return placed


def _verdicts_of(record: Observation, rising_pixels: IntArray) -> IntArray:
    found = np.full(len(rising_pixels), Verdict.BLANK, np.int8)
    for pixels, verdict in (
        (record.unobserved, Verdict.UNOBSERVED),
        (record.observed, Verdict.UNBURNED),
        (record.burned, Verdict.BURNED),
    ):
        np.putmask(found, pixels.holds_rising(rising_pixels), verdict)
    return found


class RasterSource(AreaSource):
    def __init__(self, connection: Connection, layers: list[Layer], *, with_classes: bool) -> None:
        self._with_classes = with_classes
        by_id = {layer.id: layer for layer in layers}
        rows = connection.execute(
            "SELECT layer_id, year, month, sum(burned_ha) FROM burn WHERE layer_id = ANY(%s) GROUP BY 1, 2, 3",
            [list(by_id)],
        ).fetchall()
        self.layers: dict[Period, list[Layer]] = defaultdict(list)
        self.ingested_ha = defaultdict(float)
        for layer_id, year, month, burned_ha in sorted(rows, key=lambda row: by_id[row[0]].rank):
            self.layers[Period(year, month or ANY)].append(by_id[layer_id])
            self.ingested_ha[Period(year, month or ANY)] += burned_ha
        maps = [_burn_map(by_id[layer_id], Period(year, month or ANY), ha) for layer_id, year, month, ha in rows]
        maps.sort(key=lambda each: (each.path, each.period))
        refuse_years_with_their_months(maps)
        self.caveats = tuple(merged_years(maps))
        held = {period: days_held(layers, period) for period, layers in self.layers.items()}
        self.partial_months = {period: days for period, days in held.items() if days}

    def slots(self, periods: set[Period]) -> Iterator[Slot]:
        shares = {period: share_of_month(self.layers[period], period) for period in sorted(periods)}
        if partial := [f"{period} ({share:.0%})" for period, share in shares.items() if share < 1]:
            self.caveats += (
                f"the files cover only some of the days of {listing(partial)}, so fires on the other days are missing."
                " Add the files of those days",
            )
        parts = cache(lambda window: list(window.split(BLOCK)))
        for period in periods:
            layers = self.layers[period]
            members_of: dict[Block, list[tuple[Layer, Window]]] = defaultdict(list)
            grids: dict[Grid, list[Layer]] = defaultdict(list)  # in order of their best layers
            for layer in layers:
                grids[layer.grid].append(layer)
                for part in parts(layer.window):
                    members_of[Block.holding(layer.grid, part)].append((layer, part))
            for block, members in members_of.items():
                own, windows = zip(*members, strict=True)
                place = list(grids).index(block.grid)
                rivals, fallbacks = (
                    _overlapping(block, own, list(grids.values())[part])
                    for part in (slice(place), slice(place + 1, None))
                )
                yield RasterSlot(block, period, Window.around(windows), own, rivals, fallbacks, self._with_classes)


def _burn_map(layer: Layer, period: Period, burned_ha: float) -> BurnMap:
    burns = (layer.file.sha256, burned_ha) if burned_ha else None
    return BurnMap(layer.origin, period, layer.version, layer.grid, layer.window, burns)


def _overlapping(block: Block, own: Sequence[Layer], by_grid: list[list[Layer]]) -> tuple[Layer, ...]:
    """The layers of other grids that reach both a block and its own layers."""
    near = [other for layers in by_grid for other in layers if any(other.bounds.touches(each.bounds) for each in own)]
    return tuple(other for other in near if other.bounds.touches(_bounds_of(block)))


@lru_cache(maxsize=4096)
def _bounds_of(block: Block) -> Bounds:
    return block.grid.bounds(block.window)
