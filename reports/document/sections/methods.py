"""The method, its parameters and its tables, as the run recorded them."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from fireledger.core.classes import FIRE_TYPES
from fireledger.core.text import fold
from fireledger.reports.document.blocks import Column, Heading, Section, TableBlock, joined, said
from fireledger.reports.document.inventory import Inventory
from fireledger.reports.document.sections.factors import factors
from fireledger.reports.document.sections.implied import implied_values
from fireledger.reports.document.sections.strata import TABLES, strata, strata_in_use
from fireledger.reports.document.sections.tiers import method_title, tier_table
from fireledger.reports.numbers import DASH, Amount, words

_MOST_ROWS = 60
_SET = "the project file"
_UNITS = {"_t_ha": "t/ha", "_g_kg": "g/kg", "_g_m2": "g/m²", "_kg_m2": "kg/m²", "_percent": "%"}
_FACTOR_COLUMNS = {"factor_g_kg", "intercept_g_kg"}


def methods(inventory: Inventory) -> Section:
    run, sources = inventory.run, ", ".join(inventory.area_sources)
    introduction = said(
        f"{method_title(inventory)}: {run.citation}.",
        "Emissions are the area burned, multiplied by the dry matter burned per hectare and by an emission factor.",
        f"The burned area comes from “{run.burned_area}”{f' ({sources})' if sources else ''}.",
        "The series is joined from the runs "
        + ", ".join(f"“{part}” (method {_method(inventory, part)})" for part in inventory.parameters)
        + "."
        if inventory.is_joined
        else None,
        "The run also estimates biofuels, which are not included in this report."
        if run.settings.get("biofuels")
        else None,
    )
    parts_with = defaultdict(list)
    for part, tables in inventory.parameters.items():
        own = sorted((row.key, _text(row.value), row.source) for row in tables.get("parameters", []))
        parts_with[tuple(own)].append(part)
    settings: list[Sequence[Amount]] = []
    for stated, parts in parts_with.items():
        settings += [[f"Of {_quoted(parts)}"], *stated] if inventory.is_joined else stated
    columns = [Column("Parameter", style="code"), Column("Value", style="code"), Column("Source")]
    return Section(
        "Methods",
        [
            " ".join(introduction),
            *tier_table(inventory),
            *implied_values(inventory),
            *strata(inventory),
            Heading("Emission factors"),
            *factors(inventory),
            Heading("Parameters and tables of the method"),
            TableBlock("Parameters", columns, settings, "parameters", page_only=True),
            *_in_words(parts_with, inventory.is_joined),
            *_tables_once(inventory),
        ],
    )


def _in_words(parts_with: dict[Any, list[str]], is_joined: bool) -> Iterator[str]:
    """For the Word file, which has no table of settings."""
    for stated, parts in parts_with.items():
        changed = [f"{words(key).lower()}: {_plain(value)}" for key, value, source in stated if source == _SET]
        if changed:
            of = f" of {_quoted(parts)}" * is_joined
            yield f"These parameters{of} were set by the compiler. {words('; '.join(changed))}."


def _plain(value: str) -> str:
    return {"true": "yes", "false": "no"}.get(value) or re.sub(r'[]["{}]', "", value)


def _method(inventory: Inventory, part: str) -> str:
    return str(inventory.run.settings[f"{part}: method"] if part else inventory.run.method)


def _quoted(parts: list[str]) -> str:
    return ", ".join(f"“{part}”" for part in parts)


def _tables_once(inventory: Inventory) -> Iterator[TableBlock]:
    """The parts of a joined series mostly have the same."""
    tables = [(part, table) for part in inventory.parameters for table in _tables(inventory, part)]
    for part, table in tables:
        sharing = [other for other, each in tables if each == table]
        if part == sharing[0]:
            yield replace(table, caption=f"{table.caption} of {_quoted(sharing)}") if part else table


def _tables(inventory: Inventory, part: str) -> Iterator[TableBlock]:
    """The strata and the tables of emission factors are left out: they are listed already."""
    for name, rows in sorted(inventory.parameters[part].items()):
        if name in ("parameters", *TABLES) or any(_FACTOR_COLUMNS & row.value.keys() for row in rows):
            continue
        if not (used := list(_in_use(inventory, part, name, rows))):
            continue
        used.sort(key=lambda row: [word.zfill(4) if word.isdecimal() else word for word in row.key.split(", ")])
        fields = list(dict.fromkeys(key for row in used for key in row.value if not key.endswith("checked")))
        numeric = {key for row in used for key, value in row.value.items() if isinstance(value, float | int)}
        cells: list[list[Amount]] = [
            [row.key, *(_text(row.value.get(key)) for key in fields), row.source] for row in used[:_MOST_ROWS]
        ]
        yield TableBlock(
            f"The table “{name.replace('_', ' ')}”",
            [Column("Row"), *(_column(key, key in numeric) for key in fields), Column("Source", "", "source")],
            cells,
            "parameters",
            said(
                "The number in the column Row is the IGBP land-cover class."
                if used[0].key.split(", ")[0].isdecimal()
                else None,
                f"The full table has {len(rows)} rows. Only the rows that these fires use, or may have used, are"
                " listed."
                if len(used) < len(rows)
                else None,
                f"{len(used) - _MOST_ROWS:,} more rows are not listed." if len(used) > _MOST_ROWS else None,
            ),
        )


def _in_use(inventory: Inventory, part: str, table: str, rows: list[Any]) -> list[Any]:
    """Tier 1 names its classes after its rows, so there the views tell which are in use. Otherwise all may be."""
    if _method(inventory, part) != "ipcc2006":
        return rows
    classes = {fold(row.method_class.partition(", on ")[0].removesuffix(f" ({part})")) for row in inventory.activity}
    stated = [row.value for _, _, row, _ in strata_in_use(inventory)]
    has_load = any(row.input == joined([part, "fuel_load"], ": ") for row in inventory.inputs)
    by_season = any(row.key == "dry_season_rows" and row.value for row in inventory.parameters[part]["parameters"])
    if table in ("fuel_consumption", "combustion_factors"):
        key = "fuel" if table == "fuel_consumption" else "completeness_row"
        named = tuple(fold(each[key]) for each in stated if key in each)
        named += tuple(
            fold(f"Agricultural residues {each['crop']}") for each in stated if "crop" in each and key == "fuel"
        )
        by_class = has_load == (table == "combustion_factors")
        return [row for row in rows if (by_class and fold(row.key) in classes) or fold(row.key).startswith(named)]
    if table == "classes" and not (has_load or by_season):  # else rows stand in
        return [row for row in rows if _leads_to(row.value, classes)]
    if table.startswith("organic_soil") and not any(row.organic_soil for row in inventory.activity):
        return []
    return rows


def _leads_to(mapping: dict[str, str], classes: set[str]) -> bool:
    """A known type of fire can take its own row in place of "All"."""
    vegetation, subcategory = mapping["vegetation"], mapping["subcategory"]
    by_type = tuple(fold(vegetation + each) for each in FIRE_TYPES if fold(subcategory) == "all")
    return any(name == fold(vegetation + subcategory) or name.startswith(by_type) for name in classes)


def _column(key: str, numeric: bool) -> Column:
    suffix = next((suffix for suffix in _UNITS if key.endswith(suffix)), "")
    title = " ".join(
        word.upper() if word in ("sd", "se", "mce") else word for word in key.removesuffix(suffix).split("_")
    )
    return Column(words(title), _UNITS.get(suffix, "") if numeric else None)


def _text(value: object) -> str:
    """A parameter exactly as it was used, and so not rounded."""
    if value is None or isinstance(value, str):
        return value or DASH
    return json.dumps(value, ensure_ascii=False).removesuffix(".0")
