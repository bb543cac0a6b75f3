"""More years, a global year, a global layer, and more workers."""

import json
import math
import shutil
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import workload
from benchmarks.harness import Project, show
from benchmarks.scars import noise
from benchmarks.workload import DATASETS, TIER1
from fireledger.cli.demo.formats import write_geotiff
from fireledger.core.projection import LONLAT

COMMON_YEARS = (2001, 2002, 2003, 2005, 2006, 2007, 2009, 2010, 2011, 2013)


def growth(data: Path) -> None:
    """The standard year, and the same files as ten years."""
    folder, seconds = workload.standard(data / "standard"), []
    (folder / "decade").mkdir(exist_ok=True)
    for year in COMMON_YEARS:
        for path in folder.glob("burned/*.tif"):
            if not (link := folder / "decade" / path.name.replace("A2001", f"A{year}")).exists():
                link.hardlink_to(path)
    add, remove = partial(workload.copy_june, folder, 2014), partial(workload.remove_copies, folder)
    for files, label in (("burned", "the standard workload"), ("decade", "ten times the workload")):
        sections = DATASETS.replace('"burned/*.tif"', f'["{files}/*.tif", "new/*.tif"]') + TIER1
        updates = Project(folder, "growth", sections).monthly(add, remove)
        seconds.append(updates.first)
        show(f"update, {label}", f"{updates.first:.1f} s, {updates.peak_mb:.0f} MB a process", "under 1000 MB")
        updates.show("a copy of June")
    show("  times as long", f"{seconds[1] / seconds[0]:.1f}", "at most 11")


def world(data: Path) -> None:
    project = Project(workload.world(data / "world"), "world", DATASETS + TIER1)
    ingest, compute = project.run("ingest"), project.run("compute")
    figures = f"{ingest.seconds:.0f} + {compute.seconds:.0f} s, {max(ingest.peak_mb, compute.peak_mb):.0f} MB a process"
    show("a global year of 270 tiles, ingest + compute", figures, "under 1000 MB")
    show("  the database then holds", f"{project.megabytes():.0f} MB")
    show("  an update with nothing new", f"{project.run('update').seconds:.1f} s")


def global_layer(data: Path) -> None:
    """Two tiles of the standard workload, with a global land cover of 1 km and with the same clipped to them."""
    folder, standard = data / "country", workload.standard(data / "standard")
    if not (folder / "zones.geojson").exists():
        (folder / "burned").mkdir(parents=True, exist_ok=True)
        for path in standard.glob("burned/*.h2[01]v10.*"):
            shutil.copy(path, folder / "burned")
        strip = np.tile((9 + 3 * noise((1200, 4320), 30)).clip(1, 17).astype(np.uint8), 10)
        cover = np.tile(strip, (18, 1))
        write_geotiff(folder / "global/cover.tif", cover, LONLAT, (-180, 90), 1 / 120)
        write_geotiff(folder / "clipped/cover.tif", cover[12000:13200, 24000:26760], LONLAT, (20, -10), 1 / 120)
        workload.write_zones(folder, (23, -18, 34, -11), 10, 1, 0.004)
    projects = [
        Project(folder, name, DATASETS.replace("cover/*", f"{name}/*") + TIER1) for name in ("global", "clipped")
    ]
    whole, clipped = np.median([[each.first_update().seconds for each in projects] for _ in range(5)], axis=0)
    totals = [project.one("SELECT sum(dry_matter_t) FROM activity_by_country_year") for project in projects]
    assert math.isclose(*totals, rel_tol=1e-9), "the totals differ"
    show("update, one country with a global land cover of 1 km", f"{whole:.1f} s, {projects[0].megabytes():.0f} MB")
    show("  with the same clipped by hand", f"{clipped:.1f} s, {projects[1].megabytes():.0f} MB")
    show("  times as long", f"{whole / clipped:.2f}", "at most 1.2")


def workers(data: Path) -> None:
    project = Project(workload.standard(data / "standard"), "workers", DATASETS + TIER1)

    def measure(label: str, *options: str) -> None:
        def both() -> tuple[float, float]:
            project.empty()
            return project.run("ingest", *options).seconds, project.run("compute", *options).seconds

        ingest, compute = np.median([both() for _ in range(3)], axis=0)
        show(f"ingest and compute, {label}", f"{ingest:.1f} s and {compute:.1f} s")

    measure("one worker", "--workers", "1")
    measure("two workers", "--workers", "2")
    (address := data / "scheduler.json").unlink(missing_ok=True)
    dask = Path(sys.executable).with_name("dask")
    common = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        str(address),
    ]
    commands = [["scheduler", "--port", "0"], *[["worker", "--no-nanny", "--nthreads", "1"]] * 2]
    processes = [subprocess.Popen([dask, *command, *common], stderr=subprocess.DEVNULL) for command in commands]
    try:
        time.sleep(8)
        measure("two Dask workers", "--scheduler", json.loads(address.read_text())["address"])
    finally:
        for process in processes:
            process.kill()
