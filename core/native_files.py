"""Opening NetCDF and HDF4 files. On Windows their C libraries cannot take a path with accents as Python gives it."""

import ctypes
import locale
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from fireledger.core.errors import InputError

if TYPE_CHECKING:
    import netCDF4

_LONGEST_PATH = 32_768


def open_netcdf(path: Path, mode: Literal["r", "w"] = "r") -> "netCDF4.Dataset":
    """On Windows the library takes the local code page. Most drives keep a short name in ASCII for each file."""
    import netCDF4

    if sys.platform == "win32" and not str(path).isascii():
        if mode == "w":
            path.touch()
        short = ctypes.create_unicode_buffer(_LONGEST_PATH)
        ctypes.windll.kernel32.GetShortPathNameW(str(path), short, _LONGEST_PATH)
        try:
            return netCDF4.Dataset(short.value or path, mode, encoding="mbcs")
        except UnicodeEncodeError:
            raise InputError(
                f"on this drive, the NetCDF library cannot open {path}, because of special characters in the path.",
                "Rename the file or its folders, using only the letters A to Z.",
            ) from None
    return netCDF4.Dataset(path, mode)


def open_hdf4(path: Path, mode: int = 1) -> Any:
    """`mode` is of pyhdf's SDC, by default to read. pyhdf passes on UTF-8, and Windows must be told to expect that."""
    from pyhdf.SD import SD

    if sys.platform == "win32" and not str(path).isascii():
        locale.setlocale(locale.LC_CTYPE, ".UTF8")
        try:
            return SD(str(path), mode)
        finally:
            locale.setlocale(locale.LC_CTYPE, "")
    return SD(str(path), mode)
