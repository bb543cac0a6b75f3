"""Which stored layers an input is read from, for a place and a period."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache

from fireledger.compute.settings.inputs import RunInput
from fireledger.compute.spatial.active_fires import FireCounts
from fireledger.core.classes import class_number
from fireledger.core.errors import InputError, suggest
from fireledger.core.grid import Bounds
from fireledger.core.periods import ANY, Period
from fireledger.core.units import conversion
from fireledger.db.catalogue import StoredDataset
from fireledger.db.layers import Layer


@dataclass(frozen=True)
class Choice:
    """The layers to read, in order of preference; for a `whole_year` input, also those of each of the 12 months."""

    layers: tuple[Layer, ...]
    by_month: tuple[tuple[Layer, ...], ...] = ()
    fires: FireCounts | None = None
    """What to read in their place, if the input is active fires."""
    earlier: tuple[tuple[Layer, ...], ...] = ()
    """Those of the years before, if the input is the change since then."""


def preference(layer: Period, fire: Period) -> tuple[bool, int, int] | None:
    """How well a layer suits a fire, lowest first: the latest year not after the fire's, else the earliest.

    A monthly layer serves only its own calendar month, and then comes before one for the whole year.
    """
    if layer.month not in (ANY, fire.month):
        return None
    closeness = (0, fire.year - layer.year) if layer.year <= fire.year else (1, layer.year)
    return layer.month == ANY, *closeness


class LayerChooser:
    """Chooses among a dataset's layers. Each extent is chosen for apart, since tiles may differ in their years."""

    def __init__(self, given: RunInput, dataset: StoredDataset, layers: list[Layer]) -> None:
        self._whole_year = given.input.whole_year
        self.years = {layer.period.year for layer in layers}
        self.is_monthly = any(layer.period.month for layer in layers)
        extents: dict[object, list[Layer]] = defaultdict(list)
        for layer in layers:
            _check_meaning(given, layer)
            extents[layer.grid, layer.window].append(layer)
        _refuse_mixed_scales(layers)
        self._extents = list(extents.values())
        self._composite = dataset.use.composite
        self._near = cache(self._extents_near)
        self._best = cache(self._best_of_extent)
        self._choice = cache(Choice)  # pieces that share one also share its fingerprint

    def choose(self, bounds: Bounds, fire: Period) -> Choice:
        months = range(1, 13) if self._whole_year else ()
        return self._choice(
            self._layers(bounds, fire), tuple(self._layers(bounds, Period(fire.year, m)) for m in months)
        )

    def _layers(self, bounds: Bounds, fire: Period) -> tuple[Layer, ...]:
        found = [layer for extent in self._near(bounds) for layer in self._best(extent, fire)]
        return tuple(sorted(found, key=lambda layer: (preference(layer.period, fire), layer.rank)))

    def _extents_near(self, bounds: Bounds) -> list[int]:
        return [index for index, layers in enumerate(self._extents) if layers[0].bounds.touches(bounds)]

    def _best_of_extent(self, extent: int, fire: Period) -> list[Layer]:
        suited = [(rank, layer) for layer in self._extents[extent] if (rank := preference(layer.period, fire))]
        best = min((rank for rank, _ in suited), default=None)
        layers = [layer for rank, layer in suited if rank == best]
        if self._composite:  # of the latest collection, whenever each was produced
            return [layer for layer in layers if layer.version.split()[:1] == layers[0].version.split()[:1]]
        for other in layers[1:]:
            if other.version == layers[0].version and not _are_copies(other, layers[0]):
                key = "members" if other.file.id == layers[0].file.id else "files"
                raise InputError(
                    f"{layers[0].origin} and {other.origin} have the same extent and date, but different values.",
                    f"Narrow the pattern in {key} so that it matches only one of them,"
                    " or put the date of each in its name.",
                )
        return layers[:1]


def _are_copies(one: Layer, other: Layer) -> bool:
    """By their pixels, or by their files if an earlier release stored them, or other parts of them."""
    if one.checksum and other.checksum and one.parts == other.parts:
        return (one.checksum, one.meaning) == (other.checksum, other.meaning)
    return one.file.sha256 == other.file.sha256


def _refuse_mixed_scales(layers: list[Layer]) -> None:
    """Each file's values told its own scale, and a month of low values may have told wrongly."""
    by_scale = {layer.meaning.scale: layer for layer in layers if layer.meaning.scale_is_inferred}
    if len(by_scale) > 1:
        unscaled, scaled = by_scale[min(by_scale)], by_scale[max(by_scale)]
        raise InputError(
            f"the values suggest that {unscaled.origin} still needs the scale {min(by_scale):g},"
            f" but that {scaled.origin} does not.",
            "Export the files again, all in the same way. If they are in fact alike, add"
            f" scale = {min(by_scale):g} to the dataset if none is scaled yet, or scale = 1 if all are.",
        )


def _check_meaning(given: RunInput, layer: Layer) -> None:
    wanted = given.input
    if wanted.unit and layer.meaning.unit:
        conversion(layer.meaning.unit, wanted.unit)
    for label in {*layer.meaning.legend.values(), *layer.meaning.tropical_legend.values()}:
        if class_number(label, wanted.classes) is None:
            raise InputError(
                f'its legend has "{label}", which is not a known class of {wanted.name}.',
                suggest(label, wanted.classes),
            )
