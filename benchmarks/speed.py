"""The standard workload, beside its baselines."""

import math
from functools import partial
from pathlib import Path

import numpy as np
import psycopg

from benchmarks import workload
from benchmarks.baselines import decoding, in_database, scripts, tier1
from benchmarks.harness import FIRELEDGER, Project, Updates, median, show, timed_call, timed_process
from benchmarks.workload import DATASETS, FUELS, KORONTZI, TIER1
from fireledger.project import stages
from fireledger.project.loading import load_project

_PEAK_FILE = "MCD64A1.A2001213.h19v09.061.tif"
_ONLY_SUMS = "pixel_maps = false\nscar_sizes = false\nuncertainty.draws = 0\n"
_CH4 = "SELECT sum(tonnes) FROM emissions_by_country_year WHERE species = 'CH4'"


def main(data: Path) -> None:
    folder = workload.standard(data / "standard")
    project, plain = Project(folder, "standard", DATASETS + TIER1), Project(folder, "plain", "")
    _ingest(project, plain, folder)
    seconds = median(lambda: project.first_compute().seconds)
    pixels = project.one("SELECT sum(burned_ha) FROM activity_by_country_year") / tier1.PIXEL_HA
    show(f"compute, Tier 1, {pixels / 1e6:.1f} million burned pixels", f"{seconds:.2f} s")
    _against_scripts(project, folder)
    _against_map_algebra(plain, folder, seconds)
    _changes(project, folder)
    _monthly_update(project, folder)
    _korontzi(project, seconds)
    show("fireledger --help", f"{median(lambda: timed_process(*FIRELEDGER, '--help').seconds, 7):.2f} s", "0.3 s")
    show("a small sql query", f"{median(lambda: project.run('sql', 'SELECT * FROM runs').seconds, 7):.2f} s", "0.6 s")


def hdf4(data: Path) -> None:
    """The same workload in the format in which NASA publishes it."""
    folder = workload.standard(data / "standard_hdf4", hdf4=True)
    project, rounds = Project(folder, "hdf4", DATASETS.replace(".tif", ".hdf") + TIER1), []
    for _ in range(3):
        project.empty()
        rounds.append((project.run("ingest").seconds, timed_call(lambda: decoding.hdf4(folder))))
    ours, theirs = np.median(rounds, axis=0)
    project.run("compute")
    (geotiffs := Project(workload.standard(data / "standard"), "standard", DATASETS + TIER1)).run("update")
    assert math.isclose(project.one(_CH4), geotiffs.one(_CH4), rel_tol=1e-9), "the totals differ"
    show("ingest of HDF4, with the zones", f"{ours:.2f} s")
    show("  pyhdf decoding the files on one core", f"{theirs:.2f} s")
    show("  times as long", f"{ours / theirs:.2f}")


def _ingest(project: Project, plain: Project, folder: Path) -> None:
    def from_empty() -> float:
        project.empty()
        return project.run("ingest").seconds

    def baseline() -> float:
        plain.empty()
        return timed_call(lambda: in_database.load(plain.database.url, folder))

    empty_mb = project.megabytes()
    theirs, ours = np.median([(baseline(), median(from_empty)) for _ in range(3)], axis=0)
    with psycopg.connect(plain.database.url, autocommit=True) as connection:
        in_database.load_zones(connection, folder)  # they count in its space, but not in its time
    show("ingest, with the zones", f"{ours:.2f} s, {project.megabytes() - empty_mb:.0f} MB")
    show("  raster2pgsql -Y into psql", f"{theirs:.1f} s, {plain.megabytes() - empty_mb:.0f} MB")
    show("  times faster", f"{theirs / ours:.1f}", "10, in no more space")


def _against_scripts(project: Project, folder: Path) -> None:
    """They take turns with compute, so that both meet any other load on the machine."""
    query = "SELECT region, sum(tonnes) AS t FROM emissions_by_region_year WHERE species = 'CH4' GROUP BY 1"
    ours = project.one(f"SELECT json_object_agg(region, t) FROM ({query}) totals")
    for script, times, keys, target in (
        (scripts.whole_arrays, 1, "", ""),
        (scripts.burned_pixels, 5, _ONLY_SUMS, ""),
        (scripts.burned_pixels, 7, "", "at most 0.8"),
    ):
        project.write(DATASETS + TIER1 + keys)
        totals: dict[str, float] = {}
        pairs = [
            (timed_call(lambda: totals.update(script(folder))), project.first_compute().seconds)  # noqa: B023
            for _ in range(times)
        ]
        assert all(math.isclose(totals[zone], ours.get(zone, 0), rel_tol=1e-4) for zone in totals), "the totals differ"
        theirs, own = np.median(pairs, axis=0)
        show(f"  script on {script.__name__.replace('_', ' ')}", f"{theirs:.2f} s, beside {own:.2f} s")
        show(f"  times as long{', without pixel maps, scars and draws' if keys else ''}", f"{own / theirs:.2f}", target)


def _against_map_algebra(plain: Project, folder: Path, seconds: float) -> None:
    with psycopg.connect(plain.database.url, autocommit=True) as connection:
        found: list[float] = []
        theirs = timed_call(lambda: found.append(in_database.ch4_in_zones_t(connection, _PEAK_FILE)))
        share = in_database.share_of_the_work(connection, _PEAK_FILE)
    cover, zones, _ = next(
        each for each in tier1.tiles(folder, tier1.read_zones(folder)[1]) if _PEAK_FILE in str(each[2])
    )
    igbp = cover[(tier1.read(folder / "burned" / _PEAK_FILE) > 0) & (zones > 0)]
    expected = np.sum(tier1.PIXEL_HA * (tier1.CONSUMED_T_HA * tier1.FACTORS_G_KG[:, 2])[igbp]) / 1000
    assert math.isclose(found[0], expected, rel_tol=1e-3), "the totals differ"
    show(f"  ST_MapAlgebra: {theirs:.1f} s for a tile's peak month, scaled", f"{theirs / share:.0f} s")
    show("  times faster", f"{theirs / share / seconds:.0f}", "60")


def _changes(project: Project, folder: Path) -> None:
    """In this process, so that start-up is left out."""

    def compute(*, force: bool = False) -> float:
        loaded = load_project(project.path)
        return timed_call(lambda: stages.compute(loaded, force=force))

    def changed_factor() -> float:
        (folder / "factors.csv").write_text(f"group,species,factor_g_kg\nSavanna and grassland,CH4,{next(factors)}\n")
        project.write(DATASETS + TIER1 + 'tables = { emission_factors = "factors.csv" }\n')
        return compute()

    full, factors = median(lambda: compute(force=True)), iter([2.1, 2.2, 2.4])
    show("a full compute again, without start-up", f"{full:.2f} s")
    seconds = median(changed_factor)
    show("  a changed emission factor", f"{seconds:.2f} s, {full / seconds:.1f} times faster", "10")


def _monthly_update(project: Project, folder: Path) -> None:
    project.write(DATASETS.replace('"burned/*.tif"', '["burned/*.tif", "new/*.tif"]') + TIER1)
    add, remove = partial(workload.copy_june, folder, 2002), partial(workload.remove_copies, folder)
    updates = Updates.median(project.monthly(add, remove) for _ in range(5))
    show("update from nothing", f"{updates.first:.1f} s, {updates.peak_mb:.0f} MB a process", "under 1000 MB")
    updates.show("with 11 % of the pixels", "5")


def _korontzi(project: Project, tier1_seconds: float) -> None:
    seconds = {}
    for species in ("all", "main"):
        project.write(DATASETS + FUELS + KORONTZI + f'\n[runs.korontzi.parameters]\nspecies = "{species}"\n')
        project.run("ingest")
        seconds[species] = median(lambda: project.first_compute().seconds)
    show("compute, korontzi, 45 species, fuel on another grid", f"{seconds['all']:.2f} s")
    show("  times as long as Tier 1", f"{seconds['all'] / tier1_seconds:.2f}", "at most 3")
    show("  times as long as with 5 species", f"{seconds['all'] / seconds['main']:.2f}", "at most 1.2")
