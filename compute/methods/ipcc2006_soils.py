"""Fires on organic soil, for `ipcc2006` (IPCC 2013 Wetlands Supplement, chapter 2, Tables 2.6 and 2.7)."""

from dataclasses import replace

import numpy as np

from fireledger.compute.method import Factor, Input
from fireledger.compute.methods.ipcc_defaults import EMISSION_FACTORS, FUEL_CONSUMPTION, TABLES, constant_factor
from fireledger.compute.parameter_tables import Row, Table
from fireledger.core.arrays import FloatArray
from fireledger.core.errors import InputError, suggest
from fireledger.core.text import fold

PEAT = Input("peat", "the part of the pixel on organic soil", unit="fraction", required=False, plausible=(0, 1))

SOIL_CONSUMPTION = replace(
    FUEL_CONSUMPTION,
    name="organic_soil_consumption",
    path=TABLES / "ipcc_organic_soil_consumption.csv",
    keys=("climate", "fire"),
    extensible=False,
)
SOIL_FACTORS = replace(
    EMISSION_FACTORS,
    name="organic_soil_factors",
    path=TABLES / "ipcc_organic_soil_factors.csv",
    keys=("climate", "species"),
)

SOIL_CLIMATES = {"tropical": "tropical", "temperate": "boreal and temperate", "boreal": "boreal and temperate"}
"""The Supplement's climate for each of ours."""
SOIL_GROUPS = {climate: f"Organic soil ({climate})" for climate in SOIL_CLIMATES.values()}

_CO2_PER_C = 44 / 12


def soil_consumed_t_ha(peat_fraction: FloatArray, consumed_t_ha: FloatArray) -> FloatArray:
    """Dry soil burned per area of the pixel, from that per area of organic soil. Mineral soil needs no such value."""
    return np.where(peat_fraction == 0, 0.0, peat_fraction * consumed_t_ha)


def soil_factors(table: Table) -> list[Factor]:
    """The factors of Table 2.7. It gives CO2 as carbon, under the name CO2-C, and we return the mass of the gas."""
    return [_as_gas(constant_factor(_group(row), row)) for row in table]


def _group(row: Row) -> str:
    if group := SOIL_GROUPS.get(row["climate"].casefold()):
        return group
    raise InputError(f'{row.origin}: "{row["climate"]}" is not a known climate.', suggest(row["climate"], SOIL_GROUPS))


def _as_gas(factor: Factor) -> Factor:
    if fold(factor.species) != fold("CO2-C"):
        return factor
    return replace(
        factor,
        species="CO2",
        intercept_g_kg=factor.intercept_g_kg * _CO2_PER_C,
        sd_g_kg=factor.sd_g_kg and factor.sd_g_kg * _CO2_PER_C,
        source=f"{factor.source}; converted from carbon",
    )
