"""Spreading each country's biofuels over its people (Ito and Penner 2004, paragraphs 61 and 62)."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from psycopg.types.json import Jsonb

from fireledger.compute.context import Context
from fireledger.compute.method import Input
from fireledger.compute.methods.biofuel_equations import monthly_shares
from fireledger.compute.plan import Plan
from fireledger.compute.settings.inputs import RunInput
from fireledger.compute.spatial.cells import cells_of
from fireledger.compute.spatial.layer_choice import LayerChooser
from fireledger.compute.spatial.sampling import Sampler, Sites
from fireledger.compute.spatial.zoning import Place, ZoneMap, ZoneSource, zone_windows
from fireledger.core.arrays import group, totals
from fireledger.core.errors import InputError, concerning, listing
from fireledger.core.grid import Block, Window
from fireledger.core.periods import Period
from fireledger.core.units import parse_unit
from fireledger.db.bulk import encoded_array
from fireledger.db.database import Database
from fireledger.db.layers import Layer, find_layers

_People = Counter[tuple[Place, bool, int, int]]
"""By place, whether it is south of the equator, and cell."""


class MonthlyUse(NamedTuple):
    country: str
    year: int
    fuel: str
    month: int
    southern: bool
    dry_matter_t: float
    factors_g_kg: Jsonb


class PeopleShare(NamedTuple):
    country: str
    regions: list[str]
    year: int
    southern: bool
    share: float
    cell_x: bytes
    cell_y: bytes
    cell_shares: bytes


@dataclass(frozen=True)
class BiofuelRows:
    use: list[MonthlyUse] = field(default_factory=list)
    shares: list[PeopleShare] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Census:
    database: Database
    zone_sets: list[ZoneSource]
    block: Block
    window: Window
    population: Input
    layers: tuple[Layer, ...]
    cell_degrees: float


def _count_people(job: _Census) -> _People:
    connection, people = job.database.job_connection(), _People()
    zones = ZoneMap(connection, job.zone_sets, job.block, job.window)
    pixel, place, area_ha = zones.inside()
    if len(pixel):
        sites = Sites(job.block.grid, *job.block.cols_rows(pixel))
        values = np.nan_to_num(Sampler(connection).sample(job.population, job.layers, sites).values)
        counts = values * area_ha / (job.block.area_ha(pixel) if job.population.unit == "people" else 100)
        which, keys = group([place, (sites.lonlat[1] < 0).astype(np.int8), *cells_of(sites, job.cell_degrees)])
        for number, southern, x, y, count in zip(
            *(key.tolist() for key in keys), totals(which, counts).tolist(), strict=True
        ):
            people[zones.places[number], bool(southern), x, y] = count
    return +people


def spread_biofuels(context: Context, plan: Plan) -> BiofuelRows:
    """The rows for the run's years, if it has biofuels."""
    rows, biofuels = BiofuelRows(), context.run.biofuels
    if biofuels is None:
        return rows
    unplaced, unscaled, factors_g_kg = set(), set(), biofuels.factors_g_kg
    years = sorted({period.year for period in plan.held})
    for year, people in _people(context, {use.country for use in biofuels.uses}, years, plan.cell_degrees).items():
        by_country: Counter[str] = Counter()
        by_place = defaultdict(list)
        for (place, southern, x, y), count in people.items():
            by_country[place.country] += count
            by_place[place, southern].append((x, y, count))
        for (place, southern), cells in by_place.items():
            xs, ys, counts = map(np.array, zip(*cells, strict=True))
            shares = counts / by_country[place.country]
            arrays = map(encoded_array, (xs, ys, shares))
            rows.shares.append(
                PeopleShare(place.country, list(place.regions), year, southern, float(shares.sum()), *arrays)
            )
        for use in biofuels.in_year(year):
            if use.country not in by_country:
                unplaced.add(use.country)
                continue
            unscaled |= {use.country} if use.unscaled else set()
            shares = monthly_shares(np.array([1.0, -1.0]), use.developed, biofuels.settings.winter_months)
            for month, southern in zip(*np.nonzero(shares), strict=True):
                dry_matter_t = use.dry_matter_t * float(shares[month, southern])
                factors = Jsonb(factors_g_kg[use.factor_group])
                rows.use.append(
                    MonthlyUse(use.country, year, use.fuel, int(month) + 1, bool(southern), dry_matter_t, factors)
                )
    if unplaced:
        rows.caveats.append(
            f"The biofuels of {listing(sorted(unplaced))} are left out, because no zone there has any population."
            ' Check that the map named by the biofuels\' setting "population" covers that land.'
        )
    if unscaled:
        rows.caveats.append(
            f"The biofuel use of {listing(sorted(unscaled))} is that of another year, unchanged."
            " Add the missing years to the table of biofuel use. Or, to scale the use, give a table of population"
            ' or crop production in the biofuels\' setting "drivers".'
        )
    return rows


def _people(context: Context, countries: set[str], years: list[int], cell_degrees: float) -> dict[int, _People]:
    dataset = context.stored.inputs["population"]
    layers = find_layers(context.connection, dataset)
    if not context.stored.zone_sets or len({layer.grid for layer in layers}) > 1:
        raise InputError(
            "biofuels need zones, and a population dataset whose files are all on one grid.", "Add both to the run."
        )
    grid, is_count = layers[0].grid, parse_unit(layers[0].meaning.unit or "").dimension == "count"
    population = Input("population", "people", unit="people" if is_count else "people/km2")
    with concerning(f'dataset "{dataset.name}"'):
        chooser = LayerChooser(RunInput(population, dataset.name), dataset, layers)
    file_id = context.stored.zone_sets[0].files[0].id
    windows = zone_windows(context.connection, file_id, grid, lambda country, _: country in countries)
    served: dict[tuple[Block, tuple[Layer, ...]], list[int]] = defaultdict(list)
    for block, window in windows.items():
        for year in years:
            served[block, chooser.choose(grid.bounds(window), Period(year)).layers].append(year)
    jobs = [
        _Census(context.database, context.zone_sets, block, windows[block], population, chosen, cell_degrees)
        for block, chosen in served
    ]
    people = {year: _People() for year in years}
    for job, counted in context.workers.run(_count_people, jobs, "counting people"):
        for year in served[job.block, job.layers]:
            people[year].update(counted)
    return people
