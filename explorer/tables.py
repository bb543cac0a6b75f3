"""A table of the page, which is also a CSV file and a part of `fireledger explain`."""

import csv
import io
import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from fireledger.core.text import spreadsheet_text
from fireledger.explorer.choice import Choice
from fireledger.explorer.reader import Moment
from fireledger.reports.numbers import words

_HEADINGS = {
    "baseline_tonnes": "Baseline (t)",
    "burned_ha": "Area (ha)",
    "by_area_t": "Area (t)",
    "by_factor_t": "Factor (t)",
    "by_fuel_t": "Fuel (t)",
    "by_one_run_t": "In one run only (t)",
    "change_percent": "Change (%)",
    "code": "Row",
    "difference_t": "Difference (t)",
    "dry_matter_t": "Dry matter (t)",
    "emitted_kt": "Emitted (kt)",
    "factor_g_kg": "Factor (g/kg)",
    "from_year_ha": "Its area (ha)",
    "frozen_value": "Frozen",
    "fuel_t_ha": "Fuel (t/ha)",
    "gwp": "GWP",
    "high_kt": "High (kt)",
    "high_tonnes": "High (t)",
    "intercept_g_kg": "Intercept (g/kg)",
    "low_kt": "Low (kt)",
    "low_tonnes": "Low (t)",
    "managed_tonnes": "Managed land (t)",
    "mapped_tonnes": "Mapped (t)",
    "method_class": "Class",
    "other_tonnes": "Other run (t)",
    "own_tonnes": "As calculated (t)",
    "parameter_table": "Table",
    "part": "From run",
    "provisional_tonnes": "Provisional (t)",
    "reported_tonnes": "Published (t)",
    "run_tonnes": "This run (t)",
    "sha256": "SHA-256",
    "slope_g_kg": "Slope (g/kg)",
    "tier1_tonnes": "Tier 1 (t)",
    "to_year_ha": "Its area (ha)",
    "tonnes": "Emitted (t)",
    "unscaled_ha": "Before scaling (ha)",
}


@dataclass(frozen=True)
class Table:
    """The answer to `sql`, as it is."""

    name: str
    title: str
    sql: str
    columns: list[str]
    rows: list[Any]
    note: str = ""
    about: Mapping[str, str] = field(default_factory=dict)
    """What all its rows are of. These columns follow its own in the CSV file."""
    total: list[Any] | None = None
    """A last row, which the CSV file leaves out so that its columns can be summed."""
    own_headings: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def read(cls, moment: Moment, choice: Choice, name: str, title: str, sql: str, note: str = "") -> "Table":
        """`choice` holds only what the query follows."""
        result = moment.result(sql)
        return cls(name, title, sql, result.columns, result.rows, note, choice.description())

    def with_total(self, *summed: str) -> "Table":
        figures = [[row[at] for row in self.rows if row[at] is not None] for at in range(len(self.columns))]
        sums = [
            math.fsum(each) if each and name in summed else None
            for name, each in zip(self.columns, figures, strict=True)
        ]
        return replace(self, total=["Total", *sums[1:]])

    def not_of(self, *columns: str) -> "Table":
        """For a table that holds whatever these choices are."""
        return replace(self, about={name: value for name, value in self.about.items() if name not in columns})

    @property
    def headings(self) -> list[str]:
        return [self.own_headings.get(column) or _HEADINGS.get(column) or words(column) for column in self.columns]

    @property
    def file_name(self) -> str:
        """Such as tier1_CH4_ZMB_2020_classes.csv."""
        prefixes = {"other_run": "minus ", "baseline": "against ", "month": "month "}
        named = {key: value for key, value in self.about.items() if key not in ("unit", "zone_set", "synthetic")}
        parts = [*(prefixes.get(key, "") + value for key, value in named.items()), self.name]
        safe = (re.sub(r"[^\w.-]+", "-", part.replace(",", "_"))[:32].rstrip("-") for part in parts)
        return "_".join(safe).lstrip(".-") + ".csv"

    def as_csv(self) -> str:
        about: dict[str, object] = {}
        for name, value in self.about.items():
            is_position = name == "cell"
            about |= (
                zip(("longitude", "latitude"), map(float, value.split(",")), strict=True)
                if is_position
                else {name: value}
            )
        about = {name: value for name, value in about.items() if name not in self.columns}
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerow(map(_csv_cell, [*self.columns, *about]))
        writer.writerows(map(_csv_cell, [*row, *about.values()]) for row in self.rows)
        return text.getvalue()

    def as_json(self, most_rows: int | None = None) -> dict[str, object]:
        shown = {name: value for name, value in vars(self).items() if name not in ("about", "own_headings")}
        return shown | {"headings": self.headings, "rows": self.rows[:most_rows], "count": len(self.rows)}


def _csv_cell(cell: object) -> object:
    if isinstance(cell, dict | list):
        return json.dumps(cell, ensure_ascii=False)
    return spreadsheet_text(cell) if isinstance(cell, str) else cell
