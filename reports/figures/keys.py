"""Notation keys, and how they add up."""

import math
from collections.abc import Collection, Iterable

from fireledger.reports.numbers import NO_DATA, Amount

MEANINGS = {
    "NO": "not occurring",
    "NE": "not estimated",
    "NA": "not applicable",
    "IE": "included elsewhere",
    "C": "confidential",
    "FX": "flexibility",
}
_WITHHELD = frozenset(["NE", "C", "FX"])


def join_keys(keys: Iterable[str | None]) -> str:
    """As the view crt_cells lists those of a sum: "IE,NO"."""
    return ",".join(sorted({key for listed in keys if listed for key in listed.split(",") if key}))


def withheld(amount: Amount | None) -> str:
    """Those of its keys that stand for fires of unknown size, and so never for zero."""
    return join_keys(_WITHHELD.intersection(amount.split(","))) if isinstance(amount, str) else ""


def total(amounts: Iterable[Amount]) -> Amount:
    """The sum of the figures, or if there is none, all the keys."""
    listed = list(amounts)
    figures = [each for each in listed if not isinstance(each, str)]
    if figures or not listed:
        return math.fsum(figures)
    return join_keys(str(each) for each in listed if each != NO_DATA) or (NO_DATA if NO_DATA in listed else "")


def mean(amounts: Collection[Amount]) -> Amount:
    """A year without fire counts as zero. One whose figure is withheld leaves no mean."""
    summed = total(amounts)
    return summed if isinstance(summed, str) else join_keys(map(withheld, amounts)) or summed / len(amounts)


def explain_keys(rows: Iterable[Iterable[Amount]]) -> str:
    """The meanings of the keys that stand in these cells."""
    used = {key for row in rows for cell in row if isinstance(cell, str) for key in cell.split(",")}
    return " ".join(f"{key}: {meaning}." for key, meaning in MEANINGS.items() if key in used)
