"""IPCC Tables 2.4 to 2.6 and the climate bands, which Tier 1 rests on and other methods borrow from."""

from pathlib import Path

import numpy as np

from fireledger.compute.method import Factor, Pixels
from fireledger.compute.parameter_tables import Row, TableSpec
from fireledger.core.arrays import IntArray
from fireledger.core.classes import TROPICS_DEGREES
from fireledger.core.climates import BANDS, BOREAL_DEGREES

TABLES = Path(__file__).with_name("tables")

FUEL_CONSUMPTION = TableSpec(
    "fuel_consumption",
    TABLES / "ipcc_fuel_consumption.csv",
    keys=("vegetation", "subcategory"),
    values=("consumed_t_ha",),
    numbers={"consumed_t_ha": (0, 2000), "se_t_ha": (0, 2000)},
    extensible=True,
)
EMISSION_FACTORS = TableSpec(
    "emission_factors",
    TABLES / "ipcc_emission_factors.csv",
    keys=("group", "species"),
    values=("factor_g_kg",),
    numbers={"factor_g_kg": (0, 3667), "sd_g_kg": (0, 3667)},  # pure carbon gives 3667 g of CO2 per kg
    extensible=True,
    factors_only=True,
)
COMBUSTION_FACTORS = TableSpec(
    "combustion_factors",
    TABLES / "ipcc_combustion_factors.csv",
    keys=("vegetation", "subcategory"),
    values=("fraction",),
    numbers={"fraction": (0, 1), "sd": (0, 1)},
    extensible=True,
)

CLIMATES = BANDS


def group_of_row(code: str, is_tropical: bool) -> str:
    """The group of Table 2.5 that is nearest to a reporting row. It is our assumption."""
    if code.startswith("4(IV).A"):
        return "Tropical forest" if is_tropical else "Extra tropical forest"
    return "Agricultural residues" if code.startswith(("3.F", "4(IV).B")) else "Savanna and grassland"


def climate_band(pixels: Pixels) -> IntArray:
    """Each pixel's place in `CLIMATES`.

    IPCC zones 1-4 are tropical, 5-8 temperate, and 9-12 boreal or polar. Where there is no zone, the tropics reach
    30 degrees from the equator and the boreal band begins at 60.
    """
    zone = pixels.inputs.get("climate_zone", np.zeros(len(pixels), np.int8))
    latitude = np.abs(pixels.latitude)
    by_latitude = (latitude > TROPICS_DEGREES).astype(np.int8) + (latitude >= BOREAL_DEGREES)
    return np.where(zone == 0, by_latitude, (zone.astype(np.int8) - 1) >> 2)


def constant_factor(group: str, row: Row) -> Factor:
    """A row of a table laid out like Table 2.5, as the factor of `group`."""
    return Factor(
        group,
        row["species"],
        row.number("factor_g_kg"),
        row["source"],
        sd_g_kg=row.optional("sd_g_kg"),
        basis=row["basis"] or None,
        origin="national" if row.changed else "ipcc" if row["source"].startswith("IPCC") else "literature",
    )
