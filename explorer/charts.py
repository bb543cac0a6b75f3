"""The tables behind the charts of the chosen place."""

from dataclasses import replace

from fireledger.explorer import queries
from fireledger.explorer.choice import Choice
from fireledger.explorer.figure import WHOLE_YEARS, has_whole_years, techniques
from fireledger.explorer.queries import nested, with_parts
from fireledger.explorer.reader import Moment
from fireledger.explorer.runs import literal
from fireledger.explorer.tables import Table

_MONTHS_HELD = """SELECT m AS month, count(DISTINCT year) FILTER (WHERE complete) AS years_covered
FROM {held} months, generate_series(coalesce(month, 1), coalesce(month, 12)) AS m
GROUP BY m"""


def series_tables(moment: Moment, choice: Choice) -> list[Table]:
    """Every year. One with data but without emissions has a row, and one without data has none."""
    choice = replace(choice, years=None)
    parts = {"held": queries.years_held(choice), "emitted": queries.figures(choice, "year")}
    conditions = []
    if any(techniques(moment, side) for side in choice.sides):
        made = "\nUNION ALL\n".join(map(queries.made_years, choice.sides))
        listed = "string_agg(DISTINCT technique, ', ') AS technique"
        parts["made"] = f"SELECT year, {listed}\nFROM {nested(made)} years\nGROUP BY year"
        conditions.append("year NOT IN (SELECT year FROM made)")  # they have no pixels to set Tier 1 on
    if not (choice.other or choice.cell or choice.gwp_set):
        tonnes = f"sum(inventory.on_basis(tonnes, basis, {literal(choice.run.species[choice.species])}))"
        conditions.insert(0, f"species = {literal(choice.species)}")
        parts["tier1"] = queries.summed(choice, ["year"], f"{tonnes} AS tier1_tonnes", "tier1_emissions", *conditions)
    joined = "\n".join(f"FULL JOIN {name} USING (year)" for name in [*list(parts)[2:], "held"])
    query = with_parts(f"SELECT *\nFROM emitted\n{joined}\nORDER BY year", **parts)
    return [Table.read(moment, choice, "series", "By year", query)]


def published_tables(moment: Moment, choice: Choice) -> list[Table]:
    """A published figure has its own categories, so it stands beside what the run has for the same fires."""
    if not choice.country:
        return []
    species, view = f"species = {literal(choice.species)}", "reported_comparison"
    columns = "source, coalesce(label, reporting_category) AS label, fire_type, year, {}, notation_key, {} AS caveat"
    amounts, caveat = "tonnes AS run_tonnes, reported_tonnes", "caveat"
    place = f"country = {literal(choice.country)}"
    if choice.region:
        view, amounts = "reported_region_comparison", "amount AS run_tonnes, reported_amount AS reported_tonnes"
        caveat = "CASE WHEN months_covered < 12 THEN format('the run covers %s of 12 months', months_covered) END"
        place = f"zone_set = {literal(choice.zones)} AND region = {literal(choice.region)}"
    query = choice.run.select(columns.format(amounts, caveat), view, place, species) + "\nORDER BY 1, 2, 3, 4"
    note = "Each is compared with the run's value for the same fires and year, on the publisher's basis."
    table = Table.read(
        moment, replace(choice.whole_country, region=choice.region), "published", "Published values", query, note
    )
    return [table.not_of("years", "unit")]


def season_tables(moment: Moment, choice: Choice) -> list[Table]:
    choice = replace(choice, month=None)
    has_annual = any(has_whole_years(moment, side) for side in choice.sides)
    if has_annual and choice.other:  # the months of one run would stand against nothing
        return []
    monthly = f"(month IS NOT NULL OR {queries.in_monthly_year(choice)})"
    held = queries.coverage(choice, "month", "year, month, every(complete) AS complete", monthly)
    query = with_parts(
        "SELECT *\nFROM emitted\nFULL JOIN held USING (month)\nWHERE month IS NOT NULL\nORDER BY month",
        held=_MONTHS_HELD.format(held=nested(held + "\nGROUP BY year, month")),
        emitted=queries.figures(choice, "month"),
    )
    return [Table.read(moment, choice, "seasons", "By month", query, WHOLE_YEARS if has_annual else "")]
