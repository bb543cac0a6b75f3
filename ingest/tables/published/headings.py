"""The columns of figures in a user's own published table: what each is of, and its unit."""

import re
import unicodedata
from typing import NamedTuple

from fireledger.core.errors import InputError
from fireledger.core.species import usual_name
from fireledger.core.table.sheet import Sheet
from fireledger.core.table.values import without_footnote
from fireledger.core.text import fold
from fireledger.core.units import is_unit, parse_unit
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.tables import Published
from fireledger.ingest.tables.detect.units import AREA, MASS, Dimension, InRows, UnitFinder, note_doubts, read_captions
from fireledger.ingest.tables.published.layouts import year_columns

NAME_COLUMNS = ("quantity", "species", "gas")
ACTIVITY_NAMES = dict.fromkeys(("area", "areaburned", "areaburnt", "burntarea"), "burned area")
ACTIVITY_NAMES |= {"combustionfactor": "completeness", "biomassburned": "dry matter", "carbon": "dry matter"}
ACTIVITY_NAMES |= {
    fold(name): name for name in ("burned area", "fuel load", "completeness", "fuel consumed", "dry matter")
}


class Heading(NamedTuple):
    """Either is empty where the rows give it."""

    name: str
    unit: str


def species_of(name: str) -> str | None:
    return usual_name(re.sub(r"(?i)\b(emission|factor|ef)s?\b", "", name.replace("_", " ")))


def is_additive(unit: str) -> bool:
    return AREA.has_unit(unit) or MASS.has_unit(unit)


def row_names(sheet: Sheet, dataset: Published) -> list[str] | None:
    """What the figures of each row are of, unless the headers say that."""
    if column := next(filter(sheet.has, NAME_COLUMNS), None):
        return sheet.texts(column)
    return [dataset.quantity] * len(sheet.rows) if dataset.quantity else None


def figure_columns(file: Loading, whole: Sheet, sheet: Sheet, dataset: Published) -> dict[str, Heading]:
    """`sheet` has the rows of data, and `whole` the notes between them too."""
    captions = {dimension: read_captions(file, whole, dimension) for dimension in (AREA, MASS)}
    if (names := row_names(sheet, dataset)) is None:
        named = [column for column in sheet.columns if column and fold(column) not in map(fold, dataset.ignore)]
        columns = {column: heading for column in named if (heading := _heading(sheet, column))}
        units = [each.unit for each in columns.values() if each.unit]
    else:
        valued = ["value"] if sheet.has("value") else list(year_columns(file, sheet, dataset)) or ["value"]
        columns = dict.fromkeys(valued, Heading("", ""))
        units = list(filter(is_unit, dict.fromkeys(sheet.texts("unit")))) if sheet.has("unit") else []

    for dimension, its_captions in captions.items():
        if own := [unit for unit in units if dimension.has_unit(unit)]:
            note_doubts(file, own, its_captions)
    if names is not None and sheet.has("unit"):
        _note_unused_key(file, dataset, units)
        return columns

    def unit_of(column: str, its_names: list[str]) -> str:
        dimensions = set(map(_usual_dimension, its_names))
        dimension = dimensions.pop() if len(dimensions) == 1 else None
        if names is not None and dataset.unit and not (dimension and dimension.has_unit(dataset.unit)):
            return dataset.unit
        stated = dataset.unit if dimension and dimension.has_unit(dataset.unit or "") else None
        if not dimension or not (stated or any(each.units for each in captions[dimension])):
            fix = (
                file.add('unit = "Gg", or give the table a column "unit",')
                if names
                else 'Put the unit in the header, as in "CH4 (Gg)" or "area (ha)".'
            )
            raise InputError(f'{sheet.name}: the column "{column}" has no known unit.', fix)
        rows = InRows(sheet.texts("unit") if len(sheet.header.places("unit")) == 1 else ())
        return UnitFinder(file, sheet, dimension, stated, captions[dimension]).of_column(column, rows)

    if all(each.unit for each in columns.values()):
        _note_unused_key(file, dataset, units)
    return {column: Heading(name, unit or unit_of(column, names or [name])) for column, (name, unit) in columns.items()}


def _note_unused_key(file: Loading, dataset: Published, units: list[str]) -> None:
    """The key `unit` is for the figures that have none of their own."""
    if dataset.unit and units and parse_unit(dataset.unit) not in map(parse_unit, units):
        file.notes.append(
            f'used the units that the table gives, not the setting unit = "{dataset.unit}".'
            " Remove that setting, or correct the table"
        )


def _usual_dimension(name: str) -> Dimension | None:
    """Of the quantities whose unit a title may give."""
    if ACTIVITY_NAMES.get(fold(name)) == "burned area":
        return AREA
    return MASS if species_of(name) and not re.search(r"(?i)factor|\bef\b", name.replace("_", " ")) else None


def _heading(sheet: Sheet, column: str) -> Heading | None:
    """The name and any unit of a column of figures, as in "CH4 (Gg)" or "CH4 Gg"."""
    text = unicodedata.normalize("NFKC", without_footnote(column))
    name = without_footnote(re.sub(r"[(\[].*", "", text).strip())
    if unit := sheet.unit(column):
        return Heading(name, unit)
    for gap in re.finditer(r"(?:[ _,]|\bin )+", text):
        if _is_known(text[: gap.start()]) and is_unit(text[gap.end() :]):
            return Heading(text[: gap.start()], text[gap.end() :])
    if not _is_known(name):
        return None
    if name != text and species_of(text.removeprefix(name)) != (species_of(name) or ""):  # but "Methane (CH4)"
        raise InputError(
            f'{sheet.name}: the column "{column}" has no known unit.',
            'Put the unit in the header, as in "CH4 (Gg)" or "area (ha)". Give the mass of the gas itself:'
            " if the values are CO2 equivalents, first divide them by the gas's GWP.",
        )
    return Heading(name, "")


def _is_known(name: str) -> bool:
    return bool(species_of(name)) or fold(name) in ACTIVITY_NAMES
