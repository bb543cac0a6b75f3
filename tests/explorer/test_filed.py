"""The filed tables and the recalculations, against sums by hand and against the exported workbook."""

import csv
import io

import openpyxl
from pytest import approx

import fireledger
from fireledger.reports.exports import export
from tests.filings import write_filing

PINE = {"category": "forest", "fuel_consumed": "20 t/ha", "factors": "Extra tropical forest", "source": "a survey"}
WILDFIRES = "4(IV).A.1.b"
PINE_T = 20 * 4.7e-3
"""CH4 from a hectare."""


def records(work, rows, **reporting):
    work.text("fires.csv", "year,stratum,area (ha)\n" + rows)
    work.datasets = {"fires": {"kind": "burned_area", "encoding": "statistics", "files": "fires.csv"}}
    work.zones, work.runs = {}, {"national": {"method": "ipcc2006", "inputs": {"burned_area": "fires"}}}
    strata = {"pine": PINE, "isles": PINE | {"subdivision": "O'Neil <b>"}}
    work.top = {"country": "ZMB", "strata": strata, "reporting": reporting}


def test_the_tables_are_those_of_the_export_and_each_cell_has_its_trace_or_reason(work, serve):
    banned = {"3.F": {"key": "NO", "reason": "Burning residues is banned"}}
    records(work, "2020,pine,30\n2020,isles,10\n2020,savanna,100\n", notation=banned, co2={"3.E.2": "counted"})
    work.update()
    site = serve()
    (path,) = export(work.database, "national", work.folder / "crt-{year}.xlsx")
    for sheet, page in zip(site.get("api/filed")["sheets"], openpyxl.load_workbook(path), strict=True):
        for row, line in enumerate(sheet["lines"], 10):
            written = [page[f"{column['letter']}{row}"].value for column in sheet["columns"]]
            assert [line["label"], *line["values"]] == approx([page[f"B{row}"].value, *written])

    def opened(code, column, subdivision=""):
        cell = site.get("api/filed/cell", code=code, column=column, subdivision=subdivision)
        totals = [table["total"] for table in cell["tables"] if table["name"] == "classes"]
        return cell["value"], *([totals[0][3], totals[0][-1]] if totals else [cell["reason"]])

    for subdivision, area_ha in (("", 40), ("O'Neil <b>", 10), ("Other", 30)):
        assert opened(WILDFIRES, "K", subdivision) == approx((area_ha * PINE_T / 1000, area_ha, area_ha * PINE_T))
    assert opened("4(IV).A", "F") == approx((40, 40, 40 * PINE_T))
    assert opened("4(IV).C.1.a", "J") == approx((0.7 * 1.613, 100, 700 * 1.613))  # the CO2 of the savanna in 3.E.2
    assert opened("3.F.4", "I") == opened("3.F.2", "C") == ("NO", "Burning residues is banned")
    # The row holds all forest fires, so it has the one interval of that category.
    of_forest = site.get("api/interval", category="forest")
    interval = site.get("api/filed/cell", code=WILDFIRES, column="K")["tables"][0]
    assert interval["rows"] == [
        approx([t / 1000 for t in (40 * PINE_T, of_forest["low_tonnes"], of_forest["high_tonnes"])])
    ]
    assert site.request("api/filed/cell", code="3.F.4", column="Z").status == 400
    rows = csv.DictReader(io.StringIO(site.get("api/tables/filed/table_4IV.csv").decode()))
    finest = [row["Emissions: CH4 (kt)"] for row in rows if (row["code"], row["is_sum"]) == (WILDFIRES, "False")]
    assert list(map(float, finest)) == approx([10 * PINE_T / 1000, 30 * PINE_T / 1000])


def test_recalculations_against_a_frozen_inventory_and_against_filed_tables(work, serve):
    reasons = [{"code": "4(IV).A", "years": 2020, "reason": "Late reports"}]
    records(work, "2019,pine,10\n2020,pine,30\n", recalculations=reasons)
    work.update()
    site = serve()
    assert "recalculations" not in site.get("api/choice")["options"]["tabs"]
    fireledger.open_project(work.path).freeze("national", "submitted")
    records(work, "2019,pine,5\n2020,pine,40\n2021,pine,1\n", recalculations=reasons)
    write_filing(work.folder / "ZMB-CRT-2025-V1.0-2020.xlsx", 2020, {(WILDFIRES, None): (20, None, 600, 2, 0.1)})
    work.datasets["filed"] = {"product": "crt", "files": "ZMB-*.xlsx"}
    work.update()
    assert site.get("api/choice")["options"]["baselines"] == [["submitted", "frozen"], ["filed", "filed"]]

    def changes(**keys):
        rows = site.tables("recalculations", **keys)["recalculated_rows"]
        return [(row["year"], row["difference_t"], row["reason"]) for row in rows if row["code"] == WILDFIRES]

    assert changes() == [
        (2020, approx(10 * PINE_T), "Late reports"),
        (2019, approx(-5 * PINE_T), "No reason is given."),
    ]
    assert changes(baseline="filed") == [(2020, approx(40 * PINE_T - 2), "Late reports")]
    tables = site.tables("recalculations")
    assert [row["change_percent"] for row in tables["recalculated_years"]] == approx([-50, 100 / 3])
    assert "burned_area: fires.csv" in [row["item"] for row in tables["causes"]]

    def marked(**keys):
        lines = site.get("api/filed", **keys)["sheets"][-1]["lines"]
        return next(line["changed"] for line in lines if line["code"] == WILDFIRES)

    def change(column, **keys):
        found = site.get("api/filed/cell", code=WILDFIRES, column=column, years=2020, **keys)["change"]
        return found and (found["value"], found["reason"])

    assert {"F", "K", "L"} <= {*marked(years=2020)} and change("H") is None  # the implied factor is the same
    assert change("F") == (approx(30), "Late reports")
    assert change("F", baseline="filed") == (approx(20), "Late reports")
    assert change("K", baseline="filed") == (approx(0.002), "Late reports")
    assert marked(years=2021) == [] and "does not have this year" in site.get("api/filed", years=2021)["baseline"]
