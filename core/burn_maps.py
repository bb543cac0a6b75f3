"""Maps of burned area that are each sound, but claim one place and year together."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from fireledger.core.errors import InputError, listing
from fireledger.core.grid import Grid, Window
from fireledger.core.periods import Period

_PATTERN = 'add a date_pattern with {month}, such as "{year}/{month}/*" or "{year}/*_{month}"'


class BurnMap(NamedTuple):
    """What one layer says of one period."""

    path: str
    period: Period
    version: str
    grid: Grid
    window: Window
    burns: Hashable
    """What tells its burns from those of another map. None if it has none."""

    def overlaps(self, other: "BurnMap") -> bool:
        if self.grid == other.grid:
            return bool(self.window.clip(other.window))
        return self.grid.bounds(self.window).touches(other.grid.bounds(other.window))


def refuse_years_with_their_months(maps: Sequence[BurnMap]) -> None:
    yearly = defaultdict(list)
    for each in maps:
        if not each.period.month:
            yearly[each.period.year].append(each)
    pairs = ((annual, each) for each in maps if each.period.month for annual in yearly[each.period.year])
    if pair := next((pair for pair in pairs if pair[0].overlaps(pair[1])), None):
        annual, monthly = pair
        raise InputError(
            f"{annual.path} covers all of {annual.period} and {monthly.path} covers {monthly.period},"
            " so fires would be counted twice.",
            'Change the setting "files" so that it matches only the annual files or only the monthly files.'
            f" If both are monthly, {_PATTERN}.",
        )


def merged_years(maps: Sequence[BurnMap]) -> Iterator[str]:
    """A warning of different maps of one extent and year. They may be single fires, or months that were not read."""
    alike: dict[Hashable, dict[Hashable, str]] = defaultdict(dict)
    for each in maps:
        if each.burns is not None and not each.period.month:
            alike[each.period, each.version, each.grid, each.window][each.burns] = each.path
    if paths := sorted({path for group in alike.values() if len(group) > 1 for path in group.values()}):
        yield (
            f"several different maps of the same area were each read as a whole year ({listing(paths)})."
            f" Land that burned in more than one of them is counted once. If they are monthly maps, {_PATTERN}"
        )
