"""A project: its datasets, zones and runs, checked against each other."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from fireledger.compute.settings.groupings import BUILT_IN, Grouping, read_grouping
from fireledger.compute.settings.inventories import JoinedSeries, prepare_inventory
from fireledger.compute.settings.reporting import Reporting
from fireledger.compute.settings.runs import Run, RunSettings, Surroundings, TableShape, prepare_run
from fireledger.compute.settings.strata import read_strata
from fireledger.compute.settings.strata_by_year import read_strata_by_year
from fireledger.core.countries import country_code
from fireledger.core.errors import InputError, concerning, suggest
from fireledger.db.catalogue import zone_dataset
from fireledger.ingest.settings import parse_dataset
from fireledger.ingest.settings.base import Dataset
from fireledger.ingest.settings.tables import Statistics
from fireledger.ingest.settings.zones import ZoneSet
from fireledger.project.file import DEFAULT_PROJECT, read_project_file
from fireledger.reports.settings import Report

T = TypeVar("T")


@dataclass(frozen=True)
class Project:
    name: str
    folder: Path
    """The folder of the project file, from which its paths are taken."""
    datasets: Mapping[str, Dataset]
    zones: Mapping[str, ZoneSet]
    runs: Mapping[str, Run]
    reports: Mapping[str, Report]
    inventories: Mapping[str, JoinedSeries] = field(default_factory=dict)
    file: str = DEFAULT_PROJECT.name
    """The name of the project file."""

    @property
    def path(self) -> Path:
        return self.folder / self.file

    @property
    def results(self) -> dict[str, Run | JoinedSeries]:
        """All that has a name in the column `run` of the views."""
        return {**self.runs, **self.inventories}

    @property
    def sources(self) -> dict[str, Dataset | ZoneSet]:
        """Zone sets and datasets, by the names that they are stored under."""
        return {zone_dataset(name): zone_set for name, zone_set in self.zones.items()} | dict(self.datasets)

    def sources_of(self, run: Run) -> set[str]:
        """The names of all that a run reads."""
        grid = getattr(self.datasets[run.burned_area], "grid", None)
        return {
            *run.datasets.values(),
            *map(zone_dataset, run.settings.zones),
            *([grid] if isinstance(grid, str) else []),
        }

    def zone_sets_of(self, dataset: str) -> list[str]:
        """The zone sets that give the countries of the runs that read a dataset, or else all."""
        firsts = (run.settings.zones[:1] for run in self.runs.values() if dataset in run.datasets.values())
        return [name for names in firsts for name in names] or list(self.zones)


def load_project(path: Path | str = DEFAULT_PROJECT) -> Project:
    """Read and check a project file. No data file is opened, but the runs' own tables are."""
    path = Path(path)
    contents, folder = read_project_file(path), path.absolute().parent
    with concerning(path.name):
        for name in contents["datasets"]:
            if name.startswith(zone_dataset("")):
                raise InputError(f'a dataset cannot be called "{name}".', "Rename it.")
        datasets = {name: parse_dataset(values, f"datasets.{name}") for name, values in contents["datasets"].items()}
        reporting = Reporting.parse(contents.get("reporting", {}), "reporting")
        country = _country(contents["country"]) if "country" in contents else None
        strata = read_strata(contents["strata"])
        by_year = read_strata_by_year(contents.get("strata_by_year"), folder, strata)
        settings = {name: RunSettings.parse(values, f"runs.{name}") for name, values in contents["runs"].items()}
        zones, groupings = {}, {}
        for name, values in contents["zones"].items():
            if "countries" not in values:
                zones[name] = ZoneSet.parse(values, f"zones.{name}")
                if (
                    country
                    and not zones[name].gives_countries
                    and any(run.zones[:1] == [name] for run in settings.values())
                ):
                    zones[name] = ZoneSet.parse(values | {"country": country}, f"zones.{name}")
                continue
            grouping = Grouping.parse(values, f"zones.{name}")
            with concerning(f"[zones.{name}]"):
                groupings[name] = read_grouping(name, grouping, folder)
        reports = {name: Report.parse(values, f"reports.{name}") for name, values in contents["reports"].items()}
    for name in {name for run in settings.values() for name in run.zones if name in BUILT_IN} - contents[
        "zones"
    ].keys():
        groupings[name] = read_grouping(name, Grouping(countries=name), folder)
    surroundings = Surroundings(
        folder,
        {name: dataset.kind for name, dataset in datasets.items()},
        [name for name, dataset in datasets.items() if dataset.has_classes],
        groupings,
        contents.get("early_months"),
        reporting,
        country,
        strata,
        {
            name: TableShape(bool(each.zones), each.has_strata)
            for name, each in datasets.items()
            if isinstance(each, Statistics)
        },
        by_year,
    )
    runs = {}
    for name, run in settings.items():
        with concerning(f'{path.name}: run "{name}"'):
            _check_zones(run.zones, zones, groupings)
            runs[name] = prepare_run(name, run, surroundings)
    with concerning(path.name):
        inventories = {
            name: prepare_inventory(name, each, runs, country, folder) for name, each in contents["inventories"].items()
        }
    return Project(contents["name"].strip(), folder, datasets, zones, runs, reports, inventories, path.name)


def _country(given: object) -> str:
    with concerning("country"):
        return country_code(str(given))


def _check_zones(names: list[str], zones: Mapping[str, ZoneSet], groupings: Mapping[str, object]) -> None:
    choose({**dict.fromkeys(BUILT_IN), **groupings, **zones}, names, "zone set")
    if len(set(names)) < len(names):
        raise InputError(
            "a zone set is listed twice, so its regions would be counted twice.", "List each zone set once."
        )
    if names and names[0] in groupings:
        raise InputError(
            f'"{names[0]}" groups countries, but has no outlines.', "List a zone set that gives countries before it."
        )
    if names and not zones[names[0]].gives_countries:
        raise InputError(
            f'its first zone set, "{names[0]}", does not say which country each zone is in.',
            "List first a zone set that does,"
            f' or add country = "ZMB" or country_column = "NAME" under [zones.{names[0]}].',
        )


def choose(members: Mapping[str, T], names: Iterable[str], noun: str) -> dict[str, T]:
    """The members that are named, or all if none is."""
    for name in (names := list(names)):
        if name not in members:
            raise InputError(f'there is no {noun} "{name}".', suggest(name, members))
    return {name: members[name] for name in names or members}
