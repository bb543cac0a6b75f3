"""What the user asks of an export, and which options go with which format."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from datetime import date
from pathlib import Path
from typing import Any, Self

from fireledger.core.errors import InputError, listing, suggest
from fireledger.core.periods import Period

CRT = "crt"
MODELS = ("hemco", "finn")
MECHANISMS = ("mozart", "saprc", "geoschem")

_FORMATS = {
    ".nc": "netcdf",
    ".tif": "geotiff",
    ".tiff": "geotiff",
    ".gpkg": "geopackage",
    ".csv": "tables",
    ".parquet": "tables",
    ".yaml": "primap",
    ".xlsx": CRT,
}
_DAILY = ("--daily", "--from", "--to")
_FIRES = ("--fire", "--without-fire")
_REFUSED = {
    "geopackage": ("a GeoPackage, whose cells are by month", _DAILY),
    "primap": ("the primap2 format, which has national totals by year", (*_DAILY, *_FIRES)),
    CRT: ("the CRT tables, which have national totals by year", (*_DAILY, *_FIRES)),
    "models.finn": ("a FINN text file, which has fixed columns and a row for each place", ("--species", "--degrees")),
}


@dataclass(frozen=True)
class Request:
    """An empty list means all."""

    species: Sequence[str] = ()
    years: Sequence[int] = ()
    countries: Sequence[str] = ()
    degrees: float | None = None
    primap2: bool = False
    daily: bool = False
    model: str | None = None
    mechanism: str | None = None
    first_day: date | None = None
    last_day: date | None = None
    fires: Sequence[str] = ()
    without_fires: Sequence[str] = ()

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> Self:
        """From the arguments of a function, which have the names of these fields. One item stands for a list of it."""
        given = {each.name: arguments[each.name] for each in fields(cls) if arguments.get(each.name) is not None}
        for name in given.keys() & {"species", "years", "countries", "fires", "without_fires"}:
            items = [given[name]] if isinstance(given[name], str | int) else given[name]
            given[name] = list(map(int, items) if name == "years" else items)
        for name in ("first_day", "last_day"):
            given[name] = parse_day(given.get(name), is_last=name == "last_day")
        return cls(**given)

    @property
    def by_day(self) -> bool:
        return self.daily or self.model is not None

    @property
    def by_fire(self) -> bool:
        return bool(self.fires or self.without_fires)

    @property
    def options(self) -> dict[str, list[str]]:
        """The options of a command that asks the same, each with its words."""
        listed: dict[str, Sequence[object]] = {
            "--for": [self.model],
            "--mechanism": [self.mechanism],
            "--species": self.species,
            "--year": self.years,
            "--country": self.countries,
            "--degrees": [self.degrees],
            "--from": [self.first_day],
            "--to": [self.last_day],
            "--fire": self.fires,
            "--without-fire": self.without_fires,
        }
        words = {
            option: [word for each in values if each is not None for word in (option, str(each))]
            for option, values in listed.items()
        }
        words |= {"--daily": ["--daily"] * self.daily, "--primap2": ["--primap2"] * self.primap2}
        return {option: given for option, given in words.items() if given}

    def format_of(self, path: Path) -> str:
        """The name of the module that writes the file. An option that it cannot follow is refused."""
        name = self._model_format(path) if self.model is not None else self._plain_format(path)
        what, refused = _REFUSED.get(name, ("", ()))
        if option := next((each for each in refused if each in self.options), None):
            raise InputError(f"{option} cannot be used with {what}.", f"Leave out {option}, or choose another format.")
        if self.mechanism is not None and self.model != "finn":
            raise InputError(
                "--mechanism applies only to FINN text files.", "Add --for finn, or leave out --mechanism."
            )
        if (self.first_day or self.last_day) and not self.by_day:
            raise InputError("--from and --to choose days, but this export is by month.", "Add --daily, or use --year.")
        if self.first_day and self.last_day and self.first_day > self.last_day:
            raise InputError(f"--from {self.first_day} is later than --to {self.last_day}.", "Swap the two dates.")
        if self.fires and self.without_fires:
            raise InputError("--fire and --without-fire cannot be used together.", "Give only one of the two options.")
        if self.degrees is not None and not 0.001 <= self.degrees <= 180:
            raise InputError(
                f"a cell cannot be {self.degrees:g} degrees wide.", "Give --degrees a size from 0.001 to 180."
            )
        return name

    def _plain_format(self, path: Path) -> str:
        suffix = path.suffix.lower()
        if self.primap2 and suffix not in (".csv", ".yaml"):
            raise InputError(
                f'the name "{path.name}" cannot be used for the primap2 format.',
                "End the name in .yaml. A .csv file is written beside it.",
            )
        if suffix not in _FORMATS:
            fix = f"End the name of the export in one of {listing(_FORMATS, 9)}. For a FINN text file, add --for finn."
            raise InputError(
                f"{path.name} cannot be written, because its extension is not that of a known format.", fix
            )
        return "primap" if self.primap2 else _FORMATS[suffix]

    def _model_format(self, path: Path) -> str:
        if self.model not in MODELS:
            raise InputError(f'"{self.model}" is not a known format for models.', suggest(str(self.model), MODELS))
        if self.primap2:
            raise InputError("--for and --primap2 ask for different formats.", "Give only one of the two options.")
        suffixes = (".nc",) if self.model == "hemco" else (".txt", ".csv")
        if path.suffix.lower() not in suffixes:
            cause = f"--for {self.model} writes a {suffixes[0]} file, not {path.name}."
            raise InputError(cause, f"End the name in {suffixes[0]}.")
        if self.model == "finn" and self.mechanism not in MECHANISMS:
            cause = f'"{self.mechanism}" is not a known' if self.mechanism else "a FINN text file needs a"
            raise InputError(f"{cause} chemical mechanism.", f"Give --mechanism one of {listing(MECHANISMS)}.")
        return f"models.{self.model}"


def parse_day(given: date | str | None, *, is_last: bool = False) -> date | None:
    """A date, or the first or last day of a month or a year."""
    if given is None:
        return None
    if isinstance(given, date):
        return date(given.year, given.month, given.day)  # it may be a datetime
    with suppress(ValueError):
        if given.count("-") == 2:
            return date.fromisoformat(given)
        return Period.parse(given).dates[-1 if is_last else 0]
    cause = f'{"--to" if is_last else "--from"} "{given}" is not a date.'
    raise InputError(cause, "Write a day as 2020-09-15, or a month as 2020-09.")
