"""Where agreement with a published source proves nothing, because both sides rest on the same numbers."""

import math
import re
from collections.abc import Iterable
from typing import Any

from fireledger.core.reporting import IPCC_FUEL
from fireledger.reports.document.blocks import said
from fireledger.reports.document.inventory import AREA, Inventory
from fireledger.reports.document.sections.strata import strata_in_use

_FAOSTAT = re.compile(r"faostat|emissions_land_use_fires", re.I)
_FROM_MODIS = re.compile(rf"{_FAOSTAT.pattern}|gwis|global wildfire information|gfed", re.I)


def circular(inventory: Inventory, names: str, figures: Iterable[Any]) -> str | None:
    """`names` is all that a source goes by: its own, its citation and its files."""
    areas = [row for row in figures if row.quantity == AREA and row.ours and row.theirs]
    same_area = areas and all(math.isclose(row.ours, row.theirs, rel_tol=0.001) for row in areas)
    findings = said(
        "the default fuel values used here are the ones that FAOSTAT's own numbers imply, so the dry matter must agree"
        " wherever the area agrees"
        if _FAOSTAT.search(names) and _takes_default_fuel(inventory)
        else None,
        "the source's area is within 0.1 % of this inventory's, so both probably come from the same records"
        if same_area
        else None,
        "the source's area comes from MODIS, so it has the same errors as any other map from that sensor"
        if _FROM_MODIS.search(names) and "map" in inventory.area_sources and not same_area
        else None,
    )
    return (
        f"This comparison is circular, so it is not an independent check: {'; '.join(findings)}." if findings else None
    )


def _takes_default_fuel(inventory: Inventory) -> bool:
    if not any("fuel_consumption" in tables and "classes" in tables for tables in inventory.parameters.values()):
        return False
    chosen = {
        row.method_class for *_, stated, fires in strata_in_use(inventory) if "fuel" in stated.value for row in fires
    }
    return any(
        (grounds or IPCC_FUEL).startswith(IPCC_FUEL) and method_class not in chosen
        for (method_class, _), (_, grounds) in inventory.tiers.items()
    )
