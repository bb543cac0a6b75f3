"""Pint is slow to import, so a command that has no unit to convert does without it, and so do its workers."""

import os

import numpy as np

from fireledger.cli.demo.formats import write_modis_hdf
from tests.work import SAVANNA

WATCH = """
import pathlib, sys

def note(event, arguments):
    if event == "import" and arguments[0] == "pint":
        pathlib.Path(__file__).with_name("imported").touch()

sys.addaudithook(note)
"""
"""Python raises this event for a module that is not yet in `sys.modules`, in whichever process imports it."""


def test_tier_1_on_modis_files_needs_no_pint(work, tmp_path):
    def write(name, layer, value, dtype):
        layers = {layer: np.full((2, 2), value, dtype)}
        write_modis_hdf(work.folder / f"{name}.h19v10.061.2022001000000.hdf", layers, (2.15e6, -1.67e6), 463.3127, {})

    def imports_pint(*words):
        paths = filter(None, [str(watch), os.environ.get("PYTHONPATH")])
        done = work.command(*words, env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)})
        assert done.returncode == 0, done.stderr
        return (watch / "imported").exists()

    (watch := tmp_path / "watch").mkdir()
    (watch / "sitecustomize.py").write_text(WATCH)
    write("burned/MCD64A1.A2020214", "Burn Date", 220, "int16")
    write("burned/MCD64A1.A2020245", "Burn Date", 0, "int16")
    write("cover/MCD12Q1.A2020001", "LC_Type1", SAVANNA, "uint8")
    work.provinces(West=(19, -16, 21, -14))
    work.run["inputs"]["managed"] = True
    for words in ("ingest --workers 2", "compute --workers 2", "update", "status", "sql VALUES(1)"):
        assert not imports_pint(*words.split()), words
    assert work.area() > 0

    work.run["inputs"]["fuel_load"] = "500 g/m2"
    assert imports_pint("compute")
