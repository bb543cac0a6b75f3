"""What a run was made from, as the rows that are kept with it."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from psycopg.types.json import Jsonb

from fireledger.compute.checks.fires import Fires
from fireledger.compute.checks.reach import Reach
from fireledger.compute.context import StoredInputs
from fireledger.compute.engine.own_values import given_class
from fireledger.compute.engine.served import Served, served_by_file
from fireledger.compute.method import FireKind
from fireledger.compute.plan import Plan
from fireledger.compute.settings.runs import Run
from fireledger.core.classes import CATEGORIES
from fireledger.core.reporting import IMPLIED, IMPLIED_TIER


class InputRow(NamedTuple):
    input: str
    dataset: str | None = None
    file: str | None = None
    sha256: str | None = None
    value: str | None = None
    citation: str | None = None
    synthetic: bool = False
    years: list[int] | None = None
    months: list[int] | None = None
    bounds: bytes | None = None


class ParameterRow(NamedTuple):
    parameter_table: str
    key: str
    value: Jsonb
    source: str
    method_classes: list[str] | None = None


class TierRow(NamedTuple):
    method_class: str
    factor_group: str
    tier: str
    grounds: str


class SubdivisionRow(NamedTuple):
    method_class: str
    subdivision: str


def subdivision_rows(run: Run) -> list[SubdivisionRow]:
    return [SubdivisionRow(name, each.subdivision) for name, each in run.strata.items() if each.subdivision]


_WHOSE = {"ipcc": "the IPCC's default", "national": "national", "literature": "from the literature"}


def tier_rows(run: Run, fires: Iterable[Fires], given_fuel: Collection[str]) -> Iterator[TierRow]:
    """Tier 2 is the IPCC's method with any value of the country's own (IPCC 2006, Vol. 4, section 2.4)."""
    kinds = {(each.method_class, each.factor_group) for each in fires if each.factor_group and each.dry_matter_t}
    national = {*given_fuel, *map(given_class, CATEGORIES), *(row.stratum for row in run.by_year.rows if row.fuel)}
    usual_groups = {name: group for name, (group, _) in run.yearly_groups.items()}
    for method_class, group in sorted(kinds):
        stated = run.yearly_groups[group][1] if group in usual_groups else run.strata.get(method_class)
        if stated and (stated.source or "").startswith(IMPLIED):
            yield TierRow(method_class, group, IMPLIED_TIER, "derived from the values in a submission")
            continue
        kind = FireKind(method_class, usual_groups.get(group, group))
        fuel = "national" if method_class in national else run.method.fuel_origin(kind)
        origins = defaultdict(list)
        for factor in run.factors:
            if factor.group == group and factor.species in ("CO2", "CH4", "N2O"):
                origins[factor.origin].append(factor.species)
        factors = [f"factors of {', '.join(gases)}: {_WHOSE[origin]}" for origin, gases in origins.items()]
        tier = "model" if fuel == "literature" else "Tier 2" if "national" in (fuel, *origins) else "Tier 1"
        yield TierRow(method_class, group, tier, "; ".join([f"fuel: {_WHOSE[fuel]}", *factors]))


def title_of(run: Run, tiers: Iterable[TierRow]) -> str:
    """The method's title, which must not say Tier 1 of national values."""
    found = {each.tier for each in tiers}
    if IMPLIED_TIER in found:
        return run.method.title.replace("Tier 1", "with values implied by a submission")
    if "Tier 2" not in found:
        return run.method.title
    return run.method.title.replace("Tier 1", "Tiers 1 and 2" if "Tier 1" in found else "Tier 2")


def input_rows(run: Run, stored: StoredInputs, plan: Plan) -> Iterator[InputRow]:
    served = served_by_file(plan)
    for name, dataset in (*stored.inputs.items(), *(("zones", each) for each in stored.zone_sets)):
        for file in dataset.files:
            fires = served[name][file.id] if name in served else Served()
            for path, sha256 in ((file.path, file.sha256), *file.companions.items()):
                yield InputRow(name, dataset.name, path, sha256, None, dataset.citation, dataset.synthetic, *fires)
    for name, given in run.inputs.items():
        if given.is_derived or not given.dataset:
            yield InputRow(name, value=given.text)
    if run.country:
        yield InputRow("country", value=run.country)
    for key, declared in run.reporting.model_dump(
        mode="json", exclude_defaults=True, exclude={"recalculations"}
    ).items():
        yield InputRow(f"reporting.{key}", value=json.dumps(declared, ensure_ascii=False))
    for use, (path, sha256) in run.user_files.items():
        yield InputRow(use, file=path, sha256=sha256)
    for name, regions in run.groupings.items():
        yield InputRow("zones", value=f"{name}: " + ", ".join(f"{code} in {regions[code]}" for code in regions))


def parameter_rows(run: Run, reach: Reach) -> Iterator[ParameterRow]:
    parameters = run.method.parameters
    for name, value in parameters.model_dump(mode="json").items():
        about = type(parameters).model_fields[name].description
        source = "the project file" if name in parameters.model_fields_set else f"default: {about}"
        yield ParameterRow("parameters", name, Jsonb(value), source)
    tables = {**run.tables, **({"biofuel_factors": run.biofuels.factor_table} if run.biofuels else {})}
    for name, table in tables.items():
        for row in table:
            columns = (column for column in row.cells if row[column] and column not in (*table.spec.keys, "source"))
            values = {column: row.number(column) if column in table.spec.numbers else row[column] for column in columns}
            is_fuel = name in run.method.tables and table.spec.numbers and not table.spec.factors_only
            classes = reach.classes(name, row) if is_fuel else []
            yield ParameterRow(name, ", ".join(row.key), Jsonb(values), row["source"], classes)
    for each in run.by_year.rows:
        said = {**each.fuel, **{f"{species} (g/kg)": g_kg for species, g_kg in each.factors_g_kg.items()}}
        yield ParameterRow("strata_by_year", f"{each.stratum}, {each.year}", Jsonb(said), each.source, [each.stratum])
