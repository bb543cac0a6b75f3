"""Carbon burned in forests, from above-ground and litter carbon by six forest types (Lü et al. 2006)."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import Field

from fireledger.compute.method import (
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
from fireledger.compute.methods.ipcc_defaults import TABLES, constant_factor
from fireledger.compute.parameter_tables import Row, Table, TableSpec
from fireledger.core.arrays import FloatArray
from fireledger.core.errors import InputError, suggest

_BIOMES: dict[str, Biome] = {
    "tropical": "tropical forest",
    "tropical-subtropical mixed": "tropical forest",
    "subtropical": "temperate forest",
    "temperate-subtropical mixed": "temperate forest",
    "temperate": "temperate forest",
    "boreal": "boreal forest",
}
FOREST_TYPES = tuple(_BIOMES)
_GROUPS = {forest_type: f"{forest_type} forest" for forest_type in FOREST_TYPES}
_CLASSES = [FireClass(name, "forest") for name in ("no forest type", *_GROUPS.values())]
_DEVIATIONS = {"minimum": -1, "mean": 0, "maximum": 1}

COMBUSTION = TableSpec(
    "combustion",
    TABLES / "lu_combustion.csv",
    keys=("forest_type", "fuel"),
    values=("mean",),
    numbers=dict.fromkeys(_DEVIATIONS, (0, 1)),
)
ROOTS = TableSpec(
    "roots",
    TABLES / "lu_roots.csv",
    keys=("forest_type",),
    values=("root_to_shoot",),
    numbers={"root_to_shoot": (0, 10)},
)
LITTER = TableSpec(
    "litter",
    TABLES / "lu_litter.csv",
    keys=("forest_type",),
    values=("litter_to_above_ground",),
    numbers={"litter_to_above_ground": (0, 10)},
)
EMISSION_FACTORS = TableSpec(
    "emission_factors",
    TABLES / "lu_emission_factors.csv",
    keys=("forest_type", "species"),
    values=("factor_g_kg", "per"),
    numbers={"factor_g_kg": (0, 4000), "sd_g_kg": (0, 4000)},  # Table 2 passes the 3667 g of CO2 in 1 kg of carbon
    extensible=True,
    factors_only=True,
)


def above_ground_carbon(vegetation_carbon: FloatArray, root_to_shoot: FloatArray) -> FloatArray:
    """The part of the vegetation's carbon that is not in roots, in the same unit (paragraph 17)."""
    return vegetation_carbon / (1 + root_to_shoot)


class LuParameters(Parameters):
    fuel: Literal["inputs", "mean"] = Field(
        "inputs", description='with "mean", litter that the run does not give is a share of the above-ground carbon'
    )
    estimate: Literal["mean", "minimum", "maximum"] = Field(
        "mean",
        description="which end of the ranges of combustion efficiency and emission factors to use (paragraph 10)",
    )
    includes_roots: bool = Field(True, description="whether vegetation_carbon includes roots, as in the paper")
    completeness_sd: float = Field(
        0.237,
        ge=0,
        description="relative deviation of combustion efficiency (assumption: half the range of paragraph 22)",
        json_schema_extra={"factors_only": True},
    )


class Lu(Method[LuParameters]):
    """Equations 2 and 3. The paper works in carbon; here `carbon_fraction` divides the fuel and cancels in factors."""

    title = "Forest carbon by forest type"
    citation = "Lü et al. 2006, J. Geophys. Res. 111, D05313, doi:10.1029/2005JD006198"
    inputs = (
        Input("forest_type", "one of six forest types, from tropical to boreal", classes=FOREST_TYPES),
        Input("vegetation_carbon", "carbon in living vegetation", unit="t C/ha", plausible=(1, 600)),
        Input(
            "litter_carbon",
            'carbon in litter on the forest floor; or set the parameter fuel = "mean"',
            unit="t C/ha",
            plausible=(0.05, 80),
        ),
    )
    table_specs = (COMBUSTION, ROOTS, LITTER, EMISSION_FACTORS)
    parameter_model = LuParameters
    reads_position = False

    @classmethod
    def inputs_for(cls, parameters: LuParameters, tables: Mapping[str, Table]) -> tuple[Input, ...]:
        return not_required(cls.inputs, ["litter_carbon"]) if parameters.fuel == "mean" else cls.inputs

    def __init__(self, parameters: LuParameters, tables: Mapping[str, Table], given: frozenset[str]) -> None:
        super().__init__(parameters, tables, given)
        for row in tables["combustion"]:
            _check_order(row)
        self._root_to_shoot = _by_forest_type(tables["roots"], "root_to_shoot")
        self._litter_ratio = _by_forest_type(tables["litter"], "litter_to_above_ground")
        self._completeness = {
            fuel: _by_forest_type(tables["combustion"], parameters.estimate, fuel)
            for fuel in ("above ground", "litter")
        }

    def burn(self, pixels: Pixels) -> Burn:
        forest_type, vegetation = pixels.inputs["forest_type"], pixels.inputs["vegetation_carbon"]
        if self.parameters.includes_roots:
            vegetation = above_ground_carbon(vegetation, self._root_to_shoot[forest_type])
        litter = pixels.inputs.get("litter_carbon", vegetation * self._litter_ratio[forest_type])
        fuels = []
        for name, carbon_t_ha in (("above ground", vegetation), ("litter", litter)):
            load_t_ha = carbon_t_ha / self.parameters.carbon_fraction
            consumed_t_ha = load_t_ha * self._completeness[name][forest_type]
            fuels.append(Fuel(name, consumed_t_ha, [None, *_GROUPS.values()], load_t_ha))
        return Burn(_CLASSES, forest_type, fuels)

    def factors(self) -> list[Factor]:
        return [self._factor(row) for row in self.tables["emission_factors"]]

    def biomes(self) -> Mapping[str, Biome]:
        return {_GROUPS[forest_type]: biome for forest_type, biome in _BIOMES.items()}

    def spreads(self) -> list[Spread]:
        source = "completeness_sd; by default half the range of carbon in Lü et al. 2006, paragraph 22, over its mean"
        return [Spread("completeness", self.parameters.completeness_sd, source)]

    def caveats(self) -> list[str]:
        if "litter_carbon" in self.given:
            return []
        source = whose(self.tables["litter"], "Harris et al. 2021")
        return [
            f"the run has no input litter_carbon, so litter is a default share of the above-ground carbon ({source})"
        ]

    def reads(self, table: str, row: Row, fire: FireKind) -> bool:
        in_use = {"roots": self.parameters.includes_roots, "litter": "litter_carbon" not in self.given}.get(table, True)
        return in_use and _GROUPS[row["forest_type"].casefold()] == fire.factor_group

    def _factor(self, row: Row) -> Factor:
        """A row as grams per kg of dry matter. Only factors per kg of carbon, the paper's, move with `estimate`."""
        forest_type, per = row["forest_type"].casefold(), row["per"].casefold()
        if forest_type not in FOREST_TYPES:
            raise InputError(
                f'{row.origin}: "{forest_type}" is not a known forest type.', suggest(forest_type, FOREST_TYPES)
            )
        factor = constant_factor(_GROUPS[forest_type], row)
        if per == "dry matter":
            return factor
        if per != "carbon":
            found = f'has the unknown value "{per}"' if per else "is empty"
            raise InputError(
                f'{row.origin}: the column "per" {found}.',
                'Write "carbon" or "dry matter" in it, to say what the factor is per kg of.',
            )
        g_kg_carbon, source, carbon_fraction = factor.intercept_g_kg, factor.source, self.parameters.carbon_fraction
        if deviations := _DEVIATIONS[self.parameters.estimate]:
            g_kg_carbon = max(g_kg_carbon + deviations * row.number("sd_g_kg"), 0)
            source += f", {self.parameters.estimate}"
        return replace(
            factor,
            intercept_g_kg=g_kg_carbon * carbon_fraction,
            sd_g_kg=factor.sd_g_kg and factor.sd_g_kg * carbon_fraction,
            source=f"{source}; {g_kg_carbon:g} g/kg carbon x {carbon_fraction:g}",
        )


def _by_forest_type(table: Table, column: str, *key: str) -> FloatArray:
    """NaN for no forest type, and then the value of each."""
    return np.array([np.nan, *(table.row(forest_type, *key).number(column) for forest_type in FOREST_TYPES)])


def _check_order(row: Row) -> None:
    values = [row.number(column) for column in ("minimum", "mean", "maximum") if row[column]]
    if values != sorted(values):
        raise InputError(f"{row.origin}: the mean is not between the minimum and the maximum.", "Check the columns.")


METHOD = Lu
