"""The main job and its stages, as Python functions. The commands are thin shells over these."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from fireledger.compute.context import is_current, is_usable
from fireledger.compute.engine import RunResult, compute_run, drop_runs
from fireledger.compute.series import drop_series, is_joined, join_series
from fireledger.compute.settings.inventories import JoinedSeries
from fireledger.compute.uncertainty.assessment import assess_runs, due_assessments
from fireledger.core.errors import DatabaseError, FireledgerError, InputError, concerning
from fireledger.core.progress import log
from fireledger.core.workers import Workers
from fireledger.db.catalogue import zone_dataset, zones_footprint
from fireledger.db.connection import open_database
from fireledger.db.database import Connection, Database, value
from fireledger.db.freezing import freeze_run
from fireledger.db.journal import Job, recorded
from fireledger.db.upkeep import analyze_grown_tables
from fireledger.ingest.downloads import fetch
from fireledger.ingest.loader import Loader, retire_datasets
from fireledger.ingest.reach import Sources
from fireledger.ingest.settings.base import Dataset
from fireledger.ingest.settings.zones import ZoneSet
from fireledger.project.freshness import find_backlog, is_written, mark_written, text_checksum
from fireledger.project.loading import Project, choose
from fireledger.project.ownership import claim
from fireledger.project.writer import as_writer
from fireledger.reports import write_report

_HAS_RESULTS = "SELECT true FROM run WHERE name = %s AND computed_at IS NOT NULL"


@dataclass
class Outcome:
    """What was done, and what failed. One bad file or run stops no other, so failures are listed and not raised."""

    loaded: list[tuple[str, str]] = field(default_factory=list)
    """The files that were loaded, as pairs of dataset and path."""
    runs: dict[str, RunResult] = field(default_factory=dict)
    reports: list[Path] = field(default_factory=list)
    errors: list[FireledgerError] = field(default_factory=list)


def update(
    project: Project, *, workers: Workers | None = None, prune: bool = False, take_over: bool = False
) -> Outcome:
    """Fetch, ingest, compute and report whatever has changed.

    With `prune`, drop the data of files that are gone or set aside. With `take_over`, use the database even if it
    belongs to a project of the same name in another folder.
    """

    def work(writer: _Writer) -> None:
        writer.ingest((), prune=prune, force=False)
        writer.compute((), force=False)
        writer.report((), force=False)

    return _as_writer("update", project, workers, work, take_over=take_over)


def ingest(
    project: Project,
    names: Sequence[str] = (),
    *,
    workers: Workers | None = None,
    prune: bool = False,
    force: bool = False,
) -> Outcome:
    """Fetch and load the new and changed files of the named datasets and zone sets, or with `force` all their files."""
    return _as_writer("ingest", project, workers, lambda writer: writer.ingest(names, prune=prune, force=force))


def compute(
    project: Project, names: Sequence[str] = (), *, workers: Workers | None = None, force: bool = False
) -> Outcome:
    """Compute the named runs, or all, from what is stored. With `force`, even what is up to date."""
    return _as_writer("compute", project, workers, lambda writer: writer.compute(names, force=force))


def report(project: Project, names: Sequence[str] = ()) -> Outcome:
    """Write the named reports, or all, from the views as they are."""
    if not project.reports:
        raise InputError(
            "the project has no report.", 'Add [reports.NAME] with run = "RUN" and files = ["report.html"].'
        )
    return _as_writer("report", project, None, lambda writer: writer.report(names, force=True))


def freeze(project: Project, run: str, name: str) -> None:
    """Keep a run unchanged for good, under `name` in the views of the schema `frozen`. It must be up to date."""
    choose(project.results, [run], "run")
    if name in project.results:
        raise InputError(f'"{name}" is already the name of a run.', 'Choose another, such as "submission_2026".')
    with open_database(project.name).writing() as connection:
        claim(connection, project.name, project.path)
        with recorded(connection, "freeze", name):
            _refuse_stale(connection, project, run)
            freeze_run(connection, run, name)
    log.info('run "%s": frozen as "%s"', run, name)


def _refuse_stale(connection: Connection, project: Project, run: str) -> None:
    """The published figures count too, since they are frozen with the run."""
    backlog = find_backlog(connection, project)
    published = {name for (name,) in connection.execute("SELECT name FROM dataset WHERE kind = 'reported'")}
    published |= {name for name, dataset in project.datasets.items() if dataset.kind == "reported"}
    changed = [
        f'the published values of "{name}" have changed' for name in backlog.pending_sources if name in published
    ]
    if reason := backlog.runs.get(run) or next(iter(changed), None):
        raise InputError(
            f'run "{run}" is not up to date, so it was not frozen: {reason}.', "Run fireledger update, then freeze it."
        )


def _as_writer(
    command: str,
    project: Project,
    workers: Workers | None,
    work: Callable[["_Writer"], None],
    *,
    take_over: bool = False,
) -> Outcome:
    def attempt(connection: Connection, database: Database) -> Outcome:
        claim(connection, project.name, project.path, take_over=take_over)
        with recorded(connection, "command", command) as job:
            work(writer := _Writer(connection, database, project, workers or Workers()))
            done = writer.outcome
            published = sum(run.published for run in done.runs.values())
            job.counts = {"files": len(done.loaded), "runs": published, "reports": len(done.reports)}
            job.error = "\n".join(error.cause for error in done.errors[:20]) or None
            return done

    return as_writer(command, project.name, attempt)


@dataclass
class _Writer:
    connection: Connection
    database: Database
    project: Project
    workers: Workers
    outcome: Outcome = field(default_factory=Outcome)
    _failed: set[str] = field(default_factory=set)

    def ingest(self, names: Sequence[str], *, prune: bool, force: bool) -> None:
        project = self.project
        stored_names = [
            zone_dataset(name) if name in project.zones.keys() - project.datasets else name for name in names
        ]
        sources = choose(project.sources, stored_names, "dataset")
        if any(isinstance(each, Dataset) and each.download for each in sources.values()):  # it may need the zones
            zones = {name: each for name, each in sources.items() if isinstance(each, ZoneSet)}
            self._load(zones, zones, prune, force)
            sources = {name: each for name, each in sources.items() if name not in zones}
        self._load(sources, project.sources, prune, force)
        if not names:
            retire_datasets(self.connection, list(project.sources), prune=prune)
        analyze_grown_tables(self.connection)

    def _load(self, sources: Sources, among: Sources, prune: bool, force: bool) -> None:
        for name, source in sources.items():
            self._fetch(name, source)
        loader = Loader(self.connection, self.database, among, self.project.folder, self.workers)
        result = loader.ingest(list(sources), prune=prune, force=force)
        self.outcome.loaded += result.loaded
        self.outcome.errors += result.errors
        self._failed |= result.failed

    def _fetch(self, name: str, source: Dataset | ZoneSet) -> None:
        if not source.download:
            return
        zone_sets = self.project.zone_sets_of(name)
        with recorded(self.connection, "fetch", name) as job:
            fetched = fetch(
                name, source.download, self.project.folder, lambda: zones_footprint(self.connection, zone_sets)
            )
            job.counts = {"files": len(fetched.files), "not_published": len(fetched.not_published)}
            job.error = "\n".join(map(str, fetched.errors)) or None
        self.outcome.errors += fetched.errors
        self._failed |= {name} if fetched.errors else set()

    def compute(self, names: Sequence[str], *, force: bool) -> None:
        chosen = choose(self.project.results, names, "run")
        drop_series(self.connection, self.project.runs)
        for name, run in self.project.runs.items():
            if name not in chosen:
                continue
            if not force and is_current(self.connection, run):
                is_assessed = name not in due_assessments(self.connection, self.project.runs)
                log.info(
                    'run "%s": %s',
                    name,
                    "up to date" if is_assessed else "only its uncertainty has to be calculated again",
                )
                self.outcome.runs[name] = RunResult(published=False)
                continue
            if self.project.sources_of(run) & self._unusable():
                log.info('run "%s": not updated, because its input files did not load', name)
                continue
            with self._job("compute", "run", name) as job:
                result = self.outcome.runs[name] = compute_run(
                    self.connection, self.database, run, self.workers, force=force
                )
                job.counts = {"pieces": result.pieces, "periods": len(result.periods)}
        if not names and not self.outcome.errors:
            drop_runs(self.connection, keep=list(self.project.results))
        assess_runs(self.connection, self.database, self.project.runs, self.workers)
        analyze_grown_tables(self.connection)
        for name, inventory in self.project.inventories.items():
            self._join(inventory, force=force and name in chosen)

    def _join(self, inventory: JoinedSeries, *, force: bool) -> None:
        name, runs = inventory.name, self.project.runs
        if behind := [run for run in inventory.runs if not is_current(self.connection, runs[run])]:
            log.info('inventory "%s": not updated, because the run "%s" is not up to date', name, behind[0])
        elif force or not is_joined(self.connection, inventory):
            with self._job("compute", "inventory", name):
                checks = join_series(self.connection, self.database, self.workers, inventory)
                self.outcome.runs[name] = RunResult(published=True, checks=checks)
            analyze_grown_tables(self.connection)
        else:
            log.info('inventory "%s": up to date', name)
            self.outcome.runs[name] = RunResult(published=False)

    def _unusable(self) -> set[str]:
        """The sources that have just failed, and hold nothing that a run could use. Their error is told once."""
        return {name for name in self._failed if not is_usable(self.connection, name)}

    def report(self, names: Sequence[str], *, force: bool) -> None:
        for name, settings in choose(self.project.reports, names, "report").items():
            if self.outcome.errors and not value(self.connection, _HAS_RESULTS, settings.run):
                log.info('report "%s": not written, because its run has no results', name)
            elif force or not is_written(self.connection, self.project, name):
                with self._job("report", "report", name) as job:
                    text_sha256 = text_checksum(self.project, name)
                    paths = write_report(self.database, settings, self.project.folder)
                    mark_written(self.connection, self.project, name, text_sha256)
                    self.outcome.reports += paths
                    job.counts = {"files": len(paths)}
                    log.info('report "%s": wrote %s', name, ", ".join(settings.files))

    @contextmanager
    def _job(self, kind: str, noun: str, name: str) -> Iterator[Job]:
        """A recorded job whose failure joins the outcome, unless it is the database's."""
        try:
            with concerning(f'{noun} "{name}"'), recorded(self.connection, kind, name) as job:
                yield job
        except DatabaseError:
            raise
        except FireledgerError as error:
            self.outcome.errors.append(error)
        except OSError as error:
            cause = f'{noun} "{name}": {error.filename or "a file"} cannot be written: {error.strerror}.'
            self.outcome.errors.append(FireledgerError(cause, "Check the path, its permissions and the free space."))
