"""The report's numbers, read back from its HTML.

A pixel is 100 ha. By Tier 1, tropical savanna loses 7.0 t/ha, with 1613 g of CO2, 2.3 of CH4 and 0.21 of N2O a kg;
tropical forest loses 54.1 t/ha, with 1580, 6.8 and 0.2. So a pixel of savanna gives 700 t of dry matter, 1,129.1 t of
CO2, 1.61 of CH4 and 0.147 of N2O; one of forest 5,410 t, 8,547.8, 36.788 and 1.082.
"""

import hashlib
import html
import os
import re
import shutil
import subprocess

import pytest

from fireledger.project import stages
from fireledger.project.loading import load_project
from fireledger.reports.document import compose, write_document
from fireledger.reports.document.blocks import Figure
from fireledger.reports.numbers import DASH
from fireledger.reports.scope import find_scope, snapshot
from fireledger.reports.settings import Report
from tests.work import FOREST, SAVANNA, URBAN


def plain(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup.replace("<wbr>", ""))).split())


class Page:
    """Unless it is `drawn`, its figures are only their notes, since drawing takes most of the time."""

    def __init__(self, work, run="tier1", drawn=False, **keys):
        with snapshot(work.database, run) as connection:
            document = compose(find_scope(connection, Report(run=run, files="report.html", **keys)))
        self.figures = [each for section in document.sections for each in section.blocks if isinstance(each, Figure)]
        if not drawn:
            for section in document.sections:
                section.blocks[:] = [" ".join(each.notes) if each in self.figures else each for each in section.blocks]
        write_document(document, path := work.folder / "report.html")
        self.path = path
        self.html = self.path.read_text(encoding="utf-8")
        self.text = plain(self.html.partition("<body>")[2])
        self.cautions = plain("".join(re.findall(r"<aside>.*?</aside>", self.html, re.S)))

    def rows(self, caption):
        tables = re.findall(r"<table>.*?</table>", self.html, re.S)
        table = next(each for each in tables if caption in plain(each.partition("</caption>")[0]))
        rows = re.findall(r"<tr.*?</tr>", table, re.S)
        return [[plain(cell) for cell in re.findall(r"<t[dh]\b.*?</t[dh]>", row, re.S)] for row in rows[1:]]

    def table(self, caption):
        return {first: others for first, *others in self.rows(caption)}

    def labels(self, caption):
        svg = next(each for each in self.figures if caption in each.caption).drawing.svg
        return [plain(text) for text in re.findall(r"<text.*?</text>", str(svg), re.S)]


def annual(work, burned):
    """Masks of whole years, over a savanna and a forest."""
    work.datasets["burned"] = {"kind": "burned_area", "encoding": "mask", "files": "burned/*"}
    for year, pixels in burned.items():
        work.raster(f"burned/burn_{year}.tif", pixels)
    work.raster("cover/cover_2020.tif", [SAVANNA, FOREST], "uint8")
    work.provinces(West=(19, -16, 20.009, -14), East=(20.009, -16, 21, -14))


def test_one_month_gives_totals_by_hand_and_says_what_they_lack(work):
    work.simple([SAVANNA, FOREST, URBAN]).update()
    page = Page(work, gwp="AR4")

    gases = page.table("Emissions by gas, 2020 (1 of 12 months complete)")
    assert gases["Counted CO₂"][0] == "8.55"
    assert gases["CO₂, memo item"][0] == "1.13"
    assert gases["CH₄"][::2] == ["0.0384", "0.960"]  # 38.398 t, times 25
    assert gases["N₂O"][::2] == ["0.00123", "0.366"]  # 1.229 t, times 298
    total, interval, _ = gases["Total, CO₂ equivalent (AR4)"]
    assert total == "9.87"
    query = "SELECT low_tonnes, high_tonnes FROM uncertainty_by_country_year WHERE species = %s AND approach = 2"
    assert [1000 * float(end) for end in interval.split(" to ")] == pytest.approx(
        work.rows(query, "CO2e (AR4)")[0], 0.005
    )
    assert "NOx (as NO)" in gases

    codes = page.table("by sector and reporting code")  # savanna of unknown type in 3.E, and forest in 4(IV).A
    assert codes["3"][1:6] == ["100", "NA", "0.00161", "0.000147", "0.0841"]  # 40.25 + 43.806 t
    assert codes["4(IV)"][1:6] == ["200", "8.55", "0.0368", "0.00108", "9.79"] and codes["4(IV).E"][1::4] == [
        "100",
        "NE",
    ]
    assert "9.87" not in page.html.partition("<section")[0] and "Method IPCC Tier 1" in page.text
    assert "counted in 4(IV).A. If the carbon stock changes" in page.cautions and "miss small fires" in page.cautions

    assert "No data for 2020-01 to 2020-07, 2020-09 to 2020-12" in page.cautions
    assert "Not a national total" in page.cautions
    assert "No emissions are estimated for 100 ha, which is 33.3 % of the area burned" in page.cautions
    assert "Synthetic" not in page.cautions
    assert page.table("By category")["Other"][:4] == ["100", "100", "NE", "NE"]
    assert page.labels("Seasonal cycle").count("no data") == 2 * 2  # before August, and after it

    fuels = page.table("fuel consumption")
    assert len(fuels) == 2 and "54.1" in fuels["Tertiary tropical forest, All"]
    assert [row[1] for row in page.rows("Emission factors of") if row[0] == "CH₄"] == ["2.3", "6.8"]
    checksum = hashlib.sha256((work.folder / "burned/burn_2020-08.tif").read_bytes()).hexdigest()
    assert page.table("checksums")["burned/burn_2020-08.tif"] == [checksum]


def test_a_missing_year_is_not_a_year_without_fire(work):
    annual(work, {2017: [1, 0], 2018: [0, 0], 2020: [1, 1]})
    work.provinces(West=(20, -15.009, 20.0093, -15), East=(20.0093, -15.009, 20.0186, -15))
    work.update()
    page = Page(work, years=[2017, 2018, 2019, 2020, 2021])

    years = page.table("Activity and emissions by year")
    assert [years[str(year)][0] for year in range(2017, 2022)] == ["100", "NO", "NE", "200", "NE"]
    assert years["2018"][5] == "NO" and years["2019"][5] == "NE"
    assert page.labels("by year and code").count("no data") == 2 * 3
    assert page.table("Emissions by gas, 2020")["CH₄"][-1] == "0.0133"  # (1.61 + 0 + 38.398) / 3
    assert "There is no data for 2019, 2021" in page.cautions and "no fire in 2018" in page.cautions
    assert "When it burned" not in page.text and "Recalculations" not in page.text
    assert "Agriculture has too few years to test for a trend. It has 3 complete years" in page.text
    regions = page.table("By region")
    assert [regions[name][3] for name in ("East", "West", "Total")] == ["99.2", "0.8", "100.0"]  # 9,864.6 and 84.0 t

    unburned = Page(work, years=[2018])
    assert unburned.table("Emissions by gas, 2018")["Total, CO₂ equivalent (AR5)"][0] == "NO"
    assert "no emission factor was used" in unburned.text


def test_warnings_are_of_the_country_of_the_report(work):
    work.simple([SAVANNA, URBAN])
    west, east = (19, -16, 20.009, -14), (20.009, -16, 21, -14)
    work.polygons([({"name": "A", "country": "AGO"}, west), ({"name": "B", "country": "ZMB"}, east)])
    work.raster("burned/burn_2020-08.tif", [214, 214, -1])
    work.text("burned/burn_2020-09.tif", "broken")
    work.datasets["cover"]["synthetic"] = True
    work.try_update()
    angola, zambia = Page(work, country="AGO"), Page(work, country="ZMB")

    assert "Synthetic data" in angola.cautions and "without an estimate" not in angola.cautions
    assert "100 % of the area burned" in zambia.cautions
    assert "The highest share was 50 % (2020-08)" in zambia.cautions and "Unobserved" not in angola.cautions
    assert "Failed check: files loaded" in angola.cautions and "burn_2020-09.tif" in angola.cautions
    assert zambia.table("Emissions by gas")["Total, CO₂ equivalent (AR5)"][0] == "NE"


def test_comparisons_show_keys_caveats_and_reasons(work):
    work.simple([SAVANNA, FOREST])
    work.text("fuel.csv", "vegetation,subcategory,consumed_t_ha\nTertiary tropical forest,All,108.2\n")
    work.runs["own"] = work.run | {"tables": {"fuel_consumption": "fuel.csv"}}
    work.text("nir.csv", "country,year,category,CH4 (t),N2O (t)\nZMB,2020,3.C.1.a,147.152,IE\n")
    work.datasets["nir"] = {"kind": "reported", "files": "nir.csv"}
    work.text("fao.csv", "country,year,category,CH4 (t)\nZMB,2020,3.C.1.c,2\n")
    work.datasets["faostat"] = {"kind": "reported", "files": "fao.csv"}
    work.update()
    page = Page(work, "own")

    assert "Method IPCC equation 2.27 (Tier 1, Tier 2)" in page.text
    assert (
        page.text.count("This comparison is circular") == 1 and "the ones that FAOSTAT's own numbers imply" in page.text
    )
    assert "use the same burned area as this inventory, so they do not check it: tier1" in page.text
    assert page.table("Comparison with the Tier 1")["CH₄"] == ["0.0752", "0.0384", "1.96"]
    assert page.table("compared with the other")["tier1 †"] == [
        "2020",
        "0.0752",
        "0.0384",
        "+0.0368",
        "0",
        "+0.0368",
        "0",
    ]
    methane, nitrous = page.rows("Comparison with “nir”")
    assert methane[1:6] == ["CH₄ (kt) †", "2020", "0.0736", "0.147", "0.500"]
    assert nitrous[4] == "IE" and "IE: included elsewhere" in page.text
    assert "Not directly comparable: the run covers 1 of 12 months" in page.text


def test_a_frozen_inventory_keeps_its_figures_and_shows_what_changed(work):
    annual(work, {2019: [1, 0], 2020: [1, 0]})
    work.update()
    stages.freeze(load_project(work.path), "tier1", "submitted")
    work.raster("burned/burn_2020.tif", [1, 1])
    (work.folder / "burned/burn_2019.tif").unlink()
    work.update(prune=True)
    today, frozen = Page(work), Page(work, "submitted")

    assert today.table("Emissions by gas")["CH₄"][0] == "0.0384"
    assert frozen.table("Emissions by gas")["CH₄"][0] == "0.00161"
    for page in (today, frozen):
        assert page.table("Change by gas, sum of 2020")["CH₄"] == ["0.00161", "0.0384", "+0.0368", "+2,280"]
        assert "burned_area: burned/burn_2020.tif" in [row[1] for row in page.rows("What has changed")]
    assert "Not compared: 2019, for which the current run has no data" in frozen.text


def test_an_undated_report_is_marked(work):
    work.simple().polygons([({"name": "A", "country": "ZWE"}, (19, -16, 21, -14))])
    work.update()
    rows = Page(work).rows("Comparison with “korontzi2004” (undated)")
    assert [row[4:] for row in rows if "CH₄" in row[1]] == [["49.0", "0.0000329", DASH, "0"]]  # 1.61 t of 49 Gg


def test_statistics_without_land_cover_and_a_method_without_co2(work):
    work.provinces(West=(19, -16, 20, -14), East=(20, -16, 21, -14))
    work.text("areas.csv", "region,year,area\nWest,2020,3000\nEast,2020,1000\n")
    work.datasets = {"areas": {"kind": "burned_area", "encoding": "statistics", "files": "areas.csv", "unit": "ha"}}
    work.datasets["areas"] |= {"zones": "provinces", "zone_column": "region", "category": "savanna"}
    work.datasets["areas"] |= {"year_column": "year", "area_column": "area"}
    work.run.update(method="ipcc1996", inputs={"burned_area": "areas"})
    work.update()
    page = Page(work)

    assert [row[1] for row in page.rows("By region")] == ["3,000", "1,000", "4,000"]
    assert page.table("Emissions by gas")["Counted CO₂"][0] == "NE"
    assert "no emission factors for CO₂" in page.cautions and "the map does not show where the fires were" in page.text


def test_perimeters_say_that_coverage_is_assumed(work):
    work.simple()
    work.polygons([({"date": "2020-08-03"}, (19.99, -15.02, 20.02, -14.99))], "fires.geojson")
    work.datasets["burned"] = {"kind": "burned_area", "encoding": "perimeters", "files": "fires.geojson"}
    work.datasets["burned"]["date_column"] = "date"
    work.update()
    page = Page(work)

    assert "Coverage is assumed" in page.cautions and "cover only" not in page.cautions
    assert "Not a national total. These results cover 6.3 % of the area of Zambia" in page.cautions
    assert "Aug" in page.labels("Seasonal cycle")


def chromium(folder, *arguments):
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
    flags += " disable-sync" + " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [shutil.which("chromium"), *(f"--{flag}" for flag in flags.split()), f"--user-data-dir={folder}"]
    return subprocess.run([*command, *arguments], capture_output=True, text=True, timeout=120, check=True).stdout


# The report runs no script, so a page around it does the measuring: at the width of a phone, and of A4's text.
PROBE = """<iframe src="report.html" width="380"></iframe><iframe src="report.html" width="721"></iframe><script>
onload = () => {
  const [phone, paper] = [...document.querySelectorAll("iframe")].map(frame => frame.contentDocument);
  const wide = element => element.scrollWidth > element.clientWidth;
  paper.documentElement.style.fontSize = "9.6pt";
  document.body.textContent = [
    "figures", [...paper.querySelectorAll("svg")].filter(svg => svg.getBoundingClientRect().height > 50).length,
    "bold", paper.querySelectorAll("b, script").length,
    "requests", paper.defaultView.performance.getEntriesByType("resource").length,
    "overflows", [phone.documentElement, ...paper.querySelectorAll("html, .scroll")].filter(wide).length,
  ].join(" ");
};
</script>"""


@pytest.mark.skipif(not shutil.which("chromium") and not os.environ.get("CI"), reason="needs chromium")
@pytest.mark.slow
def test_it_renders_and_prints_with_any_names(work, tmp_path):
    names = ["<b>", "=1+1", "$x_$", "W" * 120]
    work.simple([SAVANNA, FOREST])
    work.provinces(**{name: (19.999 + n / 100, -16, 20.009 + n / 100, -14) for n, name in enumerate(names)})
    work.runs["$x_$ <b>"] = work.run | {"parameters": {"dry_season_rows": True, "early_months": [8]}}
    work.update()
    page = Page(work, drawn=True, title="</style></title><script>1</script>", country_name="<b>")

    assert [page.table("By region")[name][0] for name in names] == ["100", "100", "no data", "no data"]
    assert "$x_$ <b> †" in page.labels("Why CH₄ differs")
    assert not re.findall(r"""(?:src=|href=|url\()["']?+(?!#|data:)|@import""", page.html)
    probe = work.text("probe.html", PROBE).as_uri()
    found = chromium(tmp_path / "profile", "--allow-file-access-from-files", "--dump-dom", probe)
    assert "figures 4 bold 0 requests 0 overflows 0" in found
    chromium(tmp_path / "profile", f"--print-to-pdf={tmp_path / 'report.pdf'}", page.path.as_uri())
    pdf = (tmp_path / "report.pdf").read_bytes()
    assert 4 < len(re.findall(rb"/Type /Page\b", pdf)) < 16
    assert re.search(rb"/MediaBox \[0 0 59[45]\.\d+ 84[12]\.\d+\]", pdf)


def test_land_that_a_table_lacks_is_not_estimated(work):
    work.provinces(West=(19, -16, 20, -14))
    work.text("areas.csv", "region,year,woods,fields\nWest,2019,NE,50\nWest,2020,1000,NE\n")
    work.datasets = {"areas": {"kind": "burned_area", "encoding": "statistics", "files": "areas.csv", "unit": "ha"}}
    work.datasets["areas"] |= {"zones": "provinces", "zone_column": "region", "year_column": "year", "grid": 0.5}
    work.datasets["areas"]["area_column"] = {"forest": "woods", "cropland": "fields"}
    work.run.update(inputs={"burned_area": "areas"}, uncertainty={"draws": 0})
    work.update()
    page = Page(work)

    assert "no value for forest in 2019; shrubland, savanna, grassland, wetland in 2019 to 2020; " in page.cautions
    assert "cropland in 2020" in page.cautions
    assert page.table("By category")["Cropland"][:3] == ["NE"] * 3


def test_a_map_without_zones_frozen_without_its_tiers(work):
    work.simple()
    work.top, work.zones = {"country": "AGO"}, {}
    del work.run["zones"]
    work.update()
    with work.database.connect() as connection:
        connection.execute("DELETE FROM ledger.run_tier")  # earlier releases had none
    stages.freeze(load_project(work.path), "tier1", "early")
    page = Page(work, "early")

    assert "Method IPCC equation 2.27 (tier not recorded)" in page.text
    assert "Part of Angola" in page.text and "By region" not in page.text
    assert "CH₄ (t per cell)" in page.labels("CH₄ emissions")
