"""Reading a table or a layer without a database."""

from collections import Counter

import xlsxwriter

from fireledger.core.periods import Period
from fireledger.ingest.loading import Loading
from fireledger.ingest.reading import read_file
from fireledger.ingest.settings import parse_dataset
from fireledger.ingest.stores import Preview

LONG = {"year_column": "year", "area_column": "area"}


class Read:
    """The rows and the notes that a file gives under the keys of a dataset, or under other `settings`."""

    def __init__(self, path, settings=None, **keys):
        file = Loading(path, path.name, "datasets.test", path.parent, Preview())
        read_file(file, settings or parse_dataset({"files": path.name, **keys}, file.section))
        self.rows = [row for rows in file.store.rows.values() for row in rows]
        self.notes, self.decisions = "\n".join(file.notes), file.decisions

    def by(self, *fields, of="burned_ha"):
        sums = Counter()
        for row in self.rows:
            key = tuple(getattr(row, field) for field in fields)
            if getattr(row, of) is not None:
                sums[key if len(key) > 1 else key[0]] += getattr(row, of)
        return dict(sums)

    def by_period(self):
        return {str(Period(year, month or 0)): ha for (year, month), ha in self.by("year", "month").items()}


def write_workbook(path, rows, merges=(), percent=(), more=None):
    """`merges` are ranges as (top, left, bottom, right) from 0, `percent` is columns, and `more` cells by address."""
    with xlsxwriter.Workbook(path) as book:
        sheet, as_percent = book.add_worksheet(), book.add_format({"num_format": "0%"})
        for merge in merges:
            sheet.merge_range(*merge, "")
        for line, row in enumerate(rows):
            for place, cell in enumerate(row):
                sheet.write(line, place, cell, as_percent if place in percent else None)
        for address, cell in (more or {}).items():
            sheet.write(address, cell)
    return path
