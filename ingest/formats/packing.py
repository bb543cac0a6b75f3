"""Codes that were stored with a scale or an offset, as ncpdq and xarray store any variable when asked to pack it."""

from dataclasses import replace

import numpy as np

from fireledger.core.arrays import Array
from fireledger.core.grid import BLOCK, Window
from fireledger.db.layers import Meaning
from fireledger.ingest.formats.band import Band
from fireledger.ingest.loading import Loading


def unpacked_codes(file: Loading, band: Band) -> Band:
    """The band as the codes that it stands for. A scale that leads to none is left over from another layer."""
    scale, offset = band.scale or 1.0, band.offset or 0.0
    if (scale, offset) == (1, 0):
        return band

    def read(window: Window) -> Array:
        stored = band.read(window)
        values = np.where(Meaning(band.fill).has_value(stored), stored.astype(float) * scale + offset, np.nan)
        codes = np.round(values)
        return np.where(np.abs(values - codes) <= min(0.51 * abs(scale), 0.05), codes, values).astype(np.float32)

    found = (values[np.nan_to_num(values) != 0] for values in map(read, band.window.split(BLOCK)))
    if (next((values for values in found if len(values)), np.empty(0)) % 1).any():
        file.notes.append(
            f"read its codes as they are stored, because its scale {scale:g} and offset {offset:g} would"
            " turn them into fractions. No action is needed"
        )
        return band
    return replace(band, dtype=np.dtype(np.float32), read=read, fill=(), scale=None, offset=None, valid_range=None)
