"""Every output against the views, in a synthetic project with every notation key.

Pine burns 20 t/ha, with 1569 g of CO2, 4.7 of CH4 and 0.26 of N2O a kg. Savanna burns 7 t/ha, with 1613, 2.3 and 0.21.
"""

import math
import re

import openpyxl
import pandas as pd
import pytest
from pytest import approx

from fireledger.project import stages
from fireledger.project.loading import load_project
from fireledger.reports import write_report
from fireledger.reports.exports import export
from fireledger.reports.figures.keys import mean
from fireledger.reports.numbers import DASH, figure
from fireledger.reports.settings import Report
from tests.explorer.conftest import serve  # noqa: F401
from tests.reports.test_document import Page
from tests.reports.test_document_chapter import STRATA, Chapter, add_table
from tests.reports.test_workbook import CH4, CO2, CO2E, N2O, pick, row, rows, workbook
from tests.reports.test_workbook_formulas import evaluated, formulas

ISLES = "=1+1 <b>"
PINE = {"category": "forest", "fuel_consumed": "20 t/ha", "factors": "Extra tropical forest", "source": "a survey"}
KEYS = dict(enumerate(("NO", "NE", "NA", "IE", "C", "FX"), 2015))
DECLARED = {"3.F.1": "NA", "3.F.2": "C", "3.F.3": "FX", "3.F.4": "IE", "3.F.5": "NE", "4(IV).B": "NO", "4(IV).D": "C"}
WORKSHEETS = {
    "3.C.1.a": ["forest"],
    "3.C.1.b": ["cropland"],
    "3.C.1.c": ["savanna", "grassland", "shrubland"],
    "3.C.1.d": ["wetland", "other"],
}


def project(work, table, **reporting):
    work.datasets, work.zones, work.runs = {}, {}, {}
    add_table(work, "national", table)
    strata = {"pine": PINE, "isles": PINE | {"subdivision": ISLES}}
    work.top = {"country": "ZMB", "strata": strata, "reporting": reporting}
    return work


@pytest.fixture
def keyed(work):
    """Savanna burns in 2014, and then takes each key in turn. Cropland and wetland have declared keys."""
    lines = (
        f"{year},pine,100\n{year},isles,10\n{year},savanna,{savanna}\n{year},grassland,0\n{year},shrubland,0\n"
        for year, savanna in ({2014: 1000} | KEYS).items()
    )
    notation = {code: {"key": key, "reason": f"=Declared {key} <i>"} for code, key in DECLARED.items()}
    project(work, "year,stratum,area\n" + "".join(lines), notation=notation).update()
    return work


def listed(keys):
    return ",".join(sorted({key for each in keys for key in each.split(",")}))


def test_every_output_shows_what_the_views_decide(keyed, serve):  # noqa: F811
    query = "SELECT year, code, subdivision, quantity, value, notation_key FROM crt_cells"
    cells = {tuple(place): key or value for *place, value, key in keyed.rows(query)}
    query = (
        "SELECT year, category, array_agg(notation_key) FROM completeness GROUP BY 1, 2 HAVING NOT bool_or(has_fires)"
    )
    lands = {(year, category): listed(keys) for year, category, keys in keyed.rows(query)}

    assert [cells[year, "3.E.2", None, "CH4"] for year in KEYS] == [*KEYS.values()]
    assert all(key in lands[year, "savanna"].split(",") for year, key in KEYS.items())
    assert cells[2019, "3.F", None, "CH4"] == "C,FX,IE,NA,NE"
    assert (lands[2019, "cropland"], lands[2019, "wetland"]) == ("C,FX,IE,NA,NE,NO", "C")
    assert cells[2019, "4(IV).A.1.b", ISLES, "CH4"] == approx(10 * 20 * 4.7e-3)
    query = "SELECT is_whole FROM crt_cells WHERE subdivision IS NOT NULL AND quantity = 'CH4' AND year IN (2014, 2019)"
    assert keyed.rows(f"{query} ORDER BY year") == [(True,), (True,)]  # the C is of another row

    def printed(year, code, quantity, part=None, per=1000):
        amount = cells[year, code, part, quantity]
        return amount if isinstance(amount, str) else figure(amount / per)

    for year in (2014, *KEYS):
        (path,) = write_report(keyed.database, Report(run="national", files="a.docx", years=year), keyed.folder)
        for document in (Page(keyed, "national", years=year), Chapter(path)):
            for code, shown in document.table("by sector and reporting code").items():
                assert shown[2:5] == [printed(year, code, gas) for gas in ("CO2", "CH4", "N2O")], (year, code)
            lines = [each for table in ("3.E", "4(IV)") for each in document.rows(f"the rows of {table}")]
            seen = set()
            for own, title, area, dry_matter, *_, methane, _, _ in (each for each in lines if len(set(each)) > 1):
                code, part = (own, None) if own else (code, title.removeprefix("of which "))
                assert area == printed(year, code, "burned_ha", part, 1)
                assert [dry_matter, methane] == [printed(year, code, each, part) for each in ("dry_matter_t", "CH4")]
                seen.add(part)
            assert seen == {None, ISLES}
            by_category = document.table("By category")
            assert by_category["Wetland"][:3] == ["C"] * 3
            for name, shown in by_category.items():
                assert {lands.get((year, name.lower()), each) for each in shown} == set(shown), (year, name)

    book = workbook(keyed, "national")
    for sheet in ("CRT 3.E", "CRT 3.F", "CRT 4(IV)", "3.E", "3.F", "4(IV)", "Sectors"):
        for each in (each for each in rows(book, sheet) if each["Code"] != "Total"):
            for gas, heading in (("CO2", CO2), ("CH4", CH4), ("N2O", N2O)):
                amount = cells[each["Year"], each["Code"], each.get("Subdivision") or None, gas]
                expected = amount if isinstance(amount, str) else approx(amount / 1000)
                assert each.get(heading, expected) == expected, (sheet, each)
    assert row(book, "CRT 4(IV)", 2019, "4(IV).A.1.b", "Forest land remaining forest land: wildfires", ISLES)
    live = openpyxl.load_workbook(keyed.folder / "tables.xlsx")
    assert {cell.data_type for line in live["CRT 4(IV)"] for cell in line if cell.value == ISLES} == {"s"}

    export(keyed.database, "national", keyed.folder / "series.yaml", species=["CH4"])
    series = pd.read_csv(keyed.folder / "series.csv").groupby("category (IPCC2006)").first()
    site = serve()
    for year in KEYS:
        for code in ("3.C.1.b", "3.C.1.c", "3.C.1.d"):
            assert row(book, code, year, "Total")[CH4] == listed(lands[year, land] for land in WORKSHEETS[code])
        is_zero = set(row(book, "3.C.1.c", year, "Total")[CH4].split(",")) <= {"NO", "NA"}
        assert series.loc["3.C.1.c", str(year)] == approx(0 if is_zero else float("nan"), nan_ok=True)
        assert is_zero == (KEYS[year] in ("NO", "NA"))
        words = {"NO": "not occurring", "NE": "not estimated"}.get(key := lands[year, "savanna"], f"reported as {key}")
        assert site.amount(years=year, category="savanna") == words
    cautions = site.get("api/figure", years=2019)["cautions"]
    assert any("wetland fires of 2019 are reported as C, so the number" in caution for caution in cautions)


def test_fires_without_a_figure_have_the_keys_of_the_view(work):
    """Other land has no default fuel, barley is a harvest, and the CO2 of the rest takes each key in turn."""
    burned = ("other,9,", "pine,9,", "grassland,9,", "savanna,9,", "marsh,9,", "barley,,9", "dune,9,")
    table = "year,region,stratum,area,crop (t)\n2016,S,pine,0,\n"
    table += "".join(f"{year},N,{fire}\n" for year, fire in enumerate(burned, 2015))
    project(work, table, co2={"4(IV).A": "IE", "4(IV).C": "NO", "4(IV).F": "NE", "4(IV).D": "NA"})
    work.top["strata"] |= {"barley": STRATA["barley"], "dune": PINE | {"category": "other"}}
    work.top["strata"]["marsh"] = PINE | {"category": "wetland"}
    work.datasets["national"] |= {"absent_rows": "zero", "area_column": "area", "production_column": "crop (t)"}
    work.runs["national"]["uncertainty"] = {"draws": 0}
    work.update()
    quantities = ("burned_ha", "dry_matter_t", "CO2 (counted)", "CH4", "N2O", "CO2e", "CO2 (memo)")
    query = "SELECT year, category, quantity, notation_key FROM category_totals WHERE coalesce(gwp_set, 'AR5') = 'AR5'"
    found = {tuple(place): key for *place, key in work.rows(query)}
    expected = {
        (2015, "other", "3.C.1.d"): [None, "NE", "NE", "NE", "NE", "NE", "NE"],
        (2016, "forest", "3.C.1.a"): [None, None, "IE", None, None, None, "NA"],
        (2017, "grassland", "3.C.1.c"): [None, None, "NO", None, None, None, None],
        (2018, "savanna", "3.C.1.c"): [None, None, "NA", None, None, None, None],
        (2019, "wetland", "3.C.1.d"): [None, None, "NA", None, None, None, None],
        (2020, "cropland", "3.C.1.b"): ["NA", None, "NA", None, None, None, None],
        (2021, "other", "3.C.1.d"): [None, None, "NE", None, None, None, None],
    }

    def keys_in(cells):
        return [each if isinstance(each, str) and each.isupper() else None for each in cells]

    book = workbook(work, "national")
    headings = ("Area burned (ha)", "Biomass burned (kt dm)", CO2, CH4, N2O, CO2E, "Memo: CO2 outside the total (kt)")
    for (year, category, code), keys in expected.items():
        for each in (category, None):
            assert [found[year, each, quantity] for quantity in quantities] == keys
        page = Page(work, "national", years=year)
        for area, _, *masses in map(page.table("By category").get, (category.title(), "Total")):
            assert keys_in([area, *masses]) == keys
        assert keys_in(page.table("By region")["N"][:3]) == [keys[0], keys[1], keys[5]]
        (region,) = (each for each in rows(book, "Regions") if (each["Year"], each["Region"]) == (year, "N"))
        lines = [each | {headings[0]: each["Area burned, A (ha)"]} for each in rows(book, code) if each["Year"] == year]
        assert len(lines) == 2  # the subcategory and the total
        for line in (row(book, "Summary", year), region, *lines):
            assert keys_in(pick(line, *headings)) == keys, line


def test_the_lines_below_a_row_are_those_of_the_view(work):
    """Beside the isles, another fire is the rest of their row each year. In 2019 there is none."""
    rests = {2015: "pine,100,", 2016: "pine,,500", 2017: "bare,100,", 2018: "own,5,\n2018,pine,1,", 2020: "dry,100,"}
    table = "".join(f"{year},isles,10,\n" for year in range(2015, 2021))
    table += "".join(f"{year},{rest}\n" for year, rest in rests.items())
    project(work, "year,stratum,area,dry matter (t)\n" + table, co2={"3.E": "counted"})
    row_of_isles = {"code": "4(IV).A.1.a"}
    work.top["strata"] = {
        "pine": PINE | row_of_isles,
        "isles": PINE | row_of_isles | {"subdivision": "Isles"},
        "own": PINE | row_of_isles | {"subdivision": "other"},
        "bare": PINE | row_of_isles | {"fuel_consumed": "0 t/ha"},
        "dry": PINE | {"category": "savanna", "code": "3.E.1", "subdivision": "Dry"},
    }
    work.datasets["national"]["absent_rows"] = "zero"
    work.runs["national"]["uncertainty"] = {"draws": 0}
    work.update()
    query = """SELECT year, subdivision, value, notation_key FROM crt_subdivision_cells WHERE code = '4(IV).A.1.a'
               ORDER BY array_position('{burned_ha, dry_matter_t, CO2, CH4, N2O}', quantity)"""
    found = {}
    for year, name, value, key in work.rows(query):
        found.setdefault((year, name), []).append(key or value)

    def burning(area, kt):
        return approx([area, 1000 * kt, 1569 * kt, 4.7 * kt, 0.26 * kt])

    assert {year: cells for (year, name), cells in found.items() if name == "Other"} == {
        2015: burning(100, 2),
        2016: burning("NA", 0.5),
        2017: [100, "NE", "NE", "NE", "NE"],
        2018: burning(6, 0.12),
    }
    assert (2018, "other") not in found
    assert found[2020, "Dry"] == approx(["IE", "IE", 2 * 1569, "IE", "IE"])

    def gases_kt(year, name):
        return approx([each if isinstance(each, str) else each / 1000 for each in found[year, name][2:]])

    for year, path in enumerate(export(work.database, "national", work.folder / "crt-{year}.xlsx"), 2015):
        lines = openpyxl.load_workbook(path)["Table4(IV)"].iter_rows(10, 55, 3, 12, values_only=True)
        shown = {name: rest[-3:] for name, *rest in lines if name}
        assert shown == {name: gases_kt(year, name) for of_year, name in found if of_year == year}
    book = workbook(work, "national")
    (dry,) = (each for each in rows(book, "CRT 4(IV)") if (each["Year"], each["Subdivision"]) == (2020, "Dry"))
    assert pick(dry, CO2, CH4, N2O) == gases_kt(2020, "Dry")
    (bare,) = (each for each in rows(book, "Calculation") if each["Class"] == "forest: bare")
    assert pick(bare, "Area burned (ha)", "Dry matter (t)", "CO2 (t)", "CH4 (t)", "N2O (t)") == found[2017, "Other"]


def test_the_system_decides_whether_co2_has_a_figure(work):
    """Shrubland is put with forest in the IPCC's categories alone, so its CO2 counts only there."""
    for system, key in (("crt", "NA"), ("ipcc2006", None)):
        project(
            work, "year,stratum,area\n2020,shrubland,100\n", system=system, ipcc2006={"shrubland": "3.C.1.a"}
        ).update()
        query = "SELECT notation_key, value FROM category_totals WHERE quantity = 'CO2 (counted)' AND category IS NULL"
        kt = 100 * 14.3 * 1613 / 1e6
        assert work.rows(query) == [(key, None if key else approx(1000 * kt))]
        book = workbook(work, "national")
        assert [row(book, "Summary", 2020)[CO2], row(book, "3.C.1.a", 2020, "Total")[CO2]] == approx([key or kt, kt])


def test_a_confidential_figure_leaves_the_parts_of_other_rows_whole(work):
    table = "year,region,stratum,area\n2020,N,pine,100\n2020,S,pine,C\n2020,N,savanna,5\n2020,S,savanna,5\n"
    project(work, table).update()
    book = workbook(work, "national")
    assert "for this year are C" in rows(book, "3.C.1.a")[0]["Remarks"]
    assert not rows(book, "3.C.1.c")[0]["Remarks"]


def test_a_mass_has_implied_factors_without_an_area(work):
    """1,000 t of barley leave 1.2 x 0.85 x 0.1 x 0.8 kt to burn, at 2.7 g of CH4 a kg."""
    project(work, "year,stratum,area\n2020,pine,1\n")
    add_table(work, "national", "year,stratum,production\n2020,barley,1000\n", production_column="production", unit="t")
    work.top["strata"] = {"barley": STRATA["barley"] | {"subdivision": "Winter"}}
    work.update()
    shown = [each for each in rows(workbook(work, "national"), "CRT 3.F") if each["Code"] == "3.F.1.b"]
    headings = "Subdivision", "Area burned (kha)", "Biomass available (t dm/ha)", "Implied factor, CH4 (kg/t dm)"
    assert [pick(each, *headings) for each in shown] == [[name, "NA", "NA", approx(2.7)] for name in ("", "Winter")]


def test_a_mean_never_takes_a_withheld_figure_for_zero():
    assert [mean(each) for each in ([3.0, "NO", "NA"], [3.0, "C,NO"], ["NO", "IE,NO"])] == [1, "C", "IE,NO"]


def test_co2_that_moves_to_land_use_or_takes_a_key(work):
    table = "year,stratum,fire type,area\n2020,savanna,prescribed,1000\n2020,pine,wildfire,10\n"
    project(work, table, co2={"3.E": "counted", "4(IV).A": "NE"}).update()
    book = workbook(work, "national")
    assert pick(row(book, "CRT 4(IV)", 2020, "4(IV).C.1.a"), CO2, "Implied factor, CO2 (t/unit)") == approx(
        [11.291, "NA"]
    )
    assert row(book, "CRT 4(IV)", 2020, "4(IV).A.1.b")[CO2] == row(book, "3.C.1.a", 2020, "Total")[CO2] == "NE"
    total_kt = 11.291 + 7 * (28 * 2.3 + 265 * 0.21) / 1000 + 0.2 * (28 * 4.7 + 265 * 0.26) / 1000
    assert row(book, "Summary", 2020)[CO2E] == approx(total_kt) == row(book, "Sectors", 2020, "Total")[CO2E]
    assert row(book, "Uncertainty", "Total", "Both sectors", "All")["Last year: CO2 equivalent, AR5 (kt)"] == approx(
        total_kt
    )
    live = openpyxl.load_workbook(work.folder / "tables.xlsx")
    for sheet, address in formulas(live):
        assert evaluated(live, sheet, address) == approx(book[sheet][address].value), (sheet, address)
    page = Page(work, "national")
    assert page.table("By category")["Forest"][3] == "NE"
    assert ["CO₂", "4(IV).A", "NE: not estimated"] in page.rows("What the compiler declared")


@pytest.mark.parametrize(("draws", "approach"), [(2000, 2), (0, 1)])
def test_a_total_has_one_interval(work, draws, approach):
    """Only forest burns, so its row, its sector and both sectors are one total."""
    project(work, "year,stratum,area\n2019,pine,500\n2020,pine,1000\n").runs["national"]["uncertainty"] = {
        "draws": draws
    }
    work.update()
    query = "SELECT low_tonnes / 1000, high_tonnes / 1000, percent FROM uncertainty_by_country_year"
    ((low, high, percent),) = work.rows(f"{query} WHERE (year, species, approach) = (2020, 'CO2e (AR5)', %s)", approach)
    page = Page(work, "national")
    total = "35.4"  # 20 kt x (1.569 + 28 x 0.0047 + 265 x 0.00026)
    lines = [
        each for caption in ("by sector", "Land use by", "by gas", "by year", "95 %") for each in page.rows(caption)
    ]
    spans = [cell for each in lines if total in each for cell in each if re.fullmatch(r"[\d.]+ to [\d.]+", cell)]
    assert len(spans) >= 5 and set(spans) == {f"{figure(low)} to {figure(high)}"}
    assert f"95 % interval: {spans[0]} kt" in page.text
    book = workbook(work, "national")
    for code in ("4(IV)", "Total"):
        (shown,) = (each for each in rows(book, "Uncertainty") if (each["Code"], each["Gas"]) == (code, "All"))
        parts = (f"Last year: {part}" for part in ("low (kt)", "high (kt)", "combined (%)", "approach"))
        assert pick(shown, *parts) == approx([low, high, percent, approach])


def test_recalculations_are_those_of_the_reporting_rows(work):
    table = "year,stratum,managed,area\n2020,pine,yes,10000\n2020,isles,{},30000\n"
    project(work, table.format("yes")).update()
    stages.freeze(load_project(work.path), "national", "filed")
    assert "No greenhouse gas has changed in 2020" in Page(work, "national").text

    reasons = [{"code": "4(IV).A", "reason": "The <b>isles</b> are wild"}]
    notation = {"4(IV).D": {"key": "NO", "reason": "Too wet"}}
    project(work, table.format("no"), recalculations=reasons, notation=notation, co2={"4(IV).A": "IE"}).update()
    for page in (Page(work, "national"), Page(work, "filed")):
        assert "No greenhouse gas has changed" not in page.text
        assert page.table("Change by gas")["CH₄"] == ["3.76", "0.940", figure(-2.82), figure(-75)]
        ((code, years, _, before, today, *_, reason),) = page.rows("The rows that changed")
        assert [code, years, before, today, reason] == ["4(IV).A.1.b", "2020", "1,420", "40.1", reasons[0]["reason"]]
        keys = page.table("The notation keys that changed")
        assert keys["4(IV).D.1.a, 4(IV).D.1.b, 4(IV).D.2.a, 4(IV).D.2.b"][2:] == ["NE", "NO", "No reason is given"]
        assert keys["4(IV).A.1.b"][1:4] == ["CO₂", "A number", "IE"]


def test_a_joined_series_lists_what_each_run_gave_and_what_was_left_out(work):
    project(work, "year,stratum,area\n2019,pine,100\n2020,pine,100\n")
    work.top["inventories"] = {"joined": {"parts": [{"run": "national"}]}}
    work.update()
    insert = """INSERT INTO ledger.series_row
                    (run_id, country, year, category, code, part, technique, ratio, left_out, burned_ha, dry_matter_t)
                SELECT run_id, 'ZMB', year, 'forest', %s, %s, %s, %s, %s, 100, 2000
                FROM inventory.runs, generate_series(2019, 2020) AS year WHERE run = 'joined'"""
    with work.database.connect() as connection:
        connection.execute("DELETE FROM ledger.series_row")
    assert "series_rows" not in Page(work, "joined").text
    with work.database.connect() as connection:
        connection.execute(insert, ["4(IV).A.1.b", "national", "overlap", 2, None])
        connection.execute(insert, [None, "old", None, None, "an earlier part has it"])
        connection.execute(insert, [None, "national", "calculated", None, None])
    page = Page(work, "joined")
    assert page.rows("What each run contributed") == [
        ["4(IV).A.1.b", "Forest", "2019 to 2020", "national", "200", "4.00", "Overlap", "2.00"],
        ["Unmanaged", "Forest", "2019 to 2020", "national", "200", "4.00", "Calculated", DASH],
    ]
    assert page.rows("What was left out") == [
        ["Unmanaged", "Forest", "2019 to 2020", "old", "200", "4.00", "An earlier part has it"]
    ]


def test_an_inventory_frozen_with_one_row_for_settlements_keeps_it(work):
    project(work, "year,stratum,area\n2020,pine,100\n").update()
    with work.database.connect() as connection:
        connection.execute("UPDATE ledger.run_row SET code = replace(left(code, 7), 'H', 'F') WHERE code >= '4(IV).E'")
    stages.freeze(load_project(work.path), "national", "early")
    project(work, "year,stratum,area\n2020,pine,60\n2020,isles,40\n").update()
    assert work.one("SELECT count(*) FROM crt_rows WHERE code = '4(IV).E.1.b' AND species = 'CH4'") == 1
    page, book = Page(work, "early"), workbook(work, "early")
    for codes in (list(page.table("the rows of 4(IV)")), [each["Code"] for each in rows(book, "CRT 4(IV)")]):
        assert [code for code in codes if re.match(r"4\(IV\)\.[EFH]", code)] == ["4(IV).E", "4(IV).F"]
    assert "No greenhouse gas has changed" in page.text and "The notation keys that changed" not in page.text


def test_totals_and_gases_that_a_run_lacks(work):
    """Pine loses 2 kt. Savanna loses 7 kt, and its CO2 is a memo item."""
    project(work, "year,stratum,fire type,area\n2020,savanna,prescribed,1000\n2020,pine,wildfire,100\n").update()
    query = "SELECT code, quantity, value, notation_key FROM crt_totals WHERE coalesce(gwp_set, 'AR5') = 'AR5'"
    found = {(code, quantity): key or approx(value) for code, quantity, value, key in work.rows(query)}
    savanna_t, pine_t = 7 * (28 * 2.3 + 265 * 0.21), 2 * (1569 + 28 * 4.7 + 265 * 0.26)
    assert [found[code, "CO2e"] for code in ("3", "4(IV)", "total")] == [savanna_t, pine_t, savanna_t + pine_t]
    assert (found["total", "burned_ha"], found["3.F", "CO2"], found["3.F", "CO2e"]) == (1100, "NA", "NE")
    assert {found[code, "NMVOC"] for code, _ in found} == {"NE"}


def test_every_output_gives_a_region_without_fire_the_keys_of_the_view(work, serve):  # noqa: F811
    """The south has no fire after 2017. In 2019 it withholds its pine, and in 2020 the north does."""
    areas = {2017: (5, 5), 2018: (5, 0), 2019: (5, "C"), 2020: ("C", 0)}
    lines = (
        f"{y},North,savanna,1\n{y},South,savanna,0\n{y},North,pine,{n}\n{y},South,pine,{s}\n"
        for y, (n, s) in areas.items()
    )
    elsewhere = {code: {"key": "NO", "reason": "None"} for code in ("3.F", "3.E.1", *(f"4(IV).{x}" for x in "BCDEFH"))}
    project(work, "year,region,stratum,area\n" + "".join(lines), notation=elsewhere).update()
    query = "SELECT year, array_agg(notation_key) FROM completeness_by_region WHERE region = 'South'"
    query += " AND year > 2017 GROUP BY 1"
    keys = {year: listed(each) for year, each in work.rows(query)}
    assert keys == {2018: "NO", 2019: "C,NE", 2020: "C,NO"}
    book, site = workbook(work, "national"), serve()
    for year, key in keys.items():
        assert [each[CH4] for each in rows(book, "Regions") if (each["Year"], each["Region"]) == (year, "South")] == [
            key
        ]
        assert site.amount(years=year, region="South") == ("not occurring" if key == "NO" else f"reported as {key}")
    assert "for this year are C." in row(book, "Summary", 2020)["Remarks"]
    assert Page(work, "national", years="2017-2018").table("By region")["South"][0] == keys[2018]


def test_a_caution_names_the_fires_that_are_missing(work):
    """A harvest says nothing of wildfires or of other crops, whether barley burned or not."""
    table = "year,stratum,area,crop (t)\n2019,pine,100,\n2019,barley,,1000\n2020,pine,100,\n2020,wetland,C,\n"
    project(work, table).top["strata"]["barley"] = STRATA["barley"]
    work.datasets["national"] |= {"absent_rows": "zero", "area_column": "area", "production_column": "crop (t)"}
    work.update()
    cautions = Page(work, "national").cautions
    assert "for shrubland, savanna, grassland in 2019 to 2020; wetland (C) in 2020." in cautions
    assert "no value for wildfires and some controlled burning of cropland (NE) in 2019 to 2020." in cautions


def test_the_mean_fuel_of_a_stratum_leaves_out_dry_matter_without_an_area(work):
    rows = (
        "2019,N,pine,,700\n2019,S,pine,,700\n2020,N,pine,10,\n2020,S,pine,,5000\n2021,N,pine,30,200\n2021,S,pine,0,\n"
    )
    project(work, "year,region,stratum,area,dry matter (t)\n" + rows).update()
    assert work.dry_matter() == approx(6800)
    assert float(Page(work, "national").table("The strata that burned")["pine"][2]) == (10 * 20 + 200) / 40


def test_a_sector_of_several_categories_has_its_interval_by_monte_carlo(work):
    """Only the area errs, by 50 % and for all fires together, so every total is the same log-normal factor."""
    project(work, "year,stratum,area\n2020,pine,1000\n2020,grassland,9000\n2020,savanna,5000\n")
    work.runs["national"]["uncertainty"] = {"area": 0.5, "fuel_consumed": 0, "emission_factor": 0}
    work.update()
    variance = math.log1p(0.5**2)
    query = "SELECT code, tonnes, low_tonnes, high_tonnes FROM simulated_totals WHERE species = 'CO2e (AR5)'"
    drawn = {code: rest for code, *rest in work.rows(f"{query} AND code IS NOT NULL")}
    query = "SELECT code, value FROM crt_totals WHERE gwp_set = 'AR5' AND value > 0 AND code <> 'total'"
    assert {code: tonnes for code, (tonnes, _, _) in drawn.items()} == approx(dict(work.rows(query)))
    tonnes, low, high = drawn["4(IV)"]
    ends = [tonnes * math.exp(side * 1.96 * math.sqrt(variance) - variance / 2) for side in (-1, 1)]
    assert [low, high] == approx(ends, rel=0.03)
    page = Page(work, "national")
    assert f"{figure(low / 1000)} to {figure(high / 1000)}" in page.table("by sector and reporting code")["4(IV)"]
    assert "by error propagation" not in page.text
