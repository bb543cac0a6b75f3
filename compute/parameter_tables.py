"""Cited CSV tables of coefficients, and a user's overrides of their rows."""

import csv
import io
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from fireledger.core.digest import ingredients
from fireledger.core.errors import InputError, suggest
from fireledger.core.species import usual_name
from fireledger.core.table.reading import read_sheet
from fireledger.core.text import tidy

Key = tuple[str, ...]


@dataclass(frozen=True)
class TableSpec:
    """A table that ships with a method. Each row has a `source`; a user overrides rows under `[runs.NAME.tables]`."""

    name: str
    path: Path
    keys: tuple[str, ...]
    """The columns that together identify a row."""
    values: tuple[str, ...]
    """The columns that a user's table must have. Any other that it leaves out is empty in the rows it gives."""
    numbers: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """The numeric columns, each with the lowest and highest value that it may hold."""
    extensible: bool = False
    """Whether a user may add rows. The method must then refuse those that nothing uses."""
    factors_only: bool = False
    """Whether only `Method.factors` reads it, so that a change needs no pixel to be computed again."""


@dataclass(frozen=True)
class Row:
    """One row of a parameter table."""

    key: Key
    cells: Mapping[str, str]
    origin: str
    """The file and line, for messages."""
    from_user: bool = False
    added: bool = False
    """Whether a user's table brought a key that the shipped table lacks."""
    changed: bool = False
    """Whether a user's table added it or gave it another value. A copy of the shipped table changes nothing."""

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, "")

    def optional(self, column: str) -> float | None:
        return float(self[column]) if self[column] else None

    def number(self, column: str) -> float:
        if not self[column]:
            raise InputError(
                f'{self.origin} gives no {column} for "{", ".join(self.key)}", but the run needs that value.',
                f'Fill in the column "{column}" of that row'
                + ("." if self.from_user else " in a table of your own, and name it under [runs.NAME.tables]."),
            )
        return float(self[column])


@dataclass(frozen=True)
class Table:
    """A shipped table with the user's rows laid over it. Keys match in any letter case."""

    spec: TableSpec
    rows: Mapping[Key, Row]
    override: Path | None = None

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows.values())

    def get(self, *key: object) -> Row | None:
        return self.rows.get(_fold(key))

    def row(self, *key: object) -> Row:
        if found := self.get(*key):
            return found
        wanted = ", ".join(map(str, key))
        raise InputError(f'table "{self.spec.name}" has no row "{wanted}".', self.suggest(wanted))

    def suggest(self, wanted: str) -> str:
        """The shipped row nearest to a key that is not in use."""
        return suggest(wanted, (", ".join(row.key) for row in self if not row.added))


def load_table(spec: TableSpec, override: Path | None = None) -> Table:
    """Read a shipped table, and replace the rows that the user's file `override` gives."""
    shipped = _shipped_rows(spec.path.name, spec.path.read_text(encoding="utf-8"), spec.keys)
    table = Table(spec, dict(shipped))
    if override is None:
        return table
    columns = list(next(iter(table)).cells)
    return Table(spec, {**shipped, **_read_override(table, columns, override)}, override)


def table_of(
    spec: TableSpec, rows: Iterable[Mapping[str, object]], origin: Callable[[Mapping[str, object]], str]
) -> Table:
    """A table that is all the user's, made from keys of the project file."""
    found = {}
    for values in rows:
        cells = {column: str(value) for column, value in values.items() if value is not None}
        key = tuple(cells[column] for column in spec.keys)
        found[_fold(key)] = Row(key, cells, origin(values), from_user=True, changed=True)
    return Table(spec, found)


@cache  # many runs have the same tables, and a row keeps its fingerprint
def _shipped_rows(name: str, text: str, keys: tuple[str, ...]) -> Mapping[Key, Row]:
    lines = enumerate(csv.DictReader(io.StringIO(text)), start=2)
    rows = (
        Row(tuple(cells[column] for column in keys), _marked(cells), f"{name}, line {line}") for line, cells in lines
    )
    return {_fold(row.key): row for row in rows}


@ingredients.register
def _of_table(table: Table) -> object:
    return ingredients(list(table))


def _marked(cells: dict[str, str]) -> dict[str, str]:
    """A value that could not be confirmed says so wherever its source is shown."""
    if cells.get("checked") == "unverified" and "unverified" not in cells["source"]:
        cells["source"] += "; unverified"
    return cells


def _read_override(table: Table, columns: list[str], path: Path) -> dict[Key, Row]:
    spec = table.spec
    sheet = read_sheet(path, expect=spec.keys + spec.values)
    texts = {
        column: ["" if number is None else repr(number) for number in sheet.numbers(column)]
        if column in spec.numbers
        else sheet.texts(column)
        for column in columns
        if sheet.has(column)
    }
    if "species" in texts:
        texts["species"] = [usual_name(name) or name for name in texts["species"]]
    rows: dict[Key, Row] = {}
    for index, line in enumerate(sheet.lines):
        cells = {column: values[index] for column, values in texts.items()}
        cells["source"] = cells.get("source") or f"the user's table {path.name}"
        origin = f"{path.name}, line {line}"
        key = tuple(cells[column] for column in spec.keys)
        known = table.get(*key)
        if known is None and not spec.extensible:
            wanted = ", ".join(key)
            raise InputError(f'{origin}: table "{spec.name}" has no row "{wanted}".', table.suggest(wanted))
        if earlier := rows.get(_fold(key)):
            raise InputError(f'{origin} repeats "{", ".join(key)}" of {earlier.origin}.', "Keep one of the two rows.")
        key = known.key if known else key
        cells |= dict(zip(spec.keys, key, strict=True))
        changed = known is None or _differs(spec, known, cells)
        row = Row(key, cells, origin, from_user=True, added=known is None, changed=changed)
        _check_ranges(spec, row)
        rows[_fold(key)] = row
    if not rows:
        raise InputError(f"{path.name} has no rows.", "Add the rows to override, or remove the table from the run.")
    return rows


def _differs(spec: TableSpec, shipped: Row, cells: Mapping[str, str]) -> bool:
    def value(column: str, text: str) -> object:
        return float(text) if text and column in spec.numbers else _fold((text,))

    columns = cells.keys() & {*spec.values, *spec.numbers}
    return any(value(column, cells[column]) != value(column, shipped[column]) for column in columns)


def _check_ranges(spec: TableSpec, row: Row) -> None:
    for column, (lowest, highest) in spec.numbers.items():
        value = row.optional(column)
        if value is not None and not lowest <= value <= highest:
            raise InputError(
                f"{row.origin}: {column} is {value:g}, outside {lowest:g} to {highest:g}.",
                "Check the value and its unit.",
            )


def _fold(key: tuple[object, ...]) -> Key:
    return tuple(tidy(unicodedata.normalize("NFKC", str(part))).casefold() for part in key)
