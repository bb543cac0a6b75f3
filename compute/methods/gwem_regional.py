"""GWEM's mean available fuel by region and ecosystem (Hoelzemann et al. 2004, Table 2), for runs without pools."""

from collections.abc import Sequence

import numpy as np

from fireledger.compute.methods.ipcc_defaults import TABLES
from fireledger.compute.parameter_tables import Table, TableSpec
from fireledger.core.arrays import FloatArray
from fireledger.core.classes import REGIONS
from fireledger.core.errors import InputError, listing

_T_HA_PER_G_M2 = 0.01

REGIONAL_FUEL = TableSpec(
    "regional_fuel",
    TABLES / "gwem_regional_fuel.csv",
    keys=("region", "ecosystem"),
    values=("best_g_m2",),
    numbers=dict.fromkeys(("best_g_m2", "minimum_g_m2", "maximum_g_m2"), (0, 100_000)),
    extensible=True,
)


def regional_fuel_t_ha(table: Table, ecosystems: Sequence[str], estimate: str) -> FloatArray:
    """Available fuel by the number of the region and the place of the ecosystem. NaN where the table has no row."""
    for row in table:
        for column, names in (("region", REGIONS), ("ecosystem", ecosystems)):
            if row[column].casefold() not in map(str.casefold, names):
                cause = f'{row.origin}: "{row[column]}" is not a known {column} of this method.'
                raise InputError(cause, f"Choose from: {listing(names, 20)}.")
    rows = ([table.get(region, ecosystem) for ecosystem in ecosystems] for region in ("", *REGIONS))
    g_m2: FloatArray = np.array(
        [[row.number(f"{estimate}_g_m2") if row else np.nan for row in of_region] for of_region in rows]
    )
    return g_m2 * _T_HA_PER_G_M2
