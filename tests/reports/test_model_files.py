"""The files for HEMCO and FINN's text.

The rules, and the masses that must come out, are those found by running HEMCO 3.12.0, fire_emis and finn2cmaq.
`finn_three_fires.txt` is a synthetic file, worked out from FINN's tables by a separate program, that the last two read.
"""

import json
import shutil
import subprocess
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import fireledger
from fireledger.core.errors import InputError
from fireledger.reports.exports.axes import SOUTH, WEST, Axis
from fireledger.reports.exports.models import chemistry, hemco_grid
from fireledger.reports.exports.models.hemco_grid import Box
from tests.reports.daily import CO_T, burn_dates, fire_ids, grid, three_fires, write
from tests.work import FOREST, GRASSLAND, SAVANNA

pytestmark = pytest.mark.slow

RADIUS_M = 6_371_007.2
HEMCO, MOZART = {"model": "hemco"}, {"model": "finn", "mechanism": "mozart"}


def tonnes_by_day(fluxes, name):
    """As HEMCO finds them, on its sphere."""
    step = np.radians(fluxes.lat.values[1] - fluxes.lat.values[0])
    area_m2 = RADIUS_M**2 * step * 2 * np.sin(step / 2) * np.cos(np.radians(fluxes.lat))
    return (fluxes[name].astype(float) * area_m2).sum(["lat", "lon"], skipna=False).values * 86.4


def text(work, **options):
    return pd.read_csv(write(work, "fires.txt", **MOZART | options)[0])


def oracle_fires(work):
    """The fires of the oracle: 100 ha of evergreen forest at 4 kg/m2 twice, and 200 ha of grass at 0.5 kg/m2."""
    place = {"crs": "+proj=laea +lat_0=39.95 +lon_0=-122.95 +datum=WGS84", "corner": (-100, 800), "pixel": 1000}
    work.raster("burned/burn_2020-09.tif", [[252, 0, 252], [254, 0, 252]], **place)
    work.raster("cover/cover_2020.tif", [[1, 1, GRASSLAND]] * 2, "uint8", **place)
    work.provinces(North=(-122.951, 39.94, -122.917, 39.957))
    loads = "Oceania,grassland,250,test\nOceania,temperate evergreen forest,3750,test\n"
    work.text("fuel.csv", f"region,vegetation,load_g_m2,source\n{loads}")
    work.text("burns.csv", "cover,fuel,fraction,source\nforest,fine,1,test\nforest,woody,1,test\n")
    work.run["inputs"] |= {"tree_cover": "100 %", "vegetation_cover": "100 %", "region": "Oceania"}
    work.run.update(method="finn", tables={"fuel": "fuel.csv", "combustion": "burns.csv"}, uncertainty={"draws": 0})
    work.run.update(daily=True, cell_degrees=0.02)
    return work


def test_finns_text_equals_the_oracle(work):
    oracle_fires(work).update()
    oracle, found = pd.read_csv(Path(__file__).with_name("finn_three_fires.txt")), text(work)
    assert list(found.columns) == list(oracle.columns)
    assert found.DAY.is_monotonic_increasing and set(found.DAY) == set(range(245, 275)) and found.POLYID.is_unique
    assert not found[~found.DAY.isin([252, 254])].iloc[:, 6:].any(axis=None)
    assert found.groupby("DAY").CO.sum()[[252, 253, 254]].tolist() == approx([511e6 / 28, 0, 448e6 / 28])

    fires = found.query("AREA > 0").sort_values(["DAY", "GENVEG"], ascending=[True, False])
    same = oracle.columns.drop(["POLYID", "FIREID", "LATI", "LONGI", "NO", "NO2"])
    assert fires[same].values == approx(oracle[same].values, rel=2e-6)
    forest, grass, _ = fires.itertuples()
    assert approx((1.6e7, 71_600, 197_200, 430_093.2)) == (forest.CO, forest.PM25, forest.NMOC, forest.CH2O)
    # 3.9 kg of NOx as NO from grassland is 130 mol, of which 65.9 are NO and 64.1 are NO2.
    assert (grass.NOXasNO, grass.NO, grass.NO2) == approx((3900, 65_900, 64_100), abs=50)
    # Its two pixels have their centre 2,400 m east and 200 m south of the origin.
    assert approx((-122.95 + 2400 / 85_456, 39.95 - 200 / 111_034), abs=2e-4) == (grass.LONGI, grass.LATI)

    for mechanism, gases, mek in (("saprc", 28, 8.33), ("geoschem", 17, 0.6)):
        path, about = write(work, "fires.txt", model="finn", mechanism=mechanism)
        header = path.read_text().splitlines()[0]
        names = header.split(",")
        assert len(names) == len(set(names)) == 25 + gases and len(header) <= 1024 and max(map(len, names)) <= 16
        assert pd.read_csv(path).MEK.max() == approx(197_200 * mek)
        said = json.loads(about.read_text())
        assert ("suspect" in said["warnings"]) == (mechanism == "saprc") and "no factor" not in said["warnings"]
        assert (said["run"], said["first_day"], said["last_day"]) == ("tier1", "2020-09-01", "2020-09-30")
    assert len(",".join(found.columns)) <= 1024 and max(map(len, found.columns)) <= 16


def test_hemco_gets_organic_gases_by_their_molar_mass(work):
    """On 10 September, 197,200 kg of NMOC are emitted."""
    oracle_fires(work).run["cell_degrees"] = 0.1
    work.update()
    fluxes = grid(work, **HEMCO)
    g_per_mol = {"ACET": 58.08, "ALD2": 44.05, "ALK4": 58.12, "C2H6": 30.07, "C3H8": 44.10, "CH2O": 30.00}
    g_per_mol |= {"MEK": 72.11, "PRPE": 42.08}
    mol_per_kg = 0.37, 1.0, 5.97, 1.61, 0.28, 1.87, 0.6, 3.11
    for (name, mass), mol in zip(g_per_mol.items(), mol_per_kg, strict=True):
        assert tonnes_by_day(fluxes, name)[9] == approx(197_200 * mol * mass / 1e6, rel=1e-5), name
    # 100 t in a day, in the cell from 39.9 to 40.0 N, is 1.22108e-08 kg/m2/s.
    assert fluxes.CO[9].sel(lat=39.95, lon=-122.95).item() == approx(4.48 * 1.22108e-08, rel=1e-5, abs=0)
    assert hemco_grid.area_m2(Axis.spanning(SOUTH, 0.1, 39.9, 40)) == approx([94_785_645], abs=1)
    with pytest.raises(InputError, match=r"cells of at most 0.02 degrees.*\nSet cell_degrees = 0.02"):
        text(work)


def test_the_form_of_hemcos_files(work):
    three_fires(work).update()
    path, lines, mask = fireledger.open_project(work.path).export(
        "tier1", work.folder / "fires.nc", **HEMCO, degrees=0.1
    )
    with netCDF4.Dataset(path) as file:
        assert list(file.dimensions) == ["time", "lat", "lon"]
        assert {"Conventions", "title", "history"} <= set(file.ncattrs())
        time, lat, lon, *species = file.variables.values()
        assert (time.units, time.calendar) == ("hours since 2020-09-01 00:00:00", "standard")
        assert time[:].tolist() == list(range(0, 61 * 24, 24))
        assert (time.axis, lat.axis, lon.axis, lat.units, lon.units) == (*"TYX", "degrees_north", "degrees_east")
        assert (np.diff(lat) > 0).all() and (np.diff(lon) > 0).all()
        assert all(each.long_name for each in file.variables.values())
        forms = {(each.dimensions, each.dtype.name, each.units, *each.ncattrs()) for each in species}
        assert forms == {(("time", "lat", "lon"), "float32", "kg/m2/s", "long_name", "units")}
        assert not np.ma.is_masked(file["CO"][:]) and not file["CO"][0].any()
        _, down, across = np.nonzero(file["CO"][:])
        assert min(down.min(), across.min(), len(lat) - 1 - down.max(), len(lon) - 1 - across.max()) >= 60

    fluxes, expected = xr.load_dataset(path), np.zeros(61)
    expected[[8, 10, 30]] = 3, 1, 2
    assert tonnes_by_day(fluxes, "CO") == approx(expected * CO_T, rel=1e-5)
    assert tonnes_by_day(fluxes, "BC") == approx(expected * 0.7 * 0.37, rel=1e-5)  # FINN's factor for grassland
    assert "no factor for SO2, NH3, BC, OC, NMOC. Each is calculated as the dry matter times" in fluxes.warnings

    rows = {row[8]: row for row in map(str.split, lines.read_text().splitlines()) if row[0] != "#"}
    assert " ".join(rows["CO"]) == "0 FIRELEDGER_CO fires.nc CO 2020/1-12/1-31/0 EFY xy kg/m2/s CO 75 5 3"
    parts = [(rows[name][3], rows[name][9]) for name in ("BCPI", "BCPO", "OCPI", "OCPO", "NO")]
    assert parts == [("BC", "70/75"), ("BC", "71/75"), ("OC", "72/75"), ("OC", "73/75"), ("NO", "75")]
    assert {row[3] for row in rows.values()} == set(fluxes.data_vars) and {len(row) for row in rows.values()} == {12}
    assert "fires_mask.nc  MASK  2000/1/1/0  C  xy  1  1  20/-16/21/-15" in lines.read_text()
    inside = xr.load_dataset(mask).MASK[0].values
    assert inside[fluxes.CO.values.any(axis=0)].all() and 2 <= inside.sum() <= 6  # the zone is 0.13 degrees long

    large, *_ = fire_ids(work)
    without = grid(work, **HEMCO, degrees=1, species=["carbon monoxide", "nox"], without_fires=[large])
    assert (list(without.data_vars), tonnes_by_day(without, "CO").sum()) == (["CO", "NO"], approx(3 * CO_T))
    assert text(work, fires=[large]).AREA.sum() == approx(3e6)


@pytest.mark.skipif(not shutil.which("cdo"), reason="CDO is not installed")
def test_cdo_finds_the_mass_on_a_models_grid(work):
    """CDO's sphere has a radius of 6,371,000 m."""
    three_fires(work).update()
    path, *_ = write(work, "fires.nc", **HEMCO, degrees=0.1, species=["CO"])
    operators = "-outputf,%.8e", "-fldint", "-remapcon,r180x90", "-seltimestep,9,10,11"
    done = subprocess.run(["cdo", "-s", "-b", "F64", *operators, path], capture_output=True, text=True, check=True)
    assert np.array(done.stdout.split(), float) * 86.4 == approx([3 * CO_T, 0, CO_T], rel=1e-3)


def test_nox_counted_as_no2_keeps_its_nitrogen(work):
    """3.9 g/kg as NO, of 700 t, is 2,730 kg or 91,000 mol."""
    burn_dates(work, y2020_09=[253]).top["reporting"] = {"nox_basis": "NO2"}
    work.update()
    assert work.tonnes("NOx") == approx(2.73 * 46 / 30, rel=1e-3)
    assert tonnes_by_day(grid(work, **HEMCO, degrees=1, species=["NO"]), "NO").sum() == approx(2.73, rel=1e-5)
    total = text(work).sum()
    assert (total.NOXasNO, total.NO + total.NO2) == approx((2730, 91_000), rel=1e-5)


def test_a_missing_factor_is_never_zero(work):
    """A pixel of tropical forest burns 5,410 t. GFED4 gives it 93 g/kg of CO, as FINN does, and 0.71 of C2H6."""
    burn_dates(work, [SAVANNA, FOREST], y2020_09=[253, 254]).run["emission_factors"] = "gfed4"
    work.update()
    work.rows("UPDATE run_factor SET intercept_g_kg = 1 WHERE species = 'C2H6'")
    own = grid(work, **HEMCO, degrees=1)
    assert tonnes_by_day(own, "C2H6")[8:10] == approx([0.7, 5.41], rel=1e-5)
    assert "PM2.5" in own.warnings and "PM2_5" not in own
    assert "PM2_5" in grid(work, **HEMCO, degrees=1, species=["PM2.5"])

    savanna = work.one("SELECT factor_group FROM day_cells WHERE vegetation = 'grassland'")
    work.rows("DELETE FROM run_factor WHERE species IN ('SO2', 'isoprene') AND factor_group = %s", savanna)
    filled = grid(work, **HEMCO, degrees=1)
    assert tonnes_by_day(filled, "SO2")[8] == approx(0.7 * 0.9, rel=1e-5)  # FINN's 0.9 g/kg
    assert text(work).query("DAY == 253").SO2.item() == approx(630_000 / 64)
    assert "Some of the dry matter has no factor for SO2 (11.5 %)" in filled.warnings
    assert "ISOP" not in filled and "no factor for ISOP" in filled.warnings
    with pytest.raises(InputError, match=r"no factor for ISOP.*\nAdd the factors"):
        grid(work, **HEMCO, species=["isoprene"])

    del work.run["cell_degrees"]
    work.update()
    assert tonnes_by_day(grid(work, **HEMCO, degrees=1), "ALK4").sum() == approx(tonnes_by_day(own, "ALK4").sum())


def test_missing_months_are_refused(work):
    burn_dates(work, y2019_12=[365, 0], y2020_01=[0, 1], y2020_02=[0, 60], y2020_04=[0, 0], y2020_05=[0, 0])
    work.raster("burned/burn_2020-05.tif", [0])  # it lacks half of the land
    work.update()
    gaps = "2020-03-01 to 2020-03-31, 2020-05-01 to 2020-05-31"
    for name, options in (("a.nc", HEMCO), ("a.txt", MOZART)):
        with pytest.raises(InputError, match=f"incomplete for {gaps}.*\n.*--from 2019-12-01 --to 2020-02-29"):
            write(work, name, **options)
    for name, options, message in (
        ("a.txt", MOZART, r'covers only one year.*\n.*"a-{year}.txt"'),
        ("a b.nc", HEMCO, "without spaces"),
        ("a.txt", HEMCO, "End the name in .nc"),
        ("a.txt", {"model": "finn"}, "one of mozart, saprc, geoschem"),
        ("a.txt", MOZART | {"degrees": 1}, "--degrees cannot be used"),
        ("a.nc", HEMCO | {"mechanism": "saprc"}, "only to FINN text files"),
        ("a.nc", HEMCO | {"species": ["ACETT"]}, 'Did you mean "ACET"'),
        ("a.nc", {"model": "hemko"}, 'Did you mean "hemco"'),
    ):
        with pytest.raises(InputError, match=message):
            write(work, name, **options, last_day="2020-02")
    assert not list((work.folder / "out").iterdir())

    words = "--for", "finn", "--mechanism", "saprc", "--to", "2020-02"
    assert not work.command("export", "tier1", work.folder / "{year}.txt", *words).returncode
    years = [pd.read_csv(work.folder / f"{year}.txt") for year in (2019, 2020)]
    assert [(*rows.DAY[rows.CO > 0], len(rows)) for rows in years] == [(365, 31), (1, 60, 60)]
    _, lines, _ = write(work, "a.nc", **HEMCO, last_day="2020-02", degrees=1, species=["CO"])
    assert " 2019-2020/1-12/1-31/0 " in lines.read_text()


def test_a_list_of_active_fires_covers_the_days_that_it_spans(work):
    work.simple().datasets["burned"] = {"product": "firms", "files": "fires.csv", "area_per_fire_ha": 100}
    rows = "".join(f"-15.004,20.004,2020-{day},1200,Aqua,90\n" for day in ("08-01", "08-31", "09-10"))
    work.text("fires.csv", f"latitude,longitude,acq_date,acq_time,satellite,confidence\n{rows}")
    work.run.update(daily=True, uncertainty={"draws": 0})
    work.run["inputs"]["land_cover"] = "savanna"
    work.update()
    tonnes = tonnes_by_day(grid(work, **HEMCO, species=["CO"]), "CO")
    assert (len(tonnes), tonnes[[0, 30, 40]]) == (41, approx([CO_T] * 3, rel=1e-5))


def test_runs_without_days_or_places_are_refused(work):
    work.text("areas.csv", "year,category,area\n2020,savanna,366\n")
    work.datasets = {"areas": {"kind": "burned_area", "encoding": "statistics", "files": "areas.csv", "unit": "ha"}}
    work.zones = {}
    inputs = {"burned_area": "areas"}
    work.runs = {"table": {"method": "ipcc2006", "inputs": inputs, "daily": "even", "uncertainty": {"draws": 0}}}
    work.top = {"country": "ZMB", "inventories": {"joined": {"parts": [{"run": "table"}]}}}
    work.update()
    for run, cause in (("table", "a table without outlines"), ("joined", "a joined series")):
        for name, options in (("a.nc", HEMCO), ("a.txt", MOZART), ("a.nc", {"daily": True})):
            with pytest.raises(InputError, match=cause):
                write(work, name, run, **options)
    assert pd.read_csv(*write(work, "a.csv", "table", daily=True, species=["CO"])).tonnes.values == approx(
        [0.455] * 366
    )


def test_coarse_burned_area_is_warned_of_and_no_zones_give_no_mask(work, caplog):
    work.raster("burned/burn_2020-09.tif", [[0.03, 900]], "float32", "EPSG:4326", (179.5, -16), 0.25, unit="ha")
    work.datasets = {"burned": {"kind": "burned_area", "encoding": "area", "files": "burned/*"}}
    work.zones, inputs = {}, {"burned_area": "burned", "land_cover": "savanna"}
    work.run.update(zones=[], inputs=inputs, daily="even", cell_degrees=0.02, uncertainty={"draws": 0})
    work.update()
    assert text(work).AREA.sum() == approx(900.03e4)
    assert "pixels of about 0.25 degrees" in caplog.text and "under 50 m2. This affects 30 rows" in caplog.text
    path, _ = write(work, "a.nc", **HEMCO, degrees=0.5, species=["CO"])
    fluxes = xr.load_dataset(path)
    assert fluxes.lon.values[[0, -1]].tolist() == [-179.75, 179.75]
    assert tonnes_by_day(fluxes, "CO") == approx([9.0003 * CO_T / 30] * 30, rel=1e-5)


@pytest.mark.parametrize(
    ("origin", "fires", "zones", "edges"),
    [
        (WEST, (20, 21), None, (14, 27)),
        (WEST, (20, 21), Box(10.2, 0, 20, 1), (4, 27)),
        (WEST, (-177, -176), None, (-180, 180)),
        (WEST, (160, 161), Box(-180, 50, 180, 70), (-180, 180)),
        (SOUTH, (80, 86), None, (74, 90)),
        (SOUTH, (-50, -49), Box(0, -90, 1, -45), (-90, -39)),
    ],
)
def test_the_margin_ends_at_the_poles_and_goes_around_the_globe(origin, fires, zones, edges):
    own = Axis.spanning(origin, 0.5, *fires)
    wide = hemco_grid.with_margin(own, zones)
    assert (wide.edges[0], wide.edges[-1]) == edges
    assert wide.centres @ own.shares(wide) == approx(own.centres)


def test_cells_that_overlap_at_180_degrees_are_refused():
    with pytest.raises(InputError, match="a size that divides 180"):
        hemco_grid.with_margin(Axis.spanning(WEST, 0.7, 176, 177), None)


def test_the_tables_have_finns_sums():
    """A kg of NMOC is 17 to 21 mol, and NMHC is 3 to 14 % of it. The 18th gas of GEOS-Chem is a second NO."""
    for mechanism, gases in (("mozart", 35), ("saprc", 28), ("geoschem", 17)):
        mol = chemistry.speciation(mechanism)
        assert len(mol) == gases and sum(mol.values()) == approx([19] * 7, abs=2.5)
    factors = chemistry.finn_factors()
    assert sorted((100 * factors["NMHC"] / factors["NMOC"]).round())[::6] == [3, 14]
    assert chemistry.share_of_no() == approx([0.507, 0.314, 0.2771, 0.3837, 0.6689, 0.3837, 0.377], abs=1e-4)
    assert chemistry.GENVEG.tolist() == [1, 2, 3, 4, 5, 6, 9]
