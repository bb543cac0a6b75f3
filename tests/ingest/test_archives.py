import gzip
import io
import shutil
import tarfile
import zipfile

import numpy as np
import pytest
import rasterio
import shapely

from fireledger.core.errors import InputError
from fireledger.ingest import limits
from fireledger.ingest.files import companions
from tests.ingest.reading import MASK
from tests.ingest.test_grids import netcdf
from tests.work import EQUAL_AREA, SAVANNA

STEM = "20200801-ESACCI-L3S_FIRE-BA-MODIS-AREA_5-fv5.1"


def firecci(files, packing=None):
    """Write a month's layers, and return their keys."""
    for layer, values in (("JD", [214, 215, 0, -1, -2]), ("CL", [90, 40, 5, 0, 0]), ("LC", [60, 60, 0, 0, 0])):
        files.raster(f"cci/{STEM}-{layer}.tif", values, "int16" if layer == "JD" else "uint8")
    named = shutil.make_archive(files.folder / "download", packing, files.folder, "cci") if packing else "cci/*"
    return {"product": "firecci_pixel", "files": named}


@pytest.mark.parametrize("packing", [None, "zip", "gztar"])
def test_firecci_pixels_with_a_confidence_threshold(files, packing):
    keys = firecci(files, packing)
    assert files.burned(keys) == {"2020-08": 200}
    assert files.burned(keys, min_confidence=50) == {"2020-08": 100}
    assert "1 pixel with a confidence below 50" in files.notes


def test_a_changed_threshold_and_a_changed_or_missing_confidence_file_are_noticed(work):
    work.simple([SAVANNA] * 5).datasets["burned"] = firecci(work)
    work.update()
    work.datasets["burned"]["min_confidence"] = 50
    work.update()
    assert work.area() == 100
    assert "1 pixel with a confidence below 50" in work.check("input_files")[1]
    path = work.raster(f"cci/{STEM}-CL.tif", [90] * 5, "uint8")
    work.update()
    assert work.area() == 200
    path.unlink()
    assert "which is missing" in work.error()


def test_each_member_has_its_own_date_and_none_can_leave_the_folder(work):
    august = work.simple().folder / "burned/burn_2020-08.tif"
    with zipfile.ZipFile(work.folder / "year.zip", "w") as archive:
        archive.write(work.raster("september.tif", [245]), "2020/burn_2020-09.tif")
        archive.writestr("../" * 9 + str(work.folder / "escaped_2020-08.tif"), august.read_bytes())
        archive.writestr("__MACOSX/._burn_2020-09.tif", "junk")
    with tarfile.open(work.folder / "links.tar", "w") as archive:
        link = tarfile.TarInfo("link_2020-08.tif")
        link.type, link.linkname = tarfile.SYMTYPE, str(august)
        archive.addfile(link)
    (work.folder / "burn_2020-10.tif.gz").write_bytes(gzip.compress(work.raster("october.tif", [275]).read_bytes()))
    work.datasets["burned"]["files"] = ["year.zip", "*.gz", "links.tar"]
    assert "links.tar contains no file that this dataset can read" in work.error()
    assert work.area_by("month") == {8: 100, 9: 100, 10: 100}
    assert not (work.folder / "escaped_2020-08.tif").exists()


def zipped(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, data in members:
            archive.writestr(name, data)
    return content.getvalue()


def test_a_truncated_archive(files):
    (files.folder / "download.zip").write_bytes(zipped([("2020.tif", b"pixels")])[:-30])
    assert "download.zip is truncated" in files.refusal(MASK)


def test_inner_archives_are_read_and_other_members_are_named(files):
    mask = files.raster("mask.tif", [1]).read_bytes()
    inner = zipped([("07/a.tif", mask), ("08/a.tif.gz", gzip.compress(mask))])
    others = [("fires.xyz", b"12345"), ("README.txt", b"About"), ("a_2020.tif.aux.xml", b"<PAMDataset/>")]
    (files.folder / "all.zip").write_bytes(zipped([("a_2020.tif", mask), ("2019.zip", inner), *others]))
    assert files.burned(MASK, files="all.zip") == {"2019-07": 100, "2019-08": 100, "2020": 100}
    assert files.notes.startswith("left out 1 file in the archive (5 bytes): fires.xyz. To choose")


def test_an_archives_name_dates_its_members_by_a_pattern(files):
    (files.folder / "fires_2019.zip").write_bytes(zipped([("a.tif", files.raster("mask.tif", [1]).read_bytes())]))
    assert files.burned(files.advice(MASK | {"files": "*.zip"}, "date_pattern")) == {"2019": 100}


@pytest.mark.filterwarnings("ignore:Duplicate name")
def test_two_members_of_one_name_and_archives_without_end(files):
    (files.folder / "a.zip").write_bytes(content := zipped([("2020.tif", b"one"), ("2020.tif", b"other")]))
    assert "two different files called 2020.tif" in files.refusal(MASK)
    for _ in range(3):
        content = zipped([("a.zip", content)])
    (files.folder / "a.zip").write_bytes(content)
    assert "more than 3 levels deep" in files.refusal(MASK)


def test_fireccilt11_counts_the_burned_part_of_each_pixel(files):
    stem, place = (
        "20100801-ESACCI-L3S_FIRE-BA-AVHRR-LTDR-fv1.1",
        {"crs": "EPSG:4326", "corner": (28, -13), "pixel": 0.05},
    )
    files.raster(f"{stem}-JD.tif", [220, 221, 0, -1], **place)
    assert "needs its -BA file" in files.refusal({"product": "firecci_pixel"})
    files.raster(f"{stem}-BA.tif", [1e6, 25e5, 0, -1], "float32", **place)
    assert files.burned({"product": "firecci_pixel"}) == {"2010-08": 350}
    assert companions(f"{stem}-JD.tif", files.folder) == [f"{stem}-BA.tif"]
    files.raster(f"{stem}-BA.tif", [0.03, 0.08, 0, -1], "float32", **place)
    assert "read in m2" in files.refusal({"product": "firecci_pixel"})


def test_c3s_pixels_hold_their_confidence_in_the_same_file(files):
    layers = {"JD": [[220, 220], [-1, -2]], "CL": [[80, 30], [0, 0]], "LC": [[120, 120], [0, 0]]}
    layers = {name: ("time lat lon", np.array([values], "int16"), {}) for name, values in layers.items()}
    path = files.folder / "20200801-C3S-L3S_FIRE-BA-OLCI-AREA_5-fv1.1.nc"
    netcdf(path, layers, lat=[0.125, -0.125], time=([213], "days since 2020-01-01"))
    burned = files.burned({"product": "firecci_pixel"}, min_confidence=50)
    assert burned == pytest.approx({"2020-08": 76931.5}, rel=1e-5)


@pytest.mark.parametrize(("limit", "noun"), [("UNPACKED_BYTES", "bytes unpacked"), ("ARCHIVE_MEMBERS", "members")])
def test_the_limits_of_an_archive(files, monkeypatch, limit, noun):
    monkeypatch.setattr(limits, limit, 2)
    assert f"{noun}, and the limit for one file is 2" in files.refusal(firecci(files, "gztar"))


def test_the_limit_of_vertices(files, monkeypatch):
    (files.folder / "zones.geojson").write_text(shapely.to_geojson(shapely.box(0, 0, 1, 1)))
    monkeypatch.setattr(limits, "VERTICES", 2)
    with pytest.raises(InputError, match="vertices, and the limit for one file is 2"):
        files.zones("zones.geojson")


def test_a_raster_beyond_the_limit_is_refused_unread(files):
    size = {
        "width": 300_000,
        "height": 300_000,
        "blockxsize": 8192,
        "blockysize": 8192,
        "tiled": True,
        "sparse_ok": True,
    }
    place = {"crs": EQUAL_AREA, "transform": rasterio.Affine(1, 0, 5, 0, -1, 5)}
    rasterio.open(files.folder / "2021.tif", "w", count=1, dtype="int16", **size, **place).close()
    assert "90,000,000,000 pixels" in files.refusal(MASK)
