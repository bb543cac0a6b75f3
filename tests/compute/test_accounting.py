"""The accounting rules, on totals that can be worked out by hand."""

import hashlib

import numpy as np
import pytest
from pytest import approx

from fireledger.core import __version__
from tests.work import CROPLAND, FOREST, GRASSLAND, SAVANNA, URBAN, WATER

LONLAT = {"crs": "EPSG:4326", "corner": (20, 0.25)}
CELL_HA = 76_931.46  # 0.25 degrees, on the equator


def test_100_ha_of_savanna(work):
    work.simple().update()
    query = "SELECT run, country, year, month, category, burned_ha, dry_matter_t FROM activity_by_country_month"
    assert work.rows(query) == [("tier1", "ZMB", 2020, 8, "savanna", 100, 700)]
    expected = {"CO2": 1129.1, "CO": 45.5, "CH4": 1.61, "N2O": 0.147, "NOx": 2.73}
    for view in ("country_month", "region_month", "country_year", "region_year", "cell_month"):
        assert dict(work.rows(f"SELECT species, tonnes FROM emissions_by_{view}")) == approx(expected)
    cell = "SELECT DISTINCT ST_AsText(geom), longitude, latitude FROM emissions_by_cell_month"
    assert work.rows(cell) == [("POLYGON((20 -15.25,20 -15,20.25 -15,20.25 -15.25,20 -15.25))", 20.125, -15.125)]
    assert work.one("SELECT basis FROM species WHERE species = 'NOx'") == "NO"


def test_every_hectare_is_kept(work):
    work.simple([SAVANNA, URBAN, 255, CROPLAND]).provinces(West=(19, -16, 20.028, -14))
    work.update()
    assert work.area_by("(country, category)::text") == {
        "(ZMB,savanna)": 100,
        "(ZMB,other)": 200,
        "(ZZZ,cropland)": 100,
    }
    reasons = dict(work.rows("SELECT reason, burned_ha FROM unestimated_area"))
    assert reasons == {"Tier 1 has no fuel value for urban": 100, "no value for land_cover": 100}
    assert work.dry_matter("category = 'other'") is None
    assert work.check("area_conservation")[1].startswith("400.0 ha ingested = 300.0 in zones + 100.0 outside")
    assert [work.check(name)[0] for name in ("unestimated_area", "input_values", "outside_zones")] == ["warn"] * 3
    assert work.check("input_values")[1].startswith('The input "land_cover" has no value for 100 ha')


def test_a_run_that_loses_area_is_not_published(work):
    work.simple().update()
    work.rows("UPDATE burn SET burned_ha = 150")
    work.run["cell_degrees"] = 1
    assert "150.00 ha were ingested, but 100.00 are accounted for" in work.error()
    assert work.rows("SELECT cell_degrees FROM runs") == [(0.25,)]


def test_eleven_months_are_an_incomplete_year(work):
    work.simple()
    for month in {*range(1, 13)} - {3, 8}:
        work.raster(f"burned/burn_2020-{month:02}.tif", [0])
    work.update()
    assert work.rows("SELECT DISTINCT months_covered FROM emissions_by_country_year") == [(11,)]
    assert work.check("months_covered") == (
        "warn",
        "The totals do not cover whole years: no data for 2020-03. Add the missing burned-area data,"
        ' or list only complete years in the run\'s setting "years".',
    )


def test_a_month_that_lacks_one_tile_is_incomplete_where_the_tile_is(work):
    work.simple([SAVANNA] * 2).provinces(West=(19, -16, 20.009, -14), East=(20.009, -16, 21, -14))
    work.raster("burned/burn_2020-09.tif", [245])
    work.update()
    assert dict(work.rows("SELECT region, months_covered FROM activity_by_region_year")) == {"West": 2, "East": 1}
    assert work.rows("SELECT months_covered FROM activity_by_country_year") == [(1,)]
    assert "ZMB is incomplete in 2020-09" in work.check("months_covered")[1]
    assert work.check("zones_covered")[0] == "warn"


def test_the_land_cover_of_the_latest_year_not_after_the_fire(work):
    work.simple([FOREST]).raster("cover/cover_2015.tif", [GRASSLAND], "uint8")
    for year in (2010, 2019, 2023):
        work.raster(f"burned/burn_{year}-08.tif", [220])
    work.update()
    assert dict(work.rows("SELECT year, category FROM activity_by_country_year")) == {
        2010: "grassland",
        2019: "grassland",
        2020: "forest",
        2023: "forest",
    }
    assert dict(work.rows("SELECT year, source FROM input_use"))[2019] == "layer of 2015"


def test_climate_comes_from_the_map_and_else_from_latitude(work):
    work.simple([FOREST] * 3).raster("climate.tif", [7, 9, 255], "uint8")
    work.datasets["climate"] = {"product": "ipcc_climate", "files": "climate.tif"}
    work.run["inputs"]["climate_zone"] = "climate"
    work.update()
    assert work.dry_matter() == approx(5040 + 4100 + 5410)


def test_land_cover_twice_as_fine_is_read_at_the_centre(work):
    work.simple().raster("cover/cover_2020.tif", [[FOREST, FOREST], [FOREST, SAVANNA]], "uint8", pixel=500)
    work.update()
    assert work.area_by("category") == {"savanna": 100}


def test_finer_land_cover_shares_a_pixel_among_what_can_burn(work):
    work.simple([SAVANNA] * 2)
    rows = [[FOREST] * 4, [SAVANNA] * 4, [SAVANNA] * 4, [WATER, URBAN, 255, 255]]
    work.raster("cover/cover_2020.tif", [[*row, WATER, WATER, WATER, 255] for row in rows], "uint8", pixel=250)
    work.update()
    assert work.area_by("category") == approx({"forest": 100 / 3, "savanna": 200 / 3, "other": 100})
    assert work.one("SELECT sum((ST_SummaryStats(rast)).sum) FROM dry_matter_tiles") == approx((5410 + 2 * 700) / 3)


def test_a_coarse_cell_is_split_by_exact_coverage(work):
    work.simple(pixel=0.25, **LONLAT).provinces(West=(19, -1, 20.05, 1), East=(20.05, -1, 20.2, 1))
    work.update()
    assert work.area_by("region") == approx(
        {"West": 0.2 * CELL_HA, "East": 0.6 * CELL_HA, "ZZZ": 0.2 * CELL_HA}, rel=1e-5
    )


@pytest.mark.parametrize(("pixel", "side"), [(0.25, 1), (0.0125, 20)])
def test_two_zone_sets_each_hold_the_whole(work, pixel, side):
    work.simple(pixel=0.25, **LONLAT).raster(
        "burned/burn_2020-08.tif", np.full((side, side), 214), pixel=pixel, **LONLAT
    )
    work.provinces(West=(19, -1, 20.1, 1))
    work.polygons([({"park": "Kafue"}, (20.05, -1, 20.2, 1))], "parks.geojson")
    work.zones["parks"] = {"file": "parks.geojson", "name_column": "park"}
    work.run["zones"].append("parks")
    work.update()
    shares = {"(ZMB,ZZZ)": 0.2, "(ZMB,Kafue)": 0.2, "(ZZZ,Kafue)": 0.4, "(ZZZ,ZZZ)": 0.2}
    by_park = work.area_by("(country, region)::text", "zone_set = 'parks'")
    assert by_park == approx({key: share * CELL_HA for key, share in shares.items()}, rel=1e-5)
    assert work.area("country = 'ZMB'") == approx(0.4 * CELL_HA, rel=1e-5)


def test_provenance(work):
    work.simple().text("ours.csv", "group,species,factor_g_kg,source\nSavanna and grassland,CH₄,2,Our study\n")
    work.run["tables"] = {"emission_factors": "ours.csv"}
    work.update()
    assert work.tonnes("CH4") == approx(1.4)
    files = ["burned/burn_2020-08.tif", "cover/cover_2020.tif", "zones.geojson", "ours.csv"]
    checksums = {file: hashlib.sha256((work.folder / file).read_bytes()).hexdigest() for file in files}
    assert dict(work.rows("SELECT file, sha256 FROM provenance")) == checksums
    assert work.rows("SELECT DISTINCT method, version FROM provenance") == [("ipcc2006", __version__)]
    assert ("Our study",) in work.rows("SELECT source FROM emission_factors WHERE species = 'CH4'")
    row = "parameter_table = 'fuel_consumption' AND key = 'Tertiary tropical forest, All'"
    assert work.one(f"SELECT value -> 'consumed_t_ha' FROM parameters WHERE {row} AND source LIKE '%Table 2.4'") == 54.1


def test_a_species_that_only_some_fuel_has_is_flagged(work):
    work.simple([SAVANNA, FOREST]).text("ours.csv", "group,species,factor_g_kg\nTropical forest,NH3,1.3\n")
    work.run["tables"] = {"emission_factors": "ours.csv"}
    work.update()
    assert work.tonnes("NH3") == approx(5410 * 1.3 / 1000)
    assert "NH3 (11.5%)" in work.check("emission_factors")[1]
