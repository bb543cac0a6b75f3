"""Errors that a user can act on. The command line prints them without a traceback."""

import difflib
import sys
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager


class FireledgerError(Exception):
    """Something is wrong outside the program: `cause` says what, and `fix` says what to do about it."""

    def __init__(self, cause: str, fix: str = "") -> None:
        super().__init__(cause, fix)
        self.cause = cause
        self.fix = fix

    def __str__(self) -> str:
        return f"{self.cause}\n{self.fix}".strip()


class InputError(FireledgerError):
    """A data file or the project file cannot be used as it is."""


class DatabaseError(FireledgerError):
    """The database cannot be started, reached or used."""


@contextmanager
def concerning(subject: str) -> Iterator[None]:
    """Put `subject`, such as 'dataset "fuel"', before the cause of any error raised inside."""
    try:
        yield
    except FireledgerError as error:
        raise type(error)(f"{subject}: {error.cause}", error.fix) from error


def fix_for(error: OSError, otherwise: str) -> str:
    """What to do about a file that cannot be used. Windows denies access to one that another program has open."""
    if sys.platform == "win32" and isinstance(error, PermissionError):
        return f"If it is open in Excel, Word or another program, close it and try again. {otherwise}"
    return otherwise


def suggest(word: str, choices: Iterable[str], lead: str = "Choose from") -> str:
    """A fix for a name that is not among `choices`: the nearest of them, or else the list after `lead`."""
    by_lower = {choice.lower(): choice for choice in choices}
    if nearest := difflib.get_close_matches(word.lower(), by_lower, n=1):
        return f'Did you mean "{by_lower[nearest[0]]}"?'
    is_plain = not any("," in each or " and " in each for each in by_lower)
    names = (each if is_plain else f'"{each}"' for each in by_lower.values())
    return f"{lead}: {listing(names, most=40)}." if by_lower else "There is nothing to choose from."


def first_unknown(names: Iterable[str], known: Container[str]) -> str | None:
    return next((name for name in names if name not in known), None)


def listing(items: Iterable[object], most: int = 6) -> str:
    """Items joined for a message, cut short after `most`."""
    words = [str(item) for item in items]
    return ", ".join(words[:most]) + (f" and {len(words) - most} more" if len(words) > most else "")
