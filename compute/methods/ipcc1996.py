"""Savanna burning by emission ratios (Revised 1996 IPCC Guidelines; Korontzi 2004, section 6.2)."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from fireledger.compute.method import (
    LAND_COVER,
    Biome,
    Burn,
    Factor,
    FireClass,
    FireKind,
    Fuel,
    Input,
    Method,
    Origin,
    Parameters,
    Pixels,
    Spread,
)
from fireledger.compute.methods.ipcc_defaults import TABLES
from fireledger.compute.parameter_tables import Row, Table, TableSpec
from fireledger.core.arrays import FloatArray
from fireledger.core.classes import IGBP
from fireledger.core.errors import InputError

REGIONS = TableSpec(
    "regions",
    TABLES / "ipcc1996_regions.csv",
    keys=("region",),
    values=("load_t_ha", "burned_fraction"),
    numbers=dict.fromkeys(("load_t_ha", "load_sd_t_ha"), (0, 100))
    | dict.fromkeys(("burned_fraction", "burned_sd", "living_fraction"), (0, 1)),
    extensible=True,
)
OXIDATION = TableSpec(
    "oxidation", TABLES / "ipcc1996_oxidation.csv", keys=("fuel",), values=("fraction",), numbers={"fraction": (0, 1)}
)
RATIOS = TableSpec(
    "ratios",
    TABLES / "ipcc1996_ratios.csv",
    keys=("species",),
    values=("ratio",),
    numbers=dict.fromkeys(("ratio", "low", "high"), (0, 1)),
    factors_only=True,
)

_SAVANNA_CLASSES = (6, 7, 8, 9, 10, 11)
_DEAD_CARBON_FRACTION = 0.40
_MASS_PER_CARBON = {"CH4": 16 / 12, "CO": 28 / 12}
_MASS_PER_NITROGEN = {"N2O": 44 / 28, "NO2": 46 / 14, "NO": 30 / 14}
_SD_PER_RANGE = 1 / (2 * 1.96)
"""An assumption: the Guidelines' ranges are taken as 95 % intervals."""


def g_kg_per_ratio(gas: str, carbon_fraction: float, nitrogen_fraction: float) -> float:
    """The emission factor, in g per kg of dry matter, that an emission ratio of 1 stands for (Korontzi, Table 2).

    A ratio is the part of the released carbon, or nitrogen, that leaves as `gas`. Both fractions are of dry matter.
    """
    if gas in _MASS_PER_CARBON:
        return 1000 * carbon_fraction * _MASS_PER_CARBON[gas]
    return 1000 * nitrogen_fraction * _MASS_PER_NITROGEN[gas]


class Ipcc1996Parameters(Parameters):
    region: str = Field("Tropical Africa", description='the row of the table "regions" that gives the defaults')
    savanna_classes: tuple[Annotated[int, Field(ge=1, le=len(IGBP))], ...] = Field(
        _SAVANNA_CLASSES,
        min_length=1,
        description="the IGBP classes that count as savanna (assumption: those with savanna factors in ipcc2006)",
    )
    dead_carbon_fraction: float = Field(
        _DEAD_CARBON_FRACTION,
        gt=0,
        le=1,
        description="carbon in dead fuel, where dead and living fuel are separated (IPCC 1996 default)",
        json_schema_extra={"factors_only": True},
    )
    nitrogen_ratio: float = Field(
        0.006,
        gt=0,
        le=0.1,
        description="nitrogen in the fuel, per mass of carbon or dry matter as set by nitrogen_per (IPCC 1996 default)",
        json_schema_extra={"factors_only": True},
    )
    nitrogen_per: Literal["dry_matter", "carbon"] = Field(
        "carbon",
        description="carbon as in the IPCC Workbook, or dry_matter as in Korontzi's Table 2 (2.2 times as much)",
        json_schema_extra={"factors_only": True},
    )
    nox_basis: Literal["NO2", "NO"] = Field(
        "NO2",
        description="whether the mass of NOx is expressed as NO or as NO2",
        json_schema_extra={"factors_only": True},
    )


class Ipcc1996(Method[Ipcc1996Parameters]):
    """Load x fraction burned x fraction oxidised gives the dry matter; ratios share out its carbon and nitrogen."""

    title = "IPCC 1996 savanna burning"
    citation = "Revised 1996 IPCC Guidelines, savanna burning; Korontzi 2004, section 6.2"
    # The plausible ranges are assumptions. That of the load spans the regional defaults five times either way.
    inputs = (
        replace(LAND_COVER, required=False),
        Input("fuel_load", "above-ground fuel before the fire", "t/ha", required=False, plausible=(0.1, 50)),
        Input("living_fraction", "the living part of the fuel", "fraction", required=False, plausible=(0, 1)),
        Input("completeness", "fraction burned x fraction oxidised", "fraction", required=False, plausible=(0.02, 1)),
    )
    table_specs = (REGIONS, OXIDATION, RATIOS)
    parameter_model = Ipcc1996Parameters
    reads_position = False

    def __init__(self, parameters: Ipcc1996Parameters, tables: Mapping[str, Table], given: frozenset[str]) -> None:
        super().__init__(parameters, tables, given)
        self.region = tables["regions"].row(parameters.region)
        split = "living_fraction" in given or self.region["living_fraction"]
        self._fuels = ("living", "dead") if split else ("living and dead",)
        self._refuse_unused()
        self._defaults = {"living_fraction": self.region.optional("living_fraction")}
        if "fuel_load" not in given:
            self._defaults["fuel_load"] = self.region.number("load_t_ha")
        self._completeness = {
            fuel: self.region.number("burned_fraction") * tables["oxidation"].row(fuel).number("fraction")
            for fuel in self._fuels
            if "completeness" not in given
        }

    def _refuse_unused(self) -> None:
        """What a user stated and nothing reads would leave a default in force unseen."""
        if self.parameters.savanna_classes != _SAVANNA_CLASSES and "land_cover" not in self.given:
            raise InputError(
                "savanna_classes is set, but the run has no land cover.",
                "Add land_cover to the run's inputs, or remove savanna_classes.",
            )
        if self.parameters.dead_carbon_fraction != _DEAD_CARBON_FRACTION and "dead" not in self._fuels:
            raise InputError(
                "dead_carbon_fraction is set, but the run does not separate dead fuel from living fuel.",
                "Add living_fraction to its inputs, or set carbon_fraction, which applies to both.",
            )
        for row in self.tables["regions"]:
            if row.added and not self.region.added:
                raise InputError(
                    f'{row.origin}: "{row["region"]}" is not one of this method\'s regions.',
                    f"{self.tables['regions'].suggest(row['region'])} To use it as a new region,"
                    f' add region = "{row["region"]}" to the run\'s parameters.',
                )

    def burn(self, pixels: Pixels) -> Burn:
        if "land_cover" in self.given:
            classes = [FireClass("no land cover", "other"), *map(self._class, range(1, len(IGBP) + 1))]
            index = pixels.inputs["land_cover"].astype(np.intp)
        else:
            classes, index = [FireClass("savanna", "savanna")], np.zeros(len(pixels), np.intp)
        savanna = [each.category == "savanna" for each in classes]
        load_t_ha = np.where(np.array(savanna)[index], self._quantity("fuel_load", pixels), np.nan)
        loads_t_ha = [load_t_ha]
        if "living" in self._fuels:
            living = self._quantity("living_fraction", pixels)
            loads_t_ha = [load_t_ha * living, load_t_ha * (1 - living)]

        fuels = []
        for fuel, load in zip(self._fuels, loads_t_ha, strict=True):
            completeness = pixels.inputs["completeness"] if "completeness" in self.given else self._completeness[fuel]
            fuels.append(Fuel(fuel, load * completeness, [fuel if burns else None for burns in savanna], load))
        return Burn(classes, index, fuels)

    def _class(self, igbp: int) -> FireClass:
        if igbp in self.parameters.savanna_classes:
            return FireClass("savanna", "savanna")
        return FireClass("not savanna", "other", f"the 1996 savanna method does not cover {IGBP[igbp - 1]}")

    def _quantity(self, name: str, pixels: Pixels) -> FloatArray:
        """An input, or the region's default if the run does not give it. A default fills no gap in a layer."""
        return pixels.inputs[name] if name in self.given else np.full(len(pixels), self._defaults[name])

    def factors(self) -> list[Factor]:
        return [self._factor(fuel, row) for fuel in self._fuels for row in self.tables["ratios"]]

    def _factor(self, fuel: str, row: Row) -> Factor:
        settings, species = self.parameters, row["species"]
        carbon = settings.dead_carbon_fraction if fuel == "dead" else settings.carbon_fraction
        nitrogen = settings.nitrogen_ratio * (carbon if settings.nitrogen_per == "carbon" else 1)
        basis = settings.nox_basis if species == "NOx" else None
        g_kg = g_kg_per_ratio(basis or species, carbon, nitrogen)
        content = f"{carbon:g} carbon" if species in _MASS_PER_CARBON else f"{nitrogen:g} nitrogen"
        contents = ["dead_carbon_fraction" if fuel == "dead" else "carbon_fraction"]
        contents += ["nitrogen_ratio"] * (species not in _MASS_PER_CARBON)
        low, high = row.optional("low"), row.optional("high")
        return Factor(
            fuel,
            species,
            row.number("ratio") * g_kg,
            f"{row['source']}; with {content} in dry matter",
            sd_g_kg=None if low is None or high is None else abs(high - low) * _SD_PER_RANGE * g_kg,
            basis=basis,
            coefficient="its emission ratio",
            origin="national" if row.changed or self._changes(*contents) else "ipcc",
        )

    def _changes(self, *parameters: str) -> bool:
        defaults = Ipcc1996Parameters.model_fields
        return any(getattr(self.parameters, name) != defaults[name].default for name in parameters)

    def fuel_origin(self, fire: FireKind) -> Origin:
        rows = (row for name in ("regions", "oxidation") for row in self.tables[name] if self.reads(name, row, fire))
        is_own = self.given & {"fuel_load", "living_fraction", "completeness"} or any(row.changed for row in rows)
        return "national" if is_own else "ipcc"

    def biomes(self) -> Mapping[str, Biome]:
        return dict.fromkeys(self._fuels, "savanna")

    def spreads(self) -> list[Spread]:
        """The errors of those of the region's defaults that the run uses."""
        spreads, row = [], self.region
        if "fuel_load" not in self.given and (sd := row.optional("load_sd_t_ha")) and row.number("load_t_ha"):
            spreads.append(Spread("fuel_load", sd / row.number("load_t_ha"), row["source"]))
        if "completeness" not in self.given and (sd := row.optional("burned_sd")) and row.number("burned_fraction"):
            spreads.append(Spread("completeness", sd / row.number("burned_fraction"), row["source"]))
        return spreads

    def reads(self, table: str, row: Row, fire: FireKind) -> bool:
        if table == "oxidation":
            return row["fuel"] == fire.factor_group and "completeness" not in self.given
        return table != "regions" or row == self.region


METHOD = Ipcc1996
