"""Limits on tables and on the grids that they are laid on, so that no input can exhaust the machine."""

from fireledger.core.errors import InputError

TABLE_ROWS = 1_048_576
"""Of a table that is read whole. It is the height of a spreadsheet."""
TABLE_CELLS = 10_000_000
TABLE_FIGURES = 1_048_576
LINE_CHARACTERS = 1_000_000
WORKBOOK_BYTES = 200_000_000
"""When unpacked."""
GRID_PIXELS = 5_000_000_000
"""In the boxes around the zones, or around one period's perimeters."""
RUN_PIXELS = 100_000_000_000
"""The same, in all the periods of a run."""


def check(file_name: str, amount: int, limit: int, noun: str) -> None:
    if amount > limit:
        raise InputError(
            f"{file_name} has {amount:,} {noun}, and the limit for one file is {limit:,}.",
            "If the file is correct, clip it to your area or split it into several files.",
        )


def check_table(file_name: str, rows: int, cells: int) -> None:
    check(file_name, rows, TABLE_ROWS, "rows or more")
    check(file_name, cells, TABLE_CELLS, "cells or more")
