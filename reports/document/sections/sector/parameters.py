"""The fuel and the emission factors of each stratum, with their sources. What changes over the years gets a table."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from fireledger.core.reporting import IMPLIED_TIER, IPCC_FUEL, NATIONAL_FUEL
from fireledger.core.text import fold
from fireledger.reports.document.blocks import Block, Column, TableBlock, joined, said
from fireledger.reports.document.inventory import Inventory
from fireledger.reports.document.sections.factors import factor_text
from fireledger.reports.document.sections.sector.labels import PRECURSORS, citations, gases_of
from fireledger.reports.document.sections.sector.yearly import by_year, exact
from fireledger.reports.document.sections.tiers import tiers_of
from fireledger.reports.document.sections.wording import in_words, years_in_words
from fireledger.reports.figures.implied import StatedValues, is_implied
from fireledger.reports.numbers import DASH, Amount, formula

_BURNED = "Fuel burned (t dry matter/ha)"
_STATED = {
    "load_t_ha": "Fuel available (t dry matter/ha)",
    "residue_ratio": "Ratio of residue to crop",
    "dry_matter_fraction": "Dry matter fraction",
    "fraction_burned": "Fraction burned in fields",
    "completeness": "Combustion factor",
}
_COLUMNS = {
    _STATED["load_t_ha"]: Column("Fuel available", "t/ha"),
    _STATED["completeness"]: Column("Combustion factor", ""),
    _BURNED: Column("Fuel burned", "t/ha"),
}
_SOIL_SOURCE = "IPCC 2013 Wetlands Supplement, Table 2.6"
_GIVEN = "Dry matter from the activity data"


class Fuels:
    """How each stratum, or each class of the method, got its dry matter in each year."""

    def __init__(self, inventory: Inventory) -> None:
        self._inventory, self._stated = inventory, StatedValues(inventory.parameters)
        self._fires = sorted((row for row in inventory.activity if row.dry_matter_t), key=lambda row: row.code)
        self._defaults = {
            fold(row.key): row.source
            for tables in inventory.parameters.values()
            for row in tables.get("fuel_consumption", [])
        }
        self._has_other_fuel = any(row.input.endswith("fuel_load") for row in inventory.inputs)
        self._areas_ha: dict[tuple[str, str, str, int], float] = defaultdict(float)
        for row in inventory.activity:  # where soil burns under vegetation, the area stands with the vegetation
            self._areas_ha[row.method_class, row.code, row.fire_type, row.year] += row.burned_ha

    @property
    def any_given(self) -> bool:
        return any(self._basis(row)[0] == _GIVEN for row in self._fires)

    @property
    def any_by_harvest(self) -> bool:
        return any("residue_ratio" in self._stated.values(row) for row in self._fires)

    @property
    def any_untyped(self) -> bool:
        """Whether fires stand among the wildfires only because their type is not known."""
        unknown = (row for row in self._fires if row.fire_type == "unspecified" and re.match(r"4.*\.b$", row.code))
        return any(not self._stated.values(row).get("code", "").endswith(".b") for row in unknown)

    def blocks(self) -> Iterator[Block]:
        groups, by_name = defaultdict(list), defaultdict(list)
        for row in self._fires:
            by_name[name := self._name(row)].append(row)
            groups[name, *self._basis(row)].append(row)
        values = {group: self._values(fires) for group, fires in groups.items()}
        terms = [title for title in _COLUMNS if title == _BURNED or any(title in each for each in values.values())]
        rows: list[list[Amount]] = []
        for (name, basis, source), fires in groups.items():
            own = values[name, basis, source]
            stated = (f"{title.lower()} {_range(each.values())}" for title, each in own.items() if title not in terms)
            rows.append(
                [
                    joined((row.code for row in fires), ", "),
                    name,
                    years_in_words({row.year for row in fires}),
                    joined([basis, joined(stated)], ": "),
                    *(_range(own.get(title, {}).values()) for title in terms),
                    tiers_of(self._inventory, fires).replace("Tier ", ""),
                    source,
                ]
            )
        columns = [*map(Column, ("Code", "Stratum", "Years", "Basis")), *(_COLUMNS[title] for title in terms)]
        columns += [Column("Tier"), Column("Source", "", "source")]
        varying: dict[str, dict[str, dict[int, float]]] = defaultdict(dict)
        for name, fires in by_name.items():
            for title, each in self._values(fires).items():
                if _varies(each.values()):
                    varying[title][name] = each
        yield (
            "The table gives the dry matter burned per hectare in each stratum, and where that value comes from."
            + " Values that change over the years are shown as a range, and then year by year." * bool(varying)
        )
        if not any(row[-1] for row in rows):
            columns, rows = columns[:-1], [row[:-1] for row in rows]
        is_filled = any(self._inventory.marks.letters(row.year, [row.category]) for row in self._fires)
        notes = [
            "In a year that is scaled or filled, the value is calculated backwards from the totals, and may differ"
            " from its source."
        ]
        yield TableBlock(
            "Fuel burned by stratum", columns, rows, "parameters, activity_detail, tiers", notes * is_filled
        )
        for title, series in varying.items():
            yield from by_year(self._inventory, f"{title}, by year", series, "parameters, activity_detail", "Stratum")

    def _name(self, fire: Any) -> str:
        """Types of fire are told apart only in a stratum that gives them values of their own."""
        name, own = f"{fire.method_class}{', organic soil' * fire.organic_soil}", self._stated.of_stratum(fire)
        usual = self._stated.of_stratum(fire._replace(fire_type="unspecified"))
        return f"{name} ({fire.fire_type})" if own and own.value != usual.value else name

    def _basis(self, fire: Any) -> tuple[str, str]:
        """How its dry matter was found, and the source."""
        inventory, values = self._inventory, self._stated.values(fire)
        tier, stated = inventory.tiers.get((fire.method_class, fire.factor_group), (None, None))
        grounds = stated or ""
        if sources := self._stated.fuel_sources(fire):
            if fire.organic_soil and values.get("organic_soil") != "alone":
                return "IPCC default", _SOIL_SOURCE
            origin = "Implied value" if any(map(is_implied, sources)) else "Country-specific"
            return joined(
                [origin, values.get("completeness_row") and "with the combustion factor of IPCC Table 2.6"], ", "
            ), joined(sources)
        is_national = grounds.startswith(NATIONAL_FUEL)
        could_be_given = fire.area_source == "statistics" and not self._has_other_fuel and not fire.organic_soil
        default = self._default_source(fire, values)
        if self._stated.has_given_mass(fire) or (is_national and could_be_given and not self._is_overridden):
            return _GIVEN, citations(inventory, "burned_area")
        if is_national:
            cited = citations(inventory, "fuel_load")
            return "Country-specific", cited or default
        if grounds.startswith(IPCC_FUEL) or tier == IMPLIED_TIER:
            return joined(["IPCC default", values.get("fuel")], " for "), default
        return "Model", str(inventory.run.citation)

    @property
    def _is_overridden(self) -> bool:
        return any("fuel_consumption" in row.input for row in self._inventory.inputs)

    def _default_source(self, fire: Any, values: dict[str, Any]) -> str:
        if fire.organic_soil:
            return _SOIL_SOURCE
        name = fold(values.get("fuel", fire.method_class))
        return str(self._defaults.get(name) or self._defaults.get(f"{name}all") or "IPCC 2006, Vol. 4, Table 2.4")

    def _values(self, fires: list[Any]) -> dict[str, dict[int, float]]:
        """By the title of each quantity and by year."""
        found: dict[str, dict[int, float]] = defaultdict(dict)
        for year in sorted({row.year for row in fires}):
            own = [row for row in fires if row.year == year]
            places = {(row.method_class, row.code, row.fire_type, year) for row in own}
            if area_ha := sum(self._areas_ha[place] for place in places):
                found[_BURNED][year] = sum(row.with_area_t for row in own) / area_ha
            if self._stated.fuel_sources(own[0]):
                values = self._stated.values(own[0])
                for key in (key for key in _STATED if key in values):
                    found[_STATED[key]][year] = values[key]
        return found


def emission_factors(inventory: Inventory) -> Iterator[Block]:
    """The factor of CO2 is shown only for the fires whose CO2 is reported."""
    of_group = defaultdict(list)
    for factor in inventory.factors:
        of_group[factor.factor_group].append(factor)
    wanted = (*gases_of(inventory), *PRECURSORS)
    used: dict[tuple[str, str], dict[str, dict[int, Any]]] = defaultdict(lambda: defaultdict(dict))
    for fire in sorted((row for row in inventory.activity if row.dry_matter_t), key=lambda row: row.code):
        own = [each for each in of_group[fire.factor_group] if each.species in wanted]
        own = [each for each in own if each.species != "CO2" or fire.co2 == "counted"]
        name = fire.factor_group.removesuffix(f" in {fire.year}")
        for factor in own:
            used[name, _sources(own)][factor.species][fire.year] = factor
    gases = [gas for gas in wanted if any(gas in each for each in used.values())]
    rows: list[list[Amount]] = [
        [
            name,
            years_in_words({year for each in by_gas.values() for year in each}),
            *(_factor(list(by_gas.get(gas, {}).values())) for gas in gases),
            source,
        ]
        for (name, source), by_gas in used.items()
    ]
    yearly: dict[str, dict[str, dict[int, float]]] = {gas: defaultdict(dict) for gas in gases}
    for (name, _), by_gas in used.items():
        for gas, each in by_gas.items():
            yearly[gas][name] |= {year: factor.intercept_g_kg for year, factor in each.items()}
    varying = {
        gas: {name: each for name, each in series.items() if _varies(each.values())} for gas, series in yearly.items()
    }
    by_efficiency = any(factor.slope_g_kg for factor in inventory.factors if factor.species in gases)
    changing = in_words(formula(gas) for gas in gases if varying[gas])
    yield "The emission factors are in grams of gas per kilogram of dry matter burned. " + (
        f"Some factors of {changing} change over the years. They are shown as a range, and then year by year."
        if changing
        else "Some depend on how efficiently each fire burns."
        if by_efficiency
        else "The factors of each stratum are the same in all years."
    )
    notes = said(
        "A value after ± is one standard deviation." if any("±" in str(cell) for row in rows for cell in row) else None,
        "MCE is the modified combustion efficiency, which the method gives for each fire." if by_efficiency else None,
        f"{DASH}: the gas is not reported for this stratum." if any(DASH in row for row in rows) else None,
    )
    columns = [Column("Stratum or group"), Column("Years"), *(Column(inventory.label(gas), "g/kg") for gas in gases)]
    yield TableBlock("Emission factors", [*columns, Column("Source", "", "source")], rows, "emission_factors", notes)
    for gas, series in varying.items():
        yield from by_year(
            inventory, f"Emission factor of {formula(gas)} (g/kg), by year", series, "emission_factors", "Stratum"
        )


def _sources(factors: list[Any]) -> str:
    gases = defaultdict(list)
    for factor in factors:
        gases[factor.source].append(formula(factor.species))
    return "; ".join(f"{', '.join(names)}: {source}" if len(gases) > 1 else source for source, names in gases.items())


def _factor(factors: list[Any]) -> str:
    if factors and factors[0].slope_g_kg:
        return factor_text(factors[0])
    values = [each.intercept_g_kg for each in factors]
    deviation = factors and not _varies(values) and factors[0].sd_g_kg
    return _range(values) + (f" ± {exact(deviation)}" if deviation else "")


def _varies(values: Iterable[float]) -> bool:
    return len(set(map(exact, values))) > 1


def _range(values: Iterable[float]) -> str:
    listed = list(values)
    return " to ".join(dict.fromkeys(exact(pick(listed)) for pick in (min, max))) if listed else DASH
