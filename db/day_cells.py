"""Sums by day and cell. They are many, so they are stored as packed records, which compute writes and exports read."""

import numpy as np

DAY_CELL = np.dtype(
    [
        ("day", "<u2"),
        ("east", "u1"),
        ("north", "u1"),
        ("patch", "<i4"),
        ("cell_x", "<i4"),
        ("cell_y", "<i4"),
        ("burned_ha", "<f4"),
        ("dry_matter_t", "<f4"),
        ("dry_matter_mce_t", "<f4"),
    ]
)
"""`day` is of the year. The cell is as in piece_cells. Where several fuels burn, the area stands with the first.

`east` and `north` place the centre of the dry matter: it lies `(east + 0.5) / STEPS` of the way across the cell.
"""

STEPS = 256

FINE_DEGREES = 0.02
"""Only cells up to this size have a centre, since only they can stand for a fire at one point.

Our assumption: a model's cells are several times larger.
"""
