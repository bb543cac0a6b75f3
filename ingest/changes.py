"""How a dataset on the disk and in the project file differs from what is stored. Looking changes nothing."""

import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from fireledger.core.errors import FireledgerError, InputError, listing
from fireledger.db.database import Connection
from fireledger.ingest.choice import check_together, choose_files
from fireledger.ingest.files import (
    checksums,
    companions,
    fixed_folder,
    is_being_written,
    is_named,
    listed,
    normal_path,
    stamp,
)
from fireledger.ingest.settings.base import Dataset
from fireledger.ingest.settings.zones import ZoneSet

_STORED = """
SELECT path, sha256, companions, stamp, f.recipe, f.revision, set_aside
FROM source_file f JOIN dataset d ON d.id = dataset_id WHERE d.name = %s"""
_RIVALS = """
WITH claims AS (
    SELECT path, claim FROM source_file f JOIN dataset d ON d.id = dataset_id, LATERAL (
        SELECT (grid_key, first_col, first_row, width, height, year, month, version)::text FROM layer
        WHERE source_file_id = f.id
        UNION SELECT (year, month)::text FROM perimeter WHERE source_file_id = f.id
    ) c (claim)
    WHERE d.name = %(name)s AND d.kind = 'burned_area'
)
SELECT gone.path, min(here.path) FROM claims gone JOIN claims here USING (claim)
WHERE gone.path = ANY(%(gone)s) AND here.path = ANY(%(here)s) GROUP BY 1 ORDER BY 1"""


class Registration(NamedTuple):
    """What the table of datasets should say of one."""

    kind: str
    recipe: str
    revision: str
    synthetic: bool
    citation: str | None
    notes: list[str]


@dataclass
class Changes:
    registration: Registration
    is_registered: bool = False
    problem: FireledgerError | None = None
    """Why the dataset cannot be loaded at all. What is stored then stays as it is."""
    to_load: list[str] = field(default_factory=list)
    """New, changed, or read with other settings or by another reader."""
    unchanged: list[str] = field(default_factory=list)
    restamped: dict[str, str] = field(default_factory=dict)
    """The new sizes and times of unchanged files that were only touched."""
    unfinished: list[str] = field(default_factory=list)
    """Still being written, and left for next time."""
    vanished: list[str] = field(default_factory=list)
    """Still named by the project, but gone from the disk. Their data is used until it is pruned."""
    to_set_aside: list[str] = field(default_factory=list)
    to_take_back: list[str] = field(default_factory=list)
    """Set aside, but named again."""
    set_aside: list[str] = field(default_factory=list)
    """Those that stay so."""
    failed: dict[str, str] = field(default_factory=dict)
    """The error of each file that the last ingest could not load."""
    missing_folders: list[str] = field(default_factory=list)
    """Where files have vanished together, as when a drive is not mounted."""

    @property
    def prunable(self) -> list[str]:
        """The vanished files, but for those whose whole folder is missing: it may only be unmounted."""
        return [path for path in self.vanished if not any(map(Path(path).is_relative_to, self.missing_folders))]

    def read_again(self, paths: set[str]) -> list[str]:
        """Count those of `paths` that are unchanged as files to load, and return them."""
        again = [path for path in self.unchanged if path in paths]
        self.unchanged = [path for path in self.unchanged if path not in paths]
        self.to_load += again
        return again

    @property
    def pending(self) -> bool:
        """Whether an ingest would change what a run reads, or would fail."""
        files = self.to_load or self.unfinished or self.to_set_aside or self.to_take_back or self.failed
        return bool(files or self.problem or not self.is_registered)


def find_changes(
    connection: Connection, name: str, source: Dataset | ZoneSet, folder: Path, *, force: bool = False
) -> Changes:
    """Compare the disk with the database. With `force`, every file on the disk is to be loaded."""
    stored = {row.path: row for row in connection.execute(_STORED, [name])}
    chosen = choose_files(source, folder)
    gone = sorted(stored.keys() - set(chosen.paths))
    named = {path for path in gone if is_named(path, source.patterns) and not (folder / path).exists()}
    vanished = [path for path in gone if path in named and stored[path].set_aside != "superseded"]
    watched = isinstance(source, Dataset) and source.watch and (folder / normal_path(source.watch)).is_dir()
    awaited = bool(source.download or watched)
    notes = chosen.notes + [
        f'no file matches {pattern}. Correct that pattern in the setting "files", or remove it'
        for pattern in chosen.idle_patterns
        if not awaited
    ]

    if vanished:
        notes += [
            f"{old} is no longer on the disk, but its data are still counted together with {new},"
            " which has the same place and date. If the new file replaces the old one, run update --prune"
            for old, new in connection.execute(_RIVALS, {"name": name, "gone": vanished, "here": chosen.paths})
        ]

    wanted = Registration(
        source.kind, source.recipe(folder), source.revision(), source.synthetic, source.credit(folder), notes
    )
    query = f"SELECT {', '.join(Registration._fields)} FROM dataset WHERE name = %s"
    changes = Changes(wanted, connection.execute(query, [name]).fetchone() == wanted, vanished=vanished)
    changes.failed = dict(connection.execute("SELECT file, error FROM files WHERE dataset = %s AND error > ''", [name]))
    try:
        if not (chosen.paths or vanished or awaited):
            fix = f"Correct the path in the project file. It is relative to {folder}."
            if re.search(r"[\b\t\n\f\r]", "".join(source.patterns)):  # what TOML makes of "data\table.csv"
                fix = "Write paths with /, not \\. In the project file, \\t is read as a tab and \\n as a new line."
            raise InputError(
                f"no file matches {listing(source.patterns)}{''.join(f'; {note}' for note in chosen.notes)}.", fix
            )
        check_together(source, chosen.paths, folder, f"datasets.{name}")
    except FireledgerError as error:
        changes.problem = error
        return changes

    _sort_files(changes, chosen.paths, {} if force else stored, folder, getattr(source, "settle_seconds", 0))
    for path in sorted(set(gone) - set(vanished)):
        (changes.set_aside if stored[path].set_aside else changes.to_set_aside).append(path)
    changes.to_take_back = [path for path in vanished + changes.unchanged if stored[path].set_aside]
    emptied = {fixed_folder(each) for each in chosen.idle_patterns if any(is_named(path, [each]) for path in vanished)}
    all_gone = not (chosen.paths or awaited)
    changes.missing_folders = sorted(each.as_posix() for each in emptied if all_gone or not (folder / each).is_dir())
    return changes


def _sort_files(
    changes: Changes, paths: list[str], stored: dict[str, Any], folder: Path, settle_seconds: float
) -> None:
    """Sizes and times tell most files. One that differs only in its times is told by its checksum."""
    names_in, touched = cache(listed), {}
    reading = changes.registration.recipe, changes.registration.revision
    for path in paths:
        fate, row = changes.to_load, stored.get(path)
        with suppress(OSError):  # loading it will name the fault
            parts = companions(path, folder, names_in)
            now, read_alike = stamp([path, *parts], folder), row and (row.recipe, row.revision) == reading
            if row and read_alike and row.stamp == now:
                fate = changes.unchanged
            elif is_being_written([path, *parts], folder, settle_seconds):
                fate = changes.unfinished
            elif row and read_alike and _sizes(row.stamp) == _sizes(now):
                touched[path] = parts, now
        fate.append(path)

    def is_same(path: str) -> bool:
        with suppress(OSError):
            return checksums(path, touched[path][0], folder) == (stored[path].sha256, stored[path].companions)
        return False

    with ThreadPoolExecutor(4) as threads:
        changes.restamped = {
            path: touched[path][1] for path, same in zip(touched, threads.map(is_same, touched), strict=True) if same
        }
    changes.unchanged += changes.restamped
    changes.to_load = [path for path in changes.to_load if path not in changes.restamped]


def _sizes(stamps: str) -> list[str]:
    return [each.partition(":")[0] for each in stamps.split()]
