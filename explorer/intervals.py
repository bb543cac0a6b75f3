"""The 95 % intervals of the chosen fires: by year, beside the number, and in the files that are downloaded."""

import math
from dataclasses import dataclass, replace

from fireledger.explorer import queries
from fireledger.explorer.choice import Choice
from fireledger.explorer.queries import with_parts
from fireledger.explorer.reader import Moment
from fireledger.explorer.runs import literal
from fireledger.explorer.tables import Table

_MOST_COUNTRIES = 10
"""A sum of more has its interval only in the last year that is chosen, since all years would take many seconds."""
# Countries add as fully correlated, as in the view uncertainty_by_year.
_PROPAGATED = """SELECT year, p.tonnes AS managed_tonnes, p.low_tonnes, p.high_tonnes
FROM (
    SELECT year, sum(tonnes) AS total, sum(sd_t) ^ 2 AS variance
    FROM (SELECT year, sum(tonnes) AS tonnes, sqrt(sum(sd_t ^ 2)) AS sd_t FROM errors GROUP BY year, country) countries
    GROUP BY year
) years, {schema}.propagated(total, variance) p
ORDER BY year"""
_TITLE = "95 % interval, by "


@dataclass(frozen=True)
class Interval:
    low_tonnes: float
    high_tonnes: float
    method: str
    managed_tonnes: float | None = None
    """The figure that it is of, where that is less than the number because some land is unmanaged."""


def interval_tables(moment: Moment, choice: Choice) -> list[Table]:
    """By Monte Carlo where its draws were kept, or else by propagation. Months, cells and differences have none."""
    if choice.other or choice.cell or choice.month:
        return []
    is_wide = not choice.country and len(choice.run.countries) > _MOST_COUNTRIES
    choice = replace(choice, years=choice.years[-1:] if choice.years and is_wide else None)
    species = f"species = {literal(choice.species)}"
    if choice.country and not (choice.region and choice.category):
        region = f"zone_set = {literal(choice.zones)} AND region = {literal(choice.region)}"
        query = choice.run.select(
            "year, tonnes AS managed_tonnes, low_tonnes, high_tonnes",
            "simulated_intervals",
            f"country = {literal(choice.country)}",
            region if choice.region else "region IS NULL",
            f"category = {literal(choice.category)}" if choice.category else "category IS NULL",
            species,
        )
        table = Table.read(moment, choice, "intervals", _TITLE + "Monte Carlo", query + "\nORDER BY year")
        if table.rows:
            return [table]
    sums = "sum(tonnes) AS tonnes, sum(sd_t) AS sd_t"
    errors = queries.summed(
        choice, ["year", "country", "error"], sums, "error_effects", species, f"gas {queries.gases(choice)}"
    )
    query = with_parts(_PROPAGATED.format(schema=choice.run.schema), errors=errors)
    return [Table.read(moment, choice, "intervals", _TITLE + "propagation", query)]


def chosen_interval(moment: Moment, choice: Choice) -> Interval | str:
    """That of the chosen number, or why it has none. The text is empty if there is no number."""
    if (tonnes := moment.rows(queries.figures(choice))[0][-1]) is None:
        return ""
    if choice.other or choice.cell or choice.month:
        what = "difference" if choice.other else "cell" if choice.cell else "month"
        return f"No uncertainty interval is calculated for a {what}."
    if not choice.years or len(choice.years) > 1:
        return "Only single years have an interval."
    (table,) = interval_tables(moment, choice)
    for year, managed_tonnes, low_tonnes, high_tonnes in table.rows:
        if year in choice.years:
            part = None if math.isclose(managed_tonnes, tonnes, rel_tol=1e-6) else managed_tonnes
            return Interval(low_tonnes, high_tonnes, table.title.removeprefix(_TITLE), part)
    return "Only fires on managed land have an interval."


def with_intervals(moment: Moment, choice: Choice, table: Table) -> Table:
    """The table of years, or that of one year's figure, with the interval in further columns."""
    is_by_year, years = table.columns[0] == "year", choice.years or range(0)
    if not (is_by_year or len(years) == 1) or not (found := interval_tables(moment, choice)):
        return table
    (intervals,) = found
    by_year = {year: [*rest, intervals.title] for year, *rest in intervals.rows}
    added = [*intervals.columns[1:], "interval"]
    rows = [[*row, *by_year.get(row[0] if is_by_year else years[0], [None] * len(added))] for row in table.rows]
    return replace(table, columns=[*table.columns, *added], rows=rows)
