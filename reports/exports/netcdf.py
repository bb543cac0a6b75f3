"""CF NetCDF: for each species, the mass in each cell and its flux. HEMCO needs another form, in `models`."""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import numpy.typing as npt

from fireledger.core import __version__
from fireledger.core.native_files import open_netcdf
from fireledger.reports.exports.cells import Cells
from fireledger.reports.exports.selection import Selection, identifier
from fireledger.reports.exports.steps import Step, in_turn, time_steps

_EPOCH = date(1970, 1, 1)
SECONDS_A_DAY = 86_400
_CHUNK = 360
_WGS84 = {
    "grid_mapping_name": "latitude_longitude",
    "semi_major_axis": 6378137.0,
    "inverse_flattening": 298.257223563,
    "longitude_of_prime_meridian": 0.0,
}


def write(selection: Selection, path: Path) -> None:
    cells, steps = Cells(selection), time_steps(selection)
    with created(path) as file:
        file.setncatts({"Conventions": "CF-1.8", **selection.attributes(), "history": history(selection, path)})
        _add_time(file, steps)
        _add_grid(file, cells)
        fields = {species: _add_species(file, species, selection.label(species)) for species in selection.bases}
        fields = {species: pair for species, pair in fields.items() if selection.is_estimated(species)}
        for index, step in in_turn(steps):
            m2_s = cells.area_m2 * step.days * SECONDS_A_DAY
            for species, (mass, flux) in fields.items():
                values = cells.tonnes(step.sources, species).toarray()
                mass[index] = values
                values *= 1000 / m2_s
                flux[index] = values


def history(selection: Selection, path: Path) -> str:
    """A dated line for each step. The command is made anew, since the one typed can hold paths."""
    run = selection.run
    options = (word for words in selection.request.options.values() for word in words)
    command = shlex.join(["fireledger", "export", run.run, path.name, *options])
    steps = [
        (run.computed_at, f"computed with the method {run.method} (Fireledger {run.version})"),
        (run.frozen_at, f"frozen from the run {run.frozen_from}"),
        (datetime.now(UTC), f"{command} (Fireledger {__version__})"),
    ]
    return "\n".join(f"{when.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}: {what}" for when, what in steps if when)


@contextmanager
def created(path: Path) -> Iterator[netCDF4.Dataset]:
    try:
        with open_netcdf(path, "w") as file:
            yield file
    except RuntimeError as error:  # "NetCDF: HDF error" is all that it says of a failed write
        raise OSError(str(error)) from error


def _add_time(file: netCDF4.Dataset, steps: list[Step]) -> None:
    bounds = [((step.first_day - _EPOCH).days, (step.last_day - _EPOCH).days + 1) for step in steps]
    file.createDimension("bounds", 2)
    about = {"standard_name": "time", "units": f"days since {_EPOCH} 00:00:00", "calendar": "standard", "axis": "T"}
    _add_axis(file, "time", [start for start, _ in bounds], bounds, about)
    period = steps[0].period
    file.time_step = "day" if isinstance(period, date) else "month" if period.month else "year"
    covered = file.createVariable("months_covered", "i1", ("time",))
    covered.long_name = "number of the step's months whose burned-area data are complete in every country"
    covered[:] = [step.months_covered for step in steps]


def _add_grid(file: netCDF4.Dataset, cells: Cells) -> None:
    for name, axis, about in (
        ("lat", cells.lat, {"standard_name": "latitude", "units": "degrees_north", "axis": "Y"}),
        ("lon", cells.lon, {"standard_name": "longitude", "units": "degrees_east", "axis": "X"}),
    ):
        _add_axis(file, name, axis.centres, np.column_stack([axis.edges[:-1], axis.edges[1:]]), about)
    file.createVariable("crs", "i4").setncatts(_WGS84)
    area = file.createVariable("cell_area", "f8", ("lat", "lon"), compression="zlib")
    area.setncatts({"standard_name": "cell_area", "units": "m2", "grid_mapping": "crs"})
    area[:] = np.broadcast_to(cells.area_m2, area.shape)


def _add_axis(
    file: netCDF4.Dataset, name: str, values: npt.ArrayLike, bounds: npt.ArrayLike, about: dict[str, str]
) -> None:
    file.createDimension(name, np.size(values))
    axis = file.createVariable(name, "f8", (name,))
    axis.setncatts(about | {"bounds": f"{name}_bounds"})
    axis[:] = values
    file.createVariable(f"{name}_bounds", "f8", (name, "bounds"))[:] = bounds


def _add_species(file: netCDF4.Dataset, species: str, label: str) -> tuple[Any, Any]:
    """The variables of its mass and its flux."""
    name = identifier(species)
    mass = {"long_name": f"mass of {label} emitted", "units": "tonne", "cell_methods": "time: sum area: sum"}
    flux = {"long_name": f"flux of {label}", "units": "kg m-2 s-1", "cell_methods": "time: mean area: mean"}
    shared = {
        "species": species,
        "cell_measures": "area: cell_area",
        "grid_mapping": "crs",
        "ancillary_variables": "months_covered",
    }
    return _add_field(file, name, "f8", mass | shared), _add_field(file, f"{name}_flux", "f4", flux | shared)


def _add_field(file: netCDF4.Dataset, name: str, kind: str, about: dict[str, str]) -> Any:
    chunks = [1, *(min(_CHUNK, len(file.dimensions[axis])) for axis in ("lat", "lon"))]
    field = file.createVariable(
        name,
        kind,
        ("time", "lat", "lon"),
        compression="zlib",
        complevel=1,
        shuffle=False,
        chunksizes=chunks,
        fill_value=np.nan,
    )
    field.setncatts(about)
    field.set_var_chunk_cache(size=1 << 20)  # the default, for each of 90 variables, would pass 1 GB
    return field
