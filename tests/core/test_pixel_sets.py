"""Runs of pixels, against plain arrays of them."""

import numpy as np
import pytest

from fireledger.core.arrays import ranges
from fireledger.core.grid import BLOCK, Window
from fireledger.core.pixelset import PixelSet


def masks(random, count):
    return random.random((count, 3, BLOCK // 10)).repeat(10, axis=2) < random.random((count, 1, 1)) ** 2


@pytest.mark.parametrize("seed", range(12))
def test_sets_equal_their_masks(seed):
    random = np.random.default_rng(seed)
    held = masks(random, seed % 6)
    joined = PixelSet.union(PixelSet.from_mask(each, Window(0, 0, BLOCK, 3)) for each in held)
    expected = held.any(axis=0).ravel()
    assert joined.edges.tolist() == np.flatnonzero(np.diff(expected, prepend=False, append=False)).tolist()
    asked = np.sort(random.integers(0, len(expected), 500))
    assert joined.holds_rising(asked).tolist() == expected[asked].tolist()
    starts, stops = joined.cut(7)
    assert ranges(starts, stops - starts).tolist() == np.flatnonzero(expected).tolist()
    assert (starts // 7 == (stops - 1) // 7).all()


def test_the_last_pixel_of_a_block_survives_storing():
    edges = [0, 1, 300, 70_000, BLOCK**2 - 1, BLOCK**2]
    assert PixelSet.from_bytes(PixelSet(np.array(edges)).to_bytes()).edges.tolist() == edges


def test_ranges_may_be_empty_and_in_any_order():
    assert ranges(np.array([9, 7, 2, 3, 1]), np.array([0, 2, 0, 3, 0], np.uint8)).tolist() == [7, 8, 3, 4, 5]
    assert ranges(np.array([4]), np.array([0])).tolist() == []
