"""CF NetCDF, and HDF5 files laid out like GFED4's or VIIRS's."""

import gc
import itertools
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import Any

import netCDF4
import numpy as np

from fireledger.core.arrays import Array
from fireledger.core.errors import InputError, listing
from fireledger.core.grid import Window
from fireledger.core.native_files import open_netcdf
from fireledger.core.periods import ANY, Period
from fireledger.ingest.formats.attributes import described
from fireledger.ingest.formats.band import Band, choose_layers, damaged
from fireledger.ingest.formats.coordinates import AXES, in_scope, locate
from fireledger.ingest.formats.time_axis import TimeStep, read_time_axis
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.rasters import Raster


@contextmanager
def open_bands(file: Loading, raster: Raster) -> Iterator[list[Band]]:
    try:
        source = open_netcdf(file.path)
    except OSError as error:
        raise damaged(file.path.name, error) from error
    with source, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        source.set_auto_maskandscale(False)
        variables = dict(_walk(source))
        _refuse_if_short(file, source)
        if isinstance(raster.layer, str) and "{month}" in raster.layer:
            names = {month: raster.layer.replace("{month}", f"{month:02}") for month in range(1, 13)}
            held = {month: name for month, name in names.items() if name in variables}
            if not held:
                raise InputError(f'{file.path.name} has no layer "{names[1]}".', 'Check the setting "product".')
            monthly = ((month, _bands(file, variables, name, raster)) for month, name in held.items())
            yield [replace(band, period=Period(ANY, month)) for month, bands in monthly for band in bands]
        else:
            yield _chosen_bands(file, variables, raster)


def _walk(group: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    yield from ((prefix + name, variable) for name, variable in group.variables.items())
    for name, subgroup in group.groups.items():
        yield from _walk(subgroup, f"{prefix}{name}/")


def _refuse_if_short(file: Loading, source: Any) -> None:
    """The library reads the lost end of a classic NetCDF file as zeros."""
    if source.data_model not in ("NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET"):
        return
    from scipy.io import netcdf_file

    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        with suppress(ValueError, TypeError):
            netcdf_file(file.path, mmap=True).close()
            return
        gc.collect()  # the half-read file complains when it goes
    raise damaged(file.path.name, EOFError("it is shorter than its header says"))


def _chosen_bands(file: Loading, variables: dict[str, Any], raster: Raster) -> list[Band]:
    helpers = {getattr(variable, key, "") for variable in variables.values() for key in ("bounds", "climatology")}
    maps = [
        name
        for name, variable in variables.items()
        if variable.ndim >= 2 and np.dtype(variable.dtype).kind in "iuf"
        if not (
            name in helpers
            or name.endswith(("_bnds", "_bounds"))
            or any(axis.fullmatch(name) for axis in AXES.values())
        )
    ]
    if len(maps) == 1 and (isinstance(raster.layer, int) or raster.from_preset("layer")):
        bands = _bands(file, variables, maps[0], raster)
        number = raster.layer if isinstance(raster.layer, int) else None
        return [bands[i] for i in choose_layers([band.name for band in bands], number, file.path.name)]
    chosen = [maps[i] for i in choose_layers(maps, raster.layer_among(maps), file.path.name)]
    if len(chosen) > 1 and raster.kind == "burned_area":
        chosen = [
            name
            for name in chosen
            if getattr(variables[name], "standard_name", name) in ("burned_area", "burned_area_fraction")
        ] or chosen
    if len(chosen) != 1:
        raise InputError(f"{file.path.name} has the layers {listing(chosen) or 'none'}.", file.add('layer = "NAME"'))
    return _bands(file, variables, chosen[0], raster)


def _bands(file: Loading, variables: dict[str, Any], name: str, raster: Raster) -> list[Band]:
    variable = variables[name]
    grid, window, (y_axis, north_first), (x_axis, west_first) = locate(file, variables, name, raster.crs)
    height, width = variable.shape[y_axis], variable.shape[x_axis]
    unsigned = str(getattr(variable, "_Unsigned", "")).lower() == "true"
    dtype = np.dtype(f"u{variable.dtype.itemsize}") if unsigned else np.dtype(variable.dtype).newbyteorder("=")

    def read(fixed: dict[int, int], part: Window) -> Array:
        rows, cols = part.within(window)
        down = rows if north_first else slice(height - rows.stop, height - rows.start)
        across = cols if west_first else slice(width - cols.stop, width - cols.start)
        index: dict[int, int | slice] = {**fixed, y_axis: down, x_axis: across}
        try:
            values: Array = np.asarray(variable[tuple(index[axis] for axis in range(variable.ndim))]).astype(
                dtype, copy=False
            )
        except (RuntimeError, OSError) as error:
            raise damaged(file.path.name, error) from error
        return (values if y_axis < x_axis else values.T)[:: 1 if north_first else -1, :: 1 if west_first else -1]

    def numbers(key: str) -> list[float]:
        values = np.atleast_1d(getattr(variable, key, []))
        return [] if values.dtype.kind not in "iuf" else (values.astype(dtype) if unsigned else values).tolist()

    # What was never written holds the default of the type that is stored, which has a sign even if `_Unsigned`.
    defaults = (
        np.array(netCDF4.default_fillvals[each.str[1:]], each).astype(dtype) for each in (variable.dtype, dtype)
    )
    fill = numbers("_FillValue") or (list(map(float, defaults)) if dtype.itemsize > 1 else [])
    attributes = {key: variable.getncattr(key) for key in variable.ncattrs()}
    attributes |= {key: numbers(key) for key in ("valid_range", "valid_min", "valid_max") if key in attributes}
    whole = Band(name, grid, window, dtype, partial(read, {}), fill=(*fill, *numbers("missing_value")))
    whole = described(file, raster, whole, attributes)
    others = {axis: each for axis, each in enumerate(variable.dimensions) if axis not in (x_axis, y_axis)}
    times = {
        axis: steps for axis, each in others.items() if (steps := _time_steps(file, variables, name, each, raster))
    }
    # Time comes first, so that the bands of any further dimension stand together for each step.
    axes = sorted(others, key=lambda axis: axis not in times)
    summed = [axis for axis in axes if others[axis] in getattr(raster, "sum_over", [])]
    bands = []
    for index in itertools.product(*(range(variable.shape[axis]) for axis in axes)):
        fixed, step = dict(zip(axes, index, strict=True)), times[axes[0]][index[0]] if times else TimeStep()
        label, part = name + "".join(f"[{each}]" for each in index), "".join(f"[{fixed[axis]}]" for axis in summed)
        bands.append(replace(whole, name=label, read=partial(read, fixed), part=part, **step._asdict()))
    if not bands:
        raise InputError(f"{file.path.name} has no time steps.", "Download or export it again.")
    return bands


def _time_steps(file: Loading, variables: dict[str, Any], name: str, dimension: str, raster: Raster) -> list[TimeStep]:
    axis = in_scope(variables, name, dimension)
    bounds = in_scope(variables, name, getattr(axis, "bounds", ""))
    return read_time_axis(file, axis, bounds, stated=bool(raster.time))
