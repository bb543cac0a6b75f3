"""Stored rasters: their layers, what the values mean, and their grids."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, astuple, dataclass, field
from typing import Any, NamedTuple

import numpy as np
import psycopg
from psycopg.types.json import Jsonb

from fireledger.core.arrays import Array, BoolArray
from fireledger.core.digest import ADDRESS, fingerprint
from fireledger.core.grid import Bounds, Grid, Window
from fireledger.core.periods import ANY, Period
from fireledger.db.catalogue import StoredDataset, StoredFile
from fireledger.db.database import Connection, Database, value

_FIRST_OWN_SRID, _OWN_SRIDS = 910_000, 80_000
_GRID_COLUMNS = "key, srid, crs, x0, y0, dx, dy, west"

Parts = tuple[Window, ...] | None
"""The windows of a layer that are read and stored, or None for all of it."""


@dataclass(frozen=True)
class Meaning:
    """How a layer's stored values become a quantity, `value * scale + offset` in `unit`, or classes by `legend`."""

    fill: tuple[float, ...] = ()
    valid_range: tuple[float, float] | None = None
    scale: float = 1.0
    offset: float = 0.0
    unit: str | None = None
    legend: Mapping[int, str] = field(default_factory=dict)
    tropical_legend: Mapping[int, str] = field(default_factory=dict)
    """The codes that mean another class in the tropics."""
    scale_is_inferred: bool = False
    """Whether only the size of the values told if the scale was still to be applied."""

    def has_value(self, stored: Array) -> BoolArray:
        valid = np.isfinite(stored) if stored.dtype.kind == "f" else np.ones(stored.shape, bool)
        for fill in self.fill:
            valid &= stored != fill
        if self.valid_range:
            valid &= (stored >= self.valid_range[0]) & (stored <= self.valid_range[1])
        return valid

    def nodata(self, dtype: np.dtype[Any]) -> float | None:
        """A stored value that means no value, if there is one. Only then may tiles be left out."""
        return self.fill[0] if self.fill else float("nan") if dtype.kind == "f" else None

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Meaning":
        for legend in ("legend", "tropical_legend"):
            stored[legend] = {int(code): name for code, name in stored[legend].items()}
        return cls(**stored)


@dataclass(frozen=True, eq=False)
class Layer:
    """One band of a stored raster."""

    id: int
    file: StoredFile
    name: str
    version: str
    period: Period
    grid: Grid
    window: Window
    bounds: Bounds
    meaning: Meaning
    rank: int = field(metadata=ADDRESS)
    """Its place in its dataset: the latest version first, then the finest, then by path. Tasks keep layers in order."""
    days: tuple[int, int] | None = None
    """The first and the last day that it holds, if it is a part of its month."""
    checksum: str | None = None
    parts: Parts = None

    @property
    def origin(self) -> str:
        """Its file, and its member if that is an archive, for messages."""
        member, found, _ = self.name.partition(": ")
        return f"{member} in {self.file.path}" if found else self.file.path


def find_layers(connection: Connection, dataset: StoredDataset) -> list[Layer]:
    """A dataset's layers, by rank."""
    files = {file.id: file for file in dataset.files}
    grids = {row.key: Grid(*row[2:]) for row in connection.execute(f"SELECT {_GRID_COLUMNS} FROM grid")}
    rows = connection.execute("SELECT * FROM layer WHERE source_file_id = ANY(%s)", [list(files)]).fetchall()
    rows.sort(key=lambda row: (round(grids[row.grid_key].pixel_m, 3), files[row.source_file_id].path, row.name))
    rows.sort(key=lambda row: row.version, reverse=True)
    return [
        Layer(
            row.id,
            files[row.source_file_id],
            row.name,
            row.version,
            Period(row.year or ANY, row.month or ANY),
            grids[row.grid_key],
            Window(row.first_col, row.first_row, row.width, row.height),
            Bounds(row.west, row.south, row.east, row.north),
            Meaning.from_json(row.meaning),
            rank,
            (row.first_day, row.last_day) if row.first_day else None,
            row.checksum,
            None if row.parts is None else tuple(Window(*part) for part in row.parts),
        )
        for rank, row in enumerate(rows)
    ]


class NewLayer(NamedTuple):
    """What is known of a layer before its values are read."""

    name: str
    version: str
    period: Period
    grid: Grid
    window: Window
    meaning: Meaning
    days: tuple[int, int] | None


def add_layer(connection: Connection, file_id: int, layer: NewLayer) -> int:
    name, version, period, grid, window, meaning, days = layer
    row = (file_id, name, version, period.year or None, period.month or None, grid.key, *window, *grid.bounds(window))
    layer_id: int = value(
        connection,
        "INSERT INTO layer (source_file_id, name, version, year, month, grid_key, first_col, first_row, width, height,"
        f" west, south, east, north, meaning, first_day, last_day) VALUES ({', '.join(['%s'] * 17)}) RETURNING id",
        *row,
        Jsonb(asdict(meaning)),
        *(days or (None, None)),
    )
    return layer_id


def finish_layer(connection: Connection, layer_id: int, meaning: Meaning, checksum: str, parts: Parts) -> None:
    query = "UPDATE layer SET (meaning, checksum, parts) = (%s, %s, %s) WHERE id = %s"
    connection.execute(query, [Jsonb(asdict(meaning)), checksum, None if parts is None else Jsonb(parts), layer_id])


def register_grid(database: Database, connection: Connection, grid: Grid) -> int:
    """Record a grid if it is new, and return the SRID of its tiles."""
    if (srid := value(connection, "SELECT srid FROM grid WHERE key = %s", grid.key)) is None:
        with database.connect() as apart:  # in the caller's transaction, other jobs would wait for it
            srid = _srid(apart, grid.crs)
            query = f"INSERT INTO grid ({_GRID_COLUMNS}) VALUES (%s, %s, %s, %s, %s, %s, %s, %s) ON CONFLICT DO NOTHING"
            apart.execute(query, [grid.key, srid, *astuple(grid)])
    return int(srid)


def register_srids(connection: Connection) -> None:
    """Put the grids' own coordinate systems back into `spatial_ref_sys`, as after a restore."""
    for (crs,) in connection.execute("SELECT DISTINCT crs FROM grid WHERE srid >= %s", [_FIRST_OWN_SRID]).fetchall():
        _srid(connection, crs)


def _srid(connection: Connection, crs: str) -> int:
    """The EPSG code, or a number of our own in `spatial_ref_sys`, or 0 if this role may not add one."""
    code = crs.removeprefix("EPSG:")
    if code.isdigit() and value(connection, "SELECT true FROM spatial_ref_sys WHERE srid = %s", int(code)):
        return int(code)
    import pyproj

    definition = pyproj.CRS(crs)
    wkt = definition.to_wkt("WKT1_GDAL") or definition.to_wkt()
    srid = _FIRST_OWN_SRID + int(fingerprint(crs), 16) % _OWN_SRIDS
    with suppress(psycopg.errors.InsufficientPrivilege, psycopg.errors.StringDataRightTruncation):
        connection.execute(
            "INSERT INTO spatial_ref_sys (srid, srtext, proj4text) VALUES (%s, %s, %s) ON CONFLICT DO NOTHING",
            [srid, wkt, crs if crs.startswith("+") else None],
        )
    return srid if value(connection, "SELECT srtext = %s FROM spatial_ref_sys WHERE srid = %s", wkt, srid) else 0
