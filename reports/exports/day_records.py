"""Emissions by day in the run's own cells.

Each cell's tonnes of a period are shared among its days, and only then are unwanted fires dropped. So days add up to
the period, and some fires add up with the others to all, even where a factor's line is cut off at zero.
"""

import weakref
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from tempfile import SpooledTemporaryFile

import numpy as np

from fireledger.core.arrays import Array, BoolArray, FloatArray, IntArray, totals
from fireledger.core.errors import DatabaseError
from fireledger.core.periods import Period
from fireledger.db.day_cells import DAY_CELL
from fireledger.reports.exports.burned import IN_PERIOD, Burned
from fireledger.reports.exports.selection import Selection

_ROWS = f"""
    SELECT country, factor_group, vegetation, block, scale, records
    FROM day_cells WHERE {IN_PERIOD} AND factor_group IS NOT NULL"""
_PATCHES = """
    SELECT block, array_agg(patch) FROM fire_patches
    WHERE run = %(run)s AND year = %(year)s AND fire_id = ANY(%(ids)s) GROUP BY 1"""

_AMOUNTS = ("burned_ha", "dry_matter_t", "dry_matter_mce_t")
_RECORD = np.dtype([*DAY_CELL.descr, ("cell", "<i4"), ("fuel", "<i4")])
"""`cell` numbers the cells of each country and group of factors. `fuel` numbers each group with each vegetation."""
_BATCH_RECORDS = 400_000
_BYTES_IN_MEMORY = 64 << 20
_ROUNDING = 1e-6


class PeriodDays:
    """The day records of one month, or of one year of an annual source.

    A global year shared among days does not fit in memory. So they are read in batches, and wait in a temporary file.
    """

    def __init__(self, selection: Selection, period: Period) -> None:
        self._selection, self._period = selection, period
        burned = Burned(selection, period)
        self._kinds = {kind: number for number, kind in enumerate(burned.kinds)}
        keys = _keys(burned.kind, burned.cell_x, burned.cell_y)
        self._keys, first, cell = np.unique(keys, return_index=True, return_inverse=True)
        self.cell_x, self.cell_y = burned.cell_x[first], burned.cell_y[first]
        self._size = len(first) + 1  # the last is for records without dry matter or factors, which have no cell
        self.fuels: dict[tuple[str, str | None], int] = {}
        self._file = SpooledTemporaryFile(_BYTES_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._parts: dict[int, list[tuple[int, int]]] = defaultdict(list)

        dry_matter_t, sums = np.zeros(self._size), {species: np.zeros(self._size) for species in selection.bases}
        for records, is_wanted in self._batches():
            cells = records["cell"].astype(np.intp)
            dry_matter_t += totals(cells, records["dry_matter_t"], self._size)
            for species, own in sums.items():
                own += totals(cells, self._weights(records, species), self._size)
            self._store(records[is_wanted])

        self._by_dry_matter = {species: own == 0 for species, own in sums.items()}
        self._scales = {}
        for species in selection.bases:
            tonnes = totals(cell, burned.tonnes(species), self._size)
            whole = np.where(self._by_dry_matter[species], dry_matter_t, sums.pop(species))
            if tonnes[whole == 0].sum() > _ROUNDING * tonnes.sum():
                cause = f"some cells have emissions of {species} in {period}, but none of their days has any."
                raise DatabaseError(
                    cause, "Run fireledger compute --force, then export again. Please report this as a bug."
                )
            self._scales[species] = np.divide(tonnes, whole, out=np.zeros(self._size), where=whole > 0)

    def on(self, day: int) -> Array:
        """The wanted records of a day of the year."""
        parts = []
        for start, size in self._parts.get(day, ()):
            self._file.seek(start)
            parts.append(self._file.read(size))
        return np.frombuffer(b"".join(parts), _RECORD)

    def tonnes_of(self, records: Array, species: str) -> FloatArray:
        cell = records["cell"].astype(np.intp)
        weights = np.where(self._by_dry_matter[species][cell], records["dry_matter_t"], self._weights(records, species))
        return np.asarray(weights * self._scales[species][cell])

    def tonnes(self, species: str) -> FloatArray:
        """What the wanted fires emit on all days, at each `cell_x` and `cell_y`."""
        tonnes = np.zeros(self._size)
        for records in map(self.on, self._parts):
            tonnes += totals(records["cell"], self.tonnes_of(records, species), self._size)
        return tonnes[:-1]

    def _weights(self, records: Array, species: str) -> FloatArray:
        fuel = records["fuel"].astype(np.intp)
        intercept, slope = self._selection.lines(species, [name for name, _ in self.fuels])
        return np.asarray(
            np.fmax(intercept[fuel] * records["dry_matter_t"] + slope[fuel] * records["dry_matter_mce_t"], 0)
        )

    def _batches(self) -> Iterator[tuple[Array, BoolArray]]:
        """All records, with whether each is of a wanted fire."""
        request, year = self._selection.request, self._period.year
        patches = dict(self._selection.rows(_PATCHES, year=year, ids=[*request.fires, *request.without_fires]))
        parts, wanted, count = [], [], 0
        for row in self._selection.stream(_ROWS, at_once=4, years=[year], month=self._period.month or None):
            stored = np.frombuffer(row.records, DAY_CELL)
            records = np.empty(len(stored), _RECORD)
            for name in DAY_CELL.names or ():
                records[name] = stored[name] * row.scale if name in _AMOUNTS else stored[name]
            records["fuel"] = self.fuels.setdefault((row.factor_group, row.vegetation), len(self.fuels))
            records["cell"] = self._cells_of(self._kinds.get((row.country, row.factor_group)), stored)
            parts.append(records)
            wanted.append(np.isin(stored["patch"], patches.get(row.block, ())) == bool(request.fires))
            if (count := count + len(records)) >= _BATCH_RECORDS:
                yield np.concatenate(parts), np.concatenate(wanted)
                parts, wanted, count = [], [], 0
        if parts:
            yield np.concatenate(parts), np.concatenate(wanted)

    def _cells_of(self, kind: int | None, stored: Array) -> IntArray | int:
        if kind is None:
            return self._size - 1
        keys = _keys(kind, stored["cell_x"], stored["cell_y"])
        cell = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return np.where(self._keys[cell] == keys, cell, self._size - 1)

    def _store(self, records: Array) -> None:
        start, counts = self._file.tell(), np.bincount(records["day"])
        self._file.write(records.view(f"V{_RECORD.itemsize}")[np.argsort(records["day"], kind="stable")].tobytes())
        for day in np.flatnonzero(counts).tolist():
            size = int(counts[day]) * _RECORD.itemsize
            self._parts[day].append((start, size))
            start += size


def _keys(kind: IntArray | int, cell_x: IntArray, cell_y: IntArray) -> IntArray:
    """The smallest cells are 360,000 around the globe, which is under 2 ** 20."""
    return np.asarray((kind << 40) + (cell_y.astype(np.int64) << 20) + cell_x)


class DayFires:
    """The wanted records of one day. It can have some from its month, and some from an annual source."""

    def __init__(self, selection: Selection, day: date, periods: list[PeriodDays]) -> None:
        self._selection = selection
        self._parts = [(period, period.on(day.timetuple().tm_yday)) for period in periods]
        self.records = np.concatenate([np.empty(0, _RECORD), *(records for _, records in self._parts)])
        """They have the fields of `DAY_CELL`."""
        self.cell_x, self.cell_y = self.records["cell_x"], self.records["cell_y"]

    def tonnes(self, species: str) -> FloatArray:
        """0 where there is no factor."""
        return _joined([period.tonnes_of(records, species) for period, records in self._parts])

    def has_factor(self, species: str) -> BoolArray:
        groups = self._selection.factors[species]
        parts = [np.array([name in groups for name, _ in each.fuels])[own["fuel"]] for each, own in self._parts]
        return _joined(parts).astype(bool)

    def vegetation(self, names: list[str]) -> IntArray:
        """The place of each record's vegetation among `names`."""
        parts = [np.array([names.index(str(name)) for _, name in each.fuels])[own["fuel"]] for each, own in self._parts]
        return _joined(parts).astype(np.intp)


def _joined(parts: list[Array]) -> Array:
    return np.concatenate([np.empty(0), *parts])


class DayReader:
    """Ask for days in order, so that each period is read once."""

    def __init__(self, selection: Selection) -> None:
        self._selection = selection
        self._open: dict[Period, PeriodDays] = {}

    def on(self, day: date) -> DayFires:
        periods = self._selection.days_with_fire.get(day, [])
        current = {*periods, Period(day.year), Period(day.year, day.month)}
        self._open = {period: days for period, days in self._open.items() if period in current}
        for period in periods:
            if period not in self._open:
                self._open[period] = PeriodDays(self._selection, period)
        return DayFires(self._selection, day, [self._open[period] for period in periods])
