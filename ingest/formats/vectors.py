"""Reading polygons from any vector format, as valid shapes in longitude and latitude."""

import json
import mmap
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import pyproj
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from shapely.affinity import translate

from fireledger.core.arrays import Array
from fireledger.core.errors import InputError, listing, suggest
from fireledger.core.progress import count
from fireledger.core.projection import LONLAT
from fireledger.core.shapes import Shape, densify, only_polygons, repair
from fireledger.core.table.cells import as_cell
from fireledger.core.table.sheet import Sheet, TableOptions
from fireledger.core.text import fold
from fireledger.ingest import limits
from fireledger.ingest.formats.band import damaged
from fireledger.ingest.formats.georeference import stated_crs
from fireledger.ingest.loading import Loading

_LONGEST_EDGE_M = 2000
_JUMP_DEGREES = 300
"""An edge that spans more longitude than this goes the short way, across the antimeridian."""
pyogrio.set_gdal_config_options({"OGR_GEOJSON_MAX_OBJ_SIZE": 0})  # `limits` holds in its place


def read_features(
    file: Loading, layer: str | None, options: TableOptions | None = None, *, batch: int | None = None
) -> Iterator[tuple[Sheet, Array, str | None]]:
    """A layer's attributes, shapes and CRS, `batch` features at a time."""
    name, first, vertices = _choose_layer(file, layer), 0, 0
    while not (frame := _read(file, name, first, batch)).empty:
        table = frame.drop(columns=frame.active_geometry_name)
        rows = [[as_cell(value) for value in row] for row in table.astype(object).to_numpy()]
        numbers = range(first + 1, first + len(rows) + 1)
        sheet = Sheet(file.path.name, list(table.columns), rows, numbers, options or TableOptions(), row_noun="feature")
        shapes = shapely.force_2d(frame.geometry.to_numpy())
        vertices += int(shapely.get_num_coordinates(shapes).sum())
        limits.check(file.path.name, vertices, limits.VERTICES, "vertices")
        yield sheet, shapes, frame.crs.to_wkt() if frame.crs else None
        first += len(rows)
        if len(rows) != batch:
            break
    _refuse_skipped_features(file, first)


def read_polygons(
    file: Loading, layer: str | None, crs: str | None, options: TableOptions | None = None, *, batch: int | None = None
) -> Iterator[tuple[Sheet, Array]]:
    """A layer's attributes and polygons. A feature that has no area has an empty shape."""
    any_area, repaired = False, 0
    for sheet, shapes, own_crs in read_features(file, layer, options, batch=batch):
        shapes[shapely.is_missing(shapes)] = shapely.MultiPolygon()
        polygons, mended = valid_in_lonlat(file, shapes, stated_crs(file, own_crs, crs))
        any_area, repaired = any_area or not shapely.is_empty(polygons).all(), repaired + mended
        yield sheet, polygons
    if not any_area:
        raise InputError(f"{file.path.name} has no polygons.", "Use a layer of polygons, not of points or lines.")
    if repaired:
        file.notes.append(
            f"repaired {count(repaired, 'invalid shape')}, such as an outline that crosses itself. No action is needed"
        )


def valid_in_lonlat(file: Loading, shapes: Array, source_crs: pyproj.CRS) -> tuple[Array, int]:
    """MultiPolygons, and how many of them had to be repaired."""
    repaired = np.zeros(len(shapes), bool)

    def mend() -> None:
        invalid = ~shapely.is_valid(shapes)
        shapes[invalid], repaired[invalid] = repair(shapes[invalid]), True

    if not source_crs.is_geographic:  # a straight edge in one projection is a curve in another
        mend()
        shapes = densify(shapes, _LONGEST_EDGE_M / source_crs.axis_info[0].unit_conversion_factor)
    shapes = to_lonlat(file, shapes, source_crs)
    west, _, east, _ = shapely.bounds(shapes).T
    for index in np.flatnonzero((east - west > _JUMP_DEGREES) | (east > 180) | (west < -180)):
        shapes[index] = _cut_at_antimeridian(shapes[index])
    mend()
    return np.array([only_polygons(shape) for shape in shapes]), int(repaired.sum())


def _choose_layer(file: Loading, layer: str | None) -> str | None:
    if file.path.suffix.lower() == ".vrt":
        raise InputError(f"{file.path.name} only refers to other files.", "Use the file that contains the shapes.")
    if file.path.is_file() and not file.path.stat().st_size:
        raise InputError(f"{file.path.name} is empty.", "Download or export it again.")
    limits.check(file.path.name, file.path.stat().st_size, limits.VECTOR_BYTES, "bytes")
    refuse_short_shapefile(file.path)
    if layer is None and _is_plain_geojson(file):
        return None  # it has one layer, and listing that takes as long as reading it
    with _reading(file):
        names = [str(name) for name, geometry_type in pyogrio.list_layers(file.path) if geometry_type]
    if not names:
        raise InputError(f"{file.path.name} has no shapes.", "Give a vector file, such as a GeoPackage.")
    chosen = names if layer is None else [name for name in names if fold(name) == fold(layer)]
    if not chosen:
        raise InputError(f'{file.path.name} has no layer "{layer}".', suggest(str(layer), names))
    if len(chosen) > 1:
        raise InputError(
            f"{file.path.name} has several layers: {listing(names)}.",
            file.add(f'layer = "{names[0]}" (or the layer that you need)'),
        )
    return chosen[0]


def _is_plain_geojson(file: Loading) -> bool:
    """TopoJSON and JSON-FG, which may have several layers, begin otherwise."""
    if not file.path.name.lower().endswith("json") or not file.path.is_file():
        return False
    with file.path.open("rb") as stream:
        start = stream.read(20_000)
    begins_so = re.match(rb'\s*{\s*"type"\s*:\s*"FeatureCollection"', start)
    return bool(begins_so and b'"coordinates"' in start and not re.search(rb'"(conformsTo|featureType|place)"', start))


def _read(file: Loading, layer: str | None, first: int, most: int | None) -> Any:
    import geopandas

    with _reading(file):
        # A fire's date is the local one, also where the offset changes with daylight saving.
        return geopandas.read_file(
            file.path, layer=layer, skip_features=first, max_features=most, on_invalid="fix", mixed_offsets_as_utc=False
        )


@contextmanager
def _reading(file: Loading) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (DataSourceError, DataLayerError, UnicodeError, shapely.errors.GEOSException) as error:
        is_json = file.path.suffix.lower().endswith("json")
        is_text = isinstance(error, UnicodeError) or re.search("unknown encoding|not decode error message", str(error))
        if is_text or (is_json and _is_utf16(file)):
            raise InputError(f"{file.path.name} has text that is not UTF-8.", "Export it again as UTF-8.") from error
        raise damaged(file.path.name, error) from error


def _is_utf16(file: Loading) -> bool:
    """JSON begins with signs of ASCII, each of which has a zero byte in UTF-16."""
    with file.path.open("rb") as stream:
        return stream.read(8).count(0) in (3, 4)


def _refuse_skipped_features(file: Loading, read: int) -> None:
    """GDAL passes over a member of GeoJSON whose type is not spelled "Feature". Parsing is slow, so count first."""
    if not file.path.suffix.lower().endswith("json"):
        return
    features = []
    with file.path.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as text:
        if sum(1 for _ in re.finditer(rb'"geometry"\s*:', text)) > read:
            with suppress(ValueError):
                features = json.loads(text[:], object_hook=lambda each: each.get("features", ()))
    if len(features) > read:
        cause = f"{file.path.name} has {count(len(features), 'feature')}, of which only {read} can be read."
        raise InputError(cause, 'Give each feature "type": "Feature", with exactly this spelling.')


def refuse_short_shapefile(path: Path) -> None:
    """GDAL reads one that is cut short without complaint, and gives the lost features no shape."""
    if path.suffix.lower() != ".shp":
        return
    with path.open("rb") as stream:
        size = 2 * int.from_bytes(stream.read(28)[24:], "big")
    if path.stat().st_size < size:
        raise damaged(path.name, EOFError(f"its header says that it has {size} bytes"))


def to_lonlat(file: Loading, shapes: Array, crs: pyproj.CRS) -> Array:
    transformer = pyproj.Transformer.from_crs(crs, LONLAT, always_xy=True)
    shapes = shapely.transform(shapes, transformer.transform, interleaved=False)
    if shapely.is_empty(shapes).all():
        return shapes
    west, south, east, north = shapely.total_bounds(shapes)
    if not (west >= -360 and east <= 360.001 and south >= -90.001 and north <= 90.001):
        raise InputError(
            f"{file.path.name} has coordinates that are not on Earth in its CRS, {crs.name}.",
            file.add('its correct CRS, such as crs = "EPSG:32735",'),
        )
    return shapes


def _cut_at_antimeridian(shape: Shape) -> Shape:
    parts = []
    for polygon in shapely.get_parts(only_polygons(shape)):
        shell, *holes = (_unwrapped(shapely.get_coordinates(ring)) for ring in shapely.get_rings(polygon))
        middle = (shell[:, 0].min() + shell[:, 0].max()) / 2
        holes = [hole + np.array([360 * round((middle - hole[0, 0]) / 360), 0]) for hole in holes]
        whole = repair(shapely.Polygon(shell, holes))
        for turn in (-360, 0, 360):
            parts.append(translate(whole.intersection(shapely.box(turn - 180, -90, turn + 180, 90)), -turn))
    return shapely.union_all(parts)


def _unwrapped(ring: Array) -> Array:
    """A ring whose longitudes do not jump. An edge along the whole width of the map is no jump."""
    steps = np.diff(ring[:, 0])
    jumps = np.where(np.abs(steps) > _JUMP_DEGREES, -np.sign(steps), 0)
    if np.isclose(np.abs(steps[jumps != 0]), 360).all() or jumps.sum():
        return ring
    return ring + np.stack([360 * np.cumsum([0, *jumps]), np.zeros(len(ring))], axis=1)
