"""The burned pixels, as image tiles. They hold dry matter, and know neither species nor categories."""

import io
import struct

import numpy as np
from PIL import Image, ImageColor

from fireledger.core.arrays import FloatArray
from fireledger.core.errors import InputError
from fireledger.core.grid import BLOCK, Block, Grid, by_block
from fireledger.db.dry_matter import burned_pixels
from fireledger.explorer import queries
from fireledger.explorer.choice import Choice
from fireledger.explorer.legends import Legend, difference_legend, legend_with
from fireledger.explorer.reader import Moment
from fireledger.explorer.runs import Run, literal
from fireledger.explorer.web_tiles import SIDE, WebTile

_HEAD = struct.Struct("<5x2d2d2d4x2H")
"""Of a raster's WKB: the size of a pixel, the upper left corner, the skew, and the width and height."""
_MOST_BLOCKS = 16
"""That one tile may read."""
_NOISE_T_HA = 1e-3
"""Pixels are stored with seven digits, so a smaller difference may be rounding."""


def legend(choice: Choice) -> Legend:
    title = "t of dry matter per ha" + (", all categories" if choice.category else "")
    return difference_legend(title, (2, 10), _NOISE_T_HA) if choice.other else legend_with(title, (2, 5, 10, 20, 50))


def finest_m(moment: Moment, choice: Choice) -> float | None:
    """The size of the smallest pixel, or None unless each run has pixels."""
    sizes = [[grid.pixel_m for grid in _blocks(moment, side.run)] for side in choice.sides]
    return min(map(min, sizes)) if all(sizes) else None


def pixel_tile(moment: Moment, choice: Choice, tile: WebTile) -> bytes:
    """A PNG image, in which land without fire is clear."""
    return moment.kept(("pixels", choice.everywhere, tile), lambda: _draw(moment, choice.everywhere, tile))


def _draw(moment: Moment, choice: Choice, tile: WebTile) -> bytes:
    this, *other = (_tonnes_per_ha(moment, side, tile) for side in choice.sides)
    burned = np.any([each > 0 for each in (this, *other)], axis=0)
    key = legend(choice)
    colours = np.where(burned, 1 + np.searchsorted(key.breaks, this - sum(other), side="right"), 0)
    image = Image.fromarray(colours.astype(np.uint8).reshape(SIDE, SIDE))
    image.putpalette([part for colour in ("white", *key.colours) for part in ImageColor.getrgb(colour)])
    image.save(png := io.BytesIO(), "PNG", transparency=0, compress_level=1)
    return png.getvalue()


def _tonnes_per_ha(moment: Moment, choice: Choice, tile: WebTile) -> FloatArray:
    """At the centre of each of the tile's pixels."""
    values = np.zeros(SIDE * SIDE)
    for grid, held in _blocks(moment, choice.run).items():
        cols, rows = grid.position(*grid.projection.from_lonlat(*tile.pixel_centres()))
        seen = np.flatnonzero(np.isfinite(cols) & np.isfinite(rows))
        parts = list(by_block(grid, np.floor(cols[seen]).astype(int), np.floor(rows[seen]).astype(int)))
        parts = [part for part in parts if part[0][1:] in held]
        if len(parts) > _MOST_BLOCKS:
            raise InputError("pixels cannot be drawn from so far out.", "Zoom in.")
        for block, index, numbers in parts:
            tonnes = _dry_matter(moment, choice, block, held[block[1:]])[numbers]
            burned = np.flatnonzero(tonnes)
            values[seen[index[burned]]] += tonnes[burned] / block.area_ha(numbers[burned])
    return values


def _blocks(moment: Moment, run: Run) -> dict[Grid, dict[tuple[int, ...], list[str]]]:
    """On each grid, the places of the blocks that hold fires, with their names in the database."""

    def read() -> dict[Grid, dict[tuple[int, ...], list[str]]]:
        found: dict[Grid, dict[tuple[int, ...], list[str]]] = {}
        for row in moment.rows(run.select("block, grid", "pixel_blocks")):
            place = tuple(map(int, row.block.split("/")[-2:]))
            found.setdefault(Grid(**row.grid), {}).setdefault(place, []).append(row.block)
        return found

    return moment.kept(("blocks", run), read)


def _dry_matter(moment: Moment, choice: Choice, block: Block, names: list[str]) -> FloatArray:
    """The tonnes in each pixel of a block, over the chosen time."""
    conditions = [f"block IN ({', '.join(map(literal, names))})", *queries.during(choice)]
    if choice.other:
        conditions.append(f"year IN ({choice.other.select('year', 'coverage_detail', *queries.during(choice))})")
    query = choice.run.select("head, stretches, stretch_tonnes, scale", "pixel_runs", *conditions)

    def read() -> FloatArray:
        tonnes = np.zeros((BLOCK, BLOCK), np.float32)
        for head, stretches, values, scale in moment.fetch(query).rows:
            _, _, x, y, _, _, width, _ = _HEAD.unpack_from(head)
            left = round((x - block.grid.x0) / block.grid.dx) % BLOCK
            top = round((block.grid.y0 - y) / block.grid.dy) % BLOCK
            pixel, pixel_t = burned_pixels(stretches, values)
            rows, cols = np.divmod(pixel, width)
            tonnes[top + rows, left + cols] += scale * pixel_t
        return tonnes.ravel()

    return moment.kept(query, read)
