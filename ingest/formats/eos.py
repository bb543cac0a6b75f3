"""The grid that an HDF-EOS file describes in its text StructMetadata.0."""

import re

import pyproj

from fireledger.core.errors import InputError
from fireledger.core.grid import Grid, Window
from fireledger.core.projection import LONLAT, MODIS_RADIUS_M, MODIS_SINUSOIDAL
from fireledger.ingest.formats.georeference import place
from fireledger.ingest.loading import Loading


def place_by_structure(file: Loading, structure: str, layer: str, shape: tuple[int, int]) -> tuple[Grid, Window]:
    grids = re.split(r"END_GROUP=GRID_\d+", structure)
    text = next((grid for grid in grids if f'"{layer}"' in grid), grids[0])
    fields = dict(re.findall(r"^\s*(\w+)\s*=\s*\(?([^)\r\n]*)", text, re.M))
    try:
        left, top, right, bottom = map(float, f"{fields['UpperLeftPointMtrs']},{fields['LowerRightMtrs']}".split(","))
    except (KeyError, ValueError):
        raise InputError(
            f"{file.path.name} has no grid in its StructMetadata.0, so it has no CRS and no position.",
            'Check the setting "product". If the file is a plain grid in degrees, with its first row in the north: '
            + file.add("extent = [west, south, east, north]"),
        ) from None
    projection = fields.get("Projection", "").strip().removeprefix("HE5_")
    if projection == "GCTP_GEO":
        crs, (left, top, right, bottom) = LONLAT, map(_degrees, (left, top, right, bottom))
    elif projection == "GCTP_SNSOID":
        radius = float(fields.get("ProjParams", "0").split(",")[0]) or MODIS_RADIUS_M
        crs = MODIS_SINUSOIDAL.replace(str(MODIS_RADIUS_M), str(radius))
    else:
        raise InputError(
            f"{file.path.name} is in the projection {projection}, which is not supported for this format.",
            "Convert it to GeoTIFF first.",
        )
    return place(file, pyproj.CRS(crs), (left, top), ((right - left) / shape[1], (top - bottom) / shape[0]), shape)


def _degrees(packed: float) -> float:
    """HDF-EOS writes an angle as DDDMMMSSS.SS."""
    if abs(packed) <= 360:
        return packed
    degrees, rest = divmod(abs(packed), 1e6)
    minutes, seconds = divmod(rest, 1e3)
    return (degrees + minutes / 60 + seconds / 3600) * (1 if packed > 0 else -1)
