"""Writing the figures of tables as they were read, so that a user can check each against its line."""

import csv
from collections.abc import Sequence
from pathlib import Path

from fireledger.core.errors import InputError
from fireledger.core.progress import count, log
from fireledger.core.text import spreadsheet_text
from fireledger.ingest.tables.figures import Table

_FIELDS = ("country", "zone", "category", "stratum", "fire_type", "managed", "converted")
_AMOUNTS = ("burned_ha", "dry_matter_t", "production_t", "notation_key")
_HEADER = (
    "file",
    "sheet",
    "line",
    "column",
    "year",
    "month",
    *("region" if each == "zone" else each for each in _FIELDS),
)


def write_figures(path: Path, tables: Sequence[tuple[str, Table]]) -> None:
    """`tables` come with the paths of their files."""
    if path.suffix.lower() != ".csv":
        raise InputError(f"{path} is not a CSV file.", "Give --rows a name that ends in .csv.")
    if not tables:
        raise InputError(
            "--rows writes the values of statistics tables, but there is no such table here.",
            "Give the name of a dataset of statistics.",
        )
    rows = [
        (
            *(file, table.tab, line, " + ".join(columns), statistic.year or None, statistic.month),
            *(getattr(statistic, field) for field in (*_FIELDS, *_AMOUNTS)),
            left_out,
        )
        for file, table in tables
        for line, columns, statistic, _, left_out in sorted(table.figures, key=lambda each: each.line)
    ]
    try:
        with path.open("w", encoding="utf-8", newline="") as stream:
            writer = csv.writer(stream)
            writer.writerow((*_HEADER, *_AMOUNTS, "left_out"))
            writer.writerows(map(_cell, row) for row in rows)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.", "Close it, or give another name.") from error
    log.info("wrote %s to %s", count(len(rows), "row"), path)


def _cell(value: object) -> object:
    return spreadsheet_text(value) if isinstance(value, str) else f"{value:.12g}" if isinstance(value, float) else value
