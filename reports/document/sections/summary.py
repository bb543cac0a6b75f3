"""The first page: the totals of each sector and reporting code, with their intervals."""

from collections.abc import Callable
from functools import partial

from fireledger.core.territories import share_of_country
from fireledger.reports.document.blocks import Bar, Column, KeyFigure, Section, TableBlock, joined, said
from fireledger.reports.document.inventory import AREA, GREENHOUSE_GASES, UNESTIMATED, UNMANAGED, Inventory
from fireledger.reports.document.sections.tiers import tiers_of
from fireledger.reports.document.sections.trend import trend_in_brief
from fireledger.reports.figures.cells import AREA_HA, BOTH_SECTORS, SECTORS, is_under
from fireledger.reports.figures.intervals import approaches_note
from fireledger.reports.figures.keys import MEANINGS, explain_keys, withheld
from fireledger.reports.numbers import (
    DASH,
    Amount,
    counted,
    figure,
    formula,
    kilo,
    percent,
    span,
)

TABLES = {"3": "3.E and 3.F", "4(IV)": "4(IV)"}
_NEARLY_ALL = 0.95


def key_figures(inventory: Inventory) -> list[KeyFigure]:
    year = inventory.year

    def sector(code: str) -> KeyFigure:
        title, kt = (
            f"{SECTORS[code]} ({TABLES[code]}), {inventory.year_label}",
            kilo(inventory.cells.co2e_t(code, year)),
        )
        series = trend_in_brief(inventory, code), _bars(inventory, partial(inventory.cells.co2e_t, code), code)
        if isinstance(kt, str):
            return KeyFigure(title, kt, "", joined(map(MEANINGS.get, kt.split(",")), ", "), *series)
        interval = code_interval_kt(inventory, code, year)
        remark = "" if interval == DASH else f"95 % interval: {interval} kt"
        return KeyFigure(title, figure(kt), f"kt CO₂ eq ({inventory.scope.report.gwp})", remark, *series)

    area_ha = inventory.amount(AREA, year)
    if isinstance(area_ha, str) and any(row.dry_matter_t for row in inventory.activity if row.year == year):
        return [*map(sector, SECTORS)]
    unestimated_ha, unmanaged_ha = (inventory.summed(each, [year]) for each in (UNESTIMATED, UNMANAGED))
    remarks = said(
        f"{figure(unestimated_ha)} ha of this has no estimate" if unestimated_ha else None,
        f"{figure(unmanaged_ha)} ha more burned on unmanaged land" if unmanaged_ha else None,
    )
    unit = "" if isinstance(area_ha, str) else "ha"
    bars = _bars(inventory, partial(inventory.amount, AREA), BOTH_SECTORS)
    area = KeyFigure(f"Area burned, {year}", figure(area_ha), unit, "; ".join(remarks), bars=bars)
    return [*map(sector, SECTORS), area]


def _bars(inventory: Inventory, amount_of: Callable[[int], Amount], code: str) -> list[Bar]:
    """A year whose figure is withheld, or that is not in the report, is never drawn as zero."""
    asked, categories = inventory.scope.years, inventory.categories_of(code)
    known = {year: amount for year in asked if not withheld(amount := amount_of(year))}
    figures = {year: 0 if isinstance(amount, str) else amount for year, amount in known.items()}
    if len(asked) < 2 or not (highest := max(figures.values(), default=0)):
        return []
    pale = {year for year in figures if inventory.months.get(year) != 12 or inventory.marks.letters(year, categories)}
    heights = {year: each / highest for year, each in figures.items()}
    return [Bar(year, heights.get(year), year in pale) for year in range(asked[0], asked[-1] + 1)]


def code_interval_kt(inventory: Inventory, code: str, year: int) -> str:
    row = inventory.code_intervals.get((code, year))
    return span(kilo(row.low_tonnes), kilo(row.high_tonnes)) if row else DASH


def summary(inventory: Inventory) -> Section:
    return Section("Totals by sector", [_scope(inventory), _by_code(inventory)])


def _by_code(inventory: Inventory) -> TableBlock:
    cells, year, gwp_set = inventory.cells, inventory.year, inventory.scope.report.gwp
    listed = [code for sector in SECTORS for code in (sector, *cells.parts(sector))]
    rows: list[list[Amount]] = [
        [
            code,
            SECTORS.get(code) or cells.titles[code],
            cells.amount(code, year, AREA_HA),
            *(kilo(cells.amount(code, year, gas)) for gas in GREENHOUSE_GASES),
            kilo(cells.co2e_t(code, year)),
            code_interval_kt(inventory, code, year),
            tiers_of(inventory, inventory.fires_in(code, year)).replace("Tier ", ""),
        ]
        for code in listed
    ]
    columns = [Column("Code"), Column("Category"), Column("Area burned", "ha", "mixed")]
    columns += [Column(formula(gas), "kt", "mixed") for gas in GREENHOUSE_GASES]
    columns += [Column("Total", f"kt CO₂ eq, {gwp_set}", "mixed"), Column("95 % interval", "kt CO₂ eq"), Column("Tier")]
    potentials = inventory.potentials
    lacking = [code for code in cells.finest if withheld(cells.co2e_t(code, year))]
    counts = {name.lower(): sum(is_under(code, sector) for code in lacking) for sector, name in SECTORS.items()}
    by_sector = (f"{count} in {name}" for name, count in counts.items() if count)
    notes = said(
        "The two sectors are reported in different tables, so they are not added.",
        f"The sums do not include rows that are NE, C or FX. Number of such rows: {', '.join(by_sector)}."
        if lacking
        else None,
        "Fires that are given as a mass or a harvest have no area."
        if any(not row.burned_ha and not row.organic_soil for row in inventory.fires_in(BOTH_SECTORS, year))
        else None,
        approaches_note({code: inventory.code_intervals.get((code, year)) for code in listed}),
        f"Global warming potentials over 100 years: CH₄ {potentials['CH4'].gwp:g}, N₂O {potentials['N2O'].gwp:g}"
        f" ({potentials['CH4'].source}).",
        explain_keys(rows),
        "Values are rounded, so they may not add up.",
    )
    views = "crt_totals, uncertainty_by_code_year, simulated_totals, tiers"
    caption = f"Emissions by sector and reporting code, {inventory.year_label}"
    return TableBlock(caption, columns, rows, views, notes, tuple(map(listed.index, SECTORS)))


def _scope(inventory: Inventory) -> str:
    zones, area_ha = inventory.territory
    extent = (
        f"{counted(zones, 'zone')} with a total area of {figure(area_ha / 100)} km²"
        if zones
        else inventory.scope.country_name
    )
    if not zones:
        why = "the runs of the series have no outline in common" if inventory.is_joined else "no outline was given"
        extent += f", as far as the data cover it. The coverage could not be checked, because {why}"
    elif (share := share_of_country(inventory.scope.country, area_ha)) is None:
        extent += ". They are national totals only if that is the whole country"
    elif share < _NEARLY_ALL:
        extent += f", which is {percent(share)} of the country, including its lakes and outlying parts"
    text = f"These totals are for managed land in {extent}."
    if inventory.year < inventory.scope.years[-1]:
        text += (
            f" They are for {inventory.year}, the last"
            f" {'complete year' if inventory.whole_years else 'year with data'}."
        )
    return text
