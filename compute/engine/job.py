"""One job: a block of the burned grid with all its periods that are out of date, or several that have few."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, groupby
from typing import TypeVar

from fireledger.compute.burned_area.base import GIVEN_FUEL, PixelAreas, WholePixels
from fireledger.compute.burned_area.dating import OwnDays
from fireledger.compute.burned_area.history import LastBurns
from fireledger.compute.engine.aggregation import Aggregate, categories_of
from fireledger.compute.engine.dates import DateReader
from fireledger.compute.engine.fragments import Fragments
from fireledger.compute.engine.own_values import with_factors_of_year, with_given_fuel
from fireledger.compute.engine.storing import Batch, store
from fireledger.compute.engine.stretches import cut_stretches
from fireledger.compute.engine.territory import burn_anywhere, refuse_fires_abroad, unknown_climate
from fireledger.compute.method import Burn
from fireledger.compute.plan import Model, Piece
from fireledger.compute.spatial.kept_zones import Drawing, kept_zone_map
from fireledger.compute.spatial.sampling import Sampler
from fireledger.compute.spatial.zoning import ZoneMap
from fireledger.core.grid import Block, Window
from fireledger.db.database import Connection, Database

_MOST_PIXELS_AT_ONCE = 500_000
_PIECES_AT_ONCE = 10
"""Storing so many takes little longer than storing one."""
_FEWEST_JOBS = 10

B = TypeVar("B")


@dataclass(frozen=True)
class BlockJob:
    database: Database
    run_id: int
    blocks: list[list[Piece]]


def block_jobs(database: Database, run_id: int, pieces: list[Piece]) -> list[BlockJob]:
    by_block: dict[tuple[str, Block, Window | None], list[Piece]] = defaultdict(list)
    for piece in pieces:
        slot = piece.slot  # a map's coverage would move a little with the extents that are computed beside it
        by_block[slot.area_source, slot.block, slot.window if slot.area_source == "map" else None].append(piece)
    blocks = list(by_block.values())
    jobs = min(len(blocks), max(len(pieces) // _PIECES_AT_ONCE, _FEWEST_JOBS))
    return [BlockJob(database, run_id, blocks[first::jobs]) for first in range(jobs)]


def compute_blocks(job: BlockJob) -> None:
    connection, held = job.database.job_connection(), []
    for batch in (batch for pieces in job.blocks for batch in computed(connection, pieces)):
        held.append(batch)
        pieces, pixels = sum(len(each.burns) for each in held), sum(len(each.fragments.pixel) for each in held)
        if pieces >= _PIECES_AT_ONCE or pixels > _MOST_PIXELS_AT_ONCE // 2:
            store(job.database, connection, job.run_id, held)
            held = []
    if held:
        store(job.database, connection, job.run_id, held)


def computed(connection: Connection, pieces: list[Piece]) -> Iterator[Batch]:
    model, zones = pieces[0].model, _zones(connection, pieces)
    sampler = Sampler(connection, model.method.parameters.carbon_fraction)
    last_burns = LastBurns(connection, math.ceil(getattr(model.method.parameters, "oldest_years", 1)))
    dates = DateReader(connection, zones)
    for burns, fragments in _batches(connection, pieces, zones, sampler):
        aggregates = []
        if len(fragments.pixel):
            if model.country:
                refuse_fires_abroad(fragments, model.country)
            fragments.read_inputs(model, sampler, last_burns)
            aggregates = list(_aggregates(fragments.pieces[0].model, fragments))
        yield Batch(burns, fragments, aggregates, *dates.read(fragments.pieces, burns))


def _zones(connection: Connection, pieces: list[Piece]) -> ZoneMap:
    years = (piece.days.year for piece in pieces if isinstance(piece.days, OwnDays))
    slots = chain((piece.slot for piece in pieces), *years)
    first, window = pieces[0], Window.around(slot.window for slot in slots)
    slot = first.slot
    if slot.area_source == "map" and not first.places:
        return kept_zone_map(connection, Drawing(slot.block, window, first.zone_sets, first.model.engine))
    return ZoneMap(connection, first.zone_sets, slot.block, window, exact=slot.exact_zones, places=first.places)


def _aggregates(model: Model, fragments: Fragments) -> Iterator[Aggregate]:
    """The run's own, and then that of Tier 1, if there is one to compare with."""
    places, latitudes = fragments.zones.places, fragments.pieces[0].slot.other_latitudes
    for method in filter(None, (model.method, model.tier1)):
        if burn := burn_anywhere(method, fragments.pixels(method.given), latitudes):
            is_own = method is model.method
            yield Aggregate(
                model, fragments, _with_own_values(burn, model, fragments) if is_own else burn, places, is_own=is_own
            )
        elif method is model.method:
            raise unknown_climate(method, places[0].country)


def _with_own_values(burn: Burn, model: Model, fragments: Fragments) -> Burn:
    if model.yearly_factors:
        burn = with_factors_of_year(burn, model.yearly_factors, fragments.pieces[0].slot.period.year)
    if GIVEN_FUEL in fragments.inputs:
        burn = with_given_fuel(burn, fragments.inputs[GIVEN_FUEL], categories_of(model, fragments, burn))
    return burn


def _batches(
    connection: Connection, pieces: list[Piece], zones: ZoneMap, sampler: Sampler
) -> Iterator[tuple[Sequence[PixelAreas | WholePixels], Fragments]]:
    """The pieces' burns and their fragments, a year at a time, or less where that much burned."""
    in_order = sorted(pieces, key=lambda piece: piece.slot.period)
    for _, same_year in groupby(in_order, lambda piece: piece.slot.period.year):
        of_year = list(same_year)
        slots = [piece.slot for piece in of_year]
        if whole := slots[0].read_whole(connection, slots, zones):
            for batch, sets in _portions(of_year, whole, lambda each: len(each.burned)):
                stretches = cut_stretches(batch, [each.burned for each in sets], zones, sampler)
                yield sets, Fragments.of_stretches(batch, zones, *stretches)
        else:
            areas = (slot.read(connection, zones) for slot in slots)
            for batch, burns in _portions(of_year, areas, lambda each: len(each.pixel)):
                yield burns, Fragments.join(batch, burns, zones)


def _portions(
    pieces: list[Piece], burns: Iterable[B], count_pixels: Callable[[B], int]
) -> Iterator[tuple[list[Piece], list[B]]]:
    start, pixels, held = 0, 0, []
    for stop, burned in enumerate(burns, start=1):
        held.append(burned)
        pixels += count_pixels(burned)
        if pixels > _MOST_PIXELS_AT_ONCE or stop == len(pieces):
            yield pieces[start:stop], held
            start, pixels, held = stop, 0, []
