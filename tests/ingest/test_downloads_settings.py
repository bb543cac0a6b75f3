"""The settings of a download, and the logins that they name."""

import base64
import subprocess
import sys

import pytest

from fireledger.core.errors import InputError
from fireledger.ingest.downloads.settings import Download
from tests.ingest.download_server import (
    JAN,
    SECRET,
    behind,
    data,
    get,
    only_error,
    reply,
)

BASIC = "Basic " + base64.b64encode(f"ann:{SECRET}".encode()).decode()


@pytest.mark.parametrize(
    ("keys", "authorization"),
    [
        ({}, BASIC),
        ({"username_env": "WHO", "password_env": "WORD"}, BASIC),
        ({"token_env": "WORD"}, f"Bearer {SECRET}"),
    ],
)
def test_a_login_goes_to_its_own_host_alone(site, monkeypatch, keys, authorization):
    site.netrc.write_text(f"machine 127.0.0.1 login ann password {'other' if keys else SECRET}\n")
    monkeypatch.setenv("WHO", "ann")
    monkeypatch.setenv("WORD", SECRET)
    site.serve(f"/{JAN}", behind(authorization, reply(status=302, Location=f"{site.other_url}/signed")))
    site.serve("/signed", behind(None, reply(data(), Content_Disposition='attachment; filename="../out.tif"')))
    assert not get(site, **keys).errors
    assert site.held() == {JAN: data()}


def test_an_unset_or_broken_token_is_told_but_not_quoted(site, monkeypatch):
    assert "FIRE_TOKEN is not set" in only_error(get(site, token_env="FIRE_TOKEN"))
    monkeypatch.setenv("FIRE_TOKEN", f"{SECRET}\nmore")
    assert SECRET not in only_error(get(site, token_env="FIRE_TOKEN"))


URL = "https://localhost/b_{year}{month}.tif?key=" + SECRET


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"url": []}, "either url or earthdata"),
        ({"earthdata": "MCD64A1"}, "either url or earthdata"),
        ({"url": [], "earthdata": "MCD64A1"}, "no version"),
        ({"version": "061"}, "cannot be used with url"),
        ({"end": "2019-12"}, "before it starts"),
        ({"start": "May"}, "Write a year or a month"),
        ({"url": URL.replace("https", "ftp")}, "not a web address"),
        ({"url": URL.replace("//", f"//ann:{SECRET}@")}, "a login in its url"),
        ({"url": URL.replace("localhost", f"ann:{SECRET}/@localhost")}, "invalid host or port"),
        ({"url": URL.replace("month", "day")}, "Use only {doy}, {month}, {year}"),
        ({"url": URL.replace("{year}", "")}, "without {year}"),
        ({"url": "https://localhost/{month}/b_{year}.tif"}, "one file for each month, but the file name"),
        ({"url": [URL, URL.replace("/b_", "/other/b_")]}, "a different file name"),
        ({"file_name": "../b_{year}{month}.tif"}, "a valid file name"),
        ({"username_env": "WHO"}, "conflicting login settings"),
        ({"token_env": SECRET}, "not the name of an environment variable"),
    ],
)
def test_mistakes_in_the_keys(keys, words):
    with pytest.raises(InputError) as raised:
        Download.parse({"url": URL, "start": 2020} | keys, "download")
    assert words in str(raised.value)
    assert SECRET not in str(raised.value)


def test_an_address_is_neither_printed_nor_dumped():
    download = Download.parse({"url": URL, "checksum_url": URL, "start": 2020}, "download")
    assert SECRET not in repr(download) + download.model_dump_json()


def test_the_settings_import_no_heavy_library():
    code = "import sys, fireledger.ingest.downloads.settings; print({'requests', 'numpy'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
