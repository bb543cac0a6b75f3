"""Reading a file with its reader: the module with a function `load` that its class of settings names."""

import importlib
from pathlib import Path
from typing import Any

from fireledger.core.errors import InputError
from fireledger.ingest.formats.archives import unpacked
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.base import Source


def read_file(file: Loading, source: Source) -> None:
    """Read a file, or the members of an archive, into its store."""
    with unpacked(file, source) as members:
        for member in members:
            _check_shapefile(member, source)
            import_reader(source.reader).load(member, source)


def import_reader(name: str) -> Any:
    return importlib.import_module(f"fireledger.ingest.{name}")


def lacks_its_table(path: Path) -> bool:
    """Whether it is a shapefile without attributes, which GDAL reads without complaint."""
    is_shapefile = path.suffix.lower() == ".shp" and path.is_file()
    return is_shapefile and not any(path.with_suffix(suffix).exists() for suffix in (".dbf", ".DBF"))


def _check_shapefile(file: Loading, source: Source) -> None:
    if not lacks_its_table(file.path):
        return
    lack = f"needs the file {file.path.stem}.dbf, which contains its columns"
    if source.reader.startswith("tables") or any(key.endswith("_column") or key == "where" for key in source.stated):
        raise InputError(f"{file.path.name} {lack}.", "Copy all the files of the shapefile into one folder.")
    file.notes.append(f"{lack}. Only its outlines were read. If you have that file, put it in the same folder")
