"""The exports, read back by other libraries than wrote them.

A pixel is 100 ha. It emits 1.61 t of CH4 if it is savanna, and 36.788 t if it is forest.
"""

import csv
import sqlite3
from contextlib import closing, contextmanager
from xml.etree import ElementTree

import duckdb
import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import shapely
import tifffile
import xarray as xr
import yaml
from pytest import approx

from fireledger.core import __version__
from fireledger.core.errors import DatabaseError, InputError
from fireledger.db.freezing import freeze_run
from fireledger.reports import write_report
from fireledger.reports.exports import export
from fireledger.reports.exports.axes import SOUTH, WEST, Axis
from fireledger.reports.exports.selection import identifier
from fireledger.reports.settings import Report
from tests.work import FOREST, SAVANNA, URBAN

SAVANNA_T, FOREST_T = 1.61, 36.788


@pytest.fixture
def two_cells(work):
    """Savanna in Zambia burns in February 2020, forest one cell south in Angola in August, and nothing in March."""
    rows = 40
    work.raster("cover/cover_2020.tif", [[SAVANNA]] * (rows - 1) + [[FOREST]], "uint8")
    for month, row, day in ((2, 0, 40), (3, 0, 0), (8, -1, 220)):
        days = np.zeros((rows, 1))
        days[row] = day
        work.raster(f"burned/burn_2020-{month:02}.tif", days)
    north, south = (19, -15.2, 21, -14), (19, -16, 21, -15.2)
    work.polygons([({"name": "=1+1", "country": "ZMB"}, north), ({"name": "South", "country": "AGO"}, south)])
    work.zones["basins"] = {"file": "basins.geojson", "name_column": "name"}
    work.polygons([({"name": "Zambezi"}, (19, -16, 21, -14))], "basins.geojson")
    work.run["zones"] = ["provinces", "basins"]
    work.datasets["burned"]["synthetic"] = True
    work.update()
    return work


def masks(work, cover=(SAVANNA,), **periods):
    """Burn a row of pixels in whole years (y2020) or months (y2020_08), in a province that the files wholly cover."""
    work.datasets["burned"] = {"kind": "burned_area", "encoding": "mask", "files": "burned/*"}
    work.raster("cover/cover_2020.tif", cover, "uint8")
    work.provinces(West=(20, -15.009, 20 + 0.0093 * len(cover), -15))
    for name, mask in periods.items():
        work.raster(f"burned/burn_{name[1:].replace('_', '-')}.tif", mask, "uint8")
    return work


def write(work, name, run="tier1", **options):
    return export(work.database, run, work.folder / "out" / name, **options)


def netcdf(work, **options):
    return xr.load_dataset(*write(work, "fires.nc", **options))


def test_netcdf_has_mass_flux_and_missing_months(two_cells, caplog):
    grid = netcdf(two_cells)
    assert (grid.lon.values.tolist(), grid.lat.values.tolist()) == ([20.125], [-15.375, -15.125])
    expected = np.full((12, 2), np.nan)
    expected[[1, 2, 7]] = [0, SAVANNA_T], [0, 0], [FOREST_T, 0]
    assert grid.CH4.values[:, :, 0] == approx(expected, nan_ok=True)
    assert grid.months_covered.values.tolist() == [0, 1, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0]
    assert grid.time_bounds.values[1].astype("datetime64[D]").astype(str).tolist() == ["2020-02-01", "2020-03-01"]
    outline = shapely.box(20, -15.25, 20.25, -15).segmentize(0.001)
    area_m2, _ = pyproj.Geod(ellps="WGS84").geometry_area_perimeter(outline)
    assert grid.cell_area.values[1, 0] == approx(area_m2)
    assert grid.CH4_flux.values[1, 1, 0] * area_m2 * 29 * 86400 == approx(1610)
    said = [grid.attrs[key] for key in ("run", "version", "synthetic", "nox_basis")]
    assert said == ["tier1", __version__, "true", "NO"]
    assert "incomplete for 2020-01, 2020-04 to 2020-07" in grid.attrs["warnings"]
    assert "incomplete for 2020-01" in caplog.text


def test_other_cell_sizes_keep_the_mass(two_cells, caplog):
    coarse = netcdf(two_cells, degrees=1, species=["methane", "CH4"])
    assert (coarse.lon.item(), coarse.lat.item(), coarse.CH4.sum().item()) == approx((20.5, -15.5, 38.398))
    assert "CO2" not in coarse
    computed, exported = coarse.attrs["history"].splitlines()
    assert "Z: computed with the method ipcc2006" in computed
    assert exported.endswith(
        f"Z: fireledger export tier1 fires.nc --species CH4 --degrees 1 (Fireledger {__version__})"
    )
    assert "cell_degrees" not in caplog.text
    fine = netcdf(two_cells, degrees=0.1, countries=["Zambia"])
    assert "cell_degrees = 0.1" in caplog.text
    assert fine.CH4.sum(["time", "lat"]).values == approx(SAVANNA_T * np.array([0.4, 0.4, 0.2]))
    assert fine.CH4.sum(["time", "lon"]).values == approx(SAVANNA_T * np.array([0.2, 0.4, 0.4]), rel=1e-3)


def test_names_of_species_become_identifiers():
    names = "CO2", "PM2.5", "c-2-butene", "1,3-butadiene"
    assert list(map(identifier, names)) == ["CO2", "PM2_5", "c_2_butene", "species_1_3_butadiene"]


def test_a_cell_is_shared_by_area_not_by_degrees():
    north = Axis(SOUTH, 30, range(5, 6))
    lower = (np.sin(np.radians(75)) - np.sin(np.radians(60))) / (1 - np.sin(np.radians(60)))
    assert north.shares(north.resized(15)).toarray()[:, 0] == approx([lower, 1 - lower], abs=1e-3)


@pytest.mark.parametrize(("own", "other"), [(0.083333, 0.25), (0.7, 0.1), (0.1, 0.3), (0.25, 7)])
@pytest.mark.parametrize("origin", [WEST, SOUTH])
def test_no_mass_leaves_the_globe(origin, own, other):
    axis = Axis.spanning(origin, own, origin, -origin)
    target = axis.resized(other)
    assert axis.shares(target).sum(axis=0) == approx(np.ones(len(axis)))
    assert target.edges[-2] < -origin <= target.edges[-1]


def test_annual_fires_are_never_a_month(work, caplog):
    masks(work, y2018=[1], y2020_07=[1], y2020_09=[1]).update()
    mixed = netcdf(work)
    assert "each time step is a year" in caplog.text
    assert mixed.CH4.values.ravel() == approx([SAVANNA_T, np.nan, 2 * SAVANNA_T], nan_ok=True)
    assert mixed.months_covered.values.tolist() == [12, 0, 2]
    annual = netcdf(work, years=[2018])
    assert annual.time_bounds.dt.year.values.tolist() == [[2018, 2019]]
    assert (annual.CH4_flux * annual.cell_area).item() * 365 * 86400 == approx(1610)
    assert netcdf(work, years=[2020]).sizes["time"] == 12
    for degrees in (None, 1):
        (path,) = write(work, "fires.parquet", species=["CH4"], degrees=degrees)
        query = f"SELECT year, month, months_covered FROM '{path}' ORDER BY ALL"
        assert duckdb.sql(query).fetchall() == [(2018, None, 12), (2020, 7, 2), (2020, 9, 2)]


def test_a_species_without_a_factor_is_not_zero(two_cells):
    two_cells.rows("DELETE FROM run_factor WHERE species = 'N2O' AND factor_group LIKE 'Savanna%%'")
    both, savanna = netcdf(two_cells), netcdf(two_cells, countries=["ZMB"])
    assert both.N2O.sum().item() == approx(5410 * 0.2 / 1000)
    assert "Some of the dry matter has no emission factor for N2O" in both.attrs["warnings"]
    assert (savanna.N2O.count().item(), savanna.CH4.sum().item()) == (0, approx(SAVANNA_T))
    assert "No fire has an emission factor for N2O" in savanna.attrs["warnings"]
    with rasterio.open(write(two_cells, "fires.tif", countries=["ZMB"], species=["N2O"])[0]) as file:
        assert np.isnan(file.read()).all()


def test_cells_are_scaled_to_the_country_view(two_cells):
    """The line gives 0.3 g/kg at the country's MCE. At the cell's it gives more, and then dips below zero."""
    two_cells.rows("UPDATE run_factor SET intercept_g_kg = -3, slope_g_kg = 10 WHERE species = 'CH4'")
    two_cells.rows("UPDATE activity SET dry_matter_mce_t = 0.33 * dry_matter_t")
    for mce in (0.5, 0):
        two_cells.rows("UPDATE piece_cells SET dry_matter_mce_t = ARRAY[%s * dry_matter_t[1]]", mce)
        assert netcdf(two_cells, countries=["ZMB"], species=["CH4"]).CH4.sum().item() == approx(0.7 * 0.3)


def test_geotiff_has_a_band_for_each_month_and_species(two_cells):
    (path,) = write(two_cells, "fires.tif", species=["CH4", "NOx"])
    bands = tifffile.imread(path).reshape(2, 12, 2).transpose(1, 2, 0)  # by month, species and row
    assert bands[[0, 1, 2, 7], 0] == approx(
        np.array([[np.nan] * 2, [SAVANNA_T, 0], [0, 0], [0, FOREST_T]]), nan_ok=True
    )
    with rasterio.open(path) as file:
        assert tuple(file.bounds) == (20, -15.5, 20.25, -15)
        assert file.descriptions[2:4] == ("CH4 2020-02", "NOx as NO 2020-02")
        assert file.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert (file.units[0], file.tags()["synthetic"]) == ("tonne", "true")


def test_a_large_geotiff_has_its_index_and_overviews_first(work, monkeypatch):
    monkeypatch.setattr("fireledger.reports.exports.geotiff._LARGEST_TILE_BYTES", 900_000)
    masks(work, y2020=[1]).run["cell_degrees"] = 1
    work.update()
    with tifffile.TiffFile(*write(work, "fires.tif", species=["CH4", "CO"], degrees=0.001)) as file:
        full, overview = file.pages
        assert (full.shape, overview.shape, full.is_tiled) == ((2, 1000, 1000), (2, 500, 500), True)
        assert full.offset < overview.offset < min(overview.dataoffsets) < min(full.dataoffsets)
        assert full.asarray().sum(axis=(1, 2)) == approx([SAVANNA_T, 45.5])


def test_geopackage_has_cells_and_regions(two_cells):
    def bounds(blob):
        return shapely.from_wkb(blob[40:]).bounds  # after GeoPackage's header and envelope

    with closing(sqlite3.connect(*write(two_cells, "fires.gpkg"))) as file:
        cells = file.execute("SELECT month, tonnes, geom FROM cells WHERE species = 'CH4'").fetchall()
        query = 'SELECT region, "CH4 (t)", months_covered, geom FROM {} ORDER BY 2'
        regions, basins = (file.execute(query.format(name)).fetchall() for name in ("regions", "regions_basins"))
        about = file.execute("SELECT metadata FROM gpkg_metadata").fetchone()[0]
        styles = dict(file.execute("SELECT f_table_name, styleQML FROM layer_styles WHERE useAsDefault"))
        rules = [rule.get("filter") for rule in ElementTree.fromstring(styles["cells"]).iter("rule")]
        drawn = [file.execute(f"SELECT tonnes FROM cells WHERE {rules[0]} AND {each}").fetchall() for each in rules[1:]]
        assert file.execute("PRAGMA user_version").fetchone() == (10200,)
    assert set(styles) == {"cells", "regions", "regions_basins"}
    assert [tonnes for rows in drawn for (tonnes,) in rows] == approx([FOREST_T])
    assert [(month, tonnes, bounds(geom)) for month, tonnes, geom in cells] == [
        (2, approx(SAVANNA_T), (20, -15.25, 20.25, -15)),
        (8, approx(FOREST_T), (20, -15.5, 20.25, -15.25)),
    ]
    assert [(*values, bounds(geom)) for *values, geom in regions] == [
        ("=1+1", approx(SAVANNA_T), 3, (19, -15.2, 21, -14)),
        ("South", approx(FOREST_T), 3, (19, -16, 21, -15.2)),
    ]
    assert sum(row[1] for row in basins) == approx(38.398)
    assert {bounds(row[3]) for row in basins} == {(19, -16, 21, -14)}
    assert '"synthetic">true' in about


def test_tables_hold_each_fire_once(two_cells):
    (path,) = write(two_cells, "fires.csv")
    rows = list(csv.DictReader(path.read_text().splitlines()))
    methane = {row["region"]: float(row["tonnes"]) for row in rows if row["species"] == "CH4"}
    assert methane == approx({"'=1+1": SAVANNA_T, "South": FOREST_T})
    said = {(row["basis"], row["run"], row["version"], row["synthetic"]) for row in rows if row["species"] == "NOx"}
    assert said == {("NO", "tier1", __version__, "true")}
    totals = dict(two_cells.rows("SELECT species, sum(tonnes) FROM emissions_by_country_month GROUP BY 1"))
    for name, degrees in (("cells.csv", 0.1), ("cells.parquet", 1), ("regions.parquet", None)):
        (path,) = write(two_cells, name, degrees=degrees)
        assert dict(duckdb.sql(f"SELECT species, sum(tonnes) FROM '{path}' GROUP BY 1").fetchall()) == approx(totals)


def test_primap2_keeps_incomplete_years_and_memo_items_apart(work):
    masks(work, [SAVANNA, FOREST], y2017=[1, 1], y2018=[0, 1], y2020_08=[1, 0]).update()
    table, about = write(work, "fires.csv", primap2=True)
    about, series = yaml.safe_load(about.read_text()), pd.read_csv(table)
    years = ["2017", "2018", "2019", "2020"]
    assert about["data_file"] == "fires.csv"
    assert {*about["dimensions"]["*"], *years} == {*series.columns, "time"}
    assert "nox_basis: NO;" in about["attrs"]["comment"]
    methane = series[series.entity == "CH4"].set_index(["category (IPCC2006)", "coverage (Fireledger)"])[years] * 1000
    assert methane.index.tolist() == [("3.C.1.a", "whole"), ("3.C.1.c", "whole"), ("3.C.1.c", "incomplete")]
    nan = np.nan
    expected = [[FOREST_T, FOREST_T, nan, nan], [SAVANNA_T, 0, nan, nan], [nan, nan, nan, SAVANNA_T]]
    assert methane.to_numpy() == approx(np.array(expected), nan_ok=True)
    co2 = series[series.entity == "CO2"].groupby("accounting (Fireledger)")["2017"].sum()
    assert co2.to_dict() == approx({"counted": 8.5478, "memo": 1.1291})
    assert {("CO2", "Gg CO2 / yr"), ("NOx_as_NO", "Gg / yr")} < set(zip(series.entity, series.unit, strict=True))

    work.provinces(West=(19, -16, 21, -14))
    work.update()
    table, _ = write(work, "fires.yaml")
    assert set(pd.read_csv(table)["coverage (Fireledger)"]) == {"incomplete"}


def test_a_frozen_inventory_is_exported_as_it_was(work):
    masks(work, [SAVANNA, FOREST, URBAN], y2019=[0, 0, 0], y2020=[1, 0, 1]).update()
    with work.database.writing() as connection:
        freeze_run(connection, "tier1", "submitted")
    work.raster("burned/burn_2020.tif", [1, 1, 0], "uint8")
    work.update()
    frozen = netcdf(work, run="submitted")
    assert (frozen.CH4.sum().item(), netcdf(work).CH4.sum().item()) == approx((SAVANNA_T, 38.398))
    assert "100.0 ha burned but have no estimate" in frozen.attrs["warnings"]
    assert netcdf(work, years=[2019]).CH4.item() == 0


def test_a_failure_halfway_leaves_no_short_file(two_cells):
    two_cells.rows("DELETE FROM piece_cells WHERE country = 'AGO'")
    for name in ("fires.nc", "fires.gpkg"):
        with pytest.raises(DatabaseError, match="AGO has emissions of CH4 in 2020-08, but none of its grid cells"):
            write(two_cells, name, species=["CH4"])
    assert not list((two_cells.folder / "out").iterdir())


def test_a_wrong_request_names_its_fix_and_writes_nothing(work):
    work.simple().run["cell_degrees"] = 30
    work.update()
    for name, options, message in (
        ("a.shp", {}, r"a.shp cannot be written, .*\nEnd the name of the export in one of .nc"),
        ("a.nc", {"primap2": True}, r"End the name in .yaml"),
        ("a.nc", {"run": "tier"}, r'no run "tier".*\nDid you mean "tier1"'),
        ("a.nc", {"species": ["CH5"]}, r'no species "CH5".\nDid you mean "CH4"'),
        ("a.nc", {"countries": ["Peru"]}, r'does not cover "Peru".\nChoose from: ZMB'),
        ("a.nc", {"years": [2020, 1999]}, r"no data for 1999.\nIt has data for 2020"),
        ("a.nc", {"degrees": 0}, r"cannot be 0 degrees"),
        ("a.nc", {"degrees": 0.001}, r"30,000 by 30,000 cells.\nChoose larger"),
        ("a.yaml", {"degrees": 1}, r"Leave out --degrees"),
        ("../zones.geojson/a.csv", {}, r"a.csv cannot be written"),
    ):
        with pytest.raises(InputError, match=message):
            write(work, name, **options)
    assert not list((work.folder / "out").iterdir())


@contextmanager
def files_limited_to(size):
    """Writes then fail as on a full disk."""
    resource = pytest.importorskip("resource")  # Windows has no limit on the size of a file
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.filterwarnings("ignore::RuntimeWarning:pyogrio")
def test_a_full_disk_is_named_and_the_earlier_file_stays(work):
    masks(work, y2020=[1]).update()
    out = work.folder / "out"

    def save(name):
        if name.startswith("report"):
            return write_report(work.database, Report.parse({"run": "tier1", "files": [name]}, "report"), out)
        return write(work, name, species=["CH4"])

    for name in ("a.nc", "a.tif", "a.gpkg", "a.csv", "a.parquet", "a.yaml", "report.xlsx"):
        largest = max(path.stat().st_size for path in save(name))
        before = {path: path.read_bytes() for path in out.iterdir()}
        for size in (largest // 4, largest * 97 // 100):  # GDAL does not report a failure near the end
            with (
                pytest.raises(InputError, match=rf"{name} cannot be written: .*\n.*has free space"),
                files_limited_to(size),
            ):
                save(name)
            assert {path: path.read_bytes() for path in out.iterdir()} == before


def test_a_run_without_cells_gives_tables_and_no_grid(work):
    """Zambia's savanna gives 1.61 t of CH4 for 100 ha. 2019 is halfway between its neighbours."""
    work.text("areas.csv", "year,category,area\n2018,savanna,100\n2020,savanna,300\n2020,forest,0.1\n")
    work.datasets = {"areas": {"kind": "burned_area", "encoding": "statistics", "files": "areas.csv", "unit": "ha"}}
    work.zones = {}
    work.runs = {"table": {"method": "ipcc2006", "inputs": {"burned_area": "areas"}, "uncertainty": {"draws": 0}}}
    work.top = {"country": "ZMB", "inventories": {"joined": {"parts": [{"run": "table"}], "gaps": "interpolate"}}}
    work.update()

    for run, cause in (("table", "a table without outlines"), ("joined", "a joined series")):
        for name, degrees in (("a.nc", None), ("a.tif", None), ("a.gpkg", None), ("a.csv", 1)):
            with pytest.raises(InputError, match=f"{cause}, so it has no grid cells"):
                export(work.database, run, work.folder / name, degrees=degrees)
    (path,) = export(work.database, "joined", work.folder / "joined.csv", species=["CH4"])
    rows = pd.read_csv(path).query("category == 'savanna'")
    assert list(rows.tonnes) == approx([1.61, 3.22, 4.83]) and rows.region.isna().all()
    assert list(rows.technique) == ["calculated", "interpolated", "calculated"]

    export(work.database, "joined", work.folder / "series.yaml", species=["CH4"])
    series = pd.read_csv(work.folder / "series.csv", index_col="category (IPCC2006)")
    assert series.loc["3.C.1.c", "2018"] == approx(0.00161)
    assert np.isnan(series.loc["3.C.1.a", "2018"])  # not estimated, and too small to make the year incomplete
