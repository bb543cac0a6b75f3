"""The compiler's own text: a Markdown file under the headings of the national inventory document."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from fireledger.core.errors import InputError, suggest
from fireledger.core.progress import log
from fireledger.core.text import fold, read_text
from fireledger.reports.document.blocks import Block, Heading
from fireledger.reports.document.markdown import read_markdown
from fireledger.reports.settings import SECTOR_CODES

_HINTS = {
    "Category description": "{fires} Explain the trend and the unusual years. Say whether this is a key category.",
    "Methodological issues": "Say who collects the activity data, and how. {methods}",
    "Uncertainty and time-series consistency": "Say where your uncertainties come from. Explain any change of source"
    " or definition between years.",
    "QA/QC and verification": "Describe your own checks, any review, and any comparison with independent data.",
    "Recalculations": "Give the background of the changes, such as the recommendation of a review. The reason for each"
    " change goes in the project file, in recalculations under [reporting].",
    "Planned improvements": "Say what you plan to improve, and by when.",
}
HEADINGS = tuple(_HINTS)
_OF_SECTORS = {
    "agriculture": {
        "fires": "Say which crop residues and savannas are burned, where and why, and what the law allows.",
        "methods": "Explain how the share of the residues that is burned was found.",
    },
    "land use": {
        "fires": "Describe the wildfires and the controlled burning on each kind of land.",
        "methods": "Explain how fires are assigned to managed and converted land, and where their CO2 is reported.",
    },
}


def skeleton(sector: str) -> str:
    """The Markdown that a compiler starts from, for "agriculture" or "land use". It adds nothing to a chapter."""
    if sector not in SECTOR_CODES:
        raise InputError(f'"{sector}" is not a sector.', suggest(sector, SECTOR_CODES))
    start = (
        f"<!-- Your own text for the chapter on {sector}, in Markdown. Write under the headings below.\nFireledger adds"
        " the numbers, tables and methods after your text, and never changes this file.\nComments like this one are not"
        " printed. -->\n"
    )
    hints = {heading: hint.format(**_OF_SECTORS[sector]).replace(". ", ".\n") for heading, hint in _HINTS.items()}
    return start + "".join(f"\n# {heading}\n\n<!-- {hint} -->\n" for heading, hint in hints.items())


def read_own_text(path: Path) -> dict[str, list[Block]]:
    if not path.is_file():
        raise InputError(
            f"the file with your own text, {path}, was not found.",
            "Correct the path in the setting text. It is relative to the project folder. Or create the file, which may"
            " be empty.",
        )
    return under_headings(read_text(path), lambda warning: log.warning("%s: %s.", path.name, warning))


def under_headings(text: str, warn: Callable[[str], object]) -> dict[str, list[Block]]:
    """The blocks under each of `HEADINGS`. Text that belongs under none stays where it stands, with a warning."""
    found: dict[str, list[Block]] = {heading: [] for heading in HEADINGS}
    known = {_key(heading): heading for heading in HEADINGS}
    current, depth = HEADINGS[0], None
    for block in read_markdown(text, warn):
        if isinstance(block, Heading) and _key(block.text) in known:
            current, depth = known[_key(block.text)], block.depth
            continue
        if isinstance(block, Heading):
            if depth is None or block.depth <= depth:
                hint = suggest(block.text, HEADINGS).rstrip(".?")
                warn(f'"{block.text}" is not a heading of the chapter, so it is printed under "{current}". {hint}')
            block = replace(block, depth=max(1, block.depth - (depth or 1)))
        elif depth is None and not found[current]:
            warn(f'the text before the first heading is printed under "{current}"')
        found[current].append(block)
    return found


def _key(heading: str) -> str:
    """Inventory documents number their headings, and word them in slightly different ways."""
    folded = fold(heading).lstrip("0123456789").replace("uncertainties", "uncertainty")
    return re.sub(r"^(source|category)specific|(?<=^uncertainty)assessment|s$", "", folded)
