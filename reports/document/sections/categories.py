"""Both sectors together: the totals by gas, by category of land and by year."""

from collections.abc import Iterator

from fireledger.reports.document.blocks import Block, Column, Section, TableBlock, said
from fireledger.reports.document.inventory import (
    AREA,
    CO2E,
    COUNTED_CO2,
    DRY_MATTER,
    ELSEWHERE_CO2,
    GREENHOUSE_GASES,
    MEMO_CO2,
    SYSTEMS,
    UNESTIMATED,
    Inventory,
)
from fireledger.reports.document.sections.series import year_cell, year_notes
from fireledger.reports.figures.intervals import approaches_note
from fireledger.reports.figures.keys import explain_keys, withheld
from fireledger.reports.numbers import DASH, Amount, formula, kilo, span, words

_MASSES = {DRY_MATTER: "Dry matter", COUNTED_CO2: "CO₂", "CH4": "CH₄", "N2O": "N₂O"}
_VIEWS = "category_totals, completeness"


def categories(inventory: Inventory) -> Section:
    blocks: list[Block] = [
        "These sums add agriculture and land use together, so they do not appear in any reporting table. Use them for"
        " comparison with other estimates of all fires.",
        _by_gas(inventory),
    ]
    blocks += [_by_category(inventory)] if inventory.categories else []
    blocks += [_by_year(inventory)] if len(inventory.scope.years) > 1 else []
    return Section("Both sectors together", blocks)


def _interval_kt(inventory: Inventory, species: str, year: int) -> str:
    row = inventory.interval(species, year)
    return span(kilo(row.low_tonnes), kilo(row.high_tonnes)) if row else DASH


def _by_gas(inventory: Inventory) -> TableBlock:
    year, gwp_set = inventory.year, inventory.scope.report.gwp

    def row(label: str, quantity: str, uncertain: str = "", weight: float | None = None) -> list[Amount]:
        kt = kilo(inventory.amount(quantity, year))
        equivalent = "" if weight is None else kt if isinstance(kt, str) else kt * weight
        mean = [kilo(inventory.mean(quantity))] if inventory.mean_label else []
        return [label, kt, _interval_kt(inventory, uncertain, year), equivalent, *mean]

    some_is_elsewhere = inventory.has_figure(ELSEWHERE_CO2, inventory.months)
    some_is_outside = any(inventory.has_figure(each, [year]) for each in (MEMO_CO2, ELSEWHERE_CO2))
    rows: list[list[Amount]] = [
        row("Counted CO₂", COUNTED_CO2, COUNTED_CO2 if some_is_outside else "CO2", 1),
        *(row(formula(gas), gas, gas, inventory.potentials[gas].gwp) for gas in ("CH4", "N2O")),
        row(f"Total, CO₂ equivalent ({gwp_set})", CO2E, inventory.co2e, 1),
        ["Not included in the total"],
        row("CO₂, memo item", MEMO_CO2),
        *([row("CO₂, included elsewhere", ELSEWHERE_CO2)] if some_is_elsewhere else []),
        *([row("All CO₂", "CO2", "CO2")] if some_is_outside else []),
        *(row(inventory.label(each), each, each) for each in inventory.main_species if each not in GREENHOUSE_GASES),
    ]
    columns = [
        Column("Gas"),
        Column(f"Emissions, {year}", "kt", "mixed"),
        Column("95 % interval", "kt"),
        Column("CO₂ equivalent", f"kt, {gwp_set}", "mixed"),
        *([Column(words(inventory.mean_label), "kt per year", "mixed")] if inventory.mean_label else []),
    ]
    notes = said(
        "Counted CO₂ is the CO₂ that is included in the total. The CO₂ from grassland, savanna and cropland is a memo"
        " item, because regrowth absorbs it, unless the land is converted or the compiler declares otherwise. The CO₂"
        " from all other categories and from organic soil is counted.",
        approaches_note({name: inventory.interval(each, year) for each, name in inventory.uncertain.items()}),
        "The mean includes years that are scaled or filled."
        if inventory.mean_label and inventory.marks.note()
        else None,
        "The other species are listed under Methods." if len(inventory.bases) > len(inventory.main_species) else None,
        explain_keys(rows),
    )
    views = "category_totals, uncertainty_by_country_year"
    return TableBlock(f"Emissions by gas, {inventory.year_label}", columns, rows, views, notes, total_row=3)


def _masses(inventory: Inventory, year: int, category: str | None = None) -> Iterator[Amount]:
    return (kilo(inventory.amount(quantity, year, category)) for quantity in (*_MASSES, CO2E))


def _mass_columns(inventory: Inventory) -> list[Column]:
    total = Column("Total", f"kt CO₂ eq, {inventory.scope.report.gwp}")
    return [*(Column(title, "kt") for title in _MASSES.values()), total]


def _by_category(inventory: Inventory) -> TableBlock:
    year = inventory.year
    kept_back = [kind.category for kind in inventory.kinds[year] if withheld(kind.stated_key) not in ("", "NE")]
    listed = list(dict.fromkeys([*inventory.categories, *kept_back]))
    rows: list[list[Amount]] = [
        [
            words(category or "total"),
            *(inventory.amount(quantity, year, category) for quantity in (AREA, UNESTIMATED)),
            *_masses(inventory, year, category),
            kilo(inventory.amount(MEMO_CO2, year, category)),
        ]
        for category in (*listed, None)
    ]
    columns = [Column("Category"), Column("Area burned", "ha"), Column("Of which not estimated", "ha")]
    codes = "; ".join(f"{each.reporting_category} includes {each.members}" for each in inventory.reporting)
    return TableBlock(
        f"By category, {inventory.year_label}",
        [*columns, *_mass_columns(inventory), Column("Memo CO₂", "kt")],
        rows,
        f"{_VIEWS}, reporting_categories",
        said(
            "The columns CO₂ and Total include only counted CO₂.",
            f"In {SYSTEMS[inventory.reporting[0].system]}, {codes}.",
            explain_keys(rows),
        ),
        total_row=len(listed),
    )


def _by_year(inventory: Inventory) -> TableBlock:
    rows: list[list[Amount]] = [
        [
            year_cell(inventory, year, inventory.categories),
            inventory.amount(AREA, year),
            *_masses(inventory, year),
            _interval_kt(inventory, inventory.co2e, year),
            kilo(inventory.amount(MEMO_CO2, year)),
        ]
        for year in inventory.scope.years
    ]
    columns = [Column("Year"), Column("Area burned", "ha"), *_mass_columns(inventory)]
    return TableBlock(
        "Activity and emissions by year",
        [*columns, Column("95 % interval", "kt CO₂ eq"), Column("Memo CO₂", "kt")],
        rows,
        f"{_VIEWS}, uncertainty_by_country_year",
        said(*year_notes(inventory), "The columns CO₂ and Total include only counted CO₂.", explain_keys(rows)),
    )
