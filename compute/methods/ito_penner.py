"""Fuel by the fractions of a pixel under trees and under grass (Ito and Penner 2004)."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from fireledger.compute.method import (
    ACTIVE_FIRES,
    CLIMATE_ZONE,
    LAND_COVER,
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
from fireledger.compute.methods import ito_penner_equations as equations
from fireledger.compute.methods.default_fuel import not_required, refuse_unread, whose
from fireledger.compute.methods.ipcc_defaults import CLIMATES, TABLES, climate_band
from fireledger.compute.methods.ito_penner_equations import FOREST, GRASSLAND, WOODLAND
from fireledger.compute.methods.ito_penner_factors import BIOMES, EMISSION_FACTORS, GRASSLAND_LINES, all_factors
from fireledger.compute.methods.ito_penner_regional import (
    MEAN_GRASSLAND_MCE,
    REGIONAL_FUEL,
    fine_and_coarse,
    lettered_region,
)
from fireledger.compute.parameter_tables import Row, Table, TableSpec
from fireledger.core.arrays import Array, FloatArray, IntArray
from fireledger.core.classes import IGBP
from fireledger.core.errors import InputError

_T_HA_PER_KG_M2 = 10
_EXTRATROPICAL_DEGREES = 30
_OF_TREES = ("wood_biomass", "leaf", "coarse_debris")
_OF_LOADS = ("rainfall", "litter", *_OF_TREES, "peat")
_RATIOS = ("leaf_to_wood", "leaf_to_tree", "debris_to_wood_tropical", "debris_to_wood_elsewhere")

COMBUSTION = TableSpec(
    "combustion", TABLES / "ito_combustion.csv", ("cover", "fuel"), ("fraction",), numbers={"fraction": (0, 1)}
)
TREE_RATIOS = TableSpec(
    "tree_ratios", TABLES / "ito_tree_ratios.csv", ("igbp",), _RATIOS, numbers=dict.fromkeys(_RATIOS, (0, 1))
)
SPREADS = TableSpec(
    "spreads",
    TABLES / "ito_spreads.csv",
    keys=("cover", "term"),
    values=("relative_sd",),
    numbers={"relative_sd": (0, 3)},
    factors_only=True,
)

# The first three are the cover classes. Forest north of 30 N has other factors, and is split by biome.
_TEMPERATE_FOREST, _BOREAL_FOREST, _NO_TREE_COVER, _SHORT_OF_LAI = range(3, 7)
_CLASSES = (
    FireClass("grassland", "grassland"),
    FireClass("woodland", "savanna"),
    *[FireClass("forest", "forest")] * 3,
    FireClass("no tree cover", "other"),
    FireClass("grassland", "grassland", "lai has a value in fewer months of the year than lai_months"),
)
_FORESTS = ("tropical forest", "extratropical forest (temperate)", "extratropical forest (boreal)")
_GRASSLAND_GROUPS = ("grassland", *[None] * 6)
_FINE_GROUPS = (None, "woodland", *_FORESTS, None, None)
_COARSE_GROUPS = (None, "woodland coarse fuel", *_FORESTS, None, None)
_WOODLAND_COARSE_GROUPS = (None, "woodland coarse fuel", *[None] * 5)
_PEAT_GROUPS = (None, None, "tropical peat", "extratropical peat", "extratropical peat", None, None)


class ItoPennerParameters(Parameters):
    fuel: Literal["inputs", "regional"] = Field(
        "inputs", description='from rainfall, wood and litter, or "regional" for the means of Tables 8 and 9'
    )
    scenario: Literal[1, 2, 3, 4] = Field(
        1, description="logs and peat smoulder at active fires (1, 3) or everywhere; woodland trees are felled in 1, 2"
    )
    biomass_per: Literal["tree cover", "pixel"] = Field(
        "tree cover", description="the area that wood_biomass, leaf and coarse_debris are per hectare of"
    )
    above_stump_fraction: float = Field(
        1, gt=0, le=1, description="of wood_biomass; with roots, 0.87 in North America, 0.79 in Eurasia (paragraph 20)"
    )
    includes_leaves: bool = Field(False, description="whether wood_biomass includes the leaves (paragraph 24)")
    peat_carbon_kg_m2: float = Field(47.1, ge=0, le=500, description="carbon in the top 51 cm of peat (paragraph 32)")
    lai_months: int = Field(
        12,
        ge=2,
        le=12,
        description="the number of months in a year that need a value of lai to find its peak (assumption)",
    )


class _Trees(NamedTuple):
    """Loads in t per hectare of the whole pixel."""

    leaves: FloatArray
    debris: FloatArray
    wood: FloatArray


class ItoPenner(Method[ItoPennerParameters]):
    """Equations 1 and 6 to 8. They weight each fuel by its cover, so they apply to the whole pixel, bare ground too."""

    title = "Fuel by cover fraction"
    citation = "Ito and Penner 2004, J. Geophys. Res. 109, D14S05, doi:10.1029/2003JD004423"
    inputs = (
        Input("tree_cover", "cover of tree crowns", unit="%", plausible=(0, 100)),
        Input("vegetation_cover", "cover of all vegetation, trees included", unit="%", plausible=(2, 100)),
        Input("rainfall", "rainfall of a whole year", unit="mm", plausible=(100, 8000)),
        Input("wood_biomass", "living wood of trees", unit="t/ha", plausible=(0, 1200)),
        Input(
            "litter",
            'fine litter under trees; the parameter fuel = "regional" needs only the covers',
            unit="t/ha",
            plausible=(0, 150),
        ),
        Input("lai", "monthly leaf area index", unit="index", required=False, whole_year=True, plausible=(0, 10)),
        Input("green_fraction", "green part of grass, or give lai", unit="fraction", required=False, plausible=(0, 1)),
        Input("leaf", "leaves of trees; by default a ratio to wood", unit="t/ha", required=False, plausible=(0, 60)),
        Input(
            "coarse_debris", "dead wood; by default a ratio to wood", unit="t/ha", required=False, plausible=(0, 600)
        ),
        Input("peat", "part of the pixel on peat soil", unit="fraction", required=False, plausible=(0, 1)),
        ACTIVE_FIRES,
        replace(LAND_COVER, required=False),
        CLIMATE_ZONE,
    )
    table_specs = (COMBUSTION, TREE_RATIOS, REGIONAL_FUEL, EMISSION_FACTORS, GRASSLAND_LINES, SPREADS)
    parameter_model = ItoPennerParameters
    added_area = "hot_cells"

    @classmethod
    def inputs_for(cls, parameters: ItoPennerParameters, tables: Mapping[str, Table]) -> tuple[Input, ...]:
        if parameters.fuel == "regional":
            return (*not_required(cls.inputs, _OF_LOADS), REGION)
        shared = _OF_TREES if parameters.biomass_per == "pixel" else ()
        return tuple(replace(each, shared_by="tree_cover") if each.name in shared else each for each in cls.inputs)

    def __init__(self, parameters: ItoPennerParameters, tables: Mapping[str, Table], given: frozenset[str]) -> None:
        super().__init__(parameters, tables, given)
        self._is_regional = parameters.fuel == "regional"
        if self._is_regional:
            refuse_unread(given, _OF_LOADS)
            self._mean_fuels = fine_and_coarse(tables["regional_fuel"], parameters.scenario)
        self._greenness_inputs = given & {"lai", "green_fraction"}
        if len(self._greenness_inputs) > 1 or not (self._greenness_inputs or self._is_regional):
            raise InputError(
                "ito_penner needs either lai or green_fraction.", "Give exactly one of them in the run's inputs."
            )
        if "peat" in given and "active_fires" not in given and parameters.scenario in (1, 3):
            raise InputError(
                f"scenario {parameters.scenario} burns peat only at active fires, but the run has no active fires.",
                "Add the input active_fires, or choose scenario 2 or 4, which burn peat in every forest fire.",
            )
        if "leaf" in given and parameters.includes_leaves:
            raise InputError(
                "leaves would be counted twice: the run has the input leaf,"
                " and includes_leaves = true says that wood_biomass includes them too.",
                "Remove leaf from the inputs, or set includes_leaves = false if wood_biomass has no leaves.",
            )
        self._completeness = {row.key: row.number("fraction") for row in tables["combustion"]}
        rows = [tables["tree_ratios"].row(igbp) for igbp in range(len(IGBP) + 1)]
        self._ratios = {column: np.array([row.number(column) for row in rows]) for column in _RATIOS}

    def burn(self, pixels: Pixels) -> Burn:
        tree_percent = pixels.inputs["tree_cover"]
        herb_cover = equations.herbaceous_cover(pixels.inputs["vegetation_cover"] / 100, tree_percent / 100)
        vegetated = tree_percent / 100 + herb_cover
        cover, climate = equations.cover_class(tree_percent), climate_band(pixels)
        green, short_of_lai = self._greenness(pixels)
        if self._is_regional:
            fuels = self._regional_fuels(pixels, cover, vegetated, green)
        else:
            fuels = self._mapped_fuels(pixels, cover, climate, herb_cover, green)

        in_grassland_t_ha = sum(fuel.load_t_ha for fuel in fuels if fuel.mce is not None and fuel.load_t_ha is not None)
        northern_forest = (cover == FOREST) & (pixels.latitude > _EXTRATROPICAL_DEGREES)
        places = {
            _NO_TREE_COVER: np.isnan(tree_percent),
            _SHORT_OF_LAI: short_of_lai & (in_grassland_t_ha > 0),
            _BOREAL_FOREST: northern_forest & (climate == CLIMATES.index("boreal")),
            _TEMPERATE_FOREST: northern_forest,
        }
        return Burn(_CLASSES, np.select(list(places.values()), list(places), cover), fuels, vegetated)

    def _regional_fuels(self, pixels: Pixels, cover: IntArray, vegetated: FloatArray, green: FloatArray) -> list[Fuel]:
        """The loads of Table 8, which are of vegetated land. Greenness, if known, overrules Table 9 in grassland."""
        region = lettered_region(pixels.inputs["region"], pixels.longitude, pixels.latitude)
        (load, consumed), coarse = ([each[region, cover] * vegetated for each in fuel] for fuel in self._mean_fuels)
        grassland, mce = cover == GRASSLAND, np.full(len(pixels), MEAN_GRASSLAND_MCE)
        if self._greenness_inputs:
            consumed = np.where(grassland, _times(load, equations.grassland_completeness(green)), consumed)
            mce = equations.grassland_mce(green)
        return [
            Fuel("mean fuel", np.where(grassland, consumed, 0), _GRASSLAND_GROUPS, np.where(grassland, load, 0), mce),
            Fuel("mean fuel", np.where(grassland, 0, consumed), _FINE_GROUPS, np.where(grassland, 0, load)),
            Fuel("coarse fuel", coarse[1], _WOODLAND_COARSE_GROUPS, coarse[0]),
        ]

    def _mapped_fuels(
        self, pixels: Pixels, cover: IntArray, climate: IntArray, herb_cover: FloatArray, green: FloatArray
    ) -> list[Fuel]:
        inputs, tree_percent = pixels.inputs, pixels.inputs["tree_cover"]
        tree_cover = tree_percent / 100
        grassland, woodland, forest = cover == GRASSLAND, cover == WOODLAND, cover == FOREST

        grass = _times(herb_cover, _T_HA_PER_KG_M2 * equations.grass_kg_m2(inputs["rainfall"]))
        litter = np.where(np.isnan(tree_cover), np.nan, _times(tree_cover, inputs["litter"]))
        trees = self._trees(pixels, tree_cover, climate)
        smouldering = self._residual_smouldering(pixels)
        debris = _times(trees.debris, np.where(woodland, smouldering, forest))
        wood = _times(trees.wood, np.where(woodland & (self.parameters.scenario <= 2), smouldering, forest))

        in_grassland, mce = equations.grassland_completeness(green), equations.grassland_mce(green)
        in_woodland, fixed = equations.woodland_completeness(tree_percent), self._completeness
        of_grass = np.where(forest, fixed["forest", "grass"], in_woodland)
        of_fine = np.where(forest, fixed["forest", "fine"], in_woodland)
        of_coarse = np.where(forest, fixed["forest", "coarse"], fixed["woodland", "coarse"])

        # Grass and litter stand twice, because only in grassland do they have an MCE.
        fuels = [
            _fuel("grass", np.where(grassland, grass, 0), in_grassland, _GRASSLAND_GROUPS, mce),
            _fuel("litter", np.where(grassland, litter, 0), in_grassland, _GRASSLAND_GROUPS, mce),
            _fuel("grass", np.where(grassland, 0, grass), of_grass, _FINE_GROUPS),
            _fuel("litter", np.where(grassland, 0, litter), of_fine, _FINE_GROUPS),
            _fuel("leaves", np.where(grassland, 0, trees.leaves), of_fine, _FINE_GROUPS),
            _fuel("coarse debris", debris, of_coarse, _COARSE_GROUPS),
            _fuel("wood", wood, of_coarse, _COARSE_GROUPS),
        ]
        if "peat" in inputs:
            peat_t_ha = _T_HA_PER_KG_M2 * self.parameters.peat_carbon_kg_m2 / self.parameters.carbon_fraction
            peat = np.where(forest, tree_cover * peat_t_ha * _times(inputs["peat"], smouldering), 0)
            fuels.append(_fuel("peat", peat, fixed["forest", "peat"], _PEAT_GROUPS))
        return fuels

    def factors(self) -> list[Factor]:
        return all_factors(self.tables["emission_factors"], self.tables["grassland_lines"])

    def caveats(self) -> list[str]:
        if self._is_regional:
            source = whose(self.tables["regional_fuel"], "Ito and Penner 2004, Tables 8 and 9")
            return [f"the fuel is a default for the whole region, based on its fires of 2000 ({source})"]
        if self.parameters.scenario in (1, 3) and "active_fires" not in self.given:
            return [
                f"the run has no input active_fires, so scenario {self.parameters.scenario} burns only fine fuels"
                " in woodland, and the emissions may be too low (to count coarse fuels too, add active fires such as"
                " NASA's public FIRMS files)"
            ]
        return []

    def biomes(self) -> Mapping[str, Biome]:
        return BIOMES

    def spreads(self) -> list[Spread]:
        def spread(cover: str, term: Literal["fuel_load", "completeness"]) -> Spread:
            row = self.tables["spreads"].row(cover, term)
            return Spread(term, row.number("relative_sd"), row["source"], cover)

        # Table 4 is of coarse fuels, which are most of what burns in woodland in scenario 2 alone (Table 10).
        woodland = [spread("woodland", "completeness")] if self.parameters.scenario == 2 else []
        return [spread("grassland", "fuel_load"), *woodland, spread("forest", "completeness")]

    def reads(self, table: str, row: Row, fire: FireKind) -> bool:
        match table:
            case "regional_fuel":
                scenarios = (self.parameters.scenario, 3) if row["cover"] == "woodland" else (self.parameters.scenario,)
                return self._is_regional and row["cover"] == fire.method_class and int(row["scenario"]) in scenarios
            case "combustion" | "tree_ratios" if self._is_regional:
                return False
            case "combustion" if row["fuel"] == "peat":
                return BIOMES.get(fire.factor_group or "") == "peat"
            case "combustion" | "spreads":
                return row["cover"] == fire.method_class
            case "emission_factors":
                return row["group"].casefold() == (fire.factor_group or "").partition(" (")[0]
            case "grassland_lines":
                return fire.factor_group == "grassland"
        return True

    def climate_limits(self) -> tuple[float, ...]:
        return super().climate_limits() or (_EXTRATROPICAL_DEGREES,)

    def _trees(self, pixels: Pixels, tree_cover: FloatArray, climate: IntArray) -> _Trees:
        """Leaves and coarse debris are inputs of their own, or else ratios to the wood (sections 2.3.1, 2.3.4)."""

        def load(name: str) -> FloatArray:
            return pixels.inputs[name] * (tree_cover if self.parameters.biomass_per == "tree cover" else 1)

        def ratio(column: str) -> Array:
            return self._ratios[column][pixels.inputs.get("land_cover", np.zeros(1, np.uint8))]

        wood = load("wood_biomass") * self.parameters.above_stump_fraction
        if self.parameters.includes_leaves:
            leaves = wood * ratio("leaf_to_tree")
            wood = wood - leaves
        else:
            leaves = load("leaf") if "leaf" in self.given else wood * ratio("leaf_to_wood")
        if "coarse_debris" in self.given:
            return _Trees(leaves, load("coarse_debris"), wood)
        tropical = climate == CLIMATES.index("tropical")
        debris = wood * np.where(tropical, ratio("debris_to_wood_tropical"), ratio("debris_to_wood_elsewhere"))
        return _Trees(leaves, debris, wood)

    def _residual_smouldering(self, pixels: Pixels) -> FloatArray:
        """RSF of paragraph 41: 1 where logs and peat smoulder, 0 where they do not, and NaN where it is not known."""
        if self.parameters.scenario in (2, 4):
            return np.ones(len(pixels))
        smouldering: FloatArray = np.sign(pixels.inputs.get("active_fires", np.zeros(len(pixels))))
        return smouldering

    def _greenness(self, pixels: Pixels) -> tuple[FloatArray, Array]:
        """PGREEN, and where it is NaN for want of other months. A peak that is missed makes grass seem green."""
        if "lai" not in self.given:
            return pixels.inputs.get("green_fraction", np.full(len(pixels), np.nan)), np.zeros(len(pixels), bool)
        lai, monthly_lai = pixels.inputs["lai"], pixels.series["lai"]
        short = (lai >= 0) & (np.count_nonzero(monthly_lai >= 0, axis=0) < self.parameters.lai_months)
        return np.where(short, np.nan, equations.green_fraction_from_lai(lai, monthly_lai)), short


def _times(a: FloatArray, b: FloatArray | float) -> FloatArray:
    """A product that is 0 if either term is, so that an input with no value matters only where it is needed."""
    return np.where((a == 0) | (b == 0), 0, a * b)


def _fuel(
    name: str,
    load_t_ha: FloatArray,
    completeness: FloatArray | float,
    groups: tuple[str | None, ...],
    mce: FloatArray | None = None,
) -> Fuel:
    return Fuel(name, np.where(load_t_ha == 0, 0, load_t_ha * completeness), groups, load_t_ha, mce)


METHOD = ItoPenner
