"""What the server refuses, and how it bears with the database."""

import csv
import io
import re
import signal
import subprocess
import sys
from contextlib import closing
from dataclasses import replace

import pytest
from psycopg.conninfo import make_conninfo
from pytest import approx

from fireledger.core.errors import DatabaseError, InputError
from fireledger.explorer import reader, server
from fireledger.explorer.reader import Reader
from tests.explorer.conftest import EAST, FOREST_T, SAVANNA_T, WEST, Site
from tests.work import COMMAND


def test_it_answers_only_to_its_own_name_and_only_reads(site):
    for host, status in (("localhost", 200), (f"127.0.0.1:{site.port}", 200), ("fires.example", 400)):
        assert [site.request(path, {"Host": host}).status for path in ("", "api/figure")] == [status] * 2
    assert site.request("api/figure", method="POST").status == 405
    assert "default-src 'self'" in site.request("").headers["content-security-policy"]
    for path in ("api/tables/runs", "api/map/x", "tiles/zones/1/2/0", "tiles/x/0/0/0", "api/tables/trace/x.csv"):
        assert site.request(path).status == 404
    for key in (
        "run",
        "other",
        "species",
        "years",
        "month",
        "category",
        "country",
        "zones",
        "region",
        "cell",
        "baseline",
    ):
        assert site.request("api/figure", **{key: "1' OR '1"}).status == 400
        state = site.get("api/choice", **{key: "1' OR '1"})
        assert (len(state["reasons"]), state["keys"]["run"]) == (1, "tier1")


def test_names_stay_text(scene, serve):
    west, east, run = "=1+1", "O'Neil \\ 100% %s {0}\n<b>", "a'b %b"
    scene.provinces(**{west: WEST, east: EAST})
    scene.runs = {run: scene.run}
    scene.update()
    site = serve()
    east = next(name for name in site.get("api/choice")["options"]["regions"] if name != west)
    assert east.startswith("O'Neil \\ 100% %s {0}")
    assert [site.amount(region=name) for name in (west, east)] == approx([SAVANNA_T, FOREST_T])
    for group in ("series", "intervals", "published", "seasons", "trace", "cells"):
        for table in site.get(f"api/tables/{group}", region=east):
            assert len(scene.rows(table["sql"])) == table["count"]
    assert all(site.get(f"tiles/{layer}/8/142/138") for layer in ("zones", "cells", "pixels"))
    rows = csv.DictReader(io.StringIO(site.get("api/tables/regions/regions.csv").decode()))
    assert {row["region"] for row in rows} == {"'=1+1", east}


def test_queries_are_the_readers_and_are_bounded(cluster, work, monkeypatch):
    monkeypatch.setattr(reader, "MOST_ROWS", 3)
    readers = Reader(work.database, seconds=0.2)
    with pytest.raises(DatabaseError, match=r"over 0\.2 seconds"), readers.moment() as moment:
        moment.rows("SELECT pg_sleep(30)")
    with readers.moment() as moment:
        assert moment.values("SELECT current_user::text") == ["fireledger_reader"]
        assert len(moment.rows("SELECT generate_series(1, 3)")) == 3
        with pytest.raises(InputError, match="over 3 rows"):
            moment.rows("SELECT generate_series(1, 4)")
    readers.close()


def test_a_database_that_cannot_be_reached_is_named(cluster, work):
    missing = replace(work.database, reader_url=make_conninfo(work.database.reader_url, dbname="missing"))
    with closing(Reader(missing)) as readers, pytest.raises(DatabaseError, match="cannot be reached"), readers.moment():
        pass


def test_it_answers_while_results_are_written_and_after_its_connections_are_cut(site, scene):
    with scene.database.connect() as connection, connection.transaction():
        connection.execute("UPDATE ledger.run_factor SET intercept_g_kg = 2 * intercept_g_kg")
        assert site.amount(region="West") == approx(SAVANNA_T)
    assert site.amount(region="West") == approx(2 * SAVANNA_T)
    others = "datname = current_database() AND pid <> pg_backend_pid()"
    assert scene.rows(f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE {others}")
    assert site.amount(region="East") == approx(2 * FOREST_T)


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal of POSIX")
def test_the_command_listens_on_loopback_and_stops_quietly(scene):
    command = [*COMMAND, "serve", "--port", "0", "-p", scene.write()]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        try:
            site = Site(int(re.search(r"http://127\.0\.0\.1:(\d+)/", process.stdout.readline())[1]))
            assert b"fireledger update" in site.request("api/choice").body
            with pytest.raises(InputError, match="--port"):
                server.listen(site.port)
        finally:
            process.send_signal(signal.SIGINT)
        assert (process.stdout.read(), process.wait()) == ("", 0)
