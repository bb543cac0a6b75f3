"""What names, folders and descriptions say of units and dates, and what values say of the keys. A pixel is 100 ha."""

import re

import pytest
from pytest import approx

from tests.ingest.reading import AREA, DATES, FRACTION, MASK

CELL = {"dtype": "float64", "crs": "EPSG:4326", "corner": (0, 0.25), "pixel": 0.25}
SEASON = "burn_2019-07-01_2020-06-30.tif"


@pytest.mark.parametrize(
    ("name", "description", "hectares"),
    [
        ("burned_thousand_ha_2020.tif", "a", 3000),
        ("burned_2020_1000_ha.tif", "a", 3000),
        ("burned_1000ha_2020.tif", "a", 3000),
        ("burned_kha_2020.tif", "a", 3000),
        ("burned_ha_2020_1000m_x10_y20.tif", "a", 3),
        ("km2/burned_2020.tif", "a", 300),
        ("thousand_ha/2020/burned.tif", "a", 3000),
        ("report_km2/burned_ha_2020.tif", "a", 3),
        ("burned_2020.tif", "Burned area (km²)", 300),
        ("burned_2020.tif", "Burned area [1000 ha]", 3000),
        ("burned_2020.tif", "burned_km2", 300),
    ],
)
def test_a_unit_in_a_path_or_a_description(files, name, description, hectares):
    files.raster(name, [3], band_names=[description], **CELL)
    assert files.burned(AREA) == approx({"2020": hectares})
    assert not files.notes


def test_percent_in_a_description(files):
    files.raster("a_2020.tif", [0.5], "float32", band_names=["Burned area (%)"])
    assert files.burned(FRACTION) == approx({"2020": 0.5})


@pytest.mark.parametrize("name", ["km2/a_2020.tif", "a_1000ha_2020.tif"])
def test_a_stated_unit_holds_with_a_warning(files, name):
    files.raster(name, [3], **CELL)
    assert files.burned(AREA, unit="ha") == approx({"2020": 3})
    assert "which overrides its" in files.notes


@pytest.mark.parametrize(
    ("name", "advice", "hectares"),
    [
        ("a_ha_x100_2020.tif", "scale = 0.01", 0.03),
        ("a_ha_x100_2020.tif", "scale = 100", 300),
        ("ha_x100/a_2020.tif", "scale = 0.01", 0.03),
        ("a_2020_100_ha.tif", "scale = 100", 300),
        ("a_2020_ha_thousands.tif", "scale = 1000", 3000),
        ("a_2020_mil_ha.tif", "scale = 1000", 3000),
    ],
)
def test_a_multiplier_that_may_divide(files, name, advice, hectares):
    files.raster(name, [3], **CELL)
    assert files.burned(files.advice(AREA, advice)) == approx({"2020": hectares})


def test_a_multiplier_that_the_metadata_explains(files):
    files.raster("a_ha_x100_2020.tif", [300], tags={"scale_factor": "0.01"})
    assert files.burned(AREA) == approx({"2020": 3})


@pytest.mark.parametrize(
    ("name", "period"),
    [
        ("queimadas_agosto_2020.tif", "2020-08"),
        ("queimadas_março_de_2020.tif", "2020-03"),
        ("2020/août/feux.tif", "2020-08"),
        ("brand_2020_Dez.tif", "2020-12"),
        ("rio_de_janeiro_2020.tif", "2020"),
        ("luas_terbakar_Agustus_2020.tif", "2020-08"),
        ("гари_Май_2020.tif", "2020-05"),
        ("Майкоп_2020.tif", "2020"),
        ("2020年8月.tif", "2020-08"),
        ("serra_do_mar_2020.tif", "2020"),
        ("jan_mayen_2020.tif", "2020"),
        ("queimado_mar_2020.tif", "2020-03"),
        ("2020/out/a.tif", "2020"),
        ("2020/out.tif", "2020"),
        ("burned_by_MCD12Q1_2020.tif", "2020"),
        ("a_2020-07_out.tif", "2020-07"),
        ("a_08-15-2020.tif", "2020-08"),
        ("a_01.08.2020.tif", "2020-08"),
        ("a_08-08-2020.tif", "2020-08"),
        ("a_01-08-2020_31-08-2020.tif", "2020-08"),
        ("2020/08/a_08-01-2020.tif", "2020-08"),
        ("a_jan-dec_2020.tif", "2020"),
    ],
)
def test_a_month_that_is_plain(files, name, period):
    files.raster(name, [1])
    assert files.burned(MASK) == {period: 100}


@pytest.mark.parametrize(
    ("names", "advice", "expected"),
    [
        (["a_08-01-2020", "a_09-01-2020"], 'date_pattern = "a_{month}', {"2020-08": 100, "2020-09": 100}),
        (["a_01-08-2020", "a_02-09-2020"], 'date_pattern = "a_{month}', {"2020-01": 100, "2020-02": 100}),
        (["a_out_2020", "a_set_2020"], "date_pattern", {"2020-10": 100, "2020-09": 100}),
        (["mayo_queimadas_2020"], "date_pattern", {"2020-05": 100}),
        (["FY2020/08/a", "FY2020/09/a"], "date_pattern", {"2020-08": 100, "2020-09": 100}),
        (["a_2020_Q3"], "time_step", {"2020": 100}),
        (["a_2020Q3"], "time_step", {"2020": 100}),
        (["2020/Q3/a"], "time_step", {"2020": 100}),
        (["a_Jun-Oct_2020"], "time_step", {"2020": 100}),
        (["a_2020-06_2020-10"], "time_step", {"2020": 100}),
        (["a_2019-07-01_2020-06-30"], "season_year", {"2019": 100}),
    ],
)
def test_a_month_in_doubt(files, names, advice, expected):
    for name in names:
        files.raster(f"{name}.tif", [1])
    assert files.burned(files.advice(MASK, advice)) == expected


@pytest.mark.parametrize("name", ["mayo_2020.tif", "a_2020_Mayo.tif", "25_de_mayo_2020.tif", "2020/a_mayo.tif"])
def test_a_month_in_another_language_may_be_a_place(files, name):
    files.raster(name, [1])
    assert files.burned(MASK) == {"2020-05": 100}
    offered = re.findall(r'"([^"]*)" \(for', files.notes)
    assert [files.burned(MASK, date_pattern=each) for each in offered] == [{"2020-05": 100}, {"2020": 100}]
    assert not files.notes


def test_a_pattern_prefers_a_whole_word_for_its_month(files):
    files.raster("2020/myanmar_jul.tif", [1])
    files.raster("2020/burnMay.tif", [1])
    assert files.burned(MASK, date_pattern="{year}/*{month}*") == {"2020-05": 100, "2020-07": 100}


def test_a_month_that_another_witness_bears_out_needs_no_warning(files):
    files.raster("2020/05/mayo_2020.tif", [1])
    assert (files.burned(MASK), files.notes) == ({"2020-05": 100}, "")


def test_either_order_of_day_and_month_is_offered(files):
    for name in ("a_01-08-2020.tif", "a_02-09-2020.tif"):
        files.raster(name, [1])
    assert '"a_*-{month}-{year}.*" (for 2020-08)' in files.refusal(MASK)
    assert files.burned(MASK, date_pattern="a_*-{month}-{year}.*") == {"2020-08": 100, "2020-09": 100}
    assert 'the setting "time" gives one date' in files.refusal(MASK, time="2020-08")


def test_a_band_named_in_either_order(files):
    files.raster("a.tif", [[[1]], [[1]]], band_names=["08-01-2020", "09-01-2020"])
    assert files.burned(files.advice(MASK, "time")) == {"2020-08": 100, "2020-09": 100}


def test_burn_dates_of_a_season_keep_their_years(files):
    files.raster(SEASON, [200, 350, 10, 20, 0])
    assert files.burned(DATES) == {"2019-07": 100, "2019-12": 100, "2020-01": 200}
    assert 'Remove the setting "year"' in files.refusal(DATES, year=2020)
    files.raster(SEASON, [182])  # 1 July 2019, and 30 June of the leap year
    assert "either year: 182" in files.refusal(DATES)
    files.raster(SEASON, [1, 0])
    assert "conflicting information about its encoding" in files.refusal(DATES)
    assert files.burned(MASK, year=2020) == {"2020": 100}
    assert "although its name" in files.notes


def test_burn_dates_of_a_quarter_say_nothing_of_other_months(files):
    files.raster("a_2020_Q3.tif", [200, 0])
    (read,) = files.read(DATES)
    assert {str(month): ha for month, ha in read.burned_ha.items()} == {"2020-07": 100, "2020-08": 0, "2020-09": 0}
    files.raster("a_2020_Q3.tif", [200, 20])
    assert "burn dates outside that period: 20" in files.refusal(DATES)


@pytest.mark.parametrize(
    ("values", "dtype", "keys", "advice", "expected"),
    [
        ([50, 80, 300, 700], "int16", {"burned_above": 0.1}, ["burned_above"], {"2020": 200}),
        ([50, 80, 300, 700], "float32", {"burned_above": 0.1}, ["burned_above"], {"2020": 200}),
        ([0.05, 0.08, 0.3, 0.7], "float32", {"burned_above": 100}, ["burned_above"], {"2020": 200}),
        ([1, 19, 19, 0], "uint8", {"encoding": "burn_year"}, ["base_year"], {"2001": 100, "2019": 200}),
        ([1, 2, 2, 3, 4, 5, 6], "uint8", {}, ["burned_values", "unburned_values", "unobserved"], {"2020": 400}),
    ],
)
def test_values_on_another_scale_or_in_classes(files, values, dtype, keys, advice, expected):
    files.raster("a_2020.tif", values, dtype)
    assert files.burned(files.advice(MASK | keys, *advice)) == expected


def test_a_threshold_between_classes(files):
    files.raster("a_2020.tif", [0, 1, 2, 4])
    assert files.burned(MASK, burned_above=1.5) == {"2020": 200}
