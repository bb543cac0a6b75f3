"""Loading burned area that comes as an area in each cell of a grid, or as a fraction of the cell."""

from collections import defaultdict
from contextlib import ExitStack
from dataclasses import dataclass, replace

import numpy as np

from fireledger.core.arrays import Array, BoolArray, FloatArray
from fireledger.core.classes import IGBP, TROPICS_DEGREES
from fireledger.core.errors import InputError, listing
from fireledger.core.grid import Block, Window
from fireledger.core.periods import Period
from fireledger.core.pixelset import PixelSet, runs_of_equal_values
from fireledger.db.layers import Meaning
from fireledger.db.observations import PART, Observation
from fireledger.ingest.evidence import Origin, Witness, decide
from fireledger.ingest.formats.band import Band
from fireledger.ingest.loading import Loading
from fireledger.ingest.rasters.cell_amounts import AMOUNT_UNITS, as_amount
from fireledger.ingest.rasters.encoding import decide_encoding, exactly
from fireledger.ingest.rasters.fill_values import refusing_fills
from fireledger.ingest.rasters.legend_witnesses import decide_legend
from fireledger.ingest.rasters.legends import Legends
from fireledger.ingest.rasters.opening import open_layer, open_raster
from fireledger.ingest.rasters.running_totals import new_fire
from fireledger.ingest.rasters.stored_band import StoredBand, blocks, check_alike, check_dated
from fireledger.ingest.settings.rasters import BurnedGrid

# Our own bounds, beyond which a wrong unit is likelier than land that burned again. In GFED4, a year passes 2.
MOST_BURNS_IN_A_MONTH, MOST_BURNS_IN_A_YEAR = 2.0, 4.0
LEAST_BURN_HA = 0.1
"""No global product maps a smaller burn, so a file with none larger is not in square metres."""


@dataclass(frozen=True)
class _Month:
    """The layers that go with one band of burned area."""

    observed: Band | None
    burnable: Band | None
    cell_area: Band | None
    classes: list[Band]
    legends: Legends | None
    unit: str
    """The one that the file's burned area is in, for messages."""


def load(file: Loading, raster: BurnedGrid) -> None:
    with ExitStack() as stack:
        steps = stack.enter_context(open_raster(file, raster, parts_of_months=True))
        steps = new_fire(file, [refusing_fills(file, step, raster) for step in steps], raster)

        def side_layer(name: str | None, each: int = 1) -> list[list[Band]]:
            """For every step, its bands of another layer. Exports often lack a layer that only the preset names."""
            try:
                bands = stack.enter_context(open_layer(file, raster.other_layer(name))) if name else []
            except InputError:
                if not raster.product:
                    raise
                file.notes.append(
                    f"it has no layer {name}, so it was read without it. To use that layer, download the complete file"
                )
                bands = []
            if len(bands) in (0, each):
                bands *= len(steps)
            if bands:
                check_alike(file, steps, bands, each)
            return [bands[number * each : (number + 1) * each] for number in range(len(steps))]

        names = raster.observed_layer, raster.burnable_layer, raster.cell_area_layer
        sides = [*map(side_layer, names), side_layer(raster.classes_layer, len(raster.class_codes))]
        by_period: dict[Period, list[int]] = defaultdict(list)
        for number, step in enumerate(steps):
            check_dated(file, step)
            by_period[step.period].append(number)
        decide_encoding(file, raster)
        legends = decide_legend(file, sides[3][0], raster) if sides[3][0] else None
        months, stored_bands = {}, []
        for period, numbers in by_period.items():
            observed, burnable, cell_area = (next(iter(side[numbers[0]]), None) for side in sides[:3])
            classes = [_summed(list(bands)) for bands in zip(*(sides[3][number] for number in numbers), strict=True)]
            several = sum(steps[number].part == steps[numbers[0]].part for number in numbers) > 1
            amounts = [as_amount(file, steps[number], raster, shares_period=several) for number in numbers]
            months[period] = _Month(observed, burnable, cell_area, classes, legends, amounts[0][1])
            parts = [band for band, _ in amounts]
            band = replace(_summed(parts), days=_days_held(parts))
            meaning = Meaning(band.fill, None, band.scale or 1.0, band.offset or 0.0, AMOUNT_UNITS[raster.encoding])
            stored_bands.append(StoredBand(file, band, meaning))
        largest_ha = 0.0
        for stored, window, values in blocks(stored_bands):
            record = _record(stored, window, values, months[stored.band.period], raster)
            file.store.add_observations([record])
            stored.write_burns(runs_of_equal_values(values, window), window, record.burned)
            if record.parts is not None:
                largest_ha = max(largest_ha, record.parts["area_ha"].max(initial=0))
    _doubt_a_presets_unit(file, raster, largest_ha)


def _days_held(parts: list[Band]) -> tuple[int, int] | None:
    """The first and the last day of the steps of a month, unless they reach all over it."""
    spans, period = [band.days for band in parts if band.days], parts[0].period
    if len(spans) < len(parts) or not period.month:
        return None
    days = min(first for first, _ in spans), max(last for _, last in spans)
    return None if days == (1, len(period.days)) else days


def _doubt_a_presets_unit(file: Loading, raster: BurnedGrid, largest_ha: float) -> None:
    """An export in km2 of a product that is published in m2 is a million times too small, and may not say so."""
    units = (each for each in file.decisions if (each.subject, each.member) == ("unit", file.member))
    if (
        raster.unit == "m2"
        and 0 < largest_ha < LEAST_BURN_HA
        and all(each.decided_by == Origin.PRESET for each in units)
    ):
        by_values = Witness[str](Origin.VALUES, f"none above {largest_ha * 1e4:g}", None, "is too small for m2")
        advice = file.add('unit = "km2" or "ha"', "If it was exported in another unit")
        advice += ' If the areas really are so small, add unit = "m2".'
        decide(file, "unit", [Witness(Origin.PRESET, "m2", "m2"), by_values], advice)


def _values(band: Band, window: Window, chosen: BoolArray | slice = slice(None)) -> FloatArray:
    """A band's values in its unit, with NaN where it has none."""
    stored = band.read(window)[chosen]
    values: FloatArray = stored.astype(float) * (band.scale or 1.0) + (band.offset or 0.0)
    return np.where(Meaning(band.fill).has_value(stored), values, np.nan)


def _summed(bands: list[Band]) -> Band:
    """The days of a month, or the classes of a file, as one band."""

    def read(window: Window) -> Array:
        total = _values(bands[0], window)
        for values in (_values(band, window) for band in bands[1:]):
            total = np.where(np.isnan(total), values, total + np.nan_to_num(values))
        return total

    if len(bands) == 1:
        return bands[0]
    return replace(bands[0], read=read, dtype=np.dtype(float), fill=(), scale=None, offset=None, valid_range=None)


def _record(stored: StoredBand, window: Window, values: Array, month: _Month, raster: BurnedGrid) -> Observation:
    file, band, meaning = stored.file, stored.band, stored.meaning
    block, has_value = Block.holding(band.grid, window), meaning.has_value(values)
    amounts = np.where(has_value, values.astype(float) * meaning.scale + meaning.offset, 0)
    if amounts.min() < 0:
        fill = values.flat[amounts.argmin()]
        raise InputError(
            f"{file.path.name} has a negative burned area.",
            file.add(f"nodata = {exactly(fill)}", f"If {exactly(fill)} is a fill value"),
        )
    burning = amounts > 0
    if band.valid_range and (beyond := ~Meaning((), band.valid_range).has_value(values[burning])).any():
        # A sum of months keeps the range of one, so such values cannot simply be left out.
        fill = values[burning][beyond].max()
        file.notes.append(
            "counted values that are outside the file's own valid range."
            f" If they are fill values, add nodata = {exactly(fill)}"
        )
    burned = PixelSet.from_mask(burning, window)
    cell_ha = block.area_ha(burned.indices())
    area_ha = amounts[burning]
    if raster.encoding == "fraction":  # of the producer's own cell, which may be on a sphere
        area_ha = area_ha * (_values(month.cell_area, window, burning) / 1e4 if month.cell_area else cell_ha)
    if not (area_ha <= MOST_BURNS_IN_A_MONTH * cell_ha).all():
        finding = (
            f'read in the unit "{month.unit}", has a cell whose burned area is {np.max(area_ha / cell_ha):.3g} times'
            " the area of the cell"
        )
        if band.period.month or not (area_ha <= MOST_BURNS_IN_A_YEAR * cell_ha).all():
            advice = file.add('the correct unit (such as "m2" or "%"), scale or nodata (the fill value)')
            raise InputError(f"{file.path.name}, {finding}.", advice)
        file.notes.append(f"{finding} in {band.period}, which is rare: check its unit")

    unobserved = np.where(has_value | (raster.nodata_means == "unburned"), 0.0, 1.0)
    if month.observed:
        burnable = _values(month.burnable, window) if month.burnable else 1.0
        unobserved = np.fmax(unobserved, np.clip(burnable * (1 - _values(month.observed, window)), 0, 1))
    by_code = [_values(each, window, burning) for each in month.classes] if len(area_ha) else []
    parts = _parts(block, burned, area_ha, by_code, month.legends, raster)
    sets = burned, PixelSet.from_mask(has_value, window), PixelSet.from_mask(unobserved > 0, window)
    return Observation(
        stored.id, block.x, block.y, band.period, *sets, float(area_ha.sum()), parts, unobserved[unobserved > 0]
    )


def _parts(
    block: Block,
    burned: PixelSet,
    area_ha: FloatArray,
    by_code: list[FloatArray],
    legends: Legends | None,
    raster: BurnedGrid,
) -> Array:
    """Each cell's area, shared among IGBP classes as the file shares it among its own, or else with no class."""
    pixels = burned.indices()
    shares = np.zeros((len(pixels), len(IGBP) + 1 if by_code else 1))
    if by_code and legends:
        unclassified = {*raster.unclassified_codes, *legends.no_data}
        if missing := set(raster.class_codes) - legends.everywhere.keys() - unclassified:
            raise InputError(
                f"the legend does not have the classes {listing(sorted(missing))}.",
                "Add a row for each of them to the legend.",
            )
        cols, rows = block.cols_rows(pixels)
        tropical = np.abs(block.grid.lonlat(cols + 0.5, rows + 0.5)[1]) <= TROPICS_DEGREES
        for code, amounts in zip(raster.class_codes, by_code, strict=True):
            if code in unclassified:
                shares[:, 0] += np.fmax(amounts, 0)
                continue
            usual = legends.everywhere[code]
            igbp = np.where(tropical, IGBP.index(legends.tropical.get(code, usual)), IGBP.index(usual)) + 1
            shares[np.arange(len(pixels)), igbp] += np.fmax(amounts, 0)
    shares[:, 0] += ~shares.any(axis=1)
    cell, igbp = np.nonzero(shares)
    parts = np.empty(len(cell), PART)
    parts["pixel"], parts["igbp"] = pixels[cell], igbp
    parts["area_ha"] = area_ha[cell] * shares[cell, igbp] / shares.sum(axis=1)[cell]
    return parts
