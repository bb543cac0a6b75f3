"""Loading a table of burned area or of crops: cells, a layout, one row for each figure, checks, and the store."""

from collections import defaultdict

from fireledger.core.errors import InputError, listing
from fireledger.core.progress import count
from fireledger.core.table import Sheet
from fireledger.ingest.loading import Loading, Remarks
from fireledger.ingest.settings.tables import Statistics
from fireledger.ingest.tables.detect import detect_layout
from fireledger.ingest.tables.detect.notation import check_mark_by_totals
from fireledger.ingest.tables.detect.sections import read_parts
from fireledger.ingest.tables.figures import Table
from fireledger.ingest.tables.hidden_totals import check_hidden_totals, check_wholes, without_totals
from fireledger.ingest.tables.measures import by_measure, join_measures
from fireledger.ingest.tables.reshape import NOT_ESTIMATED, reshape
from fireledger.ingest.tables.running_totals import without_running_totals
from fireledger.ingest.tables.totals import check_totals


def load(file: Loading, dataset: Statistics) -> None:
    tables, of_measures = [], defaultdict(list)
    for sheet, keys in read_parts(file, dataset):
        measures = {key: _read(file, sheet, its) for key, its in by_measure(file, sheet, keys).items()}
        for key, table in measures.items():
            of_measures[key].append(table)
        tables.append(table := join_measures(measures))
        if blank := [
            its.line for its in table.figures if its.statistic.is_blank and its.line not in table.layout.left_out
        ]:
            lines = listing(sorted(set(blank)))
            file.notes.append(
                f"treated {count(len(blank), 'cell')} without a value as missing, not as zero:"
                f" line{'s' * (len(set(blank)) > 1)} {lines}. If nothing burned, write 0 there"
            )
    rows = [row for table in tables for row in table.used]
    if all(row.is_blank for row in rows):
        raise InputError(
            f"{file.path.name} has no values.", 'Check the file, and the settings "area_column", "where" and "ignore".'
        )
    for alike in of_measures.values():
        check_hidden_totals(file, alike)
    stored = (row._replace(notation_key=NOT_ESTIMATED) if row.is_blank else row for row in rows)
    file.store.add_rows("statistic", stored)
    file.notes[:] = dict.fromkeys(file.notes)
    if file.tables is not None:
        file.tables.extend(tables)


def _read(file: Loading, sheet: Sheet, dataset: Statistics) -> Table:
    remarks = Remarks("row", "t" if dataset.is_of_mass else "ha")
    layout = detect_layout(file, sheet, dataset, remarks)
    table = reshape(sheet, layout, remarks)
    check_wholes(file, table)
    if faults := check_mark_by_totals(file, sheet, table.numbers):
        check_hidden_totals(file, [table])  # this can name the rows, which the totals cannot
        check_totals(file, table.name, faults, may_nest=layout.may_nest)
    sizes = defaultdict[int, float](float)
    for figure in table.figures:
        sizes[figure.line] += figure.statistic.amount
    for line, omission in layout.left_out.items():
        remarks.add(omission.remark, line, omission.label)
    file.notes.extend(remarks.notes(sizes.__getitem__))
    return without_running_totals(file, without_totals(file, table))
