"""Published sets of emission factors by biome, any of which can take the place of a method's own.

A set holds only what its source gives. None has factors for biofuel, and Andreae's and NEIVA's lack some species in
some biomes, N2O among them. There a run keeps its method's own factor, if the method has one.

Left out are rows that would count a mass again (GFED4's carbon and its sum of benzene, toluene and xylenes; NEIVA's NO
and NO2, which its NOx holds) and fire types that are no `Biome` (NEIVA's chaparral and pasture). NMHC, TPM, PM10, PM2.5
and TC are totals that hold other species of the same set, so species must never be added together.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import get_args

from fireledger.compute.method import Biome, Factor
from fireledger.compute.methods.ipcc_defaults import EMISSION_FACTORS, constant_factor
from fireledger.compute.parameter_tables import Table, TableSpec, load_table
from fireledger.core.errors import InputError, suggest


def biome_factor_table(name: str, path: Path) -> TableSpec:
    """A table laid out like Table 2.5, but by biome. A user may add species and biomes to it."""
    return replace(EMISSION_FACTORS, name=name, path=path, keys=("biome", "species"))


FACTOR_SETS: dict[str, TableSpec] = {
    name: biome_factor_table("factor_set", Path(__file__).with_name("tables") / f"factors_{name}.csv")
    for name in ("gfed4", "andreae2019", "neiva")
}


def load_factor_set(name: str, path: Path) -> Table:
    """The set called `name`, or else the user's own at `path`, alone."""
    if name.lower() in FACTOR_SETS:
        return load_table(FACTOR_SETS[name.lower()])
    if not path.is_file():
        raise InputError(f'emission_factors "{name}" is neither a file nor a built-in set.', suggest(name, FACTOR_SETS))
    table = load_table(FACTOR_SETS["gfed4"], path)
    return replace(table, rows={key: row for key, row in table.rows.items() if row.from_user})


def factors_by_biome(table: Table, biomes: Mapping[str, Biome]) -> list[Factor]:
    """For each factor group in `biomes`, the table's rows for its biome. A biome with no rows gives no factors."""
    _refuse_other_biomes(table, get_args(Biome), "biome")
    return [
        constant_factor(group, row)
        for group, biome in biomes.items()
        for row in table
        if row["biome"].casefold() == biome
    ]


def own_factors(table: Table, biomes: Mapping[str, Biome]) -> list[Factor]:
    """As `factors_by_biome`, for a method's own table. There a row of a biome that the method lacks is a mistake."""
    _refuse_other_biomes(table, biomes.values(), "biome of this method's factors")
    return factors_by_biome(table, biomes)


def _refuse_other_biomes(table: Table, biomes: Collection[str], what: str) -> None:
    for row in table:
        if row["biome"].casefold() not in biomes:
            raise InputError(f'{row.origin}: "{row["biome"]}" is not a known {what}.', suggest(row["biome"], biomes))
