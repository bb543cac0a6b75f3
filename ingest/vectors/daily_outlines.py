"""Perimeters in one file for each day, whose outlines grow across the end of a month."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from itertools import pairwise, product
from pathlib import Path

from fireledger.core.errors import FireledgerError, InputError
from fireledger.ingest.dates.names import dates_in
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.tables import Perimeters
from fireledger.ingest.stores import Preview

_MOST_DAYS_APART = 10
"""Land does not burn twice within so many days. Assumed."""


def refuse_growing_outlines(paths: Sequence[str], dataset: Perimeters, folder: Path, section: str) -> None:
    """Only the files on either side of a month's end are read, and only if a column settles it is there a refusal."""
    if dataset.fire_id_column:
        return
    for pair in _across_a_months_end(paths):
        if column := _id_of_grown_fires(pair, dataset, folder):
            raise InputError(
                f"{pair[1]} has outlines that contain those of {pair[0]}, so the same land would be"
                " counted in both months.",
                f'Add fire_id_column = "{column}" under [{section}] in the project file,'
                " so that land is counted only in the month when the fire first reached it.",
            )


def _across_a_months_end(paths: Sequence[str]) -> Iterator[tuple[str, str]]:
    by_day = defaultdict(list)
    for path in paths:
        for named in dates_in(Path(path).name)[:1]:
            with suppress(ValueError):
                by_day[date(*named.period, named.day or 0)].append(path)
    for earlier, later in pairwise(sorted(by_day)):
        if earlier.month != later.month and (later - earlier).days <= _MOST_DAYS_APART:
            yield from product(by_day[earlier], by_day[later])


def _id_of_grown_fires(pair: tuple[str, str], dataset: Perimeters, folder: Path) -> str | None:
    from fireledger.ingest.vectors.growing_fires import id_of_grown_fires

    earlier, later = (Loading(folder / path, path, "", folder, Preview()) for path in pair)
    # A file that cannot be read has its own error.
    with suppress(FireledgerError, OSError):
        return id_of_grown_fires(earlier, later, dataset)
    return None
