import psycopg
import pytest
from pytest import approx

from fireledger.core.errors import InputError
from fireledger.project import stages
from fireledger.project.loading import load_project
from tests.work import SAVANNA

VIEWS = (
    "emissions_by_region_year",
    "emissions_by_cell_month",
    "dry_matter_tiles",
    "uncertainty_by_country_year",
    "ipcc_comparison",
)
VIEWS += ("provenance", "parameters", "quality_checks", "scar_sizes", "coverage_by_region_month")


def contents(work, schema):
    rows = "SELECT jsonb_agg(DISTINCT to_jsonb(v) - '{{run, id}}'::text[]) FROM {}.{} v"
    return {view: work.one(rows.format(schema, view)) for view in VIEWS}


@pytest.fixture
def frozen(work):
    work.simple([SAVANNA] * 2).raster("burned/burn_2020-08.tif", [214, 0])
    work.update()
    stages.freeze(load_project(work.path), "tier1", "submitted")
    return work


def test_it_stays_whatever_happens_later(frozen):
    before = contents(frozen, "inventory")
    assert all(before.values())
    assert frozen.area() == 100
    frozen.datasets, frozen.zones, frozen.runs = {}, {}, {}
    frozen.update(prune=True)
    assert frozen.rows("SELECT * FROM files") == frozen.rows("SELECT * FROM runs") == []
    assert contents(frozen, "frozen") == before


def test_the_database_refuses_every_change(frozen):
    run_id = frozen.one("SELECT run_id FROM frozen.runs")
    for statement in (
        f"UPDATE activity SET burned_ha = 1 WHERE run_id = {run_id}",
        f"UPDATE activity SET run_id = {run_id} WHERE run_id <> {run_id}",
        f"INSERT INTO activity SELECT * FROM activity WHERE run_id = {run_id}",
        "DELETE FROM run_input",
        "DELETE FROM piece_cells",
        "DELETE FROM piece",
        "TRUNCATE run_factor",
        "TRUNCATE run CASCADE",
        "UPDATE run SET frozen_at = NULL",
        "DELETE FROM run",
    ):
        with pytest.raises(psycopg.IntegrityError, match="frozen inventory cannot be changed"):
            frozen.rows(statement)


def test_recalculations_say_what_changed_and_by_how_much(frozen):
    query = "SELECT frozen_tonnes, tonnes, by_area_t, by_fuel_t, by_factor_t, changes FROM recalculations"
    query += " WHERE species = 'CH4'"
    assert frozen.rows(query) == [(approx(1.61), approx(1.61), 0, 0, 0, None)]
    frozen.raster("burned/burn_2020-08.tif", [214, 214])
    frozen.text("factors.csv", "group,species,factor_g_kg\nSavanna and grassland,CH4,4.6\n")
    frozen.run["tables"] = {"emission_factors": "factors.csv"}
    frozen.update()
    ((*figures, changes),) = frozen.rows(query)
    assert figures == approx([1.61, 6.44, 2.415, 0, 2.415])
    assert "input burned_area: burned/burn_2020-08.tif" in changes
    assert "parameter emission_factors: Savanna and grassland, CH4" in changes
    assert frozen.one("SELECT count(*) FROM recalculation_causes") == 3


def test_names_are_not_reused_and_a_stale_run_is_not_frozen(frozen):
    assert "is already in use" in frozen.command("freeze", "tier1", "submitted").stderr
    frozen.runs["submitted"] = frozen.run
    assert "a frozen inventory already has that name" in frozen.error()
    frozen.run["cell_degrees"] = 1
    with pytest.raises(InputError, match="not up to date"):
        stages.freeze(load_project(frozen.write()), "tier1", "again")


def test_a_year_that_is_gone_is_no_fall_to_zero(frozen):
    (frozen.folder / "burned/burn_2020-08.tif").unlink()
    frozen.raster("burned/burn_2021-08.tif", [214])
    frozen.update(prune=True)
    assert frozen.rows("SELECT * FROM recalculations") == []
    assert frozen.one("SELECT count(*) FROM recalculation_causes") == 2


def test_its_reach_is_of_the_zones_that_it_was_made_with(frozen):
    query = "SELECT reach FROM {}.coverage_by_country_year"
    before = frozen.one(query.format("frozen"))
    assert before == approx(200 / frozen.one("SELECT sum(area_ha) FROM zones"))  # the file has two pixels of 100 ha
    frozen.provinces(West=(19, -16, 21, -14), Annexed=(30, -20, 40, -10))
    frozen.update()
    assert frozen.one(query.format("frozen")) == before > frozen.one(query.format("inventory"))
