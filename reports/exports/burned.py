"""A period's emissions in the run's own cells. Its dry matter is read once for all species."""

from collections import defaultdict

import numpy as np

from fireledger.core.arrays import FloatArray, totals
from fireledger.core.errors import DatabaseError
from fireledger.core.periods import Period
from fireledger.reports.exports.selection import CHOSEN, Selection

_HAS_FACTOR = "factor_group IN (SELECT factor_group FROM emission_factors WHERE run = %(run)s)"
IN_PERIOD = f"{CHOSEN} AND month IS NOT DISTINCT FROM %(month)s"

_TOTALS = f"""
    SELECT species, country, sum(tonnes) FROM emissions_by_country_month
    WHERE {IN_PERIOD} AND species = ANY(%(species)s) GROUP BY 1, 2 HAVING sum(tonnes) > 0"""
# As bytes, because a Python number for each cell would take longer than the query.
_CELLS = f"""
    SELECT country, factor_group, string_agg(
        float8send(cell_x) || float8send(cell_y) || float8send(dry_matter_t) || float8send(dry_matter_mce_t), '')
    FROM cell_detail WHERE {IN_PERIOD} AND {_HAS_FACTOR} GROUP BY 1, 2 ORDER BY 1, 2"""


class Burned:
    """The dry matter of one period, in records of a country, a group of factors and one of the run's own cells."""

    def __init__(self, selection: Selection, period: Period) -> None:
        self._selection, self._period = selection, period
        field = {"years": [period.year], "month": period.month or None}
        self._totals: dict[str, dict[str, float]] = defaultdict(dict)
        for species, country, tonnes in selection.rows(_TOTALS, **field):
            self._totals[species][country] = tonnes
        rows = selection.rows(_CELLS, **field)
        records = np.frombuffer(b"".join(packed for *_, packed in rows), ">f8").reshape(-1, 4)
        self.cell_x, self.cell_y = records.T[:2].astype(np.int32, order="C")
        self._dry_matter_t, self._dry_matter_mce_t = records.T[2:].astype(np.float64, order="C")
        self.kinds = [(row.country, row.factor_group) for row in rows]
        self.kind = np.arange(len(rows)).repeat(np.array([len(packed) // 32 for *_, packed in rows], int))
        """Each record's place in `kinds`."""
        self._countries = {code: n for n, code in enumerate(dict.fromkeys(row.country for row in rows))}
        self._country = np.array([self._countries[row.country] for row in rows], int)[self.kind]

    def tonnes(self, species: str) -> FloatArray:
        """Of each record, with each country scaled to its total in the country view.

        Where a factor's line dips below zero, cells and countries cut it off in different sums, and so differ a little.
        """
        intercept, slope = (
            each[self.kind] for each in self._selection.lines(species, [name for _, name in self.kinds])
        )
        weights = np.fmax(intercept * self._dry_matter_t + slope * self._dry_matter_mce_t, 0)
        weights = np.where(totals(self._country, weights)[self._country] > 0, weights, np.isfinite(intercept))
        sums, scales = totals(self._country, weights), np.zeros(len(self._countries))
        for country, total in self._totals[species].items():
            if (number := self._countries.get(country)) is None or not sums[number]:
                cause = f"{country} has emissions of {species} in {self._period}, but none of its grid cells has any."
                raise DatabaseError(
                    cause, "Run fireledger compute --force, then export again. Please report this as a bug."
                )
            scales[number] = total / sums[number]
        return np.asarray(weights * scales[self._country])
