"""An update redoes what a change touches, and nothing else."""

import os

import numpy as np
import pytest
from pytest import approx

from fireledger.core.periods import Period
from fireledger.project import stages
from fireledger.project.loading import load_project
from tests.work import FOREST, SAVANNA

AUGUST = Period(2020, 8)


def test_nothing_is_done_twice(work):
    work.simple().update()
    (work.folder / "burned/burn_2020-08.tif").touch()
    outcome = work.update()
    assert (outcome.loaded, outcome.runs["tier1"].published) == ([], False)


def test_a_new_month_computes_that_month(work):
    work.simple().update()
    work.raster("burned/burn_2020-09.tif", [245])
    assert work.update().runs["tier1"].periods == [Period(2020, 9)]
    assert work.area() == 200


def test_the_same_name_with_new_bytes_is_replaced_even_with_its_old_time(work):
    work.simple([SAVANNA] * 2).update()
    path = work.folder / "burned/burn_2020-08.tif"
    old = path.stat()
    work.raster("burned/burn_2020-08.tif", [0, 214])
    os.utime(path, ns=(old.st_atime_ns, old.st_mtime_ns))
    assert work.update().runs["tier1"].periods == [AUGUST]
    assert work.area() == 100


def test_new_land_cover_redoes_the_years_that_it_serves(work):
    work.simple().raster("burned/burn_2021-08.tif", [214])
    work.update()
    work.raster("cover/cover_2021.tif", [FOREST], "uint8")
    assert work.update().runs["tier1"].periods == [Period(2021, 8)]
    assert work.dry_matter() == approx(700 + 5410)


def test_a_changed_zone_redoes_the_blocks_that_it_touches(work):
    work.simple().raster("burned/far_2020-08.tif", [214], corner=(2e6, 0))
    work.provinces(West=(19, -16, 21, -14), East=(35, -20, 45, -10))
    work.update()
    work.provinces(Renamed=(19, -16, 21, -14), East=(35, -20, 45, -10))
    assert work.update().runs["tier1"].pieces == 1
    assert work.area_by("region") == {"Renamed": 100, "East": 100}


def test_a_block_s_zones_are_kept_until_any_set_of_them_or_its_extent_changes(work):
    """The pixels' centres are at about 20.005, 20.014 and 20.023 degrees east."""
    work.simple([SAVANNA] * 3).raster("burned/burn_2020-08.tif", [214])
    work.provinces("parks.geojson", Park=(19, -16, 20.01, -14))
    work.zones["parks"], work.run["zones"] = {"file": "parks.geojson"}, ["provinces", "parks"]
    version = "SELECT xmin::text FROM block_zones"
    work.update()
    first = work.one(version)
    work.raster("burned/burn_2020-09.tif", [245])
    work.update()
    assert (work.one(version), work.area_by("region", "month = 9")) == (first, {"West": 100, "Park": 100})
    work.raster("burned/burn_2020-10.tif", [275] * 3)
    work.update()
    assert work.area_by("region", "month = 10") == {"West": 300, "Park": 100, "ZZZ": 200}
    work.provinces("parks.geojson", Park=(19, -16, 20.02, -14))
    work.update()
    work.provinces("parks.geojson", Park=(20.01, -16, 20.02, -14))
    work.update()
    assert work.area_by("region") == {"West": 500, "Park": 100, "ZZZ": 400}


def test_a_month_s_coverage_is_the_same_whatever_is_computed_beside_it(work):
    """Far from its central meridian, the pixels of a row of UTM differ in area."""
    place = {"crs": "EPSG:32734", "corner": (180_000, 8_340_000), "pixel": 30}
    work.simple(**place).provinces(West=(17, -16, 21, -14))
    work.raster("burned/burn_2020-08.tif", [214] * 300, **place)
    work.update()
    query = "SELECT mapped_ha FROM coverage_by_country_month WHERE month = 8"
    alone = work.one(query)
    work.raster("burned/burn_2020-09.tif", [245] * 1100, **place)
    work.update()
    assert not stages.compute(load_project(work.path), force=True).errors
    assert work.one(query) == approx(alone, rel=1e-12)


def test_a_new_month_of_many_blocks_is_stored_whole(work):
    """So many that they share jobs. Block n burns n + 1 pixels."""
    values = np.zeros(25 * 1200)
    for block in range(25):
        values[block * 1200 : block * 1201 + 1] = 214
    work.simple().raster("burned/burn_2020-08.tif", values, pixel=10)
    assert work.update(workers=2).runs["tier1"].pieces == 25
    stored = "SELECT sum(burned_ha) FROM piece JOIN piece_sum ON piece_id = id GROUP BY id ORDER BY 1"
    assert [area_ha for (area_ha,) in work.rows(stored)] == approx([n / 100 for n in range(1, 26)])


def test_a_changed_emission_factor_redoes_no_pixel_but_changed_fuel_does(work):
    work.simple().update()
    work.text("factors.csv", "group,species,factor_g_kg\nSavanna and grassland,CH4,3\n")
    work.run["tables"] = {"emission_factors": "factors.csv"}
    assert work.update().runs["tier1"].pieces == 0
    assert work.tonnes("CH4") == approx(2.1)
    work.text(
        "fuel.csv", "vegetation,subcategory,consumed_t_ha\nSavanna grasslands/pastures (mid/late dry season),Savanna,2"
    )
    work.run["tables"]["fuel_consumption"] = "fuel.csv"
    assert work.update().runs["tier1"].pieces == 1
    assert work.tonnes("CH4") == approx(0.6)


def test_a_vanished_file_is_kept_until_pruned(work):
    work.simple().raster("burned/burn_2020-09.tif", [245])
    work.update()
    (work.folder / "burned/burn_2020-09.tif").unlink()
    work.update()
    assert work.area() == 200
    work.update(prune=True)
    assert work.area() == 100


def test_a_renamed_file_leaves_no_ghost(work):
    work.simple().update()
    (work.folder / "burned/burn_2020-08.tif").rename(work.folder / "burned/new_2020-08.tif")
    work.update()
    work.raster("burned/new_2020-08.tif", [0])
    work.update()
    assert work.area() is None


def test_a_renamed_run_does_not_count_twice(work):
    work.simple().update()
    work.runs = {"renamed": work.run}
    work.update()
    assert work.area_by("run") == {"renamed": 100}


def test_readers_keep_the_old_run_until_it_is_computed_again(work):
    work.simple().update()
    work.raster("burned/burn_2020-08.tif", [0])
    stages.ingest(load_project(work.path))
    assert (work.area(), work.check("inputs_current")[0]) == (100, "warn")
    stages.compute(load_project(work.path))
    assert (work.area(), work.check("inputs_current")[0]) == (None, "pass")


def test_force_computes_everything_again(work):
    work.simple().update()
    assert stages.compute(load_project(work.path), force=True).runs["tier1"].periods == [AUGUST]
    assert work.area() == 100


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_any_sequence_of_changes_ends_as_a_clean_build(new_work, seed):
    random, work = np.random.default_rng(seed), new_work().simple([SAVANNA] * 12)
    for _ in range(14):
        year, month, window, version = random.choice([2020, 2021]), *random.integers((1, 0, 0), (3, 2, 2))
        day = Period(year, month).days[0]
        name = f"burned/MCD64A1.A{year}{day:03}.Win0{window}.{('006', '061')[version]}.tif"
        action = random.choice(["burn", "burn", "burn", "remove", "cover", "zones"])
        if action == "burn":
            work.raster(name, random.choice([0, -1, day], 8), corner=(4000 * window, 0))
        elif action == "remove" and (files := sorted(work.folder.glob("burned/MCD*"))):
            files[random.integers(len(files))].unlink()
        elif action == "cover":
            work.raster(f"cover/cover_{year}.tif", random.choice([FOREST, SAVANNA], 12), "uint8")
        else:
            border = random.uniform(20, 20.1)
            work.provinces(West=(19, -16, border, -14), East=(border, -16, 21, -14))
        work.update(prune=True)
    clean = new_work(work.folder)
    clean.update()
    assert work.totals() == approx(clean.totals(), rel=1e-12)
    coverage = "SELECT * FROM coverage_by_region_month ORDER BY region, year, month"
    assert work.rows(coverage) == clean.rows(coverage)
