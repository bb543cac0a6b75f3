"""Choosing the class of a [datasets.NAME], and filling in the keys of its preset."""

import glob
from collections.abc import Mapping
from typing import Any

from fireledger.core.errors import InputError, concerning, first_unknown, suggest
from fireledger.core.units import check_unit
from fireledger.ingest.downloads.settings import Download, target_folder
from fireledger.ingest.settings.base import Dataset
from fireledger.ingest.settings.filed import Filed
from fireledger.ingest.settings.presets import products
from fireledger.ingest.settings.rasters import BurnedGrid, BurnedRaster, ClassRaster, QuantityRaster
from fireledger.ingest.settings.samples import ReferenceSample
from fireledger.ingest.settings.tables import ActiveFires, Perimeters, Published, Statistics

_BY_KIND: dict[str, type[Dataset]] = {
    "land_cover": ClassRaster,
    "climate_zone": ClassRaster,
    "classes": ClassRaster,
    "quantity": QuantityRaster,
    "active_fires": ActiveFires,
    "reported": Published,
    "filed": Filed,
    "reference_sample": ReferenceSample,
}
_BY_ENCODING: dict[str, type[Dataset]] = {
    "burn_date": BurnedRaster,
    "burn_month": BurnedRaster,
    "burn_year": BurnedRaster,
    "mask": BurnedRaster,
    "area": BurnedGrid,
    "fraction": BurnedGrid,
    "perimeters": Perimeters,
    "statistics": Statistics,
    "points": ActiveFires,
}


def parse_dataset(values: object, section: str) -> Dataset:
    """Check the keys under `[section]`, after filling in those of its product."""
    if not isinstance(values, Mapping):
        return Dataset.parse(values, section)
    known = {key for model in (*_BY_KIND.values(), *_BY_ENCODING.values()) for key in model.model_fields}
    if (key := first_unknown(values, known)) is not None:
        raise InputError(f'[{section}] has an unknown setting, "{key}".', suggest(key, known))
    settings: dict[str, Any] = dict(values)
    if "download" in settings:  # checked apart, so that no message about the dataset can quote a token in an address
        settings["download"] = download = Download.parse(settings["download"], f"{section}.download")
        settings.setdefault("files", f"{glob.escape(target_folder(section.partition('.')[2], download))}/*")
    if "watch" in settings:
        settings = {"files": f"{glob.escape(str(settings['watch']))}/**/*", "settle_seconds": 60} | settings
    if "product" in settings:
        settings["product"] = product = _choice(settings, "product", products(), section)
        preset = products()[product]
        also = "burned_area" if preset["kind"] == "active_fires" else None
        if settings.setdefault("kind", preset["kind"]) not in (preset["kind"], also):
            raise InputError(
                f'[{section}] has kind "{settings["kind"]}", but the product {product} is of the'
                f" kind {preset['kind']}.",
                "Correct the kind or the product.",
            )
        settings = {key: value for key, value in preset.items() if key != "file_names"} | settings
    settings["kind"] = kind = _choice(settings, "kind", ["burned_area", *_BY_KIND], section)
    if kind == "burned_area":
        encoding = settings["encoding"] = _choice(settings, "encoding", _BY_ENCODING, section)
    dataset = (_BY_KIND.get(kind) or _BY_ENCODING[encoding]).parse(settings, section)
    if "unit" in values and (unit := getattr(dataset, "unit", None)):
        with concerning(f"[{section}]"):
            check_unit(unit)
    return dataset.with_preset_keys(settings.keys() - values.keys())


def _choice(settings: Mapping[str, Any], key: str, choices: Mapping[str, object] | list[str], section: str) -> str:
    if key not in settings:
        raise InputError(
            f'[{section}] needs either the setting "product" or the setting "{key}".', suggest("", choices)
        )
    chosen = str(settings[key]).strip().lower()
    if chosen not in choices:
        raise InputError(f'[{section}] has an unknown {key}, "{settings[key]}".', suggest(chosen, choices))
    return chosen
