"""Hectares per detection in one country, and how well they predict a year that is left out. It needs no database.

As in GFED5's near-real-time product, each satellite gives its own estimate of the area, and these are averaged.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from statistics import fmean
from typing import NamedTuple

from fireledger.compute.provisional.detections import Kind
from fireledger.compute.provisional.satellites import Satellites
from fireledger.core.periods import Period

FEWEST_YEARS = 3
"""Our assumption: a year that is left out must leave at least two."""
_LEAST_OF_A_YEAR = 0.5
"""Our assumption: a year counts if its months usually hold this share of the burned area."""


class Ratio(NamedTuple):
    burned_ha: float = 0.0
    detections: float = 0.0


Ratios = Mapping[tuple[str, str], Ratio]
"""By category and satellite."""


class LeftOutYear(NamedTuple):
    year: int
    periods: list[Period]
    burned_ha: float
    predicted_ha: float


class Calibration:
    def __init__(
        self, mapped_ha: Mapping[Period, Mapping[str, float]], detections: Mapping[Period, Mapping[Kind, float]]
    ) -> None:
        """`mapped_ha` has every period with both a map and detections, by category. `detections` are by month."""
        self._mapped_ha, self.detections = mapped_ha, detections
        self.satellites = Satellites(detections)
        seen = {name: [each for each in mapped_ha if self.satellites.saw(name, each)] for name in self.satellites.names}
        self.years = {name: self._full_years(periods) for name, periods in seen.items()}
        """For each satellite, the years in which it can be compared with the map."""
        self._periods = {name: periods for name, periods in seen.items() if len(self.years[name]) >= FEWEST_YEARS}
        self.calibrated = list(self._periods)
        """The satellites that have enough such years. The others are not used."""
        self._by_year: dict[tuple[str, str], dict[int, Ratio]] = defaultdict(lambda: defaultdict(Ratio))
        for name, periods in self._periods.items():
            for period in periods:
                self._add(name, period)
        self.ratios = self._ratios_without(None)

    def _add(self, name: str, period: Period) -> None:
        parts = [(category, area_ha, 0.0) for category, area_ha in self._mapped_ha[period].items()]
        for month in months_of(period):
            counts = self.detections.get(month, {}).items()
            parts += [(kind.category, 0.0, count) for kind, count in counts if kind.satellite == name]
        for category, area_ha, count in parts:
            years = self._by_year[category, name]
            years[period.year] = Ratio(years[period.year].burned_ha + area_ha, years[period.year].detections + count)

    def _ratios_without(self, left_out: int | None) -> Ratios:
        return {
            key: Ratio(*map(sum, zip(*(each for year, each in years.items() if year != left_out), strict=True)))
            for key, years in sorted(self._by_year.items())
        }

    def _full_years(self, periods: Collection[Period]) -> list[int]:
        """Those that have mapped area, and most of the fire season. A wet January says little about the error."""
        total_ha = {period: sum(areas_ha.values()) for period, areas_ha in self._mapped_ha.items()}
        usual_ha = {
            month: fmean(area_ha for period, area_ha in total_ha.items() if period.month == month)
            for month in {period.month for period in total_ha if period.month}
        }
        least_ha = _LEAST_OF_A_YEAR * sum(usual_ha.values())
        return [
            year
            for year in sorted({period.year for period in periods if total_ha[period]})
            if Period(year) in periods or sum(usual_ha[each.month] for each in periods if each.year == year) >= least_ha
        ]

    def working_days(self, month: Period) -> dict[str, set[int]]:
        """For each calibrated satellite that worked in a month."""
        return {name: days for name in self.calibrated if (days := self.satellites.working_days(name, month))}

    def each_ha(self, month: Period, ratios: Ratios) -> dict[Kind, float]:
        """The area of a detection: its ratio, divided by the number of satellites that give an estimate that day."""
        working, found = self.working_days(month), {}
        for kind in self.detections.get(month, {}):
            usable = {
                name: ratio
                for name, days in working.items()
                if kind.day in days and (ratio := ratios.get((kind.category, name), Ratio())).detections
            }
            own = usable.get(kind.satellite)
            found[kind] = own.burned_ha / own.detections / len(usable) if own else 0.0
        return found

    def left_out_years(self) -> Iterator[LeftOutYear]:
        periods = sorted({period for each in self._periods.values() for period in each})
        for year in self._full_years(periods):
            own, ratios = [period for period in periods if period.year == year], self._ratios_without(year)
            predicted_ha = sum(
                area_ha * self.detections[month][kind]
                for period in own
                for month in months_of(period)
                for kind, area_ha in self.each_ha(month, ratios).items()
            )
            yield LeftOutYear(year, own, sum(sum(self._mapped_ha[period].values()) for period in own), predicted_ha)


def months_of(period: Period) -> list[Period]:
    return [Period(period.year, month) for month in period.months]
