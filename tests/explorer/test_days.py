"""Days, single fires and provisional months, against sums by hand."""

import csv
import io

import pytest
from pytest import approx

import fireledger
from tests.compute.test_provisional import detections
from tests.explorer.conftest import FOREST_T, SAVANNA_T
from tests.work import FOREST, SAVANNA


def downloaded(site, path, **keys):
    return list(csv.DictReader(io.StringIO(site.get(f"api/tables/{path}.csv", **keys).decode())))


def test_days_and_fires_add_up_to_the_number(scene, serve):
    """One fire burns savanna in the West on 31 August, and half-managed forest in the East a day later."""
    scene.raster("burned/burn_2020-08.tif", [244, 0])
    scene.raster("burned/burn_2020-09.tif", [0, 245])
    scene.raster("cover/cover_2020.tif", [SAVANNA, FOREST], "uint8")
    scene.run["inputs"] = scene.run["inputs"] | {"managed": {"forest": "50 %", "default": "100 %"}}
    scene.runs["even"] = scene.run | {"daily": "even"}
    scene.run["fire_events"] = True
    scene.update()
    fireledger.open_project(scene.path).freeze("tier1", "filed")
    site = serve()
    tabs = {run: site.get("api/choice", run=run)["options"]["tabs"] for run in ("filed", "even", "own")}
    assert [[tab for tab in each if tab in ("days", "fires")] for each in tabs.values()] == [
        ["days", "fires"],
        ["days"],
        [],
    ]

    days = [("2020-08-31", approx(100), approx(SAVANNA_T)), ("2020-09-01", approx(100), approx(FOREST_T))]
    assert site.columns("days", "date", "burned_ha", "tonnes", run="filed") == days
    choices = [
        {"region": "East"},
        {"years": "2019-2020"},
        {"month": 8},
        {"category": "forest"},
        {"species": "CO2e (AR5)"},
    ]
    for keys in choices:
        for run, path in (("tier1", "days/days"), ("even", "days/days"), ("filed", "fires/fires")):
            total = sum(float(row["tonnes"]) for row in downloaded(site, path, run=run, **keys))
            assert total == approx(site.amount(run=run, **keys)), (run, keys)
    (even,) = site.get("api/tables/days", run="even", month=9)
    assert [row[-1] for row in even["rows"]] == approx([FOREST_T / 30] * 30)
    assert "is dated by equal shares" in even["note"]

    largest = site.get("api/fires", region="East")
    ((_, fire_id, *row),) = largest["table"]["rows"]
    assert row == ["2020-08-31", "2020-09-01", *map(approx, (100, 200, 5410, FOREST_T))]
    assert list(largest["outlines"]) == [fire_id]
    fire = site.get("api/fire", region="East", month=9, fire=fire_id)
    assert [(day, ha, tonnes) for day, ha, _, tonnes in fire["tables"][0]["rows"]] == days
    assert {row["fire_id"] for row in downloaded(site, "fire/fire_species", fire=fire_id)} == {fire_id}

    for path, keys, said in [
        ("api/fire", {"fire": "'; --\0"}, b"has no fire"),
        ("api/fires", {"run": "even"}, b"does not join its burned pixels"),
        ("api/tables/days", {"run": "own"}, b"has no results by day"),
        ("api/tables/days", {"other": "even"}, b"one run at a time"),
    ]:
        answer = site.request(path, **keys)
        assert (answer.status, said in answer.body) == (400, True)


@pytest.mark.slow
def test_provisional_months_are_in_no_number(mapped, serve):
    """September has 300 ha of savanna and 100 of forest. The 12 days of October have 200 ha of savanna."""
    detections(mapped, "2020-10", 12, T={"savanna": 2}, A={"savanna": 4})
    mapped.update()
    fireledger.open_project(mapped.path).freeze("tier1", "filed")
    site, august = serve(), 4 * SAVANNA_T + FOREST_T
    figure = site.get("api/figure")
    assert figure["amount"] == approx(august)
    assert "This number leaves out the provisional estimate for 2020-09 to 2020-10." in figure["cautions"]
    assert (site.amount(month=9), site.amount(other="filed")) == ("no data", 0)

    rows = downloaded(site, "provisional/provisional", region="West")
    assert [(row["month"], row["status"], row["days_covered"], row["complete"]) for row in rows[-3:]] == [
        ("8", "mapped", "", "True"),
        ("9", "provisional", "30", "True"),
        ("10", "provisional", "12", "False"),
    ]
    amounts = [[float(row[name] or 0) for row in rows[-3:]] for name in ("mapped_tonnes", "provisional_tonnes")]
    assert amounts == [approx([august, 0, 0]), approx([0, 3 * SAVANNA_T + FOREST_T, 2 * SAVANNA_T])]
    assert [float(rows[-1][name]) for name in ("lowest_ratio", "highest_ratio")] == approx([1, 1])
    assert site.columns("provisional", "provisional_tonnes", category="forest")[-2:] == [(approx(FOREST_T),), (None,)]
    assert site.tables("provisional", species="CO2e (AR5)") == {"provisional": []}
    assert site.tables("provisional", run="filed") == site.tables("provisional", other="filed") == {}
