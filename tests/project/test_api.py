import inspect
import subprocess
import sys

import geoalchemy2
import geopandas
import pytest
import sqlalchemy
from pytest import approx

import fireledger
from fireledger.cli import query_commands
from fireledger.project.api import OpenProject
from fireledger.reports.exports import export
from fireledger.reports.exports.request import Request
from tests.manual import blocks
from tests.work import FOREST, SAVANNA


def test_importing_it_and_asking_for_help_load_no_heavy_library():
    code = "import sys, fireledger, fireledger.cli.main; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "fireledger.cli.main" in loaded
    assert not {"numpy", "pandas", "psycopg", "pydantic", "sqlalchemy", "xarray", "pint"} & set(loaded)


def test_every_option_of_an_export_is_a_field_of_its_request():
    """They are passed on by name, so one with another name would have no effect."""

    def options(function):
        return inspect.signature(function).parameters.keys() - {"self", "database", "project", "run", "path", "file"}

    assert options(query_commands.export) == options(OpenProject.export) == options(export) == options(Request)
    assert options(OpenProject.grid) < options(Request)


def test_the_example_of_the_manual(work, monkeypatch):
    """100 ha of savanna at 7 t/ha and 2.3 g/kg, and 100 ha of forest at 54.1 t/ha and 6.8 g/kg."""
    work.simple([SAVANNA, FOREST]).write()
    monkeypatch.chdir(work.folder)
    exec(blocks("python.md", "python")[0].text, names := {"__name__": "__main__"})
    assert names["totals"].tonnes.tolist() == approx([36.788, 1.61])
    assert isinstance(names["regions"], geopandas.GeoDataFrame)
    assert (names["regions"].crs.to_epsg(), names["regions"].total_bounds.tolist()) == (4326, [19, -16, 21, -14])

    project = names["project"]
    assert isinstance(project.views.zones.c.geom.type, geoalchemy2.Geometry)
    assert isinstance(project.views.dry_matter_tiles.c.rast.type, geoalchemy2.Raster)
    assert "emissions_by_country_year" in dir(project.views)
    with pytest.raises(AttributeError, match='mean "zones"'):
        project.views.zone  # noqa: B018
    with project.engine.connect() as connection:
        area = geoalchemy2.functions.ST_Area(project.views.zones.c.geom)
        assert connection.scalar(sqlalchemy.select(area)) == 4
        with pytest.raises(sqlalchemy.exc.DBAPIError, match=r"read-only|permission denied"):
            connection.execute(sqlalchemy.text("DELETE FROM ledger.activity"))

    assert list(project.sql("SELECT region, geom FROM zones WHERE false").columns) == ["region", "geom"]
    assert project.sql("SELECT 1.5::numeric AS n, '5%' AS text").dtypes["n"] == "float64"
    assert project.sql("SELECT extent FROM dry_matter_tiles").crs.is_projected
    assert project.grid("tier1", species="N2O", years=2020)["N2O"].sum() == approx(0.7 * 0.21 + 5.41 * 0.2)
    project.freeze("tier1", "submitted")
    assert project.status().exit_code == 0
    with project.engine.connect() as connection:
        assert connection.scalar(sqlalchemy.select(project.frozen_views.runs.c.run)) == "submitted"

    for month in (9, 10):
        work.text(f"burned/burn_2020-{month:02}.tif", "broken")
    with pytest.raises(fireledger.InputError) as raised:
        project.update(workers=1)
    assert "2020-09" in str(raised.value)
    assert "2020-10" in str(raised.value)
