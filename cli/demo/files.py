"""The demo's data files. Every number here is invented."""

import csv
import json
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from itertools import islice
from pathlib import Path

import numpy as np

from fireledger.cli.demo.formats import write_geotiff, write_modis_hdf
from fireledger.cli.demo.landscape import (
    COARSE,
    CORNER,
    COUNTRY,
    NEIGHBOUR,
    PIXEL_M,
    TILE_NAME,
    UNMAPPED_MONTHS,
    UNMAPPED_YEAR,
    YEARS,
    Landscape,
)
from fireledger.cli.demo.records import crop_records, fire_records
from fireledger.core.arrays import Array
from fireledger.core.periods import Period
from fireledger.core.progress import track
from fireledger.core.projection import MODIS_SINUSOIDAL

_RECORDED_CLASSES = {"forest": (1, 2, 3, 4, 5), "shrubland": (6, 7), "savanna": (8, 9), "grassland": (10,)}


def write_files(data: Path) -> None:
    land = Landscape()
    _write_maps(land, data)
    _write_fuels(land, data)
    mapped_ha = _write_fires(land, data)
    _write_csv(data / "fire_service.csv", ["Year", *(f"{name} (ha)" for name in mapped_ha)], fire_records(mapped_ha))
    _write_csv(data / "crops.csv", ["year", "stratum", "area (ha)"], crop_records())
    uses = [(COUNTRY, "fuelwood", 4200), (COUNTRY, "charcoal", 310), (NEIGHBOUR, "fuelwood", 900)]
    rows = ((country, fuel, year, kt, "kt") for country, fuel, kt in uses for year in YEARS)
    _write_csv(data / "biofuels.csv", ["country", "fuel", "year", "use", "unit"], rows)
    _write_report(data / "national_report.csv")


def _write_report(path: Path) -> None:
    """A report with too little area and too much fuel, whose CH4 does not quite follow from its own figures."""
    header = ["country", "year", "category", "area (km2)", "fuel load (t/ha)", "completeness (%)"]
    header += ["CH4 factor (g/kg)", "CH4 (Gg)", "N2O (Gg)"]
    rows: list[Sequence[object]] = []
    for year, km2 in zip(YEARS, (9400, 11200, 8600), strict=True):
        rows.append(
            (COUNTRY, year, "3.C.1.c Grassland", km2, 15, 85, 2.3, round(km2 * 0.0028, 1), round(km2 * 0.00027, 2))
        )
        rows.append((COUNTRY, year, "3.C.1.a Forest land", km2 // 20, 120, 36, 6.8, round(km2 * 0.00147, 1), "NE"))
        rows.append((COUNTRY, year, "3.C.1.b Cropland", "IE", "", "", "", "IE", "IE"))
    _write_csv(path, header, rows)


def _granule(product: str, year: int, day: int) -> str:
    return f"{product}.A{year}{day:03}.{TILE_NAME}.061.synthetic.hdf"


def _write_maps(land: Landscape, data: Path) -> None:
    cover, trees = {"LC_Type1": land.land_cover}, {"Percent_Tree_Cover": land.tree_cover_percent}
    write_modis_hdf(data / _granule("MCD12Q1", YEARS[0], 1), cover, CORNER, PIXEL_M, {"_FillValue": 255})
    write_modis_hdf(data / _granule("MOD44B", YEARS[0], 65), trees, CORNER, PIXEL_M, {"_FillValue": 253})
    wet_to_dry = np.repeat(np.array([2, 3, 4], np.uint8), [3, 4, 3])
    write_geotiff(data / "climate_zones.tif", np.tile(wet_to_dry[:, None], 14), "EPSG:4326", (-21, -10), 0.5)
    features = [
        {"type": "Feature", "properties": {"name": name, "country": country}, "geometry": outline.__geo_interface__}
        for name, country, outline in land.provinces()
    ]
    (data / "provinces.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}), "utf-8")


def _write_fuels(land: Landscape, data: Path) -> None:
    def write(name: str, values: Array, unit: str) -> None:
        write_geotiff(data / "fuel" / f"{name}.tif", values, MODIS_SINUSOIDAL, CORNER, PIXEL_M * COARSE, unit=unit)

    wetness, green = land.coarse(land.wetness), land.green_fraction()
    trees = land.coarse(land.tree_cover_percent % 200) / 100
    grass_g_m2 = (200 + 380 * wetness) * (1 - 0.8 * trees)
    write("green_grass", grass_g_m2 * green, "g/m2")
    write("dry_grass", grass_g_m2 * (1 - green), "g/m2")
    write("litter", 25 + 620 * trees, "g/m2")
    write("wood", 2 + 190 * trees, "t/ha")
    write("rainfall", 480 + 1250 * wetness, "mm")
    write("lai", (0.8 + 3 * wetness) * green, "m2/m2")
    write("population", 4 + 300 * land.coarse(np.isin(land.land_cover, (12, 13))), "people/km2")


def _write_fires(land: Landscape, data: Path) -> dict[str, dict[int, float]]:
    """Returns the hectares of each category and year."""
    mapped_ha = {name: dict.fromkeys(YEARS, 0.0) for name in _RECORDED_CLASSES}
    fires: list[tuple[object, ...]] = []

    def detect(period: Period, days: Array) -> None:
        for longitude, latitude, day in land.active_fires(period, days):
            when = date(period.year, 1, 1) + timedelta(days=day - 1)
            fires.append((f"{latitude:.4f}", f"{longitude:.4f}", when, "1225", "Aqua", 20 + len(fires) * 7 % 80))

    months = (month for year in YEARS for month in land.burn_dates(year))
    for period, days in track(months, "writing burned area", 12 * len(YEARS)):
        path = data / "burned" / _granule("MCD64A1", period.year, period.days[0])
        write_modis_hdf(path, {"Burn Date": days}, CORNER, PIXEL_M, {"_FillValue": -1})
        for name, classes in _RECORDED_CLASSES.items():
            mapped_ha[name][period.year] += np.isin(land.land_cover[days > 0], classes).sum() * PIXEL_M**2 / 1e4
        mask = land.second_opinion(period, days)
        write_geotiff(data / "masks" / f"mask_{period}.tif", mask, MODIS_SINUSOIDAL, CORNER, 2 * PIXEL_M, nodata=255)
        detect(period, days)
    for period, days in islice(land.burn_dates(UNMAPPED_YEAR), UNMAPPED_MONTHS):
        detect(period, days)
    header = ["latitude", "longitude", "acq_date", "acq_time", "satellite", "confidence"]
    _write_csv(data / "fire_archive_synthetic.csv", header, fires)
    return mapped_ha


def _write_csv(path: Path, header: list[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *rows])
