"""Paths, encodings and open files. These run on Linux too, but for those that need Windows itself."""

import os
import time
import zipfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from fireledger.cli.demo.formats import write_modis_hdf
from fireledger.core.atomic import replacing
from fireledger.core.errors import InputError
from fireledger.core.native_files import open_hdf4, open_netcdf
from fireledger.core.paths import command_line, relative_path
from fireledger.ingest import files
from tests.systems import only_windows


@contextmanager
def open_in_excel(path, others_may_read=True):
    """As Excel and Word hold a file: no other program may write, rename or delete it."""
    import _winapi

    access = _winapi.GENERIC_READ | _winapi.GENERIC_WRITE
    handle = _winapi.CreateFile(str(path), access, int(others_may_read), 0, _winapi.OPEN_EXISTING, 0, 0)
    (lock := path.with_name(f"~${path.name}")).write_bytes(b"\x04User")
    try:
        yield
    finally:
        _winapi.CloseHandle(handle)
        lock.unlink()


def test_paths_are_stored_with_slashes_however_they_are_written(work):
    work.simple()
    work.raster("burned/2021/burn_2021-08.tif", [214])
    work.text("keys/cover.csv", "code,class\n9,savannas\n")
    work.datasets["burned"]["files"] = ".\\burned\\**\\*.tif"
    work.datasets["cover"] = {
        "kind": "land_cover",
        "files": f"{work.folder / 'cover' / '*'}",
        "legend": "keys\\cover.csv",
    }
    work.update()
    assert work.area() == 200
    assert {path for (path,) in work.rows("SELECT path FROM source_file")} == {
        "burned/2021/burn_2021-08.tif",
        "burned/burn_2020-08.tif",
        f"{work.folder.as_posix()}/cover/cover_2020.tif",
        "zones.geojson",
    }
    (work.folder / "burned/2021/burn_2021-08.tif").unlink()
    assert not work.update().loaded
    assert work.area() == 200


def test_a_backslash_that_toml_took_for_a_tab_is_explained(work):
    work.simple().datasets["burned"]["files"] = "data\table.tif"
    assert "Write paths with /" in work.error()


def test_the_files_that_office_and_windows_leave_are_not_data(tmp_path):
    for name in ("fires.xlsx", "~$fires.xlsx", "Thumbs.db", "desktop.ini"):
        (tmp_path / name).touch()
    assert files.find_files([f"{tmp_path.name}/*"], tmp_path.parent) == [f"{tmp_path.name}/fires.xlsx"]


def test_netcdf_and_hdf4_open_under_any_letters(tmp_path):
    (folder := tmp_path / "Côte Việt").mkdir()
    with open_netcdf(folder / "лес.nc", "w") as file:
        file.title = "fire"
    with open_netcdf(folder / "лес.nc") as file:
        assert file.title == "fire"
    write_modis_hdf(folder / "лес.hdf", {"Burn Date": np.ones((2, 2), "int16")}, (0, 0), 500, {})
    source = open_hdf4(folder / "лес.hdf")
    assert list(source.datasets()) == ["Burn Date"]
    source.end()
    assert sorted(path.name for path in folder.iterdir()) == ["лес.hdf", "лес.nc"]


def test_a_member_of_an_archive_may_have_any_name(work):
    work.simple()
    with zipfile.ZipFile(work.folder / "burned.zip", "w") as archive:
        archive.writestr("Q:/what?/burn_2020-08.tif", (work.folder / "burned/burn_2020-08.tif").read_bytes())
    work.datasets["burned"]["files"] = "burned.zip"
    work.update()
    assert work.area() == 100


@only_windows
def test_there_is_no_relative_path_to_another_drive():
    assert relative_path(Path("D:\\data\\a.tif"), Path("C:\\work")) == "D:/data/a.tif"
    assert relative_path(Path("c:\\data\\a.tif"), Path("C:\\work")) == "../data/a.tif"
    assert files.normal_path("\\\\server\\share\\*.tif") == "//server/share/*.tif"


@only_windows
def test_a_suggested_command_can_be_typed_at_the_command_prompt():
    assert command_line(["-p", "R&D\\a.toml", "my fires", "C:\\a"]) == '-p "R&D\\a.toml" "my fires" C:\\a'


@only_windows
def test_a_file_that_matches_only_in_another_case_is_read_and_named(work):
    work.simple().datasets["burned"]["files"] = "burned/*.TIF"
    work.update()
    assert work.area() == 100
    assert "on Linux, burned/burn_2020-08.tif would not be read" in str(work.rows("SELECT notes FROM dataset"))


@only_windows
def test_an_old_file_that_is_written_again_has_not_settled(tmp_path, monkeypatch):
    (tmp_path / "a.csv").touch()
    later = time.time() + 3600
    monkeypatch.setattr(time, "time", lambda: later)
    assert not files.is_being_written(["a.csv"], tmp_path, 60)
    os.utime(tmp_path / "a.csv", (later, later))
    assert files.is_being_written(["a.csv"], tmp_path, 60)


@only_windows
def test_no_file_of_a_set_is_replaced_while_one_is_open(tmp_path):
    paths = [tmp_path / f"crt-{year}.xlsx" for year in (2020, 2021, 2022)]
    for path in paths:
        path.write_bytes(b"old")
    refused = pytest.raises(InputError, match=r"crt-2021.xlsx cannot be written.*\n.*open in Excel")
    with open_in_excel(paths[1]), refused, replacing(tmp_path / "crt-{year}.xlsx") as draft:
        for path in paths:
            draft.with_name(path.name).write_bytes(b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"] * 3


@only_windows
def test_a_report_that_is_open_stays_and_is_written_by_the_next_update(work):
    work.simple().reports["tables"] = {"run": "tier1", "files": ["tables.xlsx"]}
    work.update()
    before = (path := work.folder / "tables.xlsx").read_bytes()
    work.raster("burned/burn_2020-08.tif", [214, 214])
    work.raster("cover/cover_2020.tif", [9, 9], "uint8")
    with open_in_excel(path):
        assert "open in Excel, Word or another program, close it" in work.error()
    assert (work.area(), path.read_bytes()) == (200, before)
    assert work.update().reports == [path]


@only_windows
def test_an_input_that_cannot_be_read_while_it_is_open_keeps_its_earlier_version(work):
    work.simple().datasets["table"] = {"kind": "burned_area", "encoding": "statistics", "files": "tables/*"}
    path = work.text("tables/fires.csv", "country,year,burned area (ha)\nZMB,2020,5\n")
    work.update()
    work.text("tables/fires.csv", "country,year,burned area (ha)\nZMB,2020,70\n")
    with open_in_excel(path, others_may_read=False):
        assert "close it and try again" in work.error()
    assert work.one("SELECT sum(burned_ha) FROM statistic") == 5
    work.update()
    assert work.one("SELECT sum(burned_ha) FROM statistic") == 70
