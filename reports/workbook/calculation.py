"""The sheets that all formulas start from: area to emissions for each kind of fire, and the warming potentials."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from string import ascii_uppercase

from fireledger.reports.workbook.inventory import GASES, Entries, Fire
from fireledger.reports.workbook.sheet import (
    NA,
    YEAR,
    Cell,
    Formula,
    Key,
    SheetFigure,
    SheetHeading,
    SheetRow,
    Value,
    Worksheet,
)

_NAME = "Calculation"
_LABELS = (
    YEAR,
    SheetHeading("UNFCCC row", 12),
    SheetHeading("IPCC category", 9),
    SheetHeading("Class", 32),
    SheetHeading("Type of fire", 18),
)
AREA, FUEL, _COMPLETENESS, DRY_MATTER, *_LETTERS = list(ascii_uppercase[len(_LABELS) :])
_FACTOR = dict(zip(GASES, _LETTERS, strict=False))
EMISSION = dict(zip(GASES, _LETTERS[len(GASES) :], strict=False))
"""The letters of the columns."""


def sum_of(fires: Iterable[Fire], *columns: str, per: int = 1) -> Formula | None:
    """The sum of a column over some fires, or of the product of two. None if they are not in the sheet."""
    lines = [fire.line for fire in fires if fire.line]
    if not lines:
        return None
    runs = ([line for _, line in run] for _, run in groupby(enumerate(lines), lambda each: each[1] - each[0]))
    ranges = [[_range(column, run[0], run[-1]) for column in columns] for run in runs]
    if len(columns) == 1:
        text = f"SUM({','.join(each for (each,) in ranges)})"
    else:
        text = f"SUM({','.join(f'SUMPRODUCT({one},{other})' for one, other in ranges)})"
    return Formula(text if per == 1 else f"{text}/{per}")


def gwp_name(gas: str) -> str:
    return f"GWP_{gas}"


def gwp_sheet(inventory: Entries) -> Worksheet:
    return Worksheet(
        "GWP",
        f"Global warming potentials over 100 years ({inventory.gwp_set})",
        [SheetHeading("Gas", 20), SheetHeading("GWP", decimals=1), SheetHeading("Name in formulas", 110)],
        [
            SheetRow([gas, SheetFigure(gwp, is_input=True, name=gwp_name(gas)), gwp_name(gas)])
            for gas, gwp in inventory.gwps.items()
        ],
        "Every CO2 equivalent that is a formula uses these cells. If you change them, the headings still show the name"
        " of the original set.",
        keeps_order=True,
    )


def calculation_sheet(inventory: Entries) -> Worksheet:
    names = [inventory.gas_name(gas) for gas in GASES]
    headings = [
        *_LABELS,
        SheetHeading("Area burned (ha)", decimals=1),
        SheetHeading("Fuel (t dm/ha)", 9, 2),
        SheetHeading("Fraction burned", 9),
        SheetHeading("Dry matter (t)", 12, 0),
        *(SheetHeading(f"Factor, {name} (g/kg)", 9, 2) for name in names),
        *(SheetHeading(f"{name} (t)", 12, 0 if name == "CO2" else 2) for name in names),
        SheetHeading("Its CO2 in the row", 9),
        SheetHeading("Technique", 12),
        SheetHeading("Remarks", 50),
    ]
    return Worksheet(
        _NAME,
        "From area to emissions, on managed land",
        headings,
        [SheetRow(list(_cells(year, fire, fires))) for year, fires in inventory.fires.items() for fire in fires],
        "Dry matter = area x fuel x fraction burned. Emission = dry matter x factor. If you change a blue cell, the"
        " tables are recalculated. Where fuel or factors vary by pixel, month or region, the values are implied means."
        " Where only the fuel consumed is known, the fraction is 1. Do not sort the rows.",
        len(_LABELS),
        keeps_order=True,
    )


def _cells(year: int, fire: Fire, of_year: Sequence[Fire]) -> Iterator[Cell]:
    hosts = [each for each in of_year if each.land == fire.land and each.burned_ha and each.factor_group]
    yield from (year, fire.row_code, fire.ipcc_code, ", ".join([fire.name, *fire.details]), fire.type_in_words)
    yield from _activity(fire, hosts)
    factors = {gas: _factor(fire, gas) for gas in GASES}
    yield from factors.values()
    for gas, factor in factors.items():
        formula = Formula(f"{DRY_MATTER}{fire.line}*{_FACTOR[gas]}{fire.line}/1000")
        tonnes = fire.tonnes[gas]
        yield SheetFigure(tonnes, formula=formula) if tonnes is not None and fire.dry_matter_t else factor
    yield from (fire.keys["crt"].treatment, fire.technique, _remark(fire))


def _activity(fire: Fire, hosts: Sequence[Fire]) -> list[Value]:
    """Its area, fuel, completeness and dry matter. `hosts` have the area of a fuel that has none of its own."""
    if not fire.dry_matter_t:
        return [_input(fire.burned_ha), *[_mass_key(fire)] * 3]
    if fire.by_mass:
        return [Key(fire.keys["crt"].area_key), NA, NA, _input(fire.dry_matter_t)]
    area = _input(fire.burned_ha)
    if not fire.burned_ha:
        area = SheetFigure(sum(host.burned_ha for host in hosts), formula=sum_of(hosts, AREA))
    fuel_t = fire.fuel_t or fire.dry_matter_t
    product = Formula("*".join(f"{column}{fire.line}" for column in (AREA, FUEL, _COMPLETENESS)))
    completeness = fire.dry_matter_t / fuel_t
    return [area, _input(fuel_t / area.value), _input(completeness), SheetFigure(fire.dry_matter_t, formula=product)]


def _factor(fire: Fire, gas: str) -> Value:
    if (tonnes := fire.tonnes[gas]) is None or not fire.dry_matter_t:
        return _mass_key(fire)
    return _input(1000 * tonnes / fire.dry_matter_t)


def _mass_key(fire: Fire) -> Key:
    return Key(fire.keys["crt"].mass_key)


def _remark(fire: Fire) -> str:
    if fire.not_estimated:
        return f"No estimate: {fire.not_estimated}"
    if not fire.dry_matter_t:
        return "No estimate: it has no fuel"
    if fire.by_mass:
        return f"Factors: {fire.factor_group}. The activity data are a mass or a harvest"
    moved = f". Its CO2 is reported in {fire.co2_code}" * (fire.co2_code != fire.row_code)
    return f"Factors: {fire.factor_group}{moved}" + (
        "" if fire.burned_ha else ". Its area is counted with another fuel"
    )


def _input(value: float) -> SheetFigure:
    """Without the last digits of a double, in which a quotient of 2.3 would show as 2.3000000000000003."""
    return SheetFigure(float(f"{value:.14g}"), is_input=True)


def _range(column: str, first: int, last: int) -> str:
    return f"{_NAME}!${column}${first}" + (f":${column}${last}" if last > first else "")
