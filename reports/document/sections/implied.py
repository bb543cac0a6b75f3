"""What the page and the chapter say of values that are only implied by a submission."""

from collections import defaultdict
from collections.abc import Iterator

from fireledger.reports.document.blocks import Block, Caution, Column, TableBlock, joined
from fireledger.reports.document.inventory import Inventory
from fireledger.reports.document.sections.wording import years_in_words
from fireledger.reports.numbers import Amount, percent


def circular_note(inventory: Inventory) -> str | None:
    if not inventory.implied:
        return None
    return (
        "Where the values are implied by a submission, agreement with that submission is circular, because the values"
        " were chosen to reproduce its numbers. Agreement can show that the numbers were copied correctly, but it does"
        " not verify them."
    )


def implied_caution(inventory: Inventory) -> Iterator[Caution]:
    if inventory.implied:
        yield Caution(
            "Values implied by a submission",
            f"{_extent(inventory)} These values are not measurements, and agreement with that submission is circular.",
            see="Methods",
        )


def implied_values(inventory: Inventory) -> Iterator[Block]:
    if not inventory.implied:
        return
    yield (
        f"{_extent(inventory)} Such values are not measurements of the country's fuel or emission factors, and do not"
        " show which tier the submission used. They are used until they are replaced by documented values."
    )
    years_of, codes = defaultdict(list), defaultdict(list)
    for (name, year), sources in inventory.implied.items():
        for source in sources:
            years_of[name, source].append(year)
    for row in inventory.activity:
        codes[row.method_class].append(row.code)
    rows: list[list[Amount]] = [
        [joined(sorted(codes[name]), ", "), name, years_in_words(years), source]
        for (name, source), years in sorted(years_of.items(), key=lambda each: (min(codes[each[0][0]]), each[0][0]))
    ]
    columns = [*map(Column, ("Code", "Stratum", "Years")), Column("Derivation", "", "source")]
    yield TableBlock("Strata and years that use implied values", columns, rows, "parameters, emission_factors")


def _extent(inventory: Inventory) -> str:
    years = {year for _, year in inventory.implied}
    fires = [row for row in inventory.activity if row.year in years]
    implied_t = sum(row.dry_matter_t for row in fires if (row.method_class, row.year) in inventory.implied)
    share = implied_t / sum(row.dry_matter_t for row in fires)
    extent = "all emissions" if share == 1 else f"the emissions from {percent(share)} of the dry matter burned"
    return (
        f"In {years_in_words(years)}, {extent} are based on values that were derived from the numbers in an earlier"
        " submission."
    )
