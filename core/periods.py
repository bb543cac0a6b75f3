"""Years and months."""

import calendar
import re
from bisect import bisect_left
from collections.abc import Iterable
from datetime import date, timedelta
from itertools import accumulate
from typing import NamedTuple

from fireledger.core.errors import listing

ANY = 0
"""The month of what holds for a whole year, and the year of what holds for every year."""

_DAYS_BEFORE = [list(accumulate([0, 31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])) for february in (28, 29)]


class Period(NamedTuple):
    """A month, a whole year, one calendar month of every year, or all time."""

    year: int = ANY
    month: int = ANY

    def __str__(self) -> str:
        if self.year:
            return f"{self.year}-{self.month:02}" if self.month else str(self.year)
        return calendar.month_name[self.month] if self.month else "undated"

    @classmethod
    def parse(cls, text: str) -> "Period":
        """Read "2020", "2020-09" or "2020-09-15"."""
        match = re.fullmatch(r"([12]\d{3})(?:-(0?[1-9]|1[0-2])(?:-\d\d?)?)?", text.strip())
        if not match:
            raise ValueError('Write a year or a month, such as "2020" or "2020-09"')
        return cls(int(match[1]), int(match[2] or ANY))

    def shifted(self, steps: int) -> "Period":
        """The month, or the year, that is `steps` later."""
        if not self.month:
            return Period(self.year + steps)
        years, month = divmod(self.month - 1 + steps, 12)
        return Period(self.year + years, month + 1)

    @property
    def months(self) -> range:
        """The calendar months that it covers."""
        return range(self.month, self.month + 1) if self.month else range(1, 13)

    @property
    def days(self) -> range:
        """The days of the year that it covers, from 1."""
        before = _DAYS_BEFORE[int(calendar.isleap(self.year))]
        return range(1 + before[self.months[0] - 1], 1 + before[self.months[-1]])

    @property
    def dates(self) -> list[date]:
        return [date(self.year, 1, 1) + timedelta(day - 1) for day in self.days]


UNDATED = Period()


def dates_between(first: date, last: date) -> list[date]:
    """Both are included."""
    return [first + timedelta(days) for days in range((last - first).days + 1)]


def month_of_day(year: int, day: int) -> Period | None:
    """The month that holds a day of the year, if the year has such a day."""
    month = bisect_left(_DAYS_BEFORE[int(calendar.isleap(year))], day)
    return Period(year, month) if 1 <= month <= 12 else None


def describe(periods: Iterable[Period]) -> str:
    """Periods in few words: "2001 to 2003, 2020-01 to 2020-03, 2020-07"."""
    spans: list[list[Period]] = []
    for period in sorted(set(periods), key=lambda period: (bool(period.month), period)):
        if spans and period == spans[-1][1].shifted(1):
            spans[-1][1] = period
        else:
            spans.append([period, period])
    return listing((first if first == last else f"{first} to {last}" for first, last in spans), most=8)
