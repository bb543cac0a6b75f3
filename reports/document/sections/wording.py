"""Lists, years and reasons as they stand in running text."""

import re
from collections.abc import Iterable
from itertools import groupby

from fireledger.reports.numbers import figure, shared_places

_LACKS = re.compile(r"\[strata\.(.+?)\] gives no (\w+), and the run has none for it")
_REWORDED = {
    "The key that the data give": "As stated in the activity data",
    "The key that is declared for its CO2": "As declared by the compiler",
    "The run has no such gas": "No emission factor is available",
    "The method has no factor for this gas": "No emission factor is available",
    "A memo item: regrowth takes it up": "Not counted, because regrowth absorbs it",
}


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


def without_settings(text: str) -> str:
    """A reason from the views, without the words of the project file."""
    return _LACKS.sub(
        lambda each: f"no {'emission factors' if each[2] == 'factors' else 'fuel data'} for “{each[1]}”", text
    )


def plain_reason(reason: str) -> str:
    return sentence(_REWORDED.get(reason) or without_settings(reason))
