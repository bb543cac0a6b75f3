"""One job of ingest: a file, loaded whole or not at all."""

from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

import psycopg
from psycopg.types.json import Jsonb

from fireledger.core.errors import DatabaseError, FireledgerError, InputError
from fireledger.db.bulk import storing
from fireledger.db.database import Database, value
from fireledger.ingest.changes import Registration
from fireledger.ingest.files import checksums, companions, listed_lately, stamp
from fireledger.ingest.loading import Loading, as_refusal
from fireledger.ingest.reach import PartChooser, PostponedError, postpone
from fireledger.ingest.reading import read_file
from fireledger.ingest.settings.base import Source
from fireledger.ingest.settings.zones import ZoneSet
from fireledger.ingest.stores import DatabaseStore

_FORGET = """
WITH failure AS (DELETE FROM failed_file WHERE dataset_id = %(dataset)s AND path = %(path)s)
DELETE FROM source_file WHERE dataset_id = %(dataset)s AND path = %(path)s"""


@dataclass(frozen=True)
class FileJob:
    database: Database
    dataset_id: int
    name: str
    source: Source
    registration: Registration
    folder: Path
    path: str
    choose_parts: PartChooser = postpone


@dataclass(frozen=True)
class FileOutcome:
    state: Literal["loaded", "unfinished", "postponed", "failed"]
    started_at: datetime
    size: int = 0
    notes: list[str] = field(default_factory=list)
    error: FireledgerError | None = None
    finished_at: datetime = field(default_factory=lambda: datetime.now(UTC))


def load_file(job: FileJob) -> FileOutcome:
    """Load a file. Whatever is wrong with it is its own outcome, and only a fault of the database is raised."""
    name, started_at, before = Path(job.path).name, datetime.now(UTC), ""
    try:
        parts = companions(job.path, job.folder, listed_lately)
        before, size = stamp([job.path, *parts], job.folder), (job.folder / job.path).stat().st_size
        return FileOutcome("loaded", started_at, size, _load(job, parts, before))
    except PostponedError:
        return FileOutcome("postponed", started_at)
    except (DatabaseError, psycopg.OperationalError, psycopg.errors.InsufficientPrivilege):
        raise
    except Exception as fault:  # libraries have many ways to fail on a damaged file
        refusal = as_refusal(name, fault)
        error = InputError(refusal.cause, refusal.fix)  # without the library's own, which Dask may fail to unpickle
    with suppress(OSError):
        if before and stamp([job.path, *parts], job.folder) != before:
            return FileOutcome("unfinished", started_at)
    return FileOutcome("failed", started_at, error=error)


def crashed(job: FileJob) -> FileOutcome:
    error = InputError(f"{Path(job.path).name} crashes the library that reads it.", "Download or export it again.")
    return FileOutcome("failed", datetime.now(UTC), error=error)


def _load(job: FileJob, parts: list[str], before: str) -> list[str]:
    """Store the file in place of any earlier version, and return the reader's notes."""
    connection, path = job.database.job_connection(), job.folder / job.path
    with storing(connection):
        connection.execute(_FORGET, {"dataset": job.dataset_id, "path": job.path})
        file_id = value(
            connection,
            "INSERT INTO source_file (dataset_id, path, stamp, recipe, revision, sha256, companions, notes)"
            " VALUES (%s, %s, %s, %s, %s, repeat('0', 64), '{}', '{}') RETURNING id",
            *(job.dataset_id, job.path, before, job.registration.recipe, job.registration.revision),
        )
        section = job.name if isinstance(job.source, ZoneSet) else f"datasets.{job.name}"
        store = DatabaseStore(job.database, connection, file_id)
        read_file(
            file := Loading(path, job.path, section, job.folder, store, choose_parts=job.choose_parts), job.source
        )
        store.flush()
        sha256, others = checksums(job.path, parts, job.folder)  # last, or a postponed file would be summed twice
        if stamp([job.path, *parts], job.folder) != before:
            raise InputError(f"{path.name} changed while it was being read.", "Try again when the file is complete.")
        notes, evidence = list(dict.fromkeys(file.notes)), [each._asdict() for each in file.decisions]
        query = "UPDATE source_file SET (sha256, companions, notes, evidence) = (%s, %s, %s, %s) WHERE id = %s"
        connection.execute(query, [sha256, Jsonb(others), notes, Jsonb(evidence), file_id])
        return notes
