"""A pixel's area is shared jointly among the zones, land cover, strata and land status inside it.

Expected values are counts of the squares of a fine lattice, on which all edges of a scene lie.
"""

from collections import Counter

import numpy as np
import pyproj
import pytest
import shapely
from pytest import approx

from tests.compute.test_joining import assert_own_errors_of_area_hold, contents
from tests.work import EQUAL_AREA, FOREST, GRASSLAND, SAVANNA, WATER

CATEGORIES = {FOREST: "forest", SAVANNA: "savanna", GRASSLAND: "grassland", WATER: "other"}
USES = {FOREST: "forest", SAVANNA: "grassland", GRASSLAND: "grassland", WATER: "other"}
STRATA = {1: ("pine", "forest"), 2: ("miombo", "savanna")}
BLANK = 255
SHAPE = 24, 48
"""Of the lattice. A burned pixel is 12 of its squares across."""
VALUES = {
    "cover": list(CATEGORIES),
    "before": [FOREST, SAVANNA, SAVANNA],
    "stratum": [*STRATA, BLANK],
    "managed": [0, 25, 100, BLANK],
    "converted": [0, 50, 100, BLANK],
}
TO_LONLAT = pyproj.Transformer.from_crs(EQUAL_AREA, "EPSG:4326", always_xy=True)
SHIFTED = f"{EQUAL_AREA} +x_0=70000 +y_0=-30000"
"""Another CRS, in which the same edges fall on the lattice."""


def finer(values, times):
    return np.kron(values, np.ones((times, times), int))


class Scene:
    """Random maps, each with pixels of so many squares across."""

    def __init__(self, work, seed, square_m=50, *, derived=False, **sizes):
        self.work, self.square_m, self.derived, self.random = work, square_m, derived, np.random.default_rng(seed)
        self.sizes = {name: sizes.get(name) or self.random.choice([1, 2, 3, 4, 6, 12, 24]) for name in VALUES}
        self.maps = {}
        for name, size in self.sizes.items():
            values = self.random.choice(VALUES[name], np.array(SHAPE) // size)
            values[0, 0] = VALUES[name][1]  # so that no map is all blank
            self.maps[name] = finer(values, size)
        work.top["strata"] = {name: {"category": category} for name, category in STRATA.values()}
        legend = {str(code): name for code, (name, _) in STRATA.items()}
        work.datasets["stratum"] = {"kind": "classes", "files": "stratum.tif", "legend": legend}
        for name in ("managed", "converted"):
            work.datasets[name] = {"kind": "quantity", "unit": "%", "files": f"{name}.tif"}
        work.datasets["burned"] = {"kind": "burned_area", "encoding": "area", "unit": "ha", "files": "burned/*"}
        work.run["inputs"] |= {
            "stratum": "stratum",
            "managed": "managed",
            "converted": "cover" if derived else "converted",
        }
        work.run["uncertainty"] = {"draws": 0}
        work.provinces(West=(19, -16, 21, -14))
        self.write(self.sizes)

    def write(self, sizes, elsewhere=()):
        files = {"cover": "cover/cover_2020.tif", "before": "cover/cover_2015.tif"}
        for name, size in sizes.items():
            place = {"crs": SHIFTED, "corner": (70000, -30000)} if name in elsewhere else {}
            path = files.get(name, f"{name}.tif")
            self.work.raster(
                path, self.maps[name][::size, ::size], "uint8", pixel=size * self.square_m, nodata=BLANK, **place
            )

    def box(self, col, row, width, height):
        """Some squares, in longitude and latitude."""
        box = shapely.box(col, -row - height, col + width, -row).segmentize(0.5)
        return shapely.transform(box, lambda xy: np.stack(TO_LONLAT.transform(*(xy * self.square_m).T), axis=1))

    def category(self, square):
        return (
            STRATA[code][1]
            if (code := self.maps["stratum"][square]) != BLANK
            else CATEGORIES[self.maps["cover"][square]]
        )

    def burnable(self, squares):
        return [square for square in squares if self.maps["cover"][square] != WATER]

    def spread(self, area_ha, squares, region=lambda square: "West"):
        found = Counter()
        for square in squares:
            cover, before, stratum, managed, converted = (self.maps[name][square] for name in VALUES)
            managed, converted = 1 if managed == BLANK else managed / 100, 0 if converted == BLANK else converted / 100
            converted = float(USES[cover] != USES[before]) if self.derived else converted
            land = region(square), self.category(square), STRATA.get(stratum, [""])[0]
            for is_managed, share in ((True, managed), (False, 1 - managed)):
                for is_converted, part in ((True, converted), (False, 1 - converted)):
                    found[*land, is_managed, is_converted] += area_ha * share * part / len(squares)
        return +found

    def found(self):
        self.work.update()
        rows = self.work.rows(
            "SELECT regions[1], category, CASE WHEN method_class IN ('pine', 'miombo') THEN method_class ELSE '' END,"
            " managed, converted, sum(burned_ha) FROM ledger.activity WHERE NOT tier1 GROUP BY 1, 2, 3, 4, 5"
        )
        return {row[:-1]: row[-1] for row in rows if row[-1] > 1e-3}


def squares_of(col, row, width=12, height=12):
    return [(i, j) for i in range(row, row + height) for j in range(col, col + width)]


def burn_pixels(scene, region=lambda square: "West"):
    burned_ha, expected = scene.random.integers(1, 30, (2, 4)), Counter()
    scene.work.raster("burned/burn_2020-08.tif", burned_ha, "f4", pixel=12 * scene.square_m)
    for (row, col), area_ha in np.ndenumerate(burned_ha):
        squares = squares_of(12 * col, 12 * row)
        expected += scene.spread(area_ha, scene.burnable(squares) or squares, region)
    return dict(expected)


def two_zones(scene, border):
    scene.work.provinces(West=scene.box(0, 0, border, 24), East=scene.box(border, 0, 48 - border, 24))
    return lambda square: "West" if square[1] < border else "East"


@pytest.mark.parametrize("seed", range(6))
def test_joint_shares_equal_a_count_of_fine_pixels(work, seed):
    scene = Scene(work, seed, derived=seed % 3 == 2)
    expected = burn_pixels(scene)
    assert scene.found() == approx(expected, rel=1e-6)


@pytest.mark.parametrize(("seed", "is_table"), [(0, False), (1, False), (4, True)])
def test_finer_pixels_with_the_same_content_change_nothing(work, seed, is_table):
    """With values by year, a subdivision and its own error of area. The table is sparse, and gives some dry matter."""
    scene = Scene(work, seed, derived=seed == 1, cover=6, before=12, stratum=12, managed=12, converted=12)
    own = {"fuel_consumed": "20 t/ha", "factors": "Extra tropical forest", "source": "synthetic"}
    work.top["strata"]["pine"] |= own | {"subdivision": "Pines", "uncertainty": {"area": 0.05}}
    work.top["strata_by_year"] = work.text(
        "by_year.csv", "year,stratum,fuel_consumed (t/ha),CH4 (g/kg)\n2020,pine,31,6\n"
    ).name
    if is_table:
        region, land = two_zones(scene, 24), scene.burnable(squares_of(0, 0, 48, 24))
        work.raster("grid.tif", np.zeros((2, 4)), pixel=600)
        work.datasets["grid"] = {"kind": "quantity", "unit": "%", "files": "grid.tif"}
        table(work, [], grid="grid", absent_rows="zero", dry_matter_column="mass (t)")
        rows = "West,2020,forest,9,45\nEast,2020,forest,7,\nEast,2020,savanna,2,\nWest,2018,savanna,1,3\n"
        work.text("table.csv", f"zone,year,category,area,mass (t)\n{rows}")
        expected, fuel_t_ha = Counter(), {"West": 5, "East": 31}
        for zone, area_ha in (("West", 9), ("East", 7)):
            forest = [at for at in land if (region(at), scene.category(at)) == (zone, "forest")]
            expected += scene.spread(area_ha, forest, region)
    else:
        expected, fuel_t_ha = burn_pixels(scene), {"West": 31}
    pines_t = sum(
        ha * fuel_t_ha[zone] for (zone, _, name, managed, _), ha in expected.items() if name == "pine" and managed
    )

    def results():
        views = ("crt_cells", "uncertainty_by_code_year")
        found = scene.found(), work.totals(), [contents(work, view, "tier1") for view in views]
        query = "SELECT sum(value) FROM crt_cells WHERE (year, subdivision, quantity) = (2020, 'Pines', 'CH4')"
        assert work.one(query) == approx(pines_t * 6e-3, rel=1e-3)
        assert_own_errors_of_area_hold(work, "tier1", {"pine": 0.05}, 0.2)
        return found

    areas, totals, cells = results()
    scene.write({"cover": 2, "before": 4, "stratum": 3, "managed": 1, "converted": 6})
    assert results() == (approx(areas, rel=1e-9), approx(totals, rel=1e-9), cells)


def test_maps_in_another_crs(work):
    scene = Scene(work, 0, cover=4, stratum=6, managed=2, converted=24)
    scene.write(scene.sizes, elsewhere=("stratum", "managed", "converted"))
    expected = burn_pixels(scene)
    assert scene.found() == approx(expected, rel=1e-6)


def test_a_mask_in_longitude_and_latitude_stays_with_its_forest(work):
    """The mask is the forest, drawn again on a grid of about 11 m that does not nest."""
    scene = Scene(work, 0, cover=3)
    cols, rows = np.meshgrid(np.arange(230) + 0.5, np.arange(115) + 0.5)
    x, y = TO_LONLAT.transform(20 + cols / 1e4, -15 - rows / 1e4, direction="INVERSE")
    forest = scene.maps["cover"][np.clip(-y // 50, 0, 23).astype(int), np.clip(x // 50, 0, 47).astype(int)] == FOREST
    work.raster("managed.tif", 100 * forest, "uint8", "EPSG:4326", (20, -15), 1e-4)
    work.run["inputs"] = {"burned_area": "burned", "land_cover": "cover", "managed": "managed"}
    burn_pixels(scene)
    found = {(key[1], key[3]): ha for key, ha in scene.found().items()}
    assert found["forest", True] == approx(work.area("category = 'forest'"), rel=0.01)
    assert found["forest", True] == approx(sum(ha for (_, managed), ha in found.items() if managed), rel=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_a_coarse_cell_is_shared_among_zones_too(work, seed):
    scene = Scene(work, seed, 500, derived=seed == 2, cover=[1, 3, 2][seed], managed=1)
    expected = burn_pixels(scene, two_zones(scene, 17))
    assert scene.found() == approx(expected, rel=1e-3)


@pytest.mark.parametrize("seed", range(2))
def test_a_perimeter_takes_the_land_inside_it(work, seed):
    scene = Scene(work, seed, derived=bool(seed), cover=12, before=3, stratum=2, managed=1)
    region, inside, expected = two_zones(scene, 17), set(squares_of(5, 3, 35, 16)), Counter()
    work.polygons([({"date": "2020-08-01"}, scene.box(5, 3, 35, 16))], "fires.geojson")
    work.datasets["burned"] = {
        "kind": "burned_area",
        "encoding": "perimeters",
        "files": "fires.geojson",
        "date_column": "date",
    }
    for square in inside:
        expected += scene.spread(0.25, [square], region)
    assert scene.found() == approx(dict(expected), rel=1e-3)


def table(work, rows, **keys):
    work.text(
        "table.csv", "zone,year,category,area\n" + "".join(f"{zone},2020,{kind},{ha}\n" for zone, kind, ha in rows)
    )
    columns = {f"{name}_column": name for name in ("zone", "year", "category", "area")}
    work.datasets["burned"] = {"kind": "burned_area", "encoding": "statistics", "files": "table.csv", "unit": "ha"}
    work.datasets["burned"] |= {"zones": "provinces", **columns, **keys}


@pytest.mark.parametrize(("seed", "square_m"), [(0, 50), (1, 500)])
def test_a_table_is_spread_over_the_land_whose_stratum_or_else_cover_is_of_its_category(work, seed, square_m):
    scene = Scene(work, seed, square_m, derived=bool(seed), cover=3, stratum=2, managed=1)
    region, expected = two_zones(scene, 17), Counter()
    rows = [("West", "forest", 9), ("West", "savanna", 5), ("East", "forest", 7), ("East", "grassland", 2)]
    work.raster("grid.tif", np.zeros((2, 4)), pixel=12 * square_m)
    work.datasets["grid"] = {"kind": "quantity", "unit": "%", "files": "grid.tif"}
    table(work, rows, grid="grid")
    for zone, category, area_ha in rows:
        land = scene.burnable(squares_of(0, 0, 48, 24))
        expected += scene.spread(
            area_ha, [at for at in land if (region(at), scene.category(at)) == (zone, category)], region
        )
    assert scene.found() == approx(dict(expected), rel=1e-3)


def test_a_category_that_no_land_has_stays_that_category(work):
    scene = Scene(work, 0, cover=3, stratum=2)
    two_zones(scene, 17)
    table(work, [("West", "forest", 9), ("West", "cropland", 5)])
    work.update()
    assert work.area_by("category") == approx({"forest": 9, "cropland": 5})
    assert "the map of strata has no cropland in West, but the table says" in work.check("burned_area")[1]


def test_a_table_keeps_its_categories_on_a_map_of_one_stratum(work):
    scene = Scene(work, 0, 500, stratum=2)
    scene.maps["stratum"][scene.maps["stratum"] == 2] = BLANK
    scene.write(scene.sizes)
    two_zones(scene, 17)
    table(work, [("West", "forest", 9), ("West", "savanna", 5)])
    work.run["inputs"] = {"burned_area": "burned", "stratum": "stratum"}
    assert {key[1:3]: ha for key, ha in scene.found().items()} == approx({("forest", "pine"): 9, ("savanna", ""): 5})


@pytest.mark.parametrize("stratum", ["pine", {"default": "pine"}])
def test_a_stratum_of_another_category_cannot_take_a_tables_hectares(work, stratum):
    two_zones(Scene(work, 0), 17)
    table(work, [("West", "forest", 9), ("West", "savanna", 5)])
    work.run["inputs"]["stratum"] = stratum
    assert 'puts them in the stratum "pine", which has the category forest' in work.error()


def test_strata_by_land_cover_decide_where_a_tables_category_lies(work):
    work.simple([SAVANNA, GRASSLAND, FOREST])
    work.top["strata"] = {"pine": {"category": "forest"}}
    table(work, [("West", "forest", 10), ("West", "savanna", 5)])
    work.run["inputs"]["stratum"] = {"grassland": "pine"}
    work.update()
    assert work.area_by("category") == approx({"forest": 10, "savanna": 5})
    assert work.one("SELECT sum(burned_ha) FROM activity_detail WHERE method_class = 'pine'") == approx(5)


def test_land_without_a_cover_takes_that_of_the_rest_and_keeps_its_own_status(work):
    """Of each pixel, a quarter is converted forest, a quarter remaining savanna, and half is on neither map."""
    scene = Scene(work, 0, cover=1, converted=1)
    column = np.arange(48) % 12 + np.zeros((24, 1), int)
    scene.maps["cover"] = np.select([column < 3, column < 6], [FOREST, SAVANNA], BLANK)
    scene.maps["converted"] = np.where(column < 3, 100, BLANK)
    scene.write(scene.sizes)
    work.run["inputs"] = {"burned_area": "burned", "land_cover": "cover", "converted": "converted"}
    work.datasets["cover"]["files"] = "cover/cover_2020.tif"
    work.raster("burned/burn_2020-08.tif", [[20]], "f4", pixel=600)
    found = {(key[1], key[4]): ha for key, ha in scene.found().items()}
    assert found == approx({("forest", True): 5, ("forest", False): 5, ("savanna", False): 10})
