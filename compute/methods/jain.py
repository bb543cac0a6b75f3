"""Forest and non-forest available fuel by biome (Jain 2007, section 2), with the errors of its section 3."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import Field

from fireledger.compute.method import (
    CLIMATE_ZONE,
    LAND_COVER,
    Biome,
    Burn,
    Factor,
    FireClass,
    FireKind,
    Fuel,
    Input,
    Method,
    Parameters,
    Pixels,
    Spread,
)
from fireledger.compute.methods.default_fuel import not_required, whose
from fireledger.compute.methods.factor_sets import biome_factor_table, own_factors
from fireledger.compute.methods.ipcc_defaults import CLIMATES, TABLES, climate_band
from fireledger.compute.parameter_tables import Row, Table, TableSpec
from fireledger.core.arrays import FloatArray, IntArray
from fireledger.core.classes import IGBP, Category, class_number
from fireledger.core.errors import InputError, suggest

BIOMES: dict[str, tuple[Category, Biome]] = {
    "tropical evergreen": ("forest", "tropical forest"),
    "tropical deciduous": ("forest", "tropical forest"),
    "temperate evergreen": ("forest", "temperate forest"),
    "temperate deciduous": ("forest", "temperate forest"),
    "boreal": ("forest", "boreal forest"),
    "savanna": ("savanna", "savanna"),
    "grassland": ("grassland", "savanna"),
    "shrubland": ("shrubland", "savanna"),
    "cropland": ("cropland", "agriculture"),
}
"""The nine biomes of Table 1, each with its category and its group of emission factors."""

BIOME = Input("biome", "biome; by default derived from land cover and climate", classes=tuple(BIOMES), required=False)
INPUTS = (
    Input("forest_fuel", "available fuel per area of tree cover", unit="t/ha", plausible=(0, 1000)),
    Input(
        "non_forest_fuel",
        'available fuel per area without trees; the parameter fuel = "mean" needs neither fuel',
        unit="t/ha",
        plausible=(0.05, 150),
    ),
    Input("tree_cover", "tree cover", unit="%", plausible=(0, 100)),
    BIOME,
    replace(LAND_COVER, required=False),
    CLIMATE_ZONE,
)

BIOME_TABLE = TableSpec("biomes", TABLES / "jain_biomes.csv", keys=("igbp", "climate"), values=("biome",))
COMBUSTION_FACTORS = TableSpec(
    "combustion_factors",
    TABLES / "jain_combustion_factors.csv",
    keys=("biome",),
    values=("fraction",),
    numbers={"fraction": (0, 1)},
)
_FUELS = ("forest_fuel", "non_forest_fuel")
MEAN_FUEL = TableSpec(
    "mean_fuel",
    TABLES / "jain_mean_fuel.csv",
    keys=("biome",),
    values=tuple(f"{name}_t_ha" for name in _FUELS),
    numbers={f"{name}_t_ha": (0, 2000) for name in _FUELS},
)
EMISSION_FACTORS = biome_factor_table("emission_factors", TABLES / "jain_emission_factors.csv")

# A biome's place here is its class number. After the biomes comes each IGBP class, as land that has none.
_CLASSES = (
    FireClass("no biome", "other"),
    *(FireClass(name, category) for name, (category, _) in BIOMES.items()),
    *(FireClass(name, "other", f"Jain has no biome for {name}") for name in IGBP),
)
_GROUPS = (None, *(group for _, group in BIOMES.values()), *[None] * len(IGBP))


def weighted_fuel_t_ha(fuel_t_ha: FloatArray, cover_percent: FloatArray) -> FloatArray:
    """Available fuel per area of the pixel, from the fuel of the part that has this cover (section 2.2).

    The paper names tree density as what separates the two fuels, and prints no equation: we weigh linearly.
    A fuel that covers none of the pixel needs no value.
    """
    return np.where(cover_percent == 0, 0.0, fuel_t_ha * cover_percent / 100)


class JainParameters(Parameters):
    fuel: Literal["inputs", "mean"] = Field(
        "inputs", description='with "mean", a fuel that the run does not give is the global mean of section 2.2'
    )
    fuel_relative_sd: float = Field(0.30, ge=0, le=2, description="error of available fuel, 1 sigma (section 3)")
    combustion_relative_sd: float = Field(
        0.25, ge=0, le=2, description="error of combustion completeness, 1 sigma (section 3)"
    )


class Jain(Method[JainParameters]):
    """Dry matter = the biome's combustion completeness x the two fuels, weighed by tree cover."""

    title = "Available fuel by biome"
    citation = "Jain 2007"
    inputs = INPUTS
    table_specs = (BIOME_TABLE, COMBUSTION_FACTORS, MEAN_FUEL, EMISSION_FACTORS)
    parameter_model = JainParameters
    reads_position = False

    @classmethod
    def inputs_for(cls, parameters: JainParameters, tables: Mapping[str, Table]) -> tuple[Input, ...]:
        return not_required(cls.inputs, _FUELS) if parameters.fuel == "mean" else cls.inputs

    def __init__(self, parameters: JainParameters, tables: Mapping[str, Table], given: frozenset[str]) -> None:
        super().__init__(parameters, tables, given)
        if not given & {"biome", "land_cover"}:
            raise InputError("jain needs the biome of each fire.", "Add biome or land_cover to the run's inputs.")
        self._class_by_cover = np.zeros((len(IGBP) + 1, len(CLIMATES)), np.intp)
        for row in tables["biomes"]:
            self._class_by_cover[int(row["igbp"]), CLIMATES.index(row["climate"])] = _class_of(row)
        self._completeness = _by_class(tables["combustion_factors"], "fraction")
        self._means_t_ha = {
            name: _by_class(tables["mean_fuel"], f"{name}_t_ha") for name in _FUELS if name not in given
        }

    def burn(self, pixels: Pixels) -> Burn:
        index, tree_percent = self._classify(pixels), pixels.inputs["tree_cover"]
        fuel_t_ha = {**pixels.inputs, **{name: means[index] for name, means in self._means_t_ha.items()}}
        loads_t_ha = {
            "forest": weighted_fuel_t_ha(fuel_t_ha["forest_fuel"], tree_percent),
            "non-forest": weighted_fuel_t_ha(fuel_t_ha["non_forest_fuel"], 100 - tree_percent),
        }
        completeness = self._completeness[index]
        fuels = [Fuel(name, load_t_ha * completeness, _GROUPS, load_t_ha) for name, load_t_ha in loads_t_ha.items()]
        return Burn(_CLASSES, index, fuels)

    def factors(self) -> list[Factor]:
        return own_factors(self.tables["emission_factors"], self.biomes())

    def biomes(self) -> Mapping[str, Biome]:
        return {group: group for _, group in BIOMES.values()}

    def spreads(self) -> list[Spread]:
        """One error of each term for all biomes. That of area comes from comparing products, which one run cannot."""
        return [self._spread("fuel_load", "fuel_relative_sd"), self._spread("completeness", "combustion_relative_sd")]

    def caveats(self) -> list[str]:
        source = whose(self.tables["mean_fuel"], "Jain 2007, section 2.2")
        return [f"{name} is a default for the whole world ({source})" for name in self._means_t_ha]

    def reads(self, table: str, row: Row, fire: FireKind) -> bool:
        if table == "mean_fuel" and not self._means_t_ha:
            return False
        if table == "biomes":
            return _CLASSES[_class_of(row)].name == fire.method_class
        return row["biome"].casefold() == (fire.factor_group if table == "emission_factors" else fire.method_class)

    def _spread(self, term: Literal["fuel_load", "completeness"], parameter: str) -> Spread:
        users = parameter in self.parameters.model_fields_set
        source = f"the run's parameter {parameter}" if users else "Jain 2007, section 3"
        return Spread(term, getattr(self.parameters, parameter), source)

    def _classify(self, pixels: Pixels) -> IntArray:
        """The given biome where there is one, and elsewhere that of the land cover and climate."""
        biome = pixels.inputs.get("biome", np.zeros(len(pixels), np.uint8))
        if "land_cover" not in pixels.inputs:
            return biome
        return np.where(biome > 0, biome, self._class_by_cover[pixels.inputs["land_cover"], climate_band(pixels)])


def _by_class(table: Table, column: str) -> FloatArray:
    return np.array([np.nan, *(table.row(biome).number(column) for biome in BIOMES), *[np.nan] * len(IGBP)])


def _class_of(row: Row) -> int:
    """The class of a row of the table "biomes"."""
    if row["biome"].casefold() == "none":
        return len(BIOMES) + int(row["igbp"])
    if number := class_number(row["biome"], BIOME.classes):
        return number
    raise InputError(f'{row.origin}: "{row["biome"]}" is not a known biome.', suggest(row["biome"], [*BIOMES, "none"]))


METHOD = Jain
