"""PostGIS itself must read the tiles as the files have them."""

import numpy as np
import pytest
import rasterio
from pytest import approx

from fireledger.cli.demo.formats import write_modis_hdf
from fireledger.compute.spatial.mosaic import Mosaic
from fireledger.core.grid import FIRE_GRID, TILE, Block, Window
from fireledger.core.pixelset import runs_of_equal_values
from fireledger.db.tiles import TileRuns
from tests.work import SAVANNA

VALUE_AT = """
SELECT ST_Value(rast, point) FROM raster_tiles, ST_SetSRID(ST_Point(%s, %s), ST_SRID(rast)) point
WHERE dataset = 'layer' AND ST_Intersects(ST_ConvexHull(rast), point)"""


@pytest.mark.parametrize(
    "dtype", ["int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64", "float32", "float64"]
)
def test_st_value_equals_the_file(work, dtype):
    random = np.random.default_rng(1)
    if dtype.startswith("float"):
        values = random.normal(0, 1e6, (260, 500))
    else:
        values = random.integers(max(np.iinfo(dtype).min, -(2**50)), min(np.iinfo(dtype).max, 2**50), (260, 500))
    values[:, :300] = values[:, :300:50].repeat(50, axis=1)  # these tiles are stored as runs, and the others plain
    values[0, 0] = 5
    path = work.raster("layer.tif", values, dtype, "EPSG:32735", (300_015, 8_400_015), 30, nodata=5)
    work.datasets, work.zones, work.runs = {"layer": {"kind": "quantity", "files": path.name, "unit": "t/ha"}}, {}, {}
    work.update()
    assert work.rows("SELECT DISTINCT runs IS NULL FROM packed_tile ORDER BY 1") == [(False,), (True,)]
    with rasterio.open(path) as file:
        held = file.read(1)
        for row, col in [(259, 499), (0, 499), (259, 0), *random.integers(1, (260, 500), (8, 2))]:
            expected = None if held[row, col] == 5 else held[row, col].item()
            assert work.one(VALUE_AT, *map(float, file.xy(row, col))) == expected
        assert work.one(VALUE_AT, *map(float, file.xy(0, 0))) is None


def test_st_value_on_the_modis_grid_from_longitude_and_latitude(work):
    # 132.001 E, 13.002 S is at x 14301550, y -1445758 on the sphere: in tile h30v10, row 720 and column 2068.
    days = np.zeros((2400, 2400), np.int16)
    days[720, 2068] = 267
    corner = 13343406.236, -1111950.519667
    write_modis_hdf(work.folder / "MCD64A1.A2011244.h30v10.061.hdf", {"Burn Date": days}, corner, 463.312716528, {})
    work.datasets, work.zones, work.runs = {"burned": {"product": "mcd64a1", "files": "*.hdf"}}, {}, {}
    work.update()
    point = "ST_Transform(ST_SetSRID(ST_Point(132.001, -13.002), 4326), ST_SRID(rast))"
    assert work.rows(f"SELECT ST_Value(rast, {point}) FROM raster_tiles") == [(267,)]  # and no empty tile is stored


def test_dry_matter_is_written_back_as_rasters(work):
    work.simple([SAVANNA, 2, 17]).update()
    values = "SELECT ST_Value(rast, ST_SetSRID(ST_Point(x, -500), ST_SRID(rast))) FROM dry_matter_tiles, unnest(%s) x"
    assert work.rows(values, [500, 1500, 2500]) == [(700,), (5410,), (None,)]
    assert work.one("SELECT sum((ST_SummaryStats(rast)).sum) FROM dry_matter_tiles") == approx(work.dry_matter())


@pytest.mark.parametrize("window", [Window(1200, -1200, 1200, 1200), Window(-1000, 100, 700, 500)])
def test_boxes_cut_from_runs_hold_the_pixels(window):
    random = np.random.default_rng(3)
    values = random.choice([0, 0, 0, 0, 7, -1], (window.height, window.width // 50)).repeat(50, axis=1)
    values[:50], values[:, 333:337] = 0, 7
    runs = runs_of_equal_values(values, window)
    boxes = runs.where(runs.values == 7).tiles(Block.holding(FIRE_GRID, window))
    tiles = list(TileRuns.cut(runs, boxes))
    assert sum((tile.pixels() == 7).sum() for tile in tiles) == (values == 7).sum()
    assert all(np.array_equal(tile.pixels(), values[tile.window.within(window)]) for tile in tiles)


@pytest.mark.parametrize("noisy", [False, True])
def test_a_mosaic_gives_the_pixels_of_whole_partial_and_missing_tiles(noisy):
    random, window = np.random.default_rng(4), Window(-300, 200, 700, 400)
    values = random.integers(1, 4, (400, 70)).repeat(10, axis=1)
    values[40:280, 60:300] = 0  # the tile that is left out
    tiles = [TileRuns.of(values[each.within(window)], each) for each in window.split(TILE)]
    tiles = [tile for tile in tiles if tile.values.any()]
    if noisy:
        tiles[1] = TileRuns(tiles[1].window, np.ones(tiles[1].pixels().size, np.uint8), tiles[1].pixels().ravel())
    mosaic, (rows, cols) = Mosaic(tiles, window, 0), np.indices(values.shape).reshape(2, -1)
    assert np.array_equal(mosaic.at(cols - 300, rows + 200), values.ravel())
    for col in (-240, 0):
        found = mosaic.changes(np.full(400, col), np.arange(200, 600), np.full(400, 200))
        span, before = np.nonzero(np.diff(values[:, col + 300 : col + 500]))
        assert np.array_equal(found, (span, before + 1))
