"""Checks of fires that are computed correctly, but may be misjudged. A pixel is 100 ha."""

import numpy as np
import pytest
from pytest import approx

from tests.work import FOREST, GRASSLAND, SAVANNA, WOODY_SAVANNA

SIERRA = {"crs": "+proj=laea +lat_0=37 +lon_0=-119 +datum=WGS84 +units=m"}


def in_the_sierra(work, cover):
    work.simple(cover, **SIERRA).polygons([({"name": "Sierra", "country": "USA"}, (-120, 36, -118, 38))])
    work.run["uncertainty"] = {"draws": 0}
    return work


def test_savanna_outside_the_tropics_gives_the_total_that_its_rows_would_give(work):
    in_the_sierra(work, [WOODY_SAVANNA, WOODY_SAVANNA, SAVANNA, FOREST]).update()
    status, detail = work.check("savanna_outside_tropics")
    mapped_t, as_forest_t = 100 * (2 * 3.3 + 4.1 + 50.4), 100 * (4.1 + 3 * 50.4)  # Table 2.4
    assert (status, work.dry_matter()) == ("warn", approx(mapped_t))
    assert detail.startswith("300 ha (75.0%)")
    assert f"{as_forest_t:,.0f} t of dry matter instead of {mapped_t:,.0f} t" in detail

    row = detail.split('factors and "')[1].split('"')[0]
    work.text("classes.csv", f"igbp,climate,vegetation,subcategory,factors\n{row}\n")
    work.text("categories.csv", "igbp,category\n8,forest\n")
    work.run["tables"] = {"classes": "classes.csv", "categories": "categories.csv"}
    work.update()
    assert (work.dry_matter(), work.area("category = 'forest'")) == approx((as_forest_t, 300))
    assert work.check("savanna_outside_tropics")[1].startswith("100 ha (25.0%)")


@pytest.mark.parametrize("why", ["tropics", "climate", "little", "stratum", "constant"])
def test_savanna_that_is_not_doubted(work, why):
    in_the_sierra(work, [WOODY_SAVANNA] + [GRASSLAND] * (10 if why == "little" else 1))
    if why == "tropics":
        work.simple([WOODY_SAVANNA])
    work.top["strata"] = {"oak": {"category": "savanna"}}
    inputs = {
        "climate": {"climate_zone": "tropical dry"},
        "stratum": {"stratum": {"savanna": "oak"}},
        "constant": {"land_cover": "woody savanna"},
    }
    work.run["inputs"] |= inputs.get(why, {})
    work.update()
    assert work.check("savanna_outside_tropics")[0] == "pass"


def burn(work, month, pixels):
    day = (np.datetime64(f"{month}-10") - np.datetime64(f"{month[:4]}-01-01")).astype(int) + 1
    work.raster(f"burned/burn_{month}.tif", np.where(np.isin(np.arange(8), pixels), day, 0))


def test_land_that_burns_again_after_any_update_as_in_a_clean_build(work):
    """Pixel 0 burns again after 2 months and 1 after 4, in the next year. Pixel 2 has 5 months to grow back."""
    work.simple([SAVANNA] * 8).run["uncertainty"] = {"draws": 0}
    for month, pixels in {"2020-08": [2, 3], "2020-11": [0, 4], "2021-01": [1, 2, 5, 6]}.items():
        burn(work, month, pixels)
    work.update()
    assert work.check("burned_again")[0] == "pass"

    burn(work, "2020-09", [0, 1])  # an earlier month comes late
    work.update()
    status, detail = found = work.check("burned_again")
    assert status == "warn"
    assert detail.startswith("200 ha burned again within 4 months of an earlier fire, with about 1,400 t")
    assert "16.7% of the burned area of 2020" in detail and "25.0% of the burned area of 2021" in detail
    assert work.command("compute", "--force").returncode == 0
    assert work.check("burned_again") == found

    burn(work, "2020-09", [7])
    work.update()
    assert work.check("burned_again")[0] == "pass"


@pytest.mark.parametrize(
    ("green_g_m2", "place", "status", "words"),
    [
        (
            [90, 90, 0],
            {},
            "warn",
            "200 ha (66.7%) are so green that completeness is at its lower limit, and the method gives them 0.02 t/ha",
        ),
        ([90, 20, 0], {}, "pass", "100 ha (33.3%) are so green"),
        ([0, 0, 0], {}, "pass", "No fire"),
        ([0, 0, 0], SIERRA, "warn", "300 ha (100.0%) lie outside the tropics"),
    ],
)
def test_korontzi_beyond_its_limits(work, green_g_m2, place, status, words):
    """Woodland with 200 g/m2 of fuel, of which 1 % burns where the grass is over 45 % green."""
    if place:
        in_the_sierra(work, [SAVANNA] * 3)
    else:
        work.simple([SAVANNA] * 3)
    work.raster("green.tif", green_g_m2, **place)
    work.datasets["green"] = {"kind": "quantity", "unit": "g/m2", "files": "green.tif"}
    loads = {"green_grass": "green", "dry_grass": "60 g/m2", "litter": "40 g/m2", "twigs": "10 g/m2"}
    work.run.update({"method": "korontzi", "inputs": {"burned_area": "burned", "tree_cover": "40 %", **loads}})
    work.run["uncertainty"] = {"draws": 0}
    work.update()
    assert work.check("method_limits")[0] == status
    assert words in work.check("method_limits")[1]
