"""Temporary folders, and what a killed command leaves of them."""

import os
import subprocess
import sys
import tempfile
import time

import pytest

from fireledger.core.scratch import remove_abandoned, scratch_folder

DIE_WHILE_WRITING = """
import os, pathlib, sys
from fireledger.core.scratch import remove_abandoned, scratch_folder
with scratch_folder(*map(pathlib.Path, sys.argv[1:])) as folder:
    (folder / "half.tif").write_text("half")
    os._exit(1)"""


@pytest.mark.parametrize("beside", [True, False])
def test_the_folder_of_a_killed_process_goes_and_all_else_stays(tmp_path, monkeypatch, beside):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    parent = tmp_path if beside else None
    (tmp_path / "fireledger-mine").mkdir()
    with scratch_folder(parent) as in_use:
        (in_use / "whole.tif").write_text("whole")
        subprocess.run([sys.executable, "-c", DIE_WHILE_WRITING, *[tmp_path] * beside], check=False)
        assert sorted(path.name for path in tmp_path.rglob("*.tif")) == ["half.tif", "whole.tif"]
        with scratch_folder(parent):
            assert [path.name for path in tmp_path.rglob("*.tif")] == ["whole.tif"]
    assert [path.name for path in tmp_path.iterdir()] == ["fireledger-mine"]


def test_a_folder_that_was_never_locked_is_removed_once_it_is_old(tmp_path):
    (old := tmp_path / ".fireledger-scratch-old").mkdir()
    (new := tmp_path / ".fireledger-scratch-new").mkdir()
    os.utime(old, (time.time() - 3600,) * 2)
    remove_abandoned(tmp_path)
    assert list(tmp_path.iterdir()) == [new]
