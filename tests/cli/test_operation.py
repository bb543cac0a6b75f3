"""An update that is left alone."""

import json
import shutil
import subprocess
import time
from datetime import date

import pytest

from fireledger.core.periods import Period
from fireledger.ingest.rasters import burned_pixels
from tests.forked import command
from tests.ingest.download_server import reply, running_site
from tests.systems import not_windows
from tests.work import COMMAND


def test_every_job_is_recorded(work):
    work.simple().text("burned/burn_2020-09.tif", "broken")
    work.try_update()
    jobs = {
        subject: rest
        for subject, *rest in work.rows("SELECT subject, kind, status, counts, seconds >= 0, error FROM jobs")
    }
    assert jobs["update"][:4] == ["command", "failed", {"files": 3, "runs": 1, "reports": 0}, True]
    assert jobs["tier1"] == ["compute", "done", {"pieces": 1, "periods": 1}, True, None]
    assert "is not a raster" in jobs["burned: burned/burn_2020-09.tif"][4]
    assert command(work, "status").returncode == 1


def test_status_names_an_overdue_month(work):
    last = Period(date.today().year, date.today().month).shifted(-4)
    work.simple().raster(f"burned/burn_{last}.tif", [0])
    work.update()
    assert command(work, "status").returncode == 0
    work.datasets["burned"]["overdue_days"] = 31 + date.today().day
    behind = work.command("status", "--json")
    state = json.loads(behind.stdout)
    assert (behind.returncode, state["state"], state["runs"][0]["state"]) == (3, "behind", "up to date")
    assert state["datasets"][1]["overdue"][0] == str(last.shifted(1))
    assert str(last.shifted(3)) not in state["datasets"][1]["overdue"]


def test_a_dry_run_says_what_would_be_done_and_does_nothing(work):
    work.simple().update()
    assert work.command("update", "--dry-run").stdout == "nothing to do\n"
    work.raster("burned/burn_2020-09.tif", [245])
    jobs = work.one("SELECT count(*) FROM jobs")
    assert work.command("update", "--dry-run").stdout == "load burned: burned/burn_2020-09.tif\ncompute tier1\n"
    assert (work.area(), work.one("SELECT count(*) FROM jobs")) == (100, jobs)


def test_a_watched_folder_leaves_a_fresh_file_for_next_time(work):
    work.simple().datasets["burned"] = {"product": "mcd64a1", "watch": "burned", "settle_seconds": 0}
    work.text("burned/readme.txt", "not data")
    work.update()
    work.datasets["burned"]["settle_seconds"] = 3600
    whole = work.raster("burned/late/burn_2020-09.tif", [245])
    shutil.copy(whole, f"{whole}.part")
    assert work.update().loaded == []
    work.datasets["burned"]["settle_seconds"] = 0.05
    time.sleep(0.1)
    assert work.update().loaded == [("burned", "burned/late/burn_2020-09.tif")]


def test_a_file_that_grows_while_it_is_read_is_no_failure(work, monkeypatch):
    load = burned_pixels.load

    def load_while_it_grows(file, raster):
        with file.path.open("ab") as stream:
            stream.write(b"more")
        load(file, raster)

    work.simple().update()
    work.raster("burned/burn_2020-09.tif", [245])
    with monkeypatch.context() as patch:
        patch.setattr(burned_pixels, "load", load_while_it_grows)
        assert work.update().loaded == []
    work.update()
    assert work.area() == 200


@pytest.fixture
def site(tmp_path, monkeypatch, caplog):
    with running_site(tmp_path, monkeypatch, caplog) as running:
        yield running


def test_a_download_cut_short_ends_with_the_totals_of_a_clean_run(work, site):
    august, september = (work.simple().raster(f"{day}.tif", [day]).read_bytes() for day in (214, 245))
    site.serve("/2020-08.tif", reply(august))
    site.serve("/2020-09.tif", reply(september[:200], Content_Length=len(september)))
    download = {
        "url": site.url + "/{year}-{month}.tif?token=hunter2",
        "start": "2020-08",
        "end": "2020-09",
        "retries": 1,
    }
    work.datasets["burned"] = {"product": "mcd64a1", "download": download}
    assert "the reply is incomplete" in work.error()
    assert work.area() == 100
    site.serve("/2020-09.tif", reply(september))
    work.update()
    assert work.area() == 200
    assert work.rows("SELECT status FROM jobs WHERE kind = 'fetch' ORDER BY id") == [("failed",), ("done",)]
    assert "hunter2" not in str(
        work.rows("SELECT * FROM job") + work.rows("SELECT * FROM dataset") + work.rows("SELECT * FROM provenance")
    )


@not_windows
def test_the_cron_line_runs_from_any_folder(new_work, tmp_path):
    work = new_work(tmp_path / "100% it's $HOME").simple()
    *_, line = command(work, "schedule", "--at", "4:05").said.splitlines()
    assert line.startswith("5 4 * * * ")
    assert "%" not in line.replace(r"\%", "")
    subprocess.run(["sh", "-c", line.removeprefix("5 4 * * * ").replace(r"\%", "%")], env={}, cwd="/", check=True)
    assert work.area() == 100
    assert "computed 2020-08" in (work.folder / "fireledger.log").read_text()
    units = command(work, "schedule", "--systemd").said
    assert "OnCalendar=*-*-* 03:17:00" in units
    assert f'ExecStart="{COMMAND[0]}"' in units
    assert "100%% it's $$HOME" in units


@pytest.mark.slow
@not_windows
def test_cron_lines_old_and_new_reach_the_database_of_fireledger_env(work):
    work.simple()
    assert "&" in work.database.url
    work.text("fireledger.env", f"FIRELEDGER_DATABASE_URL={work.database.url}\n")
    nowhere = str(work.folder / "zones.geojson" / "no cluster can be here")
    new = command(work, "schedule", FIRELEDGER_HOME=nowhere).said.split("* * * ")[1]
    secrets = work.folder / "fireledger.env"
    old = f"[ -f {secrets} ] && set -a && . {secrets}; " + new.replace(f" --env-file {secrets}", "")
    for line in (new, old):
        subprocess.run(["sh", "-c", line], env={}, cwd="/", check=True)
    assert (work.area(), work.one("SELECT count(*) FROM jobs WHERE kind = 'command'")) == (100, 2)


def test_a_failure_stands_in_the_status_until_it_is_made_good(work):
    work.simple().update()
    work.reports = {"national": {"run": "tier1", "files": ["zones.geojson/report.html"]}}
    assert command(work, "report").returncode == 1
    assert command(work, "compute").returncode == 0
    assert command(work, "status").returncode == 1
    work.reports = {}
    work.update()
    assert command(work, "status").returncode == 0
