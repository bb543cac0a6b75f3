"""Running PostgreSQL's programs, and keeping a folder private, on Linux and macOS. `windows.py` has the same names."""

import os
import pwd
import signal
import stat
import subprocess
import sys
from pathlib import Path

from fireledger.core.errors import DatabaseError
from fireledger.db.home import is_root

assert sys.platform != "win32"

_POSTGRES_IN_FOLDER = """
if [ -d /proc/self/fd ]; then
    for p in /proc/[0-9]*; do
        if [ $p/cwd -ef "$1" ] && read name < $p/comm && [ "$name" = postgres ]; then echo ${p##*/}; fi
    done
else
    PATH=$PATH:/usr/sbin lsof -t -a -c postgres -d cwd -- "$1"
fi"""


def run(*command: str | Path, cwd: Path) -> subprocess.CompletedProcess[str]:
    """Run a program as the server's user."""
    user = _server_user() if is_root() else None
    return subprocess.run(
        command,
        cwd=cwd,
        env={"PATH": os.environ.get("PATH", os.defpath), "LC_ALL": "C"}
        | {name: value for name, value in os.environ.items() if name.startswith(("PROJ_", "GDAL_", "LD_"))},
        user=user.pw_uid if user else None,
        group=user.pw_gid if user else None,
        extra_groups=[] if user else None,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        check=False,
    )


def server_processes(data: Path) -> list[int]:
    """The server's user looks for them, since root in a container may not see another user's working folder."""
    found = run("sh", "-c", _POSTGRES_IN_FOLDER, "sh", data, cwd=data.parent)
    if found.returncode > 1:
        raise DatabaseError(f"the database's processes cannot be listed: {found.stderr.strip()}", "Install lsof.")
    return [int(pid) for pid in found.stdout.split()]


def kill(pid: int) -> None:
    os.kill(pid, signal.SIGKILL)


def make_private(folder: Path, home: Path) -> None:
    """Have a folder that only the server's user can enter, for the cluster under `home`."""
    if is_root():
        _let_server_in(home)
    if not os.path.lexists(folder):
        folder.mkdir(mode=0o700)
        give_to_server(folder)
    if not is_private(folder):
        raise DatabaseError(
            f"{folder} belongs to another user or is open to other users, so the database would not be private.",
            "Run as its owner and give it mode 700, or set FIRELEDGER_HOME to another folder.",
        )


def is_private(folder: Path) -> bool:
    try:
        status = folder.lstat()
    except OSError:
        return False
    owner = os.geteuid() or _server_user().pw_uid
    return stat.S_ISDIR(status.st_mode) and status.st_uid == owner and not status.st_mode & 0o077


def give_to_server(path: Path) -> None:
    if is_root():
        os.chown(path, _server_user().pw_uid, _server_user().pw_gid)


def _let_server_in(home: Path) -> None:
    for parent in reversed(home.parents):
        if run("test", "-x", parent, cwd=Path("/")).returncode:
            raise DatabaseError(
                f'when you are root, the database runs as the user "{_server_user().pw_name}",'
                f" who has no access to {parent}.",
                "Set FIRELEDGER_HOME to a folder outside it, such as /var/lib/fireledger.",
            )
    home.chmod(home.stat().st_mode | stat.S_IXOTH)


def _server_user() -> pwd.struct_passwd:
    """The user that root runs the server as, since PostgreSQL refuses root."""
    try:
        return pwd.getpwnam("postgres")
    except KeyError:
        raise DatabaseError(
            'PostgreSQL does not run as root, and there is no user "postgres" to run it as.',
            "Run Fireledger as an ordinary user, or add that user: useradd --system postgres",
        ) from None
