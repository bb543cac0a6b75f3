"""Writing synthetic files in the formats and layouts of the real products."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import rasterio
from pyhdf.SD import SDC

from fireledger.core.arrays import Array
from fireledger.core.native_files import open_hdf4
from fireledger.core.projection import MODIS_RADIUS_M

_LABEL = "Synthetic data made by Fireledger. It describes no real place."
_HDF_TYPES = {"int16": SDC.INT16, "uint8": SDC.UINT8}
_STRUCTURE = """GROUP=GridStructure
\tGROUP=GRID_1
\t\tGridName="Synthetic_Grid"
\t\tXDim={width}
\t\tYDim={height}
\t\tUpperLeftPointMtrs=({left:.6f},{top:.6f})
\t\tLowerRightMtrs=({right:.6f},{bottom:.6f})
\t\tProjection=GCTP_SNSOID
\t\tProjParams=({radius:.6f},0,0,0,0,0,0,0,0,0,0,0,0)
\t\tSphereCode=-1
\t\tGridOrigin=HDFE_GD_UL
\tEND_GROUP=GRID_1
END_GROUP=GridStructure
END
"""


def write_geotiff(
    path: Path,
    values: Array,
    crs: str | None,
    corner: tuple[float, float],
    pixel: float,
    *,
    nodata: float | None = None,
    band_names: Sequence[str] = (),
    unit: str | None = None,
) -> Path:
    """Write rows by columns, or bands by rows by columns, from the north-west `corner`."""
    bands = values.reshape(-1, *values.shape[-2:])
    path.parent.mkdir(parents=True, exist_ok=True)
    transform = rasterio.Affine(pixel, 0, corner[0], 0, -pixel, corner[1])
    profile = {"count": len(bands), "height": bands.shape[1], "width": bands.shape[2], "dtype": bands.dtype}
    with rasterio.open(
        path,
        "w",
        crs=crs,
        transform=transform,
        nodata=nodata,
        compress="lzw",
        tiled=True,
        driver="GTiff",
        **profile,
    ) as file:
        file.write(bands)
        file.update_tags(TIFFTAG_IMAGEDESCRIPTION=_LABEL)
        if band_names:
            file.descriptions = band_names
        if unit:
            file.units = [unit] * len(bands)
    return path


def write_modis_hdf(
    path: Path, layers: Mapping[str, Array], corner: tuple[float, float], pixel: float, attributes: Mapping[str, float]
) -> Path:
    """Write layers on the MODIS sinusoidal grid as HDF4-EOS. Each layer gets the `attributes`."""
    height, width = next(iter(layers.values())).shape
    left, top = corner
    path.parent.mkdir(parents=True, exist_ok=True)
    file = open_hdf4(path, SDC.WRITE | SDC.CREATE | SDC.TRUNC)
    edges = {"left": left, "top": top, "right": left + width * pixel, "bottom": top - height * pixel}
    file.attr("StructMetadata.0").set(
        SDC.CHAR8, _STRUCTURE.format(width=width, height=height, radius=MODIS_RADIUS_M, **edges)
    )
    file.attr("comment").set(SDC.CHAR8, _LABEL)
    for name, values in layers.items():
        layer = file.create(name, _HDF_TYPES[values.dtype.name], values.shape)
        for key, number in attributes.items():
            layer.attr(key).set(SDC.FLOAT64 if isinstance(number, float) else SDC.INT32, number)
        layer.setcompress(SDC.COMP_DEFLATE, 1)
        layer[:] = values
        layer.endaccess()
    file.end()
    return path
