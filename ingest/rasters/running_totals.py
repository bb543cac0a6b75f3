"""Steps of burned area that hold other steps again: running totals, and a year's total beside its months."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fireledger.core.arrays import Array, FloatArray
from fireledger.core.errors import InputError
from fireledger.core.grid import BLOCK, Window
from fireledger.db.layers import Meaning
from fireledger.ingest.formats.band import Band
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.rasters import BurnedGrid, BurnedRaster

_RUNNING_TOTAL = re.compile(r"[a-z]*[ck]umul[a-z]*|(?<![a-z])(ytd|to.date)(?![a-z])", re.I)
_TOTAL = re.compile(r"total|sum|ann?u[ae]l|year|gesamt|jahr|^\d{4}$", re.I)
_ROUNDING = 1e-6

Burned = BurnedGrid | BurnedRaster


def new_fire(file: Loading, steps: list[Band], raster: Burned) -> list[Band]:
    """The steps of a mask or a grid, each with only what burned in it."""
    steps = _without_yearly_totals(file, steps)
    word = _RUNNING_TOTAL.search(f"{file.path.name} {steps[0].name} {steps[0].about}")
    if raster.cumulative is False or not (raster.cumulative or word):
        return steps
    earlier = _earlier_steps(steps, raster)
    pairs = [(before[-1], step) for step, before in zip(steps, earlier, strict=True) if before]
    fallen = next((step for last, step in pairs if _falls(last, step, raster)), None)
    if raster.cumulative:
        if fallen or len(steps) == 1:
            raise InputError(
                f"{file.path.name} has the setting cumulative = true, but "
                + (f"its values decrease in {fallen.period}." if fallen else "it has only one time step."),
                "If each time step shows only new fires, set cumulative = false. If the values are running totals,"
                " export one file for each year or season, with all of its time steps and no others.",
            )
        return [_less(step, before, raster) for step, before in zip(steps, earlier, strict=True)]
    said = f'describes itself as "{word and word[0]}"'
    if not fallen and sum(_fires_kept(last, step, raster) for last, step in pairs) > 0:
        raise InputError(
            f"{file.path.name} {said}, and each time step seems to include the earlier ones.",
            file.add(
                "cumulative = true (to count only the increase in each step) or cumulative = false"
                " (if each step is new fire)"
            ),
        )
    # The word may as well mean the sum of one step.
    file.notes.append(
        f"the file {said}, but each time step was counted as new fire. If that is correct, add cumulative = false."
        " If each step includes the earlier ones, export the differences between the steps"
    )
    return steps


def _without_yearly_totals(file: Loading, steps: list[Band]) -> list[Band]:
    kept = []
    for number, step in enumerate(steps, 1):
        year, month = step.period
        months = set() if month else {each.period for each in steps if each.period.year == year and each.period.month}
        if not months:
            kept.append(step)
        elif len(months) == 12 and _TOTAL.search(step.name):
            file.notes.append(
                f'left out the band "{step.name}", because it is the total of the twelve monthly bands.'
                " No action is needed"
            )
        else:
            raise InputError(
                f'{file.path.name} has monthly bands for {year} and also the band "{step.name}" for the whole year,'
                " so fires would be counted twice.",
                "Export it without that band. " + file.add(f"layer = {number}", "To read only that band"),
            )
    return kept


def _earlier_steps(steps: Sequence[Band], raster: Burned) -> list[list[Band]]:
    """For each step, those that it may hold, in their order. A total that falls at New Year starts again."""
    earlier: dict[int, list[Band]] = {}
    series: dict[str, list[Band]] = {}
    for number, step in sorted(enumerate(steps), key=lambda each: (each[1].period, each[1].days or ())):
        before = series.get(step.part, [])
        is_new_year = before and step.period.month and before[-1].period.year < step.period.year
        earlier[number] = [] if is_new_year and _falls(before[-1], step, raster) else before
        series[step.part] = [*earlier[number], step]
    return [earlier[number] for number in range(len(steps))]


def _fire(band: Band, window: Window, raster: Burned) -> FloatArray:
    """How much has burned, as stored but for the offset, and NaN where that is not known."""
    stored = band.read(window)
    fire, known = stored + np.float64((band.offset or 0) / (band.scale or 1)), Meaning(band.fill).has_value(stored)
    if isinstance(raster, BurnedRaster):
        known &= ~np.isin(stored, raster.unobserved_values)
        above = raster.burned_above
        burned = np.isin(stored, raster.burned_values) if above is None else fire * (band.scale or 1) > above
        return np.where(known, burned, np.nan)
    return np.where(known, fire, np.nan)


def _fires_kept(last: Band, step: Band, raster: Burned) -> int:
    """How many more of the burned cells stay so than go blank. A blank is no fall, yet it proves nothing."""
    later = (_fire(step, window, raster)[_fire(last, window, raster) > 0] for window in step.window.split(BLOCK))
    return sum(int(np.where(fire > 0, 1, -1).sum()) for fire in later)


def _falls(last: Band, step: Band, raster: Burned) -> bool:
    return any(
        (_fire(step, window, raster) < _fire(last, window, raster) * (1 - _ROUNDING)).any()
        for window in step.window.split(BLOCK)
    )


def _less(step: Band, earlier: Sequence[Band], raster: Burned) -> Band:
    """A step without the fire of the last one that saw each cell."""

    def read(window: Window) -> Array:
        fire = _fire(step, window, raster)
        held = np.where(fire > 0, np.nan, 0)
        for band in reversed(earlier):
            if np.isnan(held).any():
                held = np.where(np.isnan(held), _fire(band, window, raster), held)
        if isinstance(raster, BurnedRaster):
            return np.where(held > 0, step.dtype.type(next(iter(raster.unburned_values), 0)), step.read(window))
        added: Array = np.maximum(fire - np.nan_to_num(held), 0)
        return added

    if isinstance(raster, BurnedRaster):
        return replace(step, read=read)
    return replace(step, read=read, dtype=np.dtype(float), fill=(), offset=None, valid_range=None)
