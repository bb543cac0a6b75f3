"""Names for array types, and grouping of arrays by integer keys."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
BoolArray = NDArray[np.bool_]
FloatArray = NDArray[np.floating[Any]]
IntArray = NDArray[np.integer[Any]]


def group(keys: Sequence[IntArray]) -> tuple[IntArray, list[IntArray]]:
    """Number the distinct combinations of `keys`, which are equally long and not empty.

    Returns each element's group, and for each key its value in each group. Groups are sorted by the keys.
    """
    lows = [int(key.min()) for key in keys]
    sizes = [int(key.max()) - low + 1 for key, low in zip(keys, lows, strict=True)]
    combined = np.zeros(len(keys[0]), np.intp)
    for key, size in zip(keys, sizes, strict=True):
        if size > 1:
            combined *= size
            combined += key
    combined -= sum(low * math.prod(sizes[i + 1 :]) for i, low in enumerate(lows) if sizes[i] > 1)

    groups: IntArray
    if (span := math.prod(sizes)) <= 16 * len(combined):  # a table of all combinations is cheaper than a sort
        present = np.zeros(span, bool)
        present[combined] = True
        found = np.flatnonzero(present)
        numbers = np.empty(span, np.int32)
        numbers[found] = np.arange(len(found))
        groups = numbers.take(combined).astype(np.intp)
    else:
        found, groups = np.unique(combined, return_inverse=True)
    values: list[IntArray] = []
    for size, low in zip(sizes[::-1], lows[::-1], strict=True):
        higher = found // size
        values.insert(0, found - higher * size + low)
        found = higher
    return groups, values


def group_runs(keys: Sequence[IntArray]) -> tuple[IntArray, list[IntArray]]:
    """The same as `group`, and quicker where elements mostly equal the one before."""
    changes = np.logical_or.reduce([key[1:] != key[:-1] for key in keys])
    starts = np.append(0, np.flatnonzero(changes) + 1)
    groups, values = group([key[starts] for key in keys])
    return groups.repeat(np.diff(starts, append=len(keys[0]))), values


def distinct(*parts: IntArray | list[int]) -> IntArray:
    """The values of some arrays, in order and once each. numpy's `unique` hashes them, which is far slower."""
    values = np.sort(np.concatenate(parts), kind="stable")
    repeats = values[1:] == values[:-1]
    return np.delete(values, np.flatnonzero(repeats)) if repeats.any() else values


def totals(groups: IntArray, values: FloatArray, at_least: int = 0) -> FloatArray:
    """The sum of `values` in each group."""
    return np.bincount(groups, values, at_least).astype(float, copy=False)


def ranges(starts: IntArray, lengths: IntArray) -> IntArray:
    """The ranges `start, start + 1, ..., start + length - 1`, one after another."""
    if not lengths.all():
        starts, lengths = (each.compress(lengths > 0) for each in (starts, lengths))
    if not len(lengths):
        return np.empty(0, np.intp)
    # Adding up steps is three times as fast as repeating short ranges.
    ends = np.cumsum(lengths, dtype=np.intp)
    steps = np.ones(ends[-1], np.intp)
    steps[0], steps[ends[:-1]] = starts[0], np.diff(starts.astype(np.intp, copy=False)) - lengths[:-1] + 1
    return np.cumsum(steps, out=steps)


def trees(parent: IntArray) -> IntArray:
    """The number of each node's tree. The top of a tree is its own parent."""
    is_top = parent == np.arange(len(parent))
    while not np.array_equal(higher := parent.take(parent), parent):
        parent = higher
    return np.asarray(np.cumsum(is_top) - 1).take(parent)


def components(nodes: int, one: IntArray, other: IntArray) -> IntArray:
    """Number the groups of nodes that some pairs connect. Importing scipy's graphs takes longer than this."""
    label: IntArray = np.arange(nodes)
    while (apart := one != other).any():
        one, other, parent = one[apart], other[apart], np.arange(nodes)
        np.minimum.at(parent, np.maximum(one, other), np.minimum(one, other))
        tree = trees(parent)
        one, other, label, nodes = tree[one], tree[other], tree[label], int(tree.max()) + 1
    return label


class Marks:
    """Some of the numbers below `size`, in rising order. Kept as bits too, they are counted without a search."""

    def __init__(self, numbers: IntArray, size: int) -> None:
        flags = np.zeros((size // 64 + 1) * 64, bool)
        flags[numbers] = True
        self._numbers, self._words = numbers, np.packbits(flags).view(">u8").astype(np.uint64)
        counts = np.bitwise_count(self._words)
        self._before = np.cumsum(counts, dtype=np.intp) - counts

    def up_to(self, numbers: IntArray) -> IntArray:
        """How many are at or below each number."""
        word = numbers >> 6
        own = self._words.take(word)
        own >>= (~numbers & 63).view(f"u{numbers.itemsize}")
        found: IntArray = self._before.take(word)
        found += np.bitwise_count(own)
        return found

    def inside(self, starts: IntArray, lengths: IntArray) -> tuple[IntArray, IntArray]:
        """For each that lies in a range, after its start: which range, and how far along it."""
        first = self.up_to(starts)
        (inner,) = (counts := self.up_to(starts + lengths - 1) - first).astype(bool).nonzero()
        which = inner.repeat(counts[inner])
        return which, self._numbers[ranges(first[inner], counts[inner])] - starts[which]
