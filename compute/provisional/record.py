"""What a run's maps and active fires hold, on the same land: the periods, the mapped area and the detections."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from functools import cache

from fireledger.compute.burned_area.rasters import RasterSource, is_of_pixels
from fireledger.compute.burned_area.same_grid import share_of_month
from fireledger.compute.context import Context, engine_revision
from fireledger.compute.plan import Plan
from fireledger.compute.provisional.calibration import months_of
from fireledger.compute.provisional.detections import ALL_LAND, BlockMonth, Kind, Maps, Survey, survey
from fireledger.compute.provisional.kept import KeptResults
from fireledger.compute.spatial.active_fires import StoredFires
from fireledger.core.classes import OUTSIDE
from fireledger.core.grid import Block
from fireledger.core.periods import Period

_LEAST_OF_A_YEAR = 0.95
"""Our assumption. A file spans the days from its first fire to its last, so a year's file may seem to lack a few."""

_MAPPED = """
SELECT country, year, coalesce(month, 0) AS month, category, sum(burned_ha ORDER BY burned_ha)
FROM piece JOIN piece_sum ON piece_id = id
WHERE run_id = %s AND fingerprint = ANY(%s) AND NOT tier1 AND area_source = 'map' AND regions[1] IS DISTINCT FROM %s
GROUP BY 1, 2, 3, 4 ORDER BY 1, 2, 3, 4"""


class Periods:
    def __init__(self, maps: RasterSource, held: Iterable[Period], fires: StoredFires) -> None:
        self.held = sorted(held)
        self.last = max(self.held, key=lambda period: months_of(period)[-1])
        self.days = _days_with_files(fires)
        """The days of the year that the files of active fires span, in each month that they reach."""
        self.with_both = [
            period
            for period in self.held
            if share_of_month(maps.layers[period], period) == 1
            and (period in fires.watched if period.month else self._is_spanned(period))
        ]
        self.after: list[Period] = []
        """All months from the end of the last map to the end of the active fires."""
        month = months_of(self.last)[-1]
        while self.days and (month := month.shifted(1)) <= max(self.days):
            self.after.append(month)

    def as_mapped(self, month: Period) -> Period:
        """The period of the map that will replace a provisional month. It decides the inputs and the fuel."""
        return month if self.last.month else Period(month.year)

    def _is_spanned(self, year: Period) -> bool:
        return sum(len(self.days.get(month, ())) for month in months_of(year)) >= _LEAST_OF_A_YEAR * len(year.days)


def _days_with_files(fires: StoredFires) -> dict[Period, set[int]]:
    days = {month: set(month.days) for month in fires.watched}
    days |= {month: set(spanned) for month, spanned in fires.partial_months.items()}
    if spans := fires.dataset.summary and fires.dataset.summary["spans"]:  # the last few days may be still to come
        end = date.fromisoformat(max(last for _, last in spans))
        days[Period(end.year, end.month)] &= set(range(end.timetuple().tm_yday + 1))
    return days


@dataclass(frozen=True)
class CountryRecord:
    mapped_ha: dict[Period, dict[str, float]]
    """By category, in every period that has both a map and active fires."""
    detections: dict[Period, dict[Kind, float]] = field(default_factory=dict)
    """By month."""
    outside_scars: dict[Period, float] = field(default_factory=lambda: defaultdict(float))


class Record:
    def __init__(self, kept: KeptResults, plan: Plan, maps: RasterSource, fires: StoredFires) -> None:
        self.periods = periods = Periods(maps, plan.ingested_ha, fires)
        self.has_scars = all(is_of_pixels(layer) for period in periods.with_both for layer in maps.layers[period])
        self.countries: dict[str, CountryRecord] = defaultdict(
            lambda: CountryRecord({period: defaultdict(float) for period in periods.with_both})
        )
        self.to_estimate: list[tuple[BlockMonth, list[Kind]]] = []
        """The provisional months of each block, with the kinds of detection in them."""
        self.elsewhere = 0
        """The detections of those months outside the zones, or on land that the latest maps did not observe."""
        self._read_mapped_area(kept, plan)
        tasks = self._surveys(kept.context, maps, fires)
        results = kept.of(tasks, survey, lambda task: task.detected.block, "counting fires")
        for task, (rows, elsewhere) in zip(tasks, results, strict=True):
            month = task.detected.fires.period
            for *key, count, outside in rows:
                country = self.countries[(kind := Kind(*key)).country]
                counts = country.detections.setdefault(month, {})
                counts[kind] = counts.get(kind, 0) + count
                country.outside_scars[month] += outside
            if month in periods.after:
                self.to_estimate.append((task.detected, [Kind(*row[:-2]) for row in rows]))
                self.elsewhere += elsewhere

    def _read_mapped_area(self, kept: KeptResults, plan: Plan) -> None:
        """From the run's own pieces, so that no map is read again."""
        has_categories = kept.context.run.inputs.keys() & {"land_cover", "stratum"}
        parameters = [kept.run_id, [piece.fingerprint for piece in plan.pieces], OUTSIDE]
        for country, year, month, category, area_ha in kept.context.connection.execute(_MAPPED, parameters):
            if (areas_ha := self.countries[country].mapped_ha.get(Period(year, month))) is not None:
                areas_ha[category if has_categories else ALL_LAND] += area_ha

    def _surveys(self, context: Context, maps: RasterSource, fires: StoredFires) -> list[Survey]:
        periods, stratum, engine = self.periods, context.run.inputs.get("stratum"), engine_revision()
        bounds = cache(lambda block: block.grid.bounds(block.window))
        zones = cache(lambda block: context.zones_near(bounds(block)))

        extents = {period: tuple(layer.bounds for layer in maps.layers[period]) for period in periods.held}
        # Most periods have the same tiles, so each block is compared with them only once.
        touching = cache(lambda block, boxes: [n for n, box in enumerate(boxes) if box.touches(bounds(block))])

        def near(block: Block, wanted: Iterable[Period]) -> Maps:
            return {
                period: tuple(maps.layers[period][n] for n in touching(block, extents[period]))
                for period in wanted
                if period in extents
            }

        def surveys(month: Period, period: Period, seen_by: list[Period], scars: list[Period]) -> Iterable[Survey]:
            for block in fires.blocks.get(month, {}):
                land, strata = context.land.at(block, block.window, period), stratum.values if stratum else None
                detected = BlockMonth(block, fires.in_block(block, month), near(block, seen_by), land, strata)
                yield Survey(detected, near(block, scars), zones(block), context.places, engine)

        tasks: list[Survey] = []
        for period in periods.with_both:
            # A map may date a burn some days from its fire, so the scars of the months on either side count too.
            scars = [period.shifted(step) for step in ((0, -1, 1) if period.month else (0,))]
            tasks += (each for month in months_of(period) for each in surveys(month, period, [period], scars))
        # Clouds hide land for some months. What no map of two years observed is taken as beyond their reach.
        latest = [period for period in periods.held if period.year >= periods.last.year - 1]
        for month in periods.after:
            tasks += surveys(month, periods.as_mapped(month), latest, [])
        return tasks
