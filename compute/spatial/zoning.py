"""Zones on a block: which place holds each pixel, or which places share each coarse cell."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from fireledger.core.arrays import BoolArray, FloatArray, IntArray, Marks, distinct, ranges, totals
from fireledger.core.classes import OUTSIDE
from fireledger.core.digest import ADDRESS
from fireledger.core.grid import BLOCK, COARSE_M, Block, Bounds, Grid, Window
from fireledger.core.pixelset import PixelSet, pixels_of
from fireledger.core.projection import LONLAT
from fireledger.core.shapes import SHORT_EDGE_DEGREES, Shape, densify, only_polygons, repair
from fireledger.db.database import Connection


class Place(NamedTuple):
    """A country, and a region of each of the run's zone sets."""

    country: str
    regions: tuple[str, ...]


class Spans(NamedTuple):
    """Runs of a block's pixels, in rising order, each with a place and the share of it that lies there."""

    start: IntArray
    stop: IntArray
    place: IntArray
    share: FloatArray


class PlaceRuns(NamedTuple):
    """A block's first pixel and each that has another place than the one before, with those places."""

    start: IntArray
    place: IntArray


@dataclass(frozen=True)
class Outlines:
    """A stored zone set, and the digests of those of its zones that matter."""

    file_id: int = field(metadata=ADDRESS)
    digests: tuple[str, ...]


ZoneSource = Outlines | Mapping[str, str]
"""A zone set: its outlines, or for a grouping of countries, each one's region."""


class ZoneIndex:
    """A set's zones by their bounds, so that a changed zone spoils only the work near it."""

    def __init__(self, connection: Connection, file_id: int) -> None:
        query = "SELECT digest, west, south, east, north FROM zone WHERE source_file_id = %s ORDER BY digest"
        rows = connection.execute(query, [file_id]).fetchall()
        self.whole = Outlines(file_id, tuple(row.digest for row in rows))
        self._sides = np.array([row[1:] for row in rows]).reshape(-1, 4).T

    def near(self, bounds: Bounds) -> Outlines:
        west, south, east, north = self._sides
        near = np.zeros(len(west), bool)
        for box, _ in bounds.parts():
            near |= (west <= box.east) & (east >= box.west) & (south <= box.north) & (north >= box.south)
        return Outlines(self.whole.file_id, tuple(self.whole.digests[each] for each in np.flatnonzero(near)))


class ZoneMap:
    """The zones in a window of a block. Place 0 is outside them all.

    A pixel belongs to the place that holds its centre. Places share a coarse cell, or any if `exact`, by coverage.
    A run without zones gives its `places`, and the first of them holds every pixel.
    """

    def __init__(
        self,
        connection: Connection,
        zone_sets: Sequence[ZoneSource],
        block: Block,
        window: Window,
        *,
        exact: bool = False,
        places: Sequence[Place] = (),
    ) -> None:
        self.block, self.window = block, window
        self.by_centre = not exact and block.grid.pixel_m <= COARSE_M
        self._connection, self._zone_sets, self._given = connection, zone_sets, places
        self._areas_within_ha: dict[Window, FloatArray] = {}

    @cached_property
    def places(self) -> list[Place]:
        return self._drawn[0]

    @property
    def shapes(self) -> list[tuple[int, Shape]]:
        """The parts of each place, in the block's columns and rows."""
        return self._drawn[1]

    @cached_property
    def _drawn(self) -> tuple[list[Place], list[tuple[int, Shape]]]:
        zone_sets, shapes = self._zone_sets, []
        numbers = {place: n for n, place in enumerate(self._given or [Place(OUTSIDE, (OUTSIDE,) * len(zone_sets))])}
        files = [each.file_id for each in zone_sets if isinstance(each, Outlines)]
        for box, turn in self.block.grid.bounds(self.window).parts():
            if not (parts := _overlay([_read_zones(self._connection, file_id, box) for file_id in files])):
                continue
            moved = on_block(np.array([shape for _, shape in parts], object), turn, self.block)
            for ((country, names), _), shape in zip(parts, moved, strict=True):
                drawn = iter(names)
                regions = (
                    next(drawn) if isinstance(each, Outlines) else each.get(country, OUTSIDE) for each in zone_sets
                )
                shapes.append((numbers.setdefault(Place(country, tuple(regions)), len(numbers)), shape))
        return list(numbers), shapes

    def locate(self, pixels: IntArray, area_ha: FloatArray) -> tuple[IntArray | slice, IntArray, FloatArray]:
        """The parts of pixels in each place: whose each is, as an index into `pixels`, its place and its area."""
        if self.by_centre:
            return slice(None), self.runs.place[self.borders.up_to(pixels) - 1], area_ha
        spans = self._spans
        first = np.searchsorted(spans.start, pixels)
        lengths = np.searchsorted(spans.start, pixels, side="right") - first
        span, index = ranges(first, lengths), np.repeat(np.arange(len(pixels)), lengths)
        return index, spans.place[span], area_ha[index] * spans.share[span]

    def own_points(self, pixels: IntArray, places: IntArray, cols: FloatArray, rows: FloatArray) -> BoolArray:
        """For parts of cells, each with a row of points all over its cell: which of them lie in the part.

        A part that is too small to hold a point takes them all.
        """
        index, sharing, _ = self.locate(pixels, np.ones(len(pixels)))
        part = np.arange(len(pixels))[index]
        is_shared = np.bincount(part, minlength=len(pixels))[part] > 1
        x, y = cols + 0.5 - self.block.window.col, rows + 0.5 - self.block.window.row
        found = np.zeros(cols.shape, int)
        for place, shape in self.shapes:
            if len(near := part[is_shared & (sharing == place)]):
                shapely.prepare(shape)
                found[near] = np.where(shapely.intersects_xy(shape, x[near], y[near]), place, found[near])
        own: BoolArray = found == places[:, None]
        own[~own.any(axis=1)] = True
        return own

    def inside(self) -> tuple[IntArray, IntArray, FloatArray]:
        """The parts of all pixels that lie in a zone: their pixels, places and areas."""
        spans, window = self._spans, pixels_of(self.window)
        chosen = (spans.place > 0) & window.holds(spans.start)
        lengths = (spans.stop - spans.start)[chosen]
        pixel, share = ranges(spans.start[chosen], lengths), np.repeat(spans.share[chosen], lengths)
        return pixel, np.repeat(spans.place[chosen], lengths), self.block.area_ha(pixel) * share

    def area_by_place_ha(self, pixels: PixelSet, shares: FloatArray | None = None) -> FloatArray:
        """The area of some pixels, or of a share of each, in every place."""
        if shares is not None:
            _, place, area_ha = self.locate(pixels.indices(), self.block.area_ha(pixels.indices()) * shares)
            return totals(place, area_ha, len(self.places))
        if not len(pixels.edges):
            return np.zeros(len(self.places))
        counts = pixels.count_between(self._spans.start, self._spans.stop)
        return totals(self._spans.place, counts * self._span_pixel_ha, len(self.places))

    def area_within_ha(self, window: Window) -> FloatArray:
        """The same for all pixels of a window."""
        if window not in self._areas_within_ha:
            self._areas_within_ha[window] = self.area_by_place_ha(pixels_of(window))
        return self._areas_within_ha[window]

    @cached_property
    def borders(self) -> Marks:
        return Marks(self.runs.start, BLOCK**2)

    @cached_property
    def _span_pixel_ha(self) -> FloatArray:
        spans = self._spans
        return np.nan_to_num(self.block.area_ha((spans.start + spans.stop) // 2)) * spans.share

    @cached_property
    def runs(self) -> PlaceRuns:
        """If pixels go by their centres, the places of them all."""
        covered = [(place, centres_in(shape)) for place, shape in self.shapes]
        edges = distinct([0, BLOCK**2], *(pixels.edges for _, pixels in covered))
        places = np.zeros(len(edges) - 1, np.intp)
        for place, pixels in covered:
            begins, ends = np.searchsorted(edges, pixels.edges).reshape(-1, 2).T
            places[ranges(begins, ends - begins)] = place
        changes = np.append(True, places[1:] != places[:-1])
        return PlaceRuns(edges[:-1][changes], places[changes])

    @cached_property
    def _spans(self) -> Spans:
        if self.by_centre:
            col, row = self.window.col % BLOCK, self.window.row % BLOCK
            lefts = np.arange(row, row + self.window.height) * BLOCK + col
            start = distinct(lefts, self.runs.start[pixels_of(self.window).holds(self.runs.start)])
            stop = np.minimum(np.append(start[1:], BLOCK**2), start - start % BLOCK + col + self.window.width)
            return Spans(start, stop, *self.locate(start, np.ones(len(start)))[1:])
        which, pixel, share = exact_coverage([shape for _, shape in self.shapes])
        place = np.array([place for place, _ in self.shapes], int)[which]
        inside = totals(pixel, share, BLOCK**2)
        whole = inside > 1 - 1e-6  # coverage comes in single precision
        share = np.where(whole[pixel], share / inside[pixel], share)
        everywhere = pixels_of(self.window).indices()
        rest = everywhere[~whole[everywhere]]
        pixel, place = np.concatenate([pixel, rest]), np.concatenate([place, np.zeros(len(rest), int)])
        order = np.argsort(pixel, kind="stable")
        return Spans(pixel[order], pixel[order] + 1, place[order], np.concatenate([share, 1 - inside[rest]])[order])


def centres_in(shape: Shape) -> PixelSet:
    """The pixels of a block whose centres lie in a shape, which is in the block's columns and rows.

    It gives what GDAL's rasterize does, ten times faster, as it fills no image. Neighbours never share a pixel.
    """
    points, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(shape)), return_index=True)
    row = np.ceil(points[:, 1] - 0.5).clip(0, BLOCK).astype(int)  # the first row whose centre is not above the point
    edge = np.flatnonzero((ring[1:] == ring[:-1]) & (row[1:] != row[:-1]))
    rising = row[edge] > row[edge + 1]
    top, bottom = edge + rising, edge + ~rising
    crossed = row[bottom] - row[top]
    rows = ranges(row[top], crossed)
    (x0, y0), (x1, y1) = (points[np.repeat(end, crossed)].T for end in (top, bottom))
    cols = np.floor(x0 + (rows + 0.5 - y0) * (x1 - x0) / (y1 - y0) + 0.5).clip(0, BLOCK).astype(int)
    starts, stops = np.sort(rows * BLOCK + cols).reshape(-1, 2).T
    return PixelSet(np.stack([starts, stops], axis=1)[stops > starts].ravel())


def on_block(shape: Shape, turn: int, block: Block) -> Shape:
    """Shapes in longitude and latitude, in the columns and rows of a block."""
    grid = block.grid

    def move(points: FloatArray) -> FloatArray:
        x, y = grid.projection.from_lonlat(points[:, 0], points[:, 1])
        x = x + turn if grid.projection.is_geographic else x
        cols, rows = (x - grid.x0) / grid.dx - block.window.col, (grid.y0 - y) / grid.dy - block.window.row
        moved: FloatArray = np.nan_to_num(np.stack([cols, rows], axis=1), posinf=1e7, neginf=-1e7)
        return moved

    return shapely.transform(shape if grid.crs == LONLAT else densify(shape, SHORT_EDGE_DEGREES), move)


def exact_coverage(shapes: Sequence[Shape]) -> tuple[IntArray, IntArray, FloatArray]:
    """For shapes in a block's columns and rows: which shape, which pixel, and the share of that pixel it covers."""
    from exactextract import exact_extract
    from exactextract.raster import NumPyRasterSource

    numbers = [number for number, shape in enumerate(shapes) if not shape.is_empty]
    flipped = (shapely.transform(shapes[number], lambda points: points * [1, -1]) for number in numbers)
    features = [{"type": "Feature", "properties": {}, "geometry": shape.__geo_interface__} for shape in flipped]
    raster = NumPyRasterSource(np.zeros((BLOCK, BLOCK), np.uint8), 0, -BLOCK, BLOCK, 0)
    found = [each["properties"] for each in exact_extract(raster, features, ["cell_id", "coverage"])] if numbers else []
    return (
        np.repeat(np.array(numbers, int), [len(each["cell_id"]) for each in found]),
        np.concatenate([np.empty(0, int), *(each["cell_id"] for each in found)]).astype(int),
        np.concatenate([np.empty(0), *(each["coverage"] for each in found)]),
    )


def zone_windows(
    connection: Connection, file_id: int, grid: Grid, wanted: Callable[[str, str], bool]
) -> dict[Block, Window]:
    """The part of each block that the zones reach for whose country and name `wanted` holds."""
    parts: dict[Block, list[Window]] = defaultdict(list)
    for country, name, *box in connection.execute(
        "SELECT country, name, ST_XMin(part.geom), ST_YMin(part.geom), ST_XMax(part.geom), ST_YMax(part.geom)"
        " FROM zone, ST_Dump(geom) AS part WHERE source_file_id = %s",
        [file_id],
    ):
        if not wanted(country, name):
            continue
        for window in grid.windows(Bounds(*box)):
            for part in window.split(BLOCK):
                parts[Block.holding(grid, part)].append(part)
    return {block: Window.around(parts[block]) for block in sorted(parts, key=lambda block: block.key)}


def _read_zones(connection: Connection, file_id: int, box: Bounds) -> list[tuple[Place, Shape]]:
    rows = connection.execute(
        "SELECT name, country, ST_AsBinary(ST_ClipByBox2D(geom, box))"
        " FROM zone, ST_MakeEnvelope(%s, %s, %s, %s, 4326) AS box"
        ' WHERE source_file_id = %s AND geom && box ORDER BY name COLLATE "C", country COLLATE "C"',
        [*box, file_id],
        binary=True,
    )
    zones = [(Place(country or OUTSIDE, (name,)), shapely.from_wkb(wkb)) for name, country, wkb in rows if wkb]
    return [(place, shape) for place, shape in zones if shape.area > 0]


def _overlay(zone_sets: list[list[tuple[Place, Shape]]]) -> list[tuple[Place, Shape]]:
    """Cut the zones of the first set by those of each further one. The first alone gives the countries."""
    if not zone_sets:
        return []
    pieces = zone_sets[0]
    for depth, zones in enumerate(zone_sets[1:], start=1):
        old, new = (repair(np.array([shape for _, shape in each], object)) for each in (pieces, zones))
        old_index, new_index = shapely.STRtree(new).query(old, predicate="intersects")
        cut = [
            (
                Place(pieces[i][0].country, pieces[i][0].regions + zones[j][0].regions),
                shapely.intersection(old[i], new[j]),
            )
            for i, j in zip(old_index, new_index, strict=True)
        ]
        for i, (place, _) in enumerate(pieces):
            rest = shapely.difference(old[i], shapely.union_all(new[new_index[old_index == i]]))
            cut.append((Place(place.country, (*place.regions, OUTSIDE)), rest))
        for j, (place, _) in enumerate(zones):
            rest = shapely.difference(new[j], shapely.union_all(old[old_index[new_index == j]]))
            cut.append((Place(OUTSIDE, (OUTSIDE,) * depth + place.regions), rest))
        pieces = [(place, only_polygons(shape)) for place, shape in cut if shape.area > 0]
    return pieces
