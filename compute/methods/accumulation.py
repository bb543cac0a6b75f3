"""Fuel that builds up between fires (Olson 1963), burned by season as in Australia's National Inventory Report 2013."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import Field

from fireledger.compute.method import (
    YEARS_SINCE_FIRE,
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
)
from fireledger.compute.methods import ipcc_defaults
from fireledger.compute.methods.ipcc_defaults import TABLES, constant_factor
from fireledger.compute.parameter_tables import Row, Table, TableSpec, load_table
from fireledger.core.arrays import FloatArray
from fireledger.core.classes import CATEGORIES, Category
from fireledger.core.errors import InputError, suggest

_SEASONS = ("early", "late")
_REPORTED_SPECIES = ("CH4", "N2O")
_NO_SEASON = 'the fire has no month, and so no season; set yearly_season = "early" or "late"'
_CURVE = {
    "residue_years": (0, 1000),
    "input_t_ha_yr": (0, 100),
    "decay_per_yr": (0.001, 10),
    "grass_correction": (0, 10),
}

FUEL = TableSpec(
    "fuel",
    TABLES / "accumulation_fuel.csv",
    keys=("vegetation", "fuel"),
    values=("rainfall_zone", *_CURVE),
    numbers=_CURVE,
    extensible=True,
)
BURNING = TableSpec(
    "burning",
    TABLES / "accumulation_burning.csv",
    keys=("rainfall_zone", "season", "fuel"),
    values=("patchiness", "completeness"),
    numbers={"patchiness": (0, 1), "completeness": (0, 1)},
    extensible=True,
)
EMISSION_FACTORS = replace(
    ipcc_defaults.EMISSION_FACTORS,
    path=TABLES / "accumulation_emission_factors.csv",
    keys=("vegetation", "fuel", "species"),
)


def accumulated_t_ha(
    years: FloatArray,
    residue_years: FloatArray,
    input_t_ha_yr: FloatArray,
    decay_per_yr: FloatArray,
    grass_correction: FloatArray,
) -> FloatArray:
    """The load after some years without fire: (L/D) (1 - (1 - D Y0) exp(-D t)) Gc.

    It starts from what the last fire left, which is Y0 years of the input L, and levels off at L/D.
    The brackets are our reading: as printed, they are misplaced.
    """
    reached = 1 - (1 - decay_per_yr * residue_years) * np.exp(-decay_per_yr * years)
    return input_t_ha_yr / decay_per_yr * reached * grass_correction


def _vegetation(fuel: Table) -> dict[str, list[Row]]:
    """The classes, each with its rows. A table that adds a class is another country's, and has only those it names."""
    classes: dict[str, list[Row]] = {}
    for row in fuel:
        classes.setdefault(row["vegetation"].casefold(), []).append(row)
    if any(all(row.added for row in rows) for rows in classes.values()):
        classes = {name: rows for name, rows in classes.items() if any(row.from_user for row in rows)}
    return {rows[0]["vegetation"]: rows for rows in classes.values()}


def _inputs(fuel: Table) -> tuple[Input, ...]:
    return Input("vegetation", 'a class of the table "fuel"', classes=tuple(_vegetation(fuel))), YEARS_SINCE_FIRE


class AccumulationParameters(Parameters):
    oldest_years: float = Field(
        6, ge=1, le=1000, description="years since fire where the data show no earlier burn (an assumption)"
    )
    yearly_season: Literal["early", "late"] | None = Field(
        None, description="the season of fires that have no month; without it they are not estimated"
    )


class Accumulation(Method[AccumulationParameters]):
    """Dry matter = patchiness x the sum over fuels of the load at its age x completeness."""

    title = "Fuel by years since fire"
    citation = "Olson 1963, Ecology 44, 322-331; Australia's National Inventory Report 2013, vol. 1, appendix 5.K"
    inputs = _inputs(load_table(FUEL))
    table_specs = (FUEL, BURNING, EMISSION_FACTORS)
    parameter_model = AccumulationParameters
    reads_position = False

    @classmethod
    def inputs_for(cls, parameters: AccumulationParameters, tables: Mapping[str, Table]) -> tuple[Input, ...]:
        return _inputs(tables["fuel"])

    def __init__(self, parameters: AccumulationParameters, tables: Mapping[str, Table], given: frozenset[str]) -> None:
        super().__init__(parameters, tables, given)
        vegetation = _vegetation(tables["fuel"])
        self._rows = [row for rows in vegetation.values() for row in rows]
        self._refuse_idle_rows()

        # A class's place is its number. After the classes comes each again, for fires without a season.
        known = [FireClass(name, _category(rows)) for name, rows in vegetation.items()]
        unknown = FireClass("no vegetation class", "other", "no value for vegetation")
        self._classes = [unknown, *known, unknown, *(replace(each, not_estimated=_NO_SEASON) for each in known)]
        fuels = dict.fromkeys(row["fuel"].casefold() for row in self._rows)
        self._fuels = {fuel: [None, *(tables["fuel"].get(name, fuel) for name in vegetation)] for fuel in fuels}
        self._burned_shares = {
            fuel: np.array([[self._burned_share(row, season) if row else 0 for row in rows] for season in _SEASONS])
            for fuel, rows in self._fuels.items()
        }
        self._curves = {
            fuel: np.array([[row.number(column) if row else 1 for row in rows] for column in _CURVE])
            for fuel, rows in self._fuels.items()
        }

    def burn(self, pixels: Pixels) -> Burn:
        vegetation, years = pixels.inputs["vegetation"].astype(np.intp), pixels.inputs["years_since_fire"]
        years = np.where(np.isnan(years), self.parameters.oldest_years, np.maximum(years, 1))
        yearly, yearly_season = pixels.month == 0, self.parameters.yearly_season
        late = np.where(yearly, yearly_season == "late", ~np.isin(pixels.month, self.parameters.early_months))

        fuels = []
        for name, rows in self._fuels.items():
            has_fuel = np.array([row is not None for row in rows])[vegetation]
            load_t_ha = has_fuel * accumulated_t_ha(years, *self._curves[name][:, vegetation])
            consumed_t_ha = load_t_ha * self._burned_shares[name][late.astype(np.intp), vegetation]
            fuels.append(Fuel(name, consumed_t_ha, [_group(row) if row else None for row in rows] * 2, load_t_ha))
        index = vegetation + len(self._classes) // 2 * (yearly & (yearly_season is None))
        return Burn(self._classes, index, fuels)

    def factors(self) -> list[Factor]:
        return [constant_factor(_group(fuel), row) for fuel in self._rows for row in self._factor_rows(fuel)]

    def biomes(self) -> Mapping[str, Biome]:
        return {_group(row): "savanna" for row in self._rows}

    def fuel_origin(self, fire: FireKind) -> Origin:
        is_own = any(row.changed and _group(row) == fire.factor_group for row in self._rows)
        return "national" if is_own else "literature"

    def caveats(self) -> list[str]:
        if all(row.changed for row in self._rows):
            return []
        return [
            'the table "fuel" has the defaults for Australia\'s Northern Territory,'
            " taken from a secondary source and without"
            " heavy and shrub fuel, so the result differs from that of Australia's official tool (SavBAT)"
            " and cannot be used for carbon credits"
        ]

    def reads(self, table: str, row: Row, fire: FireKind) -> bool:
        fuels = (each for each in self._rows if _group(each) == fire.factor_group)
        return any(_serves(row, fuel) for fuel in fuels)

    def _burned_share(self, fuel: Row, season: str) -> float:
        key = fuel["rainfall_zone"], season, fuel["fuel"]
        if (row := self.tables["burning"].get(*key)) is None:
            raise InputError(
                f'{fuel.origin}: the method does not know how much of the fuel "{key[2]}" burns in the rainfall zone'
                f' "{key[0]}" in the {season} season.',
                "It has values only for the zones high and low, with the fuels fine and coarse."
                " Give the missing values in a second CSV file,"
                ' and add burning = "FILE.csv" under [runs.NAME.tables].'
                " To list the columns that it needs, run: fireledger methods accumulation",
            )
        return row.number("patchiness") * row.number("completeness")

    def _factor_rows(self, fuel: Row) -> Iterator[Row]:
        table = self.tables["emission_factors"]
        if missing := [species for species in _REPORTED_SPECIES if not table.get(*fuel.key, species)]:
            raise InputError(
                f'{fuel.origin}: "{_group(fuel)}" has no factor for {" or ".join(missing)}.',
                'Give its factors in a second CSV file, and add emission_factors = "FILE.csv" under [runs.NAME.tables].'
                " To list the columns that it needs, run: fireledger methods accumulation",
            )
        return (row for row in table if _serves(row, fuel))

    def _refuse_idle_rows(self) -> None:
        """A row that is added for no fuel is misspelt, and the default that it was to replace would hold."""
        for table in (self.tables["burning"], self.tables["emission_factors"]):
            for row in table:
                if row.added and not any(_serves(row, fuel) for fuel in self._rows):
                    key = ", ".join(row.key)
                    raise InputError(
                        f'{row.origin}: the row "{key}" is not used by any row of the table "fuel".',
                        'Check the spelling of each name in it. If it is for a new fuel, add that to the table "fuel".'
                        f" {table.suggest(key)}",
                    )


def _group(fuel: Row) -> str:
    return ", ".join(fuel.key)


def _serves(row: Row, fuel: Row) -> bool:
    """Whether a row of any table is about this fuel of this class."""
    columns = ("vegetation" if row["vegetation"] else "rainfall_zone", "fuel")
    in_season = row["season"].casefold() in ("", *_SEASONS)
    return in_season and all(row[column].casefold() == fuel[column].casefold() for column in columns)


def _category(rows: list[Row]) -> Category:
    stated = next((row for row in rows if row["category"]), None)
    if stated is None:
        return "savanna"
    if (name := stated["category"].casefold()) not in CATEGORIES:
        raise InputError(f'{stated.origin}: "{name}" is not a known category.', suggest(name, CATEGORIES))
    return CATEGORIES[CATEGORIES.index(name)]


METHOD = Accumulation
