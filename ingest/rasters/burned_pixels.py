"""Loading burned area that comes as pixels: masks, and the day, month or year of each burn."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial

import numpy as np

from fireledger.core.arrays import Array, BoolArray, distinct
from fireledger.core.errors import InputError, listing
from fireledger.core.grid import BLOCK, Block, Window
from fireledger.core.periods import UNDATED, Period, describe
from fireledger.core.pixelset import NO_PIXELS, PixelSet, ValueRuns, runs_of_equal_values
from fireledger.core.progress import count
from fireledger.db.layers import Meaning
from fireledger.db.observations import Observation
from fireledger.ingest.dates.bands import stated_periods
from fireledger.ingest.formats.band import Band
from fireledger.ingest.loading import Loading
from fireledger.ingest.rasters.burn_metadata import heard
from fireledger.ingest.rasters.encoding import YEARS, among, decide_encoding, encoding_advice, few, stray_values
from fireledger.ingest.rasters.month_spans import by_month, span_of
from fireledger.ingest.rasters.opening import open_layer, open_raster
from fireledger.ingest.rasters.running_totals import new_fire
from fireledger.ingest.rasters.side_layers import BurnedPart, open_burned_part, open_confidence
from fireledger.ingest.rasters.stored_band import StoredBand, blocks, check_dated
from fireledger.ingest.rasters.threshold import ThresholdSurvey
from fireledger.ingest.rasters.unnamed_months import dated_by_values
from fireledger.ingest.settings.rasters import BurnedRaster


def load(file: Loading, raster: BurnedRaster) -> None:
    with ExitStack() as stack:
        bands = _open(file, raster, stack)
        confidence, part = open_confidence(file, raster, bands, stack), open_burned_part(file, raster, bands, stack)
        stored_bands = [StoredBand(file, band, Meaning(band.fill)) for band in bands]
        survey = None if raster.burned_above is None else ThresholdSurvey(raster.burned_above)
        reading, doubted = _Reading(file, raster, part, survey), 0
        for stored, window, values in blocks(stored_bands):
            counted = runs = runs_of_equal_values(values, window)
            if confidence and raster.min_confidence:
                doubtful = (values >= 1) & (confidence[stored.band.name].read(window) < raster.min_confidence)
                doubtful[doubtful] = _meanings(values[doubtful], stored.band, raster)[0]
                unburned = values.dtype.type(next(iter(raster.unburned_values), 0))
                counted = runs_of_equal_values(np.where(doubtful, unburned, values), window)
                doubted += int(doubtful.sum())
            burned = reading.add(stored, window, counted)
            stored.write_burns(runs, window, burned)
    reading.finish()
    if doubted:
        file.notes.append(
            f"counted {count(doubted, 'pixel')} with a confidence below {raster.min_confidence:g} as unburned."
            " To count more pixels as burned, lower min_confidence. Otherwise no action is needed"
        )


def _open(file: Loading, raster: BurnedRaster, stack: ExitStack) -> list[Band]:
    if raster.encoding == "burn_year":
        return [replace(band, period=UNDATED) for band in stack.enter_context(open_layer(file, raster))]
    span = span_of(file, raster)
    if span and len(whole := stack.enter_context(open_layer(file, raster))) == 1:
        bands = by_month(file, whole[0], raster, span)
    else:
        redate = partial(dated_by_values, file, raster, lambda codes, band: codes[_meanings(codes, band, raster)[0]])
        bands = stack.enter_context(open_raster(file, raster, parts_of_months=True, redate=redate))
    for band in bands:
        if not band.period.year and among(codes := _first_burn_codes(band, raster), YEARS).any():
            cause = f"{file.path.name} has no date, but its values look like years: {few(codes)}."
            raise InputError(cause, file.add('encoding = "burn_year" (instead of any other encoding)'))
        check_dated(file, band)
        if raster.encoding == "burn_date" and band.dtype.itemsize == 1 and band.period.days[-1] >= 255:
            advice = encoding_advice(file, _first_burn_codes(band, raster))
            raise InputError(
                f"{file.path.name} has 8-bit values, which end at 255, so it cannot store every day number"
                f" of {band.period}.",
                f"{advice} If the values are days, export it again with 16 bits."
                if advice
                else "Export it again with 16 bits.",
            )
    bands = [heard(file, band, raster) for band in bands]
    return new_fire(file, bands, raster) if raster.encoding == "mask" else bands


def _first_burn_codes(band: Band, raster: BurnedRaster) -> Array:
    """The values that may be burns in the first block that has any, so that a refusal can give the right advice."""
    found = (np.unique(band.read(window)) for window in band.window.split(BLOCK))
    candidates = (codes[_meanings(codes, band, raster)[0]] for codes in found)
    return next((codes for codes in candidates if len(codes)), np.empty(0))


def _meanings(codes: Array, band: Band, raster: BurnedRaster) -> tuple[BoolArray, BoolArray, BoolArray]:
    """Which values may be burns, which are unburned, and which are unobserved."""
    unburned = _equal_to_any(codes, raster.unburned_values)
    valid_range = None if raster.burned_above is None else band.valid_range
    blank = ~Meaning(band.fill, valid_range).has_value(codes) & ~unburned
    unobserved = _equal_to_any(codes, raster.unobserved_values) & ~blank
    if raster.burned_above is not None:
        threshold = (raster.burned_above - (band.offset or 0.0)) / (band.scale or 1.0)
        unburned |= ~(blank | unobserved) & (codes <= threshold)
    candidates = ~(blank | unburned | unobserved)
    return candidates, unburned, unobserved | blank if raster.nodata_means == "unobserved" else unobserved


@dataclass
class _Reading:
    """Turns blocks of values into observations, and keeps what can only be judged once all are seen."""

    file: Loading
    raster: BurnedRaster
    part: BurnedPart | None
    survey: ThresholdSurvey | None
    burned_codes: dict[Period, set[float]] = field(default_factory=lambda: defaultdict(set))
    blocks_of_years: list[tuple[Observation, set[Period]]] = field(default_factory=list)
    """For burn years: each block as in a year without fire, and the years in which it had one."""

    def add(self, stored: StoredBand, window: Window, runs: ValueRuns) -> PixelSet:
        """Store what a block says of each period, and return all its burned pixels. Values are judged by the run."""
        band, block = stored.band, Block.holding(stored.band.grid, window)
        codes, pixels = runs.values, runs.where
        candidates, unburned, unobserved = _meanings(codes, band, self.raster)
        self._check(band, codes.compress(candidates))
        if self.raster.encoding == "burn_date":
            self._tell_of_days_as_fill(band, codes)
        if self.survey:
            self.survey.add(codes[candidates | unburned].astype(float) * (band.scale or 1.0) + (band.offset or 0.0))
        sets = NO_PIXELS, pixels(unburned | candidates), pixels(unobserved)
        without_fire = Observation(stored.id, block.x, block.y, band.period, *sets, 0.0)
        records, any_period = [], np.zeros(len(codes), bool)
        for period, chosen in self._by_period(band, codes, candidates):
            burned = pixels(chosen)
            records.append(replace(without_fire, period=period, burned=burned, burned_ha=burned.area_ha(block)))
            any_period |= chosen
        self.file.store.add_observations(self.part.applied(records, band, window) if self.part else records)
        if self.raster.encoding == "burn_year":
            self.blocks_of_years.append((without_fire, {record.period for record in records}))
        return records[0].burned if len(records) == 1 else pixels(any_period)

    def _check(self, band: Band, codes: Array) -> None:
        """Refuse the values that the encoding does not explain, and remember the others."""
        if not len(codes):
            return
        file, raster, period = self.file, self.raster, band.period
        if raster.burned_above is not None:
            codes = np.array([codes.min(), codes.max()])
            what, fitting = "a severity", codes < np.iinfo(codes.dtype).max if codes.dtype.kind != "f" else codes < 1e30
        else:
            codes = distinct(codes)
            what, fitting = self._explained(codes, period)
        if not fitting.all():
            raise stray_values(file, raster, codes[~fitting], codes, what)
        is_strict = raster.encoding == "burn_date" and raster.other_months == "refuse"
        if is_strict and len(elsewhen := codes[~among(codes, period.days)]):
            raise InputError(
                f"{file.path.name} is dated {period}, but has burn dates outside that period:"
                f" {few(elsewhen)} (as days of the year).",
                encoding_advice(file, codes)
                or 'Check that it is the layer of burn dates. If it covers a whole year, add time_step = "year".'
                ' If the files of the other months also contain those days, add other_months = "drop"'
                f" under [{file.section}]. Then this file gives only the fires of {period}.",
            )
        self.burned_codes[period].update(codes.tolist())

    def _tell_of_days_as_fill(self, band: Band, codes: Array) -> None:
        """Software offers 255 as nodata, which is also a day in September."""
        for fill in set(band.fill) - set(self.raster.nodata):
            if fill in band.period.days and (codes == fill).any():
                self.file.notes.append(
                    f"left out the pixels with the value {fill:g}, which is the file's nodata value but also a day of"
                    f" {band.period}. If they did not burn, add nodata = {fill:g}."
                    " If they did, export the file with another nodata value"
                )

    def _explained(self, codes: Array, period: Period) -> tuple[str, BoolArray]:
        match self.raster.encoding:
            case "mask":
                return "a mask", _equal_to_any(codes, self.raster.burned_values)
            case "burn_year":
                if base := self.raster.base_year:
                    return f"a map of years since {base}", among(codes, range(date.today().year + 1 - base + 1))
                return "a map of years", among(codes, YEARS)
            case "burn_month":
                return f"a month of {period}", among(codes, period.months)
        days = Period(period.year).days
        return f"a day of {period.year} (1 to {len(days)})", among(codes, days)

    def _by_period(self, band: Band, codes: Array, candidates: BoolArray) -> Iterator[tuple[Period, BoolArray]]:
        if self.raster.encoding == "mask":
            yield band.period, candidates
        elif self.raster.encoding == "burn_year":
            for year in np.unique(codes[candidates]).tolist():
                yield Period(int(year) + (self.raster.base_year or 0)), candidates & (codes == year)
        else:
            for month in band.period.months:
                period = Period(band.period.year, month)
                own = period.days if self.raster.encoding == "burn_date" else period.months
                yield period, candidates & (codes >= own[0]) & (codes <= own[-1])

    def finish(self) -> None:
        codes = self.burned_codes
        if span_of(self.file, self.raster):  # a mask would pass for the first days of the January in it
            codes = {UNDATED: set[float]().union(*codes.values())}
        decide_encoding(self.file, self.raster, codes)
        if self.survey:
            self.survey.check(self.file)
        if self.part:
            self.part.check_unit()
        if self.raster.encoding == "burn_year":
            years = self._years_covered()
            self.file.store.add_observations(
                replace(block, period=year) for block, own in self.blocks_of_years for year in years if year not in own
            )

    def _years_covered(self) -> list[Period]:
        """The years that a map of burn years speaks of: those stated, or else from its first burn to its last."""
        file, raster = self.file, self.raster
        seen = sorted(int(year) + (raster.base_year or 0) for year in self.burned_codes[UNDATED])
        advice = file.add('time to all the years that it covers, such as time = "2001/2024",', verb="set")
        if raster.time or raster.year:
            years = stated_periods(raster.time) if raster.time else [Period(raster.year or 0)]
            if outside := [year for year in seen if Period(year) not in years]:
                raise InputError(
                    f"{file.path.name} has fires in {listing(outside)}, but the project file gives only"
                    f" {describe(years)}.",
                    advice + ' Remove the setting "year".' * bool(raster.year),
                )
        elif seen:
            years = [Period(year) for year in range(seen[0], seen[-1] + 1)]
        else:
            raise InputError(
                f"{file.path.name} has no burned pixels, so it is not known which years it covers.", advice
            )
        if len(years) > 1:
            file.notes.append(
                "each pixel stores only one year, so land that burned more than once is counted only once, and the"
                " totals may be too low. Use one map for each year if you have them. Otherwise, mention this limitation"
                " when you report the totals"
            )
        return sorted(set(years))


def _equal_to_any(codes: Array, wanted: Sequence[float]) -> BoolArray:
    """Which codes are wanted. An export without signs holds -1 as its largest number."""
    wrap = 2 ** (8 * codes.itemsize) if codes.dtype.kind == "u" and codes.itemsize > 1 else 0
    found = np.zeros(len(codes), bool)
    for code in wanted:
        found |= codes == (code + wrap if code < 0 else code)
    return found
