"""What the engine needs of burned area, whatever form it came in."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import ClassVar, NamedTuple, Self

from fireledger.compute.spatial.zoning import Place, ZoneMap
from fireledger.core.arrays import Array, FloatArray, IntArray, group, totals
from fireledger.core.grid import COARSE_M, Block, Window
from fireledger.core.periods import Period
from fireledger.core.pixelset import PixelSet
from fireledger.db.database import Connection

GIVEN_FUEL = "given_fuel"
"""The input that holds a table's dry matter for each hectare, or 1 if it stands in place of the area, or NaN."""
DAY = "day"
"""The input that holds the day of the year of a perimeter, or 0."""


@dataclass(frozen=True)
class PixelAreas:
    """The burned area of one block in one period. A pixel may come several times, each with a part of its area."""

    pixel: IntArray
    place: IntArray
    area_ha: FloatArray
    fire_type: IntArray | None = None
    """Places in `FIRE_TYPES`."""
    land_cover: Array | None = None
    """IGBP classes, if the burned area decides them."""
    duplicate_ha: float = 0.0
    """Area that was ingested, but is counted elsewhere or was withdrawn by a later version."""
    coverage_ha: tuple[FloatArray, FloatArray] | None = None
    """The area mapped and the area unobserved in each of the zone map's places, if the source tells."""
    inputs: Mapping[str, Array] = field(default_factory=dict)
    """What else a table says of its fires: their stratum, and the status of their land."""
    harvest_t: FloatArray | None = None
    """The tonnes of crop or of dry matter, where a figure has that in place of an area."""


class WholePixels(NamedTuple):
    """The same where pixels burn whole, so that they need not be listed one by one."""

    burned: PixelSet
    duplicate_ha: float
    coverage_ha: tuple[FloatArray, FloatArray]


class BurnDays(NamedTuple):
    """The days on which the pixels of a slot burned, in the order of the pixels and then of the days."""

    pixel: IntArray
    day: IntArray
    """Of the year."""
    share: FloatArray | None = None
    """Of the pixel's area, if that is shared among days."""
    patch: IntArray | None = None


class Sighting(NamedTuple):
    """What a slot says of the pixels of its block."""

    burned: IntArray
    partly_burned: IntArray
    """Those of which under half did, so that a later fire may or may not be on the same land."""
    observed: PixelSet | None
    """None for a list of fires, which does not say."""


@dataclass(frozen=True)
class Slot(ABC):
    """Burned area that is stored for one block and period. It is sent to a worker, which reads it.

    Its fields are its fingerprint, so they must say all that `read` depends on, the zones aside.
    """

    area_source: ClassVar[str]
    """One of `AREA_SOURCES`."""
    exact_zones: ClassVar[bool] = False
    """Whether zones share even fine pixels by exact coverage."""

    block: Block
    period: Period
    window: Window
    """The part of the block that its sources reach."""

    @abstractmethod
    def read(self, connection: Connection, zones: ZoneMap) -> PixelAreas: ...

    @classmethod
    def read_whole(cls, connection: Connection, slots: Sequence[Self], zones: ZoneMap) -> list[WholePixels] | None:
        """Some slots of one block at once, if in all of them pixels burn whole and go by their centres."""
        return None

    def burn_days(self, connection: Connection, burned: PixelAreas | WholePixels) -> BurnDays:
        """The dates of what was read of it, if it has any."""
        raise NotImplementedError

    @classmethod
    def burn_days_of(
        cls, connection: Connection, slots: Sequence[Self], burns: Sequence[PixelAreas | WholePixels]
    ) -> list[BurnDays]:
        """The same for some slots of one block."""
        return [slot.burn_days(connection, burned) for slot, burned in zip(slots, burns, strict=True)]

    @property
    def is_by_cell(self) -> bool:
        """Whether it tells how much of a cell burned, but not where in the cell."""
        return self.area_source == "map" and self.block.grid.pixel_m > COARSE_M

    @property
    def other_latitudes(self) -> tuple[float, ...]:
        """Where else its fires may have been, if its pixel only stands for a country."""
        return ()

    def sighting(self, connection: Connection) -> Sighting:
        """What it adds to the history of its pixels, if it `shows_scars`."""
        burned = self.read(connection, ZoneMap(connection, [], self.block, self.window))
        which, (pixel,) = group([burned.pixel])
        mostly = totals(which, burned.area_ha) >= self.block.area_ha(pixel) / 2
        return Sighting(pixel[mostly], pixel[~mostly], None)

    @property
    def shows_scars(self) -> bool:
        return False

    @classmethod
    def scars_ha(cls, connection: Connection, slots: Sequence[Self]) -> FloatArray:
        """The area of each connected burn among all the slots of one period, if they `shows_scars`."""
        raise NotImplementedError


class Declaration(NamedTuple):
    """That a table gives figures or notation keys for some fires of a country and year."""

    country: str
    year: int
    category: str | None
    """None for all land."""
    fire_type: str
    notation_key: str | None
    """All the keys of its zones, as "NE,NO". None where every zone has a figure, be that zero."""
    stratum: str | None = None
    converted: bool | None = None


class TableCoverage(NamedTuple):
    """That a table without outlines has figures for a place and period."""

    year: int
    month: int | None
    country: str
    regions: list[str]
    partial: bool


class AreaSource(ABC):
    """A stored dataset of burned area."""

    ingested_ha: dict[Period, float]
    """Its area as ingest measured it, which the run must account for."""
    watched: set[Period] | None = None
    """If it only lists fires, and does not say what land it saw: the periods for which the list is taken as whole."""
    caveats: tuple[str, ...] = ()
    """What a reader of the results should know. `slots` may add to it."""
    declarations: frozenset[Declaration] | None = None
    """What a table speaks of; all else is not estimated. None if the source watches all land alike."""
    places: tuple[Place, ...] = ()
    """Those that it names itself, for want of zones."""
    coverage: tuple[TableCoverage, ...] = ()
    """What it covers of them."""
    given_fuel: frozenset[str] = frozenset()
    """The strata whose dry matter it gives."""
    partial_months: Mapping[Period, tuple[int, ...]] = MappingProxyType({})
    """For each month that it covers only in part, the days of the year that it does cover."""

    def lack_of_days(self, periods: set[Period]) -> str | None:
        """Why it cannot date its fires, unless it is a map of burn dates or a list of active fires."""
        return "the burned area is stored by month or year (only burn dates and dated perimeters keep their days)"

    @abstractmethod
    def slots(self, periods: set[Period]) -> Iterator[Slot]:
        """One for each block that it covers in each of `periods`."""
