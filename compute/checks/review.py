"""The questions that a reviewer of the UNFCCC asks of a series. They are for runs from a table, beside filed tables."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Any

from fireledger.compute.checks.checked_run import CheckedRun, Finding
from fireledger.compute.methods.ipcc_defaults import EMISSION_FACTORS, FUEL_CONSUMPTION, group_of_row
from fireledger.compute.parameter_tables import load_table
from fireledger.core.periods import Period, describe
from fireledger.core.reporting import AS_FILED, NO_REASON
from fireledger.core.territories import is_tropical

_GASES = ("CO2", "CH4", "N2O")
_FAR = 2
_JUMP = 1.5
_VEGETATION = {
    "4(IV).A": "forest",
    "4(IV).B": "Agricultural",
    "3.F": "Agricultural",
    "3.E": "Savanna|Shrub",
    "4(IV).C": "Savanna|Shrub",
}
"""The rows of Table 2.4 that a land is held against. For other land, and for converted land, it is all of them."""

_CELLS = """
SELECT country, code, subdivision, year, quantity, value, notation_key, reason
FROM crt_row_cells
WHERE run = %(run)s AND (country, year) IN (SELECT country, year FROM ledger.run_declaration WHERE run_id = %(id)s)
ORDER BY 1, 2, 3 NULLS FIRST, 4"""

Place = tuple[str, str, str]
"""A country, a code, and the name of the row or of its subdivision."""


def named(code: str, subdivision: str | None) -> str:
    return f"{code} ({subdivision})" if subdivision else code


def listed(findings: list[str], if_none: str, advice: str) -> Finding:
    """A line for each finding, which begins with its code."""
    return (False, "\n".join([*(f"{each}." for each in findings), advice])) if findings else (True, if_none)


def filed_factors(checked: CheckedRun) -> Finding:
    findings = []
    for (country, code, name), series in _implied(checked).items():
        for what, by_year in series.items():
            low, high, far = _fuel_range(code) if what == "fuel" else _factor_range(country, code, what)
            if odd := {year: value for year, value in by_year.items() if not low / far <= value <= high * far}:
                span = " to ".join(dict.fromkeys(map(_number, (min(odd.values()), max(odd.values())))))
                usual = " to ".join(dict.fromkeys(map(_number, (low, high))))
                findings.append(
                    f"{name}: {_subject(what)} is {span} {_unit(what)} in {describe(map(Period, odd))},"
                    f" but the IPCC gives {usual}"
                )
    return listed(
        findings,
        "No implied fuel or emission factor is far from the IPCC's range.",
        "Explain these values, or correct them. Where the dry matter is inferred from CH4, a factor shows only how"
        " that gas compares with CH4.",
    )


def filed_jumps(checked: CheckedRun) -> Finding:
    findings = []
    for (_, _, name), series in _implied(checked).items():
        for what, by_year in series.items():
            jumps = [
                f"from {_number(one)} in {first} to {_number(other)} in {second}"
                for (first, one), (second, other) in pairwise(by_year.items())
                if max(one, other) > _JUMP * min(one, other)
            ]
            more = f", and jumps in {len(jumps) - 3} more years" if jumps[3:] else ""
            findings += (
                [f"{name}: {_subject(what)} changes {', '.join(jumps[:3])} ({_unit(what)}){more}"] if jumps else []
            )
        pairs = pairwise(sorted({year for by_year in series.values() for year in by_year}))
        fuels = series.get("fuel", {})
        findings += [
            (
                f"{name}: the activity is a mass in {first},"
                f" but an area with a fuel of {_number(fuels[second])} t/ha in {second}"
            )
            for first, second in pairs
            if first not in fuels and second in fuels
        ][-1:]
    return listed(
        findings,
        f"No implied fuel or emission factor changes by more than a factor of {_JUMP} between years.",
        "Explain these changes, or recalculate the series with one method.",
    )


def filed_keys(checked: CheckedRun) -> Finding:
    """A year without fire between years with fire is no change of key."""
    findings = []
    for (_, _, name), years in _finest(checked).items():
        changes = defaultdict(list)
        for (first, one), (second, other) in pairwise(years.items()):
            burned = any(cell.value for cell in (*one.values(), *other.values()))
            for gas in (gas for gas in _GASES if gas in one and gas in other):
                before, after = (each[gas].notation_key or "a number" for each in (one, other))
                if before != after and not (burned and "NO" in (before, after)):
                    changes[f"from {before} in {first} to {after} in {second}"].append(gas)
        findings += [f"{name}: the notation key of {_all_of(gases)} changes {text}" for text, gases in changes.items()]
    return listed(
        findings,
        "No notation key changes between years.",
        "Explain these changes, or use the same notation key in all years.",
    )


def filed_reasons(checked: CheckedRun) -> Finding:
    reporting = checked.run.reporting
    given = {each.reason for each in reporting.declared_cells()} - {AS_FILED, NO_REASON}
    findings = []
    for (_, _, name), years in _finest(checked).items():
        lacking: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        for year, cell in ((year, own[gas]) for year, own in years.items() for gas in _GASES if gas in own):
            says_where = cell.notation_key == "IE" and cell.reason.startswith("In ")
            if re.search("IE|NE", cell.notation_key or "") and cell.reason not in given and not says_where:
                lacking[cell.notation_key][cell.quantity].append(year)
        for key, by_gas in lacking.items():
            when = describe(Period(year) for each in by_gas.values() for year in each)
            findings.append(f"{name}: no reason is given for {key} of {_all_of(by_gas)} in {when}")
    return listed(
        findings, "Every IE and NE has a reason.", "Add a reason for each of them under [reporting.notation]."
    )


def _finest(checked: CheckedRun) -> dict[Place, dict[int, dict[str, Any]]]:
    """The cells by year and quantity. A row with subdivisions in all its years is seen through them."""
    places: dict[Place, dict[int, dict[str, Any]]] = defaultdict(lambda: defaultdict(dict))
    split: dict[Place, set[int]] = defaultdict(set)
    for cell in checked.rows(_CELLS):
        places[cell.country, cell.code, named(cell.code, cell.subdivision)][cell.year][cell.quantity] = cell
        split[cell.country, cell.code, cell.code] |= {cell.year} if cell.subdivision else set()
    return {place: years for place, years in places.items() if not years.keys() <= split[place]}


def _implied(checked: CheckedRun) -> dict[Place, dict[str, dict[int, float]]]:
    """The fuel (t/ha) and each gas's factor (g/kg), by year."""
    found: dict[Place, dict[str, dict[int, float]]] = defaultdict(lambda: defaultdict(dict))
    for place, years in _finest(checked).items():
        for year, cells in years.items():
            for what, value in _ratios({name: cell.value for name, cell in cells.items() if cell.value}):
                found[place][what][year] = value
    return found


def _ratios(figures: Mapping[str, float]) -> Iterator[tuple[str, float]]:
    if dry_matter_t := figures.get("dry_matter_t"):
        yield from [("fuel", dry_matter_t / figures["burned_ha"])] if "burned_ha" in figures else ()
        yield from ((gas, 1000 * figures[gas] / dry_matter_t) for gas in _GASES if gas in figures)


def _is_converted(code: str) -> bool:
    return code.startswith("4") and ".2." in code


def _fuel_range(code: str) -> tuple[float, float, float]:
    """Its two ends, and the factor beyond them that is far."""
    words = next(
        (each for start, each in _VEGETATION.items() if code.startswith(start) and not _is_converted(code)), ""
    )
    rows = (row for row in load_table(FUEL_CONSUMPTION) if row["consumed_t_ha"] and re.search(words, row["vegetation"]))
    values = [row.number("consumed_t_ha") for row in rows]
    return min(values), max(values), _FAR


def _factor_range(country: str, code: str, gas: str) -> tuple[float, float, float]:
    """Two standard deviations, if Table 2.5 gives them. Land that is converted may have been forest."""
    table, codes = load_table(EMISSION_FACTORS), [code, *["4(IV).A"] * _is_converted(code)]
    rows = [table.row(group_of_row(each, is_tropical(country)), gas) for each in codes]
    ends = [row.number("factor_g_kg") + side * float(row["sd_g_kg"] or 0) for row in rows for side in (-2, 2)]
    return min(ends), max(ends), 1 if all(row["sd_g_kg"] for row in rows) else _FAR


def _all_of(gases: Iterable[str]) -> str:
    return " and ".join(", ".join(gases).rsplit(", ", 1))


def _subject(what: str) -> str:
    return "the fuel consumed" if what == "fuel" else f"the factor of {what}"


def _unit(what: str) -> str:
    return "t/ha" if what == "fuel" else "g/kg"


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
