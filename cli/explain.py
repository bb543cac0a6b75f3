"""The trace of a number, as text."""

from collections.abc import Mapping
from contextlib import closing

from fireledger.cli.output import print_table
from fireledger.core.text import printable
from fireledger.db.database import Database
from fireledger.explorer.choice import choose
from fireledger.explorer.differences import difference_tables
from fireledger.explorer.figure import chosen_figure
from fireledger.explorer.intervals import Interval, chosen_interval
from fireledger.explorer.reader import Reader
from fireledger.explorer.runs import Labels
from fireledger.explorer.trace import trace_tables

_PATIENCE_SECONDS = 600


def print_trace(database: Database, keys: Mapping[str, str], labels: Labels) -> None:
    with closing(Reader(database, _PATIENCE_SECONDS)) as reader, reader.moment() as moment:
        choice = choose(moment, keys, labels)
        figure = chosen_figure(moment, choice, labels)
        interval = chosen_interval(moment, choice)
        tables = [*difference_tables(moment, choice), *trace_tables(moment, choice)]
    amount = figure.amount if isinstance(figure.amount, str) else f"{_digits(figure.amount)} {figure.unit}"
    heading = f"{figure.place}; {figure.fires}; run {figure.runs}"
    for line in filter(None, (heading, amount, _interval_text(interval), *figure.cautions)):
        print(printable(line))
    for table in tables:
        print("", *map(printable, filter(None, [table.title, table.note])), sep="\n")
        rows = [*table.rows, *filter(None, [table.total])]
        print_table(table.columns, [list(map(_shown, table.columns, row)) for row in rows])
    print(f"\nThe SQL that gives it\n{figure.sql}")


def _digits(tonnes: float) -> str:
    """Whole tonnes from a thousand up, as on the page."""
    return f"{tonnes:,.0f}" if abs(tonnes) >= 1000 else f"{float(f'{tonnes:.6g}'):,.15g}"


def _interval_text(interval: Interval | str) -> str:
    if isinstance(interval, str):
        return interval
    text = f"95 % interval: {_digits(interval.low_tonnes)} to {_digits(interval.high_tonnes)} t, by {interval.method}."
    return (
        text
        if interval.managed_tonnes is None
        else f"{text} It applies to the {_digits(interval.managed_tonnes)} t on managed land."
    )


def _shown(column: str, cell: object) -> object:
    """A coefficient is not rounded."""
    if isinstance(cell, dict):
        return "; ".join(f"{name} = {each}" for name, each in cell.items() if each is not None)
    return str(cell) if (column == "value" or column.endswith("year")) and cell is not None else cell
