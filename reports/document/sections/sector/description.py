"""Category description: what the sector holds, its emissions and trend, and its notation keys."""

from collections.abc import Iterator
from itertools import cycle

from fireledger.reports.document.blocks import Block, Column, Figure, Heading, TableBlock, said
from fireledger.reports.document.graphics.canvas import GREY, INK, PALE
from fireledger.reports.document.graphics.charts import Panel, Series, columns
from fireledger.reports.document.graphics.drawing import BLUE, GREEN, ORANGE, PINK, RED, SKY, YELLOW
from fireledger.reports.document.inventory import GREENHOUSE_GASES, UNMANAGED, Inventory
from fireledger.reports.document.sections.sector.labels import PRECURSORS, gases_of, row_title, rows_of, years_with_data
from fireledger.reports.document.sections.sector.notation import notation
from fireledger.reports.document.sections.series import CODE_COLOURS, year_cell, year_notes
from fireledger.reports.document.sections.trend import trend
from fireledger.reports.document.sections.wording import in_words, interval_kt, years_in_words
from fireledger.reports.figures.intervals import zero_note
from fireledger.reports.figures.keys import MEANINGS, explain_keys
from fireledger.reports.numbers import DASH, NO_DATA, Amount, figure, formula, kilo, percent

_COLOURS = (BLUE, ORANGE, GREEN, PINK, SKY, YELLOW, RED, GREY, INK, PALE)
_SCOPES = {
    "3": (
        "This chapter covers the prescribed burning of savannahs (category 3.E) and the field burning of agricultural"
        " residues (category 3.F) of the common reporting tables (CRT). It reports CH₄ and N₂O. The CO₂ of these fires"
        " is not reported in this sector, because the vegetation absorbs it again as it grows back."
    ),
    "4(IV)": "This chapter covers wildfires and controlled burning on managed land, which are reported in table 4(IV)"
    " of the common reporting tables (CRT). The burning of crop residues and the prescribed burning of savannahs belong"
    " to the agriculture sector.",
}


def description(inventory: Inventory) -> Iterator[Block]:
    years = years_with_data(inventory)
    yield Heading("Emissions and trend")
    yield " ".join(said(_SCOPES[inventory.sector], inventory.scope.part_text, _unmanaged(inventory)))
    yield _latest(inventory)
    if inventory.cells.has_figures(inventory.sector, [inventory.year]):
        yield _by_row(inventory)
    if len(years) > 1 and inventory.cells.has_figures(inventory.sector, years):
        yield from said(_change(inventory))
        yield from (_chart(inventory, years), _by_year(inventory, years))
        tests: list[Block] = [each for each in trend(inventory) if isinstance(each, TableBlock)]
        yield from tests or ["The series has too few complete years for a statistical test of its trend."]
    yield from notation(inventory, years)


def _unmanaged(inventory: Inventory) -> str | None:
    if not (area_ha := inventory.summed(UNMANAGED)):
        return None
    years = years_in_words(inventory.months)
    return f"Fires on unmanaged land are not reported. They burned {figure(area_ha)} ha in {years}."


def _latest(inventory: Inventory) -> str:
    cells, sector, year = inventory.cells, inventory.sector, inventory.year
    total_t = cells.co2e_t(sector, year)
    if isinstance(total_t, str):
        keys = in_words(f"{key} ({MEANINGS[key]})" for key in total_t.split(","))
        return f"No emissions are reported for {inventory.year_label}. The categories are reported as {keys}."
    tonnes = {gas: cells.amount(sector, year, gas) for gas in GREENHOUSE_GASES}
    gases = (f"{figure(kilo(each))} kt of {formula(gas)}" for gas, each in tonnes.items() if not isinstance(each, str))
    text = f"In {inventory.year_label} these fires emitted {figure(kilo(total_t))} kt CO₂ eq, from {in_words(gases)}."
    rows = {code: each for code in rows_of(inventory) if not isinstance(each := cells.co2e_t(code, year), str)}
    if len(rows) > 1 and total_t:
        code = max(rows, key=rows.__getitem__)
        title = row_title(inventory, code).lower()
        text += f" The largest source was {code} ({title}), with {percent(rows[code] / total_t)} of the total."
    return text


def _potentials(inventory: Inventory) -> str:
    methane, nitrous = inventory.potentials["CH4"], inventory.potentials["N2O"]
    return (
        f"CO₂ equivalents use the 100-year global warming potentials of {methane.gwp:g} for CH₄ and {nitrous.gwp:g}"
        f" for N₂O ({methane.source})."
    )


def _by_row(inventory: Inventory) -> TableBlock:
    """The rows in which something burned. The others are in the table of notation keys."""
    cells, sector, year = inventory.cells, inventory.sector, inventory.year
    precursors = (gas for gas in PRECURSORS if gas in inventory.bases and cells.has_figures(sector, [year], gas))
    gases = [*gases_of(inventory), *precursors]

    def line(code: str, part: str | None) -> list[Amount]:
        names = (
            ["", f"of which {part}"]
            if part
            else ["", "Total"]
            if code == sector
            else [code, row_title(inventory, code)]
        )
        tonnes = [*(cells.amount(code, year, gas, part) for gas in gases), cells.amount(code, year, "CO2e", part)]
        return [*names, *map(kilo, tonnes)]

    burned = [code for code in rows_of(inventory) if inventory.fires_in(code, year) or cells.has_figures(code, [year])]
    rows = [line(code, part) for code in (*burned, sector) for part in (None, *cells.subdivisions(code, year))]
    heads = [Column("Code"), Column("Category"), *(Column(inventory.label(gas), "kt", "mixed") for gas in gases)]
    heads.append(Column("Total", "kt CO₂ eq", "mixed"))
    notes = said(_potentials(inventory), explain_keys(rows), "Values are rounded, so they may not add up.")
    return TableBlock(f"Emissions by category, {inventory.year_label}", heads, rows, "crt_cells", notes, len(rows) - 1)


def _change(inventory: Inventory) -> str | None:
    amounts = {year: kilo(inventory.cells.co2e_t(inventory.sector, year)) for year in inventory.whole_years}
    kt = {year: each for year, each in amounts.items() if not isinstance(each, str) and each}
    if len(kt) < 2:
        return None

    def against(year: int) -> str:
        change = kt[last] / kt[year] - 1
        how = (
            f"{percent(abs(change))} {'higher' if change > 0 else 'lower'} than"
            if abs(change) > 1e-6
            else "the same as"
        )
        return f"{how} in {year} ({figure(kt[year])} kt CO₂ eq)"

    first, last = min(kt), max(kt)
    text = f"Emissions in {last} were {in_words(against(year) for year in (first, last - 1) if year in kt)}."
    high, low = max(kt, key=kt.__getitem__), min(kt, key=kt.__getitem__)
    if len(kt) > 3 and figure(kt[high]) != figure(kt[low]):
        text += f" Emissions were highest in {high} ({figure(kt[high])} kt CO₂ eq), and lowest in {low}"
        text += f" ({figure(kt[low])} kt CO₂ eq)."
    return text


def _parts(inventory: Inventory, years: list[int]) -> list[str]:
    """The categories with figures, or their rows if there is only one."""
    cells = inventory.cells
    parts = [code for code in cells.parts(inventory.sector) if cells.has_figures(code, years)]
    return parts if len(parts) > 1 else [code for code in rows_of(inventory) if cells.has_figures(code, years)]


def _chart(inventory: Inventory, held: list[int]) -> Figure:
    """A year without data keeps its place on the axis, unless most years are such."""
    cells, sector, every = inventory.cells, inventory.sector, range(held[0], held[-1] + 1)
    years = held if 2 * len(held) < len(every) and len(held) <= 14 else list(every)
    parts, gap = _parts(inventory, held), {year: NO_DATA for year in inventory.scope.years if year not in held}
    stacked = [
        Series(
            f"{code} {row_title(inventory, code)}"
            if len(parts) <= 4 and len(row_title(inventory, code)) < 45
            else code,
            CODE_COLOURS[code] if set(parts) <= CODE_COLOURS.keys() else colour,
            [kilo(cells.co2e_t(code, year)) if year in held else gap.get(year, "") for year in years],
        )
        for code, colour in zip(parts, cycle(_COLOURS))
    ]
    categories = inventory.categories_of(sector)
    marks = {place: mark for place, year in enumerate(years) if (mark := inventory.marks.letters(year, categories))}
    partial = [place for place, year in enumerate(years) if inventory.months.get(year, 12) < 12]
    notes = said(
        "Only the years with data are drawn, so the axis has gaps." if len(years) < len(every) else None,
        "Hatched years are incomplete." if partial else None,
        f"Years with a letter are drawn pale. {inventory.marks.note()}" if marks else None,
    )
    drawing = columns([*map(str, years)], [Panel("kt CO₂ eq", stacked, marks=marks)], "Year", partial)
    return Figure("Emissions by year and category", drawing, "crt_cells", notes)


def _by_year(inventory: Inventory, years: list[int]) -> TableBlock:
    cells, sector, categories = inventory.cells, inventory.sector, inventory.categories_of(inventory.sector)
    parts, gases = _parts(inventory, years), gases_of(inventory)
    parts = parts if 1 < len(parts) <= 7 else []
    rows: list[list[Amount]] = [
        [
            year_cell(inventory, year, categories),
            *(kilo(cells.amount(sector, year, gas)) for gas in gases),
            *(kilo(cells.co2e_t(code, year)) for code in (*parts, sector)),
            interval_kt(row.low_tonnes, row.high_tonnes)
            if (row := inventory.code_intervals.get((sector, year)))
            else DASH,
        ]
        for year in years
    ]
    heads = [Column("Year"), *(Column(formula(gas), "kt") for gas in gases)]
    heads += [Column(title, "kt CO₂ eq") for title in (*parts, "Total", "95 % interval")]
    legend = "; ".join(f"{code}: {row_title(inventory, code).lower()}" for code in parts)
    from_zero = zero_note(inventory.code_intervals.get((sector, year)) for year in years)
    notes = said(legend and f"{legend}.", *year_notes(inventory), from_zero, explain_keys(rows))
    return TableBlock("Emissions by year", heads, rows, "crt_cells, uncertainty_by_code_year", notes)
