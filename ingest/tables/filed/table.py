"""The cells of one of the three tables. Rows are found by code or label, and columns by heading."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from fireledger.core.errors import InputError
from fireledger.core.reporting import CRT_CODES, HARVEST_ITEMS
from fireledger.core.table.cells import is_blank, notation_key
from fireledger.core.table.values import attempt
from fireledger.core.text import fold
from fireledger.ingest.tables.filed.labels import code_by_words, printed_code
from fireledger.ingest.tables.filed.sheets import Grid


class Cell(NamedTuple):
    code: str
    subdivision: str | None
    quantity: str
    value: float | None
    notation_key: str | None


_Place = tuple[int, str, str | None]
"""The line, code and subdivision of a row."""

# Each quantity with what its heading and unit say, and the factor to hectares or tonnes.
_GASES = {gas: (rf"{gas}.*\((kt|Gg)\)", 1000.0) for gas in ("CH4", "N2O")}
_OF_AGRICULTURE = {
    "burned_ha": (r"area.*\(k ?ha", 1000.0),
    "fuel_load_t_ha": (r"biomass (available|density).*\(t dm/ha", 1.0),
    "completeness": ("combustion factor|fraction of savanna", 1.0),
    "dry_matter_t": (r"biomass burned.*\((kt|Gg) dm", 1000.0),
    **_GASES,
}
_OF_LAND = {"activity": ("value", 1.0), "CO2": (r"CO2.*\((kt|Gg)\)", 1000.0), **_GASES}
_UNITS = {"ha": ("burned_ha", 1.0), "kgdm": ("dry_matter_t", 0.001)}
_ITEMS = (r"crop production \(t\)", "residue ?/ ?crop", "dry matter", "fraction burned", "fraction oxidi[sz]ed")
_ADDITIONAL = dict(zip(HARVEST_ITEMS, _ITEMS, strict=True))
_OTHER_CROPS = {"othercereals": "3.F.1.d", "othercrops": "3.F.5"}
_CORNER = "greenhouse gas source"
_END = re.compile(r"\(\d+\)|\.$|note:|documentation box|additional information", re.I)


def read_table(grid: Grid, table: str, notes: list[str]) -> list[Cell]:
    """`table` is "3.E", "3.F" or "4(IV)", which also stands for table 4(V) of the CRF."""
    if not (corner := _find(grid, _CORNER)):
        raise InputError(f'it has no heading "{_CORNER.upper()}".', "Use the English workbook, as it was filed.")
    top, left = corner
    lines = range(top + 1, len(grid))
    end = next((line for line in lines if _END.match(grid[line][left])), len(grid))
    has_codes = any(printed_code(grid[line][left])[0] for line in range(top, end))
    places = _places(grid, range(top, end), left, table, has_codes)
    first = next((line for line, _, _ in places), end)
    headings = _headings(grid[top + 1 : first])
    wanted = _OF_LAND if table == "4(IV)" else _OF_AGRICULTURE
    columns = {name: (_column(headings, name, words), scale) for name, (words, scale) in wanted.items()}
    cells = []
    for line, code, subdivision in places:
        for quantity, (column, scale) in columns.items():
            if not (found := _figure(grid, line, column)):
                continue
            value, key = found
            if quantity == "activity":
                unit = grid[line][_column(headings, "unit", "^ ?unit")]
                if value and fold(unit) not in _UNITS:
                    raise InputError(
                        f'row {line + 1} gives its activity data in "{unit}".', 'Give it in "ha" or "kg dm".'
                    )
                if fold(unit) not in _UNITS:
                    continue
                quantity, scale = _UNITS[fold(unit)]
            cells.append(Cell(code, subdivision, quantity, value and value * scale, key))
    if not cells:
        raise InputError("it has no values and no notation keys.", "Use the workbook as it was filed.")
    return cells + list(_additional(grid, left, places, notes))


def _find(grid: Grid, start: str) -> tuple[int, int] | None:
    hits = ((line, at) for line, row in enumerate(grid) for at, cell in enumerate(row) if re.match(start, cell, re.I))
    return next(hits, None)


def _places(grid: Grid, lines: range, left: int, table: str, has_codes: bool) -> list[_Place]:
    """What stands below a code is its subdivision."""
    places: list[_Place] = []
    for line in lines:
        label, named = grid[line][left], grid[line][left + 1] if table == "4(IV)" else ""
        last = places[-1][1] if places else table
        printed, words = printed_code(label)
        code = printed if has_codes else None if named else code_by_words(label, last)
        taken = {place[1:] for place in places}
        if code and code in CRT_CODES and code.startswith(table) and (code, None) not in taken:
            places.append((line, code, None))
        elif places and (name := named or words) and not re.search(r"\((please )?specify", name):
            numbered = (name if number == 1 else f"{name} ({number})" for number in range(1, len(taken) + 2))
            places.append((line, last, next(each for each in numbered if (last, each) not in taken)))
    return places


def _headings(rows: Grid) -> list[str]:
    """The text above each column. A unit is written once for the columns of the gases that share it."""
    units = [[cell if cell.startswith("(") else "" for cell in row] for row in rows]
    shared = [list(accumulate(row, _or_before)) for row in units]
    texts = (" ".join(column) for column in zip(*rows, *shared, strict=True))
    return [unicodedata.normalize("NFKC", text) for text in texts]


def _or_before(before: str, cell: str) -> str:
    return cell or before


def _column(headings: list[str], name: str, words: str) -> int:
    for column, heading in enumerate(headings):
        if re.search(words, heading, re.I):
            return column
    raise InputError(
        f"it has no column for {name}: no heading has the words and the unit that the CRT uses.",
        "Use the workbook as the UNFCCC's reporting tool exports it, or restore the original heading in a copy.",
    )


def _figure(grid: Grid, line: int, column: int) -> tuple[float | None, str | None] | None:
    text = grid[line][column].strip('"')
    if keys := notation_key(text):
        return None, ",".join(sorted(set(keys.split(","))))
    if is_blank(text):
        return None
    if (value := attempt(float, text)) is None or not 0 <= value < float("inf"):
        from openpyxl.utils import get_column_letter

        raise InputError(
            f'cell {get_column_letter(column + 1)}{line + 1} has "{text}", which is not a valid value.',
            "Write a number that is not negative, such as 100.5, or a notation key such as NO.",
        )
    return value, None


def _additional(grid: Grid, labels: int, places: list[_Place], notes: list[str]) -> Iterator[Cell]:
    """The harvest of each crop, which stands beside table 3.F or below it, under a row of the crops' names."""
    if not (corner := _find(grid, _ITEMS[0])):
        return
    top, left = corner
    for column in range(left + 1, len(grid[top])):
        crop = next((row[column] for row in grid[top - 1 :: -1][:2] if row[column]), "")
        rows = [
            (code, name) for line, code, name in places if crop and fold(crop) in _names(grid[line][labels], code, name)
        ]
        items = [
            (quantity, found)
            for line in range(top, min(top + len(_ITEMS), len(grid)))
            for quantity, words in _ADDITIONAL.items()
            if re.match(words, grid[line][left], re.I) and (found := _figure(grid, line, column))
        ]
        rows = [row for row in rows if not row[1]] or rows
        if len(rows) == 1:
            yield from (Cell(*rows[0], quantity, *found) for quantity, found in items)
        elif any(value for _, (value, _) in items):
            notes.append(
                f'left out the additional information for "{crop}", because that name does not match'
                " exactly one row of table 3.F"
            )


def _names(label: str, code: str, subdivision: str | None) -> set[str]:
    """What the column of a row may be headed, folded."""
    if subdivision:
        return {fold(subdivision), fold(f"{subdivision} ({code})")}
    return {fold(re.sub(r"^[\w.]+\.\s", "", label)), *(name for name, row in _OTHER_CROPS.items() if row == code)}
