"""Where a number comes from: area, fuel and factor by class, their citations, the files and the checks."""

from collections.abc import Iterator
from dataclasses import replace

from fireledger.core.classes import OUTSIDE
from fireledger.explorer import queries
from fireledger.explorer.choice import Choice, ReportingRow
from fireledger.explorer.differences import side_tables
from fireledger.explorer.figure import techniques
from fireledger.explorer.omissions import omitted
from fireledger.explorer.queries import nested, with_parts
from fireledger.explorer.reader import Moment
from fireledger.explorer.runs import literal
from fireledger.explorer.tables import Table
from fireledger.reports.scope import WORTH_TELLING

_TIMES = "\N{MULTIPLICATION SIGN}"
_FUEL = "burned_ha, nullif(dry_matter_t, 0) / nullif(burned_ha, 0) AS fuel_t_ha,\n       "
_FACTOR = "1000 * tonnes{} / nullif(dry_matter_t, 0) AS factor_g_kg"

_IN_USE = """SELECT DISTINCT p.parameter_table, p.key, used.value, p.source
FROM stated p
LEFT JOIN burned ON method_class = ANY (p.method_classes)
LEFT JOIN stated yearly ON yearly.parameter_table = p.parameter_table || '_by_year'
                       AND method_class = ANY (yearly.method_classes) AND yearly.key LIKE '%, ' || year,
     inventory.values_in_use(p.value, yearly.value) AS used (value)
WHERE used.value IS NOT NULL
  AND (p.method_classes IS NULL
       OR CASE WHEN p.parameter_table ~ '(^|: )strata$' THEN p.key LIKE '%, ' || fire_type
               WHEN p.parameter_table ~ '(^|: )strata_by_year$' THEN p.key LIKE '%, ' || year
               ELSE method_class IS NOT NULL END)
ORDER BY 1, 2"""


def trace_tables(moment: Moment, choice: Choice) -> list[Table]:
    """Those that have rows. A difference has them for each run."""
    tables = side_tables(moment, choice)
    for prefix, side in zip(("", "other_"), choice.sides, strict=False):
        for table in _tables(moment, side):
            title = f"{side.run.name}: {table.title}" if choice.other else table.title
            tables.append(replace(table, name=prefix + table.name, title=title).not_of("other_run"))
    return [table for table in tables if table.rows]


def _tables(moment: Moment, choice: Choice) -> Iterator[Table]:
    run = choice.run
    yield _classes(moment, choice)
    if techniques(moment, choice):
        yield from _origins(moment, choice)
    if not choice.cell:
        lacking = queries.activity(choice, "category", "not_estimated", condition="not_estimated IS NOT NULL")
        query = f"SELECT category, not_estimated AS reason, burned_ha\nFROM {nested(lacking)} lacking\nORDER BY 3 DESC"
        yield Table.read(moment, choice, "unestimated", "Area without an estimate", query).with_total("burned_ha")
    if without_figure := omitted(moment, choice):
        yield Table.read(moment, choice, "omitted", "Fires without a value", without_figure)
    yield Table.read(
        moment, choice, "files", "Files", _files(moment, choice), "These files cover the chosen place and time."
    )
    yield Table.read(moment, choice, "constants", "Constants", _constants(choice))
    note = "A factor is its intercept, plus its slope times the modified combustion efficiency."
    yield Table.read(moment, choice, "factors", "Emission factors", _factors(choice), note)
    if choice.gwp_set:
        query = (
            f"SELECT species, gwp, source\nFROM inventory.warming_potentials\nWHERE gwp_set = {literal(choice.gwp_set)}"
        )
        yield Table.read(moment, choice, "warming_potentials", "Warming potentials", query)
    yield Table.read(
        moment,
        choice,
        "parameters",
        "Coefficients of fuel",
        _parameters(moment, choice),
        f"{run.title}. {run.citation}",
    )
    query = run.select("name, status, detail", "quality_checks", WORTH_TELLING) + "\nORDER BY status, name"
    yield Table.read(moment, choice, "checks", "Checks", query, "These checks apply to the whole run.")


def _classes(moment: Moment, choice: Choice) -> Table:
    """The fuel and the factor are means over a class, so that each row multiplies out."""
    title, keys = f"Area {_TIMES} fuel {_TIMES} factor", ["category", "method_class", "fire_type"]
    terms = _FUEL + _FACTOR.format("")
    note, gases = f"In {choice.unit}. Fuel is the dry matter that burned. Fuel and factor are means over the class.", []
    if choice.cell:
        title, keys = f"Dry matter {_TIMES} factor", ["country", "category", "fire_type", "factor_group"]
        terms = "dry_matter_t, " + _FACTOR.format("")
        note = f"In {choice.unit}. Cells have no area. Choose a region to see area and fuel."
    elif choice.gwp_set:
        terms = f"{_FUEL}species, {_FACTOR.format(' / gwp')}, gwp"
        note, gases = note + " The same area is repeated for each gas.", ["species", "gwp"]
    listed = ", ".join(keys)
    query = with_parts(
        f"SELECT {listed}, {terms}, tonnes\nFROM burned LEFT JOIN emitted USING ({listed})\n"
        "ORDER BY tonnes DESC NULLS LAST",
        burned=queries.activity(choice, *keys, condition="not_estimated IS NULL"),
        emitted=queries.emissions(choice, *keys, *gases),
    )
    summed = ["tonnes"] if choice.gwp_set else ["burned_ha", "dry_matter_t", "tonnes"]
    return Table.read(moment, choice, "classes", title, query, note).with_total(*summed)


def _origins(moment: Moment, choice: Choice) -> Iterator[Table]:
    """How a joined series made what it did not calculate. The years around a filled one may be scaled themselves."""
    country = replace(choice, region=None, month=None, row=choice.row and ReportingRow(choice.row.code))
    rows = [*queries.fires(replace(country, years=None, other=None)), *_of_rows(choice)]
    years = " AND ".join(queries.during(country)) or "true"
    listed = f"{'' if choice.country else 'country, '}year, category, code, part, technique"
    order = "\nORDER BY country, year, category, code"
    whole = " The areas are those of the whole country and year."

    columns = f"{listed}, from_year, from_year_ha, to_year, to_year_ha, burned_ha"
    query = choice.run.select(columns, "series_origins", "technique IN ('interpolated', 'mean')", years, *rows)
    note = (
        "An interpolated value lies on the line between two years, which are named if they are in the series."
        " A mean is of all years that have data."
    )
    yield (filled := Table.read(moment, country, "filled", "Filled from other years", query + order, note + whole))

    if around := sorted({year for row in filled.rows for year in (row.from_year, row.to_year) if year}):
        years = f"({years} OR year IN ({', '.join(map(str, around))}))"
    columns = f"{listed}, from_year, unscaled_ha, ratio, burned_ha"
    query = choice.run.select(columns, "series_origins", "technique IN ('overlap', 'surrogate')", years, *rows)
    note = "The area before scaling, times the ratio, is the area in the series."
    yield Table.read(moment, country, "scaled", "Scaled from another run or year", query + order, note + whole)


def _of_rows(choice: Choice) -> list[str]:
    """The reporting rows that the chosen fires are in, if only some are chosen."""
    return [f"code IN {_used(choice, 'code')}"] if choice.row else []


def _used(choice: Choice, column: str) -> str:
    view = "cell_detail" if choice.cell else "activity_detail"
    return nested(choice.run.select(f"DISTINCT {column}", view, *queries.fires(choice), *queries.in_row(choice, view)))


def _factors(choice: Choice) -> str:
    species = f"species {queries.gases(choice)}"
    columns = "factor_group, species, intercept_g_kg, slope_g_kg, source"
    used = f"factor_group IN {_used(choice, 'factor_group')}"
    return choice.run.select(columns, "emission_factors", species, used) + "\nORDER BY factor_group, species"


def _parameters(moment: Moment, choice: Choice) -> str:
    """A cell does not know its classes, so it has those of all places. A spliced year has those of all years."""
    choice = replace(choice, cell=None, years=None if techniques(moment, choice) else choice.years)
    fires = [*queries.fires(choice), *queries.in_row(choice, "activity_detail")]
    return with_parts(
        _IN_USE,
        burned=choice.run.select("DISTINCT year, method_class, fire_type", "activity_detail", *fires),
        stated=choice.run.select("parameter_table, key, value, source, method_classes", "fuel_parameters"),
    )


def _constants(choice: Choice) -> str:
    return choice.run.select("input, value, citation", "provenance", "file IS NULL") + "\nORDER BY input"


def _files(moment: Moment, choice: Choice) -> str:
    """A figure that was not calculated comes from other years, so the files of all years are then listed."""
    conditions = ["file IS NOT NULL"]
    if choice.years and not techniques(moment, choice):
        conditions.append(f"coalesce(served_years && {literal(list(choice.years))}::smallint[], true)")
        if choice.month:
            conditions.append(f"coalesce({choice.month} = ANY (served_months), true)")
    if place := _outlines(choice):
        conditions.append(queries.file_reaches(place))
    return choice.run.select("input, file, sha256, citation", "served_files", *conditions) + "\nORDER BY input, file"


def _outlines(choice: Choice) -> str | None:
    if choice.cell:
        return queries.cell_outline(choice.cell)
    if choice.country in (None, OUTSIDE) or not set(choice.run.zone_sets[:1]) & set(choice.run.outlined_sets):
        return None
    if choice.region not in (None, OUTSIDE) and choice.zones in choice.run.outlined_sets:
        place = f"zone_set = {literal(choice.zones)} AND region = {literal(choice.region)}"
    else:
        place = f"zone_set = {literal(choice.run.zone_sets[0])} AND country = {literal(choice.country)}"
    return choice.run.select("geom", "run_outlines", place)
