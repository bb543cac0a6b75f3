"""Recalculations: each change against each baseline, with its reason."""

from collections.abc import Iterator
from typing import Any

from fireledger.reports.document.blocks import Block, Column, Heading, TableBlock, bullets, headed, said
from fireledger.reports.document.inventory import GREENHOUSE_GASES, Inventory
from fireledger.reports.document.sections.recalculations import (
    FROZEN,
    changed_keys,
    compared_years,
    grouped,
    has_moved,
    read_baselines,
    sums_kt,
)
from fireledger.reports.document.sections.sector.labels import row_title
from fireledger.reports.document.sections.sector.yearly import exact
from fireledger.reports.document.sections.wording import in_words, sentence, years_in_words
from fireledger.reports.numbers import DASH, Amount, figure, formula

_SUBMISSIONS = "SELECT DISTINCT submission FROM filed_cells WHERE dataset = %(name)s AND country = %(country)s"


def changes(inventory: Inventory) -> Iterator[Block]:
    baselines = read_baselines(inventory)
    frozen = {row.name: row.frozen_at for row in inventory.scope.rows(FROZEN)}
    if not baselines:
        yield Heading("Comparison with earlier estimates")
        yield "No earlier submission for these years is available for comparison, so no recalculation can be shown."
    for name, rows in baselines.items():
        if inventory.run.frozen_at:
            yield Heading("Changes since this inventory was frozen")
            yield "This chapter gives the frozen values. Here they are compared with the current calculation."
        elif name in frozen:
            yield Heading(f"Comparison with the inventory “{name}” of {frozen[name].day} {frozen[name]:%B %Y}")
        else:
            filed = in_words(each for (each,) in inventory.scope.rows(_SUBMISSIONS, name=name))
            yield Heading(f"Comparison with the submitted tables ({filed or name})")
        yield from _against(inventory, rows, is_filed=name not in frozen)


def _against(inventory: Inventory, found: list[Any], *, is_filed: bool) -> Iterator[Block]:
    years = compared_years(found)
    rows = [row for row in found if row.year in years]
    gases = [row for row in rows if row.species in GREENHOUSE_GASES]
    moved, keys = [row for row in gases if has_moved(row)], list(changed_keys(gases))
    totals = [row for row in rows if row.species == inventory.co2e]
    changed = {row.year for row in moved}
    earlier = {row.year for row in found}
    new, dropped = set(inventory.months) - earlier, earlier - years
    if moved:
        finding = f"Emissions were recalculated for {years_in_words(changed)}."
        finding += f" The emissions for {years_in_words(years - changed)} are unchanged." * bool(years - changed)
    elif years:
        finding = f"No emissions were recalculated: the values{'' if keys else ' and notation keys'} for"
        finding += f" {years_in_words(years)} are unchanged."
    else:
        finding = "No year can be compared."
    yield " ".join(
        said(
            finding,
            f"The earlier estimates do not include {years_in_words(new)}." if new else None,
            f"This inventory does not include {years_in_words(dropped)}." if dropped else None,
            "Where the values are implied by these tables, the agreement is circular and does not verify them."
            if is_filed and any(year in years for _, year in inventory.implied)
            else None,
        )
    )
    for reason, own in sorted(grouped(moved, lambda row: row.reason).items(), key=lambda each: each[0] is None):
        by_code = grouped(own, lambda row: row.code)
        yield (
            headed("Reason:", sentence(reason)) if reason else headed("No reason has been given", "for the following:")
        )
        yield bullets(_change(inventory, each, totals) for each in by_code.values())
    if moved:
        by_year = sorted(grouped((row for row in totals if row.year in changed), lambda row: row.year).items())
        yield _by_year(by_year)
    yield from keys


def _by_year(by_year: list[tuple[int, list[Any]]]) -> TableBlock:
    rows: list[list[Amount]] = []
    for year, own in by_year:
        before, now, *change = sums_kt(own)
        rows.append([str(year), exact(before), exact(now), *change])
    columns = [Column("Year"), Column("Previous", "kt CO₂ eq"), Column("Recalculated", "kt CO₂ eq")]
    columns += [Column("Difference", "kt CO₂ eq", "mixed", signed=True), Column("Change", "%", "mixed", signed=True)]
    note = "The values are the totals of the sector. In a difference, a notation key counts as zero."
    return TableBlock("Effect of the recalculations by year", columns, rows, "crt_recalculations", [note])


def _change(inventory: Inventory, rows: list[Any], totals: list[Any]) -> str:
    code, years = rows[0].code, {row.year for row in rows}
    before, now, _, share = sums_kt([row for row in totals if row.code == code and row.year in years])
    gases = in_words(formula(gas) for gas in GREENHOUSE_GASES if any(row.species == gas for row in rows))
    before_text, now_text = (
        "no entry" if each == DASH else each if isinstance(each, str) else f"{exact(each)} kt CO₂ eq"
        for each in (before, now)
    )
    return (
        f"{code} ({row_title(inventory, code).lower()}), {gases} in {years_in_words(years)}:"
        f" {'the sum of these years' if len(years) > 1 else 'the emissions'} changed from {before_text} to {now_text}"
        f"{'' if isinstance(share, str) else f' ({figure(share, signed=True)} %)'}."
    )
