"""Shares and comparisons whose two sides must be of the same years and the same crops. The data are synthetic."""

import re

from pytest import approx

from tests.reports.test_document import Page
from tests.reports.test_document_chapter import STRATA, add_table


def test_the_seasonal_cycle_leaves_out_a_share_of_its_own_years(work):
    """2019 has no months. In 2020, 100 ha of 400 have none. Savanna gives 16.1 kg of CH4 a hectare."""
    work.datasets, work.zones, work.runs = {}, {}, {}
    months = "".join(f"2020,{month},savanna,{300 * (month == 8)}\n" for month in range(1, 13))
    add_table(work, "monthly", "year,month,stratum,area\n" + months)
    add_table(work, "annual", "year,stratum,area\n2019,grassland,9000\n2020,grassland,100\n")
    work.top = {"country": "ZMB", "inventories": {"joined": {"parts": [{"run": "monthly"}, {"run": "annual"}]}}}
    work.update()
    query = (
        "SELECT years, burned_ha, tonnes, left_out_share FROM seasonal_cycle('joined', 'ZMB', '{2019, 2020}', 'CH4')"
    )
    assert work.rows(f"{query} WHERE month = 8") == [([2020], 300, approx(4.83), 0.25)]
    assert "The chart omits 25 % of the area in 2020, " in (text := Page(work, "joined").text)
    assert "There are no complete monthly data for 2019." in text


def test_a_crop_is_compared_with_its_own_default(work):
    """Table 2.4 gives maize 10 t/ha, rice 5.5 and wheat 4. Rice has a fuel of its own here, and barley has no area."""
    work.datasets, work.zones, work.runs = {}, {}, {}
    table = "year,stratum,area,crop (t)\n2020,maize,100,\n2020,rice,200,\n2020,cropland,100,\n2020,barley,,1000\n"
    add_table(work, "crops", table, area_column="area", production_column="crop (t)")
    rice = {"fuel_consumed": "3 t/ha", "source": "a survey"}
    work.top = {"country": "ZMB", "strata": {"barley": STRATA["barley"], "rice": rice}}
    work.update()
    default_t = 100 * 10 + 200 * 5.5 + 100 * 4
    query = "SELECT implied, ipcc_default FROM ipcc_default_comparison WHERE quantity = 'fuel consumed'"
    assert work.rows(query) == [approx(((100 * 10 + 200 * 3 + 100 * 4) / 400, default_t / 400))]
    assert work.one("SELECT tier1_tonnes FROM ipcc_comparison WHERE species = 'CH4'") == approx(default_t * 2.7e-3)
    page = Page(work, "crops")
    assert (
        page.rows("Implied values")[1][:3] == ["Cropland", "5.00", "6.25"]
        and "so Tier 1 does not include them" in page.text
    )


def test_tier_1_is_compared_only_for_fires_that_have_the_gas_on_both_sides(work):
    """Tier 1: savanna burns 7 t/ha, with 1613 g/kg of CO2 and 2.3 of CH4; forest 54.1 t/ha, with 1580 and 6.8."""
    work.datasets, work.zones, work.runs = {}, {}, {}
    table = "year,stratum,area,crop (t)\n2020,dry,100,\n2020,wet,300,\n2020,woods,100,\n2020,barley,,1000\n"
    add_table(work, "own", table, area_column="area", production_column="crop (t)")
    stratum = {"category": "savanna", "fuel_consumed": "14 t/ha", "factors": {"CH4": 2.3}, "source": "a survey"}
    strata = {"dry": stratum | {"factors": {"CH4": 2.3, "CO2": 1613}}, "wet": stratum, "barley": STRATA["barley"]}
    work.top = {"country": "ZMB", "strata": strata | {"woods": stratum | {"category": "forest"}}}
    work.update()
    query = "SELECT category, tonnes, tier1_tonnes, tier1_left_out_tonnes FROM ipcc_comparison WHERE species = 'CO2'"
    assert work.rows(f"{query} AND category <> 'cropland' ORDER BY 1") == [
        ("forest", None, None, approx(8547.8)),
        ("savanna", approx(2258.2), approx(1129.1), approx(3 * 1129.1)),
    ]
    assert work.one("SELECT sum(tonnes) FROM tier1_emissions WHERE species = 'CO2'") == approx(1129.1)
    page = Page(work, "own")
    rows = page.table("Comparison with the Tier 1")
    assert rows["CO₂"][:3] == ["2.26", "1.13", "2.00"] and rows["CO₂"][-1] == "11.9"
    assert rows["CH₄"][:2] == ["0.0161", "0.0432"]  # without the barley, which has no area
    assert "Left out for CO₂: all fires of forest" in page.text and "some fires of savanna" in page.text


def test_a_sector_marks_the_activity_that_is_scaled(work):
    """The old records give half of the new ones in 2020, so their 100 ha of 2019 become 200."""
    work.datasets, work.zones, work.runs = {}, {}, {}
    add_table(work, "new", "year,stratum,area\n2020,savanna,600\n")
    add_table(work, "old", "year,stratum,area\n2019,savanna,100\n2020,savanna,300\n")
    parts = [{"run": "new"}, {"run": "old", "splice": "overlap"}]
    work.top = {"country": "XMB", "inventories": {"joined": {"parts": parts}}}
    work.top["strata"] = {
        "savanna": {
            "category": "savanna",
            "fuel_consumed": "7 t/ha",
            "factors": "Savanna and grassland",
            "source": "a survey",
        }
    }
    work.update()
    page = Page(work, "joined", sector="agriculture")
    assert re.search(r"Area burned \(ha\) Category 2019 \(o\) 2020 3.E.2 [^\d]+ 200.0 600.0 A letter marks", page.text)
    assert "the value is calculated backwards" in page.text
    assert "Global Wildfire Information System" not in Page(work, "new").text  # it has no record of this country
