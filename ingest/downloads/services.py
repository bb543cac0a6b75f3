"""Where the public services are, and what this machine has for using them. Nothing here makes a request."""

import netrc
import os
import re
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from fireledger.core.errors import InputError

MIRROR_VARIABLE = "FIRELEDGER_MIRROR"
INSTALL_EARTHACCESS = 'Run: pip install "fireledger[earthdata]"'
LOGIN_HOST = "urs.earthdata.nasa.gov"
HOW_TO_LOG_IN = f"Set EARTHDATA_TOKEN, or EARTHDATA_USERNAME and EARTHDATA_PASSWORD, or add {LOGIN_HOST} to ~/.netrc."


def mirror() -> str | None:
    """The server that stands in for both Earthdata's catalogue and geoBoundaries, if the user names one."""
    address = os.environ.get(MIRROR_VARIABLE, "").rstrip("/")
    if address and not re.fullmatch(r"https?://[\w\[][^@?#\s]*", address):
        raise InputError(
            f"the environment variable {MIRROR_VARIABLE} is not a web address.",
            "To download from the usual servers, unset it."
            ' To use a mirror, give its address, such as "http://127.0.0.1:8765".',
        )
    return address or None


def has_earthaccess() -> bool:
    return bool(find_spec("earthaccess"))


def earthdata_login() -> str | None:
    """Where a login for Earthdata stands. Whether it works is not tried. A mirror is never given a password."""
    if os.environ.get("EARTHDATA_TOKEN"):
        return "EARTHDATA_TOKEN"
    if os.environ.get(MIRROR_VARIABLE):
        return None
    if os.environ.get("EARTHDATA_USERNAME") and os.environ.get("EARTHDATA_PASSWORD"):
        return "EARTHDATA_USERNAME and EARTHDATA_PASSWORD"
    path = os.environ.get("NETRC") or "~/.netrc"
    with suppress(OSError, ValueError, netrc.NetrcParseError):
        if LOGIN_HOST in netrc.netrc(Path(path).expanduser()).hosts:
            return path
    return None
