"""What the values of burned pixels say of their encoding: a mask, days, months or years."""

from collections.abc import Mapping

import numpy as np

from fireledger.core.arrays import Array
from fireledger.core.errors import InputError, listing
from fireledger.core.periods import Period
from fireledger.ingest.evidence import Origin, Witness, decide
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.rasters import BurnedGrid, BurnedRaster

YEARS = range(1800, 2101)
"""The values that are taken for years."""

_MONTHS = range(1, 13)
_MTBS_ADVICE = (
    " Only if the file is from MTBS, the burn severity maps of the USA: 1 is unburned to low, 5 is increased greenness"
    " and 6 is not mapped, so to count low to high severity,"
    " add burned_values = [2, 3, 4], unburned_values = [0, 1, 5] and unobserved_values = [6]."
)


def all_among(codes: Array, numbers: range) -> bool:
    return bool(len(codes)) and bool(among(codes, numbers).all())


def among(codes: Array, numbers: range) -> Array:
    inside: Array = (codes >= numbers[0]) & (codes <= numbers[-1])
    return inside & (codes % 1 == 0) if codes.dtype.kind == "f" else inside


def encoding_advice(file: Loading, codes: Array) -> str | None:
    """The keys that read burned pixels with these values, if they are plainly no days of the year."""
    if all_among(codes, range(1, 2)):
        return file.add('encoding = "mask"', "If the file is a mask", "set")
    if all_among(codes, _MONTHS):
        advice = (
            file.add('encoding = "burn_month"', "If the values are months", "set")
            + ' If they are classes, set encoding = "mask", and use the product\'s legend to list each class in'
            " burned_values, unburned_values or unobserved_values."
        )
        return advice + _MTBS_ADVICE * all_among(codes, range(1, 7))
    if all_among(codes, YEARS):
        return file.add('encoding = "burn_year"', "If the values are the years of the fires", "set")
    if any(all_among(codes, range(YEARS.start * shift, YEARS.stop * shift)) for shift in (100, 1000, 10_000)):
        return (
            "If the values are full dates that include the year, export one file for each year,"
            " with the day of the year in each pixel."
        )
    return None


def stray_values(file: Loading, raster: BurnedRaster, strays: Array, codes: Array, what: str) -> InputError:
    """The refusal of values that an encoding does not explain. `codes` are all that are not known to be unburned."""
    cause = f"{file.path.name} has values that are not valid for {what}: {few(strays)}."
    if raster.encoding == "burn_year" and all_among(codes, range(1, 100)):
        counted = file.add("base_year = 2000 (the year that 0 would mean)", "If they count years, as 1 for 2001")
        return InputError(
            cause,
            f"{counted} If the values start again at 0 after 99, export the years with four digits."
            ' If they are not years, correct the setting "encoding".',
        )
    if advice := encoding_advice(file, codes):
        return InputError(cause, advice)
    if not (strays % 1).any():
        keys = f"unburned_values = [...] (unburned land) or nodata = {exactly(strays[0])} (no data)"
        if raster.encoding == "mask":
            keys = (
                'encoding = "burn_date" (days of the year), burned_values = [...] (burned land),'
                f" burned_above (a threshold), {keys}"
            )
        fix = file.add(keys, "Then, to say what these values mean")
        return InputError(cause, f"Check the product, the layer and the date. {fix}")
    if raster.encoding != "mask":
        return InputError(cause, "It was resampled by averaging. Export it again with nearest neighbour resampling.")
    threshold = file.add("a threshold, such as burned_above = 0.1,", "If the values are a severity or a probability")
    if strays.min() < 0 or strays.max() > 1:
        return InputError(cause, threshold)
    return InputError(
        cause,
        f"{threshold} If the values are the burned fraction of each pixel, as after averaging,"
        ' use encoding = "fraction".',
    )


def decide_encoding(
    file: Loading, raster: BurnedRaster | BurnedGrid, burned_codes: Mapping[Period, set[float]] | None = None
) -> None:
    """Hold the encoding against the values of the burned pixels in the bands of each period.

    Values that would put several periods into one are refused, even against the project file.
    """
    origin = Origin.PRESET if raster.from_preset("encoding") else Origin.PROJECT
    witnesses = [Witness[str](origin, raster.encoding, raster.encoding)]
    by_period = {period: np.array(sorted(codes)) for period, codes in (burned_codes or {}).items() if codes}
    codes = np.unique(np.concatenate([[], *by_period.values()]))
    if doubt := _doubt(raster.encoding, by_period, codes):
        witnesses.append(Witness(Origin.VALUES, f"{few(codes)}, {doubt}", "another"))
        of_days = raster.encoding == "burn_date"
        if not (of_days and raster.states("encoding") and raster.states("time_step")):
            raise InputError(
                f"{file.path.name} gives unclear or conflicting information about its encoding, that is, what its"
                f" values mean ({'; '.join(map(str, witnesses))}).",
                (encoding_advice(file, codes) or file.add('encoding = "burn_year"', verb="set"))
                + ' If the values really are days, confirm that with encoding = "burn_date" and time_step = "year".'
                * of_days,
            )
    decide(file, "encoding", witnesses, "")


def _doubt(encoding: str, by_period: Mapping[Period, Array], codes: Array) -> str | None:
    # A December that repeats the days of its neighbours holds the first ones of January.
    if encoding == "burn_date" and all_among(codes, _MONTHS) and any(each.month not in (1, 12) for each in by_period):
        return "which would put every burn in January"
    other_years = (all_among(each, YEARS) and (each != period.year).any() for period, each in by_period.items())
    return "which look like years" if encoding == "mask" and any(other_years) else None


def few(values: Array) -> str:
    return listing(f"{value:g}" if value % 1 else exactly(value) for value in np.unique(values))


def exactly(value: float) -> str:
    """A stored value with all its digits, so that it can be copied into the project file."""
    return str(int(value)) if value % 1 == 0 and abs(float(value)) < 1e15 else str(value)
