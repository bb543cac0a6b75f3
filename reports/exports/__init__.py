"""A run's emissions as grids and tables. Each format's module has a `write`, and is imported only when asked for."""

from collections.abc import Sequence
from datetime import date
from importlib import import_module
from pathlib import Path

from fireledger.core.atomic import replacing
from fireledger.core.progress import log
from fireledger.db.database import Database
from fireledger.reports.exports.choosing import select
from fireledger.reports.exports.request import CRT, Request
from fireledger.reports.scope import snapshot


def export(
    database: Database,
    run: str,
    path: Path,
    *,
    species: Sequence[str] = (),
    years: Sequence[int] = (),
    countries: Sequence[str] = (),
    degrees: float | None = None,
    primap2: bool = False,
    daily: bool = False,
    model: str | None = None,
    mechanism: str | None = None,
    first_day: date | str | None = None,
    last_day: date | str | None = None,
    fires: Sequence[str] = (),
    without_fires: Sequence[str] = (),
) -> list[Path]:
    """Write a run or a frozen inventory in the format that the extension names, and return the files written.

    Empty `species`, `years`, `countries` or `fires` mean all. `degrees` is the size of a cell, by default the run's.
    A name such as "crt-{year}.xlsx" gives the tables of the CRT, as one workbook for each year.
    `model` is "hemco", or "finn" with a `mechanism`. Their files are `daily`, from `first_day` to `last_day`.
    """
    return write_export(database, run, path, Request.among(locals()))


def write_export(database: Database, run: str, path: Path, request: Request) -> list[Path]:
    if (name := request.format_of(path)) == CRT:
        from fireledger.reports.exports.crt.request import export_tables

        return export_tables(database, run, path, request.species, request.years, request.countries, request.degrees)
    module = import_module(f"{__name__}.{name}")
    with snapshot(database, run) as connection:
        selection = select(connection, run, request)
        with replacing(path) as draft:
            module.write(selection, draft)
            written = sorted(path.with_name(file.name) for file in draft.parent.iterdir())
        for gap in [*selection.staleness, *selection.doubts, *selection.gaps]:
            log.warning("%s", gap)
    return written
