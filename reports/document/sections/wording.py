"""Lists, years and intervals in running text."""

from collections.abc import Iterable
from itertools import groupby

from fireledger.reports.numbers import figure, shared_places


def sentence(text: str) -> str:
    """With a capital at its start and a stop at its end."""
    return f"{text[:1].upper()}{text[1:]}{'.' * (not text.endswith(('.', '!', '?')))}"


def in_words(texts: Iterable[str]) -> str:
    """A list in running text: "a, b and c"."""
    *others, last = list(dict.fromkeys(texts)) or [""]
    return f"{', '.join(others)} and {last}" if others else last


def years_in_words(years: Iterable[int]) -> str:
    """Such as "1990 to 2000, 2022 and 2023"."""
    runs = ([year for _, year in run] for _, run in groupby(enumerate(sorted(set(years))), lambda at: at[1] - at[0]))
    return in_words(text for run in runs for text in ([f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run)))


def interval_kt(low_t: float, high_t: float) -> str:
    """The lower end has no more decimal places than the upper."""
    return f"{figure(low_t / 1000, shared_places([high_t / 1000]))} to {figure(high_t / 1000)}"
