"""The fuel and emission factors of the Fire INventory from NCAR, version 2.5 (Wiedinmyer et al. 2023)."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from fireledger.compute.method import (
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
)
from fireledger.compute.methods import ipcc_defaults
from fireledger.compute.methods.ipcc_defaults import TABLES, constant_factor
from fireledger.compute.methods.ito_penner_equations import FOREST, GRASSLAND, cover_class, woodland_completeness
from fireledger.compute.parameter_tables import Row, Table, TableSpec
from fireledger.core.arrays import FloatArray, IntArray
from fireledger.core.classes import CATEGORIES, IGBP, REGIONS, Category
from fireledger.core.errors import InputError, suggest
from fireledger.core.species import FINN_FACTORS

VEGETATION: dict[str, tuple[Category, Biome]] = {
    "grassland": ("grassland", "savanna"),
    "woody savanna": ("savanna", "savanna"),
    "tropical forest": ("forest", "tropical forest"),
    "temperate forest": ("forest", "temperate forest"),
    "boreal forest": ("forest", "boreal forest"),
    "temperate evergreen forest": ("forest", "temperate forest"),
    "crops": ("cropland", "agriculture"),
}
"""FINN's types 1 to 6 and 9, each with its category and its biome."""

_GRASS, _WOODY, _TROPICAL, _TEMPERATE, _BOREAL, _EVERGREEN, _CROPS, _NO_LAND_COVER, _LEFT_OUT, _NO_LOAD = range(10)
_CLASSES = (
    *(FireClass(name, category) for name, (category, _) in VEGETATION.items()),
    FireClass("no land cover", "other"),
    FireClass("snow, ice and water", "other", "FINN leaves out snow, ice and water"),
    *(
        FireClass(name, each, f"FINN has no fuel load for {name} in this region")
        for name, (each, _) in VEGETATION.items()
    ),
)
_GROUPS = (*VEGETATION, *[None] * (len(_CLASSES) - len(VEGETATION)))

_URBAN = IGBP.index("urban") + 1
_NORTH_AMERICA = REGIONS.index("North America") + 1
_NORTH_DEGREES, _TROPICS_DEGREES, _URBAN_TROPICS_DEGREES = 50, 23.5, 30
_USUAL_COVER = {"forest": 5, "shrubland": 7, "cropland": 12}
"""Mixed forest, open shrubland and cropland. All other categories count as grassland."""
_T_HA_PER_G_M2 = 0.01
_LOADS = (0, 100_000)

FUEL = TableSpec("fuel", TABLES / "finn_fuel.csv", ("region", "vegetation"), ("load_g_m2",), {"load_g_m2": _LOADS})
NORTH_AMERICA = TableSpec(
    "north_america",
    TABLES / "finn_north_america.csv",
    keys=("igbp",),
    values=("woody_g_m2", "fine_g_m2"),
    numbers={"woody_g_m2": _LOADS, "fine_g_m2": _LOADS},
)
COMBUSTION = TableSpec(
    "combustion", TABLES / "finn_combustion.csv", ("cover", "fuel"), ("fraction",), {"fraction": (0, 1)}
)
EMISSION_FACTORS = replace(ipcc_defaults.EMISSION_FACTORS, path=FINN_FACTORS, keys=("vegetation", "species"))


class Covers(NamedTuple):
    """The percent of a pixel under trees, under other plants, and bare."""

    tree: FloatArray
    herb: FloatArray
    bare: FloatArray

    def normalised(self) -> "Covers":
        """Scaled to 100, where the three add up to under 99 or over 101."""
        total = self.tree + self.herb + self.bare
        scale = np.where(np.abs(_rounded(total) - 100) > 1, 100 / total, 1)
        return Covers(*(each * scale for each in self))

    def never_bare(self, igbp: IntArray) -> "Covers":
        """A wholly bare pixel has burned all the same, so it takes covers that are typical of its class."""
        tree = np.select([igbp <= 5, np.isin(igbp, (6, 7, 8, 11, 14))], [60, 50], 20)
        is_bare = _rounded(self.bare) >= 99.9
        typical = Covers(tree, 100 - tree, np.zeros(len(tree)))
        return Covers(*(np.where(is_bare, new, old) for new, old in zip(typical, self, strict=True)))


def _rounded(percent: FloatArray) -> FloatArray:
    """A cover that is on a threshold keeps its side through single precision and a change of unit."""
    return np.round(percent, 4)


def without_urban(igbp: IntArray, tree_percent: FloatArray, latitude: FloatArray) -> IntArray:
    """Land cover, with urban land as grassland, woody savanna, or from 60 % of trees as a forest."""
    percent = _rounded(tree_percent)
    natural = np.select([percent >= 60, percent >= 40], [np.where(latitude > _NORTH_DEGREES, 1, 5), 8], 10)
    return np.where(igbp == _URBAN, natural, igbp)


def vegetation_type(igbp: IntArray, latitude: FloatArray, tropics_degrees: FloatArray) -> IntArray:
    """The place in `VEGETATION` of land that is not urban. Only the north has boreal forest."""
    north, tropics = latitude > _NORTH_DEGREES, np.abs(latitude) <= tropics_degrees
    rules = {
        _NO_LAND_COVER: igbp == 0,
        _BOREAL: np.isin(igbp, (1, 3, 5)) & north,
        _TROPICAL: np.isin(igbp, (2, 5)) & tropics,
        _EVERGREEN: igbp == 1,
        _TEMPERATE: igbp <= 5,
        _WOODY: igbp <= 8,
        _CROPS: igbp == 12,
        _GRASS: np.isin(igbp, (9, 10, 11, 14, 16)),
    }
    return np.select(list(rules.values()), list(rules), _LEFT_OUT)


def vegetation_of(
    method: Method[Any], class_index: IntArray, category: IntArray, igbp: IntArray | None, latitude: FloatArray
) -> IntArray:
    """The place in `VEGETATION` of what any method burned, for FINN's files. `category` is a place in `CATEGORIES`.

    It is the one that FINN gives the land cover. Where FINN has none, we assume a land cover from the category.
    """
    if isinstance(method, Finn):
        return np.where(class_index < len(VEGETATION), class_index, _GRASS)
    band = (np.abs(latitude) > _TROPICS_DEGREES).view(np.int8) + (latitude > _NORTH_DEGREES)
    return np.asarray(_vegetation_table()[category, 0 if igbp is None else igbp, band])


@cache
def _vegetation_table() -> IntArray:
    """By category, IGBP class and band of latitude: tropical, other, and north."""
    assumed = [_USUAL_COVER.get(each, 10) for each in CATEGORIES]
    usual, igbp, latitude = np.meshgrid(assumed, range(len(IGBP) + 1), [0, 40, 60], indexing="ij")
    own, otherwise = (vegetation_type(each, latitude, np.full(1, _TROPICS_DEGREES)) for each in (igbp, usual))
    return np.where(own < len(VEGETATION), own, otherwise).astype(np.int8)


class Finn(Method[Parameters]):
    """Fine fuel lies under all plants and woody fuel under trees, and tree cover says how much of each burns."""

    title = "Fuel and factors of FINN 2.5"
    citation = "Wiedinmyer et al. 2023, Geosci. Model Dev. 16, 3873-3891"
    inputs = (
        LAND_COVER,
        Input("tree_cover", "cover of tree crowns", unit="%", plausible=(0, 100)),
        Input("vegetation_cover", "cover of all vegetation, trees included", unit="%", plausible=(2, 100)),
        REGION,
    )
    table_specs = (FUEL, NORTH_AMERICA, COMBUSTION, EMISSION_FACTORS)

    def __init__(self, parameters: Parameters, tables: Mapping[str, Table], given: frozenset[str]) -> None:
        super().__init__(parameters, tables, given)
        self._completeness = {row.key: row.number("fraction") for row in tables["combustion"]}
        self._by_region = np.full((len(REGIONS) + 1, _NO_LOAD), np.nan)
        for row in tables["fuel"]:
            place = REGIONS.index(row["region"]) + 1, list(VEGETATION).index(row["vegetation"])
            self._by_region[place] = row.optional("load_g_m2")
        self._by_igbp = np.full((2, len(IGBP) + 1), np.nan)
        for row in tables["north_america"]:
            self._by_igbp[:, int(row["igbp"])] = row.number("woody_g_m2"), row.number("fine_g_m2")

    def burn(self, pixels: Pixels) -> Burn:
        land_cover, region = pixels.inputs["land_cover"], pixels.inputs["region"]
        tree, vegetation = pixels.inputs["tree_cover"], pixels.inputs["vegetation_cover"]
        cover = Covers(tree, np.maximum(vegetation - tree, 0), 100 - vegetation).normalised().never_bare(land_cover)

        igbp = without_urban(land_cover, cover.tree, pixels.latitude)
        tropics_degrees = np.where(land_cover == _URBAN, _URBAN_TROPICS_DEGREES, _TROPICS_DEGREES)
        index = vegetation_type(igbp, pixels.latitude, tropics_degrees)
        regional_g_m2 = self._by_region[region, index], self._by_region[region, _GRASS]
        woody_g_m2, fine_g_m2 = np.where(region == _NORTH_AMERICA, self._by_igbp[:, igbp], regional_g_m2)
        index += _NO_LOAD * ((index < len(VEGETATION)) & (region > 0) & np.isnan(woody_g_m2 + fine_g_m2))

        # Bare ground counts twice, as in FINN: the covers leave it out of the load, and then it is taken off the area.
        vegetated = 1 - cover.bare / 100
        density, fixed = cover_class(cover.tree), self._completeness
        grassland, forest = density == GRASSLAND, density == FOREST
        fine_t_ha = _T_HA_PER_G_M2 * fine_g_m2 * vegetated * (cover.tree + cover.herb) / 100
        woody_t_ha = _T_HA_PER_G_M2 * woody_g_m2 * vegetated * np.where(grassland, 0, cover.tree) / 100
        of_fine = np.select(
            [grassland, forest],
            [fixed["grassland", "fine"], fixed["forest", "fine"]],
            woodland_completeness(cover.tree),
        )
        of_woody = np.where(forest, fixed["forest", "woody"], fixed["woodland", "woody"])
        fuels = [
            Fuel("fine", fine_t_ha * of_fine, _GROUPS, fine_t_ha),
            Fuel("woody", woody_t_ha * of_woody, _GROUPS, woody_t_ha),
        ]
        return Burn(_CLASSES, index, fuels, vegetated)

    def factors(self) -> list[Factor]:
        return [constant_factor(_group_of(row), row) for row in self.tables["emission_factors"]]

    def biomes(self) -> Mapping[str, Biome]:
        return {name: biome for name, (_, biome) in VEGETATION.items()}

    def caveats(self) -> list[str]:
        return [
            "the fuel loads are not national values, but FINN's defaults for a region of the world,"
            ' which your own table "fuel" can replace'
        ]

    def reads(self, table: str, row: Row, fire: FireKind) -> bool:
        match table:
            case "fuel":
                return row["vegetation"] in ("grassland", fire.method_class)
            case "emission_factors":
                return _group_of(row) == fire.factor_group
        return True

    def climate_limits(self) -> tuple[float, ...]:
        return -_TROPICS_DEGREES, _TROPICS_DEGREES, _NORTH_DEGREES


def _group_of(row: Row) -> str:
    if (name := row["vegetation"].casefold()) not in VEGETATION:
        raise InputError(
            f'{row.origin}: "{row["vegetation"]}" is not a vegetation type of FINN.', suggest(name, VEGETATION)
        )
    return name


METHOD = Finn
