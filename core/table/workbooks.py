"""The rows of a workbook's sheets. openpyxl reads XLSX, since it knows number formats. calamine reads XLS and ODS."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import Any

from fireledger.core import limits
from fireledger.core.errors import InputError, suggest
from fireledger.core.table.cells import Lines, Merged, Percentage, Suffixed, Typed, as_cell

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MERGE = re.compile(rb"""mergeCell ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})""")
_LITERALS = re.compile(r'"[^"]*"|[\\_*].')
"""The parts of a number format in which a percent sign multiplies nothing."""
_Merge = tuple[int, int, int, int]
"""Top, left, bottom and right. Rows count from 1 and columns from 0, and both ends are included."""


def is_workbook(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) in (_ZIP, _OLE)


def workbook_sheets(path: Path, only: str | None) -> dict[str, Lines]:
    """The rows of each sheet, or `only` of one. They are read as they are asked for."""
    limits.check(path.name, path.stat().st_size, limits.WORKBOOK_BYTES, "bytes")
    content = path.read_bytes()
    with reading_workbook(path.name):
        members = zipfile.ZipFile(io.BytesIO(content)).infolist() if content.startswith(_ZIP) else []
        limits.check(path.name, sum(each.file_size for each in members), limits.WORKBOOK_BYTES, "bytes when unpacked")
        is_xlsx = any(each.filename.lower().endswith("workbook.xml") for each in members)
        is_ods = any(each.filename == "content.xml" for each in members)
        sheets = _with_openpyxl(content) if is_xlsx else _with_calamine(content, tells_merges=not is_ods)
        if not sheets:
            raise ValueError("it has no sheets that can be read (it may have been saved as Strict Open XML)")
    if only is not None and only not in sheets:
        raise InputError(f'{path.name} has no sheet "{only}".', suggest(only, sheets))
    return {name: _guarded(path.name, rows) for name, rows in sheets.items() if only in (None, name)}


@contextmanager
def reading_workbook(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # a damaged workbook raises anything, from any depth of either library
        fix = "Download it again, or save it again as an ordinary XLSX."
        raise InputError(f"{name} is not a readable workbook: {error}.", fix) from error


def _guarded(name: str, rows: Lines) -> Lines:
    cells = 0
    while True:
        with reading_workbook(name):
            if (line := next(rows, None)) is None:
                return
        cells += len(line[1])
        limits.check_table(name, line[0], cells)
        yield line


def _with_openpyxl(content: bytes) -> dict[str, Lines]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    return {sheet.title: _xlsx_rows(sheet) for sheet in book.worksheets}


def _xlsx_rows(sheet: Any) -> Lines:
    from openpyxl.utils import range_boundaries

    with sheet._get_source() as source:  # a streamed sheet does not tell its merged cells
        found = [range_boundaries(each.decode()) for each in _MERGE.findall(source.read())]
    merges = [(top, left - 1, bottom, right - 1) for left, top, right, bottom in found]
    sheet.reset_dimensions()
    yield from _filled(([_xlsx_cell(cell) for cell in row] for row in sheet.iter_rows()), merges)


def _xlsx_cell(cell: Any) -> str:
    text = "" if cell.data_type == "e" else as_cell(cell.value)
    if isinstance(cell.value, date):
        codes = re.sub(r"\[[^]]*]", "", _LITERALS.sub("", cell.number_format)).lower()
        return Typed(cell.value.year) if set(codes) & set("ymd") == {"y"} else text
    if not (isinstance(text, Typed) and cell.data_type == "n"):
        return text
    if "%" in _LITERALS.sub("", cell.number_format):
        return Percentage(text)
    return Suffixed(text, suffix) if (suffix := _suffix(cell.number_format)) else text


@lru_cache(maxsize=256)
def _suffix(number_format: str) -> str:
    literals = _LITERALS.findall(number_format.partition(";")[0])
    return "".join(each.strip('"\\') for each in literals if each[0] in '"\\').strip()


def _with_calamine(content: bytes, *, tells_merges: bool = True) -> dict[str, Lines]:
    import python_calamine

    book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
    # From release 0.12, merged cells must be asked for, and asking for those of an ODS file is an error.
    options = {"load_merged_cells": tells_merges} if hasattr(python_calamine, "MergedCellsNotLoaded") else {}

    def rows(title: str) -> Lines:
        sheet = book.get_sheet_by_name(title, **options)
        ranges = (tells_merges and sheet.merged_cell_ranges) or []
        merges = [(top + 1, left, bottom + 1, right) for (top, left), (bottom, right) in ranges]
        yield from _filled(([as_cell(value) for value in row] for row in sheet.to_python(False)), merges)

    return {title: rows(title) for title in book.sheet_names}


def _filled(rows: Iterable[list[str]], merges: list[_Merge]) -> Lines:
    """Rows without empty ends, in which a merged cell stands in each cell that it covers. A gap is one empty row."""
    waiting, in_gap = sorted(merges, reverse=True), False
    begun: list[tuple[_Merge, str]] = []
    for line, row in enumerate(rows, 1):
        while row and not row[-1]:
            row.pop()
        if not row:
            if not in_gap or line > limits.TABLE_ROWS:
                yield line, []
            in_gap = True
            continue
        while waiting and waiting[-1][0] <= line:
            top, left, _, _ = merge = waiting.pop()
            if top == line and left < len(row) and row[left]:
                begun.append((merge, row[left]))
        begun, in_gap = [(merge, first) for merge, first in begun if merge[2] >= line], False
        for (top, left, _, right), first in begun:
            start = left + (line == top)
            row += [""] * (right + 1 - len(row))
            row[start : right + 1] = [Merged(first, line > top)] * (right + 1 - start)
        yield line, row
