"""The checks against what is known of a country, and of settings that do less than they seem to."""

from pytest import approx

from tests.reports.test_document import Page
from tests.work import FOREST

TABLE = {"kind": "burned_area", "encoding": "statistics", "files": "area.csv", "zones": "provinces", "unit": "ha"}
CHECKS = ("whole_country", "usual_area", "overrides_used", "climate_by_latitude", "co2_accounting")


def figures(work, country, box, table, **keys):
    work.polygons([({"name": "Land", "country": country}, box)])
    work.text("area.csv", table)
    work.datasets = {"burned": TABLE | {"zone_column": "zone", "grid": 0.5} | keys}
    work.run.update(inputs={"burned_area": "burned"}, uncertainty={"draws": 0})


def warnings(work, run="tier1"):
    return {name: detail for name in CHECKS for status, detail in [work.check(name, run)] if status != "pass"}


def test_years_tenfold_outside_a_countrys_range(work):
    """GWIS has 6,805 to 523,059 ha a year in Portugal, and the box is of its size."""
    table = "zone,2018,2019,2020\nLand,400,40000,40000000\n"
    figures(work, "PRT", (-9, 37, -7, 42), table, category="forest", prescribed=False)
    work.update()
    ((name, detail),) = warnings(work).items()
    assert name == "usual_area" and "400 ha in PRT in 2018 (usually 6,805 to 523,059 ha" in detail
    assert "in 2020" in detail and "in 2019" not in detail
    assert work.dry_matter("year = 2019") == approx(40_000 * 19.8)
    assert work.one("SELECT DISTINCT ratio FROM ipcc_comparison WHERE year = 2019 AND species = 'CH4'") == approx(1)

    page = Page(work)
    assert "Implausible burned area. The data show 400 ha in 2018, 40,000,000 ha in 2020" in page.cautions
    assert "Portugal, 2018" in page.text and "Part of" not in page.text and "Not a national" not in page.cautions
    assert list(page.table("fuel consumption")) == ["Other temperate forests, Wildfire"]
    assert [row[0] for row in page.rows("table “classes”")] == [f"{igbp}, temperate" for igbp in range(1, 6)]


def test_a_part_of_a_country_across_a_parallel_with_an_idle_override(work):
    figures(work, "CHL", (-71, -31, -70, -29), "zone,2020\nLand,1000\n", category="forest")
    rows = "2,temperate,Eucalypt forests,All,Extra tropical forest\n"
    rows += "9,tropical,Tertiary tropical forest,All,Tropical forest"
    work.text("classes.csv", f"igbp,climate,vegetation,subcategory,factors\n{rows}\n")
    work.runs["stated"] = work.run | {"inputs": {"burned_area": "burned", "climate_zone": "warm temperate dry"}}
    work.run["tables"] = {"classes": "classes.csv"}
    work.update()
    found = warnings(work)
    assert found.keys() == {"whole_country", "overrides_used", "climate_by_latitude"}
    assert "2.9% of CHL" in found["whole_country"]  # 96.5 km by 221.7, of 738,000 km2
    assert '"2, temperate", "9, tropical" of the table "classes"' in found["overrides_used"]
    assert "Land (CHL) at 30° S" in found["climate_by_latitude"]
    assert warnings(work, "stated").keys() == {"whole_country"}

    page = Page(work)
    assert "Part of Chile, 2020" in page.text
    assert "Not a national total. These results cover 2.9 % of the area of Chile" in page.cautions
    assert "No fire uses" in page.cautions and "by latitude alone" in page.cautions


def test_co2_is_a_memo_item_by_the_mapping_of_each_system(work):
    """1,000 ha of savanna lose 7,000 t of dry matter, with 1,613 g of CO2 a kg."""
    figures(work, "ZMB", (25, -14, 26, -13), "zone,2020\nLand,1000\n", category="savanna", prescribed=False)
    work.top["reporting"] = {"crt": {"savanna/wildfire": "4(IV).A"}}
    by_system = "SELECT system, memo FROM emissions_by_reporting_category WHERE species = 'CO2'"
    memo = "SELECT memo_co2_tonnes FROM co2e_by_country_year WHERE gwp_set = 'AR5'"
    work.update()
    assert dict(work.rows(by_system)) == {"crt": False, "ipcc2006": True}
    assert work.one(memo) == 0 and "follows crt" in warnings(work)["co2_accounting"]
    assert "is a memo item in ipcc2006, but counts in the total in crt" in warnings(work)["co2_accounting"]
    counted, interval, _ = Page(work).table("Emissions by gas")["Counted CO₂"]
    assert (counted, interval) == ("11.3", "1.59 to 21.0")  # 1.96 times the root of 20, 38.6 and 5.9 % squared

    work.top["reporting"]["system"] = "ipcc2006"
    work.update()
    assert dict(work.rows(by_system)) == {"crt": False, "ipcc2006": True}
    assert work.one(memo) == approx(11_291) and "co2_accounting" not in warnings(work)


def test_the_jrcs_climate_map_under_the_ipccs_legend_is_doubted(work):
    """Its 11 is tropical moist, where forest loses 54.1 t/ha. The IPCC's is polar."""
    work.simple([FOREST]).raster("climate.tif", [11], "uint8")
    work.datasets["ipcc"] = {"product": "ipcc_climate", "files": "climate.tif"}
    work.datasets["jrc"] = {"kind": "climate_zone", "files": "climate.tif", "legend": "jrc_climate"}
    run = work.run | {"uncertainty": {"draws": 0}}
    work.runs = {name: run | {"inputs": run["inputs"] | {"climate_zone": name}} for name in ("ipcc", "jrc")}
    work.update()
    status, detail = work.check("climate_zones", "ipcc")
    assert status == "warn" and detail.startswith("100 ha (100.0%)") and 'legend = "jrc_climate"' in detail
    assert work.check("climate_zones", "jrc")[0] == "pass"
    assert work.dry_matter("run = 'jrc'") == approx(5410)
