"""Reading filed workbooks. All are synthetic."""

import zipfile

import openpyxl
import pytest
from pytest import approx

from fireledger.ingest.inspection import inspect_file
from fireledger.ingest.settings import parse_dataset
from tests.filings import write_filing

FOREST = {("4(IV).A.1.b", None): (100, None, "IE", 9.4, 0.52)}
CRF = {"is_crt": False, "corner": ("Submission 2023 v2", "ZAMBIA")}


def read(path, **keys):
    dataset = parse_dataset({"product": "crt", "files": path.name, **keys}, "datasets.filed")
    return inspect_file(path.name, dataset, "datasets.filed", path.parent)


def cells(path):
    inspection = read(path)
    assert not inspection.error, inspection.error
    return {row[4:7]: row for row in inspection.found.rows["filed_cell"]}


def edited(path, change):
    book = openpyxl.load_workbook(path)
    change(book)
    book.save(path)
    return path


def replace(sheet, old, new):
    next(cell for row in sheet.iter_rows() for cell in row if cell.value == old).value = new


@pytest.mark.parametrize("form", [{}, CRF])
def test_rows_subdivisions_and_units(tmp_path, form):
    given = {
        ("3.E.1", "Grassland"): (3000, 9000, None, 20.7, 1.89),
        ("3.F.1.d", "Oats"): (2000, 900, None, 2.43, "NE"),
        ("3.F.2", "Wheat"): (10, 20, None, 0.054, 0.0014),
        ("4(IV).C.2.a", "Wildfires"): (None, 50, 80, 0.1, 0.01),
        ("4(IV).C.2.a", "Islands"): (7, None, "NE", 0.2, 0.02),
    }
    crops = {"Oats": (0.5, 0.9, 5000, 0.2, 0.8, 0.1, "NA")}
    found = cells(write_filing(tmp_path / "a.xlsx", 2020, given, crops=crops, **form))
    assert {key: found[key].value for key in found if key[1] and key[2] in ("burned_ha", "dry_matter_t")} == approx(
        {
            ("3.E.1", "Grassland", "burned_ha"): 3000,
            ("3.E.1", "Grassland", "dry_matter_t"): 9000,
            ("3.F.1.d", "Oats", "burned_ha"): 2000,
            ("3.F.1.d", "Oats", "dry_matter_t"): 900,
            ("3.F.2", "Wheat", "burned_ha"): 10,
            ("3.F.2", "Wheat", "dry_matter_t"): 20,
            ("4(IV).C.2.a", "Wildfires", "dry_matter_t"): 50,
            ("4(IV).C.2.a", "Islands", "burned_ha"): 7,
        }
    )
    assert (found["3.E.1", None, "CH4"].value, found["4(IV)", None, "N2O"].value) == approx((20.7, 0.03))
    assert found["3.F.1", None, "N2O"].notation_key == "NE,NO"
    assert [found["3.F.1.d", "Oats", each].value for each in ("fuel_load_t_ha", "production_t")] == [0.5, 5000]
    assert found["4(IV).E", None, "CH4"].is_row == bool(form)
    assert found["4(IV)", None, "CH4"][1:4:2] == ("ZMB", 2020)


def test_moved_rows_and_columns_change_nothing(tmp_path):
    def move(book):
        book["Table4(IV)"].insert_cols(1, 2), book["Table4(IV)"].insert_cols(9), book["Table4(IV)"].insert_rows(4, 3)

    path = write_filing(tmp_path / "a.xlsx", 2020, FOREST)
    assert cells(path) == cells(edited(path, move))


@pytest.mark.parametrize(
    ("form", "category"),
    [
        ({}, "Totals > Land use, land-use change and forestry > Forest land > Biomass burning (CO₂) > {} > Wildfires"),
        (CRF, "4.A  Forest Land/4.A.1  {}/4(V)  Biomass Burning/Wildfires"),
    ],
)
def test_reasons_come_from_table_9(tmp_path, form, category):
    reasons = [
        ("IE", "CO2", category.format("Forest land remaining forest land"), "In the losses of biomass"),
        ("IE", "CO2", category.format("Land converted to forest land"), "Of another row"),
        ("NE", "CO2", "5.C Open Burning of Waste/Wildfires", "Of another sector"),
    ]
    found = cells(write_filing(tmp_path / "a.xlsx", 2020, FOREST, reasons=reasons, **form))
    assert {key: row.reason for key, row in found.items() if row.reason} == {
        ("4(IV).A.1.b", None, "CO2"): "In the losses of biomass"
    }


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda book: book.remove(book["Table3.F"]), "has no sheet Table3.F"),
        (lambda book: replace(book["Table4(IV)"], 100, "100,5"), 'sheet Table4(IV): cell F12 has "100,5"'),
        (lambda book: replace(book["Table4(IV)"], 100, -4), 'cell F12 has "-4"'),
        (lambda book: book["Table4(IV)"].cell(12, 5, "km2"), 'row 12 gives its activity data in "km2"'),
        (lambda book: replace(book["Table4(IV)"], "(kt)", "(t)"), "no column for CO2"),
        (lambda book: replace(book["Table3.F"], "(k ha/yr)", "(ha)"), "no column for burned_ha"),
        (lambda book: replace(book["Table3.E"], 2020, 2021), "are from different years"),
        (lambda book: replace(book["Table3.E"], 2020, "Base year"), '"Base year" at the top right'),
    ],
)
def test_what_cannot_be_read_is_refused(tmp_path, change, words):
    assert words in str(read(edited(write_filing(tmp_path / "a.xlsx", 2020, FOREST), change)).error)


def test_a_country_that_is_not_known_is_asked_for(tmp_path):
    path = write_filing(tmp_path / "a.xlsx", 2020, FOREST, corner=("DNM-CRT-2025-V1.0", "Denmark (mainland)"))
    assert 'Add country = "ISO CODE"' in str(read(path).error)
    assert read(path, country="Denmark").found.rows["filed_cell"][0].country == "DNK"
    assert "not for Italy" in str(read(write_filing(path, 2020, FOREST), country="Italy").error)


def test_a_damaged_workbook(tmp_path):
    path = write_filing(tmp_path / "a.xlsx", 2020, FOREST)
    path.write_bytes(path.read_bytes()[:3000])
    assert "a.xlsx is not a readable workbook" in str(read(path).error)


def test_a_submission_in_one_archive(tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for year in (2019, 2020):
            archive.write(write_filing(tmp_path / "a.xlsx", year, FOREST), f"{year}.xlsx")
    rows = read(tmp_path / "all.zip").found.rows["filed_cell"]
    assert {(row.origin, row.year) for row in rows} == {("all.zip/2019.xlsx", 2019), ("all.zip/2020.xlsx", 2020)}
