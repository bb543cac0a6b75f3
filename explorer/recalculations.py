"""A run against a frozen inventory or filed tables: by year, by reporting row with the reasons, and by cause."""

from dataclasses import replace

from fireledger.core.errors import InputError
from fireledger.explorer import queries
from fireledger.explorer.choice import Choice
from fireledger.explorer.queries import with_parts
from fireledger.explorer.reader import Moment
from fireledger.explorer.runs import baselines_of, literal
from fireledger.explorer.tables import Table

# The threshold is the one at which crt_recalculations gives a reason.
_COMPARED = """year, code, baseline_tonnes, baseline_key, tonnes, notation_key, reason,
       CASE WHEN abs(difference_t) <= 1e-9 * greatest(tonnes, baseline_tonnes) THEN 0
            ELSE difference_t END AS difference_t"""
_IS_CHANGED = "difference_t <> 0 OR baseline_key IS DISTINCT FROM notation_key"
_BY_YEAR = f"""SELECT year, sum(baseline_tonnes) AS baseline_tonnes, sum(tonnes) AS tonnes,
       sum(difference_t) AS difference_t,
       100 * sum(difference_t) / nullif(sum(baseline_tonnes), 0) AS change_percent,
       count(*) FILTER (WHERE {_IS_CHANGED}) AS rows_changed
FROM compared
GROUP BY year
ORDER BY year"""
_BY_ROW = f"""SELECT year, code, name, baseline_tonnes, baseline_key, tonnes, notation_key, difference_t,
       100 * difference_t / nullif(baseline_tonnes, 0) AS change_percent,
       coalesce(reason, 'No reason is given.') AS reason
FROM compared
LEFT JOIN (
    SELECT own.code, CASE WHEN own.code LIKE '4%.%.%' THEN parent.title || ': ' ELSE '' END || own.title AS name
    FROM inventory.crt_codes own JOIN inventory.crt_codes parent ON parent.code = own.parent_code
) names USING (code)
WHERE {_IS_CHANGED}
ORDER BY year DESC, code"""


def recalculation_tables(moment: Moment, choice: Choice) -> list[Table]:
    """Of all the baseline's years. By default the baseline is the first that the run has."""
    if not (baselines := baselines_of(moment, choice.run, choice.country)):
        fix = "Freeze it before you change it, or add the tables that were filed as a dataset."
        raise InputError(f'run "{choice.run.name}" has no baseline: no earlier inventory to compare with.', fix)
    baseline = choice.baseline or next(iter(baselines))
    choice = replace(choice.as_filed(), years=None, baseline=baseline)
    conditions = [f"baseline = {literal(baseline)}", f"species = {literal(choice.species)}", *queries.within(choice)]
    compared = choice.run.select(_COMPARED, "crt_recalculations", *conditions)

    query = with_parts(_BY_YEAR, compared=compared)
    note = "The sum of all rows of tables 3.E, 3.F and 4(IV). A notation key adds nothing to it."
    years = Table.read(moment, choice, "recalculated_years", "By year", query, note)
    query = with_parts(_BY_ROW, compared=compared)
    note = "Only rows whose value or notation key has changed are listed."
    rows = Table.read(moment, choice, "recalculated_rows", "By row and year", query, note)
    tables = [replace(table, own_headings={"tonnes": "Now (t)"}) for table in (years, rows)]
    if baselines[baseline] == "frozen":
        query = choice.run.select(
            "kind, item, frozen_value, value", "recalculation_causes", f"frozen_run = {literal(baseline)}"
        )
        note = "The inputs and settings that differ from the frozen ones. A file is shown by its checksum."
        causes = Table.read(moment, choice, "causes", "What has changed", query + "\nORDER BY kind, item", note)
        tables.append(replace(causes.not_of("species", "unit", "country"), own_headings={"value": "Now"}))
    return tables
