"""Whatever changes, an update equals a clean build, and the dry run knows beforehand that there is work.

`make slow-test` makes a seeded few of the changes in each scene, and `make staleness` makes them all.
"""

import copy
import os
import re
import zlib
from contextlib import contextmanager
from dataclasses import replace

import pytest
from pytest import approx

from fireledger.compute.methods import method_names
from fireledger.core import digest
from fireledger.core.workers import Workers
from fireledger.project import stages
from fireledger.project.loading import load_project
from fireledger.project.status import dry_run
from tests.project.changes import all_changes
from tests.project.scenes import KINDS, make_scene

pytestmark = pytest.mark.slow

CHANGES = int(os.environ.get("CHANGES", "3"))
SEED = int(os.environ.get("SEED", "0"))
METHODS = sorted(method_names(), key=lambda name: name != "ipcc2006")
SCENES = [(METHODS[n % len(METHODS)], KINDS[(n + SEED) % len(KINDS)]) for n in range(max(len(METHODS), len(KINDS)))]
COMPARED, JOINED = ("compared", "mask"), ("joined", "mask")
WITH_DAYS = [("fires", "burn_date"), ("shared", "mask")]
SHARED = dict.fromkeys(("RunSettings", "Uncertainty", "Reporting", "ZoneSet", "ClassRaster", "early"), SCENES)
SHARED |= dict.fromkeys(("file cover", "no file cover", "QuantityRaster"), SCENES)
SHARED["BurnedRaster"] = [scene for scene in SCENES if scene[1] in ("burn_date", "mask")]
SHARED["BurnedGrid"] = [scene for scene in SCENES if scene[1] in ("area", "fraction")]
SHARED["ActiveFires"] = [scene for scene in SCENES if scene[1] == "points"]
"""The scenes that have a change, by the start of its name."""

TABLES = """
SELECT conrelid::regclass::text, confrelid::regclass::text FROM pg_constraint
WHERE confrelid IN ('run'::regclass, 'piece'::regclass) AND conrelid <> 'piece_sum'::regclass"""
VIEWS = ("runs", "files", "dataset_periods", "active_fire_counts", "zones", "reported_figures", "quality_checks")
HISTORY = "'{id, run_id, piece_id, fingerprint, computed_at, loaded_at}'::text[]"


def contents(work):
    """All results and inputs, as the texts and the numbers of each row."""
    sources = {view: f"SELECT to_jsonb(t) FROM {view} t" for view in VIEWS}
    for table, parent in work.rows(TABLES):
        owners = "piece p JOIN run r ON r.id = p.run_id" if parent == "piece" else "run r"
        about = "r.name, p.block, p.year, p.month" if parent == "piece" else "r.name"
        sources[table] = (
            f"SELECT to_jsonb(t) || jsonb_build_object('of', ({about})::text)"
            f" FROM {owners} JOIN {table} t ON t.{parent}_id = {parent[0]}.id"
        ) + (" WHERE published" if "piece" in (table, parent) else "")
    query = " UNION ALL ".join(
        f"SELECT '{name}', row - {HISTORY} FROM ({each}) s (row)" for name, each in sources.items()
    )
    found = {}
    for name, row in work.rows(query):
        texts, numbers = [], []
        for value in (leaf for each in row.values() for leaf in _leaves(each)):
            (numbers if type(value) in (int, float) else texts).append(value)
        found.setdefault(f"{name} {texts}", []).append(numbers)
    rounded = lambda numbers: [float(f"{each:.7g}") for each in numbers]  # noqa: E731
    return {key: [each for numbers in sorted(rows, key=rounded) for each in numbers] for key, rows in found.items()}


def _leaves(value):
    if isinstance(value, dict | list):
        return [leaf for each in (value.values() if isinstance(value, dict) else value) for leaf in _leaves(each)]
    return [value]


def differences(one, other):
    unequal = (key for key in {*one, *other} if one.get(key) != other.get(key))
    return sorted(key for key in unequal if key not in one or key not in other or one[key] != approx(other[key]))


@contextmanager
def undone_afterwards(work):
    sections = {name: copy.deepcopy(getattr(work, name)) for name in ("datasets", "zones", "runs", "reports", "top")}
    files = {path: path.read_bytes() for path in work.folder.rglob("*") if path.is_file() and path.parent.name != "out"}
    yield
    vars(work).update(sections)
    for path, data in files.items():
        if not path.exists() or path.read_bytes() != data:
            path.write_bytes(data)


def written(work):
    """The sheets of the report, but for that with the time of the run. The order of a sum moves its last digit."""
    found = {}
    for path in (path for path in work.folder.glob("out/*") if "about" not in path.name):
        parts = re.split(r"(\d+\.\d+(?:e[-+]\d+)?)", path.read_text("utf-8"))
        found[f"{path.name} {parts[::2]}"] = list(map(float, parts[1::2]))
    return found


def faults_of(change, work, clean, before):
    """Make a change and take it back, with an update after each. Returns what is amiss."""
    faults = []
    with undone_afterwards(work):
        if not change.apply():
            return []
        steps = dry_run(project := load_project(work.write()), prune=change.deletes)
        failed = stages.update(project, workers=Workers(1), prune=change.deletes).errors
        after = contents(work)
        if differences(before, after) and not steps:
            faults.append("the dry run saw nothing to do")
        if not failed:
            faults += [f"the update left {step}" for step in dry_run(project)]
        files = written(work)
        clean.rows("DELETE FROM run; DELETE FROM dataset; DELETE FROM written_report")
        errors = stages.update(replace(project, name=clean.name), workers=Workers(1)).errors
        if bool(failed) != bool(errors):
            faults.append(f"only one of the two failed: {failed or errors}")
        elif not failed:  # an update that fails rightly keeps what it had
            faults += differences(after, contents(clean))[:3]
            faults += [f"not written again: {each}" for each in differences(files, written(work))]
    work.update()
    faults += [f"after taking it back: {each}" for each in differences(before, contents(work))[:3]]
    return [f"{change.name}: {fault[:300]}" for fault in faults]


@pytest.mark.parametrize(("method", "kind"), [*SCENES, COMPARED, JOINED, *WITH_DAYS])
def test_an_update_equals_a_clean_build(new_work, method, kind):
    scene = make_scene(work := new_work(), method, kind, SEED)
    work.update()
    assert work.dry_matter() > 0
    before, clean = contents(work), new_work(work.folder)
    changes = [change for change in all_changes(scene) if is_dealt(change.name, method, kind)]
    chosen = scene.random.permutation(changes)[:CHANGES]
    assert [fault for change in chosen for fault in faults_of(change, work, clean, before)] == []


def is_dealt(name, method, kind):
    """Each change is made in one scene. Another seed deals out otherwise those that several scenes have."""
    if (method, kind) in WITH_DAYS:
        return name.startswith(("file", "no file", "ActiveFires.", "RunSettings."))
    if (method, kind) == COMPARED:
        return name.startswith(("Report.", "Published.", "file published", "file second", "Uncertainty.area"))
    if (method, kind) == JOINED:
        files = ("file records", "file surrogate", "file managed", "file yearly", "file cover", "file points")
        return name.startswith(
            (
                "ReferenceSample.",
                "RunSettings.adjust",
                "Stratum.",
                "InventorySettings.",
                "SeriesPart.",
                "Statistics.",
                "Reporting.",
                *files,
            )
        )
    if not (scenes := next((each for start, each in SHARED.items() if name.startswith(start)), None)):
        return True
    return scenes[(zlib.crc32(name.encode()) + SEED) % len(scenes)] == (method, kind)


DROPPED = [
    ("Piece", "choices", "lu", "mask", "file litter_carbon/map.tif"),
    ("Piece", "zone_sets", "jain", "burn_date", "file groups.csv"),
    ("Piece", "slot", "lu", "area", "BurnedGrid.unit"),
    ("Model", "method", "lu", "mask", "lu.parameters.includes_roots"),
    ("Model", "inputs", "jain", "mask", "file fuel.csv"),
    ("Model", "categories", "ipcc1996", "mask", "ipcc1996.tables.categories"),
    ("Model", "cell_degrees", "lu", "mask", "RunSettings.cell_degrees"),
    ("Model", "pixel_maps", "lu", "mask", "RunSettings.pixel_maps"),
    ("Outlines", "digests", "lu", "mask", "file zones.geojson"),
    ("_Perimeter", "fire_type", "lu", "perimeters", "Perimeters.prescribed"),
    ("StatisticsSlot", "rates", "lu", "statistics", "Statistics.unit"),
    ("FireSlot", "area_per_fire_ha", "lu", "points", "ActiveFires.area_per_fire_ha"),
    ("Run", "reporting", "lu", "mask", "Reporting.crt"),
    ("StoredDataset", "citation", "lu", "mask", "BurnedRaster.citation"),
    ("_Draws", "seed", "lu", "mask", "Uncertainty.seed"),
    ("Joining", "parts", "joined", "mask", "file records.csv"),
    ("_Writing", "settings", "compared", "mask", "Report.gwp"),
]


@pytest.mark.parametrize(("task", "ingredient", "method", "kind", "name"), DROPPED)
def test_it_fails_when_an_ingredient_is_dropped(new_work, monkeypatch, task, ingredient, method, kind, name):
    counted, dropped = digest.counted, []

    def without_one(cls):
        dropped.extend(each for each in counted(cls) if (cls.__name__, each) == (task, ingredient))
        return [each for each in counted(cls) if (cls.__name__, each) != (task, ingredient)]

    monkeypatch.setattr(digest, "counted", without_one)
    scene = make_scene(work := new_work(), method, kind, 0)
    work.update()
    assert dropped
    (change,) = (each for each in all_changes(scene) if each.name == name)
    assert faults_of(change, work, new_work(work.folder), contents(work))
