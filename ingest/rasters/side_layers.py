"""What comes beside FireCCI's burn dates: their confidence, and in FireCCILT11 the part of each pixel that burned."""

from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fireledger.core.errors import InputError
from fireledger.core.grid import Block, Window
from fireledger.core.pixelset import PixelSet
from fireledger.db.layers import Meaning
from fireledger.db.observations import PART, Observation
from fireledger.ingest.files import side_file
from fireledger.ingest.formats.band import Band
from fireledger.ingest.loading import Loading
from fireledger.ingest.rasters.burned_grids import LEAST_BURN_HA, MOST_BURNS_IN_A_MONTH
from fireledger.ingest.rasters.opening import open_layer
from fireledger.ingest.rasters.stored_band import check_alike
from fireledger.ingest.settings.rasters import BurnedRaster


def open_confidence(file: Loading, raster: BurnedRaster, bands: list[Band], stack: ExitStack) -> dict[str, Band]:
    """Each band's confidence, if it is needed. It is in a file beside it, or in another layer."""
    if not raster.min_confidence:
        return {}
    beside = side_file(str(file.path), "CL")
    if not (Path(beside).exists() if beside else raster.confidence_layer):
        missing = Path(beside).name if beside else "a confidence_layer"
        raise InputError(
            f"{file.path.name} needs {missing}, which is missing.", "Add it, or remove the setting min_confidence."
        )
    source = replace(file, path=Path(beside)) if beside else file
    levels = stack.enter_context(open_layer(source, raster.other_layer(None if beside else raster.confidence_layer)))
    check_alike(file, bands, levels)
    return {band.name: level for band, level in zip(bands, levels, strict=True)}


@dataclass
class BurnedPart:
    """The square metres that burned in each dated pixel."""

    file: Loading
    by_band: dict[str, Band]
    highest_ha: float = 0.0
    highest_share: float = 0.0

    def applied(self, records: list[Observation], dates: Band, window: Window) -> list[Observation]:
        """The same records, with the burned part of each pixel in place of all of it."""
        band, block = self.by_band[dates.name], Block.holding(dates.grid, window)
        values, applied = band.read(window), []
        for record in records:
            pixels = record.burned.indices()
            cols, rows = block.cols_rows(pixels)
            stored = values[rows - window.row, cols - window.col]
            burning = Meaning(band.fill).has_value(stored) & (stored > 0)
            parts = np.zeros(int(burning.sum()), PART)
            parts["pixel"], parts["area_ha"] = pixels[burning], stored[burning].astype(float) * (band.scale or 1) / 1e4
            if len(parts):
                self.highest_ha = max(self.highest_ha, parts["area_ha"].max())
                self.highest_share = max(self.highest_share, (parts["area_ha"] / block.area_ha(pixels[burning])).max())
            burned = PixelSet.from_runs(pixels[burning], pixels[burning] + 1)
            applied.append(replace(record, burned=burned, burned_ha=float(parts["area_ha"].sum()), parts=parts))
        return applied

    def check_unit(self) -> None:
        if 0 < self.highest_ha < LEAST_BURN_HA or self.highest_share > MOST_BURNS_IN_A_MONTH:
            raise InputError(
                f"{self.file.path.name} was read in m2, but then the largest burned area in a pixel is"
                f" {self.highest_ha:g} ha, so the unit seems wrong.",
                'Remove the setting "product" from the dataset, and let "files" match only the -BA files. Then add'
                ' kind = "burned_area", encoding = "area" and their unit, such as unit = "km2".',
            )


def open_burned_part(file: Loading, raster: BurnedRaster, bands: list[Band], stack: ExitStack) -> BurnedPart | None:
    """A pixel of FireCCILT11 is 5 km wide, and a date says only that some of it burned."""
    beside = side_file(str(file.path), "BA")
    if not (beside and Path(beside).exists()):
        if "AVHRR-LTDR" in file.path.name:
            raise InputError(
                f"{file.path.name} needs its -BA file, which says what part of each pixel burned.",
                'Put the -JD and -BA files of each month in one folder, and list the -JD files in the setting "files".',
            )
        return None
    source = replace(file, path=Path(beside))
    areas = stack.enter_context(open_layer(source, raster.other_layer(None)))
    check_alike(file, bands, areas)
    return BurnedPart(source, {band.name: area for band, area in zip(bands, areas, strict=True)})
