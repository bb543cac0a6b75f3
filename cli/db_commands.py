"""The commands under `fireledger db`."""

from pathlib import Path
from typing import Annotated

import typer

from fireledger.cli.options import ProjectFile
from fireledger.core.progress import log
from fireledger.project.file import DEFAULT_PROJECT, project_name

db = typer.Typer(no_args_is_help=True, help="Install, start, stop, share, back up or restore the project's database.")


@db.command()
def install(project: ProjectFile = DEFAULT_PROJECT) -> None:
    """Download PostgreSQL and PostGIS from conda-forge into Fireledger's own folder. Root access is not needed."""
    from fireledger.db.cluster import Cluster
    from fireledger.db.home import default_home
    from fireledger.db.installation import install

    cluster = Cluster(default_home())
    installed = install(cluster.data)
    log.info("PostgreSQL %d with PostGIS is in %s", installed.major, installed.bin)
    if (used := cluster.installation()) != installed:
        log.info("the private cluster uses PostgreSQL %d from %s", used.major, used.bin)


@db.command()
def start(project: ProjectFile = DEFAULT_PROJECT) -> None:
    """Start the private cluster, and set up the project's database."""
    from fireledger.db.connection import locate_database, open_database

    if project.exists() or project != DEFAULT_PROJECT:
        open_database(project_name(project))
    elif cluster := locate_database("none").cluster:
        cluster.start()
    else:
        locate_database("none").connect().close()
    log.info("the database is running")


@db.command()
def stop(project: ProjectFile = DEFAULT_PROJECT) -> None:
    """Stop the private cluster, which all projects share. An external database is left running."""
    from fireledger.db.connection import locate_database

    if cluster := locate_database("none").cluster:
        log.info("the database is stopped" if cluster.stop() else "the database was not running")
    else:
        log.info("the database is external, so it was left running")


@db.command()
def url(
    project: ProjectFile = DEFAULT_PROJECT,
    read_only: Annotated[bool, typer.Option("--read-only", help="Print the address of the read-only role.")] = False,
) -> None:
    """Print the address of the project's database, for psql or QGIS, without any password."""
    from fireledger.db.connection import open_database
    from fireledger.db.database import READER_VARIABLE

    database = open_database(project_name(project))
    if read_only and database.reader_url == database.url:
        log.warning("this login may be able to write. Run fireledger db grant ROLE, and set %s.", READER_VARIABLE)
    print(database.public_url(read_only=read_only))


@db.command()
def grant(role: str, project: ProjectFile = DEFAULT_PROJECT) -> None:
    """Let a PostgreSQL role read the views, and nothing else."""
    from fireledger.db.access import grant_reading
    from fireledger.db.connection import open_database

    with open_database(project_name(project)).connect() as connection:
        is_new = grant_reading(connection, role)
    log.info('"%s" can read the views%s', role, "; it is new, so give it a password with psql's \\password" * is_new)


@db.command()
def backup(file: Path, project: ProjectFile = DEFAULT_PROJECT) -> None:
    """Write the whole database to FILE, frozen inventories included."""
    from fireledger.db.backup import back_up
    from fireledger.db.connection import open_database

    back_up(open_database(project_name(project), upgrade=False), file)
    log.info("wrote %s", file)


@db.command()
def restore(
    file: Path,
    project: ProjectFile = DEFAULT_PROJECT,
    replace: Annotated[bool, typer.Option("--replace", help="Delete everything that is in the database now.")] = False,
) -> None:
    """Restore a backup into the project's database."""
    from fireledger.db.backup import restore
    from fireledger.db.connection import open_database

    name = project_name(project)
    restore(open_database(name, upgrade=False), name, file, replace=replace)
    log.info("restored %s", file)
