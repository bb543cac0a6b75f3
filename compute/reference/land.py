"""The land that a sample is drawn from: what a map calls burned or unburned in a year, a block at a time."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from fireledger.compute.burned_area.rasters import RasterSlot, RasterSource, Verdict, is_of_pixels, verdicts
from fireledger.compute.burned_area.same_grid import SameGrid
from fireledger.compute.context import Context
from fireledger.compute.spatial.sampling import Sites
from fireledger.compute.spatial.zoning import Place, ZoneMap, ZoneSource
from fireledger.core.arrays import FloatArray, IntArray, totals
from fireledger.core.classes import OUTSIDE
from fireledger.core.errors import InputError
from fireledger.core.grid import BLOCK, COARSE_M, Block, Grid, Window
from fireledger.core.periods import Period
from fireledger.core.pixelset import NO_PIXELS, PixelSet
from fireledger.db.database import Database
from fireledger.db.layers import Layer, find_layers
from fireledger.db.observations import read_observations


class Mapped(StrEnum):
    """What a map says of land in a year. It is burned if it burned at all, and unobserved if it was never seen."""

    BURNED = "mapped burned"
    UNBURNED = "mapped unburned"
    UNOBSERVED = "unobserved"


SEEN = Mapped.BURNED, Mapped.UNBURNED


class MapStratum(NamedTuple):
    country: str
    mapped: Mapped

    def __str__(self) -> str:
        return f"{self.country} {self.mapped}"

    @property
    def is_sampled(self) -> bool:
        return self.country != OUTSIDE and self.mapped in SEEN


@dataclass(frozen=True)
class LandBlock:
    """A block of the map in one year. Land that several grids reach belongs to the finest."""

    database: Database
    slots: Sequence[RasterSlot]
    zone_sets: list[ZoneSource]
    places: tuple[Place, ...]
    finer: Sequence[Layer]
    every_grid: Mapping[Period, Sequence[Layer]]
    """All layers near it, if some are on other grids."""

    @property
    def block(self) -> Block:
        return self.slots[0].block

    def zones(self) -> ZoneMap:
        window = Window.around(slot.window for slot in self.slots)
        return ZoneMap(self.database.job_connection(), self.zone_sets, self.block, window, places=self.places)

    def pixels(self) -> dict[Mapped, PixelSet]:
        connection = self.database.job_connection()
        reached = seen = burned = NO_PIXELS
        for slot in self.slots:
            records = read_observations(connection, [layer.id for layer in slot.layers], self.block, slot.period)
            joined = SameGrid(self.block, slot.window, slot.layers, records).merged
            reached, seen = reached | joined.mapped, seen | (joined.mapped - joined.unobserved)
            burned = reduce(or_, joined.counted, burned)
        if self.every_grid:
            reached, seen, burned = self._by_all_grids(reached.indices())
        return {Mapped.BURNED: burned, Mapped.UNBURNED: seen - burned, Mapped.UNOBSERVED: reached - seen - burned}

    def _by_all_grids(self, pixel: IntArray) -> tuple[PixelSet, PixelSet, PixelSet]:
        """The pixels that are its own, those of them that were seen, and those that burned."""
        connection, sites = self.database.job_connection(), Sites(self.block.grid, *self.block.cols_rows(pixel))
        own = np.ones(len(pixel), bool)
        for grid, window in {(layer.grid, layer.window) for layer in self.finer}:
            own &= ~window.holds(*sites.on(grid))
        pixel, sites = pixel[own], sites[np.flatnonzero(own)]
        verdict = reduce(
            np.maximum, (verdicts(connection, layers, period, sites) for period, layers in self.every_grid.items())
        )
        seen, burned = pixel[verdict > Verdict.UNOBSERVED], pixel[verdict == Verdict.BURNED]
        return _as_set(pixel), _as_set(seen), _as_set(burned)


def _as_set(pixel: IntArray) -> PixelSet:
    return PixelSet.from_runs(pixel, pixel + 1)


def map_of(context: Context) -> RasterSource:
    """The run's burned area, which must be of pixels that are burned or not."""
    dataset = context.stored.inputs["burned_area"]
    layers = find_layers(context.connection, dataset)
    if not (layers and all(map(is_of_pixels, layers))):
        raise InputError(
            f"a reference sample needs a map of burned and unburned pixels of up to {COARSE_M:,} m,"
            f' but "{dataset.name}" is not such a map.',
            "Use the sample with a run on burn dates or a mask. Perimeters can be rasterised as a mask.",
        )
    return RasterSource(context.connection, layers, with_classes=False)


def land_blocks(context: Context, source: RasterSource, year: int) -> list[LandBlock]:
    """In an order that depends on the map alone, the finest grid first."""
    periods = sorted(period for period in source.ingested_ha if period.year == year)
    by_block: dict[Block, list[RasterSlot]] = defaultdict(list)
    for slot in source.slots(set(periods)):
        assert isinstance(slot, RasterSlot)
        by_block[slot.block].append(slot)
    blocks = []
    for block in sorted(by_block, key=lambda each: (_fineness(each.grid), each.y, each.x)):
        bounds = block.grid.bounds(Window.around(slot.window for slot in by_block[block]))
        near = {period: [each for each in source.layers[period] if each.bounds.touches(bounds)] for period in periods}
        others = [layer for layers in near.values() for layer in layers if layer.grid != block.grid]
        finer = [layer for layer in others if _fineness(layer.grid) < _fineness(block.grid)]
        zone_sets = context.zones_near(bounds)[:1]
        blocks.append(
            LandBlock(context.database, by_block[block], zone_sets, context.places, finer, near if others else {})
        )
    return blocks


def _fineness(grid: Grid) -> tuple[float, str]:
    return grid.pixel_m, grid.key


class Location(NamedTuple):
    stratum: MapStratum
    pixel: tuple[Block, int]


@dataclass(frozen=True)
class Survey:
    """The size of a map's strata, and where on it some points lie."""

    area_ha: Counter[MapStratum]
    pixels: Counter[MapStratum]
    locations: dict[int, Location]
    """By the number of the point. One that the map does not reach has none."""


class _SurveyJob(NamedTuple):
    land: LandBlock
    pixel_of_point: dict[int, int]


def survey_blocks(
    context: Context, blocks: Sequence[LandBlock], longitude: FloatArray, latitude: FloatArray
) -> list[Survey]:
    """One for each block, in their order."""
    jobs = list(_jobs(blocks, longitude, latitude))
    found = {job.land.block: survey for job, survey in context.workers.run(_survey, jobs, "measuring the strata")}
    return [found[each.block] for each in blocks]


def joined(surveys: Sequence[Survey]) -> Survey:
    whole = Survey(Counter(), Counter(), {})
    for each in reversed(surveys):
        whole.area_ha.update(each.area_ha)
        whole.pixels.update(each.pixels)
        whole.locations.update(each.locations)
    return whole


def _jobs(blocks: Sequence[LandBlock], longitude: FloatArray, latitude: FloatArray) -> Iterator[_SurveyJob]:
    grids = {each.block.grid for each in blocks}
    with np.errstate(invalid="ignore"):  # a projection may have no place for a point
        positions = {grid: grid.position(*grid.projection.from_lonlat(longitude, latitude)) for grid in grids}
    for land in blocks:
        cols, rows = positions[land.block.grid]
        inside = np.flatnonzero(land.block.window.holds(cols, rows))
        col, row = (np.floor(each[inside]).astype(int) % BLOCK for each in (cols, rows))
        yield _SurveyJob(land, dict(zip(inside.tolist(), (row * BLOCK + col).tolist(), strict=True)))


def _survey(job: _SurveyJob) -> Survey:
    block, zones, survey = job.land.block, job.land.zones(), Survey(Counter(), Counter(), {})
    numbers, pixel = np.array(list(job.pixel_of_point.items()), int).reshape(-1, 2).T
    for mapped, pixels in job.land.pixels().items():
        if not len(pixels):
            continue
        if mapped is Mapped.BURNED:  # pixel by pixel, to give just what the run counts
            burned = pixels.indices()
            areas_ha = totals(*zones.locate(burned, block.area_ha(burned))[1:], len(zones.places))
        else:
            areas_ha = zones.area_by_place_ha(pixels)
        pixel_ha = float(block.area_ha(pixels.edges[::2]).mean())
        for place, area_ha in zip(zones.places, areas_ha.tolist(), strict=True):
            if area_ha:
                survey.area_ha.update({MapStratum(place.country, mapped): area_ha})
                survey.pixels.update({MapStratum(place.country, mapped): round(area_ha / pixel_ha)})
        here = pixels.holds(pixel)
        _, places, _ = zones.locate(pixel[here], np.ones(here.sum()))
        for number, own, nth in zip(numbers[here].tolist(), pixel[here].tolist(), places.tolist(), strict=True):
            survey.locations[number] = Location(MapStratum(zones.places[nth].country, mapped), (block, own))
    return survey
