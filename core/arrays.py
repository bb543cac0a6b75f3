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
        numbers = np.empty(span, np.intp)
        numbers[found] = np.arange(len(found))
        groups = numbers[combined]
    else:
        found, groups = np.unique(combined, return_inverse=True)
    return groups, [values + low for values, low in zip(np.unravel_index(found, sizes), lows, strict=True)]


def distinct(*parts: IntArray | list[int]) -> IntArray:
    """The values of some arrays, in order and once each. numpy's `unique` hashes them, which is far slower."""
    values = np.sort(np.concatenate(parts), kind="stable")
    return np.delete(values, np.flatnonzero(values[1:] == values[:-1]))


def totals(groups: IntArray, values: FloatArray, at_least: int = 0) -> FloatArray:
    """The sum of `values` in each group."""
    return np.bincount(groups, values, at_least).astype(float, copy=False)


def ranges(starts: IntArray, lengths: IntArray) -> IntArray:
    """The ranges `start, start + 1, ..., start + length - 1`, one after another."""
    ends = np.cumsum(lengths)
    joined: IntArray = np.repeat(starts - (ends - lengths), lengths)
    joined = joined.astype(np.intp, copy=False)
    joined += np.arange(len(joined))
    return joined


def inner_marks(marks: IntArray, starts: IntArray, lengths: IntArray) -> tuple[IntArray, IntArray]:
    """For each of the rising `marks` that lies in a range, after its start: which range, and how far along it."""
    first = np.searchsorted(marks, starts, "right")
    inner = np.flatnonzero(np.append(marks, np.iinfo(marks.dtype).max)[first] < starts + lengths)
    first, starts = first[inner], starts[inner]
    counts = np.searchsorted(marks, starts + lengths[inner]) - first
    return inner.repeat(counts), marks[ranges(first, counts)] - starts.repeat(counts)
