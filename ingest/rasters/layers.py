"""Loading rasters of classes and of quantities."""

import math
import re
from collections import Counter
from dataclasses import replace

import numpy as np

from fireledger.core.arrays import Array, BoolArray
from fireledger.core.errors import InputError, listing
from fireledger.core.grid import TILE, Grid, Window
from fireledger.core.units import parse_unit
from fireledger.db.layers import Meaning, Parts
from fireledger.db.tiles import TileRuns
from fireledger.ingest import limits
from fireledger.ingest.evidence import Decision
from fireledger.ingest.formats.band import Band
from fireledger.ingest.loading import Loading
from fireledger.ingest.rasters.encoding import exactly
from fireledger.ingest.rasters.fill_values import fill_advice, undeclared_fills
from fireledger.ingest.rasters.legend_witnesses import decide_legend
from fireledger.ingest.rasters.legends import Legends
from fireledger.ingest.rasters.opening import fills_as_stored, open_raster
from fireledger.ingest.rasters.scale import decide_meaning, survey_for
from fireledger.ingest.rasters.stored_band import StoredBand, blocks
from fireledger.ingest.rasters.unit import decide_unit
from fireledger.ingest.reach import is_large, spread_sample
from fireledger.ingest.settings.rasters import ClassRaster, QuantityRaster

_MOST_CODES_NAMED = 1000
# Our own bounds on what exists on Earth, in kg/m2, as a fraction and in mm.
_HIGHEST = {"mass per area": 300, "ratio": 1.001, "depth": 15_000}


def load(file: Loading, raster: ClassRaster | QuantityRaster) -> None:
    if isinstance(raster, ClassRaster):
        _load_classes(file, raster)
    else:
        _load_quantity(file, raster)


def _load_classes(file: Loading, raster: ClassRaster) -> None:
    with open_raster(file, raster) as bands:
        parts, legends = _choose_parts(file, bands), decide_legend(file, bands, raster)
        if bands[0].dtype == np.int8:  # codes over 127, in a byte that the file fails to call unsigned
            legends = Legends(
                *({code - 256 * (127 < code < 256): name for code, name in each.items()} for each in legends)
            )
        unknown = _UnknownCodes(legends.everywhere)
        stored_bands = []
        for band in bands:
            fill = fills_as_stored(band, [*band.fill, *legends.no_data])
            meaning = Meaning(fill, legend=legends.everywhere, tropical_legend=legends.tropical)
            stored_bands.append(StoredBand(file, band, meaning, parts))
        for stored, window, values in blocks(stored_bands):
            unknown.add(_write(stored, window, values), stored.meaning, stored.band.grid)
    unknown.refuse(file)
    for stored in stored_bands:
        stored.finish(stored.meaning)


def _load_quantity(file: Loading, raster: QuantityRaster) -> None:
    with open_raster(file, raster, parts_of_months=bool(raster.composite)) as bands:
        parts, survey, stored_bands = _choose_parts(file, bands), survey_for(bands[0], raster), []
        for band in bands:
            unit = _unit(file, band, raster)
            meaning = Meaning(band.fill, unit=unit) if survey else decide_meaning(file, band, raster, unit, None)
            stored_bands.append(StoredBand(file, band, meaning, parts))
        fills: set[float] = set()
        for stored, window, values in blocks(stored_bands):
            if not _write(stored, window, values):
                continue
            measured = values[stored.meaning.has_value(values)]
            if survey:
                survey.add(measured)
                continue
            fills.update(undeclared_fills(stored.band, raster, measured))
            if len(measured := measured[~np.isin(measured, list(fills))] if fills else measured):
                _flag_implausible(file, stored.meaning, measured)
    # No refusal, since such cells are often the sea, where no fire asks for them.
    for fill in sorted(fills):
        advice = fill_advice(fill, raster.nodata).rstrip(",")
        file.notes.append(
            f"left out the cells with the value {exactly(fill)}, which looks like a fill value. Add {advice}"
        )
    for stored in stored_bands:
        band = replace(stored.band, fill=fills_as_stored(stored.band, [*stored.band.fill, *sorted(fills)]))
        stored.finish(decide_meaning(file, band, raster, stored.meaning.unit or "", survey))


def _choose_parts(file: Loading, bands: list[Band]) -> Parts:
    whole = bands[0].window
    parts = file.choose_parts(bands[0].grid, whole) if is_large(whole) else None
    pixels = sum(part.width * part.height for part in ([whole] if parts is None else parts))
    limits.check(file.path.name, pixels * len(bands), limits.RASTER_PIXELS, "pixels to read")
    if parts is not None:
        verdict = f"{pixels:,} of its {whole.width * whole.height:,} pixels are read"
        why = "a sample" if file.choose_parts is spread_sample else "the zones and the burned area"
        file.decisions.append(Decision("extent", verdict, why, [], file.member))
    return parts


def _write(stored: StoredBand, window: Window, values: Array) -> list[TileRuns]:
    """Store a block, and return its tiles. Those without a value are left out."""
    tiles = [TileRuns.of(values[tile.within(window)], tile) for tile in window.split(TILE)]
    tiles = [tile for tile in tiles if stored.nodata is None or stored.meaning.has_value(tile.values).any()]
    stored.write(tiles)
    stored.add_to_checksum(values)
    return tiles


def _unit(file: Loading, band: Band, raster: QuantityRaster) -> str:
    unit = decide_unit(file, band, raster, file.add('unit = "g/m2" (or "t/ha", "kg C/m2", "%", ...)'))
    says_carbon = re.search(
        r"carbon|(?<![a-z])(agc|cveg|soc)(?![a-z])", f"{file.path.name} {band.name} {band.about}", re.I
    )
    if says_carbon and parse_unit(unit).dimension == "mass per area" and not parse_unit(unit).carbon:
        file.notes.append(
            f'the file describes itself as "{says_carbon[0]}", but "{unit}" is read as dry matter.'
            ' If the values are carbon, write the unit like "t C/ha"'
        )
    return unit


def _flag_implausible(file: Loading, meaning: Meaning, stored: Array) -> None:
    unit = parse_unit(meaning.unit or "")
    ends = [(float(end) * meaning.scale + meaning.offset) * unit.size for end in (stored.min(), stored.max())]
    may_be_an_index = unit == parse_unit("index") and meaning.unit != "fraction"
    highest = 20 if may_be_an_index else _HIGHEST.get(unit.dimension, math.inf)
    if max(ends) > highest:
        file.notes.append(
            f"it has values over {highest / unit.size:g} {meaning.unit}, which is unlikely."
            ' Check the dataset\'s settings "unit", "scale" and "nodata"'
        )
    if min(ends) < -2 * max(1, unit.size):
        file.notes.append(
            f"it has values well below zero, such as {exactly(stored.min())}, and they are used."
            ' If they mean no data, list them in the setting "nodata"'
        )


class _UnknownCodes:
    """The codes of a file that its legend lacks, with their areas."""

    def __init__(self, legend: dict[int, str]) -> None:
        self.codes = np.array(sorted(legend))
        self._bytes = {kind: np.isin(np.arange(256, dtype=np.uint8).view(f"{kind}1"), self.codes) for kind in "iu"}
        self.area_ha: Counter[float] = Counter()
        self.pixels = self.all_pixels = 0

    def add(self, tiles: list[TileRuns], meaning: Meaning, grid: Grid) -> None:
        for tile in tiles:
            has_value = meaning.has_value(tile.values)
            self.all_pixels += int(tile.lengths.sum(where=has_value))
            if (unknown := has_value & ~self._is_known(tile.values)).any():
                self._count(tile.pixels(), tile._replace(values=unknown).pixels(), grid, tile.window)

    def _is_known(self, values: Array) -> BoolArray:
        if values.itemsize == 1:
            return self._bytes[values.dtype.kind].take(values.view(np.uint8))
        return np.isin(values, self.codes)

    def _count(self, values: Array, unknown: BoolArray, grid: Grid, window: Window) -> None:
        rows, cols = np.nonzero(unknown)
        self.pixels += len(rows)
        codes, which = np.unique(values[unknown], return_inverse=True)
        area_ha = np.bincount(which, grid.area_ha(cols + window.col, rows + window.row))
        self.area_ha.update(dict(zip(codes[:_MOST_CODES_NAMED].tolist(), area_ha.tolist(), strict=False)))
        self.area_ha = Counter(dict(self.area_ha.most_common(_MOST_CODES_NAMED)))

    def refuse(self, file: Loading) -> None:
        if not self.pixels:
            return
        codes = listing(f"{code:g} ({area_ha:,.0f} ha)" for code, area_ha in self.area_ha.most_common())
        cause = f"{file.path.name} has classes that are not in its legend: {codes}."
        if len(self.area_ha) > len(self.codes) and all(self.codes[0] < code < self.codes[-1] for code in self.area_ha):
            raise InputError(
                f"{cause} They cover {self.pixels / self.all_pixels:.0%} of its pixels and lie between the legend's"
                " codes, so the map was averaged when it was exported.",
                "Export it again with nearest-neighbour or mode resampling."
                " If these are real classes, add them to the legend.",
            )
        first = self.area_ha.most_common(1)[0][0]
        raise InputError(
            cause,
            'Check the setting "product". '
            + file.add('legend = "my_legend.csv"', "To use a legend of your own")
            + f" If {exactly(first)} means no data, add nodata = {exactly(first)}.",
        )
