"""Tables 3.E, 3.F and 4(IV) in the cells of the UNFCCC's common reporting tables, as one workbook for each year."""

from pathlib import Path

from fireledger.core.atomic import replacing
from fireledger.core.errors import InputError, listing
from fireledger.core.periods import Period, describe
from fireledger.core.progress import log
from fireledger.reports.exports.crt.crops import Crops
from fireledger.reports.exports.crt.lines import Lines
from fireledger.reports.exports.crt.tables import TABLES
from fireledger.reports.exports.crt.xlsx import Head, write_year
from fireledger.reports.paths import path_of_year
from fireledger.reports.scope import HERE, ReportScope

NO_IMPORT_FILE = "This is not an import file for the UNFCCC's reporting tool. Enter its values in that tool."


def write_tables(scope: ReportScope, pattern: Path) -> list[Path]:
    """Write the workbook of each of the scope's years. If one fails, no file is replaced."""
    lines, crops = Lines(scope), Crops(scope)
    _refuse_confidential(scope, lines)
    _refuse_to_replace_a_baseline(scope, pattern)
    (run,) = scope.rows("SELECT version, synthetic FROM runs WHERE run = %(run)s")
    cautions = filter(None, ["SYNTHETIC DATA, not for reporting." * run.synthetic, scope.part_text])
    notices = [f"Written by Fireledger {run.version}. {NO_IMPORT_FILE}", " ".join(cautions)]
    submission = f"{scope.country}-CRT-Fireledger-{scope.report.run}"
    with replacing(pattern) as draft:
        for year in scope.years:
            sheets = {table: lines.of_table(table.code, year) for table in TABLES}
            columns = crops.columns(lines.of_table("3.F", year), year)
            write_year(Head(year, submission, scope.country_name, notices), sheets, columns, path_of_year(draft, year))
    log.info("%s has the layout of the CRT. %s", pattern.name, NO_IMPORT_FILE)
    return [path_of_year(pattern, year) for year in scope.years]


def _refuse_confidential(scope: ReportScope, lines: Lines) -> None:
    """The views show the figure of a row that has fires, whatever is declared. A file to hand over must not."""
    declared = scope.rows(f"SELECT code, year FROM confidential_rows WHERE {HERE}")
    if shown := [row for row in declared if lines.has_figures(row.code, row.year)]:
        codes, years = sorted({row.code for row in shown}), {Period(row.year) for row in shown}
        raise InputError(
            f"the exported CRT tables would show values for {listing(codes)} in {describe(years)},"
            " which you have declared"
            " confidential.",
            "To hide them and leave them out of the totals, replace them with C in your table of burned area."
            " To hide them but count them, add them to another row of that table and write IE in their place."
            " If they come from a map, give them another row with the setting crt under [reporting]."
            " To publish them, remove the notation key C from [reporting.notation].",
        )


def _refuse_to_replace_a_baseline(scope: ReportScope, pattern: Path) -> None:
    """Last year's tables may be our own, under the same names."""
    targets = {path_of_year(pattern, year).resolve() for year in scope.years}
    query = "SELECT dataset, folder, f.file FROM files f, ledger.project WHERE kind = 'filed' AND folder IS NOT NULL"
    for dataset, folder, file in scope.connection.execute(query):
        if Path(folder, file).resolve() in targets:
            raise InputError(
                f'{file} is a filed table of the dataset "{dataset}", and must not be overwritten.',
                "Write the new tables to another folder.",
            )
