"""Units, scales, encodings and legends: an ordinary file is read, and a doubtful one is refused with right advice."""

import numpy as np
import pytest
from pytest import approx

from tests.ingest.reading import AREA, DATES, FRACTION, MASK
from tests.ingest.test_grids import netcdf

CELL = {"dtype": "float64", "crs": "EPSG:4326", "corner": (0, 0.25), "pixel": 0.25}
CELL_HA = 76931.5
QUANTITY = {"kind": "quantity"}


@pytest.mark.parametrize(
    ("name", "unit", "keys", "hectares", "warning"),
    [
        ("a_2020.tif", "km2", {"product": "gfed5_1"}, 50_000, 'which overrides the preset: "m2"'),
        ("a_2020_km2.tif", None, {"product": "gfed5_1"}, 50_000, 'which overrides the preset: "m2"'),
        ("a_2020_km2.tif", "km2 per year", AREA, 50_000, ""),
        ("a_2020_ha.tif", "km2", AREA | {"unit": "ha"}, 500, 'which overrides its metadata: "km2"'),
        ("a_2020_25km2.tif", "hectares", AREA, 500, ""),
        ("a_2020.tif", "NA", {"product": "gfed5"}, 50_000, ""),
    ],
)
def test_the_witnesses_of_a_unit(files, name, unit, keys, hectares, warning):
    files.raster(name, [500], unit=unit, **CELL)
    assert files.burned(keys) == approx({"2020": hectares})
    assert warning in files.notes and bool(warning) == bool(files.notes)


@pytest.mark.parametrize(
    ("name", "unit", "keys", "advice", "hectares"),
    [
        ("a_2020-06.tif", None, {"product": "gfed5_1"}, 'unit = "km2"', 50),
        ("a_2020-06_km2.tif", "m2", AREA, "unit", 0.00005),
        ("a_2020-06.tif", "share of land", FRACTION, "unit", CELL_HA / 2),
        ("a_2020-06.tif", "%", AREA, "encoding", CELL_HA / 200),
        ("a_2020-06.tif", "km2", FRACTION, "encoding", 50),
        ("a_2020-06.tif", "m2/day", AREA, 'unit = "m2"', 0.00005),
        ("a_2020-06.tif", "m2/day", AREA, 'unit = "m2/day"', 30 * 0.00005),
    ],
)
def test_a_doubtful_unit(files, name, unit, keys, advice, hectares):
    files.raster(name, [0.5], unit=unit, **CELL)
    assert files.burned(files.advice(keys, advice)) == approx({"2020-06": hectares}, rel=1e-5)


@pytest.mark.parametrize(
    ("unit", "value", "days", "shares"),
    [
        ("% month-1", 2, [14, 45], {"2020-01": 0.02, "2020-02": 0.02}),
        ("s-1", 0.01 / 86400, [14, 45], {"2020-01": 0.31, "2020-02": 0.29}),
        ("day-1", 0.01, [3, 4], {"2020-01": 0.02}),
    ],
)
def test_a_rate_is_taken_over_its_step(files, unit, value, days, shares):
    layers = {"ba": ("time lat lon", [[[value, 0.0], [0, 0]]] * 2, {"units": unit})}
    netcdf(files.folder / "ba.nc", layers, lat=[0.125, -0.125], time=(days, "days since 2020-01-01"))
    assert files.burned(FRACTION) == approx({month: CELL_HA * share for month, share in shares.items()}, rel=1e-5)


def test_a_cell_may_burn_more_than_twice_only_in_a_year(files):
    files.raster("a.tif", [2.1], **CELL)
    assert files.burned(FRACTION, time="2000") == approx({"2000": 2.1 * CELL_HA}, rel=1e-5)
    assert "burned area is 2.1 times" in files.notes
    assert "burned area is 2.1 times" in files.refusal(FRACTION, time="2000-07")
    assert "burned area is 21 times" in files.refusal(FRACTION, time="2000", scale=10)


def test_a_unit_that_does_not_say_carbon_leaves_a_preset_of_carbon_standing(files):
    files.raster("a_Mg_ha.tif", [45], unit="Mg/ha")
    assert files.layers({"product": "saatchi"})[0][1].unit == "Mg/ha of carbon"
    assert not files.notes


def quantities(files, keys, values):
    ((_, meaning),) = files.layers(keys)
    return np.where(meaning.has_value(np.array(values)), np.array(values) * meaning.scale, np.nan)


@pytest.mark.parametrize(
    ("keys", "values", "tags", "expected"),
    [
        ({"product": "mod13_ndvi"}, [7000.5, 0.5, -3000], {}, [0.70005, 0.00005, np.nan]),
        ({"product": "mod13_ndvi"}, [0.7, -0.3], {}, [0.7, np.nan]),
        ({"product": "mod13_ndvi"}, [7000, 100], {"scale_factor": "10000"}, [0.7, 0.01]),
        ({"product": "mod15_lai"}, [12.5, 3.5], {}, [1.25, 0.35]),
        ({"product": "mod15_lai"}, [250, 2540], {"scale_factor": "0.01"}, [2.5, np.nan]),
        ({"product": "mod15_lai", "scale": 0.1}, [1.5], {}, [0.15]),
        (QUANTITY, [50, 32762], {"scale_factor": "0.1", "units": "t/ha", "valid_range": "0, 32700"}, [5, np.nan]),
        (QUANTITY, [50, 253], {"units": "%", "valid_max": "100"}, [50, np.nan]),
    ],
)
def test_the_witnesses_of_a_scale(files, keys, values, tags, expected):
    files.raster("a.tif", values, "float32", tags=tags)
    assert quantities(files, keys, values) == approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("product", "values", "tags"),
    [("mod15_lai", [0.5, 25.4], {"scale_factor": "0.1"}), ("mod13_ndvi", [0.5, -999], {})],
)
def test_a_doubtful_scale(files, product, values, tags):
    files.raster("a.tif", values, "float32", tags=tags)
    assert quantities(files, files.advice({"product": product}, "scale = 1"), values) == approx(
        [0.5, np.nan], nan_ok=True
    )


MONTHS, YEARS = {"2020-05": 200, "2020-10": 100}, {"2018": 200, "2020": 100}


@pytest.mark.parametrize(
    ("name", "values", "dtype", "keys", "advice", "expected"),
    [
        ("a_2020.tif", [5, 5, 10, 0], "int16", DATES, ['encoding = "burn_month"'], MONTHS),
        ("a_2020.tif", [5, 5, 10, 0], "uint8", DATES, ['encoding = "burn_month"'], MONTHS),
        ("a_2020.tif", [5, 5, 10, 0], "uint8", MASK, ['encoding = "burn_month"'], MONTHS),
        ("a_2020.tif", [2, 3, 0], "int16", DATES, ['encoding = "mask"', "burned_values"], {"2020": 200}),
        ("a_2020.tif", [2, 3, 0], "int16", DATES, ['encoding = "burn_date"', "time_step"], {"2020-01": 200}),
        ("a_2020.tif", [1, 1, -1], "int16", {"product": "mcd64a1"}, ["encoding"], {"2020": 200}),
        ("a_2020-07.tif", [1, 1], "int16", {"product": "mcd45a1"}, ["encoding"], {"2020-07": 200}),
        ("a_2020-07.tif", [7, 0], "int16", DATES, ["encoding"], {"2020-07": 100}),
        ("a_2020.tif", [200, 0], "int16", MASK, ["encoding"], {"2020-07": 100}),
        ("a.tif", [2018, 2018, 2020], "int16", MASK, ["encoding"], YEARS),
        ("a_2020.tif", [2018, 2018, 2020], "int16", DATES, ["encoding"], YEARS),
        ("a_2020.tif", [2018, 2018, 2020], "int16", MASK | {"burned_values": [2018, 2020]}, ["encoding"], YEARS),
        ("a_2020.tif", [0.04, 0.1, 0.5, 2.9, -1], "float32", MASK, ["burned_above"], {"2020": 200}),
        ("a_2020.tif", [0.25, 1, 0], "float32", MASK, ["encoding"], {"2020": 125}),
        ("a_2020.tif", [90, 2, 255], "uint8", MASK | {"burned_above": 50}, ["nodata"], {"2020": 100}),
    ],
)
def test_values_that_contradict_the_encoding(files, name, values, dtype, keys, advice, expected):
    files.raster(name, values, dtype)
    assert files.burned(files.advice(keys, *advice)) == expected


def test_january_may_hold_only_its_first_days(files):
    files.raster("a_2020-01.tif", [1, 5, 12])
    assert files.burned(DATES) == {"2020-01": 300}


def test_a_threshold_is_in_the_scale_of_the_file(files):
    files.raster("dnbr_2020.tif", [50, 150, 5000], tags={"scale_factor": "0.001", "valid_range": "-2000 2000"})
    assert files.burned(MASK, burned_above=0.1) == {"2020": 100}


def test_the_years_that_a_map_of_years_covers(files):
    keys = MASK | {"encoding": "burn_year"}
    files.raster("a.tif", [2019, 0])
    (inspection,) = files.read(keys, time="2018/2020")
    assert {str(year): area_ha for year, area_ha in inspection.burned_ha.items()} == {"2018": 0, "2019": 100, "2020": 0}
    assert "fires in 2019, but the project file gives only 2020" in files.refusal(keys, year=2020)
    files.raster("a.tif", [0, 0])
    assert "not known which years" in files.refusal(keys)


def test_the_witnesses_of_a_legend(files):
    files.raster("jrc/JRC_IPCC_climate.tif", [11], "uint8")
    assert files.layers({"product": "ipcc_climate"}, files="jrc/*")[0][1].legend[11] == "tropical moist"
    assert 'from its name: "JRC", which overrides the preset' in files.notes
    files.raster("pft/MCD12Q1_LC_Type5_2020.tif", [7], "uint8")
    keys = {"product": "mcd12q1", "files": "pft/*", "layer": 1, "other_layers": []}
    assert "conflicting information about its legend" in files.refusal(keys)
    assert files.layers(keys, legend={7: "cropland"})[0][1].legend == {7: "cropland"}
    assert not files.notes


def test_a_legends_codes_of_no_data_are_fill_values(files):
    files.raster("cover.tif", [23, 48], "uint8")
    fill = files.layers({"kind": "land_cover", "legend": "corine"})[0][1].fill
    assert 48 in fill and max(fill) < 256
