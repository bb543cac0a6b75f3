"""Uncertainty by row and gas, after IPCC 2006, Vol. 1, Table 3.2."""

from collections import defaultdict
from collections.abc import Iterator
from math import exp, fsum, sqrt
from typing import Any

from fireledger.reports.figures.cells import BOTH_SECTORS, is_under
from fireledger.reports.figures.intervals import Simulated
from fireledger.reports.scope import ReportScope
from fireledger.reports.workbook.categories import entry_of_code
from fireledger.reports.workbook.inventory import Entries
from fireledger.reports.workbook.sheet import NA, NE, Cell, Key, SheetFigure, SheetHeading, SheetRow, Value, Worksheet

_SUMS = ("3.E", "3.F", "3", "4(IV)", BOTH_SECTORS)
_YEARS = ("First year", "Last year")
_ALL_GASES = "All"
_PERCENT_AT_95 = 196

_CHOSEN = "run = %(run)s AND country = %(country)s AND year = ANY(%(ends)s) AND species = ANY(%(species)s)"
_NOTE = (
    "Percentages are half of the 95 % interval. The interval and the combined percentage use the approach named in the"
    " row (2 is Monte Carlo). All other values use error propagation. It gives a symmetric interval, so an interval"
    " wider than ±100 % is cut off at 0. Rows share errors, so the error of a sum is not the errors of its rows added"
    " in quadrature. In a trend, errors of area are independent between years, and all other errors are the same in"
    " both years. A value with * is incomplete: see the remarks in its table. This sheet does not change when you edit"
    " the sheet Calculation."
)

_Effects = dict[tuple[str, str], list[float]]
"""For each term and error, how far 1 sigma moves a figure in the first year and in the last (t)."""


def uncertainty_sheet(scope: ReportScope, inventory: Entries) -> Worksheet:
    ends = _ends(inventory)
    has_trend = ends[0] < ends[1] and all(inventory.coverage[year].months == 12 for year in ends)
    co2e = f"CO2e ({inventory.gwp_set})"
    gases = {"CO2": "CO2 (counted)", "CH4": "CH4", "N2O": "N2O", _ALL_GASES: co2e}
    chosen = {"ends": ends, "species": list(gases.values())}
    levels = {
        (row.code, row.species, row.year): row
        for row in scope.rows(f"SELECT * FROM uncertainty_by_code_year WHERE {_CHOSEN} AND tonnes > 0", **chosen)
    }
    effects: dict[tuple[str, str], _Effects] = defaultdict(lambda: defaultdict(lambda: [0.0, 0.0]))
    for row in scope.rows(f"SELECT * FROM errors_by_code_year WHERE {_CHOSEN}", **chosen) if has_trend else []:
        effects[row.code, row.species][row.term, row.error][ends.index(row.year)] = row.sd_t or 0
    simulated = Simulated(scope, ["CO2", *gases.values()])
    totals = [levels.get((BOTH_SECTORS, co2e, year)) for year in ends]

    def cells(code: str, gas: str, found: list[Any]) -> Iterator[Cell]:
        gwp, own = inventory.gwps.get(gas, 1), effects[code, gases[gas]]
        yield from (code, inventory.title(code), gas) if code != BOTH_SECTORS else ("Total", "Both sectors", gas)
        intervals = [level and simulated.instead_of(level, _categories(inventory, level)) for level in found]
        for year, level, interval in zip(ends, found, intervals, strict=True):
            entry = entry_of_code(inventory, year, code)
            filed = entry.co2e_kt(inventory.gwps) if gas == _ALL_GASES else entry.emission_kt(gas)
            yield from _level(level, interval, filed, gwp)
        yield _contribution(found[1], totals[1], gwp)
        yield from _trend(own, *found) if has_trend and all(found) else [NA] * 3
        yield from _in_total_trend(own, gwp, *totals) if has_trend and all(totals) else [NA] * 3
        yield from (cell for interval in intervals for cell in _interval(interval, gwp))

    rows = [
        SheetRow(list(cells(code, gas, found)), is_total=code in _SUMS and gas == _ALL_GASES)
        for code in (*inventory.cells.finest, *_SUMS)
        for gas in (gases if code in _SUMS else inventory.gwps)
        if any(found := [levels.get((code, gases[gas], year)) for year in ends])
    ]
    return Worksheet("Uncertainty", _title(ends, has_trend), _headings(inventory), rows, _NOTE, 3)


def _ends(inventory: Entries) -> list[int]:
    """The first and the last year with an estimate. They are whole years, if there is any."""
    estimated = [year for year, fires in inventory.fires.items() if any(fire.dry_matter_t for fire in fires)]
    years = [year for year in estimated if inventory.coverage[year].months == 12] or estimated or [*inventory.fires]
    return [years[0], years[-1]]


def _title(ends: list[int], has_trend: bool) -> str:
    if ends[0] == ends[1]:
        return f"Uncertainty in {ends[0]}, which is both the first and the last year"
    trend = "and of the trend" if has_trend else "with no trend because they are incomplete"
    return f"Uncertainty in the first year ({ends[0]}) and the last ({ends[1]}), {trend}"


def _headings(inventory: Entries) -> list[SheetHeading]:
    def percent(text: str) -> SheetHeading:
        return SheetHeading(text, 12, 1)

    headings = [SheetHeading("Code", 12), SheetHeading("Category", 52), SheetHeading("Gas", 6)]
    for year in _YEARS:
        headings.append(SheetHeading(f"{year}: CO2 equivalent, {inventory.gwp_set} (kt)"))
        headings += [percent(f"{year}: {part} (%)") for part in ("area and splice", "fuel and factor", "combined")]
    return [
        *headings,
        SheetHeading("Contribution to variance, last year", 12, 4),
        *(percent(f"Trend{part} (%)") for part in ("", ", low", ", high")),
        *(percent(f"In the total's trend: {part} (points)") for part in ("area", "all else", "combined")),
        *(SheetHeading(f"{year}: {part}") for year in _YEARS for part in ("low (kt)", "high (kt)", "approach")),
    ]


def _categories(inventory: Entries, level: Any) -> set[str]:
    fires = inventory.fires[level.year]
    return {fire.category for fire in fires for code in (fire.row_code, fire.co2_code) if is_under(code, level.code)}


def _level(level: Any, interval: Any, filed: Value, gwp: float) -> list[Value]:
    if isinstance(filed, Key):
        return [filed, NA, NA, NA]
    percents = (level.area_percent, level.factor_percent, interval.percent) if level else (None,) * 3
    return [
        SheetFigure(filed.value * gwp, filed.partial),
        *(NE if each is None else SheetFigure(each) for each in percents),
    ]


def _interval(interval: Any, gwp: float) -> list[Cell]:
    if interval is None or interval.low_tonnes is None:
        return [NA] * 3
    return [*(SheetFigure(end * gwp / 1000) for end in (interval.low_tonnes, interval.high_tonnes)), interval.approach]


def _contribution(level: Any, total: Any, gwp: float) -> Value:
    """Column H of Table 3.2."""
    if level is None or level.percent is None:
        return NA
    return SheetFigure((level.percent / 100 * level.tonnes * gwp / total.tonnes) ** 2)


def _spreads(effects: _Effects, before_t: float, after_t: float) -> tuple[float, float]:
    """What area and what all else add to the logarithm of a ratio (1 sigma), as in the view trend_uncertainty."""
    shares = [(term, before / before_t, after / after_t) for (term, _), (before, after) in effects.items()]
    return (
        sqrt(fsum(before**2 + after**2 for term, before, after in shares if term == "area")),
        sqrt(fsum((after - before) ** 2 for term, before, after in shares if term != "area")),
    )


def _trend(effects: _Effects, first: Any, last: Any) -> list[Value]:
    of_area, of_rest = _spreads(effects, first.tonnes, last.tonnes)
    reach = _PERCENT_AT_95 / 100 * sqrt(of_area**2 + of_rest**2)
    return [SheetFigure(100 * (last.tonnes / first.tonnes * exp(step) - 1)) for step in (0, -reach, reach)]


def _in_total_trend(effects: _Effects, gwp: float, first: Any, last: Any) -> list[Value]:
    """Columns L, K and the root of M of Table 3.2: how far a row's errors move the trend of the total."""
    of_area, of_rest = _spreads(effects, first.tonnes / gwp, last.tonnes / gwp)
    scale = _PERCENT_AT_95 * last.tonnes / first.tonnes
    return [SheetFigure(scale * each) for each in (of_area, of_rest, sqrt(of_area**2 + of_rest**2))]
