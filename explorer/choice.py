"""What is being looked at, read from the keys of an address. Each value must be one that the database holds."""

import calendar
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from fireledger.core.classes import OUTSIDE
from fireledger.core.countries import find_country
from fireledger.core.errors import InputError, suggest
from fireledger.core.grid import Bounds
from fireledger.explorer.reader import Moment
from fireledger.explorer.runs import Labels, Run, baselines_of, find_run, literal, run_schemas
from fireledger.reports.numbers import formula, years_text

EVERYWHERE = "all"
_KEYS = ("run", "other", "species", "years", "month", "category", "country", "zones", "region", "cell", "baseline")


class ChoiceError(InputError):
    """One key of the address cannot be followed."""

    key = ""


class Cell(NamedTuple):
    """A cell of a run's grid, counted from 180 W and 90 S."""

    x: int
    y: int
    degrees: float

    @property
    def centre(self) -> tuple[float, float]:
        return round((self.x + 0.5) * self.degrees - 180, 9), round((self.y + 0.5) * self.degrees - 90, 9)

    @property
    def bounds(self) -> Bounds:
        west, south = self.x * self.degrees - 180, self.y * self.degrees - 90
        return Bounds(west, south, west + self.degrees, south + self.degrees)


class ReportingRow(NamedTuple):
    """A line of the tables that are filed: a row, a sum of rows, or a subdivision."""

    code: str
    subdivision: str | None = None
    beside: tuple[str, ...] | None = None
    """For the subdivision that holds the rest of its row: the names of the others."""


@dataclass(frozen=True)
class Choice:
    """Some fires, and one species that they emit. With `other`, the figure is that of `run` less that of `other`."""

    run: Run
    species: str
    years: range | None = None
    other: Run | None = None
    month: int | None = None
    category: str | None = None
    country: str | None = None
    zones: str | None = None
    region: str | None = None
    cell: Cell | None = None
    baseline: str | None = None
    row: ReportingRow | None = None
    """Only the fires that are reported there. It is set for the trace of a cell of the filed tables."""

    @property
    def gwp_set(self) -> str | None:
        return match[1] if (match := re.fullmatch(r"CO2e \((\w+)\)", self.species)) else None

    @property
    def sides(self) -> list["Choice"]:
        """The choice as each of its runs sees it."""
        return [self, replace(self, run=self.other, other=self.run)] if self.other else [self]

    @property
    def everywhere(self) -> "Choice":
        return replace(self, country=None, region=None, cell=None, baseline=None)

    @property
    def whole_country(self) -> "Choice":
        """All fires of the country in one run, as they are reported."""
        return replace(self, other=None, month=None, category=None, region=None, cell=None)

    @property
    def zone_sets(self) -> list[str]:
        return [each for each in self.run.zone_sets if not self.other or each in self.other.zone_sets]

    @property
    def groups_countries(self) -> bool:
        """Whether its regions are groups of countries, which no one country owns."""
        return self.zones in self.run.zone_sets[1:] and self.zones not in self.run.outlined_sets

    @property
    def cell_degrees(self) -> float | None:
        """None if there are no cells to show. They do not know which land is managed, as CO2 equivalent must."""
        is_shared = not self.other or self.other.cell_degrees == self.run.cell_degrees
        return self.run.cell_degrees if is_shared and not self.gwp_set else None

    @property
    def unit(self) -> str:
        basis = self.run.species[self.species]
        return f"t {formula(self.species)}" + (f" as {formula(basis)}" if basis != self.species else "")

    def keys(self) -> dict[str, str]:
        """The address that leads here."""
        years = self.years and f"{self.years[0]}" + (f"-{self.years[-1]}" if len(self.years) > 1 else "")
        cell = self.cell and ",".join(map(str, self.cell.centre))
        place = (None if cell else self.country or EVERYWHERE, self.zones, self.region, cell, self.baseline)
        values = (self.run.name, self.other and self.other.name, self.species, years, self.month, self.category, *place)
        return {key: str(value) for key, value in zip(_KEYS, values, strict=True) if value}

    def description(self) -> dict[str, str]:
        """What is chosen, as columns for a file that must be understood without the page."""
        keys, basis = self.keys(), self.run.species[self.species]
        described = {
            "run": self.run.name,
            "other_run": keys.get("other"),
            "baseline": self.baseline,
            "species": self.species,
            "unit": f"t {self.species}" + (f" as {basis}" if basis != self.species else ""),
            "country": keys.get("country"),
            "zone_set": self.region and self.zones,
            **{key: keys.get(key) for key in ("region", "cell", "years", "month", "category")},
            "code": self.row and self.row.code,
            "subdivision": self.row and self.row.subdivision,
            "synthetic": "true" if any(side.run.synthetic for side in self.sides) else None,
        }
        return {column: value for column, value in described.items() if value}

    def as_filed(self) -> "Choice":
        """All fires of the one country that is chosen, or that the run has."""
        countries = [self.country] if self.country else list(self.run.countries.keys() - {OUTSIDE})
        if len(countries) != 1 or countries == [OUTSIDE]:
            raise InputError("the filed tables are for one country at a time.", "Choose a country.")
        return replace(self.whole_country, country=countries[0])

    def place_name(self, labels: Labels) -> str:
        if self.cell:
            x, y = self.cell.centre
            return f"The cell of {self.cell.degrees:g}° at {abs(y):g}° {'NS'[y < 0]}, {abs(x):g}° {'EW'[x < 0]}"
        if not self.country:
            return self.region or "The whole run"
        country = self.run.country_name(self.country, labels)
        return f"{self.region}, {country}" if self.region else country

    def fires_name(self) -> str:
        month = f"{calendar.month_name[self.month]} " if self.month else ""
        return f"{self.category or 'All fires'}, {month}{years_text(self.years or self.run.years)}"


def choose(moment: Moment, keys: Mapping[str, str], labels: Labels) -> Choice:
    """By default: the project's first run, CH4, the last year, and the country that burned most."""
    given = {key: keys[key] for key in _KEYS if keys.get(key)}
    if not (names := list(run_schemas(moment))):
        raise InputError("no run has been computed.", "Run: fireledger update")
    first = labels.first_run if labels.first_run in names else names[0]
    run = find_run(moment, _among(given, "run", names, "in the database") or first)
    name = _among(given, "other", [each for each in names if each != run.name], f'to compare with "{run.name}"')
    other = find_run(moment, name) if name else None
    where = f'in both "{run.name}" and "{other.name}"' if other else f'in run "{run.name}"'

    species = species_of(run, other)
    if not (species and run.years):
        raise _refusal("other" if other else "run", f"there are no emissions to show {where}.", "Choose another run.")
    choice = Choice(
        run=run,
        other=other,
        species=_among(given, "species", species, where) or ("CH4" if "CH4" in species else species[0]),
        years=_years(given, [year for year in run.years if not other or year in other.years], where),
        month=int(_among(given, "month", map(str, range(1, 13)), "in a year") or 0) or None,
        category=_among(given, "category", categories_of(run, other), where),
    )
    choice = replace(
        choice, zones=_among(given, "zones", choice.zone_sets, where) or next(iter(choice.zone_sets), None)
    )
    if "cell" in given:
        choice = replace(choice, cell=_cell(given["cell"], choice))
    else:
        choice = _with_place(moment, choice, given, where)
    baselines = baselines_of(moment, run, choice.country)
    return replace(choice, baseline=_among(given, "baseline", baselines, f'for run "{run.name}"'))


def nearest_choice(moment: Moment, keys: Mapping[str, str], labels: Labels) -> tuple[Choice, dict[str, str]]:
    """As `choose`, but a key that cannot be followed is dropped, and the reason is returned under that key."""
    kept = dict(keys)
    reasons: dict[str, str] = {}
    while True:
        try:
            return choose(moment, kept, labels), reasons
        except ChoiceError as error:
            if not kept.pop(error.key, None):
                raise
            reasons[error.key] = error.cause


def species_of(run: Run, other: Run | None) -> list[str]:
    return [species for species in run.species if not other or species in other.species]


def categories_of(run: Run, other: Run | None) -> list[str]:
    return list(dict.fromkeys([*run.categories, *(other.categories if other else ())]))


def regions_of(moment: Moment, choice: Choice) -> list[tuple[str, str]]:
    """The countries and regions of the chosen zone set."""
    if not choice.zones:
        return []
    columns = f"DISTINCT country, {choice.run.region_in(choice.zones)} AS region"
    of_country = [f"country = {literal(choice.country)}"] if choice.country else []
    covered, burning = (
        choice.run.select(columns, view, *of_country) for view in ("coverage_detail", "activity_detail")
    )
    own = f"zone_set = {literal(choice.zones)} AND country IS NOT NULL"
    drawn = choice.run.select("country, region", "run_zones", own, *of_country)
    return moment.rows(f"{covered}\nUNION\n{burning}\nUNION\n{drawn}\nORDER BY region")


def _with_place(moment: Moment, choice: Choice, given: dict[str, str], where: str) -> Choice:
    codes = [code for code in choice.run.countries if not choice.other or code in choice.other.countries]
    if given.get("country") == EVERYWHERE:
        del given["country"]
        codes = []
    elif "country" in given:
        if given["country"] not in codes and (known := find_country(given["country"])):
            given["country"] = known.iso3
        choice = replace(choice, country=_among(given, "country", codes, where))
    if "region" not in given:
        return replace(choice, country=choice.country or next(iter(codes), None))
    regions = regions_of(moment, choice)
    region = _among(given, "region", [name for _, name in regions], where)
    if choice.groups_countries:
        return replace(choice, region=region)
    if len(owners := [code for code, name in regions if name == region]) > 1:
        raise _refusal(
            "region", f'{" and ".join(sorted(owners))} each have a region "{region}".', "Choose the country too."
        )
    return replace(choice, country=owners[0], region=region)


def _among(given: Mapping[str, str], key: str, choices: Iterable[str], where: str) -> str | None:
    known = list(choices)
    if key in given and given[key] not in known:
        noun = {"other": "run", "zones": "zone set"}.get(key, key)
        raise _refusal(key, f'there is no {noun} "{given[key]}" {where}.', suggest(given[key], known))
    return given.get(key)


def _years(given: Mapping[str, str], held: list[int], where: str) -> range:
    if not held:
        raise _refusal("other", f"there is no year {where}.", "Choose another run.")
    match = re.fullmatch(r"(\d{4})(?:-(\d{4}))?", given.get("years", str(held[-1])))
    years = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
    if not any(year in years for year in held):
        fix = f"Write a year, or a first and a last as in {held[0]}-{held[-1]}. There are data for {years_text(held)}."
        text = given["years"]
        raise _refusal(
            "years",
            f"there are no data for {text} {where}." if years else f'"{text}" is not a year or a range of years.',
            fix,
        )
    return years


def _cell(text: str, choice: Choice) -> Cell:
    if not (degrees := choice.cell_degrees):
        cause = "CO2 equivalent is not available for cells." if choice.gwp_set else "there are no cells to choose from."
        raise _refusal("cell", cause, "Choose a country or a region.")
    match = re.fullmatch(r"\s*(-?\d{1,3}(?:\.\d+)?)\s*,\s*(-?\d{1,2}(?:\.\d+)?)\s*", text)
    if not match or abs(float(match[1])) > 180 or abs(float(match[2])) > 90:
        raise _refusal("cell", f'"{text}" is not a position.', "Write the longitude and the latitude, as in 27.3,-14.1")
    longitude, latitude = float(match[1]), float(match[2])
    return Cell(math.floor((longitude + 180) % 360 / degrees), math.floor((latitude + 90) / degrees), degrees)


def _refusal(key: str, cause: str, fix: str) -> ChoiceError:
    error = ChoiceError(cause, fix)
    error.key = key
    return error
