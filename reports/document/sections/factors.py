"""The emission factors of what burned, with their citations. The minor species get one row each."""

from collections.abc import Iterator
from typing import Any

from fireledger.reports.document.blocks import Block, Column, TableBlock, joined, said
from fireledger.reports.document.inventory import DRY_MATTER, MAIN_SPECIES, Inventory
from fireledger.reports.document.sections.cautions import share_without_factor
from fireledger.reports.numbers import DASH, MINUS, Amount, ratio


def factors(inventory: Inventory) -> Iterator[Block]:
    if not inventory.factors:
        yield "No fire has an estimate, so no emission factor was used."
        return
    rows: list[list[Amount]] = []
    for group in dict.fromkeys(factor.factor_group for factor in inventory.factors):
        own = {factor.species: factor for factor in inventory.factors if factor.factor_group == group}
        rows.append([group])
        rows += [
            [inventory.label(species), factor_text(factor), _exact(factor.sd_g_kg), factor.source]
            for species in MAIN_SPECIES
            if (factor := own.get(species))
        ]
    unit = "g/kg dry matter"
    lines = any(factor.slope_g_kg for factor in inventory.factors)
    yield TableBlock(
        "Emission factors of the vegetation that burned",
        [Column("Gas"), Column("Factor", unit), Column("Standard deviation", unit), Column("Source", "", "source")],
        rows,
        "emission_factors",
        said("MCE is the modified combustion efficiency, which the method gives for each fire." if lines else None),
    )
    if minor := [species for species in inventory.bases if species not in MAIN_SPECIES]:
        yield _minor_species(inventory, sorted(minor, key=str.casefold))


def _exact(value: float | None) -> str:
    return DASH if value is None else f"{value:.6g}".replace("-", MINUS, value < 0)


def factor_text(factor: Any) -> str:
    if not factor.slope_g_kg:
        return _exact(factor.intercept_g_kg)
    slope = f"{MINUS if factor.slope_g_kg < 0 else '+'} {_exact(abs(factor.slope_g_kg))}"
    return f"{_exact(factor.intercept_g_kg)} {slope} \N{MULTIPLICATION SIGN} MCE"


def _minor_species(inventory: Inventory, minor: list[str]) -> TableBlock:
    lacking = {species: share_without_factor(inventory, species) for species in minor}
    rows: list[list[Amount]] = [
        [
            f"{inventory.label(species)}{' †' * bool(lacking[species])}",
            tonnes := inventory.amount(species, inventory.year),
            ratio(tonnes, inventory.amount(DRY_MATTER, inventory.year), 1000),
            joined(factor.source for factor in inventory.factors if factor.species == species) or "no factor",
        ]
        for species in minor
    ]
    columns = [
        Column("Species"),
        Column("Emissions", "t", "mixed"),
        Column("Implied factor", "g/kg dry matter", "mixed"),
    ]
    return TableBlock(
        f"Other species, {inventory.year_label}",
        [*columns, Column("Source", "", "source")],
        rows,
        "category_totals, emission_factors",
        said(
            "† Some of the dry matter has no emission factor, and is not included." if any(lacking.values()) else None
        ),
    )
