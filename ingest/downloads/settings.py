"""The keys of [datasets.NAME.download] and [zones.NAME.download]."""

import re
from typing import Annotated, Self
from urllib.parse import unquote, urlsplit

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from fireledger.core.countries import find_country, suggest_country
from fireledger.core.periods import Period
from fireledger.core.settings import OneOrMore, Settings

YearOrMonth = Annotated[Period, BeforeValidator(lambda given: Period.parse(str(given)))]

CREDIT_SUFFIX = ".credit.txt"
"""After the name of a file of boundaries, that of the text which gives its source and licence."""

_DATES = {"year", "month", "doy"}
_ONLY_WITH_URL = {"file_name", "checksum_url", "token_env", "username_env", "password_env", "recheck_days"}


class Fetching(Settings):
    """The keys of every download."""

    folder: str | None = Field(None, min_length=1)
    timeout_s: float = Field(60, gt=0, le=3600)
    min_bytes_per_s: float = Field(1000, gt=0)
    retries: int = Field(3, ge=0, le=20)
    max_wait_s: float = Field(120, ge=0, le=3600)


def _country_code(text: str) -> str:
    if not (country := find_country(text)):
        raise ValueError(suggest_country(text))
    return country.iso3


class ZoneDownload(Fetching):
    """Where a zone set's file comes from."""

    geoboundaries: Annotated[str, AfterValidator(_country_code)] = Field(description='the country, such as "ZMB"')
    level: int | None = Field(None, ge=0, le=5)

    @property
    def country(self) -> str:
        return self.geoboundaries

    @property
    def levels(self) -> tuple[int, ...]:
        """Those to try in turn: by default the provinces, and then the country's outline."""
        return (1, 0) if self.level is None else (self.level,)

    def file_name(self, level: int | str) -> str:
        return f"geoBoundaries-{self.country}-ADM{level}.geojson"

    @property
    def pattern(self) -> str:
        """It matches the file, whichever of the `levels` that is of."""
        return self.file_name("[01]" if self.level is None else self.level)


class Download(Fetching):
    """Where a dataset's files come from. An address can hold a token, so none is printed, dumped or quoted."""

    url: OneOrMore[str] = Field(default_factory=list, repr=False, exclude=True)
    checksum_url: str | None = Field(None, repr=False, exclude=True)
    file_name: OneOrMore[str] = Field(default_factory=list)
    token_env: str | None = None
    username_env: str | None = None
    password_env: str | None = None

    earthdata: str | None = Field(None, pattern=r"^[\w.-]+$")
    version: str | None = Field(None, pattern=r"^[\w.-]+$")

    start: YearOrMonth = Field(description='the first month or year to fetch, such as "2020-01" or 2020')
    end: YearOrMonth | None = None
    known_gaps: OneOrMore[YearOrMonth] = Field(default_factory=list)
    delay_months: int | None = Field(None, ge=0)
    recheck_days: float = Field(30, ge=0)
    parallel: int = Field(4, ge=1, le=10)

    @property
    def file_names(self) -> list[str]:
        """For each address, the pattern of its files' names on disk."""
        return self.file_name or [name_in(url) for url in self.url]

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if bool(self.url) == bool(self.earthdata):
            raise ValueError(
                'needs either url or earthdata\nGive one, such as url = "https://..." or earthdata = "MCD64A1"'
            )
        if self.earthdata and not self.version:
            raise ValueError(
                'has the setting "earthdata", but no version\nAdd the version of the product, such as version = "061"'
            )
        if idle := self.model_fields_set & (_ONLY_WITH_URL if self.earthdata else {"version"}):
            source = "earthdata" if self.earthdata else "url"
            raise ValueError(f"has the setting {min(idle)}, which cannot be used with {source}\nRemove {min(idle)}")
        return self

    @model_validator(mode="after")
    def _starts_before_end(self) -> Self:
        if self.end and self.start > (self.end.year, self.end.months[-1]):
            raise ValueError(f"ends in {self.end}, before it starts\nCorrect start or end")
        return self

    @model_validator(mode="after")
    def _one_login(self) -> Self:
        if bool(self.username_env) != bool(self.password_env) or (self.token_env and self.username_env):
            raise ValueError(
                "has incomplete or conflicting login settings\nGive either token_env alone,"
                " or both username_env and password_env"
            )
        for variable in filter(None, (self.token_env, self.username_env, self.password_env)):
            if not re.fullmatch(r"[A-Z_][A-Z0-9_]*", variable):
                raise ValueError(
                    "has an _env setting that is not the name of an environment variable\nGive the variable's name,"
                    ' such as "FIRE_TOKEN", not its value'
                )
        return self

    @model_validator(mode="after")
    def _usable_addresses(self) -> Self:
        for url in self.url:
            if not re.match(r"https?://[\w\[]", url):
                raise ValueError('has a url that is not a web address\nStart it with "https://" or "http://"')
            _check_pattern("url", url, _DATES)
            if "{year}" not in url:
                raise ValueError(
                    "has a url without {year}\nReplace the date in it with {year},"
                    " and with {month} or {doy} for monthly files"
                )
        _check_pattern("checksum_url", self.checksum_url or "", {*_DATES, "name"})
        return self

    @model_validator(mode="after")
    def _a_name_for_each_file(self) -> Self:
        fix = 'Add or correct file_name, as in file_name = "burned_{year}-{month}.tif"'
        if not len(self.url) == len(self.file_names) == len(set(self.file_names)):
            raise ValueError(
                "needs a different file name for each url\nList one for each url, in the same order,"
                ' as in file_name = ["west_{year}-{month}.tif", "east_{year}-{month}.tif"]'
            )
        for url, name in zip(self.url, self.file_names, strict=True):
            _check_pattern("file_name", name, _DATES)
            if not is_plain_name(name):
                raise ValueError(f"has a url or file_name that does not give a valid file name\n{fix}")
            if "{year}" not in name or is_monthly(name) != is_monthly(url):
                step, dates = ("month", "{year} and {month}") if is_monthly(url) else ("year", "{year} and no {month}")
                raise ValueError(
                    f'has a url with one file for each {step}, but the file name "{name}" does not match that\n'
                    f"Set file_name to a name with {dates} in it"
                )
        return self


def target_folder(name: str, download: Fetching) -> str:
    """Where the files of the source `name` go, relative to the project file."""
    return (download.folder or f"downloads/{name}").replace("\\", "/")


def is_monthly(pattern: str) -> bool:
    return "{month}" in pattern or "{doy}" in pattern


def name_in(url: str) -> str:
    """The last part of an address's path."""
    return unquote(urlsplit(url).path.rpartition("/")[2])


def is_plain_name(name: str) -> bool:
    """Whether a file of this name stays in its folder and is not hidden."""
    return name.isprintable() and len(name.encode()) <= 200 and bool(re.fullmatch(r"(?!\.)[^/\\]+", name))


def _check_pattern(key: str, pattern: str, fields: set[str]) -> None:
    if re.match(r"(\w+:)?//[^/]*@", pattern):
        raise ValueError(f"has a login in its {key}\nMove it to ~/.netrc, or use username_env and password_env")
    if re.search("[{}]", re.sub("|".join(rf"\{{{field}\}}" for field in fields), "", pattern)):
        raise ValueError(f"has an unknown field in braces in its {key}\nUse only {{{'}, {'.join(sorted(fields))}}}")
    try:
        urlsplit(pattern).port  # noqa: B018
    except ValueError:
        raise ValueError(f"has a {key} with an invalid host or port\nCorrect it") from None
