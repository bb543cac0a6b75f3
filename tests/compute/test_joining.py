"""Series joined by reporting row: by hand, and as seeded properties. All tables are synthetic."""

import math
import random
from collections import Counter, defaultdict
from itertools import product

import pytest
from pytest import approx

from tests.compute.test_submission import bare, rows_of
from tests.work import FOREST, SAVANNA

PINE = {"category": "forest", "fuel_consumed": "20 t/ha", "factors": "Extra tropical forest", "source": "synthetic"}
STRATA = {
    "pine": PINE,
    "isles": PINE | {"subdivision": "Islands", "fuel_consumed": "11 t/ha"},
    "bog": {"category": "wetland", "organic_soil": "drained", "fuel_consumed": "3 t/ha", "source": "synthetic"}
    | {"factors": "Savanna and grassland"},
    "heath": {"category": "shrubland", "fuel_consumed": "9 t/ha", "source": "synthetic"},
}
T_HA = {"pine": 20, "isles": 11, "heath": 9, "wheat": 4, "rice": 5.5}
CH4_G_KG = {"pine": 4.7, "isles": 4.7, "heath": 2.3, "wheat": 2.7, "rice": 2.7}
LANDS = {"pine": "A", "isles": "A", "heath": "C", "wheat": "B", "rice": "B"}
BY_YEAR = {
    (2019, "pine"): (31, None),
    (2020, "pine"): (None, 6.1),
    (2020, "isles"): (7, 3.3),
    (2018, "heath"): (2, 1.5),
}
"""The fuel consumed (t/ha) and the factor of CH4 (g/kg)."""
AREA_ERRORS = {"isles": 0.05, "heath": 0.45}
VIEWS = (
    "crt_cells completeness completeness_by_region activity_by_country_month activity_by_country_year"
    " activity_by_region_year emissions_by_country_year"
    " co2e_by_country_year coverage_by_country_month coverage_by_country_year coverage_by_region_year crt_activity"
    " emissions_by_reporting_category uncertainty_by_country_year uncertainty_by_code_year tiers whole_years"
)


def joined(work, parts, reporting=None, keys=None, **tables):
    bare(work, **tables)
    work.top |= {
        "strata": STRATA,
        "inventories": {"all": {"parts": parts, **(keys or {})}},
        "reporting": reporting or {},
    }
    work.update()
    return work


def contents(work, view, run, without=()):
    """With each number times pi, so that none lies on the edge of its last digit."""
    query = f"SELECT to_jsonb(v) - %s::text[] FROM {view} v WHERE run = %s"
    rows = (row for (row,) in work.rows(query, ["run", "run_id", *without], run))
    return sorted(
        str({key: f"{each * math.pi:.8g}" if isinstance(each, int | float) else each for key, each in row.items()})
        for row in rows
    )


def drawn(seed, keys=(), is_sparse=False):
    """Rows of year, region, stratum, type of fire, conversion, area and dry matter. Each gives either, or both."""
    draw = random.Random(seed)
    kinds = draw.sample(list(product([*T_HA, "bog"], ["wildfire", "controlled"], ["yes", "no"])), 12)
    rows = []
    for year, region, kind in product((2018, 2019, 2020), ("North", "South"), kinds):
        area, mass = draw.randint(1, 9999), draw.randint(1, 99999)
        measures = [(area, "")] if kind[0] == "bog" else [(area, ""), (area, mass), ("", mass)]
        if not (is_sparse and (year == 2019 or region == "South") and draw.random() < 0.5):
            figures = (draw.choice(keys), "") if draw.random() < 0.25 else draw.choice(measures)
            rows.append((year, region, *kind, *figures))
    return rows


def together(work, parts, is_sparse, **tables):
    """A project with values by year, subdivisions, and errors of area by stratum and by country."""
    header = "year,region,stratum,fire_type,converted,area,dry_matter_(t)"
    bare(
        work, **{name: " ".join([header, *(",".join(map(str, row)) for row in rows)]) for name, rows in tables.items()}
    )
    for name in tables:
        work.datasets[name]["absent_rows"] = "zero" if is_sparse else "missing"
        work.runs[name]["uncertainty"]["area"] = {"PRT": 0.3}
    lines = (f"{year},{name},{fuel or ''},{ch4 or ''}\n" for (year, name), (fuel, ch4) in BY_YEAR.items())
    work.text("by_year.csv", "year,stratum,fuel_consumed (t/ha),CH4 (g/kg)\n" + "".join(lines))
    strata = STRATA | {name: STRATA[name] | {"uncertainty": {"area": error}} for name, error in AREA_ERRORS.items()}
    work.top |= {"strata": strata, "strata_by_year": "by_year.csv", "inventories": {"all": {"parts": parts}}}
    work.update()


def assert_equals_brute_force(work, rows):
    """The bog's soil has its own tests, so wetland is only in the errors."""
    expected = Counter()
    for year, _, stratum, fire_type, converted, area, mass in rows:
        area = area if isinstance(area, int) else 0
        if stratum == "bog" or not (area or mass):
            continue
        code = f"4(IV).{LANDS[stratum]}.{2 if converted == 'yes' else 1}.{'b' if fire_type == 'wildfire' else 'a'}"
        code = {"wheat": "3.F.1.a", "rice": "3.F.1.d"}[stratum] if code == "4(IV).B.1.a" else code
        fuel, ch4 = BY_YEAR.get((year, stratum), (None, None))
        mass = mass or area * (fuel or T_HA[stratum])
        amounts = {"burned_ha": area, "dry_matter_t": mass, "CH4": mass * (ch4 or CH4_G_KG[stratum]) / 1000}
        for part in (None, "Islands") if stratum == "isles" else (None,):
            expected.update({(year, code, part, quantity): amount for quantity, amount in amounts.items()})
    found = work.rows(
        "SELECT year, code, subdivision, quantity, value FROM crt_cells JOIN crt_codes USING (code)"
        " WHERE run = 'all' AND is_row AND value > 0 AND quantity IN ('burned_ha', 'dry_matter_t', 'CH4')"
        " AND code NOT LIKE '4(IV).D%' AND coalesce(subdivision = 'Islands', true)"
    )
    assert {row[:-1]: row[-1] for row in found} == approx(dict(+expected))
    assert_own_errors_of_area_hold(work, "all", AREA_ERRORS, 0.3)


def assert_own_errors_of_area_hold(work, run, own, usual):
    """All areas of a country and year err together, so their errors add up before they are squared."""
    query = "SELECT year, method_class, sum(tonnes) FROM emissions_detail"
    query += " WHERE (run, species) = (%s, 'CH4') AND managed GROUP BY 1, 2"
    tonnes = defaultdict(Counter)
    for year, name, amount in work.rows(query, run):
        tonnes[year][name] += amount
    expected = {
        year: 196 * sum(own.get(name, usual) * amount for name, amount in parts.items()) / parts.total()
        for year, parts in tonnes.items()
    }
    query = "SELECT year, area_percent FROM uncertainty_by_code_year WHERE (run, code, species) = (%s, 'total', 'CH4')"
    assert dict(work.rows(query, run)) == approx(expected)


@pytest.mark.parametrize("seed", range(3))
def test_a_series_of_one_table_equals_it(work, seed):
    rows = drawn(seed, ("NO", "C", "IE", "", 0), is_sparse=seed % 3 > 0)
    together(work, ["one"], seed % 3 == 1, one=rows)  # in the third, an absent row is missing
    assert_equals_brute_force(work, rows)
    for view in VIEWS.split():
        assert contents(work, view, "all") == contents(work, view, "one"), view


def test_a_series_of_one_map_equals_it(work):
    work.simple([SAVANNA, FOREST]).raster("burned/burn_2019.tif", [200, 0])
    work.raster("burned/burn_2020-08.tif", [214, 215])
    work.top["inventories"] = {"all": {"parts": ["tier1"]}}
    work.run["uncertainty"] = {"draws": 0}
    work.update()
    for view in VIEWS.split():
        assert contents(work, view, "all") == contents(work, view, "tier1"), view


@pytest.mark.parametrize("seed", [0, 1, 8, 10])
def test_splitting_a_table_by_rows_and_years_changes_nothing(work, seed):
    """A sparse table speaks for all its years, so it is split by rows alone."""
    is_sparse = seed % 2 == 1
    rows = drawn(seed, ("NO", 0, "C") if seed % 3 == 2 else ("NO", 0), is_sparse)

    def is_first(row):
        year, _, stratum, *kind, _, _ = row
        return random.Random(str([seed, is_sparse or year, stratum.replace("isles", "pine"), kind])).random() < 0.5

    first = list(filter(is_first, rows))
    together(work, ["a", "b"], is_sparse, whole=rows, a=first, b=[row for row in rows if row not in first])
    assert_equals_brute_force(work, rows)
    for view in ("crt_totals", "completeness", "uncertainty_by_code_year", "emissions_by_region_month"):
        assert contents(work, view, "all", ["reason"]) == contents(work, view, "whole", ["reason"]), view
    assert work.rows("SELECT * FROM series_rows WHERE left_out IS NOT NULL") == []


def test_fires_that_yield_to_a_zero_are_left_out_aloud(work):
    joined(work, ["a", "b"], a="year,stratum,area 2019,pine,10 2020,pine,0", b="year,stratum,area 2020,pine,70")
    status, detail = work.check("series_left_out", "all")
    assert status == "warn" and 'In 2020 the part that is used ("a") has no fires in those reporting rows' in detail


def test_fires_that_cannot_be_told_apart_are_left_out_aloud(work):
    first, second = "year,stratum,fire_type,area 2020,pine,wildfire,10", "year,stratum,area 2020,pine,70 2021,pine,5"
    joined(work, ["a", "b"], a=first, b=second)
    assert dict(work.rows("SELECT year, burned_ha FROM activity_by_country_year WHERE run = 'all'")) == {
        2020: 10,
        2021: 5,
    }
    assert work.rows("SELECT part, code, burned_ha FROM series_rows WHERE left_out IS NOT NULL") == [
        ("b", "4(IV).A.1.b", 70)
    ]
    status, detail = work.check("series_left_out", "all")
    assert status == "warn" and 'forest of "b" in 2020 (70 ha, 1,400 t of dry matter)' in detail


def test_an_overlap_keeps_soil_and_converted_land_apart(work):
    """The records double, and know neither the soil nor the conversion."""
    new = "year,stratum,converted,area 2001,bog,no,100 2001,pine,no,900 2001,pine,yes,100"
    old = "year,stratum,area 2000,fen,80 2001,fen,40 2000,pine,1000 2001,pine,500"
    bare(work, new=new, old=old)
    fen = {key: each for key, each in STRATA["bog"].items() if key != "organic_soil"}
    work.top |= {
        "strata": STRATA | {"fen": fen},
        "inventories": {"all": {"parts": ["new", {"run": "old", "splice": "overlap"}]}},
    }
    work.update()
    query = "SELECT code, sum(tonnes) FROM crt_rows"
    query += " WHERE (run, year, species) = ('all', %s, 'CO2') AND tonnes > 0 GROUP BY 1"
    later = dict(work.rows(query, 2001))
    assert later.keys() == {"4(IV).A.1.b", "4(IV).A.2.b", "4(IV).D.1.b"}
    assert dict(work.rows(query, 2000)) == approx({code: 2 * tonnes for code, tonnes in later.items()})


def test_only_the_rows_without_a_declared_key_are_filled(work):
    declared = {"notation": {"3.F": {"key": "NO", "reason": "Banned", "years": "1993-2000"}}}
    joined(
        work, ["a"], declared, {"years": "1990-1993", "gaps": "mean"}, a="year,stratum,area 1990,wheat,100 1990,pine,10"
    )
    assert [rows_of(work, "all", year)["3.F.1.a", "CH4"] for year in (1992, 1993)] == [400 * 2.7e-3, "NO"]
    assert work.area("run = 'all' AND year = 1993") == 10
    assert work.check("series_whole", "all")[0] == "pass"


def test_a_row_is_filled_beside_one_that_is_calculated(work):
    text = "year,stratum,fire_type,area 2019,pine,wildfire,1 2020,pine,wildfire,50 2021,pine,wildfire,3"
    joined(work, ["a"], None, {"gaps": "interpolate"}, a=f"{text} 2019,pine,controlled,10 2021,pine,controlled,30")
    query = "SELECT fire_type, burned_ha, technique, months_covered FROM activity_by_country_year"
    query += " WHERE (run, year) = ('all', 2020)"
    assert sorted(work.rows(query)) == [
        ("prescribed", approx(20), "interpolated", 12),
        ("wildfire", 50, "calculated", 12),
    ]


def test_a_year_without_its_august_yields_to_a_whole_one(work):
    months = " ".join(f"2020,{month},pine,{'' if month == 8 else 1}" for month in range(1, 13))
    joined(work, ["a", "b"], a=f"year,month,stratum,area {months}", b="year,stratum,area 2020,pine,500")
    assert work.area("run = 'all'") == 500


def test_what_a_map_never_reached_stays_not_estimated_beside_another_part(work):
    work.simple([SAVANNA]).raster("year/burn_2020.tif", [200])
    work.datasets["burned"]["files"] = "year/*.tif"
    work.text("crops.csv", "year,stratum,area\n2020,wheat,5\n")
    work.datasets["crops"] = {"kind": "burned_area", "encoding": "statistics", "files": "crops.csv", "unit": "ha"}
    work.runs["crops"] = {"method": "ipcc2006", "inputs": {"burned_area": "crops"}}
    work.top |= {"country": "ZMB", "inventories": {"all": {"parts": ["crops", "tier1"]}}}
    work.update()
    rows = rows_of(work, "all")
    assert (rows["4(IV).A.1.b", "CH4"], rows["3.F.1.a", "CH4"], rows["3.E.2", "CH4"]) == (
        "NE",
        20 * 2.7e-3,
        700 * 2.3e-3,
    )


@pytest.mark.parametrize(
    ("later", "lost"),
    [
        ("2020,North,pine,70 2020,North,isles,30", "30 ha, 330 t of dry matter are of isles in North"),
        ("2020,South,pine,70", "70 ha, 1,400 t of dry matter are of pine in South"),
        ("2020,North,pine,70", None),
    ],
)
def test_strata_and_regions_of_one_row_in_two_parts_are_left_out_aloud(work, later, lost):
    header = "year,region,stratum,area"
    joined(work, ["a", "b"], a=f"{header} 2020,North,pine,10", b=f"{header} {later}")
    status, detail = work.check("series_left_out", "all")
    assert work.area("run = 'all'") == 10
    assert (status, f'{lost}, which the part that is used ("a")' in detail) == (
        ("warn", True) if lost else ("pass", False)
    )


def test_crops_that_share_a_row_are_strata_too(work):
    bare(work, a="year,stratum,area 2020,oats,10", b="year,stratum,area 2020,rice,100")
    work.top |= {"strata": {"oats": {"category": "cropland", "code": "3.F.1.d"}}}
    work.top["inventories"] = {"all": {"parts": ["a", "b"]}}
    work.update()
    assert "100 ha, 550 t of dry matter are of rice," in work.check("series_left_out", "all")[1]


def test_a_scaled_year_keeps_its_no_though_it_lacks_another_row(work):
    """The old table has no crops, so its years are not whole."""
    bare(
        work, new="year,stratum,area 2020,slash,20 2020,wheat,900", old="year,stratum,area 2019,slash,NO 2020,slash,10"
    )
    parts = [{"run": "new"}, {"run": "old", "splice": "overlap"}]
    work.top |= {"strata": {"slash": PINE | {"code": "4(IV).A.1.a"}}, "inventories": {"all": {"parts": parts}}}
    work.update()
    query = "SELECT notation_key FROM crt_rows WHERE (run, year, code, species) = ('all', 2019, '4(IV).A.1.a', 'CH4')"
    assert work.one(query) == "NO"
