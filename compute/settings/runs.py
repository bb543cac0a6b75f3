"""The keys of [runs.NAME], and a run set up from them: all that can be checked before any file is read."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import Field, StrictBool

from fireledger.compute.method import (
    ACTIVE_FIRES,
    CLIMATE_ZONE,
    CONVERTED,
    LAND_COVER,
    MANAGED,
    AddedArea,
    Factor,
    Input,
    Method,
    Parameters,
)
from fireledger.compute.methods import find_method
from fireledger.compute.methods.factor_sets import factors_by_biome, load_factor_set
from fireledger.compute.methods.ipcc2006_strata import STRATUM
from fireledger.compute.parameter_tables import Table, TableSpec, load_table
from fireledger.compute.settings.biofuels import Biofuels, read_biofuels
from fireledger.compute.settings.days import Daily, read_daily
from fireledger.compute.settings.factors import checked_factors, on_basis, swapped_factors
from fireledger.compute.settings.inputs import LAND_STATUS, RunInput, parse_input
from fireledger.compute.settings.reporting import Reporting
from fireledger.compute.settings.strata import Stratum, read_strata, strata_tables
from fireledger.compute.settings.strata_by_year import StrataByYear, StratumYear, yearly_factors
from fireledger.compute.settings.uncertainty import Uncertainty
from fireledger.core.classes import CATEGORIES, IGBP, PROVISIONAL
from fireledger.core.digest import file_sha256
from fireledger.core.errors import InputError, first_unknown, suggest
from fireledger.core.settings import OneOrMore, Settings, Years

CATEGORY_TABLE = TableSpec(
    "categories", Path(__file__).with_name("tables") / "categories.csv", ("igbp",), ("category",)
)
_TIER1_INPUTS = {"land_cover", "climate_zone"}


class RunSettings(Settings):
    """One method on one burned-area dataset."""

    method: str = Field(description='a method, such as "ipcc2006"')
    zones: OneOrMore[str] = Field(default_factory=list)
    inputs: dict[str, Any] = Field(description='such as { burned_area = "burned", land_cover = "cover" }')
    years: Years | None = None
    parameters: dict[str, Any] = Field(default_factory=dict)
    tables: dict[str, str] = Field(default_factory=dict)
    emission_factors: str | None = None
    added_area: AddedArea | None = None
    provisional: str | None = None
    biofuels: dict[str, Any] | None = None
    uncertainty: dict[str, Any] = Field(default_factory=dict)
    cell_degrees: float | None = Field(None, ge=0.001, le=30)
    pixel_maps: bool = True
    scar_sizes: bool = True
    reference: str | None = None
    adjust_area: bool = False
    daily: StrictBool | str | None = None
    fire_events: StrictBool | dict[str, Any] = False


@dataclass(frozen=True)
class TableShape:
    """What the keys of a table of statistics say of its rows."""

    has_outlines: bool
    has_strata: bool


@dataclass(frozen=True)
class Surroundings:
    """What the rest of the project file means to a run."""

    folder: Path
    dataset_kinds: Mapping[str, str]
    classified: Collection[str] = ()
    """The datasets of burned area that say what kind of land burned."""
    groupings: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    early_months: Sequence[int] | None = None
    reporting: Reporting = field(default_factory=Reporting)
    country: str | None = None
    strata: Mapping[str, Stratum] = field(default_factory=lambda: read_strata({}))
    statistics: Mapping[str, TableShape] = field(default_factory=dict)
    by_year: StrataByYear = field(default_factory=StrataByYear)


@dataclass(frozen=True)
class Run:
    """A run that is ready to be planned."""

    name: str
    settings: RunSettings
    method: Method[Any]
    factors: list[Factor]
    tables: Mapping[str, Table]
    burned_area: str
    inputs: Mapping[str, RunInput]
    categories: tuple[int, ...]
    """For no land cover and then for each IGBP class, its place in `CATEGORIES`."""
    groupings: Mapping[str, Mapping[str, str]]
    """Those of its zone sets that are lists of countries."""
    biofuels: Biofuels | None
    uncertainty: Uncertainty
    reporting: Reporting
    user_files: Mapping[str, tuple[str, str]]
    """The path and checksum of each table of the user's that it has read, by its use."""
    country: str | None = None
    """The country that all its fires are in, if it has no zones."""
    table: TableShape | None = None
    strata: Mapping[str, Stratum] = field(default_factory=dict)
    """Those that it can use, in the order of their numbers."""
    by_year: StrataByYear = field(default_factory=StrataByYear)
    daily: Daily | None = None

    def method_in(self, year: int) -> Method[Any]:
        """Its method, with the fuel that its strata have in a year."""
        if not (strata := self.by_year.strata_in(year, self.strata)):
            return self.method
        tables = {**self.method.tables, **strata_tables(strata, self.method.parameters.carbon_fraction)}
        return type(self.method)(self.method.parameters, tables, self.method.given)

    @property
    def yearly_groups(self) -> dict[str, tuple[str, StratumYear]]:
        return self.by_year.groups(getattr(self.method, "stratum_groups", {}))

    @property
    def added_area(self) -> AddedArea:
        return self.settings.added_area or self.method.added_area

    @property
    def tier1(self) -> Method[Any] | None:
        """Tier 1 with its default tables, which a run with land cover is compared with."""
        return _tier1(frozenset(self.inputs.keys() & _TIER1_INPUTS)) if "land_cover" in self.inputs else None

    @property
    def is_tier1(self) -> bool:
        """Whether it burns just what `tier1` does, which then need not be computed apart."""
        overrides = (table.override for table in self.method.tables.values() if not table.spec.factors_only)
        own_parameters = self.method.parameters.model_dump(exclude=set(Parameters.model_fields), exclude_defaults=True)
        plain = (
            self.inputs.keys() <= {*_TIER1_INPUTS, "active_fires", *LAND_STATUS}
            and not any(overrides)
            and not own_parameters
        )
        return plain and type(self.method) is type(self.tier1)

    @property
    def datasets(self) -> dict[str, str]:
        """The names of its datasets, by what it uses them as."""
        names = {"burned_area": self.burned_area} | {
            key: each.dataset for key, each in self.inputs.items() if each.dataset
        }
        names |= {"reference": self.settings.reference} if self.settings.reference else {}
        names |= {"daily": self.daily.detections} if self.daily and self.daily.detections else {}
        names |= {PROVISIONAL: self.settings.provisional} if self.settings.provisional else {}
        return names | ({"population": self.biofuels.settings.population} if self.biofuels else {})


@cache
def _tier1(given: frozenset[str]) -> Method[Any]:
    method_class = find_method("ipcc2006")
    tables = {spec.name: load_table(spec) for spec in method_class.table_specs}
    return method_class(method_class.parameter_model.parse({}, ""), tables, given)


def prepare_run(name: str, settings: RunSettings, project: Surroundings) -> Run:
    """Check a run against its method and the project's datasets, and read its tables."""
    method_class = find_method(settings.method.strip().lower())
    shared = {} if project.early_months is None else {"early_months": project.early_months}
    parameters = method_class.parameter_model.parse(shared | settings.parameters, f"runs.{name}.parameters")
    files: dict[str, tuple[str, str]] = {}

    def user_file(use: str, path: str) -> Path:
        if (found := project.folder / path.replace("\\", "/")).is_file():
            files[use] = path, file_sha256(found)
        return found

    specs = {spec.name: spec for spec in (*method_class.table_specs, CATEGORY_TABLE)}
    if (table := first_unknown(settings.tables, specs)) is not None:
        raise InputError(f'{settings.method} has no table "{table}".', suggest(table, specs))
    overrides = {table: user_file(f"table {table}", path) for table, path in settings.tables.items()}
    tables = {table: load_table(spec, overrides.get(table)) for table, spec in specs.items()}
    categories = _categories(tables["categories"])
    own_tables = {spec.name: tables[spec.name] for spec in method_class.table_specs}
    shape = project.statistics.get(str(settings.inputs.get("burned_area")))
    uses_strata = STRATUM in method_class.inputs and ("stratum" in settings.inputs or (shape and shape.has_strata))
    strata = {key: each for key, each in project.strata.items() if uses_strata and (shape or not each.is_by_harvest)}
    if strata:
        own_tables |= strata_tables(strata, parameters.carbon_fraction)
        tables |= own_tables
    wanted = method_class.inputs_for(parameters, own_tables)
    burned_area, inputs = _inputs(name, settings, wanted, project, categories, parameters.carbon_fraction)
    _check_territory(settings, project, shape, inputs)
    _check_provisional(settings, project)
    _check_reference(settings, project)

    method = method_class(parameters, own_tables, frozenset(inputs.keys() - LAND_STATUS))
    factors = checked_factors(method.factors())
    if chosen := settings.emission_factors:
        if replaced := [table for table in overrides if specs[table].factors_only]:
            raise InputError(
                f'emission_factors would replace the run\'s own table "{replaced[0]}",'
                " so they cannot be used together.",
                "Keep one of the two.",
            )
        tables["factor_set"] = load_factor_set(chosen, user_file("emission factors", chosen))
        factors = swapped_factors(factors, factors_by_biome(tables["factor_set"], method.biomes()))
    by_year = replace(project.by_year, rows=tuple(row for row in project.by_year.rows if row.stratum in strata))
    if by_year.rows and by_year.file:
        files["strata_by_year"] = by_year.file
        groups = by_year.groups(getattr(method, "stratum_groups", {}))
        factors = checked_factors([*factors, *yearly_factors(factors, groups, strata)])
    factors = on_basis(factors, project.reporting.nox_basis)
    biofuels = None
    if settings.biofuels is not None:
        biofuels = read_biofuels(settings.biofuels, f"runs.{name}.biofuels", project.dataset_kinds, user_file)
    uncertainty = Uncertainty.parse(settings.uncertainty, f"runs.{name}.uncertainty")
    uncertainty.check_species([factor.species for factor in factors])
    groupings = {zone_set: regions for zone_set, regions in project.groupings.items() if zone_set in settings.zones}
    return Run(
        name,
        settings,
        method,
        factors,
        tables,
        burned_area,
        inputs,
        categories,
        groupings,
        biofuels,
        uncertainty,
        project.reporting,
        files,
        None if settings.zones else project.country,
        shape,
        strata,
        by_year if by_year.rows else StrataByYear(),
        read_daily(name, settings.daily, settings.fire_events, project.dataset_kinds),
    )


def _check_reference(settings: RunSettings, project: Surroundings) -> None:
    samples = [name for name, kind in project.dataset_kinds.items() if kind == "reference_sample"]
    if settings.reference and settings.reference not in samples:
        raise InputError(
            f'"{settings.reference}" is not a dataset of kind reference_sample.', suggest(settings.reference, samples)
        )
    if settings.adjust_area and not settings.reference:
        raise InputError("adjust_area needs a reference sample.", 'Add reference = "DATASET", or remove adjust_area.')


def _check_provisional(settings: RunSettings, project: Surroundings) -> None:
    fires = [name for name, kind in project.dataset_kinds.items() if kind == "active_fires"]
    if (name := settings.provisional) is not None and name not in fires:
        fix = suggest(name, fires) if fires else 'Add a dataset with product = "firms", and give its name.'
        raise InputError(f'provisional = "{name}" does not name a dataset of active fires.', fix)


def _check_territory(
    settings: RunSettings, project: Surroundings, table: TableShape | None, inputs: Mapping[str, RunInput]
) -> None:
    burned_area, is_bare = settings.inputs["burned_area"], table and not table.has_outlines
    if not project.country and (is_bare or "zones" not in settings.model_fields_set) and not settings.zones:
        raise InputError(
            "it has no zones, and the project has no country.",
            'Put country = "ZMB" (with your country\'s code) at the top of the project file,'
            " or list zone sets in the run's setting zones.",
        )
    maps = [f'the map "{each.dataset}"' for each in inputs.values() if each.dataset]
    if is_bare and (lacking := [*(f'the zones "{each}"' for each in settings.zones), *maps]):
        raise InputError(
            f'"{burned_area}" has no outlines, so its values cannot be placed on {lacking[0]}.',
            f'Add zones = "NAME" under [datasets.{burned_area}], or remove those zones or that map from the run.',
        )


def _inputs(
    name: str,
    settings: RunSettings,
    own: Sequence[Input],
    project: Surroundings,
    categories: tuple[int, ...],
    carbon_fraction: float,
) -> tuple[str, dict[str, RunInput]]:
    """The dataset of burned area, and the other inputs, land cover first. Every method takes the first five."""
    given, kinds = settings.inputs, project.dataset_kinds
    wanted = {each.name: each for each in (LAND_COVER, CLIMATE_ZONE, ACTIVE_FIRES, MANAGED, CONVERTED, *own)}
    if (key := first_unknown(given, {"burned_area", *wanted})) is not None:
        raise InputError(f'{settings.method} has no input "{key}".', suggest(key, ["burned_area", *wanted]))
    burned_area, inputs = str(given.get("burned_area")), {}
    if burned_area in project.classified and "land_cover" not in given:
        inputs["land_cover"] = RunInput(
            wanted["land_cover"], text="the classes of the burned area", with_burned_area=True
        )
    needed = {"burned_area": "burned area"} | {each.name: each.about for each in own if each.required}
    table = project.statistics.get(burned_area)
    if table and table.has_strata and "stratum" in wanted and "stratum" not in given:
        inputs["stratum"] = RunInput(wanted["stratum"], text="the strata of the table", with_burned_area=True)
    if settings.added_area not in (None, "none"):
        needed["active_fires"] = f'for added_area = "{settings.added_area}"'
    if missing := [f"{key} ({about})" for key, about in needed.items() if key not in given and key not in inputs]:
        raise InputError(
            f"{settings.method} also needs {'; '.join(missing)}.", f"Add what is missing to inputs under [runs.{name}]."
        )
    choices = [dataset for dataset, kind in kinds.items() if kind in ("burned_area", "active_fires")]
    if burned_area not in choices:
        raise InputError(f'"{burned_area}" is not a burned-area dataset.', suggest(burned_area, choices))
    known_categories = categories if "land_cover" in {*inputs, *given} else None
    for key in (key for key in wanted if key in given):
        inputs[key] = parse_input(wanted[key], given[key], kinds, project.folder, known_categories, carbon_fraction)
    for each in own:
        if each.derived and each.name not in given:
            inputs[each.name] = RunInput(each, text="derived", is_derived=True)
    if (converted := inputs.get("converted")) and converted.is_derived and converted.dataset != given.get("land_cover"):
        raise InputError(
            f'converted is derived from "{converted.dataset}", which is not the run\'s land_cover.',
            "Use the same dataset for both.",
        )
    return burned_area, dict(sorted(inputs.items(), key=lambda each: each[0] != "land_cover"))


def _categories(table: Table) -> tuple[int, ...]:
    places = [CATEGORIES.index("other")]
    for igbp in range(1, len(IGBP) + 1):
        row = table.row(igbp)
        if (category := row["category"].lower()) not in CATEGORIES:
            raise InputError(f'{row.origin}: "{category}" is not a known category.', suggest(category, CATEGORIES))
        places.append(CATEGORIES.index(category))
    return tuple(places)
