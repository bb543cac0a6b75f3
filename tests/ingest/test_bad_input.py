"""Each mistake is named with its fix, and leaves the results as they were."""

import re
from copy import deepcopy

import geopandas
import numpy as np
import pytest
import shapely

from fireledger.cli.demo.formats import write_modis_hdf
from fireledger.core.errors import InputError
from tests.work import SAVANNA, Work

BURNED, COVER = "burned/burn_2020-08.tif", "cover/cover_2020.tif"
NOISE = np.random.default_rng(0).integers(214, 245, (600, 600)).astype(np.int16)


def truncate(path, share=0.6):
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * share)])


def two_layers(work):
    for layer in ("states", "districts"):
        frame = geopandas.GeoDataFrame({"name": ["A"]}, geometry=[shapely.box(19, -16, 21, -14)], crs=4326)
        frame.to_file(work.folder / "zones.gpkg", layer=layer)
    work.zones["provinces"]["file"] = "zones.gpkg"


def shapefile(work, damage):
    frame = geopandas.GeoDataFrame(
        {"name": list("AB"), "country": "ZMB"}, geometry=[shapely.box(i, -16, i + 1, -14) for i in (19, 20)], crs=4326
    )
    frame.to_file(work.folder / "zones.shp")
    work.zones["provinces"]["file"] = "zones.shp"
    damage(work.folder / "zones.shp")


def no_unit(work):
    work.raster("litter_2020.tif", [200])
    work.datasets["fuel"] = {"kind": "quantity", "files": "litter_2020.tif"}


def hdf(work):
    return write_modis_hdf(
        work.folder / "burned/MCD64A1.A2020214.h19v10.061.hdf", {"Burn Date": NOISE}, (0, 0), 463.3127, {}
    )


BAD_BURNED_FILES = {
    r"burn_2020-08.tif is truncated.*\nDownload": lambda work: truncate(work.raster(BURNED, NOISE)),
    r"burn_2020-08.tif is (truncated|not a raster)": lambda work: truncate(work.raster(BURNED, NOISE), 0.0001),
    r"061.hdf is truncated.*\nDownload": lambda work: truncate(hdf(work)),
    r"is empty": lambda work: work.text(BURNED, ""),
    r"is a web page": lambda work: work.text(BURNED, "<!DOCTYPE html><title>Earthdata Login</title>"),
    r"no coordinate system.*\nAdd crs = .* under \[datasets.burned\]": lambda work: work.raster(
        BURNED, [214], crs=None
    ),
    r"is in degrees, but its corner": lambda work: work.raster(BURNED, [214], crs="EPSG:4326", corner=(5e5, 8e6)),
    r"fires.tif has no clear date.*\nAdd year": lambda work: work.raster("burned/fires.tif", [214]),
    r"with the same date, or with no date": lambda work: work.raster(BURNED, [[[214]], [[215]]]),
    r"dated 2020-08, but has burn dates outside that period: 3\b": lambda work: work.raster(BURNED, [3]),
    r"are not valid for a day of 2021 \(1 to 365\): 366": lambda work: work.raster("burned/2021.tif", [366]),
    r"214.5.\nIt was resampled": lambda work: work.raster(BURNED, [214.5], "float32"),
    r"8-bit": lambda work: work.raster("burned/2020-09.tif", [255], "uint8"),
}
BAD_FILES = {
    r'"fuel": litter_2020.tif does not state its unit.\nAdd unit': no_unit,
    r"not in its legend: 42 \(200 ha\), 99 \(100 ha\)": lambda work: work.raster(COVER, [42, 99, 42, SAVANNA], "uint8"),
    r'no column "nmae".\nDid you mean "name"': lambda work: work.zones["provinces"].update(name_column="nmae"),
    r'layers: states, districts.\nAdd layer = "states"': two_layers,
    r"zones.geojson is truncated": lambda work: truncate(work.folder / "zones.geojson"),
    r"zones.shp is truncated": lambda work: shapefile(work, lambda path: truncate(path, 0.8)),
    r"zones.shp has no coordinate system": lambda work: shapefile(work, lambda path: path.with_suffix(".prj").unlink()),
    r"has no polygons": lambda work: work.provinces(Town=shapely.Point(20, -15)),
}
MISFITS = {
    r'"cover" has no value at any fire \(100 ha\)': lambda work: work.raster(
        COVER, [SAVANNA], "uint8", corner=(9e5, 0)
    ),
    r"have the same extent and date, but different values": lambda work: work.raster(
        "cover/other_2020.tif", [2], "uint8"
    ),
    r"no file matches nowhere/\*": lambda work: work.datasets["cover"].update(files="nowhere/*"),
    r"no data for 1999.\nThe dataset has 2020-08": lambda work: work.run.update(years=[1999]),
}


def test_no_bad_burned_file_changes_the_results(work):
    """Each mistake has a folder of its own, which held one more burned pixel."""
    folders = [Work(work.name, work.folder / f"part{number}") for number in range(len(BAD_BURNED_FILES))]
    for number, part in enumerate(folders):
        part.raster(BURNED, [214], corner=(1000 * number, 0))
    work.simple([SAVANNA] * len(folders)).datasets["burned"]["files"] = "part*/burned/*"
    work.update()
    before = work.totals()
    for part, mistake in zip(folders, BAD_BURNED_FILES.values(), strict=True):
        mistake(part)
    assert len(work.try_update().errors) == len(folders)
    for part, message in zip(folders, BAD_BURNED_FILES, strict=True):
        query = "SELECT error FROM files WHERE error IS NOT NULL AND file LIKE %s"
        assert re.search(message, work.one(query, f"{part.folder.name}/%"))
    assert (work.totals(), work.area()) == (before, 100 * len(folders))


def test_no_other_bad_file_changes_the_results(work):
    """One project takes them in turn, and is put right after each."""
    work.simple().update()
    before, settings = work.totals(), deepcopy((work.datasets, work.zones))
    files = {path: path.read_bytes() for path in work.folder.rglob("*") if path.is_file()}
    for message, mistake in BAD_FILES.items():
        mistake(work)
        assert re.search(message, work.error())
        assert work.totals() == before, message
        work.datasets, work.zones = deepcopy(settings)
        for path in [path for path in work.folder.rglob("*") if path.is_file()]:
            if path not in files:
                path.unlink()
            elif path.read_bytes() != files[path]:
                path.write_bytes(files[path])


@pytest.mark.parametrize("message", MISFITS)
def test_a_file_that_does_not_fit_the_run(work, message):
    work.simple().update()
    before = work.totals()
    MISFITS[message](work)
    assert re.search(message, work.error())
    assert work.totals() == before


IN_THE_PROJECT_FILE = [
    ("datasets.burned", {"fils": "x"}, 'unknown setting, "fils".\nDid you mean "files"'),
    ("datasets.burned", {"product": "mcd64"}, 'Did you mean "mcd64a1"'),
    ("datasets.burned", {"kind": "land_cover"}, "mcd64a1 is of the kind burned_area"),
    ("datasets.burned", {"unit": "ha"}, 'unknown setting, "unit"'),
    ("datasets.burned", {"nodata_means": "zero"}, "should be 'unobserved' or 'unburned'"),
    ("datasets.burned", {"year": 20}, "year cannot be 20"),
    ("zones.provinces", {"country": "ZMB"}, "both country and country_column"),
    ("runs.tier1", {"metod": "x"}, 'Did you mean "method"'),
    ("runs.tier1", {"method": "ipcc2060"}, 'Did you mean "ipcc2006"'),
    ("runs.tier1", {"zones": ["province"]}, 'Did you mean "provinces"'),
    ("runs.tier1", {"inputs": {"burned_area": "burned"}}, "also needs land_cover"),
    ("runs.tier1", {"inputs": {"burned_area": "burned", "landcover": "cover"}}, 'Did you mean "land_cover"'),
    ("runs.tier1", {"inputs": {"burned_area": "burned", "land_cover": "covr"}}, 'Did you mean "cover"'),
    ("runs.tier1", {"inputs": {"burned_area": "cover", "land_cover": "cover"}}, "not a burned-area dataset"),
    ("runs.tier1", {"inputs": {"burned_area": "burned", "land_cover": "burned"}}, "has the kind burned_area"),
    ("runs.tier1", {"parameters": {"carbon": 1}}, 'unknown setting, "carbon"'),
    ("runs.tier1", {"tables": {"emission_factors": "gone.csv"}}, "gone.csv cannot be read"),
]


def test_mistakes_in_the_project_file(work):
    for section, keys, message in IN_THE_PROJECT_FILE:
        group, name = section.split(".")
        getattr(mistaken := Work(work.name, work.folder), group)[name].update(keys)
        with pytest.raises(InputError, match=message):
            mistaken.update()


def test_one_bad_file_of_three(work):
    work.simple().raster("burned/burn_2020-09.tif", [245])
    work.text("burned/burn_2020-10.tif", "not a raster")
    done = work.command("update")
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.count("error:") == 1
    assert "Traceback" not in done.stderr
    assert work.area_by("month") == {8: 100, 9: 100}
    assert work.rows("SELECT file FROM files WHERE error IS NOT NULL") == [("burned/burn_2020-10.tif",)]
    assert work.check("files_loaded")[0] == "fail"

    work.raster("burned/burn_2020-10.tif", [275])
    work.update()
    assert work.check("files_loaded")[0] == "pass"


def test_files_read_with_different_settings_are_never_mixed(work):
    work.simple().raster("burned/burn_2020-09.tif", [245])
    work.update()
    (work.folder / BURNED).unlink()
    work.datasets["burned"]["nodata"] = 245
    assert 'the settings of "burned" changed, and these files were not loaded again' in work.error()
    assert work.area() == 200


def test_one_year_stated_for_files_of_several(work):
    work.simple().raster("burned/burn_2021-08.tif", [214])
    work.datasets["burned"]["year"] = 2020
    assert 'the setting "year" gives one date for files that are dated 2020, 2021' in work.error()
