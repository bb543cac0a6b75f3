"""What one burned-area product says of the land that another shows burned (Korontzi 2004, chapter 4)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple

import numpy as np

from fireledger.compute.burned_area.base import Slot
from fireledger.compute.burned_area.rasters import Lookup, RasterSource, is_of_pixels
from fireledger.compute.context import Context, engine_revision
from fireledger.compute.plan import area_source_of
from fireledger.compute.spatial.land import LocalLand
from fireledger.compute.spatial.sampling import Sites
from fireledger.compute.spatial.zoning import Place, ZoneMap, ZoneSource
from fireledger.core.arrays import FloatArray, IntArray, group, totals
from fireledger.core.classes import CATEGORIES
from fireledger.core.digest import fingerprint
from fireledger.core.grid import COARSE_M, Block, Window
from fireledger.core.periods import Period
from fireledger.db.bulk import copy_rows
from fireledger.db.catalogue import find_dataset
from fireledger.db.database import Connection, Database
from fireledger.db.layers import Layer, find_layers

_MOST_POINTS_ACROSS = 4
_PIXELS_AT_ONCE = 100_000
_COLUMNS = np.array([2, 1, 1, 0])
"""For each `Verdict`, whether it counts as burned, unburned or unobserved."""

Maps = Mapping[str, Mapping[Period, list[Layer]]]
"""The layers of some datasets, by their periods."""


class _Overlap(NamedTuple):
    other_dataset: str
    year: int
    month: int | None
    fingerprint: str
    country: str
    category: str
    both_ha: float
    unburned_ha: float
    unobserved_ha: float


@dataclass(frozen=True)
class _Pair:
    """A slot, and the layers of another product that reach into it, by their periods."""

    other: str
    slot: Slot
    cover: LocalLand
    layers: dict[Period, list[Layer]]
    zone_sets: list[ZoneSource]
    places: tuple[Place, ...]
    categories: tuple[int, ...]
    engine: str = field(default_factory=engine_revision)


@dataclass(frozen=True)
class _Job:
    database: Database
    pairs: list[_Pair]


def maps_of_pixels(connection: Connection, datasets: Iterable[str]) -> Maps:
    """Those among some datasets that can say of a pixel whether it burned."""
    maps = {}
    for name in datasets:
        dataset = find_dataset(connection, name)
        layers = find_layers(connection, dataset) if dataset else []
        if layers and all(map(is_of_pixels, layers)):
            maps[name] = RasterSource(connection, layers, with_classes=False).layers
    return maps


def store_overlaps(context: Context, run_id: int, others: Maps) -> None:
    """Compare a run's burned area with the datasets `others`, in the periods that have changed."""
    connection = context.connection
    by_period: dict[tuple[str, Period], list[_Pair]] = defaultdict(list)
    for pair in _pairs(context, others):
        by_period[pair.other, pair.slot.period].append(pair)
    digests = {key: fingerprint(sorted(map(fingerprint, pairs))) for key, pairs in by_period.items()}
    connection.execute(
        "DELETE FROM overlap WHERE run_id = %s AND fingerprint <> ALL(%s)", [run_id, list(digests.values())]
    )
    held = {
        row[0] for row in connection.execute("SELECT DISTINCT fingerprint FROM overlap WHERE run_id = %s", [run_id])
    }

    by_block: dict[Block, list[_Pair]] = defaultdict(list)
    for pair in (pair for key, pairs in by_period.items() if digests[key] not in held for pair in pairs):
        by_block[pair.slot.block].append(pair)
    jobs = [_Job(context.database, pairs) for pairs in by_block.values()]
    areas_ha: dict[tuple[str, Period, str, str], list[float]] = defaultdict(lambda: [0.0] * 3)
    for _, found in context.workers.run(_compare, jobs, "comparing products"):
        for (other, period, country, category, column), area_ha in found.items():
            areas_ha[other, period, country, category][column] += area_ha
    rows = [
        _Overlap(other, period.year, period.month or None, digests[other, period], country, category, *columns)
        for (other, period, country, category), columns in areas_ha.items()
    ]
    copy_rows(connection, "overlap", rows, run_id=run_id)


def _pairs(context: Context, maps: Maps) -> Iterator[_Pair]:
    """Only what has a place of its own can be judged."""
    if not maps or context.stored.inputs["burned_area"].use.encoding in ("statistics", "area", "fraction"):
        return
    burned_area, years = area_source_of(context), context.run.settings.years
    periods = {
        period for period, area_ha in burned_area.ingested_ha.items() if area_ha and (not years or period.year in years)
    }
    for slot in burned_area.slots(periods):
        if slot.block.grid.pixel_m > COARSE_M:
            continue
        bounds, cover = slot.block.grid.bounds(slot.window), context.land_cover.at(slot.block, slot.window, slot.period)
        for name, by_period in maps.items():
            shared = [
                each
                for each in sorted(by_period)
                if each.year == slot.period.year and set(each.months) & set(slot.period.months)
            ]
            if shared:
                near = {each: [layer for layer in by_period[each] if layer.bounds.touches(bounds)] for each in shared}
                yield _Pair(name, slot, cover, near, context.zone_sets[:1], context.places, context.run.categories)


def _compare(job: _Job) -> dict[tuple[str, Period, str, str, int], float]:
    """Hectares by product, period, country, category, and whether the other has them burned, unburned or unobserved."""
    connection, block = job.database.job_connection(), job.pairs[0].slot.block
    window = Window.around(pair.slot.window for pair in job.pairs)
    zones = ZoneMap(connection, job.pairs[0].zone_sets, block, window, places=job.pairs[0].places)
    found: dict[tuple[str, Period, str, str, int], float] = defaultdict(float)
    alike: dict[tuple[Period, int], list[_Pair]] = defaultdict(list)
    for pair in job.pairs:
        finest_m = min((layer.grid.pixel_m for layers in pair.layers.values() for layer in layers), default=np.inf)
        side = min(max(round(block.grid.pixel_m / finest_m), 1), _MOST_POINTS_ACROSS)
        alike[pair.slot.period, side].append(pair)
    for (period, side), pairs in alike.items():
        for points, kind, kinds, area_ha in _points(connection, pairs[0], zones, side):
            lookup = Lookup(connection, points)
            for pair in pairs:
                verdict = reduce(np.maximum, (lookup.verdicts(layers, each) for each, layers in pair.layers.items()))
                sums_ha = totals(kind * 3 + _COLUMNS[verdict], area_ha)
                for key in np.flatnonzero(sums_ha).tolist():
                    found[pair.other, period, *kinds[key // 3], key % 3] += float(sums_ha[key])
    return found


def _points(
    connection: Connection, pair: _Pair, zones: ZoneMap, side: int
) -> Iterator[tuple[Sites, IntArray, list[tuple[str, str]], FloatArray]]:
    """A slot's burns as points, some at a time, with their kinds, the country and category of each kind, and areas."""
    block, burned = pair.slot.block, pair.slot.read(connection, zones)
    for start in range(0, len(burned.pixel), _PIXELS_AT_ONCE):
        part = slice(start, start + _PIXELS_AT_ONCE)
        shares = pair.cover.classify(connection, block, burned.pixel[part], of_fires=True)
        index, category = shares.site, np.array(pair.categories)[shares.values["land_cover"]]
        kind, keys = group([burned.place[part][index], category])
        kinds = [(zones.places[place].country, CATEGORIES[each]) for place, each in zip(*keys, strict=True)]
        points = Sites(block.grid, *block.cols_rows(burned.pixel[part][index])).spread(side)
        area_ha = burned.area_ha[part][index] * shares.share / side**2
        yield points, kind.repeat(side**2), kinds, area_ha.repeat(side**2)
