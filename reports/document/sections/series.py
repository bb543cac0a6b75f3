"""Each sector and code over the years, and their trend."""

from fireledger.reports.document.blocks import Column, Figure, Heading, Section, TableBlock, said
from fireledger.reports.document.graphics.canvas import GREY
from fireledger.reports.document.graphics.charts import Panel, Series, columns
from fireledger.reports.document.graphics.drawing import BLUE, CATEGORY_COLOURS, GREEN, ORANGE, PINK, RED, SKY, YELLOW
from fireledger.reports.document.inventory import AREA, GREENHOUSE_GASES, Inventory
from fireledger.reports.document.sections.summary import code_interval_kt
from fireledger.reports.document.sections.trend import trend
from fireledger.reports.figures.cells import AREA_HA, SECTORS
from fireledger.reports.figures.intervals import zero_note
from fireledger.reports.figures.keys import explain_keys
from fireledger.reports.numbers import NO_DATA, Amount, formula, kilo, words

CODE_COLOURS = {"3.E": ORANGE, "3.F": BLUE, "4(IV).H": RED} | {
    f"4(IV).{land}": colour for land, colour in zip("ABCDEF", (GREEN, BLUE, YELLOW, SKY, PINK, GREY), strict=True)
}


def series(inventory: Inventory) -> Section:
    years, title = inventory.scope.years, "Time series"
    sectors = [sector for sector in SECTORS if inventory.cells.has_figures(sector, years)]
    if len(years) < 2 or not sectors:
        return Section(title)
    tables = (_table(inventory, sector) for sector in sectors)
    return Section(title, [_chart(inventory, sectors), *tables, Heading("Trend"), *trend(inventory)])


def year_cell(inventory: Inventory, year: int, categories: list[str]) -> str:
    return f"{inventory.marks.label(year, categories)}{' *' * (inventory.months.get(year, 12) < 12)}"


def year_notes(inventory: Inventory) -> list[str]:
    """What the signs of `year_cell` mean."""
    is_short = any(months < 12 for months in inventory.months.values())
    return said(inventory.marks.note(), "* The year is incomplete." if is_short else None)


def _codes(inventory: Inventory, sector: str) -> list[str]:
    return [code for code in inventory.cells.parts(sector) if inventory.cells.has_figures(code, inventory.scope.years)]


def _chart(inventory: Inventory, sectors: list[str]) -> Figure:
    """Years that were not asked for keep their place on the axis."""
    asked, cells = inventory.scope.years, inventory.cells
    years = range(asked[0], asked[-1] + 1)

    def shown(year: int, amount: Amount) -> Amount:
        return "" if year not in asked else amount if year in inventory.months else NO_DATA

    def area_ha(year: int, land: str) -> Amount:
        return inventory.amount(AREA, year, land) if year in asked else ""

    def marks(categories: list[str]) -> dict[int, str]:
        return {place: mark for place, year in enumerate(years) if (mark := inventory.marks.letters(year, categories))}

    def panel(sector: str) -> Panel:
        stacked = [
            Series(code, CODE_COLOURS[code], [shown(year, kilo(cells.co2e_t(code, year))) for year in years])
            for code in _codes(inventory, sector)
        ]
        intervals = {
            place: (row.low_tonnes / 1000, row.high_tonnes / 1000)
            for place, year in enumerate(years)
            if (row := inventory.code_intervals.get((sector, year)))
        }
        unit = f"kt CO₂ eq ({inventory.scope.report.gwp})"
        return Panel(unit, stacked, intervals, marks(inventory.categories_of(sector)), SECTORS[sector])

    panels = [*map(panel, sectors)]
    if inventory.summed(AREA):
        areas = [
            Series(words(land), CATEGORY_COLOURS[land], [shown(each, area_ha(each, land)) for each in years])
            for land in inventory.categories
        ]
        panels.append(Panel("ha", areas, marks=marks(inventory.categories), title="Area burned"))
    partial = [place for place, year in enumerate(years) if inventory.months.get(year, 12) < 12]
    marks_note = inventory.marks.note()
    return Figure(
        "Emissions by year and code, and the area burned",
        columns([str(year) for year in years], panels, "Year", partial),
        "crt_totals, uncertainty_by_code_year, simulated_totals",
        said(
            "Lines show the 95 % interval of the sector.",
            "Hatched years are incomplete." if partial else None,
            marks_note and f"Years with a letter are drawn pale. {marks_note}",
        ),
    )


def _table(inventory: Inventory, sector: str) -> TableBlock:
    cells, parts, categories = inventory.cells, _codes(inventory, sector), inventory.categories_of(sector)
    gases = [gas for gas in GREENHOUSE_GASES if cells.has_figures(sector, inventory.scope.years, gas)]
    rows: list[list[Amount]] = [
        [
            year_cell(inventory, year, categories),
            cells.amount(sector, year, AREA_HA),
            *(kilo(cells.amount(sector, year, gas)) for gas in gases),
            *(kilo(cells.co2e_t(code, year)) for code in (*parts, sector)),
            code_interval_kt(inventory, sector, year),
        ]
        for year in inventory.scope.years
    ]
    heads = [Column("Year"), Column("Area burned", "ha"), *(Column(formula(gas), "kt") for gas in gases)]
    heads += [Column(title, "kt CO₂ eq") for title in (*parts, "Total", "95 % interval")]
    others = [code for code in cells.parts(sector) if code not in parts]
    others += [formula(gas) for gas in GREENHOUSE_GASES if gas not in gases and (sector, gas) != ("3", "CO2")]
    return TableBlock(
        f"{SECTORS[sector]} by year and code ({inventory.scope.report.gwp})",
        heads,
        rows,
        "crt_totals, uncertainty_by_code_year, simulated_totals",
        said(
            *year_notes(inventory),
            f"No year has a value for {', '.join(others)}." if others else None,
            zero_note(inventory.code_intervals.get((sector, year)) for year in inventory.scope.years),
            explain_keys(rows),
        ),
    )
