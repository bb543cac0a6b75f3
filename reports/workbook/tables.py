"""The summary, the IPCC's worksheets, the UNFCCC's tables by category, and the regions."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from fireledger.reports.workbook.categories import (
    WORKSHEETS,
    IpccCategory,
    entry_of_code,
    entry_of_country,
    entry_of_region,
    entry_of_worksheet,
)
from fireledger.reports.workbook.columns import (
    AREA_KHA,
    DRY_MATTER,
    UNESTIMATED,
    Line,
    SheetColumn,
    area_ha,
    combustion,
    emissions,
    factors,
    fuel,
    tabulate,
)
from fireledger.reports.workbook.entry import Entry, RowStatus
from fireledger.reports.workbook.inventory import Entries, Fire
from fireledger.reports.workbook.sheet import YEAR, SheetHeading, Worksheet

_SYSTEMS = {"ipcc2006": "the worksheets", "crt": "those tables"}


def summary_sheet(inventory: Entries) -> Worksheet:
    return tabulate(
        "Summary",
        "All fires (IPCC category 3.C.1)",
        "Managed land. Each year is the sum of worksheets 3.C.1.a to d. It is also the sum of tables 3.E, 3.F and"
        f" 4(IV), which cover the same fires. The CO2 memo item follows the rules of {_SYSTEMS[inventory.system]}.",
        [YEAR],
        _overview(inventory),
        (Line([year], entry_of_country(inventory, year)) for year in inventory.fires),
    )


def worksheets(inventory: Entries) -> Iterator[Worksheet]:
    gases = ("CH4", "CO", "N2O", "NOx")
    columns = [
        area_ha("Area burned, A"),
        UNESTIMATED,
        fuel("Fuel available, MB"),
        combustion("Combustion factor, Cf"),
        DRY_MATTER,
        *factors(inventory, gases, "g/kg dm"),
        *emissions(inventory, (*gases, "CO2")),
    ]
    for category in WORKSHEETS:
        yield tabulate(
            category.code,
            f"IPCC worksheet {category.code}: biomass burning in {category.title.lower()}",
            "Emission (kt) = A x MB x Cf x factor / 1,000,000, where A excludes the area without an estimate. If the"
            " method gives only the fuel consumed, MB is the fuel consumed and Cf is 1.",
            [YEAR, SheetHeading("Subcategory", 40)],
            columns,
            _worksheet_lines(inventory, category),
        )


def unfccc_tables(inventory: Entries) -> Iterator[Worksheet]:
    labels = [YEAR, SheetHeading("Code", 9), SheetHeading("Category", 12), SheetHeading("Type of fire", 18)]
    gases = ("CH4", "N2O")
    results = [DRY_MATTER, *factors(inventory, gases, "kg/t dm"), *emissions(inventory, (*gases, "CO2"))]
    added = "The UNFCCC's table has no column for CO2. Counted CO2 and organic soil are reported in 4(IV)."
    yield tabulate(
        "3.E",
        "UNFCCC table 3.E: prescribed burning of savannas",
        f"{added} The nitrogen fraction of the biomass is not given.",
        labels,
        [AREA_KHA, UNESTIMATED, fuel("Biomass density"), combustion("Fraction burned"), *results],
        _table_lines(inventory, "3.E"),
    )
    yield tabulate(
        "3.F",
        "UNFCCC table 3.F: field burning of agricultural residues",
        f"{added} Sheet CRT 3.F has each crop.",
        labels,
        [AREA_KHA, UNESTIMATED, fuel("Biomass available"), combustion("Combustion factor"), *results],
        _table_lines(inventory, "3.F"),
    )
    gases_of_land = ("CO2", *gases)
    yield tabulate(
        "4(IV)",
        "UNFCCC table 4(IV): biomass burning in land use, land-use change and forestry",
        "The factors are per hectare of burned area that has an estimate. If the CO2 is already reported as a loss of"
        " carbon stock in tables 4.A to 4.F, declare it as IE.",
        labels,
        [
            area_ha(),
            UNESTIMATED,
            DRY_MATTER,
            *factors(inventory, gases_of_land, "t/ha"),
            *emissions(inventory, gases_of_land),
        ],
        _table_lines(inventory, "4(IV)"),
    )


def region_sheet(inventory: Entries) -> Worksheet:
    regions = sorted({region for region, _ in (*inventory.region_coverage, *inventory.region_fires)})
    note = (
        "Managed land. Each zone set includes all of the country's fires, so add up only one set. These values do not"
        " change when you edit the sheet Calculation."
    )
    return tabulate(
        "Regions",
        "All fires, by region",
        note if regions else "The run has no regions.",
        [SheetHeading("Zone set", 14), SheetHeading("Region", 26), YEAR],
        _overview(inventory),
        (
            Line([*region, year], entry_of_region(inventory, year, region))
            for region in regions
            for year in inventory.fires
        ),
    )


def _overview(inventory: Entries) -> list[SheetColumn]:
    return [area_ha(), UNESTIMATED, DRY_MATTER, *emissions(inventory, ("CO2", "CH4", "N2O", "CO", "NOx"))]


def _worksheet_lines(inventory: Entries, category: IpccCategory) -> Iterator[Line]:
    for year in inventory.fires:
        total = entry_of_worksheet(inventory, year, category)
        yield from (Line([year, name], part) for name, part in _split(inventory, year, total, _subcategory))
        yield Line([year, "Total"], total, is_total=True)


def _table_lines(inventory: Entries, table: str) -> Iterator[Line]:
    titles = inventory.cells.titles | {"3.F": "All crops"}
    for year in inventory.fires:
        for code in [table] if table == "3.F" else inventory.cells.parts(table):
            entry = entry_of_code(inventory, year, code)
            parts = _split(inventory, year, entry, lambda fire: fire.type_in_words)
            if len(parts) < 2:
                parts = [(parts[0][0] if parts else "All", entry)]
            yield from (Line([year, code, titles[code], name], part) for name, part in parts)
        yield Line([year, table, "Total", "All"], entry_of_code(inventory, year, table), is_total=True)


def _subcategory(fire: Fire) -> str:
    return ", ".join([fire.name, *[fire.fire_type] * (fire.fire_type != "unspecified"), *fire.details])


def _split(inventory: Entries, year: int, entry: Entry, name_of: Callable[[Fire], str]) -> list[tuple[str, Entry]]:
    """Its parts lack what the year lacks, and not each other's fires. A key in a table touches only its own row."""
    parts: dict[str, tuple[list[Fire], list[Fire]]] = defaultdict(lambda: ([], []))
    for place, fires in enumerate((entry.fires, entry.co2_fires)):
        for fire in fires:
            parts[name_of(fire)][place].append(fire)

    def part(fires: list[Fire], co2_fires: list[Fire]) -> Entry:
        coverage = inventory.coverage[year]
        if not any((year, fire.row_code) in inventory.withheld_rows for fire in (*fires, *co2_fires)):
            coverage = coverage.without_keys()
        return Entry(fires, co2_fires, RowStatus("IE", not coverage.gaps, coverage.gaps), entry.system)

    return [(name, part(*parts[name])) for name in sorted(parts)]
