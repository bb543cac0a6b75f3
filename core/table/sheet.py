"""A table that has been read, and its columns as texts, numbers or dates."""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, partial
from typing import Annotated, Self, TypeVar

from pydantic import Field

from fireledger.core.errors import InputError, suggest
from fireledger.core.settings import OneOrMore, Settings
from fireledger.core.table import values
from fireledger.core.table.cells import Merged, Typed, is_blank, is_percentage, notation_key, own_cells
from fireledger.core.table.headers import Header
from fireledger.core.text import quoted, quoted_list

T = TypeVar("T")


class TableOptions(Settings):
    """What a table may leave open. The reader asks for one of these only when it has to."""

    sheet: str | None = None
    decimal: values.DecimalMark | None = None
    date_order: values.DateOrder | None = None
    text_encoding: str | None = None
    separator: Annotated[str, Field(min_length=1, max_length=1)] | None = None
    header_lines: OneOrMore[Annotated[int, Field(ge=1)]] | None = None


@dataclass(frozen=True)
class Sheet:
    """The rows under a table's header. Columns are found by name, in any case and spacing."""

    name: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    lines: Sequence[int]
    options: TableOptions
    separator: str | None = ","
    """None in a workbook."""
    row_noun: str = "line"
    full_header: Header | None = None
    """If there is more to it than `columns`."""
    header_lines: Sequence[int] = ()
    all_rows: Sequence[Sequence[str]] = ()
    """Those of the whole table, if `rows` are only some."""
    marks: Mapping[int, str | None] = field(default_factory=dict)
    """The decimal marks that have been decided, by the place of their column."""
    titles: Sequence[str] = ()
    """The texts above the table."""
    footnotes: Sequence[str] = ()
    """The texts beside and below it."""
    strays: Sequence[tuple[int, str]] = ()
    """The numbers above, beside and below it, each with its line."""
    tab: str = ""
    """The name of its sheet in a workbook."""
    notes: Sequence[str] = ()
    """What the user should be told of its file."""
    lenient: bool = False
    """Whether a cell that cannot be read counts as empty, as in rows that are only shown."""

    @cached_property
    def header(self) -> Header:
        return self.full_header or Header([(name,) for name in self.columns])

    def has(self, column: str) -> bool:
        return bool(self.header.places(column))

    def where(self, index: int) -> str:
        """The file and line of a row, for messages."""
        return f"{self.name}, {self.row_noun} {self.lines[index]}"

    def only(self, indices: Sequence[int]) -> Self:
        rows, lines = [self.rows[i] for i in indices], [self.lines[i] for i in indices]
        return replace(self, rows=rows, lines=lines, all_rows=self.all_rows or self.rows)

    def without(self, lines: Container[int]) -> Self:
        return self.only([index for index, line in enumerate(self.lines) if line not in lines])

    def with_marks(self, marks: Mapping[str, str | None]) -> Self:
        return replace(self, marks={self.place(column): mark for column, mark in marks.items() if mark})

    def places(self, names: Iterable[str]) -> set[int]:
        return {place for name in names for place in self.header.places(name)}

    def labels(self, column: str) -> tuple[str, ...]:
        return self.header.labels[self.place(column)]

    def place(self, column: str) -> int:
        if not (places := self.header.places(column)):
            fix = suggest(
                column, self.columns, "Add that column, or give its name in the project file. The columns are"
            )
            raise InputError(f'{self.name} has no column "{column}".', fix)
        if len(places) > 1:
            names = {self.columns[place] for place in places}
            differ = len(names) == len(places) and all(len(self.header.labels[place]) > 1 for place in places)
            fix = (
                f"Use the full name of one of them: {quoted_list(sorted(names))}."
                if differ
                else "Give each of these columns a different name."
            )
            raise InputError(f'{self.name} has {len(places)} columns called "{column}".', fix)
        return places[0]

    def unit(self, column: str) -> str | None:
        return self.header.unit(self.place(column))

    def texts(self, column: str) -> list[str]:
        return self.cells(self.place(column))

    def cells(self, place: int) -> list[str]:
        return [row[place] for row in self.rows]

    def numbers(self, column: str, *, notation_keys: bool = False) -> list[float | None]:
        """A column of numbers, with None for an empty cell, a dash or "n/a", and if asked for, a notation key.

        A percentage, such as 25%, is 25 where its column or its row has the unit "%", and otherwise 0.25.
        """
        mark = self.decimal_mark(column)

        def number(cell: str) -> float | None:
            return None if notation_keys and notation_key(cell) else values.read_number(cell, mark)

        fix = 'If it means that the value is missing, add aliases = { "TEXT" = "NE" } to the dataset.'
        numbers = self.parsed(column, number, "a number", fix * hasattr(self.options, "aliases"))
        in_percent = self.unit(column) in ("%", "percent")
        for index, cell in enumerate(self.texts(column)):
            if (in_percent or "%" in self.rows[index]) and is_percentage(cell):
                numbers[index] = 100 * (numbers[index] or 0)
        return numbers

    def amounts(self, column: str) -> list[float | None]:
        """Numbers that may be added up, so that one which is merged over several cells is in the first alone."""
        own = [index for index, cell in enumerate(self.texts(column)) if not isinstance(cell, Merged)]
        sheet = self if len(own) == len(self.rows) else self.only(own)
        numbers = dict(zip(own, sheet.numbers(column, notation_keys=True), strict=True))
        return [numbers.get(index) for index in range(len(self.rows))]

    def loose_numbers(self, place: int) -> list[float | None]:
        """A column that is only shown, as far as it can be read. Empty unless it is mostly of numbers."""
        cells = [cell for cell in own_cells(self.cells(place)) if not (is_blank(cell) or notation_key(cell))]
        numbers = {cell for cell in set(cells) if values.is_number(cell.removesuffix("%").rstrip())}
        if 2 * sum(cell in numbers for cell in cells) <= len(cells):
            return []
        mark = self.options.decimal or min(self.proofs([place]) or self.proofs(), default=".")
        known = {cell: values.attempt(partial(values.read_number, mark=mark), cell) or 0.0 for cell in numbers}
        return [None if isinstance(cell, Merged) else known.get(cell) for cell in self.cells(place)]

    def dates(self, column: str) -> list[date | None]:
        restored = self.restored_dates(column)
        order = self.options.date_order or values.date_order(restored.values())
        return self.parsed(column, lambda text: values.parse_date(restored[text], order), "a date")

    def restored_dates(self, column: str) -> dict[str, str]:
        """Each text of a column of dates, with any zero that it lost as a number."""
        texts = self.texts(column)
        lost = values.lost_zeros(set(texts), self.options.date_order)
        if text := next((text for text in lost if lost[text] == text and not self.lenient), None):
            cause = (
                f"{self.where(texts.index(text))}: {column} {text} may have lost a zero when it was saved as a number,"
                " so it can be read as different dates."
            )
            fix = 'Write its dates as text, such as "2020-10-01".'
            fix += (
                values.ASK_DATE_ORDER.replace("Add", f" If it means 0{text}, with the year last, add")
                * text.isdecimal()
            )
            raise InputError(cause, fix)
        return {text: lost.get(text, text) for text in texts}

    def decimal_mark(self, column: str, unsure: str = "") -> str | None:
        """The one that is decided or stated, or that the column proves, or else the table, or else its separator."""
        if (place := self.place(column)) in self.marks or self.options.decimal:
            return self.marks.get(place, self.options.decimal)
        cells = self.texts(column)
        unsure = unsure or "".join(written_numbers(cells))
        if unsure and (marks := self.proofs([place]) or self.proofs()):
            return min(marks) if len(marks) == 1 else None
        # Whole numbers that reach into the hundreds and no further show that "1,200" is 1200.
        is_grouped = max((len(cell) for cell in cells if cell.isdecimal()), default=0) == 3 and "." not in unsure
        return "." if self.separator == "," and (is_grouped or "," not in unsure) else None

    def proofs(self, places: Iterable[int] | None = None) -> dict[str, str]:
        """The decimal marks that some columns or all prove, in the whole table, each with a cell that does."""
        rows, places = self.all_rows or self.rows, list(range(len(self.columns)) if places is None else places)
        return values.decimal_marks(written_numbers(row[at] for row in rows for at in places if at < len(row)))

    def parsed(self, column: str | None, parse: Callable[[str], T | None], noun: str, fix: str = "") -> list[T | None]:
        """A column's cells as `parse` reads them, which raises a ValueError for one that is not `noun`.

        In `fix`, "TEXT" stands for that cell.
        """
        keys = [(type(cell), cell) for cell in (self.texts(column) if column else [""] * len(self.rows))]
        known: dict[tuple[type[str], str], T | None] = dict.fromkeys(keys)
        for kind, cell in known:
            try:
                known[kind, cell] = None if is_blank(cell) else parse(cell)
            except (ValueError, OverflowError) as error:
                if not self.lenient:
                    subject = f'{self.where(keys.index((kind, cell)))}: {column} "{cell}"'
                    if isinstance(error, values.Ambiguous):
                        raise InputError(f"{subject} can be read in two ways.", str(error)) from None
                    advice = fix.replace('"TEXT"', quoted(cell))
                    raise InputError(f"{subject} is not {noun}.", f"Correct that cell. {advice}") from None
        return [known[key] for key in keys]


def written_numbers(cells: Iterable[str]) -> list[str]:
    """The distinct cells whose points and commas may be decimal marks or thousands separators."""
    return [*{cell: 0 for cell in cells if ("," in cell or "." in cell) and not isinstance(cell, Typed | Merged)}]
