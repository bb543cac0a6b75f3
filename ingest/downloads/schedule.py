"""Which periods are wanted, and when the lack of one is an error."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime

from fireledger.core.errors import InputError
from fireledger.core.periods import Period, describe
from fireledger.ingest.downloads.outcome import Tally
from fireledger.ingest.downloads.settings import Download

_DELAY_OF_MONTHLY, _DELAY_OF_YEARLY = 6, 24


def this_month() -> Period:
    now = datetime.now(UTC)
    return Period(now.year, now.month)


def months_between(first: Period, last: Period) -> list[Period]:
    """The months from the beginning of `first` to the end of `last`."""
    every = (Period(year, month) for year in range(first.year, last.year + 1) for month in range(1, 13))
    return [month for month in every if first <= month <= (last.year, last.months[-1])]


@dataclass(frozen=True)
class Schedule:
    """The periods of a monthly or a yearly product."""

    download: Download
    yearly: bool = False

    @property
    def months(self) -> list[Period]:
        now = this_month()
        return [month for month in months_between(self.download.start, self.download.end or now) if month <= now]

    @property
    def periods(self) -> list[Period]:
        return sorted({Period(month.year) for month in self.months}) if self.yearly else self.months

    def is_recent(self, period: Period) -> bool:
        """Whether its files may still be to come."""
        now, delay = this_month(), self.download.delay_months
        if delay is None:
            delay = _DELAY_OF_YEARLY if self.yearly else _DELAY_OF_MONTHLY
        return 12 * (now.year - period.year) + now.month - period.months[-1] <= delay

    def note_missing(self, what: str, missing: Iterable[Period], tally: Tally) -> None:
        """A recent period is awaited. An old one is an error, unless the user knows of the gap."""
        known = self.download.known_gaps
        unknown = {period for period in missing if period not in known and Period(period.year) not in known}
        recent = set(filter(self.is_recent, unknown))
        tally.not_published |= recent
        if gaps := unknown - recent:
            fix = (
                'Correct the setting "start" or "end". If the data are only late, increase delay_months.'
                " If they will never be published, list the period in known_gaps."
            )
            tally.errors.append(InputError(f"the server does not have {what} for {describe(gaps)}.", fix))
