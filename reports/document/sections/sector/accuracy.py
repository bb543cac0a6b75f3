"""Uncertainty and time-series consistency."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from fireledger.reports.document.blocks import Block, Column, Heading, TableBlock, bullets, headed, said
from fireledger.reports.document.inventory import Inventory
from fireledger.reports.document.sections.cautions import cautions
from fireledger.reports.document.sections.joining import joining
from fireledger.reports.document.sections.sector.labels import gases_of, row_title, rows_of, years_with_data
from fireledger.reports.document.sections.tiers import tiers_of
from fireledger.reports.document.sections.uncertainty import errors_used
from fireledger.reports.document.sections.wording import interval_kt, years_in_words
from fireledger.reports.figures.implied import StatedValues, is_implied
from fireledger.reports.figures.intervals import approaches_note
from fireledger.reports.numbers import DASH, Amount, figure, formula, kilo, known
from fireledger.reports.scope import HERE

_TERMS = {"Area": "Activity data", "Fuel load": "Fuel available", "Completeness": "Combustion factor"}
"""As the equation calls them."""
_LIMITS = (
    "Incomplete years",
    "Not a national total",
    "Coverage is assumed",
    "Unobserved land",
    "Scaled or filled years",
    "Satellites miss small fires",
    "Adjusted by a reference sample",
)
"""The cautions that hold for each sector. The table of notation keys takes the place of the others."""


def accuracy(inventory: Inventory) -> Iterator[Block]:
    yield Heading("Uncertainty")
    yield from _uncertainty(inventory)
    if inventory.activity:
        yield from (Heading("Time-series consistency"), *_consistency(inventory))
        if (joined := joining(inventory)).blocks:
            yield from (Heading(joined.title), *joined.blocks)
        if limits := [headed(f"{each.title}.", each.detail) for each in cautions(inventory) if each.title in _LIMITS]:
            yield Heading("Limits of the activity data")
            yield from limits


def _uncertainty(inventory: Inventory) -> Iterator[Block]:
    sector, year = inventory.sector, inventory.year
    if not (whole := inventory.code_intervals.get((sector, year))):
        yield f"There are no emissions in {year}, so no uncertainty is given."
        return
    errors = [
        replace(table, rows=[[_TERMS.get(str(term), term), *others] for term, *others in table.rows])
        for table in errors_used(inventory, gases_of(inventory))
    ]
    is_assumed = any(str(row[-1]).startswith("assumption") for table in errors for row in table.rows)
    yield " ".join(
        said(
            f"The emissions of {year}, {figure(kilo(whole.tonnes))} kt CO₂ eq, have a 95 % confidence interval of"
            f" {interval_kt(whole.low_tonnes, whole.high_tonnes)} kt CO₂ eq.",
            "It combines the errors of the activity data, the fuel and the emission factors (2006 IPCC Guidelines,"
            " Volume 1, chapter 3). It does not include the error from fires that the data miss.",
            "The errors whose source is given as an assumption were not determined for this country."
            if is_assumed
            else None,
            "The reporting tables of a submission state no uncertainty, so the implied values have no uncertainty from"
            " that source."
            if inventory.implied
            else None,
        )
    )
    yield from (_by_row(inventory), *errors)


def _by_row(inventory: Inventory) -> TableBlock:
    sector, year = inventory.sector, inventory.year
    gases = [gas for gas in gases_of(inventory) if inventory.cells.has_figures(sector, [year], gas)]
    species = {gas: "CO2 (counted)" if gas == "CO2" else gas for gas in gases}
    query = f"SELECT * FROM uncertainty_by_code_year WHERE {HERE} AND species = ANY(%(species)s)"
    found = inventory.scope.rows(query, years=[year], species=[*species.values(), inventory.co2e])
    terms = {(row.code, row.species): row for row in found}
    intervals = {each: inventory.code_intervals_of(each, [year]) for each in species.values()}
    intervals[inventory.co2e] = inventory.code_intervals
    lines = [(code, f"{code} {row_title(inventory, code)}", inventory.co2e, "CO₂ eq") for code in rows_of(inventory)]
    lines += [(sector, "Total", each, formula(gas)) for gas, each in species.items()]
    lines.append((sector, "Total", inventory.co2e, "CO₂ eq"))
    rows: list[list[Amount]] = []
    shown = {}
    for code, title, each, gas in lines:
        if row := intervals[each].get((code, year)):
            parts = terms[code, each]
            percents = (known(value, DASH) for value in (parts.area_percent, parts.factor_percent, row.percent))
            rows.append([title, gas, kilo(row.tonnes), *percents, interval_kt(row.low_tonnes, row.high_tonnes)])
            shown[f"the total of {gas}" if code == sector else code] = row
    columns = [Column("Category"), Column("Gas"), Column("Emissions", "kt", "mixed"), Column("Activity data", "± %")]
    columns += [Column("Fuel and factors", "± %"), Column("Combined", "± %"), Column("95 % interval", "kt")]
    notes = said(
        "Percentages are half of the 95 % interval.",
        approaches_note(shown),
        "The percentages for activity data and for fuel and factors are always calculated by error propagation."
        if any(row.approach == 2 for row in shown.values())
        else None,
    )
    views = "uncertainty_by_code_year, simulated_intervals"
    return TableBlock(f"Uncertainty by category and gas, {year}", columns, rows, views, notes, len(rows) - 1)


def _consistency(inventory: Inventory) -> Iterator[Block]:
    years = years_with_data(inventory)
    if len(years) < 2:
        yield "The inventory covers only one year, so time-series consistency cannot be assessed."
        return
    missing = set(range(years[0], years[-1] + 1)) - set(years)
    breaks = _breaks(inventory)
    yield " ".join(
        said(
            "The series is joined from several sources, as described below."
            if inventory.is_joined
            else f"The same equation is used for {years_in_words(years)}.",
            f"The series is not continuous: it has no data for {years_in_words(missing)}." if missing else None,
            "The earlier submission may have changed its method between years. Implied values cannot show such a"
            " change."
            if inventory.implied
            else None,
            "In these strata the source of the parameters changes over the years, which may affect the trend:"
            if breaks
            else None,
        )
    )
    if breaks:
        yield bullets(breaks)


def _breaks(inventory: Inventory) -> list[str]:
    stated = StatedValues(inventory.parameters)
    years_of: dict[str, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
    for fire in inventory.activity:
        if fire.dry_matter_t and (
            row := stated.of_year(fire) or stated.of_stratum(fire._replace(fire_type="unspecified"))
        ):
            is_default = row.source.endswith("] of the project file") or tiers_of(inventory, [fire]) == "Tier 1"
            source = (
                "implied values" if is_implied(row.source) else "IPCC defaults" if is_default else f"“{row.source}”"
            )
            years_of[fire.method_class][source].add(fire.year)
    return [
        f"{name}: {'; '.join(f'{source} in {years_in_words(years)}' for source, years in sources.items())}."
        for name, sources in years_of.items()
        if len(sources) > 1
    ]
