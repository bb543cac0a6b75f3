"""Running text in the Word file: headings, paragraphs, lists and the compiler's own tables."""

from collections.abc import Sequence

from docx.document import Document as WordFile
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import qn
from docx.shared import Twips
from docx.text.paragraph import Paragraph

from fireledger.reports.document.blocks import Block, Heading, Items, OwnTable, Prose, Span
from fireledger.reports.document.writers.markup import template, typeset

_STYLES = {"plain": "Normal", "quote": "Quote", "equation": "Equation"}
_INDENT_TWIPS = 400
_LOWEST_HEADING = 4


def add_text(file: WordFile, block: Block, depth: int = 0) -> None:
    """`depth` is the number of lists that the block is in."""
    if isinstance(block, str):
        block = Prose([Span(block)])
    if isinstance(block, Heading):
        file.add_paragraph(typeset(block.text), f"Heading {min(block.depth + 1, _LOWEST_HEADING)}")
    elif isinstance(block, Prose):
        paragraph = file.add_paragraph(style="List Paragraph" if depth else _STYLES[block.style])
        if depth:
            paragraph.paragraph_format.left_indent = Twips(depth * _INDENT_TWIPS)
        if block.spans and block.spans[-1].text.endswith(":"):
            paragraph.paragraph_format.keep_with_next = True
        add_spans(paragraph, block.spans)
    elif isinstance(block, Items):
        _add_list(file, block, depth + 1)
    elif isinstance(block, OwnTable):
        _add_table(file, block)


def add_spans(paragraph: Paragraph, spans: Sequence[Span]) -> None:
    for span in spans:
        style = "Hyperlink" if span.link else "Strong" if span.bold else "Emphasis" if span.italic else None
        run = paragraph.add_run("\n".join(map(typeset, span.text.split("\n"))), style)
        run.bold, run.italic = (span.bold and style != "Strong") or None, (span.italic and style != "Emphasis") or None
        if span.code:
            run.font.name = "Courier New"
        if span.link:
            target = paragraph.part.relate_to(span.link, RELATIONSHIP_TYPE.HYPERLINK, is_external=True)
            link = OxmlElement("w:hyperlink", {qn("r:id"): target})
            paragraph._p.append(link)
            link.append(run._r)


def _add_list(file: WordFile, block: Items, depth: int) -> None:
    """Each list has a numbering of its own, so that it starts anew."""
    numbering = file.part.numbering_part.element
    name = 1 + max(map(int, numbering.xpath("w:abstractNum/@w:abstractNumId")), default=0)
    xml = template("chapter.xml").module.numbering(name, block.start, depth * _INDENT_TWIPS)  # type: ignore[attr-defined]
    numbering.insert(0, parse_xml(xml))
    number = numbering.add_num(name).numId
    for item in block.items:
        blocks = [Prose([Span(each)]) if isinstance(each, str) else each for each in item]
        paragraph = file.add_paragraph(style="List Paragraph")
        mark = paragraph._p.get_or_add_pPr().get_or_add_numPr()
        mark.get_or_add_ilvl().val, mark.get_or_add_numId().val = 0, number
        if blocks and isinstance(first := blocks[0], Prose):
            add_spans(paragraph, first.spans)
            del blocks[0]
        for each in blocks:
            add_text(file, each, depth)


def _add_table(file: WordFile, block: OwnTable) -> None:
    table = file.add_table(len(block.rows), len(block.right_aligned), "Inventory Table")
    table.rows[0]._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))
    for place, (row, texts) in enumerate(zip(table.rows, block.rows, strict=True)):
        for cell, spans, is_right in zip(row.cells, texts, block.right_aligned, strict=True):
            (paragraph,) = cell.paragraphs
            paragraph.style = "Table Number" if is_right else "Table Text"
            add_spans(paragraph, spans)
            if not place:
                paragraph.paragraph_format.keep_with_next = True
                for run in paragraph.runs:
                    run.style = "Strong"
    file.add_paragraph(style="Table Note")  # or Word would join it to a table that follows
