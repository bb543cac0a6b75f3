"""IPCC Tier 1: area x fuel consumed x emission factor (2006 Guidelines and 2019 Refinement, Vol. 4, eq. 2.27)."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Literal

import numpy as np
from pydantic import Field

from fireledger.compute.method import (
    CLIMATE_ZONE,
    LAND_COVER,
    Biome,
    Burn,
    Factor,
    FireKind,
    Fuel,
    Input,
    Method,
    Origin,
    Parameters,
    Pixels,
    Spread,
)
from fireledger.compute.methods.ipcc2006_classes import CLASSES, LAND, Defaults, Loss, Tier1Class, biome_of, group_of
from fireledger.compute.methods.ipcc2006_soils import (
    PEAT,
    SOIL_CONSUMPTION,
    SOIL_FACTORS,
    SOIL_GROUPS,
    soil_consumed_t_ha,
    soil_factors,
)
from fireledger.compute.methods.ipcc2006_strata import STRATA, STRATUM, Strata, names_in
from fireledger.compute.methods.ipcc_defaults import (
    CLIMATES,
    COMBUSTION_FACTORS,
    EMISSION_FACTORS,
    FUEL_CONSUMPTION,
    climate_band,
    constant_factor,
)
from fireledger.compute.parameter_tables import Row, Table
from fireledger.core.arrays import FloatArray, IntArray
from fireledger.core.classes import FIRE_TYPES
from fireledger.core.errors import InputError

FUEL_LOAD = Input(
    "fuel_load", "fuel before the fire, in place of Table 2.4", unit="t/ha", required=False, plausible=(0.1, 800)
)


class Ipcc2006Parameters(Parameters):
    dry_season_rows: bool = Field(
        False, description="whether fires in early_months take the early dry-season rows of Tables 2.4 and 2.6"
    )
    fire_type_rows: bool = Field(
        True, description='whether a known wildfire or prescribed fire takes its own row in place of the row "All"'
    )
    peat_fire: Literal["wildfire", "prescribed"] = Field("wildfire", description="the kind of fire on organic soil")
    peat_drainage: Literal["drained", "undrained"] | None = Field(
        None, description="the state of the organic soil; a run with peat and wildfire must give it"
    )


class Ipcc2006(Method[Ipcc2006Parameters]):
    """Land cover and climate choose a row of Table 2.4, which is fuel consumed, and a group of Table 2.5.

    With a fuel load they choose a row of Table 2.6 instead, and a stratum has its own way. The classes run through
    land cover and then strata by climate, for each type of fire; then again for the early season, if that is asked
    for; and then all again on organic soil, if the run has peat.
    """

    title = "IPCC Tier 1"
    citation = "IPCC 2006 and 2019, Vol. 4, equation 2.27"
    inputs = (LAND_COVER, STRATUM, FUEL_LOAD, PEAT, CLIMATE_ZONE)
    table_specs = (CLASSES, FUEL_CONSUMPTION, EMISSION_FACTORS, COMBUSTION_FACTORS, SOIL_CONSUMPTION, SOIL_FACTORS)
    parameter_model = Ipcc2006Parameters
    reads_position = False

    def __init__(self, parameters: Ipcc2006Parameters, tables: Mapping[str, Table], given: frozenset[str]) -> None:
        super().__init__(parameters, tables, given)
        self._defaults = Defaults(tables, "fuel_load" in given, parameters.fire_type_rows)
        self._strata = Strata(self._defaults)
        names = names_in(tables[STRATA.name]) if "stratum" in given else ()
        self._lands = len(LAND) + len(names)
        self._classes = [
            self._strata.class_of(land, climate, early, fire_type)
            if isinstance(land, str)
            else self._defaults.of_land_cover(land, climate, early, fire_type)
            for early in ((False, True) if parameters.dry_season_rows else (False,))
            for fire_type in FIRE_TYPES
            for land in (*range(len(LAND)), *names)
            for climate in CLIMATES
        ]
        self._has_soil = "peat" in given or any(each.all_on_soil for each in self._classes)
        self._refuse_idle_settings()
        if "peat" in given:
            fire = self._soil_fire()
            self._classes += [self._defaults.on_organic_soil(each, fire) for each in self._classes]
        for spec in (CLASSES, FUEL_CONSUMPTION, EMISSION_FACTORS, COMBUSTION_FACTORS):
            _refuse_unused(tables[spec.name], self._classes)

    @classmethod
    def inputs_for(cls, parameters: Ipcc2006Parameters, tables: Mapping[str, Table]) -> tuple[Input, ...]:
        if STRATA.name not in tables:
            return cls.inputs
        stratum = replace(STRATUM, classes=names_in(tables[STRATA.name]))
        return replace(LAND_COVER, required=False), stratum, FUEL_LOAD, PEAT, CLIMATE_ZONE

    def burn(self, pixels: Pixels) -> Burn:
        index = self._classify(pixels)
        fuels = [_fuel("vegetation", [each.vegetation for each in self._classes], index, pixels)]
        if self._has_soil:
            soil = _fuel("organic soil", [each.soil for each in self._classes], index, pixels)
            peat = np.where(
                np.array([each.all_on_soil for each in self._classes])[index], 1, pixels.inputs.get("peat", 0)
            )
            fuels.append(replace(soil, consumed_t_ha=soil_consumed_t_ha(peat, soil.consumed_t_ha)))
        return Burn([each.fire_class for each in self._classes], index, fuels)

    def factors(self) -> list[Factor]:
        rows = {group_of(mapping): self._defaults.factor_rows(mapping["factors"]) for mapping in self.tables["classes"]}
        groups = {group: [constant_factor(group, row) for row in rows[group]] for group in rows} | self._strata.factors
        soils = soil_factors(self.tables[SOIL_FACTORS.name]) if self._has_soil else []
        return [factor for factors in groups.values() for factor in factors] + soils

    @property
    def stratum_groups(self) -> Mapping[str, set[str]]:
        """The groups of factors that each stratum may take."""
        return self._strata.groups

    def biomes(self) -> Mapping[str, Biome]:
        """A stratum's own factors have none, so that no other set takes their place."""
        biomes = {group_of(mapping): biome_of(mapping) for mapping in self.tables["classes"]} | self._strata.biomes
        if self._has_soil:
            biomes |= dict.fromkeys(SOIL_GROUPS.values(), "peat")
        return biomes

    def spreads(self) -> list[Spread]:
        """The standard errors of Table 2.4 and of the soil, or the deviations of Table 2.6, where a row prints one.

        A stratum with several rows has the widest, which comes last.
        """
        spreads = (
            Spread(
                loss.term,
                loss.relative_sd,
                loss.row["source"],
                each.fire_class.name,
                coefficient=": ".join(loss.row.key),
                organic_soil=soil,
            )
            for each in self._classes
            for loss, soil in ((each.vegetation, False), (each.soil, True))
            if loss.row and loss.relative_sd is not None
        )
        stated = self._strata.spreads() if "stratum" in self.given else []
        return [*sorted(dict.fromkeys(spreads), key=lambda each: each.relative_sd), *stated]

    def fuel_origin(self, fire: FireKind) -> Origin:
        named = (each for each in self._classes if each.fire_class.name == fire.method_class)
        losses = (loss for each in named for loss in (each.vegetation, each.soil) if loss.group == fire.factor_group)
        return "national" if any(loss.of_load or (loss.row and loss.row.changed) for loss in losses) else "ipcc"

    def reads(self, table: str, row: Row, fire: FireKind) -> bool:
        if table == STRATA.name:
            return row["stratum"] == fire.method_class
        return row in self._rows_read.get(fire, ())

    @cached_property
    def _rows_read(self) -> Mapping[FireKind, list[Row]]:
        found: dict[FireKind, list[Row]] = defaultdict(list)
        for each in self._classes:
            for group in {each.vegetation.group, each.soil.group or each.vegetation.group}:
                found[FireKind(each.fire_class.name, group)] += each.rows
        return {fire: list({id(row): row for row in rows}.values()) for fire, rows in found.items()}

    def _classify(self, pixels: Pixels) -> IntArray:
        land = pixels.inputs.get("land_cover", np.zeros(len(pixels), np.intp)).astype(np.intp)
        if "stratum" in self.given:
            stratum = pixels.inputs["stratum"].astype(np.intp)
            land = np.where(stratum > 0, stratum + len(LAND) - 1, land)
        index, of_a_fire_type = land * len(CLIMATES) + climate_band(pixels), self._lands * len(CLIMATES)
        if pixels.fire_type is not None and pixels.fire_type.any():
            index += pixels.fire_type.astype(np.intp) * of_a_fire_type
        if self.parameters.dry_season_rows:
            index += np.isin(pixels.month, self.parameters.early_months) * of_a_fire_type * len(FIRE_TYPES)
        if "peat" in self.given:
            index += (pixels.inputs["peat"] > 0) * (len(self._classes) // 2)
        return index

    def _soil_fire(self) -> str:
        if self.parameters.peat_fire == "prescribed":
            return "prescribed"
        if self.parameters.peat_drainage is None:
            raise InputError(
                "a wildfire burns several times as much organic soil if the soil is drained,"
                " but the run does not say whether it is.",
                'Add peat_drainage = "drained" or "undrained" to its parameters.',
            )
        return f"{self.parameters.peat_drainage} wildfire"

    def _refuse_idle_settings(self) -> None:
        """A user who sets what this run never reads would believe that it counts."""
        overridden = {name for name, table in self.tables.items() if table.override}
        stated = overridden | self.parameters.model_dump(exclude_defaults=True).keys()
        if "fuel_load" in self.given and "fuel_consumption" in stated and "stratum" not in self.given:
            raise InputError(
                'the table "fuel_consumption" has no effect in a run with the input fuel_load.',
                'Remove one of the two. With fuel_load, the part that burns comes from the table "combustion_factors".',
            )
        for needed, is_read, settings in (
            ("fuel_load", any(each.vegetation.of_load for each in self._classes), {"combustion_factors"}),
            ("peat", "peat" in self.given, {"peat_fire", "peat_drainage"}),
            ("peat", self._has_soil, {SOIL_CONSUMPTION.name, SOIL_FACTORS.name}),
        ):
            if not is_read and (idle := stated & settings):
                raise InputError(
                    f'"{min(idle)}" has no effect without the input {needed}.',
                    f'Add {needed} to the inputs, or remove "{min(idle)}".',
                )


def _fuel(name: str, losses: list[Loss], index: IntArray, pixels: Pixels) -> Fuel:
    """A fuel at every pixel, from what each class loses of it."""
    values: FloatArray = np.array([loss.value for loss in losses])[index]
    groups = [loss.group for loss in losses]
    if not any(loss.of_load for loss in losses):
        return Fuel(name, values, groups)
    of_load, own_t_ha = (
        np.array([loss.of_load for loss in losses])[index],
        np.array([loss.load_t_ha for loss in losses])[index],
    )
    load_t_ha = np.where(of_load & np.isnan(own_t_ha), pixels.inputs.get("fuel_load", np.nan), own_t_ha)
    return Fuel(name, np.where(of_load, load_t_ha * values, values), groups, load_t_ha)


def _refuse_unused(table: Table, classes: list[Tier1Class]) -> None:
    """A row that a user added and nothing reads is a misspelling, which would leave the default in force."""
    for row in table:
        if row.added and not any(row in each.rows for each in classes):
            key = ", ".join(row.key)
            raise InputError(
                f'{row.origin}: "{key}" is not a row of the default table, and no class of land cover uses it.',
                f'{table.suggest(key)} If the row is meant to be new, also override the table "classes", which says'
                " which rows each IGBP class uses.",
            )


METHOD = Ipcc2006
