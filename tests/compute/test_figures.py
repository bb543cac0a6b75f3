"""What a table declares for its country. All tables are synthetic."""

from types import SimpleNamespace

import pytest

from fireledger.compute.burned_area.figures import Zone, ZoneNames, table_figures
from tests.ingest.tables import Read

LONG = {"year": 2021, "category_column": "land", "area_column": "area"}


@pytest.fixture
def figures(tmp_path):
    def read(*texts, **keys):
        rows = []
        for number, text in enumerate(texts):
            (path := tmp_path / f"{'ab'[number]}.csv").write_text(text.replace(" ", "\n"))
            table = Read(
                path, kind="burned_area", encoding="statistics", zones="z", zone_column="zone", unit="ha", **keys
            )
            rows += [SimpleNamespace(**row._asdict(), source_file_id=number) for row in table.rows]
        names = ZoneNames([Zone("ZMB", "W"), Zone("ZMB", "E")])
        return table_figures(rows, names, "z", is_register="repeated_rows" in keys)

    return read


def declared(table, by="category"):
    return {getattr(each, by): each.notation_key for each in table.declarations()}


@pytest.mark.parametrize(
    ("rows", "key", "is_partial"),
    [
        ("W,forest,100 E,forest,NE", "NE", True),
        ("W,forest,100 E,forest,C", "C", True),
        ("W,forest,100 E,forest,", "NE", True),
        ("W,forest,100", "NE", True),
        ("W,forest,NO E,forest,", "NE,NO", True),
        ("W,forest,100 E,forest,IE", "IE", False),
        ("W,forest,NE E,forest,NE", "NE", False),
        ("W,forest,100 E,forest,NO", "NO", False),
        ("W,forest,100 E,forest,0", None, False),
    ],
)
def test_a_country_has_the_keys_of_all_its_zones(figures, rows, key, is_partial):
    table = figures(f"zone,land,area W,savanna,10 E,savanna,10 {rows}", **LONG)
    assert declared(table) == {"forest": key, "savanna": None}
    assert [zone.name for zone, _ in table.partial] == ["E"] * is_partial
    assert ("E in 2021 (forest, " in "".join(table.caveats)) == (key not in (None, "NO"))


@pytest.mark.parametrize(
    ("texts", "keys", "key"),
    [
        (["zone,2021 W,1 E,"], {}, "NE"),
        (["zone,a,b W,1,C E,1,NO"], {"area_column": ["a", "b"], "year": 2021}, "C"),
        (["zone,2021-01,2021-02 W,1,1 E,1,"], {}, "NE"),
        (["zone,2021-01,2021-02 W,1,1 E,,", "zone,2021 E,5"], {}, None),
        (["zone,2021 W,1 E,", "zone,2021 E,5"], {}, None),
        (["zone,2021 W,1 E,", "zone,2021 E,NO"], {}, "NO"),
    ],
)
def test_a_gap_is_declared_unless_another_row_fills_it(figures, texts, keys, key):
    assert declared(figures(*texts, **keys), "year") == {2021: key}


@pytest.mark.parametrize("more", ["", "E,2019-08-09,cropland,5"])
def test_a_fire_of_unknown_area_is_not_estimated(figures, more):
    text = f"zone,day,land,area W,2019-08-01,forest,7 E,2019-08-02,cropland, {more}"
    table = figures(text, **LONG | {"year": None}, date_column="day", repeated_rows="add")
    assert declared(table) == {"forest": None, "cropland": "NE"}
    assert [each.split(". ")[0] for each in table.caveats] == [
        "the table has no value for E in 2019 (cropland, notation key NE)"
    ]


@pytest.mark.parametrize(
    ("cell", "advice"),
    [("NE", "Add those values"), ("IE", "another row includes"), ("C", "without showing it"), ("FX", "mention that")],
)
def test_only_a_value_that_is_not_estimated_should_be_added(figures, cell, advice):
    """Adding one that is IE would count it twice, and adding one that is C would disclose it."""
    (caveat,) = figures(f"zone,2021 W,1 E,{cell}").caveats
    assert advice in caveat
    assert ("Add those values" in caveat) == (cell == "NE")


@pytest.mark.parametrize(("cell", "is_whole"), [("IE", True), ("NA", True), ("NE", False), ("C", False)])
def test_only_a_key_that_withholds_a_figure_keeps_a_year_from_being_whole(figures, cell, is_whole):
    rows = f"zone,year,land,area W,2020,forest,5 W,2020,savanna,9 W,2021,forest,{cell} W,2021,savanna,7"
    assert (not figures(rows, year_column="year", category_column="land", area_column="area").partial) == is_whole
