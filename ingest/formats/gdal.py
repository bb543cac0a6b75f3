"""GeoTIFF, and the other rasters that GDAL reads."""

import codecs
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from cachetools import LRUCache, cached
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from fireledger.core.arrays import Array
from fireledger.core.errors import InputError
from fireledger.core.grid import BLOCK, Window
from fireledger.core.text import fold
from fireledger.ingest.files import has_namesakes, listed_lately
from fireledger.ingest.formats.attributes import described
from fireledger.ingest.formats.band import Band, choose_layers, damaged
from fireledger.ingest.formats.class_names import names_in_gdal
from fireledger.ingest.formats.deflate import BlockChecks, Span
from fireledger.ingest.formats.georeference import place, stated_crs
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.rasters import ClassRaster, Raster

# Formats that hold their own pixels. One that points elsewhere, such as VRT, would escape the checksum.
_DRIVERS = ["GTiff", "HFA", "AAIGrid", "ENVI", "EHdr", "GPKG", "JP2OpenJPEG", "RST"]
_LEAST_CACHE, _MOST_CACHE = 32 << 20, 256 << 20

_Check = Callable[[Span, Span], None]


@contextmanager
def open_bands(file: Loading, raster: Raster) -> Iterator[list[Band]]:
    _refuse_unread_side_file(file)
    with rasterio.Env(**_without_side_files(file)), warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        try:
            with (
                rasterio.DatasetReader(file.path, driver=_DRIVERS) as source,
                _cache_for(source),
                _mask_check(file.path, source) as check_mask,
            ):
                _refuse_if_short(file, source)
                yield _bands(file, source, raster, check_mask)
        except RasterioError as error:
            if "not recognized as" in str(error):
                raise _unknown_format(file) from error
            raise damaged(file.path.name, error) from error


@contextmanager
def _mask_check(path: Path, source: Any) -> Iterator[_Check]:
    """A mask has blocks of its own: in an alpha band, in a file beside this one, or in a further image of this one."""
    flags, holder, band = source.mask_flag_enums[0], None, 1
    with ExitStack() as stack:
        if MaskFlags.alpha in flags:
            holder, band = source, source.count
        elif beside := [name for name in source.files if name.lower().endswith(".msk")]:
            holder = stack.enter_context(rasterio.DatasetReader(path := Path(beside[0]), driver=["GTiff"]))
        elif MaskFlags.per_dataset in flags and source.driver == "GTiff":
            with suppress(RasterioError):  # raised after the last image
                images = (stack.enter_context(rasterio.DatasetReader(f"GTIFF_DIR:{n}:{path}")) for n in count(2))
                holder = next(image for image in images if image.shape == source.shape)
        yield partial(BlockChecks(path, holder).check, band) if holder else lambda *_: None


def _without_side_files(file: Loading) -> dict[str, str]:
    """Where no name begins like the file's, GDAL need not list the folder and look for a dozen kinds of side file."""
    is_alone = file.path.suffix.lower() == ".tif" and not has_namesakes(file.path)
    return {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR" if is_alone else "FALSE"}


def _cache_for(source: Any) -> Any:
    """Room for a row of blocks, so that nothing is decoded twice. Any more only costs fresh memory."""
    rows = BLOCK + 2 * source.block_shapes[0][0]
    size = rows * source.width * sum(np.dtype(each).itemsize + 1 for each in source.dtypes)
    of_other_layers = rasterio.env.getenv().get("GDAL_CACHEMAX", 0)
    return rasterio.Env(GDAL_CACHEMAX=min(max(of_other_layers + size, _LEAST_CACHE), _MOST_CACHE))


def _unknown_format(file: Loading) -> InputError:
    with file.path.open("rb") as stream:
        if stream.read(3).startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE)):
            return InputError(
                f"{file.path.name} is text with a byte-order mark.", "Save it as ASCII, without a byte-order mark."
            )
    return InputError(
        f"{file.path.name} is not a raster in a known format.",
        'Use a GeoTIFF, HDF4 or NetCDF file, or change the setting "files" so that it does not match this file.',
    )


def _refuse_unread_side_file(file: Loading) -> None:
    """GDAL passes over an .aux.xml that it cannot read, and with it over a scale or a fill value."""
    wanted = f"{file.path.name}.aux.xml"
    if name := listed_lately(file.path.parent).get(wanted.lower()):
        text = file.path.with_name(name).read_bytes().strip()
        if text and not (file.path.with_name(wanted).exists() and re.search(rb"</PAMDataset>|<PAMDataset ?/>", text)):
            fix = (
                f"Download or export it again, as UTF-8 and with the name {wanted}."
                ' Remove it only if you give any scale and fill value yourself, in the settings "scale" and "nodata".'
            )
            raise InputError(
                f"{name} cannot be read, and it may contain the scale or the fill value of {file.path.name}.", fix
            )


def _refuse_if_short(file: Loading, source: Any) -> None:
    """GDAL reads the lost end of an ENVI or BIL file as zeros."""
    header = source.tags(ns="ENVI")
    if source.driver in ("ENVI", "EHdr") and header.get("file_compression", "0") == "0":
        bits = int(source.tags(1, ns="IMAGE_STRUCTURE").get("NBITS", 8 * np.dtype(source.dtypes[0]).itemsize))
        size = int(header.get("header_offset", 0)) + source.width * source.height * source.count * bits // 8
        if file.path.stat().st_size < size:
            raise damaged(file.path.name, EOFError(f"its header says that it has {size} bytes"))


def _bands(file: Loading, source: Any, raster: Raster, check_mask: _Check) -> list[Band]:
    dx, skew_x, left, skew_y, dy, top = source.transform[:6]
    if source.transform.is_identity:
        source.read(1, window=((source.height - 1, source.height), (0, 1)))  # a truncated header looks the same
        raise InputError(
            f"{file.path.name} is not georeferenced: it has no CRS and no position.",
            "Export it again as a georeferenced GeoTIFF, or give it a world file in plain ASCII.",
        )
    if skew_x or skew_y or dx < 0:
        raise InputError(
            f"{file.path.name} is rotated or mirrored.", "Reproject it so that north is up, with gdalwarp -r near."
        )
    crs = stated_crs(file, None if source.crs is None else _as_text(source.crs), raster.crs)
    grid, window = place(file, crs, (left, max(top, top + dy * source.height)), (dx, abs(dy)), source.shape)

    has_mask, blocks = MaskFlags.per_dataset in source.mask_flag_enums[0], BlockChecks(file.path, source)

    def read(index: int, part: Window) -> Array:
        rows, cols = part.within(window)
        first = rows.start if dy < 0 else source.height - rows.stop
        area = (first, first + part.height), (cols.start, cols.stop)
        blocks.check(index, *area)
        values: Array = source.read(index, window=area)
        if values.dtype == np.float16:  # an older GDAL widens these itself, and sums of them would overflow
            values = values.astype(np.float32)
        if has_mask:
            check_mask(*area)
            values = np.where(source.read_masks(index, window=area), values, np.float32("nan"))
        return values if dy < 0 else values[::-1]

    names = [name or f"band {index}" for index, name in enumerate(source.descriptions, start=1)]
    has_names = isinstance(raster, ClassRaster) or getattr(raster, "encoding", None) == "mask"
    class_names = names_in_gdal(source) if has_names else [{}] * source.count
    bands = []
    for i in _chosen(names, raster, file.path.name):
        if source.colorinterp[i] == ColorInterp.alpha:
            continue
        dtype = np.dtype(source.dtypes[i])
        band = Band(
            names[i] if names.count(names[i]) == 1 else f"{names[i]} (band {i + 1})",
            grid,
            window,
            np.result_type(dtype, np.float32) if has_mask or dtype == np.float16 else dtype,
            partial(read, i + 1),
            fill=() if source.nodatavals[i] is None else (source.nodatavals[i],),
            scale=source.scales[i] if source.scales[i] != 1 else None,
            offset=source.offsets[i],
            unit=source.units[i],
            class_names=class_names[i],
        )
        # AppEEARS keeps the scale and unit in tags of the file.
        bands.append(described(file, raster, band, source.tags() | source.tags(i + 1)))
    return bands


@cached(LRUCache(16), key=lambda crs: crs.to_wkt(version="WKT2_2019"))
def _as_text(crs: Any) -> str:
    """In the older form that names a grid. Writing that searches PROJ's database, which the newer does not."""
    return str(crs.to_wkt())


def _chosen(names: list[str], raster: Raster, file_name: str) -> list[int]:
    """Exports rename their bands, so a layer that only the preset names need not be found under that name."""
    if not raster.from_preset("layer") or raster.layer_among(names) != raster.layer:
        return choose_layers(names, raster.layer_among(names), file_name)
    own = [
        i for i, name in enumerate(names) if not any(fold(name).endswith(fold(each)) for each in raster.other_layers)
    ]
    named = [i for i in own if fold(str(raster.layer)) in fold(names[i])]
    return named or own or choose_layers(names, raster.layer, file_name)
