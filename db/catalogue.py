"""The catalogue of what is stored: what ingest leaves for compute to find."""

from dataclasses import dataclass, fields
from typing import Any, Literal, NotRequired, TypedDict

import shapely

from fireledger.core.footprint import Footprint
from fireledger.core.periods import Period
from fireledger.db.database import Connection


@dataclass(frozen=True)
class StoredFile:
    id: int
    """It is new each time that the file is read."""
    path: str
    sha256: str
    companions: dict[str, str]
    recipe: str
    revision: str
    notes: list[str]


@dataclass(frozen=True)
class DatasetUse:
    """The keys of a dataset that compute reads. Each has the name and the type that it has in `ingest.settings`."""

    encoding: str | None = None
    grid: str | float | None = None
    composite: Literal["max"] | None = None
    zones: str | None = None
    repeated_rows: Literal["refuse", "add"] = "refuse"
    absent_rows: Literal["missing", "zero"] = "missing"
    area_per_fire_ha: float | None = None

    @classmethod
    def from_json(cls, settings: dict[str, Any]) -> "DatasetUse":
        return cls(**{key.name: settings[key.name] for key in fields(cls) if key.name in settings})


class FireSummary(TypedDict):
    """What the files of a dataset of active fires add up to."""

    digest: str
    """The fingerprint of the files that were added up."""
    watched: list[Period]
    counts: str
    spans: NotRequired[list[tuple[str, str]] | None]
    """The first and last date of each file, or None if the fires have no dates. Earlier releases did not store it."""


@dataclass(frozen=True)
class StoredDataset:
    id: int
    name: str
    kind: str
    use: DatasetUse
    recipe: str
    revision: str
    notes: list[str]
    synthetic: bool
    citation: str | None
    summary: FireSummary | None
    files: list[StoredFile]
    """Without those that are set aside."""


def zone_dataset(zone_set: str) -> str:
    """The name under which a zone set is stored among the datasets."""
    return f"zones.{zone_set}"


def zones_footprint(connection: Connection, zone_sets: list[str]) -> Footprint | None:
    rows = connection.execute("SELECT ST_AsBinary(geom) FROM zones WHERE zone_set = ANY(%s)", [zone_sets], binary=True)
    outlines = [outline for (outline,) in rows]
    return Footprint.of(shapely.from_wkb(outlines)) if outlines else None


def find_dataset(connection: Connection, name: str) -> StoredDataset | None:
    query = "SELECT id, name, kind, settings, recipe, revision, notes, synthetic, citation, summary FROM dataset"
    if (row := connection.execute(f"{query} WHERE name = %s", [name]).fetchone()) is None:
        return None
    query = "SELECT id, path, sha256, companions, recipe, revision, notes FROM source_file"
    held = connection.execute(f"{query} WHERE dataset_id = %s AND set_aside IS NULL", [row.id])
    files = sorted(held, key=lambda file: file.path)
    columns = row._asdict()
    use = DatasetUse.from_json(columns.pop("settings"))
    return StoredDataset(**columns, use=use, files=[StoredFile(*file) for file in files])
