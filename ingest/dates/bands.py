"""The period of each band of a raster: from the project file, a time axis, the bands' names or the file's date."""

import re
from collections.abc import Sequence

from fireledger.core.errors import InputError, listing
from fireledger.core.periods import ANY, Period, describe
from fireledger.core.text import quoted_list
from fireledger.ingest.dates.files import date_of_file, date_witnesses, period_in_name
from fireledger.ingest.dates.names import dates_in, steps_between
from fireledger.ingest.evidence import Origin, Witness, decide
from fireledger.ingest.formats.band import Band
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.rasters import Raster

_CALENDAR = [Period(ANY, month) for month in range(1, 13)]


def date_bands(file: Loading, bands: Sequence[Band], raster: Raster) -> list[Period]:
    own = [band.period if any(band.period) else period_in_name(band.name) for band in bands]
    if raster.time:
        return _as_stated(file, own, raster)
    by_month = raster.time_step != "year"
    unclear = [
        band.name for band in bands if any(date.maybe_months and date.period.year for date in dates_in(band.name))
    ]
    if unclear and by_month and not any(period.month for period in own):
        raise InputError(
            f"{file.path.name} has band names in which the order of day and month is unclear: {listing(unclear)}.",
            file.add('the month of each band, such as time = ["2020-08", "2020-09"],'),
        )
    if len(set(own)) == 1 and (len(bands) == 1 or any(band.instant for band in bands) or own[0].month):
        witnesses = [Witness(Origin.METADATA, str(own[0]), own[0])] if any(own[0]) else []
        return [date_of_file(file, raster, witnesses, with_month=by_month)] * len(bands)
    periods = _of_stack(file, own, raster)
    return periods if by_month else [Period(period.year) for period in periods]


def _of_stack(file: Loading, own: list[Period], raster: Raster) -> list[Period]:
    """Bands of several years date themselves. Those of one year share it with the file."""
    origin, quote = Origin.METADATA, _described(own)
    if len(set(own)) == 1:
        spans = [date for date in dates_in(file.path.name) if len(date.steps) == len(own) and not raster.date_pattern]
        if spans:
            origin, quote, own = Origin.NAME, spans[0].text, list(spans[0].steps)
        elif len(own) == len(_CALENDAR) and raster.time_step != "year" and _is_of_one_year(file, raster, own[0]):
            quote, own = "12 bands", [Period(own[0].year, period.month) for period in _CALENDAR]
            if getattr(raster, "encoding", None) != "burn_date":  # whose values bear it out
                file.notes.append(
                    "its 12 bands have no dates, so they were read as January to December."
                    ' If that is wrong, add the setting "time"'
                )
    years = {period.year for period in own}
    if len(years - {ANY}) > 1 and raster.year:
        raise InputError(
            f'the setting "year" gives one year for {file.path.name}, but its bands are dated {describe(own)}.',
            'Remove the setting "year", or choose one band with the setting "layer".',
        )
    if len(years - {ANY}) <= 1:
        witnesses = [Witness(origin, str(year), Period(year)) for year in years - {ANY}]
        of_file = date_of_file(file, raster, witnesses, with_month=not any(period.month for period in own))
        own = [Period(of_file.year, period.month or of_file.month) for period in own]
    if len(set(own)) > 1:
        decide(file, "bands' dates", [Witness(origin, quote, _described(own))], "")
    return own


def _is_of_one_year(file: Loading, raster: Raster, of_bands: Period) -> bool:
    said = [of_bands, Period(raster.year or ANY), *(each.value for each in date_witnesses(file.full_name, raster))]
    return any(period and period.year for period in said) and not any(period and period.month for period in said)


def _described(periods: Sequence[Period]) -> str:
    return describe(periods) if all(period.year for period in periods) else listing(dict.fromkeys(periods))


def _as_stated(file: Loading, own: list[Period], raster: Raster) -> list[Period]:
    time = raster.time or []
    if time == ["static"]:
        periods = [Period()]
    elif time == ["climatology"]:
        periods = _CALENDAR if len(own) > 1 else [_calendar_month(file, raster)]
    else:
        periods = stated_periods(time)
    if len(periods) != len(own):
        raise InputError(
            f'{file.path.name} has {len(own)} bands, but the setting "time" gives {len(periods)} dates.',
            'Give one date for each band, or choose one band with the setting "layer".',
        )
    witnesses = [Witness(Origin.PROJECT, f"time = {listing(time)}", _described(periods))]
    if len(own) == 1:
        said = [each for each in date_witnesses(file.full_name, raster) if each.origin is not Origin.PROJECT]
        witnesses += [
            Witness(each.origin, each.quote, str(each.value))
            for each in said
            if each.value and _differ(each.value, periods[0])
        ]
    if any(map(_differ, own, periods)):
        witnesses.append(Witness(Origin.METADATA, _described(own), f"not {witnesses[0].value}"))
    decide(file, "date", witnesses, "")
    return periods


def _differ(one: Period, other: Period) -> bool:
    return any(a and b and a != b for a, b in zip(one, other, strict=True))


def stated_periods(time: Sequence[str]) -> list[Period]:
    try:
        spans = [[Period.parse(end) for end in span.split("/")] for span in time]
    except ValueError:
        raise InputError(
            f'the setting "time" cannot be {quoted_list(time)}.',
            'Write "2020", "2020-09", a span such as "2001/2024" or "2020-01/2020-12", "static" or "climatology".',
        ) from None
    return [period for ends in spans for period in steps_between(ends[0], ends[-1])]


def _calendar_month(file: Loading, raster: Raster) -> Period:
    said = [each for each in date_witnesses(file.full_name, raster) if each.value and each.value.month]
    witnesses = [Witness(each.origin, each.quote, each.value and each.value.month) for each in said]
    if not witnesses and (number := re.search(r"(?<![\d.])(0?[1-9]|1[0-2])$", file.path.stem)):
        witnesses.append(Witness(Origin.NAME, number[1], int(number[1])))
    advice = 'End the file name with the month, such as "_07" or "_jul", or add a date_pattern with {month}.'
    return Period(ANY, decide(file, "month of the climatology", witnesses, advice))
