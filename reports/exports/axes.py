"""Regular axes of longitude and latitude, and sharing mass between two of them."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fireledger.core.arrays import FloatArray, IntArray
from fireledger.core.projection import area_from_equator_m2

WEST, SOUTH = -180, -90

_DIGITS = 10  # an edge that two axes share must be the same number on both


@dataclass(frozen=True)
class Axis:
    """Some consecutive cells, of those that are counted from 180 W or from 90 S."""

    origin: int
    degrees: float
    cells: range

    @classmethod
    def spanning(cls, origin: int, degrees: float, low: float, high: float) -> "Axis":
        first, last = (round((edge - origin) / degrees, 6) for edge in (low, high))
        return cls(origin, degrees, range(math.floor(first), max(math.ceil(last), math.floor(first) + 1)))

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def edges(self) -> FloatArray:
        return np.round(self.origin + self.degrees * np.arange(self.cells.start, self.cells.stop + 1.0), _DIGITS)

    @property
    def centres(self) -> FloatArray:
        return np.round(self.edges[:-1] + self.degrees / 2, _DIGITS)

    def index(self, centres: FloatArray) -> IntArray:
        return ((centres - self.origin) // self.degrees).astype(np.int64) - self.cells.start

    def resized(self, degrees: float) -> "Axis":
        """The axis of another cell size that covers this one."""
        if degrees == self.degrees:
            return self
        edges = self._edges_on_earth
        return Axis.spanning(self.origin, degrees, edges[0], edges[-1])

    def shares(self, target: "Axis") -> sparse.csr_array:
        """The share of the area of each of its cells (columns) that lies in each cell of `target` (rows)."""
        if target == self:
            return sparse.eye_array(len(self), format="csr")
        edges, inner = self._edges_on_earth, target.edges[1:-1]
        cuts = np.union1d(edges, inner[(inner > edges[0]) & (inner < edges[-1])])
        sizes = np.diff(area_from_equator_m2(cuts) if self.origin == SOUTH else cuts)
        own, other = (np.searchsorted(each, cuts[:-1], side="right") for each in (edges[1:-1], inner))
        return sparse.csr_array((sizes / np.bincount(own, sizes)[own], (other, own)), (len(target), len(self)))

    @property
    def _edges_on_earth(self) -> FloatArray:
        """A size that does not divide the globe leaves a last cell that passes 180 E or the pole."""
        return np.minimum(self.edges, -self.origin)
