"""Drafting a dataset or a zone set for a layer of polygons. Dated polygons are probably fires."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pyogrio
import shapely

from fireledger.core.countries import find_country
from fireledger.core.errors import InputError
from fireledger.core.table.cells import as_cell
from fireledger.core.table.sheet import Sheet, TableOptions
from fireledger.core.text import fold
from fireledger.ingest.dates.files import period_in_name
from fireledger.ingest.discover.columns import Column, date_keys, fire_type_keys
from fireledger.ingest.discover.draft import Keys, Recognised, named_columns
from fireledger.ingest.evidence import Choice, Question
from fireledger.ingest.reading import lacks_its_table
from fireledger.ingest.settings.tables import Perimeters
from fireledger.ingest.tables.words import means

_NAME_COLUMNS = (
    *("(adm|name)_?[12](_?name|_?en)?", "name", "name_?en", "shapename", "adm_?0_?name", "name_?0", "admin"),
    *("province", "state", "region", "county", ".*name.*", ".*nom.*"),
)
_COUNTRY_COLUMNS = "adm0_?a3 iso_?a?3 gid_?0 shapegroup adm_?0_?name iso iso_?a?2 country name_?0 name"
_SHAPES_SAMPLED = 300
_FIRES = Choice("the outlines of fires", {"encoding": "perimeters"})
_ZONES = Choice("zones for which to calculate totals, such as provinces", {"encoding": "zones"})


def recognise_layers(path: Path, country: str | None, given: Keys) -> Iterator[Recognised]:
    if lacks_its_table(path):
        raise InputError(f"its attribute table, {path.stem}.dbf, is missing")
    layers = [str(name) for name, geometry_type in pyogrio.list_layers(path) if geometry_type]
    for layer in layers:
        info = pyogrio.read_info(path, layer=layer)
        if "acq_date" in map(str.lower, info["fields"]):
            yield Recognised([path], {"kind": "active_fires", "product": "firms"}, "active fires")
        elif "Polygon" in info["geometry_type"] or info["geometry_type"] == "Unknown":
            yield _drafted(path, layer, {"layer": layer} if len(layers) > 1 else {}, country, given)


def _drafted(path: Path, layer: str, keys: Keys, country: str | None, given: Keys) -> Recognised:
    table = pyogrio.read_dataframe(path, layer=layer, read_geometry=False)
    rows = [list(map(as_cell, row)) for row in table.astype(object).to_numpy()]
    sheet = Sheet(path.name, list(table.columns), rows, range(len(rows)), TableOptions())
    columns = [Column.of(sheet, place) for place in range(len(sheet.columns))]
    own = {
        key: value
        for key, value in given.items()
        if key in Perimeters.model_fields and all(map(sheet.has, named_columns({key: value})))
    }
    dates: Keys = {key: own[key] for key in ("date_column", "year_column") if key in own} or date_keys(columns)
    is_said = any(means(each, "fire", "perimeter") for each in (path.name, layer, *sheet.columns))
    is_varied = any(len(each.values) > 1 or len(rows) == 1 for each in columns if each.name in dates.values())
    is_dated = bool(dates or period_in_name(path.name).year)
    has_names = _column(columns, _NAME_COLUMNS)
    is_fire = (is_said and (is_dated or not has_names)) or (is_varied and not _share_borders(path, layer))
    if given.get("encoding", "perimeters" if is_fire else "zones") == "perimeters":
        finding = _perimeters(path, columns, {**keys, **dates, **fire_type_keys(columns), **own})
    else:
        finding = _zones(path, columns, dict(keys), country, given)
    if (
        "encoding" not in given
        and not (is_said and is_dated)
        and (is_fire or is_said or not has_names or (is_dated and not _share_borders(path, layer)))
    ):
        question = Question(
            "encoding", [_FIRES, _ZONES] if is_fire else [_ZONES, _FIRES], f"What are the polygons of {path.name}?"
        )
        finding.offers = {"encoding": question} | finding.offers
    finding.given, finding.redraft = given, partial(_drafted, path, layer, keys, country)
    return finding


def _share_borders(path: Path, layer: str) -> bool:
    """Provinces do, and fires seldom."""
    shapes = pyogrio.read_dataframe(
        path, layer=layer, columns=[], max_features=_SHAPES_SAMPLED, on_invalid="ignore"
    ).geometry.to_numpy()
    corners = [set(map(tuple, shapely.get_coordinates(shape))) for shape in shapes]
    pairs = zip(*shapely.STRtree(shapes).query(shapes), strict=True)
    bordering = {one for one, other in pairs if 1 < len(corners[one] & corners[other]) < len(corners[one])}
    return 2 * len(bordering) > len(shapes)


def _perimeters(path: Path, columns: list[Column], keys: dict[str, Any]) -> Recognised:
    if "prescribed" in keys:
        keys.pop("prescribed_column", None)
    finding = Recognised(
        [path], {"kind": "burned_area", "encoding": "perimeters", **keys}, "read as fire perimeters", columns=columns
    )
    ids = next((each for each in columns if each.says("fire id") and fold(each.name) != "id"), None)
    if ids and "fire_id_column" not in keys and ids.values.total() > len(ids.values):
        finding.keys["fire_id_column"] = ids.name
        finding.remark += (
            f". Outlines with the same {ids.name} are treated as one fire. If that is wrong, remove fire_id_column"
        )
    orders = {each.verdict for each in finding.read_with_questions().decisions if each.subject == "date order"}
    if len(orders) == 1 and "date_order" not in finding.questions:
        finding.keys["date_order"] = orders.pop()
    return finding


def _column(columns: list[Column], patterns: tuple[str, ...]) -> Column | None:
    """The one that fits the earliest of the patterns."""
    return next((each for pattern in patterns for each in columns if re.fullmatch(pattern, each.name, re.I)), None)


def _zones(path: Path, columns: list[Column], keys: dict[str, Any], country: str | None, given: Keys) -> Recognised:
    names = _column(columns, (re.escape(given.get("name_column", "?")), *_NAME_COLUMNS))
    if names is None:
        finding = Recognised(
            [path],
            {**keys, "name_column": "?"},
            doubt="no column seems to contain the names of its polygons",
            columns=columns,
        )
        choices = [each.name for each in sorted(columns, key=lambda each: bool(each.numbers))]
        finding.offers["name_column"] = Question.of(
            "name_column", choices, f"Which column contains the names of the zones in {path.name}?"
        )
        return finding
    finding = Recognised([path], {**keys, "name_column": names.name}, names=set(map(fold, names.cells)))
    for pattern in _COUNTRY_COLUMNS.split():
        if (
            (column := _column(columns, (pattern,)))
            and column.values
            and sum(bool(find_country(cell)) for cell in column.cells) > 0.9 * len(column.cells)
        ):
            finding.keys["country_column"] = column.name
            return finding
    finding.keys["country"] = country or "XXX"
    finding.remark = "" if country else "no column gives the country: replace XXX with the country's code"
    return finding
