"""The keys of [inventories.NAME]: one series, joined from several runs."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from fireledger.compute.settings.runs import Run
from fireledger.compute.settings.uncertainty import RelativeSd, Uncertainty
from fireledger.core.classes import CATEGORIES, Category
from fireledger.core.digest import file_sha256
from fireledger.core.errors import InputError, suggest
from fireledger.core.settings import OneOrMore, Settings, Year, Years
from fireledger.core.table.reading import read_sheet

_GAPS = ("interpolate", "mean")


class SeriesPart(Settings):
    run: str = Field(description="the name of a run")
    categories: OneOrMore[Category] = Field(default_factory=lambda: list(CATEGORIES), min_length=1)
    years: Years | None = None
    splice: Literal["overlap", "surrogate"] | None = None


class Surrogate(Settings):
    surrogate: str | dict[Year, Annotated[float, Field(ge=0)]] = Field(
        description='a table with the columns "year" and "value"'
    )


class InventorySettings(Settings):
    parts: list[SeriesPart] = Field(min_length=1, description='such as [{ run = "satellite" }, { run = "records" }]')
    years: Years | None = None
    gaps: Literal["interpolate", "mean"] | Surrogate | None = None
    splice_error: RelativeSd | None = None


@dataclass(frozen=True)
class JoinedSeries:
    """An inventory that is ready to be joined."""

    name: str
    settings: InventorySettings
    country: str | None
    surrogate: Mapping[int, float]
    surrogate_file: tuple[str, str] | None
    """Its path and checksum."""
    uncertainty: Uncertainty
    """That of its first part, for the draws of Monte Carlo."""

    @property
    def runs(self) -> list[str]:
        return list(dict.fromkeys(part.run for part in self.settings.parts))


def prepare_inventory(
    name: str, values: Mapping[str, object], runs: Mapping[str, Run], country: str | None, folder: Path
) -> JoinedSeries:
    section, parts, gaps = f"inventories.{name}", values.get("parts"), values.get("gaps")
    if name in runs:
        raise InputError(f"[{section}] has the same name as a run.", "Rename one of the two.")
    if isinstance(parts, list):
        named = ({"run": part} if isinstance(part, str) else part for part in parts)
        values = {**values, "parts": [SeriesPart.parse(part, f"{section}.parts") for part in named]}
    if isinstance(gaps, Mapping):
        Surrogate.parse(gaps, f"{section}.gaps")
    elif gaps not in (None, *_GAPS):
        raise InputError(
            f"[{section}] gaps cannot be {gaps!r}.", 'Write "interpolate", "mean" or { surrogate = "FILE.csv" }.'
        )
    settings = InventorySettings.parse(values, section)
    if lost := next((part.run for part in settings.parts if part.run not in runs), None):
        raise InputError(f'[{section}] has the part "{lost}", which is not a run.', suggest(lost, runs))
    if settings.parts[0].splice:
        raise InputError(
            f"[{section}] has splice on its first part, but there is no earlier part to scale it to.",
            "List first the run that the others should be scaled to, without splice.",
        )
    given = settings.gaps.surrogate if isinstance(settings.gaps, Surrogate) else {}
    uncertainty = runs[settings.parts[0].run].uncertainty
    if isinstance(given, dict):
        return JoinedSeries(name, settings, country, given, None, uncertainty)
    path = folder / given.replace("\\", "/")
    return JoinedSeries(name, settings, country, _read_surrogate(path), (given, file_sha256(path)), uncertainty)


def _read_surrogate(path: Path) -> dict[int, float]:
    sheet, values = read_sheet(path, expect=("year", "value")), dict[int, float]()
    for index, (year, value) in enumerate(zip(sheet.texts("year"), sheet.numbers("value"), strict=True)):
        if not (year.isdecimal() and len(year) == 4) or int(year) in values or (value or 0) < 0:
            raise InputError(
                f"{sheet.where(index)} has no year, a repeated year, or a negative value.",
                "Write one row for each year, such as 1995.",
            )
        if value is not None:
            values[int(year)] = value
    return values
