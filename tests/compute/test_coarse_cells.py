"""A coarse cell's fire goes to zones and classes together, by its land that can burn."""

from collections import Counter

import numpy as np
import pytest
from pytest import approx

from tests.work import FOREST, GRASSLAND, SAVANNA, URBAN, WATER

CATEGORIES = {FOREST: "forest", SAVANNA: "savanna", GRASSLAND: "grassland", URBAN: "other", WATER: "other"}
PLACE = {"crs": "EPSG:4326", "corner": (20, -15)}


def write(work, burned_ha, cover, zones):
    """Cells of 0.25 degrees, with land cover of 5 by 5 pixels in each."""
    work.raster("burned/burn_2020-08.tif", burned_ha, "f4", pixel=0.25, **PLACE)
    work.raster("cover/cover_2020.tif", cover, "uint8", pixel=0.05, **PLACE)
    work.polygons([({"name": name, "country": name}, box) for name, box in zones.items()])
    work.datasets["burned"] = {"kind": "burned_area", "encoding": "area", "unit": "ha", "files": "burned/*"}
    work.run["uncertainty"] = {"draws": 0}


@pytest.mark.parametrize("seed", range(2))
def test_zones_and_classes_against_brute_force(work, seed):
    random = np.random.default_rng(seed)
    burned_ha, cover = random.integers(0, 900, (3, 4)), random.choice(list(CATEGORIES), (15, 20))
    cover[:5, :5] = WATER
    border, end = random.integers(2, 9), random.integers(11, 19)
    zones = {"AGO": (20, -15.75, 20 + border / 20, -15), "ZMB": (20 + border / 20, -15.75, 20 + end / 20, -15)}
    write(work, burned_ha, cover, zones)
    work.update()

    expected = Counter()
    for (row, col), area_ha in np.ndenumerate(burned_ha):
        pixels = [(i, j) for i in range(5 * row, 5 * row + 5) for j in range(5 * col, 5 * col + 5)]
        burning = [pixel for pixel in pixels if CATEGORIES[cover[pixel]] != "other"] or pixels
        for i, j in burning:
            country = "AGO" if j < border else "ZMB" if j < end else "ZZZ"
            expected[f"{country} {CATEGORIES[cover[i, j]]}"] += area_ha / len(burning)
    assert work.area_by("country || ' ' || category") == approx(dict(+expected), rel=1e-6)


def test_land_without_a_class_is_not_taken_for_sea_and_each_country_is_judged(work):
    """The map of land cover ends at Malawi's border, 2 of 5 pixels into its one cell. The total hides that."""
    cover = [[SAVANNA] * 7 + [0] * 3] * 5
    write(work, [[70_000, 100]], cover, {"ZMB": (20, -15.25, 20.25, -15), "MWI": (20.25, -15.25, 20.35, -15)})
    work.update()
    assert work.area_by("country") == approx({"ZMB": 70_000, "MWI": 40, "ZZZ": 60}, rel=1e-6)
    status, detail = work.check("outside_zones")
    assert (status, "MWI 60 ha (60% of its burned area)" in detail, "ZMB" in detail) == ("warn", True, False)


def test_a_zone_that_holds_no_pixel_is_named(work):
    work.simple().provinces(
        West=(19, -16, 21, -14), Speck=(20.001, -15.002, 20.002, -15.001), Far=(30, -16, 30.001, -15.999)
    )
    work.update()
    status, detail = work.check("small_zones")
    assert (status, "Speck (1.19 ha)" in detail, "Far" in detail) == ("warn", True, False)
