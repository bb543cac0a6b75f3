"""Loading a zone set: named polygons that do not overlap."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from fireledger.core.arrays import Array
from fireledger.core.classes import OUTSIDE
from fireledger.core.countries import find_country
from fireledger.core.errors import InputError, listing
from fireledger.core.shapes import Shape, area_ha, only_polygons
from fireledger.core.table.sheet import Sheet
from fireledger.core.text import quoted
from fireledger.ingest.formats.vectors import read_polygons
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.base import RASTER_SUFFIXES
from fireledger.ingest.settings.zones import ZoneSet

_USUAL_GAUL_CODES = 300
"""GAUL numbers countries by the alphabet, so Zambia's 270 is near its end. Later ones are far above ISO's 899."""


class _Zone(NamedTuple):
    name: str
    country: str | None
    digest: str
    geom: bytes
    area_ha: float
    west: float
    south: float
    east: float
    north: float


def load(file: Loading, zones: ZoneSet) -> None:
    if zones.legend is None and file.path.suffix.lower() in RASTER_SUFFIXES:
        raise InputError(
            f"{file.path.name} is a raster, whose zones have no names.",
            file.add('legend = "gfed_regions" (or a CSV file)'),
        )
    if zones.legend is None:
        ((sheet, shapes),) = read_polygons(file, zones.layer, zones.crs)
    else:
        from fireledger.ingest.vectors.zone_rasters import trace_zones

        sheet, shapes = trace_zones(file, zones, zones.legend)
    names = _names(file, sheet, zones)
    features: dict[tuple[str, str | None], list[Shape]] = defaultdict(list)
    for index, (name, country) in enumerate(zip(names, _countries(file, sheet, zones, names), strict=True)):
        if shapes[index].is_empty:
            file.notes.append(f'left out "{name}", which has no area. If you need that zone, correct its outline')
            continue
        if OUTSIDE in (name, country):
            raise InputError(
                f"{sheet.where(index)}: the name {OUTSIDE} is reserved for land outside every zone.", "Rename it."
            )
        if not name:
            name = f"unnamed {index + 1}"
            file.notes.append(
                f'feature {index + 1} has no {zones.name_column}, and is called "{name}".'
                " To rename it, fill in that column"
            )
        features[name, country].append(shapes[index])
    joined = [name for (name, _), parts in features.items() if len(parts) > 1]
    if joined and sheet.has(zones.name_column):
        file.notes.append(
            f"merged the features that have the same name: {listing(joined)}. If they are different zones, rename them"
        )
    _store(file, {key: shapely.union_all(parts) if len(parts) > 1 else parts[0] for key, parts in features.items()})


def _store(file: Loading, zones: dict[tuple[str, str | None], Shape]) -> None:
    """Store shapes by name and country."""
    keys = sorted(zones, key=str)
    shapes = _without_overlaps(file, np.array([zones[key] for key in keys]), [name for name, _ in keys])
    rows = []
    for (name, country), shape in zip(keys, shapes, strict=True):
        if shape.is_empty:
            file.notes.append(
                f'left out "{name}", because smaller zones cover all of it.'
                " For its totals, put it in a zone set of its own"
            )
            continue
        wkb = shapely.to_wkb(shapely.set_srid(only_polygons(shape), 4326), include_srid=True)
        digest = hashlib.sha256(repr((name, country)).encode() + wkb).hexdigest()[:32]
        rows.append(_Zone(name, country, digest, wkb, float(area_ha(shape)), *shape.bounds))
    file.store.add_rows("zone", rows)


def _names(file: Loading, sheet: Sheet, zones: ZoneSet) -> list[str]:
    """An outline needs no column of names: it is called after its country, or else its file."""
    if sheet.has(zones.name_column) or zones.states("name_column"):
        return sheet.texts(zones.name_column)
    given = sheet.texts(zones.country_column) if zones.country_column else [zones.country or ""] * len(sheet.rows)
    is_outline = len(sheet.rows) == 1 or (zones.country_column and len(set(given)) == len(given))
    if not is_outline and any(name.lower() not in ("fid", "id") for name in sheet.columns):
        raise InputError(
            f'{sheet.name} has no column "{zones.name_column}", only {listing(map(quoted, sheet.columns), 20)}.',
            file.add('name_column = "NAME"') + " Replace NAME with the column that has the names of the zones.",
        )
    return [country.name if (country := find_country(text)) else text or file.path.stem for text in given]


def _check_codes(file: Loading, column: str, codes: Sequence[str]) -> None:
    """Other lists give ISO's codes to other countries: 270 is the Gambia in ISO 3166, and Zambia in GAUL."""
    numbers = {code: country for code in codes if code.replace(".", "").isdigit() and (country := find_country(code))}
    is_iso = re.search(r"(?i)iso|m49|(?<![a-z])un", column)
    is_foreign = re.search(r"(?i)gaul|adm0_?code|fao|id_0", column) if numbers else None
    if not is_iso and (is_foreign or ("fips" in column.lower() and any(len(code) == 2 for code in codes))):
        raise InputError(
            f"{file.path.name}: {column} contains country codes from GAUL or another list, not from ISO 3166.",
            "Set country_column to a column of country names or ISO codes,"
            ' or replace it with a setting such as country = "ZMB".',
        )
    if numbers and not is_iso and all(int(country.m49) <= _USUAL_GAUL_CODES for country in numbers.values()):
        meanings = listing(f"{code} for {country.name}" for code, country in numbers.items())
        file.notes.append(
            f"read the numbers in {column} as ISO 3166 country codes, not as GAUL codes: {meanings}."
            " If those are the wrong countries, use a column of country names"
        )


def _countries(file: Loading, sheet: Sheet, zones: ZoneSet, names: list[str]) -> Sequence[str | None]:
    if not zones.gives_countries:
        return [None] * len(names)
    given = sheet.texts(zones.country_column) if zones.country_column else [zones.country or ""] * len(names)
    if zones.country_column:
        _check_codes(file, zones.country_column, given)
    codes, unknown = [], set()
    for index, (text, name) in enumerate(zip(given, names, strict=True)):
        blank = text in ("", "-99")  # Natural Earth gives France and Norway -99
        if country := find_country(name if blank else text):
            codes.append(country.iso3)
            continue
        if blank and not name:
            raise InputError(f"{sheet.where(index)} has neither a country nor a name.", "Fill them in.")
        codes.append(name if blank else text)
        unknown.add(codes[-1])
    if unknown and not zones.synthetic:
        file.notes.append(
            f"kept these as countries, although they are not in ISO 3166: {listing(sorted(unknown))}."
            " Correct any that is misspelled"
        )
    return codes


def _without_overlaps(file: Loading, shapes: Array, names: list[str]) -> Array:
    """Give what two zones share to the smaller, so that an enclave drawn over its surroundings keeps its land."""
    rank = np.argsort(np.argsort(shapely.area(shapes), kind="stable"))
    larger, smaller = shapely.STRtree(shapes).query(shapes)
    larger, smaller = larger[rank[larger] > rank[smaller]], smaller[rank[larger] > rank[smaller]]
    overlap = shapely.relate_pattern(shapes[larger], shapes[smaller], "2********")
    trimmed = shapes.copy()
    for index in np.unique(larger[overlap]):
        trimmed[index] = shapely.difference(
            shapes[index], shapely.union_all(shapes[smaller[overlap & (larger == index)]])
        )
    changed = np.unique(larger[overlap])
    lost_ha = area_ha(shapes[changed]) - area_ha(trimmed[changed])
    if lost_ha.sum() >= 1:
        losers = listing(names[index] for index in changed[np.argsort(-lost_ha)])
        file.notes.append(
            f"zones overlap by {lost_ha.sum():,.0f} ha. That land was given to the smaller zones,"
            f" and removed from {losers}, so it is counted only once. If that is wrong, correct the outlines"
        )
    return trimmed
