"""A table without outlines. Nothing is spread: each figure is one row of the method's input."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from fireledger.compute.burned_area.base import AreaSource, PixelAreas, Slot, TableCoverage
from fireledger.compute.burned_area.figures import FigureKey, Zone, ZoneNames, table_figures
from fireledger.compute.burned_area.labels import LabelledRows, as_inputs, refuse_another_category, typical_class
from fireledger.compute.context import Context
from fireledger.compute.settings.runs import Run
from fireledger.compute.spatial.zoning import Place, ZoneMap
from fireledger.core.classes import CATEGORIES, FIRE_TYPES
from fireledger.core.climates import BANDS
from fireledger.core.countries import find_country
from fireledger.core.errors import InputError, listing
from fireledger.core.grid import Block, Grid, Window
from fireledger.core.periods import Period
from fireledger.core.projection import LONLAT
from fireledger.core.table.values import without_footnote
from fireledger.core.territories import WORLD, territories
from fireledger.core.text import fold, quoted
from fireledger.db.database import Connection

TABLE_REGIONS = "regions"
"""The zone set that a table's regions make."""

_POINT_DEGREES = 0.001


class _Figure(NamedTuple):
    place: int
    burned_ha: float
    harvest_t: float
    fire_type: int
    igbp: int
    told: tuple[float, ...]


@dataclass(frozen=True)
class TableSlot(Slot):
    """Methods ask for a latitude, so all its figures stand at one point. No result may depend on which."""

    area_source = "statistics"

    figures: tuple[_Figure, ...]
    told: tuple[str, ...]
    latitudes: tuple[float, ...]

    def read(self, connection: Connection, zones: ZoneMap) -> PixelAreas:
        place, burned_ha, harvest_t, fire_type, igbp = np.array([each[:5] for each in self.figures]).reshape(-1, 5).T
        return PixelAreas(
            np.zeros(len(place), int),
            place.astype(int),
            burned_ha,
            fire_type.astype(np.int8),
            igbp.astype(np.uint8),
            inputs=as_inputs(self.told, np.array([each.told for each in self.figures])),
            harvest_t=harvest_t,
        )

    @property
    def other_latitudes(self) -> tuple[float, ...]:
        return self.latitudes


class BareTableSource(AreaSource):
    def __init__(self, context: Context, country: str) -> None:
        self._run, self._country, self._labels = context.run, country, LabelledRows(context)
        rows, left_out = _of_country(self._labels.rows, country)
        zones = _zones(rows, country)
        table = table_figures(
            rows,
            ZoneNames(zones),
            TABLE_REGIONS,
            is_register=self._labels.is_register,
            is_sparse=self._labels.is_sparse,
        )
        self.declarations, self.caveats = table.declarations(), (*table.caveats, *left_out)
        self.given_fuel = self._labels.given_fuel
        has_regions = any(row.zone for row in rows)
        self.places = tuple(Place(country, (zone.name,) if has_regions else ()) for zone in zones)
        if row := next((row for row in rows if not (row.notation_key or row.category or self._has_a_default)), None):
            raise InputError(
                f"{row.origin} does not say what kind of land burned.",
                'Add a column "category" or "stratum" to the table,'
                ' or add a setting such as category = "savanna" to the dataset.',
            )
        self._figures: dict[Period, list[_Figure]] = {period: [] for period in table.watched}
        self._igbp_of = cache(self._igbp)
        numbers = {zone: number for number, zone in enumerate(zones)}
        for key in sorted(table.burned_ha, key=str):
            parts = (self._figure(key, numbers[key.zone], *part) for part in table.parts(key) if any(part))
            self._figures.setdefault(key.period, []).extend(parts)
        self.ingested_ha = {
            period: math.fsum(each.burned_ha for each in figures) for period, figures in self._figures.items()
        }
        held = {(key.zone, key.period) for key in table.burned_ha} | table.partial
        held |= {(zone, period) for zone in zones for period in table.watched}
        self.coverage = tuple(
            TableCoverage(
                period.year,
                period.month or None,
                country,
                list(self.places[numbers[zone]].regions),
                (zone, period) in table.partial,
            )
            for zone, period in sorted(held)
        )

    def slots(self, periods: set[Period]) -> Iterator[Slot]:
        longitude, latitude, latitudes = _whereabouts(self._run, self._country)
        half = _POINT_DEGREES / 2
        point = Block(Grid(LONLAT, longitude - half, latitude + half, _POINT_DEGREES, _POINT_DEGREES), 0, 0)
        for period in periods:
            yield TableSlot(
                point, period, Window(0, 0, 1, 1), tuple(self._figures[period]), self._labels.told, latitudes
            )

    @property
    def _has_a_default(self) -> bool:
        return any(
            len(self._run.inputs[name].values) == 1 for name in self._run.inputs.keys() & {"land_cover", "stratum"}
        )

    def _figure(self, key: FigureKey, place: int, amount: float, dry_matter_t: float | None) -> _Figure:
        by_harvest = bool(key.stratum and self._run.strata[key.stratum].is_by_harvest)
        burned_ha, harvest_t = (0.0, amount) if by_harvest else (amount, 0.0)
        fuel = math.nan
        if dry_matter_t is not None:
            burned_ha, harvest_t, fuel = (amount, 0.0, dry_matter_t / amount) if amount else (0.0, dry_matter_t, 1.0)
        return _Figure(
            place,
            burned_ha,
            harvest_t,
            FIRE_TYPES.index(key.fire_type),
            self._igbp_of(key.category),
            self._labels.values(key, fuel),
        )

    def _igbp(self, category: str | None) -> int:
        """The run's constant land cover if it is of the figure's category, and else the class typical of that."""
        run = self._run
        if (given := run.inputs.get("stratum")) and len(given.values) == 1:
            name, stratum = list(run.strata.items())[int(given.values[0]) - 1]
            if stratum.is_by_harvest:
                raise InputError(
                    f'the table gives hectares, but the fuel of the stratum "{name}" is calculated from the harvest.',
                    'Give that stratum a fuel per hectare, or add a column "stratum" to the table.',
                )
            category = category or stratum.category
        constant = int(next(iter(run.inputs["land_cover"].values), 0))
        is_fitting = constant and category in (None, CATEGORIES[run.categories[constant]])
        igbp = constant if is_fitting else typical_class(run, category or "other")
        if category:
            refuse_another_category(run, category, igbp)
        return igbp


def _of_country(rows: list[Any], country: str) -> tuple[list[Any], list[str]]:
    """The rows of the project's country, and a note on those of others."""
    own, others_ha = [], defaultdict[str, float](float)
    for row in rows:
        if not row.country or row.country == country or _is_country(row.country, country):
            own.append(row._replace(country=None))
        else:
            others_ha[row.country] += row.burned_ha or 0
    if not own:
        raise InputError(
            f"the table has no rows for {country}, only for {listing(others_ha)}.",
            'Correct the setting "country" in the project file,'
            f' or add aliases = {{ "NAME" = "{country}" }} to the dataset.',
        )
    others = listing(f"{name} ({area_ha:,.0f} ha)" for name, area_ha in others_ha.items())
    return own, [
        f"the rows of other countries are left out: {others}. If that is right, no action is needed"
    ] if others else []


def _is_country(text: str, country: str) -> bool:
    known = find_country(without_footnote(text))
    return bool(known and known.iso3 == country)


def _zones(rows: list[Any], country: str) -> list[Zone]:
    """The table's regions by their first spelling, or else the country."""
    names = {fold(without_footnote(row.zone)): without_footnote(row.zone) for row in reversed(rows) if row.zone}
    whole = next(
        (name for name in names.values() if len(name) > 2 and not name.isdecimal() and _is_country(name, country)), None
    )
    if whole and len(names) > 1:
        raise InputError(
            f"{quoted(whole)} is listed among its own regions, so all the area may be counted twice.",
            f'If it is the total, add ignore = ["{whole}"] to the dataset.'
            f' If it is a region, add aliases = {{ "{whole}" = "{whole} region" }}.',
        )
    return [Zone(country, name) for name in sorted(names.values()) or [country]]


def _whereabouts(run: Run, country: str) -> tuple[float, float, tuple[float, ...]]:
    """A longitude and a latitude to stand for a country, and the other latitudes that could."""
    territory = territories().get(country, WORLD)
    latitudes = territory.latitudes
    if (given := run.inputs.get("climate_zone")) and len(given.values) == 1:
        return territory.box[0], territory.latitude_nearest(BANDS[(int(given.values[0]) - 1) // 4]), latitudes
    return territory.box[0], latitudes[0], latitudes
