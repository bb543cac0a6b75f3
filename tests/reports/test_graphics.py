"""The geometry of charts and maps, read back from their SVG and their pictures. All values are synthetic."""

import io
import math
import re
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from matplotlib.colors import to_hex
from matplotlib.image import imread
from pytest import approx

from fireledger.reports.document.graphics.axes import round_ticks
from fireledger.reports.document.graphics.charts import Pair, Panel, Series, bars, columns, lines
from fireledger.reports.document.graphics.drawing import BLUE, GREEN, ORANGE
from fireledger.reports.document.graphics.maps import Scene, draw_map

BOTH_WIDTHS = pytest.mark.parametrize("form", ["svg", "phone_svg"])


def paths(svg, **look):
    found = (each for each in ElementTree.fromstring(svg).iter("path") if look.items() <= each.attrib.items())
    return [np.array(part.split(), float).reshape(-1, 2) for each in found for part in each.get("d").split("M")[1:]]


def labels(svg):
    """Where each text points. Its baseline is 2.8 points below its middle."""
    texts = ElementTree.fromstring(svg).iter("text")
    return {each.text: (float(each.get("x")), float(each.get("y")) - 2.8) for each in texts}


def colour_at(drawing, x, y):
    return to_hex(imread(io.BytesIO(drawing.png))[round(y * 200 / 72), round(x * 200 / 72)])


@pytest.mark.parametrize(
    ("low", "high", "most", "expected"),
    [
        (0, 1, 5, "0 0.2 0.4 0.6 0.8 1"),
        (0, 4_200_000, 3, "0 2,000,000 4,000,000"),
        (-0.0012, 0.0031, 5, "\N{MINUS SIGN}0.001 0 0.001 0.002 0.003"),
        (11, 19.5, 2, "12 14 16 18"),  # steps of 5 would leave one tick
    ],
)
def test_ticks_are_round(low, high, most, expected):
    assert " ".join(round_ticks(low, high, most).values()) == expected


@BOTH_WIDTHS
def test_columns_and_intervals_stand_at_their_ticks(form):
    stacked = [Series("<b>&", BLUE, [20, "NE", 0]), Series("b", GREEN, [40, "NO", 0])]
    svg = getattr(columns(["2019", "2020", "2021"], [Panel("kt", stacked, {0: (40, 80)})], "Year"), form)
    at, (_, box), (interval,) = labels(svg), paths(svg, fill=GREEN), paths(svg, **{"stroke-width": "0.7"})
    assert [box[:, 1].min(), box[:, 1].max()] == approx([at["60"][1], at["20"][1]], abs=0.1)
    assert interval.ravel() == approx([at["2019"][0], at["40"][1], at["2019"][0], at["80"][1]], abs=0.1)
    assert at["NE,NO"][0] == approx(at["2020"][0], abs=3) and "<b>&" in at


def test_bars_pull_either_way_in_the_page_and_in_the_picture():
    parts = [Series("a", BLUE, [20]), Series("b", GREEN, [-10]), Series("c", ORANGE, [10])]
    drawing = bars(["run"], parts, "kt", net="Net")
    at = labels(drawing.svg)
    for colour, ends in {BLUE: ("0", "20"), GREEN: ("\N{MINUS SIGN}10", "0"), ORANGE: ("20", "30")}.items():
        box = paths(drawing.svg, fill=colour)[-1]
        assert [box[:, 0].min(), box[:, 0].max()] == approx([at[end][0] for end in ends], abs=0.1)
        assert colour_at(drawing, *box[:4].mean(axis=0)) == colour
    assert paths(drawing.svg, stroke="white")[-1][:4, 0].mean() == approx(at["20"][0], abs=0.1)


@BOTH_WIDTHS
def test_a_line_is_broken_at_a_gap_and_its_axis_spans_the_data(form):
    values = [*[math.nan] * 25, 1, 2, math.nan, 3, 4]
    svg = getattr(lines(range(1990, 2020), [Pair("t", "kt", values, values)]), form)
    at, (_, first, second) = labels(svg), paths(svg, stroke=BLUE)
    assert [*first[-1], *second[0]] == approx([at["2016"][0], at["2"][1], at["2018"][0], at["3"][1]], abs=0.1)
    assert "nan" not in svg and [each for each in at if re.fullmatch(r"\d{4}", each)] == [*map(str, range(2015, 2020))]


@pytest.mark.parametrize("across", [4, 60])
def test_a_cell_of_a_map_has_the_colour_of_its_class(across):
    """The north-east quarter has the largest values. With very many cells, the page holds a picture of them."""
    west, south = np.mgrid[0:across, 0:across].reshape(2, -1) * 4 / across
    cells = shapely.box(west, south, west + 4 / across, south + 4 / across)
    scene = Scene(shapely.box([0], 0, 4, 4), np.array([True]), cells, np.where((west >= 2) & (south >= 2), 90.0, 1.5))
    drawing = draw_map([scene], "t")
    at = labels(drawing.svg)
    for (east, north), (low, high) in ((("3°E", "3°N"), ("50", "100")), (("3°E", "1°N"), ("1", "2"))):
        x, y = at[east][0] + 2, at[north][1] + 2
        assert colour_at(drawing, x, y) == colour_at(drawing, (at[low][0] + at[high][0]) / 2, at[low][1] - 12)
    assert ("<image" in drawing.svg) == (across == 60)
