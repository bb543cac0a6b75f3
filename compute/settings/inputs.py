"""What a run gives for each input of its method: a dataset, a constant, or a table by land-cover class."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from fireledger.compute.method import Input
from fireledger.core.classes import CATEGORIES, IGBP, class_number
from fireledger.core.errors import InputError, concerning, listing, suggest
from fireledger.core.table.reading import read_sheet
from fireledger.core.units import conversion, parse_amount

LAND_STATUS = {"managed": 1.0, "converted": 0.0}
"""The inputs that every run takes and no method sees, with what holds where they have no value."""

_HIGHEST = {"%": 100.0, "fraction": 1.0}


@dataclass(frozen=True)
class RunInput:
    """An input and its source: `dataset`, or else `values`, in the input's own unit or as class numbers."""

    input: Input
    dataset: str | None = None
    values: tuple[float, ...] = ()
    """One constant; or a value for no land cover and then one for each IGBP class."""
    text: str = ""
    """The constant or table as the user wrote it."""
    with_burned_area: bool = False
    """Whether it comes with the burned area, in place of all the above."""
    is_derived: bool = False
    """Whether the engine works it out: from the country, from earlier burns, or from the years of `dataset`."""


def possible_range(wanted: Input) -> tuple[float, float]:
    """The values that a quantity can have at all. Anything else in a layer is a fill value or an artefact."""
    return -math.inf if wanted.unit == "index" else 0.0, _HIGHEST.get(wanted.unit or "", math.inf)


def parse_input(
    wanted: Input,
    value: object,
    dataset_kinds: Mapping[str, str],
    folder: Path,
    categories: Sequence[int] | None,
    carbon_fraction: float,
) -> RunInput:
    """Make sense of what a run gives for `wanted`. It has `categories` if it has land cover."""
    with concerning(f"input {wanted.name}"):
        if isinstance(value, str) and value in dataset_kinds:
            if wanted.name == "converted" and dataset_kinds[value] == "land_cover":
                return RunInput(wanted, dataset=value, text="derived", is_derived=True)
            if dataset_kinds[value] != (kind := wanted.kind):
                fitting = [name for name in dataset_kinds if dataset_kinds[name] == kind]
                raise InputError(
                    f'dataset "{value}" has the kind {dataset_kinds[value]}, but this input needs the kind {kind}.',
                    f"Choose one of these datasets: {listing(fitting)}."
                    if fitting
                    else f'Add a dataset with kind = "{kind}".',
                )
            return RunInput(wanted, dataset=value)
        if isinstance(value, str) and value.lower().endswith((".csv", ".xls", ".xlsx")):
            value = _read_table(folder / value.replace("\\", "/"), wanted)
        if not isinstance(value, Mapping):
            constant = _constant(wanted, value, carbon_fraction, list(dataset_kinds))
            return RunInput(wanted, values=(constant,), text=str(value))
        if wanted.name == "land_cover" or categories is None:
            raise InputError(
                "a table by class needs a land-cover map, to find the class of each fire.",
                "Set the input land_cover to a dataset.",
            )
        numbers = {str(key): _constant(wanted, each, carbon_fraction, []) for key, each in value.items()}
        text = "; ".join(f"{key}: {each}" for key, each in value.items())
        return RunInput(wanted, values=_by_class(numbers, categories, 0 if wanted.classes else math.nan), text=text)


def _constant(wanted: Input, value: object, carbon_fraction: float, datasets: list[str]) -> float:
    if wanted.name in LAND_STATUS and isinstance(value, bool | int | float):
        value = f"{float(value)} fraction"
    text = str(value).strip()
    if wanted.unit is None:
        if (number := class_number(text, wanted.classes)) is None:
            raise InputError(
                f'"{text}" is neither a dataset nor a known class.', suggest(text, [*datasets, *wanted.classes])
            )
        return number
    if (parsed := parse_amount(text)) is None:
        fix = (
            suggest(text, datasets)
            if datasets and text[:1].isalpha()
            else f'Write a constant like "1.5 {wanted.unit}".'
        )
        raise InputError(f'"{text}" is neither a dataset nor a constant.', fix)
    amount, unit = parsed
    if not unit and wanted.unit not in ("index", "count"):
        raise InputError(
            f"the constant {text} has no unit.", f'Write it as "{text} {wanted.unit}", or in another unit.'
        )
    amount *= conversion(unit or wanted.unit, wanted.unit, carbon_fraction)
    lowest, highest = possible_range(wanted)
    if not (lowest <= amount <= highest and math.isfinite(amount)):
        allowed = f"from {lowest:g} to {highest:g}" if math.isfinite(highest) else f"of at least {lowest:g}"
        raise InputError(f'"{text}" is outside the possible range.', f"Give a value {allowed} {wanted.unit}.")
    return amount


def _by_class(numbers: dict[str, float], categories: Sequence[int], no_value: float) -> tuple[float, ...]:
    """A class takes the value of its own name or number, else that of its category, else the default."""
    by_word = {key.strip().lower(): number for key, number in numbers.items()}
    default = by_word.pop("default", no_value)
    values = [default, *(by_word.get(CATEGORIES[category], default) for category in categories[1:])]
    for key, number in by_word.items():
        if key not in CATEGORIES:
            if (igbp := class_number(key, IGBP)) is None:
                raise InputError(
                    f'"{key}" is not a known land-cover class.', suggest(key, ["default", *CATEGORIES, *IGBP])
                )
            values[igbp] = number
    return tuple(values)


def _read_table(path: Path, wanted: Input) -> dict[str, str]:
    sheet = read_sheet(path, expect=("class", "value", "unit") if wanted.unit else ("class", "value"))
    values = sheet.texts("value")
    if wanted.unit:
        values = [f"{number} {unit}" for number, unit in zip(sheet.numbers("value"), sheet.texts("unit"), strict=True)]
    table: dict[str, str] = {}
    for index, (name, value) in enumerate(zip(sheet.texts("class"), values, strict=True)):
        if name.lower() in table or value.startswith("None"):
            raise InputError(
                f'{sheet.where(index)} repeats the class "{name}", or has no value for it.',
                "Give each class exactly one value.",
            )
        table[name.lower()] = value
    return table
