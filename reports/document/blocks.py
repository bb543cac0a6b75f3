"""What a report is made of. All text here is plain: the page and the chapter escape it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

from fireledger.reports.document.graphics.canvas import text_width
from fireledger.reports.document.graphics.drawing import Drawing
from fireledger.reports.numbers import Amount, figure, shared_places

SYNTHETIC = "Synthetic data: these numbers describe no real place"
_MOST_ROWS_UNBROKEN = 14
_PHONE_LETTERS = 56
_WRAPPED_LETTERS = 16


@dataclass(frozen=True)
class Column:
    """A column of numbers if it has a unit ("" for a ratio), and otherwise of text."""

    title: str
    unit: str | None = None
    style: Literal["aligned", "mixed", "source", "code", "checksum", "status"] = "aligned"
    """Aligned numbers share their decimal places; mixed ones are of unlike things, and do not."""
    signed: bool = False


@dataclass(frozen=True)
class TableBlock:
    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Amount]]
    """A row of one cell is a heading."""
    views: str
    notes: Sequence[str] = ()
    total_row: int | tuple[int, ...] | None = None
    page_only: bool = False
    """For what only a user of Fireledger can read, such as checksums and settings."""

    def is_total(self, row: int) -> bool:
        return row in self.total_row if isinstance(self.total_row, tuple) else row == self.total_row

    @property
    def is_short(self) -> bool:
        """Whether it is kept on one page."""
        return len(self.rows) <= _MOST_ROWS_UNBROKEN

    @cached_property
    def letters(self) -> list[int]:
        """The length of the longest cell of each column."""
        body = [row for row in self.cells if len(row) > 1]
        return [max((len(row[place]) for row in body), default=0) for place in range(len(self.columns))]

    @property
    def fits_a_phone(self) -> bool:
        """An estimate. Long text and headings can wrap, and each column has a margin."""
        if any(column.style == "checksum" for column in self.columns):
            return False
        words = (f"{each.title} {each.unit or ''}".split() for each in self.columns)
        heads = (max(map(text_width, each), default=0) / text_width("0") for each in words)
        widths = (max(head, min(cell, _WRAPPED_LETTERS)) + 1.5 for head, cell in zip(heads, self.letters, strict=True))
        has_room_for_prose = len(self.columns) < 3 or max(self.letters) <= 4 * _WRAPPED_LETTERS
        return has_room_for_prose and sum(widths) <= _PHONE_LETTERS

    @property
    def footnotes(self) -> list[str]:
        sources = (f"[{number}] {source}" for source, number in self.sources.items())
        return said(" ".join(self.notes), *sources, _read_from(self.views))

    @property
    def sources(self) -> dict[str, int]:
        """The citations in its rows, each with the number that stands for it."""
        places = [place for place, column in enumerate(self.columns) if column.style == "source"]
        cited = dict.fromkeys(str(row[place]) for row in self.rows if len(row) > 1 for place in places if row[place])
        return {source: number for number, source in enumerate(cited, 1)}

    @cached_property
    def cells(self) -> list[list[str]]:
        """The rows as they are printed."""
        body, sources = [row for row in self.rows if len(row) > 1], self.sources
        places = [shared_places(row[index] for row in body) for index in range(len(self.columns))]

        def printed(value: Amount, column: Column, shared: int) -> str:
            if column.style == "source":
                return f"[{sources[str(value)]}]" if value else ""
            return figure(value, None if column.style == "mixed" else shared, signed=column.signed)

        return [[printed(*cell) for cell in zip(row, self.columns, places, strict=len(row) > 1)] for row in self.rows]


@dataclass(frozen=True)
class Figure:
    caption: str
    drawing: Drawing
    views: str
    notes: Sequence[str] = ()

    @property
    def footnotes(self) -> list[str]:
        return said(" ".join(self.notes), _read_from(self.views))


@dataclass(frozen=True)
class Heading:
    text: str
    depth: int = 1
    """How far it lies below the title of its section."""


@dataclass(frozen=True)
class Span:
    """Text in one style. It may hold line breaks."""

    text: str
    bold: bool = False
    italic: bool = False
    code: bool = False
    link: str | None = None


@dataclass(frozen=True)
class Prose:
    spans: Sequence[Span]
    style: Literal["plain", "quote", "equation"] = "plain"


@dataclass(frozen=True)
class Items:
    """A list, which is numbered if it has a start."""

    items: Sequence[Sequence["Block"]]
    start: int | None = None


@dataclass(frozen=True)
class OwnTable:
    """A table that the compiler wrote. Its first row is the header."""

    rows: Sequence[Sequence[Sequence[Span]]]
    right_aligned: Sequence[bool]


Block = TableBlock | Figure | Heading | Prose | Items | OwnTable | str
"""A string is a paragraph."""


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list[Block] = field(default_factory=list)
    page_only: bool = False


class Bar(NamedTuple):
    """A year in the small chart of a key figure."""

    year: int
    height: float | None
    """As a share of the highest. None if the year's figure is not known."""
    is_pale: bool


class KeyFigure(NamedTuple):
    title: str
    value: str
    unit: str
    remark: str
    trend: str = ""
    bars: Sequence[Bar] = ()

    @property
    def legend(self) -> str:
        pale = "pale: scaled, filled or incomplete" if any(bar.is_pale for bar in self.bars) else None
        return joined([pale, "hatched: no value" if any(bar.height is None for bar in self.bars) else None])


class Caution(NamedTuple):
    title: str
    detail: str
    page_only: bool = False
    see: str = ""
    """The title of the section that has the rest."""


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    about: dict[str, str]
    key_figures: list[KeyFigure]
    cautions: list[Caution]
    sections: list[Section]
    colophon: str
    synthetic: bool

    def for_filing(self) -> "Document":
        """Without the names of views, and without all else that is only for the page."""

        def kept(blocks: list[Block]) -> list[Block]:
            shown = (each for each in blocks if not (isinstance(each, TableBlock) and each.page_only))
            return [replace(each, views="") if isinstance(each, TableBlock | Figure) else each for each in shown]

        sections = (Section(each.title, kept(each.blocks)) for each in self.sections if not each.page_only)
        cautions = [each for each in self.cautions if not each.page_only]
        return replace(self, cautions=cautions, sections=[each for each in sections if each.blocks], colophon="")


def _read_from(views: str) -> str:
    return views and f"{'Views' if ',' in views else 'View'}: {views}"


def bullets(texts: Iterable[Block]) -> Items:
    return Items([[text] for text in texts])


def headed(head: str, text: str) -> Prose:
    return Prose([Span(head, bold=True), Span(f" {text}")])


def said(*notes: str | None) -> list[str]:
    """The notes that apply."""
    return [note for note in notes if note]


def joined(texts: Iterable[str | None], separator: str = "; ") -> str:
    """The texts that there are, each once."""
    return separator.join(dict.fromkeys(filter(None, texts)))
