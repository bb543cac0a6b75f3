"""Finding and installing a server. A small channel in a folder stands in for conda-forge, with scripts as programs."""

import hashlib
import io
import json
import logging
import os
import shutil
import stat
import sys
import tarfile
import threading
import time
from pathlib import Path

import pytest

from fireledger.core.errors import DatabaseError
from fireledger.core.progress import log
from fireledger.db import conda_forge, installation
from fireledger.db.installation import MissingServerError, find_installation, offer_server, server_for
from tests.forked import Forked, run

PLACEHOLDER = "/opt/placeholder"
POSTGIS = "share/extension/postgis_raster.control"


def programs(major, prefix):
    return {
        "bin/pg_ctl": f'#!/bin/sh\necho "pg_ctl (PostgreSQL) {major}.1"\n',
        "bin/pg_config": f'#!/bin/sh\necho "{prefix}/share"\n',
    }


def write_server(folder, major, *, postgis=True, suffix=""):
    files = {name + suffix: text for name, text in programs(major, folder).items()} | ({POSTGIS: ""} if postgis else {})
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
        (folder / name).chmod(0o755)
    return folder / "bin"


def write_package(folder, name, version, files):
    index = {"name": name, "version": version, "build": "0", "build_number": 0, "depends": [], "subdir": "noarch"}
    paths = [
        {"_path": path, "path_type": "hardlink", "file_mode": "text", "prefix_placeholder": PLACEHOLDER}
        for path in files
    ]
    info = {"info/index.json": json.dumps(index), "info/paths.json": json.dumps({"paths": paths, "paths_version": 1})}
    with tarfile.open(archive := folder / f"{name}-{version}-0.tar.bz2", "w:bz2") as tar:
        for path, text in (files | info).items():
            member = tarfile.TarInfo(path)
            member.size, member.mode = len(text), 0o755
            tar.addfile(member, io.BytesIO(text.encode()))
    content = archive.read_bytes()
    return {archive.name: index | {"sha256": hashlib.sha256(content).hexdigest(), "size": len(content)}}


@pytest.fixture(autouse=True)
def home(monkeypatch, tmp_path):
    """Fireledger's folder, on a machine whose only servers are those that the test writes under `system`."""
    for name in ("FIRELEDGER_POSTGRES_BIN", "FIRELEDGER_DATABASE_URL"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("FIRELEDGER_HOME", str(tmp_path / "my home"))
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("PATH", os.pathsep.join(p for p in os.get_exec_path() if not shutil.which("pg_ctl", path=p)))
    monkeypatch.setattr(installation, "_USUAL_FOLDERS", [f"{tmp_path.relative_to(tmp_path.anchor)}/system/*/bin"])
    monkeypatch.setattr(installation, "usual_home", lambda: tmp_path / "usual")
    monkeypatch.chdir(tmp_path)
    return tmp_path / "my home"


@pytest.fixture(autouse=True)
def channel(monkeypatch, tmp_path):
    (folder := tmp_path / "channel/noarch").mkdir(parents=True)
    packages = write_package(folder, "postgis", "3.6", {POSTGIS: "#"})
    for major in (15, 18, 99):
        packages |= write_package(folder, "postgresql", f"{major}.1", programs(major, PLACEHOLDER))
    (folder / "repodata.json").write_text(json.dumps({"packages": packages}))
    monkeypatch.setattr(conda_forge, "CHANNEL", folder.parent.as_uri())
    return folder


def write_cluster(home, major, server=None):
    (data := home / "cluster/data").mkdir(parents=True)
    (data / "PG_VERSION").write_text(f"{major}\n")
    if server:
        (data / "postmaster.opts").write_text(f'{server}/postgres "-D" "data"\n')
    return data


def installed(home):
    return sorted(each.name for each in (home / "postgresql").iterdir() if each.is_dir())


def test_the_newest_tested_version_is_installed_once_and_knows_its_folder(home, channel):
    mask = os.umask(0o077)
    try:
        done = run("db", "install")
    finally:
        os.umask(mask)
    assert done.returncode == 0, done.stderr
    assert installed(home) == ["18"]
    server = find_installation()
    assert (server.major, server.bin) == (18, home / "postgresql/18/bin")
    assert f'"{home}/postgresql/18/share"' in (server.bin / "pg_config").read_text()
    if os.geteuid() == 0:  # the server's user must reach it
        assert all(each.stat().st_mode & stat.S_IXOTH for each in (home, *server.bin.parents[:2], server.bin))

    shutil.rmtree(channel)
    assert run("db", "install").returncode == 0


def test_a_cut_download_leaves_nothing_and_can_be_tried_again(home, channel):
    whole = (package := channel / "postgis-3.6-0.tar.bz2").read_bytes()
    package.write_bytes(whole[:100])
    failed = run("db", "install")
    assert failed.returncode == 1
    assert "nothing was installed" in failed.stderr
    assert installed(home) == []
    package.write_bytes(whole)
    assert run("db", "install").returncode == 0


def test_threads_that_outlive_a_failed_download_write_nothing_after_the_cleaning(home, monkeypatch):
    async def fail_and_go_on_writing(draft, *_):
        def write():
            time.sleep(0.3)
            draft.mkdir(parents=True)

        threading.Thread(target=write).start()
        raise DatabaseError("one package is cut.")

    monkeypatch.setattr(conda_forge, "_assemble", fail_and_go_on_writing)
    assert "one package is cut" in run("db", "install").stderr
    time.sleep(0.5)
    assert installed(home) == []


def test_a_download_that_is_killed_is_an_error_with_a_fix(home, monkeypatch):
    monkeypatch.setattr(conda_forge, "_download", lambda *_: os._exit(9))
    assert "stopped unexpectedly, and nothing was installed" in run("db", "install").stderr
    assert installed(home) == []


def test_a_channel_that_is_missing_or_lacks_the_version_is_an_error_with_a_fix(home, channel):
    write_cluster(home, 14)
    assert "conda-forge has no PostgreSQL (14.*)" in run("db", "install").stderr
    shutil.rmtree(channel)
    assert "Check the network" in run("db", "install").stderr


def test_two_installs_at_once_download_once(home):
    both = [each.wait() for each in [Forked("db", "install"), Forked("db", "install")]]
    assert [each.returncode for each in both] == [0, 0]
    assert sum("downloading" in each.said for each in both) == 1
    assert installed(home) == ["18"]


def test_a_damaged_installation_is_named(home):
    write_server(home / "postgresql/18", 18, postgis=False)
    assert "Delete that folder" in run("db", "install").stderr


def test_a_server_in_the_usual_folder_serves_every_home(tmp_path):
    write_server(tmp_path / "system/19", 19, postgis=False)
    own = write_server(tmp_path / "usual/postgresql/18", 18)
    assert find_installation().bin == own


def test_a_cluster_stays_with_its_server(home, tmp_path):
    system = write_server(tmp_path / "system/15", 15)
    data = write_cluster(home, 15, own := write_server(home / "postgresql/15", 15))
    write_server(tmp_path / "system/17", 17)
    assert server_for(data).bin == own
    shutil.rmtree(own)
    assert server_for(data).bin == system
    assert f"the private cluster uses PostgreSQL 15 from {system}" in run("db", "install").stderr
    assert (server_for(data).bin, find_installation().major) == (system, 18)


def test_a_cluster_that_lost_its_server_gets_the_same_version(home):
    data = write_cluster(home, 15)
    write_server(home / "postgresql/18", 18)
    with pytest.raises(MissingServerError, match="PostgreSQL 15, which created the private cluster"):
        server_for(data)
    assert run("db", "install").returncode == 0
    assert server_for(data).bin == home / "postgresql/15/bin"


def test_without_a_terminal_the_error_names_the_command(home):
    assert "Run: fireledger db install" in run("db", "start", input="y\n").stderr
    Path("inventory.toml").write_text('name = "mine"\n')
    assert run("doctor").stdout.count("Run: fireledger db install") == 1
    assert not (home / "postgresql").exists()


@pytest.mark.parametrize(("answer", "accepted"), [("y\n", True), ("\n", True), ("n\n", False), ("", False)])
def test_at_a_terminal_the_server_is_offered(home, monkeypatch, caplog, answer, accepted):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stdin", Terminal(answer))
    monkeypatch.setattr(sys, "stderr", shown := Terminal())
    monkeypatch.setattr(conda_forge, "download_server", lambda folder, _: write_server(folder / "18", 18))
    caplog.set_level(logging.INFO, log.name)
    if accepted:
        assert offer_server(home / "data").major == 18
    else:
        with pytest.raises(MissingServerError, match="fireledger db install"):
            offer_server(home / "data")
    assert "Download both from conda-forge" in shown.getvalue()


def test_a_chosen_folder_is_never_replaced_by_a_download(home, monkeypatch):
    monkeypatch.setenv("FIRELEDGER_POSTGRES_BIN", str(home))
    with pytest.raises(MissingServerError, match="Correct or unset FIRELEDGER_POSTGRES_BIN"):
        installation.install_if_missing()


def test_on_windows_the_installers_are_named_and_their_server_is_found(monkeypatch, tmp_path):
    monkeypatch.setattr(installation, "_WINDOWS", True)
    monkeypatch.setenv("PROGRAMFILES", str(tmp_path / "Program Files"))
    assert "EDB installer" in run("doctor").stdout
    assert "EDB installer" in run("db", "install").stderr
    folder = tmp_path / "Program Files/PostgreSQL/17"
    write_server(folder, 17, postgis=False, suffix=".exe")
    assert "PostgreSQL 17 is installed. To add PostGIS, run Stack Builder" in run("doctor").stdout
    assert write_server(folder, 17, suffix=".exe") == find_installation().bin
