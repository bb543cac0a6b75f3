"""The classes and colours of the map. Both ramps change in lightness, so they hold for colour-blind readers."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fireledger.core.arrays import FloatArray
from fireledger.reports.numbers import MINUS

_RISING = ("#fdf0d5", "#f9cf8b", "#f0a04b", "#d96f1e", "#b4470b", "#6e2605")
_DIVERGING = ("#14395b", "#4a7fb0", "#a9c7e2", "#f4f1ea", "#f9cf8b", "#d96f1e", "#6e2605")
_LEAST_T = 1e-12
"""The least difference that is not shown as none. The queries have already set rounding errors to zero."""


@dataclass(frozen=True)
class Legend:
    """A value has the colour whose place is the number of `breaks` that it reaches."""

    title: str
    breaks: list[float]
    colours: list[str]
    labels: list[str]


def legend_with(title: str, breaks: Sequence[float]) -> Legend:
    places = np.linspace(0, len(_RISING) - 1, len(breaks) + 1) if breaks else [2]
    texts, labels = list(map(_text, breaks)), ["any"]
    if texts:
        labels = [f"under {texts[0]}", *(f"{low} to {high}" for low, high in pairwise(texts)), f"{texts[-1]} or more"]
    return Legend(title, list(breaks), [_RISING[round(place)] for place in places], labels)


def difference_legend(title: str, sizes: Sequence[float], least: float = _LEAST_T) -> Legend:
    """Up to two `sizes` divide the differences of each sign. The middle colour is only for those under `least`."""
    higher, lower = (
        [*(f"{a} to {b}" for a, b in pairwise(["0", *texts])), f"beyond {texts[-1]}" if texts else word]
        for texts, word in (
            ([f"+{_text(each)}" for each in sizes], "higher"),
            ([f"{MINUS}{_text(each)}" for each in sizes], "lower"),
        )
    )
    middle, breaks = len(_DIVERGING) // 2, [least, *sizes]
    colours = list(_DIVERGING[middle - len(breaks) : middle + len(breaks) + 1])
    mirrored = [*(-each for each in reversed(breaks)), *breaks]
    return Legend(f"Difference, {title}", mirrored, colours, [*reversed(lower), "no difference", *higher])


def legend_for(title: str, values: FloatArray, *, diverging: bool) -> Legend:
    """Classes that hold about as many places each, with breaks of two figures."""
    sizes = np.abs(values[np.abs(values) > (_LEAST_T if diverging else 0)])
    classes = len(_DIVERGING) // 2 if diverging else len(_RISING)
    quantiles = np.quantile(sizes, np.arange(1, classes) / classes) if len(sizes) else sizes
    breaks = sorted({float(f"{each:.2g}") for each in quantiles})
    return difference_legend(title, breaks) if diverging else legend_with(title, breaks)


def _text(size: float) -> str:
    return np.format_float_positional(size, trim="-") if size < 1000 else f"{size:,.0f}"
