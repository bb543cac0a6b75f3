"""The emission factors of Ito and Penner (2004): lines in MCE for grassland, and Table 5 for the rest."""

from dataclasses import replace

from fireledger.compute.method import Biome, Factor
from fireledger.compute.methods import ipcc_defaults
from fireledger.compute.methods.ipcc_defaults import TABLES, constant_factor
from fireledger.compute.methods.korontzi import SPECIES_LINES
from fireledger.compute.parameter_tables import Row, Table, load_table
from fireledger.core.errors import InputError, suggest
from fireledger.core.text import fold

EMISSION_FACTORS = replace(ipcc_defaults.EMISSION_FACTORS, path=TABLES / "ito_emission_factors.csv")
GRASSLAND_LINES = replace(
    SPECIES_LINES, name="grassland_lines", path=TABLES / "ito_grassland_lines.csv", extensible=True
)

BIOMES: dict[str, Biome] = {
    "grassland": "savanna",
    "woodland": "savanna",
    "woodland coarse fuel": "savanna",
    "tropical forest": "tropical forest",
    "extratropical forest (temperate)": "temperate forest",
    "extratropical forest (boreal)": "boreal forest",
    "tropical peat": "peat",
    "extratropical peat": "peat",
}
"""The factor groups. Those that differ only in their brackets share rows of the table."""

_NOT_PRINTED = ("HCHO", "CH3OH", "CH3COOH")


def all_factors(constants: Table, lines: Table) -> list[Factor]:
    """The factors of every group in `BIOMES`.

    Three grassland lines are cited but not printed (paragraph 67). Those fitted for `korontzi` stand in, unless
    `lines` has a user's own.
    """
    known = {fold(row["species"]) for row in constants}
    for row in lines:
        if fold(row["species"]) not in known:
            raise InputError(
                f'{row.origin}: only grassland has a factor for "{row["species"]}", but all vegetation needs one.',
                suggest(row["species"], (each["species"] for each in constants))
                + ' A new species also needs rows in the table "emission_factors".',
            )
    fitted = load_table(SPECIES_LINES)
    borrowed = [fitted.row(species) for species in _NOT_PRINTED if lines.get(species) is None]
    return [_line(row) for row in (*lines, *borrowed)] + [
        constant_factor(group, row) for row in constants for group in _groups(row)
    ]


def _line(row: Row) -> Factor:
    return Factor(
        "grassland",
        row["species"],
        row.number("intercept_g_kg"),
        row["source"],
        row.number("slope_g_kg"),
        row.optional("sd_g_kg"),
        row["basis"] or None,
    )


def _groups(row: Row) -> list[str]:
    names = {group: group.partition(" (")[0] for group in BIOMES}
    if groups := [group for group, name in names.items() if name == row["group"].casefold()]:
        return groups
    raise InputError(f'{row.origin}: there is no group "{row["group"]}".', suggest(row["group"], names.values()))
