"""The report's rounding, trends, paths and map frames, without a database."""

import math

import numpy as np
import pytest
import shapely

from fireledger.reports.document.blocks import Column, TableBlock
from fireledger.reports.document.graphics.maps import Scene, draw_map
from fireledger.reports.document.sections.trend import mann_kendall
from fireledger.reports.numbers import MINUS, figure, formula, percent
from fireledger.reports.paths import PathStripper


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (1234567, "1,230,000"), (999.6, "1,000"), (9.996, "10.0"), (0.0012, "0.00120"), (-2.5, f"{MINUS}2.50")],
)
def test_three_significant_figures(value, text):
    assert figure(value) == text


def test_a_column_shares_its_places_and_rounds_nothing_to_zero():
    table = TableBlock(
        "", [Column("Name"), Column("Mass", "kt")], [["", each] for each in (123.46, 5, 0.001, 0, "NE")], ""
    )
    assert [row[1] for row in table.cells] == ["123.5", "5.0", "< 0.1", "0", "NE"]


def test_a_share_is_never_rounded_to_none_or_all():
    assert [percent(share)[:-2] for share in (0, 1e-5, 0.25, 0.99999, 1)] == [
        "0",
        "under 0.1",
        "25",
        "over 99.9",
        "100",
    ]


def test_only_formulas_get_subscripts():
    assert [*map(formula, ("N2O", "PM10", "1-butene"))] == ["N₂O", "PM10", "1-butene"]


def test_the_trend_of_a_line_with_one_outlier_and_a_missing_year():
    """Of 45 pairs, 36 lie on the line, and the 9 with the outlier fall. So S is 27, and its variance is 125."""
    series = {year: 2.0 * (year - 2000) for year in range(2001, 2011) if year != 2005} | {2000: 100}
    slope, low, high, p_value = mann_kendall(series)
    assert (slope, low, high) == (2, 2, 2)
    assert p_value == pytest.approx(math.erfc(27 / math.sqrt(2 * 125)))


def test_a_flat_series_has_no_trend():
    assert mann_kendall(dict.fromkeys(range(2000, 2012), 0)) == (0, 0, 0, 1)


@pytest.mark.parametrize(
    ("text", "stripped"),
    [
        ("burned_area: /home/Ana Silva/fires/a.tif failed", "burned_area: a.tif failed"),
        ('{"fuel": "C:\\\\Users\\\\ana\\\\fuel.csv"}', '{"fuel": "fuel.csv"}'),
        ("~/maps/2020/b.tif, ../../ana/c.hdf", "b.tif, c.hdf"),
        ("burned/a.tif, 6 t/ha, savanna/wildfire, https://example.org/a/b.csv, kg / ha / yr", None),
    ],
)
def test_only_folders_outside_the_project_are_stripped(text, stripped):
    assert PathStripper(["/home/Ana Silva/fires/"])({"key": [text]}) == {"key": [stripped or text]}


def frames(*boxes):
    land = shapely.box(*np.array(boxes, float).T)
    return Scene(land, np.ones(len(land), bool), land, np.arange(1.0, len(land) + 1)).unwrapped().frames()


def test_land_across_the_antimeridian_stays_in_one_piece():
    (fiji,) = frames((177, -19, 180, -16), (-180, -17, -179, -16))
    assert list(shapely.total_bounds(fiji.land)) == [177, -19, 181, -16]
    svg = draw_map([fiji], "t").svg
    assert ">179°E<" in svg and ">180°<" in svg and ">179°W<" in svg


def test_far_off_land_gets_its_own_frame_and_keeps_its_values():
    found = frames((-5, 42, 8, 51), (8.5, 41, 9.5, 43), (55, -21.5, 56, -20.5), (-54, 2, -52, 6))
    assert [list(frame.values) for frame in found] == [[1, 2], [4], [3]]
    assert found[0].stretch == pytest.approx(1.44, abs=0.005)  # 1 / cos 46°
