"""The country's own classes that burned, with their values and sources."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from fireledger.core.classes import FIRE_TYPES
from fireledger.reports.document.blocks import Column, TableBlock, joined
from fireledger.reports.document.inventory import Inventory
from fireledger.reports.document.sections.tiers import tiers_of
from fireledger.reports.numbers import Amount, formula, ratio, words
from fireledger.reports.scope import HERE

TABLES = ("strata", "stratum_factors", "stratum_errors")
_WITH_AREA = f"""
    SELECT method_class, fire_type, sum(dry_matter_t) AS dry_matter_t, sum(burned_ha) AS burned_ha FROM activity_detail
    WHERE {HERE} AND managed AND burned_ha > 0 AND dry_matter_t IS NOT NULL AND not_estimated IS NULL GROUP BY 1, 2"""


def strata_in_use(inventory: Inventory) -> Iterator[tuple[str, str, Any, list[Any]]]:
    """Each stratum and type of fire that burned, with its row of the parameters and its fires."""
    fires = defaultdict(list)
    parts = "|".join(map(re.escape, inventory.parameters))  # a series renames a class that differs between its parts
    for row in inventory.activity:
        fires[re.sub(rf" \(({parts})\)$", "", row.method_class), row.fire_type].append(row)
    stated = {row.key: row for tables in inventory.parameters.values() for row in tables.get("strata", [])}
    for key, row in sorted(stated.items()):
        name, _, fire_type = key.rpartition(", ")
        if burned := fires.get((name, fire_type)):
            yield name, fire_type, row, burned


def strata(inventory: Inventory) -> Iterator[TableBlock]:
    """Types of fire that have the same values share a row."""
    own_factors: dict[str, dict[str, float]] = defaultdict(dict)
    for tables in inventory.parameters.values():
        for row in tables.get("stratum_factors", []):
            key, _, species = row.key.rpartition(", ")
            own_factors[key][species] = row.value["factor_g_kg"]
    groups: dict[tuple[str, ...], list[Any]] = defaultdict(list)
    for name, _, row, fires in strata_in_use(inventory):
        factors = _factors(row.value, own_factors[row.key])
        source = "The IPCC's defaults" if row.source.endswith("] of the project file") else row.source
        groups[name, row.value["category"], _fuel(row.value), factors, source] += fires
    names = [name for name, *_ in groups]
    rows: list[list[Amount]] = []
    measured = inventory.scope.rows(_WITH_AREA) if groups else []
    for (name, category, fuel, factors, source), fires in groups.items():
        types = ", ".join(each for each in FIRE_TYPES if any(row.fire_type == each for row in fires))
        kinds = {(row.method_class, row.fire_type) for row in fires}
        with_area = [row for row in measured if (row.method_class, row.fire_type) in kinds]
        consumed = ratio(sum(row.dry_matter_t for row in with_area), sum(row.burned_ha for row in with_area))
        label = f"{name} ({types})" if names.count(name) > 1 else name
        tier = tiers_of(inventory, fires).replace("Tier ", "")
        rows.append([label, words(category), fuel, consumed, factors, tier, source])
    columns = [*map(Column, ("Stratum", "Category", "Fuel")), Column("Burned", "t/ha", "mixed")]
    columns += [Column("Emission factors"), Column("Tier"), Column("Source", "", "source")]
    note = "“Burned” is the mean dry matter burned per hectare. It excludes dry matter that was given without an area."
    note += " The emission factors of each row of Table 2.5 are listed below."
    if rows:
        yield TableBlock("The strata that burned", columns, rows, "parameters, crt_activity, tiers", [note])


def _fuel(stated: dict[str, Any]) -> str:
    wordings = {
        "fuel": "Table 2.4, {}",
        "consumed_t_ha": "{:g} t/ha consumed",
        "load_t_ha": "a load of {:g} t/ha",
        "residue_ratio": "{:g} t of residue per tonne of crop",
        "dry_matter_fraction": "dry matter {:g}",
        "fraction_burned": "fraction burned {:g}",
        "completeness": "completeness {:g}",
        "completeness_row": "completeness of Table 2.6, {}",
    }
    given = [wording.format(stated[key]) for key, wording in wordings.items() if key in stated]
    text = "; ".join(given) or f"the default for {stated.get('crop') or stated['category']}"
    soil = {"alone": "all of it organic soil", None: None}.get(
        kind := stated.get("organic_soil"), f"on {kind} organic soil"
    )
    return joined([text[0].upper() + text[1:], soil])


def _factors(stated: dict[str, Any], own: dict[str, float]) -> str:
    given = ", ".join(f"{formula(species)} {factor:g}" for species, factor in sorted(own.items()))
    default = f"Table 2.5, {stated['factors']}" if "factors" in stated else None
    return joined([given and f"{given} g/kg", default], "; the rest from ") or "The default"
