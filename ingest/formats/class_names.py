"""The names that a raster gives its own codes: as CF flags, as GDAL's categories, or in a table of attributes."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from fireledger.ingest.files import listed_lately
from fireledger.ingest.formats.band import numbers_in

_VALUE_COLUMN = "5"
"""GDAL's usage GFU_MinMax."""


def names_in_flags(values: Any, meanings: Any) -> dict[int, str]:
    """From `flag_values` and `flag_meanings`. CF parts the meanings by blanks, and some GeoTIFFs do by commas."""
    codes, text = numbers_in(values), str(meanings)
    fitting = (names for names in (text.split(), text.split(",")) if len(names) == len(codes))
    return _named(codes, [name.strip(", ") for name in next(fitting, [""] * len(codes))])


def names_in_gdal(source: Any) -> list[dict[int, str]]:
    """For each band. rasterio shows neither categories nor attribute tables, but a virtual copy holds both."""
    import rasterio.shutil

    with rasterio.MemoryFile(ext="vrt") as copy:
        rasterio.shutil.copy(source, copy.name, driver="VRT")
        bands = ElementTree.fromstring(copy.read().decode(errors="replace")).findall("VRTRasterBand")
    beside = _names_in_dbf(Path(source.name))
    return [_names_in_band(band) or beside for band in bands]


def _names_in_band(band: ElementTree.Element) -> dict[int, str]:
    if (table := band.find("GDALRasterAttributeTable")) is None:
        categories = [each.text or "" for each in band.findall("CategoryNames/Category")]
        return _named(range(len(categories)), categories)
    rows, fields = table.findall("Row"), table.findall("FieldDefn")
    columns = [[row[place].text or "" for row in rows] for place in range(len(fields))]
    first, step = float(table.get("Row0Min", 0)), float(table.get("BinSize", 1))
    codes = [first + step * place for place in range(len(rows))]
    for field, column in zip(fields, columns, strict=True):
        if field.findtext("Usage") == _VALUE_COLUMN or field.findtext("Name", "").lower() == "value":
            codes = [float(cell or "nan") for cell in column]
    return _named(codes, _column_of_names(columns, len(rows)))


def _names_in_dbf(path: Path) -> dict[int, str]:
    """ArcGIS keeps the table beside the raster. One that cannot be read says nothing."""
    if not (name := listed_lately(path.parent).get(f"{path.name}.vat.dbf".lower())):
        return {}
    import pyogrio

    try:
        about, _, _, fields = pyogrio.raw.read(path.with_name(name), read_geometry=False)
        codes = [float(code) for code in fields[[each.lower() for each in about["fields"]].index("value")]]
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, ValueError, TypeError):
        return {}
    return _named(codes, _column_of_names([[str(cell or "") for cell in field] for field in fields], len(codes)))


def _column_of_names(columns: list[list[str]], rows: int) -> list[str]:
    """The one with the most different texts, which in a hierarchy is the finest level."""
    texts = [[cell if re.match(r"[^#]*?[^\W\d_]{2}", cell) else "" for cell in column] for column in columns]
    return max(texts, key=lambda column: len(set(column) - {""}), default=[""] * rows)


def _named(codes: Sequence[float], names: Sequence[str]) -> dict[int, str]:
    return {int(code): name.strip() for code, name in zip(codes, names, strict=True) if name.strip() and code % 1 == 0}
