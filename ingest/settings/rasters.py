"""The keys of datasets that are rasters."""

from collections.abc import Sequence
from typing import Literal, Self

from pydantic import Field, model_validator

from fireledger.core.settings import OneOrMore, Year
from fireledger.ingest.settings.base import RASTER_SUFFIXES, Dataset, Legend, Text


class Raster(Dataset):
    """The keys that every raster has."""

    reader = "rasters.layers"
    reader_revision = 8
    suffixes = RASTER_SUFFIXES

    layer: str | int | None = None
    layer_aliases: dict[str, str] = Field(default_factory=dict)
    other_layers: list[str] = Field(default_factory=list)
    nodata: OneOrMore[float] = Field(default_factory=list)
    year: Year | None = None
    time: OneOrMore[Text] | None = None
    time_step: Literal["month", "year"] | None = None
    extent: tuple[float, float, float, float] | None = None

    @property
    def holds_codes(self) -> bool:
        """Whether its values stand for classes or dates, and are no measurements."""
        return self.kind == "zones"

    def layer_among(self, names: Sequence[str]) -> str | int | None:
        """The layer to look for: under its other name, in a file that has only that."""
        alias = self.layer_aliases.get(str(self.layer))
        return alias if alias in names and self.layer not in names else self.layer

    def other_layer(self, layer: str | None) -> "Raster":
        """The settings for reading another layer of the same file."""
        shared = {key: getattr(self, key) for key in ("kind", "files", "crs", "extent", "layer_aliases")}
        return Raster(**shared, layer=layer)

    @model_validator(mode="after")
    def _dated_once_and_placed(self) -> Self:
        if self.year and self.time:
            raise ValueError("has both year and time\nKeep one of them")
        if self.extent and not (self.extent[0] < self.extent[2] and self.extent[1] < self.extent[3]):
            raise ValueError("has an extent with no area\nWrite it as [west, south, east, north]")
        return self


class BurnedRaster(Raster):
    """Burned area as pixels that burned or did not."""

    reader = "rasters.burned_pixels"

    encoding: Literal["burn_date", "burn_month", "burn_year", "mask"]
    nodata_means: Literal["unobserved", "unburned"] = "unobserved"
    burned_values: OneOrMore[float] = Field(default_factory=lambda: [1.0])
    burned_above: float | None = None
    base_year: Year | None = None
    unburned_values: OneOrMore[float] = Field(default_factory=lambda: [0.0])
    unobserved_values: OneOrMore[float] = Field(default_factory=list)
    other_months: Literal["refuse", "drop"] = "refuse"
    min_confidence: float | None = Field(None, ge=0, le=100)
    confidence_layer: str | None = None
    cumulative: bool | None = None

    @property
    def holds_codes(self) -> bool:
        return self.burned_above is None and not self.states("burned_values")

    @model_validator(mode="after")
    def _one_rule_for_a_mask(self) -> Self:
        if self.burned_above is not None and (self.encoding != "mask" or "burned_values" in self.model_fields_set):
            raise ValueError(
                'cannot use burned_above\nIt needs encoding = "mask", and cannot be combined with burned_values'
            )
        if self.cumulative and self.encoding != "mask":
            raise ValueError('cannot use cumulative\nIt needs encoding = "mask", "area" or "fraction"')
        if self.base_year and self.encoding != "burn_year":
            raise ValueError('cannot use base_year\nIt needs encoding = "burn_year"')
        return self


class BurnedGrid(Raster):
    """Burned area as an area in each cell, or as a fraction of it."""

    reader = "rasters.burned_grids"

    encoding: Literal["area", "fraction"]
    unit: str | None = None
    scale: float | None = Field(None, gt=0)
    sum_over: OneOrMore[str] = Field(default_factory=list)
    nodata_means: Literal["unobserved", "unburned"] = "unobserved"
    cumulative: bool | None = None
    cell_area_layer: str | None = None
    observed_layer: str | None = None
    burnable_layer: str | None = None
    classes_layer: str | None = None
    class_codes: list[int] = Field(default_factory=list)
    unclassified_codes: list[int] = Field(default_factory=list)
    legend: Legend | None = None

    @property
    def has_classes(self) -> bool:
        return bool(self.classes_layer)


class ClassRaster(Raster):
    """Land cover, climate zones, or classes that a method defines."""

    legend: Legend = Field(description='a built-in legend such as "igbp", or a CSV file')
    time_step: Literal["year"] = "year"

    @property
    def holds_codes(self) -> bool:
        return True


class QuantityRaster(Raster):
    """Anything measured in a unit."""

    unit: str | None = None
    scale: float | None = None
    offset: float | None = None
    valid_range: tuple[float, float] | None = None
    composite: Literal["max"] | None = None
