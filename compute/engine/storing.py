"""Storing computed pieces. Each is stored whole or not at all, and no view shows it yet."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from psycopg.types.json import Jsonb

from fireledger.compute.burned_area.base import BurnDays, PixelAreas, WholePixels
from fireledger.compute.engine.aggregation import Aggregate
from fireledger.compute.engine.day_sums import store_days
from fireledger.compute.engine.doubts import doubts_by_piece
from fireledger.compute.engine.fragments import Fragments
from fireledger.compute.fires.patches import Patches
from fireledger.core.arrays import IntArray, group, totals
from fireledger.core.grid import BLOCK
from fireledger.db.bulk import copy_rows, storing
from fireledger.db.database import Connection, Database
from fireledger.db.dry_matter import SparseTile, sparse_tiles
from fireledger.db.layers import register_grid


@dataclass(frozen=True)
class Batch:
    """Some pieces of one block and year, computed."""

    burns: Sequence[PixelAreas | WholePixels]
    fragments: Fragments
    aggregates: list[Aggregate]
    """None if nothing burned. Else the run's own, and then that of Tier 1, if there is one to compare with."""
    dates: Sequence[BurnDays] = ()
    """One for each piece, if the run has days and takes them from the burned area."""
    patches: Patches | None = None
    """Those of the year, if the run has single fires and this batch has the year's first piece."""


class _Coverage(NamedTuple):
    piece_id: int
    country: str
    regions: Sequence[str]
    mapped_ha: float
    unobserved_ha: float
    outside_beside_ha: float


def store(database: Database, connection: Connection, run_id: int, batches: list[Batch]) -> None:
    with storing(connection):
        stored = list(zip(batches, _add_pieces(connection, run_id, batches), strict=True))
        copy_rows(connection, "piece_coverage", (row for batch, ids in stored for row in _coverage(batch, ids)))
        for number in range(2):
            sums = (each.sums(ids) for batch, ids in stored for each in batch.aggregates[number : number + 1])
            copy_rows(connection, "piece_sum", (row for rows in sums for row in rows), tier1=number > 0)
        mapped = [
            (each, ids) for each, ids in stored if each.aggregates and not each.fragments.pieces[0].slot.other_latitudes
        ]
        copy_rows(connection, "piece_cells", (row for batch, ids in mapped for row in batch.aggregates[0].cells(ids)))
        for batch, ids in stored:
            if batch.aggregates and batch.fragments.pieces[0].days:
                store_days(connection, batch.fragments, batch.aggregates[0], batch.dates, ids)
            if batch.patches and 0 in ids:
                copy_rows(connection, "piece_patches", [batch.patches], piece_id=ids[0])
        if batches[0].fragments.pieces[0].model.pixel_maps:
            grids = {batch.fragments.sites.grid for batch, _ in mapped}
            srids = {grid: register_grid(database, connection, grid) for grid in grids}
            tiles = (_dry_matter_tiles(batch, srids[batch.fragments.sites.grid], ids) for batch, ids in mapped)
            copy_rows(connection, "piece_tile", (row for rows in tiles for row in rows))


def _add_pieces(connection: Connection, run_id: int, batches: list[Batch]) -> list[dict[int, int]]:
    """For each batch, the id of each piece by its number. One that another worker has stored meanwhile is left out."""
    rows = [row for batch in batches for row in _piece_rows(batch)]
    columns = ", ".join(rows[0])
    added = connection.execute(
        f"INSERT INTO piece (run_id, {columns}) SELECT %s, {columns} FROM jsonb_populate_recordset(NULL::piece, %s)"
        " ON CONFLICT DO NOTHING RETURNING fingerprint, id",
        [run_id, Jsonb(rows)],
    )
    ids = dict(added)
    return [
        {number: ids[each.fingerprint] for number, each in enumerate(batch.fragments.pieces) if each.fingerprint in ids}
        for batch in batches
    ]


def _piece_rows(batch: Batch) -> Iterator[dict[str, object]]:
    fragments = batch.fragments
    doubts = doubts_by_piece(fragments, batch.aggregates[0]) if batch.aggregates else {}
    for number, (piece, burned) in enumerate(zip(fragments.pieces, batch.burns, strict=True)):
        yield {
            "block": f"{piece.slot.area_source}/{piece.slot.block.key}",
            "year": piece.slot.period.year,
            "month": piece.slot.period.month or None,
            "fingerprint": piece.fingerprint,
            "duplicate_ha": burned.duplicate_ha,
            "doubts": doubts.get(number),
            "input_use": [
                {"input": key[1], "source": key[2], "burned_ha": ha, "implausible_ha": fragments.implausible_ha[key]}
                for key, ha in fragments.used_ha.items()
                if key[0] == number
            ],
        }


def _coverage(batch: Batch, ids: Mapping[int, int]) -> Iterator[_Coverage]:
    for number, piece_id in ids.items():
        if coverage_ha := batch.burns[number].coverage_ha:
            areas_ha = np.column_stack([*coverage_ha, batch.fragments.outside_beside_ha(number)]).tolist()
            for place, own_ha in zip(batch.fragments.zones.places, areas_ha, strict=True):
                if own_ha[0] > 0:
                    yield _Coverage(piece_id, *place, *own_ha)


def _dry_matter_tiles(batch: Batch, srid: int, ids: Mapping[int, int]) -> Iterator[SparseTile]:
    """Rasters of each piece's tonnes per pixel, where any burned."""
    fragments, tonnes = batch.fragments, batch.aggregates[0].dry_matter_t
    starts: IntArray = fragments.piece.astype(np.intp) * BLOCK**2 + fragments.pixel
    lengths = fragments.length
    if (starts[1:] <= starts[:-1]).any():  # they were split among classes or places
        which, (starts,) = group([starts])
        tonnes, lengths = totals(which, tonnes), np.empty(len(starts), np.intp)
        lengths[which] = fragments.length
    return sparse_tiles(ids, fragments.zones.block, srid, starts, lengths, tonnes / lengths)
