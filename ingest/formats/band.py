"""What every raster format is read into."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fireledger.core.arrays import Array
from fireledger.core.errors import InputError, suggest
from fireledger.core.grid import Grid, Window
from fireledger.core.periods import UNDATED, Period
from fireledger.core.text import fold


@dataclass(frozen=True)
class Band:
    """One 2-D layer of a file. `read` gives the stored values of any part of `window`, north first."""

    name: str
    grid: Grid
    window: Window
    dtype: np.dtype[Any]
    read: Callable[[Window], Array]
    fill: tuple[float, ...] = ()
    scale: float | None = None
    offset: float | None = None
    unit: str | None = None
    period: Period = UNDATED
    valid_range: tuple[float, float] | None = None
    about: str = ""
    """What the file says that it is."""
    instant: str = ""
    """Its place on a time axis."""
    step_days: float | None = None
    """How long its step on that axis lasts."""
    days: tuple[int, int] | None = None
    """The first and the last day that it holds, if it is a part of a month."""
    part: str = ""
    """Its place along a dimension that is to be summed over."""
    class_names: Mapping[int, str] = field(default_factory=dict, compare=False)
    """What the file calls its codes."""


def choose_layers(names: Sequence[str], layer: str | int | None, file_name: str) -> list[int]:
    """The places among `names` of a layer given by its name, by a part of it or by its number from 1."""
    if layer is None:
        return list(range(len(names)))
    if isinstance(layer, int):
        chosen = [layer - 1] if 1 <= layer <= len(names) else []
    else:
        chosen = [i for i, name in enumerate(names) if fold(name) == fold(layer)]
        chosen = chosen or [i for i, name in enumerate(names) if fold(name).endswith(fold(layer))]
    if not chosen:
        raise InputError(
            f'{file_name} has no layer "{layer}".',
            f'Check the settings "product" and "layer". {suggest(str(layer), names)}',
        )
    return chosen


def numbers_in(given: Any) -> list[float]:
    """The numbers of an attribute, or of a tag, which is a text such as "-2000, 10000"."""
    if isinstance(given, str):
        return [float(each) for each in re.findall(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", given)]
    return [float(each) for each in np.atleast_1d(given)]


def damaged(file_name: str, error: Exception) -> InputError:
    detail = " ".join(str(error.__cause__ or error).split()).rstrip(".")
    return InputError(f"{file_name} is truncated or damaged ({detail}).", "Download or export it again.")
