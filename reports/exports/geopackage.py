"""GeoPackage: a layer of cells, a layer of regions with their outlines for each zone set, and one of single fires."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from fireledger.core.periods import ANY, Period
from fireledger.reports.exports.cells import Cells
from fireledger.reports.exports.selection import CHOSEN, CHOSEN_DAYS, Selection
from fireledger.reports.exports.styles import STYLE_SCHEMA, Theme, style_rows
from fireledger.reports.exports.tables import CELL_SCHEMA, cell_batches

_VERSION = "1.2"  # GDAL before 3.7 warns of 1.4, which is the default of later ones
_GEOMETRY = pa.field("geom", pa.binary())
_REGION_FIELDS = {"country": pa.string(), "region": pa.string(), "year": pa.int16(), "months_covered": pa.int16()}
_FIRE_FIELDS = {
    "fire_id": pa.string(),
    **dict.fromkeys(("first_day", "peak_day", "last_day"), pa.date32()),
    **dict.fromkeys(("burned_ha", "dry_matter_t"), pa.float64()),
}
_FIRES_AT_ONCE = 10_000

_IN_SET = f"{CHOSEN} AND zone_set = %(zone_set)s"
_COVERED = f"SELECT country, region, months_covered FROM coverage_by_region_year WHERE {_IN_SET}"
_TONNES = f"""
    SELECT country, region, species, sum(tonnes) FROM emissions_by_region_month
    WHERE {_IN_SET} AND species = ANY(%(species)s) GROUP BY 1, 2, 3"""
_TONNES_OF_FIRES = f"""
    SELECT country, regions[array_position(zone_sets, %(zone_set)s)] AS region, species, sum(tonnes)
    FROM day_emissions_detail WHERE {CHOSEN_DAYS} AND species = ANY(%(species)s) GROUP BY 1, 2, 3"""
_FIRES = f"""
    SELECT fire_id, first_day, peak_day, last_day, a.burned_ha, a.dry_matter_t, e.species, e.tonnes,
           ST_AsBinary(geom) AS outline
    FROM (SELECT run, fire_id, sum(burned_ha) AS burned_ha, sum(dry_matter_t) AS dry_matter_t
          FROM day_detail WHERE {CHOSEN_DAYS} GROUP BY 1, 2) a
    JOIN fire_events USING (run, fire_id)
    LEFT JOIN (
        SELECT fire_id, array_agg(species) AS species, array_agg(tonnes) AS tonnes
        FROM (SELECT fire_id, species, sum(tonnes) AS tonnes
              FROM day_emissions_detail WHERE {CHOSEN_DAYS} AND species = ANY(%(species)s) GROUP BY 1, 2) sums
        GROUP BY 1
    ) e USING (fire_id)
    ORDER BY 1"""
_ANY_OUTLINE = "SELECT region FROM run_outlines WHERE run = %(run)s LIMIT 1"
_OUTLINES = """
    SELECT country, region, ST_AsBinary(ST_Multi(ST_Union(geom))) FROM run_outlines
    WHERE run = %(run)s AND zone_set = %(zone_set)s AND (country = ANY(%(countries)s)) IS NOT FALSE GROUP BY 1, 2"""


def write(selection: Selection, path: Path) -> None:
    about = selection.attributes()
    # GDAL builds the spatial index in memory, and by default lets it take a tenth of all there is.
    pyogrio.set_gdal_config_options({"OGR_GPKG_MAX_RAM_USAGE_RTREE": 200 << 20})
    shown = "CH4" if "CH4" in selection.bases else next(iter(selection.bases), "")
    themes: dict[str, list[Theme]] = defaultdict(list)
    only_regions = not selection.has_cells and not selection.degrees and selection.rows(_ANY_OUTLINE)
    if not only_regions:
        cells = _cells(selection, Cells(selection), shown, themes["cells"])
        _add_layer(path, "cells", "Polygon", about, CELL_SCHEMA.append(_GEOMETRY), cells)
    masses = {_column(selection, species): pa.float64() for species in selection.bases}
    schema = pa.schema(_REGION_FIELDS | masses).append(_GEOMETRY)
    for number, zone_set in enumerate(selection.run.zone_sets):
        name = f"regions_{zone_set}" if number else "regions"
        regions = _regions(selection, zone_set, schema, shown, themes[name])
        _add_layer(path, name, "MultiPolygon", about, schema, regions)
    if selection.has_fires:
        schema = pa.schema(_FIRE_FIELDS | masses).append(_GEOMETRY)
        _add_layer(path, "fires", "MultiPolygon", about, schema, _fires(selection, schema))
    _add_layer(path, "layer_styles", None, about, STYLE_SCHEMA, [style_rows(themes, _GEOMETRY.name)])


def _column(selection: Selection, species: str) -> str:
    return f"{selection.label(species)} (t)"


def _add_layer(
    path: Path,
    name: str,
    shape: str | None,
    about: dict[str, str],
    schema: pa.Schema,
    batches: Iterable[pa.RecordBatch],
) -> None:
    failures: list[BaseException] = []
    sizes: list[int] = []

    def until_failure() -> Iterator[pa.RecordBatch]:
        """pyogrio would replace an error in the stream, or a Ctrl-C, with one that does not name the cause."""
        try:
            for batch in batches:
                sizes.append(len(batch))
                yield batch
        except (Exception, KeyboardInterrupt) as failure:
            failures.append(failure)

    rows = pa.RecordBatchReader.from_batches(schema, until_failure())
    geometry = {"geometry_name": _GEOMETRY.name, "geometry_type": shape, "crs": "EPSG:4326"} if shape else {}
    try:
        pyogrio.write_arrow(rows, path, layer=name, driver="GPKG", layer_metadata=about, VERSION=_VERSION, **geometry)
        layer = pyogrio.read_info(path, layer=name)
    except (DataSourceError, DataLayerError) as error:
        raise OSError(str(error).rpartition("failed: ")[2]) from error
    if failures:
        raise failures[0]
    # GDAL raises nothing for what it fails to write as it closes the file.
    is_indexed = not shape or layer["capabilities"]["fast_spatial_filter"]
    if not (layer["features"] == sum(sizes) and layer["layer_metadata"] and is_indexed):
        raise OSError(f'the layer "{name}" was not written completely. The disk may be full')


def _cells(selection: Selection, cells: Cells, shown: str, themes: list[Theme]) -> Iterator[pa.RecordBatch]:
    """A feature for each cell, period and species. Each period of the species `shown` is added to `themes`."""
    half = cells.degrees / 2
    for batch in cell_batches(selection, cells):
        field = {name: batch[name][0].as_py() for name in ("species", "year", "month")}
        if field["species"] == shown:
            title = f"{selection.label(shown)} in {Period(field['year'], field['month'] or ANY)}"
            themes.append(Theme.of(title, field, "tonnes", batch["tonnes"].to_numpy()))
        x, y = batch["longitude"].to_numpy(), batch["latitude"].to_numpy()
        outlines = shapely.to_wkb(shapely.box(x - half, y - half, x + half, y + half))
        yield batch.append_column(_GEOMETRY, pa.array(outlines, _GEOMETRY.type))


def _regions(
    selection: Selection, zone_set: str, schema: pa.Schema, shown: str, themes: list[Theme]
) -> Iterator[pa.RecordBatch]:
    """A feature for each region and year. Species are columns, so that an outline is not repeated for each."""
    outlines = {(country, region): wkb for country, region, wkb in selection.rows(_OUTLINES, zone_set=zone_set)}
    query = _TONNES_OF_FIRES if selection.request.by_fire else _TONNES
    for year in selection.years:
        where = {"zone_set": zone_set, "years": [year]}
        covered = {(country, region): months for country, region, months in selection.rows(_COVERED, **where)}
        tonnes: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
        for country, region, species, amount in selection.rows(query, **where):
            tonnes[country, region][species] = amount
        if amounts := [each[shown] for each in tonnes.values() if each.get(shown)]:
            title = f"{selection.label(shown)} in {year}"
            themes.append(Theme.of(title, {"year": year}, _column(selection, shown), np.array(amounts)))
        rows = []
        for place in sorted({*covered, *tonnes}):
            outline = outlines.get(place) or outlines.get((None, place[1]))
            values = *place, year, covered.get(place, 0), *map(tonnes[place].get, selection.bases), outline
            rows.append(dict(zip(schema.names, values, strict=True)))
        yield pa.RecordBatch.from_pylist(rows, schema)


def _fires(selection: Selection, schema: pa.Schema) -> Iterator[pa.RecordBatch]:
    """A feature for each fire, with its whole outline. Its amounts are those in the chosen years and countries."""
    fires = selection.stream(_FIRES, at_once=_FIRES_AT_ONCE)
    while some := list(islice(fires, _FIRES_AT_ONCE)):
        rows = []
        for *fields, species, tonnes, outline in some:
            masses = dict(zip(species or (), tonnes or (), strict=True))
            rows.append(dict(zip(schema.names, (*fields, *map(masses.get, selection.bases), outline), strict=True)))
        yield pa.RecordBatch.from_pylist(rows, schema)
