"""The steps of a NetCDF time axis."""

import calendar
import math
import re
from typing import Any, NamedTuple

import netCDF4
import numpy as np

from fireledger.core.errors import InputError
from fireledger.core.periods import ANY, UNDATED, Period
from fireledger.ingest.loading import Loading

_SHORTEST_MONTH, _LONGEST_MONTH, _SHORTEST_YEAR = 27, 32, 359


class TimeStep(NamedTuple):
    """The fields of a `Band` that its place on a time axis gives."""

    period: Period = UNDATED
    instant: str = ""
    step_days: float | None = None
    days: tuple[int, int] | None = None


def read_time_axis(file: Loading, axis: Any, bounds: Any, *, stated: bool) -> list[TimeStep]:
    """The steps, if `axis` is time. Where the user has `stated` dates, it gives no periods."""
    if axis is None or np.dtype(axis.dtype).kind not in "iuf":
        return []
    name, units, values = axis.name.lower(), str(getattr(axis, "units", "")), np.asarray(axis[:], float)
    if stated:
        return [TimeStep(instant=str(each)) for each in values] if " since " in units else []
    try:
        if calendar_steps := re.match(r"(month|year)s? since (\d+)-?(\d*)", units):
            year, month = int(calendar_steps[2]), int(calendar_steps[3] or 1)
            start = Period(year, month if calendar_steps[1] == "month" else ANY)
            spans = (
                np.asarray(bounds[:], float).tolist() if bounds is not None else [[int(each)] * 2 for each in values]
            )
            steps = [_whole(_between(start, *span)) for span in spans]
        elif " since " in units:
            steps = _from_dates(axis, bounds)
        elif name in ("year", "years", "time") and ((values >= 1000) & (values < 3000)).all():
            steps = [_whole(Period(int(each))) for each in values]
        elif name in ("month", "months") and set(values) <= set(range(1, 13)):
            steps = [TimeStep(Period(ANY, int(each))) for each in values]
        else:
            return []
        if any(step.period.year and not 1000 <= step.period.year < 3000 for step in steps):
            raise ValueError(f"it has the year {steps[0].period.year}")
    except (ValueError, OverflowError) as error:
        raise InputError(
            f'{file.path.name} has a time axis ("{units}") that cannot be read as months or years: {error}.',
            file.add('its dates, such as time = "2020-01/2020-12",'),
        ) from error
    return [step._replace(instant=str(value)) for step, value in zip(steps, values, strict=True)]


def _whole(period: Period) -> TimeStep:
    return TimeStep(period, step_days=len(period.days))


def _between(start: Period, first: float, last: float) -> Period:
    """The month or the year of a step whose bounds are counted from `start`. Its stamp may be at either end."""
    length, period = abs(last - first), start.shifted(math.floor((first + last) / 2))
    if length == 12 and start.month and start.shifted(round(min(first, last))).month == 1:
        return Period(period.year)
    if length > 1.01:
        raise ValueError(f"a step spans {length:g} {'months' if start.month else 'years'}")
    return period


def _from_dates(axis: Any, bounds: Any) -> list[TimeStep]:
    """A step is a year if its bounds, or else the distances between steps, say so; otherwise it is in a month."""

    def dates(values: Any) -> Any:
        return netCDF4.num2date(np.asarray(values, float), axis.units, getattr(axis, "calendar", "standard"))

    if bounds is None:
        middles = dates(axis[:])
        lengths = [abs(_in_days(step)) for step in np.diff(middles)]
    else:
        middles, spans = dates(np.mean(np.asarray(bounds[:], float), axis=1)), dates(bounds[:])
        lengths = [_in_days(end - start) for start, end in spans]
    yearly = bool(lengths) and min(lengths) >= _SHORTEST_YEAR
    if bounds is not None and max(lengths) > (367 if yearly else _LONGEST_MONTH):
        raise ValueError(f"a step spans {max(lengths):g} days")
    if hasattr(axis, "climatology"):
        return [TimeStep(Period(ANY, middle.month)) for middle in middles]
    periods = [Period(middle.year, ANY if yearly else middle.month) for middle in middles]
    if lengths and min(lengths) >= _SHORTEST_MONTH:
        return [_whole(period) for period in periods]
    if bounds is not None and min(lengths) > 0:
        return [_part_of_month(middle, length) for middle, length in zip(middles, lengths, strict=True)]
    if bounds is None and lengths and min(lengths) == 1:
        return [TimeStep(period, "", 1, (each.day, each.day)) for period, each in zip(periods, middles, strict=True)]
    return [TimeStep(period) for period in periods]


def _in_days(duration: Any) -> float:
    return float(duration.total_seconds() / 86400)


def _part_of_month(middle: Any, length: float) -> TimeStep:
    """A step belongs to the month of its middle, so one that comes within half its length of an end reaches it."""
    centre = _in_days(middle - middle.replace(day=1, hour=0, minute=0, second=0, microsecond=0))
    last_day = calendar.monthrange(middle.year, middle.month)[1]
    first = 1 if centre < length else math.floor(centre - length / 2 + 1e-6) + 1
    last = last_day if centre + length >= last_day else math.ceil(centre + length / 2 - 1e-6)
    return TimeStep(Period(middle.year, middle.month), "", length, (first, last))
