"""Text as people save it: any encoding, and names that differ only in case, accents or spacing."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache
from pathlib import Path

from fireledger.core.errors import InputError, fix_for, listing
from fireledger.core.progress import log

_ACCENTS = re.compile("[\u0300-\u036f\u0591-\u05c7\u0640\u064b-\u065f\u0670\ufe00-\ufe0f]")
"""Those of Latin, Greek and Cyrillic, and the signs that Hebrew and Arabic may leave out."""
_STROKED = str.maketrans("øđłħ\N{LATIN SMALL LETTER DOTLESS I}", "odlhi")
_SAMPLE_BYTES = 32 << 20


def detect_encoding(path: Path, warn: Callable[[str], object] | None = None) -> str:
    """The encoding that chardet finds. Any but Unicode is a guess, and is named in a warning."""
    import chardet

    with path.open("rb") as file:
        sample = file.read(_SAMPLE_BYTES).rstrip(b"\x1a")
    era = chardet.EncodingEra.MODERN_WEB
    found = chardet.detect(sample, encoding_era=era, max_bytes=_SAMPLE_BYTES, compat_names=False)
    encoding = (found["encoding"] or "utf-8").replace("ascii", "utf-8")
    if not encoding.startswith("utf"):
        guess = f"is not UTF-8, and was read as {encoding}. If names in it look wrong, save it as UTF-8"
        warn(guess) if warn else log.warning("%s %s.", path.name, guess)
    return encoding


def read_text(path: Path, encoding: str | None = None) -> str:
    """The text of a file, with plain line ends."""
    try:
        return path.read_text(encoding or detect_encoding(path)).lstrip("\N{ZERO WIDTH NO-BREAK SPACE}").rstrip("\x1a")
    except OSError as error:
        fix = fix_for(error, "Check its path and permissions.")
        raise InputError(f"{path} cannot be read: {error.strerror}.", fix) from error
    except (UnicodeError, LookupError) as error:
        raise InputError(
            f"{path} cannot be read as text. It may be a binary file, or mix several encodings.",
            "Save it again as UTF-8.",
        ) from error


def tidy(text: str) -> str:
    """Text with single spaces, none at its ends, no invisible marks, and each accented letter as one character."""
    if text.isascii() and text.isprintable():
        return " ".join(text.split())
    return " ".join(unicodedata.normalize("NFC", re.sub("[\0\u200b-\u200f\ufeff]", "", text)).split())


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """What two spellings of a name have in common: its letters and digits, in lower case and without accents.

    The marks of other scripts stay, since they are the vowels of Hindi and Thai and the voicing of Japanese.
    """
    letters = _ACCENTS.sub("", unicodedata.normalize("NFKD", text).casefold()).translate(_STROKED)
    return "".join(each for each in letters if each.isalnum() or unicodedata.category(each).startswith("M"))


def quoted(text: str) -> str:
    return f'"{text}"'


def quoted_list(texts: Iterable[str]) -> str:
    return listing(map(quoted, texts))


def printable(text: str) -> str:
    """Text on one line, without the control characters by which it could command a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def spreadsheet_text(text: str) -> str:
    """Text for a CSV cell. What a spreadsheet would run as a formula gets an apostrophe first."""
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not re.fullmatch(r"[-+]?[\d.]*", text)
    return f"'{text}" if is_formula else text
