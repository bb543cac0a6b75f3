"""The table `strata_by_year`: the fuel and the factors that a stratum has in single years, in place of its own."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from fireledger.compute.method import Factor
from fireledger.compute.settings.strata import MOST_G_KG, Burning, Stratum, strata_tables
from fireledger.core.classes import class_number
from fireledger.core.digest import file_sha256
from fireledger.core.errors import InputError, concerning, suggest
from fireledger.core.species import usual_name
from fireledger.core.table.reading import read_sheet
from fireledger.core.table.sheet import Sheet
from fireledger.core.table.values import is_number, parse_year
from fireledger.core.text import fold
from fireledger.core.units import conversion, parse_unit

_BY_AREA = ("fuel_consumed", "fuel_load")
_KEYS = (*_BY_AREA, "completeness", "residue_ratio", "dry_matter_fraction", "fraction_burned")
_LABELS = ("year", "stratum", "source")


@dataclass(frozen=True)
class StratumYear:
    year: int
    stratum: str
    fuel: Mapping[str, float | str]
    """Keys of a stratum, as the project file would give them."""
    factors_g_kg: Mapping[str, float]
    source: str

    def over(self, stratum: Stratum) -> Stratum:
        """The stratum with this year's fuel. Its factors stay its own, so that they decide no pixel."""
        burning = Burning.parse({**self.fuel, "source": self.source}, f"strata.{self.stratum}").over(stratum)
        return stratum.model_copy(update=dict(burning))


@dataclass(frozen=True)
class StrataByYear:
    rows: tuple[StratumYear, ...] = ()
    has_factors: bool = False
    """Whether it has any column of factors. Each of its rows then has a group of factors to itself."""
    file: tuple[str, str] | None = None
    """Its path and checksum."""

    def strata_in(self, year: int, strata: Mapping[str, Stratum]) -> dict[str, Stratum] | None:
        """None if all have their own fuel."""
        changed = {row.stratum: row.over(strata[row.stratum]) for row in self.rows if row.year == year and row.fuel}
        return {**strata, **changed} if changed else None

    def with_own_factors(self, year: int) -> tuple[str, ...]:
        return tuple(sorted(row.stratum for row in self.rows if row.year == year and self.has_factors))

    def groups(self, of_strata: Mapping[str, Iterable[str]]) -> dict[str, tuple[str, StratumYear]]:
        """For the name of each yearly group of factors, the group that it follows and the row that changes it."""
        rows = self.rows if self.has_factors else ()
        pairs = ((group, row) for row in rows for group in sorted(of_strata.get(row.stratum, ())))
        return {group_of_year(group, row.stratum, row.year): (group, row) for group, row in pairs}


def group_of_year(group: str, stratum: str, year: int) -> str:
    return f"{group} in {year}" if stratum in (group, group.rpartition(", ")[2]) else f"{group}, {stratum} in {year}"


def yearly_factors(
    factors: Iterable[Factor], groups: Mapping[str, tuple[str, StratumYear]], strata: Mapping[str, Stratum]
) -> Iterator[Factor]:
    """A species without a cell keeps the stratum's factor. The years of one stratum err together."""
    by_group: dict[str, dict[str, Factor]] = {}
    for each in factors:
        by_group.setdefault(each.group, {})[each.species] = each
    for name, (group, row) in groups.items():
        own = by_group.get(group, {})
        yield from (replace(each, group=name) for species, each in own.items() if species not in row.factors_g_kg)
        stated = strata[row.stratum].uncertainty.by_term
        for species, g_kg in row.factors_g_kg.items():
            error = stated.get(species, stated.get("emission_factor"))
            yield Factor(
                name,
                species,
                g_kg,
                row.source,
                sd_g_kg=None if error is None else error * g_kg,
                basis=strata[row.stratum].nox_basis if species == "NOx" else None,
                coefficient=f"{row.stratum} by year",
                origin="national",
                is_stated=error is not None,
            )


def read_strata_by_year(given: object, folder: Path, strata: Mapping[str, Stratum]) -> StrataByYear:
    if given is None:
        return StrataByYear()
    if not isinstance(given, str):
        raise InputError(
            "strata_by_year must be the path of a file.",
            'Write strata_by_year = "parameters.csv" at the top of the project file.',
        )
    sheet = read_sheet(path := folder / given.replace("\\", "/"), _LABELS[:2])
    fuels, factors = _columns(sheet)
    years, rows = sheet.parsed("year", parse_year, "a year"), dict[tuple[int, str], StratumYear]()
    sources = sheet.texts("source") if sheet.has("source") else [""] * len(years)
    for index, (year, text, source) in enumerate(zip(years, sheet.texts("stratum"), sources, strict=True)):
        with concerning(sheet.where(index)):
            if text.isdecimal() or not (number := class_number(text, list(strata))):
                raise InputError(f'"{text}" is not a stratum of the project.', suggest(text, strata))
            name = list(strata)[number - 1]
            if year is None:
                raise InputError("it has no year.", "Fill it in.")
            if (year, name) in rows:
                raise InputError(f'it repeats an earlier row for "{name}" in {year}.', "Keep only one of the two rows.")
            fuel, own = ({key: each[index] for key, each in columns.items()} for columns in (fuels, factors))
            rows[year, name] = row = StratumYear(
                year,
                name,
                {
                    key: f"{value} t/ha" if key in _BY_AREA else value
                    for key, value in fuel.items()
                    if value is not None
                },
                {species: value for species, value in own.items() if value is not None},
                str(source) or strata[name].source or "",
            )
            _check(row, strata[name])
    return StrataByYear(tuple(rows.values()), bool(factors), (given, file_sha256(path)))


def _columns(sheet: Sheet) -> tuple[dict[str, list[float | None]], dict[str, list[float | None]]]:
    """The keys of fuel in t/ha or as fractions, and the species in g/kg. No misspelt column may pass."""
    fuels: dict[str, list[float | None]] = {}
    factors: dict[str, list[float | None]] = {}
    for column in sheet.columns:
        name, unit = re.sub(r"\s*[(\[].*", "", column), sheet.unit(column)
        key = next((each for each in _KEYS if fold(each) == fold(name)), None)
        has_numbers = any(is_number(cell.removesuffix("%")) for cell in sheet.texts(column))
        if fold(name) in _LABELS or not (key or usual_name(name) or has_numbers):
            continue
        found, wanted = (fuels, "t/ha" if key in _BY_AREA else "fraction") if key else (factors, "g/kg")
        if not (key := key or usual_name(name)) or key in found:
            raise InputError(
                f'{sheet.name} has an unknown or repeated column, "{column}".', suggest(name, [*_KEYS, "CH4"])
            )
        if not unit and (wanted != "fraction" or name != column):
            raise InputError(
                f'{sheet.name}: the column "{column}" has no known unit.', f'Write its header as "{key} ({wanted})".'
            )
        with concerning(f'{sheet.name}, column "{column}"'):
            if parse_unit(unit or wanted).carbon:
                raise InputError(
                    "its unit is a mass of carbon.", "Give fuel as dry matter, and each gas as the mass of that gas."
                )
            scale = conversion(unit or wanted, wanted)
        found[key] = [number and number * scale for number in sheet.numbers(column)]
    return fuels, factors


def _check(row: StratumYear, stratum: Stratum) -> None:
    name = f"[strata.{row.stratum}]"
    if (row.fuel or row.factors_g_kg) and not row.source:
        raise InputError(
            "it has values, but no source.", 'Fill in a column "source". If the values are assumed, say so there.'
        )
    for own in filter(None, (stratum.wildfire, stratum.prescribed)):
        species = [usual_name(each) for each in own.factors] if isinstance(own.factors, dict) else []
        if (row.fuel and own.stated(*row.fuel)) or (
            own.factors and row.factors_g_kg.keys() & (species or row.factors_g_kg)
        ):
            raise InputError(
                f"{name} gives that value for each type of fire, but this row gives one value for all types.",
                "Split it into one stratum for each type of fire.",
            )
    if species_over := [each for each, g_kg in row.factors_g_kg.items() if not 0 <= g_kg <= MOST_G_KG]:
        raise InputError(f"its factor for {species_over[0]} is outside 0 to {MOST_G_KG} g/kg.", "Check its unit.")
    if "NOx" in row.factors_g_kg and not stratum.nox_basis:
        raise InputError(
            "its NOx factor does not say whether its mass is expressed as NO or as NO2.", f"Add nox_basis under {name}."
        )
    if row.fuel:
        changed = row.over(stratum)
        is_half = stratum.stated("fuel", "fuel_consumed") and not changed.stated(*_BY_AREA)
        if changed.is_by_harvest != stratum.is_by_harvest or is_half:
            raise InputError(
                f"it gives the fuel in a different form than {name} does.",
                "Use one form in both: fuel_consumed, or fuel_load with completeness, or the values for a harvest.",
            )
        strata_tables({row.stratum: changed}, 1)
