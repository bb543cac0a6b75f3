"""NetCDF in the form that HEMCO, the reader of GEOS-Chem, takes without loss: daily fluxes on a grid with a margin."""

import re
from datetime import date
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from scipy import sparse

from fireledger.core.errors import InputError
from fireledger.core.progress import track
from fireledger.reports.exports.cells import Cells
from fireledger.reports.exports.day_records import DayReader
from fireledger.reports.exports.days import complete_days, spans
from fireledger.reports.exports.models import hemco_config, hemco_grid
from fireledger.reports.exports.models.chemistry import Masses
from fireledger.reports.exports.models.hemco_species import Variable, choose_variables
from fireledger.reports.exports.netcdf import SECONDS_A_DAY, created, history
from fireledger.reports.exports.selection import Selection

_CHUNK = 180


def write(selection: Selection, path: Path) -> None:
    """Beside the fluxes go the lines of configuration, and the mask of the zones if the run has any."""
    if re.search(r"[\s#$]", path.name):
        raise InputError(
            f'HEMCO\'s configuration cannot contain the file name "{path.name}".',
            "Choose a name without spaces, # and $.",
        )
    days = complete_days(selection)
    if len(spans(days)) > 1:
        raise InputError(
            "a file for HEMCO needs every day from its first to its last, but the chosen years are not consecutive.",
            "Export each year to a separate file.",
        )
    selection, variables = choose_variables(selection)
    zones = hemco_grid.zone_bounds(selection)
    cells = Cells(selection, lambda axis: hemco_grid.with_margin(axis, zones))
    about = {"Conventions": "COARDS", **selection.attributes(), "history": history(selection, path)}
    del about["mass_unit"]
    about.pop("nox_basis", None)
    with created(path) as file:
        _begin(file, about, cells, days[0], len(days))
        fields = [_add_field(file, each.name, each.long_name, hemco_config.UNIT) for each in variables]
        _write_days(selection, cells, days, list(zip(variables, fields, strict=True)))
    mask = path.with_name(f"{path.stem}_mask.nc")
    if zones:
        with created(mask) as file:
            _begin(file, about | {"title": "Mask of the zones"}, cells, hemco_config.MASK_DAY, 1)
            _add_field(file, "MASK", "1 in the cells that a zone touches", "1")[0] = hemco_grid.mask(selection, cells)
    lines = hemco_config.text(selection, path.name, days, variables, mask.name, zones)
    path.with_suffix(".rc").write_text(lines, encoding="utf-8", newline="\n")


def _begin(file: netCDF4.Dataset, about: dict[str, str], cells: Cells, first_day: date, days: int) -> None:
    """No bounds are written, since a fourth dimension stops GCHP."""
    file.setncatts(about)
    for name, long_name, letter, units, values in (
        ("time", "time", "T", f"hours since {first_day} 00:00:00", 24.0 * np.arange(days)),
        ("lat", "latitude", "Y", "degrees_north", cells.lat.centres),
        ("lon", "longitude", "X", "degrees_east", cells.lon.centres),
    ):
        file.createDimension(name, len(values))
        axis = file.createVariable(name, "f8", (name,))
        axis.setncatts({"long_name": long_name, "standard_name": long_name, "units": units, "axis": letter})
        axis[:] = values
    file["time"].calendar = "standard"


def _add_field(file: netCDF4.Dataset, name: str, long_name: str, units: str) -> Any:
    """What is never written reads as 0, so empty land and sea take no time and no room.

    HDF5 keeps the fill value of a variable that exists. Its attribute is then removed, or readers would mask the zeros.
    """
    chunks = [1, *(min(_CHUNK, len(file.dimensions[axis])) for axis in ("lat", "lon"))]
    field = file.createVariable(
        name,
        "f4",
        ("time", "lat", "lon"),
        compression="zlib",
        complevel=1,
        shuffle=False,
        chunksizes=chunks,
        fill_value=0,
    )
    file.sync()
    field.delncattr("_FillValue")
    field.setncatts({"long_name": long_name, "units": units})
    field.set_var_chunk_cache(size=1 << 20)
    return field


def _write_days(selection: Selection, cells: Cells, days: list[date], fields: list[tuple[Variable, Any]]) -> None:
    reader, m2_s = DayReader(selection), hemco_grid.area_m2(cells.lat) * SECONDS_A_DAY
    for index, day in track(enumerate(days), "exporting", len(days)):
        fires = reader.on(day)
        if len(fires.records):
            masses, to_grid = Masses(selection, fires), cells.gridder(fires)
            for variable, field in fields:
                flux = to_grid(variable.kg(masses)).tocoo()
                flux.data /= m2_s[flux.row]
                _write_chunks(field, index, flux)


def _write_chunks(field: Any, index: int, flux: sparse.coo_array) -> None:
    """Only those that hold emissions."""
    height, width = flux.shape
    chunk = flux.row // _CHUNK * width + flux.col // _CHUNK
    order = np.argsort(chunk, kind="stable")
    numbers, starts = np.unique(chunk[order], return_index=True)
    for number, own in zip(numbers.tolist(), np.split(order, starts)[1:], strict=True):
        top, left = (each * _CHUNK for each in divmod(number, width))
        values = np.zeros((min(_CHUNK, height - top), min(_CHUNK, width - left)), np.float32)
        values[flux.row[own] - top, flux.col[own] - left] = flux.data[own]
        field[index, top : top + len(values), left : left + values.shape[1]] = values
