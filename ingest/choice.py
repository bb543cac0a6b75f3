"""Which files on the disk a dataset reads, and which of those that its patterns match it leaves out."""

import sys
from dataclasses import dataclass
from pathlib import Path

from fireledger.core.errors import InputError, listing
from fireledger.core.progress import count
from fireledger.ingest.dates.files import refuse_one_date_for_many, refuse_seasons_as_months
from fireledger.ingest.files import (
    ARCHIVE_SUFFIXES,
    find_files,
    is_named,
    normal_path,
    side_files,
    without_other_layers,
)
from fireledger.ingest.settings.base import Dataset, Source
from fireledger.ingest.settings.rasters import Raster
from fireledger.ingest.settings.tables import Perimeters
from fireledger.ingest.settings.zones import ZoneSet
from fireledger.ingest.vectors.daily_outlines import refuse_growing_outlines


@dataclass(frozen=True)
class ChosenFiles:
    paths: list[str]
    notes: list[str]
    """What was left out, and why."""
    idle_patterns: list[str]
    """Those that match nothing on the disk."""


def choose_files(source: Source, folder: Path) -> ChosenFiles:
    matches = {pattern: find_files([pattern], folder) for pattern in source.patterns}
    paths, notes = sorted({path for found in matches.values() for path in found}), []

    def keep(kept: list[str], reason: str) -> list[str]:
        """A file that is named in full is always kept, and one that is read with another is not left out."""
        wanted = {*kept, *map(normal_path, source.patterns)}
        if left_out := sorted(set(paths) - wanted - {each for path in kept for each in side_files(path)}):
            advice = (
                'If such a file should be read, add its full path to the list in "files". Otherwise no action is needed'
            )
            notes.append(f"left out {count(len(left_out), 'file')} {reason}: {listing(left_out)}. {advice}")
        return [path for path in paths if path in wanted]

    if getattr(source, "watch", None):
        endings = (*source.suffixes, *ARCHIVE_SUFFIXES)
        paths = keep([path for path in paths if path.lower().endswith(endings)], "of another file type")
    if isinstance(source, Raster):
        own = without_other_layers(paths, source.other_layers, source.layer)
        paths = keep(own, "whose name has a word that is listed in the setting other_layers")
    if sys.platform == "win32" and (loose := [p for p in paths if not is_named(p, source.patterns, exact_case=True)]):
        notes.append(
            f'on Linux, {listing(loose)} would not be read, because the pattern in the setting "files" differs'
            " in upper and lower case. Correct the pattern before you move the project to Linux"
        )
    return ChosenFiles(paths, notes, [pattern for pattern, found in matches.items() if not found])


def check_together(
    source: Source, paths: list[str], folder: Path | None = None, section: str = "datasets.NAME"
) -> None:
    """Refuse what is wrong only in the light of a dataset's other files."""
    if isinstance(source, Raster):
        refuse_seasons_as_months(paths, source)
    if isinstance(source, Perimeters) and folder:
        refuse_growing_outlines(paths, source, folder, section)
    if isinstance(source, Dataset):
        refuse_one_date_for_many(paths, source)
    elif isinstance(source, ZoneSet) and len(paths) > 1:
        raise InputError(f"several files match {source.patterns[0]}.", "Name one file for each zone set.")
