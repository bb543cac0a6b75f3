"""Working as a project's one writer, on a database that may go away."""

import time
from collections.abc import Callable
from typing import TypeVar

import psycopg

from fireledger.core.errors import DatabaseError
from fireledger.core.progress import log
from fireledger.core.scratch import remove_abandoned
from fireledger.db.connection import open_database
from fireledger.db.database import Connection, Database, one_line
from fireledger.db.journal import mark_interrupted

T = TypeVar("T")

_SECONDS_BEFORE_RETRIES = (0.5, 3, 10)


def as_writer(command: str, project: str, work: Callable[[Connection, Database], T]) -> T:
    """If the database goes away, `work` starts again. Nothing that it has finished is done twice."""
    remove_abandoned()
    waits = iter(_SECONDS_BEFORE_RETRIES)
    database: Database | None = None
    while True:
        try:
            database = open_database(project)
            with database.writing() as connection:
                mark_interrupted(connection)
                return work(connection, database)
        except (psycopg.OperationalError, DatabaseError) as error:
            hopeless = database is None or isinstance(error, psycopg.errors.DiskFull | psycopg.errors.OutOfMemory)
            if hopeless or (seconds := next(waits, None)) is None:
                raise
            log.warning("the connection to the database was lost, so the %s starts again: %s", command, one_line(error))
            time.sleep(seconds)
