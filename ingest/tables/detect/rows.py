"""What the labels of each row say: whether it is data or is left out, and its place, land and type of fire."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence

from fireledger.core.classes import CATEGORIES, class_number
from fireledger.core.errors import InputError, listing, suggest
from fireledger.core.table import Sheet, is_blank, own_cells, without_footnote
from fireledger.core.text import fold, quoted, quoted_list
from fireledger.ingest.evidence import Choice
from fireledger.ingest.loading import Loading, Remarks
from fireledger.ingest.settings.tables import Listed, Statistics
from fireledger.ingest.tables import words
from fireledger.ingest.tables.layout import Label, Omission, Role

_NOTE = re.compile(r"[*†‡¹²³⁴]|\(?\w\) |.*: |(\S+ ){6}")
_MOST_INDICATORS = 1000
Meaning = Callable[[str], object]


def rows_not_chosen(sheet: Sheet, where: Mapping[str, Sequence[str]]) -> dict[int, Omission]:
    """By line, those that have none of the wanted values in a column of `where`."""
    found: dict[int, Omission] = {}
    for column, values in where.items():
        wanted = set(map(fold, values))
        for line, cell in zip(sheet.lines, sheet.texts(column), strict=True):
            if fold(cell) not in wanted:
                found.setdefault(line, Omission('not selected by the setting "where"', f'{column} "{cell}"'))
    return found


def rows_left_out(sheet: Sheet, dataset: Statistics, figures: Iterable[str]) -> dict[int, Omission]:
    labels, areas = list(map(sheet.place, dataset.label_columns)), set(map(sheet.place, figures))
    chosen, aliases = set(map(sheet.place, dataset.where)), dataset.folded_aliases
    first = next((at for at, its in enumerate(sheet.header.labels) if its), 0)
    has_stub = first not in {*labels, *areas, *chosen} and all(at in {*labels, *areas, *chosen} for at in range(first))
    ignored, found = set(map(fold, dataset.ignore)) - {""}, rows_not_chosen(sheet, dataset.where)
    strata = sheet.places(filter(None, [dataset.stratum_column]))

    def omission(row: Sequence[str]) -> Omission | None:
        is_alone = len(cells := own_cells(row)) == 1 and not own_cells([row[place] for place in areas])
        if is_alone and not (len(labels) == 1 and _lacks_its_figures(row[labels[0]], dataset)):
            return Omission("with only a heading or a note", quoted(cells[0][:40]))
        names, marked = [row[place] for place in labels], [row[place] for place in labels if place not in chosen]
        if has_stub and (words.means(row[first], "total alone") or not all(names)):
            marked.append(row[first])
        for place, name in zip(labels, names, strict=True) if ignored else ():
            if {fold(name), fold(name if place in strata else without_footnote(name))} & ignored:
                role: Role = "other" if words.is_summary(name) else "ignored"
                return Omission('listed in the setting "ignore"', quoted(name), role)
        if name := next((name for name in marked if words.is_summary(name) and fold(name) not in aliases), ""):
            is_total = all(words.is_sum(each) for each in marked if words.is_summary(each))
            return Omission("of totals or means", quoted(name), "total" if is_total else "other")
        if name := next((name for name in marked if words.means(name, "part") and fold(name) not in aliases), ""):
            return Omission("already included in an earlier row", quoted(name))
        return None

    rest = ((line, omission(row)) for line, row in zip(sheet.lines, sheet.rows, strict=True) if line not in found)
    return found | {line: each for line, each in rest if each}


def _lacks_its_figures(label: str, dataset: Statistics) -> bool:
    """Whether the only label of an otherwise empty row is a zone or a year, and no heading or note."""
    if dataset.zones:
        return bool(label and dataset.zone_column) and not _NOTE.match(label)
    return bool(dataset.year_column and re.fullmatch(r"\d{4}", without_footnote(label)))


def check_indicators(file: Loading, sheet: Sheet, free: Sequence[int]) -> None:
    """Refuse a table in which a column names some rows as areas and others as counts or shares."""
    for place in free:
        if len(labels := dict.fromkeys(sheet.cells(place))) > _MOST_INDICATORS:
            continue
        areas = [str(label) for label in labels if words.is_about_area(label) and not words.is_summary(label)]
        others = [label for label in labels if words.is_about_area(label) is False]
        if areas and others and "" not in labels and 2 * len(areas + others) >= len(labels):
            cause = f"{sheet.name} has rows of {quoted_list(others)} and of {quoted_list(areas)}."
            choices = [Choice(quoted(each), {"where": {sheet.columns[place]: [each]}}) for each in areas]
            raise file.refuse(cause, choices, question=f"{cause} Which rows are the burned area?")


def alias_of(name: str, aliases: Mapping[str, str]) -> str | None:
    return aliases.get(fold(name)) or aliases.get(fold(without_footnote(name)))


def category_of(name: str) -> str | None:
    """Also of "Savannah", and of the IPCC's "Forest land" and "Other land"."""
    word = re.sub(r"(?<=forest)lands?$|(?<=other)lands?$|(?<=savanna)hs?$", "", fold(name))
    number = None if word.isdecimal() else class_number(word, CATEGORIES)
    return CATEGORIES[number - 1] if number else None


def detect_labels(sheet: Sheet, dataset: Statistics, remarks: Remarks) -> dict[str, Label]:
    aliases = dataset.folded_aliases

    def label(column: str | None, meaning: Meaning, otherwise: object = None) -> Label:
        cells = dict.fromkeys(sheet.texts(column)) if column else {}
        return Label(column, {cell: meaning(alias_of(cell, aliases) or str(cell)) for cell in cells}, otherwise)

    column = dataset.stratum_column  # "Pine (2)" may be a stratum beside "Pine", so no mark is taken for a footnote
    names = {cell: aliases.get(fold(cell), str(cell)) for cell in (sheet.texts(column) if column else ())}
    stratum = Label(column, {cell: None if is_blank(name) else name for cell, name in names.items()}, dataset.stratum)
    category = _categories(sheet, dataset, strata := stratum.of_rows(sheet))
    is_lacking = [not any(pair) for pair in zip(strata, category.of_rows(sheet), strict=True)]
    if column and not dataset.columns_by & {"category", "stratum"} and any(is_lacking):
        raise InputError(f"{sheet.where(is_lacking.index(True))} has no {column}.", "Fill it in.")
    return {
        "zone": label(dataset.zone_column, str if dataset.zones else without_footnote, ""),
        "country": label(dataset.country_column, lambda name: name or None),
        "month_unknown": label(dataset.month_column, words.is_unknown, False),
        "category": category,
        "stratum": stratum,
        "fire_type": _fire_types(sheet, dataset, remarks),
        "managed": _statuses(sheet, dataset, dataset.managed_column, "managed"),
        "converted": _statuses(sheet, dataset, dataset.converted_column, "converted"),
    }


def _categories(sheet: Sheet, dataset: Statistics, strata: list[str | None]) -> Label:
    """A row that has a stratum may leave its category to that."""
    if not (column := dataset.category_column):
        return Label(otherwise=dataset.category)
    told = sheet.only([at for at, text in enumerate(sheet.texts(column)) if not (is_blank(text) and strata[at])])
    fix = 'Or leave its rows out with ignore = ["TEXT"].'
    fix += f' If that column has your own classes, write stratum_column = "{column}".' * (not dataset.stratum_column)
    known = _known(told, dataset, column, category_of, "category", CATEGORIES, fix)
    return Label(column, dict.fromkeys(sheet.texts(column)) | {**known.meanings})


def stated_fire_types(sheet: Sheet, dataset: Listed, remarks: Remarks) -> Label:
    """A row is a wildfire unless its label says otherwise, or is among the stated `prescribed_values`."""
    if not (column := dataset.prescribed_column):
        return Label(otherwise={True: "prescribed", False: "wildfire", None: "unspecified"}[dataset.prescribed])
    labels, marks = sheet.texts(column), set(map(fold, dataset.prescribed_values))
    is_stated, any_marked = dataset.states("prescribed_values"), not marks.isdisjoint(map(fold, set(labels)))
    meanings, named = {}, {label: words.fire_type_of(label) for label in set(labels)}
    for line, label in zip(sheet.lines, labels, strict=True):
        its = named[label]
        meanings[label] = "prescribed" if fold(label) in marks else its if its and not is_stated else "wildfire"
        if meanings[label] == "wildfire" and (its == "prescribed" or not (its or (is_stated and any_marked))):
            remarks.add(
                "counted {} as wildfire, because the type of fire is not listed in prescribed_values",
                line,
                quoted(label),
                "If they are prescribed fires, add those labels to that setting",
            )
    return Label(column, meanings)


def _fire_types(sheet: Sheet, dataset: Statistics, remarks: Remarks) -> Label:
    """Only the key prescribed_column makes a wildfire of every other label, and gives yes and no a meaning."""
    column = dataset.prescribed_column
    if not column or dataset.states("prescribed_column") or dataset.states("prescribed_values"):
        return stated_fire_types(sheet, dataset, remarks)

    def fire_type(text: str) -> str | None:
        return "unspecified" if is_blank(text) else words.fire_type_of(text) if words.truth_of(text) is None else None

    fix = f'Or leave the column out with ignore = ["{column}"].'
    return _known(sheet, dataset, column, fire_type, "type of fire", ("wildfire", "prescribed", "unknown"), fix)


def _statuses(sheet: Sheet, dataset: Statistics, column: str | None, status: words.Status) -> Label:
    if not column:
        return Label()
    is_opposite = words.status_of(sheet.columns[sheet.place(column)], status) is False

    def holds(label: str) -> bool | None:
        """A yes under the header "Unmanaged" is a no."""
        return words.status_of(label, status) if (truth := words.truth_of(label)) is None else truth != is_opposite

    return _known(
        sheet, dataset, column, holds, f'value of the column "{column}"', ("yes", "no"), "No cell may be empty."
    )


def _known(
    sheet: Sheet, dataset: Statistics, column: str, meaning: Meaning, noun: str, ours: Sequence[str], fix: str
) -> Label:
    """What each text in a column means. Those that mean none of `ours` are refused together."""
    texts, aliases = sheet.texts(column), dataset.folded_aliases
    found = {text: meaning(without_footnote(alias_of(text, aliases) or text)) for text in dict.fromkeys(texts)}
    if lost := [text for text in found if text and found[text] is None]:
        others = f" (also unknown: {listing(map(quoted, lost[1:]), 100)})" if lost[1:] else ""
        cause = f'{sheet.where(texts.index(lost[0]))}: "{lost[0]}" is not a known {noun}{others}.'
        pairs = ", ".join(f'"{text}" = "?"' for text in lost[:3] if fold(text))
        rename = (
            f" Correct the table, or add aliases = {{ {pairs} }} to the dataset and replace each ? with the right name."
            if pairs
            else ""
        )
        raise InputError(cause, f"{suggest(lost[0], ours)}{rename} " + fix.replace('"TEXT"', quoted(lost[0])))
    if "" in found and found[""] is None:
        cause = f'{sheet.where(texts.index(""))} has an empty cell in the column "{column}".'
        raise InputError(cause, f"Fill in each empty cell with one of: {listing(ours, 20)}.")
    return Label(column, found)
