import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from fireledger.core.arrays import Marks, group
from fireledger.core.grid import Grid, Window
from fireledger.core.periods import Period, describe, month_of_day
from fireledger.core.pixelset import PixelSet, runs_of_equal_values
from fireledger.core.projection import LONLAT, MODIS_SINUSOIDAL, projection


def area_ha(grid, col, row):
    return grid.area_ha(np.array([col]), np.array([row]))[0]


def test_a_modis_pixel_is_not_25_ha():
    assert area_ha(Grid(MODIS_SINUSOIDAL, 0, 0, 463.3127165, 463.3127165), 7, 7) == approx(21.4659, abs=1e-4)


def test_a_quarter_degree_cell_shrinks_with_latitude():
    grid = Grid(LONLAT, 0, 0, 0.25, 0.25)
    assert area_ha(grid, 0, -1) / 100 == approx(769.3, abs=0.05)
    assert area_ha(grid, 0, -241) / 100 == approx(387.1, abs=0.05)


@pytest.mark.parametrize(
    ("crs", "x", "y", "size"),
    [
        ("EPSG:32735", 170e3, 8300e3, 500),
        ("EPSG:3857", 2e6, 8e6, 30),
        ("EPSG:3413", 0, 0, 1000),
        ("EPSG:2225", 6e6, 2e6, 900),
    ],
)
def test_other_projections_have_the_geodesic_area(crs, x, y, size):
    corners = [x, x + size, x + size, x], [y, y, y - size, y - size]
    lonlat = pyproj.Transformer.from_crs(crs, LONLAT, always_xy=True).transform(*corners)
    geodesic_m2 = abs(pyproj.Geod(ellps="WGS84").polygon_area_perimeter(*lonlat)[0])
    assert area_ha(Grid(crs, x, y, size, size), 0, 0) == approx(geodesic_m2 / 1e4, rel=2e-4)


def test_the_modis_grid_is_on_a_sphere():
    longitude, latitude = projection(MODIS_SINUSOIDAL).to_lonlat(np.array([14301557.2]), np.array([-1445535.7]))
    assert (longitude[0], latitude[0]) == approx((132, -13), abs=1e-5)


@given(st.floats(-179, 179), st.floats(-85, 85))
def test_the_closed_form_equals_proj(longitude, latitude):
    by_proj = pyproj.Proj(MODIS_SINUSOIDAL)(longitude, latitude)
    x, y = projection(MODIS_SINUSOIDAL).from_lonlat(np.array([longitude]), np.array([latitude]))
    assert (x[0], y[0]) == approx(by_proj, abs=1e-5)


@pytest.mark.parametrize(("year", "day", "month"), [(2011, 267, 9), (2020, 60, 2), (2021, 60, 3), (2020, 366, 12)])
def test_days_of_the_year(year, day, month):
    assert month_of_day(year, day) == Period(year, month)


def test_periods_are_described_in_spans():
    periods = [Period(2019, 12), Period(2020, 1), Period(2020, 3), Period(2001), Period(2002)]
    assert describe(periods) == "2001 to 2002, 2019-12 to 2020-01, 2020-03"


def pixel_set(members):
    starts, stops, inside = runs_of_equal_values(np.isin(np.arange(40), list(members))[None], Window(0, 0, 40, 1))
    return PixelSet.from_runs(starts[inside], stops[inside])


@given(st.sets(st.integers(0, 39)), st.sets(st.integers(0, 39)))
def test_pixel_sets_behave_as_sets(a, b):
    first, second = pixel_set(a), pixel_set(b)
    assert [list(each.indices()) for each in (first | second, first & second, first - second)] == [
        sorted(each) for each in (a | b, a & b, a - b)
    ]
    assert first.count_between(np.array([5]), np.array([21]))[0] == len(a & set(range(5, 21)))


@given(st.lists(st.tuples(st.integers(-3, 3), st.integers(-500, 500), st.integers(7, 8)), min_size=1))
def test_grouping_keeps_every_key(rows):
    member, keys = group([np.array(column) for column in zip(*rows, strict=True)])
    distinct = list(zip(*keys, strict=True))
    assert distinct == sorted(set(rows))
    assert [distinct[number] for number in member] == rows


@given(st.sets(st.integers(0, 199)), st.lists(st.tuples(st.integers(0, 149), st.integers(1, 50)), min_size=1))
def test_marks_are_counted_and_found_as_by_a_loop(members, spans):
    marks, (starts, lengths) = Marks(np.array(sorted(members), int), 200), np.array(spans).T
    assert marks.up_to(np.arange(200)).tolist() == [sum(each <= n for each in members) for n in range(200)]
    inside = [(n, at) for n, (start, length) in enumerate(spans) for at in range(1, length) if start + at in members]
    assert list(zip(*marks.inside(starts, lengths), strict=True)) == inside
