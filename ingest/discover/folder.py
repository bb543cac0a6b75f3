"""Recognising the files in a folder, by their names and by reading the first of each series. It proposes settings."""

import re
import warnings
from collections import defaultdict
from pathlib import Path

from fireledger.core.errors import FireledgerError
from fireledger.ingest.discover.draft import Keys, Recognised
from fireledger.ingest.discover.rasters import recognise_product, recognise_raster
from fireledger.ingest.discover.tables import NOT_SAID_TO_BURN, recognise_table
from fireledger.ingest.discover.vectors import recognise_layers
from fireledger.ingest.discover.yearly import joined_by_year
from fireledger.ingest.files import ARCHIVE_SUFFIXES, is_data, side_files, without_other_layers
from fireledger.ingest.settings import parse_dataset
from fireledger.ingest.settings.base import RASTER_SUFFIXES, TABLE_SUFFIXES, VECTOR_SUFFIXES
from fireledger.ingest.settings.presets import products
from fireledger.ingest.tables.filed.sheets import is_filed

_TABLES = (*TABLE_SUFFIXES, ".txt")


def recognise(place: Path, country: str | None = None, given: Keys | None = None) -> list[Recognised]:
    """What a file seems to be, or the files in a folder and below it.

    `country` is the alpha-3 code of theirs. The keys that are `given` hold for the tables and layers that they fit.
    """
    findings: list[Recognised] = []
    tables_last = sorted(_series(place).items(), key=lambda item: item[1][0].name.lower().endswith(_TABLES))
    for (_, product, _), paths in tables_last:
        zones = [each for each in findings if each.kind == "zones"]
        try:
            with warnings.catch_warnings(action="ignore"):
                found = _examine(paths, product, zones, country, given or {})
        except (FireledgerError, OSError, RuntimeError, ValueError) as error:
            found = [Recognised(paths, doubt=f"it cannot be read: {str(error).splitlines()[0]}")]
        is_prose = paths[0].suffix.lower() == ".txt" and not any(each.keys for each in found) and place.is_dir()
        findings += [] if is_prose else found
    findings = joined_by_year(findings)
    burned = [each for each in findings if each.kind == "burned_area"]
    if country and len(burned) == 1 and burned[0].doubt == NOT_SAID_TO_BURN:
        only = findings[findings.index(burned[0])] = burned[0].answered({"kind": "burned_area"})
        only.remark += f". It is the only table of areas, but {NOT_SAID_TO_BURN}"
    return findings


def _series(place: Path) -> dict[tuple[Path, str, str], list[Path]]:
    """The files, by their folder and their product, or else by their name. Rasters may differ in their digits."""
    endings = (*RASTER_SUFFIXES, *VECTOR_SUFFIXES, *_TABLES, *ARCHIVE_SUFFIXES)
    folder, found = (place, place.rglob("*")) if place.is_dir() else (place.parent, iter([place]))
    every = sorted(path for path in found if path.name.lower().endswith(endings) and is_data(path.name))
    groups = defaultdict(list)
    beside = {each for path in every for each in side_files(str(path))}
    for path in every:
        if str(path) in beside or any(part.startswith(".") for part in path.relative_to(folder).parts):
            continue
        known = [name for name in products() if _is_of_product(path.name, name)]
        if "crt" in known or (path.suffix.lower() == ".xlsx" and is_filed(path)):
            groups[folder, "crt", ""].append(path)
            continue
        for product in known:
            preset = products()[product]
            if without_other_layers([path.name], preset.get("other_layers", []), preset.get("layer")):
                groups[path.parent, product, ""].append(path)
        if not known:
            series = re.sub(r"\d+", "0", path.name) if path.name.lower().endswith(RASTER_SUFFIXES) else path.name
            groups[path.parent, "", series].append(path)
    return groups


def _is_of_product(name: str, product: str) -> bool:
    """A table or a shapefile may be named after the map that it was made from."""
    if not re.search(products()[product]["file_names"], name, re.I):
        return False
    suffixes = parse_dataset({"product": product, "files": name}, "datasets.NAME").suffixes
    return name.lower().endswith((*suffixes, *ARCHIVE_SUFFIXES))


def _examine(
    paths: list[Path], product: str, zones: list[Recognised], country: str | None, given: Keys
) -> list[Recognised]:
    name = paths[0].name.lower()
    if product:
        return [recognise_product(paths, product)]
    if name.endswith(RASTER_SUFFIXES):
        return [recognise_raster(paths)]
    if name.endswith((*VECTOR_SUFFIXES, ".zip")):
        return list(recognise_layers(paths[0], country, given)) or [Recognised(paths, doubt="it has no polygons")]
    if name.endswith(_TABLES):
        return recognise_table(paths[0], zones, country, given)
    return [Recognised(paths, doubt="its name does not match a known product")]
