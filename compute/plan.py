"""Planning a run: which pieces it consists of, each with all that computing it reads."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

from fireledger.compute.burned_area.active_fires import ActiveFireSource, added_slots
from fireledger.compute.burned_area.bare_table import TABLE_REGIONS, BareTableSource
from fireledger.compute.burned_area.base import AreaSource, Declaration, Slot, TableCoverage
from fireledger.compute.burned_area.dating import OwnDays, SharedDays, plan_days
from fireledger.compute.burned_area.history import Histories, History
from fireledger.compute.burned_area.perimeters import PerimeterSource
from fireledger.compute.burned_area.rasters import RasterSource
from fireledger.compute.burned_area.statistics import StatisticsSource
from fireledger.compute.context import Context, engine_revision
from fireledger.compute.method import Method
from fireledger.compute.settings.inputs import RunInput
from fireledger.compute.spatial.active_fires import StoredFires
from fireledger.compute.spatial.conversion import conversion_choice
from fireledger.compute.spatial.layer_choice import Choice
from fireledger.compute.spatial.sharing import weight_bounds
from fireledger.compute.spatial.zoning import Place, ZoneSource
from fireledger.core.classes import CATEGORIES
from fireledger.core.digest import fingerprint
from fireledger.core.errors import InputError, concerning
from fireledger.core.grid import Bounds, Grid, Window
from fireledger.core.periods import Period, describe
from fireledger.core.projection import LONLAT, METRES_PER_DEGREE
from fireledger.db.catalogue import StoredDataset
from fireledger.db.layers import find_layers

_CELL_DEGREES = 0.25
_GRID_DEGREES = {"perimeters": 0.005, "statistics": 0.1}
"""The grids that are used where no dataset gives one."""


@dataclass(frozen=True)
class Model:
    """All of a run that decides what is stored for a burned pixel. Emission factors do not."""

    method: Method[Any]
    tier1: Method[Any] | None
    """Tier 1, if it is computed alongside."""
    is_tier1: bool
    """Whether the method's own sums also stand for Tier 1."""
    inputs: Mapping[str, RunInput]
    composites: frozenset[str]
    """The inputs that take the highest of a month's layers."""
    categories: tuple[int, ...]
    cell_degrees: float
    pixel_maps: bool
    fire_types: tuple[int, ...]
    """For each category, the type that its fires of unknown type are declared to have."""
    stratum_categories: tuple[int, ...]
    """For each stratum, its place in `CATEGORIES`."""
    country: str | None
    """The country that a map without zones must be clipped to."""
    yearly_factors: tuple[str, ...] = ()
    """The strata whose factors in this year have a group to themselves."""
    engine: str = field(default_factory=engine_revision)


@dataclass(frozen=True)
class Piece:
    """The task of one block in one period. A job is given nothing else, so it can read nothing else."""

    model: Model
    slot: Slot
    zone_sets: list[ZoneSource]
    choices: Mapping[str, Choice]
    places: tuple[Place, ...] = ()
    """Those of a run without zones."""
    history: History | None = None
    days: OwnDays | SharedDays | None = None

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self)


@dataclass(frozen=True)
class Plan:
    pieces: list[Piece]
    ingested_ha: dict[Period, float]
    watched: set[Period] | None
    """As in `AreaSource`, but only within the run's years."""
    caveats: list[str]
    cell_degrees: float
    declarations: frozenset[Declaration] | None
    coverage: list[TableCoverage]
    zone_sets: list[str]
    given_fuel: frozenset[str] = frozenset()
    """The strata whose dry matter a table gives."""
    partial_months: Mapping[Period, tuple[int, ...]] = field(default_factory=dict)
    """As in `AreaSource`, but only within the run's years."""

    @property
    def held(self) -> set[Period]:
        """The periods that the burned area covers."""
        return set(self.ingested_ha) if self.watched is None else self.watched


def plan_run(context: Context) -> Plan:
    run, years = context.run, context.run.settings.years

    def wanted(periods: set[Period]) -> set[Period]:
        return {period for period in periods if not years or period.year in years}

    with concerning(f'dataset "{run.burned_area}"'):
        burned_area = area_source_of(context)
        if not (periods := wanted(set(burned_area.ingested_ha))):
            held = describe(burned_area.ingested_ha) or "no fires"
            raise InputError(
                f"it has no data for {describe(map(Period, years)) if years else 'any year'}.",
                f"The dataset has {held}. Correct the setting years, or add the missing files.",
            )
        # Fires outside the run's years still are the history of those within them.
        needs_history = (since := run.inputs.get("years_since_fire")) and since.is_derived
        every = list(burned_area.slots(set(burned_area.ingested_ha) if needs_history else periods))
        slots, histories = (
            [slot for slot in every if slot.period in periods],
            Histories(every, burned_area.watched or ()) if needs_history else None,
        )
    fires = StoredFires(context.connection, dataset) if (dataset := context.stored.inputs.get("active_fires")) else None
    caveats = list(burned_area.caveats)
    if fires and run.added_area != "none":
        if isinstance(burned_area, RasterSource) and all(slot.shows_scars and slot.period.month for slot in slots):
            slots += added_slots(context, burned_area, list(slots), fires)
        else:
            caveats.append(
                "active fires add no area, because the burned area is not a monthly map of pixels."
                ' Set added_area = "none" in the run'
            )
    coarsest_degrees = max(grid.pixel_m for grid in {slot.block.grid for slot in slots}) / METRES_PER_DEGREE
    cell_degrees = run.settings.cell_degrees or max(_CELL_DEGREES, round(coarsest_degrees, 6))
    pieces = pieces_of(context, slots, fires, cell_degrees, burned_area.places or context.places, histories)
    if run.daily:
        days = plan_days(context, run.daily, burned_area, slots, cell_degrees)
        pieces = [replace(piece, days=each) for piece, each in zip(pieces, days, strict=True)]
    return Plan(
        pieces,
        {period: burned_area.ingested_ha[period] for period in periods},
        None if burned_area.watched is None else wanted(burned_area.watched),
        caveats,
        cell_degrees,
        burned_area.declarations
        and frozenset(each for each in burned_area.declarations if not years or each.year in years),
        [each for each in burned_area.coverage if not years or each.year in years],
        [TABLE_REGIONS] if any(place.regions for place in burned_area.places) else run.settings.zones,
        burned_area.given_fuel,
        {period: days for period, days in burned_area.partial_months.items() if period in periods},
    )


def area_source_of(context: Context) -> AreaSource:
    connection, dataset = context.connection, context.stored.inputs["burned_area"]
    match dataset.use.encoding:
        case "perimeters":
            return PerimeterSource(connection, dataset, _grid_for(context, dataset))
        case "statistics" if context.run.country and not dataset.use.zones:
            return BareTableSource(context, context.run.country)
        case "statistics":
            return StatisticsSource(context, dataset, _grid_for(context, dataset))
        case "points":
            return ActiveFireSource(StoredFires(connection, dataset))
    land_cover = context.run.inputs.get("land_cover")
    return RasterSource(
        connection, find_layers(connection, dataset), with_classes=bool(land_cover and land_cover.with_burned_area)
    )


def _grid_for(context: Context, dataset: StoredDataset) -> Grid:
    """The grid to lay perimeters or statistics on: the one that the dataset names, or else the land cover's."""
    named, inputs = dataset.use.grid, context.stored.inputs
    model = None if isinstance(named, float | int) else inputs.get("grid") or inputs.get("land_cover")
    if model is None:
        degrees = float(named or _GRID_DEGREES[str(dataset.use.encoding)])
        return Grid(LONLAT, 0.0, 0.0, degrees, degrees)
    if not (layers := find_layers(context.connection, model)):
        raise InputError(
            f'"{model.name}" is not a raster, so it cannot define a grid.',
            "Give the name of a raster dataset, or a cell size in degrees.",
        )
    return layers[0].grid


def pieces_of(
    context: Context,
    slots: list[Slot],
    fires: StoredFires | None,
    cell_degrees: float,
    places: tuple[Place, ...],
    histories: Histories | None,
) -> list[Piece]:
    @cache
    def surroundings(grid: Grid, window: Window) -> tuple[Bounds, list[ZoneSource]]:
        bounds = grid.bounds(window)
        return bounds, context.zones_near(bounds)

    run, pieces = context.run, []
    model = Model(
        run.method,
        None if run.is_tier1 else run.tier1,
        run.is_tier1,
        run.inputs,
        frozenset(name for name, dataset in context.stored.inputs.items() if dataset.use.composite),
        run.categories,
        cell_degrees,
        run.settings.pixel_maps,
        run.reporting.fire_types,
        tuple(CATEGORIES.index(stratum.category or "other") for stratum in run.strata.values()),
        None if run.table else run.country,
    )
    models = {
        year: replace(model, method=run.method_in(year), yearly_factors=run.by_year.with_own_factors(year))
        for year in {slot.period.year for slot in slots} & {row.year for row in run.by_year.rows}
    }
    for slot in slots:
        bounds, zone_sets = surroundings(slot.block.grid, slot.window)
        choices = {key: chooser.choose(bounds, slot.period) for key, chooser in context.choosers.items()}
        for key, wider in weight_bounds(bounds, run.inputs, choices).items():
            choices[key] = context.choosers[key].choose(wider, slot.period)
        if fires:
            choices["active_fires"] = Choice((), fires=fires.near(bounds, slot.period))
        if (converted := run.inputs.get("converted")) and converted.is_derived:
            choices["converted"] = conversion_choice(context.choosers["land_cover"], bounds, slot.period)
        history = histories.of(slot) if histories else None
        pieces.append(Piece(models.get(slot.period.year, model), slot, zone_sets, choices, places, history))
    return pieces
