"""The Global Wildland Fire Emission Model: carbon pools by ecosystem (Hoelzemann et al. 2004, eqs. 1 and 3)."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from fireledger.compute.method import (
    ACTIVE_FIRES,
    LAND_COVER,
    LATITUDE_BANDS,
    REGION,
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
from fireledger.compute.methods.default_fuel import not_required, refuse_unread, whose
from fireledger.compute.methods.factor_sets import FACTOR_SETS, biome_factor_table, factors_by_biome, own_factors
from fireledger.compute.methods.gwem_regional import REGIONAL_FUEL, regional_fuel_t_ha
from fireledger.compute.methods.ipcc_defaults import TABLES
from fireledger.compute.parameter_tables import Row, Table, TableSpec, load_table
from fireledger.core.arrays import FloatArray, IntArray
from fireledger.core.classes import IGBP
from fireledger.core.errors import InputError, suggest
from fireledger.core.text import fold

POOLS = (
    Input("litter", "the litter pool", unit="t/ha", plausible=(0.05, 400)),
    Input("leaf", "the leaf pool, grass included", unit="t/ha", plausible=(0.01, 40)),
    Input("wood", "the wood pool", unit="t/ha", plausible=(0, 1000)),
    Input(
        "fine_roots",
        'the fine-root pool; the parameter fuel = "regional" needs no pool',
        unit="t/ha",
        plausible=(0, 60),
    ),
)
DISTURBANCE = Input(
    "disturbance",
    "disturbance of tropical forest; moderate where it has no value",
    classes=("undisturbed", "moderate", "heavy"),
    required=False,
)
_OF_POOLS = tuple(each.name for each in (*POOLS, DISTURBANCE))

ECOSYSTEMS = TableSpec("ecosystems", TABLES / "gwem_ecosystems.csv", keys=("igbp",), values=("ecosystem",))
AVAILABLE_FUEL = TableSpec(
    "available_fuel",
    TABLES / "gwem_available_fuel.csv",
    keys=("vegetation", "pool"),
    values=("best_percent",),
    numbers={"best_percent": (0, 100), "minimum_percent": (0, 100), "maximum_percent": (0, 200)},
)
BURNING_EFFICIENCY = TableSpec(
    "burning_efficiency",
    TABLES / "gwem_burning_efficiency.csv",
    keys=("ecosystem",),
    values=("fraction",),
    numbers={"fraction": (0, 1), "sd": (0, 1)},
)
EMISSION_FACTORS = biome_factor_table("emission_factors", TABLES / "gwem_emission_factors.csv")


class Vegetation(NamedTuple):
    """A row of Table 3, with its ecosystem in Table 5 and the biome of its emission factors."""

    name: str
    ecosystem: FireClass
    biome: Biome


VEGETATION = (
    Vegetation("undisturbed tropical forest", FireClass("tropical forest", "forest"), "tropical forest"),
    Vegetation("moderately disturbed tropical forest", FireClass("tropical forest", "forest"), "tropical forest"),
    Vegetation("heavily disturbed tropical forest", FireClass("tropical forest", "forest"), "tropical forest"),
    Vegetation("temperate forest", FireClass("temperate forest", "forest"), "temperate forest"),
    Vegetation("Eurasian boreal forest", FireClass("boreal forest", "forest"), "boreal forest"),
    Vegetation("American boreal forest", FireClass("boreal forest", "forest"), "boreal forest"),
    Vegetation("savanna and grassland", FireClass("savanna and grassland", "grassland"), "savanna"),
    Vegetation("woody savanna", FireClass("woody savanna", "savanna"), "savanna"),
    Vegetation("cropland", FireClass("cropland", "cropland"), "agriculture"),
)
_MODERATE, _TEMPERATE, _EURASIAN, _AMERICAN = 1, 3, 4, 5
_FOREST = -1
"""Stands for a place in `VEGETATION` until `forest_type` has chosen one."""


def forest_type(
    longitude: FloatArray, latitude: FloatArray, disturbance: IntArray, america: tuple[float, float]
) -> IntArray:
    """The place in `VEGETATION` of a forest (Table 1, footnote a; Table 3). Coordinates are in degrees.

    Tropical up to 30 degrees from the equator, boreal beyond 60, temperate between. Latitude alone decides, although
    Table 1 lists only two of the three for most IGBP classes, because it does not say what becomes of the third.
    `disturbance` is 1 to 3, or 0 for the default. `america` holds the longitudes of that continent.
    """
    tropical = np.where(disturbance == 0, _MODERATE, disturbance.astype(np.intp) - 1)
    boreal = np.where((longitude >= america[0]) & (longitude <= america[1]), _AMERICAN, _EURASIAN)
    return np.select([np.abs(latitude) <= 30, np.abs(latitude) > 60], [tropical, boreal], _TEMPERATE)


def available_fuel_t_ha(pool_t_ha: FloatArray, percent: FloatArray) -> FloatArray:
    """The dry matter of one pool that can burn: a term of eq. 3. A pool of which none can burn needs no value.

    Held to the whole pool, because the maximum run of Table 3 takes 160 % of the leaves of one forest.
    """
    return np.where(percent == 0, 0.0, pool_t_ha * np.minimum(percent, 100) / 100)


class GwemParameters(Parameters):
    fuel: Literal["inputs", "regional"] = Field(
        "inputs", description='available fuel from the four pools, or "regional" for the means of Table 2'
    )
    estimate: Literal["best", "minimum", "maximum"] = Field("best", description="which run of Table 3, or of Table 2")
    cropland: bool = Field(False, description="whether cropland (IGBP 12) burns too, as in paragraph 69")
    america_longitudes: tuple[float, float] = Field(
        (-169, -30), description="west and east limit of American boreal forest; the rest is Eurasian (an assumption)"
    )

    @model_validator(mode="after")
    def _west_to_east(self) -> Self:
        if not -180 <= self.america_longitudes[0] < self.america_longitudes[1] <= 180:
            raise ValueError(
                "america_longitudes is not a valid range of longitude\nGive the west limit and then the east limit,"
                " from -180 to 180"
            )
        return self


class Gwem(Method[GwemParameters]):
    """Dry matter = burning efficiency x available fuel, which is a share of each of four pools or a regional mean."""

    title = "Global Wildland Fire Emission Model"
    citation = "Hoelzemann et al. 2004, J. Geophys. Res. 109, D14S04"
    inputs = (LAND_COVER, *POOLS, DISTURBANCE, ACTIVE_FIRES)
    table_specs = (ECOSYSTEMS, AVAILABLE_FUEL, REGIONAL_FUEL, BURNING_EFFICIENCY, EMISSION_FACTORS)
    parameter_model = GwemParameters
    added_area = "gaps"

    @classmethod
    def inputs_for(cls, parameters: GwemParameters, tables: Mapping[str, Table]) -> tuple[Input, ...]:
        return (*not_required(cls.inputs, _OF_POOLS), REGION) if parameters.fuel == "regional" else cls.inputs

    def __init__(self, parameters: GwemParameters, tables: Mapping[str, Table], given: frozenset[str]) -> None:
        super().__init__(parameters, tables, given)
        self._is_regional = parameters.fuel == "regional"
        # The classes are the vegetation, then no land cover, then each IGBP class as land that is left out,
        # and last the vegetation again, for regions that Table 2 does not give it in.
        left_out = [FireClass("no land cover", "other"), *(FireClass(name, "other", _why_not(name)) for name in IGBP)]
        left_out += [_without_fuel(each.ecosystem) for each in VEGETATION]
        self._classes = [*(each.ecosystem for each in VEGETATION), *left_out]
        self._groups = [*(each.biome for each in VEGETATION), *[None] * len(left_out)]
        self._class_by_igbp = np.array([len(VEGETATION), *map(self._class_of, tables["ecosystems"])])

        def by_class(values: list[float]) -> FloatArray:
            return np.array(values + [np.nan] * len(left_out))

        shares, column = tables["available_fuel"], f"{parameters.estimate}_percent"
        self._percent = {
            pool.name: by_class([shares.row(each.name, pool.name).number(column) for each in VEGETATION])
            for pool in POOLS
        }
        efficiencies = tables["burning_efficiency"]
        self._efficiency = by_class([efficiencies.row(each.ecosystem.name).number("fraction") for each in VEGETATION])
        if self._is_regional:
            refuse_unread(given, _OF_POOLS)
            ecosystems = [each.ecosystem.name for each in VEGETATION]
            by_region = regional_fuel_t_ha(tables["regional_fuel"], ecosystems, parameters.estimate)
            self._regional_t_ha = np.array([by_class(list(loads)) for loads in by_region])

    def burn(self, pixels: Pixels) -> Burn:
        index = self._class_by_igbp[pixels.inputs["land_cover"]]
        forest = np.flatnonzero(index == _FOREST)
        disturbance = pixels.inputs.get("disturbance", np.zeros(len(pixels), np.uint8))
        index[forest] = forest_type(
            pixels.longitude[forest], pixels.latitude[forest], disturbance[forest], self.parameters.america_longitudes
        )
        efficiency = self._efficiency[index]
        if self._is_regional:
            region = pixels.inputs["region"]
            load_t_ha = self._regional_t_ha[region, index]
            lacking = (index < len(VEGETATION)) & (region > 0) & np.isnan(load_t_ha)
            index[lacking] += len(self._classes) - len(VEGETATION)
            loads_t_ha = {"available fuel": load_t_ha}
        else:
            loads_t_ha = {
                pool.replace("_", " "): available_fuel_t_ha(pixels.inputs[pool], percent[index])
                for pool, percent in self._percent.items()
            }
        fuels = [Fuel(name, load_t_ha * efficiency, self._groups, load_t_ha) for name, load_t_ha in loads_t_ha.items()]
        return Burn(self._classes, index, fuels)

    def factors(self) -> list[Factor]:
        """Table 4 and IPCC's N2O, with GFED4's factor for every species that the table "emission_factors" lacks."""
        own = own_factors(self.tables["emission_factors"], self.biomes())
        covered = {(factor.group, fold(factor.species)) for factor in own}
        return own + [
            replace(factor, source=f"not in GWEM: {factor.source}")
            for factor in factors_by_biome(load_table(FACTOR_SETS["gfed4"]), self.biomes())
            if (factor.group, fold(factor.species)) not in covered
        ]

    def biomes(self) -> Mapping[str, Biome]:
        return {each.biome: each.biome for each in VEGETATION}

    def spreads(self) -> list[Spread]:
        """The uncertainties of Table 5, read as 1 sigma. For fuel the paper has its minimum and maximum runs.

        Ecosystems with one efficiency share its error: the three forests, and cropland with woody savanna.
        """
        return [
            Spread("completeness", sd / fraction, row["source"], row["ecosystem"], f"{fraction:g} ± {sd:g}")
            for row in self.tables["burning_efficiency"]
            if (sd := row.optional("sd")) is not None and (fraction := row.number("fraction"))
        ]

    def caveats(self) -> list[str]:
        if not self._is_regional:
            return []
        source = whose(self.tables["regional_fuel"], "Hoelzemann et al. 2004, Table 2")
        return [
            f"the fuel is a default for the whole region ({source}),"
            " and the paper's woody savanna burns much more than in Tier 1: 2.5 times as much in southern Africa"
        ]

    def reads(self, table: str, row: Row, fire: FireKind) -> bool:
        match table:
            case "regional_fuel":
                return self._is_regional and row["ecosystem"].casefold() == fire.method_class
            case "available_fuel":
                return not self._is_regional and (row["vegetation"], fire.method_class) in {
                    (each.name, each.ecosystem.name) for each in VEGETATION
                }
            case "burning_efficiency":
                return row["ecosystem"] == fire.method_class and fire.factor_group is not None
            case "emission_factors":
                return row["biome"].casefold() == fire.factor_group
        return True

    def climate_limits(self) -> tuple[float, ...]:
        return LATITUDE_BANDS

    def _class_of(self, row: Row) -> int:
        """The class of a row of the table "ecosystems"."""
        left_out = len(VEGETATION) + int(row["igbp"])
        places = {"forest": _FOREST, "none": left_out}
        places |= {each.name: place for place, each in enumerate(VEGETATION)}
        if not self.parameters.cropland:
            places["cropland"] = left_out
        for name, place in places.items():
            if fold(name) == fold(row["ecosystem"]):
                return place
        raise InputError(
            f'{row.origin}: "{row["ecosystem"]}" is not a known ecosystem.', suggest(row["ecosystem"], places)
        )


def _without_fuel(ecosystem: FireClass) -> FireClass:
    return replace(ecosystem, not_estimated=f'the table "regional_fuel" has no {ecosystem.name} in this region')


def _why_not(land_cover: str) -> str:
    return f"GWEM leaves out {land_cover}" + (" unless cropland = true" if land_cover == "cropland" else "")


METHOD = Gwem
