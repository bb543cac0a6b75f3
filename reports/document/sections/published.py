"""The run beside what was reported or published for the same country, years and kinds of fire."""

import math
from collections.abc import Iterator
from typing import Any

from fireledger.core.reporting import LANDS
from fireledger.reports.document.blocks import Block, Column, Figure, TableBlock, joined, said
from fireledger.reports.document.graphics.charts import Pair, lines
from fireledger.reports.document.inventory import AREA, DRY_MATTER, Inventory
from fireledger.reports.document.sections import differences
from fireledger.reports.document.sections.circularity import circular
from fireledger.reports.figures.cells import BOTH_SECTORS
from fireledger.reports.figures.keys import explain_keys, total
from fireledger.reports.numbers import DASH, Amount, formula, kilo, known, ratio, words
from fireledger.reports.scope import HERE

_VIEWS = "reported_comparison, reported_activity_comparison"
_FEWEST_YEARS_OF_A_CHART = 3
_MOST_CHARTS = 8
_MOST_BARS = 16

_SHARED = "source, year, reporting_category, label, fire_type, months_covered, undated, caveat, notation_key"
_FIGURES = f"""
    SELECT {_SHARED}, quantity, ours, theirs, rank
    FROM reported_activity_comparison,
    LATERAL (VALUES ('{AREA}', burned_ha, reported_ha, 1), ('{DRY_MATTER}', dry_matter_t, reported_dry_matter_t, 2))
        AS sides (quantity, ours, theirs, rank)
    WHERE {HERE} AND (theirs IS NOT NULL OR rank = 1 AND notation_key IS NOT NULL AND reported_dry_matter_t IS NULL)
    UNION ALL
    SELECT {_SHARED}, species, tonnes, reported_tonnes, 3 FROM reported_comparison WHERE {HERE}
    ORDER BY source, reporting_category, label, fire_type, rank, quantity, year"""

Lines = dict[tuple[str, str], list[Any]]
"""The figures of one source, by category and quantity, in order of year."""


def published(inventory: Inventory) -> Iterator[Block]:
    sources: dict[str, Lines] = {}
    found = inventory.scope.rows(_FIGURES, years=list(inventory.months))
    held = {name for name in {row.reporting_category for row in found} if _is_of_sector(inventory, name)}
    for row in found:
        if row.reporting_category in held:
            sources.setdefault(row.source, {}).setdefault((_category(row), row.quantity), []).append(row)
    if not sources:
        return
    years = {source: _year_to_show(each) for source, each in sources.items()}
    yield from (_table(inventory, source, each, years[source]) for source, each in sources.items())
    yield from _series(inventory, sources)
    if inventory.sector == BOTH_SECTORS:
        yield from _reasons(inventory, years)


def _is_of_sector(inventory: Inventory, name: str) -> bool:
    """A publisher's own category is, if all that burned on its land is reported in the sector."""
    if inventory.sector == BOTH_SECTORS or name.startswith(("3.E", "3.F", "4(IV)")):
        return inventory.holds(name)
    query = "SELECT DISTINCT category FROM reporting_categories WHERE run = %(run)s AND reporting_category = %(name)s"
    lands = LANDS.get(name) or [category for (category,) in inventory.scope.rows(query, name=name)]
    return {inventory.holds(row.code) for row in inventory.all_fires if row.category in lands} == {True}


def _category(row: Any) -> str:
    name = words(row.label or row.reporting_category)
    return f"{name}, {row.fire_type}" if row.fire_type and row.fire_type not in name.lower() else name


def _year_to_show(figures: Lines) -> int:
    """The last of the fullest years that the source has."""
    return int(max((row.months_covered, row.year) for rows in figures.values() for row in rows)[1])


def _name(quantity: str) -> str:
    if quantity in (AREA, DRY_MATTER):
        return "Area burned (ha)" if quantity == AREA else "Dry matter (kt)"
    return f"{formula(quantity)} (kt)"


def _in_unit(amount: Amount, quantity: str) -> Amount:
    return amount if quantity == AREA else kilo(amount)


def _like_for_like(rows: list[Any]) -> list[Any]:
    """The figures of whole, dated years that both sides give a number for."""
    return [row for row in rows if row.months_covered == 12 and not row.undated and None not in (row.ours, row.theirs)]


def _table(inventory: Inventory, source: str, figures: Lines, year: int) -> TableBlock:
    rows: list[list[Amount]] = []
    shown, previous = [], None
    for (category, quantity), series in figures.items():
        both = _like_for_like(series)
        overall = ratio(total(row.ours for row in both), total(row.theirs for row in both))
        latest = [row for row in series if row.year == year] or series[-1:]
        for row in latest:
            ours, theirs = known(row.ours), known(row.theirs, row.notation_key or DASH)
            rows.append(
                [
                    category if category != previous else "",
                    f"{_name(quantity)}{' †' * bool(row.caveat)}",
                    inventory.marks.label(row.year),
                    *(_in_unit(side, quantity) for side in (ours, theirs)),
                    ratio(ours, theirs),
                    overall,
                    str(len({each.year for each in both})),
                ]
            )
            shown.append(row)
            previous = category
    query = """SELECT string_agg(DISTINCT citation, '; ') AS citation, string_agg(DISTINCT file, ' ') AS files,
                      bool_or(synthetic)
               FROM run_reported_figures
               WHERE run = %(run)s AND source = %(source)s AND country = %(country)s"""
    ((citation, files, synthetic),) = inventory.scope.rows(query, source=source)
    columns = [*map(Column, ("Category", "Quantity", "Year")), Column("This inventory", "", "mixed")]
    columns += [Column("Published", "", "mixed"), Column("Ratio", "", "mixed")]
    columns += [Column("Ratio over all years", "", "mixed"), Column("Years", "")]
    caveats = joined(part for row in shown for part in (row.caveat or "").split("; "))
    undated = any(row.undated for row in shown)
    return TableBlock(
        f"Comparison with “{source}”{' (undated)' * undated}{' (synthetic)' * bool(synthetic)}",
        columns,
        rows,
        _VIEWS,
        said(
            f"Source: {citation.rstrip('.')}." if citation else None,
            "The values of this inventory are for the same fires as the source. They use the source's basis for NOx"
            " and carbon, and include all CO₂. The ratio over all years compares the sums of the complete years that"
            " both have.",
            "The source states no year, so the year shown is that of this inventory." if undated else None,
            f"† Not directly comparable: {caveats}." if caveats else None,
            circular(inventory, f"{source} {citation} {files}", (row for each in figures.values() for row in each)),
            inventory.marks.note({row.year for each in figures.values() for row in each}),
            explain_keys(row[3:5] for row in rows),
        ),
    )


def _series(inventory: Inventory, sources: dict[str, Lines]) -> Iterator[Figure]:
    """For each category its lead gas, or failing that its area."""
    years, pairs = range(inventory.scope.years[0], inventory.scope.years[-1] + 1), []
    for source, figures in sources.items():
        for category in dict.fromkeys(category for category, _ in figures):
            quantity = inventory.lead_gas if (category, inventory.lead_gas) in figures else AREA
            both = _like_for_like(figures.get((category, quantity), []))
            if len({row.year for row in both}) >= _FEWEST_YEARS_OF_A_CHART:
                scale = 1 if quantity == AREA else 1000
                by_year = [[row for row in both if row.year == year] for year in years]
                ours = [sum(row.ours for row in rows) / scale if rows else math.nan for rows in by_year]
                theirs = [sum(row.theirs for row in rows) / scale if rows else math.nan for rows in by_year]
                pairs.append(Pair(f"{source}: {category}", _name(quantity), ours, theirs))
    if pairs:
        more = len(pairs) - _MOST_CHARTS
        drawn = {place for pair in pairs for place, value in enumerate(pair.ours) if not math.isnan(value)}
        hollow = [place for place in sorted(drawn) if inventory.marks.letters(years[place])]
        notes = said(
            "Only complete years that have a number in both estimates are drawn. The notes below the tables also apply"
            " here.",
            "Hollow points mark years that are partly or fully scaled or filled." if hollow else None,
            f"{more} more series are not drawn." if more > 0 else None,
        )
        yield Figure("Comparison with the published series", lines(years, pairs[:_MOST_CHARTS], hollow), _VIEWS, notes)


def _reasons(inventory: Inventory, years: dict[str, int]) -> Iterator[Figure]:
    found = inventory.scope.rows(
        f"SELECT * FROM reported_differences WHERE {HERE} AND species = %(gas)s ORDER BY source, reporting_category",
        years=list(years.values()),
        gas=inventory.lead_gas,
    )
    rows = [row for row in found if row.year == years.get(row.source) and (row.tonnes or row.reported_tonnes)]
    if not rows:
        return
    gas, more = formula(inventory.lead_gas), len(rows) - _MOST_BARS
    rows = rows[:_MOST_BARS]
    labels = [
        f"{'† ' * bool(row.caveat)}{row.source}, {inventory.marks.label(row.year)}: {_category(row)}" for row in rows
    ]
    offsetting = joined(label for label, row in zip(labels, rows, strict=True) if row.offsetting)
    yield Figure(
        f"Why {gas} differs from the sources that give their activity data",
        differences.chart(labels, rows, f"This inventory minus the source (kt {gas})"),
        "reported_differences",
        said(
            f"{differences.METHOD} “Unexplained” is the part of the source's emissions that does not follow from its"
            " own area, fuel and emission factor.",
            f"In these cases the totals agree only because large differences cancel out: {offsetting}."
            if offsetting
            else None,
            "† Not directly comparable: see the table of that source." if any(row.caveat for row in rows) else None,
            f"{more} more are not drawn." if more > 0 else None,
        ),
    )
