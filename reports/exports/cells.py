"""A selection's emissions on a regular grid."""

from collections.abc import Callable, Iterable
from datetime import date
from functools import reduce
from operator import add

import numpy as np
from scipy import sparse

from fireledger.core.arrays import FloatArray, totals
from fireledger.core.errors import DatabaseError, InputError
from fireledger.core.periods import Period
from fireledger.core.progress import log
from fireledger.core.projection import area_from_equator_m2
from fireledger.reports.exports.axes import SOUTH, WEST, Axis
from fireledger.reports.exports.burned import Burned
from fireledger.reports.exports.day_records import DayFires, DayReader, PeriodDays
from fireledger.reports.exports.selection import CHOSEN, Selection

_MOST_CELLS = 26_000_000  # the globe at 0.05 degrees

_EXTENT = f"""
    SELECT min(cell_x) AS west, max(cell_x) AS east, min(cell_y) AS south, max(cell_y) AS north
    FROM cell_detail WHERE {CHOSEN} HAVING count(*) > 0"""

_Records = Burned | PeriodDays | DayFires
Gridder = Callable[[FloatArray], sparse.csr_array]
"""Sums a mass of each record into the cells of a grid."""


class Cells:
    """The box of cells around the selection's fires. Rows run from south to north."""

    def __init__(self, selection: Selection, widen: Callable[[Axis], Axis] = lambda axis: axis) -> None:
        self._selection = selection
        self._own_lon, self._own_lat = _own_axes(selection)
        self.degrees: float = selection.degrees or selection.run.cell_degrees
        self.lon, self.lat = (widen(axis.resized(self.degrees)) for axis in (self._own_lon, self._own_lat))
        if len(self.lon) * len(self.lat) > _MOST_CELLS:
            raise InputError(
                f"a grid of {self.degrees:g} degrees would have {len(self.lon):,} by {len(self.lat):,} cells.",
                "Choose larger cells with --degrees, or fewer countries with --country.",
            )
        if self.degrees < selection.run.cell_degrees:
            log.warning(
                "The run's cells are %g degrees wide, so the emissions of each are spread evenly over the smaller"
                " cells that you asked for. To get real detail, set cell_degrees = %g in the run and update.",
                selection.run.cell_degrees,
                self.degrees,
            )
        self._lon_shares, self._lat_shares = self._own_lon.shares(self.lon), self._own_lat.shares(self.lat)
        self._days = DayReader(selection)
        self._open: dict[Period | date, tuple[_Records, Gridder]] = {}

    @property
    def area_m2(self) -> FloatArray:
        """Of a cell of each row, on the WGS84 ellipsoid, as a column."""
        return np.diff(area_from_equator_m2(self.lat.edges))[:, np.newaxis] * self.degrees

    def tonnes(self, periods: Iterable[Period | date], species: str) -> sparse.csr_array:
        """What each cell emitted in these periods or days, one or more. Ask for all their species in turn."""
        wanted = list(periods)
        self._open = {period: each for period, each in self._open.items() if period in wanted}
        for period in wanted:
            if period not in self._open:
                records = self._read(period)
                self._open[period] = records, self.gridder(records)
        return reduce(add, (to_grid(records.tonnes(species)) for records, to_grid in self._open.values()))

    def _read(self, period: Period | date) -> _Records:
        if isinstance(period, date):
            return self._days.on(period)
        return (PeriodDays if self._selection.request.by_fire else Burned)(self._selection, period)

    def gridder(self, records: _Records) -> Gridder:
        lon, lat = self._own_lon, self._own_lat
        x, y = records.cell_x.astype(np.int64) - lon.cells.start, records.cell_y.astype(np.int64) - lat.cells.start
        inside = (x >= 0) & (x < len(lon)) & (y >= 0) & (y < len(lat))  # area without dry matter can be outside
        places, cell = np.unique((y * len(lon) + x)[inside], return_inverse=True)
        layout = places % len(lon), np.searchsorted(places, np.arange(len(lat) + 1) * len(lon))

        lat_shares, lon_shares = self._lat_shares, self._lon_shares.T.tocsr()

        def to_grid(mass: FloatArray) -> sparse.csr_array:
            if mass[~inside].any():
                raise DatabaseError(
                    "some emissions are outside the grid.",
                    "Run fireledger compute --force, then export again. Please report this as a bug.",
                )
            return (
                lat_shares @ sparse.csr_array((totals(cell, mass[inside]), *layout), (len(lat), len(lon))) @ lon_shares
            )

        return to_grid


def _own_axes(selection: Selection) -> tuple[Axis, Axis]:
    """The run's own cells around the fires of the years chosen or, if they had none, of all years."""
    selection.require_cells()
    every_year = [year for (year,) in selection.rows("SELECT DISTINCT year FROM activity_detail WHERE run = %(run)s")]
    for years in (selection.years, every_year):
        if boxes := selection.rows(_EXTENT, years=years):
            degrees = selection.run.cell_degrees
            west, east, south, north = (np.array(boxes[0]) + 0.5) * degrees + [WEST, WEST, SOUTH, SOUTH]
            return Axis.spanning(WEST, degrees, west, east), Axis.spanning(SOUTH, degrees, south, north)
    raise InputError(
        f'run "{selection.run.run}" has no emissions in the chosen countries in any year, so there is no grid to'
        " write.",
        "Choose other countries, or see the view unestimated_area.",
    )
