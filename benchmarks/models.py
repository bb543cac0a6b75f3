"""The memory of daily exports."""

from pathlib import Path

import numpy as np

from benchmarks import workload
from benchmarks.harness import Project, show
from benchmarks.scars import noise
from benchmarks.workload import DATASETS, GRID_DATASETS, TIER1, YEAR
from fireledger.cli.demo.formats import write_geotiff
from fireledger.core.projection import LONLAT

_RUN = TIER1 + "uncertainty.draws = 0\n"
_EVEN = 'daily = "even"\ncell_degrees = 0.1\n'
_FINE = "fire_events = true\ncell_degrees = 0.02\n"
_RECORDS = "SELECT sum(length(records)) / 24 FROM day_cells"


def global_days(data: Path) -> None:
    """Even shares give each burned cell a record on every day, which is far more than burn dates give."""
    project = Project(_global_grid(data / "global_grid"), "global_days", GRID_DATASETS + _RUN + _EVEN)
    project.run("update")
    show("a global year at 0.1 degrees, shared evenly among days", f"{project.one(_RECORDS):,.0f} records")
    _export(project, data / "hemco.nc", "--for", "hemco")
    _export(project, data / "days.nc", "--daily", "--species", "CO", "--from", f"{YEAR}-08", "--to", f"{YEAR}-08")
    _export(project, data / "days.parquet", "--daily")


def finn_text(data: Path) -> None:
    """Memory depends on the largest month, so only that one is written."""
    project = Project(workload.standard(data / "standard"), "finn_text", DATASETS + _RUN + _FINE)
    project.run("update")
    show("the standard workload at 0.02 degrees, with single fires", f"{project.one(_RECORDS):,.0f} records")
    month = f"{YEAR}-{workload.PEAK_MONTH:02}"
    _export(project, data / "finn.txt", "--for", "finn", "--mechanism", "mozart", "--from", month, "--to", month)
    _export(project, data / "hemco.nc", "--for", "hemco", "--degrees", "0.1")


def _export(project: Project, path: Path, *options: str) -> None:
    timing = project.run("export", "tier1", str(path), *options)
    figures = f"{timing.seconds:.0f} s, {timing.peak_mb:.0f} MB a process"
    show(f"  {path.name}, of {path.stat().st_size / 1e6:.0f} MB", figures, "under 1000 MB")
    path.unlink()


def _global_grid(folder: Path) -> Path:
    """Twelve months of burned area on a grid of 0.1 degrees, in 200 countries. Each month 1.5 % of the cells burn."""
    if not (folder / "zones.geojson").exists():
        shape, place = (1400, 3600), (LONLAT, (-180, 80), 0.1)
        cover = np.array([10, 9, 8, 2], np.uint8)[np.digitize(noise(shape, 40), [-0.5, 0, 0.7])]
        write_geotiff(folder / "cover/cover.tif", cover, *place)
        for month in range(1, 13):
            fire = noise(shape, 60, month) + 0.3 * noise(shape, 3, month)
            area_ha = 300 * np.maximum(fire - np.quantile(fire, 0.985), 0)
            write_geotiff(folder / f"burned/{YEAR}-{month:02}.tif", area_ha.astype(np.float32), *place, unit="ha")
        workload.write_zones(folder, (-179, -59, 179, 79), 200, 200, 0.1)
    return folder
