"""Legends: what each code of a class raster means."""

from pathlib import Path
from typing import NamedTuple

from fireledger.core.classes import CLIMATE_ZONES, IGBP, class_number
from fireledger.core.errors import InputError, suggest
from fireledger.core.table.reading import read_sheet
from fireledger.core.text import fold
from fireledger.ingest.settings.base import Legend

_NO_DATA = "no data"
_CLASSES = {"land_cover": IGBP, "climate_zone": CLIMATE_ZONES}
_NATIVE = {
    "igbp": dict(enumerate(IGBP, 1)),
    "mcd12c1": {0: "water", **dict(enumerate(IGBP, 1))},
    "ipcc_climate": dict(enumerate(CLIMATE_ZONES, 1)),
}
_SHIPPED = {path.stem: path for path in sorted(Path(__file__).with_name("data").glob("*.csv"))}


class Legends(NamedTuple):
    """Each code's class, the codes that mean another one in the tropics, and those that stand for no value."""

    everywhere: dict[int, str]
    tropical: dict[int, str]
    no_data: dict[int, str]
    names: dict[int, str]
    """What the map's producer calls each code."""


def read_legend(legend: Legend, kind: str, folder: Path) -> Legends:
    """For land cover the classes are IGBP's, for climate IPCC's, and otherwise whatever the legend calls them."""
    labels, tropical, names = _labels(legend, folder)
    no_data = {code: label for code, label in labels.items() if fold(label) == fold(_NO_DATA)}
    everywhere = {code: label for code, label in labels.items() if code not in no_data}
    if not everywhere:
        raise InputError("the legend is empty.", "Give each code a class.")
    if classes := _CLASSES.get(kind):
        everywhere, tropical = _standard(everywhere, classes), _standard(tropical, classes)
    return Legends(everywhere, tropical, no_data, names)


def _labels(legend: Legend, folder: Path) -> tuple[dict[int, str], ...]:
    """Each code's label as it is written, those that differ in the tropics, and the producer's names."""
    if isinstance(legend, dict):
        return {code: str(label) for code, label in legend.items()}, {}, {}
    if legend.lower() in _NATIVE:
        return _NATIVE[legend.lower()], {}, {}
    if (path := _SHIPPED.get(legend.lower(), folder / legend.replace("\\", "/"))).is_file():
        return _read_table(path)
    raise InputError(
        f'the legend "{legend}" is neither a file nor a built-in legend.', suggest(legend, [*_NATIVE, *_SHIPPED])
    )


def _standard(labels: dict[int, str], classes: tuple[str, ...]) -> dict[int, str]:
    def name(code: int, label: str) -> str:
        if (number := class_number(label, classes)) is None:
            fix = suggest(label, [*classes, _NO_DATA])
            raise InputError(f'the legend gives code {code} the class "{label}", which is not a known class.', fix)
        return classes[number - 1]

    return {code: name(code, label) for code, label in labels.items()}


def _read_table(path: Path) -> tuple[dict[int, str], ...]:
    sheet, labels = read_sheet(path, expect=("code", "class")), dict[int, str]()
    codes = sheet.numbers("code")
    for index, (code, label) in enumerate(zip(codes, sheet.texts("class"), strict=True)):
        if code is None or code % 1 or not label:
            raise InputError(f"{sheet.where(index)} needs both a whole-number code and a class.", "Fill in both.")
        if labels.setdefault(int(code), label) != label:
            raise InputError(f"{sheet.where(index)} gives code {code:.0f} a second class.", "Keep one of the rows.")

    def optional(column: str) -> dict[int, str]:
        texts = sheet.texts(column) if sheet.has(column) else []
        return {int(code or 0): text for code, text in zip(codes, texts, strict=False) if text}

    return labels, optional("tropical_class"), optional("name")
