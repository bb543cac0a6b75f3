"""The report as a Word file, to be edited into a national inventory document.

All formatting is by named styles, and captions number themselves, so the chapter can take on another document's look.
"""

import io
from collections import Counter
from datetime import UTC, datetime
from pathlib import Path

import docx
import numpy as np
from docx.oxml import parse_xml
from docx.shared import Mm
from docx.text.paragraph import Paragraph

from fireledger.reports.document.blocks import SYNTHETIC, Block, Column, Document, Figure, TableBlock, headed, said
from fireledger.reports.document.writers.chapter_text import add_spans, add_text
from fireledger.reports.document.writers.markup import template, typeset
from fireledger.reports.numbers import legible

_A4_MM, _MARGIN_MM = (210, 297), 20
_TEXT_WIDTH = Mm(_A4_MM[0] - 2 * _MARGIN_MM)
_CHARACTER_TWIPS, _PADDING_TWIPS = 86, 180
_MOST_UNBROKEN = 20
"""The characters of a text that are kept on one line."""
_MOST_PROPERTY = 255


def write_chapter(document: Document, path: Path) -> None:
    document = document.for_filing()
    chapter = _Chapter(document)
    chapter.add_front()
    for section in document.sections:
        chapter.add_paragraph(section.title, "Heading 1")
        for block in section.blocks:
            chapter.add(block)
    chapter.file.save(str(path))


class _Chapter:
    def __init__(self, document: Document) -> None:
        self.file, self._document = docx.Document(), document
        self._numbers: Counter[str] = Counter()
        self._xml = template("chapter.xml").module
        styles = self.file.styles.element
        styles[:] = parse_xml(template("styles.xml").render())[:]
        self._set_page()
        about = self.file.core_properties
        about.title, about.subject = (legible(each)[:_MOST_PROPERTY] for each in (document.title, document.subtitle))
        about.author = about.last_modified_by = about.comments = ""
        about.created = about.modified = datetime.now(UTC)

    def _set_page(self) -> None:
        (page,) = self.file.sections
        page.page_width, page.page_height = map(Mm, _A4_MM)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(_MARGIN_MM)
        page.footer_distance = Mm(_MARGIN_MM / 2)
        (footer,) = page.footer.paragraphs
        footer.text = f"{SYNTHETIC * self._document.synthetic}\t"
        self._add_field(footer, "PAGE", 1)

    def add_front(self) -> None:
        document = self._document
        self.add_paragraph(document.title, "Title")
        self.add_paragraph(document.subtitle, "Subtitle")
        for term, text in document.about.items():
            self._add_headed(f"{term}:", text, "Table Note")
        for key in document.key_figures:
            head = f"{key.title}: {key.value} {key.unit}".strip() + "."
            self._add_headed(head, ". ".join(filter(None, [key.remark, key.trend])), "Key Figure")
        if document.cautions:
            self.add_paragraph("Read this before quoting a number", "Heading 1")
        for caution in document.cautions:
            self._add_headed(
                f"{caution.title}.", " ".join(said(caution.detail, caution.see and f"See “{caution.see}”.")), "Caution"
            )

    def add(self, block: Block) -> None:
        if not isinstance(block, Figure | TableBlock):
            add_text(self.file, block)
            return
        if isinstance(block, Figure):
            self._add_figure(block)
        else:
            self._add_table(block)
        for note in block.footnotes:
            self.add_paragraph(note, "Table Note")

    def add_paragraph(self, text: str, style: str) -> Paragraph:
        return self.file.add_paragraph(typeset(text), style)

    def _add_headed(self, head: str, text: str, style: str) -> None:
        add_spans(self.add_paragraph("", style), headed(head, text).spans)

    def _add_caption(self, kind: str, text: str) -> Paragraph:
        self._numbers[kind] += 1
        caption = self.add_paragraph(f"{kind} ", "Caption")
        self._add_field(caption, f"SEQ {kind} \\* ARABIC", self._numbers[kind])
        caption.add_run(f". {typeset(text)}")
        return caption

    def _add_field(self, paragraph: Paragraph, instruction: str, shown: int) -> None:
        paragraph._p.append(parse_xml(self._xml.field(instruction, shown)))  # type: ignore[attr-defined]

    def _add_figure(self, figure: Figure) -> None:
        self._add_caption("Figure", figure.caption)
        paragraph = self.add_paragraph("", "Figure")
        paragraph.paragraph_format.keep_with_next = bool(figure.footnotes)
        picture = paragraph.add_run().add_picture(io.BytesIO(figure.drawing.png), _TEXT_WIDTH)
        picture._inline.attrib.update({"distL": "0", "distR": "0"})
        picture._inline.docPr.set("descr", legible(figure.caption))

    def _add_table(self, table: TableBlock) -> None:
        """From a template: cell by cell, python-docx would take seconds."""
        xml = self._xml.table(table, _widths(table))  # type: ignore[attr-defined]
        self._add_caption("Table", table.caption)._p.addnext(parse_xml(xml))


def _widths(table: TableBlock) -> list[int]:
    """In twips. Each column gets what cannot be broken, and the rest goes to those that would have to wrap."""
    body = [row for row in table.cells if len(row) > 1]
    needs = [_characters(column, [row[place] for row in body]) for place, column in enumerate(table.columns)]
    least, most = np.array(needs).T * _CHARACTER_TWIPS + _PADDING_TWIPS
    spare, wanted = _TEXT_WIDTH.twips - least.sum(), most - least
    widths = least + wanted * np.clip(spare / max(1, wanted.sum()), 0, 1)
    return [round(width) for width in widths * _TEXT_WIDTH.twips / widths.sum()]


def _characters(column: Column, cells: list[str]) -> tuple[int, int]:
    """The fewest characters that a line of a column must hold, and the most that it can use."""
    longest = max((len(cell) + sum(map(str.isupper, cell)) // 2 for cell in cells), default=0)  # capitals are wider
    head = max(max(map(len, column.title.split())) * 5 // 4 + 1, min(len(column.unit or ""), _MOST_UNBROKEN // 2) - 1)
    unbroken = longest if column.unit is not None else min(longest, _MOST_UNBROKEN)
    return max(head, unbroken), max(head, min(longest, 80), len(column.title) // 2)
