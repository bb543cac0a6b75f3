"""Whether `burned_above` is on the scale of the values. A dNBR comes as 0.27 or as 270, and its file seldom says."""

from dataclasses import dataclass

import numpy as np

from fireledger.core.arrays import Array
from fireledger.core.errors import InputError
from fireledger.ingest.evidence import Origin, Witness
from fireledger.ingest.loading import Loading

_LARGEST_INDEX = 2
"""A difference of two normalised ratios cannot pass it."""
_MOST_CLASSES = 20
"""Our own bound. Among fewer whole numbers, a threshold such as 1.5 parts classes."""


@dataclass
class ThresholdSurvey:
    threshold: float
    largest: float = 0.0
    has_fractions: bool = False

    def add(self, values: Array) -> None:
        """`values` are after the file's own scale, and without its fill values."""
        self.largest = max(self.largest, float(np.abs(values).max(initial=0)))
        self.has_fractions = self.has_fractions or bool((values % 1).any())

    def check(self, file: Loading) -> None:
        threshold, is_small = self.threshold, abs(self.threshold) < _LARGEST_INDEX
        if is_small and threshold % 1 and not self.has_fractions and self.largest > _MOST_CLASSES:
            seen = f"whole numbers as large as {self.largest:g}"
            fix = (
                f"burned_above = {threshold * 1000:g} if the values are thousandths, as a dNBR often is,"
                f" burned_above = {threshold * 100:g} if they are percent,"
                f" or burned_above = {threshold // 1:g} if every higher value means burned"
            )
        elif threshold > _MOST_CLASSES and self.has_fractions and self.largest <= _LARGEST_INDEX:
            seen = f"fractions no larger than {self.largest:g}"
            fix = (
                f"the threshold on the file's own scale: burned_above = {threshold / 1000:g} if your {threshold:g}"
                " is for values multiplied by 1000, as a dNBR often is"
            )
            if threshold / 100 < self.largest:
                fix += f", or burned_above = {threshold / 100:g} if it is a percentage"
        else:
            return
        stated = Witness(Origin.PROJECT, f"burned_above = {threshold:g}", threshold)
        raise InputError(
            f"{file.path.name} gives unclear or conflicting information about the scale of its values ({stated};"
            f" {Witness(Origin.VALUES, seen, seen)}).",
            f"Under [{file.section}], write {fix}.",
        )
