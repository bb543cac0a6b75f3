"""Joining burned pixels that are near each other in space and time."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from fireledger.compute.settings.days import FireRule
from fireledger.core.arrays import BoolArray, IntArray, components, group, ranges

_STEPS = [step for step in product((-1, 0, 1), repeat=3) if step > (0, 0, 0)]
"""To half of a box's 26 neighbours. The others reach it by the same steps."""
_MOST_PAIRS = 1_000_000


def connect(cols: IntArray, rows: IntArray, days: IntArray, rule: FireRule) -> IntArray:
    """Number the groups of burns in which a chain leads from each to every other, by steps that the rule allows.

    Burns are put in boxes so small that all in one box are joined, and only those of neighbouring boxes can be.
    Two boxes that share a face are joined if their nearest burns are. Only boxes that share an edge or a corner,
    and are not joined in another way, have their burns compared one by one.
    """
    axes, limits = (cols, rows, days), (rule.pixels, rule.pixels, rule.days)
    box, corners = group([axis // (limit + 1) for axis, limit in zip(axes, limits, strict=True)])
    lows, highs = zip(*(_extremes(box, len(corners[0]), axis) for axis in axes), strict=True)
    sure: list[tuple[IntArray, IntArray]] = []
    doubtful: list[tuple[IntArray, IntArray]] = []
    for step, one, other in _neighbours(corners):
        for sign, low, high, limit in zip(step, lows, highs, limits, strict=True):
            if sign:
                close = np.flatnonzero((low[other] - high[one] if sign > 0 else low[one] - high[other]) <= limit)
                one, other = one[close], other[close]
        (sure if np.count_nonzero(step) == 1 else doubtful).append((one, other))
    label = components(len(corners[0]), *np.concatenate(sure, axis=1))
    one, other = np.concatenate(doubtful, axis=1)
    apart = label[one] != label[other]
    one, other = one[apart], other[apart]
    near = _have_near_burns(axes, limits, box, one, other)
    label = components(int(label.max()) + 1, label[one[near]], label[other[near]])[label]
    return label[box]


def _extremes(box: IntArray, boxes: int, values: IntArray) -> tuple[IntArray, IntArray]:
    low, high = np.full(boxes, values.max()), np.full(boxes, values.min())
    np.minimum.at(low, box, values)
    np.maximum.at(high, box, values)
    return low, high


def _neighbours(corners: list[IntArray]) -> Iterator[tuple[tuple[int, ...], IntArray, IntArray]]:
    """For each step, the pairs of boxes that lie so far apart. The boxes are in order."""
    x, y, t = (each - each.min() for each in corners)
    rows, times = int(y.max()) + 2, int(t.max()) + 2
    number = (x * rows + y) * times + t
    padded = np.append(number, -1)
    for step in _STEPS:
        wanted = number + (step[0] * rows + step[1]) * times + step[2]
        if step[2] == -1 or not any(step[:2]):
            other = np.searchsorted(number, wanted) if any(step[:2]) else np.arange(1, len(number) + 1)
        is_found = padded[other] == wanted
        one = np.flatnonzero(is_found)
        yield step, one, other[one]
        other += is_found  # the next step asks for the next number, which needs no search


def _have_near_burns(
    axes: tuple[IntArray, ...], limits: tuple[int, ...], box: IntArray, one: IntArray, other: IntArray
) -> BoolArray:
    is_asked = np.zeros(box.max() + 1, bool)
    is_asked[one] = is_asked[other] = True
    burns = np.flatnonzero(is_asked[box])
    burns = burns[np.argsort(box[burns])]
    sizes = np.bincount(box[burns], minlength=len(is_asked))
    firsts, pairs, found = np.cumsum(sizes) - sizes, sizes[one] * sizes[other], np.zeros(len(one), bool)
    cuts = np.flatnonzero(np.diff(np.cumsum(pairs) // _MOST_PAIRS)) + 1
    for some in np.split(np.arange(len(one)), cuts):
        pair = some.repeat(sizes[one[some]])
        here, counts = burns[ranges(firsts[one[some]], sizes[one[some]])], sizes[other[pair]]
        here, there, pair = here.repeat(counts), burns[ranges(firsts[other[pair]], counts)], pair.repeat(counts)
        near = [np.abs(axis[here] - axis[there]) <= limit for axis, limit in zip(axes, limits, strict=True)]
        found[pair[np.logical_and.reduce(near)]] = True
    return found
