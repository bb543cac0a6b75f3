"""Small runs with days, for the tests of daily exports.

A pixel is 100 ha. As savanna it burns 700 t, with 65 g/kg of CO, 2.3 of CH4 and 3.9 of NOx (IPCC 2006, Table 2.5).
"""

import numpy as np
import xarray as xr

from fireledger.reports.exports import export
from tests.ingest.test_grids import netcdf
from tests.work import SAVANNA

CO_T, CH4_T = 45.5, 1.61


def burn_dates(work, cover=None, **months):
    """A row of pixels in a province that it wholly covers. A month is given as y2020_09=[253, 0]."""
    width = len(next(iter(months.values())))
    work.raster("cover/cover_2020.tif", cover or [SAVANNA] * width, "uint8")
    work.provinces(West=(20, -15.009, 20 + 0.0093 * width, -15))
    for name, days in months.items():
        work.raster(f"burned/burn_{name[1:].replace('_', '-')}.tif", days)
    work.run.update(daily=True, cell_degrees=0.02, uncertainty={"draws": 0})
    return work


def three_fires(work):
    """300 ha burn on 9 and 11 September 2020 in one fire, and 100 ha on the 9th and 200 ha on 1 October in two more."""
    gap = [0] * 8
    burn_dates(work, y2020_09=[253, 253, 255, *gap, 253, 0, 0], y2020_10=[0, 0, 0, *gap, 0, 275, 275])
    work.run["fire_events"] = True
    return work


def part_of_february(work):
    """700 ha burn in January 2020, and as much from 1 to 18 February, where the file ends."""
    work.raster("cover/cover.tif", [[SAVANNA]], "uint8", "EPSG:4326", (-30, -5), 20)
    work.provinces(All=(-21, -16, -19, -14))
    work.datasets["burned"] = {"kind": "burned_area", "encoding": "area", "files": "burned/*"}
    for name, bounds in (("01", [0, 31]), ("02", [31, 49])):
        areas = {"ba": ("time lat lon", [np.array([[1.0, 2], [0, 4]])], {"units": "km2"})}
        netcdf(work.folder / f"burned/{name}.nc", areas, time=([bounds[0]], "days since 2020-01-01", [bounds]))
    work.run["uncertainty"] = {"draws": 0}
    return work


def write(work, name, run="tier1", **options):
    return export(work.database, run, work.folder / "out" / name, **options)


def grid(work, **options):
    return xr.load_dataset(write(work, "fires.nc", **options)[0])


def fire_ids(work):
    """The largest first."""
    return [each for (each,) in work.rows("SELECT fire_id FROM fire_events ORDER BY burned_ha DESC")]
