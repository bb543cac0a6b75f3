"""The workbook, read back by other libraries than wrote it. A pixel is 100 ha.

Tier 1 burns 7 t/ha of savanna (CO2 1613, CH4 2.3, N2O 0.21, NOx 3.9 g/kg)
and 54.1 t/ha of tropical forest (CO2 1580, CH4 6.8, N2O 0.2, NOx 1.6 g/kg).
"""

import csv

import openpyxl
from pytest import approx

from fireledger.db.freezing import freeze_run
from fireledger.reports import write_report
from fireledger.reports.settings import Report
from tests.work import CROPLAND, FOREST, SAVANNA, URBAN

AREA, CO2, CH4, N2O = "Area burned (ha)", "CO2 (kt)", "CH4 (kt)", "N2O (kt)"
CO2E, MEMO = "CO2 equivalent, AR5 (kt)", "Memo: CO2 outside the total (kt)"
LAST_CO2E = "Last year: CO2 equivalent, AR5 (kt)"
PIXEL_DEGREES = 0.0093


def burn(work, cover, **years):
    """One row of pixels with a whole year for each mask, in a province that the files wholly cover."""
    work.datasets["burned"] = {"kind": "burned_area", "encoding": "mask", "files": "burned/*"}
    work.raster("cover/cover_2020.tif", cover, "uint8")
    work.provinces(West=(20, -15.009, 20 + PIXEL_DEGREES * len(cover), -15))
    for name, mask in years.items():
        work.raster(f"burned/burn_{name[1:].replace('_', '-')}.tif", mask, "uint8")
    return work


def workbook(work, run="tier1", **keys):
    (path,) = write_report(work.database, Report(run=run, files=["tables.xlsx"], **keys), work.folder)
    return openpyxl.load_workbook(path, data_only=True)


def rows(book, sheet):
    headings, *values = book[sheet].iter_rows(min_row=4, values_only=True)
    return [dict(zip(headings, row, strict=True)) for row in values]


def row(book, sheet, *labels):
    (found,) = [each for each in rows(book, sheet) if tuple(each.values())[: len(labels)] == labels]
    return found


def pick(row, *headings):
    return [row[heading] for heading in headings]


def about(book):
    return {each["Item"]: each["Statement"] for each in rows(book, "About")}


def test_figures_and_keys_of_a_whole_year(work):
    burn(work, [SAVANNA, FOREST], y2020=[1, 1]).update()
    book = workbook(work)
    assert book.sheetnames[:3] == ["About", "Summary", "3.C.1.a"]
    co2e = 8.5478 + 28 * 0.038398 + 265 * 0.001229
    summary = pick(row(book, "Summary", 2020), AREA, CO2, CH4, N2O, "NOx as NO (kt)", CO2E, MEMO)
    assert summary == approx([200, 8.5478, 0.038398, 0.001229, 0.011386, co2e, 1.1291])
    assert not row(book, "Summary", 2020)["Remarks"]
    assert "SYNTHETIC" not in book["Summary"]["A2"].value

    grass = row(book, "3.C.1.c", 2020, "Total")
    terms = "Area burned, A (ha)", "Fuel available, MB (t dm/ha)", "Combustion factor, Cf"
    assert pick(grass, *terms, "Implied factor, CH4 (g/kg dm)", CH4) == approx([100, 7, 1, 2.3, 0.00161])
    assert pick(grass, CO2, CO2E, MEMO) == ["NA", approx(28 * 0.00161 + 265 * 0.000147), approx(1.1291)]
    assert pick(row(book, "3.E", 2020, "3.E.2"), "Area burned (kha)", "Biomass burned (kt dm)") == approx([0.1, 0.7])
    forest = row(book, "4(IV)", 2020, "4(IV).A")
    assert pick(forest, "Implied factor, CO2 (t/ha)", MEMO) == [approx(85.478), "NA"]
    assert row(book, "4(IV)", 2020, "4(IV)")[AREA] == approx(100)

    assert pick(row(book, "4(IV)", 2020, "4(IV).C"), AREA, CH4) == ["IE,NO", "IE,NO"]
    assert "In 3.E.2" in row(book, "CRT 4(IV)", 2020, "4(IV).C.1.b")["Remarks"]
    assert row(book, "3.F", 2020, "3.F", "Total")[CH4] == row(book, "3.C.1.b", 2020, "Total")[CH4] == "NO"

    sar = workbook(work, gwp="SAR")
    assert row(sar, "Summary", 2020)["CO2 equivalent, SAR (kt)"] == approx(8.5478 + 21 * 0.038398 + 310 * 0.001229)
    assert "SAR: CO2 1, CH4 21, N2O 310" in about(sar)["CO2 equivalent"]


def test_only_a_whole_year_without_fire_is_not_occurring(work):
    burn(work, [SAVANNA], y2017=[0], y2019_08=[0], y2020_08=[1]).update()
    book = workbook(work)
    for sheet in ("Summary", "Regions"):
        assert [each[CH4] for each in rows(book, sheet)] == ["NO", "NE", "NE", approx(0.00161)]
    assert "No burned-area data" in row(book, "Summary", 2018)["Remarks"]
    assert "1 of 12 months" in row(book, "Summary", 2020)["Remarks"]
    assert book["Summary"]["B8"].number_format.endswith('"*"')
    assert row(book, "3.C.1.a", 2020, "Total")[CH4] == "NE"
    assert "months_covered (warn)" in about(book)


def test_files_that_reach_half_the_country_prove_no_absence(work):
    burn(work, [SAVANNA], y2020=[1]).provinces(West=(20, -15.009, 20 + 2 * PIXEL_DEGREES, -15))
    work.update()
    book = workbook(work)
    assert row(book, "3.C.1.a", 2020, "Total")[CH4] == "NE"
    assert "cover only 50." in row(book, "Summary", 2020)["Remarks"]
    assert "cover only 50." in rows(book, "Regions")[0]["Remarks"]
    assert "do not cover the whole country" in work.one(
        "SELECT caveat FROM crt_rows WHERE code = '3.E.2' AND species = 'CH4'"
    )


def test_area_without_an_estimate_is_kept_and_marked(work):
    burn(work, [FOREST, URBAN], y2020=[1, 1]).update()
    book = workbook(work)
    assert pick(row(book, "4(IV)", 2020, "4(IV).E"), AREA, CH4, CO2E) == [approx(100), "NE", "NE"]
    assert work.one("SELECT notation_key FROM crt_cells WHERE code = '4(IV).E' AND quantity = 'CH4'") == "NE"
    assert row(book, "CRT 4(IV)", 2020, "4(IV).E.1.b")[CH4] == "NE"
    total = row(book, "4(IV)", 2020, "4(IV)")
    assert pick(total, AREA, "Of which without estimate (ha)", "Implied factor, CO2 (t/ha)") == approx(
        [200, 100, 85.478]
    )
    assert total["Remarks"].endswith("100 ha have no estimate")
    area, _, dry_matter = book["Summary"][5][1:4]
    assert ['"*"' in cell.number_format for cell in (area, dry_matter)] == [False, True]


def test_organic_soil_counts_its_co2_and_has_no_factor_for_n2o(work):
    burn(work, [SAVANNA], y2020=[1])
    work.run["inputs"]["peat"] = "100 %"
    work.run["parameters"] = {"peat_drainage": "drained"}
    work.update()
    book = workbook(work)
    soil_co2_kt = 35.3 * 0.464 * 44 / 12
    (soil,) = [each for each in rows(book, "3.C.1.c") if each["Subcategory"].endswith(", organic soil")]
    assert pick(soil, "Area burned, A (ha)", CO2, N2O, MEMO) == ["IE", approx(soil_co2_kt), "NE", "NA"]
    total = row(book, "3.E", 2020, "3.E")
    assert pick(total, "Area burned (kha)", CO2, N2O, MEMO) == approx([0.1, "NA", 0.000147, 1.1291])
    assert row(book, "4(IV)", 2020, "4(IV).C")[CO2] == approx(soil_co2_kt)
    assert row(book, "3.C.1.c", 2020, "Total")["Remarks"].startswith("No N2O factor for 35,300 t of dry matter")
    filed = row(book, "CRT 4(IV)", 2020, "4(IV).C.1.b")
    assert pick(filed, "Unit", "Value", CO2, N2O) == ["kg dm", approx(35.3e6), approx(soil_co2_kt), "NE"]
    assert row(book, "CRT 3.E", 2020, "3.E.2")[CH4] == approx(0.00161)


def test_the_mapping_moves_fires_and_each_system_holds_them_once(work, monkeypatch):
    burn(work, [SAVANNA, FOREST, CROPLAND], y2020=[1, 1, 1])
    mapping = '[reporting]\nipcc2006 = { savanna = "3.C.1.a" }\ncrt = { savanna = "3.E.1", cropland = "4(IV).B" }\n'
    work.text(work.path.name, work.write().read_text() + mapping)
    monkeypatch.setattr(work, "write", lambda: work.path)
    work.update()
    book = workbook(work)
    assert pick(row(book, "3.C.1.a", 2020, "Total"), CO2, MEMO) == [approx(8.5478 + 1.1291), "NA"]
    assert row(book, "3.C.1.c", 2020, "Total")[CH4] == "IE,NO"
    assert row(book, "3.F", 2020, "3.F", "Total")[CH4] == "IE"
    assert row(book, "3.E", 2020, "3.E")["Area burned (kha)"] == approx(0.1)
    assert row(book, "4(IV)", 2020, "4(IV)")[AREA] == approx(200)
    assert about(book)["savanna"] == "IPCC 3.C.1.a; UNFCCC 3.E.1"
    in_view = work.one("SELECT sum(co2e_tonnes) / 1000 FROM co2e_by_country_year WHERE gwp_set = 'AR5'")
    assert row(book, "Summary", 2020)[CO2E] == approx(in_view)
    filed = row(book, "Sectors", 2020, "Total")[CO2E]
    assert filed == approx(in_view - 1.1291) == row(book, "Uncertainty", "Total", "Both sectors", "All")[LAST_CO2E]


def test_names_stay_text_and_csv_has_the_same_rows(work):
    burn(work, [SAVANNA, FOREST], y2020=[1, 1])
    middle, east = 20 + PIXEL_DEGREES, 20 + 2 * PIXEL_DEGREES
    work.provinces(**{"=1+1": (20, -15.009, middle, -15), "<r><b></r>": (middle, -15.009, east, -15)})
    work.update()
    book = workbook(work)
    assert [(cell.value, cell.data_type) for cell in book["Regions"]["B"][4:]] == [("<r><b></r>", "s"), ("=1+1", "s")]
    write_report(work.database, Report(run="tier1", files=["csv/tables.csv"]), work.folder)
    files = {path.stem: path.read_text("utf-8-sig") for path in (work.folder / "csv").iterdir()}
    tables = {name: list(csv.DictReader(text.splitlines())) for name, text in files.items()}
    sheets = "about 3C1a 3C1b 3C1c 3C1d 3E 3F 4IV regions sectors CRT3E CRT3F CRT4IV uncertainty calculation gwp"
    sheets += " recalculations"
    assert set(tables) == {"tables", *(f"tables_{name}" for name in sheets.split())}
    regions = {each["Region"]: float(each[CH4]) for each in tables["tables_regions"]}
    assert regions == approx({"<r><b></r>": 0.036788, "'=1+1": 0.00161})
    assert float(tables["tables"][0][CH4]) == approx(0.038398)
    assert tables["tables_3F"][0][CH4] == "NO"


def test_a_frozen_inventory_says_what_it_is(work):
    burn(work, [SAVANNA, FOREST], y2020=[1, 0]).datasets["burned"]["synthetic"] = True
    work.update()
    with work.database.writing() as connection:
        freeze_run(connection, "tier1", "submitted")
    work.raster("burned/burn_2020.tif", [1, 1], "uint8")
    work.update()
    book = workbook(work, "submitted")
    assert row(book, "Summary", 2020)[AREA] == approx(100)
    assert about(book)["Frozen"].endswith('from run "tier1"')
    assert "not an import file" in about(book)["Layout"]
    assert all("SYNTHETIC" in sheet["A2"].value for sheet in book)


def test_what_a_table_does_not_cover_is_not_estimated_and_its_own_keys_carry_through(work):
    work.provinces(West=(20, -15.1, 20.1, -15))
    work.text("table.csv", "zone,year,woods,fields\nWest,2018,10,0\nWest,2019,10,C\nWest,2020,10,NO\n")
    keys = {"kind": "burned_area", "encoding": "statistics", "files": "table.csv", "zones": "provinces", "unit": "ha"}
    keys |= {"zone_column": "zone", "year_column": "year", "area_column": {"forest": "woods", "cropland": "fields"}}
    work.datasets = {"burned": keys}
    work.run["inputs"] = {"burned_area": "burned"}
    work.update()
    book = workbook(work)
    assert [row(book, "3.C.1.b", year, "Total")[CH4] for year in (2018, 2019, 2020)] == ["NO", "C", "NO"]
    assert {each[CH4] for sheet in ("3.E", "3.C.1.c", "3.C.1.d") for each in rows(book, sheet)} == {"NE"}
    assert (
        "NE for shrubland, savanna, grassland, wetland, other: The data do not" in row(book, "Summary", 2020)["Remarks"]
    )

    work.datasets["burned"]["prescribed"] = False
    work.update()
    book = workbook(work)
    assert row(book, "3.F", 2020, "3.F", "Total")[CH4] == "NE"
    assert [row(book, "CRT 4(IV)", 2020, f"4(IV).B.1.{fire}")[CH4] for fire in "ab"] == ["NE", "NO"]
    assert row(book, "4(IV)", 2020, "4(IV).B")[CH4] == "NE,NO"


def test_co2_is_a_memo_item_by_the_system_of_its_sheet(work):
    """100 ha of savanna give 1.1291 kt. Only the UNFCCC's tables put it under forest land."""
    work.top["reporting"] = {"crt": {"savanna": "4(IV).A"}}
    burn(work, [SAVANNA], y2020=[1]).update()
    book = workbook(work)
    for labels in (("Summary", 2020), ("4(IV)", 2020, "4(IV).A")):
        assert pick(row(book, *labels), CO2, MEMO) == [approx(1.1291), "NA"]
    assert pick(row(book, "3.C.1.c", 2020, "Total"), CO2, MEMO) == ["NA", approx(1.1291)]
