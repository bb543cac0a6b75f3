"""The questions of `init`: answered beforehand with --set, or asked at a terminal."""

import re
import sys
import tomllib
from collections.abc import Sequence
from contextlib import redirect_stdout, suppress
from dataclasses import replace
from typing import Any

from pydantic import TypeAdapter, ValidationError

from fireledger.cli.output import print_table
from fireledger.core.classes import CLIMATE_ZONES
from fireledger.core.countries import find_country, suggest_country
from fireledger.core.errors import InputError, listing, suggest
from fireledger.core.progress import log
from fireledger.core.text import fold, printable
from fireledger.core.units import parse_unit
from fireledger.ingest.discover.draft import AMOUNTS, Keys, Recognised, named_columns
from fireledger.ingest.evidence import Question
from fireledger.ingest.settings.tables import Perimeters, Statistics
from fireledger.ingest.settings.zones import ZoneSet

_FIELDS = {"name_column": ZoneSet.model_fields["name_column"]} | Perimeters.model_fields | Statistics.model_fields
_KEYS = [
    *(key for key in _FIELDS if key not in ("files", "download", "watch", "product", "zones")),
    "country",
    "climate_zone",
]
_LEAVE_OUT = {"leave out": True}


def parse_answers(answers: Sequence[str]) -> dict[str, Any]:
    """Keys from texts such as "unit=km2". A list or a table is written as in the project file."""
    keys = {}
    for answer in answers:
        key, equals, text = (part.strip() for part in answer.partition("="))
        if not (equals and text):
            raise InputError(f'--set "{answer}" gives no value.', "Write it as --set unit=km2.")
        if (key := key.removeprefix("inputs.")) not in _KEYS:
            raise InputError(f'--set has an unknown setting, "{key}".', suggest(key, _KEYS))
        keys[key] = _value(key, text)
    return keys


def _value(key: str, text: str) -> Any:
    value: Any = text
    if text[0] in '[{"':
        with suppress(tomllib.TOMLDecodeError):  # a pattern may begin as "{year}" does
            value = tomllib.loads(f"value = {text}")["value"]
    if key == "climate_zone" and value not in CLIMATE_ZONES:
        raise InputError(f'"{text}" is not a known climate zone.', suggest(text, CLIMATE_ZONES))
    if key == "encoding" and value not in ("perimeters", "statistics", "zones"):
        raise InputError(f'encoding cannot be "{text}".', 'Use "perimeters" or "zones", to say what the polygons are.')
    if key in ("country", "climate_zone", "encoding"):
        return value
    try:
        value = TypeAdapter[Any](_FIELDS[key].rebuild_annotation()).validate_python(value)
    except ValidationError as error:
        fix = error.errors()[0]["msg"].replace("Input", "It").partition(", unable to parse")[0]
        raise InputError(
            f'the setting {key} cannot be "{text}".', f"{fix.replace('valid integer', 'whole number')}."
        ) from None
    if key == "unit":
        parse_unit(value)
    return value


def interview(finding: Recognised) -> Recognised:
    """Ask what is open, one question at a time, since each answer may settle others."""
    asked: set[tuple[str, str]] = set()
    if finding.columns and (finding.kind == "burned_area" or finding.offers):
        _show_columns(finding)
    while question := next((each for each in _open(finding) if (each.key, each.text) not in asked), None):
        keys = ask_one(question, is_proposed=question.key in finding.offers, may_leave_out=True)
        if keys == _LEAVE_OUT:
            return replace(finding, doubt="you chose to leave it out", questions={})
        answered = finding.answered(keys) if keys else finding
        lost = [name for name in named_columns(keys) if name not in named_columns(answered.keys)]
        if lost or not answered.keys:
            print(printable(f'There is no column "{lost[0]}".' if lost else f"That cannot be used: {answered.doubt}"))
        else:
            finding = answered
            asked.add((question.key, question.text))
            if "area_column" in keys and isinstance(finding.keys.get("area_column"), list):
                print("These columns are added up. To give each its own category, run init with")
                print("""  --set 'area_column={forest="COLUMN A", savanna="COLUMN B"}'""")
    return finding


def _open(finding: Recognised) -> list[Question]:
    """What a file is comes first, then its figures."""
    order = ("kind", "encoding", "area_column", "production_column")
    every = [*finding.questions.values(), *finding.offers.values()]
    return sorted(every, key=lambda each: order.index(each.key) if each.key in order else len(order))


def _show_columns(finding: Recognised) -> None:
    uses = {name: key for key in finding.keys if key != "where" for name in named_columns({key: finding.keys[key]})}
    print("\n" + printable(_names(finding)))
    print_table(
        ["column", "read as", "sample values", "sum"],
        [
            (
                each.name,
                uses.get(each.name, "").removesuffix("_column"),
                "; ".join(cell[:20] for cell in list(each.values)[:3]),
                f"{each.total:,.10g}"
                if each.numbers and uses.get(each.name) in (None, "area_column", "production_column")
                else "",
            )
            for each in finding.columns
        ],
    )


def _names(finding: Recognised) -> str:
    part = finding.keys.get("sheet") or finding.keys.get("layer")
    return listing((path.name for path in finding.paths), 3) + f', "{part}"' * bool(part)


def ask_one(question: Question, *, is_proposed: bool = False, may_leave_out: bool = False) -> Keys:
    """The keys of an answer, or none if it is left open. A value may be typed in place of its number."""
    is_of_columns = question.key in ("area_column", "production_column")
    is_of_columns &= all(question.key in each.keys for each in question.choices)
    print("\n" + printable(question.text))
    for number, choice in enumerate(question.choices, 1):
        print(printable(f"{number:>4}  {choice.label}"))
    if may_leave_out:
        print(f"{0:>4}  leave this file out")
    hint = (
        "a number from the list, or several to add up"
        if is_of_columns
        else "a number from the list, or a value"
        if question.choices
        else "a value"
    )
    while text := _line(f"{question.key} ({hint}; Enter {'chooses 1' if is_proposed else 'skips the question'}): "):
        try:
            return _LEAVE_OUT if text == "0" and may_leave_out else _keys_of(question, text, several=is_of_columns)
        except InputError as error:
            print(printable(str(error).replace("\n", " ")))
    return question.choices[0].keys if is_proposed else {}


def _keys_of(question: Question, text: str, *, several: bool) -> Keys:
    numbers = [int(each) for each in re.findall(r"\d+", text)] if re.fullmatch(r"\d{1,3}([ ,+]+\d{1,3})*", text) else []
    if not numbers:
        named = (each.keys for each in question.choices if fold(text) == fold(each.label))
        return next(named, None) or {question.key: _value(question.key, text)}
    if not all(0 < number <= len(question.choices) for number in numbers) or (len(numbers) > 1 and not several):
        raise InputError(f"Give one of the numbers from 1 to {len(question.choices)}.")
    chosen = [question.choices[number - 1].keys for number in numbers]
    names = dict.fromkeys(name for keys in chosen for name in named_columns(keys))
    return chosen[0] if len(chosen) == 1 else {question.key: list(names)}


def ask_country() -> str | None:
    print("\nA table without zone outlines needs a country.")
    while text := _line("country (a name or a code; Enter leaves such tables out): "):
        if country := find_country(text):
            return country.iso3
        print(printable(f'"{text}" is not a known country. {suggest_country(text)}'))
    return None


def _line(prompt: str) -> str:
    try:
        return input(prompt).strip()
    except EOFError:
        return ""


def show_totals(finding: Recognised) -> None:
    """The user knows these figures, and sees at once if a table was misread. Open questions would make them a guess."""
    if not finding.by_year or set(finding.questions) - {"category", "stratum"}:
        return
    for note in finding.notes:
        log.warning("%s", printable(f"{finding.paths[0].name}: {note}" if len(finding.paths) == 1 else note))
    sums, years = finding.by_year, sorted({year for year, _ in finding.by_year})
    names = [name for name in AMOUNTS if any(sums[year, name] for year in years)] or ["burned_ha"]
    rows = [(str(year), *(float(sums[year, name]) for name in names)) for year in years]
    rows.append(("all", *(float(sum(sums[year, name] for year in years)) for name in names)))
    print("\n" + printable(f"How {_names(finding)} was read:"), file=sys.stderr)
    with redirect_stdout(sys.stderr):  # the standard output is the path of the project file
        print_table(["year", *names], rows)
        print()
