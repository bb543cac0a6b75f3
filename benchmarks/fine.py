"""A burned mask and a land cover of 30 m."""

import math
import shutil
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import rasterio
import shapely
from pyproj import Geod
from rasterio.features import rasterize

from benchmarks import scars, workload
from benchmarks.baselines import decoding, tier1
from benchmarks.harness import Project, Updates, show, timed_call
from fireledger.cli.demo.formats import write_geotiff
from fireledger.core.arrays import Array
from fireledger.core.projection import LONLAT

_TILES_ACROSS = 5
SIDE = _TILES_ACROSS * scars.SIDE
_DEGREES, _WEST, _NORTH = 0.00025, 24, -12
_SEASON = {6: 0.12, 7: 0.22, 8: 0.30, 9: 0.24, 10: 0.12}
_BURNED_PIXELS = 38e6
_LATE_MONTH = "burned_2021-11.tif"
_SECTIONS = """
datasets.burned = { kind = "burned_area", encoding = "mask", files = "maps/burned_*.tif", synthetic = true }
datasets.cover = { kind = "land_cover", legend = "igbp", files = "maps/cover*.tif", synthetic = true }
zones.provinces = { file = "zones.geojson", name_column = "name", country_column = "country", synthetic = true }
"""


def main(data: Path) -> None:
    folder = scene(data / "fine")
    project, late = Project(folder, "fine", _SECTIONS + workload.TIER1), folder / "maps" / _LATE_MONTH
    add, remove = partial(late.hardlink_to, folder / _LATE_MONTH), partial(late.unlink, missing_ok=True)
    decodings, rounds = [], []
    for _ in range(5):
        remove()
        decodings.append(timed_call(lambda: decoding.geotiffs(folder / "maps")))
        rounds.append(project.monthly(add, remove))
    decoded, updates = np.median(decodings), Updates.median(rounds)
    figures = f"{updates.first:.1f} s, {updates.peak_mb:.0f} MB a process"
    show(f"update, a 30 m mask of {SIDE:,} pixels square for 5 months", figures, "under 1000 MB")
    show("  rasterio decoding the files on one core", f"{decoded:.2f} s")
    show("  times as long", f"{updates.first / decoded:.1f}", "at most 3.5")
    updates.show("with an eighth of a month's fire", "6")
    show("  the database then holds", f"{project.megabytes():.0f} MB")
    _check(project, folder)
    remove()


def growth(data: Path) -> None:
    """One scene, and ten copies of it side by side."""
    one, ten, timings = scene(data / "fine"), data / "fine_x10", []
    (one / "maps" / _LATE_MONTH).unlink(missing_ok=True)
    if not (ten / "zones.geojson").exists():
        (ten / "maps").mkdir(parents=True, exist_ok=True)
        for path, across, down in product(one.glob("maps/*.tif"), range(5), range(2)):
            name = path.name.replace("cover", "cover_").replace("_", f"_{'abcde'[across]}{'ns'[down]}_")
            with rasterio.open(shutil.copy(path, ten / "maps" / name), "r+") as file:
                file.transform *= rasterio.Affine.translation(across * SIDE, down * SIDE)
        _write_zones(ten, 5, 2)
    for folder, label in ((one, "one 30 m scene"), (ten, "ten such scenes")):
        project = Project(folder, "fine", _SECTIONS + workload.TIER1)
        update = project.run("update")
        timings.append((update.seconds, project.one("SELECT sum(burned_ha) FROM activity_by_country_year")))
        show(f"update, {label}", f"{update.seconds:.1f} s, {update.peak_mb:.0f} MB a process", "under 1000 MB")
    times_as_long, times_the_area = np.divide(timings[1], timings[0])
    assert math.isclose(times_the_area, 10, rel_tol=0.02), "the totals differ"  # pixels shrink to the south
    show("  times as long", f"{times_as_long:.1f}", "at most 11")


def _check(project: Project, folder: Path) -> None:
    """Hectares and CH4 by zone, against a count of pixels with their geodesic areas."""
    names, outlines = tier1.read_outlines(folder)
    transform = rasterio.Affine(_DEGREES, 0, _WEST, 0, -_DEGREES, _NORTH)
    zones = rasterize(
        zip(outlines, range(1, len(names)), strict=True), (SIDE, SIDE), transform=transform, dtype="uint8"
    )
    tops, geod = _NORTH - _DEGREES * np.arange(SIDE), Geod(ellps="WGS84")
    row_ha = np.abs([geod.geometry_area_perimeter(shapely.box(0, top - _DEGREES, _DEGREES, top))[0] for top in tops])
    cover, area_ha = tier1.read(folder / "maps/cover.tif"), np.zeros(len(names) * 18)
    for path in folder.glob("maps/burned_*.tif"):
        burned = np.flatnonzero(tier1.read(path) == 1)
        keys = zones.ravel()[burned].astype(np.intp) * 18 + cover.ravel()[burned]
        area_ha += np.bincount(keys, row_ha[burned // SIDE] / 1e4, len(area_ha))
    ch4_t_ha = tier1.CONSUMED_T_HA * tier1.FACTORS_G_KG[:, tier1.GASES.index("CH4")] / 1000
    for per_ha, query in (
        (np.ones(18), "SELECT region, sum(burned_ha) AS total FROM activity_by_region_year"),
        (ch4_t_ha, "SELECT region, sum(tonnes) AS total FROM emissions_by_region_year WHERE species = 'CH4'"),
    ):
        ours = project.one(f"SELECT json_object_agg(region, total) FROM ({query} GROUP BY 1) totals")
        expected = area_ha.reshape(-1, 18) @ per_ha
        assert np.allclose([ours.get(name, 0) for name in names], expected, rtol=1e-5), "the totals differ"


def scene(folder: Path) -> Path:
    """Five months in which a quarter of the land burns, a patchy land cover, zones, and a late month kept aside."""
    if not (folder / "zones.geojson").exists():
        with ProcessPoolExecutor() as pool:
            tiles = np.reshape(
                list(pool.map(_tile, range(_TILES_ACROSS**2))), (_TILES_ACROSS, -1, 2, scars.SIDE, scars.SIDE)
            )
        cover, month = tiles.transpose(2, 0, 3, 1, 4).reshape(2, SIDE, SIDE)
        place = LONLAT, (_WEST, _NORTH), _DEGREES
        write_geotiff(folder / "maps/cover.tif", cover, *place, nodata=255)
        for number in _SEASON:
            write_geotiff(folder / f"maps/burned_2021-{number:02}.tif", (month == number).view(np.uint8), *place)
        write_geotiff(folder / _LATE_MONTH, (month == 11).view(np.uint8), *place)
        _write_zones(folder, 1, 1)
    return folder


def _write_zones(folder: Path, across: int, down: int) -> None:
    """About a dozen in each scene, with a vertex every 100 m."""
    side, margin = SIDE * _DEGREES, 0.4
    box = _WEST - margin, _NORTH - down * side - margin, _WEST + across * side + margin, _NORTH + margin
    workload.write_zones(folder, box, 16 * across * down, 2, 0.001)


def _tile(number: int) -> Array:
    """The class and the month of burning in a part of the scene. Its scars are as ragged, by the pixel, as at 500 m."""
    cover = workload.land_cover(number)
    free, month = cover != workload.WATER, np.zeros_like(cover)
    for each, share in (_SEASON | {11: 1 / len(_SEASON) / 8}).items():
        month.ravel()[scars.burn(free, share * _BURNED_PIXELS / _TILES_ACROSS**2, number, each)[0]] = each
    return np.array([cover, month])
