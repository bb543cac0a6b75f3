"""Where a variable of a NetCDF or HDF5 file lies on the Earth."""

import re
from pathlib import PurePosixPath
from typing import Any, NamedTuple

import numpy as np
import pyproj

from fireledger.core.arrays import FloatArray
from fireledger.core.errors import InputError
from fireledger.core.grid import Grid, Window
from fireledger.core.projection import LONLAT
from fireledger.ingest.formats.eos import place_by_structure
from fireledger.ingest.formats.georeference import place, stated_crs
from fireledger.ingest.loading import Loading

AXES = {
    "x": re.compile(r"lon|longitude|x|easting|degrees?_?e(ast)?|projection_x_coordinate", re.I),
    "y": re.compile(r"lat|latitude|y|northing|degrees?_?n(orth)?|projection_y_coordinate", re.I),
}
_EOS_STRUCTURE = "HDFEOS INFORMATION/StructMetadata.0"


class Direction(NamedTuple):
    """Which of a variable's dimensions runs along the grid's rows or columns, and whether in the grid's order."""

    dimension: int
    forwards: bool


def locate(
    file: Loading, variables: dict[str, Any], name: str, crs: str | None
) -> tuple[Grid, Window, Direction, Direction]:
    """The grid and window of a variable, and how its dimensions run north to south and west to east."""
    variable = variables[name]
    if _EOS_STRUCTURE in variables and variable.ndim == 2 and not hasattr(variable, "grid_mapping"):
        text = np.asarray(variables[_EOS_STRUCTURE][...])
        structure = text.tobytes().decode("ascii", "ignore") if text.dtype.kind == "S" else str(text)
        return (
            *place_by_structure(file, structure, variable.name, variable.shape),
            Direction(0, True),
            Direction(1, True),
        )
    (x_axis, x), (y_axis, y) = (_coordinate(file, variables, variable, axis) for axis in "xy")
    dx, dy = _step(file, x), _step(file, y)
    corner = float(x.min()) - abs(dx) / 2, float(y.max()) + abs(dy) / 2
    own_crs = _crs(in_scope(variables, name, getattr(variable, "grid_mapping", "")), x, y)
    grid, window = place(file, stated_crs(file, own_crs, crs), corner, (abs(dx), abs(dy)), (len(y), len(x)))
    return grid, window, Direction(y_axis, dy < 0), Direction(x_axis, dx > 0)


def in_scope(variables: dict[str, Any], user: str, name: str) -> Any:
    """The variable that `user` refers to by `name`: in its own group, or else in the nearest one above."""
    paths = (str(group / name).lstrip("/") for group in PurePosixPath(user).parents)
    return next((variables[path] for path in paths if path in variables), None)


def _coordinate(file: Loading, variables: dict[str, Any], variable: Any, axis: str) -> tuple[int, FloatArray]:
    """Which of a variable's dimensions is the axis "x" or "y", and the centres of its cells."""
    for name, candidate in variables.items():
        labels = name, *(str(getattr(candidate, key, "")) for key in ("units", "standard_name", "axis"))
        if not any(AXES[axis].fullmatch(label) for label in labels):
            continue
        if candidate.ndim == 1 and candidate.dimensions[0] in variable.dimensions:
            centres = np.asarray(candidate[:], float) * getattr(candidate, "scale_factor", 1) + getattr(
                candidate, "add_offset", 0
            )
            if axis == "x" and np.abs(centres).max() <= 360:
                centres = np.unwrap(centres, period=360)
            return variable.dimensions.index(candidate.dimensions[0]), centres * (1000 if labels[1] == "km" else 1)
    for name, candidate in variables.items():  # GFED4 gives every cell's longitude and latitude
        if AXES[axis].fullmatch(name) and candidate.shape == variable.shape[-2:]:
            first, last = (candidate[0, :], candidate[-1, :]) if axis == "x" else (candidate[:, 0], candidate[:, -1])
            if np.allclose(first, last):
                return variable.ndim - (1 if axis == "x" else 2), np.asarray(first, float)
    raise InputError(
        f"{file.path.name} has no regular longitude and latitude for {variable.name},"
        " so it has no coordinate system (CRS).",
        "Use the file as its producer published it, or resample it to a regular grid.",
    )


def _step(file: Loading, centres: FloatArray) -> float:
    if len(centres) < 2:
        raise InputError(
            f"{file.path.name} is one cell wide, so the size of its cells is not known.", "Export a larger area."
        )
    step = float(centres[-1] - centres[0]) / (len(centres) - 1)
    if not step or not np.abs(centres - centres[0] - step * np.arange(len(centres))).max() <= 0.05 * abs(step):
        raise InputError(
            f"{file.path.name} has cells of unequal size.",
            "Resample it to a regular grid, with a conservative method that keeps the totals.",
        )
    return step


def _crs(mapping: Any, x: FloatArray, y: FloatArray) -> str | None:
    if mapping is not None:
        try:
            return pyproj.CRS.from_cf({key: mapping.getncattr(key) for key in mapping.ncattrs()}).to_wkt()
        except (pyproj.exceptions.CRSError, KeyError):
            pass
    return LONLAT if np.abs(x).max() <= 361 and np.abs(y).max() <= 90.001 else None
