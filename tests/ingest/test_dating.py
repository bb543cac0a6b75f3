from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fireledger.core.errors import InputError
from fireledger.core.periods import Period
from fireledger.ingest.choice import check_together
from fireledger.ingest.dates.bands import stated_periods
from fireledger.ingest.dates.files import date_advice, date_of_file, period_in_name
from fireledger.ingest.files import product_version
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings import parse_dataset
from fireledger.ingest.stores import Preview
from tests.ingest.reading import AREA, DATES, MASK
from tests.ingest.test_grids import KM2, netcdf


@pytest.mark.parametrize(
    ("name", "year", "month"),
    [
        ("MCD64A1.A2001244.h08v04.006.2017012151445.hdf", 2001, 9),
        ("MCD64A1.A2020245.h08v04.061.2021309112233.hdf", 2020, 9),
        ("MCD64monthly.A2023244.Win18.061.burndate.tif", 2023, 9),
        ("MCD64A1.006_Burn_Date_doy2020061_aid0001.tif", 2020, 3),
        ("MCD64A1.061_Burn_Date_doy2020061000000_aid0001.tif", 2020, 3),
        ("MCD64A1_Burn_Date_2020_336.tif", 2020, 12),
        ("20190701-ESACCI-L3S_FIRE-BA-MODIS-AREA_5-fv5.1-JD.tif", 2019, 7),
        ("2020_09_01_BurnDate", 2020, 9),
        ("BA201907.nc", 2019, 7),
        ("burned 09-2020.tif", 2020, 9),
        ("burned_Sept_2020.tif", 2020, 9),
        ("burned_2020_9.tif", 2020, 9),
        ("burned_2020_500m.tif", 2020, 0),
        ("burned_2020_250.tif", 2020, 0),
        ("burned_2020_30m.tif", 2020, 0),
        ("burned_2020_10m.tif", 2020, 0),
        ("burned_2020_1km.tif", 2020, 0),
        ("burned_MAR_2020.tif", 2020, 0),
        ("burned_2020-0000000000-0000032768.tif", 2020, 0),
        ("burned_2020-01-01_2020-12-31.tif", 2020, 0),
        ("mcd64a1_burn_annual_2001_2024.tif", 0, 0),
        ("fuel_2000m.tif", 0, 0),
        ("litter_jul.tif", 0, 7),
        ("burned_2020-08-01_2020-09-01.tif", 2020, 8),
        ("burned_20200101_20210101.tif", 2020, 0),
        ("burned_15-08-2020.tif", 2020, 8),
        ("2020_burned_2020-08.tif", 2020, 8),
        ("cover_2016_20210604.tif", 0, 0),
    ],
)
def test_dates_in_names(name, year, month):
    assert period_in_name(name) == Period(year, month)


def test_collections_sort_in_their_true_order():
    names = [f"MCD45A1.A2008214.h19v10.{version}.hdf" for version in ("005.2008279131907", "051.2013001000000")]
    names += [
        f"MCD64A1.A2008214.h19v10.{each}.hdf"
        for each in ("006.2017001000000", "006.2017002000000", "061.2001001000000")
    ]
    assert sorted(set(names), key=product_version) == names


@pytest.mark.parametrize(
    ("paths", "keys", "periods"),
    [
        (["2019/a.tif", "2020/a.tif"], {}, ["2019", "2020"]),
        (["2019/07/a.tif", "2019/nov/a.tif"], {}, ["2019-07", "2019-11"]),
        (["2019/h20v10/a_jul.tif", "2020.11.01/a.tif"], {}, ["2019-07", "2020-11"]),
        (["2024/MCD64A1.A2020245.tif", "report_2024/a_2019.tif"], {}, ["2020-09", "2019"]),
        (["a_2020_1.tif", "a_2021_2.tif"], {"date_pattern": "a_{year}_*"}, ["2020", "2021"]),
        (["y2019/m7/a.tif", "y2020/m11/a.tif"], {"date_pattern": "y{year}/m{month}/a"}, ["2019-07", "2020-11"]),
        (["a072019.tif", "a112020.tif"], {"date_pattern": "a{month}{year}.tif"}, ["2019-07", "2020-11"]),
        (["a_2019200.tif", "a_2020061.tif"], {"date_pattern": "_{year}{day_of_year}"}, ["2019-07", "2020-03"]),
        (["a_7.tif", "a_dec.tif"], {"date_pattern": "a_{month}", "year": 2020}, ["2020-07", "2020-12"]),
        (["a_2011-12.tif", "a_2012-2013.tif"], {"season_year": "end"}, ["2012", "2013"]),
        (["a_2010-11.tif", "a_2010-12.tif"], {}, ["2010-11", "2010-12"]),
    ],
)
def test_what_dates_a_file(files, paths, keys, periods):
    for number, path in enumerate(paths, 1):
        files.raster(path, [1] * number)
    assert files.burned(MASK, **keys) == {periods[0]: 100, periods[1]: 200}
    assert not files.notes


@pytest.mark.parametrize(
    ("paths", "keys", "advice", "periods"),
    [
        (["a_2019_20240315.tif", "a_2020_20240316.tif"], {}, "date_pattern", ["2019", "2020"]),
        (["a_2023_20240315.tif", "a_2024_20240315.tif"], {}, "date_pattern", ["2023", "2024"]),
        (["a_2019_2024_10_17_12_30_45.tif", "a_2020_2024_10_17_12_31_00.tif"], {}, "date_pattern", ["2019", "2020"]),
        (["a_2020-07_20201215.tif", "a_2020-08_20201215.tif"], {}, "date_pattern", ["2020-07", "2020-08"]),
        (["2024/a_2019.tif", "2024/a_2020.tif"], {}, "date_pattern", ["2019", "2020"]),
        (["fires_2019/a.tif", "fires_2020/a.tif"], {}, "date_pattern", ["2019", "2020"]),
        (["a_2010-11.tif", "a_2011-12.tif"], {}, "season_year", ["2010", "2011"]),
        (["a_2010-11.tif", "a_2011-12.tif"], {}, "date_pattern", ["2010-11", "2011-12"]),
        (["a_2015-16.tif", "b_2015.tif"], {}, "season_year", ["2015", "2015"]),
        (["a_20230101.tif", "b_20240101.tif"], {"year": 2020}, "date_pattern", ["2020", "2020"]),
    ],
)
def test_a_doubtful_date_is_refused_and_the_advice_is_right(files, paths, keys, advice, periods):
    for path in paths:
        files.raster(path, [1])
    assert files.burned(files.advice(MASK | keys, advice)) == {each: 100 * periods.count(each) for each in periods}


def test_a_day_of_export_in_the_year_of_the_fires(files):
    files.raster("a_2024_20240315.tif", [1])
    assert 'conflicting information about its month (its name: "20240315"; its name: "2024")' in files.refusal(MASK)


@pytest.mark.parametrize("folder", ["{}", "fires_{}"])
@pytest.mark.parametrize("keys", [{"year": 2020}, {"time": "2020-07"}])
def test_a_stated_date_cannot_merge_folders(files, folder, keys):
    for year in (2019, 2020):
        files.raster(f"{folder.format(year)}/a.tif", [1])
    assert "files that are dated 2019, 2020" in files.refusal(MASK, **keys)


@pytest.mark.parametrize("keys", [{"year": 2018}, {"time": "2018"}])
def test_a_stated_date_holds_with_a_warning(files, keys):
    files.raster("a_2020-03.tif", [1])
    assert files.burned(MASK, **keys) == {"2018": 100}
    assert 'which overrides its name: "2020-03"' in files.notes


def test_a_stated_year_cannot_merge_bands(files):
    files.raster("a.tif", [[[1]], [[1]]], band_names=["2019-12", "2020-01"])
    assert "but its bands are dated 2019-12 to 2020-01" in files.refusal(MASK, year=2020)


def test_a_time_axis_that_contradicts_the_name(files):
    layers = {"ba": ("time lat lon", [KM2, KM2], {"units": "km2"})}
    netcdf(files.folder / "ba_2019.nc", layers, time=([14, 45], "days since 2020-01-01"))
    assert files.burned(files.advice(AREA, "date_pattern")) == {"2019-01": 700, "2019-02": 700}
    assert files.burned(AREA, date_pattern="*") == {"2020-01": 700, "2020-02": 700}


def test_stacks_without_band_names(files):
    months = np.zeros((12, 1, 2))
    months[6, 0, 0], months[8] = 200, 260
    files.raster("days/a_2019.tif", months)
    assert files.burned(DATES, files="days/*") == {"2019-07": 100, "2019-09": 200}
    assert not files.notes
    files.raster("masks/a_2019.tif", months > 0)
    assert files.burned(MASK, files="masks/*") == {"2019-07": 100, "2019-09": 200}
    assert "read as January to December" in files.notes
    files.raster("years/a_2001_2012.tif", months > 0)
    assert files.burned(MASK, files="years/*") == {"2007": 100, "2009": 200}


@pytest.mark.parametrize(
    ("pattern", "message"),
    [("b_{year}", "does not match"), ("{yaer}", "It may contain {year}"), ("{year}{year}", "each only once")],
)
def test_a_wrong_pattern(files, pattern, message):
    files.raster("a_2020.tif", [1])
    assert message in files.refusal(MASK, date_pattern=pattern)


PIECES = [
    "2020",
    "2021",
    "1999",
    "07",
    "13",
    "00",
    "366",
    "1",
    "A",
    "doy",
    "MCD64",
    "mar",
    "_",
    "-",
    ".",
    "/",
    "T",
    "٢",
]
NAMES = st.text() | st.lists(st.sampled_from([*PIECES, ".zip", "to", "*", "{"]), max_size=10).map("".join)
PATTERNS = st.lists(st.sampled_from(["{year}", "{month}", "{day_of_year}", "*", "**/", "_", "(", "{"]), max_size=4)


@settings(max_examples=300)
@given(
    st.lists(NAMES, min_size=1, max_size=2), st.none() | PATTERNS.map("".join), st.sampled_from([{}, {"year": 2020}])
)
def test_any_name_has_a_date_or_is_refused(paths, pattern, keys):
    file = Loading(Path(paths[0]), paths[0], "datasets.x", Path(), Preview())
    assert isinstance(product_version(paths[0]), str)
    assert "add " in date_advice(file).lower()
    with suppress(InputError):
        assert all(period.year for period in stated_periods(paths))
    with suppress(InputError):
        dataset = parse_dataset({**MASK, **keys, "files": "*", "date_pattern": pattern}, "datasets.x")
        for year, month in (period_in_name(paths[0]), date_of_file(file, dataset)):
            assert (year == 0 or 1000 <= year < 3000) and 0 <= month <= 12
        check_together(dataset, paths)
