"""The chapter of each sector, read back from its Word file. The tables are synthetic.

Under AR5, a tonne of pine gives 5 kg of CH4 and 0.2 of N2O, or 0.193 t of CO2 equivalent; its CO2 is IE. A tonne of
wheat gives 3 kg and 0.1, or 0.1105 t.
"""

import re

import pytest

from fireledger.core.reporting import IMPLIED
from fireledger.project import stages
from fireledger.project.loading import load_project
from fireledger.reports.document.own_text import HEADINGS
from tests.reports.test_document_chapter import Chapter

pytestmark = pytest.mark.slow

FILED = f"{IMPLIED} X-2025: factors = emissions / dry matter"
ACTIVITY = """year,stratum,area (ha),dry matter (t)
1990,pine,2000,
2022,pine,500,
2023,pine,1000,
1990,wheat,1000,4000
2022,wheat,1000,3000
2023,wheat,1000,2000
"""


def start(work):
    work.text("activity.csv", ACTIVITY)
    work.text(
        "years.csv",
        "year,stratum,fuel_consumed (t/ha),CO2 (g/kg),CH4 (g/kg),N2O (g/kg),source\n"
        f"1990,pine,10,,,,{FILED}\n2022,pine,30,,,,A new survey\n2023,pine,20,1500,5,0.2,A new survey\n",
    )
    work.text("land.md", "# Planned improvements\n\nA fuel <survey>.\n")
    pine = {"category": "forest", "fuel_consumed": "20 t/ha", "factors": {"CO2": 1500, "CH4": 5, "N2O": 0.2}}
    wheat = {"factors": {"CH4": 3, "N2O": 0.1}, "source": "A field study"}
    work.top = {"country": "PRT", "strata_by_year": "years.csv"}
    work.top["strata"] = {"pine": pine | {"source": FILED, "code": "4(IV).A.1.b"}, "wheat": wheat}
    work.top["reporting"] = {"co2": {"4(IV).A": "IE"}, "notation": {"3.E": {"key": "NO", "reason": "No savanna"}}}
    work.datasets = {"burned": {"kind": "burned_area", "encoding": "statistics", "files": "activity.csv"}}
    work.zones = {}
    work.runs = {"r": {"method": "ipcc2006", "inputs": {"burned_area": "burned"}, "years": [1990, 2022, 2023]}}
    work.reports = {
        "land": {"run": "r", "sector": "land use", "text": "land.md", "files": ["land.docx", "land.html"]},
        "crops": {"run": "r", "sector": "agriculture", "files": ["crops.docx"]},
    }
    return work


def chapters(work):
    return Chapter(work.folder / "land.docx"), Chapter(work.folder / "crops.docx")


def test_each_chapter_holds_its_own_sector_and_names_what_is_implied(work):
    start(work).reports["both"] = {"run": "r", "files": ["both.docx"]}
    stated = {"key": "IE", "quantity": "CO2", "reason": "In table 4.A", "years": 2023}
    work.top["reporting"]["notation"]["4(IV).A.1.b"] = [stated]
    work.reports["text"] = {"run": "r", "text": "land.md", "files": ["text.docx"]}
    work.update()
    land, crops = chapters(work)
    assert land.styled("Heading 1") == crops.styled("Heading 1") == list(HEADINGS)
    assert (
        land.styled("Subtitle") == ["Portugal, 1990, 2022 and 2023"] and "it has no data for 1991 to 2021" in land.text
    )
    assert not re.search(r"wheat|Wheat|No savanna", land.everything) and not re.search(r"pine|mplied", crops.everything)
    for each in (land, crops):
        assert not re.search(r"[a-z]_[a-z]|[{}]|[0-9a-f]{64}|pixel|\[strata", each.everything)
        assert "no recalculation can be shown" in each.text

    assert "emitted 3.86 kt CO₂ eq, from 0.100 kt of CH₄ and 0.00400 kt of N₂O" in land.text
    assert "emitted 0.221 kt CO₂ eq" in crops.text and "50\N{NO-BREAK SPACE}% lower than in 1990" in crops.text
    assert ["3.E", "Prescribed burning of savannahs", "All", "All", "NO", "No savanna."] in crops.rows("Notation keys")
    assert [row[2:6] for row in crops.rows("Fuel burned by stratum")] == [
        ["1990, 2022 and 2023", "Dry matter from the activity data", "2 to 4", "2"]
    ]
    assert land.table("(t dry matter/ha), by year") == {"pine": ["10.00", "30.00", "20.00"]}
    assert "The CO₂ of 4(IV).A.1.b is included in the carbon stock changes" in land.text

    # 2022 has a new fuel, but still the stratum's implied factors.
    assert land.rows("that use implied values") == [["4(IV).A.1.b", "pine", "1990 and 2022", "[1]"]]
    assert "is used for 4(IV).A.1.b in 2023. No tier is claimed for 4(IV).A.1.b in 1990 and 2022" in land.text
    assert "is circular" in land.text and FILED in land.text
    page = (work.folder / "land.html").read_text(encoding="utf-8")
    assert (
        "A fuel &lt;survey&gt;." in page and "that use implied values" in page and "Views: crt_cells" not in land.text
    )
    assert "Files and their checksums" in page and "Wheat" not in page

    both = Chapter(work.folder / "both.docx")
    assert both.styled("Caution")[0].startswith("Values implied by a submission. In 1990 and 2022")
    assert both.table("The strata that burned")["pine"][4] == "2, implied"
    assert ["CO₂", "4(IV).A.1.b in 2023", "IE: In table 4.A"] in both.rows("What the compiler declared")
    text = Chapter(work.folder / "text.docx")
    assert text.styled("Heading 2")[:2] == ["Agriculture", "Land use"] and "A fuel <survey>." in text.text


def test_a_change_of_the_text_writes_the_report_again(work):
    start(work).update()
    assert not work.update().reports
    work.text("land.md", "# Planned improvements\n\nA biomass map.\n")
    assert [path.name for path in work.update().reports] == ["land.docx", "land.html"]
    assert "A biomass map." in chapters(work)[0].text
    (work.folder / "land.md").unlink()
    assert re.search(r'report "land": the file with your own text, .*land\.md, was not found', work.error())
    assert "A biomass map." in chapters(work)[0].text


def test_recalculations_with_and_without_a_reason(work):
    start(work).update()
    stages.freeze(load_project(work.path), "r", "last year")
    work.text("activity.csv", ACTIVITY.replace("2023,pine,1000", "2023,pine,1500").replace("pine,2000", "pine,1000"))
    work.top["reporting"]["recalculations"] = [{"years": 2023, "reason": "Late <records>"}]
    work.update()
    land, crops = chapters(work)
    assert "No emissions were recalculated" in crops.text and "Late" not in crops.text
    assert "recalculated for 1990 and 2023. The emissions for 2022 are unchanged. Reason: Late <records>." in land.text
    with_reason, without = land.text.split("No reason has been given")
    assert "in 2023: the emissions changed from 3.86 kt CO₂ eq to 5.79 kt CO₂ eq (+50.0\xa0%)" in with_reason
    assert "in 1990: the emissions changed from 3.86 kt CO₂ eq to 1.93 kt CO₂ eq" in without
    assert land.table("Effect of the recalculations")["2023"] == ["3.86", "5.79", "+1.93", "+50.0"]


def test_the_review_of_a_filed_series_is_cut_to_the_sector(work):
    start(work).update()
    detail = "3.F.1.a in 2022: the fuel jumps by 60 %.\n3.F.1.b: it is far from 4(IV).B.1.a.\nExplain these."
    mixed = "3.F.1.a: no reason for NE.\n4(IV).A.1.b: no reason for IE.\nGive it under [reporting.notation]."
    areas = "Forest, 2023: 900 ha in this run, and 1,000 ha in X. One total is over twice the other. Find out why."
    checks = {"filed_jumps": detail, "filed_reasons": mixed, "filed_areas": areas}
    for name, text in (*checks.items(), ("filed_other", "The files are of two formats.")):
        query = "INSERT INTO run_check (run_id, name, status, detail) SELECT id, %s, 'warn', %s FROM run"
        work.rows(query, name, text)
    assert work.command("report").returncode == 0
    land, crops = chapters(work)
    assert land.table("Automatic checks")[
        "The fuel and factors that the submission implies do not change sharply between years"
    ] == ["Passed in this sector"]
    assert "no reason for IE" in land.text and "no reason for NE" not in land.text and "900 ha" in land.text
    assert not re.search(r"Explain these|Give it|Find out", land.text + crops.text)
    assert (
        "3.F.1.a in 2022: the fuel jumps by 60\xa0%." in crops.styled("List Paragraph") and "60\xa0%" not in land.text
    )
    assert "two formats" in land.text and "two formats" in crops.text


def test_a_sector_without_fires_and_a_long_series_of_many_strata(work):
    start(work)
    names, years = [f"stand {letter}" for letter in "abcdefghij"], range(2010, 2022)
    work.top["strata"] = {
        name: {"category": "forest", "fuel_consumed": "1 t/ha", "source": "assumed"} for name in names
    }
    work.text("activity.csv", "year,stratum,area (ha)\n" + "".join(f"{y},{n},100\n" for y in years for n in names))
    rows = "".join(f"{year},{name},{year - 2009}\n" for year in years for name in names)
    work.text("years.csv", f"year,stratum,fuel_consumed (t/ha)\n{rows}")
    work.runs["r"] |= {"years": "2010-2021", "uncertainty": {"draws": 0}}
    work.runs["r"]["inputs"]["climate_zone"] = "warm temperate dry"
    work.update()
    land, crops = chapters(work)
    assert land.table("by year, part 2 of 2")["2021"] == ["12.00"] * 5 and land.rows("Trend over")[0][-1] == "Rising"
    assert "No emissions are reported for 2021" in crops.text and "no method is applied" in crops.text


def test_a_frozen_inventory_of_a_harvest_and_of_organic_soil(work):
    """Barley burns 1000 t x 1.2 x 0.85 x 0.1 x 0.8, or 81.6 t, in 2022 and twice that in 2023."""
    start(work).top["strata"] = {
        "barley": {"residue_ratio": 1.2, "dry_matter_fraction": 0.85, "fraction_burned": 0.1, "completeness": 0.8}
        | {"source": "A farm survey"},
        "bog": {"category": "forest", "fuel_consumed": "10 t/ha", "organic_soil": "drained", "source": "A plot"},
    }
    work.text(
        "activity.csv", "year,stratum,area (ha),production (t)\n2022,barley,,1000\n2023,barley,,1000\n2023,bog,10,\n"
    )
    work.text("years.csv", "year,stratum,fraction_burned\n2023,barley,0.2\n")
    work.datasets["burned"] |= {"area_column": "area (ha)", "production_column": "production (t)"}
    work.runs["r"]["years"] = [2022, 2023]
    work.runs["r"]["inputs"]["climate_zone"] = "cool temperate moist"
    work.update()
    stages.freeze(load_project(work.path), "r", "sent")
    for report in work.reports.values():
        report["run"] = "sent"
    work.update()
    land, crops = chapters(work)
    assert crops.table("Dry matter burned") == {"3.F.1.b Barley": ["81.6", "163.2"]}
    assert crops.table("Fraction burned in fields, by year") == {"barley": ["0.1000", "0.2000"]}
    assert "ratio of residue to crop" in crops.text and "Changes since this inventory was frozen" in crops.text
    assert {row[1]: row[3:5] for row in land.rows("Fuel burned by stratum")} == {
        "bog": ["Country-specific", "10"],
        "bog, organic soil": ["IPCC default", "336"],
    }


def test_a_withheld_crop_leaves_land_use_whole_and_moved_co2_is_explained(work):
    """The savanna's 100 ha burn 500 t, whose CO2 is 0.8 kt."""
    start(work).runs["r"]["years"] = [2023]
    work.text(
        "activity.csv",
        "year,stratum,fire type,converted,area (ha),dry matter (t)\n2022,wheat,prescribed,no,9,\n"
        "2023,pine,wildfire,no,1000,\n2023,wheat,prescribed,no,C,\n2023,miombo,prescribed,no,100,500\n",
    )
    work.top["strata"]["miombo"] = {"category": "savanna", "code": "3.E.1", "factors": {"CO2": 1600}, "source": "x"}
    work.top["reporting"] = {"co2": {"4(IV).A.1.b": "IE", "3.E": "counted"}}
    work.update()
    land, crops = chapters(work)
    assert "In 2023 these fires emitted 4.66 kt CO₂ eq" in land.text and "Incomplete years" not in land.text
    assert "4(IV).A.1.a also includes the CO₂ of the savanna burning in 3.E.1" in land.text
    assert "2023 (some values are C)" in crops.everything and "months complete" not in crops.everything
