"""The three tables: their headings, and what a line shows in each column."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from fireledger.reports.exports.crt.lines import Line
from fireledger.reports.figures.cells import AREA_HA, DRY_MATTER_T
from fireledger.reports.numbers import Amount, kilo

Shown = Amount | None
"""None leaves a cell empty."""

_CATEGORIES = "GREENHOUSE GAS SOURCE AND SINK CATEGORIES"
_ACTIVITY = "ACTIVITY DATA AND OTHER RELATED INFORMATION"
_AGRICULTURE = "SECTORAL BACKGROUND DATA FOR AGRICULTURE"
_GASES = ("CH4", "N2O")
_GASES_OF_LAND = ("CO2", *_GASES)


@dataclass(frozen=True, eq=False)
class Table:
    code: str
    sheet: str
    title: str
    subtitle: str
    gases: tuple[str, ...]
    headings: Mapping[str, str]
    """By cell, in rows 7 to 9."""
    widths: tuple[int, ...]
    """Of the columns from B to the last."""
    values: Callable[[Line], list[Shown]]
    """From column C to the last."""


def _scaled(amount: Amount, factor: float) -> Amount:
    return amount if isinstance(amount, str) else amount * factor


def _implied(tonnes: Amount, activity: Amount) -> Amount:
    if isinstance(tonnes, str):
        return tonnes
    return "NA" if isinstance(activity, str) or not activity else tonnes / activity


def _fuel(line: Line) -> list[Shown]:
    """The area in kha, the biomass on a hectare, and the part of it that burns."""
    area_ha, dry_matter_t, load_t = line.amount(AREA_HA), line.amount(DRY_MATTER_T), line.fuel_load_t
    if isinstance(dry_matter_t, str):
        return [kilo(area_ha), dry_matter_t, dry_matter_t]
    available = _implied(load_t, area_ha) if load_t else None
    return [kilo(area_ha), available if line.all_has_area else "NA", load_t and dry_matter_t / load_t]


def _results(line: Line) -> list[Shown]:
    """The factors in kg per tonne of dry matter, then the emissions in kt."""
    factors = (_scaled(_implied(line.amount(gas), line.amount(DRY_MATTER_T)), 1000) for gas in _GASES)
    return [*factors, *(kilo(line.amount(gas)) for gas in _GASES)]


def _savanna(line: Line) -> list[Shown]:
    return [*_fuel(line), kilo(line.amount(DRY_MATTER_T)), None, *_results(line)]


def _crops(line: Line) -> list[Shown]:
    return [*([None] * 3 if line.is_sum else _fuel(line)), kilo(line.amount(DRY_MATTER_T)), *_results(line)]


def activity_of_land(line: Line) -> tuple[str, str, Amount]:
    """Its description, unit and value. Table 4(IV) has one activity for a line, which must stand for all its fires."""
    if line.all_has_area:
        return "Area burned", "ha", line.amount(AREA_HA)
    if line.all_has_dry_matter:
        return "Biomass burned", "kg dm", _scaled(line.amount(DRY_MATTER_T), 1000)
    return "NA", "NA", "NA"


def _land(line: Line) -> list[Shown]:
    description, unit, activity = activity_of_land(line)
    tonnes = [line.amount(gas) for gas in _GASES_OF_LAND]
    factors = (_implied(each, activity) for each in tonnes)
    return [line.subdivision, description, unit, activity, *factors, *map(kilo, tonnes)]


def _cells(columns: str, row: int, *texts: str) -> dict[str, str]:
    return {f"{column}{row}": text for column, text in zip(columns, texts, strict=True)}


SAVANNA = Table(
    "3.E",
    "Table3.E",
    f"TABLE 3.E {_AGRICULTURE}",
    "Prescribed burning of savannahs",
    _GASES,
    _cells("BCHJ", 7, _CATEGORIES, _ACTIVITY, "IMPLIED EMISSION FACTORS", "EMISSIONS")
    | _cells("CDE", 8, "Area of savannah burned", "Average above-ground biomass density", "Fraction of savannah burned")
    | _cells("FGHIJK", 8, "Biomass burned", "Nitrogen fraction in biomass", *_GASES, *_GASES)
    | _cells("CDFHJ", 9, "(kha/yr)", "(t dm/ha)", "(kt dm)", "(kg/t dm)", "(kt)"),
    (46, 13, 16, 13, 13, 13, 14, 14, 13, 13),
    _savanna,
)
CROPS = Table(
    "3.F",
    "Table3.F",
    f"TABLE 3.F {_AGRICULTURE}",
    "Field burning of agricultural residues",
    _GASES,
    _cells("BCGI", 7, "GREENHOUSE GAS SOURCE", _ACTIVITY, "IMPLIED EMISSION FACTORS", "EMISSIONS")
    | _cells("BCDE", 8, "AND SINK CATEGORIES", "Area burned", "Biomass available", "Combustion factor")
    | _cells("FGHIJ", 8, "Total biomass burned", *_GASES, *_GASES)
    | _cells("CDFGI", 9, "(k ha/yr)", "(t dm/ha)", "(kt dm)", "(kg/t dm)", "(kt)"),
    (34, 12, 12, 12, 13, 14, 14, 12, 12),
    _crops,
)
LAND = Table(
    "4(IV)",
    "Table4(IV)",
    "TABLE 4(IV) SECTORAL BACKGROUND DATA FOR LAND USE, LAND-USE CHANGE AND FORESTRY",
    "Biomass Burning",
    _GASES_OF_LAND,
    _cells("BDGJ", 7, _CATEGORIES, "ACTIVITY DATA", "IMPLIED EMISSION FACTOR", "EMISSIONS")
    | _cells("DEFGHIJKL", 8, "Description", "Unit", "Values", *_GASES_OF_LAND, *_GASES_OF_LAND)
    | _cells("BCEGJ", 9, "Land-use category", "Subdivision", "(ha or kg dm)", "(t/activity data unit)", "(kt)"),
    (48, 18, 15, 12, 15, 12, 12, 12, 12, 12, 12),
    _land,
)
TABLES = (SAVANNA, CROPS, LAND)
