"""The country's own classes, for `ipcc2006`. Each takes rows of the IPCC's tables, or values of its own."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from fireledger.compute.method import Biome, Factor, FireClass, Input, Spread
from fireledger.compute.methods.ipcc2006_classes import BIOMES, Defaults, Loss, Tier1Class, biome_of
from fireledger.compute.methods.ipcc2006_soils import SOIL_CLIMATES, SOIL_GROUPS
from fireledger.compute.methods.ipcc_defaults import constant_factor
from fireledger.compute.parameter_tables import Row, Table, TableSpec
from fireledger.core.classes import Category
from fireledger.core.errors import InputError, concerning, suggest
from fireledger.core.species import usual_name

STRATUM = Input("stratum", "the country's own class, from [strata]", classes=("",), required=False)

BY_HARVEST = ("residue_ratio", "dry_matter_fraction", "fraction_burned")
_ANY = (0.0, math.inf)
STRATA = TableSpec(
    "strata",
    Path(),
    ("stratum", "fire_type"),
    (),
    dict.fromkeys(("consumed_t_ha", "load_t_ha", "completeness", *BY_HARVEST), _ANY),
)
STRATUM_FACTORS = TableSpec(
    "stratum_factors", Path(), ("stratum", "fire_type", "species"), (), {"factor_g_kg": _ANY}, factors_only=True
)
STRATUM_ERRORS = TableSpec("stratum_errors", Path(), ("stratum", "term"), (), {"relative_sd": _ANY}, factors_only=True)

_TYPICAL = {"forest": 5, "shrubland": 7, "savanna": 9, "grassland": 10, "wetland": 11, "cropland": 12, "other": 16}
"""The IGBP class whose defaults a stratum takes for what it leaves out."""
_TERMS = ("area", "fuel_load", "completeness", "fuel_consumed")
_RESIDUES = "Agricultural residues"


def names_in(strata: Table) -> tuple[str, ...]:
    return tuple(dict.fromkeys(row["stratum"] for row in strata))


class Strata:
    """It gathers the factors and the biomes of the classes that it makes."""

    def __init__(self, defaults: Defaults) -> None:
        self._defaults, self._tables = defaults, defaults.tables
        self.factors: dict[str, list[Factor]] = {}
        self.biomes: dict[str, Biome] = {}
        self.groups: dict[str, set[str]] = {}
        """Those of each stratum."""

    def class_of(self, name: str, climate: str, early: bool, fire_type: str) -> Tier1Class:
        stratum = self._tables[STRATA.name].row(name, fire_type)
        named = FireClass(name, cast(Category, stratum["category"]), is_stratum=True, code=stratum["code"])
        usual = self._defaults.of_land_cover(_TYPICAL[stratum["category"]], climate, early, fire_type)
        with concerning(stratum.origin):
            loss = Loss() if stratum["lacks_fuel"] else self._loss(stratum) or usual.vegetation
            group, factor_rows = self._group(stratum, usual)
        if not group:
            return Tier1Class(replace(named, not_estimated=_lacks(name, "emission factors")), climate)
        self.groups.setdefault(name, set()).add(group)
        if math.isnan(loss.value):  # it keeps its factors, for the dry matter that a table may give
            reason = _lacks(name, "fuel data" if loss is usual.vegetation else "fuel load")
            named = replace(
                named, not_estimated=f"{name} has no fuel for {fire_type} fires" if stratum["lacks_fuel"] else reason
            )
        rows = (*(usual.rows[:2] if loss is usual.vegetation else filter(None, [loss.row])), *factor_rows)
        loss, soil = replace(loss, group=group), stratum["organic_soil"]
        if soil == "alone":
            return Tier1Class(named, climate, replace(Loss(), value=0.0), loss, rows, all_on_soil=True)
        found = Tier1Class(named, climate, loss, rows=rows)
        if not soil:
            return found
        fire = "prescribed" if fire_type == "prescribed" else f"{soil} wildfire"
        return replace(self._defaults.on_organic_soil(found, fire), all_on_soil=True)

    def spreads(self) -> Iterator[Spread]:
        for row in self._tables[STRATUM_ERRORS.name]:
            if row["term"] in _TERMS:
                soil = self._tables[STRATA.name].row(row["stratum"], "unspecified")["organic_soil"] == "alone"
                term: Any = row["term"]
                yield Spread(term, row.number("relative_sd"), row["source"], row["stratum"], None, soil, is_stated=True)

    def _loss(self, stratum: Row) -> Loss | None:
        """None if it states no fuel. By harvest, it is of one tonne of the crop in place of one hectare."""
        if stratum["fuel"]:
            return Loss.consumed(self._named_row("fuel_consumption", stratum["fuel"], stratum["fire_type"]))
        if stratum["consumed_t_ha"]:
            return Loss(stratum.number("consumed_t_ha"), row=stratum)
        if stratum[BY_HARVEST[0]]:
            return replace(self._completeness(stratum), load_t_ha=math.prod(map(stratum.number, BY_HARVEST)))
        if stratum["load_t_ha"]:
            return replace(self._completeness(stratum), load_t_ha=stratum.number("load_t_ha"))
        if stratum["completeness"] or stratum["completeness_row"]:
            # Strata are the project's, so another run may have the load that this one lacks.
            return self._completeness(stratum) if self._defaults.has_fuel_load else Loss()
        if stratum["crop"] and self._defaults.has_fuel_load:
            return self._completeness(stratum)
        row = self._tables["fuel_consumption"].get(_RESIDUES, stratum["crop"])
        return Loss.consumed(row) if row else None

    def _completeness(self, stratum: Row) -> Loss:
        if stratum["completeness"]:
            return Loss(stratum.number("completeness"), row=stratum, term="completeness", of_load=True)
        if stratum["completeness_row"]:
            return Loss.fraction(
                self._named_row("combustion_factors", stratum["completeness_row"], stratum["fire_type"])
            )
        if stratum["category"] != "cropland":
            raise InputError("it does not say what part of its fuel burns.", "Add completeness, such as 0.7.")
        fractions = self._tables["combustion_factors"]
        return Loss.fraction(fractions.get(_RESIDUES, stratum["crop"]) or fractions.row(_RESIDUES, "Other crops"))

    def _named_row(self, table: str, name: str, fire_type: str) -> Row:
        """The row "Vegetation: Subcategory". Given a vegetation alone, the type of fire chooses."""
        rows, (vegetation, _, subcategory) = self._tables[table], name.partition(":")
        if (row := rows.get(vegetation.strip(), subcategory.strip() or "All")) is None:
            raise InputError(
                f'"{name}" is not a row of {table}.', suggest(name, (": ".join(each.key) for each in rows))
            )
        return row if subcategory else self._defaults.of_fire_type(row, fire_type)

    def _group(self, stratum: Row, usual: Tier1Class) -> tuple[str | None, list[Row]]:
        """The name of its factors, and the rows of Table 2.5 among them."""
        name, default = stratum["stratum"], stratum["factors"]
        if not (default or stratum["own_factors"]):
            if stratum["organic_soil"] == "alone":
                return SOIL_GROUPS[SOIL_CLIMATES[usual.climate]], []
            default = usual.rows[0]["factors"] if usual.rows else ""
            if not default:
                return None, []
        rows = self._defaults.factor_rows(default) if default else []
        errors = {row["term"]: row for row in self._tables[STRATUM_ERRORS.name] if row["stratum"] == name}
        errors = {term: row for term, row in errors.items() if term not in _TERMS}
        own = [row for row in self._tables[STRATUM_FACTORS.name] if row.key[:2] == stratum.key]
        if stratum["own_factors"]:
            group = f"{name} ({stratum['fire_type']})" if stratum["own_factors"] == "by type" else name
        else:
            biome = _biome(stratum, default) if stratum["factors"] else biome_of(usual.rows[0])
            group = f"{default.capitalize()} ({biome})" + (f", {name}" if errors else "")
            self.biomes[group] = biome
        by_species = {usual_name(row["species"]) or row["species"]: row for row in (*rows, *own)}
        if unknown := errors.keys() - {*by_species, "emission_factor"}:
            raise InputError(
                f'its uncertainty has an unknown entry, "{min(unknown)}".', suggest(min(unknown), by_species)
            )
        self.factors[group] = [
            _with_error(constant_factor(group, row), errors.get(species) or errors.get("emission_factor"))
            for species, row in by_species.items()
        ]
        return group, rows


def _lacks(stratum: str, what: str) -> str:
    return f'the stratum "{stratum}" has no {what}'


def _with_error(factor: Factor, error: Row | None) -> Factor:
    if error is None:
        return factor
    return replace(factor, sd_g_kg=factor.intercept_g_kg * error.number("relative_sd"), is_stated=True)


def _biome(stratum: Row, factors: str) -> Biome:
    if factors.casefold() in BIOMES:
        return BIOMES[factors.casefold()]
    if stratum["category"] != "forest" and factors.casefold() != "extra tropical forest":
        return "agriculture" if stratum["category"] == "cropland" else "savanna"
    return "boreal forest" if stratum["fuel"].casefold().startswith("boreal") else "temperate forest"
