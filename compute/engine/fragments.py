"""Burned pixels, parts of them or stretches of them, with the inputs of a method read at each."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import TypeVar

import numpy as np

from fireledger.compute.burned_area.base import PixelAreas
from fireledger.compute.burned_area.history import SOURCES, LastBurns
from fireledger.compute.burned_area.perimeters import OutlinedAreas
from fireledger.compute.method import Input, Pixels
from fireledger.compute.plan import Model, Piece
from fireledger.compute.settings.groupings import region_number
from fireledger.compute.settings.inputs import LAND_STATUS, RunInput
from fireledger.compute.spatial.overlay import LAND, InputMap, Overlay, Shares, by_status
from fireledger.compute.spatial.pixel_parts import OutlineParts, PixelParts, ZoneParts
from fireledger.compute.spatial.sampling import NO_VALUE, Sampler, Sites
from fireledger.compute.spatial.sharing import Sharing
from fireledger.compute.spatial.zoning import ZoneMap
from fireledger.core.arrays import Array, BoolArray, FloatArray, IntArray, group, totals
from fireledger.core.shapes import Shape

T = TypeVar("T")


@dataclass
class Fragments:
    """The burned area of some pieces of one block and year, as equally long arrays in the order of the pieces."""

    pieces: Sequence[Piece]
    zones: ZoneMap
    sites: Sites
    piece: IntArray
    pixel: IntArray
    length: IntArray
    """How many pixels it stands for, from that one on."""
    place: IntArray
    area_ha: FloatArray
    fire_type: IntArray
    harvest_t: FloatArray | None = None
    """The tonnes of crop of those fragments that have no area."""
    inputs: dict[str, Array] = field(default_factory=dict)
    outline: Shape | None = None
    """For perimeters, as in `OutlineParts`."""
    series: dict[str, FloatArray] = field(default_factory=dict)
    used_ha: Counter[tuple[int, str, str]] = field(default_factory=Counter)
    """Area by piece, input, and where the value came from."""
    implausible_ha: Counter[tuple[int, str, str]] = field(default_factory=Counter)

    def __post_init__(self) -> None:
        _ = self.sites.lonlat  # once for all pieces; parts of the sites inherit it

    @classmethod
    def of_stretches(
        cls, pieces: Sequence[Piece], zones: ZoneMap, piece: IntArray, pixel: IntArray, length: IntArray
    ) -> "Fragments":
        sites = Sites(zones.block.grid, *zones.block.cols_rows(pixel))
        _, place, area_ha = zones.locate(pixel, sites.grid.area_ha(sites.cols, sites.rows) * length)
        return cls(pieces, zones, sites, piece, pixel, length, place, area_ha, np.zeros(len(pixel), np.int8))

    @classmethod
    def join(cls, pieces: Sequence[Piece], burns: Sequence[PixelAreas], zones: ZoneMap) -> "Fragments":
        block, pixel = pieces[0].slot.block, np.concatenate([burned.pixel for burned in burns])
        sites = Sites(block.grid, *block.cols_rows(pixel))
        classes = [burned.land_cover for burned in burns if burned.land_cover is not None]
        inputs = {name: np.concatenate([burned.inputs[name] for burned in burns]) for name in burns[0].inputs}
        harvests = [burned.harvest_t for burned in burns if burned.harvest_t is not None]
        outlines = [burned.outline for burned in burns if isinstance(burned, OutlinedAreas)]
        return cls(
            pieces,
            zones,
            sites,
            np.repeat(np.arange(len(burns), dtype=np.int8), [len(burned.pixel) for burned in burns]),
            pixel,
            np.ones(len(pixel), np.int8),
            np.concatenate([burned.place for burned in burns]),
            np.concatenate([burned.area_ha for burned in burns]),
            np.concatenate(
                [np.zeros(len(each.pixel), np.int8) if each.fire_type is None else each.fire_type for each in burns]
            ),
            np.concatenate(harvests) if harvests else None,
            inputs | ({"land_cover": np.concatenate(classes)} if classes else {}),
            outline=np.concatenate(outlines) if outlines else None,
        )

    def span(self, first: int, last: int) -> slice:
        """The fragments of the pieces from `first` to `last`."""
        return slice(*np.searchsorted(self.piece, np.array([first, last + 1], self.piece.dtype)))

    def pixels(self, given: Collection[str]) -> Pixels:
        """What a method sees: only the inputs that it was set up with."""
        months = np.array([piece.slot.period.month for piece in self.pieces], np.int8)
        inputs = {name: self.inputs[name] for name in given}
        return Pixels(*self.sites.lonlat, months.take(self.piece), inputs, self.series, self.fire_type)

    def category(self, model: Model) -> IntArray | None:
        """Each fragment's place in `CATEGORIES`, by its stratum or else its land cover, if the run has either."""
        if not self.inputs.keys() & {"land_cover", "stratum"}:
            return None
        by_cover: IntArray = np.array(model.categories, np.int8).take(self.inputs.get("land_cover", 0))
        if (stratum := self.inputs.get("stratum")) is None:
            return by_cover
        return np.where(stratum > 0, np.array([0, *model.stratum_categories], np.int8)[stratum], by_cover)

    def declared_types(self, model: Model, category: IntArray | None) -> IntArray:
        """Each fragment's type of fire: as it is known, or else as the compiler declares for its category."""
        if category is None or not any(model.fire_types):
            return self.fire_type
        return np.where(self.fire_type > 0, self.fire_type, np.array(model.fire_types, np.int8)[category])

    def lacks(self, name: str) -> BoolArray:
        """Where an input has no value."""
        values = self.inputs[name]
        return np.isnan(values) if values.dtype.kind == "f" else values == 0

    def read_inputs(self, model: Model, sampler: Sampler, last_burns: LastBurns) -> None:
        """Read every input. The maps of land come first, since tables by class look up the land cover."""
        land = [
            name for name in LAND if name in model.inputs and model.inputs[name].dataset and name not in self.inputs
        ]
        if land:
            self._read_maps(land, model, sampler)
        for name, given in model.inputs.items():
            sources = None
            if name in land:
                continue
            if name in self.inputs:
                pass  # it came with the burned area
            elif _is_history(given):
                self.inputs[name], sources = self._years_since_fire(last_burns)
            elif given.is_derived:
                regions = [region_number(place.country) for place in self.zones.places]
                self.inputs[name] = np.array(regions, np.uint8)[self.place]
            elif not given.dataset:
                table = np.array(given.values, np.uint8 if given.input.classes else float)
                by_class = len(table) > 1
                self.inputs[name] = table[self.inputs["land_cover"]] if by_class else np.repeat(table, len(self.pixel))
            elif given.input.kind == "active_fires":
                counts = (piece.choices[name].fires for piece in self.pieces)
                spans = ((fires, self.sites[self.span(n, n)]) for n, fires in enumerate(counts) if fires)
                self.inputs[name] = np.concatenate([fires.at(sampler.connection, sites) for fires, sites in spans])
            elif given.input.classes:
                self._read_maps([name], model, sampler)
                continue
            else:
                sources = self._read_quantity(given, sampler, name in model.composites)
            self._count_use(given, sources)
            if sources is not None and (weight := given.input.shared_by):
                self._share_out(name, model.inputs[weight].input, sources, sampler, weight in model.composites)
        for name in [name for name in LAND_STATUS if name in self.inputs]:
            self._split_by_status(name)
        self.fire_type = self.declared_types(model, self.category(model))
        for name, given in model.inputs.items():
            if given.input.whole_year:
                self.series[name] = self._months(given, sampler, name in model.composites)

    def _years_since_fire(self, last_burns: LastBurns) -> tuple[FloatArray, IntArray]:
        year, spans = self.pieces[0].slot.period.year, self._spans(lambda piece: piece.history)
        found = [last_burns.years_since(history, year, self.sites[span]) for history, span in spans if history]
        return np.concatenate([years for years, _ in found]), np.concatenate([sources for _, sources in found])

    def _split_by_status(self, name: str) -> None:
        """Make two of each fragment that is so only in part, so that the input is 0 or 1."""
        index, share, status = by_status(np.nan_to_num(self.inputs[name], nan=LAND_STATUS[name]))
        self._keep(index, share)
        self.inputs[name] = status

    def _keep(self, index: IntArray, share: FloatArray) -> None:
        """Go on with a share of each of some fragments."""
        self.area_ha = self.area_ha[index] * share
        self.harvest_t = None if self.harvest_t is None else self.harvest_t[index] * share
        self.outline = None if self.outline is None else self.outline[index]
        self.sites, self.piece, self.pixel = self.sites[index], self.piece[index], self.pixel[index]
        self.length, self.place, self.fire_type = self.length[index], self.place[index], self.fire_type[index]
        self.inputs = {name: values[index] for name, values in self.inputs.items()}

    def _share_out(self, name: str, weight: Input, sources: IntArray, sampler: Sampler, composite: bool) -> None:
        spans = self._spans(lambda piece: (piece.choices[name].layers, piece.choices[weight.name].layers))
        for (layers, weight_layers), span in spans:
            sharing, weights = Sharing(sampler, weight, weight_layers, composite=composite), self.inputs[weight.name]
            self.inputs[name][span] *= sharing.factors(self.sites[span], weights[span], layers, sources[span])

    def _read_quantity(self, given: RunInput, sampler: Sampler, composite: bool) -> IntArray:
        spans = self._spans(lambda piece: piece.choices[given.input.name].layers)
        samples = [sampler.sample(given.input, layers, self.sites[span], composite=composite) for layers, span in spans]
        self.inputs[given.input.name] = np.concatenate([sample.values for sample in samples])
        return np.concatenate([sample.layer for sample in samples])

    def _read_maps(self, names: Sequence[str], model: Model, sampler: Sampler) -> None:
        """Share each fragment among the combinations of these inputs' values in it."""

        def overlay_of(piece: Piece) -> Overlay:
            maps = (InputMap(model.inputs[name], piece.choices[name], name in model.composites) for name in names)
            return Overlay(tuple(maps), model.categories, model.stratum_categories)

        splits = {
            span.start: overlay.split(sampler, self.sites[span], self._parts(overlay, span), of_fires=True)
            for overlay, span in self._spans(overlay_of)
        }
        shares = Shares.join([split.shares for split in splits.values()], list(splits))
        if any(split.burnable is not None for split in splits.values()):
            area_ha: FloatArray = self.area_ha[shares.site] * shares.share
            if self.pieces[0].slot.is_by_cell:
                burnable = np.concatenate([each.share if part is None else part for each, part in splits.values()])
                cells = [self.piece[shares.site], self.pixel[shares.site]]
                area_ha = _over_burnable_land(area_ha, burnable[shares.site], cells)
            if not area_ha.all():
                shares, area_ha = shares[area_ha > 0], area_ha[area_ha > 0]
            self._keep(shares.site, shares.share)
            self.area_ha = area_ha
        self.inputs |= shares.values
        for name in names:
            self._count_use(model.inputs[name], shares.layers[name])

    def _parts(self, overlay: Overlay, span: slice) -> PixelParts | None:
        """Where in their pixels some fragments lie, if they may be only a part of them."""
        if self.outline is not None and overlay.has_strata_or_status:
            return OutlineParts(self.zones.block, self.pixel[span], self.outline[span])
        return None if self.zones.by_centre else ZoneParts(self.zones, self.pixel[span], self.place[span])

    def outside_beside_ha(self, number: int) -> FloatArray:
        """For each place, a piece's area outside the zones in the cells that the place has a part of."""
        places = len(self.zones.places)
        if not self.pieces[number].slot.is_by_cell:
            return np.zeros(places)
        span = self.span(number, number)
        if not (outside := self.place[span] == 0).any():
            return np.zeros(places)
        cell, (pixel,) = group([self.pixel[span][outside]])
        index, place, share = self.zones.locate(pixel, np.ones(len(pixel)))
        part, place, share = np.arange(len(pixel))[index][place > 0], place[place > 0], share[place > 0]
        area_ha = totals(cell, self.area_ha[span][outside])[part]
        return totals(place, area_ha * share / totals(part, share)[part], places)

    def _months(self, given: RunInput, sampler: Sampler, composite: bool) -> FloatArray:
        name = given.input.name
        if not given.dataset:
            return np.stack([self.inputs[name]] * 12)
        series = np.empty((12, len(self.pixel)))
        for by_month, span in self._spans(lambda piece: piece.choices[name].by_month):
            for month, layers in enumerate(by_month):
                series[month, span] = sampler.sample(given.input, layers, self.sites[span], composite=composite).values
        return series

    def _spans(self, key: Callable[[Piece], T]) -> Iterator[tuple[T, slice]]:
        """The fragments of pieces that follow each other and agree in `key`, which can be read together."""
        for shared, numbers in groupby(range(len(self.pieces)), lambda number: key(self.pieces[number])):
            together = list(numbers)
            if (span := self.span(together[0], together[-1])).stop > span.start:
                yield shared, span

    def _count_use(self, given: RunInput, sources: IntArray | None) -> None:
        name = given.input.name
        if name == "stratum" and not given.dataset and len(given.values) != 1:
            return  # what has no stratum goes by its category, as the user means it to
        lacking, values = self.lacks(name) & (not _is_history(given)), self.inputs[name]
        odd = given.input.implausible(values, self.sites.lonlat[1])
        labels = [_source_labels(given, piece) for piece in self.pieces]
        most = max(map(len, labels))
        key = self.piece.astype(np.intp) * (most + 1) + np.where(lacking, most, 0 if sources is None else sources)
        for tally, chosen in ((self.used_ha, slice(None)), (self.implausible_ha, np.flatnonzero(odd))):
            for place, area_ha in enumerate(totals(key[chosen], self.area_ha[chosen]).tolist()):
                if area_ha:
                    number, source = divmod(place, most + 1)
                    tally[number, name, NO_VALUE if source == most else labels[number][source]] += area_ha


def _over_burnable_land(area_ha: FloatArray, burnable: FloatArray, cell_keys: list[IntArray]) -> FloatArray:
    """Move each cell's area to its parts, by their land that can burn. A cell with no such land stays as it is."""
    cell, _ = group(cell_keys)
    weights = np.where(totals(cell, area_ha * burnable)[cell] > 0, area_ha * burnable, area_ha)
    moved: FloatArray = weights * (totals(cell, area_ha) / totals(cell, weights))[cell]
    return moved


def _is_history(given: RunInput) -> bool:
    return given.is_derived and given.input.name == "years_since_fire"


def _source_labels(given: RunInput, piece: Piece) -> list[str]:
    if _is_history(given):
        return list(SOURCES)
    if given.with_burned_area or given.is_derived:
        return [given.text]
    if not given.dataset:
        return ["table by class" if len(given.values) > 1 else "constant"]
    layers = piece.choices[given.input.name].layers
    return [f"layer of {each.period}" if any(each.period) else "undated layer" for each in layers] or ["dataset"]
