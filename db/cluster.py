"""The private PostgreSQL cluster. It is reached through a socket in a folder that only its owner can enter.

On Windows it is reached over loopback, with passwords that are kept in that folder.
"""

import os
import secrets
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from psycopg.pq import PGconn, Ping

from fireledger.core.digest import fingerprint
from fireledger.core.errors import DatabaseError
from fireledger.core.progress import log
from fireledger.db.installation import Installation, offer_server, server_for
from fireledger.db.loopback import HOST, Loopback, is_running

if sys.platform == "win32":
    from fireledger.db import windows as system
else:
    from fireledger.db import posix as system

OWNER = "fireledger"
READER = "fireledger_reader"
RECOVERY_SECONDS = 600
"""How long a server that is starting, or recovering from a crash, is waited for."""

_ON_LOOPBACK = sys.platform == "win32"
_LONGEST_SOCKET_FOLDER = 80  # a socket's path ends at 103 bytes on macOS and 107 on Linux
_SOCKET_SETTINGS = """
listen_addresses = ''
unix_socket_permissions = 0700"""
_LOOPBACK_SETTINGS = f"""
listen_addresses = '{HOST}'
unix_socket_directories = ''"""
_SETTINGS = """
shared_buffers = 256MB
work_mem = 32MB
max_wal_size = 2GB
jit = off
"""
_SOCKET = ".s.PGSQL.5432"


@dataclass(frozen=True)
class Cluster:
    """The cluster kept under the folder `home`."""

    home: Path

    @property
    def folder(self) -> Path:
        return self.home / "cluster"

    @property
    def data(self) -> Path:
        return self.folder / "data"

    @property
    def log_file(self) -> Path:
        return self.folder / "server.log"

    @property
    def loopback(self) -> Loopback | None:
        """Its port and passwords, if it has no socket."""
        return Loopback(self.folder) if _ON_LOOPBACK else None

    @property
    def socket_folder(self) -> Path:
        if self.loopback:
            return self.folder
        if len(os.fsencode(self.folder)) <= _LONGEST_SOCKET_FOLDER and not set(str(self.folder)) & set(",'\"\\"):
            return self.folder
        return Path("/tmp") / f"fireledger-{fingerprint(self.home)[:16]}"

    def url(self, database: str, user: str = OWNER) -> str:
        """On loopback it holds a password, and a start can change it."""
        if self.loopback:
            return self.loopback.url(database, user)
        return f"postgresql://{user}@/{quote(database, safe='')}?host={quote(str(self.socket_folder))}&port=5432"

    def has_private_socket(self) -> bool:
        """Whether whatever answers at its address is our server: the socket's folder is ours, or the port is."""
        return is_running(self.data / "postmaster.pid") if self.loopback else system.is_private(self.socket_folder)

    def is_ready(self) -> bool:
        """Whether it accepts connections."""
        return self._ping() == Ping.OK

    def installation(self) -> Installation:
        return server_for(self.data)

    def start(self) -> None:
        """Have it accept connections: create it, start it, or wait for it to recover from a crash."""
        if self.is_ready():
            return
        with self._locked():
            if self.is_ready():
                return
            installation = offer_server(self.data)
            for folder in dict.fromkeys([self.folder, self.socket_folder]):
                system.make_private(folder, self.home)
            if not self.data.exists():
                self._create(installation)
            if self._await_recovery():
                return
            self._shut_down()
            # Loaded once here, PostGIS costs no connection a fifth of a second. On Windows each would load it again.
            preloaded = "" if sys.platform == "win32" else ",".join(installation.postgis_libraries())
            place = f"-p {self.loopback.choose_port()}" if self.loopback else f"-p 5432 -k '{self.socket_folder}'"
            settings = f"{place} -c shared_preload_libraries={preloaded}"
            options = ["-l", self.log_file.name, "-o", settings, "-t", str(RECOVERY_SECONDS)]
            started = self._run(installation.program("pg_ctl"), "start", "-D", "data", *options)
            if started.returncode and not self._await_recovery():
                raise self._failure("did not start", started.stderr)

    def stop(self) -> bool:
        """Stop it, and say whether it was running."""
        with self._locked():
            if not (self.data / "postmaster.pid").exists():
                return False
            was_running = self._state() is not None
            self._shut_down()
            if self.socket_folder != self.folder:
                shutil.rmtree(self.socket_folder, ignore_errors=True)
            return was_running

    def processes(self) -> list[int]:
        """The server's live processes, known by their working folder."""
        return system.server_processes(self.data)

    def _ping(self) -> int:
        return PGconn.ping(self.url("postgres").encode()) if self.has_private_socket() else Ping.NO_RESPONSE

    def _state(self) -> str | None:
        """What the server says of itself, or None if it is dead: its number may be a zombie's, or another program's."""
        try:
            pid, *lines = (self.data / "postmaster.pid").read_text("utf-8", "replace").split("\n")
        except FileNotFoundError:
            return None
        if self._ping() == Ping.NO_RESPONSE and pid not in map(str, self.processes()):
            return None
        return "".join(lines[6:7]).strip() or "starting"

    def _await_recovery(self) -> bool:
        """Wait for a server that is on its way to accepting connections, and say whether there was one."""
        began, told = time.monotonic(), False
        while (state := self._state()) == "starting" or (state == "ready" and self._is_listening()):
            if self.is_ready():
                return True
            if time.monotonic() - began > RECOVERY_SECONDS:
                raise self._failure(f"has not recovered in {RECOVERY_SECONDS} seconds")
            if not told:
                log.info("waiting for the database to recover")
                told = True
            time.sleep(0.2)
        return False

    def _is_listening(self) -> bool:
        return self._ping() != Ping.NO_RESPONSE if self.loopback else (self.socket_folder / _SOCKET).exists()

    def _shut_down(self) -> None:
        """End the server, or what is left of a killed one: its busy processes and its lock files bar the next start."""
        if state := self._state():
            # Asked for a fast stop while it recovers from the death of a backend, PostgreSQL can hang for good.
            mode = "fast" if state == "stopping" or self.is_ready() else "immediate"
            self._run(self.installation().program("pg_ctl"), "stop", "-D", "data", "-m", mode, "-t", "120")
        deadline = time.monotonic() + 60
        while (left := self.processes()) or self._state():
            if time.monotonic() > deadline:
                raise self._failure("did not stop")
            for pid in left:
                with suppress(ProcessLookupError):
                    system.kill(pid)
            time.sleep(0.05)
        (self.data / "postmaster.pid").unlink(missing_ok=True)
        if self.has_private_socket():
            (self.socket_folder / f"{_SOCKET}.lock").unlink(missing_ok=True)

    def _failure(self, what: str, otherwise: str = "") -> DatabaseError:
        lines = self.log_file.read_text("utf-8", "replace").splitlines() if self.log_file.exists() else []
        return DatabaseError(
            f"the private database in {self.folder} {what}.",
            "Fix the problem shown at the end of its log:\n" + ("\n".join(lines[-8:]) or otherwise),
        )

    def _create(self, installation: Installation) -> None:
        log.info("creating a private database in %s", self.folder)
        for earlier in self.folder.glob("unfinished*"):
            shutil.rmtree(earlier, ignore_errors=True)
        # The name is new, because the initdb of a killed command may still be at work.
        draft = self.folder / f"unfinished-{secrets.token_hex(4)}"
        with self._login_options() as login:
            options = ["-U", OWNER, *login, "-E", "UTF8", "--locale=C"]
            made = self._run(installation.program("initdb"), "-D", draft.name, *options)
        if made.returncode:
            raise DatabaseError(
                f"no database can be created in {self.folder}: {made.stderr.strip()}",
                "Fix that, or set FIRELEDGER_HOME to another folder.",
            )
        with (draft / "postgresql.conf").open("a", encoding="utf-8") as file:
            file.write((_LOOPBACK_SETTINGS if self.loopback else _SOCKET_SETTINGS) + _SETTINGS)
        draft.rename(self.data)

    @contextmanager
    def _login_options(self) -> Iterator[list[str]]:
        """Those of initdb. It reads the password from a file, because other users can see a command line."""
        if not self.loopback:
            yield ["-A", "trust"]
            return
        self.loopback.make_passwords([OWNER, READER])
        (file := self.folder / "first-password").write_text(self.loopback.password(OWNER), "utf-8")
        try:
            system.give_to_server(file)
            yield ["-A", "scram-sha-256", f"--pwfile={file.name}"]
        finally:
            file.unlink()

    @contextmanager
    def _locked(self) -> Iterator[None]:
        from filelock import FileLock

        try:
            self.home.mkdir(parents=True, exist_ok=True)
            with FileLock(self.home / "cluster.lock"):
                yield
        except OSError as error:
            raise DatabaseError(
                f"{error.filename or self.home} cannot be used for the private database: {error.strerror}.",
                "Set FIRELEDGER_HOME to a folder of your own.",
            ) from error

    def _run(self, *command: str | Path) -> subprocess.CompletedProcess[str]:
        return system.run(*command, cwd=self.folder)
