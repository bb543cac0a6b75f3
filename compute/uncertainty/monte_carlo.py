"""Approach 2 of IPCC 2006, Vol. 1, chapter 3: seeded Monte Carlo on the sums of a run.

Every error is a log-normal factor of mean 1, which cannot go negative however wide it is. It is drawn once for all that
shares it, from a stream that the seed and its name fix, so a result does not depend on what else is drawn.
"""

import math
import zlib
from collections import defaultdict
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import pairwise

import numpy as np

from fireledger.core.arrays import FloatArray, IntArray, group, totals

_DRAWS_KEPT = 20_000_000
_DRAWS_AT_ONCE = 100_000
"""So few stay in the processor's cache."""

Error = tuple[str, float]
"""An error's name and its relative standard deviation."""
Errors = tuple[Error, ...]


class Simulator:
    def __init__(self, draws: int, seed: int) -> None:
        self._draws, self._seed = draws, seed
        self._normal = lru_cache(maxsize=max(8, _DRAWS_KEPT // draws))(self._draw)
        self._factor = lru_cache(maxsize=max(8, _DRAWS_KEPT // draws))(self._product)
        self._ends_of_one = cache(lambda errors: self._ends(self._factor(errors)[None].copy())[0])

    def intervals(self, total: IntArray, kind: IntArray, tonnes: FloatArray, kinds: Sequence[Errors]) -> FloatArray:
        """For each total, its 2.5th and 97.5th percentiles.

        The arrays tell of parts: the number of the total that each adds to, and the place of its errors among `kinds`.
        """
        term, (total, kind) = group([total, kind])
        tonnes, edges = totals(term, tonnes), np.searchsorted(total, np.arange(total[-1] + 2))
        alike: dict[tuple[int, ...], list[int]] = defaultdict(list)
        listed = kind.tolist()
        for number, (start, stop) in enumerate(pairwise(edges.tolist())):
            alike[tuple(listed[start:stop])].append(number)
        ends = np.empty((len(edges) - 1, 2))
        for own, numbers in alike.items():
            weights = tonnes[edges[numbers][:, None] + np.arange(len(own))]
            ends[numbers] = self._intervals(weights, [kinds[each] for each in own])
        return ends

    def _intervals(self, weights: FloatArray, kinds: list[Errors]) -> FloatArray:
        """Of totals that have parts of the same kinds, with a row of tonnes for each."""
        if len(kinds) == 1:
            return np.asarray(weights * self._ends_of_one(kinds[0]))
        known: dict[bytes, int] = {}  # a lone region is its country again
        same = [known.setdefault(row.tobytes(), len(known)) for row in weights.astype(np.float32)]
        rows = np.frombuffer(b"".join(known), np.float32).reshape(len(known), -1)
        factors, step = np.stack([self._factor(errors) for errors in kinds]), max(1, _DRAWS_AT_ONCE // self._draws)
        ends = [self._ends(rows[start : start + step] @ factors) for start in range(0, len(rows), step)]
        return np.concatenate(ends)[same]

    def _ends(self, draws: FloatArray) -> FloatArray:
        low, high = round(0.025 * (self._draws - 1)), round(0.975 * (self._draws - 1))
        bits = draws.view(np.int32)  # these sort as positive numbers do, and are not searched for NaN
        bits.partition(high)
        upper = draws[:, high].copy()
        bits[:, : high + 1].partition(low)
        return np.stack([draws[:, low], upper], axis=1)

    def _draw(self, name: str) -> FloatArray:
        return np.random.default_rng([self._seed, zlib.crc32(name.encode())]).standard_normal(self._draws, np.float32)

    def _product(self, errors: Errors) -> FloatArray:
        logarithm = np.zeros(self._draws, np.float32)
        for name, relative_sd in errors:
            variance = math.log1p(relative_sd**2)
            logarithm += math.sqrt(variance) * self._normal(name) - variance / 2
        return np.exp(logarithm)
