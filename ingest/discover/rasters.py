"""Drafting a dataset for a series of rasters, or for the files of a known product."""

import re
from pathlib import Path

from fireledger.ingest.discover.draft import Recognised
from fireledger.ingest.rasters.legend_witnesses import legends_named_in
from fireledger.ingest.settings.presets import products
from fireledger.ingest.settings.rasters import Raster
from fireledger.ingest.tables.words import means

# Each with the words that a name must hold, where the values alone could be those of something else.
_ENCODINGS = {
    "mask": ("", "a mask in which 1 is burned"),
    "burn_month": ("month(?!ly)|mes(?![a-z])", "the month in which each pixel burned"),
    "burn_date": ("date|doy|day|jd", "the day on which each pixel burned"),
    "burn_year": ("", "the year in which each pixel burned"),
    "area": ("", "the burned area of each cell"),
}


def recognise_product(paths: list[Path], product: str) -> Recognised:
    preset = products()[product]
    finding = Recognised(paths, {"kind": preset["kind"], "product": product}, preset["citation"])
    if isinstance(finding.source(), Raster) and finding.try_first_file().error and preset["kind"] == "burned_area":
        mask = _burned_raster(paths, ["mask"])  # exports keep the name of their product
        return finding if mask.doubt else mask
    return finding


def recognise_raster(paths: list[Path]) -> Recognised:
    name = paths[0].name
    if re.search(r"basis_?regions", name, re.I):
        return Recognised(paths, {"name_column": "name", "legend": "gfed_regions"}, "GFED's basis regions")
    if re.search(r"(?<![a-z])(r?d_?nbr|rbr)(?![a-z])", name, re.I):
        return _severity(paths)
    if means(name, "fire"):
        return _burned_raster(paths, [each for each, (words, _) in _ENCODINGS.items() if re.search(words, name, re.I)])
    for kind in ("land_cover", "climate_zone"):
        if legend := next(iter(legends_named_in(name, kind)), None):
            finding = Recognised(paths, {"kind": kind, "legend": legend}, "its legend was chosen from its file name")
            finding.try_first_file()
            return finding
    finding = Recognised(paths, {"kind": "quantity"})
    if layers := finding.try_first_file().found.layers:
        finding.remark = f"in {layers[0][2].unit}, according to the file"
        return finding
    return Recognised(paths, {"kind": "quantity", "unit": "?"}, doubt=f"it is not a known product, and {finding.doubt}")


def _severity(paths: list[Path]) -> Recognised:
    """The threshold decides the area, so it is left to the user."""
    finding = Recognised(paths, {"kind": "burned_area", "encoding": "mask", "burned_above": 0.1})
    finding.try_first_file()
    finding.doubt = (
        finding.doubt or "it is a map of burn severity, and you must choose the value above which land counts as burned"
    )
    return finding


def _burned_raster(paths: list[Path], encodings: list[str]) -> Recognised:
    """The first encoding with which the file is read, or else the one that its name tells best, with its refusal."""
    tried = []
    for encoding in encodings:
        remark = f"read as {_ENCODINGS[encoding][1]}"
        tried.append(finding := Recognised(paths, {"kind": "burned_area", "encoding": encoding}, remark))
        found = finding.try_first_file().found
        if not finding.doubt:
            if encoding != "area" and not any(found.unburned_pixels.values()):
                finding.keys["nodata_means"] = "unburned"
            return finding
    return max(tried, key=lambda each: bool(_ENCODINGS[each.keys["encoding"]][0]))
