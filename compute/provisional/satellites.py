"""On which days each satellite was working. The files do not say, so its detections must."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from fireledger.compute.provisional.detections import Kind
from fireledger.core.periods import Period

# Our assumptions. One satellite can miss a day or two by the gaps between its swaths, and a few fires by chance.
_FEWEST_SILENT_DAYS = 3
_FEWEST_DAYS_OF_A_PAUSE = 7
_FEWEST_MISSED = 10
_MOST_MISSED_SHARE = 0.1


class Silence(NamedTuple):
    """Days of a month on which a satellite detected nothing, although it should have."""

    days: range
    others: float
    """The detections of the other satellites on those days."""
    is_pause: bool
    """Whether it worked just before and just after. If not, it had stopped or not yet started."""


class Satellites:
    """Those that saw one country."""

    def __init__(self, detections: Mapping[Period, Mapping[Kind, float]]) -> None:
        self._by_day: dict[Period, dict[str, Counter[int]]] = defaultdict(lambda: defaultdict(Counter))
        self._months: dict[str, set[Period]] = defaultdict(set)
        for month, counts in detections.items():
            for kind, count in counts.items():
                self._by_day[month][kind.satellite].update({kind.day: count})
                self._months[kind.satellite].add(month)
        self.names = sorted(self._months)

    def working_days(self, name: str, month: Period) -> set[int]:
        """A month without any detection counts for every satellite that has some both before and after it."""
        months = self._months[name]
        if month not in months:
            return set(month.days) if not self._by_day[month] and min(months) < month < max(months) else set()
        return set(month.days).difference(*(each.days for each in self.silences(name, month) if not each.is_pause))

    def saw(self, name: str, period: Period) -> bool:
        """Whether it worked through a month or a year, so that its detections can be set against that map."""
        if not any(month.year == period.year for month in self._months[name]):
            return False
        months = [Period(period.year, month) for month in period.months]
        working = {day for month in months for day in self.working_days(name, month)}
        others = [(day, count) for month in months for day, count in self._of_others(name, month).items()]
        missed = sum(count for day, count in others if day not in working)
        return bool(working) and missed <= _MOST_MISSED_SHARE * sum(count for _, count in others)

    def silences(self, name: str, month: Period) -> Iterator[Silence]:
        if not (own := self._by_day[month].get(name)):
            return
        others, months = self._of_others(name, month), self._months[name]
        for before, after in pairwise([month.days.start - 1, *sorted(own), month.days.stop]):
            days = range(before + 1, after)
            missed = sum(others[day] for day in days)
            expected = missed * own.total() / max(others.total() - missed, 1)
            if len(days) >= _FEWEST_SILENT_DAYS and min(missed, expected) >= _FEWEST_MISSED:
                starts = before not in own and month.shifted(-1) not in months
                stops = after not in own and month.shifted(1) not in months
                if starts or stops or len(days) >= _FEWEST_DAYS_OF_A_PAUSE:
                    yield Silence(days, missed, not (starts or stops))

    def is_oddly_empty(self, month: Period) -> bool:
        """Whether none detected anything in a month that has many detections in most years."""
        years = {each.year for months in self._months.values() for each in months} - {month.year}
        counts = {
            year: sum(days.total() for days in self._by_day[Period(year, month.month)].values()) for year in years
        }
        return not self._by_day[month] and median(counts.values() or [0]) >= _FEWEST_MISSED

    def _of_others(self, name: str, month: Period) -> Counter[int]:
        return sum((counts for other, counts in self._by_day[month].items() if other != name), Counter())
