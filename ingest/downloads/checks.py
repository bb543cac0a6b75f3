"""Telling whether what arrived is the file that was asked for."""

import hashlib
import re
from pathlib import Path
from typing import NamedTuple

from fireledger.ingest.downloads.failures import Failure

_ALGORITHMS = {32: "md5", 40: "sha1", 64: "sha256", 96: "sha384", 128: "sha512"}
_BINARY = (".tif", ".tiff", ".hdf", ".h5", ".hdf5", ".nc", ".nc4", ".zip", ".gz", ".tgz", ".tar", ".gpkg", ".xlsx")
_PAGE = re.compile(rb"<(!doctype\s+html|html|head|body|form|script)[\s>]", re.I)
_NOT_TEXT = re.compile(rb"[\x00-\x08\x0e-\x1f]")


class Checksum(NamedTuple):
    algorithm: str
    digits: str


def checksum_in(text: str, name: str) -> Checksum:
    """The checksum of `name` in a list as sha256sum, md5sum or their BSD kin write it, or `text` if it is one."""
    named = re.compile(rf"(^|[\s*(/]){re.escape(name)}($|[\s)])")
    words = [word for line in text.splitlines() if named.search(line) for word in line.split()]
    for word in words or [text.strip()]:
        if len(word) in _ALGORITHMS and re.fullmatch("[0-9a-f]+", word, re.I):
            return Checksum(_ALGORITHMS[len(word)], word)
    raise Failure("the file at checksum_url has no checksum for this file.", "Check checksum_url, or try again later.")


def check_content(path: Path, name: str, login_fix: str) -> None:
    """Refuse nothing at all, and a page or a message that a server sent as if it were the file."""
    with path.open("rb") as file:
        start = file.read(4096)
    if not start:
        raise Failure("the reply is empty.", passing=True)
    is_json = start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")
    is_misnamed = name.lower().endswith(_BINARY) or (name.lower().endswith(".geojson") and not is_json)
    if not _NOT_TEXT.search(start) and (is_misnamed or _PAGE.search(start[:1024])):
        cause = "the server sent a web page or a message, perhaps a login form, instead of data."
        raise Failure(cause, f"Check the address. {login_fix}")


def check_size(path: Path, expected: int) -> None:
    if (size := path.stat().st_size) != expected:
        raise Failure(f"the download has {size:,} bytes, but {expected:,} were expected.", passing=True)


def check_checksum(path: Path, expected: Checksum) -> None:
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, lambda: hashlib.new(expected.algorithm, usedforsecurity=False))
    if digest.hexdigest() != expected.digits.lower():
        fix = "Try again later. If it happens again, tell the publisher."
        raise Failure(f"the download does not match the published {expected.algorithm} checksum.", fix, passing=True)
