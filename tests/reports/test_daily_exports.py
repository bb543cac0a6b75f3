"""Exports by day, of chosen fires, and of a part of a month."""

from datetime import date

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
from pytest import approx

import fireledger
from fireledger.core.errors import DatabaseError, InputError
from fireledger.db.freezing import freeze_run
from fireledger.reports.exports import day_records
from fireledger.reports.exports.request import parse_day
from tests.reports.daily import CH4_T, burn_dates, fire_ids, grid, part_of_february, three_fires, write
from tests.work import SAVANNA

pytestmark = pytest.mark.slow

ONLY_CH4 = {"species": ["CH4"]}


def by_day(dataset, name="CH4"):
    tonnes = dataset[name].sum(["lat", "lon"]).to_series()
    return {f"{day:%m-%d}": each for day, each in tonnes.items() if each}


def test_tables_and_grids_by_day(work):
    three_fires(work).update()
    expected = approx({"09-09": 3 * CH4_T, "09-11": CH4_T, "10-01": 2 * CH4_T})
    for name, degrees, place in (("a.csv", None, "country"), ("a.parquet", 0.1, "longitude")):
        (path,) = write(work, name, daily=True, degrees=degrees, **ONLY_CH4)
        rows = pd.read_csv(path) if degrees is None else pd.read_parquet(path)
        assert rows.groupby(rows.date.astype(str).str[5:]).tonnes.sum().to_dict() == expected
        assert rows.columns[0] == place and set(rows.months_covered) == {2}

    days = fireledger.open_project(work.path).grid("tier1", daily=True, species="CH4")
    assert (days.time_step, len(days.time), by_day(days)) == ("day", 61, expected)
    assert (days.CH4_flux * days.cell_area).sum().item() * 86.4 == approx(6 * CH4_T)
    some = grid(work, daily=True, first_day="2020-09-10", last_day="2020-09", **ONLY_CH4)
    assert (len(some.time), by_day(some)) == (21, approx({"09-11": CH4_T}))
    assert "--from 2020-09-10 --to 2020-09-30 --daily" in some.history and "missing or incomplete" not in some.warnings
    with rasterio.open(*write(work, "a.tif", daily=True, **ONLY_CH4)) as file:
        assert (file.descriptions[10], file.read(11).sum()) == ("CH4 2020-09-11", approx(CH4_T))

    with work.database.writing() as connection:
        freeze_run(connection, "tier1", "kept")
    assert by_day(grid(work, run="kept", daily=True, **ONLY_CH4)) == expected
    work.rows("DELETE FROM piece_day_cells WHERE piece_id IN (SELECT id FROM piece JOIN runs USING (run_id))")
    with pytest.raises(DatabaseError, match="have emissions of CH4 in 2020-09, but none of their days"):
        grid(work, daily=True, **ONLY_CH4)


def test_fires_are_chosen_in_every_format(work):
    three_fires(work).update()
    large, october, small = fire_ids(work)
    for options, pixels in (({"fires": [large, october]}, 5), ({"without_fires": [large]}, 3)):
        options |= ONLY_CH4
        (package,) = write(work, "a.gpkg", **options)
        with rasterio.open(*write(work, "a.tif", **options)) as file:
            in_bands = np.nansum(file.read())
        totals = [
            in_bands,
            *(grid(work, daily=daily, **options).CH4.sum().item() for daily in (False, True)),
            *(pd.read_csv(*write(work, "a.csv", daily=daily, **options)).tonnes.sum() for daily in (False, True)),
            gpd.read_file(package, layer="cells").tonnes.sum(),
            *(gpd.read_file(package, layer=layer)["CH4 (t)"].sum() for layer in ("regions", "fires")),
        ]
        assert totals == approx([pixels * CH4_T] * 8)

    fires = gpd.read_file(*write(work, "a.gpkg"), layer="fires").set_index("fire_id")
    assert fires.burned_ha.to_dict() == approx({large: 300, october: 200, small: 100})
    assert (fires.last_day[large], fires["CH4 (t)"][large]) == (pd.Timestamp("2020-09-11"), approx(3 * CH4_T))
    assert fires.to_crs("EPSG:6933").area[large] == approx(3e6, rel=0.01)

    done = work.command("export", "tier1", work.folder / "b.csv", "--daily", "--without-fire", large, "--to", "2020-09")
    assert pd.read_csv(done.stdout.strip()).query("species == 'CH4'").tonnes.sum() == approx(CH4_T)
    for name, options, message in (
        ("a.nc", {"fires": ["x"]}, r'no fire "x".\nThe ids are in the view fire_events'),
        ("a.nc", {"without_fires": [large, "x"]}, r'no fire "x"'),
        ("a.nc", {"fires": [large], "without_fires": [small]}, "cannot be used together"),
        ("a.nc", {"fires": [october], "daily": True, "last_day": "2020-09"}, "is outside the chosen days"),
        ("a.yaml", {"fires": [large]}, "--fire cannot be used with the primap2 format"),
        ("{year}.xlsx", {"without_fires": [large]}, "--without-fire cannot be used with the CRT tables"),
        ("a.gpkg", {"daily": True}, "--daily cannot be used with a GeoPackage"),
        ("a.nc", {"first_day": "2020-09"}, "Add --daily"),
        ("a.csv", {"daily": True, "last_day": "2020-11"}, "has data from 2020-09-01 to 2020-10-31"),
        ("a.csv", {"daily": True, "first_day": "2021"}, "has no days between --from and --to"),
        ("a.csv", {"daily": True, "first_day": "2020-10", "last_day": "2020-09"}, "Swap"),
    ):
        with pytest.raises(InputError, match=message):
            write(work, name, **options)


def test_days_add_up_in_every_cell_where_a_factor_is_cut_off(work, monkeypatch):
    """Green grass burns at an MCE of 0.912 and dry grass at 0.974, where the line of i-butane is below zero."""
    monkeypatch.setattr(day_records, "_BATCH_RECORDS", 1)
    monkeypatch.setattr(day_records, "_BYTES_IN_MEMORY", 1)
    burn_dates(work, y2020_09=[245, 270, 270, 270, 246, 247, 0, 0, 270, 270])
    work.raster("green.tif", [300, 1, 1, 1, 1, 300, 1, 1, 1, 1], "float32")
    work.datasets["green"] = {"kind": "quantity", "files": "green.tif", "unit": "g/m2"}
    loads = {"green_grass": "green", "dry_grass": "200 g/m2", "litter": "0 g/m2", "twigs": "0 g/m2"}
    work.run.update(method="korontzi", inputs={"burned_area": "burned", "tree_cover": "5 %", **loads}, fire_events=True)
    work.update()
    month, days = grid(work).isel(time=8), grid(work, daily=True)
    first, *_ = fire_ids(work)
    one, others = (grid(work, **{option: [first]}).isel(time=8) for option in ("fires", "without_fires"))
    names = [name for name in month.data_vars if f"{name}_flux" in month]
    assert len(names) == 46
    for name in names:
        assert days[name].sum("time").values == approx(month[name].values, rel=1e-6), name
        assert (one[name] + others[name]).values == approx(month[name].values, rel=1e-6), name
    assert set(by_day(days, "i_butane")) == {"09-01", "09-03"} < set(by_day(days, "CO"))
    assert days.i_butane.sum().item() == approx(work.tonnes("i-butane"))


def test_an_annual_source_is_shared_among_all_days(work):
    """100 ha of 2019 have no month, and 100 ha burn in February 2020."""
    burn_dates(work, y2020_02=[1])
    work.raster("burned/burn_2019.tif", [1])
    work.datasets["burned"] = {"kind": "burned_area", "encoding": "mask", "files": "burned/*"}
    work.run["daily"] = "even"
    work.update()
    tonnes = grid(work, daily=True, **ONLY_CH4).CH4.sum(["lat", "lon"], skipna=False).values
    assert tonnes == approx([CH4_T / 365] * 365 + [np.nan] * 31 + [CH4_T / 29] * 29, nan_ok=True)
    with pytest.raises(InputError, match=r"into single fires.\nAdd fire_events = true to \[runs.tier1\]"):
        grid(work, fires=["x"])


def test_a_day_has_its_part_of_the_year_and_of_the_month(work):
    """Two outlines of equal area burn in 2020. One has a month, and the other has none."""
    burn_dates(work, [SAVANNA] * 4, y2020_02=[0] * 4)
    boxes = (20.001, -15.008, 20.008, -15.001), (20.021, -15.008, 20.028, -15.001)
    work.polygons([({"date": day}, box) for day, box in zip(("2020-02", "2020"), boxes, strict=True)], "scars.geojson")
    work.datasets["burned"] = {"kind": "burned_area", "files": "scars.geojson", "encoding": "perimeters"}
    work.datasets["burned"]["date_column"] = "date"
    work.run["daily"] = "even"
    work.update()
    expected = np.full(366, 1 / 366)
    expected[31:60] += 1 / 29
    tonnes = grid(work, daily=True, **ONLY_CH4).CH4.sum(["lat", "lon"], skipna=False).values
    assert tonnes == approx(expected * work.tonnes("CH4") / 2, rel=0.01)


def test_a_flux_over_a_part_of_a_month_uses_the_days_covered(work):
    part_of_february(work).update()
    months = grid(work, **ONLY_CH4)
    assert months.time_bounds.values[1].astype("datetime64[D]").tolist() == [date(2020, 2, 1), date(2020, 2, 19)]
    tonnes_a_day = (months.CH4_flux * months.cell_area).sum(["lat", "lon"]).values[:2] * 86.4
    assert tonnes_a_day == approx([7 * CH4_T / 31, 7 * CH4_T / 18])
    assert "cover only 18 days of 2020-02" in months.warnings
    with pytest.raises(InputError, match=r"no results by day.\nAdd daily = true"):
        grid(work, daily=True)

    work.run["daily"] = "even"
    work.update()
    assert len(grid(work, daily=True, **ONLY_CH4).time) == len(grid(work, model="hemco").time) == 31 + 18

    work.rows("UPDATE partial_month SET days = days[:16]")  # as if two days had fires, although no file covers them
    days = grid(work, daily=True, **ONLY_CH4)
    assert days.CH4.sum().item() == approx(14 * CH4_T) and "fires in 2020-02 are outside those days" in days.warnings

    work.rows("UPDATE coverage SET mapped_ha = mapped_ha / 2 WHERE month = 2")  # as if it lacked a tile
    with pytest.raises(InputError, match="incomplete for 2020-02-01 to 2020-02-18"):
        grid(work, model="hemco")


def test_days_are_given_as_dates_months_or_years():
    assert [
        parse_day(each, is_last=True) for each in ("2020", "2020-02", "2020-02-18", pd.Timestamp("2020-03-01"))
    ] == [
        date(2020, 12, 31),
        date(2020, 2, 29),
        date(2020, 2, 18),
        date(2020, 3, 1),
    ]
    for text in ("2021-02-29", "9/9/2020", ""):
        with pytest.raises(InputError, match="is not a date"):
            parse_day(text)
