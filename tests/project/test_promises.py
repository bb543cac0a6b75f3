"""The two promises, against the released commits themselves: programs keep working, and databases open whole."""

import io
import json
import os
import re
import subprocess
import sys
import tarfile
import uuid
from pathlib import Path

import pytest
from pytest import approx

from fireledger.db.connection import open_database
from tests.project import released
from tests.work import FOREST, SAVANNA, Work

RELEASES = {"0001": "57dc2fd", "0014": "422d1c5"}
COLUMNS = """
SELECT relnamespace::regnamespace::text, relname,
       array_agg(attname::text ORDER BY attnum), array_agg(format_type(atttypid, atttypmod) ORDER BY attnum)
FROM pg_class c JOIN pg_attribute ON attrelid = c.oid AND attnum > 0 AND NOT attisdropped
WHERE relkind IN ('v', 'r') AND relnamespace::regnamespace::text IN ('inventory', 'frozen', 'ledger') GROUP BY 1, 2"""
INPUTS = (
    "packed_tile",
    "dataset",
    "source_file",
    "layer",
    "tile",
    "burn",
    "zone",
    "perimeter",
    "statistic",
    "reported",
    "fire_point",
)
EXPLANATIONS = ("reason", "caveat", "left_out", "detail")
"""The columns of the views whose wording may change, as docs/reference/sql.md says."""


def unpack(commit, folder):
    repository = Path(__file__).parents[2]
    archive = subprocess.run(
        ["git", "archive", commit, "--", ".", ":!tests", ":!docs"], cwd=repository, capture_output=True
    )
    if archive.returncode and not os.environ.get("CI"):
        pytest.skip(f"this copy of the repository lacks the released commit {commit}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        tar.extractall(folder / "fireledger", filter="data")
    (folder / "fireledger/__init__.py").touch()  # or the installed package would come first
    return folder


def write_project(work):
    work.simple([SAVANNA, FOREST]).raster("burned/burn_2019-08.tif", [214, 0])
    work.polygons([({"day": "2020-08-03"}, (20, -15.005, 20.005, -15))], "fires.geojson")
    work.text("table.csv", "zone,2020\nWest,50\n")
    work.text("firms.csv", "latitude,longitude,acq_date\n-15.004,20.004,2020-08-03\n")
    work.text("published.csv", "country,year,category,area (ha),dry matter (t),CH4 (t)\nZMB,2020,savanna,80,500,2\n")
    listed = {
        "kind": "burned_area",
        "encoding": "statistics",
        "zones": "provinces",
        "zone_column": "zone",
        "unit": "ha",
    }
    work.datasets |= {
        "fires": {"kind": "burned_area", "encoding": "perimeters", "files": "fires.geojson", "date_column": "day"},
        "table": listed | {"files": "table.csv"},
        "firms": {"product": "firms", "files": "firms.csv"},
        "published": {"kind": "reported", "files": "published.csv"},
    }
    work.run["uncertainty"] = {"draws": 100}
    return work.write()


def relations(work):
    return {(schema, name): (columns, types) for schema, name, columns, types in work.rows(COLUMNS)}


def without_wording(text):
    """The numbers in each explanation that a text lists. The digit of a name such as CO2 is not a number."""
    return text and [re.findall(r"(?<![\w.])\d+(?:[.,]\d+)*", each) for each in text.split("; ")]


def compared(schema, column, value):
    if schema == "frozen" and column in EXPLANATIONS and isinstance(value, str):
        return without_wording(value)
    return f"{value:.10g}" if isinstance(value, float) else value


def rows(work, relations):
    """What the columns of some views or tables hold, with their numbers to ten digits, and explanations unworded."""
    found = {}
    with work.database.connect() as connection:
        for (schema, name), (columns, _) in relations.items():
            query = "SELECT " + ", ".join(f'"{each}"' for each in columns) + f" FROM {schema}.{name}"
            found[name] = sorted(
                str([compared(schema, *each) for each in zip(columns, row, strict=True)])
                for row in connection.execute(query)
            )
    return found


def test_an_explanation_may_be_reworded_but_not_lost_or_given_another_number():
    then = "the run reaches 6.3% of its zones; holds fires of unknown type"
    now = "the data cover 6.3 % of the run's zones; includes fires of unknown type"
    assert compared("frozen", "caveat", now) == compared("frozen", "caveat", then)
    for changed in (None, "", now.replace("6.3", "6.4"), now.replace("6.3", "some"), *now.split("; ")):
        assert compared("frozen", "caveat", changed) != compared("frozen", "caveat", then)
    assert compared("frozen", "reason", "No data") not in (None, "")
    assert compared("frozen", "label", now) == compared("ledger", "reason", now) == now


@pytest.mark.parametrize("commit", RELEASES.values())
def test_a_release_s_programs_and_databases_keep_working(cluster, admin, tmp_path, commit):
    work = Work(f"released_{uuid.uuid4().hex[:8]}", tmp_path / "project")
    environment = os.environ | {"PYTHONPATH": str(unpack(commit, tmp_path / "release"))}
    environment["FIRELEDGER_POSTGRES_BIN"] = str(cluster.installation().bin)  # a release may not know its folder
    command = [sys.executable, "-P", released.__file__, write_project(work)]
    then = json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout)
    assert then["from"].startswith(str(tmp_path))
    now = released.surface()
    assert {name: lost for name, had in then["surface"].items() if (lost := set(had) - set(now[name]))} == {}

    old = relations(work)
    frozen = {key: each for key, each in old.items() if key[0] == "frozen"}
    inputs = {key: each for key, each in old.items() if key[0] == "ledger" and key[1] in INPUTS}
    frozen_rows, input_rows = rows(work, frozen), rows(work, inputs)
    unused = ["tile"] if "packed_tile" in input_rows else []
    assert [name for name, found in input_rows.items() if not found] == unused
    assert frozen_rows["reported_differences"]

    open_database(work.name)
    assert rows(work, inputs) == input_rows
    new = relations(work)
    for (schema, view), (columns, types) in old.items():
        if schema != "ledger":
            assert [each[: len(columns)] for each in new[schema, view]] == [columns, types], view

    # Today's readers read what is there. What is gone stays, and what a frozen inventory showed does too.
    (work.folder / "burned/burn_2019-08.tif").unlink()
    work.provinces(West=(19, -16, 22, -14))
    work.text("published.csv", "country,year,category,CH4 (t)\nZMB,2020,savanna,9\n")
    assert len(work.update().loaded) == 7
    assert work.area_by("year") == approx({2019: 100, 2020: 200})
    assert work.dry_matter() == approx(2 * 700 + 5410)
    status, detail = work.check("readers_current")
    assert (status, "burned/burn_2019-08.tif" in detail, "2020" in detail) == ("warn", True, False)
    assert rows(work, frozen) == frozen_rows
    assert work.one("SELECT ST_XMax(geom) FROM frozen.run_outlines") == 21
    admin(f"DROP DATABASE {work.name} WITH (FORCE)")
