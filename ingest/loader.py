"""Bringing the stored files into line with the project: each new or changed file in a transaction of its own."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from fireledger.core.errors import FireledgerError, InputError, listing
from fireledger.core.progress import count, log
from fireledger.core.workers import Workers
from fireledger.db.database import Connection, Database
from fireledger.db.journal import Job, record_finished
from fireledger.ingest.changes import Changes, find_changes
from fireledger.ingest.file_job import FileJob, FileOutcome, crashed, load_file
from fireledger.ingest.reach import Sources, find_reach, is_layer, misfits
from fireledger.ingest.reading import import_reader
from fireledger.ingest.register import (
    other_datasets,
    prune_dataset,
    prune_files,
    register,
    set_aside_dataset,
    supersede,
)
from fireledger.ingest.settings.base import Source
from fireledger.ingest.settings.filed import Filed
from fireledger.ingest.settings.tables import ActiveFires
from fireledger.ingest.tables.filed import refuse_mixture
from fireledger.ingest.tables.points.fire_counts import sum_up_fires


@dataclass
class IngestResult:
    """What an ingest did. Files are given as pairs of dataset and path."""

    loaded: list[tuple[str, str]] = field(default_factory=list)
    failed: set[str] = field(default_factory=set)
    """The sources that had an error."""
    errors: list[FireledgerError] = field(default_factory=list)


@dataclass
class Loader:
    connection: Connection
    database: Database
    sources: Sources
    """All of the project's. They decide what is stored of a large layer."""
    folder: Path
    workers: Workers
    _result: IngestResult = field(default_factory=IngestResult)
    _changes: dict[str, Changes] = field(default_factory=dict)
    _ids: dict[str, int] = field(default_factory=dict)

    def ingest(self, names: Sequence[str], *, prune: bool = False, force: bool = False) -> IngestResult:
        """Load what is new or changed in the named sources, and then the parts of large layers that this calls for.

        A file that fails leaves what was stored, and stops no other.
        """
        large = self._load([job for name in names for job in self._look_at(name, force=force)])
        for name in [name for name in self._changes if not is_layer(self.sources[name])]:
            self._finish(name, prune=prune)
        for name, paths in misfits(self.connection, self.sources).items():
            large += [] if name in names else self._look_at(name, force=False)
            large += self._jobs(name, self._changes[name].read_again(paths)) if name in self._changes else []
        if large:
            reach = find_reach(self.connection, self.sources)
            self._load([replace(job, choose_parts=reach.parts) for job in large])
        for name in [name for name in self._changes if is_layer(self.sources[name])]:
            self._finish(name, prune=prune and name in names)
        return self._result

    def _look_at(self, name: str, *, force: bool) -> list[FileJob]:
        found = find_changes(self.connection, name, self.sources[name], self.folder, force=force)
        if found.problem:
            self._result.errors.append(InputError(f"{_subject(name)}: {found.problem.cause}", found.problem.fix))
            self._result.failed.add(name)
            return []
        self._changes[name], self._ids[name] = found, _enter(self.connection, name, self.sources[name], found)
        return self._jobs(name, found.to_load)

    def _jobs(self, name: str, paths: list[str]) -> list[FileJob]:
        common = self._ids[name], name, self.sources[name], self._changes[name].registration, self.folder
        return [FileJob(self.database, *common, path) for path in paths]

    def _load(self, jobs: list[FileJob]) -> list[FileJob]:
        """Returns those that were postponed."""
        for reader, files in Counter(job.source.reader for job in jobs).items():
            if files > 1:
                import_reader(reader)  # imported once here, and inherited by the workers
        postponed, jobs = [], sorted(jobs, key=_megabytes, reverse=True)  # so that no worker ends alone on a large one
        for job, outcome in self.workers.run(load_file, jobs, "loading files", if_fatal=crashed):
            _note_outcome(self.connection, job, outcome, self._result)
            if outcome.state == "unfinished":
                self._changes[job.name].unfinished.append(job.path)
            elif outcome.state == "postponed":
                postponed.append(job)
        return postponed

    def _finish(self, name: str, *, prune: bool) -> None:
        connection, source, found = self.connection, self.sources[name], self._changes[name]
        if loaded := sum(dataset == name for dataset, _ in self._result.loaded):
            log.info("%s: loaded %s", _subject(name), count(loaded, "file"))
        if found.unfinished:
            log.info(
                "%s: these files are still being written, and will be loaded next time: %s",
                _subject(name),
                listing(found.unfinished, 3),
            )
        _settle_gone(connection, name, self._ids[name], source, found, prune=prune and name not in self._result.failed)
        # What is said of vanished files depends on what has just been loaded.
        if found.vanished and not (now := find_changes(connection, name, source, self.folder)).problem:
            _enter(connection, name, source, now, found)
        if isinstance(source, ActiveFires):
            sum_up_fires(connection, name, source)
        if isinstance(source, Filed):
            self._refuse_mixture(name)

    def _refuse_mixture(self, name: str) -> None:
        query = """SELECT DISTINCT origin, country, submission, year FROM filed_cell
                   JOIN source_file f ON f.id = source_file_id WHERE dataset_id = %s AND set_aside IS NULL"""
        fix = "Then run: fireledger update --prune"
        try:
            refuse_mixture(map(tuple, self.connection.execute(query, [self._ids[name]])), fix)
        except InputError as error:
            self._result.errors.append(InputError(f"{_subject(name)}: {error.cause}", error.fix))
            self._result.failed.add(name)


def _megabytes(job: FileJob) -> int:
    try:
        return (job.folder / job.path).stat().st_size >> 20
    except OSError:
        return 0


def _enter(connection: Connection, name: str, source: Source, changes: Changes, told: Changes | None = None) -> int:
    """Register a dataset, and warn of its notes, but for those that have been `told`."""
    for note in changes.registration.notes:
        if not (told and note in told.registration.notes):
            log.warning("%s: %s", _subject(name), note)
    return register(connection, name, source, changes)


def _settle_gone(
    connection: Connection, name: str, dataset_id: int, source: Source, changes: Changes, *, prune: bool
) -> None:
    """Set aside, keep or prune the files that are gone. None is pruned while another may yet take its place."""
    kept, set_aside = (
        set(changes.vanished) - set(supersede(connection, dataset_id, source, changes)),
        changes.to_set_aside,
    )
    if prune and not changes.unfinished:
        if pruned := prune_files(connection, dataset_id, changes.prunable):
            log.info("%s: removed %s", _subject(name), count(pruned, "file"))
        kept, set_aside = kept - set(changes.prunable), []
    if set_aside:
        log.warning(
            '%s: these files no longer match the setting "files",'
            " so they are not used (update --prune deletes their data): %s",
            _subject(name),
            listing(set_aside, 3),
        )
    if kept:
        until = (
            'you remove their pattern from the setting "files"'
            if kept - set(changes.prunable)
            else "you run update --prune"
        )
        log.warning(
            "%s: these files are no longer on the disk, but their data are still used until %s: %s."
            " If you have archived them, no action is needed",
            _subject(name),
            until,
            listing(sorted(kept), 3),
        )


def retire_datasets(connection: Connection, keep: list[str], *, prune: bool) -> None:
    """Set aside the datasets and zone sets that the project no longer has, or if `prune`, delete them."""
    for name, in_use in other_datasets(connection, keep).items():
        if prune:
            prune_dataset(connection, name)
            log.info("%s: removed", _subject(name))
        elif in_use:
            set_aside_dataset(connection, name)
            log.warning(
                "%s: no longer in the project, so it is not used (update --prune deletes its data)", _subject(name)
            )


def _note_outcome(connection: Connection, job: FileJob, outcome: FileOutcome, result: IngestResult) -> None:
    if error := outcome.error:
        result.failed.add(job.name)
        result.errors.append(InputError(f"{_subject(job.name)}: {error.cause}", error.fix))
        connection.execute(
            "INSERT INTO failed_file (dataset_id, path, error) VALUES (%s, %s, %s)"
            " ON CONFLICT (dataset_id, path) DO UPDATE SET error = excluded.error, failed_at = now()",
            [job.dataset_id, job.path, str(error)],
        )
    elif outcome.state == "loaded":
        result.loaded.append((job.name, job.path))
        for note in outcome.notes:
            log.warning("%s: %s: %s", _subject(job.name), Path(job.path).name, note)
    if outcome.state in ("loaded", "failed"):
        record = Job({"bytes": outcome.size, "notes": len(outcome.notes)}, str(error) if error else None)
        record_finished(connection, "load", f"{job.name}: {job.path}", outcome.started_at, outcome.finished_at, record)


def _subject(name: str) -> str:
    return f'zones "{name.removeprefix("zones.")}"' if name.startswith("zones.") else f'dataset "{name}"'
