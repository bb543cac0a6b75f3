"""A file's side files are found without going through the whole folder for each file."""

import os
import time

import pytest

from fireledger.ingest import files as finding
from tests.ingest.reading import MASK


@pytest.fixture
def settled(monkeypatch):
    """As if each folder had last changed a minute ago."""
    now_ns = time.time_ns
    monkeypatch.setattr(time, "time_ns", lambda: now_ns() + 60 * 10**9)


@pytest.mark.parametrize(
    ("others", "expected"),
    [
        ([], False),
        (["burn_2019.tfw", "burn_202.tif", "burn_2021.tfw", "old_burn_2020.tfw"], False),
        (["burn_2020.tfw"], True),
        (["BURN_2020.WLD", "burn_2021.tif"], True),
        (["a.tif", "burn_2020.tif.aux.xml"], True),
    ],
)
def test_namesakes(tmp_path, others, expected):
    for name in ("Burn_2020.tif", *others):
        (tmp_path / name).touch()
    assert finding.has_namesakes(tmp_path / "Burn_2020.tif") is expected


@pytest.mark.usefixtures("settled")
def test_a_folder_is_not_listed_for_each_file(files, monkeypatch):
    years, listings, listdir = range(2001, 2021), [], os.listdir
    for year in years:
        files.raster(f"burn_{year}.tif", [0, 1], "uint8")
    monkeypatch.setattr(os, "listdir", lambda folder: listings.append(folder) or listdir(folder))
    assert files.burned(MASK) == {str(year): 100 for year in years}
    assert 0 < listings.count(files.folder) < 5


@pytest.mark.usefixtures("settled")
def test_a_side_file_that_comes_later_is_seen(tmp_path):
    (path := tmp_path / "burn_2020.tif").touch()
    assert not finding.has_namesakes(path)
    time.sleep(0.02)  # a folder's time moves in ticks
    path.with_suffix(".tfw").touch()
    assert finding.has_namesakes(path)
