"""Published figures, and the choice among nested ones that counts everything once."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from fireledger.core.errors import InputError, suggest
from fireledger.core.reporting import ALL_FIRES, CODES, LANDS, SUMS
from fireledger.core.table.cells import NOTATION_KEYS
from fireledger.core.table.sheet import Sheet
from fireledger.core.table.values import without_footnote
from fireledger.core.text import fold
from fireledger.ingest.tables.words import means

_CODE = re.compile(
    r"(3\.?C\.?1(?:\.?[a-d])?|[34]\.?[EF](?:\.?\d)?(?:\.[a-d])?|4\.? ?\(I?V\)(?:\.?[A-H](?:\.\d(?:\.[ab])?)?)?)(?!\w)",
    re.I,
)
_CODES = {fold(code): code for codes in (*CODES.values(), SUMS) for code in codes}


class Measure(NamedTuple):
    country: str | None
    region: str | None
    year: int | None
    quantity: str
    species: str | None = None


@dataclass(frozen=True)
class Item:
    """A publisher's category. One without a `reporting_category` matches nothing in a run, and joins its `parent`."""

    key: str
    reporting_category: str | None = None
    parent: "Item | None" = None
    fire_type: str | None = None
    organic_soil: bool | None = None
    label: str = ""


class PublishedFigure(NamedTuple):
    measure: Measure
    item: Item
    amount: float | None
    notation_key: str | None
    basis: str | None
    origin: str


def land_item(label: str, land: str | None, parent: Item | None = None, *, organic_soil: bool | None = None) -> Item:
    return Item(fold(label), land, parent, organic_soil=organic_soil, label=label)


def coded_item(text: str) -> Item | None:
    """The item of a text that begins with a code of IPCC or the UNFCCC that is for fires."""
    if not (match := _CODE.match(text)):
        return None
    key = fold(match[1].upper().replace("(V)", "(IV)"))  # the table was 4(V) before 2024
    item = None
    for prefix in (key[:length] for length in range(2, len(key) + 1)):
        if prefix in _CODES:
            item = Item(
                prefix, _CODES[prefix], item, "prescribed" if prefix[:2] in ("3e", "4e") else None, label=_CODES[prefix]
            )
        elif item:
            item = Item(prefix, None, item)
    return item and replace(item, label=text)


def find_item(text: str) -> Item:
    """The item of a code, of one of our categories, or of a total."""
    total = land_item("all fires", ALL_FIRES)
    if means(text, "total alone") or fold(text) == "allfires":
        return total
    if item := coded_item(text):
        return item
    for land in LANDS:
        if fold(without_footnote(text)) in (fold(land), f"{fold(land)}s"):
            return replace(land_item(land, land, total, organic_soil=land == "organic soil" or None), label=text)
    raise InputError(f'"{text}" is not a known reporting category.', suggest(text, [*_CODES.values(), *LANDS]))


def read_amounts(sheet: Sheet, column: str, *, additive: bool = True) -> Iterator[tuple[int, float | None, str | None]]:
    """The rows that have a figure or a notation key in a column. "NA" is a key here, and no blank."""
    amounts = sheet.amounts(column) if additive else sheet.numbers(column, notation_keys=True)
    for index, (text, amount) in enumerate(zip(sheet.texts(column), amounts, strict=True)):
        if amount is not None and amount < 0:
            raise InputError(
                f"{sheet.where(index)}: {column} is {amount:g}.", "The value cannot be negative. Correct it."
            )
        if amount is not None or NOTATION_KEYS.fullmatch(text):
            yield index, amount, text if amount is None else None


def without_nested_totals(figures: Iterable[PublishedFigure], exceeded: list[str]) -> Iterator[PublishedFigure]:
    """Figures that do not overlap: a total's parts if a run can match them and they add up to it, else the total.

    The origins of totals that are less than their parts are added to `exceeded`.
    """
    by_measure: dict[tuple[Measure, str | None], dict[str, PublishedFigure]] = defaultdict(dict)
    for figure in figures:
        root = figure.item
        while root.parent:
            root = root.parent
        earlier = by_measure[figure.measure, root.fire_type].setdefault(figure.item.key, figure)
        if earlier[2:4] != figure[2:4]:
            raise InputError(
                f"{figure.origin} and {earlier.origin} give two different values"
                " for the same quantity, place, year and category.",
                "Keep only one of them.",
            )
    for (measure, fire_type), stated in by_measure.items():
        children: dict[str | None, dict[str, Item]] = defaultdict(dict)
        for figure in stated.values():
            item: Item | None = figure.item
            while item:
                children[item.parent.key if item.parent else None].setdefault(item.key, item)
                item = item.parent
        of_all_types = by_measure.get((measure, None), {}) if fire_type else {}
        for top in children[None].values():
            yield from (each for each in _resolve(top, stated, children, exceeded) if each.item.key not in of_all_types)


def _resolve(
    item: Item, stated: dict[str, PublishedFigure], children: dict[str | None, dict[str, Item]], exceeded: list[str]
) -> list[PublishedFigure]:
    own = stated.get(item.key)
    parts = [
        part for child in children.get(item.key, {}).values() for part in _resolve(child, stated, children, exceeded)
    ]
    amounts = [part.amount for part in parts if part.amount is not None]
    if own and (not parts or (own.amount is not None and not math.isclose(sum(amounts), own.amount, rel_tol=0.005))):
        if sum(amounts) > (own.amount or 0):
            exceeded.append(own.origin)
        return [own]
    if all(part.item.reporting_category for part in parts):
        return parts
    if own and (own.amount is not None or not amounts):
        return [own]
    keys = ", ".join(sorted({part.notation_key or "" for part in parts}))
    return [
        parts[0]._replace(item=item, amount=sum(amounts) if amounts else None, notation_key=None if amounts else keys)
    ]
