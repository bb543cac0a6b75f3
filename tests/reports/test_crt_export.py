"""The tables of the CRT in their own cells, and the sheet of recalculations. Each figure is worked out by hand.

A hectare of pine burns 20 t, which gives 30 t of CO2, 0.1 t of CH4 and 0.004 t of N2O.
A tonne of a crop's residue gives 2.7 kg of CH4 and 0.07 kg of N2O (2006 Guidelines, Vol. 4, Table 2.5).
"""

import openpyxl
import pytest
from pytest import approx

from fireledger.core.errors import InputError
from fireledger.db.freezing import freeze_run
from fireledger.reports.exports import export
from tests.reports.test_document_chapter import add_table
from tests.reports.test_workbook import rows, workbook
from tests.work import FOREST, SAVANNA

pytestmark = pytest.mark.slow

SOURCE = {"source": "a survey"}
FACTORS = {"factors": {"CO2": 1500, "CH4": 5, "N2O": 0.2}, **SOURCE}
PINE = {"category": "forest", "code": "4(IV).A.1.b", "fuel_consumed": "20 t/ha", **FACTORS}
MIOMBO = {"category": "savanna", "code": "3.E.1", "fuel_load": "5 t/ha", "completeness": 0.8, **FACTORS}
HARVEST = {"residue_ratio": 2, "dry_matter_fraction": 0.8, "fraction_burned": 0.1, "completeness": 0.9, **SOURCE}
LAND, CROPS, SAVANNAS = "Table4(IV)", "Table3.F", "Table3.E"
HEADER = "year,stratum,area (ha),dry matter (t),production (t)\n"


def project(work, table, strata, **top):
    work.datasets, work.zones, work.runs = {}, {}, {}
    add_run(work, "national", table)
    work.top = {"country": "ZMB", "strata": strata, **top}
    return work


def add_run(work, name, table):
    columns = {"area_column": "area (ha)", "dry_matter_column": "dry matter (t)", "production_column": "production (t)"}
    add_table(work, name, HEADER + table.replace(" ", "\n") + "\n", **columns)
    del work.datasets[name]["unit"]


def tables(work, year=2020, run="national"):
    (path,) = export(work.database, run, work.folder / "crt-{year}.xlsx", years=[year])
    return openpyxl.load_workbook(path)


def cells(sheet, span):
    return [cell.value for line in sheet[span] for cell in line]


def line(sheet, label):
    """The cells after a label, to the table's last column."""
    (found,) = [cell.row for cell in sheet["B"] if (cell.value or "").startswith(label)][:1]
    return cells(sheet, f"C{found}:{ {LAND: 'L', CROPS: 'J', SAVANNAS: 'K'}[sheet.title] }{found}")


def box(sheet):
    texts = [cell.value for cell in sheet["B"]]
    return texts[texts.index("Documentation box:") + 1 :]


def test_rows_sums_and_reasons_stand_in_the_cells_of_the_crt(work):
    notation = {
        "4(IV)": {"key": "NO", "reason": "None"},
        "4(IV).A.2.b": {"key": "IE", "reason": "With the land\nremaining"},
    }
    table = "2019,pine,50,, 2020,pine,100,, 2019,miombo,1,, 2020,miombo,2000,,"
    reporting = {"notation": notation, "co2": {"4(IV).A": "IE"}}
    project(work, table, {"pine": PINE, "miombo": MIOMBO}, reporting=reporting).update()
    done = work.command("export", "national", str(work.folder / "out/crt-{year}.xlsx"))
    assert done.returncode == 0 and "not an import file" in done.stdout + done.stderr
    assert sorted(each.name for each in (work.folder / "out").iterdir()) == ["crt-2019.xlsx", "crt-2020.xlsx"]

    book = openpyxl.load_workbook(work.folder / "out/crt-2020.xlsx")
    assert book.sheetnames == [SAVANNAS, CROPS, LAND]
    for sheet, column in zip(book, "KJL", strict=True):
        assert cells(sheet, f"{column}1:{column}3") == ["2020", "ZMB-CRT-Fireledger-national", "Zambia"]
        assert "not an import file" in sheet["B4"].value
    land = book[LAND]
    assert [land[f"B{row}"].value for row in (10, 14, 42, 47, 50)] == [
        "4(IV). Total for all land-use categories",
        "4(IV).A.1.b. Wildfires",
        "4(IV).E.1.b. Wildfires",
        "4(IV).F.2. Land converted to other lands",
        "4(IV).H. Other (please specify)",
    ]
    assert cells(land, "D14:L14") == approx(["Area burned", "ha", 100, "IE", 0.1, 0.004, "IE", 0.01, 0.0004])
    assert cells(land, "F11:L11") == approx([100, "IE,NO", 0.1, 0.004, "IE,NO", 0.01, 0.0004])
    assert cells(land, "F15:L15") == ["IE,NO"] * 7
    assert "4(IV).A.2.b, IE: With the land remaining" in box(land)
    assert "4(IV).A.1.b, CO2, IE: In the changes of carbon stocks, tables 4.A to 4.F" in box(land)
    assert cells(book[SAVANNAS], "C10:K10") == approx([2, 5, 0.8, 8, None, 5, 0.2, 0.04, 0.0016])
    codes = [label.split()[0] for label in cells(book[CROPS], "B10:B20")]
    assert codes == [f"3.F.{end}." for end in ("1", "1.a", "1.b", "1.c", "1.d", "2", "2.a", "3", "3.a", "4", "5")]


def test_subdivisions_add_up_to_their_row_and_stay_text(work):
    strata = {"pine": PINE, "isles": PINE | {"subdivision": "=1+1"}, "rest": PINE | {"subdivision": "other"}}
    table = (
        "2020,pine,100,, 2020,isles,10,, 2021,pine,0,, 2021,isles,10,, 2022,pine,100,, 2022,isles,10,, 2022,rest,5,,"
    )
    project(work, table, strata)
    work.datasets["national"]["absent_rows"] = "zero"
    work.update()
    land = tables(work)[LAND]
    assert cells(land, "B14:B17") == [
        "4(IV).A.1.b. Wildfires",
        "=1+1",
        "Other",
        "4(IV).A.2. Land converted to forest land",
    ]
    assert {land["B15"].data_type, land["C15"].data_type} == {"s"}
    assert cells(land, "C16:L16") == approx(["Other", "Area burned", "ha", 100, 30, 0.1, 0.004, 3, 0.01, 0.0004])
    assert cells(land, "F14:F15") == approx([110, 10])
    assert "Other" not in cells(tables(work, 2021)[LAND], "B15:B17")
    assert cells(tables(work, 2022)[LAND], "F14:F16") == approx([115, 10, 105])


def test_the_activity_of_land_covers_all_of_its_row(work):
    strata = {
        "pine": PINE,
        "slash": PINE | {"code": "4(IV).A.1.a"},
        "town": {"category": "other", "code": "4(IV).E.1.b"},
    }
    project(work, "2020,pine,100,, 2020,slash,,500, 2020,town,14,,", strata).update()
    land = tables(work)[LAND]
    assert cells(land, "D13:H13") == approx(["Biomass burned", "kg dm", 500_000, 0.0015, 5e-6])
    assert cells(land, "D12:F12") == approx(["Biomass burned", "kg dm", 2_500_000])
    assert cells(land, "D42:L42") == approx(["Area burned", "ha", 14, *["NE"] * 6])
    assert cells(land, "D10:L10") == approx([*["NA"] * 6, 3.75, 0.0125, 0.0005])
    assert any(text.startswith("4(IV).E.1.b, CO2 and CH4 and N2O, NE: Land burned") for text in box(land))


def test_the_co2_of_a_savannas_subdivision_goes_to_land_use(work):
    strata = {"miombo": MIOMBO | {"subdivision": "Dry"}, "wet": MIOMBO, "slash": PINE | {"code": "4(IV).A.1.a"}}
    table = "2020,miombo,1000,, 2020,wet,500,, 2020,slash,10,,"
    project(work, table, strata, reporting={"co2": {"3.E": "counted"}}).update()
    book = tables(work)
    assert cells(book[SAVANNAS], "B11:F12") == approx(["Dry", 1, 5, 0.8, 4, "Other", 0.5, 5, 0.8, 2])
    assert line(book[LAND], "Dry")[3:] == approx(["IE", "NA", "IE", "IE", 6, "IE", "IE"])
    assert line(book[LAND], "Other")[-3:] == approx([3 + 0.3, 0.001, 0.00004])


@pytest.fixture
def farms(work):
    strata = {
        "wheat": HARVEST,
        "barley": {"fuel_load": "2 t/ha", "completeness": 0.9, **SOURCE},
        "oats": HARVEST | {"crop": "other cereals"},
        "rye": HARVEST | {"crop": "other cereals"},
        "north": HARVEST | {"crop": "sugarcane"},
        "south": HARVEST | {"crop": "sugarcane", "residue_ratio": 1},
        "beans": HARVEST | {"crop": "pulses"},
    }
    crops = "wheat,,,10000 barley,500,, maize,100,, oats,,,1000 rye,,,C north,,,1000 south,,,3000 beans,20,30,"
    work.text("by_year.csv", "year,stratum,fraction_burned,source\n2020,wheat,0.25,a census\n")
    table = " ".join(f"{year},{crop}" for year in (2019, 2020) for crop in crops.split())
    return project(work, table, strata, strata_by_year="by_year.csv")


def additional(sheet):
    return {column[0]: list(column[2:]) for column in sheet.iter_cols(13, None, 7, 13, values_only=True)}


def test_crops_and_their_additional_information(farms):
    farms.update()
    crops = tables(farms)[CROPS]
    # 10,000 t x 2 x 0.8 x 0.25 x 0.9 = 3,600 t
    assert cells(crops, "C11:J11") == approx(["NA", "NA", 0.9, 3.6, 2.7, 0.07, 0.00972, 0.000252])
    assert cells(crops, "C12:F12") == approx([0.5, 2, 0.9, 0.9])
    assert cells(crops, "C13:F13") == approx([0.1, None, None, 1])
    assert cells(crops, "C10:G10") == approx([None, None, None, 3.6 + 0.9 + 1 + 0.144, 2.7])
    assert cells(crops, "B15:B19") == ["Oats", "Rye", "3.F.2. Pulses", "3.F.2.a. Other (please specify)", "Beans"]
    assert line(crops, "Rye") == ["C"] * 8
    assert cells(crops, "L9:L10") == ["Crop production (t)", "Residue/crop ratio"]
    assert additional(crops) == {
        "Wheat": approx([10_000, 2, 0.8, 0.25, 0.9]),
        "Barley": approx([None, None, None, None, 0.9]),
        "Maize": [None] * 5,
        "Oats": approx([1000, 2, 0.8, 0.1, 0.9]),
        "Rye": ["C"] * 5,
        "Beans": approx([None, 2, 0.8, 0.1, 0.9]),
        "Sugar cane": approx([4000, 1.25, 0.8, 0.1, 0.9]),
    }
    assert additional(tables(farms, 2019)[CROPS])["Wheat"] == approx([10_000, 2, 0.8, 0.1, 0.9])


def test_a_frozen_inventory_and_a_series_keep_their_crops(farms):
    farms.top["inventories"] = {"joined": {"parts": [{"run": "national"}]}}
    farms.update()
    with farms.database.connect() as connection:
        freeze_run(connection, "national", "filed")
    farms.top["strata"]["wheat"] = HARVEST | {"residue_ratio": 3}
    farms.update()
    assert additional(tables(farms, run="filed")[CROPS])["Wheat"] == approx([10_000, 2, 0.8, 0.25, 0.9])
    assert additional(tables(farms, run="joined")[CROPS])["Wheat"] == approx([10_000, 3, 0.8, 0.25, 0.9])


def test_a_map_says_what_its_figures_lack(work):
    work.simple([SAVANNA, FOREST]).update()
    book = tables(work, run="tier1")
    assert book[LAND]["L3"].value == "Part of Zambia" and "% of the area of Zambia" in book[LAND]["B5"].value
    assert cells(book[SAVANNAS], "C11:F11") == approx([0.1, None, None, 0.7])
    assert any(text.startswith("Note on 3.E.2: the year is not complete") for text in box(book[SAVANNAS]))


def test_what_cannot_be_written_is_refused(work):
    secret = {"notation": {"4(IV).A": {"key": "C", "reason": "One owner", "years": 2020}}}
    project(work, "2019,pine,50,, 2020,pine,100,,", {"pine": PINE}, reporting=secret).update()
    for name, options, words in (
        ("crt.xlsx", {}, "has no {year}"),
        ("{year}.xlsx", {"species": ["CH4"]}, "--species cannot be used"),
        ("{year}.xlsx", {"degrees": 1}, "--degrees cannot be used"),
        ("{year}.xlsx", {"years": [2019, 2021]}, "no data for 2021"),
        ("{year}.xlsx", {"countries": ["ZMB", "AGO"]}, "for one country only"),
        ("{year}.xlsx", {"countries": ["AGO"]}, "does not cover"),
        ("{year}.xlsx", {}, "values for 4(IV).A.1.b in 2020, which you have declared confidential"),
    ):
        with pytest.raises(InputError) as refusal:
            export(work.database, "national", work.folder / name, **options)
        assert words in str(refusal.value)
    assert not list(work.folder.glob("*.xlsx"))
    assert tables(work, 2019)[LAND]["F14"].value == approx(50)


def test_a_report_keeps_the_workbook_of_each_year(work):
    project(work, "2019,pine,50,, 2020,pine,100,,", {"pine": PINE})
    work.reports["filing"] = {"run": "national", "files": ["crt [1]-{year}.xlsx", "all.xlsx"], "years": "2019-2021"}
    names = [*(f"crt [1]-{year}.xlsx" for year in (2019, 2020, 2021)), "all.xlsx"]
    assert [path.name for path in work.update().reports] == names
    assert cells(openpyxl.load_workbook(work.folder / names[2])[LAND], "F14:L14") == ["NE"] * 7
    assert not work.update().reports
    (work.folder / names[0]).unlink()
    assert work.update().reports and (work.folder / names[0]).exists()


def test_the_sheet_of_recalculations(work):
    strata = {"pine": PINE, "slash": PINE | {"code": "4(IV).A.1.a"}}
    project(work, "2019,pine,50,, 2019,slash,7,, 2020,pine,100,, 2020,slash,7,,", strata).update()
    assert not rows(workbook(work, "national"), "Recalculations")
    with work.database.connect() as connection:
        freeze_run(connection, "national", "filed")
    table = "2019,pine,50,, 2019,slash,7,, 2020,pine,80,, 2020,slash,C,, 2021,pine,1,, 2021,slash,1,,"
    project(work, table, strata, reporting={"recalculations": [{"code": "4(IV).A.1.b", "reason": "=A new map"}]})
    work.update()
    book = workbook(work, "national")
    found = {(row["Year"], row["Code"], row["Gas"]): list(row.values())[5:] for row in rows(book, "Recalculations")}
    assert found[2020, "4(IV).A.1.b", "CH4"] == approx([0.01, 0.008, -0.002, -20, "=A new map"])
    assert found[2020, "4(IV).A.1.a", "CH4"][:4] == ["C", "C", "NA", "NA"]
    co2e_kt = (30 + 28 * 0.1 + 265 * 0.004) / 1000
    assert found[2020, "4(IV)", "CO2e (AR5)"][:4] == approx([100 * co2e_kt, 80 * co2e_kt, -20 * co2e_kt, -20])
    assert found[2019, "4(IV)", "CO2e (AR5)"][:4] == approx([57 * co2e_kt, 57 * co2e_kt, 0, 0])
    assert {(year, code) for year, code, _ in found if year != 2020} == {(2019, "3"), (2019, "4(IV)")}
    assert rows(workbook(work, "filed"), "Recalculations") == list(map(approx, rows(book, "Recalculations")))
