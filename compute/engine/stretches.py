"""Cutting burn scars into stretches: pixels side by side in a row that agree in all that is read at them.

A stretch is computed once, at its first pixel, so work grows with the outlines of scars and classes, not their area.
"""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from fireledger.compute.engine.territory import is_abroad
from fireledger.compute.plan import Model, Piece
from fireledger.compute.spatial.cells import cells_of
from fireledger.compute.spatial.sampling import Sampler, Sites
from fireledger.compute.spatial.zoning import ZoneMap
from fireledger.core.arrays import Array, BoolArray, IntArray, Marks, distinct, ranges
from fireledger.core.grid import BLOCK, TILE, Grid, Window
from fireledger.core.pixelset import PixelSet
from fireledger.db.layers import Layer

_FEWEST_PIXELS = 4
"""Where nothing stays the same for this many pixels, cutting takes longer than it saves."""
_MOST_LAYERS_COMPARED = 4


class Stretches(NamedTuple):
    piece: IntArray
    pixel: IntArray
    """The first of each."""
    length: IntArray


def cut_stretches(pieces: Sequence[Piece], burned: Sequence[PixelSet], zones: ZoneMap, sampler: Sampler) -> Stretches:
    """The burned pixels of each piece, in order. If the run may differ at every pixel, each is a stretch."""
    model, grid = pieces[0].model, zones.block.grid
    choices = (choice for each in pieces for choice in each.choices.values())
    layers = {layer for choice in choices for layer in chain(choice.layers, *choice.by_month)}
    # Pixels are numbered on through the block once for each piece.
    runs = PixelSet(np.concatenate([each.edges.astype(np.intp) + n * BLOCK**2 for n, each in enumerate(burned)]))
    if not (len(runs.edges) and _is_patchy(model, grid, layers)):
        piece: IntArray = np.repeat(np.arange(len(burned), dtype=np.int8), list(map(len, burned)))
        return Stretches(piece, np.concatenate([each.indices() for each in burned]), np.ones(len(piece), np.int8))

    starts, stops = runs.cut(TILE)
    cuts = [starts[span] + along for span, along in _borders(zones, sampler, layers, starts % BLOCK**2, stops - starts)]
    starts, stops = distinct(starts, *cuts), distinct(stops, *cuts)
    others = {layer.grid for layer in layers} - {grid}

    def differ(one: IntArray, other: IntArray) -> BoolArray:
        sites = (Sites(grid, *zones.block.cols_rows(each % BLOCK**2)) for each in (one, other))
        pairs = zip(*(_whereabouts(each, model, others) for each in sites), strict=True)
        return np.asarray(np.logical_or.reduce([here != there for here, there in pairs]))

    # What is found by coordinates changes one way along a stretch, so it is the same all along if it is at both ends.
    long = np.flatnonzero(stops - starts > 1)
    if len(long) and len(mixed := long[differ(starts[long], stops[long] - 1)]):
        inner = ranges(starts[mixed] + 1, stops[mixed] - starts[mixed] - 1)
        inner = inner[differ(inner - 1, inner)]
        starts, stops = distinct(starts, inner), distinct(stops, inner)
    piece = starts // BLOCK**2
    return Stretches(piece.astype(np.int8), starts - piece * BLOCK**2, stops - starts)


def _is_patchy(model: Model, grid: Grid, layers: set[Layer]) -> bool:
    """Whether all that the run reads is the same over patches whose borders can be found here."""
    inputs = model.inputs.items()
    return (
        not any(method.reads_position for method in (model.method, model.tier1) if method)
        and not any(given.is_derived and name != "region" for name, given in inputs)
        and not any(
            given.dataset and (given.input.kind == "active_fires" or given.input.shared_by) for _, given in inputs
        )
        and (_are_level(grid, layers) or grid.square_pixels >= _FEWEST_PIXELS)
        and sum(layer.grid == grid for layer in layers) <= _MOST_LAYERS_COMPARED
        and all(layer.grid == grid or layer.grid.pixel_m >= _FEWEST_PIXELS * grid.pixel_m for layer in layers)
    )


def _are_level(grid: Grid, layers: set[Layer]) -> bool:
    return all(each.projection.has_level_rows for each in {grid, *(layer.grid for layer in layers)})


def _borders(
    zones: ZoneMap, sampler: Sampler, layers: set[Layer], starts: IntArray, lengths: IntArray
) -> Iterator[tuple[IntArray, IntArray]]:
    """In which spans, and how far along, a pixel differs from the last in place, in area or in a layer's value."""
    block, grid = zones.block, zones.block.grid
    yield zones.borders.inside(starts, lengths)
    cols, rows = block.cols_rows(starts)
    burning = Window.around([Window.holding(cols, rows), Window.holding(cols + lengths - 1, rows)])
    sides: list[int] = []
    if not _are_level(grid, layers):  # within a square, pixels have one area and a row bends by millimetres
        sides += range(-block.window.col % grid.square_pixels, BLOCK, grid.square_pixels)
    for layer in layers:
        if layer.grid == grid and (window := burning.clip(layer.window)):
            if window.width < burning.width:
                sides += [window.col - block.window.col, window.col + window.width - block.window.col]
            if mosaic := sampler.mosaic(layer, window):
                yield mosaic.changes(cols, rows, lengths)
    if sides:
        yield Marks(distinct(sides), BLOCK).inside(cols - block.window.col, lengths)


def _whereabouts(sites: Sites, model: Model, grids: set[Grid]) -> Iterator[Array]:
    """All that is found for a pixel by its coordinates."""
    yield from cells_of(sites, model.cell_degrees)
    if not sites.grid.projection.has_level_rows:
        yield np.floor(sites.lonlat[1])  # climates begin at whole degrees
    for grid in grids:
        yield from sites.on(grid)
    if model.country:
        yield is_abroad(sites, model.country)
