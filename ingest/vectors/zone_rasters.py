"""Zones that come as a raster of codes, such as GFED's regions."""

from collections import defaultdict

import numpy as np
import pyproj
import rasterio
import shapely
from rasterio.features import shapes as trace

from fireledger.core.arrays import Array
from fireledger.core.errors import InputError, listing
from fireledger.core.grid import BLOCK
from fireledger.core.shapes import Shape
from fireledger.core.table.sheet import Sheet, TableOptions
from fireledger.db.layers import Meaning
from fireledger.ingest.formats.vectors import valid_in_lonlat
from fireledger.ingest.loading import Loading
from fireledger.ingest.rasters.legends import read_legend
from fireledger.ingest.rasters.opening import fills_as_stored, open_layer
from fireledger.ingest.settings.base import Legend
from fireledger.ingest.settings.rasters import Raster
from fireledger.ingest.settings.zones import ZoneSet


def trace_zones(file: Loading, zones: ZoneSet, legend: Legend) -> tuple[Sheet, Array]:
    """The outline of each name in the legend, with a table of the names. Code 0 is no zone unless the legend has it."""
    legends = read_legend(legend, zones.kind, file.folder)
    names = legends.everywhere
    pieces: dict[str, list[Shape]] = defaultdict(list)
    with open_layer(file, Raster(kind=zones.kind, files=[zones.file], crs=zones.crs, layer=zones.layer)) as bands:
        if len(bands) > 1:
            raise InputError(f"{file.path.name} has {len(bands)} bands.", file.add('layer = "NAME"'))
        (band,) = bands
        for window in band.window.split(BLOCK):
            codes = band.read(window)
            in_zone = Meaning(fills_as_stored(band, [*band.fill, *legends.no_data])).has_value(codes) & (
                (codes != 0) | (0 in names)
            )
            if unknown := set(np.unique(codes[in_zone]).tolist()) - names.keys():
                cause = f"{file.path.name} has codes that are not in its legend: {listing(sorted(unknown))}."
                raise InputError(cause, "Give each a name in the legend.")
            # Traced in whole columns and rows, so that the pieces of neighbouring blocks meet exactly.
            corner = rasterio.Affine.translation(window.col, window.row)
            for outline, code in trace(np.where(in_zone, codes, 0).astype(np.int32), in_zone, transform=corner):
                pieces[names[int(code)]].append(shapely.geometry.shape(outline))
    if not pieces:
        raise InputError(f"{file.path.name} has no zones.", "Check its layer and its nodata.")
    outlines = shapely.transform([shapely.union_all(each) for each in pieces.values()], band.grid.xy, interleaved=False)
    sheet = Sheet(file.path.name, ["name"], [[name] for name in pieces], range(1, len(pieces) + 1), TableOptions())
    return sheet, valid_in_lonlat(file, outlines, pyproj.CRS(band.grid.crs))[0]
