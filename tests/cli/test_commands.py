import json
import os
import subprocess

import psycopg
import pytest

from tests.work import COMMAND, SAVANNA


def test_stages_status_and_formats(work):
    work.simple([SAVANNA] * 2).provinces(
        **{"=1+1": (19, -16, 20.009, -14), "[red]\x1b[0m'; --": (20.009, -16, 21, -14)}
    )
    assert work.command("ingest", "burned", "provinces").returncode == 0
    assert 'no file of "cover" is loaded' in work.command("compute").stderr
    before = work.command("status")
    assert before.returncode == 1  # the compute failed
    assert "not computed" in before.stdout
    assert "cover: to load: cover/cover_2020.tif" in before.stdout

    assert work.command("update").returncode == 0
    after = work.command("status")
    assert after.returncode == 0
    assert "2020-01 to 2020-07, 2020-09 to 2020-12" in after.stdout

    query = "SELECT region, dry_matter_t * 10 AS t FROM activity_by_region_year ORDER BY 1"
    assert work.command("sql", "--format", "csv", query).stdout.splitlines()[:2] == ["region,t", "'=1+1,7000.0"]
    assert json.loads(work.command("sql", "--format", "json", query).stdout)[0] == {"region": "=1+1", "t": 7000}
    assert work.command("sql", "-", input=query).stdout.splitlines()[3] == "[red] [0m'; --  7,000"

    work.raster("burned/burn_2020-09.tif", [245])
    assert "stale" in work.command("status").stdout


def test_the_url_serves_other_clients(cluster, work):
    with psycopg.connect(work.command("db", "url").stdout.strip()) as connection:
        assert connection.execute("SELECT count(*) FROM inventory.runs").fetchone() == (0,)


def test_doctor_names_the_fix(work):
    failed = work.command("doctor")
    assert failed.returncode == 1
    assert 'no file is found for "zones.provinces", "burned", "cover"' in failed.stdout
    assert work.simple().command("doctor").returncode == 0


def test_errors_are_a_cause_and_a_fix(tmp_path):
    (tmp_path / "inventory.toml").write_text('name = "x"\n[datasets.a]\nfiles = "C:\\data\\a.tif"\n')
    failed = subprocess.run([*COMMAND, "update"], cwd=tmp_path, capture_output=True, text=True)
    cause, fix = failed.stderr.splitlines()
    assert failed.returncode == 1
    assert cause.startswith("error: inventory.toml is not valid TOML")
    assert fix == "Write paths with /, not \\."


def test_a_terminal_gets_a_progress_bar(work):
    reader, terminal = pytest.importorskip("pty").openpty()
    command = [*COMMAND, "update", "-p", work.simple().write()]
    subprocess.run(command, stderr=terminal, env=os.environ | {"TERM": "xterm"}, check=True)
    shown = os.read(reader, 1 << 16).decode()
    assert "loading files" in shown
    assert "3/3" in shown


def test_the_demo_does_not_overwrite_a_project(work):
    refused = subprocess.run([*COMMAND, "demo", work.write().parent], capture_output=True, text=True)
    assert "contains other files" in refused.stderr
    assert work.name in work.path.read_text()
