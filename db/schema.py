"""Keeping a database at this release: extensions, then Alembic migrations for tables, then the views."""

import json
import re
from pathlib import Path

import psycopg
from psycopg import sql

from fireledger.core import __version__
from fireledger.core.digest import fingerprint
from fireledger.core.errors import DatabaseError
from fireledger.core.reporting import BARE_REASONS
from fireledger.core.territories import MOST_OF_A_COUNTRY, measured_areas_ha
from fireledger.db.database import URL_VARIABLE, Connection, Database, one_line, set_search_path, value
from fireledger.db.installation import OLDEST_MAJOR
from fireledger.db.locks import Lock, hold

SCHEMAS = ("ledger", "inventory", "frozen")
MIGRATIONS = Path(__file__).with_name("migrations")
VIEWS = Path(__file__).with_name("views")


def revisions() -> list[str]:
    """The migrations of this release, oldest first. A file's name begins with its revision."""
    return sorted(path.name.split("_")[0] for path in (MIGRATIONS / "versions").glob("[0-9]*.py"))


def bring_up_to_date(database: Database, project: str, *, upgrade: bool = True) -> None:
    """Create or upgrade the schema, in one transaction. Refuse a database that is newer, or another project's."""
    with database.borrow() as connection:
        if is_current(connection, project):
            return
        if not upgrade and value(connection, "SELECT to_regclass('ledger.project')"):
            return
    try:
        _upgrade(database, project)
    except psycopg.errors.InsufficientPrivilege as error:
        raise DatabaseError(
            f"the database {database.public_url()} cannot be set up: {one_line(error)}.",
            "Connect as the owner of the database, or as a role that may create schemas in it.",
        ) from None
    except (
        psycopg.ProgrammingError,
        psycopg.InternalError,
        psycopg.IntegrityError,
        psycopg.NotSupportedError,
    ) as error:
        raise DatabaseError(
            f"the database {database.public_url()} cannot be upgraded to this release: {one_line(error)}.",
            "Nothing was changed. If its tables or views were altered by hand, undo that, or restore a backup.",
        ) from None


def _view_scripts() -> list[str]:
    """The SQL that makes the views, in order. It runs again whenever any of it changes.

    CREATE OR REPLACE keeps the views that users have built on ours, and allows new columns only at the end.
    """
    scripts = []
    known = {"country_areas_ha": f"'{json.dumps(measured_areas_ha())}'", "most_of_a_country": str(MOST_OF_A_COUNTRY)}
    known |= {name: "'" + reason.replace("'", "''") + "'" for name, reason in BARE_REASONS.items()}
    for schema, pattern in (
        ("inventory", "inputs/*.sql"),
        ("frozen", "runs/*.sql"),
        ("inventory", "runs/*.sql"),
        ("inventory", "across/*.sql"),
        ("frozen", "columns.sql"),
        ("inventory", "columns.sql"),
    ):
        scripts.append(f"SELECT set_config('search_path', '{schema}, ' || current_setting('search_path'), true)")
        for path in sorted(VIEWS.glob(pattern)):
            text = path.read_text(encoding="utf-8")
            for name, literal in (known | {"frozen": str(schema == "frozen")}).items():
                if f":{name}" in text:
                    text = re.sub(rf"(?<!:):{name}\b", literal, text)
            scripts.append(text)
    return scripts


def is_current(connection: Connection, project: str) -> bool:
    """Whether the tables and views are this release's. A newer database, or another project's, is refused."""
    if not value(connection, "SELECT to_regclass('ledger.project')"):
        return False
    revision = value(connection, "SELECT version_num FROM ledger.alembic_version")
    ((owner, views_digest),) = connection.execute("SELECT name, views_digest FROM ledger.project")
    check_origin("the database", revision, owner, project)
    return bool(revision == revisions()[-1] and views_digest == fingerprint(_view_scripts()))


def check_origin(what: str, revision: str, owner: str, project: str) -> None:
    """Refuse a database or a backup that a later release wrote, or that is another project's."""
    if revision not in revisions():
        raise DatabaseError(
            f"{what} has format {revision}, which is too new for Fireledger {__version__}.",
            "Upgrade Fireledger. Nothing was changed.",
        )
    if owner != project:
        raise DatabaseError(
            f'{what} contains the project "{owner}", not "{project}".',
            f'Set name = "{owner}" in the project file, or use another database ({URL_VARIABLE}).',
        )


def _upgrade(database: Database, project: str) -> None:
    import sqlalchemy
    from alembic import command
    from alembic.config import Config

    views = _view_scripts()
    with database.connect() as connection:
        hold(connection, Lock.SCHEMA)
        if is_current(connection, project):
            return
        _add_extensions(connection)
        set_search_path(connection)
        connection.autocommit, connection.row_factory = False, psycopg.rows.tuple_row
        engine = sqlalchemy.create_engine("postgresql+psycopg://", creator=lambda: connection)
        try:
            with engine.begin() as transaction:
                for schema in SCHEMAS:
                    connection.execute(f"CREATE SCHEMA IF NOT EXISTS {schema}")
                config = Config(attributes={"connection": transaction})
                config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
                command.upgrade(config, "head")
                for script in views:
                    connection.execute(script)
                connection.execute(
                    "INSERT INTO ledger.project (name, views_digest) VALUES (%s, %s)"
                    " ON CONFLICT (only_row) DO UPDATE SET views_digest = excluded.views_digest",
                    [project, fingerprint(views)],
                )
        except sqlalchemy.exc.DBAPIError as error:
            raise error.orig or error from None


def _add_extensions(connection: Connection) -> None:
    if (major := connection.info.server_version // 10000) < OLDEST_MAJOR:
        raise DatabaseError(f"the server is PostgreSQL {major}.", f"Use version {OLDEST_MAJOR} or later.")
    schema_of = "SELECT extnamespace::regnamespace::text FROM pg_extension WHERE extname = %s"
    for name in ("postgis", "postgis_raster"):
        if value(connection, schema_of, name):
            continue
        schema = sql.SQL(value(connection, schema_of, "postgis") or "public")  # the server has quoted it
        try:
            connection.execute(sql.SQL("CREATE EXTENSION {} SCHEMA {}").format(sql.Identifier(name), schema))
        except psycopg.DatabaseError as error:
            raise DatabaseError(
                f"the database does not have the extension {name},"
                f" and it cannot be added: {error.diag.message_primary}.",
                f"Install PostGIS on the server, and run in this database as a superuser: CREATE EXTENSION {name};",
            ) from None
