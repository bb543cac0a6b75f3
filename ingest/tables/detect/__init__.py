"""Finding a table's layout. This alone guesses, by the rule of `evidence`, and a key overrides each guess."""

from collections import Counter
from collections.abc import Iterable, Mapping

from fireledger.core import limits
from fireledger.core.countries import find_country
from fireledger.core.table import Sheet, is_blank, is_number
from fireledger.ingest.loading import Loading, Remarks
from fireledger.ingest.settings.tables import Statistics
from fireledger.ingest.tables.detect.columns import ColumnFinder, unread_numbers
from fireledger.ingest.tables.detect.dates import detect_dating
from fireledger.ingest.tables.detect.notation import decimal_marks
from fireledger.ingest.tables.detect.rows import check_indicators, detect_labels, rows_left_out
from fireledger.ingest.tables.detect.units import AREA, MASS, UnitFinder, per_fraction, read_captions
from fireledger.ingest.tables.layout import Layout, Units
from fireledger.ingest.tables.words import is_sum, is_unknown, means


def detect_layout(file: Loading, whole: Sheet, dataset: Statistics, remarks: Remarks) -> Layout:
    dataset = ColumnFinder(file, whole, dataset).with_usual_columns()
    series = ColumnFinder(file, whole, dataset).series()
    figures = list(dict.fromkeys(column for each in series for column in each.columns))
    fractions = list(dict.fromkeys(each.fraction_column for each in series if each.fraction_column))
    left_out = rows_left_out(whole, dataset, figures)
    sheet = whole.without(left_out)
    limits.check(sheet.name, len(sheet.rows) * len(series), limits.TABLE_FIGURES, "values")

    read = [*dataset.label_columns, *figures, *fractions]
    unnamed = sorted(set(range(len(sheet.columns))) - sheet.places([*read, *dataset.ignore]))
    free = sorted(set(unnamed) - sheet.places(dataset.where))
    dimension = MASS if dataset.is_of_mass else AREA
    if dimension is AREA:
        check_indicators(file, sheet, free)
    captions = read_captions(file, whole, dimension)
    marks = decimal_marks(file, sheet, [*figures, *fractions])
    places, units = UnitFinder(file, sheet, dimension, dataset.unit, captions).of_columns(figures, unnamed)
    scale = per_fraction(file, sheet.with_marks(marks), dataset, fractions)
    dating = detect_dating(file, sheet, dataset, by_name=not all(each.period.year for each in series))
    labels = detect_labels(sheet, dataset, remarks)

    telling = free if dataset.repeated_rows == "add" else []
    others = {sheet.columns[at]: dict(zip(sheet.lines, sheet.cells(at), strict=True)) for at in telling}
    _remark_on_repeated_fires(others, remarks)
    if dataset.season_year and (dataset.month_column or any(each.period.month for each in series)):
        file.notes.append(
            "counted all the months of each fire season in the year in which the season is reported."
            " No action is needed"
        )
    read += [*dataset.where, *(sheet.columns[place] for place in places)]
    how = f"put its header in a setting under [{file.section}] in the project file, such as area_column for burned area"
    file.notes.extend(unread_numbers(sheet, read, dataset.ignore, how))
    names = {name for field in ("zone", "stratum") for name in labels[field].meanings.values()}
    names |= {each.labels.get(field) for each in series for field in ("zone", "stratum")}
    texts = [*(each.text for each in captions), *figures]
    return Layout(
        text_encoding=sheet.options.text_encoding,
        marks=marks,
        stand_ins={word: ours for word, ours in dataset.aliases.items() if not is_number(word)},
        dating=dating,
        labels=labels,
        label_columns=dataset.label_columns,
        series=series,
        units=Units(dimension.base, places, units, 1 if dataset.fraction is None else dataset.fraction, scale),
        left_out=left_out,
        other_labels=others,
        like_totals=_like_totals(set(filter(None, names)), {each for its in others.values() for each in its.values()}),
        cumulative=dataset.cumulative,
        called_cumulative=next((text for text in texts if means(text, "cumulative")), None),
        may_nest=not dataset.zones and dataset.subtotals != "none",
        sums_are_chance=dataset.subtotals == "none",
    )


def _like_totals(names: set[str], other_labels: Iterable[str]) -> dict[str, bool]:
    """Regions and strata that are named like a whole country, and labels such as "All causes"."""
    countries = {name for name in names if len(name) > 2 and not name.isdecimal() and find_country(name)}
    found = {name: False for name in names if name in countries or means(name, "nationwide", "all")}
    for label in other_labels:
        if not label[:1].isdigit() and (is_sum(label) or means(label, "all", "whole year")):
            found[label] = means(label, "total alone", "whole year")
    return found


def _remark_on_repeated_fires(columns: Mapping[str, Mapping[int, str]], remarks: Remarks) -> None:
    """In a register, a fire that is listed again may be the same land, as it grew."""
    for column in (each for each in columns if means(each, "fire id")):
        uses = Counter(columns[column].values())
        for line, fire in columns[column].items():
            if uses[fire] > 1 and not (is_blank(fire) or is_unknown(fire)):
                remark = f"added up {{}} whose {column} is not unique, so a fire may be counted twice"
                remarks.add(remark, line, fire, "Remove any row that repeats a fire")
