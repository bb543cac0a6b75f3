"""Statistics by zone, spread evenly over the zone's land of the stated category (Lü et al. 2006, paragraph 15)."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fireledger.compute.burned_area.base import AreaSource, PixelAreas, Slot
from fireledger.compute.burned_area.figures import FigureKey, Zone, ZoneNames, table_figures
from fireledger.compute.burned_area.grid_size import pixels_in, refuse_too_fine
from fireledger.compute.burned_area.labels import LabelledRows, as_inputs, refuse_another_category, typical_class
from fireledger.compute.burned_area.parcels import KINDS, UNKNOWN, ZoneLand, parcels_of
from fireledger.compute.context import Context
from fireledger.compute.spatial.zoning import ZoneMap, ZoneSource, zone_windows
from fireledger.core.arrays import FloatArray, totals
from fireledger.core.classes import CATEGORIES, FIRE_TYPES
from fireledger.core.errors import InputError, listing
from fireledger.core.grid import Block, Bounds, Grid, Window
from fireledger.core.periods import Period
from fireledger.core.pixelset import pixels_of
from fireledger.db.catalogue import StoredDataset
from fireledger.db.database import Connection, Database

_BOXES = """
SELECT country, name, ST_XMin(part.geom), ST_YMin(part.geom), ST_XMax(part.geom), ST_YMax(part.geom)
FROM zone, ST_Dump(geom) AS part WHERE source_file_id = %s"""


class _Rate(NamedTuple):
    """The share of a zone's land of some kinds that burned."""

    share: float
    kinds: tuple[int, ...]
    stand_in: int
    """The IGBP class of the figure's category, if it has one, for land that is not of that category or has no class."""
    is_elsewhere: bool
    """Whether the zone has no land of the category."""
    fire_type: int
    told: tuple[float, ...]


@dataclass(frozen=True)
class StatisticsSlot(Slot):
    area_source = "statistics"
    exact_zones = True

    land: ZoneLand
    rates: Mapping[Zone, list[_Rate]]
    partial: frozenset[Zone]
    """The zones whose figures are not all that burned: they lack a category, or are the rest of a year's months."""
    watched: frozenset[str]
    """The countries in whose zones no figure means no fire."""
    told: tuple[str, ...]
    """The inputs that its rates have values of."""

    def read(self, connection: Connection, zones: ZoneMap) -> PixelAreas:
        parcels = parcels_of(connection, zones, self.land)
        rates = [self.rates.get(Zone(each.country, each.regions[0]), []) for each in zones.places]
        every = [rate for own in rates for rate in own]
        shares = np.zeros((len(every) + 1, KINDS))  # the last row is for a place that has no more rates
        for number, rate in enumerate(every):
            shares[number, list(rate.kinds)] = rate.share
        counts = np.array([len(own) for own in rates])
        burned, at_rate = [parcels.place[:0]], [parcels.place[:0]]
        for nth in range(counts.max()):
            numbers = np.where(nth < counts, np.cumsum(counts) - counts + nth, len(every))
            burned.append(np.flatnonzero(shares[numbers][parcels.place, parcels.kind]))
            at_rate.append(numbers[parcels.place[burned[-1]]])
        index, which = np.concatenate(burned), np.concatenate(at_rate)

        inputs = {name: values[index] for name, values in parcels.values.items()}
        stand_in = np.array([rate.stand_in for rate in every], np.uint8)[which]
        is_replaced = np.array([rate.is_elsewhere and rate.stand_in > 0 for rate in every], bool)[which]
        igbp = inputs.pop("land_cover")
        igbp = np.where(is_replaced | (igbp == 0), stand_in, igbp)
        if "stratum" in inputs:
            inputs["stratum"][is_replaced] = 0
        told = np.array([rate.told for rate in every]).reshape(len(every), len(self.told))[which]
        mapped = [bool(own) or each.country in self.watched for own, each in zip(rates, zones.places, strict=True)]
        mapped_ha = zones.area_by_place_ha(pixels_of(self.window)) * mapped
        unknown_ha = mapped_ha * [Zone(each.country, each.regions[0]) in self.partial for each in zones.places]
        return PixelAreas(
            parcels.pixel[index],
            parcels.place[index],
            parcels.area_ha[index] * shares[which, parcels.kind[index]],
            np.array([rate.fire_type for rate in every], int)[which],
            igbp if self.land.maps.cover else None,
            coverage_ha=(mapped_ha, unknown_ha),
            inputs=inputs | as_inputs(self.told, told),
        )


@dataclass(frozen=True)
class _Survey:
    database: Database
    zone_sets: list[ZoneSource]
    block: Block
    window: Window
    lands: list[ZoneLand]


def _survey(job: _Survey) -> list[dict[Zone, FloatArray]]:
    """For each of the job's maps of land, the hectares of every kind in each zone."""
    connection, results = job.database.job_connection(), []
    zones = ZoneMap(connection, job.zone_sets, job.block, job.window, exact=True)
    for land in job.lands:
        parcels = parcels_of(connection, zones, land)
        by_place = totals(parcels.place * KINDS + parcels.kind, parcels.area_ha, len(zones.places) * KINDS)
        by_zone: dict[Zone, FloatArray] = {}
        for (country, regions), by_kind in zip(zones.places[1:], by_place.reshape(-1, KINDS)[1:], strict=True):
            by_zone[Zone(country, regions[0])] = by_zone.get(Zone(country, regions[0]), 0) + by_kind
        results.append(by_zone)
    return results


class StatisticsSource(AreaSource):
    def __init__(self, context: Context, dataset: StoredDataset, grid: Grid) -> None:
        zone_set = dataset.use.zones or ""
        if context.run.settings.zones[:1] != [zone_set]:
            raise InputError(
                f'the table gives its values for the zones of "{zone_set}", which is not the run\'s first zone set.',
                f'Put "{zone_set}" first in the zones of the run.',
            )
        self._context, self._grid, self._file_id = context, grid, context.stored.zone_sets[0].files[0].id
        rows = context.connection.execute("SELECT country, name FROM zone WHERE source_file_id = %s", [self._file_id])
        names, self._labels = ZoneNames([Zone(*row) for row in rows]), LabelledRows(context)
        labels = self._labels
        table = table_figures(labels.rows, names, zone_set, is_register=labels.is_register, is_sparse=labels.is_sparse)
        self.given_fuel = labels.given_fuel
        self._table, self._figures = table, table.burned_ha
        self.declarations, self.caveats = table.declarations(), table.caveats
        self.ingested_ha = defaultdict(float, dict.fromkeys(table.watched, 0.0))
        for key, burned_ha in self._figures.items():
            self.ingested_ha[key.period] += burned_ha

    def slots(self, periods: set[Period]) -> Iterator[Slot]:
        context = self._context
        dates = {period: period if context.land.is_monthly else Period(period.year) for period in periods}
        named = {key.zone for key in self._figures if key.period in periods}
        watched = frozenset().union(*self._table.watched.values())

        def wanted(country: str, name: str) -> bool:
            return (country, name) in named or country in watched

        parts = context.connection.execute(_BOXES, [self._file_id])
        boxes = [Bounds(*box) for country, name, *box in parts if wanted(country, name)]
        refuse_too_fine(self._grid, [pixels_in(self._grid, boxes)] * len(periods))
        windows = zone_windows(context.connection, self._file_id, self._grid, wanted)
        lands = {
            block: {
                date: ZoneLand.of(context.run, context.land.at(block, window, date)) for date in set(dates.values())
            }
            for block, window in windows.items()
        }
        jobs = [
            _Survey(context.database, context.zone_sets, block, window, list(dict.fromkeys(lands[block].values())))
            for block, window in windows.items()
        ]
        surveyed = {
            job.block: dict(zip(job.lands, found, strict=True))
            for job, found in context.workers.run(_survey, jobs, "measuring zones")
        }
        land_ha: dict[tuple[Zone, Period], FloatArray] = defaultdict(lambda: np.zeros(KINDS))
        for block in windows:
            for date, land in lands[block].items():
                for zone, by_kind in surveyed[block][land].items():
                    land_ha[zone, date] += by_kind

        rates: dict[Period, dict[Zone, list[_Rate]]] = defaultdict(lambda: defaultdict(list))
        lacking, excess = set(), []
        for key in sorted((key for key in self._figures if key.period in periods), key=str):
            for burned_ha, dry_matter_t in self._table.parts(key):
                fuel = dry_matter_t / burned_ha if dry_matter_t is not None and burned_ha else math.nan
                rate = self._rate(key, burned_ha, fuel, land_ha[key.zone, dates[key.period]])
                rates[key.period][key.zone].append(rate)
                land_name = key.category or "land that can burn"
                if burned_ha and len(rate.kinds) == KINDS and {"land_cover", "stratum"} & {*context.land.mapped}:
                    lacking.add(f"{land_name} in {key.zone.name}")
                if rate.share > 1:
                    place = f"{key.zone.name} in {key.period}"
                    of_what = f" of {key.category}" if key.category else ""
                    excess.append(
                        f"{burned_ha:,.0f} ha{of_what} in {place} (on {burned_ha / rate.share:,.0f} ha of land)"
                    )
        maps = "the map of strata" if "stratum" in context.land.mapped else "the land cover"
        if lacking:
            self.caveats += (
                f"{maps} has no {listing(sorted(lacking))}, but the table says that some burned. That area keeps its"
                " category, and is spread over the whole zone. Check the categories in the table and on the map",
            )
        if excess:
            self.caveats += (
                f'"{context.run.burned_area}" gives more burned area than there is land of that kind in the zone:'
                f" {listing(excess, 3)}. All of this area is counted. Check the unit of the table, and {maps}",
            )
        for period in periods:
            by_zone, watched = rates[period], self._table.watched.get(period, frozenset())
            partial = frozenset(zone for zone in by_zone if (zone, period) in self._table.partial)
            for block, window in windows.items():
                land = lands[block][dates[period]]
                present = [zone for zone, by_kind in surveyed[block][land].items() if by_kind.any()]
                here = {zone: by_zone[zone] for zone in present if zone in by_zone}
                countries = watched.intersection(zone.country for zone in present)
                if here or countries:
                    yield StatisticsSlot(
                        block, period, window, land, here, partial.intersection(here), countries, self._labels.told
                    )

    def _rate(self, key: FigureKey, burned_ha: float, fuel: float, land_ha: FloatArray) -> _Rate:
        """A figure goes to the land of its category. Failing that, it keeps the category and goes to other land."""
        run, mapped = self._context.run, self._context.land.mapped
        # Where strata are the only map, it may well leave some categories blank.
        blank = (UNKNOWN,) if "stratum" in mapped and "land_cover" not in mapped else ()
        if key.category:
            own: tuple[int, ...] = (CATEGORIES.index(key.category),)
        else:
            own = (*(number for number, each in enumerate(CATEGORIES) if each != "other"), *blank)
        kinds = next((each for each in (own, blank, tuple(range(KINDS))) if land_ha[list(each)].any()), None)
        if kinds is None:
            raise InputError(
                f"{key.zone.name} lies outside the run's grid.", "Add grid = 0.1 (in degrees) to the dataset."
            )
        is_elsewhere, stand_in = kinds != own, 0
        if key.category and (is_elsewhere or "stratum" in mapped):
            stand_in = typical_class(run, key.category)
        if key.category and burned_ha:
            refuse_another_category(run, key.category, stand_in if is_elsewhere else None)
        share = burned_ha / float(land_ha[list(kinds)].sum())
        told = self._labels.values(key, fuel)
        return _Rate(share, kinds, stand_in, is_elsewhere, FIRE_TYPES.index(key.fire_type), told)
