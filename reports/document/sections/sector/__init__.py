"""A chapter of the national inventory document, under that document's headings."""

from collections.abc import Mapping
from dataclasses import replace

from fireledger.reports.document.blocks import Block, Heading, Section
from fireledger.reports.document.inventory import Inventory
from fireledger.reports.document.own_text import HEADINGS
from fireledger.reports.document.sections.sector.accuracy import accuracy
from fireledger.reports.document.sections.sector.changes import changes
from fireledger.reports.document.sections.sector.description import description
from fireledger.reports.document.sections.sector.methodology import methodology
from fireledger.reports.document.sections.sector.verification import open_points, verification
from fireledger.reports.figures.cells import SECTORS

_WRITERS = dict(zip(HEADINGS, (description, methodology, accuracy, verification, changes, open_points), strict=True))


def outline(inventory: Inventory, own_text: Mapping[str, list[Block]]) -> list[Section]:
    """Under each heading the compiler's text comes first. What follows has subheadings, which set it apart."""
    sectors = [Inventory(inventory.scope, code) for code in SECTORS] if len(inventory.sectors) > 1 else [inventory]
    sections = []
    for heading, write in _WRITERS.items():
        blocks = list(own_text.get(heading, []))
        if not blocks and write is open_points:
            blocks.append("No planned improvements are reported.")
        for each in sectors:
            written = list(write(each))
            if written and len(sectors) > 1:
                lowered = (replace(one, depth=one.depth + 1) if isinstance(one, Heading) else one for one in written)
                written = [Heading(SECTORS[each.sector]), *lowered]
            blocks += written
        sections.append(Section(heading, blocks))
    return sections
