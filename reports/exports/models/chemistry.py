"""The species that a model needs: the run's own where it has a factor, and FINN's by vegetation where it has none."""

import csv
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from fireledger.core.arrays import FloatArray, IntArray
from fireledger.core.errors import InputError, listing
from fireledger.core.species import FINN_FACTORS
from fireledger.reports.exports.day_records import DayFires
from fireledger.reports.exports.selection import CHOSEN, Selection

NMOC = "NMOC"


_TABLES = Path(__file__).with_name("tables")
_NO_G_MOL, _NO2_G_MOL = 30, 46


def table(name: str | Path) -> list[dict[str, str]]:
    with (_TABLES / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


_TYPES = table("vegetation.csv")
VEGETATIONS = [row["vegetation"] for row in _TYPES]
"""An array by vegetation is in this order."""
GENVEG = np.array([int(row["genveg"]) for row in _TYPES])


def share_of_no() -> FloatArray:
    """By vegetation, the share of NO in the moles of NOx.

    FINN's own NO and NO2 do not add up to its NOx, so we take only their ratio. That keeps the run's nitrogen.
    """
    no, no2 = (np.array([float(row[column]) for row in _TYPES]) for column in ("no_g_kg", "no2_g_kg"))
    return np.asarray(no / _NO_G_MOL / (no / _NO_G_MOL + no2 / _NO2_G_MOL))


@cache
def finn_factors() -> dict[str, FloatArray]:
    """For each species, g/kg by vegetation. NOx is as NO."""
    found = {(row["species"], row["vegetation"]): float(row["factor_g_kg"]) for row in table(FINN_FACTORS)}
    return {species: np.array([found[species, name] for name in VEGETATIONS]) for species, _ in found}


@cache
def speciation(mechanism: str) -> dict[str, FloatArray]:
    """For each organic gas of a mechanism, mol per kg of NMOC by vegetation. They must never be applied to NMHC."""
    rows = (row for row in table("speciation.csv") if row["mechanism"] == mechanism)
    return {row["species"]: np.array([float(row[name]) for name in VEGETATIONS]) for row in rows}


def vegetations_burned(selection: Selection) -> set[str]:
    query = f"SELECT DISTINCT vegetation FROM day_cells WHERE {CHOSEN} AND factor_group IS NOT NULL"
    return {name for (name,) in selection.rows(query)}


def narrowed(selection: Selection, species: Iterable[str]) -> Selection:
    """The selection with only those of some species that the run has. It shares its notes with the whole."""
    bases = {name: selection.bases[name] for name in species if name in selection.bases}
    if name := next((name for name, basis in bases.items() if name not in (basis, "NOx")), None):
        raise InputError(
            f"the run counts {selection.label(name)}, but a model needs the mass of {name} itself.",
            f"Give the factors of {name} without a basis.",
        )
    return replace(selection, bases=bases)


def note_filling(selection: Selection, species: Iterable[str]) -> None:
    """Say which species are taken from FINN's factors, for all of the dry matter or for a part."""
    shares = {name: selection.share_without_factor(name) for name in species}
    how = "the dry matter times the FINN 2.5 factor for its vegetation"
    if lacking := [name for name, share in shares.items() if share == 1]:
        selection.notes.append(
            f"The run has no factor for {listing(lacking, len(lacking))}. Each is calculated as {how}."
        )
    if parts := [f"{name} ({100 * share:.3g} %)" for name, share in shares.items() if 0 < share < 1]:
        selection.notes.append(
            f"Some of the dry matter has no factor for {listing(parts, len(parts))}. For that part, the file uses"
            f" {how}, so its total is higher than the run's."
        )


class Masses:
    """The species of one day's records."""

    def __init__(self, selection: Selection, fires: DayFires) -> None:
        self._selection, self._fires = selection, fires

    @cached_property
    def vegetation(self) -> IntArray:
        return self._fires.vegetation(VEGETATIONS)

    def kg(self, species: str) -> FloatArray:
        """Of each record, from the run's factor or else FINN's. NOx is as NO."""
        kg = self._own_kg(species)
        if self._selection.share_without_factor(species):
            finn_kg = self._fires.records["dry_matter_t"] * finn_factors()[species][self.vegetation]
            return np.where(self._fires.has_factor(species), kg, finn_kg)
        return kg

    def organic_kg(self, gas: str, g_per_mol: float, species: str) -> FloatArray:
        """An organic gas of GEOS-Chem: the run's `species` where that has a factor, or else a part of NMOC."""
        kg = self._own_kg(species)
        if self._selection.share_without_factor(species):
            mol = self._nmoc_kg * speciation("geoschem")[gas][self.vegetation]
            return np.where(self._fires.has_factor(species), kg, mol * g_per_mol / 1000)
        return kg

    @cached_property
    def _nmoc_kg(self) -> FloatArray:
        return self.kg(NMOC)

    def _own_kg(self, species: str) -> FloatArray:
        if species not in self._selection.bases:
            return np.zeros(len(self._fires.records))
        kg = self._fires.tonnes(species) * 1000
        if species == "NOx":
            ((as_no,),) = self._selection.rows(
                "SELECT on_basis(1, %(basis)s, 'NO')", basis=self._selection.bases["NOx"]
            )
            kg *= as_no
        return kg
