"""Workloads, made from a seed and the scars of `scars.py`. They describe no real place."""

import json
import shutil
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from string import ascii_uppercase

import numpy as np
import shapely

from benchmarks.scars import SIDE, Year, noise, ragged_year
from fireledger.cli.demo.formats import write_geotiff, write_modis_hdf
from fireledger.core.arrays import Array
from fireledger.core.periods import Period
from fireledger.core.projection import LONLAT, MODIS_SINUSOIDAL, MODIS_TILE_M

YEAR, PEAK_MONTH, WATER = 2001, 8, 17
TWELVE_TILES = list(product(range(18, 22), range(8, 11)))
_CLASSES = np.array([7, 10, 12, 9, 8, 2], np.uint8)

DATASETS = """
[datasets.burned]
product = "mcd64a1"
files = "burned/*.tif"
synthetic = true

[datasets.cover]
product = "mcd12q1"
files = "cover/*.tif"
synthetic = true

[zones.provinces]
file = "zones.geojson"
name_column = "name"
country_column = "country"
synthetic = true
"""
GRID_DATASETS = DATASETS.replace('product = "mcd64a1"', 'kind = "burned_area"\nencoding = "area"')
TIER1 = """
[runs.tier1]
method = "ipcc2006"
zones = ["provinces"]
inputs = { burned_area = "burned", land_cover = "cover" }
"""
FUELS = "".join(
    f'\n[datasets.{name}]\nkind = "quantity"\nfiles = "fuel/{name}.tif"\nsynthetic = true\n{extra}'
    for name, extra in {
        "trees": "",
        "litter": "",
        "green": 'time = "climatology"\n',
        "dry": 'time = "climatology"\n',
    }.items()
)
KORONTZI = """
[runs.korontzi]
method = "korontzi"
zones = ["provinces"]

[runs.korontzi.inputs]
burned_area = "burned"
land_cover = "cover"
tree_cover = "trees"
green_grass = "green"
dry_grass = "dry"
litter = "litter"
twigs = "50 g/m2"
"""


def write_tiles(
    folder: Path,
    tiles: Sequence[tuple[int, int]],
    burned_pixels: float,
    *,
    year: Year = ragged_year,
    hdf4: bool = False,
) -> None:
    """MODIS tiles of 500 m: land cover, and 12 months of burn dates. They are LZW GeoTIFFs, unless they are HDF4."""
    with ProcessPoolExecutor() as pool:
        list(pool.map(partial(_write_tile, folder, burned_pixels / len(tiles), year, hdf4), tiles))


def _write_tile(folder: Path, burned_pixels: float, year: Year, hdf4: bool, tile: tuple[int, int]) -> None:
    (h, v), field = tile, partial(noise, (SIDE, SIDE))
    place = ((h - 18) * MODIS_TILE_M, (9 - v) * MODIS_TILE_M), MODIS_TILE_M / SIDE

    def write(product: str, day: int, layer: str, values: Array, nodata: int) -> None:
        stem = f"{product}.A{YEAR}{day:03}.h{h:02}v{v:02}.061"
        if hdf4:
            write_modis_hdf(folder / f"{stem}.hdf", {layer: values}, *place, {"_FillValue": nodata})
        else:
            write_geotiff(folder / f"{stem}.tif", values, MODIS_SINUSOIDAL, *place, nodata=nodata)

    cover = land_cover(*tile)
    write("cover/MCD12Q1", 1, "LC_Type1", cover, 255)
    free, clouds = cover != WATER, field(40, *tile) > 1.9
    unburned = np.where(free, 0, -2).astype(np.int16)
    for month, (index, timing) in enumerate(year(free, burned_pixels, *tile), start=1):
        days, values = Period(YEAR, month).days, unburned.copy()
        values.ravel()[index] = days[0] + timing * len(days)
        values[np.roll(clouds, 173 * month, axis=0) & (values == 0)] = -1
        write("burned/MCD64A1", days[0], "Burn Date", values, -1)


def land_cover(*seed: int) -> Array:
    """A tile of IGBP classes that change every 9 pixels or so, as those of MCD12Q1 do in Honduras."""
    field = partial(noise, (SIDE, SIDE))
    cover: Array = _CLASSES[np.digitize(field(200, *seed) + 0.4 * field(5, *seed), [-1.2, -0.6, -0.45, 0.3, 0.9])]
    cover[field(90, *seed) > 1.7] = WATER
    return cover


def write_zones(folder: Path, box: tuple[float, float, float, float], zones: int, countries: int, step: float) -> None:
    """Zones that fill a box, with borders that wind and have a vertex every `step` degrees."""
    capitals = np.random.default_rng(1).uniform(box[:2], box[2:], (zones, 2))
    frame = shapely.box(*box)
    edges = shapely.voronoi_polygons(shapely.MultiPoint(capitals), extend_to=frame, only_edges=True)
    lines = shapely.segmentize(
        shapely.union_all([shapely.intersection(edges, frame.buffer(0.01)), frame.boundary]), step
    )

    def wind(points: Array) -> Array:
        return points + sum(0.2 / k * np.sin(k * points[:, ::-1] + k) for k in (1, 3, 11, 37))

    cells = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.node(shapely.transform(lines, wind)))))
    codes = ["X" + "".join(pair) for pair in product(ascii_uppercase, repeat=2)]
    features = [
        {
            "type": "Feature",
            "properties": {"name": f"zone {n}", "country": codes[n % countries]},
            "geometry": cell.__geo_interface__,
        }
        for n, cell in enumerate(cell for cell in cells if cell.area > 0.01)
    ]
    (folder / "zones.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def write_fuels(folder: Path, corner: tuple[float, float], shape: tuple[int, int], degrees: float) -> None:
    """Tree cover and fuel loads, in longitude and latitude."""
    wet = np.clip(0.5 + 0.25 * noise(shape, 20), 0, 1)
    green = np.array([0.9, 0.9, 0.8, 0.6, 0.4, 0.25, 0.15, 0.07, 0.05, 0.1, 0.4, 0.7], np.float32)[:, None, None]
    layers = {
        "trees": 40 * wet**2,
        "litter": 30 + 200 * wet,
        "green": 500 * wet * green,
        "dry": 500 * wet * (1 - green),
    }
    for name, values in layers.items():
        write_geotiff(
            folder / f"fuel/{name}.tif", values, LONLAT, corner, degrees, unit="%" if name == "trees" else "g/m2"
        )


def standard(folder: Path, *, year: Year = ragged_year, hdf4: bool = False) -> Path:
    """12 tiles by 12 months, with 10 million burned pixels, 60 zones in 12 countries, and fuel at 0.05 degrees."""
    if not (folder / "zones.geojson").exists():
        write_tiles(folder, TWELVE_TILES, 10e6, year=year, hdf4=hdf4)
        write_fuels(folder, (0, 11), (640, 880), 0.05)
        write_zones(folder, (1, -19, 41, 9), 60, 12, 0.004)
    return folder


def copy_june(folder: Path, year: int) -> None:
    """A new month for the standard workload, in a later year that is no leap year."""
    for path in folder.glob("burned/*A2001152*"):
        shutil.copy(path, folder / "new" / path.name.replace("A2001", f"A{year}"))


def remove_copies(folder: Path) -> None:
    shutil.rmtree(folder / "new", ignore_errors=True)
    (folder / "new").mkdir()


def world(folder: Path) -> Path:
    """270 tiles by 12 months, with 20 million burned pixels, and 200 countries."""
    if not (folder / "zones.geojson").exists():
        whole = [
            (h, v)
            for v in range(3, 15)
            for h in range(36)
            if max(abs(h - 18), abs(h - 17)) <= 18 * np.cos(np.radians(10 * max(abs(v - 9), abs(v - 8))))
        ]
        write_tiles(folder, sorted(whole, key=lambda tile: abs(tile[0] - 17.5))[:270], 20e6)
        write_zones(folder, (-178, -58, 178, 58), 200, 200, 0.01)
    return folder


def long_series(folder: Path) -> Path:
    """25 years of monthly burned area on a grid of 1 degree, for 200 countries."""
    if not (folder / "zones.geojson").exists():
        shape, corner = (116, 356), (-178, 58)
        random = np.random.default_rng(2)
        write_geotiff(folder / "cover/cover.tif", random.choice(_CLASSES, shape), LONLAT, corner, 1)
        for year in range(2001, 2026):
            area_ha = random.exponential(500, (12, *shape)) * (random.random((12, *shape)) < 0.1)
            names = [f"{year}-{month:02}" for month in range(1, 13)]
            write_geotiff(
                folder / f"burned/{year}.tif",
                area_ha.astype(np.float32),
                LONLAT,
                corner,
                1,
                band_names=names,
                unit="ha",
            )
        write_fuels(folder, corner, shape, 1)
        write_zones(folder, (-177, -57, 177, 57), 200, 200, 0.1)
    return folder
