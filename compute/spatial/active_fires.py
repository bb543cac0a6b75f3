"""A dataset's active fires, as ingest has counted them in cells of 1 km."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from fireledger.compute.spatial.sampling import Sites
from fireledger.core.arrays import Array, FloatArray, IntArray, totals
from fireledger.core.digest import fingerprint
from fireledger.core.errors import InputError
from fireledger.core.grid import BLOCK, FIRE_GRID, Block, Bounds, by_block
from fireledger.core.periods import Period
from fireledger.db.catalogue import StoredDataset
from fireledger.db.database import Connection


class Detections(NamedTuple):
    """Active fires, one by one."""

    pixel: IntArray
    """In its block of `FIRE_GRID`."""
    day: IntArray
    """Of the year."""
    satellite: Array
    longitude: FloatArray
    latitude: FloatArray


@dataclass(frozen=True)
class FireCounts:
    """The fires of some blocks in one period. It can be sent to a worker."""

    dataset_id: int
    period: Period
    digests: tuple[str, ...]
    """Of the fires in each of the blocks."""
    known: bool = True
    """Whether the dataset reaches into the period. If not, no fire in a cell means no value."""

    def cells(self, connection: Connection, block: Block) -> tuple[IntArray, FloatArray]:
        """The pixels of a block of `FIRE_GRID` that have fires, and how many."""
        rows = connection.execute(
            "SELECT pixels, fires FROM fire_cells"
            " WHERE dataset_id = %s AND year = %s AND month = ANY(%s) AND block_x = %s AND block_y = %s",
            [self.dataset_id, self.period.year, list(self.period.months), block.x, block.y],
            binary=True,
        ).fetchall()
        pixels, cell = np.unique(np.array([pixel for row in rows for pixel in row.pixels], int), return_inverse=True)
        return pixels, totals(cell, np.array([fires for row in rows for fires in row.fires], float))

    def detections(self, connection: Connection, blocks: Sequence[Block]) -> Detections:
        """The fires of some blocks of `FIRE_GRID`. Ask `StoredFires.require_dates` first."""
        rows = connection.execute(
            "SELECT pixels, fires, days, satellites, longitudes, latitudes FROM fire_cells"
            " JOIN unnest(%s::integer[], %s::integer[]) AS b (block_x, block_y) USING (block_x, block_y)"
            " WHERE dataset_id = %s AND year = %s AND month = ANY(%s) ORDER BY block_x, block_y, month",
            [[b.x for b in blocks], [b.y for b in blocks], self.dataset_id, self.period.year, list(self.period.months)],
            binary=True,
        ).fetchall()
        kinds: list[type] = [int, int, int, str, float, float]
        columns: list[Array] = [np.array([each for row in rows for each in row[n]], kinds[n]) for n in range(6)]
        pixels, fires, *others = columns
        return Detections(pixels.repeat(fires), *others)

    def at(self, connection: Connection, sites: Sites) -> FloatArray:
        """The number of fires in the cell that holds each site."""
        if not self.known:
            return np.full(len(sites), np.nan)
        fires = np.zeros(len(sites))
        for block, index, pixel in by_block(FIRE_GRID, *sites.on(FIRE_GRID)):
            fires[index] = totals(*self.cells(connection, block), BLOCK**2)[pixel]
        return fires


class StoredFires:
    """What a dataset of active fires holds."""

    def __init__(self, connection: Connection, dataset: StoredDataset) -> None:
        if not dataset.summary or dataset.summary["digest"] != fingerprint(dataset.files):
            raise InputError(f'the fires of "{dataset.name}" have not been counted yet.', "Run: fireledger update")
        self.dataset, self._summary = dataset, dataset.summary
        self.watched = {Period(*month) for month in dataset.summary["watched"]}
        self.cells_and_fires: dict[Period, tuple[int, int]] = defaultdict(lambda: (0, 0))
        self.blocks: dict[Period, dict[Block, str]] = defaultdict(dict)
        """The digest of each block that has fires."""
        for year, month, x, y, digest, cells, fires in connection.execute(
            "SELECT year, month, block_x, block_y, coalesce(digest, md5((block_x, block_y, pixels, fires)::text)),"
            " cardinality(pixels), (SELECT sum(each) FROM unnest(fires) each)"
            " FROM fire_cells WHERE dataset_id = %s ORDER BY 1, 2, 3, 4",
            [dataset.id],
        ):
            period = Period(year, month)
            self.blocks[period][Block(FIRE_GRID, x, y)] = digest
            self.cells_and_fires[period] = (
                self.cells_and_fires[period][0] + cells,
                self.cells_and_fires[period][1] + fires,
            )
        self._bounds = cache(lambda block: FIRE_GRID.bounds(block.window))

    def require_dates(self) -> None:
        if "spans" not in self._summary:
            raise InputError(
                f'the fires of "{self.dataset.name}" have not been counted by day yet.', "Run: fireledger update"
            )
        if self._summary["spans"] is None:
            raise InputError(
                f'the fires of "{self.dataset.name}" have a month, but no day.',
                f'Add date_column = "NAME" under [datasets.{self.dataset.name}].'
                " Replace NAME with the header of the column that has the dates.",
            )

    @cached_property
    def partial_months(self) -> dict[Period, tuple[int, ...]]:
        """For each month that the files span only in part, the days of the year that they do span."""
        held = defaultdict(set)
        for first, last in (map(date.fromisoformat, span) for span in self._summary.get("spans") or ()):
            for day in (first + timedelta(days=n) for n in range((last - first).days + 1)):
                held[Period(day.year, day.month)].add(day.timetuple().tm_yday)
        return {month: tuple(sorted(days)) for month, days in held.items() if month not in self.watched}

    def days_spanned(self, period: Period, days: Sequence[int]) -> float:
        """The share of some days of a period that the files span."""
        months = [Period(period.year, month) for month in period.months]
        spanned = (month.days if month in self.watched else self.partial_months.get(month, ()) for month in months)
        return len({day for each in spanned for day in each} & set(days)) / len(days)

    def blocks_near(self, bounds: Bounds, period: Period) -> list[tuple[Block, str]]:
        """Those with fires in the period, with a digest for each month."""
        months = (Period(period.year, month) for month in period.months)
        blocks = (pair for month in months for pair in self.blocks.get(month, {}).items())
        return [(block, digest) for block, digest in blocks if self._bounds(block).touches(bounds)]

    def in_block(self, block: Block, period: Period) -> FireCounts:
        return FireCounts(self.dataset.id, period, (self.blocks[period][block],))

    def near(self, bounds: Bounds, period: Period) -> FireCounts:
        months = [Period(period.year, month) for month in period.months]
        digests = [digest for _, digest in self.blocks_near(bounds, period)]
        known = any(month in self.watched or self.blocks.get(month) for month in months)
        return FireCounts(self.dataset.id, period, tuple(digests), known)
