"""Of a very large layer, only what the zones and the burned area can use is stored. The files are sparse."""

import numpy as np
import pytest
import rasterio

from fireledger.core.grid import Bounds, Grid, Window
from fireledger.core.projection import LONLAT, MODIS_SINUSOIDAL
from fireledger.ingest.reach import Reach
from fireledger.project import stages
from fireledger.project.freshness import find_backlog
from fireledger.project.loading import load_project
from tests.work import CROPLAND, EQUAL_AREA, FOREST, SAVANNA

ZAMBIA, BRAZIL = (19, -16, 21, -14), (-51, -11, -49, -9)
IN_BRAZIL = EQUAL_AREA.replace("-15", "-10").replace("=20", "=-50")


def world(work, name, patches, per_degree=120, west=-180, dtype="uint8", nodata=255):
    """A global raster that has values only in some boxes."""
    (path := work.folder / name).parent.mkdir(exist_ok=True)
    transform = rasterio.Affine(1 / per_degree, 0, west, 0, -1 / per_degree, 90)
    size = {"width": 360 * per_degree, "height": 180 * per_degree, "count": 1, "dtype": dtype, "nodata": nodata}
    layout = {"tiled": True, "blockxsize": 1024, "blockysize": 1024, "sparse_ok": True, "compress": "deflate"}
    with rasterio.open(path, "w", driver="GTiff", crs=LONLAT, transform=transform, **size, **layout) as file:
        for (left, bottom, right, top), value in patches.items():
            shape = round((top - bottom) * per_degree), round((right - left) * per_degree)
            row, col = round((90 - top) * per_degree), round((left - west) % 360 * per_degree)
            file.write(np.full(shape, value, dtype), 1, window=((row, row + shape[0]), (col, col + shape[1])))


@pytest.fixture
def zambia(work):
    work.raster("burned/burn_2020-08.tif", [214] * 3)
    work.provinces(West=ZAMBIA)
    world(work, "cover/cover_2020.tif", {ZAMBIA: SAVANNA, BRAZIL: FOREST})
    return work


def stored_in(work, box):
    query = "SELECT count(*) > 0 FROM raster_tiles WHERE dataset = 'cover' AND rast::geometry &&"
    return work.one(f"{query} ST_MakeEnvelope(%s, %s, %s, %s, 4326)", *box)


def backlog(work):
    with work.database.connect() as connection:
        return find_backlog(connection, load_project(work.write()))


def test_only_the_surroundings_of_the_zones_are_stored(zambia):
    assert zambia.update().loaded.count(("cover", "cover/cover_2020.tif")) == 1
    assert zambia.area_by("category") == pytest.approx({"savanna": 300})
    assert stored_in(zambia, ZAMBIA)
    assert not stored_in(zambia, BRAZIL)
    assert not backlog(zambia)
    assert not zambia.update().loaded


def test_the_part_follows_the_zones_as_they_grow_and_shrink(zambia):
    zambia.update()
    zambia.provinces(West=ZAMBIA, Far=BRAZIL)
    assert "load cover again, if another part of it is then needed" in zambia.command("update", "--dry-run").stdout
    zambia.update()
    assert stored_in(zambia, BRAZIL)
    zambia.provinces(West=ZAMBIA)
    zambia.update()
    assert not stored_in(zambia, BRAZIL)
    assert zambia.area_by("category") == pytest.approx({"savanna": 300})


def test_fires_outside_the_zones_get_their_class_even_if_only_they_are_ingested(zambia):
    zambia.update()
    zambia.raster("burned/far_2020-08.tif", [214] * 2, crs=IN_BRAZIL)
    project = load_project(zambia.write())
    assert not stages.ingest(project, ["burned"]).errors
    assert not stages.compute(project).errors
    assert zambia.area_by("category") == pytest.approx({"savanna": 300, "forest": 200})
    assert not backlog(zambia)


def test_perimeters_extend_it(zambia):
    zambia.datasets["burned"] = {"kind": "burned_area", "encoding": "perimeters", "files": "fires.geojson"}
    zambia.datasets["burned"]["date_column"] = "date"
    zambia.polygons([({"date": "2020-08-01"}, (-50.1, -10.1, -50, -10))], "fires.geojson")
    zambia.update()
    assert list(zambia.area_by("category")) == ["forest"]


def test_a_part_that_can_no_longer_be_read_is_refused_and_not_taken_for_no_value(zambia):
    zambia.update()
    (cover := zambia.folder / "cover/cover_2020.tif").rename(kept := zambia.folder / "kept")
    zambia.raster("burned/far_2020-08.tif", [214] * 2, crs=IN_BRAZIL)
    assert "only a part of cover/cover_2020.tif is loaded" in zambia.error()
    assert zambia.area() == pytest.approx(300)
    assert "The run may be out of date" in zambia.command("export", "tier1", zambia.folder / "old.csv").stderr
    kept.rename(cover)
    assert backlog(zambia).sources["cover"].to_load == ["cover/cover_2020.tif"]
    zambia.update()
    assert zambia.area_by("category") == pytest.approx({"savanna": 300, "forest": 200})


def test_a_wrong_code_counts_only_where_it_is_needed(zambia):
    world(zambia, "cover/cover_2020.tif", {ZAMBIA: CROPLAND, BRAZIL: 99}, west=0)
    zambia.update()
    zambia.provinces(West=ZAMBIA, Far=BRAZIL)
    assert "classes that are not in its legend: 99" in zambia.error()
    assert zambia.area() == pytest.approx(300)


def test_a_project_without_zones_or_fires_keeps_all_of_it(zambia):
    zambia.datasets, zambia.zones, zambia.runs = {"cover": zambia.datasets["cover"]}, {}, {}
    world(zambia, "cover/cover_2020.tif", {ZAMBIA: SAVANNA, BRAZIL: FOREST}, per_degree=56)
    zambia.update()
    assert stored_in(zambia, ZAMBIA)
    assert stored_in(zambia, BRAZIL)


def test_a_file_larger_than_esas_global_biomass_loads_for_a_country_but_not_for_the_world(work):
    work.simple().provinces(West=(19.9, -15.1, 20.1, -14.9))
    world(work, "agb_2020.tif", {(19.9, -15.1, 20.1, -14.9): 80}, per_degree=1125, dtype="uint16", nodata=65535)
    work.datasets["agb"] = {"kind": "quantity", "files": "agb_2020.tif", "unit": "t/ha"}
    work.update()
    assert work.one("SELECT max((ST_SummaryStats(rast)).max) FROM raster_tiles WHERE dataset = 'agb'") == 80
    assert "of its 82,012,500,000 pixels are read, from a sample" in work.command("inspect", "agb").stdout
    work.provinces(West=(-179, -89, 179, 89))
    assert "pixels to read, and the limit" in work.error()


@pytest.mark.parametrize(
    ("grid", "whole"),
    [
        (Grid(LONLAT, 0, 0, 0.01, 0.01), Window(-18000, -9000, 36000, 18000)),
        (Grid(LONLAT, 0, 0, 0.01, 0.01, west=0), Window(0, -9000, 36000, 18000)),
        (Grid(MODIS_SINUSOIDAL, 0, 0, 1000, 1000), Window(-20016, -10008, 40032, 20016)),
        (Grid("EPSG:6933", 0, 0, 1000, 1000), Window(-17367, -7314, 34734, 14628)),
        (Grid("ESRI:54009", 0, 0, 1000, 1000), Window(-18041, -9021, 36082, 18042)),
        (Grid("ESRI:54052", 0, 0, 1000, 1000), Window(-20038, -8684, 40076, 17368)),
        (Grid("EPSG:3035", 0, 0, 100, 100), Window(9000, -55000, 65000, 46000)),
        (Grid("EPSG:3413", 0, 0, 250, 250), Window(-16000, -16000, 32000, 32000)),
    ],
)
def test_the_parts_hold_every_point_of_the_box(grid, whole):
    random = np.random.default_rng(17)
    for _ in range(40):
        (west, east), (south, north) = np.sort(random.uniform(-180, 180, 2)), np.sort(random.uniform(-80, 89, 2))
        shrink = random.choice([1, 0.2, 0.03])
        box = Bounds(west, south, west + shrink * (east - west), south + shrink * (north - south))
        points = random.uniform(box.west, box.east, 2000), random.uniform(box.south, box.north, 2000)
        cols, rows = grid.position(*grid.projection.from_lonlat(*points))
        parts = Reach((box,)).parts(grid, whole)
        held = np.logical_or.reduce([part.holds(cols, rows) for part in ([whole] if parts is None else parts)])
        assert np.all(held == whole.holds(cols, rows)), box
