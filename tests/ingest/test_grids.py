"""Burned area on grids. Each file is synthetic, in the layout of its product."""

import netCDF4
import numpy as np
import pytest
from pyhdf.SD import SD, SDC
from pytest import approx

from tests.ingest.reading import AREA, FRACTION
from tests.work import FOREST, SAVANNA

LAT, LON = np.array([-14.875, -15.125]), np.array([-20.125, -19.875])
KM2 = np.array([[1.0, 2], [0, 4]])
BY_REGION = {"NW": 100, "NE": 200, "South": 400}


def netcdf(path, variables, lat=LAT, lon=LON, time=None, form="NETCDF4"):
    """`variables` gives each name its dimensions, values and attributes; `time` its values, units and bounds."""
    path.parent.mkdir(exist_ok=True)
    with netCDF4.Dataset(path, "w", format=form) as file:
        axes = (
            {"lat": ("lat", lat, {"units": "degrees_north"}), "lon": ("lon", lon, {"units": "degrees_east"})}
            if lat is not None
            else {}
        )
        if time:
            axes["time"] = ("time", time[0], {"units": time[1], **({"bounds": "time_bounds"} if time[2:] else {})})
            axes |= {"time_bounds": ("time two", time[2], {})} if time[2:] else {}
        for name, (dimensions, values, attributes) in (axes | variables).items():
            values = np.asarray(values, np.asarray(values).dtype if np.asarray(values).dtype != np.int64 else float)
            for dimension, size in zip(dimensions.split(), values.shape, strict=True):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, size)
            variable = file.createVariable(name, values.dtype, dimensions.split())
            variable.set_auto_maskandscale(False)
            variable[:] = values
            variable.setncatts(attributes)
    return path


@pytest.fixture
def grid(work):
    work.raster("cover/cover.tif", [[SAVANNA]], "uint8", "EPSG:4326", (-30, -5), 20)
    work.provinces(NW=(-21, -15, -20, -14), NE=(-20, -15, -19, -14), South=(-21, -16, -19, -15))
    work.datasets["burned"] = {"kind": "burned_area", "encoding": "area", "files": "burned/*"}
    return work


ORIENTATIONS = [
    ("lat lon", KM2, {}),
    ("lat lon", KM2, {"form": "NETCDF3_CLASSIC"}),
    ("lat lon", KM2[::-1], {"lat": LAT[::-1]}),
    ("lat lon", KM2, {"lon": LON + 360}),
    ("lat lon", KM2[:, ::-1], {"lon": LON[::-1].astype("float32")}),
    ("lon lat", KM2.T, {}),
]


def test_any_orientation_gives_the_same_totals(grid):
    for month, (dimensions, values, options) in enumerate(ORIENTATIONS, 1):
        netcdf(grid.folder / f"burned/ba_2020-0{month}.nc", {"ba": (dimensions, values, {"units": "km2"})}, **options)
    grid.update()
    for month in range(1, len(ORIENTATIONS) + 1):
        assert grid.area_by("region", f"month = {month}") == approx(BY_REGION), month
        assert grid.dry_matter(f"month = {month}") == approx(4900), month


@pytest.mark.parametrize(
    ("time", "expected"),
    [
        (([14, 45], "days since 2020-01-01"), {"2020-01": 700, "2020-02": 1400}),
        (([31, 60], "days since 2020-01-01", [[0, 31], [31, 60]]), {"2020-01": 700, "2020-02": 1400}),
        (([11, 12], "months since 2019-01-15"), {"2019-12": 700, "2020-01": 1400}),
        (([0, 365], "days since 2019-07-01"), {"2019": 700, "2020": 1400}),
        (([2019, 2020], "year"), {"2019": 700, "2020": 1400}),
        (([6, 21], "days since 2020-01-01"), {"2020-01": 2100}),
    ],
)
def test_time_axes(files, time, expected):
    netcdf(files.folder / "ba.nc", {"ba": ("time lat lon", [KM2, 2 * KM2], {"units": "km2"})}, time=time)
    assert files.burned(AREA) == approx(expected)


def test_a_packed_percentage_is_of_the_true_cell(files):
    packed = np.array([[500, -9], [0, 0]], "int16")
    attributes = {"units": "%", "scale_factor": 0.1, "missing_value": np.int16(-9)}
    netcdf(files.folder / "2020.nc", {"ba": ("lat lon", packed, attributes)}, lat=[0.125, -0.125])
    assert files.burned(FRACTION) == approx({"2020": 76931.5 / 2}, rel=1e-5)


def test_parts_of_a_month_are_added_and_a_missing_one_is_told(grid):
    for name, bounds in (("07a", [182, 197]), ("07b", [197, 213]), ("07b_copy", [197, 213]), ("08a", [213, 228])):
        time = [bounds[0]], "days since 2020-01-01", [bounds]
        netcdf(grid.folder / f"burned/{name}.nc", {"ba": ("time lat lon", [KM2], {"units": "km2"})}, time=time)
    grid.update()
    assert grid.area_by("month") == approx({7: 1400, 8: 700})
    assert dict(grid.rows("SELECT month, complete FROM coverage_by_country_month")) == {7: True, 8: False}
    assert "only some of the days of 2020-08 (48%)" in grid.one("SELECT string_agg(detail, '') FROM quality_checks")


def test_near_real_time_gfed5_by_day_and_class(files):
    for day in (1, 2):
        layers = {name: ("lct time lat lon", [[KM2 * 1e6]] * 3, {"unit": "m2/day"}) for name in ("BA", "EM")}
        time = [day - 1], "days since 2023-08-01"
        netcdf(files.folder / f"GFED5NRTeco_CMB_2023-08-0{day}.nc", layers, time=time)
    assert files.burned({"product": "gfed5_1"}) == approx({"2023-08": 2 * 3 * 700})


def test_gfed4_monthly_with_its_classes(grid):
    """Cells of 10 degrees. The one from 30 to 20 W and 10 to 20 S burns 1,000 ha: 60 % savanna and 40 % forest."""
    hundredths, percent = np.zeros((18, 36), np.int32), np.zeros((18, 18, 36), np.uint8)
    hundredths[10, 15], percent[SAVANNA, 10, 15], percent[FOREST, 10, 15] = 100_000, 60, 40
    (grid.folder / "burned").mkdir()
    file = SD(str(grid.folder / "burned/GFED4.0_MQ_200007_BA.hdf"), SDC.WRITE | SDC.CREATE)
    for name, kind, values in (("BurnedArea", SDC.INT32, hundredths), ("LandCoverDist", SDC.UINT8, percent)):
        file.create(name, kind, values.shape)[:] = values
    file.end()
    grid.datasets["burned"] = {"product": "gfed4_monthly", "files": "burned/*"}
    grid.provinces(Cell=(-30, -20, -20, -10))
    del grid.run["inputs"]["land_cover"]
    grid.update()
    assert grid.area_by("category", "(region, year, month) = ('Cell', 2000, 7)") == approx(
        {"savanna": 600, "forest": 400}
    )


def test_gfed5(grid):
    layers = {name: ("time lat lon", [values[::-1]], {}) for name, values in (("Total", KM2), ("Crop", KM2 / 2))}
    netcdf(grid.folder / "burned/BA202008.nc", layers, lat=LAT[::-1])
    grid.datasets["burned"] = {"product": "gfed5", "files": "burned/*"}
    grid.update()
    assert grid.area_by("region", "month = 8") == approx(BY_REGION)


def test_gfed5_1(grid):
    layers = {
        name: ("time lat lon", [KM2 * 1e6], {"units": unit}) for name, unit in (("burned_area", "m2"), ("CO", "g"))
    }
    netcdf(grid.folder / "burned/GFED5.1_ecosystem_2020.nc", layers, time=([227], "days since 2020-01-01"))
    grid.datasets["burned"] = {"product": "gfed5_1", "files": "burned/*"}
    grid.update()
    assert grid.area_by("region", "month = 8") == approx(BY_REGION)


def test_gfed4_takes_its_own_cell_areas(grid):
    layers = {
        f"burned_area/{month:02}/burned_fraction": ("a b", KM2 / 700 * (month == 8), {}) for month in range(1, 13)
    }
    layers |= {name: ("a b", values, {}) for name, values in zip(("lon", "lat"), np.meshgrid(LON, LAT), strict=True)}
    layers["ancill/grid_cell_area"] = ("a b", np.full((2, 2), 700e6), {})
    netcdf(grid.folder / "burned/GFED4.1s_2016.hdf5", layers, lat=None)
    grid.datasets["burned"] = {"product": "gfed4", "files": "burned/*"}
    grid.update()
    assert grid.area_by("region", "(year, month) = (2016, 8)") == approx(BY_REGION)
    assert grid.one("SELECT min(months_covered) FROM emissions_by_country_year") == 12


@pytest.fixture
def firecci(grid):
    by_class = np.zeros((1, 18, 2, 2))
    by_class[0, 4], by_class[0, 5] = KM2 * 0.25e6, KM2 * 0.75e6  # codes 50 and 60
    layers = {
        "burned_area": ("time lat lon", [KM2 * 1e6], {"units": "m2"}),
        "burned_area_in_vegetation_class": ("time vegetation_class lat lon", by_class, {"units": "m2"}),
        "fraction_of_observed_area": ("time lat lon", [[[0.8, 1], [0, 1]]], {}),
        "fraction_of_burnable_area": ("time lat lon", [[[0.5, 1], [0, 1]]], {}),
    }
    time = [18078], "days since 1970-01-01", [[18078, 18109]]
    netcdf(grid.folder / "burned/20190701-ESACCI-L4_FIRE-BA-MODIS-fv5.1.nc", layers, time=time)
    grid.datasets["burned"] = {"product": "firecci_grid", "files": "burned/*"}
    return grid


def test_firecci_tells_what_it_did_not_observe_and_its_classes_serve_only_without_land_cover(firecci):
    firecci.raster("cover/cover.tif", [[FOREST]], "uint8", "EPSG:4326", (-30, -5), 20)
    firecci.update()
    assert firecci.area_by("category") == approx({"forest": 700})
    shares = dict(firecci.rows("SELECT region, unobserved_ha / mapped_ha FROM coverage_by_region_month"))
    assert shares == approx({"NW": 0.1, "NE": 0, "South": 0}, abs=1e-6)
    del firecci.run["inputs"]["land_cover"]
    firecci.update()
    assert firecci.area_by("category") == approx({"forest": 175, "savanna": 525})
    assert firecci.dry_matter() == approx(175 * 54.1 + 525 * 6)


def test_a_repeated_grid_counts_once_and_a_differing_one_is_refused(grid):
    for name in ("a", "b"):
        netcdf(grid.folder / f"burned/{name}_2020-08.nc", {"ba": ("lat lon", KM2, {"units": "km2"})})
    grid.update()
    assert grid.area() == approx(700)
    netcdf(grid.folder / "burned/b_2020-08.nc", {"ba": ("lat lon", 2 * KM2, {"units": "km2"})})
    assert "different values for the same cells" in grid.error()


@pytest.mark.parametrize(
    ("values", "attributes", "options", "message"),
    [
        (KM2 * 1e6, {"units": "km2"}, {}, "has a cell whose burned area is"),
        (KM2, {}, {}, "does not state its unit"),
        (KM2 - 9999, {"units": "ha"}, {}, "nodata = -9999"),
        (np.ones((3, 2)), {"units": "ha"}, {"lat": [0, 1, 3]}, "unequal size"),
    ],
)
def test_faults_are_named(files, values, attributes, options, message):
    netcdf(files.folder / "2020-08.nc", {"ba": ("lat lon", values, attributes)}, **options)
    assert message in files.refusal(AREA)


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_a_truncated_file(files, form):
    axis = np.arange(60) / 4
    path = netcdf(
        files.folder / "2020-08.nc",
        {"ba": ("lat lon", np.ones((60, 60)), {"units": "ha"})},
        axis,
        axis,
        form=form,
    )
    path.write_bytes(path.read_bytes()[:-16])
    assert "truncated or damaged" in files.refusal(AREA)
