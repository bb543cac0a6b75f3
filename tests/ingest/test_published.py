"""Published inventories. Each file is synthetic, in its publisher's layout."""

import pytest
from pytest import approx

from fireledger.core.errors import InputError
from tests.ingest.tables import Read, write_workbook
from tests.work import FOREST, SAVANNA

UNFCCC = """Party,Parent Category,Category,Gas,Unit,1994,2020
Zambia,4. Agriculture,4.A Enteric Fermentation,CH₄,Gg,9,9
Zambia,4. Agriculture,4.E Prescribed Burning of Savannas,Aggregate GHGs,Gg CO₂ equivalent,42,42
Zambia,4. Agriculture,4.E Prescribed Burning of Savannas,CH₄,Gg,,0.002
Zambia,4. Agriculture,4.F Field Burning of Agricultural Residues,N₂O,Gg,,"NA,NO"
Zambia,Total GHG emissions including LULUCF/LUCF,4.E Prescribed Burning of Savannas,CH₄,Gg,,0.002
"""
FAOSTAT = """Area,Year,Item,Element,Unit,Value
Zambia,2020,Forest fires,Burned Area,ha,90
Zambia,2020,Humid tropical forest,Burned Area,ha,90
Zambia,2020,Savanna and woody savanna,Burned Area,ha,70
Zambia,2020,Savanna,Burned Area,ha,70
Zambia,2020,Grassland,Burned Area,ha,10
Zambia,2020,Forest fires,"Burning crop residues (Biomass burned, dry matter)",t,5000
Zambia,2020,Forest fires,Emissions (CH4),kt,0.0115
Zambia,2020,Forest fires,Emissions (CO2eq) from CH4 (AR5),kt,0.322
Africa,2020,Forest fires,Burned Area,ha,999
"""
GWIS = """Entity,Code,Year,Yearly burned area across forests,Yearly burned area across shrublands and grasslands
Zambia,ZMB,2020,80,5
World,OWID_WRL,2020,999,999
"""
GFED = """# CH4 emissions estimates in 1E6 g CH4 for the globe, different regions, and different fire types

All fire types combined:
Region 2019 2020 | Mean
TEAS      9   33 |   21

Savanna, grassland, and shrubland fires:
Region 2019 2020 | Mean
TEAS      1    2 |    2
Global    1    2 |    2

Boreal forest fires:
Region 2019 2020 | Mean
TEAS      4   10 |    7

Tropical deforestation & degradation:
Region 2019 2020 | Mean
TEAS      4   20 |   12
"""


@pytest.fixture
def publish(work):
    def load(text, **keys):
        work.simple([SAVANNA, FOREST]).text("published.txt", text)
        work.datasets["source"] = {"files": "published.txt", **(keys or {"kind": "reported", "country": "ZMB"})}
        return work

    return load


@pytest.fixture
def read(tmp_path):
    def published(text, **keys):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return Read(tmp_path / "table.csv", **{"kind": "reported", "country": "ZMB"} | keys)

    return published


def test_unfccc_repeats_its_rows_and_has_notation_keys(publish):
    work = publish(UNFCCC, product="unfccc")
    work.update()
    query = (
        "SELECT reporting_category, species, tonnes, reported_tonnes, notation_key FROM reported_comparison ORDER BY 1"
    )
    assert work.rows(query) == [("4.E", "CH4", approx(1.61), 2, None), ("4.F", "N2O", 0, None, "NA,NO")]


def test_faostat_items_are_nested(publish):
    work = publish(FAOSTAT, product="faostat")
    work.update()
    query = "SELECT label, burned_ha, reported_ha, reported_dry_matter_t FROM reported_activity_comparison ORDER BY 1"
    assert work.rows(query) == [("Forest fires", 100, 90, 5000), ("Savanna fires", 100, 80, None)]
    ((difference, by_factor),) = work.rows("SELECT difference_t, by_factor_t FROM reported_differences")
    assert difference == approx(36.788 - 11.5)
    assert by_factor > 0.9 * difference


def test_gwis_has_only_area(publish):
    work = publish(GWIS, product="gwis")
    work.update()
    assert work.rows("SELECT burned_ha, reported_ha FROM reported_activity_comparison ORDER BY 2") == [
        (0, 5),
        (100, 80),
    ]
    assert work.rows("SELECT * FROM reported_comparison") == []


def test_gfed_has_only_regions(publish):
    work = publish(GFED, product="gfed_tables")
    work.zones["gfed"] = {"countries": {"CEAS": ["ZMB"]}}
    work.run["zones"].append("gfed")
    work.update()
    assert work.rows("SELECT amount, reported_amount FROM reported_region_comparison ORDER BY 1") == [
        approx((1.61, 2)),
        approx((36.788, 30)),
    ]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("3.C.1,10\n3.C.1.a,4\n3C1c,6", {"3.C.1.a": 4, "3.C.1.c": 6}),
        ("3.C.1,10\n3.C.1.a,4", {"3.C.1": 10}),
        ("3.C.1,NE\n3.C.1.a,4", {"3.C.1.a": 4}),
        ("Total,10\nForests,4\nsavanna,6", {"forest": 4, "savanna": 6}),
        ("4(IV).A.1,7\n4(IV).A.1.a,3\n4(IV).A.1.b,4\n4(IV).A.2.b,1\n4(IV).A.2.a,NO", {"4(IV).A": 8}),
    ],
)
def test_nested_totals_count_once(read, rows, expected):
    assert read(f"category,CH4 (t)\n{rows}\n").by("reporting_category", of="amount") == expected


def test_the_later_file_holds(publish):
    work = publish("category,CH4 (t)\n3.C.1.a,1\n4.E,2\n")
    work.text("revised.txt", "category,CH4 (t)\n3.C.1,5\n4.E,3\n")
    work.datasets["source"]["files"] = "*.txt"
    work.update()
    assert dict(work.rows("SELECT reporting_category, reported_tonnes FROM reported_comparison")) == {
        "3.C.1": 5,
        "4.E": 3,
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("category,CH4 (t)\nsavana,1", 'line 2: "savana" is not a known reporting category.\nDid you mean "savanna"?'),
        ("category,CH4\n4.E,1", 'the column "CH4" has no known unit'),
        ("Emissions (Gg CO2 eq)\ncategory,CH4\n4.E,1", 'the column "CH4" has no known unit'),
        ("Emissions (Gg)\ncategory,CH4 (CO2 eq)\n4.E,1", "has no known unit"),
        ("Emissions (Gg)\ncategory,CH4 factor\n4.E,1", "has no known unit"),
        (
            "Emissions (Gg)\ncategory,CH4,N2O\n4.E,1,2\nNote: N2O is in tonnes",
            "gives unclear or conflicting information about its unit",
        ),
        ("category,NOx (t)\n4.E,1", "nox_basis"),
        ("category,CH4 (t)\n4.E,1\n4.E,2", "two different values for the same quantity"),
        ("category,fuel consumed (t/ha)\n4.E,1", "the table has no burned area"),
        ("category,species,value,unit\n4.E,CH4,1,Gg CO2 eq", "is not known"),
        (
            "country,category,CH4 (t)\nZambi,4.E,1\nMordor,4.E,1",
            '"Zambi" is not a known country (also unknown: "Mordor")',
        ),
        ("category,year,CH4 (t)\n4.E,2019/20,1", "season_year"),
    ],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(InputError) as refusal:
        read(text)
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("category,year,CH4 Gg\nsavanna,2020,2", {}),
        ("Emissions from fires (Gg)\ncategory,year,CH4\nsavanna,2020,2", {}),
        ("category,gas,2020\nsavanna,CH4,2\n\nAll figures are in kt.", {}),
        ("category,year,CH4\nsavanna,2020,2", {"unit": "Gg"}),
        ("category,year,CH4_emissions_kt\nsavanna,2020,2", {}),
        ("CATEGORY,YEAR,METHANE (GG)*\nSAVANNA,2020*,2", {}),
        ("category,year,CH4\uff08Gg\uff09\nsavanna,2020,2", {}),
        ("category,year,Metano (CH4)\n,,Gg\nsavanna,2019-20,2", {"season_year": "end"}),
        ("country,category,gas,unit,2020*\nZambia,savanna,CH4,Gg,2\nTotal,savanna,CH4,Gg,2\nOur estimates", {}),
        (
            "country,Y2020CHG\nZambia,2\nSADC,9",
            {"category": "savanna", "quantity": "CH4", "unit": "Gg", "ignore": "SADC"},
        ),
    ],
)
def test_forms_of_one_figure(read, text, keys):
    assert read(text, **keys).by("country", "year", "species", of="amount") == {("ZMB", 2020, "CH4"): 2000}


@pytest.mark.parametrize(
    ("text", "keys", "note"),
    [
        ("Emissions (t)\ncategory,CH4\n4.E,1", {"unit": "Gg"}, 'which overrides its metadata: "Emissions (t)"'),
        ("Emissions (t)\ncategory,CH4 (Gg)\n4.E,1", {}, 'although the table says "Emissions (t)"'),
        ("In CO2 equivalent\ncategory,gas,unit,value\n4.E,CH4,Gg,1", {}, 'although the table says "In CO2 equivalent"'),
        ("category,CH4 (Gg)\n4.E,1", {"unit": "t"}, 'not the setting unit = "t"'),
        ("country,category,CH4 (t)\nZMB,4.E,10\nMWI,4.E,20\nTotal,4.E,90", {}, "is 90, but the rows sum to 30"),
        (
            "category,CH4 (t)\nforest,40\nsavanna,60\nTotal,10",
            {},
            "less than the sum of their parts: table.csv, line 4",
        ),
    ],
)
def test_doubts_are_named(read, text, keys, note):
    assert note in read(text, **keys).notes


def test_totals_are_held_against_the_rows_of_their_own_gas_and_category(read):
    rows = "ZMB,4.E,CH4,t,10 MWI,4.E,CH4,t,20 ZMB,4.F,CH4,t,500 ZMB,4.E,N2O,t,70 Total,4.E,CH4,t,30 Total,4.E,N2O,t,70"
    assert "do not match" not in read("country,category,gas,unit,value\n" + rows.replace(" ", "\n")).notes


def test_an_unread_column_is_named(read):
    assert '"NMVOC" (sum 7)' in read("category,CH4 (t),NMVOC\n4.E,1,7").notes


def test_a_merged_percentage_holds_for_each_row(tmp_path):
    rows = [["category", "fuel load (t)", "completeness (%)"], ["savanna", 100, 0.8], ["grassland", 10]]
    path = write_workbook(tmp_path / "table.xlsx", rows, merges=[(1, 2, 2, 2)], percent=[2])
    read = Read(path, kind="reported", country="ZMB")
    assert read.by("quantity", of="amount") == approx({"fuel load": 110, "dry matter": 88})


def test_gwis_savannas_and_shrublands_compare_as_their_sum(read):
    text = "Entity,Year,across savannas,across shrublands and grasslands,across forests\nZambia,2020,30,5,1\n"
    assert read(text, product="gwis").by("reporting_category", of="amount") == {
        "savanna, grassland and shrubland": 35,
        "forest": 1,
    }
