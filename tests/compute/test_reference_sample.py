"""Runs with a reference sample, on synthetic maps whose pixels are 100 ha of savanna, which loses 7 t/ha.

The usual map has 10 by 10 pixels, of which the top two rows burn: 2,000 of 10,000 ha. The usual sample confirms 9 of 10
points there and finds fire at 2 of 20 elsewhere, so it gives 1,800 + 800 = 2,600 ha.
"""

import math

import geopandas
import numpy as np
import pandas as pd
import pyproj
import pytest
from pytest import approx

from fireledger.compute.reference.drawing import SampleDesign
from fireledger.core.errors import InputError
from fireledger.project import stages
from fireledger.project.loading import load_project
from fireledger.project.samples import write_sample
from fireledger.reports.document.inventory import Inventory
from fireledger.reports.document.sections.sample import sample
from fireledger.reports.scope import find_scope, snapshot
from fireledger.reports.settings import Report
from tests.work import EQUAL_AREA

TO_DEGREES = pyproj.Transformer.from_crs(EQUAL_AREA, 4326, always_xy=True)
USUAL = [(0, col, int(col < 9)) for col in range(10)] + [(5 + n // 10, n % 10, int(n < 2)) for n in range(20)]
SE_HA = math.sqrt(2000**2 * (1 - 10 / 20) * 0.1 / 10 + 8000**2 * (1 - 20 / 80) * (0.09 * 20 / 19) / 20)


def burn(work, period, rows):
    values = np.zeros((10, 10))
    values[:rows] = 1
    work.raster(f"burned/burn_{period}.tif", values, "uint8")


def label(work, points, name="a", year=2020, header="longitude,latitude,year,burned"):
    """Points as row, column and label, and any further cells."""
    places = (TO_DEGREES.transform(1000 * col + 500, -1000 * row - 500) for row, col, *_ in points)
    rows = ((*place, year, *point[2:]) for place, point in zip(places, points, strict=True))
    work.text(f"points/{name}.csv", "\n".join([header, *(",".join(map(str, row)) for row in rows)]))


@pytest.fixture
def work(work):
    work.datasets = {
        "burned": {"kind": "burned_area", "encoding": "mask", "files": "burned/*"},
        "points": {"kind": "reference_sample", "files": "points/*"},
    }
    work.provinces(West=(19, -16, 21, -14))
    work.run["inputs"]["land_cover"] = "savanna"
    work.run.update(reference="points", adjust_area=True, uncertainty={"draws": 0})
    return work


def areas(work):
    return dict(work.rows("SELECT year, sum(burned_ha) FROM activity_by_country_year GROUP BY 1"))


def error_of_area(work):
    return work.one(
        "SELECT sum(sd_t) FILTER (WHERE term = 'area') / sum(tonnes) FROM errors_by_country_year"
        " WHERE year = 2020 AND species = 'CH4'"
    )


def side_by_side(work):
    """The report's mapped and adjusted methane (t)."""
    with snapshot(work.database, "tier1") as connection:
        section = sample(Inventory(find_scope(connection, Report(run="tier1", files=["a.html"]))))
    _, mapped_kt, adjusted_kt, _ = section.blocks[2].rows[-1]
    return 1000 * mapped_kt, 1000 * adjusted_kt


def test_an_adjustment_reaches_every_view_and_follows_every_change(work):
    burn(work, "2020-07", 2)
    burn(work, "2020-10", 1)  # this land burns twice
    burn(work, "2021-07", 1)
    label(work, USUAL)
    work.update()
    query = (
        "SELECT mapped_ha, estimated_ha, se_ha, commission, omission, points, ratio, unadjusted_ha FROM area_estimates"
    )
    assert work.rows(query) == [approx((2000, 2600, SE_HA, 0.1, 8 / 26, 30, 1.3, 3000))]
    assert areas(work) == approx({2020: 3900, 2021: 1000})
    for total in (
        "sum(dry_matter_t) FROM activity_by_region_month WHERE",
        "sum(dry_matter_t) FROM tier1_detail WHERE",
        "sum((ST_SummaryStats(rast)).sum) FROM dry_matter_tiles WHERE",
        "sum(tonnes) / 0.0023 FROM emissions_by_cell_month WHERE species = 'CH4' AND",
    ):
        assert work.rows(f"SELECT year, {total} true GROUP BY 1 ORDER BY 1") == [
            approx((2020, 27_300)),
            approx((2021, 7000)),
        ]
    assert error_of_area(work) == approx(SE_HA / 2600)
    assert "adjusts the area in zones by +900.0 ha, to 4,900.0" in work.check("area_conservation")[1]
    assert "Not adjusted: ZMB in 2021" in work.check("area_adjustment")[1]
    assert "2 of 12 months" in work.check("sample_strength")[1]
    assert side_by_side(work) == approx((21_000 * 0.0023, 27_300 * 0.0023))
    stages.freeze(load_project(work.path), "tier1", "first")

    label(work, [*USUAL[:-1], (6, 9, 1)])  # 1,800 + 1,200 ha
    assert work.update().runs["tier1"].pieces == 0
    assert areas(work) == approx({2020: 4500, 2021: 1000})

    work.run["adjust_area"] = False
    assert work.update().runs["tier1"].pieces == 0
    assert areas(work) == approx({2020: 3000, 2021: 1000})
    assert error_of_area(work) == approx(math.hypot(1000, work.one("SELECT se_ha FROM area_estimates")) / 2000)
    assert side_by_side(work) == approx((21_000 * 0.0023, 31_500 * 0.0023))

    del work.run["reference"]
    work.update()
    assert work.rows("SELECT * FROM area_estimates") == work.rows("SELECT * FROM error_sources_by_year") == []
    query = "SELECT sum(tonnes) FROM frozen.emissions_by_cell_month WHERE species = 'CH4' AND year = 2020"
    assert work.one(query) == approx(27_300 * 0.0023)


def test_no_point_is_dropped_in_silence(work):
    values = np.zeros((11, 20))
    values[:2], values[10] = 1, 255
    work.raster("burned/burn_2020.tif", values, "uint8", nodata=255)
    burn(work, "2021", 2)
    work.provinces(West=(19, -16, TO_DEGREES.transform(10_000, 0)[0], -14))
    label(work, [*USUAL, USUAL[0], (3, 3, ""), (3, 15, 1), (10, 3, 1), (50, 3, 1)])
    label(work, USUAL, "b", 1999)
    label(work, USUAL[:11], "c", 2021)
    work.update()
    assert work.area_by("country", "year = 2020") == approx({"ZMB": 2600, "ZZZ": 2000})
    assert work.check("sample_points") == (
        "warn",
        "These parts of the reference sample are not used to estimate the area:"
        ' all of ZMB in 2021, where the stratum "ZMB mapped unburned" has 1 labelled point, but needs at least 2;'
        " 30 points of 1999, a year that is not in the run; in 2020, 1 repeated point;"
        " in 2020, 1 point outside the zones (a.csv, line 34); in 2020, 1 point on unobserved land (a.csv, line 35);"
        " in 2020, 1 point outside the map (a.csv, line 36); in 2020, 1 point without a label (a.csv, line 33)."
        " Add the missing labels or points, and check the places and years. If you expect this, no action is needed.",
    )
    assert "1,000 ha were never observed" in work.check("sample_strength")[1]

    own = "longitude,latitude,year,burned,stratum,stratum_ha"
    for points, header, cause in (
        (USUAL[:10], None, '"ZMB mapped unburned" has 0 labelled points'),
        (USUAL, "latitude,longitude,year,burned", "30 would if longitude and latitude were swapped"),
        ([*USUAL, (0, 0, 0)], None, "line 2 and a.csv, line 32 are the same point"),
        ([(*each, "all", 5000) for each in USUAL], own, "cover 5,000 ha, but the map observed 10,000"),
        ([(*each, "all", 1 + each[0]) for each in USUAL], own, 'the stratum "all" has 1 ha in a.csv, line 2, and 6'),
    ):
        label(work, points, header=header or "longitude,latitude,year,burned")
        assert cause in work.error()
    assert work.area("year = 2020") == approx(4600)


def test_own_strata_may_cross_a_border_and_land_on_two_grids_counts_once(work):
    """Each country has half the usual map. In Angola 4 of 10 and 0 of 20 points burned, in Zambia 5 and 2."""
    burn(work, "2020-07", 2)
    work.raster("burned/fine_2020-08.tif", np.zeros((8, 8)), "uint8", pixel=500)
    border = TO_DEGREES.transform(5000, 0)[0]
    work.polygons(
        [
            ({"name": "W", "country": "ZMB"}, (19, -16, border, -14)),
            ({"name": "E", "country": "AGO"}, (border, -16, 21, -14)),
        ]
    )
    points = [(*each, *(("low", 8000) if each[0] else ("high", 2000))) for each in USUAL]
    label(work, points, header="longitude,latitude,year,burned,stratum,stratum_ha")
    work.update()
    assert work.rows("SELECT mapped_ha, estimated_ha, se_ha FROM area_estimates ORDER BY country") == [
        approx((1000, 800, 2000 * math.sqrt(0.24 / 9))),
        approx((1000, 1800, math.sqrt(2000**2 * 0.25 / 9 + 8000**2 * 0.09 / 19))),
    ]
    assert work.area_by("country") == approx({"AGO": 800, "ZMB": 1800})
    assert work.one("SELECT sum((ST_SummaryStats(rast)).sum) FROM dry_matter_tiles") == approx(2600 * 7)

    work.text("fires.csv", "latitude,longitude,acq_date\n-15.07,20.02,2020-07-05")
    work.datasets["fires"] = {"kind": "active_fires", "files": "fires.csv", "date_column": "acq_date"}
    work.run["inputs"]["active_fires"], work.run["added_area"] = "fires", "hot_cells"
    assert "would be counted twice" in work.error()


def test_a_drawn_sample_loads_once_it_is_labelled(work):
    """The map lies across four blocks, and has no zones."""
    work.top["country"], work.zones = "AGO", {}
    del work.run["zones"]
    values = np.zeros((10, 10))
    values[:2] = 1
    work.raster("burned/burn_2020.tif", values, "uint8", corner=(-3000, 1000))
    project = load_project(work.write())
    stages.ingest(project, ["burned"])
    path = work.folder / "points/a.gpkg"
    done = work.command("sample", "tier1", str(path), "--year", "2020", "--points", "800", "--seed", "3")
    assert done.returncode == 0, done.stderr
    drawn = geopandas.read_file(path)
    places = drawn.to_crs(EQUAL_AREA).geometry
    is_mapped = drawn.stratum == "AGO mapped burned"
    assert (is_mapped == (places.y > -1000)).all()
    assert drawn.groupby("stratum_ha").size().to_dict() == {2000: 200, 8000: 600}
    assert (places.x < 0).mean() == approx(0.3, abs=0.05)
    assert drawn.burned.isna().all()

    def draw(name, **keys):
        write_sample(project, "tier1", work.folder / name, SampleDesign(**{"year": 2020, "points": 800} | keys))
        return pd.read_csv(work.folder / name)

    assert list(draw("same.csv", seed=3).longitude) == approx(list(drawn.longitude), abs=1e-9)
    assert set(draw("other.csv").longitude).isdisjoint(drawn.longitude)
    for name, keys, cause in (
        ("same.csv", {}, "may contain labels"),
        ("new.csv", {"year": 2019}, "no map of burned area for 2019"),
    ):
        with pytest.raises(InputError, match=cause):
            draw(name, **keys)

    assert "800 points without a label" in work.error()
    drawn["burned"] = (places.y > -3000).astype(int)  # 4,000 ha
    drawn.to_file(path, layer="sample")
    work.update()
    estimated_ha = 2000 + 8000 * drawn.burned[~is_mapped].mean()
    assert work.area() == approx(estimated_ha) == approx(4000, rel=0.1)

    # The points keep the strata that they were drawn by, so a reissued map changes its errors but not the estimate.
    values[2] = 1
    work.raster("burned/burn_2020.tif", values, "uint8", corner=(-3000, 1000))
    work.update()
    assert work.rows("SELECT mapped_ha, estimated_ha FROM area_estimates") == [approx((3000, estimated_ha))]
    assert work.area() == approx(estimated_ha)

    work.raster("burned/burn_2020.tif", values, "uint8", pixel=5000)
    assert "needs a map of burned and unburned pixels" in work.error()
