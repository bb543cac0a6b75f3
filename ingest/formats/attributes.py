"""What the attributes or tags of a layer say of it, in whatever case their keys are written."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fireledger.core.text import fold
from fireledger.ingest.formats.band import Band, numbers_in
from fireledger.ingest.formats.class_names import names_in_flags
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.rasters import Raster

_FILL_KEYS = ("fillvalue", "missingvalue", "nodata", "nodatavalue")


def described(file: Loading, raster: Raster, band: Band, attributes: Mapping[str, Any]) -> Band:
    """The band, with what it lacks taken from its attributes."""
    given = {fold(key): value for key, value in attributes.items()}
    scale, offset = _number(given.get("scalefactor")), _number(given.get("addoffset"))
    # A bare "scale" is as often that of a map, or the size of a pixel.
    if not (band.scale or scale) and (bare := _number(given.get("scale"))) and not _is_pixel_size(bare, band):
        if 0 < bare <= 1:
            scale, offset = bare, offset or _number(given.get("offset"))
        elif not (raster.holds_codes or raster.states("scale")):
            file.notes.append(
                f'did not apply its attribute "scale" ({bare:g}).'
                ' If the values should be multiplied by it, add the setting "scale"'
            )
    texts = {key: str(given.get(key, "")).strip("\0 ") for key in ("units", "unit", "longname", "standardname")}
    fills = (_number(given.get(key)) for key in _FILL_KEYS)
    return replace(
        band,
        fill=(*band.fill, *(fill for fill in fills if fill is not None)),
        scale=band.scale or scale,
        offset=band.offset or offset,
        unit=band.unit or texts["units"] or texts["unit"] or None,
        valid_range=_valid_range(given),
        about=f"{texts['longname']} {texts['standardname']}".strip(),
        class_names=band.class_names or names_in_flags(given.get("flagvalues", ""), given.get("flagmeanings", "")),
    )


def _is_pixel_size(number: float, band: Band) -> bool:
    return math.isclose(number, band.grid.dx, rel_tol=1e-3)


def _number(given: Any) -> float | None:
    try:
        return float(given)
    except (TypeError, ValueError):
        return None


def _valid_range(given: Mapping[str, Any]) -> tuple[float, float] | None:
    low, high, both = (numbers_in(given.get(key, [])) for key in ("validmin", "validmax", "validrange"))
    ends = both or ([*(low or [-1e38]), *(high or [1e38])] if low or high else [])
    return (max(ends[0], -1e38), min(ends[1], 1e38)) if len(ends) == 2 and ends[0] < ends[1] else None
