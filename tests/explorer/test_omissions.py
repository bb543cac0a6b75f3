"""What the explorer says of a synthetic inventory with notation keys and yearly coefficients."""

from pytest import approx

from tests.explorer.test_filed import records

IN_STOCKS, SMALL = "It is in table 4.A", "They are insignificant"


def stratum(category, code, fuel, **factors):
    return {"category": category, "code": code, "factors": factors, "source": "synthetic", **fuel}


def test_the_number_says_what_it_leaves_out_and_the_trace_lists_only_what_is_used(work, serve):
    rows = "".join(f"{year},{name}\n" for year in (2020, 2021) for name in ("pine,30", "grass,100", "town,86"))
    notation = {
        "4(IV).A.1.b": {"key": "IE", "quantity": "CO2", "reason": IN_STOCKS},
        "4(IV).E.1.b": {"key": "NE", "quantity": ["CO2", "CH4"], "reason": SMALL},
        "3.E": {"key": "NO", "reason": "No savanna"},
    }
    records(work, rows, notation=notation, co2={"4(IV).A.1.b": "IE", "4(IV).C.1.b": "counted"})
    work.top["strata"] = {
        "pine": stratum("forest", "4(IV).A.1.b", {"fuel_consumed": "20 t/ha"}, CH4=5),
        "grass": stratum("grassland", "4(IV).C.1.b", {"fuel_load": "4 t/ha", "completeness": 0.5}, CH4=2, CO2=1000),
        "town": stratum("other", "4(IV).E.1.b", {"fuel_consumed": "0 t/ha"}, CH4=1),
    }
    work.text(
        "yearly.csv",
        "year,stratum,fuel_consumed (t/ha),fuel_load (t/ha),source\n2019,pine,5,,a\n2020,pine,10,,a\n2020,grass,,6,a\n",
    )
    work.top["strata_by_year"] = "yearly.csv"
    work.update()
    site = serve()

    def said(**keys):
        figure = site.get("api/figure", years=2020, **keys)
        return figure["amount"], figure["cautions"]

    def left_out(cautions):
        return [each for each in cautions if "so the number leaves" in each and "Some or all" not in each]

    amount, cautions = said(species="CO2", category="forest")
    assert amount == "reported as IE" and IN_STOCKS in left_out(cautions)[0]
    amount, cautions = said(species="CO2")
    assert amount == approx(100 * 6 * 0.5) and not any("memo" in each for each in cautions)
    assert ["forest" in each for each in left_out(cautions)] == [True, False]

    amount, cautions = said()
    assert amount == approx(30 * 10 * 5e-3 + 300 * 2e-3)
    (included,) = [each for each in cautions if "IE" in each]
    assert "savanna" in included and "leaves" not in included
    (town,) = left_out(cautions)
    assert "86.0 ha of other fires" in town and SMALL in town
    assert said(category="other")[0] == "not estimated"
    amount, cautions = said(month=8)
    assert amount == "no data" and "are by year" in cautions[0]

    trace = site.tables("trace", years=2020)
    assert [row["fuel_t_ha"] for row in trace["classes"]] == [approx(10), approx(3), None]
    assert [(row["burned_ha"], row["notation_key"], row["reason"]) for row in trace["omitted"]] == [(86, "NE", SMALL)]

    def coefficients(years):
        rows = site.tables("trace", years=years)["parameters"]
        return {
            row["key"].replace("unspecified", "wildfire"): row["value"]
            for row in rows
            if "strata" in row["parameter_table"]
        }

    used = coefficients(2020)
    assert used.keys() == {"pine, 2020", "grass, 2020", "grass, wildfire", "town, wildfire"}
    assert used["grass, wildfire"]["completeness"] == 0.5 and "load_t_ha" not in used["grass, wildfire"]
    assert coefficients(2021).keys() == {"pine, wildfire", "grass, wildfire", "town, wildfire"}
    assert coefficients("2020-2021")["pine, wildfire"]["consumed_t_ha"] == 20
