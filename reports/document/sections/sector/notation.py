"""The notation keys of a sector with their reasons, in as few lines as will hold them."""

from collections import defaultdict
from collections.abc import Iterator

from fireledger.reports.document.blocks import Block, Column, Heading, TableBlock, said
from fireledger.reports.document.inventory import Inventory
from fireledger.reports.document.sections.sector.labels import gases_of, row_title, rows_of
from fireledger.reports.document.sections.wording import sentence, years_in_words
from fireledger.reports.figures.cells import is_under
from fireledger.reports.figures.keys import explain_keys
from fireledger.reports.numbers import Amount, formula

Remark = tuple[str, str, tuple[str, ...], tuple[int, ...]]
"""A key, or "" for a figure that lacks something; the reason; the gases; the years."""


def notation(inventory: Inventory, years: list[int]) -> Iterator[Block]:
    found = remarks(inventory, years)
    rows: list[list[Amount]] = [
        [
            code,
            row_title(inventory, code),
            "All" if len(gases) == len(gases_of(inventory)) else ", ".join(map(formula, gases)),
            "All" if list(held) == years and len(years) > 1 else years_in_words(held),
            key or "Partial",
            sentence(reason),
        ]
        for (key, reason, gases, held), codes in found.items()
        for code in codes
    ]
    rows.sort(key=lambda row: str(row[0]))
    absent = [year for year in inventory.scope.years if year not in years]
    if not rows and not absent:
        return
    yield Heading("Completeness and notation keys")
    yield " ".join(
        said(
            f"The inventory has no activity data for {years_in_words(absent)}, so these years are not estimated."
            if absent
            else None,
            "A category without a value is reported with a notation key, for the reason given below." if rows else None,
        )
    )
    if rows:
        columns = [*map(Column, ("Code", "Category", "Gases", "Years", "Notation key", "Reason"))]
        part = "Partial: a value is reported, but it is not complete." if any(not key for key, *_ in found) else None
        notes = said(explain_keys(row[4:5] for row in rows), part)
        yield TableBlock("Notation keys and their reasons", columns, rows, "crt_cells", notes)


def remarks(inventory: Inventory, years: list[int]) -> dict[Remark, list[str]]:
    """The codes that share each remark. A sum stands for its rows if all of them do."""
    cells, rows, codes_of = inventory.cells, rows_of(inventory), defaultdict(list)
    for code in rows:
        years_of = defaultdict(list)
        for year in years:
            gases_with = defaultdict(list)
            for gas in gases_of(inventory):
                amount, reason, is_whole = cells.cell(code, year, gas)
                if isinstance(amount, str) or not is_whole:
                    gases_with[amount if isinstance(amount, str) else "", reason or "No reason is given"].append(gas)
            for (key, reason), gases in gases_with.items():
                years_of[key, reason, tuple(gases)].append(year)
        for (key, reason, names), held in years_of.items():
            codes_of[key, reason, names, tuple(held)].append(code)

    def shortest(code: str, codes: list[str]) -> list[str]:
        if code != inventory.sector and all(row in codes for row in rows if is_under(row, code)):
            return [code]
        return [each for part in cells.parts(code) for each in shortest(part, codes)]

    return {remark: shortest(inventory.sector, codes) for remark, codes in codes_of.items()}
