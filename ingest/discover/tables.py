"""Drafting a dataset for a table of burned area, by the zones that were found or without outlines."""

import re
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

from fireledger.core.classes import CATEGORIES
from fireledger.core.countries import find_country
from fireledger.core.errors import FireledgerError, InputError, listing
from fireledger.core.table import is_blank, is_number, notation_key, values
from fireledger.core.table.headers import may_be_labels
from fireledger.core.table.reading import TableReader, read_in_parts
from fireledger.core.table.sheet import Sheet, TableOptions
from fireledger.core.table.workbooks import is_workbook, workbook_sheets
from fireledger.core.text import detect_encoding, fold, quoted_list
from fireledger.ingest.discover.areas import by_class, class_of, is_of_harvest, propose_figures
from fireledger.ingest.discover.columns import Column, label_keys, profile, year_in
from fireledger.ingest.discover.draft import Keys, Recognised, merged, named_columns, one_line
from fireledger.ingest.evidence import Choice, Question
from fireledger.ingest.inspection import first_repeat
from fireledger.ingest.settings.tables import Statistics
from fireledger.ingest.tables.detect.columns import bare_label, is_dated, is_usual_heading
from fireledger.ingest.tables.measures import dry_matter_heading
from fireledger.ingest.tables.words import is_unknown, means

NOT_SAID_TO_BURN = "neither its name nor its header says that the areas are burned areas"
_FIGURE_KEYS = ("area_column", "production_column", "columns_by_zone")
_MOST_CHOICES = 12


def recognise_table(path: Path, zones: list[Recognised], country: str | None, given: Keys) -> list[Recognised]:
    """One finding for each sheet that holds burned area, or else one that says why there is none."""
    encoding = None if is_workbook(path) else given.get("text_encoding") or detect_encoding(path, lambda _: None)
    try:
        next(read_in_parts(path, ("latitude", "longitude", "acq_date"), TableOptions(text_encoding=encoding), rows=1))
        return [Recognised([path], {"kind": "active_fires", "product": "firms"}, "active fires")]
    except FireledgerError:
        names = [] if encoding else list(workbook_sheets(path, None))
    if len(names) < 2:
        choices: list[Keys] = [{}]
    elif given.get("sheet") in names or "sheets" in given:
        choices = [{key: given[key] for key in ("sheet", "sheets") if key in given}]
    else:
        are_years = all(re.fullmatch(r"[12]\d{3}", name) for name in names)
        choices = [{"sheets": names}] if are_years else [{"sheet": name} for name in names]

    def drafted(choice: Keys, given: Keys) -> Recognised:
        own = {key: given[key] for key in given if key in Statistics.model_fields and key not in ("sheet", "sheets")}
        own |= choice
        try:
            finding = _statistics(path, _first_part(path, encoding, own), own, zones, country)
        except InputError as error:
            place = f'on the sheet "{choice["sheet"]}" ' if "sheet" in choice else ""
            finding = Recognised([path], doubt=place + one_line(error))
        finding.given, finding.redraft = given, partial(drafted, choice)
        return finding

    return [drafted(choice, given) for choice in choices]


def _first_part(path: Path, encoding: str | None, given: dict[str, Any]) -> Sheet:
    """A table whose first row has figures has no header, and `given` is told so."""
    options = {key: value for key, value in given.items() if key in TableOptions.model_fields}
    options |= {"text_encoding": encoding} | ({"sheet": given["sheets"][0]} if "sheets" in given else {})
    sheet = TableReader(path, (), TableOptions.parse(options, "datasets.NAME"), is_heading=_is_heading).sections()[0]
    undated = [label for its in sheet.header.labels for label in its if not is_dated(label)]
    if "header_lines" in given or sheet.header_lines[0] > 1 or not undated or may_be_labels(undated):
        return sheet
    given["header_lines"] = []
    return _first_part(path, encoding, given)


def _is_heading(label: str) -> bool:
    return is_usual_heading(label) or (label[-1:] != ":" and means(label, "likely year_column", "likely zone_column"))


def _statistics(path: Path, sheet: Sheet, stated: Keys, zones: list[Recognised], country: str | None) -> Recognised:
    wanted = {key: [name for name in named_columns({key: stated[key]}) if "{" not in name] for key in stated}
    given = {key: value for key, value in stated.items() if sheet.header.fits(wanted[key])}
    columns, named = profile(sheet), set(map(fold, [*named_columns(given), *given.get("ignore", ())]))
    taken = [each.name for each in columns if fold(each.name) in named]
    labels = {key: name for key, name in label_keys(columns, taken).items() if key not in given}
    labels |= _by_zone(columns, zones)
    category = given.pop("category", None)
    if category or "stratum" in given:
        labels.pop("stratum_column", None)
    if "prescribed" in given or (sheet.has("fire type") and "zones" not in labels):  # then an unknown word is refused
        labels.pop("prescribed_column", None)
    keys = {"kind": "burned_area", "encoding": "statistics", **labels, **given}
    finding = Recognised([path], keys, "read as statistics of burned area", columns=columns)
    has_years_across = any(is_dated(label) for each in columns if each.numbers for label in sheet.labels(each.name))
    free = [each for each in columns if each.name not in (*labels.values(), *taken)]
    _add_figures(finding, sheet, free, has_years_across)
    _add_land(finding, category)
    if "zones" not in keys and country and "country_column" in keys and "where" not in keys:
        keys |= _rows_of_country(sheet.texts(keys["country_column"]), keys["country_column"], country)
    _ask_of_odd_cells(finding, sheet)
    _learn_from_rows(finding)
    if finding.questions.keys() & _FIGURE_KEYS:
        finding.questions.pop("unit", None)  # it would be that of a column which nobody chose
    words = [path.absolute().parent.name, path.name, sheet.tab, *sheet.titles, *(each.heading for each in columns)]
    is_said = {"kind", *_FIGURE_KEYS} & set(given) or any(means(each, "fire") for each in words)
    if not (finding.doubt or is_said or ("zones" in keys and not has_years_across)):
        finding.doubt = NOT_SAID_TO_BURN
        text = f"Does {sheet.name} give burned area?" + f' This is its sheet "{sheet.tab}".' * ("sheet" in keys)
        finding.offers = {"kind": Question("kind", [Choice("yes", {"kind": "burned_area"})], text)} | finding.offers
    return finding


def _by_zone(columns: list[Column], zones: list[Recognised]) -> dict[str, Any]:
    """The keys of statistics by zone, if a column or the header names the zones of one set."""
    for zone_set in zones:
        if column := next((each for each in columns if set(map(fold, each.cells)) <= zone_set.names), None):
            return {"zones": zone_set, "zone_column": column.name}
    for zone_set in zones:
        if len(names := [each.name for each in columns if fold(bare_label(each.name)) in zone_set.names]) > 1:
            return {"zones": zone_set, "columns_by_zone": names}
    return {}


def _add_figures(finding: Recognised, sheet: Sheet, free: list[Column], has_years_across: bool) -> None:
    keys = finding.keys
    key = "production_column" if is_of_harvest(sheet) and "area_column" not in keys else "area_column"
    if key == "production_column":
        keys.pop("zones", None)
        finding.remark = "read as statistics of crops whose residues are burned"
    elif "zones" not in keys and (name := dry_matter_heading(sheet)) and any(each.name == name for each in free):
        keys.setdefault("dry_matter_column", name)
        free = [each for each in free if each.name != name]
    is_given = has_years_across or set(_FIGURE_KEYS) & set(keys)
    if not (is_given or ("dry_matter_column" in keys and not any(each.numbers for each in free))):
        question, is_sure, has_rivals = propose_figures(sheet, free, key)
        if is_sure:
            keys |= question.choices[0].keys
        if has_rivals or not is_sure:
            (finding.offers if is_sure else finding.questions)[key] = question
    elif key == "production_column":
        keys.setdefault(key, "{year}")
    if isinstance(names := keys.get(key), list):
        keys[key] = {class_of(name): name for name in names} if key == "production_column" else by_class(names)


def _add_land(finding: Recognised, category: str | None) -> None:
    """A `category` that is given holds only where the table names none."""
    keys, figures = finding.keys, finding.keys.get("area_column")
    if "category_column" in keys or (isinstance(figures, dict) and set(figures) & set(CATEGORIES)):
        return
    if isinstance(figures, str) and class_of(figures) in CATEGORIES and "stratum_column" not in keys:
        category = category or class_of(figures)
    keys |= {"category": category} if category else {}


def _rows_of_country(names: list[str], column: str, country: str) -> dict[str, Any]:
    distinct = dict.fromkeys(filter(None, names))
    own = [str(name) for name in distinct if (found := find_country(name)) and found.iso3 == country]
    if not own:
        raise InputError(f"it has no rows for {country}, only for {listing(distinct)}")
    return {"where": {column: own}} if len(own) < len(distinct) else {}


def _ask_of_odd_cells(finding: Recognised, sheet: Sheet) -> None:
    """Words in the column of years, or in place of a figure."""
    keys, columns = finding.keys, finding.columns
    years = next((each.values for each in columns if each.name == keys.get("year_column")), Counter[str]())
    odd = [str(cell) for cell in years if not (values.attempt(year_in, cell) or is_unknown(cell) or is_number(cell))]
    if odd := [cell for cell in odd if cell not in keys.get("ignore", ())]:
        finding.keys = keys = merged(keys, {"ignore": odd})
        finding.remark += f". The rows {quoted_list(odd)} have no year and are ignored. Check that they are not data"
    names = named_columns({key: keys[key] for key in _FIGURE_KEYS if key in keys})
    read = [each for each in columns if each.name in names or (not names and each.numbers and is_dated(each.name))]
    skipped = {at for each in columns for at, cell in enumerate(each.cells) if cell in odd}
    kept = (cell for each in read for at, cell in enumerate(each.cells) if at not in skipped)
    cells = dict.fromkeys(str(cell) for cell in kept if not is_blank(cell))
    words = [cell for cell in cells if not (is_number(cell) or notation_key(cell) or cell in keys.get("aliases", {}))]
    if 0 < len(words) <= _MOST_CHOICES and not any(word[0].isdigit() for word in words):
        meanings = {"a missing value": "NE", "zero": "0"}
        choices = [Choice(label, {"aliases": dict.fromkeys(words, value)}) for label, value in meanings.items()]
        text = f"{sheet.name} has {quoted_list(words)} instead of a number. What does that mean?"
        finding.questions["aliases"] = Question("aliases", choices, text)


def _learn_from_rows(finding: Recognised) -> None:
    inspection = finding.read_with_questions()
    tables, in_doubt = inspection.tables, {*finding.questions, *(each.key for each in inspection.questions)}
    rows, name, keys = [row for table in tables for row in table.used], finding.paths[0].name, finding.keys
    pins = [table.layout.keys() for table in tables if "area_column" not in finding.questions]
    for key, value in pins[0].items() if pins else ():
        if all(each.get(key) == value for each in pins) and key not in in_doubt:
            keys.setdefault(key, value)
    finding.strata = list({row.stratum.casefold(): row.stratum for row in reversed(rows) if row.stratum}.values())[::-1]
    if "repeated_rows" not in keys and first_repeat(rows):
        dated = (each for table in tables for each in table.figures if each.day)
        days = Counter((each.statistic.year, each.statistic.month, each.day) for each in dated)
        if days and (len(set(days.values())) > 1 or max(days.values()) == len(tables[0].layout.series)):
            keys["repeated_rows"] = "add"
            finding.remark += ". Its rows are dated by day, so they are all added up"
            finding.by_year.clear()
            finding.read_with_questions()
        else:
            finding.questions["repeated_rows"] = _on_repeated_rows(finding)
    if "production_column" in keys and not finding.strata:
        finding.questions["stratum"] = Question("stratum", (), f"{name} does not name its crop. Which is it?")
    elif "production_column" not in keys and finding.is_bare_table and rows:
        land = Question.of(
            "category", CATEGORIES, f"{name} does not say what type of land burned. Which category is it?"
        )
        if any(not (row.category or row.stratum) for row in rows):
            finding.questions["category"] = land
        elif (column := keys.get("stratum_column")) and not any(row.category for row in rows):
            own = Choice(f'each "{column}" is a stratum, which I will describe', {"stratum_column": column})
            finding.offers["category"] = land._replace(choices=[own, *land.choices])


def _on_repeated_rows(finding: Recognised) -> Question:
    """The rows may be fires or causes, or differ by a column that has no use yet."""
    keys, used = finding.keys, named_columns(finding.keys)
    free = [each for each in finding.columns if each.name not in used and len(each.values) > 1 and each.is_full]
    texts = [each for each in free if not (each.numbers or each.dates)]
    choices = [Choice("add them all up: each row is for different fires", {"repeated_rows": "add"})]
    if "zone_column" not in keys:
        choices += [Choice(f'"{each.name}" names regions', {"zone_column": each.name}) for each in texts[:3]]
    months = [each for each in free if set(each.numbers or [0]) <= set(range(1, 13)) and "month_column" not in keys]
    choices += [Choice(f'"{each.name}" gives months', {"month_column": each.name}) for each in months[:2]]
    for column in sorted(texts, key=lambda each: len(each.values))[:2]:
        for value in map(str, column.values if len(column.values) <= _MOST_CHOICES else ()):
            label = f'use only the rows whose "{column.name}" is "{value}"'
            choices.append(Choice(label, {"where": {column.name: [value]}}))
    text = f"{finding.paths[0].name} has several rows for the same place and period. How should they be read?"
    return Question("repeated_rows", choices, text)
