"""Text that has the system run `fireledger update` every day. It is printed, and nothing is installed."""

import os
import re
import shlex
import sys
from datetime import date
from pathlib import Path
from xml.sax.saxutils import escape

from fireledger.cli.env_file import ENV_FILE
from fireledger.core.errors import InputError
from fireledger.db.database import URL_VARIABLE
from fireledger.db.home import is_root
from fireledger.project.file import project_name

_ABOUT_SECRETS = f"# If the job needs {URL_VARIABLE} or a password, put it in {{path}}, with mode 600."

_SYSTEMD = """\
# {folder}/{unit}.service
{about_secrets}
[Unit]
Description=Fireledger update

[Service]
Type=oneshot
{environment}ExecStart={command}
# The private database outlives the update.
KillMode=process

# {folder}/{unit}.timer
[Unit]
Description=Fireledger update, every day

[Timer]
OnCalendar=*-*-* {hour:02}:{minute:02}:00
Persistent=true

[Install]
WantedBy=timers.target

# Then: systemctl {user}enable --now {unit}.timer{linger}"""

_TASK = """\
<?xml version="1.0" ?>
<Task version="1.2" xmlns="http://schemas.microsoft.com/windows/2004/02/mit/task">
  <RegistrationInfo>
    <Description>Fireledger update, every day</Description>
  </RegistrationInfo>
  <Triggers>
    <CalendarTrigger>
      <StartBoundary>{today}T{hour:02}:{minute:02}:00</StartBoundary>
      <ScheduleByDay>
        <DaysInterval>1</DaysInterval>
      </ScheduleByDay>
    </CalendarTrigger>
  </Triggers>
  <Settings>
    <DisallowStartIfOnBatteries>false</DisallowStartIfOnBatteries>
    <StopIfGoingOnBatteries>false</StopIfGoingOnBatteries>
    <StartWhenAvailable>true</StartWhenAvailable>
    <ExecutionTimeLimit>PT0S</ExecutionTimeLimit>
  </Settings>
  <Actions>
    <Exec>
      <Command>%SystemRoot%\\System32\\cmd.exe</Command>
      <Arguments>/d /v:off /s /c "{line}"</Arguments>
    </Exec>
  </Actions>
</Task>"""


def cron_line(path: Path, at: str = "03:17") -> str:
    """A crontab entry, which appends its output to a log beside the project file."""
    (hour, minute), path = _time(at), path.resolve()
    project_name(path)
    secrets, log = (shlex.quote(str(path.with_name(name))) for name in (ENV_FILE, "fireledger.log"))
    settings = "".join(f"{name}={shlex.quote(text)} " for name, text in _environment().items())
    line = f"{settings}{shlex.join(_command(path))} >> {log} 2>&1"
    return _ABOUT_SECRETS.format(path=secrets) + f"\n{minute} {hour} * * * " + line.replace("%", r"\%")


def systemd_units(path: Path, at: str = "03:17") -> str:
    """A service and its timer, each under the name of its file."""
    (hour, minute), path = _time(at), path.resolve()

    def quoted(word: str) -> str:
        return '"' + re.sub(r'(["\\])', r"\\\1", word).replace("%", "%%") + '"'

    return _SYSTEMD.format(
        folder="/etc/systemd/system" if is_root() else "~/.config/systemd/user",
        unit=_job_name(path),
        about_secrets=_ABOUT_SECRETS.format(path=path.with_name(ENV_FILE)),
        environment="".join(f"Environment={quoted(f'{name}={text}')}\n" for name, text in _environment().items()),
        command=" ".join(quoted(word).replace("$", "$$") for word in _command(path)),
        hour=hour,
        minute=minute,
        user="" if is_root() else "--user ",
        linger="" if is_root() else " && loginctl enable-linger",
    )


def windows_task(path: Path, at: str = "03:17") -> str:
    """A task for Task Scheduler, which appends its output to a log beside the project file.

    It is XML in ASCII, so that it can be read in whatever encoding a shell saves it.
    """
    (hour, minute), path = _time(at), path.resolve()
    project_name(path)

    def quoted(word: str) -> str:
        if "%" in word:
            raise InputError(f'Task Scheduler would read the "%" in {word} as a variable.', "Rename the folder.")
        return f'"{word}"'

    settings = "".join(f"set {quoted(f'{name}={text}')} && " for name, text in _environment().items())
    line = f"{settings}{' '.join(map(quoted, _command(path)))} >> {quoted(str(path.with_name('fireledger.log')))} 2>&1"
    task = _TASK.format(today=date.today(), hour=hour, minute=minute, line=escape(line))
    return task.encode("ascii", "xmlcharrefreplace").decode()


def about_windows_task(path: Path) -> str:
    """What to do with the task."""
    return (
        f"Save this as task.xml, then run: schtasks /Create /XML task.xml /TN {_job_name(path)}\n"
        f"If the job needs {URL_VARIABLE} or a password, put it in {path.resolve().with_name(ENV_FILE)}."
    )


def _job_name(path: Path) -> str:
    return "fireledger-" + re.sub(r"[^A-Za-z0-9_]+", "-", project_name(path))


def _command(path: Path) -> list[str]:
    if not str(path).isprintable():
        raise InputError("the project file's path has a control character in it.", "Rename the folder.")
    return [
        sys.executable,
        "-m",
        "fireledger.cli",
        "--env-file",
        str(path.with_name(ENV_FILE)),
        "update",
        "-p",
        str(path),
    ]


def _environment() -> dict[str, str]:
    names = ("FIRELEDGER_HOME", "FIRELEDGER_POSTGRES_BIN")
    return {name: str(Path(os.environ[name]).expanduser().resolve()) for name in names if os.environ.get(name)}


def _time(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)", text)):
        raise InputError(f'"{text}" is not a valid time of day.', "Write it as 03:17.")
    return int(match[1]), int(match[2])
