"""The detections of one block and month, sorted by country and category. History and estimate sort them alike."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fireledger.compute.burned_area.base import PixelAreas, Slot
from fireledger.compute.burned_area.rasters import Verdict, is_of_pixels, verdicts
from fireledger.compute.spatial.active_fires import Detections, FireCounts
from fireledger.compute.spatial.land import LocalLand
from fireledger.compute.spatial.overlay import Shares
from fireledger.compute.spatial.sampling import Sites
from fireledger.compute.spatial.zoning import Place, ZoneMap, ZoneSource
from fireledger.core.arrays import Array, BoolArray, IntArray, group, totals
from fireledger.core.classes import CATEGORIES, OUTSIDE
from fireledger.core.grid import Block, Grid
from fireledger.core.periods import Period
from fireledger.core.projection import LONLAT
from fireledger.db.database import Connection
from fireledger.db.layers import Layer

ALL_LAND = "all"
"""The one category of a run that has neither land cover nor strata."""
SCAR_PIXELS = 2
"""A detection belongs to a scar that is at most so many of the map's pixels away, diagonals included."""

_DEGREES = Grid(LONLAT, 0.0, 0.0, 1.0, 1.0)
_DETECTIONS_AT_ONCE = 50_000

Maps = Mapping[Period, tuple[Layer, ...]]


class Kind(NamedTuple):
    """What decides the area of a detection."""

    country: str
    category: str
    satellite: str
    day: int
    """Of the year."""


class _Sorted(NamedTuple):
    fires: Detections
    place: IntArray
    on_land: BoolArray
    """Whether each lies in the zones, on land that the maps observed."""
    shares: Shares
    """Of those that do."""
    kind: IntArray
    """For each share, its place in `kinds`."""
    kinds: list[Kind]


@dataclass(frozen=True)
class BlockMonth:
    block: Block
    fires: FireCounts
    maps: Maps
    """Only the detections on land that one of them observed count."""
    land: LocalLand
    strata_by_cover: tuple[float, ...] | None
    """The values of the input `stratum`, which are empty if it is a map. None if the run has none."""

    def sort(self, connection: Connection, zones: ZoneMap) -> _Sorted:
        fires = self.fires.detections(connection, [self.block])
        _, place, _ = zones.locate(fires.pixel, np.ones(len(fires.pixel)))
        on_land = np.array([each.regions[:1] != (OUTSIDE,) for each in zones.places])[place]
        unseen = np.flatnonzero(on_land)
        for period in sorted(self.maps, reverse=True):
            if len(unseen):
                seen = verdicts(connection, self.maps[period], period, _sites(fires)[unseen]) > Verdict.UNOBSERVED
                unseen = unseen[~seen]
        on_land[unseen] = False
        shares = self.land.classify(connection, self.block, fires.pixel[on_land], of_fires=True)
        if not on_land.any():
            return _Sorted(fires, place, on_land, shares, shares.site, [])
        index = np.flatnonzero(on_land)[shares.site]
        satellites, satellite = np.unique(fires.satellite, return_inverse=True)
        kind, keys = group([place[index], self._categories(shares.values), satellite[index], fires.day[index]])
        kinds = [
            Kind(zones.places[where].country, (*CATEGORIES, ALL_LAND)[category], str(satellites[number]), day)
            for where, category, number, day in zip(*(key.tolist() for key in keys), strict=True)
        ]
        return _Sorted(fires, place, on_land, shares, kind, kinds)

    def _categories(self, land: Mapping[str, Array]) -> IntArray:
        """As the engine gives them to the mapped area: by stratum, or else by land cover."""
        cover, overlay = land["land_cover"], self.land.overlay
        if not self.land.cover and self.strata_by_cover is None:
            return np.full(len(cover), len(CATEGORIES))
        table = np.array(self.strata_by_cover or [0], int)
        stratum = land.get("stratum", table[cover if len(table) > 1 else cover * 0])
        by_stratum, by_cover = np.array([0, *overlay.stratum_categories]), np.array(overlay.categories)
        return np.where(stratum > 0, by_stratum[stratum], by_cover[cover])


def _sites(fires: Detections) -> Sites:
    return Sites(_DEGREES, fires.longitude - 0.5, -fires.latitude - 0.5)


@dataclass(frozen=True)
class Survey:
    """The task of counting the detections of one block and month."""

    detected: BlockMonth
    scars: Maps
    """The maps whose scars they are compared with, if any."""
    zone_sets: list[ZoneSource]
    places: tuple[Place, ...]
    engine: str


def survey(connection: Connection, tasks: list[Survey]) -> Iterator[object]:
    """For each: the rows of a `Kind` with its detections and those outside scars; and the detections left out."""
    block = tasks[0].detected.block
    zones = ZoneMap(connection, tasks[0].zone_sets, block, block.window, places=tasks[0].places)
    for task in tasks:
        found = task.detected.sort(connection, zones)
        outside = ~_near_scars(connection, task.scars, _sites(found.fires)[np.flatnonzero(found.on_land)])
        weights = found.shares.share, found.shares.share * outside[found.shares.site]
        sums: dict[Kind, Array] = {}
        for kind, *counts in zip(found.kinds, *(totals(found.kind, each) for each in weights), strict=True):
            sums[kind] = sums.get(kind, 0) + np.array(counts)
        yield [[*kind, *counts.tolist()] for kind, counts in sorted(sums.items())], int((~found.on_land).sum())


def _near_scars(connection: Connection, maps: Maps, sites: Sites) -> BoolArray:
    near, side = np.zeros(len(sites), bool), 2 * SCAR_PIXELS + 1
    across, down = np.indices((side, side)).reshape(2, -1) - SCAR_PIXELS
    for period, layers in maps.items():
        for grid in {layer.grid for layer in layers if is_of_pixels(layer)}:
            rest = np.flatnonzero(~near)
            for start in range(0, len(rest), _DETECTIONS_AT_ONCE):
                cols, rows = sites[some := rest[start : start + _DETECTIONS_AT_ONCE]].on(grid)
                around = Sites(grid, (cols[:, None] + across).ravel(), (rows[:, None] + down).ravel())
                burned = verdicts(connection, layers, period, around) == Verdict.BURNED
                near[some] = burned.reshape(len(some), -1).any(axis=1)
    return near


@dataclass(frozen=True)
class ProvisionalSlot(Slot):
    """Detections, each with the area that it stands for. After an annual map, its period is the whole year."""

    area_source = "active fires"

    detected: BlockMonth
    each_ha: Mapping[Kind, float]

    def read(self, connection: Connection, zones: ZoneMap) -> PixelAreas:
        found = self.detected.sort(connection, zones)
        area_ha = np.array([self.each_ha[kind] for kind in found.kinds], float)[found.kind] * found.shares.share
        shares = found.shares[area_ha > 0]
        index, inputs = np.flatnonzero(found.on_land)[shares.site], dict(shares.values)
        cover = inputs.pop("land_cover")
        return PixelAreas(
            found.fires.pixel[index],
            found.place[index],
            area_ha[area_ha > 0],
            land_cover=cover if self.detected.land.cover else None,
            inputs=inputs,
        )
