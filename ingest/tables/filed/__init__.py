"""Loading the workbooks that a country filed with the UNFCCC, one for each year: the CRT, or the earlier CRF."""

import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from fireledger.core.countries import country_code, find_country
from fireledger.core.errors import InputError, concerning, listing
from fireledger.core.reporting import CRT_ROWS, with_sums
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.filed import Filed
from fireledger.ingest.tables.filed.reasons import read_reasons, reason_for
from fireledger.ingest.tables.filed.sheets import Grid, fire_sheets
from fireledger.ingest.tables.filed.table import read_table


class FiledCell(NamedTuple):
    origin: str
    country: str
    submission: str
    year: int
    code: str
    subdivision: str | None
    quantity: str
    value: float | None
    notation_key: str | None
    reason: str | None
    is_row: bool
    """Whether the workbook has no code under this one."""


def load(file: Loading, dataset: Filed) -> None:
    sheets, name = fire_sheets(file.path), file.path.name
    # In the CRF, table 4(IV) is about soils.
    land = next((each for each in ("4(V)", "4(IV)") if each in sheets), "4(IV)")
    tables = {"3.E": "3.E", "3.F": "3.F", land: "4(IV)"}
    if lacking := [f"Table{each}" for each in tables if each not in sheets]:
        raise InputError(
            f"{name} has no sheet {listing(lacking)}.", "Use a CRT workbook, or a CRF workbook of 2015 or later."
        )
    cells, corners = [], set()
    for sheet, table in tables.items():
        with concerning(f"{name}, sheet Table{sheet}"):
            corners.add(_corner(sheets[sheet], dataset, file))
            cells += read_table(sheets[sheet], table, file.notes)
    if len(corners) > 1:
        raise InputError(
            f"the sheets of {name} are from different years or submissions.", "Use the workbook as it was filed."
        )
    (corner,), reasons = corners, read_reasons(sheets)
    sums = {above for cell in cells for above in with_sums(cell.code)[1:]}
    country, submission, year = corner
    file.store.add_rows(
        "filed_cell",
        [
            FiledCell(
                file.full_name, country, submission, year, *cell, reason_for(cell, reasons), cell.code not in sums
            )
            for cell in cells
        ],
    )
    if lost := [code for code in CRT_ROWS[:-1] if not {*with_sums(code)} & {each.code for each in cells} - sums]:
        file.notes.append(
            f"has no value and no notation key in {listing(lost)}, so these rows are NE."
            " If the cells contain formulas, open the workbook in Excel and save it again"
        )


def _corner(grid: Grid, dataset: Filed, file: Loading) -> tuple[str, str, int]:
    """The year, the submission and the country end the first three rows."""
    year, submission, name = [*(next(filter(None, reversed(row)), "") for row in grid[:3]), "", "", ""][:3]
    if not (found := re.fullmatch(r"\D*([12]\d{3})\D*", year)):
        raise InputError(
            f'it has "{year}" at the top right, where the year should be.', "Write the year of the inventory there."
        )
    named = find_country(name)
    country = find_country(submission.partition("-CRT-")[0]) or named
    if country and named and named != country:
        raise InputError(
            f'it has both "{submission}" and "{name}" at the top right.', "Use the workbook as it was filed."
        )
    if not (country or dataset.country):
        raise InputError(f'"{name}", at the top right, is not a known country.', file.add('country = "ISO CODE"'))
    if country and dataset.country and country.iso3 != country_code(dataset.country):
        raise InputError(
            f"it is for {country.name}, not for {dataset.country}.",
            'Correct the setting "country" or the setting "files".',
        )
    return country.iso3 if country else country_code(str(dataset.country)), submission, int(found[1])


def refuse_mixture(workbooks: Iterable[tuple[str, str, str, int]], fix: str) -> None:
    """One dataset is one submission. Each workbook is given by its origin, country, submission and year."""
    listed = sorted(set(workbooks))
    for at, noun in ((1, "countries"), (2, "submissions")):
        if len(first := {each[at]: Path(each[0]).name for each in reversed(listed)}) > 1:
            found = listing(sorted(f"{key} ({name})" for key, name in first.items()))
            raise InputError(
                f"the workbooks are from {len(first)} {noun}: {found}.", f"Keep each in its own folder. {fix}"
            )
    by_year = defaultdict(list)
    for origin, _, _, year in listed:
        by_year[year].append(origin)
    for year, origins in by_year.items():
        if len(origins) > 1:
            raise InputError(
                f"{len(origins)} workbooks are for the year {year}: {listing(origins)}.", f"Keep one of them. {fix}"
            )
