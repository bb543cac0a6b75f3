"""Joining what several layers on one grid say of a block in one period."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from fireledger.core.arrays import Array, FloatArray, IntArray, totals
from fireledger.core.errors import InputError
from fireledger.core.grid import BLOCK, Block, Window
from fireledger.core.periods import Period
from fireledger.core.pixelset import PixelSet, pixels_of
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
        overruled, counted = list(self._overruled(extents)), []
        burned_days = np.zeros(BLOCK**2, np.uint32)
        for layer, record, lost in zip(layers, records, overruled, strict=True):
            pixel, days = (record.burned - lost).indices(), _day_bits(layer.days)
            pixel = pixel[burned_days[pixel] & days == 0]
            burned_days[pixel] |= days
            counted.append(PixelSet.from_runs(pixel, pixel + 1))
        mapped = PixelSet.union(extents)
        seen = (extent - each.unobserved - lost for extent, each, lost in zip(extents, records, overruled, strict=True))
        return JoinedFiles(counted, mapped, mapped - PixelSet.union(seen))

    def _overruled(self, extents: Sequence[PixelSet]) -> Iterator[PixelSet]:
        """For each layer, the pixels that a later version decides. One that is replaced everywhere decides none."""
        of_extent: dict[Window, dict[object, Layer]] = defaultdict(dict)
        for layer in self.layers:
            of_extent[layer.window][layer.version, layer.days] = layer
        replaced = [
            any(_overrules(each, layer.version, _day_bits(layer.days)) for each in of_extent[layer.window].values())
            for layer in self.layers
        ]

        @cache
        def observed_later(version: str, days: int) -> PixelSet:
            every = zip(self.layers, self.records, replaced, strict=True)
            return PixelSet.union(
                record.observed for layer, record, is_gone in every if not is_gone and _overrules(layer, version, days)
            )

        for layer, extent, is_gone in zip(self.layers, extents, replaced, strict=True):
            yield extent if is_gone else observed_later(layer.version, _day_bits(layer.days))

    def areas(self) -> tuple[IntArray, FloatArray, Array | None, float]:
        """The pixels that count, their areas, their classes if they burn in part, and the area that does not count."""
        records, counted = self.records, self.merged.counted
        if all(record.parts is None for record in records):
            pixel = PixelSet.union(counted).indices()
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
        return sum(
            (record.burned - pixels).area_ha(self.block) for record, pixels in pairs if len(pixels) < len(record.burned)
        )

    def _parts(self, record: Observation) -> Array:
        if record.parts is not None:
            return record.parts
        parts = np.zeros(len(record.burned), PART)
        parts["pixel"], parts["area_ha"] = (pixel := record.burned.indices()), self.block.area_ha(pixel)
        return parts

    def _refuse_disagreement(self, every: list[Array]) -> None:
        """Two areas for one cell and month may be repeats or may be parts, such as days, and only the user knows."""
        col, row, width, height = np.array([layer.window for layer in self.layers]).T
        meet = (col < (col + width)[:, None]) & (row < (row + height)[:, None])
        for i, j in np.argwhere(np.triu(meet & meet.T, 1)).tolist():
            first, second = self.layers[i], self.layers[j]
            if first.version != second.version or not _day_bits(first.days) & _day_bits(second.days):
                continue
            shared = self.records[i].burned & self.records[j].burned
            in_both = (every[k][shared.holds(every[k]["pixel"])] for k in (i, j))
            one, other = (
                totals(np.searchsorted(shared.indices(), each["pixel"]), each["area_ha"], len(shared))
                for each in in_both
            )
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


def _overrules(layer: Layer, version: str, days: int) -> bool:
    return layer.version > version and bool(_day_bits(layer.days) & days)


def _day_bits(days: tuple[int, int] | None) -> int:
    """A bit for each day of the month that a layer holds."""
    first, last = days or (1, 31)
    return (1 << last) - (1 << first - 1)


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
