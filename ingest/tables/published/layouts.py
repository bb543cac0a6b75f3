"""The files of the UNFCCC, FAOSTAT, GWIS and GFED, as they are downloaded."""

import re
from collections import defaultdict
from collections.abc import Iterator

from fireledger.core.countries import find_country
from fireledger.core.errors import InputError, concerning, listing
from fireledger.core.progress import count
from fireledger.core.species import usual_name
from fireledger.core.table.reading import read_sheet
from fireledger.core.table.sheet import Sheet
from fireledger.core.table.values import season_start, without_footnote
from fireledger.core.text import fold, read_text
from fireledger.core.units import conversion
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.tables import Published
from fireledger.ingest.tables.detect.dates import dating_by_years, season_shift
from fireledger.ingest.tables.published.figures import (
    Item,
    Measure,
    PublishedFigure,
    coded_item,
    land_item,
    read_amounts,
)

_OPEN_LAND = "savanna, grassland and shrubland"
_FOREST = land_item("Forest fires", "forest", organic_soil=False)
_SAVANNA = land_item("Savanna fires", _OPEN_LAND, organic_soil=False)
_SHRUBS = land_item("Closed and open shrubland", None, _SAVANNA)
_WOODED = land_item("Savanna and woody savanna", None, _SAVANNA)
_FAOSTAT_ITEMS = (
    *(_FOREST, _SAVANNA, _SHRUBS, _WOODED),
    *(land_item(label, None, _FOREST) for label in ("Humid tropical forest", "Other forest")),
    *(land_item(label, None, _SHRUBS) for label in ("Closed shrubland", "Open shrubland")),
    *(land_item(label, None, _WOODED) for label in ("Savanna", "Woody savanna")),
    land_item("Grassland", None, _SAVANNA),
    land_item("Fires in organic soils", "organic soil", organic_soil=True),
)
_GWIS_LANDS = {"forests": "forest", "savannas": "savanna", "croplands": "cropland"}
_GWIS_LANDS |= {"shrublands and grasslands": "shrubland and grassland", "other land categories": "wetland and other"}
_GWIS_OPEN_LAND = land_item("savannas, shrublands and grasslands", _OPEN_LAND)
_GFED_ITEMS = {
    "savanna": land_item("Savanna, grassland, and shrubland fires", _OPEN_LAND, organic_soil=False),
    **{word: land_item(word, None, _FOREST) for word in ("boreal", "temperate", "tropical")},
    "peat": land_item("Peat fires", "organic soil", organic_soil=True),
    "agricultural": land_item("Agricultural waste burning", "cropland", organic_soil=False),
}


def year_columns(file: Loading, sheet: Sheet, dataset: Published) -> dict[str, int]:
    """The columns that are headed by a year, as "2020*", "Y2020TCC" and "Base year (1990)" are, or by a fire season."""
    years = {}
    for name in sheet.columns:
        if start := season_start(name):
            years[name] = start + season_shift(file, dataset, name)
        elif match := re.fullmatch(r"(?:Y|.*\()?([12]\d{3})\)?|Y([12]\d{3})[A-Z]{2,}", without_footnote(name)):
            years[name] = int(match[1] or match[2])
    return years


def dated_amounts(
    file: Loading, sheet: Sheet, dataset: Published, value_column: str = "value", *, additive: bool = True
) -> Iterator[tuple[int, int | None, float | None, str | None]]:
    """Each figure's row, year, amount and notation key, whether the years are in a column or across the columns."""
    if not sheet.has(value_column) and (columns := year_columns(file, sheet, dataset)):
        return (
            (row, year, amount, key) for name, year in columns.items() for row, amount, key in read_amounts(sheet, name)
        )
    years = dating_by_years(file, sheet, dataset, "year" if sheet.has("year") else None).years(sheet)
    return ((row, years[row], amount, key) for row, amount, key in read_amounts(sheet, value_column, additive=additive))


def _countries_only(file: Loading, sheet: Sheet, column: str) -> tuple[Sheet, list[str]]:
    """The rows of countries, and their codes. The rest are continents and other groups, which hold countries again."""
    names = sheet.texts(column)
    found = {name: find_country(name) for name in set(names)}
    if others := sorted(name for name, country in found.items() if not country):
        file.notes.append(
            f"left out {count(sum(not found[name] for name in names), 'row')} for places that are not known"
            f" countries: {listing(others)}. If they are groups of countries, no action is needed"
        )
    rows = [(index, country.iso3) for index, name in enumerate(names) if (country := found[name])]
    return sheet.only([index for index, _ in rows]), [code for _, code in rows]


def unfccc(file: Loading, dataset: Published) -> Iterator[PublishedFigure]:
    """Gases in CO2 equivalent are left out: their warming potentials are not stated, and their masses are."""
    whole = read_sheet(file.path, ("party", "category", "gas", "unit"), dataset)
    rows = zip(whole.texts("category"), whole.texts("gas"), whole.texts("unit"), strict=True)
    of_fires = [
        index
        for index, (category, gas, unit) in enumerate(rows)
        if re.search(r"burning|\(I?V\)", category, re.I)
        and coded_item(category)
        and usual_name(gas)
        and "equiv" not in unit
    ]
    sheet, countries = _countries_only(file, whole.only(of_fires), "party")
    categories, gases, units = sheet.texts("category"), sheet.texts("gas"), sheet.texts("unit")
    for row, year, amount, key in dated_amounts(file, sheet, dataset):
        if item := coded_item(categories[row]):
            measure = Measure(countries[row], None, year, "emissions", usual_name(gases[row]))
            with concerning(sheet.where(row)):
                yield PublishedFigure(
                    measure, item, amount and amount * conversion(units[row], "t"), key, None, sheet.where(row)
                )


def faostat(file: Loading, dataset: Published) -> Iterator[PublishedFigure]:
    sheet = read_sheet(file.path, ("item", "element", "unit"), dataset)
    if sheet.has("source"):  # the bulk file also repeats what countries told the UNFCCC
        sheet = sheet.only([row for row, source in enumerate(sheet.texts("source")) if "unfccc" not in source.lower()])
    place = "country" if sheet.has("country") else "area"
    names = sheet.texts(place)
    if "China, mainland" in names:  # FAO's "China" then holds it again, with Hong Kong, Macao and Taiwan
        sheet = sheet.only([row for row, name in enumerate(names) if name != "China"])
    sheet, countries = _countries_only(file, sheet, place)
    items = {item.key: item for item in _FAOSTAT_ITEMS}
    labels, elements, units = sheet.texts("item"), sheet.texts("element"), sheet.texts("unit")
    if unknown := sorted({label for label in labels if fold(label) not in items}):
        file.notes.append(
            f"left out the items {listing(unknown)}, which match no category. If they are sums, no action is needed"
        )
    for row, year, amount, key in dated_amounts(file, sheet, dataset):
        gas = re.fullmatch(r"Emissions \((\w+)\)", elements[row], re.I)
        kinds = {"burned area": "burnedarea", "dry matter": "drymatter"}
        quantity = "emissions" if gas else next((name for name in kinds if kinds[name] in fold(elements[row])), None)
        species = usual_name(gas[1]) if gas else None
        if quantity and fold(labels[row]) in items and bool(gas) == bool(species):
            with concerning(sheet.where(row)):
                factor = conversion(units[row].replace("kilotonnes", "kt"), "ha" if quantity == "burned area" else "t")
            measure = Measure(countries[row], None, year, quantity, species)
            yield PublishedFigure(
                measure, items[fold(labels[row])], amount and amount * factor, key, None, sheet.where(row)
            )


def gwis(file: Loading, dataset: Published) -> Iterator[PublishedFigure]:
    """Burned area in hectares, with a column for each kind of land."""
    sheet, countries = _countries_only(file, read_sheet(file.path, ("entity", "year"), dataset), "entity")
    figures: dict[int, dict[str, PublishedFigure]] = defaultdict(dict)
    for words, land in _GWIS_LANDS.items():
        for column in (name for name in sheet.columns if fold(name).endswith(fold(words))):
            for row, year, amount, key in dated_amounts(file, sheet, dataset, column):
                measure, item = Measure(countries[row], None, year, "burned area"), land_item(words, land)
                figures[row][words] = PublishedFigure(measure, item, amount, key, None, sheet.where(row))
    for by_land in figures.values():
        # GWIS draws the line between these two elsewhere than we do, so only their sum compares.
        pair = [by_land.get(words) for words in ("savannas", "shrublands and grasslands")]
        parts = [each for each in pair if each and each.amount is not None]
        if len(parts) == len(pair):
            yield parts[0]._replace(item=_GWIS_OPEN_LAND, amount=sum(each.amount or 0 for each in parts))
            yield from (each for each in by_land.values() if each not in parts)
        else:
            yield from by_land.values()


def gfed(file: Loading, dataset: Published) -> Iterator[PublishedFigure]:
    """A text of tables, one for each type of fire, of regions by years. The one of all types repeats the others."""
    text = read_text(file.path, dataset.text_encoding)
    if not (heading := re.search(r"estimates in (1E\d+) g (\S+)", text)):
        raise InputError(
            f"{file.path.name} does not state its species and unit in the format of GFED's tables.",
            'Check the setting "product".',
        )
    tonnes, name = float(heading[1]) / 1e6, heading[2]
    quantity, species = ("dry matter", None) if name in ("DM", "C") else ("emissions", usual_name(name) or name)
    tonnes /= (dataset.carbon_fraction or 0.45) if name == "C" else 1
    item: Item | None = None
    years: list[int] = []
    for number, line in enumerate(text.splitlines(), start=1):
        first, *cells = line.partition("|")[0].split() or [""]
        if line.rstrip().endswith(":") and first != "#":
            item = _GFED_ITEMS.get(fold(first))
        elif first == "Region":
            years = list(map(int, cells))
        elif item and re.fullmatch("[A-Z]{4}", first):
            origin, region = (
                f"{file.path.name}, line {number}",
                first.replace("TEAS", "CEAS"),
            )  # as its own map calls it
            if len(cells) != len(years) or not all(re.fullmatch(r"\d+\.?\d*", cell) for cell in cells):
                raise InputError(f"{origin} does not have a value for each year.", "Download the file again.")
            for year, cell in zip(years, cells, strict=True):
                yield PublishedFigure(
                    Measure(None, region, year, quantity, species), item, float(cell) * tonnes, None, None, origin
                )
