"""Completeness for this country and these years, and the checks of the whole run."""

from collections.abc import Iterator
from itertools import groupby

from fireledger.core.classes import CATEGORIES
from fireledger.reports.document.blocks import Column, Section, TableBlock, said
from fireledger.reports.document.inventory import AREA, UNESTIMATED, Inventory
from fireledger.reports.document.sections.cautions import reach_by_year, unestimated_by_reason
from fireledger.reports.document.sections.review import checks_for_review
from fireledger.reports.numbers import DASH, Amount, ratio, words, years_text
from fireledger.reports.scope import HERE


def quality(inventory: Inventory) -> Section:
    blocks = [_completeness(inventory), *_unestimated(inventory), *checks_for_review(inventory), all_checks(inventory)]
    return Section("Quality checks", blocks)


def all_checks(inventory: Inventory) -> TableBlock:
    return TableBlock(
        "Checks of the whole run",
        [Column("Check"), Column("Result", style="status"), Column("Finding")],
        [[words(name).replace("Co2", "CO₂"), status, detail] for name, status, detail in inventory.checks],
        "quality_checks",
        ["These checks cover all countries and years of the run, which may be more than this report covers."],
        page_only=True,
    )


def _completeness(inventory: Inventory) -> TableBlock:
    reach = reach_by_year(inventory)
    recorded = {row.year: row for row in inventory.scope.rows(f"SELECT * FROM recorded_years WHERE {HERE}")}

    def figures(year: int) -> tuple[Amount, ...]:
        mapped = [each for each in inventory.coverage if each.year == year and each.mapped_ha]
        filled = (row := recorded.get(year)) and row.filled_categories
        return (
            str(row.months_recorded if row else 0),
            words(", ".join(each for each in CATEGORIES if each in filled)) if filled else DASH,
            100 * reach[year] if year in reach else DASH,
            ratio(sum(each.unobserved_ha for each in mapped), sum(each.mapped_ha for each in mapped), 100),
            ratio(inventory.amount(UNESTIMATED, year), inventory.amount(AREA, year), 100),
        )

    rows: list[list[Amount]] = [
        [years_text(years) + (f" ({mark})" if mark else ""), *cells]
        for (mark, cells), years in groupby(
            inventory.scope.years, lambda year: (inventory.marks.letters(year), figures(year))
        )
    ]
    columns = [Column("Year"), Column("Complete months", "of 12"), Column("Categories filled (no data)")]
    columns += [Column("Covered by the data", "% of the territory")]
    columns += [Column("Unobserved", "% of covered land, mean"), Column("Not estimated", "% of the area burned")]
    known = [place for place in range(len(columns)) if any(row[place] != DASH for row in rows)]
    return TableBlock(
        "Completeness",
        [columns[place] for place in known],
        [[row[place] for place in known] for row in rows],
        "recorded_years, coverage_by_country_month, category_totals",
        said(
            "A month does not count as complete if the values of any category are filled."
            if any(row.filled_categories for row in recorded.values())
            else None,
            inventory.marks.note(),
        ),
    )


def _unestimated(inventory: Inventory) -> Iterator[TableBlock]:
    if rows := unestimated_by_reason(inventory).items():
        yield TableBlock(
            f"Burned area without an estimate, sum of {years_text(inventory.months)}",
            [Column("Reason"), Column("Area", "ha"), Column("Share", "% of the area burned")],
            [[reason, area_ha, ratio(area_ha, inventory.summed(AREA), 100)] for reason, area_ha in rows],
            "crt_activity",
        )
