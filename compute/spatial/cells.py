"""The regular grid of longitude and latitude on which a run's results are given."""

import numpy as np

from fireledger.compute.spatial.sampling import Sites
from fireledger.core.arrays import FloatArray, IntArray


def cells_of(sites: Sites, cell_degrees: float) -> tuple[IntArray, IntArray]:
    """The column and row of each site's cell on a run's regular grid, counted from 180 W and 90 S."""
    return cells_at(*sites.lonlat, cell_degrees)


def cells_at(longitude: FloatArray, latitude: FloatArray, cell_degrees: float) -> tuple[IntArray, IntArray]:
    x, y = (
        (np.clip(degrees + half, 0, 2 * half - 1e-9) / cell_degrees).astype(np.int32)
        for degrees, half in zip((longitude, latitude), (180, 90), strict=True)
    )
    return x, y
