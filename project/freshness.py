"""The one answer to "is this up to date?", which status, the dry run and freeze read and update works off.

A file is compared with the disk by `ingest.changes`. A run, its assessment and a report are tasks, each up to date
if a result with its fingerprint is stored.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fireledger.compute.context import is_current
from fireledger.compute.series import is_joined
from fireledger.compute.uncertainty.assessment import due_assessments
from fireledger.core.digest import file_sha256, fingerprint, package_revision
from fireledger.core.reporting import JOINED
from fireledger.db.catalogue import StoredDataset, find_dataset
from fireledger.db.database import Connection, value
from fireledger.ingest.changes import Changes, find_changes
from fireledger.ingest.reach import gives_reach, large_layers, misfits
from fireledger.ingest.register import other_datasets
from fireledger.project.loading import Project
from fireledger.reports.paths import existing_names
from fireledger.reports.settings import Report


@dataclass(frozen=True)
class Backlog:
    """All that an update would do. It is empty just when the database equals a clean build."""

    sources: dict[str, Changes]
    retired_sources: list[str]
    """In use in the database, but no longer in the project."""
    runs: dict[str, str]
    """Why each run or joined series that is not up to date is not."""
    retired_runs: list[str]
    reports: list[str]
    layers_in_doubt: list[str]
    """Large layers, which are read again if the zones or fires that wait to be loaded reach elsewhere."""

    @property
    def pending_sources(self) -> list[str]:
        return [name for name, changes in self.sources.items() if changes.pending] + self.retired_sources

    def __bool__(self) -> bool:
        return bool(self.pending_sources or self.runs or self.retired_runs or self.reports)


def find_backlog(connection: Connection, project: Project, *, changing: frozenset[str] = frozenset()) -> Backlog:
    """Look at the disk and the database, and change neither. The sources in `changing` count as changed."""
    sources = {name: find_changes(connection, name, source, project.folder) for name, source in project.sources.items()}
    for name, paths in misfits(connection, project.sources).items():
        sources[name].read_again(paths)
    pending = changing | {name for name, changes in sources.items() if changes.pending}
    retired_sources = [name for name, in_use in other_datasets(connection, list(sources)).items() if in_use]
    published = connection.execute("SELECT run, burned_area, method FROM runs ORDER BY 1").fetchall()
    products = {row.run: row.burned_area for row in published if row.method != JOINED}
    retired_runs = [row.run for row in published if row.run not in project.results]

    stored = (name for (name,) in connection.execute("SELECT name FROM dataset WHERE kind = 'filed'"))
    filed = {*stored, *(name for name, each in project.datasets.items() if each.kind == "filed")}
    runs = {}
    for name, run in project.runs.items():
        if changed := sorted(pending & (project.sources_of(run) | filed) | filed & {*retired_sources}):
            runs[name] = f'"{changed[0]}" has changed, or has failed to load'
        elif name not in products:
            runs[name] = "it has not been computed"
        elif not is_current(connection, run):
            runs[name] = "its settings, its stored files or the release of Fireledger have changed"
    # A run's uncertainty rests on the runs of other products.
    unsettled = {name: products[name] for name in (*runs, *retired_runs) if name in products}
    due = due_assessments(connection, project.runs)
    for name in [name for name in project.runs if name not in runs]:
        if others := [other for other, product in unsettled.items() if product != products[name]]:
            runs[name] = f'its uncertainty depends on run "{others[0]}", which is not up to date'
        elif name in due:
            runs[name] = "its uncertainty has not been calculated"
    for name, inventory in project.inventories.items():
        if parts := [run for run in inventory.runs if run in runs]:
            runs[name] = f'its part "{parts[0]}" is not up to date'
        elif not is_joined(connection, inventory):
            runs[name] = "it has not been joined from the current results of its parts"

    behind = bool(pending or retired_sources or runs or retired_runs)
    reports = [name for name in project.reports if behind or not is_written(connection, project, name)]
    may_move = any(gives_reach(project.sources[name]) for name in pending)
    in_doubt = large_layers(connection, project.sources) if may_move else []
    return Backlog(sources, retired_sources, runs, retired_runs, reports, in_doubt)


@dataclass(frozen=True)
class _Writing:
    """The task of writing a report, which also shows the other runs, the published figures and the failed files."""

    settings: Report
    files_exist: list[list[str]]
    runs: list[Any]
    datasets: list[StoredDataset | None]
    failed_files: list[Any]
    text_sha256: str | None
    revision: str = field(default_factory=lambda: package_revision("reports"))


def is_written(connection: Connection, project: Project, report: str) -> bool:
    """Whether a report's files show what the views do."""
    written = value(connection, "SELECT digest FROM written_report WHERE name = %s", report)
    text_sha256 = text_checksum(project, report)
    return bool(written == _fingerprint(connection, project.reports[report], project.folder, text_sha256))


def text_checksum(project: Project, report: str) -> str | None:
    """That of the compiler's own text, if the report has one and it can be read."""
    path = project.reports[report].text_path(project.folder)
    try:
        return file_sha256(path) if path else None
    except OSError:
        return None


def mark_written(connection: Connection, project: Project, report: str, text_sha256: str | None) -> None:
    """Take `text_sha256` before writing, so that an edit that is saved meanwhile counts as a change."""
    connection.execute(
        "INSERT INTO written_report (name, digest) VALUES (%s, %s)"
        " ON CONFLICT (name) DO UPDATE SET digest = excluded.digest",
        [report, _fingerprint(connection, project.reports[report], project.folder, text_sha256)],
    )


def _fingerprint(connection: Connection, report: Report, folder: Path, text_sha256: str | None) -> str:
    runs = connection.execute(
        "SELECT name, extract(epoch FROM computed_at)::text, assessed FROM run WHERE digest > '' ORDER BY 1"
    )
    datasets = connection.execute("SELECT DISTINCT dataset FROM files ORDER BY 1").fetchall()
    failed = connection.execute("SELECT dataset, file, error FROM files WHERE error > '' ORDER BY 1, 2")
    exist = [existing_names(path) for path in report.paths(folder)]
    stored = [find_dataset(connection, name) for (name,) in datasets]
    return fingerprint(_Writing(report, exist, runs.fetchall(), stored, failed.fetchall(), text_sha256))
