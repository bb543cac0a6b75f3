"""The chapter of a joined series, read back from its Word file. The tables are synthetic.

A hectare of pine loses 19.8 t, with 1569 g of CO2, 4.7 of CH4 and 0.26 of N2O a kg: under AR5, 3.970 t of CO2
equivalent without its CO2. One of montado loses 4.2 t, with 1.9 g of CH4 and 0.1 of N2O: 0.3347 t.
"""

import re
import zipfile
from itertools import pairwise

import docx
from docx.table import Table

from fireledger.project import stages
from fireledger.project.loading import load_project
from fireledger.reports import write_report
from fireledger.reports.document import compose
from fireledger.reports.numbers import DASH
from fireledger.reports.scope import find_scope, snapshot
from fireledger.reports.settings import Report

STRATA = {
    "pine": {"category": "forest", "fuel": "Other temperate forests: Wildfire", "factors": "Extra tropical forest"},
    "montado": {"category": "savanna", "fuel_load": "6 t/ha", "completeness": 0.7, "source": "a synthetic survey"}
    | {"factors": {"CH4": 1.9, "N2O": 0.1}},
    "barley": {"residue_ratio": 1.2, "dry_matter_fraction": 0.85, "fraction_burned": 0.1, "completeness": 0.8}
    | {"source": "assumed"},
}


class Chapter:
    def __init__(self, path):
        self.file = docx.Document(path)
        self.text = " ".join(paragraph.text for paragraph in self.file.paragraphs)
        self.everything = " ".join(each.text or "" for each in self.file.element.xpath("//w:t"))

    def styled(self, style):
        return [paragraph.text for paragraph in self.file.paragraphs if paragraph.style.name == style]

    def rows(self, caption):
        items = list(self.file.iter_inner_content())
        table = next(b for a, b in pairwise(items) if isinstance(b, Table) and caption in a.text)
        return [[cell.text for cell in row.cells] for row in table.rows[1:]]

    def table(self, caption):
        return {first: others for first, *others in self.rows(caption)}


def add_table(work, name, text, **keys):
    path = work.text(f"Ana Silva/{name}.csv", text)
    work.datasets[name] = {"kind": "burned_area", "encoding": "statistics", "files": str(path), "unit": "ha", **keys}
    work.runs[name] = {"method": "ipcc2006", "inputs": {"burned_area": name}, "uncertainty": {"draws": 0}}


def test_a_joined_series_as_a_chapter(work):
    """Pine grows by 1,000 ha a year. The old records have half of the new, and lack 2010; 2008 is an open gap."""
    work.datasets, work.zones, work.runs = {}, {}, {}

    def records(years, share):
        rows = (f"{y},pine,yes,{share * 1000 * (y - 2008)}\n{y},montado,yes,{share * 20_000}\n" for y in years)
        return "year,stratum,managed,area\n" + "".join(rows)

    add_table(work, "old", records([2009, 2011, 2012, 2013], 0.5), managed_column="managed")
    add_table(work, "new", records(range(2012, 2021), 1) + "2020,pine,no,8000\n", managed_column="managed")
    add_table(work, "crops", "year,stratum,production\n2020,barley,1000\n", production_column="production", unit="t")
    parts = [{"run": "new"}, {"run": "old", "splice": "overlap"}]
    work.top = {"country": "PRT", "strata": STRATA}
    work.top["inventories"] = {"national": {"years": "2008-2020", "parts": parts, "gaps": "interpolate"}}
    reason = "Wet\x07 </w:t> & <b>"
    work.top["reporting"] = {"co2": {"4(IV).A": "IE"}, "notation": {"4(IV).D": {"key": "NO", "reason": reason}}}
    work.update()
    stages.freeze(load_project(work.path), "national", "filed")
    report = Report(run="filed", files=["a.docx", "a.html"], title="Fires\x00\uffff" + "!" * 300)
    path, page = write_report(work.database, report, work.folder)
    chapter = Chapter(path)

    agriculture, land, area = chapter.styled("Key Figure")
    assert agriculture.startswith("Agriculture (3.E and 3.F), 2020: 6.69 kt CO₂ eq (AR5). 95\xa0% interval: ")
    assert land.startswith("Land use (4(IV)), 2020: 47.6 kt") and "32,000 ha. 8,000 ha more burned on unmanaged" in area
    assert "Rising from 2009 to 2020: +3.97 kt per year" in land
    months = {years: rest[:2] for years, rest in chapter.table("Completeness").items()}
    assert (months["2010 (i)"], months["2011 (o)"]) == (["0", "Forest, savanna"], ["12", DASH])
    codes = chapter.table("by sector and reporting code")
    assert [codes["4(IV).A"][place] for place in (1, 2, 3, 7)] == ["12,000", "IE", "1.12", "1"]
    assert codes["3.E"][-1] == "2" and codes["4(IV).D"][5] == "NO"
    rows = chapter.table("the rows of 4(IV)")
    assert rows["4(IV).D.1.a"][-1] == "Wet  </w:t> & <b>." and "unknown type" in rows["4(IV).A.1.b"][-1]
    assert ["CO₂", "4(IV).A"] in [row[:2] for row in chapter.rows("What the compiler declared")]
    assert "8,000 ha in 2020 (20\N{NO-BREAK SPACE}% of the total area burned)" in chapter.text
    assert "counted twice" not in chapter.text and "small fires" not in chapter.text and "wetland" not in chapter.text

    areas = {year: row[0] for year, row in chapter.table("Land use by year").items()}
    assert [*areas.items()][:5] == [
        ("2008", "NE,NO"),
        ("2009 (o)", "1,000"),
        ("2010 (i)", "2,000"),
        ("2011 (o)", "3,000"),
        ("2012", "4,000"),
    ]
    assert ["2009, 2011", "Overlap (o)", "old", "2.00"] in [
        row[1:5] for row in chapter.rows("How each year was estimated")
    ]
    trends = chapter.table("Trend over")
    assert [trends["Land use"][place] for place in (0, 1, -1)] == ["11", "+3.97", "Rising"]
    assert trends["Agriculture"][-1] == "No significant trend" and "for land use: 2008, 2010" in chapter.text
    strata = chapter.table("The strata that burned")
    assert strata["montado"][1:5] == ["A load of 6 t/ha; completeness 0.7", "4.20", "CH₄ 1.9, N₂O 0.1 g/kg", "2"]
    assert "[1] a synthetic survey" in chapter.text

    headings = chapter.styled("Heading 1")
    assert "How the series was joined" in headings and not {"Where it burned", "When it burned"} & set(headings)
    html = page.read_text(encoding="utf-8")
    only_on_page = ("Checks of the whole run", "What has changed", "> Parameters<", "Files and their checksums")
    assert len(chapter.file.tables) == html.count("<table>") - sum(each in html for each in only_on_page)
    assert len(chapter.file.inline_shapes) == html.count("<figure>") and "Views: crt_cells" in html
    assert not re.search(r"crt_|uncertainty_by|fireledger sql|[0-9a-f]{64}|[{}]|pixel", chapter.everything)
    assert ">i</text>" in html and "\x07" not in html and "old.csv" in html
    with zipfile.ZipFile(path) as archive:
        contents = [html.encode(), *map(archive.read, archive.namelist())]
    assert not any(folder.encode() in each for folder in ("Silva", str(work.folder)) for each in contents)

    with snapshot(work.database, "crops") as connection:
        harvest = compose(find_scope(connection, Report(run="crops", files="b.html")))
    assert harvest.about["Method"] == "IPCC Tier 2" and len(harvest.key_figures) == 2
    assert not {"No fire", "Implausible burned area"} & {caution.title for caution in harvest.cautions}
    residues = harvest.sections[0].blocks[1].cells[2]
    assert residues[2:5] == ["NA,NE", "NA", "0.000220"]  # 1000 t x 1.2 x 0.85 x 0.1, of which 0.8 burns, x 2.7 g/kg
