"""Reading the project file as TOML. It imports little, so that a command that only needs the name starts at once."""

import re
import secrets
import tomllib
from pathlib import Path
from typing import Any

from fireledger.core.errors import InputError, first_unknown, suggest
from fireledger.core.text import read_text

DEFAULT_PROJECT = Path("inventory.toml")
_KEYS = ("name", "country", "early_months", "reporting", "strata_by_year")
SECTIONS = ("datasets", "zones", "strata", "runs", "inventories", "reports")


def read_project_file(path: Path) -> dict[str, Any]:
    """The file's contents, with its top level checked."""
    if not path.is_file():
        raise InputError(
            f"there is no project file {path}.",
            "Give its path with -p FILE, or create an example with: fireledger demo",
        )
    text = read_text(path)
    try:
        contents = tomllib.loads(re.sub(r"\N{NO-BREAK SPACE}(?=\s*=)|(?<==)\N{NO-BREAK SPACE}", " ", text))
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"line (\d+)", str(error))
        line = text.splitlines()[int(place[1]) - 1].strip() if place else ""
        fix = "Write paths with /, not \\." if "\\" in line else 'Put text in straight quotes: setting = "text".'
        raise InputError(f"{path} is not valid TOML: {error}.", fix) from None
    if (key := first_unknown(contents, (*_KEYS, *SECTIONS))) is not None:
        raise InputError(f'{path} has an unknown setting, "{key}".', suggest(key, [*_KEYS, *SECTIONS]))
    if not isinstance(contents.get("name"), str) or not contents["name"].strip():
        raise InputError(f"{path} does not give the project a name.", 'Put name = "my_inventory" on its first line.')
    for section in SECTIONS:
        members = contents.setdefault(section, {})
        if not isinstance(members, dict) or not all(isinstance(member, dict) for member in members.values()):
            raise InputError(f"{path} has [{section}] without a name.", f"Write each such heading as [{section}.NAME].")
    return contents


def new_name(folder: Path) -> str:
    """A name for a new project, which no other is likely to have."""
    stem = re.sub(r"[^a-z0-9]+", "_", folder.resolve().name.lower()).strip("_")
    return f"{stem[:40] or 'inventory'}_{secrets.token_hex(3)}"


def project_name(path: Path) -> str:
    """The name, which chooses the project's database."""
    return str(read_project_file(path)["name"]).strip()
