"""Writing many rows at once, by binary COPY."""

import struct
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from itertools import chain, pairwise
from typing import Protocol

import numpy as np
from psycopg import pq, sql
from psycopg.adapt import Dumper

from fireledger.core.arrays import Array
from fireledger.db.database import Connection

_ELEMENTS = {"i": (">i4", 23), "f": (">f8", 701)}  # with the OIDs of integer and double precision
_TYPES = """
SELECT attname, CASE WHEN typname IN ('geometry', '_int4', '_float8') THEN 'bytea'::regtype::oid ELSE t.oid END AS type
FROM pg_attribute JOIN pg_type t ON t.oid = atttypid WHERE attrelid = %s::regclass"""
_types: dict[str, dict[str, int]] = {}  # the types that we write are built in, and alike in every database


class NamedRow(Protocol):
    """A named tuple whose fields are columns of a table."""

    @property
    def _fields(self) -> tuple[str, ...]: ...

    def __iter__(self) -> Iterator[object]: ...


@contextmanager
def storing(connection: Connection) -> Iterator[None]:
    """A job's transaction for many rows.

    The check of a foreign key keeps its first plan, and one made for an empty table would read all of it for each row.
    """
    with connection.transaction():
        connection.execute("SET LOCAL enable_seqscan = off")
        yield


def copy_rows(connection: Connection, table: str, rows: Iterable[NamedRow], **shared: object) -> None:
    """Append `rows` to `table`. Their fields name the columns, and `shared` gives those that are alike in all.

    A geometry is given as EWKB, and an array of numbers as `encoded_array` gives it.
    """
    rows = iter(rows)
    if (first := next(rows, None)) is None:
        return
    names, constants = [*shared, *first._fields], tuple(shared.values())
    if (types := _types.get(table)) is None:
        types = _types[table] = dict(connection.execute(_TYPES, [table]))
    statement = sql.SQL("COPY {} ({}) FROM STDIN (FORMAT BINARY)").format(
        sql.Identifier(table), sql.SQL(", ").join(map(sql.Identifier, names))
    )
    cursor = connection.cursor()
    cursor.adapters.register_dumper(None, _TextsDumper)
    with cursor.copy(statement) as copy:
        copy.set_types([types[name] for name in names])
        for row in chain([first], rows):
            copy.write_row((*constants, *row))


class _TextsDumper(Dumper):
    """Rows repeat their lists of regions, and psycopg takes longer over one than over all the rest of a row."""

    format, oid = pq.Format.BINARY, 1009

    def dump(self, texts: Sequence[str | None]) -> bytes:
        return _encoded_texts(*texts)


@lru_cache(maxsize=4096)
def _encoded_texts(*texts: str | None) -> bytes:
    encoded = [None if text is None else text.encode() for text in texts]
    elements = (struct.pack(">i", -1) if each is None else struct.pack(">i", len(each)) + each for each in encoded)
    return struct.pack(">5i", 1, None in texts, 25, len(texts), 1) + b"".join(elements)


def encoded_array(values: Array) -> bytes:
    """A 1-D array in the binary form of `integer[]` or `double precision[]`, made without a loop in Python."""
    return encoded_arrays(values, [0, len(values)])[0]


def encoded_arrays(values: Array, edges: Sequence[int]) -> list[bytes]:
    """The same for each part of an array from one of `edges` to the next."""
    dtype, oid = _ELEMENTS[values.dtype.kind]
    elements = np.empty(len(values), [("size", ">i4"), ("value", dtype)])
    elements["size"], elements["value"] = np.dtype(dtype).itemsize, values
    data, size = elements.view(np.uint8).data, elements.itemsize
    return [struct.pack(">5i", 1, 0, oid, b - a, 1) + data[a * size : b * size] for a, b in pairwise(edges)]
