"""Biofuels burned in homes, kilns and industry (Ito and Penner 2004, section 2.5 and Table 5)."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, get_args

import numpy as np

from fireledger.compute.method import Factor
from fireledger.compute.methods import ipcc_defaults
from fireledger.compute.methods.ipcc_defaults import TABLES, constant_factor
from fireledger.compute.parameter_tables import Table
from fireledger.core.arrays import FloatArray
from fireledger.core.errors import InputError, listing, suggest

Biofuel = Literal["fuelwood", "charcoal", "charcoal making", "dung", "crop residues", "agro-industrial residues"]
BIOFUELS: tuple[Biofuel, ...] = get_args(Biofuel)
KILN_REGIONS = ("Africa", "America", "Asia")
NORTHERN_WINTER = (12, 1, 2)
"""An assumption: the paper does not say which months are winter."""

BIOFUEL_FACTORS = replace(ipcc_defaults.EMISSION_FACTORS, path=TABLES / "biofuel_emission_factors.csv")


def driver(fuel: Biofuel) -> Literal["population", "crop production"]:
    """What the use of a fuel grows in step with (paragraph 62)."""
    return "crop production" if fuel == "agro-industrial residues" else "population"


def scaled_use_t(use_t: float, driver_then: float, driver_now: float) -> float:
    """A country's use of a fuel in another year, in proportion to its `driver` (paragraph 62).

    The paper has statistics of the year itself for developed countries. Where they lack a year, they are scaled too.
    """
    if not (driver_then > 0 and driver_now >= 0):
        raise InputError(
            "biofuel use cannot be estimated from another year, because the population or crop production is"
            " missing or 0 in one of the two years.",
            'In the table that the biofuels\' setting "drivers" names, give a value above 0 for both years.',
        )
    return use_t * driver_now / driver_then


def monthly_shares(
    latitude: FloatArray, developed: bool, northern_winter: Sequence[int] = NORTHERN_WINTER
) -> FloatArray:
    """The share of a year's use in each month, as 12 months by places.

    Developed countries burn in winter only (paragraph 61), which south of the equator comes six months later.
    The paper gives no season for the others. That the months of burning have equal shares is an assumption.
    """
    if not northern_winter or not set(northern_winter) <= set(range(1, 13)):
        raise InputError(
            f"{list(northern_winter)} is not a valid list of winter months.", "Give one or more months from 1 to 12."
        )
    burning = np.isin(np.arange(1, 13), northern_winter) if developed else np.ones(12, bool)
    northern = (burning / burning.sum())[:, None]
    shares: FloatArray = np.where(latitude < 0, np.roll(northern, 6), northern)
    return shares


def factor_group(fuel: Biofuel, developed: bool, kiln_region: str | None = None) -> str:
    """The row of Table 5 for a fuel.

    Charcoal making needs one of `KILN_REGIONS`. Its factors apply to the charcoal made: Africa's emit 573 g of carbon
    per kg, more than the wood would hold.
    """
    if fuel in ("fuelwood", "charcoal"):
        return f"{fuel} in {'developed' if developed else 'developing'} countries"
    if fuel == "charcoal making":
        if kiln_region not in KILN_REGIONS:
            raise InputError(
                "charcoal making has factors for three regions only.", f"Choose one of them: {listing(KILN_REGIONS)}."
            )
        return f"{fuel} in {kiln_region}"
    return "crop residues" if fuel == "agro-industrial residues" else fuel


def biofuel_factors(table: Table) -> list[Factor]:
    """The factors of every `factor_group`, from the table `BIOFUEL_FACTORS`. Their biome is "biofuel"."""
    groups = {row["group"].casefold(): row["group"] for row in table if not row.added}
    for row in table:
        if row["group"].casefold() not in groups:
            raise InputError(
                f'{row.origin}: there is no group "{row["group"]}".', suggest(row["group"], groups.values())
            )
    return [constant_factor(groups[row["group"].casefold()], row) for row in table]
