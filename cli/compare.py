"""Printing the comparison views for one run, country, year and species."""

from collections.abc import Iterator

from fireledger.cli.output import print_table
from fireledger.core.countries import find_country
from fireledger.core.errors import InputError, suggest
from fireledger.core.species import usual_name
from fireledger.db.database import Database
from fireledger.db.query import Result, run_query

_PLACE = "country = %(country)s AND year = %(year)s"
_OURS = f"run = %(run)s AND {_PLACE}"
_GAS = f"{_OURS} AND species = %(species)s"
_PARTS = "by_area_t, by_fuel_t, by_factor_t"

_SECTIONS = {
    "Uncertainty, 95 % (uncertainty_by_country_year)": f"""
        SELECT species, approach, tonnes, low_tonnes, high_tonnes, percent FROM uncertainty_by_country_year
        WHERE {_OURS} AND species IN (%(species)s, 'CO2e (AR5)') ORDER BY 1, 2""",
    "Shares of the variance (uncertainty_shares)": f"""
        SELECT term, share FROM uncertainty_shares WHERE {_GAS} ORDER BY 2 DESC""",
    "Against IPCC Tier 1 on the same pixels (ipcc_comparison)": f"""
        SELECT category, tonnes, tier1_tonnes, ratio, left_out_tonnes, tier1_left_out_tonnes
        FROM ipcc_comparison WHERE {_GAS} ORDER BY 1""",
    "Against the IPCC defaults (ipcc_default_comparison)": f"""
        SELECT category, quantity, unit, implied, ipcc_default, low, high, outside_range FROM ipcc_default_comparison
        WHERE {_OURS} AND quantity IN ('fuel consumed', %(species)s) ORDER BY 2, 1""",
    "Against published emissions (reported_comparison)": f"""
        SELECT source, label, tonnes, reported_tonnes, notation_key, ratio, caveat FROM reported_comparison
        WHERE {_GAS} ORDER BY 1, 2""",
    "Against published activity data (reported_activity_comparison)": f"""
        SELECT source, label, burned_ha, reported_ha, dry_matter_t, reported_dry_matter_t, notation_key
        FROM reported_activity_comparison WHERE {_OURS} ORDER BY 1, 2""",
    "Against values published by region (reported_region_comparison)": """
        SELECT source, region, label, quantity, amount, reported_amount, ratio, mapped_share
        FROM reported_region_comparison
        WHERE run = %(run)s AND year = %(year)s AND coalesce(species, %(species)s) = %(species)s AND region IN (
            SELECT region FROM coverage_by_region_year WHERE run = %(run)s AND country = %(country)s)
        ORDER BY 1, 2, 4, 3""",
    "Why it differs from the reports (reported_differences)": f"""
        SELECT source, label, difference_t, {_PARTS}, unexplained_t, offsetting FROM reported_differences
        WHERE {_GAS} ORDER BY 1, 2""",
    "Why it differs from the other runs (run_differences)": f"""
        SELECT other_run, sum(other_tonnes) AS other_tonnes, sum(difference_t) AS difference_t,
               sum(by_area_t) AS by_area_t, sum(by_fuel_t) AS by_fuel_t, sum(by_factor_t) AS by_factor_t,
               offsets(sum(tonnes), sum(other_tonnes), sum(by_area_t), sum(by_fuel_t), sum(by_factor_t), 0)
                   AS offsetting
        FROM run_differences WHERE {_GAS} GROUP BY 1 ORDER BY 1""",
    "Burned-area products against each other (product_overlap)": f"""
        SELECT dataset, other_dataset, sum(burned_ha) AS burned_ha, sum(both_ha) AS both_ha, sum(only_ha) AS only_ha,
               sum(unobserved_by_other_ha) AS unobserved_by_other_ha
        FROM product_overlap WHERE {_PLACE} GROUP BY 1, 2 ORDER BY 1, 2""",
    "Against frozen inventories (recalculations)": f"""
        SELECT frozen_run, category, frozen_tonnes, tonnes, {_PARTS} FROM recalculations WHERE {_GAS} ORDER BY 1, 2""",
}


def compare(
    database: Database, run: str, country: str | None = None, year: int | None = None, species: str = "CH4"
) -> Iterator[tuple[str, Result]]:
    """The comparisons that have rows, by title. By default, for the country that burned most in its last year."""
    names = [name for (name,) in run_query(database, "SELECT run FROM runs").rows]
    if run not in names:
        raise InputError(f'no run "{run}" has been computed.', suggest(run, names))
    known = [name for (name,) in run_query(database, "SELECT species FROM species WHERE run = %s", [run]).rows]
    if (species := usual_name(species) or species) not in known:
        raise InputError(f'run "{run}" has no species "{species}".', suggest(species, known))
    found = find_country(country) if country else None
    query = """
        SELECT country, year FROM activity_by_country_year
        WHERE run = %s AND country = coalesce(%s, country) AND year = coalesce(%s, year) GROUP BY 1, 2
        ORDER BY country = 'ZZZ', sum(sum(burned_ha)) OVER (PARTITION BY country) DESC, year DESC LIMIT 1"""
    if not (chosen := run_query(database, query, [run, found.iso3 if found else country, year]).rows):
        raise InputError(
            f'run "{run}" has no fires in that country and year.', "See the view activity_by_country_year."
        )
    subject = {"run": run, "country": chosen[0][0], "year": chosen[0][1], "species": species}
    yield "Compared", Result(list(subject), [tuple(subject.values())])
    for title, section in _SECTIONS.items():
        if (result := run_query(database, section, subject)).rows:
            yield title, result


def print_comparisons(sections: Iterator[tuple[str, Result]]) -> None:
    for number, (title, result) in enumerate(sections):
        print(f"\n{title}\n" if number else f"{title}\n")
        print_table(result.columns, result.rows)
