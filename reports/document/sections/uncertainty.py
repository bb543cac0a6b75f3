"""How sure the figures are: the intervals, and where they come from."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from fireledger.reports.document.blocks import Block, Column, Figure, Section, TableBlock, said
from fireledger.reports.document.graphics.charts import Series, bars
from fireledger.reports.document.graphics.drawing import BLUE, GREEN, ORANGE, PINK, RED, SKY
from fireledger.reports.document.inventory import Inventory
from fireledger.reports.figures.intervals import approaches_note
from fireledger.reports.numbers import DASH, Amount, formula, kilo, known, span, words, years_text
from fireledger.reports.scope import HERE

_MOST_MEMBERS = 8
_OF_YEARS = "Area, for specific years"
_TERMS = {
    "area": BLUE,
    "fuel_consumed": ORANGE,
    "fuel_load": PINK,
    "completeness": SKY,
    "emission_factor": GREEN,
    "splice": RED,
}


def uncertainty(inventory: Inventory) -> Section:
    names = inventory.uncertain
    blocks: list[Block] = [f"There are no emissions in {inventory.year}, so no interval is given."]
    if found := {each: name for each, name in names.items() if inventory.interval(each, inventory.year)}:
        blocks = [
            "The intervals include the errors of area, fuel and emission factors that are listed here. They do not"
            " account for missing months, or for land that was not observed or not estimated.",
            _intervals(inventory, found),
            *_shares(inventory, found),
        ]
    return Section("Uncertainty", [*blocks, *errors_used(inventory, inventory.main_species)])


def _intervals(inventory: Inventory, names: dict[str, str]) -> TableBlock:
    found = {name: inventory.interval(species, inventory.year) for species, name in names.items()}
    rows: list[list[Amount]] = [
        [name, kilo(row.tonnes), span(kilo(row.low_tonnes), kilo(row.high_tonnes)), known(row.percent, DASH)]
        for name, row in found.items()
    ]
    return TableBlock(
        f"95 % intervals of both sectors together, {inventory.year_label}",
        [Column("Gas"), Column("Emissions", "kt", "mixed"), Column("95 % interval", "kt"), Column("Half-width", "%")],
        rows,
        "uncertainty_by_country_year",
        said(approaches_note(found), "Monte Carlo shows the skew of the distribution, but error propagation does not."),
    )


def _shares(inventory: Inventory, names: dict[str, str]) -> Iterator[Figure]:
    query = f"SELECT species, term, share FROM uncertainty_shares WHERE {HERE} AND species = ANY(%(species)s)"
    rows = inventory.scope.rows(query, years=[inventory.year], species=list(names))
    shares = {(species, term): 100 * share for species, term, share in rows if share}
    parts = [
        Series(words(term), colour, values)
        for term, colour in _TERMS.items()
        if any(values := [shares.get((species, term), 0) for species in names])
    ]
    if parts:
        drawing = bars(list(names.values()), parts, "Share of the variance (%)")
        yield Figure(f"Where the uncertainty comes from, {inventory.year}", drawing, "uncertainty_shares")


def errors_used(inventory: Inventory, species: Sequence[str]) -> Iterator[TableBlock]:
    """Those of the classes that burned, with equal errors on one row. A country's own error of area comes first."""
    classes = sorted({row.method_class for row in inventory.activity})
    found = inventory.scope.rows(
        """SELECT term, country, relative_sd, source, organic_soil,
                  array_agg(DISTINCT coalesce(method_class, species || ' of ' || factor_group, country)) AS members
           FROM error_sources
           WHERE run = %(run)s AND relative_sd IS NOT NULL
             AND (country = %(country)s OR method_class = ANY(%(classes)s)
                  OR factor_group = ANY(%(groups)s) AND species = ANY(%(species)s))
           GROUP BY 1, 2, 3, 4, 5 ORDER BY array_position(%(terms)s, term::text), 5, 6, 3""",
        classes=classes,
        groups=[factor.factor_group for factor in inventory.factors],
        species=list(species),
        terms=list(_TERMS),
    )
    own_area = any(row.country for row in found)
    rows: list[list[Amount]] = [
        [
            words(row.term) + (", organic soil" if row.organic_soil else ""),
            "All classes" if row.country or set(row.members) == set(classes) else _members(inventory, row),
            100 * row.relative_sd,
            row.source,
        ]
        for row in found
        if row.country or not (own_area and row.term == "area")
    ]
    rows = [*_errors_of_years(inventory), *rows]
    columns = [Column("Term"), Column("Applies to"), Column("Error, 1 sigma", "%"), Column("Source")]
    note = "Other emission factors use the standard deviation that is listed with them."
    if any(row[0] == _OF_YEARS for row in rows):
        note += " Where a year has its own error of area, that error replaces the other errors of area."
    if inventory.marks.rows:
        note += " The errors added by scaling or filling are listed under “How the series was joined”."
    if classes:
        yield TableBlock("The errors that were used", columns, rows, "error_sources, error_sources_by_year", [note])


def _members(inventory: Inventory, row: Any) -> str:
    """Classes, or else gases with their groups of factors. The years of a stratum's factors share an error."""
    if row.term != "emission_factor":
        return _listed(row.members)
    groups, gases = defaultdict(set), defaultdict(list)
    for member in row.members:
        gas, _, group = member.partition(" of ")
        groups[gas].add(group)
    for gas, own in groups.items():
        is_all = own == {each.factor_group for each in inventory.factors if each.species == gas}
        gases["all classes" if is_all else _listed(sorted({re.sub(r" in \d{4}$", "", each) for each in own}))].append(
            gas
        )
    return ". ".join(f"{', '.join(map(formula, names))} of {where}" for where, names in gases.items())


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_MEMBERS
    return "; ".join(names[:_MOST_MEMBERS]) + f"; and {more} more" * (more > 0)


def _errors_of_years(inventory: Inventory) -> list[list[Amount]]:
    """Those of a reference sample, and those that a joined series keeps from its parts."""
    query = f"""SELECT relative_sd, source, array_agg(DISTINCT year) AS years, array_agg(DISTINCT category) AS lands
                FROM error_sources_by_year WHERE {HERE} AND term = 'area' AND category = ANY(%(burned)s)
                GROUP BY 1, 2 ORDER BY min(year), 1"""
    return [
        [
            _OF_YEARS,
            years_text(row.years) + f": {', '.join(row.lands)}" * (len(row.lands) < len(inventory.categories)),
            100 * row.relative_sd,
            row.source,
        ]
        for row in inventory.scope.rows(query, burned=inventory.categories)
    ]
