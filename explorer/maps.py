"""The levels of the map, and what is drawn at each: zones and cells as vector tiles."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from fireledger.core.arrays import FloatArray
from fireledger.core.errors import InputError
from fireledger.core.grid import Bounds
from fireledger.core.projection import METRES_PER_DEGREE
from fireledger.explorer import pixels, queries
from fireledger.explorer.choice import Choice
from fireledger.explorer.legends import Legend, legend_for
from fireledger.explorer.queries import nested, with_parts
from fireledger.explorer.reader import Moment
from fireledger.explorer.runs import literal
from fireledger.explorer.tables import Table
from fireledger.explorer.web_tiles import SIDE, WebTile

_MOST_CELLS = 2_000_000
_EXTENT = 4 * SIDE
_MARGIN = 1 / 32
"""Of a tile's side. Outlines are cut this far outside it, so that the cut is not drawn."""
_AS_TILE = f"""SELECT ST_AsMVT(shapes, 'shapes', {_EXTENT})
FROM (
    SELECT {{columns}},
           ST_AsMVTGeom(ST_Transform({{shape}}, 3857), {{envelope}}, {_EXTENT}, {_EXTENT * _MARGIN:.0f}) AS geom
    FROM {{rows}}
) shapes"""
_NAME_PLACES = """SELECT country, region, ST_X(point) AS longitude, ST_Y(point) AS latitude, area_ha
FROM ({outlines}) outlines,
LATERAL (SELECT part.geom FROM ST_Dump(ST_MakeValid(outlines.geom)) part
         ORDER BY ST_Area(part.geom) DESC LIMIT 1) largest,
LATERAL (SELECT CASE WHEN ST_Intersects(largest.geom, ST_Centroid(largest.geom)) THEN ST_Centroid(largest.geom)
                     ELSE ST_PointOnSurface(largest.geom) END) inside (point)
ORDER BY area_ha DESC"""


class Level(NamedTuple):
    name: str
    zoom: int
    """It is shown from this zoom on."""


@dataclass(frozen=True)
class Layout:
    """What the map of a choice can show, and where."""

    levels: list[Level]
    bounds: Bounds
    place: Bounds | None
    """Around the chosen place."""
    cell_degrees: float | None
    zones: str | None
    """The zone set whose outlines are drawn."""


def find_layout(moment: Moment, choice: Choice) -> Layout | None:
    """Each level begins where its shapes are large enough to tell apart. None if there is nothing to draw."""
    zones, degrees = _outlined(choice), choice.cell_degrees
    pixel_m = pixels.finest_m(moment, choice)
    if pixel_m and pixel_m > 0.9 * METRES_PER_DEGREE * (choice.run.cell_degrees or math.inf):
        pixel_m = None  # they would show no more than the cells
    levels, zoom = [], 0
    if zones:
        bounds = _around_outlines(moment, choice.everywhere)
        median = "percentile_disc(0.5) WITHIN GROUP (ORDER BY area_ha) AS ha, count(DISTINCT country) AS countries"
        (typical,) = moment.rows(choice.run.select(median, "run_outlines", f"zone_set = {literal(zones)}"))
        region_degrees = 100 * math.sqrt(max(typical.ha, 1)) / METRES_PER_DEGREE
        if typical.countries > 1 or zones != choice.zones:
            levels.append(Level("countries", 0))
            zoom = max(_zoom(region_degrees, 40), 1)
        if zones == choice.zones:
            levels.append(Level("regions", zoom))
        whole_degrees = max(bounds.east - bounds.west, bounds.north - bounds.south) if bounds else 360
        zoom = max(_zoom(region_degrees, 200), _zoom(whole_degrees, 700), zoom + 1)
    elif choice.run.cell_degrees and (degrees or pixel_m):
        bounds = _around_cells(moment, choice, choice.run.cell_degrees)
    else:
        return None
    if degrees and (not zones or zoom < _zoom(degrees, 600)):
        levels.append(Level("cells", zoom and max(zoom, _zoom(degrees, 4))))
        zoom = max(levels[-1].zoom + 1, _zoom(degrees, 150))
    if pixel_m:
        levels.append(Level("pixels", max(zoom, _zoom(pixel_m / METRES_PER_DEGREE, 0.5))))
    place = choice.cell.bounds if choice.cell else _around_outlines(moment, choice) if zones else None
    return Layout(levels, bounds, place, degrees, zones) if bounds else None


def level_legend(moment: Moment, choice: Choice, level: str) -> Legend:
    if level == "pixels":
        return pixels.legend(choice)
    if level == "cells":
        values = _cells(moment, choice)[2]
    else:
        column = queries.figure_column(choice)
        values = np.array([getattr(row, column) or 0 for row in level_table(moment, choice, level).rows], float)
    return legend_for(choice.unit + (" in a cell" if level == "cells" else ""), values, diverging=bool(choice.other))


def level_table(moment: Moment, choice: Choice, level: str) -> Table:
    """The figure of each place. A zone with data but without emissions has a row, and one without data has none."""
    choice = choice.everywhere
    if level == "cells":
        degrees = _degrees(choice)
        side = f"{degrees}::float8"
        centre = f"(cell_x + 0.5) * {side} - 180 AS longitude, (cell_y + 0.5) * {side} - 90 AS latitude"
        cells = nested(queries.figures(choice, "cell_x", "cell_y"))
        query = f"SELECT {centre}, {queries.figure_column(choice)}\nFROM {cells} cells\nORDER BY 1, 2"
        return Table.read(moment, choice, level, "By cell", query)
    if level == "regions" and not choice.zones:
        raise InputError("there are no regions to show.", "Choose a run with zones.")
    keys = ["country", "region"] if level == "regions" else ["country"]
    query = with_parts(
        f"SELECT {', '.join(keys)}, {'run_tonnes, other_tonnes, difference_t' if choice.other else 'tonnes'}\n"
        f"FROM emitted FULL JOIN held USING ({', '.join(keys)})\nORDER BY {', '.join(keys)}",
        held=queries.zones_held(choice, *keys),
        emitted=queries.figures(choice, *keys),
    )
    table = Table.read(moment, choice, level, f"By {keys[-1]}", query)
    return (
        replace(table, about={**table.about, "zone_set": choice.zones}) if "region" in keys and choice.zones else table
    )


def name_places(moment: Moment, choice: Choice) -> list[Any]:
    """Where to write the name of each outline: its country, region, longitude, latitude and area (ha)."""
    rough = "ST_Simplify(geom, (ST_YMax(geom) - ST_YMin(geom)) / 50, true)"
    outlines = choice.run.select(
        f"country, region, area_ha, {rough} AS geom", "run_outlines", f"zone_set = {literal(_outlined(choice))}"
    )
    return moment.rows(_NAME_PLACES.format(outlines=outlines))


def zone_tile(moment: Moment, choice: Choice, tile: WebTile) -> bytes:
    """Outlines with their `country` and `region`. They carry no figure, so they serve every choice of a run."""
    box = f"ST_MakeEnvelope({', '.join(map(str, tile.bounds(_MARGIN)))}, 4326)"
    zones = f"zone_set = {literal(_outlined(choice))}"
    outlines = choice.run.select("country, region, geom", "run_outlines", zones, f"geom && {box}")
    shape = f"ST_Simplify(ST_ClipByBox2D(geom, {box}), {tile.degrees / _EXTENT}, true)"
    query = _AS_TILE.format(columns="country, region", shape=shape, envelope=tile.sql, rows=f"({outlines}) outlines")
    return moment.kept(query, lambda: moment.blob(query))


def cell_tile(moment: Moment, choice: Choice, tile: WebTile) -> bytes:
    """Cells with their `tonnes`."""
    degrees, (x, y, tonnes) = _degrees(choice), _cells(moment, choice)
    box = tile.bounds()
    west, south = x * degrees - 180, y * degrees - 90
    inside = (west < box.east) & (west + degrees > box.west) & (south < box.north) & (south + degrees > box.south)
    if not inside.any():
        return b""
    outline = f"inventory.cell_outline(x::integer, y::integer, {degrees})"
    shape = f"ST_ClipByBox2D({outline}, ST_MakeEnvelope(-180, -86, 180, 86, 4326))"
    rows = "unnest(%b::float8[], %b::float8[], %b::float8[]) AS cells (x, y, tonnes)"
    query = _AS_TILE.format(columns="tonnes", shape=shape, envelope=tile.sql, rows=rows)
    arrays = [each[inside].tolist() for each in (x, y, tonnes)]
    return moment.kept((choice.everywhere, tile), lambda: moment.blob(query, *arrays))


def _cells(moment: Moment, choice: Choice) -> FloatArray:
    """The x, y and figure of all cells, in three rows. The legend needs them all, and each tile then takes its own."""
    _degrees(choice)
    cells = queries.figures(choice.everywhere, "cell_x", "cell_y")

    def read() -> FloatArray:
        columns = ("cell_x", "cell_y", queries.figure_column(choice))
        packed = " || ".join(f"float8send({column})" for column in columns)
        query = f"SELECT string_agg({packed}, '') AS cells FROM ({cells}\nLIMIT {_MOST_CELLS + 1}) cells"
        found = np.frombuffer(moment.blob(query), ">f8").astype(float).reshape(-1, 3).T
        if found.shape[1] > _MOST_CELLS:
            raise InputError(f"over {_MOST_CELLS:,} cells have fires.", "Choose fewer years, or raise cell_degrees.")
        return found

    return moment.kept(("cells", cells), read)


def _degrees(choice: Choice) -> float:
    if not choice.cell_degrees:
        raise InputError("there are no cells to show.", "Choose a gas, and a run that has a map.")
    return choice.cell_degrees


def _outlined(choice: Choice) -> str | None:
    return choice.zones if choice.zones in choice.run.outlined_sets else next(iter(choice.run.outlined_sets), None)


def _zoom(degrees: float, screen_pixels: float) -> int:
    """The first zoom at which so many degrees take so many pixels."""
    return max(0, math.ceil(math.log2(screen_pixels / degrees * 360 / SIDE)))


def _around_outlines(moment: Moment, choice: Choice) -> Bounds | None:
    conditions = [f"zone_set = {literal(_outlined(choice))}"]
    if choice.region and choice.zones == _outlined(choice):
        conditions.append(f"region = {literal(choice.region)}")
    if choice.country:
        conditions.append(f"coalesce(country = {literal(choice.country)}, {bool(choice.region)})")
    return _around(moment, choice.run.select("geom", "run_outlines", *conditions))


def _around_cells(moment: Moment, choice: Choice, degrees: float) -> Bounds | None:
    cells = choice.run.select("DISTINCT cell_x, cell_y", "cell_detail")
    return _around(moment, f"SELECT inventory.cell_outline(cell_x, cell_y, {degrees}) AS geom FROM ({cells}) cells")


def _around(moment: Moment, shapes: str) -> Bounds | None:
    """The box around shapes. It runs east of 180 degrees if that makes it narrower."""
    sides = "ST_XMin(box) AS west, ST_YMin(box) AS south, ST_XMax(box) AS east, ST_YMax(box) AS north"
    query = f"SELECT {sides} FROM (SELECT ST_Extent({{}}) AS box FROM ({{}}) shapes) whole WHERE box IS NOT NULL"
    boxes = moment.rows(query.format("geom", shapes))
    if boxes and boxes[0].east - boxes[0].west > 180:
        shifted = moment.rows(query.format("ST_ShiftLongitude(geom)", shapes))
        boxes = shifted if shifted[0].east - shifted[0].west < 180 else boxes
    return Bounds(*boxes[0]) if boxes else None
