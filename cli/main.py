"""The command line. Each command imports what it needs when it runs, so that the others start at once."""

import atexit
import gc
import io
import logging
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from fireledger.cli import explorer_commands, file_commands, machine_commands, query_commands, stage_commands
from fireledger.cli.db_commands import db
from fireledger.cli.env_file import complete_older_schedule, load_env_file
from fireledger.core import __version__
from fireledger.core.errors import FireledgerError, fix_for
from fireledger.core.progress import log
from fireledger.core.text import printable

app = typer.Typer(no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
for commands in (file_commands, stage_commands, query_commands, explorer_commands, machine_commands):
    app.add_typer(commands.app)
app.add_typer(db, name="db")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"fireledger {__version__}")
        raise typer.Exit


@app.callback()
def _top(
    _version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
    env_file: Annotated[Path | None, typer.Option(metavar="FILE", help="Set the variables in this file first.")] = None,
) -> None:
    """National inventories of fire emissions, from satellite burned area, in PostGIS."""
    if env_file:
        load_env_file(env_file)
    else:
        complete_older_schedule(sys.argv)


class _Lines(logging.Handler):
    """Writes to whatever stderr is at the time, which a progress bar replaces while it shows."""

    def emit(self, record: logging.LogRecord) -> None:
        prefix = "" if record.levelno == logging.INFO else f"{record.levelname.lower()}: "
        print(prefix + "\n".join(map(printable, record.getMessage().splitlines())), file=sys.stderr)


def _set_encodings() -> None:
    """On Windows, a pipe or a file would get the local code page, which lacks the letters of most languages."""
    is_local = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8" if is_local else None, errors="backslashreplace")
    if is_local and isinstance(sys.stdin, io.TextIOWrapper) and not sys.stdin.isatty():
        sys.stdin.reconfigure(encoding="utf-8-sig", errors="replace")


def main() -> None:
    """Run the command line. Whatever is wrong outside the program ends as a message, not as a traceback."""
    if sys.getfilesystemencoding() == "ascii":  # no name with an accent could be used, and only a new start changes it
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers use the cores
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # or it searches every installed package
    gc.set_threshold(300_000)  # imports and plans make many objects that last, and little garbage
    atexit.register(gc.freeze)  # nor need they be searched on the way out
    _set_encodings()
    log.addHandler(_Lines())
    log.setLevel(logging.INFO)
    try:
        app(prog_name="fireledger", windows_expand_args=False)  # a pattern or a query must arrive as it was typed
    except FireledgerError as error:
        log.error("%s", error)
    except OSError as error:
        fix = fix_for(error, "Check the path, its permissions and the free space.")
        log.error("%s: %s.\n%s", error.filename or "a file", error.strerror or error, fix)
    except Exception as error:
        from psycopg import OperationalError, errors

        if not isinstance(error, OperationalError | errors.InsufficientPrivilege | errors.ReadOnlySqlTransaction):
            raise
        cause = " ".join(str(error).split())
        log.error("the database failed: %s\nThe stored data are intact. Run fireledger doctor, then try again.", cause)
    sys.exit(1)
