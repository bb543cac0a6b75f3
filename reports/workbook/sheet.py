"""A sheet as rows of cells, whatever file it goes to."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from fireledger.core.text import spreadsheet_text

FIRST_ROW = 5
"""Of figures, as a spreadsheet counts: below the title, the caption, the note and the headings."""


class Key(str):
    """One notation key or several, which stand where a zero would be false."""


NE, NA = Key("NE"), Key("NA")


class Formula(NamedTuple):
    """Each {} in `text` stands for an operand: its cell if the row shows it, or else its own formula."""

    text: str
    operands: tuple["Formula", ...] = ()


class SheetFigure(NamedTuple):
    value: float
    partial: bool = False
    """Whether it lacks something. The row's remarks say what."""
    formula: Formula | None = None
    is_input: bool = False
    """Whether formulas start from it."""
    name: str | None = None
    """What formulas call its cell."""


Value = SheetFigure | Key
Cell = Value | str | int


class SheetHeading(NamedTuple):
    text: str
    width: int = 11
    decimals: int = 3
    """How many are shown. The value is never rounded."""


YEAR = SheetHeading("Year", 7)


class SheetRow(NamedTuple):
    cells: Sequence[Cell]
    is_total: bool = False


@dataclass(frozen=True)
class Worksheet:
    name: str
    title: str
    headings: Sequence[SheetHeading]
    rows: Sequence[SheetRow]
    note: str = ""
    label_columns: int = 0
    """How many of the first columns say what a row is of."""
    keeps_order: bool = False
    """Whether formulas point at its rows, so that it must not be sorted."""

    @property
    def slug(self) -> str:
        """Its part of a file name: "3C1a", "regions"."""
        return self.name.lower() if self.name.isalpha() else re.sub(r"\W", "", self.name)


def write_csv(sheet: Worksheet, path: Path) -> None:
    """Write the headings and rows. Without the byte-order mark, Excel would garble accents."""
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(heading.text for heading in sheet.headings)
        for row in sheet.rows:
            writer.writerow(
                cell.value if isinstance(cell, SheetFigure) else spreadsheet_text(str(cell)) for cell in row.cells
            )
