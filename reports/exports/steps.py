"""The time steps of a raster file."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from fireledger.core.periods import Period, describe
from fireledger.core.progress import log, track
from fireledger.reports.exports.days import chosen_days, days_with_data
from fireledger.reports.exports.selection import Selection


class Step(NamedTuple):
    period: Period | date
    sources: Sequence[Period | date]
    """The periods with data that it adds up. With none it is missing, which is not zero."""
    months_covered: int
    first_day: date
    last_day: date
    """Of a month that the files cover only in part, the first and last day that they do cover."""

    @property
    def days(self) -> int:
        return (self.last_day - self.first_day).days + 1


def time_steps(selection: Selection) -> list[Step]:
    """Every month of the years chosen; or every year, if some fires have no month, since no month can take those."""
    if selection.request.daily:
        return _daily_steps(selection)
    held = selection.periods
    if annual := [period for period in held if not period.month]:
        if len(annual) < len(held):
            log.warning(
                "Some fires in %s have no month, so each time step is a year. To get monthly steps, choose other years"
                " with --year, or export a table.",
                describe(annual),
            )
        sources = {Period(year): [period for period in held if period.year == year] for year in selection.years}
    else:
        months = (Period(year, month) for year in selection.years for month in range(1, 13))
        sources = {month: [month] if month in held else [] for month in months}
    steps = []
    for period, parts in sources.items():
        days = selection.partial_months.get(period) or period.dates
        steps.append(Step(period, parts, selection.months_covered(period), days[0], days[-1]))
    return steps


def _daily_steps(selection: Selection) -> list[Step]:
    held = days_with_data(selection)
    return [
        Step(
            day,
            [day] * (day in held),
            int(day in held and selection.covers_all_land(Period(day.year, day.month))),
            day,
            day,
        )
        for day in chosen_days(selection)
    ]


def in_turn(steps: list[Step]) -> Iterator[tuple[int, Step]]:
    """The steps that have data, with their places among all."""
    held = [(index, step) for index, step in enumerate(steps) if step.sources]
    return track(held, "exporting", len(held))
