"""Which legend a map of classes is read with: the project file's, the one that it tells, or the preset's."""

import re
from collections.abc import Mapping, Sequence

from fireledger.core.errors import listing
from fireledger.ingest.evidence import Origin, Witness, decide
from fireledger.ingest.formats.band import Band
from fireledger.ingest.loading import Loading
from fireledger.ingest.rasters.legends import Legends, read_legend
from fireledger.ingest.rasters.own_classes import OwnClasses
from fireledger.ingest.settings.rasters import BurnedGrid, ClassRaster

# The words by which a name tells a built-in legend. "IPCC" tells none: the JRC's map goes by that name too.
_SIGNS = {
    "land_cover": {
        "igbp": "MCD12|IGBP",
        "esa_cci": "ESACCI-LC|C3S-LC",
        "worldcover": "worldcover",
        "nlcd": "nlcd",
        "corine": r"corine|CLC\d{4}",
        "mapbiomas": "mapbiomas",
        "copernicus": "LC100",
    },
    "climate_zone": {"koppen": "k(?:o|oe|ö)ppen|Beck_KG", "jrc_climate": r"jrc|^CLIMATE_ZONE\.rst"},
}
_SAME_CODES = {"mcd12c1": "igbp"}
_OTHER_SCHEMES = re.compile(r"(LC|Land_Cover)_?(Type_?[345]|Prop_?\d)", re.I)
"""MODIS layers whose codes lie among IGBP's, and mean other classes."""


def legends_named_in(name: str, kind: str) -> dict[str, str]:
    """The built-in legends that a name tells, each with the word that tells it."""
    found = {legend: re.search(words, name, re.I) for legend, words in _SIGNS.get(kind, {}).items()}
    return {legend: match[0] for legend, match in found.items() if match}


def decide_legend(file: Loading, bands: Sequence[Band], raster: ClassRaster | BurnedGrid) -> Legends:
    """The legend of a map of classes, or that of the land cover by which a burned grid is divided."""
    kind, legend = raster.kind if isinstance(raster, ClassRaster) else "land_cover", raster.legend or "igbp"
    given = legend if isinstance(legend, str) else f"{len(legend)} codes"
    origin = Origin.PRESET if raster.from_preset("legend") else Origin.PROJECT if raster.legend else Origin.DEFAULT
    witnesses = [Witness(origin, given, given)]
    built_in = _SAME_CODES.get(given.lower(), given.lower())
    if built_in in (*_SIGNS.get(kind, {}), "ipcc_climate"):  # a table of the user's own may be for any map
        named = legends_named_in(file.path.name, kind)
        witnesses += [Witness(Origin.NAME, word, given if each == built_in else each) for each, word in named.items()]
        for where, text in ((Origin.METADATA, bands[0].name), (Origin.NAME, file.path.name)):
            witnesses += [Witness(where, scheme[0], None) for scheme in _OTHER_SCHEMES.finditer(text)]
    for names in dict.fromkeys(tuple(_unsigned(band).items()) for band in bands if band.class_names):
        if witness := _of_own_classes(
            OwnClasses(kind, dict(names)), read_legend(legend, kind, file.folder), witnesses[0]
        ):
            witnesses.append(witness)
    advice = file.add('legend = "NAME" (a built-in legend, or a table of the map\'s codes and their classes)')
    decided = decide(file, "legend", witnesses, advice)
    return read_legend(legend if decided == given else decided, kind, file.folder)


def _unsigned(band: Band) -> Mapping[int, str]:
    return {code % 256 if band.dtype.itemsize == 1 else code: name for code, name in band.class_names.items()}


def _of_own_classes(own: OwnClasses, legend: Legends, given: Witness[str]) -> Witness[str] | None:
    """What the map's own names say of the given legend. Names that are not understood say nothing."""
    verdicts = own.hold_against(legend)
    if against := [code for code, agrees in verdicts.items() if not agrees]:
        quote = listing((f"{code} is {own.names[code]}" for code in against), 3)
        return Witness(
            Origin.METADATA, quote, own.built_in() or ("another" if given.origin is Origin.PROJECT else None)
        )
    quote = listing((f"{code} is {own.names[code]}" for code in verdicts), 3)
    return Witness(Origin.METADATA, quote, given.value) if verdicts else None
