"""Sets of a block's pixels, held as runs: burn scars and clouds come in clumps."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from fireledger.core.arrays import Array, BoolArray, FloatArray, IntArray, distinct, ranges
from fireledger.core.grid import BLOCK, TILE, Block, Window


@dataclass(frozen=True)
class PixelSet:
    """Pixels numbered row by row. `edges` holds the first pixel of each run, then the one after its last."""

    edges: IntArray

    @classmethod
    def from_runs(cls, starts: IntArray, stops: IntArray) -> Self:
        """From runs in rising order that do not overlap. Those that touch are joined."""
        apart = np.flatnonzero(stops[:-1] != starts[1:])
        edges = np.empty(2 * len(apart) + 2 * bool(len(starts)), np.result_type(starts, stops))
        edges[:1], edges[1:-1:2], edges[2::2], edges[-1:] = starts[:1], stops[apart], starts[apart + 1], stops[-1:]
        return cls(edges)

    @classmethod
    def union(cls, sets: Iterable["PixelSet"]) -> "PixelSet":
        """The pixels of any number of sets."""
        if len(filled := [each for each in sets if len(each.edges)]) < 2:
            return filled[0] if filled else NO_PIXELS
        starts, stops = (np.sort(np.concatenate([each.edges[n::2] for each in filled]), kind="stable") for n in (0, 1))
        gaps = np.flatnonzero(stops[:-1] < starts[1:])
        return cls.from_runs(starts[np.append(0, gaps + 1)], stops[np.append(gaps, -1)])

    @classmethod
    def from_mask(cls, mask: BoolArray, window: Window) -> Self:
        """From an array that covers a window inside one block."""
        starts, stops, inside = runs_of_equal_values(mask, window)
        return cls.from_runs(starts[inside], stops[inside])

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        planes = np.frombuffer(data, np.uint8).reshape(4, -1)
        steps = planes[2].astype(np.int32)  # no pixel's number needs the fourth byte
        for plane in planes[1::-1]:
            steps <<= 8
            steps |= plane
        return cls(np.cumsum(steps, out=steps))

    def to_bytes(self) -> bytes:
        """The steps from edge to edge: all their lowest bytes, then the next, so that zeros gather and compress."""
        steps = self.edges.astype("<i4")
        steps[1:] -= self.edges[:-1]
        return np.ascontiguousarray(steps.view(np.uint8).reshape(-1, 4).T).tobytes()

    def __len__(self) -> int:
        return int(self.lengths.sum())

    @property
    def lengths(self) -> IntArray:
        return self.edges[1::2] - self.edges[::2]

    def indices(self) -> IntArray:
        """The pixels, in rising order."""
        return ranges(self.edges[::2], self.lengths)

    def cut(self, step: int) -> tuple[IntArray, IntArray]:
        """The starts and stops of its runs, cut at every multiple of `step`."""
        starts, stops = self.edges[::2], self.edges[1::2]
        first = starts // step
        more = (stops - 1) // step - first
        if not len(long := np.flatnonzero(more > 0)):
            return starts, stops
        cuts, places = ranges(first[long] + 1, more[long]) * step, long.repeat(more[long])
        return np.insert(starts, places + 1, cuts), np.insert(stops, places, cuts)

    def area_ha(self, block: Block) -> float:
        """The true area of its pixels."""
        projection = block.grid.projection
        if not (projection.is_equal_area or projection.is_geographic):
            return float(block.area_ha(self.indices()).sum())
        rows = np.arange(0, BLOCK**2, BLOCK)  # the pixels of a row are alike
        counts = self.count_between(rows, rows + BLOCK)
        return float((block.area_ha(rows[counts > 0]) * counts[counts > 0]).sum())

    def tiles(self, block: Block) -> list[Window]:
        """The tiles that hold any of its pixels, each trimmed to the box around them."""
        starts, stops = self.cut(TILE)
        rows = starts // BLOCK
        cols = starts - rows * BLOCK
        across = BLOCK // TILE
        tile = rows // TILE * across + cols // TILE
        low, high = np.full((2, across**2), BLOCK), np.zeros((2, across**2), int)
        for axis, (first, end) in enumerate([(cols, cols + stops - starts), (rows, rows + 1)]):
            np.minimum.at(low[axis], tile, first)
            np.maximum.at(high[axis], tile, end)
        boxes = np.concatenate([low + np.array(block.window[:2])[:, None], high - low])
        return [Window(*box) for box in boxes.T[high[0] > 0].tolist()]

    def holds(self, pixels: IntArray) -> BoolArray:
        return np.asarray(np.searchsorted(self.edges, pixels, side="right") & 1, bool)

    def holds_rising(self, pixels: IntArray) -> BoolArray:
        """The same for pixels in rising order, which is quicker where they are many."""
        places = np.concatenate([[0], np.searchsorted(pixels, self.edges), [len(pixels)]])
        inside = np.zeros(len(places) - 1, bool)
        inside[1::2] = True
        return inside.repeat(places[1:] - places[:-1])

    def count_between(self, starts: IntArray, stops: IntArray) -> FloatArray:
        """How many of its pixels lie in each range."""
        if not len(self.edges):
            return np.zeros(len(starts))
        before = np.repeat(np.concatenate([[0], np.cumsum(self.lengths)]), 2)[1:-1]
        counts: FloatArray = np.interp(stops, self.edges, before) - np.interp(starts, self.edges, before)
        return counts

    def __or__(self, other: "PixelSet") -> "PixelSet":
        return PixelSet.union([self, other])

    def __and__(self, other: "PixelSet") -> "PixelSet":
        return self._combine(other, lambda here, there: here & there)

    def __sub__(self, other: "PixelSet") -> "PixelSet":
        return self._combine(other, lambda here, there: here & ~there) if len(other.edges) else self

    def _combine(self, other: "PixelSet", keep: Callable[[BoolArray, BoolArray], BoolArray]) -> "PixelSet":
        edges = distinct(self.edges, other.edges)
        inside = keep(self.holds(edges), other.holds(edges))
        return PixelSet(edges[np.diff(inside, prepend=False)])


NO_PIXELS = PixelSet(np.empty(0, np.int32))


class ValueRuns(NamedTuple):
    """For each run of equal values in a row of a block: its first pixel, the one after its last, and its value."""

    starts: IntArray
    stops: IntArray
    values: Array

    def where(self, chosen: BoolArray) -> PixelSet:
        (index,) = chosen.nonzero()
        return PixelSet.from_runs(self.starts.take(index), self.stops.take(index))


def run_edges(values: Array) -> tuple[IntArray, Array]:
    """Where a row begins or the value changes, counted row by row, and then the end; and the value of each run."""
    flat = np.ascontiguousarray(values).ravel()
    bits = flat.view(f"u{flat.itemsize}")  # so that NaN equals NaN
    begins = np.empty(len(flat) // 8 * 8 + 8, bool)
    np.not_equal(bits[1:], bits[:-1], out=begins[1 : len(flat)])
    begins[:: values.shape[1]], begins[len(flat) + 1 :] = True, False
    edges = _sparse_places(begins)
    return edges, flat.take(edges[:-1])


def _sparse_places(flags: BoolArray) -> IntArray:
    """Where flags are set. Where few are, looking at eight at a time is three times as fast."""
    words = flags.view(np.uint64)
    (filled,) = (words != 0).nonzero()
    if 2 * len(filled) > len(words):
        return flags.nonzero()[0]
    (places,) = words.take(filled).view(bool).nonzero()
    return np.asarray(filled.take(places >> 3) << 3 | places & 7)


def runs_of_equal_values(values: Array, window: Window) -> ValueRuns:
    """Cut the rows of `values`, which cover a `window` inside one block, wherever the value changes."""
    edges, held = run_edges(values)
    first, shift = edges[:-1], window.row % BLOCK * BLOCK + window.col % BLOCK
    moved = shift if window.width == BLOCK else first // window.width * (BLOCK - window.width) + shift
    return ValueRuns(first + moved, edges[1:] + moved, held)


def pixels_of(window: Window) -> PixelSet:
    """All pixels of a window that lies inside one block."""
    starts = (window.row % BLOCK + np.arange(window.height)) * BLOCK + window.col % BLOCK
    return PixelSet.from_runs(starts, starts + window.width)
