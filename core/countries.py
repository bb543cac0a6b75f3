"""Countries by name or by any ISO 3166 code, with their regions.

`data/countries.csv` follows the UN Statistics Division's M49 list and ISO 3166-1. It adds Taiwan and Kosovo, which
boundary files often show apart, and the names and codes that such files use.
"""

import csv
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from fireledger.core.errors import InputError, suggest
from fireledger.core.text import fold


@dataclass(frozen=True)
class Country:
    iso3: str
    iso2: str
    m49: str
    name: str
    region: str
    subregion: str
    intermediate_region: str
    aliases: str


@cache
def countries() -> dict[str, Country]:
    """Every country, by its alpha-3 code."""
    with (Path(__file__).with_name("data") / "countries.csv").open(encoding="utf-8", newline="") as file:
        return {row["iso3"]: Country(**row) for row in csv.DictReader(file)}


@cache
def _spellings() -> dict[str, Country]:
    return {
        _key(spelling): country
        for country in countries().values()
        for spelling in (country.iso3, country.iso2, country.m49, country.name, *country.aliases.split("|"))
        if spelling
    }


def _key(text: str) -> str:
    if match := re.fullmatch(r"'?(\d{1,3})(\.0*)?", text.strip()):
        return match[1].zfill(3)
    if text.strip().startswith("-"):  # Natural Earth's -99
        return text
    text = re.sub(r"\bthe\b", "", text.casefold().replace("&", "and"))
    return fold(re.sub(r"\bst\b", "saint", text))


def find_country(text: str) -> Country | None:
    """The country that a name, or an alpha-2, alpha-3 or numeric code, stands for."""
    return _spellings().get(_key(text))


def suggest_country(text: str) -> str:
    """A fix for a name that `find_country` does not know."""
    hint = suggest(text, (country.name for country in countries().values()))
    return hint if hint.startswith("Did") else "Use its ISO 3166 code, such as ZMB."


def country_code(text: str) -> str:
    """The alpha-3 code of a country in a user's table. Three capitals stand as they are: boundaries have their own."""
    if country := find_country(text):
        return country.iso3
    if len(text) == 3 and text.isupper():
        return text
    raise InputError(f'"{text}" is not a known country.', suggest_country(text))
