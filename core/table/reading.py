"""Finding the table in a file of any name, encoding and separator: its header, its rows and what is around it."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice, takewhile
from pathlib import Path
from typing import NamedTuple

from fireledger.core import limits
from fireledger.core.errors import InputError, listing, suggest
from fireledger.core.table.cells import Line, Lines, own_cells
from fireledger.core.table.headers import MOST_ROWS, Header, header_at, header_of, may_be_labels
from fireledger.core.table.sheet import Sheet, TableOptions
from fireledger.core.table.values import is_number
from fireledger.core.table.workbooks import is_workbook, workbook_sheets
from fireledger.core.text import detect_encoding, fold, quoted, quoted_list, tidy

_SEPARATORS = ",;\t|"
_HEADER_WITHIN_ROWS = 60


class _Table(NamedTuple):
    """A header that has been found, and the rows after it."""

    top: Sheet
    """All but its rows."""
    heading: list[list[str]]
    """The header's own rows."""
    rest: Lines

    @classmethod
    def of(cls, top: Sheet, header: Header, heading: list[Line], titles: list[str], rest: Iterable[Line]) -> "_Table":
        lines = [line for line, _ in heading]
        top = replace(top, columns=header.names, full_header=header, header_lines=lines, titles=titles)
        return cls(top, [row for _, row in heading], iter(rest))

    def sheet(self, lines: Iterable[Line]) -> Sheet:
        """Rows as wide as the header, without empty rows, rules, repeated headers, and notes below the table."""
        width, widest = len(self.top.columns), max(map(len, self.heading), default=len(self.top.columns))
        kept, around, notes, long, gap = list[Line](), list[Line](), list[Line](), list[int](), False
        for line, row in lines:
            if self.top.separator and any(row[widest:]):
                raise self._too_long(line, len(row))
            if not "".join(row).strip("-=_` ") or row in self.heading:
                gap = True
                continue
            long += [line] * bool(self.top.separator and len(row) > widest)
            if len(row) != width:
                around.append((line, row[width:]))
                row = row[:width] + [""] * (width - len(row))
            if width > 1 and len(cells := own_cells(row)) == 1 and (gap or notes or ":" in cells[0]):
                notes.append((line, row))  # a note, unless more data follows
            elif own_cells(row):
                kept += [*notes, (line, row)]
                notes, gap = [], False
        aside = [(line, cell) for line, row in (*around, *notes) for cell in own_cells(row)]
        strays = [*self.top.strays, *(each for each in aside if is_number(each[1]))]
        footnotes = [cell for _, cell in aside if not is_number(cell)]
        sheet = replace(self.top, rows=[row for _, row in kept], lines=[line for line, _ in kept], strays=strays)
        return replace(sheet, footnotes=footnotes, notes=[*sheet.notes, *self._check_long_rows(kept, set(long))])

    def _too_long(self, line: int, cells: int) -> InputError:
        cause = f"{self.top.name}, line {line} has {cells} cells, but the header has {len(self.top.columns)}."
        return InputError(cause, "Put quotation marks around any cell that contains the separator.")

    def _check_long_rows(self, kept: list[Line], long: set[int]) -> list[str]:
        """Rows with one more cell, though an empty one, may be shifted. A number among texts shows that one is."""
        others = [row for line, row in kept if line not in long]
        if not long or len(others) < len(long):
            return []
        of_texts = [at for at in range(len(self.top.columns)) if not any(is_number(row[at]) for row in others)]
        for line, row in kept:
            if line in long and any(is_number(row[at]) for at in of_texts):
                raise self._too_long(line, len(row) + 1)
        return [
            f"has one cell more than the header on line {listing(sorted(long))}:"
            " check that the values are in the right columns"
        ]


def read_sheet(path: Path, expect: Sequence[str], options: TableOptions | None = None) -> Sheet:
    """Read a whole table. Its header is the first that has the columns `expect`."""
    reader = TableReader(path, expect, options or TableOptions())
    with _reading(path):
        return reader.table.sheet(reader.all_lines())


def read_in_parts(path: Path, expect: Sequence[str], options: TableOptions, rows: int) -> Iterator[Sheet]:
    """Read a table `rows` rows at a time, so that memory does not grow with a CSV file."""
    with _reading(path):
        table = TableReader(path, expect, options).table
        rows = min(rows, limits.TABLE_CELLS // len(table.top.columns))
        yield table.sheet(islice(table.rest, rows))
        while part := list(islice(table.rest, rows)):
            yield table.sheet(part)


@dataclass(frozen=True)
class TableReader:
    path: Path
    expect: Sequence[str]
    options: TableOptions
    aliases: Mapping[str, str] = field(default_factory=dict)
    """Further names of its columns, by their `fold`."""
    is_heading: Callable[[str], bool] | None = None
    """If no column is expected, the header is the row with the most labels that this knows, if any has one."""

    def sections(self) -> list[Sheet]:
        """A whole table that may go on under further headers, as it does for later years. Each has its own titles."""
        with _reading(self.path):
            lines = list(self.all_lines())
        rows, part, start, sheets = [row for _, row in lines], self.table, 0, []
        marks = {fold(label) for row in part.heading for label in row if label and not is_number(label)}
        for index, row in enumerate(rows):
            if index >= start and fold(next(filter(None, row), "")) in marks:
                header, taken = header_at(rows, index, self.aliases)
                if len(own_cells(row)) > 1 and header.fits(self.expect):
                    sheets.append(part.sheet(lines[start : taken.start]))
                    above = map(own_cells, reversed(rows[max(0, taken.start - MOST_ROWS) : taken.start]))
                    titles = [cells[0] for cells in takewhile(lambda cells: len(cells) <= 1, above) if cells][::-1]
                    part, start = _Table.of(part.top, header, lines[taken.start : taken.stop], titles, ()), taken.stop
        return [replace(each, all_rows=rows) for each in (*sheets, part.sheet(lines[start:]))]

    def all_lines(self) -> Lines:
        width, header_rows, rows, cells = len(self.table.top.columns), len(self.table.heading), 0, 0
        if self._encoding:  # counting is ten times as quick as reading
            written = (line for line in _text_lines(self.path, self._encoding) if line.strip(_SEPARATORS + '" \n'))
            height = sum(1 for _ in islice(written, limits.TABLE_ROWS + header_rows + 1))
            limits.check_table(self.path.name, height - header_rows, height * width)
        for line, row in self.table.rest:
            if row:
                rows, cells = rows + 1, cells + max(len(row), width)
                limits.check_table(self.path.name, rows, cells)
            yield line, row

    @cached_property
    def _encoding(self) -> str | None:
        return None if is_workbook(self.path) else self.options.text_encoding or detect_encoding(self.path)

    def _sources(self) -> dict[str, Lines]:
        if self._encoding is None:
            return workbook_sheets(self.path, self.options.sheet)
        separators = self.options.separator or f"{_SEPARATORS} "
        return {each: _csv_rows(self.path, self._encoding, each) for each in separators}

    @cached_property
    def table(self) -> _Table:
        """Each sheet of a workbook is tried, or each separator of a text. Spaces are that only if no other is."""
        name, is_text, sources, found = self.path.name, bool(self._encoding), self._sources(), dict[str, _Table]()
        tops = {label: list[Line]() for label in sources}
        for label, lines in sources.items():
            with suppress(csv.Error):  # it matters only if this turns out to be the separator, and then it comes again
                tops[label].extend(islice(lines, _HEADER_WITHIN_ROWS + MOST_ROWS))
        known = {label: self._headings(top) for label, top in tops.items()}
        is_headed = any(each for label, each in known.items() if label != " ")
        for label, top in tops.items():
            is_passed_over = (is_headed and not known[label]) or (label == " " and is_text and found)
            if not is_passed_over and (located := self._locate(top, self.expect or known[label])):
                header, taken = located
                above = [(line, cell) for line, row in top[: taken.start] for cell in own_cells(row)]
                strays = [each for each in above if is_number(each[1]) and not re.fullmatch(r"(19|20)\d\d", each[1])]
                titles = [", ".join(own_cells(row)) for _, row in top[: taken.start] if any(row)]
                blank = Sheet(name, (), (), (), self.options, label if is_text else None, strays=strays)
                rest = islice(self._sources()[label] if is_text else chain(top, sources[label]), taken.stop, None)
                found[label] = _Table.of(blank, header, top[taken.start : taken.stop], titles, rest)
        if not found:
            raise self._no_header([row for label in tops for _, row in tops[label] if label != " "])
        if is_text:  # without a header, a comma is the likeliest to stand inside cells
            widths = {label: len(each.top.columns) - (label == ",") / 2 for label, each in found.items()}
            return found[max(found, key=lambda label: max(map(len, found[label].heading), default=widths[label]))]
        tab, table = next(iter(found.items()))
        if len(found) > 1:
            fix = f'Keep only one sheet, or choose one in the dataset\'s settings: sheet = "{tab}".'
            if hasattr(self.options, "sheets"):
                fix += f" To read them all, add sheets = [{', '.join(map(quoted, found))}]."
            raise InputError(f"{name} has a matching table on each of the sheets {', '.join(found)}.", fix)
        others = [each for each in tops if each != tab and any(any(map(is_number, row)) for _, row in tops[each])]
        note = f'read only the sheet "{tab}", but there are also numbers on {quoted_list(others)}'
        return table._replace(top=replace(table.top, tab=tab, notes=[note] if others else []))

    def _headings(self, top: list[Line]) -> list[str]:
        """The cells of the first row that has several, no figures, and the most known headings among them."""
        if self.expect or not self.is_heading:
            return []
        rows = [own_cells(row) for _, row in top[:_HEADER_WITHIN_ROWS] if own_cells(row)[1:] and may_be_labels(row)]
        known = [sum(self.is_heading(self.aliases.get(fold(cell), cell)) for cell in row) for row in rows]
        return rows[known.index(max(known))] if any(known) else []

    def _locate(self, top: list[Line], expect: Sequence[str]) -> tuple[Header, range] | None:
        """The header on the stated lines, or around the first row that has all the columns, or else the first that has
        them in several rows and is at least half as wide as the table."""
        rows, wanted, aliases = [row for _, row in top], set(map(fold, expect)), self.aliases
        if (stated := self.options.header_lines) is not None:
            taken = [at for at, (line, _) in enumerate(top) if line in stated]
            unnamed = Header([()] * max(map(len, rows), default=0))
            header = header_of([rows[at] for at in taken], aliases) if taken else unnamed
            fits = len(header.labels) > 1 and bool(taken) == bool(stated) and header.fits(expect)
            return (header, range(taken[0], taken[-1] + 1) if taken else range(0)) if fits else None
        anchors = [index for index, row in enumerate(rows[:_HEADER_WITHIN_ROWS]) if any(row)]
        for at in anchors if wanted else ():
            if wanted <= {fold(name) for cell in rows[at] for name in (cell, aliases.get(fold(cell), cell))}:
                return header_at(rows, at, aliases)
        widths = sorted(len(own_cells(rows[at])) for at in anchors)
        headers = (header_at(rows, at, aliases) for at in anchors if len(own_cells(rows[at])) > 1)
        wide = (each for each in headers if 2 * len(each[0].labels) >= widths[len(widths) // 2])
        return next((each for each in wide if each[0].fits(expect)), None)

    def _no_header(self, rows: list[list[str]]) -> InputError:
        def lacking(row: list[str]) -> list[str]:
            header = Header([(cell,) for cell in row], self.aliases)
            return [column for column in self.expect if not header.places(column)]

        nearest = min(rows, key=lambda row: (len(lacking(row)), -len(own_cells(row))), default=[])
        if not any(nearest):
            return InputError(f"{self.path.name} is empty.", "Download or export it again.")
        if not (missing := lacking(nearest)):
            fix = "Put the column names in the first row, or check the dataset's settings header_lines and separator."
            return InputError(f"{self.path.name} has no header row with two or more columns.", fix)
        return InputError(f'{self.path.name} has no column "{missing[0]}".', suggest(missing[0], filter(None, nearest)))


def _text_lines(path: Path, encoding: str) -> Iterator[str]:
    with path.open(encoding=encoding, newline=None) as file:
        while line := file.readline(limits.LINE_CHARACTERS + 1):
            if len(line) > limits.LINE_CHARACTERS:
                limits.check(path.name, len(line), limits.LINE_CHARACTERS, "characters or more in one line")
            yield line.rstrip("\x1a").lstrip("\N{ZERO WIDTH NO-BREAK SPACE}")


def _csv_rows(path: Path, encoding: str, separator: str) -> Lines:
    """An empty row has no cells, and several in a row are one."""
    reader = csv.reader(_text_lines(path, encoding), delimiter=separator, skipinitialspace=True)
    in_gap = False
    for row in reader:
        if any(row):
            yield reader.line_num, [tidy(cell) for cell in row]
        elif not in_gap:
            yield reader.line_num, []
        in_gap = not any(row)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.", "Check its path and permissions.") from error
    except (UnicodeError, LookupError) as error:
        fix = (
            'Save it again as UTF-8, or give its encoding in the dataset\'s settings, such as text_encoding = "cp1252".'
        )
        raise InputError(f"{path.name} cannot be decoded: {error}.", fix) from error
    except csv.Error as error:
        raise InputError(
            f"{path.name} is not a table: {error}.", "Look for a quotation mark that is not closed."
        ) from error
