"""What days and single fires add to `compute` on the standard workload."""

import statistics
from pathlib import Path

from benchmarks import scars, workload
from benchmarks.harness import Project, show
from benchmarks.workload import DATASETS, TIER1

_KEYS = {
    "by month": ("", ""),
    "with days": ("daily = true\n", "1.5"),
    "with fires too": ("fire_events = true\n", "2.5"),
}


def main(data: Path) -> None:
    """Their cost grows with the number of fires, so both few large scars and many small ones are timed."""
    _measure(workload.standard(data / "smooth", year=scars.smooth_year), "smooth")
    _measure(workload.standard(data / "standard"), "ragged")


def _measure(folder: Path, kind: str) -> None:
    """The three take turns, so that all meet any other load on the machine."""
    project = Project(folder, "days", DATASETS + TIER1)
    project.run("ingest")
    timings: dict[str, list[tuple[float, float]]] = {name: [] for name in _KEYS}
    for _ in range(5):
        for name, (keys, _) in _KEYS.items():
            project.write(DATASETS + TIER1 + keys)
            timings[name].append(project.first_compute()[:2])
    seconds = {name: statistics.median(each for each, _ in found) for name, found in timings.items()}
    for name, (_, target) in _KEYS.items():
        peak_mb = max(each for _, each in timings[name])
        show(
            f"compute, {kind} scars, {name}",
            f"{seconds[name]:.2f} s, {seconds[name] / seconds['by month']:.2f} times, {peak_mb:.0f} MB",
            target,
        )
    show("  fires", f"{project.one('SELECT count(*) FROM fire_events'):,}")
