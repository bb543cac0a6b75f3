"""The keys that every dataset and zone set has."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, InstanceOf, PrivateAttr

from fireledger.core.digest import file_sha256, fingerprint, source_revision
from fireledger.core.settings import OneOrMore, Settings
from fireledger.ingest.downloads.settings import Download

Text = Annotated[str, BeforeValidator(str)]
Legend = str | dict[int, str | int]
_NOT_READING = {"files", "file", "citation", "synthetic", "download", "watch", "settle_seconds", "overdue_days"}
_USUAL_DAYS_TO_PUBLISH = {True: 100, False: 730}  # our own allowance, for monthly and for yearly products
RASTER_SUFFIXES = (".tif", ".tiff", ".hdf", ".nc", ".nc4", ".hdf5", ".h5", ".img", ".asc", ".bil", ".bsq", ".rst")
VECTOR_SUFFIXES = (".shp", ".gpkg", ".geojson", ".json", ".fgb", ".gdb", ".kml")
TABLE_SUFFIXES = (".csv", ".tsv", ".xls", ".xlsx", ".ods")
_MOST_STARS = 6


def _checked_pattern(pattern: str) -> str:
    fields = re.findall(r"\{[^{}]*\}|[{}]", pattern)
    if not pattern or set(fields) - {"{year}", "{month}", "{day_of_year}"} or len(set(fields)) < len(fields):
        raise ValueError('It may contain {year}, {month} and {day_of_year}, each only once, as in "cover_{year}_*"')
    if "{day_of_year}" in fields and "{year}" not in fields:
        raise ValueError("{day_of_year} needs {year}")
    if pattern.count("*") > _MOST_STARS:
        raise ValueError(f"It may contain * at most {_MOST_STARS} times")
    return pattern


class Source(Settings):
    """Files that one reader loads. `reader` names its module, which has a function `load`."""

    reader: ClassVar[str]
    reader_revision: ClassVar[int] = 2
    """Raise it when the reader, or a format that it uses, may read a file otherwise. Stored files are read again."""
    suffixes: ClassVar[tuple[str, ...]]
    """The endings of the files that it reads from an archive, unless `members` says which."""

    members: str | None = None
    citation: str | None = None
    synthetic: bool = False
    crs: str | None = None

    _preset_keys: frozenset[str] = PrivateAttr(default=frozenset())

    @property
    def patterns(self) -> list[str]:
        raise NotImplementedError

    def tables(self, folder: Path) -> list[Path]:
        """The user's own tables that the settings name."""
        legend = getattr(self, "legend", None)
        return [folder / legend.replace("\\", "/")] if isinstance(legend, str) else []

    def credit(self, folder: Path) -> str | None:
        """The source, as reports cite it."""
        return self.citation

    def with_preset_keys(self, keys: Iterable[str]) -> Self:
        """The same settings, marked to say that a preset gave these keys."""
        marked = self.model_copy()
        marked._preset_keys = frozenset(keys)
        return marked

    def from_preset(self, key: str) -> bool:
        """Whether a key comes from the preset, which describes the product as published and not every export."""
        return key in self._preset_keys

    def states(self, key: str) -> bool:
        """Whether the project file itself gives a key."""
        return key in self.model_fields_set - self._preset_keys

    @property
    def stated(self) -> dict[str, Any]:
        """The keys of the project file that decide how a file is read."""
        return self.model_dump(mode="json", include=self.model_fields_set - self._preset_keys - _NOT_READING)

    def recipe(self, folder: Path) -> str:
        """The user's part in how a file is read. One that was read with another recipe is not used."""
        return fingerprint(self.stated, [file_sha256(path) for path in self.tables(folder) if path.is_file()])

    def revision(self) -> str:
        """The release's part: reader, defaults, preset and legends. A file that cannot be read again is still used."""
        legends = source_revision(Path(__file__).parents[1] / "rasters" / "data")
        settings = self.model_dump(mode="json", exclude=_NOT_READING)
        return fingerprint(self.reader, self.reader_revision, settings, getattr(self, "legend", None) and legends)


class Dataset(Source):
    """The keys that every dataset has."""

    kind: str
    files: OneOrMore[str] = Field(min_length=1, description='a path, a pattern such as "data/*.tif", or a list')
    product: str | None = None
    date_pattern: Annotated[str, AfterValidator(_checked_pattern)] | None = None
    season_year: Literal["start", "end"] | None = None
    download: InstanceOf[Download] | None = Field(default=None, exclude=True)
    watch: str | None = None
    settle_seconds: float = Field(default=0, ge=0)
    overdue_days: int | None = Field(default=None, ge=0)

    def due_after_days(self, *, monthly: bool) -> int | None:
        """How long after its end a month or a year should be here, if the dataset is meant to keep growing."""
        if self.overdue_days is None and (self.download or self.watch):
            return _USUAL_DAYS_TO_PUBLISH[monthly]
        return self.overdue_days

    @property
    def patterns(self) -> list[str]:
        return self.files

    @property
    def has_classes(self) -> bool:
        """Whether it is burned area that says what kind of land burned."""
        return False
