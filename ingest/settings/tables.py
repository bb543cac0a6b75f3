"""The keys of datasets that come as rows."""

from collections.abc import Callable, Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fireledger.core.classes import CATEGORIES, Category
from fireledger.core.settings import OneOrMore, Year
from fireledger.core.table.sheet import TableOptions
from fireledger.core.text import fold
from fireledger.ingest.settings.base import TABLE_SUFFIXES, VECTOR_SUFFIXES, Dataset, Text

Columns = str | list[str] | dict[str, str | list[str]]
"""A column, a pattern, or a list of them to add up; or any of these by category or stratum."""

MEASURES = ("area_column", "dry_matter_column", "production_column")


def land_and_fire_type(key: str) -> tuple[str, str | None]:
    """What a key of `area_column` names: "forest", "wildfire" or "forest/wildfire"."""
    land, _, last = key.rpartition("/")
    return (land, last) if last in ("wildfire", "prescribed") else (key, None)


class Listed(Dataset, TableOptions):
    """The keys of burned area that comes as rows: which of them count, and how they are laid on a grid."""

    reader_revision = 7

    date_column: str | None = None
    year_column: str | None = None
    month_column: str | None = None
    year: Year | None = None
    where: dict[str, OneOrMore[Text]] = Field(default_factory=dict)
    prescribed: bool | None = None
    prescribed_column: str | None = None
    prescribed_values: OneOrMore[Text] = Field(default_factory=lambda: ["prescribed", "rx", "true", "yes", "1"])
    grid: str | Annotated[float, Field(ge=0.00001, le=10)] | None = None
    aliases: dict[str, str] = Field(default_factory=dict)
    optional_columns: OneOrMore[str] = Field(default_factory=list)

    @property
    def folded_aliases(self) -> dict[str, str]:
        """Our names, by the `fold` of the file's."""
        return {fold(theirs): ours for theirs, ours in self.aliases.items()}

    def with_implied(self, keys: Mapping[str, object]) -> Self:
        """The same settings, with keys that the file implies. The project file does not state them."""
        return self.model_copy(update=keys).with_preset_keys({*self._preset_keys, *keys})

    def for_columns(self, has: Callable[[str], bool]) -> Self:
        """The same settings, without the keys whose column is optional and absent."""
        absent = [column for column in self.optional_columns if not has(column)]
        return self.with_implied({key: None for key, value in self if key.endswith("_column") and value in absent})


class Perimeters(Listed):
    """Burned area as polygons."""

    reader = "vectors.perimeters"
    suffixes = VECTOR_SUFFIXES

    encoding: Literal["perimeters"]
    layer: str | None = None
    fire_id_column: str | None = None


class Statistics(Listed):
    """Burned area as figures: by the zones of a set, or without outlines for the project's country."""

    reader = "tables.statistics"
    reader_revision = 7
    suffixes = TABLE_SUFFIXES

    encoding: Literal["statistics"]
    zones: str | None = None
    zone_column: str | None = None
    country_column: str | None = None
    columns_by_zone: OneOrMore[str] = Field(default_factory=list)
    sheets: OneOrMore[Text] = Field(default_factory=list)
    area_column: Columns | None = None
    dry_matter_column: Columns | None = None
    production_column: Columns | None = None
    absent_rows: Literal["missing", "zero"] = "missing"
    unit: str | None = None
    fraction: float | None = Field(None, ge=0, le=1)
    fraction_column: str | None = None
    fraction_unit: Literal["%", "fraction"] = "fraction"
    category: Category | None = None
    category_column: str | None = None
    stratum: str | None = None
    stratum_column: str | None = None
    managed_column: str | None = None
    converted_column: str | None = None
    ignore: OneOrMore[str] = Field(default_factory=list)
    repeated_rows: Literal["refuse", "add"] = "refuse"
    subtotals: Literal["refuse", "none"] = "refuse"
    cumulative: bool | None = None

    @property
    def label_columns(self) -> list[str]:
        """The columns that say what a row is of."""
        places = self.zone_column, self.country_column
        dates = self.year_column, self.month_column, self.date_column
        land = self.category_column, self.stratum_column, self.managed_column, self.converted_column
        return [column for column in (*places, *dates, *land, self.prescribed_column) if column]

    @property
    def figure_names(self) -> list[tuple[str | None, str | None]]:
        """Each name or pattern of a column of figures, with its category, stratum or zone."""
        stated = [getattr(self, key) for key in MEASURES if getattr(self, key)]
        given = stated or [{name: name for name in self.columns_by_zone} or None]
        by_land = (pair for each in given for pair in (each.items() if isinstance(each, dict) else [(None, each)]))
        return [(land, name) for land, names in by_land for name in (names if isinstance(names, list) else [names])]

    @property
    def is_of_mass(self) -> bool:
        return bool(self.production_column or self.dry_matter_column)

    @property
    def has_fraction(self) -> bool:
        return self.fraction is not None or bool(self.fraction_column)

    @property
    def columns_by(self) -> set[str]:
        """What the keys of those columns name: "category", "stratum" or "no land", and perhaps "fire type"."""
        kinds = [land_and_fire_type(key) for key, _ in self.figure_names if key and not self.columns_by_zone]
        lands = {"category" if land in CATEGORIES else "stratum" if land else "no land" for land, _ in kinds}
        return lands | {"fire type" for _, fire_type in kinds if fire_type}

    @property
    def has_classes(self) -> bool:
        return bool(self.category or self.category_column or "category" in self.columns_by or self.has_strata)

    @property
    def has_strata(self) -> bool:
        """Whether its rows may name strata. Without outlines, a header is enough for that."""
        return bool(not self.zones or self.stratum or self.stratum_column or "stratum" in self.columns_by)

    @model_validator(mode="after")
    def _keys_fit(self) -> Self:
        for key in ("category", "stratum"):
            if sum(map(bool, (getattr(self, key), getattr(self, f"{key}_column"), key in self.columns_by))) > 1:
                ways = f'"{key}", "{key}_column", or a column of values for each {key} (as in "area_column")'
                raise ValueError(f"gives the {key} twice\nKeep only one of these: {ways}")
        if "fire type" in self.columns_by and (self.prescribed is not None or self.prescribed_column):
            ways = '"prescribed", "prescribed_column", or a column of values for each type (as in "area_column")'
            raise ValueError(f"gives the type of fire twice\nKeep only one of these: {ways}")
        if "no land" in self.columns_by and self.columns_by & {"category", "stratum"}:
            raise ValueError(
                "gives the category or stratum for only some of its columns\nWrite every entry in"
                ' the form "forest/wildfire"'
            )
        if self.has_fraction and (self.dry_matter_column or (self.area_column and self.production_column)):
            raise ValueError(
                'has the setting "fraction" or "fraction_column", which works only if a dataset has only areas or only'
                " harvests\nMove the columns that the fraction applies to into a separate dataset, and set it there"
            )
        if self.columns_by_zone and (self.zone_column or self.area_column or self.is_of_mass):
            raise ValueError(
                "has columns_by_zone, which already gives the zones and the areas\nRemove zone_column and area_column"
            )
        if self.sheet and self.sheets:
            raise ValueError("has both sheet and sheets\nKeep one")
        if self.production_column and self.zones:
            raise ValueError(
                'has production_column, but crop production cannot be placed on a map\nRemove the setting "zones".'
                ' A column "region" in the table still gives results by region'
            )
        if self.grid is not None and not self.zones:
            raise ValueError(
                'has a grid, but no zones with outlines to put on it\nRemove the setting "grid", or add zones = "NAME"'
            )
        return self


class ActiveFires(Dataset, TableOptions):
    """Points where a satellite saw fire, or the centres of burned pixels."""

    reader = "tables.points.active_fires"
    reader_revision = 4
    suffixes = (*TABLE_SUFFIXES, ".shp", ".gpkg", ".geojson")

    encoding: Literal["points"] = "points"
    latitude_column: str = "latitude"
    longitude_column: str = "longitude"
    date_column: str | None = None
    min_confidence: float = Field(30, ge=0, le=100)
    static_share: float = Field(0.6, gt=0, le=1)
    area_per_fire_ha: float | None = Field(None, gt=0)


class Published(Dataset, TableOptions):
    """An inventory that someone has published, to compare runs with."""

    reader = "tables.published"
    reader_revision = 5
    suffixes = (*TABLE_SUFFIXES, ".txt")

    layout: Literal["table", "unfccc", "faostat", "gwis", "gfed"] = "table"
    country: str | None = None
    category: str | None = None
    quantity: str | None = None
    unit: str | None = None
    ignore: OneOrMore[str] = Field(default_factory=list)
    nox_basis: Literal["NO", "NO2"] | None = None
    carbon_fraction: float | None = Field(None, gt=0, le=1)
