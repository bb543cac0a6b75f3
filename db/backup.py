"""Backing up a project's whole database with pg_dump, and restoring it in one transaction."""

import errno
import os
import re
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from subprocess import DEVNULL, PIPE

from psycopg.conninfo import conninfo_to_dict, make_conninfo

from fireledger.core.atomic import replacing
from fireledger.core.errors import DatabaseError, InputError
from fireledger.core.scratch import scratch_folder
from fireledger.db.access import grant_reading, readers
from fireledger.db.database import Connection, Database, value
from fireledger.db.installation import client_programs
from fireledger.db.layers import register_srids
from fireledger.db.restore_script import RestoreTarget
from fireledger.db.schema import SCHEMAS, bring_up_to_date, check_origin
from fireledger.db.tiles import OUTLINES_ONLY


def back_up(database: Database, path: Path) -> None:
    """Write everything to `path`: inputs, results, frozen inventories, and users' own tables and views."""
    address, environment = _login(database)
    with database.connect() as connection:
        pg_dump = _programs(connection, "pg_dump")[0]  # an older client cannot read what a newer one writes
    with replacing(path) as draft:
        draft.touch(mode=0o600)
        command = [str(pg_dump), "--format=custom", "--compress=1", "--encoding=UTF8", f"--file={draft}", address]
        if (done := subprocess.run(command, env=environment, capture_output=True, check=False)).returncode:
            raise _failure("the backup", done.stderr)


def restore(database: Database, project: str, path: Path, *, replace: bool = False) -> None:
    """Put a backup into the project's database, which must be empty unless `replace`. If it fails, nothing changes."""
    with database.writing() as connection, scratch_folder() as scratch:
        backup = _Backup(path, _programs(connection, "pg_restore")[-1])
        check_origin(f"the backup {path.name}", *backup.origin(), project)
        if not replace and value(connection, "SELECT EXISTS (SELECT FROM source_file) OR EXISTS (SELECT FROM run)"):
            raise InputError(
                "the database is not empty.", "Add --replace to delete everything in it, including frozen inventories."
            )
        roles = readers(connection)
        _run_script(backup, RestoreTarget.of(connection), database, _programs(connection, "psql")[-1], scratch)
        bring_up_to_date(database, project)
        for role in roles:
            grant_reading(connection, role)
        register_srids(connection)
        connection.execute("ANALYZE")


@dataclass(frozen=True)
class _Backup:
    path: Path
    pg_restore: Path

    def command(self, *options: str) -> list[str | Path]:
        return [self.pg_restore, *options, "--file=-", self.path.absolute()]

    def read(self, *options: str) -> str:
        done = subprocess.run(self.command(*options), capture_output=True, check=False)
        if done.returncode:
            raise InputError(
                f"{self.path} is not a complete backup: {done.stderr.decode(errors='replace').strip()}",
                "Use a file written by fireledger db backup. If a newer PostgreSQL wrote it,"
                " install the client programs of that version.",
            )
        return b"".join(_lines(done.stdout.splitlines(keepends=True))).decode(errors="replace")

    def origin(self) -> tuple[str, str]:
        """The format of its tables, and the name of its project."""
        script = self.read("--data-only", "-n", "ledger", "-t", "alembic_version", "-t", "project")
        if len(rows := re.findall(r"FROM stdin;\n(.*)", script)) != 2:
            raise InputError(
                f"{self.path} is a backup, but not of a Fireledger database.",
                "Use a file written by fireledger db backup.",
            )
        return rows[0], rows[1].split("\t")[1].replace("\\\\", "\\")

    def postgis_schema(self) -> bytes:
        found = re.search(r"^CREATE EXTENSION .* postgis WITH SCHEMA (.+);$", self.read("--schema-only"), re.M)
        return found[1].encode() if found else b"public"


def _run_script(backup: _Backup, target: RestoreTarget, database: Database, psql: Path, scratch: Path) -> None:
    """Pass the backup's script to psql, which is told to commit only once all of it has come."""
    (address, environment), postgis_was_in = _login(database), backup.postgis_schema()
    (wanted := scratch / "wanted").write_text(target.wanted(backup.read("--list")), encoding="utf-8")
    reading = backup.command("--no-owner", "--no-acl", "--clean", "--if-exists", f"--use-list={wanted}")
    writing = [str(psql), "--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1", address]
    begin = f"BEGIN; SET client_min_messages = error; DROP SCHEMA {', '.join(SCHEMAS)} CASCADE; {OUTLINES_ONLY};\n"
    with (
        (scratch / "errors").open("ab") as errors,
        subprocess.Popen(reading, stdout=PIPE, stderr=errors) as script,
        _until_psql_stops(),
        subprocess.Popen(writing, stdin=PIPE, stdout=DEVNULL, stderr=errors, env=environment) as session,
    ):
        assert script.stdout and session.stdin
        session.stdin.write(begin.encode())
        session.stdin.writelines(target.fitted(_lines(script.stdout), postgis_was_in))
        session.stdin.write(b"" if script.wait() else b"COMMIT;\n")
    if script.returncode or session.returncode:
        raise _failure("the restore", (scratch / "errors").read_bytes())


def _lines(output: Iterable[bytes]) -> Iterable[bytes]:
    """Those of pg_restore, which on Windows puts a carriage return before each line feed."""
    return (line.replace(b"\r\n", b"\n") for line in output) if sys.platform == "win32" else output


@contextmanager
def _until_psql_stops() -> Iterator[None]:
    """It stops at an error, and tells it. Its pipe is then broken, which Windows calls an invalid argument."""
    try:
        yield
    except OSError as error:
        if not (isinstance(error, BrokenPipeError) or (sys.platform == "win32" and error.errno == errno.EINVAL)):
            raise


def _login(database: Database) -> tuple[str, dict[str, str]]:
    """The option that names the database, and an environment with its password, which a command line would show."""
    parts = {key: str(each) for key, each in conninfo_to_dict(database.url).items()}
    password = {"PGPASSWORD": parts.pop("password")} if "password" in parts else {}
    return f"--dbname={make_conninfo('', **parts)}", os.environ | password


def _programs(connection: Connection, name: str) -> list[Path]:
    """The copies of a client program that are at least as new as the server, oldest first."""
    major = connection.info.server_version // 10000
    if fitting := [path for version, path in sorted(client_programs(name).items()) if version >= major]:
        return fitting
    raise DatabaseError(
        f"{name} of PostgreSQL {major} or later is not installed.", "Install that version's client programs."
    )


def _failure(what: str, said: bytes) -> DatabaseError:
    cause = said.decode(errors="replace").strip()[:600]
    return DatabaseError(f"{what} failed, and changed nothing: {cause}", "Fix that, and try again.")
