"""What a method is: the contract between the engine and the modules of `compute.methods`.

A method turns burned pixels into dry matter consumed, and states the emission factors for that dry matter.
It never sees the database, a grid or a zone, and it never multiplies by area or by a factor.
"""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Annotated, Any, ClassVar, Generic, Literal, NamedTuple, TypeVar

import numpy as np
from pydantic import Field

from fireledger.compute.parameter_tables import Row, Table, TableSpec
from fireledger.core.arrays import Array, BoolArray, FloatArray, IntArray
from fireledger.core.classes import CLIMATE_ZONES, IGBP, REGIONS, TROPICS_DEGREES, Category
from fireledger.core.climates import BOREAL_DEGREES, is_misplaced
from fireledger.core.digest import file_sha256, ingredients
from fireledger.core.settings import Settings

Biome = Literal["savanna", "tropical forest", "temperate forest", "boreal forest", "agriculture", "peat", "biofuel"]
Origin = Literal["ipcc", "national", "literature"]
"""Whose a value is: the IPCC's default, the user's own, or from a publication. It decides the tier."""
AddedArea = Literal["none", "hot_cells", "gaps"]
"""Active fires can add the rest of each 1 km cell that they fall in, or fill the gaps of the burned-area map."""


@dataclass(frozen=True)
class Input:
    """A layer that a method reads at each burned pixel. A user gives a dataset, a constant or a table by class.

    A quantity arrives in `unit`, with NaN where it has no value. An input with `classes` arrives as each class's
    place among them, from 1, with 0 where it has no value.
    """

    name: str
    about: str
    unit: str | None = None
    classes: tuple[str, ...] = ()
    required: bool = True
    whole_year: bool = False
    """Whether the method also reads all 12 months of the fire's year, from `Pixels.series`."""
    plausible: tuple[float, float] | None = None
    """The range, in `unit`, outside which a quality check warns of a wrong unit or scale."""
    derived: bool = False
    """Whether the engine works it out if the run does not give it."""
    shared_by: str | None = None
    """An earlier input, in proportion to which a cell coarser than the pixels is shared out, keeping its total."""

    @property
    def kind(self) -> str:
        """The kind of dataset that can serve."""
        if self.unit == "count":
            return "active_fires"
        return {IGBP: "land_cover", CLIMATE_ZONES: "climate_zone", (): "quantity"}.get(self.classes, "classes")

    def implausible(self, values: Array, latitude: FloatArray) -> BoolArray:
        """Where a quantity is outside its `plausible` range, or a climate is not found at that latitude."""
        if self.classes == CLIMATE_ZONES:
            return is_misplaced(values, latitude)
        if self.plausible:
            return (values < self.plausible[0]) | (values > self.plausible[1])
        return np.zeros(len(values), bool)


LAND_COVER = Input("land_cover", "land cover, as IGBP classes", classes=IGBP)
CLIMATE_ZONE = Input(
    "climate_zone", "IPCC climate zone; by default estimated from latitude", classes=CLIMATE_ZONES, required=False
)
ACTIVE_FIRES = Input("active_fires", "active fires in the pixel's 1 km cell and month", unit="count", required=False)
REGION = Input("region", "GWEM's region; by default that of the country", classes=REGIONS, required=False, derived=True)
YEARS_SINCE_FIRE = Input(
    "years_since_fire",
    "calendar years since the last burn, at least 1; by default from the run's own burned area,"
    " or NaN if that shows no earlier burn",
    unit="year",
    required=False,
    plausible=(0, 1000),
    derived=True,
)
MANAGED = Input("managed", "the part of the land that is managed", unit="fraction", required=False)
CONVERTED = Input("converted", "the part of the land that was converted", unit="fraction", required=False)

LATITUDE_BANDS = (-BOREAL_DEGREES, -TROPICS_DEGREES, TROPICS_DEGREES, BOREAL_DEGREES)


@dataclass(frozen=True)
class Pixels:
    """Burned pixels of one year, as equally long 1-D arrays."""

    longitude: FloatArray
    latitude: FloatArray
    month: IntArray
    """1 to 12, and 0 where the burned area is annual."""
    inputs: Mapping[str, Array]
    """The inputs that the run gives; an optional one that it does not give is absent."""
    series: Mapping[str, FloatArray] = field(default_factory=dict)
    """For each `whole_year` input, an array of 12 months by pixels."""
    fire_type: IntArray | None = None
    """Each pixel's place in `FIRE_TYPES`. None stands for all unspecified."""

    def __len__(self) -> int:
        return len(self.month)


@dataclass(frozen=True)
class FireClass:
    """One of a method's own classes. Two may share a name, and are then one class in the views."""

    name: str
    category: Category
    """The category of its area in a run without land cover."""
    not_estimated: str | None = None
    """Why the method gives no estimate for this class, if it gives none. Its area is kept."""
    is_stratum: bool = False
    """Whether it is one of the country's own, which keeps its name on any soil."""
    code: str = ""
    """The reporting code that it goes under, if its category does not decide."""


@dataclass(frozen=True)
class Fuel:
    """One kind of fuel, such as litter, at every pixel. Masses are dry matter."""

    name: str
    consumed_t_ha: FloatArray
    """0 where this fuel is absent. NaN where an input had no value: the whole pixel is then not estimated."""
    factor_groups: Sequence[str | None]
    """For each of `Burn.classes`, the group of emission factors that applies; None where the class lacks this fuel."""
    load_t_ha: FloatArray | None = None
    """The fuel that was there before the fire, if the method knows it."""
    mce: FloatArray | None = None
    """Modified combustion efficiency, needed if a factor of its groups has a slope."""


@dataclass(frozen=True)
class Burn:
    """A method's result: each pixel's class, and what each fuel lost."""

    classes: Sequence[FireClass]
    class_index: IntArray
    fuels: Sequence[Fuel]
    vegetated_fraction: FloatArray | None = None
    """The part of each pixel that is not bare, if the method knows it. It is reported, and changes no total."""
    beyond_limits: Mapping[str, BoolArray] = field(default_factory=dict)
    """Pixels that the method was not made for, by words that follow their area, as "lie outside the tropics"."""


@dataclass(frozen=True)
class Factor:
    """Grams of a species per kg of dry matter: `intercept_g_kg + slope_g_kg * MCE`."""

    group: str
    species: str
    intercept_g_kg: float
    source: str
    slope_g_kg: float = 0.0
    sd_g_kg: float | None = None
    basis: str | None = None
    """What the mass is counted as, where the species leaves that open: "NO" or "NO2" for NOx."""
    coefficient: str | None = None
    """Names the published number behind it. Factors of a species share an error if they name the same, or are equal."""
    origin: Origin = "literature"
    is_stated: bool = False
    """Whether the user gave `sd_g_kg` for this very factor, so that it overrules the run's."""


@dataclass(frozen=True)
class Spread:
    """The relative standard deviation (1 sigma) of a term, as the method's source gives it."""

    term: Literal["area", "fuel_load", "completeness", "fuel_consumed"]
    """Fuel consumed is load times completeness: give it or them, not both."""
    relative_sd: float
    source: str
    method_class: str | None = None
    """The name of the class whose own coefficient this is, or None if one error is shared by all classes."""
    coefficient: str | None = None
    """Names the published number, if several classes use it. They then share one error."""
    organic_soil: bool = False
    """Whether it is of the fuel "organic soil" or "peat", which takes no error of the vegetation above it."""
    is_stated: bool = False
    """Whether the user gave it for this very class, so that it overrules the run's."""


class FireKind(NamedTuple):
    """Something that burned in a run."""

    method_class: str
    factor_group: str | None
    """None if it has no estimate."""


class Parameters(Settings):
    """The keys of `[runs.NAME.parameters]`. A method adds its own, each with a default and a description."""

    carbon_fraction: float = Field(0.45, gt=0, le=1, description="carbon in dry matter (IPCC 1996 default)")
    early_months: tuple[Annotated[int, Field(ge=1, le=12)], ...] = Field(
        (4, 5, 6, 7), description="the months of the early dry season (Korontzi 2004, southern Africa)"
    )


P = TypeVar("P", bound=Parameters)


class Method(ABC, Generic[P]):
    """An emission model, set up for one run. It is pickled and sent to the workers.

    `__init__` is the place to refuse, with an `InputError`, parameters and inputs that do not go together.
    """

    title: ClassVar[str]
    citation: ClassVar[str]
    inputs: ClassVar[tuple[Input, ...]]
    table_specs: ClassVar[tuple[TableSpec, ...]]
    parameter_model: ClassVar[type[Parameters]] = Parameters
    added_area: ClassVar[AddedArea] = "none"
    """What area active fires add, unless the run says otherwise."""
    reads_position: ClassVar[bool] = True
    """False if `burn` reads no longitude, and only whole degrees of latitude. Like pixels are then computed as one."""

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        cls.reads_position = vars(cls).get("reads_position", True)  # a subclass may read what its parent does not

    def __init__(self, parameters: P, tables: Mapping[str, Table], given: frozenset[str]) -> None:
        self.parameters = parameters
        self.tables = tables
        self.given = given
        """The names of the inputs that the run gives."""

    @classmethod
    def inputs_for(cls, parameters: P, tables: Mapping[str, Table]) -> tuple[Input, ...]:
        """Its inputs, if they depend on how a run sets it up."""
        return cls.inputs

    @abstractmethod
    def burn(self, pixels: Pixels) -> Burn:
        """Classify the pixels and say what burned in each. The result at a pixel depends on that pixel alone."""

    @abstractmethod
    def factors(self) -> list[Factor]:
        """The emission factors of every group that `burn` can name."""

    @abstractmethod
    def biomes(self) -> Mapping[str, Biome]:
        """The biome of every factor group, by which another set of factors can take the place of the method's."""

    def spreads(self) -> list[Spread]:
        """The errors that the method's source states. For any term that it leaves out, one is assumed."""
        return []

    def fuel_origin(self, fire: FireKind) -> Origin:
        """Whose the fuel of such a fire is."""
        return "literature"

    def caveats(self) -> list[str]:
        """What a reader should know of the method as this run has set it up."""
        return []

    def reads(self, table: str, row: Row, fire: FireKind) -> bool:
        """Whether a row of one of its tables can bear on such a fire. A check names a user's rows that bear on none."""
        return True

    def climate_limits(self) -> tuple[float, ...]:
        """The latitudes at which it passes from one climate to the next, for want of a map."""
        return LATITUDE_BANDS if CLIMATE_ZONE in self.inputs and CLIMATE_ZONE.name not in self.given else ()


@ingredients.register(Method)
def _of_method(method: Method[Any]) -> object:
    """What decides the dry matter at a pixel. Emission factors do not."""
    code = _code_in(Path(inspect.getfile(type(method))).parent)
    tables = [table for table in method.tables.values() if not table.spec.factors_only]
    keys = type(method.parameters).model_fields
    of_factors = {name for name, key in keys.items() if key.json_schema_extra == {"factors_only": True}}
    parameters = method.parameters.model_dump(mode="json", exclude=of_factors)
    return ingredients([type(method).__qualname__, code, tables, parameters, method.given])


@cache  # a process keeps the code that it has imported
def _code_in(folder: Path) -> list[str]:
    return [file_sha256(path) for path in sorted(folder.glob("*.py"))]
