"""The lines, columns and values of tables 3.E, 3.F and 4(IV), for one country and year of a run."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from string import ascii_uppercase
from typing import NamedTuple

from fireledger.core.errors import listing
from fireledger.explorer.choice import Choice
from fireledger.explorer.reader import Moment
from fireledger.reports.exports.crt import crops, tables
from fireledger.reports.exports.crt.lines import Line, Lines
from fireledger.reports.paths import YEAR
from fireledger.reports.scope import HERE, ReportScope
from fireledger.reports.settings import Report


class Column(NamedTuple):
    """A column of values, with the three rows of its heading."""

    letter: str
    group: str
    name: str
    unit: str


@dataclass(frozen=True)
class Filing:
    lines: Mapping[tables.Table, list[Line]]
    crops: list[crops.CropColumn]
    cautions: list[str]


def one_year(choice: Choice) -> Choice:
    return replace(choice.as_filed(), years=choice.years and choice.years[-1:], baseline=None)


@contextmanager
def report_scope(moment: Moment, choice: Choice) -> Iterator[ReportScope]:
    """What the queries of the reports need, for a choice of one country and one year."""
    with moment.on_path(choice.run.schema) as connection:
        report = Report(run=choice.run.name, files=[f"{YEAR}.xlsx"])
        yield ReportScope(connection, report, str(choice.country), list(choice.years or ()))


def read_filing(moment: Moment, choice: Choice) -> Filing:
    def read() -> Filing:
        with report_scope(moment, choice) as scope:
            (year,) = scope.years
            all_lines = Lines(scope)
            lines = {table: all_lines.of_table(table.code, year) for table in tables.TABLES}
            cautions = [scope.part_text] if scope.part_text else []
            declared = scope.rows(f"SELECT code FROM confidential_rows WHERE {HERE} ORDER BY code")
            if shown := [code for (code,) in declared if all_lines.has_figures(code, year)]:
                cautions.append(f"You declare {listing(shown)} confidential, but the values are shown here.")
            return Filing(lines, crops.Crops(scope).columns(lines[tables.CROPS], year), cautions)

    return moment.kept(("filed", choice.run, choice.country, choice.years), read)


def columns_of(table: tables.Table) -> list[Column]:
    """In the CRT, a group's heading and a unit that gases share stand only above the first of their columns."""
    columns = [Column("B", "", "", "")]
    for letter in ascii_uppercase[2 : len(table.widths) + 1]:
        group, name, unit = (table.headings.get(f"{letter}{row}", "") for row in (7, 8, 9))
        if not name:
            name, unit = unit, ""
        shared_unit = columns[-1].unit if name in table.gases else ""
        columns.append(Column(letter, group.capitalize() or columns[-1].group, name, unit or shared_unit))
    return columns[1:]


def values_of(table: tables.Table, line: Line) -> list[tables.Shown]:
    return table.values(line) if line.cells else [None] * (len(table.widths) - 1)
