"""A download is kept only if it is whole and is data."""

import gzip
import hashlib
import zipfile

import netCDF4
import numpy as np
import pytest

from fireledger.cli.demo.formats import write_geotiff, write_modis_hdf
from tests.ingest.download_server import FEB, JAN, data, file, get, only_error, reply


def test_a_login_page_is_no_table(site):
    site.serve("/2020.csv", reply(b"<!-- sso -->\n<html lang='en'>"), reply(b"a,b\n1,2\n", Content_Type="text/html"))
    assert "login form" in only_error(get(site, url=site.url + "/{year}.csv"))
    assert get(site, url=site.url + "/{year}.csv").files


@pytest.mark.parametrize("length", [104, None])
def test_a_download_cut_short_is_tried_again_even_if_no_length_is_stated(site, length):
    site.serve(f"/{JAN}", reply(data()[:50], Content_Length=length), reply(data(), Content_Length=length))
    assert not get(site).errors
    assert site.held() == {JAN: data()}


def in_format(suffix, seed, folder):
    """The bytes of a small file with random values."""
    values, path = np.random.default_rng(seed).integers(0, 366, (60, 60), "int16"), folder / f"{seed}{suffix}"
    if suffix == ".tif":
        write_geotiff(path, values, "EPSG:4326", (20, -15), 0.01)
    elif suffix == ".hdf":
        write_modis_hdf(path, {"Burn Date": values}, (0, 0), 500, {})
    elif suffix == ".nc":
        with netCDF4.Dataset(path, "w") as grid:
            grid.createVariable("day", "i2", [grid.createDimension(axis, 60) for axis in "yx"])[:] = values
    elif suffix == ".zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("days", values.tobytes())
    else:
        path.write_bytes(gzip.compress(values.tobytes()))
    return path.read_bytes()


@pytest.mark.parametrize("suffix", [".tif", ".hdf", ".nc", ".zip", ".gz"])
def test_a_reissue_that_is_cut_short_replaces_nothing_though_its_length_is_stated(site, tmp_path, suffix):
    old, new = (in_format(suffix, seed, tmp_path) for seed in (0, 1))
    keys = {"url": f"{site.url}/{{year}}{suffix}", "recheck_days": 0, "retries": 0}
    site.serve(f"/2020{suffix}", file(old), file(new[: len(new) * 2 // 3]), file(new))
    get(site, **keys)
    assert "seems incomplete" in only_error(get(site, **keys))
    assert site.held() == {f"2020{suffix}": old}
    assert not get(site, **keys).errors
    assert site.held() == {f"2020{suffix}": new}


@pytest.mark.parametrize(
    ("new", "headers", "is_taken"),
    [
        (b"ha\n10\n2", {}, False),
        (b"ha\n11\n", {"Content_Length": None}, False),  # cut at the same place each time
        (b"ha\n10\n", {}, True),
        (b"ha\n11\n20\n30\n", {"Content_Length": None}, True),
    ],
)
def test_a_table_is_replaced_by_a_shorter_one_only_if_that_seems_whole(site, new, headers, is_taken):
    old, keys = b"ha\n10\n20\n", {"url": site.url + "/{year}.csv", "recheck_days": 0}
    site.serve("/2020.csv", file(old), reply(new, **headers))
    get(site, **keys)
    assert bool(get(site, **keys).errors) != is_taken
    assert site.held() == {"2020.csv": new if is_taken else old}


SHA256, MD5 = hashlib.sha256(data()).hexdigest(), hashlib.md5(data()).hexdigest()


@pytest.mark.parametrize(
    "text", [SHA256.upper() + "\n", f"{'0' * 32}  x{JAN}\n{MD5} *./{JAN}\n", f"SHA256 ({JAN}) = {SHA256}\r\n"]
)
def test_only_a_file_with_its_checksum_is_kept(site, text):
    site.serve(f"/{JAN}.sum", reply(text.encode()))
    site.serve(f"/{JAN}", file(data("b")), file(data("b")), file(data()))
    assert "does not match the published" in only_error(get(site, checksum_url="{name}.sum", retries=0))
    assert site.held() == {}
    assert not get(site, checksum_url="{name}.sum").errors
    assert site.held() == {JAN: data()}


@pytest.mark.parametrize("answer", [reply(status=404), reply(f"{SHA256}  {FEB}".encode()), reply()])
def test_a_file_without_its_checksum_is_refused(site, answer):
    site.serve(f"/{JAN}", file(data()))
    site.serve("/2020/SUMS", answer)
    assert "checksum_url" in only_error(get(site, checksum_url=site.url + "/{year}/SUMS"))
    assert site.held() == {}
