"""What is stored for a run, and all else that planning it needs."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from fireledger.compute.method import Parameters
from fireledger.compute.settings.runs import Run
from fireledger.compute.settings.uncertainty import Errors, Uncertainty
from fireledger.compute.spatial.land import Land
from fireledger.compute.spatial.layer_choice import LayerChooser
from fireledger.compute.spatial.overlay import LAND
from fireledger.compute.spatial.zoning import Place, ZoneIndex, ZoneSource
from fireledger.core.digest import fingerprint, package_revision
from fireledger.core.errors import InputError, concerning, listing
from fireledger.core.grid import Bounds
from fireledger.core.workers import Workers
from fireledger.db.catalogue import StoredDataset, find_dataset, zone_dataset
from fireledger.db.database import Connection, Database, value
from fireledger.db.layers import find_layers


@dataclass(frozen=True)
class StoredInputs:
    """The stored datasets that a run reads: by what it uses them as, and the zone sets that have outlines."""

    inputs: Mapping[str, StoredDataset]
    zone_sets: list[StoredDataset]
    filed: list[StoredDataset | None] = field(default_factory=list)
    """The filed tables of the project, which only its checks read."""

    @property
    def datasets(self) -> list[StoredDataset]:
        return [*self.inputs.values(), *self.zone_sets]


def engine_revision() -> str:
    return package_revision("compute")


@dataclass(frozen=True)
class Publication:
    """The task of publishing a run: all that its results and its provenance depend on."""

    run: Run
    parameters: Parameters
    """With those that only choose emission factors, which are no part of the method's own fingerprint."""
    stored: StoredInputs
    engine: str = field(default_factory=engine_revision)


def run_fingerprint(run: Run, stored: StoredInputs) -> str:
    return fingerprint(Publication(_without_draws(run), run.method.parameters, stored))


def _without_draws(run: Run) -> Run:
    """How a run is drawn is the task of its assessment alone."""
    errors = {key: given for key, given in run.settings.uncertainty.items() if key in Errors.model_fields}
    settings = run.settings.model_copy(update={"uncertainty": errors})
    return replace(run, settings=settings, uncertainty=Uncertainty.model_validate(errors))


def is_current(connection: Connection, run: Run) -> bool:
    """Whether the published run follows from its settings, from the files that are stored, and from this engine."""
    try:
        digest = run_fingerprint(run, find_stored(connection, run))
    except InputError:
        return False
    query = "SELECT digest = %s FROM run WHERE name = %s AND frozen_at IS NULL"
    return bool(value(connection, query, digest, run.name))


def find_stored(connection: Connection, run: Run) -> StoredInputs:
    inputs = {key: _loaded(connection, name) for key, name in run.datasets.items()}
    if isinstance(grid := inputs["burned_area"].use.grid, str):
        inputs["grid"] = _loaded(connection, grid)
    drawn = [name for name in run.settings.zones if name not in run.groupings]
    filed = connection.execute(
        "SELECT DISTINCT dataset FROM files WHERE kind = 'filed' AND sha256 > '' ORDER BY 1"
    ).fetchall()
    return StoredInputs(
        inputs,
        [_loaded(connection, zone_dataset(name)) for name in drawn],
        [find_dataset(connection, name) for (name,) in filed],
    )


def is_usable(connection: Connection, dataset: str) -> bool:
    try:
        _loaded(connection, dataset)
    except InputError:
        return False
    return True


def _loaded(connection: Connection, name: str) -> StoredDataset:
    dataset = find_dataset(connection, name)
    if dataset is None or not dataset.files:
        raise InputError(f'no file of "{name}" is loaded.', "Fix any error about its files, and run: fireledger update")
    if outdated := [file.path for file in dataset.files if file.recipe != dataset.recipe]:
        raise InputError(
            "the run was not updated,"
            f' because the settings of "{name}" changed, and these files were not loaded again:'
            f" {listing(outdated, 3)}.",
            "Fix any error about those files, or put them back."
            " If they were removed on purpose, run: fireledger update --prune",
        )
    return dataset


@dataclass(frozen=True)
class Context:
    connection: Connection
    database: Database
    workers: Workers
    run: Run
    stored: StoredInputs

    @cached_property
    def zone_sets(self) -> list[ZoneSource]:
        return [each.whole if isinstance(each, ZoneIndex) else each for each in self._zone_indexes]

    @property
    def places(self) -> tuple[Place, ...]:
        """For a run without zones, the country that all its fires are in."""
        return (Place(self.run.country, ()),) if self.run.country else ()

    def zones_near(self, bounds: Bounds) -> list[ZoneSource]:
        return [each.near(bounds) if isinstance(each, ZoneIndex) else each for each in self._zone_indexes]

    @cached_property
    def _zone_indexes(self) -> list[ZoneIndex | Mapping[str, str]]:
        drawn = (ZoneIndex(self.connection, zone_set.files[0].id) for zone_set in self.stored.zone_sets)
        return [
            self.run.groupings[name] if name in self.run.groupings else next(drawn) for name in self.run.settings.zones
        ]

    @cached_property
    def choosers(self) -> dict[str, LayerChooser]:
        """For each input that is a raster."""
        choosers = {}
        for key, given in self.run.inputs.items():
            if given.dataset and given.input.kind != "active_fires" and not given.is_derived:
                dataset = self.stored.inputs[key]
                with concerning(f'dataset "{dataset.name}"'):
                    choosers[key] = LayerChooser(given, dataset, find_layers(self.connection, dataset))
        return choosers

    @cached_property
    def land(self) -> Land:
        """Its maps of land cover, strata and land status."""
        composites = frozenset(name for name, dataset in self.stored.inputs.items() if dataset.use.composite)
        return Land(self.run, LAND, self.choosers, composites)

    @cached_property
    def land_cover(self) -> Land:
        return Land(self.run, ("land_cover",), self.choosers, frozenset())
