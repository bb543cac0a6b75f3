"""A user's own table of a published inventory.

A row has a place, a category and perhaps a year. Its figures stand in `value` or under years, named by `quantity` and
`unit`; or else in columns that are headed by both, as "CH4 (Gg)".
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from fireledger.core.countries import country_code, find_country, suggest_country
from fireledger.core.errors import InputError, concerning, listing, suggest
from fireledger.core.progress import count
from fireledger.core.table.cells import own_cells
from fireledger.core.table.reading import read_sheet
from fireledger.core.table.sheet import Sheet
from fireledger.core.text import fold, quoted
from fireledger.core.units import conversion, parse_unit
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.tables import Published
from fireledger.ingest.tables.detect.columns import unread_numbers
from fireledger.ingest.tables.detect.notation import check_mark_by_totals, decimal_marks
from fireledger.ingest.tables.layout import Omission, Role
from fireledger.ingest.tables.published.figures import Item, Measure, PublishedFigure, find_item
from fireledger.ingest.tables.published.headings import (
    ACTIVITY_NAMES,
    NAME_COLUMNS,
    Heading,
    figure_columns,
    is_additive,
    row_names,
    species_of,
)
from fireledger.ingest.tables.published.layouts import dated_amounts
from fireledger.ingest.tables.reshape import numbers_of
from fireledger.ingest.tables.totals import check_totals
from fireledger.ingest.tables.words import fire_type_of, is_sum, is_summary

# Each activity by the dimension of its unit: the quantity that it gives, the one that it is a multiple of, and a unit.
_ACTIVITIES = {
    ("burned area", "area"): ("burned area", None, "ha"),
    ("fuel load", "mass"): ("fuel load", None, "t"),
    ("fuel load", "mass per area"): ("fuel load", "burned area", "t/ha"),
    ("completeness", "ratio"): ("dry matter", "fuel load", "fraction"),
    ("fuel consumed", "mass per area"): ("dry matter", "burned area", "t/ha"),
    ("dry matter", "mass"): ("dry matter", None, "t"),
}
_OF_SPECIES = {"mass": ("emissions", None, "t"), "emission factor": ("explained emissions", "dry matter", "g/kg")}
_LABELS = ("country", "region", "category", "fire type", "basis")


def read(file: Loading, dataset: Published) -> Iterator[PublishedFigure]:
    whole = read_sheet(file.path, () if dataset.category else ("category",), dataset)
    if not (dataset.country or whole.has("country") or whole.has("region")):
        raise InputError(f"{file.path.name} has no column of countries or regions.", file.add('country = "ZMB"'))
    left_out = _rows_left_out(file, whole, dataset)
    sheet = whole.without(left_out)
    columns = figure_columns(file, whole, sheet, dataset)
    marks = decimal_marks(file, sheet, list(columns))
    whole, sheet = whole.with_marks(marks), sheet.with_marks(marks)
    countries, regions, categories, types, bases = (_texts(sheet, name) for name in _LABELS)
    _refuse_unknown_countries(sheet, countries)
    figures: list[tuple[PublishedFigure, str | None]] = []
    for row, year, name, unit, amount, key in _cells(file, sheet, dataset, columns):
        with concerning(sheet.where(row)):
            quantity, species, multiple_of, factor = _meaning(name, unit, dataset.carbon_fraction or 0.45)
            country = countries[row] or dataset.country
            if not (country or regions[row]):
                raise InputError("it has no country.", "Fill it in.")
            measure = Measure(country and country_code(country), regions[row] or None, year, quantity, species)
            item = _of_type(find_item(categories[row] or dataset.category or ""), types[row].lower())
        figure = PublishedFigure(measure, item, amount and amount * factor, key, bases[row] or None, sheet.where(row))
        figures.append((figure, multiple_of))
    _check_totals(file, whole, left_out, columns)
    how = 'change its header in the file to a quantity and a unit, such as "CH4 (Gg)" or "area (ha)"'
    file.notes.extend(unread_numbers(sheet, (*_LABELS, "year", *columns), dataset.ignore, how))
    return _as_totals(figures)


def _texts(sheet: Sheet, column: str) -> list[str]:
    return list(map(str, sheet.texts(column))) if sheet.has(column) else [""] * len(sheet.rows)


def _rows_left_out(file: Loading, sheet: Sheet, dataset: Published) -> dict[int, Omission]:
    """Notes, totals and means over places or years, and the rows that the key `ignore` names."""
    ignored, found = set(map(fold, dataset.ignore)) - {""}, {}
    columns = (_texts(sheet, name) for name in ("fire type", "unit", "category", "country", "region", "year"))
    for line, row, fire_type, unit, category, *others in zip(sheet.lines, sheet.rows, *columns, strict=True):
        labels = [each for each in (category, *others) if fold(each) in ignored] + list(filter(is_summary, others))
        if labels:
            is_total = all(map(is_sum, labels)) and _is_plain_sum(category, fire_type, unit)
            role: Role = "total" if is_total else "other" if any(map(is_summary, labels)) else "ignored"
            found[line] = Omission("", labels[0], role)
        elif len(own_cells(row)) <= 1 and any((category, *others)):
            found[line] = Omission("", "")
    if named := [quoted(each.label) for each in found.values() if each.label]:
        rows = count(len(named), "row")
        file.notes.append(
            f'left out {rows} of totals, of means or listed in the setting "ignore": {listing(dict.fromkeys(named))}.'
            " If that is right, no action is needed"
        )
    return found


def _check_totals(file: Loading, sheet: Sheet, left_out: dict[int, Omission], columns: dict[str, Heading]) -> None:
    """Totals over places and years. A total of categories is a figure of its own, which `figures` weighs."""
    labels = [name for name in (*_LABELS, "year", *NAME_COLUMNS, "unit") if sheet.has(name)]
    additive = [name for name, each in columns.items() if not each.unit or is_additive(each.unit)]
    numbers = numbers_of(sheet, additive, labels, left_out)
    check_totals(file, sheet.name, check_mark_by_totals(file, sheet, numbers))


def _is_plain_sum(category: str, fire_type: str, unit: str) -> bool:
    return not (is_summary(category) or is_summary(fire_type)) and (not unit or is_additive(unit))


def _refuse_unknown_countries(sheet: Sheet, names: list[str]) -> None:
    lost = [
        name for name in dict.fromkeys(names) if name and not (find_country(name) or re.fullmatch("[A-Z]{3}", name))
    ]
    if lost:
        others = f" (also unknown: {listing(map(quoted, lost[1:]), 100)})" if lost[1:] else ""
        raise InputError(
            f'{sheet.where(names.index(lost[0]))}: "{lost[0]}" is not a known country{others}.',
            f'{suggest_country(lost[0])} Or leave it out with ignore = ["{lost[0]}"].',
        )


def _cells(
    file: Loading, sheet: Sheet, dataset: Published, columns: dict[str, Heading]
) -> Iterator[tuple[int, int | None, str, str, float | None, str | None]]:
    """Each figure's row, year, name, unit, amount and notation key."""
    if (names := row_names(sheet, dataset)) is not None:
        usual = next((each.unit for each in columns.values()), "")
        units = sheet.texts("unit") if sheet.has("unit") else [usual] * len(sheet.rows)
        for row, year, amount, key in dated_amounts(file, sheet, dataset):
            yield row, year, names[row], units[row], amount, key
        return
    for column, (name, unit) in columns.items():
        for row, year, amount, key in dated_amounts(file, sheet, dataset, column, additive=is_additive(unit)):
            yield row, year, name, unit, amount, key


def _meaning(name: str, unit: str, carbon_fraction: float) -> tuple[str, str | None, str | None, float]:
    """A figure's quantity and species, what it is a multiple of, and the factor that takes it to ha or t."""
    dimension, activity = parse_unit(unit).dimension, ACTIVITY_NAMES.get(fold(name))
    species = None if activity else species_of(name)
    if not (activity or species):
        raise InputError(
            f'"{name}" is not a known species or activity quantity.',
            suggest(name, ["CH4", "N2O", *ACTIVITY_NAMES.values()]),
        )
    found = _ACTIVITIES.get((activity, dimension)) if activity else _OF_SPECIES.get(dimension)
    if found is None or (species and parse_unit(unit).carbon):
        raise InputError(
            f'{name} cannot be in "{unit}".', "Give the mass of the gas itself, or an emission factor in g/kg."
        )
    quantity, multiple_of, wanted = found
    factor = conversion(unit, wanted, carbon_fraction) / (1000 if wanted == "g/kg" else 1)
    is_plain_carbon = fold(name) == "carbon" and not parse_unit(unit).carbon
    return quantity, species, multiple_of, factor / carbon_fraction if is_plain_carbon else factor


def _of_type(item: Item, label: str) -> Item:
    if not label or is_summary(label):
        return item
    if (fire_type := fire_type_of(label)) not in ("prescribed", "wildfire"):
        raise InputError(f'"{label}" is not a known fire type.', suggest(label, ["prescribed", "wildfire", "all"]))
    return replace(item, fire_type=fire_type, parent=item.parent and _of_type(item.parent, fire_type))


def _as_totals(figures: list[tuple[PublishedFigure, str | None]]) -> Iterator[PublishedFigure]:
    """Multiply out figures per hectare or kilogram, so that all can be added. A stated total holds over one so made."""

    def key(figure: PublishedFigure, quantity: str | None = None) -> object:
        measure = figure.measure._replace(quantity=quantity, species=None) if quantity else figure.measure
        return measure, figure.item.key, figure.item.fire_type

    yield from (stated := [figure for figure, multiple_of in figures if not multiple_of])
    amounts = {key(figure): figure.amount for figure in stated}
    for base in ("burned area", "fuel load", "dry matter"):
        for figure in (figure for figure, multiple_of in figures if multiple_of == base and figure.amount is not None):
            if key(figure, base) not in amounts:
                raise InputError(
                    f"{figure.origin} is a value per unit of {base}, but the table has no {base} for the same year and"
                    " category to multiply it by.",
                    f"Add the {base} to the table.",
                )
            if key(figure) not in amounts and (whole := amounts[key(figure, base)]) is not None:
                amounts[key(figure)] = whole * (figure.amount or 0)
                yield figure._replace(amount=amounts[key(figure)])
