"""A band of burn dates or burn months whose name gives a span of months, as one band for each of them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fireledger.core.arrays import Array
from fireledger.core.errors import InputError, listing
from fireledger.core.grid import Window
from fireledger.core.periods import Period, describe
from fireledger.ingest.dates.files import date_of_file
from fireledger.ingest.dates.names import months_spanned
from fireledger.ingest.evidence import Origin, Witness, decide
from fireledger.ingest.formats.band import Band
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.rasters import BurnedRaster


def span_of(file: Loading, raster: BurnedRaster) -> tuple[Period, ...]:
    """The months among which the file's values choose, unless the project file dates it otherwise."""
    span = months_spanned(file.path.name)
    if not span or raster.encoding not in ("burn_date", "burn_month") or raster.time or raster.date_pattern:
        return ()
    if span.period.year:
        agreed = raster.time_step != "year" and date_of_file(file, raster, with_month=False) == span.period
        return span.steps if agreed else ()
    if raster.year:
        raise InputError(
            f'the setting "year" gives one year for {file.path.name}, but the file is dated {describe(span.steps)}.',
            'Remove the setting "year".',
        )
    return () if raster.season_year else span.steps


def by_month(file: Loading, band: Band, raster: BurnedRaster, span: Sequence[Period]) -> list[Band]:
    decide(file, "months", [Witness(Origin.NAME, file.path.name, describe(span))], "")
    codes = {month: month.days if raster.encoding == "burn_date" else month.months for month in span}
    every, months_of_each = np.unique(np.concatenate(list(codes.values())), return_counts=True)
    every, twice = (np.setdiff1d(each, band.fill) for each in (every, every[months_of_each > 1]))
    unburned = band.dtype.type(next(iter(raster.unburned_values), 0))

    def read(month: Period, window: Window) -> Array:
        values = band.read(window)
        if (unclear := np.isin(values, twice)).any():
            meaning = "day of the year" if raster.encoding == "burn_date" else "month"
            raise InputError(
                f"{file.path.name} is dated {describe(span)}. Its pixels give only the {meaning} of each fire,"
                " and these pixel values could belong to either year:"
                f" {listing(f'{each:g}' for each in np.unique(values[unclear]))}.",
                "In the program that made the file, export one file for each calendar year.",
            )
        return np.where(np.isin(values, every) & ~np.isin(values, codes[month]), unburned, values)

    return [replace(band, name=f"{band.name} ({month})", period=month, read=partial(read, month)) for month in span]
