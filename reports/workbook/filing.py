"""Tables 3.E, 3.F and 4(IV) row by row, as they are filed, and their totals by sector."""

from collections.abc import Iterator
from functools import partial

from fireledger.reports.figures.cells import BOTH_SECTORS, is_under
from fireledger.reports.workbook.categories import entry_of_code
from fireledger.reports.workbook.columns import (
    AREA_KHA,
    DRY_MATTER,
    Line,
    SheetColumn,
    area_ha,
    combustion,
    emissions,
    factors,
    fuel,
    mass,
    tabulate,
)
from fireledger.reports.workbook.entry import Entry, ratio
from fireledger.reports.workbook.inventory import ELSEWHERE, Entries
from fireledger.reports.workbook.sheet import YEAR, Formula, Key, SheetFigure, SheetHeading, Value, Worksheet

_SECTORS = {
    "3.E": "Prescribed burning of savannahs",
    "3.F": "Field burning of agricultural residues",
    "3": "Agriculture",
    "4(IV)": "Land use, land-use change and forestry",
    BOTH_SECTORS: "Both sectors",
}
_PRECURSORS = "The columns after N2O are not in the UNFCCC's table."


def sector_sheet(inventory: Entries) -> Worksheet:
    return tabulate(
        "Sectors",
        "Totals by sector",
        "The sums of the sheets CRT 3.E, CRT 3.F and CRT 4(IV). CO2 equivalents use the sheet GWP. The two sectors are"
        " reported separately, so their sum does not appear in any reporting table.",
        [YEAR, SheetHeading("Code", 7), SheetHeading("Sector", 36)],
        [area_ha(), DRY_MATTER, *emissions(inventory, ("CO2", "CH4", "N2O")), mass(inventory, ELSEWHERE)],
        (
            Line(
                [year, "Total" if code == BOTH_SECTORS else code, title],
                entry_of_code(inventory, year, code),
                is_total="." not in code,
            )
            for year in inventory.fires
            for code, title in _SECTORS.items()
        ),
    )


def filed_tables(inventory: Entries) -> Iterator[Worksheet]:
    gases = ("CH4", "N2O")
    results = [DRY_MATTER, *factors(inventory, gases, "kg/t dm"), *(mass(inventory, gas) for gas in gases)]
    yield _table(
        inventory,
        "3.E",
        "prescribed burning of savannahs",
        "The nitrogen fraction of the biomass is not given.",
        [AREA_KHA, fuel("Biomass density"), combustion("Fraction burned"), *results],
    )
    yield _table(
        inventory,
        "3.F",
        "field burning of agricultural residues",
        "A crop that is given as a mass or a harvest has no area.",
        [AREA_KHA, fuel("Biomass available"), combustion("Combustion factor"), *results],
    )
    gases_of_land = ("CO2", *gases)
    yield _table(
        inventory,
        "4(IV)",
        "biomass burning in land use, land-use change and forestry",
        "The activity data are the area burned. If some biomass in the row has no area, they are the biomass burned.",
        [
            SheetColumn(SheetHeading("Activity data", 15), lambda entry: _described(entry)[0]),
            SheetColumn(SheetHeading("Unit", 7), lambda entry: _described(entry)[1]),
            SheetColumn(SheetHeading("Value", 14, 1), _activity),
            *(
                SheetColumn(SheetHeading(f"Implied factor, {gas} (t/unit)", 9, 4), partial(_per_activity, gas=gas))
                for gas in gases_of_land
            ),
            *(mass(inventory, gas) for gas in gases_of_land),
        ],
    )


def _table(inventory: Entries, table: str, title: str, note: str, columns: list[SheetColumn]) -> Worksheet:
    precursors = [mass(inventory, gas) for gas in ("NOx", "CO", "NMVOC") if gas in inventory.bases]
    return tabulate(
        f"CRT {table}",
        f"UNFCCC table {table} as it is filed: {title}",
        f"Managed land. A subdivision is a part of the row above it. {note} {_PRECURSORS}",
        [
            YEAR,
            SheetHeading("Code", 12),
            SheetHeading("Category", 50 if table == "4(IV)" else 24),
            SheetHeading("Subdivision", 14),
        ],
        [*columns, *precursors, SheetColumn(SheetHeading("Technique", 12), _technique)],
        (line for year in inventory.fires for line in _lines(inventory, year, table)),
    )


def _lines(inventory: Entries, year: int, table: str) -> Iterator[Line]:
    for code in (code for code in inventory.cells.finest if is_under(code, table)):
        for part in (None, *inventory.cells.subdivisions(code, year)):
            yield Line([year, code, inventory.title(code), part or ""], entry_of_code(inventory, year, code, part))
    yield Line([year, table, "Total", ""], entry_of_code(inventory, year, table), is_total=True)


def _technique(entry: Entry) -> str:
    return ", ".join(sorted({fire.technique for fire in entry.fires}))


def _is_by_biomass(entry: Entry) -> bool:
    with_area = {fire.land for fire in entry.fires if fire.burned_ha}
    return any(fire.land not in with_area for fire in entry.fires)


def _described(entry: Entry) -> tuple[str, str]:
    return ("Biomass burned", "kg dm") if _is_by_biomass(entry) else ("Area burned", "ha")


def _activity(entry: Entry) -> Value:
    if not _is_by_biomass(entry):
        return entry.area()
    if isinstance(burned := entry.dry_matter_kt(), Key):
        return burned
    return SheetFigure(1e6 * burned.value, burned.partial, burned.formula and Formula("{}*1000000", (burned.formula,)))


def _per_activity(entry: Entry, gas: str) -> Value:
    return ratio(entry.emission_kt(gas), _activity(entry), 1000)
