"""The quality checks that matter to a reviewer, in plain words. The page lists all checks as they are."""

import re
from collections.abc import Iterator

from fireledger.core.territories import territories
from fireledger.reports.document.blocks import Block, Column, TableBlock, bullets
from fireledger.reports.document.inventory import Inventory
from fireledger.reports.document.sections.wording import in_words, sentence, years_in_words
from fireledger.reports.figures.cells import BOTH_SECTORS
from fireledger.reports.numbers import Amount, counted, formula, words

_TESTS = {
    "area_conservation": "All burned area in the input data is accounted for",
    "months_covered": "The activity data cover every year and month",
    "zones_covered": "The activity data cover the whole territory",
    "unestimated_area": "At least 99 % of the burned area has an estimate",
    "usual_area": (
        "The burned area is plausible compared with the country's record in the Global Wildfire Information System"
    ),
    "unusual_years": "No year is very different from the rest of the series",
    "one_product": "The burned area comes from one product throughout",
    "notation_keys": "No category that is declared with a notation key has fires",
    "strata_codes": "The type of fire and the land of each stratum agree with its reporting category",
    "sample_strength": "The reference sample is strong enough to estimate the burned area",
    "series_whole": "No important category has a missing year",
    "series_consistent": "No category changes its source without being scaled",
    "series_ratios": "The scaling between sources is plausible",
    "filed_parameters": "The parameters in the submission give the dry matter that it states",
    "filed_factors": "The fuel and factors that the submission implies are near the IPCC's ranges",
    "filed_jumps": "The fuel and factors that the submission implies do not change sharply between years",
    "filed_keys": "The notation keys of the submission do not change between years",
    "filed_reasons": "Every IE and NE has a reason",
    "filed_areas": "The total burned area is within a factor of two of that in the submission",
}
_FEWEST_YEARS = 5
_FILED = "filed_"
_CODE = re.compile(r"(?:3\.[EF]|4\(IV\))(?:\.[0-9A-Za-z](?![0-9A-Za-z]))*")
_WARNED, _PASSED_HERE = "Warning: see below", "Passed in this sector"


def checks_for_review(inventory: Inventory) -> Iterator[Block]:
    rows: list[list[Amount]] = []
    details: list[Block] = []
    others = []
    checks = {check.name: check for check in inventory.checks}
    for name in (*(each for each in _TESTS if each in checks), *sorted(checks.keys() - _TESTS.keys())):
        _, status, detail = checks[name]
        if name not in _TESTS and not name.startswith(_FILED):
            others.append(status)
            continue
        result, findings = _outcome(inventory, name, detail, has_passed=status == "pass")
        if not result.startswith("Passed") or _can_judge(inventory, name, detail):
            test = _TESTS.get(name) or f"Review of the submission: {words(name.removeprefix(_FILED)).lower()}"
            rows.append([test, result])
            details += [f"Findings of the check “{test}”:", bullets(findings)] if findings else []
    note = f"The input files and the calculation have {counted(len(others), 'further check')}."
    if warned := sum(status != "pass" for status in others):
        note += f" Of these, {warned} gave a warning. The details are kept in the inventory's records."
    yield TableBlock("Automatic checks", [Column("Check"), Column("Result")], rows, "quality_checks", [note])
    yield from details


def _can_judge(inventory: Inventory, name: str, detail: str) -> bool:
    """Some checks pass when there is nothing to test, which would tell a reviewer too much."""
    if name in ("zones_covered", "one_product"):
        return not inventory.is_listed
    if name == "usual_area":
        return inventory.scope.country in territories()
    if name == "filed_areas":
        return " ha " in detail
    if name == "filed_parameters":  # only the tables of agriculture state any
        return any(row.code.startswith("3.") for row in inventory.activity)
    if name in ("filed_jumps", "filed_keys"):
        return len(inventory.months) > 1
    return name != "unusual_years" or len(inventory.whole_years) >= _FEWEST_YEARS


def _outcome(inventory: Inventory, name: str, detail: str, *, has_passed: bool) -> tuple[str, list[str]]:
    """The result of a check, and its findings in the sector. Its advice to the compiler is left out."""
    sentences = re.split(r"(?<=\.) (?=[A-Z][a-z])", detail)
    is_sector = inventory.sector != BOTH_SECTORS
    of_both = ["This check covers both sectors together."] * is_sector
    if name == "filed_areas":
        return ("Passed: see below", sentences + of_both) if has_passed else (_WARNED, sentences[:-1] + of_both)
    if has_passed:
        return "Passed", []
    if name.startswith(_FILED):
        return _of_filed_series(inventory, name, detail)
    if name == "months_covered" and inventory.whole_years == list(inventory.months):
        absent = years_in_words(set(inventory.scope.years) - inventory.months.keys())
        return f"Warning: no data for {absent or 'some years or countries outside this report'}", []
    if not (is_sector and (codes := _CODE.findall(detail))):
        return _WARNED, [" ".join([sentence(sentences[0]), *of_both])]
    own, is_cut = in_words(filter(inventory.holds, codes)), re.search(r"and \d+ more", detail)
    if is_cut:
        return (f"Warning for {own}, and possibly others" if own else "Warning, possibly for the other sector only"), []
    return (f"Warning for {own}" if own else _PASSED_HERE), []


def _of_filed_series(inventory: Inventory, name: str, detail: str) -> tuple[str, list[str]]:
    """Such a check has a line for each finding, which begins with its code, and then a line of advice."""
    *lines, last = detail.split("\n")
    lines += [last] if not lines or _CODE.match(last) else []
    own = [line for line in lines if not (code := _CODE.match(line)) or inventory.holds(code[0])]
    own = [re.sub(r"\b(CO2|CH4|N2O)\b", lambda gas: formula(gas[0]), line) for line in own]
    sources = (source for each in inventory.implied.values() for source in each)
    if own and name == "filed_factors" and any("inferred" in source for source in sources):
        own.append("Where the dry matter is inferred from CH₄, a factor shows only how its gas compares with CH₄.")
    return (_WARNED if own else _PASSED_HERE), own
