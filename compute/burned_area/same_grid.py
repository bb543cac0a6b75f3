"""Joining what several layers on one grid say of a block in one period."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import combinations
from operator import or_
from typing import NamedTuple

import numpy as np

from fireledger.core.arrays import Array, FloatArray, IntArray, totals
from fireledger.core.errors import InputError
from fireledger.core.grid import BLOCK, Block, Window
from fireledger.core.periods import Period
from fireledger.core.pixelset import NO_PIXELS, PixelSet, pixels_of
from fireledger.db.layers import Layer
from fireledger.db.observations import PART, Observation


class JoinedFiles(NamedTuple):
    counted: list[PixelSet]
    """Each layer's burns that count."""
    mapped: PixelSet
    unobserved: PixelSet


@dataclass(frozen=True)
class SameGrid:
    """Layers, the latest version first, and the record of each."""

    block: Block
    window: Window
    layers: Sequence[Layer]
    records: Sequence[Observation]

    @cached_property
    def merged(self) -> JoinedFiles:
        """Files of one version add up to their union, and different days of a month to their sum.

        A later version overrules an earlier one wherever it observed, and everywhere if the two have the same extent.
        """
        layers, records = self.layers, self.records
        extents = [pixels_of(layer.window.clip(self.window) or self.window) for layer in layers]
        if len(records) == 1:
            return JoinedFiles([records[0].burned], extents[0], records[0].unobserved)
        mapped = seen = NO_PIXELS
        counted: list[PixelSet] = []
        for layer, record, extent in zip(layers, records, extents, strict=True):
            overruled = NO_PIXELS
            for later, its_record, its_extent in zip(layers, records, extents, strict=True):
                if later.version > layer.version and _share_days(later, layer):
                    overruled |= its_extent if later.window == layer.window else its_record.observed
            earlier = (pixels for other, pixels in zip(layers, counted, strict=False) if _share_days(other, layer))
            counted.append(reduce(PixelSet.__sub__, earlier, record.burned - overruled))
            mapped, seen = mapped | extent, seen | (extent - record.unobserved - overruled)
        return JoinedFiles(counted, mapped, mapped - seen)

    def areas(self) -> tuple[IntArray, FloatArray, Array | None, float]:
        """The pixels that count, their areas, their classes if they burn in part, and the area that does not count."""
        records, counted = self.records, self.merged.counted
        if all(record.parts is None for record in records):
            pixel = reduce(or_, counted).indices()
            return pixel, self.block.area_ha(pixel), None, self.repeated_ha()
        every = [self._parts(record) for record in records]
        self._refuse_disagreement(every)
        parts = np.concatenate(every)
        keep = np.concatenate([pixels.holds(each["pixel"]) for each, pixels in zip(every, counted, strict=True)])
        kept = parts[keep]
        return kept["pixel"].astype(int), kept["area_ha"], kept["igbp"], float(parts["area_ha"][~keep].sum())

    def repeated_ha(self) -> float:
        """The area that does not count, if pixels burn whole."""
        pairs = zip(self.records, self.merged.counted, strict=True) if self.records[1:] else ()
        return sum(float(self.block.area_ha((record.burned - pixels).indices()).sum()) for record, pixels in pairs)

    def _parts(self, record: Observation) -> Array:
        if record.parts is not None:
            return record.parts
        parts = np.zeros(len(record.burned), PART)
        parts["pixel"], parts["area_ha"] = (pixel := record.burned.indices()), self.block.area_ha(pixel)
        return parts

    def _refuse_disagreement(self, every: list[Array]) -> None:
        """Two areas for one cell and month may be repeats or may be parts, such as days, and only the user knows."""
        for i, j in combinations(range(len(every)), 2):
            first, second = self.layers[i], self.layers[j]
            if first.version != second.version or not _share_days(first, second):
                continue
            shared = (self.records[i].burned & self.records[j].burned).indices()
            one, other = (totals(every[k]["pixel"], every[k]["area_ha"], BLOCK**2)[shared] for k in (i, j))
            if not np.allclose(one, other, rtol=1e-5, atol=0):
                raise InputError(
                    f"{first.origin} and {second.origin} give different values for the same cells in"
                    f" {self.records[0].period}.",
                    "Keep only one of them. If they are parts of the month, join them in one file with a time axis.",
                )

    def unobserved_shares(self) -> FloatArray | None:
        """How much of each unobserved pixel is unobserved, by the first file that tells."""
        if all(record.unobserved_shares is None for record in self.records):
            return None
        unobserved = self.merged.unobserved
        pixels, shares = unobserved.indices(), np.ones(len(unobserved))
        for record in reversed(self.records):
            if record.unobserved_shares is not None:
                own = unobserved.holds(record.unobserved.indices())
                shares[record.unobserved.holds(pixels)] = record.unobserved_shares[own]
        return shares


def _share_days(one: Layer, other: Layer) -> bool:
    return not (one.days and other.days) or max(one.days[0], other.days[0]) <= min(one.days[1], other.days[1])


def days_held(layers: Sequence[Layer], period: Period) -> tuple[int, ...] | None:
    """The days of the year that some layers hold, or None if they hold all of their period."""
    spans = {layer.days for layer in layers}
    if None in spans:
        return None
    held = {day for span in spans if span for day in range(span[0], span[1] + 1)}
    # Some files end a step on its last day and not after it, so that a day seems to be missing between two.
    slack = sum(span[1] > span[0] for span in spans if span) - 1
    if len(held) + max(slack, 0) >= len(period.days):
        return None
    return tuple(period.days[0] + day - 1 for day in sorted(held))


def share_of_month(layers: Sequence[Layer], period: Period) -> float:
    """The share of a period's days that some layers hold."""
    return len(days) / len(period.days) if (days := days_held(layers, period)) else 1.0
