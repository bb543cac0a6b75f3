"""Refusing a grid for perimeters or statistics that is too fine to compute, before any of it is laid out."""

import math
from collections.abc import Iterable, Sequence

from fireledger.core import limits
from fireledger.core.errors import InputError
from fireledger.core.grid import Bounds, Grid
from fireledger.core.projection import METRES_PER_DEGREE


def pixels_in(grid: Grid, boxes: Iterable[Bounds]) -> float:
    """About how many of a grid's pixels the boxes hold."""
    degrees = grid.pixel_m / METRES_PER_DEGREE
    return sum((box.east - box.west) * (box.north - box.south) for box in boxes) / degrees**2


def refuse_too_fine(grid: Grid, pixels_by_period: Sequence[float]) -> None:
    most, total = max(pixels_by_period, default=0), sum(pixels_by_period)
    if (excess := max(most / limits.GRID_PIXELS, total / limits.RUN_PIXELS)) > 1:
        # A hundredth of the limit, rounded up, is quick as well as allowed.
        degrees = 10 * math.sqrt(excess) * grid.pixel_m / METRES_PER_DEGREE
        step = 10 ** math.floor(math.log10(degrees))
        raise InputError(
            f"its grid of {grid.pixel_m:,.3g} m needs {most:,.0f} pixels in one period and {total:,.0f} in all."
            f" The limits are {limits.GRID_PIXELS:,} in one period and {limits.RUN_PIXELS:,} in all.",
            f"Give the dataset a coarser grid, such as grid = {math.ceil(degrees / step) * step:g} (in degrees)."
            " The burned area stays the same.",
        )
