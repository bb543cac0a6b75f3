"""What lies behind a cell of the filed tables: the trace of its figure, or the reason for its notation key."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from fireledger.core.errors import InputError
from fireledger.explorer import queries
from fireledger.explorer.baseline import Baseline, read_baseline, reason_for_change
from fireledger.explorer.choice import Choice, ReportingRow
from fireledger.explorer.filed import about_tables
from fireledger.explorer.filing import Column, columns_of, one_year, read_filing, report_scope, values_of
from fireledger.explorer.reader import Moment
from fireledger.explorer.tables import Table
from fireledger.explorer.trace import trace_tables
from fireledger.reports.exports.crt import tables
from fireledger.reports.exports.crt.lines import Line, is_other
from fireledger.reports.figures.cells import AREA_HA, DRY_MATTER_T
from fireledger.reports.figures.intervals import Simulated, read_code_intervals
from fireledger.reports.figures.keys import MEANINGS
from fireledger.reports.numbers import formula

_QUANTITY_NAMES = {AREA_HA: "Area burned (ha)", DRY_MATTER_T: "Biomass burned (t dm)"}
_NOT_DERIVED = "It cannot be calculated, because the row does not have an area or a mass for all of its fires."


@dataclass(frozen=True)
class FiledCell:
    choice: Choice
    """Its fires, and its gas. A cell of activity data is traced with CH4."""
    line: Line
    column: Column
    value: tables.Shown
    table: tables.Table
    baseline: Baseline | None


def find_cell(moment: Moment, choice: Choice, keys: Mapping[str, str]) -> FiledCell:
    """The one with the `code`, `subdivision` and `column` of an address. The column is a letter, as in the CRT."""
    baseline, choice = read_baseline(moment, choice), one_year(choice)
    code, subdivision = keys.get("code"), keys.get("subdivision") or None
    for table, lines in read_filing(moment, choice).lines.items():
        of_code = [line for line in lines if line.code == code and line.cells]
        # A row that the CRT repeats below its own sum has more values than that sum.
        line = next((each for each in reversed(of_code) if each.subdivision == subdivision), None)
        for column, value in zip(columns_of(table), values_of(table, line), strict=True) if line else ():
            if line and column.letter == keys.get("column"):
                named = tuple(each.label for each in of_code if not is_other(each.subdivision))
                row = ReportingRow(line.code, subdivision, named if subdivision and is_other(subdivision) else None)
                known = [each for each in (column.name, "CH4", *choice.run.species) if each in choice.run.species]
                return FiledCell(replace(choice, row=row, species=known[0]), line, column, value, table, baseline)
    raise InputError(
        "the filed tables of the chosen year do not have the row or column that the page's address asks for.",
        "Click another value in the tables, or choose another year.",
    )


def described(moment: Moment, cell: FiledCell) -> dict[str, object]:
    """What a cell is, and the reason for its key or what its figure lacks."""
    line, column, value = cell.line, cell.column, cell.value
    activity = [AREA_HA, DRY_MATTER_T] if column.name.startswith(("Area", "Values")) else [DRY_MATTER_T, AREA_HA]
    sources = [line.cells[each] for each in ([column.name] if column.name in line.cells else activity)]
    meaning, reason = "", sources[0].remark
    if isinstance(value, str):
        meaning = ", ".join(MEANINGS[key] for key in value.split(",") if key in MEANINGS)
        reason = next((each.remark for each in sources if each.amount == value), _NOT_DERIVED if meaning else None)
    return {
        "title": line.label if line.subdivision is None else f"{line.code}, {line.label}",
        "heading": f"{column.group}: {formula(column.name)}".strip(": "),
        "value": value,
        "unit": "" if isinstance(value, str) else _unit(cell),
        "meaning": meaning,
        "reason": reason,
        "change": _change(moment, cell),
    }


def _change(moment: Moment, cell: FiledCell) -> dict[str, object] | None:
    """What the baseline has in its place, if that differs, and the compiler's reason."""
    if not cell.baseline or cell.column.letter not in (changes := cell.baseline.changes(cell.table, cell.line)):
        return None
    value = changes[cell.column.letter]
    return {
        "baseline": cell.baseline.title,
        "value": value,
        "unit": "" if isinstance(value, str) else _unit(cell),
        "reason": reason_for_change(moment, cell.choice, cell.baseline, cell.line.code),
    }


def cell_tables(moment: Moment, cell: FiledCell) -> list[Table]:
    """The trace of its fires, if it has any, and the figures of its line."""
    choice, line = cell.choice, cell.line
    rows = [
        [_QUANTITY_NAMES.get(quantity) or f"{formula(quantity)} (t)", each.amount, each.remark]
        for quantity, each in line.cells.items()
    ]
    own = [Table("row", "This row", "", ["quantity", "amount", "remark"], rows, about=about_tables(choice))]
    if isinstance(cell.value, str) and not (line.fuels and "NE" in cell.value.split(",")):
        return own
    return [*_interval(moment, cell), *trace_tables(moment, choice), *own]


def _interval(moment: Moment, cell: FiledCell) -> Iterator[Table]:
    """The one that the report gives for that row. A subdivision has none."""
    choice = cell.choice
    if cell.line.subdivision is not None or cell.column.name != choice.species:
        return
    species = "CO2 (counted)" if choice.species == "CO2" else choice.species
    categories = {row.category for row in moment.rows(queries.activity(choice, "category"))}
    with report_scope(moment, choice) as scope:
        simulated = Simulated(scope, [choice.species, species])
        intervals = read_code_intervals(scope, simulated, species, lambda *_: categories)
    if row := intervals.get((cell.line.code, scope.years[0])):
        title = f"95 % interval, by {'Monte Carlo' if row.approach == 2 else 'propagation'}"
        kilotonnes = [each and each / 1000 for each in (row.tonnes, row.low_tonnes, row.high_tonnes)]
        yield Table(
            "interval",
            title,
            "",
            ["emitted_kt", "low_kt", "high_kt"],
            [kilotonnes],
            about=choice.description() | {"unit": f"kt {choice.species}"},
        )


def _unit(cell: FiledCell) -> str:
    """Table 4(IV) gives the unit of a line's activity in a column of its own."""
    activity = tables.activity_of_land(cell.line)[1]
    return (
        activity
        if cell.column.name == "Values"
        else cell.column.unit.strip("()").replace("activity data unit", activity)
    )
