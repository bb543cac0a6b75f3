"""The SQL for the fires of a choice. Users see it and paste it, so it is laid out, and names each view's schema."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace

from fireledger.explorer.choice import Cell, Choice, categories_of
from fireledger.explorer.runs import literal


def nested(query: str) -> str:
    return f"(\n{textwrap.indent(query, '    ')}\n)"


def with_parts(query: str, **parts: str) -> str:
    """A query that can use each of `parts` by its name."""
    return "WITH " + ", ".join(f"{name} AS {nested(part)}" for name, part in parts.items()) + f"\n{query}"


def during(choice: Choice) -> list[str]:
    conditions = [f"month = {choice.month}"] if choice.month else []
    if years := choice.years:
        conditions.insert(0, f"year BETWEEN {years[0]} AND {years[-1]}" if len(years) > 1 else f"year = {years[0]}")
    return conditions


def held_during(choice: Choice) -> list[str]:
    """As `during`, for coverage. A joined series holds whole years, and so each month of those that have months."""
    if not choice.month:
        return during(choice)
    return [*during(replace(choice, month=None)), f"coalesce(month = {choice.month}, {in_monthly_year(choice)})"]


def in_monthly_year(choice: Choice) -> str:
    years = choice.run.select("year", "activity_detail", "month IS NOT NULL", *during(replace(choice, month=None)))
    return f"year IN {nested(years)}"


def within(choice: Choice) -> list[str]:
    if cell := choice.cell:
        # The arrays rule out most rows before their cells are listed.
        return [f"cell_x = {cell.x} AND cell_y = {cell.y} AND {cell.x} = ANY (all_x) AND {cell.y} = ANY (all_y)"]
    conditions = [f"country = {literal(choice.country)}"] if choice.country else []
    if choice.zones and choice.region:
        conditions.append(f"{choice.run.region_in(choice.zones)} = {literal(choice.region)}")
    return conditions


def shared(choice: Choice) -> list[str]:
    """Two runs are compared only in the countries and years that both hold."""
    if not choice.other:
        return []
    other = replace(choice.sides[1], cell=None)
    held = other.run.select("country, year", "coverage_detail", *held_during(other), *within(other))
    return [f"(country, year) IN {nested(held)}"]


def fires(choice: Choice) -> list[str]:
    """The conditions on a view of the finest rows."""
    category = [f"category = {literal(choice.category)}"] if choice.category else []
    return [*within(choice), *during(choice), *category, *shared(choice)]


def in_row(choice: Choice, view: str) -> list[str]:
    """The conditions for the reporting row. CO2 may be reported in another row than the fires that emit it."""
    if not (row := choice.row):
        return []
    is_co2 = choice.species == "CO2"
    code = "coalesce(co2_code, code)" if is_co2 and view == "activity_detail" else "code"
    conditions = [f"starts_with({code} || '.', {literal(row.code + '.')})", *["co2 = 'counted'"] * is_co2]
    if row.beside:
        conditions.append(f"coalesce(subdivision NOT IN ({', '.join(map(literal, row.beside))}), true)")
    elif row.beside is None and row.subdivision is not None:
        conditions.append(f"subdivision = {literal(row.subdivision)}")
    return conditions


def gases(choice: Choice) -> str:
    """The test for the gases that make up the species."""
    return "IN ('CO2', 'CH4', 'N2O')" if choice.gwp_set else f"= {literal(choice.species)}"


def summed(choice: Choice, keys: Sequence[str], sums: str, view: str, *conditions: str) -> str:
    """Sums over the chosen fires, for each value of the `keys`. The key `region` is of the chosen zone set."""
    columns = ", ".join([*_columns(choice, keys), sums])
    query = choice.run.select(columns, view, *conditions, *fires(choice), *in_row(choice, view))
    return query + (f"\nGROUP BY {', '.join(keys)}" if keys else "")


def emissions(choice: Choice, *keys: str, basis: str | None = None) -> str:
    """The column `tonnes`, of `choice.run` alone. NOx can be put on another `basis`."""
    amount, view, conditions = "tonnes", "emissions_detail", [f"species = {literal(choice.species)}"]
    if choice.cell or "cell_x" in keys:
        amount = "inventory.emitted_tonnes(dry_matter_t, dry_matter_mce_t, intercept_g_kg, slope_g_kg)"
        view = f"cell_detail JOIN {choice.run.schema}.emission_factors USING (run, factor_group)"
    elif choice.gwp_set:
        amount, view = "tonnes * gwp", "reportable_emissions JOIN inventory.warming_potentials USING (species)"
        conditions = [f"gwp_set = {literal(choice.gwp_set)}", "NOT memo"]
    total = on_basis(f"sum({amount})", choice.run.species[choice.species], basis)
    return summed(choice, keys, f"{total} AS tonnes", view, *conditions)


def activity(choice: Choice, *keys: str, condition: str | None = None) -> str:
    """The columns `burned_ha` and `dry_matter_t`. A cell has no area."""
    if choice.cell:
        return summed(choice, keys, "sum(dry_matter_t) AS dry_matter_t", "cell_detail")
    conditions = filter(None, [condition, choice.gwp_set and "managed"])
    sums = "sum(burned_ha) AS burned_ha, sum(dry_matter_t) AS dry_matter_t"
    return summed(choice, keys, sums, "activity_detail", *conditions)


def made_years(choice: Choice) -> str:
    """The `technique`, `year` and `category` of the figures that a joined series did not calculate."""
    conditions = ["technique <> 'calculated'", *fires(choice), *in_row(choice, "activity_detail")]
    return choice.run.select("DISTINCT technique, year, category", "activity_detail", *conditions)


def figures(choice: Choice, *keys: str) -> str:
    """What is shown: `tonnes`, or else `difference_t` with the `run_tonnes` and `other_tonnes` that it is of."""
    if not choice.other:
        return emissions(choice, *keys)
    this_is_zero, other_is_zero = (had_no_fire(side, *keys) for side in choice.sides)
    columns = (
        "run_tonnes, other_tonnes, coalesce(\n"
        "    inventory.without_noise(run_tonnes - other_tonnes, run_tonnes),\n"
        f"    CASE WHEN run_tonnes IS NOT NULL AND {nested(other_is_zero)} THEN run_tonnes END,\n"
        f"    CASE WHEN other_tonnes IS NOT NULL AND {nested(this_is_zero)} THEN -other_tonnes END\n"
        ") AS difference_t"
    )
    sides = "(SELECT {0}tonnes AS run_tonnes FROM this) this {1} (SELECT {0}tonnes AS other_tonnes FROM other) other"
    listed = "".join(f"{key}, " for key in keys)
    joined = sides.format(listed, "\nFULL JOIN" if keys else "\nCROSS JOIN")
    return with_parts(
        f"SELECT {listed}{columns}\nFROM {joined}" + (f" USING ({', '.join(keys)})" if keys else ""),
        this=emissions(choice, *keys),
        other=emissions(choice.sides[1], *keys, basis=choice.run.species[choice.species]),
    )


def had_no_fire(choice: Choice, *keys: str) -> str:
    """The condition on a row's `keys` that a run without emissions there counts as zero, and does not lack an estimate.

    Cells do not record fires without an estimate. So a cell is zero unless the run estimates such fires nowhere.
    """
    is_of_cells = bool(choice.cell) or "cell_x" in keys
    shown = [choice.category] if choice.category else categories_of(choice.run, choice.other)
    place = replace(choice.everywhere if is_of_cells else choice, category=None)
    keys = tuple(key for key in keys if not key.startswith("cell_"))
    conditions = [f"category IN ({', '.join(map(literal, shown)) or 'NULL'})", *["managed"] * bool(choice.gwp_set)]
    possible = place.run.select(", ".join(_columns(place, keys)), "possible_fires", *conditions, *fires(place))
    if is_of_cells:
        grouped = f"\nGROUP BY {', '.join(keys) or '()'}\nHAVING NOT bool_or(is_estimated)"
        return f"NOT {_is_among(keys, possible + grouped)}"
    outer = [key for key in keys if key != "category"]
    columns, view = ", ".join(_columns(place, outer)), "coverage_detail"
    if "month" in keys:
        columns = columns.replace("month", "generate_series(coalesce(month, 1), coalesce(month, 12))")
    observed = "(unobserved_ha < mapped_ha) IS NOT FALSE"
    covered = place.run.select(columns, view, observed, *within(place), *held_during(place))
    return f"{_is_among(outer, covered)} AND NOT {_is_among(keys, possible)}"


def _is_among(keys: Sequence[str], query: str) -> str:
    """Without DISTINCT the planner expects too many rows to hash, and runs the query again for each row."""
    if not keys:
        return f"EXISTS {nested(query)}"
    return f"({', '.join(keys)}) IN {nested(query.replace('SELECT', 'SELECT DISTINCT', 1))}"


def figure_column(choice: Choice) -> str:
    return "difference_t" if choice.other else "tonnes"


def coverage(choice: Choice, unit: str, columns: str, *conditions: str) -> str:
    """From the coverage of the chosen place by `unit`, year or month. That of a cell is its countries'."""
    level, place = "country", within(replace(choice, region=None, cell=None))
    if choice.cell:
        place = [f"country IN {nested(_countries_of(choice, choice.cell))}"]
    elif choice.region:
        level = "region"
        place += [f"zone_set = {literal(choice.zones)}", f"region = {literal(choice.region)}"]
    elif not choice.country:
        place = ["country <> 'ZZZ'"]
    time = held_during(choice if unit == "month" else replace(choice, month=None))
    return choice.run.select(columns, f"coverage_by_{level}_{unit}", *place, *time, *shared(choice), *conditions)


def _countries_of(choice: Choice, cell: Cell) -> str:
    """Those that burned in a cell, and those that lie in it if a file of burned area reaches it."""
    run, outline = choice.run, cell_outline(cell)
    reached = run.select("1", "served_files", "input = 'burned_area'", "file IS NOT NULL", file_reaches(outline))
    lying = run.select("country", "coverage_detail", f"EXISTS {nested(reached)}")
    if run.outlined_sets:
        touching = f"ST_Intersects(geom, ({outline}))"
        lying = run.select("country", "run_outlines", touching, f"EXISTS {nested(reached)}")
    return f"{run.select('country', 'cell_detail', *within(choice))}\nUNION ALL\n{lying}"


def cell_outline(cell: Cell) -> str:
    return f"SELECT ST_MakeEnvelope({', '.join(map(str, cell.bounds))}, 4326) AS geom"


def file_reaches(outlines: str) -> str:
    """The condition on a file that its box touches a `geom` of a query."""
    box = "ST_MakeEnvelope(bounds[1] + turn, bounds[2], bounds[3] + turn, bounds[4], 4326)"
    touching = f"SELECT FROM {nested(outlines)} place, unnest(ARRAY[-360, 0, 360]) AS turn\nWHERE geom && {box}"
    return f"(bounds IS NULL OR EXISTS {nested(touching)})"


def years_held(choice: Choice) -> str:
    """Each year with data, with its `months_covered` in the country that has fewest. Of one month, that is 1 or 0."""
    unit, months = ("month", "every(complete)::integer") if choice.month else ("year", "min(months_covered)")
    if joined := [filled(side, "year") for side in choice.sides if side.run.is_joined]:
        unrecorded = nested("\nUNION ALL\n".join(joined))
        months = f"CASE WHEN year IN {unrecorded} THEN 0 ELSE {months} END"
    return coverage(choice, unit, f"year, {months} AS months_covered") + "\nGROUP BY year"


def filled(choice: Choice, columns: str) -> str:
    """From the years that a joined series filled in. Its coverage calls them whole, but they have no record."""
    fires = (
        f"{literal(choice.category)} = ANY (filled_categories)" if choice.category else "filled_categories IS NOT NULL"
    )
    return choice.run.select(columns, "recorded_years", fires, *within(replace(choice, region=None, cell=None)))


def zones_held(choice: Choice, *keys: str) -> str:
    """The countries or regions that have data."""
    columns = f"DISTINCT {', '.join(_columns(choice, keys))}"
    return choice.run.select(columns, "coverage_detail", *held_during(choice), *shared(choice))


def _columns(choice: Choice, keys: Sequence[str]) -> list[str]:
    return [f"{choice.run.region_in(choice.zones or '')} AS region" if key == "region" else key for key in keys]


def on_basis(amount: str, basis: str, wanted: str | None) -> str:
    if wanted in (None, basis):
        return amount
    return f"inventory.on_basis({amount}, {literal(basis)}, {literal(wanted)})"
