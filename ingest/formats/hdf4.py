"""HDF4: the EOS grids in which MODIS products are published, and plain arrays such as GFED4's."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
from pyhdf.error import HDF4Error

from fireledger.core.arrays import Array
from fireledger.core.errors import InputError, listing
from fireledger.core.grid import Grid, Window
from fireledger.core.native_files import open_hdf4
from fireledger.core.projection import LONLAT
from fireledger.ingest.formats.attributes import described
from fireledger.ingest.formats.band import Band, choose_layers, damaged
from fireledger.ingest.formats.eos import place_by_structure
from fireledger.ingest.formats.georeference import place, stated_crs
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.rasters import Raster


@contextmanager
def open_bands(file: Loading, raster: Raster) -> Iterator[list[Band]]:
    try:
        source = open_hdf4(file.path)
        try:
            yield _bands(file, source, raster)
        finally:
            source.end()
    except HDF4Error as error:
        raise damaged(file.path.name, error) from error


def _bands(file: Loading, source: Any, raster: Raster) -> list[Band]:
    layers, structure = source.datasets(), _structure(source)
    ranks = (2,) if structure else (2, 3)  # in a plain array, bands come first
    names = sorted((name for name in layers if len(layers[name][1]) in ranks), key=lambda name: layers[name][3])
    chosen = choose_layers(names, raster.layer_among(names), file.path.name)
    if len(chosen) != 1:
        raise InputError(f"{file.path.name} has several layers: {listing(names)}.", file.add('layer = "NAME"'))
    name = names[chosen[0]]
    layer, (*depth, height, width) = source.select(name), layers[name][1]
    grid, window = _place(file, structure, name, (height, width), raster)

    @lru_cache(maxsize=1)  # a compressed layer can only be read forwards, so whole rows are read once
    def rows(start: int, stop: int) -> Any:
        try:
            return layer.get(start=(*[0] * len(depth), start, 0), count=(*depth, stop - start, window.width))
        except ValueError as error:
            raise damaged(file.path.name, error) from error

    def read(index: tuple[int, ...], part: Window) -> Array:
        down, across = part.within(window)
        values: Array = rows(down.start, down.stop)[index][:, across]
        return values

    attributes = layer.attributes()
    whole = Band(
        name,
        grid,
        window,
        np.asarray(layer.get(start=[0] * (len(depth) + 2), count=[1] * (len(depth) + 2))).dtype,
        partial(read, ()),
        fill=(attributes["_FillValue"],) if "_FillValue" in attributes else (),
    )
    whole = described(file, raster, whole, attributes)
    # MOD13 gives a divisor, 10000. An offset is not applied as CF's is, so it is left out.
    whole = replace(whole, scale=1 / whole.scale if whole.scale and whole.scale > 1 else whole.scale, offset=None)
    return [replace(whole, name=f"{name}[{i}]", read=partial(read, (i,))) for i in range(*depth)] if depth else [whole]


def _structure(source: Any) -> str:
    try:
        attribute = source.attr("StructMetadata.0")
        attribute.index()
        return str(attribute.get())
    except HDF4Error:
        return ""


def _place(file: Loading, structure: str, layer: str, shape: tuple[int, int], raster: Raster) -> tuple[Grid, Window]:
    if structure or not raster.extent:
        return place_by_structure(file, structure, layer, shape)
    west, south, east, north = raster.extent
    pixel = (east - west) / shape[1], (north - south) / shape[0]
    return place(file, stated_crs(file, LONLAT, raster.crs), (west, north), pixel, shape)
