import numpy as np
import pytest
from pytest import approx
from scipy import ndimage

from fireledger.compute.burned_area.scars import connected_areas_ha
from fireledger.core.grid import BLOCK, FIRE_GRID, Block, Window
from fireledger.core.pixelset import PixelSet
from tests.work import SAVANNA


@pytest.mark.parametrize("seed", range(3))
def test_scar_sizes_equal_scipys_labels_across_blocks(work, seed):
    burned = np.random.default_rng(seed).random((60, 1300)) < 0.37
    work.simple().raster("burned/burn_2020-08.tif", burned * 214, corner=(-50_000, 30_000))
    work.raster("cover/cover_2020.tif", [SAVANNA], "uint8", corner=(-1e5, 1e6), pixel=2e6)
    work.update()
    areas_ha = 100 * np.bincount(ndimage.label(burned, np.ones((3, 3)))[0].ravel())[1:]
    expected = [areas_ha[(areas_ha >= low) & (areas_ha < 10 * low)] for low in (100, 1_000, 10_000)] + [
        areas_ha[areas_ha >= 100_000]
    ]
    rows = work.rows("SELECT scars, burned_ha, share FROM scar_sizes ORDER BY from_ha")
    assert rows == [approx((len(each), each.sum(), each.sum() / areas_ha.sum())) for each in expected if len(each)]


@pytest.mark.parametrize("share", [0.002, 0.4])
def test_scars_join_at_every_side_and_corner_of_a_block(share):
    """Sparse blocks are measured together, and dense ones apart."""
    burned = np.random.default_rng(0).random((2 * BLOCK, 2 * BLOCK)) < share
    burned[BLOCK - 1 : BLOCK + 1, BLOCK - 1 : BLOCK + 1] = [[False, True], [True, False]]
    burned[5], burned[:, -1] = True, True
    blocks = [
        (
            Block(FIRE_GRID, part.col // BLOCK - 1, part.row // BLOCK - 1),
            PixelSet.from_mask(burned[part.within(whole)], part),
        )
        for whole in [Window(0, 0, 2 * BLOCK, 2 * BLOCK)]
        for part in whole.split(BLOCK)
    ]
    pixels = np.sort(np.bincount(ndimage.label(burned, np.ones((3, 3)))[0].ravel())[1:])
    np.testing.assert_allclose(np.sort(connected_areas_ha(blocks[::-1])), pixels * FIRE_GRID.dx**2 / 1e4)
