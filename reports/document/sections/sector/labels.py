"""How a chapter names its sector, its rows and its years."""

import re

from fireledger.reports.document.blocks import joined
from fireledger.reports.document.inventory import GREENHOUSE_GASES, Inventory
from fireledger.reports.figures.cells import BOTH_SECTORS
from fireledger.reports.scope import HERE

PRECURSORS = ("NOx", "CO", "NMVOC")
TITLES = {
    "3": "Agriculture: burning of savannahs and crop residues (CRT 3.E and 3.F)",
    "4(IV)": "Land use, land-use change and forestry: biomass burning (CRT 4(IV))",
    BOTH_SECTORS: "Biomass burning (CRT 3.E, 3.F and 4(IV))",
}


def row_title(inventory: Inventory, code: str) -> str:
    """A title that can stand alone: "Wildfires" gets its land."""
    titles = inventory.cells.titles
    if re.fullmatch(r"4\(IV\)\..\.\d\.[ab]", code):
        return f"{titles[code[:-2]]}: {titles[code].lower()}"
    return f"Savannahs: {titles[code].lower()}" if code.startswith("3.E.") else titles[code]


def rows_of(inventory: Inventory) -> list[str]:
    return [code for code in inventory.cells.finest if inventory.holds(code)]


def gases_of(inventory: Inventory) -> tuple[str, ...]:
    """Those that the sector's tables have a column for."""
    return GREENHOUSE_GASES[inventory.sector == "3" :]


def citations(inventory: Inventory, *inputs: str) -> str:
    """Those of some inputs. A joined series may have parts that give nothing to the sector."""
    named = [(*row.input.rpartition(": ")[::2], row.citation) for row in inventory.inputs]
    return joined(text for part, name, text in named if name in inputs and part in inventory.parts_used)


def years_with_data(inventory: Inventory) -> list[int]:
    """With figures, or with notation keys in the activity data."""
    query = f"SELECT DISTINCT year FROM run_declarations WHERE {HERE}"
    return sorted({*inventory.months, *(year for (year,) in inventory.scope.rows(query))})
