"""What the options of `fireledger export` mean for the tables of the CRT."""

from collections.abc import Sequence
from pathlib import Path

from fireledger.core.errors import InputError
from fireledger.core.periods import Period, describe
from fireledger.core.progress import log
from fireledger.db.database import Database
from fireledger.reports.exports.crt import write_tables
from fireledger.reports.exports.selection import Selection
from fireledger.reports.paths import YEAR, is_yearly
from fireledger.reports.scope import ReportScope, find_scope, snapshot
from fireledger.reports.settings import Report


def export_tables(
    database: Database,
    run: str,
    path: Path,
    species: Sequence[str],
    years: Sequence[int],
    countries: Sequence[str],
    degrees: float | None,
) -> list[Path]:
    if not is_yearly(path):
        raise InputError(
            f"the CRT tables are written as one workbook per year, but {path.name} has no {YEAR} in its name.",
            f'Use a name such as "crt-{YEAR}.xlsx". For one workbook with all years, list {path.name} in the files of'
            " a report.",
        )
    if species or degrees is not None:
        option = "--species" if species else "--degrees"
        raise InputError(f"{option} cannot be used with the CRT tables.", f"Leave out {option}.")
    if len(set(countries)) > 1:
        raise InputError(
            "the CRT tables are for one country only.", "Give --country once, and export each country separately."
        )
    with snapshot(database, run) as connection:
        scope = find_scope(connection, Report(run=run, files=[path.name], country=next(iter(countries), None)))
        if unknown := set(years) - set(scope.years):
            raise InputError(
                f'run "{run}" has no data for {describe(map(Period, unknown))}.',
                f"It has data for {describe(map(Period, scope.years))}.",
            )
        scope = ReportScope(connection, scope.report, scope.country, sorted(set(years or scope.years)))
        written = write_tables(scope, path)
        _warn(scope)
    return written


def _warn(scope: ReportScope) -> None:
    """Of what the figures lack, as every export does."""
    (run,) = scope.rows("SELECT * FROM runs WHERE run = %(run)s")
    gases = scope.rows("SELECT species, basis FROM species WHERE run = %(run)s AND species IN ('CH4', 'N2O')")
    selection = Selection(scope.connection, run, dict(gases), scope.years, [scope.country], None)
    for gap in [*selection.staleness, *selection.gaps]:
        log.warning("%s", gap)
