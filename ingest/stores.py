"""The two stores of what a reader finds: the database, and a preview that keeps only rows and sums."""

import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from fireledger.core.grid import Grid, Window
from fireledger.core.periods import Period
from fireledger.db.bulk import NamedRow, copy_rows
from fireledger.db.database import Connection, Database
from fireledger.db.layers import Meaning, NewLayer, Parts, add_layer, finish_layer, register_grid
from fireledger.db.observations import BurnRow, Observation, encode_observation
from fireledger.db.tiles import TileRow, TileRuns, encode_tile, write_tiles

_BYTES_AT_ONCE = 4 << 20


@dataclass
class DatabaseStore:
    """It writes inside the file's own transaction. Pixels wait to be sent together, so end with `flush`."""

    database: Database
    connection: Connection
    file_id: int
    _srids: dict[Grid, int] = field(default_factory=dict)
    _tiles: list[TileRow] = field(default_factory=list)
    _burns: list[BurnRow] = field(default_factory=list)
    _waiting_bytes: int = 0

    def add_rows(self, table: str, rows: Iterable[NamedRow], **shared: object) -> None:
        copy_rows(self.connection, table, rows, source_file_id=self.file_id, **shared)

    def add_layer(self, layer: NewLayer) -> int:
        if layer.grid not in self._srids:
            self._srids[layer.grid] = register_grid(self.database, self.connection, layer.grid)
        return add_layer(self.connection, self.file_id, layer)

    def finish_layer(self, layer_id: int, meaning: Meaning, checksum: str, parts: Parts) -> None:
        finish_layer(self.connection, layer_id, meaning, checksum, parts)

    def add_tiles(self, layer_id: int, grid: Grid, tiles: Iterable[TileRuns], nodata: float | None) -> None:
        srid = self._srids[grid]
        for tile in tiles:
            self._tiles.append(row := encode_tile(layer_id, tile, grid, srid, nodata))
            self._wait(row.wkb, row.runs)

    def add_observations(self, observations: Iterable[Observation]) -> None:
        for row in map(encode_observation, observations):
            self._burns.append(row)
            self._wait(row.burned, row.observed, row.unobserved, row.parts, row.unobserved_shares)

    def _wait(self, *contents: bytes | None) -> None:
        self._waiting_bytes += sum(len(each) for each in contents if each)
        if self._waiting_bytes > _BYTES_AT_ONCE:
            self.flush()

    def flush(self) -> None:
        write_tiles(self.connection, self._tiles)
        copy_rows(self.connection, "burn", self._burns)
        self._tiles, self._burns, self._waiting_bytes = [], [], 0


@dataclass(frozen=True)
class Preview:
    rows: dict[str, list[NamedRow]] = field(default_factory=lambda: defaultdict(list))
    """By table."""
    layers: list[tuple[str, Period, Meaning]] = field(default_factory=list)
    burned_ha: Counter[Period] = field(default_factory=Counter)
    """Of rasters."""
    unburned_pixels: Counter[Period] = field(default_factory=Counter)
    places: list[tuple[str, Grid, Window]] = field(default_factory=list)
    """The version and the extent of each layer."""
    burns: Counter[tuple[int, Period]] = field(default_factory=Counter)
    """By layer and period, a checksum of the burned pixels, which is 0 for none."""

    def add_rows(self, table: str, rows: Iterable[NamedRow], **shared: object) -> None:
        self.rows[table] += rows

    def add_layer(self, layer: NewLayer) -> int:
        self.layers.append((layer.name, layer.period, layer.meaning))
        self.places.append((layer.version, layer.grid, layer.window))
        return len(self.layers)

    def finish_layer(self, layer_id: int, meaning: Meaning, checksum: str, parts: Parts) -> None:
        self.layers[layer_id - 1] = (*self.layers[layer_id - 1][:2], meaning)

    def add_tiles(self, layer_id: int, grid: Grid, tiles: Iterable[TileRuns], nodata: float | None) -> None:
        """Pixels are not kept."""

    def add_observations(self, observations: Iterable[Observation]) -> None:
        for each in observations:
            self.burned_ha.update({each.period: each.burned_ha})
            self.burns[each.layer_id, each.period] += zlib.crc32(each.burned.indices().tobytes())
            self.unburned_pixels[each.period] += len(each.observed) - len(each.burned)
