"""Many files or products of one place, where each could meet every other."""

import math
from pathlib import Path

import numpy as np
from scipy import ndimage

from benchmarks import scars, workload
from benchmarks.baselines.tier1 import PIXEL_HA
from benchmarks.harness import Project, show
from benchmarks.workload import DATASETS, TIER1
from fireledger.cli.demo.formats import write_geotiff
from fireledger.core.arrays import Array
from fireledger.core.grid import BLOCK
from fireledger.core.projection import MODIS_SINUSOIDAL, MODIS_TILE_M

_CORNER, _PIXEL_M = (MODIS_TILE_M, -MODIS_TILE_M), MODIS_TILE_M / scars.SIDE
_MARGIN = 5
_PLACE = DATASETS[DATASETS.index("[datasets.cover]") :]
_CLIPS = 'datasets.burned = {{ kind = "burned_area", encoding = "mask", files = "{}/*.tif", synthetic = true }}\n'
_PRODUCT = '\n[datasets.burned{0}]\nproduct = "mcd64a1"\nfiles = "product{0}/*.tif"\nsynthetic = true\n'


def clips(data: Path) -> None:
    """Each fire of one block and month in a file of its own, with a margin that overlaps those of others."""
    folder, burned = _place(data / "clips"), _burned(200_000, 1)[:BLOCK, :BLOCK] >= 0
    labels = ndimage.label(burned, np.ones((3, 3)))[0]
    boxes, projects = ndimage.find_objects(labels), {}
    for count in (100, 1000):
        for number, box in enumerate(boxes[:count], start=1):
            down, across = (slice(max(each.start - _MARGIN, 0), each.stop + _MARGIN) for each in box)
            corner = _CORNER[0] + across.start * _PIXEL_M, _CORNER[1] - down.start * _PIXEL_M
            if not (path := folder / f"{count}/fire_{_letters(number)}_2001-08.tif").exists():
                write_geotiff(path, (labels[down, across] == number).view(np.uint8), MODIS_SINUSOIDAL, corner, _PIXEL_M)
        projects[count] = Project(folder, f"clips{count}", _CLIPS.format(count) + _PLACE + TIER1)
    _compare(projects, "clips of single fires")
    for count, project in projects.items():
        expected_ha = PIXEL_HA * np.count_nonzero(burned & (labels <= count))
        assert math.isclose(
            project.one("SELECT sum(burned_ha) FROM activity_by_country_year"), expected_ha, rel_tol=1e-6
        )


def products(data: Path) -> None:
    """Three months of one tile. Each product has a run, and shares half of its scars with every other."""
    folder, projects = _place(data / "products"), {}
    for number in range(20):
        for first_day in (182, 213, 244):
            if not (path := folder / f"product{number}/MCD64A1.A2001{first_day}.h19v10.061.tif").exists():
                timing = np.maximum(_burned(65_000, first_day), _burned(65_000, first_day, number + 1))
                days = np.where(timing >= 0, first_day + 30 * timing, 0).astype(np.int16)
                write_geotiff(path, days, MODIS_SINUSOIDAL, _CORNER, _PIXEL_M, nodata=-1)
    for count in (2, 20):
        runs = (TIER1.replace("tier1", f"tier1_{n}").replace('"burned"', f'"burned{n}"') for n in range(count))
        sections = _PLACE + "".join(map(_PRODUCT.format, range(count))) + "".join(runs)
        projects[count] = Project(folder, f"products{count}", sections)
    _compare(projects, "burned-area products of one place")


def _compare(projects: dict[int, Project], what: str) -> None:
    rounds = [[project.first_update()[:2] for project in projects.values()] for _ in range(3)]
    timings = np.median(rounds, axis=0)
    for count, (seconds, peak_mb) in zip(projects, timings, strict=True):
        show(f"update, {count:,} {what}", f"{seconds:.1f} s, {peak_mb:.0f} MB a process", "under 1000 MB")
    show("  times as long", f"{timings[1, 0] / timings[0, 0]:.1f}", "at most 7")


def _place(folder: Path) -> Path:
    """The land cover and zones of one tile."""
    if not (folder / "zones.geojson").exists():
        path = folder / "cover/MCD12Q1.A2001001.h19v10.061.tif"
        write_geotiff(path, workload.land_cover(0), MODIS_SINUSOIDAL, _CORNER, _PIXEL_M, nodata=255)
        workload.write_zones(folder, (9, -21, 23, -9), 10, 2, 0.004)
    return folder


def _burned(pixels: int, *seed: int) -> Array:
    """How far through the month each pixel of a tile burned, or -1."""
    timing = np.full((scars.SIDE, scars.SIDE), -1.0)
    index, when = scars.burn(np.ones(timing.shape, bool), pixels, *seed)
    timing.ravel()[index] = when
    return timing


def _letters(number: int) -> str:
    """A number in a file's name could be taken for a date."""
    return "".join(chr(ord("p") + int(digit)) for digit in f"{number:04}")
