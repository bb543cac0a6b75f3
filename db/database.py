"""A database's address, and connections to it."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict
from psycopg.rows import namedtuple_row

from fireledger.core.errors import DatabaseError
from fireledger.db.address import without_secrets
from fireledger.db.cluster import Cluster
from fireledger.db.locks import Lock, hold

Connection = psycopg.Connection[Any]
"""A connection whose rows are named tuples. Each statement commits, unless it is inside `transaction()`."""
URL_VARIABLE = "FIRELEDGER_DATABASE_URL"
READER_VARIABLE = "FIRELEDGER_READER_URL"
_kept = threading.local()


class UnreachableError(DatabaseError):
    """No connection can be made."""


class _IdleConnections:
    """Connections that wait to be used again, by address. They stay with the process that opened them."""

    def __init__(self) -> None:
        self._by_address: dict[str, Connection] = {}
        self._process = os.getpid()

    def put(self, url: str, connection: Connection) -> None:
        if os.getpid() != self._process or self._by_address.setdefault(url, connection) is not connection:
            connection.close()

    def take(self, url: str) -> Connection | None:
        connection = self._by_address.pop(url, None) if os.getpid() == self._process else None
        return connection if connection and _is_alive(connection) else None

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return _IdleConnections, ()

    def __del__(self, getpid: Callable[[], int] = os.getpid) -> None:  # at exit, the module may be gone first
        if getpid() == self._process:
            for connection in self._by_address.values():
                connection.close()


@dataclass(frozen=True)
class Database:
    """Where a project's database is. It can be sent to a worker."""

    url: str = field(repr=False)
    reader_url: str = field(repr=False)
    cluster: Cluster | None = None
    _idle: _IdleConnections = field(default_factory=_IdleConnections, init=False, repr=False, compare=False)

    def public_url(self, *, read_only: bool = False) -> str:
        """The address without its password."""
        return without_secrets(self.reader_url if read_only else self.url)

    def connect(self, *, read_only: bool = False) -> Connection:
        """A connection for the caller to close, with the views and then the tables on its search path."""
        url = self.reader_url if read_only else self.url
        if idle := self._idle.take(url):
            return idle
        options: dict[str, Any] = {"connect_timeout": 10, "application_name": "fireledger", **conninfo_to_dict(url)}
        options |= {"client_encoding": "UTF8"}
        options.setdefault("keepalives_idle", 60)  # a server that vanishes is then noticed within minutes
        try:
            connection = psycopg.connect(autocommit=True, row_factory=namedtuple_row, **options)
        except psycopg.Error as error:
            fix = (
                f"Check that the server is running and that {URL_VARIABLE} is correct. To use a private database,"
                " unset that variable."
            )
            raise UnreachableError(
                f"the database {self.public_url(read_only=read_only)} cannot be reached: {one_line(error)}",
                "Run: fireledger db start\nIf the project is new, run: fireledger update" if self.cluster else fix,
            ) from None
        set_search_path(connection)
        return connection

    @contextmanager
    def borrow(self, *, read_only: bool = False) -> Iterator[Connection]:
        """A connection for a quick look, which the next `connect` gets in place of a new one. Leave it as it was."""
        connection = self.connect(read_only=read_only)
        try:
            yield connection
        except BaseException:
            connection.close()
            raise
        self._idle.put(self.reader_url if read_only else self.url, connection)

    def job_connection(self) -> Connection:
        """A connection that this thread keeps from job to job.

        Its commits do not wait for the disk. A crash can lose the last of them whole, and they are then redone.
        """
        owner = (os.getpid(), self.url)
        if getattr(_kept, "owner", None) != owner or not _is_alive(_kept.connection):
            release_job_connection()
            _kept.connection, _kept.owner = self.connect(), owner
            _kept.connection.execute("SET synchronous_commit = off")
        connection: Connection = _kept.connection
        return connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A connection that holds the right to change the data. A second writer waits for the first."""
        with self.connect() as connection:
            hold(connection, Lock.WRITER)
            try:
                yield connection
            finally:
                release_job_connection()


def _is_alive(connection: Connection) -> bool:
    try:
        connection.execute("")
    except psycopg.OperationalError:
        return False
    return True


def set_search_path(connection: Connection) -> None:
    """Our views and tables, then PostGIS, wherever it was installed. Compiling queries only slows these down."""
    connection.execute(
        "SELECT set_config('search_path', concat_ws(', ', 'inventory, ledger', postgis, 'public'), false) AS path,"
        " set_config('jit', 'off', false)"
        " FROM (SELECT min(extnamespace::regnamespace::text) FROM pg_extension WHERE extname = 'postgis') e (postgis)"
    )


def release_job_connection() -> None:
    """Close this thread's kept connection. One inherited by a fork belongs to the parent, and is only forgotten."""
    if getattr(_kept, "owner", None) and _kept.owner[0] == os.getpid():
        _kept.connection.close()
    _kept.owner = None


def value(connection: Connection, query: str, *parameters: object) -> Any:
    """The first column of a query's first row, or None."""
    row = connection.execute(query, parameters or None).fetchone()
    return row[0] if row else None


def one_line(error: Exception) -> str:
    return " ".join(str(error).split())
