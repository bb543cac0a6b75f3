"""Connections for users' own SQL, on which a statement can only read, whatever the login may do."""

from collections.abc import Iterable
from typing import Any, Self

import psycopg
from psycopg import errors, sql
from psycopg.abc import Params
from psycopg.pq.abc import PGresult
from psycopg.rows import tuple_row

from fireledger.db.database import READER_VARIABLE, Connection, Database, value

# A superuser reads files and runs programs even in a read-only transaction, and a query can undo SET ROLE. Inside a
# function that runs with its owner's rights it cannot. The function goes with the transaction that is rolled back.
_CONFINE = """
SET LOCAL ROLE NONE;
CREATE FUNCTION pg_temp.confined(query text) RETURNS SETOF record LANGUAGE plpgsql SECURITY DEFINER
    AS 'BEGIN RETURN QUERY EXECUTE query; END';
ALTER FUNCTION pg_temp.confined(text) OWNER TO pg_read_all_data;
GRANT EXECUTE ON FUNCTION pg_temp.confined(text) TO pg_read_all_data;
SET LOCAL ROLE pg_read_all_data"""
_TYPE_NAMES = "SELECT format_type(type, -1) FROM unnest(%s::oid[]) WITH ORDINALITY t (type, place) ORDER BY place"


def connect_for_queries(database: Database) -> Connection:
    """A connection of the reader's login that runs one query at a time, and keeps nothing that it does."""
    connection = database.connect(read_only=True)
    is_superuser = value(connection, "SELECT rolsuper FROM pg_roles WHERE rolname = session_user")
    connection.cursor_factory = _SuperuserCursor if is_superuser else _QueryCursor
    connection.row_factory, connection.prepare_threshold = tuple_row, None
    return connection


class _QueryCursor(psycopg.Cursor[Any]):
    def execute(self, query: Any, params: Params | None = None, **options: Any) -> Self:
        plain = psycopg.ClientCursor(self.connection)
        text = plain.mogrify(query, params)
        if not self.connection.autocommit:
            plain.execute("SELECT")  # begins the caller's transaction, so that ours is a savepoint in it
        with self.connection.transaction(force_rollback=True):
            self._give_up_powers(plain)
            plain.execute("SET LOCAL transaction_read_only = on; SELECT")  # after a query, it stays so
            return super().execute(*self._statement(query, params, text, self._describe(text)), **options)

    def executemany(self, query: Any, params_seq: Iterable[Params], **options: Any) -> None:
        for params in params_seq:
            self.execute(query, params)

    def _give_up_powers(self, plain: psycopg.ClientCursor[Any]) -> None:
        """An ordinary login has none that outlast the rollback."""

    def _statement(self, query: Any, params: Params | None, text: str, columns: PGresult) -> tuple[Any, Params | None]:
        return query, params

    def _describe(self, text: str) -> PGresult:
        """The columns of a statement, without running it. Several statements, or one without rows, are refused."""
        server, encoding = self.connection.pgconn, self.connection.info.encoding
        result = server.prepare(b"", text.encode(encoding))
        if result.status == psycopg.pq.ExecStatus.COMMAND_OK:
            result = server.describe_prepared(b"")
        if result.status != psycopg.pq.ExecStatus.COMMAND_OK:
            raise errors.error_from_result(result, encoding)
        if not result.nfields:
            raise errors.ReadOnlySqlTransaction("the connection is read-only, and the statement returns no rows")
        return result


class _SuperuserCursor(_QueryCursor):
    def _give_up_powers(self, plain: psycopg.ClientCursor[Any]) -> None:
        try:
            plain.execute(_CONFINE)
        except errors.ReadOnlySqlTransaction:
            raise errors.FeatureNotSupported(
                "the rights of a superuser cannot be limited on a read-only server,"
                f" so set {READER_VARIABLE} to another login"
            ) from None

    def _statement(self, query: Any, params: Params | None, text: str, columns: PGresult) -> tuple[Any, Params | None]:
        places = range(columns.nfields)
        types = psycopg.Cursor(self.connection).execute(_TYPE_NAMES, [[columns.ftype(place) for place in places]])
        names = [(columns.fname(place) or b"").decode() for place in places]
        return sql.SQL("SELECT {} FROM pg_temp.confined({}) AS ({})").format(
            sql.SQL(", ").join(sql.SQL(f"c{place} AS ") + sql.Identifier(names[place]) for place in places),
            sql.Literal(text),
            sql.SQL(", ".join(f"c{place} {name}" for place, (name,) in enumerate(types))),
        ), None
