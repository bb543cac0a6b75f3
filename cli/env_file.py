"""The file of variables for the scheduled job. It holds passwords, so no shell runs it and no message quotes it."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from fireledger.core.errors import InputError
from fireledger.core.progress import log

ENV_FILE = "fireledger.env"

_SETTING = re.compile(
    r"""(?:export\s+)?(?P<name>[A-Za-z_]\w*)\s*=
        (?: \s*'(?P<single>[^']*)' | \s*"(?P<double>[^"]*)" | (?!\s*['"])(?P<bare>.*?) )
        (?:\s+\#.*)?""",
    re.VERBOSE | re.ASCII,
)


def load_env_file(path: Path) -> None:
    """Set the file's variables, over those of the environment. The scheduled job names it whether or not it exists."""
    if path.name == ENV_FILE and not os.path.lexists(path):
        log.info("%s does not exist, so no variables are set from it", path)
        return
    for number, setting in _settings(path):
        if setting is None:
            raise InputError(
                f"line {number} of {path} does not have the form NAME=value.",
                "This file is not a shell script. Write one variable on each line. If you use quotes,"
                " put them around the whole value.",
            )
        os.environ[setting[0]] = setting[1]


def complete_older_schedule(argv: Sequence[str]) -> None:
    """A cron line without --env-file has a shell run the file, which drops a value that has "&" in it. Set those."""
    match argv:
        case [program, "update", "-p", project] if Path(program).name == "__main__.py" and Path(project).is_absolute():
            if os.access(path := Path(project).with_name(ENV_FILE), os.R_OK):
                settings = dict(setting for _, setting in _settings(path) if setting)
                os.environ.update({name: text for name, text in settings.items() if name not in os.environ})


def _settings(path: Path) -> Iterator[tuple[int, tuple[str, str] | None]]:
    """The number of each line that is no comment, with its name and value if it is understood."""
    for number, line in enumerate(path.read_text(encoding="utf-8-sig", errors="surrogateescape").split("\n"), 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        if "\0" not in line and (found := _SETTING.fullmatch(line.strip())):
            yield number, (found["name"], found["single"] or found["double"] or (found["bare"] or "").strip())
        else:
            yield number, None
