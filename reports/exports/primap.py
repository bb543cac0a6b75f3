"""The primap2 interchange format: series by country and IPCC category in a CSV file, and a YAML file about it."""

import csv
import json
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from fireledger.core.classes import OUTSIDE
from fireledger.core.errors import InputError
from fireledger.core.progress import track
from fireledger.core.text import spreadsheet_text
from fireledger.reports.exports.selection import CHOSEN, Selection, identifier

_AREA, _CATEGORY, _SCENARIO = "area (ISO3)", "category (IPCC2006)", "scenario (Fireledger)"
_COLUMNS = ("source", _SCENARIO, _AREA, "entity", "unit", _CATEGORY, "accounting (Fireledger)", "coverage (Fireledger)")
# The masses that primap2's units have a name for. Its NOx is counted as NO2, so NOx_as_NO is not among them.
_SUBSTANCES = ("CO2", "CH4", "N2O", "CO", "NOx", "NH3", "SO2", "BC", "OC")
_COMMENT = (
    "Values are in Gg. Values with coverage 'incomplete' are missing some months, part of the country or some fires."
    " CO2 with accounting 'memo' is not included in the national total."
)

_IPCC = f"{CHOSEN} AND system = 'ipcc2006'"
_EMISSIONS = f"""
    SELECT species, reporting_category, memo, year, sum(tonnes) FROM emissions_by_reporting_category
    WHERE {_IPCC} AND species = ANY(%(species)s) GROUP BY 1, 2, 3, 4"""
_STATUS = f"""
    SELECT reporting_category, year, every(is_whole) AS is_whole,
           every(NOT has_fires AND notation_key IN ('NO', 'NA', 'NA,NO')) AS is_zero
    FROM completeness k JOIN reporting_categories c USING (run, category)
    WHERE {_IPCC} AND c.fire_type IN (k.fire_type, 'unspecified') GROUP BY 1, 2"""


def write(selection: Selection, path: Path) -> None:
    if selection.degrees:
        raise InputError("the primap2 format has totals by country, not by cell.", "Leave out --degrees.")
    table = path if path.suffix.lower() == ".csv" else path.with_suffix(".csv")
    about = selection.attributes()
    with table.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow([*_COLUMNS, *selection.years])
        for country in track(selection.countries, "exporting", len(selection.countries)):
            for labels, values in _series(selection, country):
                names = map(spreadsheet_text, (about["source"], about["run"], country, *labels))
                writer.writerow([*names, *map(values.get, selection.years)])
    (path.with_suffix(".yaml") if path == table else path).write_text(_yaml(about, table.name), encoding="ascii")


def _series(selection: Selection, country: str) -> Iterator[tuple[list[str], dict[int, float]]]:
    """A country's rows. Figures that are not whole have rows of their own. NO and NA are zero, and other keys empty."""
    status = selection.rows(_STATUS, countries=[country])
    lacking = {(code, year) for code, year, is_whole, _ in status if not is_whole}
    gigagrams: dict[tuple[str, str, bool], dict[int, float]] = defaultdict(dict)
    for species, code, memo, year, tonnes in selection.rows(_EMISSIONS, countries=[country]):
        gigagrams[species, code, memo][year] = tonnes / 1000
    for (species, code, memo), by_year in sorted(gigagrams.items()):
        entity = identifier(species if selection.bases[species] == "NO2" else selection.label(species))
        labels = [entity, f"Gg {entity} / yr" if entity in _SUBSTANCES else "Gg / yr", code]
        values = {year: 0.0 for each, year, _, is_zero in status if each == code and is_zero} | by_year
        short = {year for year in values if (code, year) in lacking or country == OUTSIDE}
        for coverage, years in (("whole", values.keys() - short), ("incomplete", short)):
            if years:
                yield [*labels, "memo" if memo else "counted", coverage], {year: values[year] for year in years}


def _yaml(about: dict[str, str], data_file: str) -> str:
    """primap2 allows only its own keys, so ours go into the comment. A string in JSON is a string in YAML."""
    comment = " ".join([_COMMENT, *(f"{key}: {about[key]};" for key in about if key not in ("title", "mass_unit"))])
    attrs = {"area": _AREA, "cat": _CATEGORY, "scen": _SCENARIO, "title": about["title"], "comment": comment}
    lines = [
        "attrs:",
        *(f"  {key}: {json.dumps(text)}" for key, text in attrs.items()),
        f"data_file: {json.dumps(data_file)}",
        "dimensions:",
        '  "*":',
        *(f"  - {column}" for column in ("time", *_COLUMNS)),
        'time_format: "%Y"',
    ]
    return "\n".join(lines) + "\n"
