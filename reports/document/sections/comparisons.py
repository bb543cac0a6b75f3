"""The run beside IPCC Tier 1, the project's other runs, and what was published."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from fireledger.core.classes import CATEGORIES
from fireledger.reports.document.blocks import Block, Column, Figure, Heading, Section, TableBlock, joined, said
from fireledger.reports.document.inventory import Inventory
from fireledger.reports.document.sections import differences
from fireledger.reports.document.sections.published import published
from fireledger.reports.document.sections.wording import in_words
from fireledger.reports.figures.completeness import WHOLE_REACH
from fireledger.reports.numbers import DASH, Amount, formula, kilo, known, percent, ratio, span, words
from fireledger.reports.scope import HERE

_SIDES = {"left_out_tonnes": "this inventory", "tier1_left_out_tonnes": "Tier 1"}

# Each other run is compared in the leading year if it has that, and otherwise in the last of its fullest years.
_OTHER_RUNS = f"""
    SELECT DISTINCT ON (run) run, synthetic, burned_area, settings, year, c.months_covered,
           c.mapped_ha / own.mapped_ha AS reach, own.months_covered AS own_months
    FROM coverage_by_country_year c
    JOIN (SELECT year, months_covered, nullif(mapped_ha, 0) AS mapped_ha FROM coverage_by_country_year WHERE {HERE}) own
        USING (year)
    JOIN runs USING (run)
    WHERE run <> %(run)s AND country = %(country)s
    ORDER BY run, least(c.months_covered, own.months_covered) DESC, year = %(year)s DESC, year DESC"""


def comparisons(inventory: Inventory) -> Section:
    parts = {
        "IPCC Tier 1": _tier1,
        "Other frozen inventories" if inventory.run.frozen_at else "Other runs": _other_runs,
        "Published estimates": published,
    }
    blocks: list[Block] = []
    for title, part in parts.items():
        if found := list(part(inventory)):
            blocks += [Heading(title), *found]
    return Section("Comparisons", blocks)


def _tier1(inventory: Inventory) -> Iterator[Block]:
    """Nothing, if there is no such estimate, or if it is this one."""
    if inventory.marks.letters(inventory.year):  # Tier 1 is not kept for the categories that are not calculated
        return
    found = inventory.scope.rows(f"SELECT * FROM ipcc_comparison WHERE {HERE}", years=[inventory.year])
    by_gas = {gas: [row for row in found if row.species == gas] for gas in inventory.main_species}
    pairs = {
        gas: (sum(row.tonnes for row in compared), sum(row.tier1_tonnes for row in compared))
        for gas, own in by_gas.items()
        if (compared := [row for row in own if row.tier1_tonnes is not None])
    }
    if all(math.isclose(*pair) for pair in pairs.values()):
        return
    rows: list[list[Amount]] = [
        [
            formula(gas) if gas == "CO2" else inventory.label(gas),
            *map(kilo, pair),
            ratio(*pair),
            *(kilo(sum(getattr(row, side) for row in by_gas[gas])) or DASH for side in _SIDES),
        ]
        for gas, pair in pairs.items()
    ]
    gases_of = defaultdict(list)
    for gas in pairs:
        if fires := _left_out(by_gas[gas]):
            gases_of[fires].append(formula(gas))
    columns = [
        Column("Gas"),
        Column("This inventory", "kt", "mixed"),
        Column("Tier 1", "kt", "mixed"),
        Column("Ratio", ""),
    ]
    columns += [Column(f"Left out of {side}", "kt", "mixed") for side in _SIDES.values() if gases_of]
    by_mass = any(row.by_mass for row in inventory.activity if row.year == inventory.year)
    lacking = [formula(gas) for gas, own in by_gas.items() if own and gas not in pairs]
    yield TableBlock(
        f"Comparison with the Tier 1 defaults for the same burned area, {inventory.year_label}",
        columns,
        [row[: len(columns)] for row in rows],
        "ipcc_comparison",
        said(
            "Each gas is compared only for the fires that have a value for it in both estimates. The area is therefore"
            " the same, and the comparison tests only the fuel and the emission factors.",
            *(f"Left out for {in_words(gases)}: {fires}." for fires, gases in gases_of.items()),
            f"No fire has a value for {in_words(lacking)} in both estimates." if lacking else None,
            "Fires that are given as a mass or a harvest have no area, so Tier 1 does not include them."
            if by_mass
            else None,
            "CO₂ includes memo items and CO₂ that is reported elsewhere." if "CO2" in pairs else None,
            inventory.unmanaged_note,
        ),
    )
    yield from _defaults(inventory)


def _left_out(rows: list[Any]) -> str:
    """The categories whose fires have a gas on one side only."""
    return in_words(
        f"{'all' if row.tier1_tonnes is None else 'some'} fires of {row.category}{' land' * (row.category == 'other')}"
        for row in sorted(rows, key=lambda row: CATEGORIES.index(row.category))
        if row.left_out_tonnes or row.tier1_left_out_tonnes
    )


def _defaults(inventory: Inventory) -> Iterator[TableBlock]:
    found = inventory.scope.rows(
        f"SELECT * FROM ipcc_default_comparison WHERE {HERE} AND quantity IN ('fuel consumed', %(gas)s)",
        years=[inventory.year],
        gas=inventory.lead_gas,
    )
    rows: list[list[Amount]] = []
    for quantity in ("fuel consumed", inventory.lead_gas):
        own = [
            row for each in inventory.categories for row in found if (row.category, row.quantity) == (each, quantity)
        ]
        title = words(quantity) if quantity == "fuel consumed" else f"{inventory.label(quantity)} factor"
        rows += [[f"{title} ({own[0].unit})"]] if own else []
        for row in own:
            verdict = DASH if row.outside_range is None else "outside" if row.outside_range else "within"
            usual = DASH if row.high is None else span(row.low, row.high)
            rows.append([words(row.category), known(row.implied), known(row.ipcc_default), usual, verdict])
    columns = [Column("Category"), Column("This inventory", "", "mixed"), Column("IPCC default", "", "mixed")]
    columns += [Column("IPCC range", ""), Column("Position", "")]
    notes = said(
        "The range is the default ± 1.96 times its published spread, where the IPCC gives one.",
        "For cropland, each crop uses its own default. Crops that have no default use the default for wheat."
        if "cropland" in inventory.categories
        else None,
    )
    if rows:
        yield TableBlock(
            f"Implied values compared with the IPCC defaults, {inventory.year}",
            columns,
            rows,
            "ipcc_default_comparison",
            notes,
        )


def _other_runs(inventory: Inventory) -> Iterator[Block]:
    scope, gas = inventory.scope, inventory.label(inventory.lead_gas)
    query = f"""SELECT sum(tonnes) AS tonnes, sum(other_tonnes) AS other_tonnes, {differences.SUMS} FROM run_differences
                WHERE run = %(run)s AND country = %(country)s AND year = %(year)s AND other_run = %(other)s
                  AND species = %(gas)s HAVING count(*) > 0"""
    pairs = [
        (other, row)
        for other in scope.rows(_OTHER_RUNS, year=inventory.year)
        for row in scope.rows(query, year=other.year, other=other.run, gas=inventory.lead_gas)
    ]
    if not pairs:
        return
    query = """SELECT run, year, sum(unestimated_ha) / nullif(sum(burned_ha), 0) FROM activity_by_country_month
               WHERE country = %(country)s AND year = ANY(%(years)s) GROUP BY 1, 2"""
    shares = scope.rows(query, years=[other.year for other, _ in pairs])
    unestimated = {(run, year): share or 0 for run, year, share in shares}
    caveats = {other.run: _caveat(inventory, other, unestimated.get((other.run, other.year), 0)) for other, _ in pairs}
    labels = [f"{other.run}{' †' * bool(caveats[other.run])}" for other, _ in pairs]
    yield TableBlock(
        f"{gas} compared with the other estimates",
        [
            *map(Column, ("Run", "Year")),
            Column("This inventory", "kt"),
            Column("Other run", "kt"),
            *differences.COLUMNS,
        ],
        [
            [
                label,
                inventory.marks.label(other.year),
                kilo(row.tonnes),
                kilo(row.other_tonnes),
                *differences.parts_kt(row),
            ]
            for label, (other, row) in zip(labels, pairs, strict=True)
        ],
        "run_differences",
        [
            f"The difference is this inventory minus the other run. {differences.METHOD}",
            "If one run has no estimate for some burned land, its fuel on that land counts as zero.",
            *(f"† {run}: {caveat}." for run, caveat in caveats.items() if caveat),
            *said(
                _shared(inventory, [other for other, _ in pairs]),
                inventory.marks.note(other.year for other, _ in pairs),
                inventory.unmanaged_note,
            ),
        ],
    )
    if any(any(differences.parts_kt(row)) for _, row in pairs):
        drawing = differences.chart(labels, [row for _, row in pairs], f"This inventory minus the other run (kt {gas})")
        yield Figure(f"Why {gas} differs from the other estimates", drawing, "run_differences")


def _shared(inventory: Inventory, others: list[Any]) -> str | None:
    """Which of the other runs are no independent check."""

    def parts(run: Any) -> set[str]:
        return {part["run"] for part in run.settings.get("parts", [])}

    def datasets(run: Any) -> set[str]:
        return set(run.burned_area.split(", "))

    own = inventory.run
    kin = [other.run for other in others if other.run in parts(own) or own.run in parts(other)]
    same_area = [other.run for other in others if datasets(other) & datasets(own) and other.run not in kin]
    return joined(
        [
            f"These comparisons are circular, because one side is a part of the other: {', '.join(kin)}."
            if kin
            else None,
            f"These runs use the same burned area as this inventory, so they do not check it: {', '.join(same_area)}."
            if same_area
            else None,
        ],
        " ",
    )


def _caveat(inventory: Inventory, other: Any, unestimated_share: float) -> str:
    """How another run is not like for like."""
    unlike_reach = other.reach is not None and not WHOLE_REACH <= other.reach <= 1 / WHOLE_REACH
    return joined(
        [
            f"it has {other.months_covered} complete months, and this inventory has {other.own_months}"
            if min(other.months_covered, other.own_months) < 12
            else None,
            f"its data cover {percent(other.reach)} as much land" if unlike_reach else None,
            f"it has no estimate for {percent(unestimated_share)} of its area" if unestimated_share > 0.01 else None,
            "it is synthetic" if other.synthetic and not inventory.run.synthetic else None,
        ]
    )
