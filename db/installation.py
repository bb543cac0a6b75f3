"""Finding a PostgreSQL with PostGIS on this machine, and installing one.

`python -m fireledger.db.installation` installs one if there is none.
"""

import logging
import os
import re
import shutil
import stat
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from fireledger.core.errors import DatabaseError
from fireledger.core.progress import log
from fireledger.db.home import default_home, is_root, usual_home

OLDEST_MAJOR = 14
NEWEST_TESTED_MAJOR = 18
"""No newer version is downloaded, although one that is on the machine is used."""
BIN_VARIABLE = "FIRELEDGER_POSTGRES_BIN"

_WINDOWS = sys.platform == "win32"
_OWN_FOLDER = "postgresql"
_USUAL_FOLDERS = (
    "usr/lib/postgresql/*/bin",
    "usr/pgsql-*/bin",
    "opt/homebrew/opt/postgresql*/bin",
    "usr/local/opt/postgresql*/bin",
    "home/linuxbrew/.linuxbrew/opt/postgresql*/bin",
    "Applications/Postgres.app/Contents/Versions/*/bin",
)


class MissingServerError(DatabaseError):
    """No fitting PostgreSQL with PostGIS is on this machine."""


@dataclass(frozen=True)
class Installation:
    """One version of the PostgreSQL server."""

    bin: Path
    major: int
    has_postgis: bool

    def program(self, name: str) -> Path:
        return _program(self.bin, name)

    def postgis_libraries(self) -> list[str]:
        """Their names, as the server takes them. None are found where it has no pg_config."""
        folder = _output(self.program("pg_config"), "--pkglibdir").strip()
        return [name for name in ("postgis-3", "postgis_raster-3") if folder and any(Path(folder).glob(f"{name}.*"))]


def installations() -> list[Installation]:
    """The servers on this machine, newest first; only that in `FIRELEDGER_POSTGRES_BIN`, if it is set."""
    found = (_inspect(folder) for folder in dict.fromkeys(_folders()))
    return sorted((each for each in found if each and each.major >= OLDEST_MAJOR), key=lambda each: -each.major)


def find_installation() -> Installation:
    """The newest server that has PostGIS."""
    return _servers(None)[0]


def server_for(data: Path) -> Installation:
    """The server for the cluster in `data`: the one that last ran it, or another of its version. Else the newest."""
    servers = _servers(_major_of_cluster(data))
    with suppress(OSError):
        # PostgreSQL writes its command line here. The server's user can change the file, so it only chooses.
        command = os.path.normcase(os.fsdecode((data / "postmaster.opts").read_bytes()))
        servers.sort(key=lambda each: not command.startswith(os.path.normcase(each.bin.resolve() / "postgres")))
    return servers[0]


def offer_server(data: Path) -> Installation:
    """As `server_for`. If there is none, a user at a terminal is asked whether to install one."""
    try:
        return server_for(data)
    except MissingServerError as missing:
        if _WINDOWS or os.environ.get(BIN_VARIABLE) or not _user_is_watching():
            raise
        from rich.console import Console
        from rich.prompt import Confirm
        from rich.text import Text

        question = f"{missing.cause}\nDownload both from conda-forge (about 90 MB) into {default_home() / _OWN_FOLDER}?"
        with suppress(EOFError):
            if Confirm.ask(Text(question), default=True, console=Console(stderr=True, soft_wrap=True)):
                return install(data)
        raise


def install(data: Path | None = None) -> Installation:
    """Install a server in Fireledger's own folder, unless it is there. The system's servers do not count.

    It is the newest version, unless the cluster in `data` lacks the server of its own version.
    """
    from filelock import FileLock

    from fireledger.db.conda_forge import download_server

    major = _major_of_cluster(data) if data else None
    if _WINDOWS:
        raise DatabaseError("Fireledger cannot install PostgreSQL on Windows.", _how_to_install(major))
    if any(each.has_postgis and each.major == major for each in installations()):
        major = None
    folder = default_home() / _OWN_FOLDER
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / "install.lock"):
            if is_root():
                _prepare_server_user(folder)
            if not _own_server(major):
                log.info("installing PostgreSQL and PostGIS from conda-forge in %s", folder)
                download_server(folder, f"{major}.*" if major else f">={OLDEST_MAJOR},<{NEWEST_TESTED_MAJOR + 1}")
    except OSError as error:
        raise DatabaseError(
            f"PostgreSQL cannot be installed in {folder}: {error.strerror or error}.",
            "Check the free space, or set FIRELEDGER_HOME to a folder of your own.",
        ) from error
    if installed := _own_server(major):
        return installed
    raise DatabaseError(
        f"the programs that were installed in {folder} do not run.",
        "Check that this disk allows programs to run, or set FIRELEDGER_HOME to a folder on another disk.",
    )


def install_if_missing() -> None:
    """Install PostgreSQL and PostGIS, without asking, unless they are here."""
    try:
        find_installation()
    except MissingServerError:
        if os.environ.get(BIN_VARIABLE):
            raise
        install()


def client_programs(name: str) -> dict[int, Path]:
    """The copies of a program such as pg_dump, with or without a server, by their version."""
    paths = [_program(folder, name) for folder in _folders()]
    if on_path := shutil.which(name):
        paths.append(Path(on_path))
    return {major: path for path in reversed(paths) if (major := _major(path))}


def _servers(major: int | None) -> list[Installation]:
    """Those with PostGIS, of version `major` if it is given. There is at least one."""
    if found := [each for each in installations() if each.has_postgis and major in (None, each.major)]:
        return found
    wanted = (
        f"PostgreSQL {major}, which created the private cluster," if major else f"PostgreSQL {OLDEST_MAJOR} or later"
    )
    if chosen := os.environ.get(BIN_VARIABLE):
        raise MissingServerError(
            f"{wanted} is not installed with PostGIS in {chosen}.",
            f"Correct or unset {BIN_VARIABLE}, or set FIRELEDGER_DATABASE_URL to a database elsewhere.",
        )
    raise MissingServerError(
        f"{wanted} is not installed with PostGIS.",
        f"{_how_to_install(major)}\n"
        f"Or set {BIN_VARIABLE} to the bin folder of an existing PostgreSQL,"
        " or FIRELEDGER_DATABASE_URL to a database elsewhere.",
    )


def _how_to_install(major: int | None) -> str:
    if not _WINDOWS:
        return "Run: fireledger db install"
    bundle = 'run Stack Builder, and choose the PostGIS bundle under "Spatial Extensions".'
    if without := [each for each in installations() if not each.has_postgis and major in (None, each.major)]:
        return f"PostgreSQL {without[0].major} is installed. To add PostGIS, {bundle}"
    return (
        f"Install PostgreSQL{f' {major}' if major else ''} with the EDB installer, "
        f"from https://www.postgresql.org/download/windows/\nThen {bundle}"
    )


def _user_is_watching() -> bool:
    return bool(sys.stdin and sys.stdin.isatty() and sys.stderr.isatty() and log.isEnabledFor(logging.INFO))


def _major_of_cluster(data: Path) -> int | None:
    version = data / "PG_VERSION"
    return int(version.read_text()) if version.exists() else None


def _prepare_server_user(folder: Path) -> None:
    """PostgreSQL refuses root. As the system's packages do, add the user "postgres". Let it reach `folder`."""
    for each in (folder.parent, folder):
        each.chmod(each.stat().st_mode | stat.S_IXOTH)
    if not _output("id", "-u", "postgres"):
        log.info('adding the system user "postgres", because the server does not run as root')
        # If this fails, the cluster's start names the fix.
        _output(shutil.which("useradd") or "/usr/sbin/useradd", "--system", "--shell", "/bin/false", "postgres")


def _own_server(major: int | None) -> Installation | None:
    """The newest server that Fireledger installed, or the one of version `major`."""
    found = [each for each in map(_inspect, _own_folders()) if each and each.has_postgis]
    return max((each for each in found if major in (None, each.major)), key=lambda each: each.major, default=None)


def _own_folders() -> Iterator[Path]:
    """A server in the usual folder serves every `FIRELEDGER_HOME`."""
    for home in dict.fromkeys((default_home(), usual_home())):
        with suppress(OSError):
            yield from sorted((home / _OWN_FOLDER).glob("[0-9]*/bin"))


def _folders() -> Iterator[Path]:
    if chosen := os.environ.get(BIN_VARIABLE):
        yield Path(chosen)
        return
    if on_path := shutil.which("pg_ctl"):
        yield Path(on_path).resolve().parent
    if _WINDOWS:
        yield from _registered_folders()
        yield from Path(os.environ.get("PROGRAMFILES", "C:/Program Files")).glob("PostgreSQL/*/bin")
        return
    for pattern in _USUAL_FOLDERS:
        yield from Path("/").glob(pattern)
    yield Path.home() / ".conda/envs/fireledger-postgis/bin"  # where earlier releases had conda install it
    yield from _own_folders()


def _registered_folders() -> list[Path]:
    """Where EDB's installer for Windows put each version, which may be on any drive."""
    folders: list[Path] = []
    if sys.platform == "win32":
        import winreg

        with suppress(OSError), winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, r"SOFTWARE\PostgreSQL\Installations") as keys:
            for number in range(winreg.QueryInfoKey(keys)[0]):
                with suppress(OSError), winreg.OpenKey(keys, winreg.EnumKey(keys, number)) as key:
                    folders.append(Path(winreg.QueryValueEx(key, "Base Directory")[0]) / "bin")
    return folders


def _program(folder: Path, name: str) -> Path:
    return folder / (f"{name}.exe" if _WINDOWS else name)


def _inspect(folder: Path) -> Installation | None:
    if not (major := _major(_program(folder, "pg_ctl"))):
        return None
    shares = Path(_output(_program(folder, "pg_config"), "--sharedir").strip()), folder.parent / "share"
    has_postgis = any((share / "extension" / "postgis_raster.control").exists() for share in shares)
    return Installation(folder, major, has_postgis)


def _major(program: Path) -> int | None:
    version = re.search(r"\) (\d+)", _output(program, "--version"))
    return int(version[1]) if version else None


def _output(*command: str | Path) -> str:
    try:
        return subprocess.run(command, capture_output=True, text=True, errors="surrogateescape", check=False).stdout
    except OSError:
        return ""


if __name__ == "__main__":
    log.addHandler(logging.StreamHandler())
    log.setLevel(logging.INFO)
    try:
        install_if_missing()
    except DatabaseError as problem:
        sys.exit(f"error: {problem}")
