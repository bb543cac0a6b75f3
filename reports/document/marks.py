"""The marks of the years of a joined series that are not calculated."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Any

from fireledger.core.classes import CATEGORIES

LETTERS = {"overlap": "o", "surrogate": "s", "interpolated": "i", "mean": "m"}
_IN_WORDS = {
    "overlap": "scaled by overlap",
    "surrogate": "estimated from a surrogate",
    "interpolated": "interpolated",
    "mean": "filled with the mean",
}


class Marks:
    """It is made from rows of the view series_years. A plain run has none, and so no year is marked."""

    def __init__(self, rows: list[Any]) -> None:
        self.rows = rows
        self._by_year: dict[int, dict[str, str]] = defaultdict(dict)
        for row in rows:
            self._by_year[row.year][row.category] = row.technique

    def techniques(self, year: int, categories: Collection[str] = CATEGORIES) -> list[str]:
        used = {technique for category, technique in self._by_year[year].items() if category in categories}
        return [technique for technique in LETTERS if technique in used]

    def letters(self, year: int, categories: Collection[str] = CATEGORIES) -> str:
        return "".join(LETTERS[technique] for technique in self.techniques(year, categories))

    def label(self, year: int, categories: Collection[str] = CATEGORIES) -> str:
        letters = self.letters(year, categories)
        return f"{year} ({letters})" if letters else str(year)

    def in_words(self, year: int) -> str:
        return " and ".join(_IN_WORDS[each] for each in self.techniques(year))

    def note(self, years: Iterable[int] | None = None) -> str | None:
        """What the letters of these years mean, or those of all years."""
        used = {technique for year in years or list(self._by_year) for technique in self.techniques(year)}
        meanings = "; ".join(f"({letter}) {technique}" for technique, letter in LETTERS.items() if technique in used)
        return (
            f"A letter marks a year that is partly or fully scaled or filled: {meanings}. See “How the series was"
            " joined”."
            if used
            else None
        )
