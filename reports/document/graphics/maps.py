"""Drawing a map: grid cells under outlines, with far-off land in frames of its own. Coordinates are degrees."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely

from fireledger.core.arrays import Array, FloatArray
from fireledger.reports.document.graphics.axes import Axes, Scale, legend, round_ticks, swatch, tick_label, widest
from fireledger.reports.document.graphics.canvas import GREY, INK, SMALL_PT, Canvas, Shape, Text, boxes
from fireledger.reports.document.graphics.drawing import drawn

MOST_FRAMES = 5
_MOST_VECTOR_CELLS = 3000
_LAND = "#eef0f2"
_COLOURS = ("#fff9c5", "#fee799", "#fec857", "#fe9c2c", "#ed7215", "#cb4b02", "#963304")
"""From ColorBrewer's scheme YlOrBr."""
_MAIN_PT, _INSET_PT = 310, 85
"""The greatest heights of the frames."""
_OUTWARDS = np.array([-1, -1, 1, 1])


@dataclass(frozen=True)
class Scene:
    land: Array
    """Polygons."""
    reached: Array
    """For each, whether the data cover it."""
    cells: Array
    """Boxes."""
    values: FloatArray

    def unwrapped(self) -> "Scene":
        """With the seam of longitudes moved to the widest gap, so that Fiji or Russia stays in one piece."""
        bounds = shapely.bounds(np.concatenate([self.land, self.cells]))
        bounds = bounds[np.argsort(bounds[:, 0])]
        easts = np.maximum.accumulate(bounds[:, 2])
        seam = bounds[np.argmax(bounds[:, 0] - np.roll(easts, 1) + 360 * (np.arange(len(easts)) == 0)), 0]

        def moved(shapes: Array) -> Array:
            shapes, west = shapes.copy(), shapely.bounds(shapes)[:, 0] < seam
            shapes[west] = shapely.transform(shapes[west], lambda points: points + np.array([360, 0]))
            return shapes

        return Scene(moved(self.land), self.reached, moved(self.cells), self.values)

    def frames(self) -> list["Scene"]:
        """Its groups of land that lie far apart: the largest, then the others by their values."""
        reach = max(0.75, 0.15 * math.sqrt(shapely.area(self.land).sum()))
        bounds = shapely.bounds(np.concatenate([self.land, self.cells])) + reach * _OUTWARDS
        boxes = shapely.box(*np.unique(np.round(bounds / (reach / 2)) * (reach / 2), axis=0).T)
        groups = []
        for outline in shapely.get_parts(shapely.union_all(boxes)):
            shapely.prepare(outline)
            land, cells = (shapely.intersects(outline, shapely.envelope(each)) for each in (self.land, self.cells))
            groups.append(Scene(self.land[land], self.reached[land], self.cells[cells], self.values[cells]))
        largest, *others = sorted(groups, key=lambda group: -shapely.area(group.land).sum())
        return [largest, *sorted(others, key=lambda group: -group.values.sum())]

    @property
    def bounds(self) -> FloatArray:
        bounds: FloatArray = shapely.total_bounds(np.concatenate([self.land, self.cells]))
        bounds += 0.03 * max(bounds[2:] - bounds[:2]) * _OUTWARDS
        return bounds

    @property
    def stretch(self) -> float:
        """How much longer a degree of latitude is than one of longitude, in its middle."""
        return 1 / max(0.1, math.cos(math.radians(self.bounds[[1, 3]].mean())))


@drawn
def draw_map(canvas: Canvas, frames: list[Scene], scale_title: str) -> None:
    """The first frame large, and the others in rows beneath it, on one scale of colours."""
    main, *insets = frames
    limits = _limits(np.concatenate([frame.values for frame in frames]))
    key = swatch("Zones that the data do not fully cover", line=GREY, hatch=GREY)
    legend(canvas, [] if all(frame.reached.all() for frame in frames) else [key])
    _draw_frame(canvas, main, limits, (0, canvas.height, canvas.width), is_main=True)
    across = min(len(insets), 2 if canvas.is_narrow else MOST_FRAMES)
    for place, inset in enumerate(insets):
        if not (column := place % across):
            top = canvas.height + 6
        _draw_frame(canvas, inset, limits, (column * canvas.width / across, top, canvas.width / across), is_main=False)
    if limits:
        _draw_scale(canvas, limits, scale_title)


def _limits(values: FloatArray) -> list[float]:
    """The round limits of seven classes, the highest of which holds the largest value."""
    if not len(values):
        return []
    power = math.floor(math.log10(values.max()))
    steps = (1, 2, 5) if np.quantile(values, 0.2) > values.max() / 200 else (1, 3)
    limits = [step * 10.0**each for each in range(power - 4, power + 2) for step in steps]
    top = int(np.searchsorted(limits, values.max()))
    return [0, *limits[top + 1 - len(_COLOURS) : top + 1]]


def _draw_scale(canvas: Canvas, limits: list[float], title: str) -> None:
    """If its labels are long, every other one is a line lower."""
    labels = list(map(tick_label, limits))
    half = min(170, (canvas.width - widest(labels)) / 2 - 2)
    edges, top = canvas.width / 2 + np.linspace(-half, half, len(limits)), canvas.height + 4
    drop = 9 * (widest(labels) > edges[1] - edges[0])
    for colour, box in zip(_COLOURS, boxes(edges[:-1], edges[1:], top, top + 8), strict=True):
        canvas.add(Shape([box], colour, GREY, 0.4))
    for place, (x, label) in enumerate(zip(edges, labels, strict=True)):
        y = top + 11 + drop * (place % 2)
        canvas.add(Shape([[(x, top), (x, y)]], line=GREY), Text(x, y + 8, label, size_pt=SMALL_PT))
    canvas.add(Text(canvas.width / 2, top + 31 + drop, title))
    canvas.height = top + 35 + drop


def _draw_frame(
    canvas: Canvas, frame: Scene, limits: list[float], room: tuple[float, float, float], *, is_main: bool
) -> None:
    """`room` is its left, top and width, labels included."""
    (west, south, east, north), (left, top, width) = frame.bounds, room
    shape = frame.stretch * (north - south) / (east - west)
    height = min(_MAIN_PT if is_main else _INSET_PT, shape * width)
    latitudes = round_ticks(south, north, max(1, min(6, int(height / 25))), partial(_compass, "SN"))
    margin = widest(latitudes.values()) + (22 if is_main else 8)
    height = min(height, shape * (width - margin - 16))
    left += (width - margin - 16 - height / shape) / 2
    x, y = Scale(west, east, left + margin, left + margin + height / shape), Scale(south, north, top + height, top)
    longitudes = round_ticks(west, east, max(1, min(6, int(height / shape / 36))), partial(_compass, "WE"))

    def paths(polygons: Array) -> list[FloatArray]:
        points, ring = shapely.get_coordinates(shapely.get_rings(polygons), return_index=True)
        placed = np.column_stack([x(points[:, 0]), y(points[:, 1])])
        return np.split(placed, np.flatnonzero(np.diff(ring)) + 1) if len(ring) else []

    land = shapely.orient_polygons(shapely.simplify(frame.land, max(east - west, north - south) / 1200))
    canvas.add(Shape(paths(land[frame.reached]), _LAND))
    classes = np.digitize(frame.values, limits[1:-1])
    for place, colour in enumerate(_COLOURS):
        cells = paths(frame.cells[classes == place])
        canvas.add(Shape(cells, colour, colour, 0.2, dense=len(classes) > _MOST_VECTOR_CELLS))
    canvas.add(Shape(paths(land[~frame.reached]), hatch=GREY), Shape(paths(land), line=INK, line_pt=0.45))
    canvas.add(Shape(boxes(x.start, x.end, y.end, y.start), line=GREY))
    axes = Axes(canvas, x, y)
    axes.left(latitudes, "Latitude" * is_main, left + 10, grid=False)
    axes.bottom(longitudes, "Longitude" * is_main)


def _compass(sides: str, degrees: float) -> str:
    degrees = round((degrees + 180) % 360 - 180, 6)
    return f"{abs(degrees):g}°{sides[int(degrees > 0)] if degrees % 180 else ''}"
