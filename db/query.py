"""Users' own queries."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import psycopg

from fireledger.core.errors import InputError, suggest
from fireledger.db.database import Connection, Database
from fireledger.db.reading import connect_for_queries


@dataclass(frozen=True)
class Result:
    """The answer to a query."""

    columns: list[str]
    rows: list[tuple[Any, ...]]
    type_oids: list[int] = field(default_factory=list)
    """The type of each column, as `pg_type` numbers it."""


def run_query(
    database: Database, query: str, parameters: Sequence[object] | Mapping[str, object] | None = None
) -> Result:
    """Run one statement that only reads. `parameters` fill its `%s` marks."""
    with connect_for_queries(database) as connection:
        try:
            cursor = connection.execute(query, parameters)
            columns = cursor.description or []
            return Result([each.name for each in columns], cursor.fetchall(), [each.type_code for each in columns])
        except psycopg.Error as error:
            if connection.broken:
                raise
            raise _explain(connection, error) from None


def listed_views(connection: Connection) -> list[str]:
    """The views of `inventory`, less those that are only steps to others."""
    query = """
    SELECT relname FROM pg_class
    WHERE relnamespace = 'inventory'::regnamespace AND relkind = 'v'
      AND NOT starts_with(coalesce(obj_description(oid, 'pg_class'), ''), 'A step.') ORDER BY 1"""
    return [name for (name,) in connection.execute(query)]


def _explain(connection: Connection, error: psycopg.Error) -> InputError:
    message = error.diag.message_primary or str(error)
    fix = error.diag.message_hint or ""
    errors = psycopg.errors
    if isinstance(error, errors.ReadOnlySqlTransaction | errors.ActiveSqlTransaction | errors.InsufficientPrivilege):
        fix = (
            "Only reading the inventory's views is allowed here. To change data, edit the project file or its inputs,"
            " and run: fireledger update"
        )
    elif "multiple commands" in message:
        fix = "Run one SQL statement at a time."
    elif isinstance(error, errors.UndefinedTable) and '"' in message:
        fix = suggest(message.split('"')[1], listed_views(connection))
    return InputError(f"the query failed: {message}.", fix)
