"""The provisional months of a run, beside its last mapped months. They have their own column, and no sum holds them."""

from dataclasses import replace
from typing import Any

from fireledger.core.classes import OUTSIDE
from fireledger.core.errors import listing
from fireledger.core.periods import Period, describe
from fireledger.explorer import queries
from fireledger.explorer.choice import Choice
from fireledger.explorer.queries import nested, with_parts
from fireledger.explorer.reader import Moment
from fireledger.explorer.runs import literal
from fireledger.explorer.tables import Table

_MAPPED_MONTHS = 12
_BOTH = """SELECT year, month, 'mapped' AS status, tonnes AS mapped_tonnes, NULL::float8 AS provisional_tonnes,
       complete, NULL::integer AS days_covered, NULL::float8 AS lowest_ratio, NULL::float8 AS highest_ratio,
       NULL AS countries
FROM mapped_months LEFT JOIN mapped USING (year, month)
UNION ALL
SELECT year, month, 'provisional', NULL, tonnes,
       days_covered = extract(day FROM make_date(year, month, 1) + interval '1 month - 1 day'),
       days_covered, lowest_ratio, highest_ratio, countries
FROM provisional_months LEFT JOIN provisional USING (year, month)
ORDER BY year, month"""
_TITLE = "Provisional months"


def provisional_tables(moment: Moment, choice: Choice) -> list[Table]:
    """They follow the place, the category and the species, but not the chosen years or month."""
    if not (months := _held(moment, choice)):
        return []
    choice = replace(choice, years=None, month=None)
    if choice.gwp_set:
        note = "They do not record which land is managed, so they have no CO₂ equivalent. Choose a gas to see them."
        return [Table("provisional", _TITLE, "", [], [], note)]
    last = replace(choice, years=range(choice.run.years[-1] - 1, choice.run.years[-1] + 1))
    mapped = queries.coverage(last, "month", "year, month, every(complete) AS complete", "month IS NOT NULL")
    species = f"species = {literal(choice.species)}"
    query = with_parts(
        _BOTH,
        mapped_months=f"{mapped}\nGROUP BY year, month\nORDER BY year DESC, month DESC\nLIMIT {_MAPPED_MONTHS}",
        mapped=queries.emissions(last, "year", "month"),
        provisional_months=_months(choice),
        provisional=queries.summed(
            choice, ["year", "month"], "sum(tonnes) AS tonnes", "provisional_emissions", species
        ),
    )
    return [Table.read(moment, choice, "provisional", _TITLE, query, _note(choice, months))]


def left_out(moment: Moment, choice: Choice) -> str:
    """The words for beside the number, if its time has provisional months."""
    chosen = [row for row in _held(moment, choice) if row.year in (choice.years or ())]
    periods = {Period(row.year, row.month) for row in chosen if choice.month in (None, row.month)}
    return f"This number leaves out the provisional estimate for {describe(periods)}." if periods else ""


def _held(moment: Moment, choice: Choice) -> list[Any]:
    if not choice.run.has_provisional or choice.other or choice.cell:
        return []
    return moment.rows(_months(choice))


def _months(choice: Choice) -> str:
    """Of several countries: the fewest days, and the widest error."""
    columns = (
        "year, month, min(days_covered) AS days_covered, min(lowest_ratio) AS lowest_ratio,\n"
        "       max(highest_ratio) AS highest_ratio, string_agg(country, ' ' ORDER BY country) AS countries"
    )
    place = queries.within(choice)
    if choice.region:
        place = [f"country IN {nested(choice.run.select('country', 'coverage_detail', *place))}"]
    return choice.run.select(columns, "provisional_months", *place) + "\nGROUP BY year, month"


def _note(choice: Choice, months: list[Any]) -> str:
    said = ["These are estimates from active fires, until the maps arrive. They are not part of the number above."]
    if ratios := [ratio for row in months for ratio in (row.lowest_ratio, row.highest_ratio) if ratio is not None]:
        said.append(
            "When each mapped year was left out and predicted in this way, a country's area came to"
            f" {min(ratios):.2f} to {max(ratios):.2f} times the mapped area."
            " A single month, a region or an emission can be further off."
        )
    if not (choice.country or choice.region):
        lacking = {code for row in months for code in choice.run.countries.keys() - row.countries.split()} - {OUTSIDE}
        said += [f"Some or all of the months have no estimate for {listing(sorted(lacking))}."] * bool(lacking)
    return " ".join(said)
