"""The scale of a raster's stored values: from the project file, the metadata, the name, the preset or the values.

An export in floating point may have applied its product's scale, or may only have averaged the stored numbers.
"""

import math
from dataclasses import dataclass

import numpy as np

from fireledger.core.arrays import Array
from fireledger.db.layers import Meaning
from fireledger.ingest.evidence import Origin, Witness, decide
from fireledger.ingest.formats.band import Band
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.presets import products
from fireledger.ingest.settings.rasters import BurnedGrid, QuantityRaster
from fireledger.ingest.unit_names import labels_of, multiplier_in

_FILLS_OF_A_BYTE = (248.5, 255.5)
"""MODIS keeps 249 to 255 for what is no value, and an export scales them with the rest."""


@dataclass
class ScaleSurvey:
    """What the values of a file say of a scale, while they pass by on their way to the store."""

    scale: float
    valid_range: tuple[float, float]
    """As the product stores its values."""
    has_fractions: bool = False
    has_signal: bool = False
    too_high: tuple[float, float] = (math.inf, -math.inf)
    """The range of the values that are possible only if the scale is still to be applied."""

    def add(self, values: Array) -> None:
        low, high = self.valid_range
        small = np.abs(values) <= max(-low, high) * self.scale * 1.001
        self.has_fractions = self.has_fractions or bool((values[small] % 1).any())
        large = values[~small & (values >= low) & (values <= high)]
        self.has_signal = self.has_signal or bool(len(large) or values[small].any())
        large = large[(large < _FILLS_OF_A_BYTE[0] * self.scale) | (large > _FILLS_OF_A_BYTE[1] * self.scale)]
        if len(large):
            self.too_high = min(self.too_high[0], float(large.min())), max(self.too_high[1], float(large.max()))

    @property
    def witness(self) -> Witness[float] | None:
        lowest, highest = self.too_high
        if lowest == highest and self.has_fractions and not highest % 1:
            return Witness(Origin.VALUES, f"small fractions, and {highest:g}, which may be a fill value", None)
        if lowest <= highest:
            return Witness(Origin.VALUES, f"as large as {max(lowest, highest, key=abs):g}", self.scale)
        return (
            Witness(Origin.VALUES, "small fractions that seem scaled already (so the scale is 1)", 1.0)
            if self.has_fractions
            else None
        )


def survey_for(band: Band, raster: QuantityRaster) -> ScaleSurvey | None:
    """A survey, if the values can tell: they are floats, and their product is published with a scale and a range."""
    if band.dtype.kind != "f" or raster.states("scale") or band.offset:
        return None
    preset = products().get(raster.product or "", {})
    own, published = _own_scale(band, raster), _preset_scale(raster)
    if published and "valid_range" in preset:
        scale = own or published
        low, high = (end * published / scale for end in preset["valid_range"])
        return ScaleSurvey(scale, (low, high))
    return ScaleSurvey(own, band.valid_range) if own and 0 < own < 1 and band.valid_range else None


def decide_scale(
    file: Loading, band: Band, raster: BurnedGrid | QuantityRaster, survey: ScaleSurvey | None = None
) -> float:
    own, published = _own_scale(band, raster), _preset_scale(raster)
    witnesses = [
        Witness(Origin.PROJECT, f"scale = {raster.scale:g}", raster.scale)
        if raster.scale and raster.states("scale")
        else None,
        Witness(Origin.METADATA, f"{band.scale:g}", own) if own else None,
        survey.witness if survey else None,
        Witness(Origin.PRESET, f"{published:g}", published) if published else None,
        Witness(Origin.DEFAULT, "1", 1.0),
    ]
    advice = file.add(f"scale = 1 if the values are already scaled, or otherwise scale = {own or published or 1:g},")
    for label in labels_of(file, band, raster.kind):
        if multiplier := multiplier_in(label, raster.kind):
            quote, size = multiplier
            known = own or published
            if not (known and any(math.isclose(known, each, rel_tol=1e-6) for each in (size, 1 / size))):
                witnesses.append(Witness(label.origin, quote, None))
                advice = file.add(
                    f"scale = {1 / size:.10f}".rstrip("0")
                    + f" if a stored {size:.0f} means 1, scale = {size:.0f} if a stored 1 means {size:.0f},"
                    " or scale = 1 if the values need no scaling,"
                )
                advice += f" If that number is not a multiplier, add scale = {known:g}." if known else ""
    scale = decide(file, "scale", witnesses, advice, lambda one, other: math.isclose(one, other, rel_tol=1e-6))
    # A negative scale in a preset is no packing: it turns a cover into its complement.
    return scale * raster.scale if raster.from_preset("scale") and raster.scale and raster.scale < 0 else scale


def decide_meaning(file: Loading, band: Band, raster: QuantityRaster, unit: str, survey: ScaleSurvey | None) -> Meaning:
    """How a band's stored values become a quantity. A valid range follows the scale that it was published with."""
    scale, own, published = decide_scale(file, band, raster, survey), _own_scale(band, raster), _preset_scale(raster)
    valid_range, stretch = raster.valid_range or band.valid_range, 1.0
    if raster.from_preset("valid_range") and published and scale > 0:
        stretch = published / scale
    elif not raster.valid_range and own and scale == 1 and band.dtype.kind == "f":
        stretch = own
    offset = band.offset if raster.offset is None else raster.offset
    return Meaning(
        band.fill,
        valid_range and (valid_range[0] * stretch, valid_range[1] * stretch),
        scale,
        offset or 0.0,
        unit,
        scale_is_inferred=bool(survey and survey.has_signal and not own),
    )


def _preset_scale(raster: BurnedGrid | QuantityRaster) -> float | None:
    scale = products().get(raster.product or "", {}).get("scale", 0)
    return float(scale) if scale > 0 else None


def _own_scale(band: Band, raster: BurnedGrid | QuantityRaster) -> float | None:
    """A scale of 1 is what software writes when it knows of none. MOD13 and its conversions give a divisor, 10000."""
    if not band.scale or band.scale == 1 or not math.isfinite(band.scale):
        return None
    is_divisor = math.isclose(band.scale * (_preset_scale(raster) or 0), 1, rel_tol=1e-6)
    scale = (
        float(f"{band.scale:.7g}")
        if abs(band.scale) < 1e38 and float(np.float32(band.scale)) == band.scale
        else band.scale
    )
    return 1 / scale if is_divisor else scale
