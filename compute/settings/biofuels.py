"""The keys of [runs.NAME.biofuels], and each country's use of biofuels in any year."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, NamedTuple

from pydantic import Field

from fireledger.compute.methods.biofuel_equations import (
    BIOFUEL_FACTORS,
    BIOFUELS,
    NORTHERN_WINTER,
    Biofuel,
    biofuel_factors,
    driver,
    factor_group,
    scaled_use_t,
)
from fireledger.compute.parameter_tables import Table, load_table
from fireledger.compute.settings.factors import checked_factors
from fireledger.core.classes import class_number
from fireledger.core.countries import countries, country_code
from fireledger.core.errors import InputError, concerning, suggest
from fireledger.core.settings import Settings
from fireledger.core.table.reading import read_sheet
from fireledger.core.table.sheet import Sheet
from fireledger.core.units import conversion, is_unit, parse_unit

_KILN_REGIONS = {"Africa": "Africa", "Americas": "America"}
_DRIVERS = ("population", "crop production")
_YES_OR_NO = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


class BiofuelSettings(Settings):
    table: str = Field(description="a table with the columns country, fuel, year, use and unit")
    population: str = Field(description='a dataset in "people" or "people/km2"')
    drivers: str | None = None
    factors: str | None = None
    winter_months: tuple[Annotated[int, Field(ge=1, le=12)], ...] = Field(NORTHERN_WINTER, min_length=1)


class Use(NamedTuple):
    country: str
    fuel: Biofuel
    year: int
    dry_matter_t: float
    developed: bool
    unscaled: bool = False
    """Whether it is another year's figure as it stands, for want of anything to scale it by."""

    @property
    def factor_group(self) -> str:
        """Charcoal making has factors for three continents; Asia's serve the rest."""
        region = countries()[self.country].region if self.country in countries() else ""
        return factor_group(self.fuel, self.developed, _KILN_REGIONS.get(region, "Asia"))


@dataclass(frozen=True)
class Biofuels:
    settings: BiofuelSettings
    uses: list[Use]
    drivers: Mapping[tuple[str, str, int], float]
    """Population and crop production, by that name, country and year."""
    factor_table: Table
    factors_g_kg: Mapping[str, Mapping[str, float]]
    """By group and species."""

    def in_year(self, year: int) -> Iterator[Use]:
        """Each country's use of each fuel: that of the nearest year, or the earlier of two, scaled to `year`."""
        by_nearness = sorted(self.uses, key=lambda use: (abs(use.year - year), use.year), reverse=True)
        for use in {(use.country, use.fuel): use for use in by_nearness}.values():
            then, now = (self.drivers.get((driver(use.fuel), use.country, each)) for each in (use.year, year))
            if then is None or now is None or use.year == year:
                yield use._replace(year=year, unscaled=use.year != year)
            else:
                with concerning(f"the {driver(use.fuel)} of {use.country} in {use.year} and {year}"):
                    dry_matter_t = scaled_use_t(use.dry_matter_t, then, now)
                yield use._replace(year=year, dry_matter_t=dry_matter_t)


def read_biofuels(
    values: object, section: str, dataset_kinds: Mapping[str, str], user_file: Callable[[str, str], Path]
) -> Biofuels:
    settings = BiofuelSettings.parse(values, section)
    if dataset_kinds.get(settings.population) != "quantity":
        quantities = [name for name, kind in dataset_kinds.items() if kind == "quantity"]
        raise InputError(
            f'"{settings.population}" is not a population dataset.', suggest(settings.population, quantities)
        )
    uses = _uses(user_file("biofuel use", settings.table))
    drivers = _drivers(user_file("biofuel drivers", settings.drivers)) if settings.drivers else {}
    factors = load_table(BIOFUEL_FACTORS, user_file("biofuel factors", settings.factors) if settings.factors else None)
    factors_g_kg: dict[str, dict[str, float]] = {}
    for factor in checked_factors(biofuel_factors(factors)):
        factors_g_kg.setdefault(factor.group, {})[factor.species] = factor.intercept_g_kg
    return Biofuels(settings, uses, drivers, factors, factors_g_kg)


def _uses(path: Path) -> list[Use]:
    sheet = read_sheet(path, ("country", "fuel", "year", "use", "unit"))
    if not sheet.rows:
        fix = 'Add the amount of biofuel that each country burns, or remove the setting "biofuels" from the run.'
        raise InputError(f"{sheet.name} has no rows.", fix)
    uses: dict[tuple[str, str, int], Use] = {}
    stated = sheet.texts("developed") if sheet.has("developed") else [""] * len(sheet.rows)
    rows = zip(
        _country_years(sheet), sheet.texts("fuel"), sheet.numbers("use"), sheet.texts("unit"), stated, strict=True
    )
    for index, ((code, year), fuel, amount, unit, developed) in enumerate(rows):
        with concerning(sheet.where(index)):
            if (number := class_number(fuel, BIOFUELS)) is None:
                raise InputError(f'"{fuel}" is not a known biofuel.', suggest(fuel, BIOFUELS))
            if amount is None or amount < 0:
                raise InputError(
                    'the column "use" is empty or negative.', "Enter the amount burned, 0 or more, or remove the row."
                )
            if developed and developed.lower() not in _YES_OR_NO:
                raise InputError(
                    f'the column "developed" cannot be "{developed}".', "Write yes or no, or leave it empty."
                )
            is_developed = _YES_OR_NO.get(developed.lower(), _is_developed(code))
            use = Use(code, BIOFUELS[number - 1], year, amount * _tonnes_in(unit), is_developed)
            if uses.setdefault(use[:3], use) is not use:
                raise InputError("an earlier row has the same country, fuel and year.", "Keep one of the rows.")
    return list(uses.values())


def _tonnes_in(unit: str) -> float:
    """Carbon is refused: no one fraction fits. By Table 5, dung emits 30 % of its mass as carbon and charcoal 85 %."""
    if not is_unit(unit) or parse_unit(unit).dimension != "mass" or parse_unit(unit).carbon:
        raise InputError(
            f'"{unit}" is not a unit of dry-matter mass.',
            'Convert the values to the total mass of dry matter burned, and give that in "kg", "t", "kt" or "Tg".',
        )
    return conversion(unit, "t")


def _drivers(path: Path) -> dict[tuple[str, str, int], float]:
    sheet = read_sheet(path, ("country", "year"))
    if not any(map(sheet.has, _DRIVERS)):
        raise InputError(
            f'{sheet.name} has no column "population" or "crop production".',
            "Add one of these columns, or rename an existing one.",
        )
    drivers: dict[tuple[str, str, int], float] = {}
    for name in filter(sheet.has, _DRIVERS):
        for index, ((code, year), amount) in enumerate(zip(_country_years(sheet), sheet.numbers(name), strict=True)):
            if amount is None:
                continue
            if amount < 0:
                raise InputError(
                    f"{sheet.where(index)}: {name} is negative.",
                    "Correct the number. If it is a code for an unknown value, leave the cell empty.",
                )
            if drivers.setdefault((name, code, year), amount) != amount:
                raise InputError(
                    f"{sheet.where(index)} gives a second value of {name} for {code} in {year}.",
                    "Keep only one of them.",
                )
    return drivers


def _is_developed(code: str) -> bool:
    """An assumption that the column "developed" overrides: Europe, North America, Australia, New Zealand and Japan."""
    country = countries().get(code)
    subregions = ("Northern America", "Australia and New Zealand")
    return bool(country and (country.region == "Europe" or country.subregion in subregions or code == "JPN"))


def _country_years(sheet: Sheet) -> list[tuple[str, int]]:
    keys = []
    for index, (country, year) in enumerate(zip(sheet.texts("country"), sheet.numbers("year"), strict=True)):
        with concerning(sheet.where(index)):
            if year is None or year % 1 or not 1000 <= year <= 9999:
                raise InputError("the year is missing, or does not have four digits.", "Enter a year such as 2020.")
            keys.append((country_code(country), int(year)))
    return keys
