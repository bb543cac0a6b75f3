"""One run minus another: the two figures on one basis, and why they differ."""

from dataclasses import replace

from fireledger.explorer import queries
from fireledger.explorer.choice import Choice
from fireledger.explorer.queries import nested, with_parts
from fireledger.explorer.reader import Moment
from fireledger.explorer.runs import literal
from fireledger.explorer.tables import Table
from fireledger.reports.numbers import formula

_SPLIT = """SELECT category, run_tonnes, other_tonnes,
       inventory.without_noise(by_area_t, run_tonnes) AS by_area_t,
       inventory.without_noise(by_fuel_t, run_tonnes) AS by_fuel_t,
       inventory.without_noise(by_factor_t, run_tonnes) AS by_factor_t, by_one_run_t,
       inventory.without_noise(difference_t, run_tonnes) AS difference_t
FROM (
    SELECT category, sum(run_tonnes) AS run_tonnes, sum(other_tonnes) AS other_tonnes,
           sum(area_t) FILTER (WHERE in_both) AS by_area_t, sum(fuel_t) FILTER (WHERE in_both) AS by_fuel_t,
           sum(factor_t) FILTER (WHERE in_both) AS by_factor_t, sum(area_t + fuel_t + factor_t) AS difference_t,
           sum(area_t + fuel_t + factor_t) FILTER (WHERE NOT in_both) AS by_one_run_t
    FROM parts
    GROUP BY category
) sums
ORDER BY category"""
_PARTS = """SELECT category, this.tonnes AS run_tonnes, other.tonnes AS other_tonnes, area_t, fuel_t, factor_t,
       (this.tonnes IS NOT NULL OR {}) AND (other.tonnes IS NOT NULL OR {}) AS in_both
FROM this FULL JOIN other USING (country, year, category),
inventory.split_difference(
    coalesce(this.burned_ha, 0), NULL, coalesce(this.dry_matter_t, 0), coalesce(this.tonnes, 0),
    coalesce(other.burned_ha, 0), NULL, coalesce(other.dry_matter_t, 0), coalesce(other.tonnes, 0))
WHERE coalesce(this.tonnes, other.tonnes) IS NOT NULL"""


def difference_tables(moment: Moment, choice: Choice) -> list[Table]:
    """Each country, year and category is split by itself, as in the view run_differences. A cell has no area."""
    if choice.cell or not _has_difference(moment, choice):
        return []
    keys, basis = ("country", "year", "category"), choice.run.species[choice.species]
    this, other = (
        f"SELECT *\nFROM {nested(queries.activity(side, *keys))} burned\n"
        f"LEFT JOIN {nested(queries.emissions(side, *keys, basis=basis))} emitted USING ({', '.join(keys)})"
        for side in choice.sides
    )
    parts = _PARTS.format(*(nested(queries.had_no_fire(side, *keys)) for side in choice.sides))
    query = with_parts(_SPLIT, this=this, other=other, parts=parts)
    table = Table.read(
        moment, choice, "differences", "Why the runs differ", query, "The parts add up to the difference."
    )
    if any(row.by_one_run_t is not None for row in table.rows):
        table = replace(table, note=f"{table.note} A category that only one run estimates is shown as a separate part.")
    return [table.with_total(*table.columns[1:])]


def side_tables(moment: Moment, choice: Choice) -> list[Table]:
    """The totals of the two traces, and the step from them to the difference."""
    if not _has_difference(moment, choice):
        return []
    bases = [side.run.species[choice.species] for side in choice.sides]
    sides = [
        f"SELECT {literal(side.run.name)} AS run, {literal(basis)} AS counted_as, coalesce(tonnes, 0) AS own_tonnes,"
        f" {place} AS place\nFROM {nested(queries.emissions(side))} emitted"
        for place, (side, basis) in enumerate(zip(choice.sides, bases, strict=True))
    ]
    columns, note = "own_tonnes AS tonnes", ""
    if bases[0] != bases[1]:
        conversion = f"inventory.on_basis(1, counted_as, {literal(bases[0])})"
        columns = f"counted_as, own_tonnes, {conversion} AS conversion,\n       own_tonnes * {conversion} AS tonnes"
        first, second = map(formula, bases)
        note = f"The second run counts it as {second}. It is converted to {first} by the ratio of their molar masses."
    query = with_parts(f"SELECT run, {columns}\nFROM sides\nORDER BY place", sides="\nUNION ALL\n".join(sides))
    table = Table.read(moment, choice, "sides", "The difference", query, note)
    total = ["Difference", *[None] * (len(table.columns) - 2), moment.rows(queries.figures(choice))[0].difference_t]
    return [replace(table, total=total, own_headings={"tonnes": f"Compared ({choice.unit})"})]


def _has_difference(moment: Moment, choice: Choice) -> bool:
    return bool(choice.other) and moment.rows(queries.figures(choice))[0].difference_t is not None
