"""The classes of `ipcc2006`, and how land cover and climate lead to rows of Tables 2.4 to 2.6."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from fireledger.compute.method import Biome, FireClass
from fireledger.compute.methods.ipcc2006_soils import SOIL_CLIMATES, SOIL_CONSUMPTION, SOIL_FACTORS, SOIL_GROUPS
from fireledger.compute.methods.ipcc_defaults import TABLES
from fireledger.compute.parameter_tables import Row, Table, TableSpec
from fireledger.core.classes import IGBP
from fireledger.core.errors import InputError, concerning, suggest

CLASSES = TableSpec(
    "classes",
    TABLES / "ipcc2006_classes.csv",
    keys=("igbp", "climate"),
    values=("vegetation", "subcategory", "factors"),
    extensible=True,
)
LAND = ("no land cover", *IGBP)
BIOMES: dict[str, Biome] = {
    "savanna and grassland": "savanna",
    "agricultural residues": "agriculture",
    "tropical forest": "tropical forest",
}

_LATE, _EARLY = "(mid/late dry season)", "(early dry season)"


@dataclass(frozen=True)
class Loss:
    """What one class loses of one fuel."""

    value: float = np.nan
    """In t/ha; or if it is `of_load`, the fraction that burns."""
    group: str | None = None
    relative_sd: float | None = None
    row: Row | None = None
    term: Literal["fuel_consumed", "completeness"] = "fuel_consumed"
    """What the row gives."""
    of_load: bool = False
    load_t_ha: float = np.nan
    """A stratum's own load. Without one, it is the run's input."""

    @classmethod
    def consumed(cls, row: Row, group: str | None = None) -> "Loss":
        value, sd = row.number("consumed_t_ha"), row.optional("se_t_ha")
        return cls(value, group, sd / value if value and sd is not None else None, row)

    @classmethod
    def fraction(cls, row: Row, group: str | None = None) -> "Loss":
        value, sd = row.number("fraction"), row.optional("sd")
        return cls(value, group, sd / value if value and sd is not None else None, row, "completeness", of_load=True)


@dataclass(frozen=True)
class Tier1Class:
    fire_class: FireClass
    climate: str
    vegetation: Loss = Loss()
    soil: Loss = Loss()
    rows: tuple[Row, ...] = ()
    """Those of all tables that it reads."""
    all_on_soil: bool = False
    """Whether all of it is on organic soil, whatever the input peat says."""


@dataclass(frozen=True)
class Defaults:
    """The IPCC's tables with the user's changes, as a run reads them."""

    tables: Mapping[str, Table]
    has_fuel_load: bool
    fire_type_rows: bool

    def of_land_cover(self, igbp: int, climate: str, early: bool, fire_type: str) -> Tier1Class:
        """The class of a land cover in a climate and season, for a type of fire."""
        mapping = self.tables["classes"].get(igbp, climate) if igbp else None
        if mapping is None:
            reason = f"Tier 1 has no fuel value for {LAND[igbp]}" if igbp else None
            return Tier1Class(FireClass(LAND[igbp], "other", reason), climate)
        with concerning(mapping.origin):
            row, factors = self._fuel_row(mapping, early), self.factor_rows(mapping["factors"])
        row = self.of_fire_type(row, fire_type)
        loss = (Loss.fraction if self.has_fuel_load else Loss.consumed)(row, group_of(mapping))
        return Tier1Class(FireClass(": ".join(row.key), "other"), climate, loss, rows=(mapping, row, *factors))

    def on_organic_soil(self, mineral: Tier1Class, fire: str) -> Tier1Class:
        """A class with the soil under it, for a kind of fire of the Wetlands Supplement."""
        if mineral.vegetation.group is None or mineral.all_on_soil:
            return mineral
        climate, named = SOIL_CLIMATES[mineral.climate], mineral.fire_class
        named = named if named.is_stratum else replace(named, name=f"{named.name}, on {climate} organic soil")
        row = self.tables[SOIL_CONSUMPTION.name].row(climate, fire)
        if not row["consumed_t_ha"]:
            reason = f"Tier 1 has no fuel value for {climate} organic soil ({fire})"
            return Tier1Class(replace(named, not_estimated=reason), mineral.climate, rows=(*mineral.rows, row))
        factors = (each for each in self.tables[SOIL_FACTORS.name] if each["climate"].casefold() == climate)
        soil = Loss.consumed(row, SOIL_GROUPS[climate])
        return replace(mineral, fire_class=named, soil=soil, rows=(*mineral.rows, row, *factors))

    def factor_rows(self, name: str) -> list[Row]:
        if rows := self._factors_by_group.get(name.casefold()):
            return rows
        groups = (row["group"] for row in self.tables["emission_factors"])
        raise InputError(f'there is no group of emission factors called "{name}".', suggest(name, groups))

    @cached_property
    def _factors_by_group(self) -> dict[str, list[Row]]:
        groups = defaultdict(list)
        for row in self.tables["emission_factors"]:
            groups[row["group"].casefold()].append(row)
        return groups

    def of_fire_type(self, row: Row, fire_type: str) -> Row:
        """In place of "All", which mixes in slash and cleared land, the vegetation's row for the type of fire.

        A value of the user's is never passed over for one of ours.
        """
        if not self.fire_type_rows or row["subcategory"].casefold() != "all" or fire_type == "unspecified":
            return row
        table, column = (
            ("combustion_factors", "fraction") if "fraction" in row.cells else ("fuel_consumption", "consumed_t_ha")
        )
        alike = (each for each in self.tables[table] if each["vegetation"].casefold() == row["vegetation"].casefold())
        of_type = (each for each in alike if each["subcategory"].casefold().startswith(fire_type) and each[column])
        return max((*of_type, row), key=lambda each: each.changed)

    def _fuel_row(self, mapping: Row, early: bool) -> Row:
        """The row of Table 2.4, or with a fuel load of Table 2.6, that a row of the table "classes" leads to."""
        vegetation, subcategory = mapping["vegetation"], mapping["subcategory"]
        in_season = vegetation.casefold().replace(_LATE, _EARLY) if early else vegetation
        consumption, fractions = self.tables["fuel_consumption"], self.tables["combustion_factors"]
        if self.has_fuel_load:
            if not consumption.get(vegetation, subcategory):
                fractions.row(vegetation, subcategory)  # in neither table, it is misspelt, and must not pass as "All"
            return _row_or_all(fractions, in_season, subcategory, "fraction")
        if early:
            return _row_or_all(consumption, in_season, subcategory, "consumed_t_ha")
        return consumption.row(vegetation, subcategory)


def _row_or_all(table: Table, vegetation: str, subcategory: str, column: str) -> Row:
    """The row of a subcategory if it has a value, and else the row for all of its vegetation type.

    Table 2.6 and the early season have fewer subcategories than the late season of Table 2.4.
    """
    row = table.get(vegetation, subcategory)
    if row and row[column]:
        return row
    return table.get(vegetation, "All") or table.row(vegetation, subcategory)


def biome_of(mapping: Row) -> Biome:
    """The biome that a row of "classes" has in another set: that of its group in Table 2.5, or else of its land."""
    factors, climate, igbp = mapping["factors"].casefold(), mapping["climate"].casefold(), int(mapping["igbp"])
    if factors in BIOMES:
        return BIOMES[factors]
    if factors != "extra tropical forest":
        if igbp > 5:
            return "agriculture" if igbp in (12, 14) else "savanna"
        if climate == "tropical":
            return "tropical forest"
    return "boreal forest" if climate == "boreal" else "temperate forest"


def group_of(mapping: Row) -> str:
    return f"{mapping['factors'].capitalize()} ({biome_of(mapping)})"
