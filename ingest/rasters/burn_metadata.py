"""What the metadata of burned area says against the way in which the dataset reads it."""

import re
from dataclasses import replace

from fireledger.core.errors import InputError
from fireledger.core.text import fold
from fireledger.ingest.formats.band import Band
from fireledger.ingest.loading import Loading
from fireledger.ingest.rasters.encoding import exactly
from fireledger.ingest.settings.rasters import BurnedRaster

_EPOCH = re.compile(r"days since (\d{4})-0?(\d+)-0?(\d+)", re.I)
_BURNED = re.compile(r"(?P<no>un|not|non|no)?(burn(ed|t)?(area)?|fire)")


def heard(file: Loading, band: Band, raster: BurnedRaster) -> Band:
    """Hold a band of burned pixels against its metadata. A value that is stated to be burned is no fill."""
    if raster.encoding == "burn_date":
        _refuse_other_epoch(file, band)
    if raster.encoding != "mask":
        return band
    if raster.burned_above is not None:
        return band
    against = [f"{exactly(code)} is no data" for code in {*band.fill} & {*raster.burned_values} - {*raster.nodata}]
    burned, unburned = list[int](), list[int]()
    for code, name in band.class_names.items():
        if match := _BURNED.fullmatch(fold(name)):
            (unburned if match["no"] else burned).append(code)
            if code in (raster.burned_values if match["no"] else raster.unburned_values):
                against.append(f"{code} is {name}")
    if not against:
        return band
    quote = f'its metadata: "{", ".join(against)}"'
    if not raster.states("burned_values"):
        keys = f"burned_values = {burned or [1]} and unburned_values = {unburned or [0]} (or the correct values)"
        raise InputError(f"it is unclear which values of {file.path.name} mean burned ({quote}).", file.add(keys))
    file.notes.append(
        f"took its burned values from the project file, which overrides {quote}. If that is right, no action is needed"
    )
    return replace(
        band, fill=tuple(code for code in band.fill if code in raster.nodata or code not in raster.burned_values)
    )


def _refuse_other_epoch(file: Loading, band: Band) -> None:
    year = band.period.year
    if (epoch := _EPOCH.match(band.unit or "")) and tuple(map(int, epoch.groups())) not in (
        (year, 1, 1),
        (year - 1, 12, 31),
    ):
        raise InputError(
            f'{file.path.name} has the unit "{band.unit}", so its values are not days of the year {year}.',
            "Export it with the day of the year in each pixel, one file for each year.",
        )
