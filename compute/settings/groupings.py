"""Zone sets that are lists of countries. They need no outlines: a run's first zone set gives each pixel's country."""

from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path

from fireledger.core.classes import REGIONS, class_number
from fireledger.core.countries import countries, country_code
from fireledger.core.errors import InputError, suggest
from fireledger.core.settings import Settings
from fireledger.core.table.reading import read_sheet

BUILT_IN = ("m49_regions", "m49_subregions", "m49_intermediate_regions", "gwem_regions")


class Grouping(Settings):
    """The keys of a [zones.NAME] that has `countries`: a list, lists by region, a table, or a built-in grouping."""

    countries: list[str] | dict[str, list[str]] | str


def read_grouping(name: str, grouping: Grouping, folder: Path) -> Mapping[str, str]:
    """Each country's region, by its alpha-3 code. A plain list is one region, called `name`."""
    given, every = grouping.countries, countries().values()
    if not isinstance(given, str):
        lists = given if isinstance(given, dict) else {name: given}
        return _regions((country, region) for region, members in lists.items() for country in members)
    match given:
        case "m49_regions":
            return {each.iso3: each.region or each.name for each in every}
        case "m49_subregions":
            return {each.iso3: each.subregion or each.name for each in every}
        case "m49_intermediate_regions":
            return {each.iso3: each.intermediate_region or each.subregion or each.name for each in every}
    shipped = Path(__file__).with_name("tables") / "gwem_regions.csv"
    path = shipped if given == "gwem_regions" else folder / given.replace("\\", "/")
    if not path.is_file():
        raise InputError(f'"{given}" is neither a file nor a built-in grouping.', suggest(given, BUILT_IN))
    sheet = read_sheet(path, expect=("country", "region"))
    return _regions(zip(sheet.texts("country"), sheet.texts("region"), strict=True))


@cache
def region_number(country: str) -> int:
    """The place of a country's region in `REGIONS`, from 1, or 0 if it has none."""
    return class_number(_gwem_regions().get(country, ""), REGIONS) or 0


@cache
def _gwem_regions() -> Mapping[str, str]:
    return read_grouping("", Grouping(countries="gwem_regions"), Path())


def _regions(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    regions: dict[str, str] = {}
    for text, region in pairs:
        if not region or regions.setdefault(country_code(text), region) != region:
            raise InputError(f"{text} is in two regions, or in none.", "Put each country in exactly one region.")
    return regions
