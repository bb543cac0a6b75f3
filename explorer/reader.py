"""The explorer's way to the database: the reader's login, one moment for each request, and bounded queries."""

import logging
import sys
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import numpy as np
import psycopg
from cachetools import LRUCache, cached
from psycopg_pool import ConnectionPool, PoolTimeout

from fireledger.core.errors import DatabaseError, InputError
from fireledger.db.database import Connection, Database, one_line
from fireledger.db.query import Result

MOST_ROWS = 100_000
MOST_SECONDS = 20.0
_CONNECTIONS = 8
_CACHE_BYTES = 256 << 20
_NARROW = "Choose fewer years or a smaller place, or use: fireledger sql"

logging.getLogger("psycopg.pool").setLevel(logging.ERROR)  # the page reports a lost connection, in our words

T = TypeVar("T")
_Keeper = Callable[[Hashable, Callable[[], Any]], Any]


class Moment:
    """The database as it stood at one moment. An answer is kept for as long as nothing is written."""

    def __init__(self, connection: Connection, snapshot: str, keep: _Keeper) -> None:
        self._connection, self._snapshot, self._keep = connection, snapshot, keep

    @contextmanager
    def on_path(self, schema: str) -> Iterator[Connection]:
        """Its connection, for the queries of the reports, which do not name the schema of a view."""
        with self._connection.transaction(force_rollback=True):
            query = "SELECT set_config('search_path', %s || ', ' || current_setting('search_path'), true)"
            self._connection.execute(query, [schema], prepare=False)
            yield self._connection

    @contextmanager
    def with_hash_joins(self) -> Iterator[None]:
        """For the views of days. The planner takes their arrays for a few rows, and would look up each of a million."""
        with self._connection.transaction(force_rollback=True):
            settings = "SET LOCAL enable_nestloop = off; SET LOCAL enable_mergejoin = off; SET LOCAL enable_sort = off"
            self._connection.execute(f"{settings}; SET LOCAL work_mem = '32MB'; SET LOCAL jit = off", prepare=False)
            yield

    def kept(self, key: Hashable, make: Callable[[], T]) -> T:
        """What `make` gives. Requests that ask for one key at once wait for the first."""
        return cast(T, self._keep((self._snapshot, key), make))

    def result(self, query: str) -> Result:
        return self.kept(query, lambda: self.fetch(query))

    def rows(self, query: str) -> list[Any]:
        return self.result(query).rows

    def lasting_rows(self, query: str, version: Hashable) -> list[Any]:
        """Rows that are kept, whatever is written, for as long as `version` stays the same."""
        return cast(Result, self._keep((query, version), lambda: self.fetch(query))).rows

    def values(self, query: str) -> list[Any]:
        """The first column."""
        return [row[0] for row in self.rows(query)]

    def blob(self, query: str, *parameters: object) -> bytes:
        """The one value of an answer, which is not kept."""
        return bytes(self.fetch(query, *parameters).rows[0][0] or b"")

    def fetch(self, query: str, *parameters: object) -> Result:
        """An answer that is not kept. One that is too long is refused, since a part could pass for the whole."""
        cursor = self._connection.execute(
            f"{query}\nLIMIT {MOST_ROWS + 1}", parameters or None, prepare=False, binary=True
        )
        if cursor.rowcount > MOST_ROWS:
            raise InputError(f"the result has over {MOST_ROWS:,} rows, the most that the explorer reads.", _NARROW)
        return Result([column.name for column in cursor.description or []], cursor.fetchall())


class _ReadersConnection(Connection):
    """Lets the pool connect as every other reader does."""

    @classmethod
    def connect(cls, conninfo: str = "", **options: Any) -> Any:
        return options["database"].connect(read_only=True)


class Reader:
    """A few connections that threads share."""

    def __init__(self, database: Database, seconds: float = MOST_SECONDS) -> None:
        self._database, self._seconds = database, seconds
        self._pool = ConnectionPool(
            connection_class=_ReadersConnection,
            kwargs={"database": database},
            min_size=0,
            max_size=_CONNECTIONS,
            reconnect_timeout=0,  # the next request tries again
            open=True,
        )
        keeping = cached(LRUCache(_CACHE_BYTES, _size), lambda key, _: key, condition=threading.Condition())
        self._keep: _Keeper = keeping(lambda _, make: make())

    @contextmanager
    def moment(self) -> Iterator[Moment]:
        try:
            with self._transaction() as (connection, snapshot):
                yield Moment(connection, snapshot, self._keep)
        except psycopg.errors.QueryCanceled:
            raise DatabaseError(f"the query took over {self._seconds:g} seconds.", _NARROW) from None
        except (psycopg.OperationalError, psycopg.errors.InsufficientPrivilege) as error:
            raise DatabaseError(f"the database failed: {one_line(error)}", "Run: fireledger doctor") from None

    def close(self) -> None:
        self._pool.close()

    @contextmanager
    def _transaction(self) -> Iterator[tuple[Connection, str]]:
        """After a restart of the server every idle connection is dead, and each is tried and discarded in turn."""
        for tries_left in range(_CONNECTIONS, -1, -1):
            connection = self._borrow()
            try:
                try:
                    snapshot = self._begin(connection)
                except psycopg.OperationalError:
                    if tries_left:
                        continue
                    raise
                yield connection, snapshot
                return
            finally:
                with suppress(psycopg.OperationalError):
                    connection.rollback()
                self._pool.putconn(connection)

    def _borrow(self) -> _ReadersConnection:
        """The pool does not say why it has no connection. It is only busy if the server can be reached."""
        while True:
            with suppress(PoolTimeout):
                return self._pool.getconn(timeout=2)
            self._database.connect(read_only=True).close()

    def _begin(self, connection: Connection) -> str:
        """Returns the snapshot that the transaction sees."""
        cursor = connection.execute(
            "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;"
            " SET LOCAL parallel_setup_cost = 10000;"  # workers would slow the short queries of many clients
            f" SET LOCAL statement_timeout = {round(1000 * self._seconds)}; SELECT pg_current_snapshot()::text",
            prepare=False,
        )
        while cursor.nextset():
            pass
        return str(cursor.fetchall()[0][0])


def _size(kept: object) -> int:
    """About how many bytes a kept answer takes, with its key."""
    if isinstance(kept, Result):
        return 2000 + 100 * len(kept.rows) * len(kept.columns)
    return 2000 + (kept.nbytes if isinstance(kept, np.ndarray) else sys.getsizeof(kept))
