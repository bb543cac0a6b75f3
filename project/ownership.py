"""Which project file a database belongs to. Two projects of one name would replace each other's results."""

import os
from contextlib import suppress
from pathlib import Path

from fireledger.core.errors import InputError
from fireledger.core.progress import log
from fireledger.db.connection import open_to_read
from fireledger.db.database import Connection, Database
from fireledger.project.file import DEFAULT_PROJECT, project_name


def other_owner(connection: Connection, name: str, path: Path) -> Path | None:
    """The other project file whose database this is. One that was moved or renamed leaves none behind."""
    stored = connection.execute("SELECT folder, file FROM project").fetchall()[0]
    folder, file = (os.fsdecode((each or "").encode()) for each in stored)  # the locale may not be UTF-8
    with suppress(OSError):
        is_here = folder and Path(folder).samefile(path.parent)
        others = (
            [Path(folder, file or DEFAULT_PROJECT)]
            if is_here
            else sorted(Path(folder).glob("*.toml"))
            if folder
            else []
        )
        for other in others:
            with suppress(InputError):
                if project_name(other) == name and not other.samefile(path):
                    return other
    return None


def refuse_namesake(connection: Connection, name: str, path: Path) -> None:
    if owner := other_owner(connection, name, path):
        raise InputError(
            f'the database "{name}" belongs to {owner}, which has the same project name.',
            'To keep both projects, change the setting "name" in this project file. If this file replaces the other,'
            " which then cannot update the database any more, run: fireledger update --take-over",
        )


def claim(connection: Connection, name: str, path: Path, *, take_over: bool = False) -> None:
    """Make the database this file's, unless it is another's and not to `take_over`."""
    if not take_over:
        refuse_namesake(connection, name, path)
    elif other_owner(connection, name, path):  # of the other's files, only those that are here too come back
        connection.execute("UPDATE source_file SET set_aside = 'superseded'")
    owner = [os.fsencode(each).decode(errors="replace") for each in (path.parent.resolve(), path.name)]
    connection.execute(
        "UPDATE project SET (folder, file) = (%s, %s) WHERE (folder, file) IS DISTINCT FROM (%s, %s)", owner * 2
    )


def database_to_read(path: Path) -> Database:
    """The database of a project file. In the private cluster its name alone chose it, so it may be another's."""
    database = open_to_read(name := project_name(path))
    if database.cluster:
        with database.borrow(read_only=True) as connection:
            if owner := other_owner(connection, name, path.absolute()):
                log.warning(
                    "these results were computed from another project file, %s, which has the same project name."
                    ' If that is a different project, change the setting "name" in yours, and run: fireledger update.'
                    " If it is a copy of the same project, you can read the results as they are",
                    owner,
                )
    return database
