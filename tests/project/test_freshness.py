"""status, the dry run and freeze give one answer, and only pruning deletes what is stored."""

import re
import shutil
import sqlite3
from contextlib import closing

import geopandas
import numpy as np
import pytest
import rasterio
import shapely
from pytest import approx

from fireledger.core.errors import InputError
from fireledger.ingest.settings.rasters import BurnedRaster
from fireledger.project import stages
from fireledger.project.loading import load_project
from fireledger.project.ownership import database_to_read
from fireledger.project.status import dry_run, status
from tests.work import EQUAL_AREA, FOREST, Work


def state(work):
    return status(load_project(work.write()))


def test_whatever_status_calls_stale_is_not_frozen(work):
    work.simple().text("published.csv", "country,year,category,CH4 (t)\nZMB,2020,savanna,2\n")
    work.raster("masks/burn_2020-08.tif", [1])
    work.datasets["published"] = {"kind": "reported", "files": "published.csv"}
    work.datasets["masks"] = {"kind": "burned_area", "encoding": "mask", "files": "masks/*"}
    work.runs["second"] = {**work.run, "inputs": {"burned_area": "masks", "land_cover": "cover"}}
    work.update()
    for change, reason in (
        (lambda: work.raster("cover/cover_2020.tif", [FOREST], "uint8"), '"cover" has changed'),
        (lambda: work.datasets["cover"].update(citation="Another"), '"cover" has changed'),
        (lambda: work.raster("masks/burn_2020-08.tif", [0]), 'depends on run "second"'),
        (lambda: work.text("published.csv", "country,year,category,CH4 (t)\nZMB,2020,savanna,3\n"), "published"),
    ):
        change()
        project = load_project(work.write())
        assert status(project).exit_code == 3
        assert status(project).steps == dry_run(project) != []
        with pytest.raises(InputError, match=reason):
            stages.freeze(project, "tier1", "submitted")
        work.update()
    (work.folder / "cover/cover_2020.tif").touch()
    assert (state(work).exit_code, dry_run(project)) == (0, [])
    stages.freeze(project, "tier1", "submitted")

    work.provinces(East=(19, -16, 22, -14))
    del work.datasets["published"]
    work.update(prune=True)
    assert work.rows("SELECT region, ST_XMax(geom) FROM frozen.run_outlines") == [("West", 21)]
    assert work.rows("SELECT reported_tonnes FROM frozen.reported_comparison") == [(3,)]
    assert work.rows("SELECT * FROM reported_comparison") == []


def test_what_is_no_longer_named_is_set_aside_and_comes_back(work):
    work.simple().raster("old/burn_2019-08.tif", [214])
    work.datasets["burned"]["files"] = ["old/*", "burned/*"]
    work.update()
    shutil.rmtree(work.folder / "old")
    assert (state(work).exit_code, state(work).datasets[1].missing_folders) == (3, ["old"])
    work.datasets["burned"]["files"] = ["odl/*", "burned/*"]
    work.update()
    assert work.area() == 100
    assert "no file matches odl/*" in work.check("input_files")[1]
    assert work.rows("SELECT file, reason FROM set_aside_files") == [("old/burn_2019-08.tif", "unnamed")]
    assert work.rows("SELECT DISTINCT year FROM raster_tiles WHERE dataset = 'burned'") == [(2020,)]

    kept = work.datasets, work.runs
    work.datasets, work.runs = {}, {}
    work.update()
    assert work.rows("SELECT DISTINCT dataset FROM files") == [("zones.provinces",)]
    work.datasets, work.runs = kept
    work.datasets["burned"]["files"] = ["old/*", "burned/*"]
    assert (work.update().loaded, work.area()) == ([], 200)

    work.datasets["burned"]["files"] = "burned/*"
    assert "remove burned: old/burn_2019-08.tif" in dry_run(load_project(work.write()), prune=True)
    work.update(prune=True)
    assert (work.area(), work.one("SELECT count(*) FROM source_file")) == (100, 3)


def test_a_new_reader_reads_its_own_files_again_and_force_reads_any(work, monkeypatch):
    work.simple().raster("burned/burn_2020-09.tif", [245])
    work.update()
    (work.folder / "burned/burn_2020-09.tif").unlink()
    monkeypatch.setattr(BurnedRaster, "reader_revision", BurnedRaster.reader_revision + 1)
    assert work.update().loaded == [("burned", "burned/burn_2020-08.tif")]
    assert (work.area(), work.check("readers_current")[0]) == (200, "warn")
    assert "loaded 1 file" in work.command("ingest", "cover", "--force").stderr
    assert state(work).runs[0].state == "stale"


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_an_edit_in_a_side_file_is_seen(work):
    work.simple()
    with rasterio.open(work.folder / "burned/burn_2020-08.tif", "w", "GTiff", 1, 1, 1, dtype="int16") as file:
        file.write(np.array([[[214]]], "int16"))
    squares = [shapely.box(0, -1000, 1000, 0), shapely.box(5000, -1000, 6000, 0)]
    geopandas.GeoDataFrame(geometry=squares, crs=EQUAL_AREA).to_file(work.folder / "fires.gpkg")
    work.datasets["burned"]["crs"] = EQUAL_AREA
    work.datasets["fires"] = {"kind": "burned_area", "encoding": "perimeters", "files": "fires.*", "year": 2020}
    work.runs["fires"] = {**work.run, "inputs": {"burned_area": "fires", "land_cover": "savanna"}}
    work.text("burned/burn_2020-08.WLD", "1000\n0\n0\n-1000\n500\n-500\n")
    work.update()
    assert work.area_by("run") == approx({"tier1": 100, "fires": 200})
    work.text("burned/burn_2020-08.WLD", "0500\n0\n0\n-0500\n250\n-250\n")
    with closing(sqlite3.connect(work.folder / "fires.gpkg", isolation_level=None)) as editor:
        editor.execute("PRAGMA journal_mode = wal")
        editor.execute("DELETE FROM fires WHERE fid = 2")
        assert work.command("update", env=None).returncode == 0
    assert work.area_by("run") == approx({"tier1": 25, "fires": 100})


def test_a_namesake_in_the_same_folder_removes_no_run(work):
    work.simple().update()
    second = work.path.with_name("second.toml")
    second.write_text(work.path.read_text().replace("tier1", "other"))
    with pytest.raises(InputError, match=re.escape(f"belongs to {work.path}")):
        stages.update(load_project(second))
    assert work.rows("SELECT run FROM runs") == [("tier1",)]
    assert not stages.update(load_project(work.path.rename(work.path.with_name("renamed.toml")))).errors


def test_a_namesake_is_refused_until_it_takes_over(work, tmp_path, caplog):
    work.simple().raster("burned/burn_2020-07.tif", [200])
    work.update()
    other = Work(work.name, shutil.copytree(work.folder, tmp_path / "other"))
    other.raster("burned/burn_2020-09.tif", [245])
    (other.folder / "burned/burn_2020-07.tif").unlink()
    for refused in (other.update, lambda: state(other), lambda: stages.freeze(load_project(other.path), "tier1", "x")):
        with pytest.raises(InputError, match=r"belongs to .*inventory.toml(.|\n)*--take-over"):
            refused()
    database_to_read(other.path)
    assert (f"were computed from another project file, {work.path}" in caplog.text) == bool(work.database.cluster)
    assert work.area_by("month") == {7: 100, 8: 100}
    other.update(take_over=True)
    assert work.area_by("month") == {8: 100, 9: 100}
    with pytest.raises(InputError, match="belongs to"):
        work.update()
    moved = Work(work.name, other.folder.rename(tmp_path / "moved"))
    assert moved.update().runs["tier1"].published is False


def test_one_failed_file_gives_one_error(work):
    work.simple().text("burned/burn_2020-08.tif", "broken")
    work.reports = {"national": {"run": "tier1", "files": ["report.html"]}}
    assert len(work.try_update().errors) == 1


def test_a_corrected_name_counts_once_and_a_replacement_is_doubted(work):
    work.datasets["burned"] = {"kind": "burned_area", "encoding": "mask", "files": ["burned/*", "drive/*"]}
    work.simple().raster("burned/burn_2020-08.tif", [1, 0])
    work.raster("drive/burn_2019-08.tif", [1, 1])
    work.update()
    (work.folder / "burned/burn_2020-08.tif").rename(work.folder / "burned/burn_2020-07.tif")
    work.update()
    assert work.area_by("month", "year = 2020") == {7: 100}

    (work.folder / "burned/burn_2020-07.tif").unlink()
    work.raster("burned/mended_2020-07.tif", [0, 0])
    work.raster("burned/burn_2020-09.tif", [1, 0, 0])
    work.update()
    assert "still counted together with burned/mended_2020-07.tif" in work.check("input_files")[1]
    assert state(work).steps == []
    (work.folder / "drive").rename(work.folder / "unmounted")
    work.update(prune=True)
    assert work.area_by("year") == {2019: 200, 2020: 100}
    assert state(work).steps == []
