"""Fire perimeters, laid on a grid by exact coverage.

Land counts once where perimeters of one period overlap, where one fire's outline grows from month to month, and where
a perimeter with a year alone overlaps a dated one of that year.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import shapely

from fireledger.compute.burned_area.base import DAY, AreaSource, BurnDays, PixelAreas, Slot, WholePixels
from fireledger.compute.burned_area.grid_size import pixels_in, refuse_too_fine
from fireledger.compute.spatial.zoning import ZoneMap, exact_coverage, on_block
from fireledger.core.arrays import FloatArray, group, totals
from fireledger.core.classes import FIRE_TYPES
from fireledger.core.digest import ADDRESS
from fireledger.core.errors import InputError
from fireledger.core.grid import BLOCK, Block, Bounds, Grid, Window
from fireledger.core.periods import ANY, Period, describe
from fireledger.core.progress import count
from fireledger.core.shapes import Shape, area_ha, only_polygons, repair
from fireledger.db.catalogue import StoredDataset
from fireledger.db.database import Connection

_SLIVER = 1e-10
_WHOLE = 1 - 1e-6
"""Coverage comes in single precision."""


@dataclass(frozen=True)
class OutlinedAreas(PixelAreas):
    """Burned area that tells where in a pixel it lies."""

    outline: Shape = None
    """As in `OutlineParts`."""


@dataclass(frozen=True)
class _Outline:
    id: int = field(metadata=ADDRESS)
    digest: str


@dataclass(frozen=True)
class _Perimeter:
    outline: _Outline
    counted_elsewhere: tuple[_Outline, ...]
    """The perimeters of other periods that keep the land which they share with it."""
    fire_type: str
    day: int
    """Of the year, or 0."""
    burned_ha: float
    reaches: bool
    """Whether it may reach into the block. If not, it may overlap one that does."""
    owned: bool
    """Whether this block accounts for its overlap with others."""


@dataclass(frozen=True)
class PerimeterSlot(Slot):
    area_source = "perimeters"

    perimeters: tuple[_Perimeter, ...]
    """In order of precedence."""

    def read(self, connection: Connection, zones: ZoneMap) -> PixelAreas:
        outlines = _new_land(connection, self.perimeters)
        tree, duplicate_ha = shapely.STRtree(outlines), 0.0
        zone_shapes = repair(np.array([shape for _, shape in zones.shapes], object))
        zone_tree = shapely.STRtree(zone_shapes)
        pieces: list[tuple[Shape, int, int, int, float]] = []
        for number, row in enumerate(self.perimeters):
            if not row.reaches:
                continue
            outline, own_ha = outlines[number], row.burned_ha
            earlier = [other for other in tree.query(outline, "intersects") if other < number]
            if earlier or row.counted_elsewhere:
                outline = only_polygons(shapely.difference(outline, shapely.union_all(outlines[earlier])))
                own_ha = min(float(area_ha(outline)), own_ha) if outline.area > _SLIVER * outlines[number].area else 0.0
                duplicate_ha += row.burned_ha - own_ha if row.owned else 0.0
            if not own_ha:
                continue
            whole = _in_pixels(outline, self.block)
            rest = only_polygons(shapely.intersection(whole, shapely.box(0, 0, BLOCK, BLOCK)))
            for zone in [*sorted(zone_tree.query(rest, "intersects")), None]:
                part = rest if zone is None else only_polygons(shapely.intersection(rest, zone_shapes[zone]))
                rest = rest if zone is None else only_polygons(shapely.difference(rest, zone_shapes[zone]))
                if part.area > _SLIVER * whole.area:
                    place = 0 if zone is None else zones.shapes[zone][0]
                    part_ha = own_ha * part.area / whole.area
                    pieces.append((part, place, FIRE_TYPES.index(row.fire_type), row.day, part_ha))

        which, pixel, cover = exact_coverage([piece[0] for piece in pieces])
        place, fire_type, day = np.array([piece[1:4] for piece in pieces], int).reshape(-1, 3).T
        piece_ha = np.array([piece[4] for piece in pieces])
        weight = cover * self.block.area_ha(pixel)
        burned_ha = piece_ha[which] * weight / totals(which, weight)[which]
        cut_by = np.array([*(piece[0] for piece in pieces), None], object)[np.where(cover < _WHOLE, which, -1)]
        return OutlinedAreas(
            pixel,
            place[which],
            burned_ha,
            fire_type[which],
            duplicate_ha=duplicate_ha,
            inputs={DAY: day[which]},
            outline=cut_by,
        )

    def burn_days(self, connection: Connection, burned: PixelAreas | WholePixels) -> BurnDays:
        assert isinstance(burned, PixelAreas)
        keys = [burned.pixel, burned.inputs[DAY]]
        pixel, day = group(keys)[1] if len(burned.pixel) else keys
        return BurnDays(pixel, day)

    @property
    def shows_scars(self) -> bool:
        return True

    @classmethod
    def scars_ha(cls, connection: Connection, slots: Sequence[Self]) -> FloatArray:
        owned = (each for slot in slots for each in slot.perimeters if each.owned)
        outlines = _new_land(connection, sorted(owned, key=lambda each: each.outline.digest))
        return np.asarray(area_ha(shapely.get_parts(shapely.union_all(outlines))))


def _new_land(connection: Connection, perimeters: Sequence[_Perimeter]) -> Shape:
    """Their outlines, without what is counted in other periods."""
    ids = {outline.id for each in perimeters for outline in (each.outline, *each.counted_elsewhere)}
    query = "SELECT id, ST_AsBinary(geom) AS wkb FROM perimeter WHERE id = ANY(%s)"
    shapes = {row.id: shapely.from_wkb(row.wkb) for row in connection.execute(query, [list(ids)], binary=True)}
    outlines = np.array([shapes[each.outline.id] for each in perimeters], object)
    for number, each in enumerate(perimeters):
        if each.counted_elsewhere:
            counted = shapely.union_all([shapes[outline.id] for outline in each.counted_elsewhere])
            rest = only_polygons(shapely.difference(outlines[number], counted))
            outlines[number] = rest if rest.area > _SLIVER * outlines[number].area else shapely.MultiPolygon()
    return outlines


def _in_pixels(outline: Shape, block: Block) -> Shape:
    """An outline in a block's columns and rows. On a geographic grid it is cut where the grid's longitudes begin."""
    grid = block.grid
    if not grid.projection.is_geographic or grid.west == -180:
        return only_polygons(repair(on_block(outline, 0, block)))
    sides = Bounds(grid.west, -90, grid.west + 360, 90).parts()
    parts = [
        on_block(only_polygons(shapely.intersection(outline, shapely.box(*box))), turn, block) for box, turn in sides
    ]
    return only_polygons(shapely.union_all(repair(np.array(parts))))


class PerimeterSource(AreaSource):
    def __init__(self, connection: Connection, dataset: StoredDataset, grid: Grid) -> None:
        self._grid = grid
        self._years_undated: set[Period] = set()
        self._rows: dict[Period, list[Any]] = defaultdict(list)
        # Land that a wildfire and a prescribed fire share in one month goes to the wildfire.
        # Among fires of one type it goes to the earliest, so that a growing outline burns it when it is first reached.
        for row in connection.execute(
            "SELECT id, year, month, day, fire_type, fire, digest, burned_ha, west, south, east, north FROM perimeter"
            " WHERE source_file_id = ANY(%s) ORDER BY fire_type DESC, day, burned_ha DESC, digest, id",
            [[file.id for file in dataset.files]],
        ):
            self._rows[Period(row.year, row.month or ANY)].append(row)
        self.ingested_ha = {period: sum(row.burned_ha for row in rows) for period, rows in self._rows.items()}
        monthly = {period.year for period in self._rows if period.month}
        self.watched = {Period(year, month) for year in monthly for month in range(1, 13)}
        self.watched |= {period for period in self._rows if period.year not in monthly}

    def lack_of_days(self, periods: set[Period]) -> str | None:
        if not (undated := [row for period in periods for row in self._rows[period] if not row.day]):
            return None
        when = describe(Period(row.year, row.month or ANY) for row in undated)
        area_ha = sum(row.burned_ha for row in undated)
        return f"the day is not known for {count(len(undated), 'perimeter')} of {when} ({area_ha:,.0f} ha)"

    def slots(self, periods: set[Period]) -> Iterator[Slot]:
        sizes = [pixels_in(self._grid, (Bounds(*row[-4:]) for row in self._rows[period])) for period in periods]
        refuse_too_fine(self._grid, sizes)
        for period in sorted(periods):
            rows = self._rows[period]
            boxes, elsewhere = _boxes(rows), self._counted_elsewhere(period)
            tree = shapely.STRtree(boxes)
            reaching: dict[Block, dict[int, Window]] = defaultdict(dict)
            owner = {}
            for number, row in enumerate(rows):
                if not (windows := self._grid.windows(Bounds(*row[-4:]))):
                    raise InputError(
                        f"a fire of {period} lies outside the run's grid.", "Add grid = 0.01 to the dataset."
                    )
                for part in (part for window in windows for part in window.split(BLOCK)):
                    block = owner[number] = Block.holding(self._grid, part)
                    reaching[block][number] = Window.around([part, reaching[block].get(number, part)])
            for block, windows_of in reaching.items():
                near = ((n, rows[n]) for n in np.unique(tree.query(boxes[list(windows_of)])[1]).tolist())
                perimeters = (
                    _Perimeter(
                        _Outline(row.id, row.digest),
                        tuple(elsewhere.get(n, ())),
                        *(row.fire_type, row.day or 0, row.burned_ha, n in windows_of, owner[n] == block),
                    )
                    for n, row in near
                )
                yield PerimeterSlot(block, period, Window.around(windows_of.values()), tuple(perimeters))

    def _counted_elsewhere(self, period: Period) -> dict[int, list[_Outline]]:
        """For the perimeters of a period, by their places, those of other periods that count the land first."""
        rows, found = self._rows[period], defaultdict(list)
        if period.month and not any(row.fire for row in rows):
            return {}
        # An id may be used again in a later year, so one fire's outlines are less than twelve months apart.
        if period.month:
            months = [period.shifted(-back) for back in range(1, 12)]
        else:
            months = [Period(period.year, month) for month in period.months]
        if others := [row for month in months for row in self._rows.get(month, ())]:
            for own, other in sorted(shapely.STRtree(_boxes(others)).query(_boxes(rows)).T.tolist()):
                if not period.month or (rows[own].fire and rows[own].fire == others[other].fire):
                    found[own].append(_Outline(others[other].id, others[other].digest))
        if found and not period.month:
            self._years_undated.add(period)
            self.caveats = (
                f"some perimeters of {describe(self._years_undated)} have no month."
                " Where they overlap a dated perimeter of the same year, the"
                " land is counted once. If it really burned twice, give those perimeters a date",
            )
        return found


def _boxes(rows: list[Any]) -> Shape:
    return shapely.box(*np.array([row[-4:] for row in rows]).T)
