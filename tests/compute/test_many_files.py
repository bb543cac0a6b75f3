"""Many files of one block and month, and many products of one place, against brute force."""

from itertools import permutations
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from fireledger.compute.burned_area.same_grid import SameGrid
from fireledger.core.grid import BLOCK, FIRE_GRID, Block, Window
from fireledger.core.pixelset import PixelSet
from tests.work import FOREST, SAVANNA

SIDE = 12
WHOLE = Window(0, 0, SIDE, SIDE)


def random_file(random):
    """Its values are 0 outside it, 1 where it is unobserved, 2 where unburned and 3 where burned."""
    window = Window(*random.integers(0, 2, 2) * 4, *random.integers(1, 3, 2) * 4)
    values = np.zeros((SIDE, SIDE), int)
    values[window.within(WHOLE)] = random.integers(1, 4, (window.height, window.width))
    days = [None, (1, 8), (8, 16), (17, 31), (31, 31)][random.integers(5)]
    return SimpleNamespace(
        window=window,
        version=str(random.integers(3)),
        days=days,
        held=set(range(days[0], days[1] + 1) if days else range(1, 32)),
        values=values,
        burned=PixelSet.from_mask(values == 3, WHOLE),
        observed=PixelSet.from_mask(values >= 2, WHOLE),
        unobserved=PixelSet.from_mask(values == 1, WHOLE),
    )


def numbers(mask):
    rows, cols = np.nonzero(mask)
    return (rows * BLOCK + cols).tolist()


@pytest.mark.parametrize("seed", range(25))
def test_each_burn_counts_in_the_first_file_that_has_its_days(seed):
    random = np.random.default_rng(seed)
    files = sorted((random_file(random) for _ in range(2 + seed)), key=lambda file: file.version, reverse=True)
    counted, seen = [], np.zeros((SIDE, SIDE), bool)

    def later(file):
        return [other for other in files if other.version > file.version and other.held & file.held]

    def is_replaced(file):
        return any(other.window == file.window for other in later(file))

    for file in files:
        stands = (file.values > 0) & (not is_replaced(file))
        for other in later(file):
            stands &= (other.values < 2) | is_replaced(other)
        taken = [mask for other, mask in zip(files, counted, strict=False) if other.held & file.held]
        counted.append(stands & (file.values == 3) & ~np.any(taken, axis=0))
        seen |= stands & (file.values >= 2)
    mapped = np.any([file.values for file in files], axis=0)

    found = SameGrid(Block(FIRE_GRID, 0, 0), WHOLE, files, files).merged
    assert [each.indices().tolist() for each in found.counted] == list(map(numbers, counted))
    assert found.mapped.indices().tolist() == numbers(mapped)
    assert found.unobserved.indices().tolist() == numbers(mapped & ~seen)


def test_every_pair_of_products_is_compared(work):
    random = np.random.default_rng(0)
    cover = random.choice([SAVANNA, FOREST], (6, 20))
    maps = dict(zip("abcd", random.choice([-1, 0, 214], (4, 6, 20)), strict=True))
    work.raster("cover/cover_2020.tif", cover, "uint8", corner=(-10_000, 0))  # across two blocks
    work.provinces(West=(19, -16, 21, -14))
    run, work.runs = work.run, {}
    del work.datasets["burned"]
    for name, days in maps.items():
        work.raster(f"{name}/burn_2020-08.tif", days, corner=(-10_000, 0))
        work.datasets[name] = {"product": "mcd64a1", "files": f"{name}/*"}
        work.runs[name] = run | {"inputs": run["inputs"] | {"burned_area": name}}
    work.update()
    query = """SELECT name, other_dataset, category, both_ha, unburned_ha, unobserved_ha
               FROM ledger.overlap JOIN ledger.run ON id = run_id"""
    assert {row[:3]: row[3:] for row in work.rows(query)} == {
        (one, other, category): approx(
            tuple(100 * np.sum((maps[one] > 0) & (cover == igbp) & (maps[other] == day)) for day in (214, 0, -1))
        )
        for one, other in permutations(maps, 2)
        for category, igbp in (("savanna", SAVANNA), ("forest", FOREST))
    }
