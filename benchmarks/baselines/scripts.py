"""rasterio and numpy on one core. They store nothing, and return tonnes of CH4 by zone."""

from pathlib import Path

import numpy as np

from benchmarks.baselines.tier1 import CONSUMED_T_HA, FACTORS_G_KG, GASES, PIXEL_HA, read, read_zones, tiles


def whole_arrays(folder: Path) -> dict[str, float]:
    """With a map of each gas for each tile and month."""
    names, outlines = read_zones(folder)
    tonnes = np.zeros((12, len(GASES), len(names)))
    for cover, zones, months in tiles(folder, outlines):
        tonnes_if_burned = [(PIXEL_HA * CONSUMED_T_HA * factors / 1000)[cover] for factors in FACTORS_G_KG.T]
        zone = zones.ravel().astype(np.intp)
        for month, path in enumerate(months):
            burned = read(path) > 0
            for gas, potential in enumerate(tonnes_if_burned):
                tonnes[month, gas] += np.bincount(zone, (burned * potential).ravel(), len(names))
    return dict(zip(names, tonnes[:, GASES.index("CH4")].sum(axis=0), strict=True))


def burned_pixels(folder: Path) -> dict[str, float]:
    """On the burned pixels alone, which it counts by zone and class."""
    names, outlines = read_zones(folder)
    pixels = np.zeros((12, len(names), 18))
    for cover, zones, months in tiles(folder, outlines):
        for month, path in enumerate(months):
            burned = np.flatnonzero(read(path) > 0)
            keys = zones.ravel()[burned].astype(np.intp) * 18 + cover.ravel()[burned]
            pixels[month] += np.bincount(keys, minlength=len(names) * 18).reshape(-1, 18)
    tonnes = (pixels * PIXEL_HA * CONSUMED_T_HA) @ FACTORS_G_KG / 1000
    return dict(zip(names, tonnes[..., GASES.index("CH4")].sum(axis=0), strict=True))
