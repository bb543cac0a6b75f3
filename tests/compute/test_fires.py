"""Single fires, against a plain search of all pairs of burned pixels. A pixel is 100 ha."""

import shutil
from datetime import date, timedelta

import numpy as np
import pyproj
import pytest
import shapely
from pytest import approx
from scipy.sparse.csgraph import connected_components

from fireledger.compute.fires.connection import connect
from fireledger.compute.fires.tracing import pixel_outlines
from fireledger.compute.settings.days import FireRule
from fireledger.core.grid import BLOCK, FIRE_GRID, Block
from fireledger.db.freezing import freeze_run
from tests.compute.test_perimeters import perimeters
from tests.work import EQUAL_AREA, SAVANNA


def brute_force(cols, rows, days, pixels=5, apart=11):
    near = [np.abs(axis[:, None] - axis) <= limit for axis, limit in ((cols, pixels), (rows, pixels), (days, apart))]
    return connected_components(np.logical_and.reduce(near))[1]


def groups(labels):
    return sorted(np.flatnonzero(labels == each).tolist() for each in set(labels))


@pytest.mark.parametrize("seed", range(40))
def test_joining_equals_a_search_of_all_pairs(seed):
    random = np.random.default_rng(seed)
    rule = FireRule(pixels=int(random.choice([1, 2, 5])), days=int(random.choice([0, 3, 11])))
    side, count = 8 * (rule.pixels + 1), int(random.integers(1, 500))
    cols, rows = random.integers(-side // 2, side // 2, (2, count))
    days = random.integers(0, 6 * (rule.days + 1), count)
    assert groups(connect(cols, rows, days, rule)) == groups(brute_force(cols, rows, days, rule.pixels, rule.days))


@pytest.mark.parametrize("seed", range(15))
def test_an_outline_is_the_union_of_its_pixels_and_is_valid(seed):
    """Random pixels make holes, islands in holes, corners that touch, and land that burns in two patches."""
    random = np.random.default_rng(seed)
    count, corner = int(random.integers(20, 900)), int(random.choice([0, 500, BLOCK - 14]))
    cols, rows = corner + random.integers(0, 14, (2, count))
    patch = np.unique(random.integers(0, 4, count), return_inverse=True)[1]
    outlines = (
        pixel_outlines(Block(FIRE_GRID, 2, -1), rows * BLOCK + cols, patch).of(np.ones(patch.max() + 1, bool)).shapes()
    )
    boxes = shapely.box(cols + 2 * BLOCK, rows - BLOCK, cols + 2 * BLOCK + 1, rows - BLOCK + 1)
    for number, outline in enumerate(outlines):
        assert outline.is_valid and outline.geom_type == "MultiPolygon"
        assert outline.equals(shapely.union_all(boxes[patch == number]))


def write_burns(work, burns, cuts=(), side=20):
    """`burns` are a column, a row and a date, within `side` pixels of the corner of four blocks."""
    shutil.rmtree(work.folder / "burned", ignore_errors=True)
    for month in {day.replace(day=1) for *_, day in burns}:
        values = np.zeros((2 * side, 2 * side))
        for col, row, day in burns:
            if day.replace(day=1) == month:
                values[row + side, col + side] = day.timetuple().tm_yday
        for start, stop in zip([0, *cuts], [*cuts, 2 * side], strict=True):
            name = f"burned/part{'abc'[len(cuts) - [0, *cuts].index(start)]}_{month:%Y-%m}.tif"
            work.raster(name, values[:, start:stop], corner=((start - side) * 1000, side * 1000))


@pytest.fixture
def land(work):
    del work.datasets["cover"]
    work.provinces(West=(19, -16, 20.05, -14), East=(20.05, -16, 21, -14))
    work.run["inputs"]["land_cover"] = "savanna"
    work.run.update(fire_events=True, uncertainty={"draws": 0})
    return work


def found(work, schema="inventory"):
    query = f"SELECT first_day, peak_day, last_day, round(burned_ha), round(dry_matter_t) FROM {schema}.fire_events"
    return sorted(work.rows(query))


def expected(burns):
    cols, rows, days = np.array([(col, row, day.toordinal()) for col, row, day in burns]).T
    fires = []
    for members in groups(brute_force(cols, rows, days)):
        own, counts = np.unique(days[members], return_counts=True)
        when = own[0], own[counts.argmax()], own[-1]
        fires.append((*map(date.fromordinal, when), 100 * len(members), 700 * len(members)))
    return sorted(fires)


def random_burns(seed, count=110):
    """Around a new year. A file holds one burn of a pixel in a month."""
    random = np.random.default_rng(seed)
    places, days = random.integers(-20, 20, (count, 2)).tolist(), random.integers(0, 90, count).tolist()
    dated = ((*place, date(2020, 11, 15) + timedelta(days=day)) for place, day in zip(places, days, strict=True))
    return list({(col, row, day.month): (col, row, day) for col, row, day in dated}.values())


EVERYTHING = """
SELECT fire_id, first_day, peak_day, last_day, round(burned_ha), ST_AsText(ST_Normalize(geom), 7)
FROM fire_events ORDER BY 1"""


@pytest.mark.parametrize("seed", range(2))
def test_fires_are_the_same_however_the_files_are_cut_or_ordered(land, new_work, seed):
    burns = random_burns(seed)
    write_burns(land, burns)
    land.update()
    assert found(land) == expected(burns)
    assert land.one("SELECT count(DISTINCT (block, year)) FROM fire_patches") == 8
    assert land.one("SELECT bool_and(ST_IsValid(geom)) FROM fire_events")
    by_fire = "SELECT fire_id, sum(tonnes) FROM emissions_by_fire WHERE species = 'CO' GROUP BY 1"
    assert dict(land.rows(by_fire)) == approx(dict(land.rows("SELECT fire_id, burned_ha * 0.455 FROM fire_events")))

    other = new_work()
    other.datasets, other.runs = land.datasets, land.runs
    shutil.copy(land.folder / "zones.geojson", other.folder)
    for months in ([11, 2], [11, 1, 2], [11, 12, 1, 2]):
        some = [burn for burn in burns if burn[2].month in months]
        write_burns(other, some, cuts=(7, 22))
        other.update()
        assert found(other) == expected(some)
    assert other.rows(EVERYTHING) == land.rows(EVERYTHING)


@pytest.mark.parametrize(
    ("second", "fires"),
    [
        ((3, 3, date(2021, 1, 5)), 1),
        ((4, 3, date(2021, 1, 5)), 2),
        ((3, 4, date(2021, 1, 5)), 2),
        ((3, 3, date(2021, 1, 6)), 2),
    ],
)
def test_five_rows_five_columns_and_eleven_days(land, second, fires):
    write_burns(land, [(-2, -2, date(2020, 12, 25)), second])
    land.update()
    assert len(found(land)) == fires


def test_a_late_file_merges_two_fires_and_the_earlier_keeps_its_name(land):
    ends = [(0, 0, date(2019, 6, 1)), (0, 0, date(2020, 12, 31)), (2, 0, date(2021, 2, 1))]
    write_burns(land, ends)
    land.update()
    ids = [each for (each,) in land.rows("SELECT fire_id FROM fire_events ORDER BY 1")]
    assert ids[:2] == ["2019-06-01_15.0045S_20.0046E", "2020-12-31_15.0045S_20.0046E"] and len(ids) == 3
    untouched = land.one("SELECT xmin::text FROM fire WHERE first_day < '2020-01-01'")

    write_burns(land, [*ends, (1, 0, date(2021, 1, 11)), (1, 1, date(2021, 1, 22))])
    land.update()
    assert land.rows("SELECT fire_id, round(burned_ha) FROM fire_events ORDER BY 1") == [(ids[0], 100), (ids[1], 400)]
    assert land.one("SELECT xmin::text FROM fire WHERE first_day < '2020-01-01'") == untouched
    outline = shapely.from_wkb(land.one("SELECT ST_AsBinary(geom) FROM fire_events WHERE fire_id = %s", ids[1]))
    to_metres = pyproj.Transformer.from_crs(4326, EQUAL_AREA, always_xy=True).transform
    drawn = shapely.union(shapely.box(0, -1000, 3000, 0), shapely.box(1000, -2000, 2000, -1000))
    assert shapely.transform(outline, to_metres, interleaved=False).hausdorff_distance(drawn) < 0.01

    (land.folder / "burned/parta_2021-01.tif").unlink()
    land.update(prune=True)
    assert [each for (each,) in land.rows("SELECT fire_id FROM fire_events ORDER BY 1")] == ids


def test_the_rule_can_be_changed_and_fires_turned_off(land):
    write_burns(land, [(0, 0, date(2020, 8, 1)), (3, 0, date(2020, 8, 1)), (0, 0, date(2020, 9, 1))])
    for key, fires in ((True, 2), ({"pixels": 2}, 3), ({"days": 31}, 1), (False, 0)):
        land.run["fire_events"] = key
        land.update()
        assert len(found(land)) == fires == land.one("SELECT count(DISTINCT fire_id) FROM fire_patches")


def test_a_frozen_inventory_keeps_its_days_and_fires(land):
    write_burns(land, burns := random_burns(5, 12))
    land.update()
    with land.database.connect() as connection:
        freeze_run(connection, "tier1", "filed")
    write_burns(land, burns[:3])
    land.update(prune=True)
    assert (found(land, "frozen"), found(land)) == (expected(burns), expected(burns[:3]))
    assert land.one("SELECT sum(tonnes) FROM frozen.emissions_by_fire WHERE species = 'CO'") == approx(
        45.5 * len(burns)
    )


def test_dated_perimeters_make_fires(work):
    work.simple([SAVANNA] * 30)
    outlines = [(0, 2500, "2020-08-30"), (2500, 3000, "2020-09-02"), (20_000, 20_100, "2020-09-02")]
    perimeters(work, [((west, -1000, east, 0), {"day": day}) for west, east, day in outlines], date_column="day")
    work.run["fire_events"] = True
    work.update()
    first, second = date(2020, 8, 30), date(2020, 9, 2)
    assert found(work) == [(first, first, second, 300, 2100), (second, second, second, 10, 70)]


def test_large_pixels_get_a_warning_unless_the_user_sets_the_distance(work):
    work.simple(pixel=10_000)
    perimeters(work, [((0, -1000, 500, 0), {"day": "2020-08-30"})], date_column="day")
    work.run["fire_events"] = True
    work.update()
    status, detail = work.check("fire_distance")
    assert status == "warn" and "up to 50 km and 11 days" in detail and "add grid = 0.005" in detail
    work.run["fire_events"] = {"pixels": 1}
    work.update()
    assert work.check("fire_distance")[0] == "pass"


def test_an_outline_is_cut_at_180_degrees(land):
    pacific = "+proj=laea +lat_0=-17 +lon_0=180 +datum=WGS84 +units=m"
    land.raster("burned/burn_2020-08.tif", [214] * 3, crs=pacific, corner=(-1500, 0))
    land.provinces(West=(179, -18, 180, -16), East=(-180, -18, -179, -16))
    land.update()
    query = (
        "SELECT ST_NumGeometries(geom), ST_XMin(geom), ST_XMax(geom), ST_Area(geom::geography) / 1e4 FROM fire_events"
    )
    assert land.rows(query) == [approx((2, -180, 180, 300), rel=1e-3)]
