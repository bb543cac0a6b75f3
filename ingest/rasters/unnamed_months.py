"""The bands of a year of burn dates or burn months that have no dates of their own. Their values tell their months."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fireledger.core.arrays import Array
from fireledger.core.errors import listing
from fireledger.core.grid import BLOCK
from fireledger.core.periods import Period, describe
from fireledger.ingest.evidence import Origin, Witness, decide
from fireledger.ingest.formats.band import Band
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.rasters import BurnedRaster


def dated_by_values(
    file: Loading, raster: BurnedRaster, burns: Callable[[Array, Band], Array], bands: list[Band]
) -> list[Band]:
    """The bands with their months, if each holds one month and they follow each other. Otherwise they stay as they are.

    Further layers of a product, such as its quality, hold numbers that are not so. `burns` picks the codes of burns.
    """
    year = bands[0].period.year
    if raster.encoding == "mask" or not year or {band.period for band in bands} != {Period(year)}:
        return bands
    months = {}
    for place, band in enumerate(bands):
        codes = np.concatenate([burns(np.unique(band.read(window)), band) for window in band.window.split(BLOCK)])
        each_month = (Period(year, month) for month in range(1, 13))
        holding = (
            each
            for each in each_month
            if np.isin(codes, each.days if raster.encoding == "burn_date" else each.months).all()
        )
        if len(codes):
            months[place] = next(holding, Period()).month
    if (
        len(months) < max(1, min(2, len(bands) - 1))
        or not all(months.values())
        or list(months.values()) != sorted(set(months.values()))
    ):
        return bands
    first = {month - place for place, month in months.items()}
    if (
        len(first) == 1 and len(months) > 1 and 1 <= min(first) <= 13 - len(bands)
    ):  # then those without fire are in line too
        months = dict(enumerate(range(min(first), min(first) + len(bands))))
    dated = [replace(bands[place], period=Period(year, month)) for place, month in months.items()]
    described = describe([band.period for band in dated])
    decide(file, "bands' dates", [Witness(Origin.VALUES, described, described)], "")
    file.notes.append(
        f"its bands have no dates, so they were dated {described} from their values."
        ' If that is wrong, add the setting "time"'
    )
    if empty := [band.name for place, band in enumerate(bands) if place not in months]:
        file.notes.append(
            f"left out {listing(empty)}, where there is no fire to show the month."
            ' To count such months as observed, add the setting "time"'
        )
    return dated
