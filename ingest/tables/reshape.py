"""From cells and their layout to one row for each figure. The rows that are left out are read as far as they can be."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date

from fireledger.core.errors import InputError
from fireledger.core.table import Sheet, is_blank, is_percentage, notation_key
from fireledger.core.table.values import read_number
from fireledger.core.text import fold
from fireledger.core.units import conversion
from fireledger.ingest.loading import Remarks
from fireledger.ingest.tables.figures import Figure, Numbers, Row, Statistic, Table
from fireledger.ingest.tables.layout import Layout, Omission, Series, Units
from fireledger.ingest.tables.words import is_summary

NOT_ESTIMATED = "NE"
_YEARS = range(1600, 2101)


def reshape(sheet: Sheet, layout: Layout, remarks: Remarks) -> Table:
    sheet, places = sheet.with_marks(layout.marks), set(map(sheet.place, layout.marks))
    if words := layout.stand_ins:
        rows = [[words.get(cell, cell) if at in places else cell for at, cell in enumerate(row)] for row in sheet.rows]
        sheet = replace(sheet, rows=rows)
    data = sheet.without(layout.left_out)
    others = replace(sheet.without(set(data.lines)), lenient=True)
    figures = [*_figures(data, layout, remarks), *_figures(others, layout, Remarks(""))]
    numbers = numbers_of(sheet, layout.units.of_columns, layout.label_columns, layout.left_out)
    return Table(sheet.name, sheet.tab, layout, figures, numbers)


def numbers_of(sheet: Sheet, columns: Iterable[str], labels: list[str], left_out: Mapping[int, Omission]) -> Numbers:
    places, rows = list(map(sheet.place, labels)), []
    for line, row in zip(sheet.lines, sheet.rows, strict=True):
        role, cells = left_out[line].role if line in left_out else "data", (row[at] for at in places)
        folded = (None if role == "total" and (is_blank(each) or is_summary(each)) else fold(each) for each in cells)
        rows.append(Row(line, role, tuple(folded)))
    return Numbers(rows, {column: replace(sheet, lenient=True).amounts(column) for column in columns})


def _figures(sheet: Sheet, layout: Layout, remarks: Remarks) -> Iterator[Figure]:
    periods, whens = layout.dating.periods(sheet, remarks), layout.dating.whens(sheet)
    days = [when.day if isinstance(when, date) else when if isinstance(when, int) else 0 for when in whens]
    labels = {field: label.of_rows(sheet) for field, label in layout.labels.items()}
    for series in layout.series:
        for index, amount, key in _amounts(sheet, layout.units, series):
            line, origin, own = sheet.lines[index], sheet.where(index), periods[index]
            year = (own.year or series.period.year) if layout.dating.year_column else (series.period.year or own.year)
            month = series.period.month or own.month
            said = {field: values[index] for field, values in labels.items()} | {**series.labels}
            said["month_unknown"] = said["month_unknown"] is True and not month
            left_out = f"rows {omitted.reason}: {omitted.label}" if (omitted := layout.left_out.get(line)) else ""
            lacking = (not said["zone"] and layout.labels["zone"].column) or (not year and "year")
            if lacking and not left_out:
                if amount is not None:
                    raise InputError(
                        f"{origin} has no {lacking}.", 'Fill it in. If the row is a total, write "Total" in that cell.'
                    )
                left_out, key = f"it has no value and no {lacking}", None
            if not left_out and year not in _YEARS:
                fix = "Use years of the Gregorian calendar. For a Buddhist year, subtract 543."
                raise InputError(f"{origin} has a value for the year {year}.", fix)
            is_harvest = layout.units.base == "t" and amount is not None
            said |= {"burned_ha": 0.0 if is_harvest else amount, "production_t": amount if is_harvest else None}
            statistic = Statistic(origin, year=year, month=month or None, notation_key=key, **said)
            yield Figure(line, series.columns, statistic, days[index], left_out)


def _amounts(sheet: Sheet, units: Units, series: Series) -> Iterator[tuple[int, float | None, str | None]]:
    """Each row's index, with its hectares or tonnes, its notation keys, or neither if it is blank.

    A row comes again for the parts of its sum that are missing.
    """
    columns = [(name, sheet.texts(name), sheet.amounts(name)) for name in series.columns]
    scales = {unit: units.fraction * conversion(unit, units.base) for unit in units.distinct}
    fractions = _fractions(sheet, units, name) if (name := series.fraction_column) else [(1.0, None)] * len(sheet.rows)
    for index, (fraction, its_key) in enumerate(fractions):
        parts, says = [], tuple(sheet.rows[index][place] for place in units.places)
        for name, cells, numbers in columns:
            if (number := numbers[index]) is None:
                continue
            if (number < 0 or is_percentage(cells[index])) and not sheet.lenient:
                shown = f"{number:g}" if number < 0 else "a percentage"
                raise InputError(
                    f'{sheet.where(index)}: the value in the column "{name}" is {shown}.',
                    "Write an amount of zero or more. If the value is missing, leave the cell empty.",
                )
            its_units = units.of_columns[name]
            parts.append(number * scales[its_units.get(says) or next(iter(its_units.values()))])
        if parts and fraction is None:
            yield index, None, its_key
            continue
        lacking = [cells[index] for _, cells, numbers in columns if numbers[index] is None]
        if parts:
            yield index, sum(parts) * (fraction or 0), None
            lacking = [cell for cell in lacking if is_blank(cell) or notation_key(cell) not in (None, "NO")]
        if keys := dict.fromkeys(map(notation_key, lacking)):
            yield index, None, ",".join(key or NOT_ESTIMATED for key in keys) if any(keys) else None


def _fractions(sheet: Sheet, units: Units, column: str) -> Iterator[tuple[float | None, str | None]]:
    numbers, mark = sheet.numbers(column, notation_keys=True), sheet.decimal_mark(column)
    for index, (cell, number) in enumerate(zip(sheet.texts(column), numbers, strict=True)):
        fraction = number and (1 if is_percentage(cell) else units.per_fraction) * read_number(cell, mark)
        if fraction and not (0 <= fraction <= 1 or sheet.lenient):
            fix = 'If it is a percentage, add fraction_unit = "%".'
            raise InputError(
                f'{sheet.where(index)}: the value in the column "{column}" is not a fraction between 0 and 1.', fix
            )
        yield fraction, notation_key(cell)
