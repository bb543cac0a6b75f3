"""How the values of a burned grid become hectares, or fractions of a cell, in the time of their step."""

from dataclasses import replace

from fireledger.core.errors import InputError
from fireledger.core.units import Unit, is_unit, parse_unit
from fireledger.ingest.dates.names import dates_in
from fireledger.ingest.formats.band import Band
from fireledger.ingest.loading import Loading
from fireledger.ingest.rasters.scale import decide_scale
from fireledger.ingest.rasters.unit import decide_unit
from fireledger.ingest.settings.rasters import BurnedGrid

AMOUNT_UNITS = {"area": "ha", "fraction": "fraction"}


def as_amount(file: Loading, band: Band, raster: BurnedGrid, *, shares_period: bool) -> tuple[Band, str]:
    """The band with a scale that leads to the unit in `AMOUNT_UNITS`, and the unit that it was in."""
    band = _as_one_day(file, band, raster)
    days = band.step_days or (None if shares_period else len(band.period.days))

    def is_clear(unit: Unit) -> bool:
        """A monthly sum of daily files may keep their "m2/day", but no sum is written per second."""
        return unit.per in (None, "second", "hour") or (days is not None and _times_in(days, unit.per) == 1)

    examples = '"m2" (or "ha", "km2")' if raster.encoding == "area" else '"fraction" (or "%")'
    advice = file.add(f"unit = {examples}")
    if band.unit and is_unit(band.unit) and parse_unit(band.unit).per:
        advice += (
            " That is right if each value is the total of its whole period, such as a month. If it is a mean rate,"
            f' confirm that with unit = "{band.unit}", and it will be multiplied by the length of the period.'
        )
    default = "fraction" if raster.encoding == "fraction" else None
    text = decide_unit(file, band, raster, advice, default=default, is_clear=is_clear)
    unit, wanted = parse_unit(text), parse_unit(AMOUNT_UNITS[raster.encoding])
    if unit.dimension != wanted.dimension:
        other = {"area": 'encoding = "area"', "ratio": 'encoding = "fraction"'}.get(unit.dimension, 'layer = "NAME"')
        raise InputError(
            f'{file.path.name} has the unit "{text}", which cannot be used with encoding = "{raster.encoding}".',
            f"{file.add(other)} If the file's unit is wrong, add unit = {examples} instead.",
        )
    factor = unit.size / wanted.size
    if unit.per:
        if days is None:
            cause = f'{file.path.name} has the unit "{text}", but does not say how long each time step is.'
            raise InputError(cause, "Add bounds to its time axis, or export the total of each month.")
        factor *= _times_in(days, unit.per)
    scale = decide_scale(file, band, raster)
    return replace(band, scale=scale * factor, offset=(band.offset or 0.0) * factor), text


def _times_in(days: float, per: str) -> float:
    """How many seconds, hours, days, months or years a step of so many days lasts."""
    months = 1 if 27 <= days <= 32 else 12 if days >= 359 else days / 30.4375
    return {"second": days * 86400, "hour": days * 24, "day": days, "month": months, "year": months / 12}[per]


def _as_one_day(file: Loading, band: Band, raster: BurnedGrid) -> Band:
    """A file that is named after a day, and measured per day, is of that day."""
    per_day = any(text and is_unit(text) and parse_unit(text).per == "day" for text in (band.unit, raster.unit))
    days = [date.day for date in dates_in(file.path.name) if date.day and date.period == band.period]
    if per_day and len(days) == 1 and not band.step_days:
        return replace(band, step_days=1, days=(days[0], days[0]))
    return band
