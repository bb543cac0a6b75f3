"""Notation keys that are declared by year, by quantity and by subdivision."""

import openpyxl
import pytest
from pytest import approx

from fireledger.core.errors import InputError
from fireledger.project import stages
from fireledger.project.loading import load_project
from fireledger.reports.document.inventory import COUNTED_CO2, Inventory
from fireledger.reports.scope import find_scope, snapshot
from fireledger.reports.settings import Report
from fireledger.reports.workbook.categories import entry_of_country
from fireledger.reports.workbook.inventory import read_entries

ROW = "4(IV).A.1.b"


def declare(work, *entries):
    work.text("fires.csv", "year,stratum,fire type,area (ha)\n2019,pine,wildfire,100\n2020,pine,wildfire,0\n")
    work.datasets, work.zones = {"burned": {"kind": "burned_area", "encoding": "statistics", "files": "fires.csv"}}, {}
    work.runs = {"tier1": {"method": "ipcc2006", "inputs": {"burned_area": "burned"}}}
    pine = {"category": "forest", "code": ROW, "fuel_consumed": "10 t/ha", "factors": {"CH4": 5}, "source": "made up"}
    notation = {ROW: [{"reason": "Why", **each} for each in entries]}
    work.top = {"country": "ZMB", "strata": {"pine": pine}, "reporting": {"notation": notation}}
    return work


def cells(work, view="crt_cells", run="tier1"):
    query = f"SELECT year, subdivision, quantity, value, notation_key FROM {view} WHERE code = %s AND run = %s"
    return {row[:3]: row[4] or row[3] for row in work.rows(query, ROW, run)}


def test_the_keys_reach_their_cells_in_a_run_a_series_and_a_frozen_inventory(work):
    declare(
        work,
        {"key": "IE", "quantity": "N2O", "years": 2019},
        {"key": "NO, IE", "years": 2020},
        {"key": "C", "subdivision": "Army"},
    )
    work.top["inventories"] = {"joined": {"parts": [{"run": "tier1"}]}}
    work.update()
    stages.freeze(load_project(work.path), "tier1", "old")
    found = cells(work)
    assert [found[2019, None, gas] for gas in ("CO2", "CH4", "N2O")] == ["NE", approx(5), "IE"]
    assert (found[2020, None, "N2O"], found[2019, "Army", "CH4"]) == ("IE,NO", "C")
    assert cells(work, run="joined") == found == cells(work, "frozen.crt_cells", "old")
    assert work.check("notation_keys")[0] == "pass"


def test_a_key_hides_no_figure(work):
    declare(work, {"key": "IE", "quantity": "CH4"}).update()
    assert cells(work)[2019, None, "CH4"] == approx(5)
    status, detail = work.check("notation_keys")
    assert (status, f"{ROW}, CH4 (IE) in 2019" in detail) == ("warn", True)


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ([{"key": "NO"}, {"key": "IE", "years": 2020}], "two notation keys to a cell of .* in the same year"),
        ([{"key": "NO,XX"}], "Give NO, NE"),
        ([{"key": "NO", "quantity": "methane"}], "quantity cannot be"),
    ],
)
def test_a_wrong_declaration_is_refused(work, entries, words):
    with pytest.raises(InputError, match=words):
        load_project(declare(work, *entries).write())


def test_a_figure_that_is_declared_confidential_is_not_exported(work):
    declare(work, {"key": "C", "quantity": "burned_ha"}).update()
    assert f"would show values for {ROW} in 2019" in work.command("export", "tier1", work.folder / "{year}.xlsx").stderr


def test_the_key_of_co2_holds_without_a_factor_in_every_output(work):
    declare(work).top["reporting"] = {"co2": {"4(IV).A": "IE"}}
    work.update()
    assert cells(work)[2019, None, "CO2"] == "IE"
    with snapshot(work.database, "tier1") as connection:
        scope = find_scope(connection, Report(run="tier1", files=["a.html"]))
        in_workbook = entry_of_country(read_entries(scope), 2019).emission_kt("CO2")
        assert (Inventory(scope).amount(COUNTED_CO2, 2019, "forest"), in_workbook) == ("IE", "IE")


def test_a_subdivision_with_one_declared_cell_is_exported_and_reported(work):
    declare(work, {"key": "NA", "quantity": "CO2", "subdivision": "Army"})
    work.reports = {"all": {"run": "tier1", "files": ["a.html", "a.docx", "a.xlsx", "{year}.xlsx"]}}
    work.update()
    rows = openpyxl.load_workbook(work.folder / "2019.xlsx")["Table4(IV)"].iter_rows(values_only=True)
    assert [row[9:] for row in rows if row[1] == "Army"] == [("NA", "NE", "NE")]
