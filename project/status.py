"""The state of a project: what is held, missing, overdue, stale or failed, and what an update would do."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import partial
from typing import Any, Literal

from fireledger.core.footprint import Footprint
from fireledger.core.periods import ANY, Period
from fireledger.core.reporting import JOINED
from fireledger.core.territories import territories
from fireledger.db.catalogue import zones_footprint
from fireledger.db.connection import open_database
from fireledger.db.database import Connection, value
from fireledger.ingest.changes import Changes
from fireledger.ingest.downloads import fetch
from fireledger.ingest.register import other_datasets
from fireledger.ingest.settings.base import Dataset
from fireledger.ingest.settings.tables import Statistics
from fireledger.ingest.settings.zones import ZoneSet
from fireledger.project.freshness import Backlog, find_backlog
from fireledger.project.loading import Project
from fireledger.project.ownership import refuse_namesake

OK, FAILED, BEHIND = 0, 1, 3
"""The exit codes. 2 is that of a wrong command line."""

_LAST_COMMAND = """
WITH command AS (SELECT * FROM jobs WHERE kind = 'command' ORDER BY id DESC LIMIT 1000)
SELECT * FROM command c
ORDER BY status IN ('failed', 'interrupted')
         AND NOT EXISTS (SELECT FROM command WHERE id > c.id AND subject IN (c.subject, 'update')) DESC,
         id DESC
LIMIT 1"""


@dataclass(frozen=True)
class DatasetStatus:
    name: str
    kind: str
    files: int
    held: list[Period]
    missing: list[Period]
    """For burned area, what the years from its first to its last lack."""
    overdue: list[Period]
    """For a dataset that should keep growing, the periods after its last that should have come by now."""
    to_load: list[str]
    """Files that are new or changed, or that another reader must read again."""
    to_remove: list[str]
    """Files that the project no longer names. They will be set aside."""
    vanished: list[str]
    failed: dict[str, str]
    """The error of each file that did not load."""
    set_aside: list[str] = field(default_factory=list)
    missing_folders: list[str] = field(default_factory=list)
    """Where its files have vanished together, as when a drive is not mounted."""
    problem: str | None = None
    """Why it cannot be loaded at all."""


@dataclass(frozen=True)
class RunStatus:
    name: str
    method: str
    state: Literal["up to date", "stale", "not computed"]
    computed_at: str | None
    findings: dict[str, str]
    """The detail of each quality check that does not pass."""
    reason: str | None = None
    """Why it is not up to date."""
    provisional: list[Period] = field(default_factory=list)
    """The months after its last map that have a provisional estimate."""


@dataclass(frozen=True)
class Status:
    datasets: list[DatasetStatus]
    runs: list[RunStatus]
    last_command: dict[str, Any] | None
    """The row of the view `jobs` for the latest command that wrote, or for an earlier one whose failure stands."""
    steps: list[str] = field(default_factory=list)
    """What an update would do, downloads aside."""

    @property
    def exit_code(self) -> int:
        ended_badly = self.last_command and self.last_command["status"] in ("failed", "interrupted")
        if ended_badly or any(each.failed or each.problem for each in self.datasets):
            return FAILED
        behind = self.steps or any(each.overdue or each.missing_folders for each in self.datasets)
        return BEHIND if behind else OK


def status(project: Project) -> Status:
    """Look at the disk and the database, and change neither."""
    with open_database(project.name).connect() as connection:
        refuse_namesake(connection, project.name, project.path)
        backlog = find_backlog(connection, project)
        datasets = [_dataset(connection, name, each, backlog.sources[name]) for name, each in project.sources.items()]
        methods = {name: run.settings.method for name, run in project.runs.items()}
        methods |= dict.fromkeys(project.inventories, JOINED)
        runs = [_run(connection, name, method, backlog.runs.get(name)) for name, method in methods.items()]
        last = connection.execute(_LAST_COMMAND).fetchone()
        return Status(datasets, runs, last and last._asdict(), list(_steps(backlog)))


def _dataset(connection: Connection, name: str, source: Dataset | ZoneSet, changes: Changes) -> DatasetStatus:
    rows = connection.execute("SELECT year, month FROM dataset_periods WHERE dataset = %s", [name])
    held = sorted(Period(year or ANY, month or ANY) for year, month in rows)
    missing = []
    if held and source.kind == "burned_area":
        months = range(1, 13) if any(period.month for period in held) else [ANY]
        years = [year for year in range(held[0].year, held[-1].year + 1) if Period(year) not in held]
        if isinstance(source, Statistics) and source.absent_rows == "zero":
            years = []
        elif isinstance(source, Statistics) and source.repeated_rows == "add":  # a register is whole in its years
            years = sorted(set(years) - {period.year for period in held})
        missing = [Period(year, month) for year in years for month in months if Period(year, month) not in held]
    query = "SELECT count(*) FROM source_file f JOIN dataset d ON d.id = f.dataset_id WHERE d.name = %s"
    return DatasetStatus(
        name,
        source.kind,
        value(connection, f"{query} AND set_aside IS NULL", name),
        held,
        missing,
        list(_overdue(source, held[-1])) if held and held[-1].year and isinstance(source, Dataset) else [],
        changes.to_load,
        changes.to_set_aside,
        changes.vanished,
        changes.failed,
        changes.set_aside,
        changes.missing_folders,
        str(changes.problem) if changes.problem else None,
    )


def _overdue(dataset: Dataset, last: Period) -> Iterator[Period]:
    if (days := dataset.due_after_days(monthly=bool(last.month))) is None:
        return
    end, period = dataset.download and dataset.download.end, last.shifted(1)
    while not end or period <= Period(end.year, end.month or 12):
        following = period.shifted(1)
        if date(following.year, following.month or 1, 1) + timedelta(days=days) > date.today():
            return
        yield period
        period = following


def _run(connection: Connection, name: str, method: str, reason: str | None) -> RunStatus:
    computed_at = value(connection, "SELECT computed_at FROM runs WHERE run = %s", name)
    if computed_at is None:
        return RunStatus(name, method, "not computed", None, {}, reason)
    query = "SELECT name, detail FROM quality_checks WHERE run = %s AND status <> 'pass' ORDER BY name"
    findings = dict(connection.execute(query, [name]))
    when = computed_at.isoformat(" ", "seconds")
    query = "SELECT DISTINCT year, month FROM provisional_months WHERE run = %s ORDER BY 1, 2"
    provisional = [Period(*row) for row in connection.execute(query, [name])]
    return RunStatus(name, method, "stale" if reason else "up to date", when, findings, reason, provisional)


def dry_run(project: Project, *, prune: bool = False) -> list[str]:
    """What `update` would do, a line for each step. Servers are asked what they have, but nothing is changed."""
    steps, changing = [], set()
    with open_database(project.name).connect() as connection:
        refuse_namesake(connection, project.name, project.path)
        for name, source in project.sources.items():
            if source.download:
                zones = partial(_expected_footprint, connection, project, name)
                fetched = fetch(name, source.download, project.folder, zones, dry_run=True)
                steps += [f"cannot list the files to fetch: {error.cause}" for error in fetched.errors]
                steps += [f"fetch {name}: {path}" for path in fetched.files]
                changing |= {name} if fetched.files else set()
        if prune:
            for name, each in find_backlog(connection, project).sources.items():
                steps += [f"remove {name}: {path}" for path in each.prunable + each.to_set_aside + each.set_aside]
                changing |= {name} if each.prunable else set()
            steps += [
                f"remove {name}, with all its files" for name in other_datasets(connection, list(project.sources))
            ]
        backlog = find_backlog(connection, project, changing=frozenset(changing))
    return steps + [step for step in _steps(backlog) if not (prune and step.startswith("set aside"))]


def _expected_footprint(connection: Connection, project: Project, dataset: str) -> Footprint | None:
    """Before the zones have been downloaded, what is known of their country stands in for them."""
    names = project.zone_sets_of(dataset)
    downloads = (download for name in names if (download := project.zones[name].download))
    known = (territories()[each.country].footprint for each in downloads if each.country in territories())
    return zones_footprint(connection, names) or next(known, None)


def _steps(backlog: Backlog) -> Iterator[str]:
    for name, changes in backlog.sources.items():
        actions = {"load": changes.to_load, "set aside": changes.to_set_aside, "reuse": changes.to_take_back}
        actions["wait for"] = changes.unfinished
        if changes.problem:
            yield f"cannot load {name}: {changes.problem.cause}"
        elif any(actions.values()):
            yield from (f"{action} {name}: {path}" for action, paths in actions.items() for path in paths)
        elif changes.pending:
            yield f"record the changes to {name}, without loading any file"
    yield from (f"set aside {name}, with all its files" for name in backlog.retired_sources)
    yield from (f"load {name} again, if another part of it is then needed" for name in backlog.layers_in_doubt)
    yield from (f"compute {name}" for name in backlog.runs)
    yield from (f"remove the run {name}" for name in backlog.retired_runs)
    yield from (f"write the report {name}" for name in backlog.reports)
