"""The parts of a file that each have a layout of their own: its sheets, and the tables under further headers."""

import re
from collections.abc import Iterator
from dataclasses import replace

from fireledger.core.progress import count
from fireledger.core.table import Sheet, own_cells, without_footnote
from fireledger.core.table.headers import Header
from fireledger.core.table.reading import TableReader
from fireledger.ingest.evidence import record
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.tables import Statistics
from fireledger.ingest.tables.detect.columns import is_dated, is_usual_heading
from fireledger.ingest.tables.detect.notation import with_encoding
from fireledger.ingest.tables.words import is_about_area, means

_YEAR_COLUMN = "year of the heading"
_HEADING = re.compile(r"(\D*?)[ :]*((?:19|20)\d\d(?:[-/]\d\d(?:\d\d)?)?)")


def read_parts(file: Loading, dataset: Statistics) -> Iterator[tuple[Sheet, Statistics]]:
    """Each with the keys that hold for it. The name of one of several sheets may be the year of its rows."""
    dataset = dataset.with_implied({"text_encoding": with_encoding(file, dataset).text_encoding})
    tabs = [{"sheet": tab} | ({"year": int(tab)} if re.fullmatch(r"[12]\d{3}", tab) else {}) for tab in dataset.sheets]
    for keys in map(dataset.with_implied, tabs or [{}]):
        for sheet in _sections(file, keys):
            lines = ", ".join(map(str, sheet.header_lines)) or "none"
            record(file, "header lines", lines, keys.header_lines is not None)
            if sheet.separator:
                record(file, "separator", sheet.separator.replace("\t", "tab"), keys.separator)
            yield _with_years_of_headings(sheet, keys.for_columns(sheet.has))


def _sections(file: Loading, dataset: Statistics) -> list[Sheet]:
    """The parts of a table, but for those that their own titles give to counts or shares."""
    areas = (name for _, name in dataset.figure_names if name and "{" not in name)
    expect = [name for name in (*dataset.label_columns, *areas, *dataset.where) if name not in dataset.optional_columns]
    is_heading, sections = None if dataset.zones else is_usual_heading, list[Sheet]()
    for part in TableReader(file.path, expect, dataset, dataset.folded_aliases, is_heading).sections():
        if sections and is_about_area(" ".join(part.titles)) != (_is_of_others(last := sections[-1])):
            if part.header.labels == last.header.labels:  # a header that each page repeats
                fields = ("rows", "lines", "strays", "footnotes", "notes")
                sections[-1] = replace(last, **{each: [*getattr(last, each), *getattr(part, each)] for each in fields})  # type: ignore[arg-type]
                continue
            part = replace(part, titles=last.titles)
        sections.append(replace(part, name=f'{part.name}, sheet "{part.tab}"') if dataset.sheets else part)
    others = list(filter(_is_of_others, sections))
    if len(others) == len(sections) or dataset.fraction_column:
        return sections
    file.notes.extend(
        f'left out {count(len(each.rows), "row")} under the title "{each.titles[-1]}".'
        " If that is right, no action is needed"
        for each in others
    )
    return [each for each in sections if each not in others]


def _is_of_others(sheet: Sheet) -> bool:
    return is_about_area(" ".join(sheet.titles)) is False


def _with_years_of_headings(sheet: Sheet, dataset: Statistics) -> tuple[Sheet, Statistics]:
    """Years that stand in rows of their own become a column, if nothing else in the table gives years."""
    has_column = dataset.year_column or dataset.date_column or sheet.has("year") or sheet.has("date")
    has_across = any(re.search(r"\d\d", label) and is_dated(label) for its in sheet.header.labels for label in its)
    if has_column or has_across or any("{" in (name or "") for _, name in dataset.figure_names):
        return sheet, dataset
    year, rows, lines = _year_of_heading(sheet.titles[-1]) if sheet.titles else "", [], []
    for line, row in zip(sheet.lines, sheet.rows, strict=True):
        if len(own_cells(row)) == 1 and _year_of_heading(row[0]):
            year = _year_of_heading(row[0])
        else:
            rows.append([*row, year if len(own_cells(row)) > 1 else ""])
            lines.append(line)
    if len(rows) == len(sheet.rows):
        return sheet, dataset
    header = Header([*sheet.header.labels, (_YEAR_COLUMN,)], sheet.header.aliases)
    dated = replace(sheet, columns=header.names, rows=rows, lines=lines, full_header=header)
    return dated, dataset.with_implied({"year_column": _YEAR_COLUMN})


def _year_of_heading(text: str) -> str:
    """That of "2019", "Year 2019" or "Fire season 2019-20", but not of "Revised in 2021"."""
    match = _HEADING.fullmatch(without_footnote(text))
    return match[2] if match and (not match[1] or means(match[1], "whole year", "year above rows")) else ""
