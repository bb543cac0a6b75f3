"""A run's tables for one year as they would be filed, in the layout of the export."""

from fireledger.explorer.baseline import Baseline, read_baseline
from fireledger.explorer.choice import Choice
from fireledger.explorer.filing import Filing, columns_of, one_year, read_filing, values_of
from fireledger.explorer.reader import Moment
from fireledger.explorer.tables import Table
from fireledger.reports.exports.crt import crops, tables
from fireledger.reports.figures.keys import explain_keys
from fireledger.reports.numbers import counted, formula


def laid_out(moment: Moment, choice: Choice) -> dict[str, object]:
    """The three tables of the chosen country, in the last of the chosen years."""
    baseline, choice = read_baseline(moment, choice), one_year(choice)
    filing = read_filing(moment, choice)
    sheets = []
    for table, lines in filing.lines.items():
        values = [values_of(table, line) for line in lines]
        shown = [
            {
                "code": line.code,
                "subdivision": line.subdivision,
                "label": line.label,
                "depth": line.code.count(".") - table.code.count(".") + (line.subdivision is not None),
                "is_sum": line.is_sum,
                "values": own,
                "changed": list(baseline.changes(table, line)) if baseline else [],
            }
            for line, own in zip(lines, values, strict=True)
        ]
        sheets.append(
            {
                "name": _name(table),
                "title": f"Table {table.code}: {table.subtitle}",
                "columns": [each._replace(name=formula(each.name))._asdict() for each in columns_of(table)],
                "lines": shown,
                "meanings": explain_keys([each for each in own if each is not None] for own in values),
            }
        )
    return {
        "year": choice.keys()["years"],
        "baseline": baseline and _comparison(baseline, filing),
        "cautions": filing.cautions,
        "sheets": sheets,
        "crops": _crops(filing, choice).as_json(),
    }


def flat_tables(moment: Moment, choice: Choice) -> list[Table]:
    """The same tables with one row of headings, to download."""
    choice = one_year(choice)
    filing, about, found = read_filing(moment, choice), about_tables(choice), []
    for table, lines in filing.lines.items():
        headings = [f"{each.group}: {each.name} {each.unit}".strip(": ") for each in columns_of(table)]
        rows = [[line.code, line.label, line.is_sum or line.is_divided, *values_of(table, line)] for line in lines]
        found.append(Table(_name(table), table.subtitle, "", ["code", "label", "is_sum", *headings], rows, about=about))
    return [*found, _crops(filing, choice)]


def _comparison(baseline: Baseline, filing: Filing) -> str:
    if not baseline.values:
        return f"No cell is marked, because {baseline.title} does not have this year."
    changed = sum(len(baseline.changes(table, line)) for table, lines in filing.lines.items() for line in lines)
    limit = "Cells that it does not state, and the additional information of table 3.F, are not compared."
    if not changed:
        return f"No cell differs from {baseline.title}. {limit}"
    cells = f"{counted(changed, 'cell')} that {'differs' if changed == 1 else 'differ'}"
    return f"≠ marks {cells} from {baseline.title}. {limit}"


def _crops(filing: Filing, choice: Choice) -> Table:
    rows = [[name, *values] for name, values in filing.crops]
    return Table(
        "crops", "Table 3.F: Additional information", "", ["crop", *crops.LABELS], rows, about=about_tables(choice)
    )


def _name(table: tables.Table) -> str:
    return "table_" + "".join(filter(str.isalnum, table.code))


def about_tables(choice: Choice) -> dict[str, str]:
    return {name: value for name, value in choice.description().items() if name not in ("species", "unit")}
