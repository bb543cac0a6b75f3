"""The months after a run's last map: detections times the area that the run's own maps show for each."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

from fireledger.compute.burned_area.base import Slot
from fireledger.compute.burned_area.history import Histories
from fireledger.compute.burned_area.rasters import RasterSource
from fireledger.compute.context import Context
from fireledger.compute.plan import Piece, Plan, area_source_of, pieces_of
from fireledger.compute.provisional.calibration import FEWEST_YEARS, Calibration, months_of
from fireledger.compute.provisional.detections import ProvisionalSlot
from fireledger.compute.provisional.kept import KeptResults
from fireledger.compute.provisional.record import Record
from fireledger.compute.spatial.active_fires import StoredFires
from fireledger.core.classes import PROVISIONAL
from fireledger.core.errors import InputError
from fireledger.core.periods import Period, describe


class RatioRow(NamedTuple):
    country: str
    category: str
    satellite: str
    burned_ha: float
    detections: float


class YearRow(NamedTuple):
    country: str
    year: int
    months_covered: int
    burned_ha: float
    predicted_ha: float
    detections: float
    outside_scars: float | None


class MonthRow(NamedTuple):
    country: str
    year: int
    month: int
    days_covered: int
    satellites: list[str]
    detections: float


@dataclass(frozen=True)
class ProvisionalPlan:
    record: Record
    calibrations: dict[str, Calibration]
    """By country."""
    pieces: list[tuple[Period, Piece]]
    """Each with its month. They are no pieces of the run, and are not stored with those."""

    def ratio_rows(self) -> Iterator[RatioRow]:
        for country, calibration in self.calibrations.items():
            yield from (RatioRow(country, *key, *ratio) for key, ratio in calibration.ratios.items())

    def year_rows(self) -> Iterator[YearRow]:
        for country, calibration in self.calibrations.items():
            record = self.record.countries[country]
            for year, periods, *areas_ha in calibration.left_out_years():
                months = [month for period in periods for month in months_of(period)]
                detections = sum(sum(record.detections.get(month, {}).values()) for month in months)
                outside = sum(record.outside_scars[month] for month in months) if self.record.has_scars else None
                yield YearRow(country, year, len(months), areas_ha[0], areas_ha[1], detections, outside)

    def month_rows(self) -> Iterator[MonthRow]:
        periods = self.record.periods
        for country, calibration in self.calibrations.items():
            for month in (each for each in periods.after if each in periods.days and calibration.calibrated):
                counts, working = calibration.detections.get(month, {}), calibration.working_days(month)
                days = periods.days[month] & set().union(*working.values()) if counts else periods.days[month]
                if days:
                    used = sum(count for kind, count in counts.items() if kind.satellite in working)
                    yield MonthRow(country, *month, len(days), list(working), used)


def plan_provisional(kept: KeptResults, plan: Plan) -> ProvisionalPlan:
    """The run's own pieces must be stored, since they give the mapped area."""
    context = kept.context
    maps, fires = _maps_of(context), StoredFires(context.connection, context.stored.inputs[PROVISIONAL])
    if "spans" not in (fires.dataset.summary or {}):  # months are enough, but an earlier release kept no satellites
        fires.require_dates()
    record = Record(kept, plan, maps, fires)
    countries = sorted(record.countries.items())
    calibrations = {country: Calibration(each.mapped_ha, each.detections) for country, each in countries}
    if not any(each.calibrated for each in calibrations.values()):
        most = max((len(years) for each in calibrations.values() for years in each.years.values()), default=0)
        raise InputError(
            f"provisional months need {FEWEST_YEARS} years with both mapped burned area and detections by one"
            f" satellite on the same land, but there {'is' if most == 1 else 'are'} {most}. The run's maps cover"
            f' {describe(plan.ingested_ha)}, and "{fires.dataset.name}" covers'
            f" {describe(fires.watched) or 'no whole month'}.",
            f"Add maps and active fires of the same years, or remove provisional from [runs.{context.run.name}].",
        )

    each_ha = cache(lambda country, month: calibrations[country].each_ha(month, calibrations[country].ratios))
    months, slots = [], list[Slot]()
    for detected, kinds in record.to_estimate:
        month, block = detected.fires.period, detected.block
        areas_ha = {kind: each_ha(kind.country, month)[kind] for kind in kinds}
        if any(areas_ha.values()):
            months.append(month)
            slots.append(ProvisionalSlot(block, record.periods.as_mapped(month), block.window, detected, areas_ha))
    pieces = _pieces(context, plan, maps, slots, record.periods.last)
    return ProvisionalPlan(record, calibrations, list(zip(months, pieces, strict=True)))


def _maps_of(context: Context) -> RasterSource:
    run = context.run
    if not isinstance(maps := area_source_of(context), RasterSource):
        raise InputError(
            f'provisional months are calibrated on rasters of burned area, and "{run.burned_area}" is not one.',
            f'Remove the setting "provisional" from [runs.{run.name}],'
            " or move it to a run whose burned area is a raster.",
        )
    if (cover := run.inputs.get("land_cover")) and cover.with_burned_area:
        raise InputError(
            f'the run takes its land cover from "{run.burned_area}", which has no land cover for provisional months.',
            f"Add land_cover to the inputs under [runs.{run.name}].",
        )
    return maps


def _pieces(context: Context, plan: Plan, maps: RasterSource, slots: list[Slot], last: Period) -> list[Piece]:
    """With the run's method and inputs. Tier 1 is not computed alongside, and detections may lie across the border."""
    dataset, histories = context.stored.inputs.get("active_fires"), None
    fires = StoredFires(context.connection, dataset) if dataset else None
    if slots and any(piece.history for piece in plan.pieces):
        histories = Histories(maps.slots({period for period in maps.ingested_ha if period <= last}), ())
    pieces = pieces_of(context, slots, fires, plan.cell_degrees, context.places, histories)
    return [replace(piece, model=replace(piece.model, tier1=None, country=None)) for piece in pieces]
