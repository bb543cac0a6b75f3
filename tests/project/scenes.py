"""Small synthetic projects, one for each method and kind of burned area, whose files can be drawn anew."""

from dataclasses import dataclass, field

import numpy as np
import pyproj

from fireledger.compute.methods import find_method
from tests.work import CROPLAND, EQUAL_AREA, FOREST, GRASSLAND, SAVANNA, WOODY_SAVANNA

SHAPE = (4, 6)
DAYS = {"2020-08": 220, "2021-07": 200}
KINDS = ("burn_date", "mask", "area", "fraction", "perimeters", "statistics", "points")
AMOUNTS = {"%": (5, 90), "fraction": (0.1, 0.9), "index": (0.2, 0.9), "mm": (500, 1200), "g/m2": (20, 300)}
ALTERNATIVES = ("green_fraction", "completeness", "biome", "stratum")
"""Inputs that a method refuses together with others."""


@dataclass
class Scene:
    work: object
    random: np.random.Generator
    writers: dict = field(default_factory=dict)
    """For each file, a function that writes it with new random contents."""

    def file(self, name, write):
        self.writers[name] = lambda: write(name)
        write(name)

    def classes(self, name, codes, **place):
        self.file(name, lambda name: self.work.raster(name, self.random.choice(codes, SHAPE), **place))

    def amounts(self, name, low, high, shape=SHAPE, **place):
        self.file(name, lambda name: self.work.raster(name, self.random.uniform(low, high, shape), "f4", **place))

    def table(self, name, header, rows):
        self.file(name, lambda name: self.work.text(name, "\n".join([header, *rows()]) + "\n"))

    def point(self):
        return 20 + self.random.uniform(0.002, 0.04), -15 - self.random.uniform(0.002, 0.02)


def make_scene(work, method, kind, seed):
    """The method "compared" is Tier 1 with a second product, published figures and a report.

    "joined" is Tier 1 with strata, the status of land and a sample, joined to a table without outlines.
    "fires" is Tier 1 with single fires, and "shared" is Tier 1 with its months shared among days by detections.
    """
    surroundings = SURROUNDINGS.get(method)
    method = "ipcc2006" if method in ("compared", "joined", "fires", "shared") else method
    scene = Scene(work, np.random.default_rng(seed))
    work.datasets["burned"] = _burned_area(scene, kind)
    for year in (2019, 2021):
        scene.classes(f"cover/cover_{year}.tif", [FOREST, WOODY_SAVANNA, SAVANNA, GRASSLAND, CROPLAND])
    scene.file("zones.geojson", lambda name: work.polygons(_provinces(20 + scene.random.uniform(0.01, 0.04)), name))
    work.run.update(method=method, uncertainty={"draws": 50})
    for wanted in find_method(method).inputs:
        is_derived = wanted.derived and (wanted.name == "region" or kind in ("burn_date", "mask", "perimeters"))
        if wanted.name not in ("land_cover", *ALTERNATIVES) and not is_derived:
            work.run["inputs"][wanted.name] = _input(scene, wanted)
    if "peat" in work.run["inputs"] and method == "ipcc2006":
        work.run["parameters"] = {"peat_drainage": "drained"}
    if surroundings:
        surroundings(scene)
    return scene


def _provinces(border):
    boxes = {"West": (19.99, -15.05, border, -14.99), "East": (border, -15.05, 20.07, -14.99)}
    return [({"name": name, "other": f"{name}ern", "country": "ZMB"}, box) for name, box in boxes.items()]


def _burned_area(scene, kind):
    keys, random = {"kind": "burned_area", "encoding": kind, "files": "burned/*"}, scene.random
    for period, day in DAYS.items():
        name = f"burned/burn_{period}.tif"
        if kind in ("burn_date", "mask"):
            scene.classes(name, [0, -1, day if kind == "burn_date" else 1])
        elif kind in ("area", "fraction"):
            scene.amounts(name, 0, 0.5, (1, 2), pixel=3000)
        elif kind == "perimeters":

            def fires(period=period):
                for number, (x, y) in enumerate(scene.point() for _ in range(3)):
                    about = {"date": f"{period}-15", "year": period[:4], "type": ["rx", "wildfire"][number % 2]}
                    yield about | {"name": "AB"[number % 2]}, (x, y - 0.01, x + 0.01, y)

            scene.file(f"burned/{period}.geojson", lambda name, fires=fires: scene.work.polygons(list(fires()), name))
        elif kind == "statistics":
            scene.table(
                f"burned/{period}.csv",
                "name,year,month,type,category,ha,other",
                lambda period=period: (
                    f"{zone},{period.replace('-', ',')},rx,savanna,{random.integers(1, 99)},{random.random():.2f}"
                    for zone in ("West", "East")
                ),
            )
        else:
            _active_fires(scene, f"burned/{period}.csv", period)
    return keys | {
        "burn_date": {"unobserved_values": [-1]},
        "mask": {"unobserved_values": [-1]},
        "area": {"unit": "km2"},
        "perimeters": {"date_column": "date"},
        "statistics": {"zones": "provinces", "zone_column": "name", "unit": "ha", "area_column": "ha"}
        | {"year_column": "year", "month_column": "month"},
        "points": {"date_column": "date"},
    }.get(kind, {})


def _active_fires(scene, name, period):
    def rows():
        for day in (1, 9, 15, 22, 31):
            longitude, latitude = scene.point()
            yield f"{longitude:.4f},{latitude:.4f},{period}-{day:02},{scene.random.integers(20, 100)}"

    scene.table(name, "longitude,latitude,date,confidence", rows)


def _input(scene, wanted):
    name, datasets = wanted.name, scene.work.datasets
    datasets[name] = {"kind": wanted.kind, "files": f"{name}/*"}
    if wanted.kind == "active_fires":
        datasets[name]["date_column"] = "date"
        for period in DAYS:
            _active_fires(scene, f"{name}/{period}.csv", period)
    elif wanted.classes:
        datasets[name]["legend"] = f"{name}.csv"
        scene.classes(f"{name}/map.tif", [1, 2])
        order = lambda: enumerate(scene.random.permutation(wanted.classes)[:2], 1)  # noqa: E731
        scene.table(f"{name}.csv", "code,class", lambda: (f"{code},{label}" for code, label in order()))
    else:
        datasets[name]["unit"] = wanted.unit
        low, high = (90, 100) if name == "vegetation_cover" else AMOUNTS.get(wanted.unit, (1, 9))
        scene.amounts(f"{name}/map.tif", low, high, (12, *SHAPE) if wanted.whole_year else SHAPE)
        datasets[name] |= {"time": "climatology"} if wanted.whole_year else {}
    return name


def _comparisons(scene):
    work = scene.work
    scene.classes("second/burn_2020-08.tif", [0, 1])
    work.datasets["second"] = {"kind": "burned_area", "encoding": "mask", "files": "second/*"}
    work.runs["second"] = {**work.run, "inputs": {"burned_area": "second", "land_cover": "cover"}}
    work.runs["second"].update(parameters={}, uncertainty={"draws": 0})
    rows = lambda: [f"Zambia,2020,savanna,{scene.random.integers(1, 99)}"]  # noqa: E731
    scene.table("published.csv", "country,year,category,CH4 (t)", rows)
    work.datasets["published"] = {"kind": "reported", "files": "published.csv"}
    work.reports["national"] = {"run": "tier1", "files": ["out/tables.csv"]}


def _submission(scene):
    work, random = scene.work, scene.random
    pine = {"category": "forest", "fuel_load": "40 t/ha", "completeness": 0.5, "source": "synthetic"}
    work.top |= {"country": "ZMB", "strata": {"pine": pine}}
    scene.amounts("managed.tif", 0, 1)
    work.datasets["managed"] = {"kind": "quantity", "files": "managed.tif", "unit": "fraction"}
    work.run["inputs"] |= {"stratum": {"forest": "pine"}, "managed": "managed", "converted": "cover"}
    work.datasets["burned"]["files"] = "yearly/*"
    for year in (2020, 2021):
        scene.classes(f"yearly/burn_{year}.tif", [0, 1])
    kinds = [f"{year},{land}" for year in (2017, 2020, 2021) for land in ("pine", "savanna")]
    scene.table("records.csv", "year,stratum,area", lambda: (f"{kind},{random.integers(1, 99)}" for kind in kinds))
    work.datasets["records"] = {"kind": "burned_area", "encoding": "statistics", "files": "records.csv", "unit": "ha"}
    work.runs["records"] = {"method": "ipcc2006", "inputs": {"burned_area": "records"}, "uncertainty": {"draws": 0}}
    scene.table("surrogate.csv", "year,value", lambda: (f"{year},{random.integers(1, 9)}" for year in (2018, 2020)))
    parts = [{"run": "tier1"}, {"run": "records", "splice": "overlap"}]
    work.top["inventories"] = {"national": {"parts": parts, "gaps": {"surrogate": "surrogate.csv"}}}
    _reference(scene)


def _reference(scene):
    """Every pixel is a point, so no stratum of the map lacks any."""
    to_degrees = pyproj.Transformer.from_crs(EQUAL_AREA, 4326, always_xy=True).transform
    points = [to_degrees(1000 * col + 500, -1000 * row - 500) for row, col in np.ndindex(SHAPE)]
    labels = lambda: zip(points, scene.random.integers(0, 2, (len(points), 2)), strict=True)  # noqa: E731
    scene.table(
        "points.csv",
        "longitude,latitude,year,burned,other",
        lambda: (f"{x},{y},2020,{a},{b}" for (x, y), (a, b) in labels()),
    )
    scene.work.datasets["points"] = {"kind": "reference_sample", "files": "points.csv"}
    scene.work.run.update(reference="points", adjust_area=True)


def _biofuels(scene):
    scene.amounts("people.tif", 1, 99)
    scene.work.datasets["people"] = {"kind": "quantity", "files": "people.tif", "unit": "people"}
    rows = lambda: [f"Zambia,fuelwood,2020,{scene.random.integers(1, 99)},kt,yes"]  # noqa: E731
    scene.table("use.csv", "country,fuel,year,use,unit,developed", rows)
    scene.work.run["biofuels"] = {"table": "use.csv", "population": "people"}


def _groups(scene):
    scene.table("groups.csv", "country,region", lambda: [f"ZMB,group {scene.random.integers(1000)}"])
    scene.work.zones["groups"] = {"countries": "groups.csv"}
    scene.work.run["zones"] = ["provinces", "groups"]
    rows = lambda: (f"{name},{scene.random.integers(1, 9)},t/ha" for name in ("forest", "default"))  # noqa: E731
    scene.table("fuel.csv", "class,value,unit", rows)
    scene.work.run["inputs"]["forest_fuel"] = "fuel.csv"


def _single_fires(scene):
    scene.classes("burned/burn_2020-09.tif", [0, 0, 0, 245, 270])
    scene.work.run["fire_events"] = {"pixels": 1}


def _shared_days(scene):
    scene.work.datasets["detections"] = {"kind": "active_fires", "files": "detections/*", "date_column": "date"}
    for period in DAYS:
        _active_fires(scene, f"detections/{period}.csv", period)
    scene.work.run.update(daily="detections", cell_degrees=0.01)


SURROUNDINGS = {"compared": _comparisons, "joined": _submission, "ito_penner": _biofuels, "jain": _groups}
SURROUNDINGS |= {"fires": _single_fires, "shared": _shared_days}
