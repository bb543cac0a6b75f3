"""Open and draw the demo's views and exports in QGIS, without a screen: `make qgis-test`.

What QGIS adds up in each layer must be what SQL gives. The pictures are left in build/qgis.
"""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import shapely
from psycopg.conninfo import conninfo_to_dict

import fireledger
from fireledger.db.access import grant_reading
from fireledger.db.cluster import Cluster
from fireledger.db.connection import open_database
from fireledger.db.database import value
from fireledger.reports.exports import export
from tests.work import COMMAND

PICTURES, ROLE = Path("build/qgis"), "qgis_user"
RUNS = {
    "inventory": {"run": "ito_penner", "with_fires": "tier1"},  # the first has biofuels too
    "frozen": {"run": "qgis_test", "with_fires": "qgis_fires"},
}
SPATIAL_COLUMNS = """
SELECT table_schema::text, table_name::text, column_name::text, udt_name = 'raster' AS is_raster
FROM information_schema.columns
WHERE table_schema IN ('inventory', 'frozen') AND udt_name IN ('geometry', 'raster') ORDER BY 1 DESC, 2, 3"""
AUGUST = "year = 2023 AND month = 8"
# For each view, a filter as docs/how-to/map-in-qgis.md gives it, and the column to add up.
VIEWS = {
    "zones": ("zone_set = $$provinces$$", "area_ha"),
    "run_outlines": ("run = $${run}$$", "area_ha"),
    "emissions_by_cell_month": (f"run = $${{run}}$$ AND species = $$CH4$$ AND {AUGUST}", "tonnes"),
    "biofuel_emissions_by_cell_month": (f"run = $${{run}}$$ AND species = $$CO$$ AND {AUGUST}", "tonnes"),
    "fire_events": ("run = $${with_fires}$$ AND first_day >= $$2023-01-01$$", "burned_ha"),
    "dry_matter_tiles": (f"run = $${{run}}$$ AND {AUGUST} AND ST_PixelWidth(rast) < 500", "month"),
    "raster_tiles": ("dataset = $$trees$$", None),
}


class Layer(NamedTuple):
    name: str
    source: str
    provider: str
    column: str | int
    """To add up: a column, or a band."""
    total: float
    title: str | None = None
    """What its legend must begin with."""


def view_layers(database, connection):
    address = " ".join(f"{key}={each}" for key, each in (conninfo_to_dict(database.url) | {"user": ROLE}).items())
    for schema, view, spatial, is_raster in connection.execute(SPATIAL_COLUMNS).fetchall():
        name, (where, column) = f"{schema}.{view}.{spatial}", VIEWS[view]
        where = where.format(**RUNS[schema])
        assert value(connection, f"SELECT count(DISTINCT id) = count(*) FROM {schema}.{view}"), f"{view} repeats a key"
        summed = "(ST_SummaryStats(rast)).sum" if is_raster else column
        total = value(connection, f"SELECT sum({summed}) FROM {schema}.{view} WHERE {where}")
        if is_raster:
            source = f"PG:{address} schema={schema} table={view} column={spatial} mode=2 where='{where}'"
            yield Layer(name, source, "gdal", 1, total)
        else:
            source = f'{address} key=id table="{schema}"."{view}" ({spatial}) sql={where}'
            yield Layer(name, source, "postgres", column, total)


def export_layers(database, connection, folder):
    query = "SELECT month, sum(tonnes) FROM emissions_by_country_month"
    months = dict(connection.execute(f"{query} WHERE (run, year, species) = ('tier1', 2023, 'CH4') GROUP BY 1"))
    peak = max(months, key=months.get)
    (package,) = export(database, "tier1", folder / "fires.gpkg")
    yield Layer("gpkg.cells", f"{package}|layername=cells", "ogr", "tonnes", months[peak], f"CH4 in 2023-{peak:02}")
    yield Layer("gpkg.regions", f"{package}|layername=regions", "ogr", "CH4 (t)", sum(months.values()), "CH4 in 2023")
    for suffix, source in (("tif", "{}"), ("nc", 'NETCDF:"{}":CH4')):
        (path,) = export(database, "tier1", folder / f"fires.{suffix}", species=["CH4"], years=[2023])
        yield Layer(suffix, source.format(path), "gdal", peak, months[peak])


def faults(layer, seen, land):
    if seen is None:
        return ["it does not open"]
    tests = {
        "next to nothing is drawn": seen["drawn_pixels"] > 1000,
        f"it lies at {seen['box']}": shapely.box(*seen["box"]).centroid.within(land),
        f"it adds up to {seen['total']}, not {layer.total}": math.isclose(seen["total"], layer.total, rel_tol=1e-6),
        f"its legend is {seen.get('legend')}": not layer.title or seen["legend"][0] == layer.title,
        f"GDAL warns: {seen['warnings']}": not seen["warnings"],
    }
    return [fault for fault, passes in tests.items() if not passes]


def check(demo, python, folder):
    project = fireledger.open_project(demo / "inventory.toml")
    database = open_database(project.name)
    with database.connect() as connection:
        for use, name in RUNS["frozen"].items():
            if not value(connection, "SELECT true FROM frozen.runs WHERE run = %s", name):
                project.freeze(RUNS["inventory"][use], name)
        grant_reading(connection, ROLE)
        land = shapely.from_wkt(value(connection, "SELECT ST_AsText(ST_Extent(geom)) FROM zones"))
        layers = [*view_layers(database, connection), *export_layers(database, connection, folder)]
    PICTURES.mkdir(parents=True, exist_ok=True)
    orders = [
        {"source": source, "provider": provider, "column": column, "picture": f"{PICTURES / name}.png"}
        for name, source, provider, column, *_ in layers
    ]
    said = subprocess.check_output(
        [python, Path(__file__).with_name("draw.py")],
        input=json.dumps(orders).encode(),
        env=os.environ | {"QT_QPA_PLATFORM": "offscreen", "XDG_RUNTIME_DIR": str(folder)},
    )
    all_well = True
    for layer, seen in zip(layers, json.loads(said), strict=True):
        found = faults(layer, seen, land)
        print(f"{layer.name:<50}", "FAILED: " + "; ".join(found) if found else f"opens in {seen['seconds']:.2f} s")
        all_well &= not found
    return all_well


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", default="/usr/bin/python3", help="the Python that has QGIS")
    parser.add_argument("--demo", type=Path, help="a demo that is up to date; it gains a frozen inventory and a role")
    options = parser.parse_args()
    if subprocess.run([options.python, "-c", "import qgis.core"], capture_output=True).returncode:
        sys.exit(f"{options.python} has no QGIS. On Debian, run: apt-get install python3-qgis")
    with tempfile.TemporaryDirectory(prefix="fireledger-qgis-") as name:
        folder = Path(name).resolve()
        if options.demo:
            return check(options.demo, options.python, folder)
        folder.chmod(0o755)  # for the server's user
        os.environ["FIRELEDGER_HOME"] = str(folder / "home")
        os.environ.pop("FIRELEDGER_DATABASE_URL", None)
        try:
            subprocess.run([*COMMAND, "demo", folder / "demo"], check=True, stdout=subprocess.DEVNULL)
            return check(folder / "demo", options.python, folder)
        finally:
            Cluster(folder / "home").stop()


if __name__ == "__main__":
    sys.exit(not main())
