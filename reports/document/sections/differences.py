"""Why two estimates differ: the columns and the chart that every such comparison shares."""

from collections.abc import Sequence
from typing import Any

from fireledger.reports.document.blocks import Column
from fireledger.reports.document.graphics.canvas import GREY
from fireledger.reports.document.graphics.charts import Series, bars
from fireledger.reports.document.graphics.drawing import BLUE, GREEN, ORANGE, Drawing
from fireledger.reports.numbers import DASH, Amount, kilo, known

_PARTS = (
    ("by_area_t", "Area burned", BLUE),
    ("by_fuel_t", "Fuel per hectare", ORANGE),
    ("by_factor_t", "Emission factor", GREEN),
)
_UNEXPLAINED = ("unexplained_t", "Unexplained", GREY)

SUMS = ", ".join(f"sum({column}) AS {column}" for column in ("difference_t", *(part[0] for part in _PARTS)))
COLUMNS = [
    Column(title, "kt", signed=True) for title in ("Difference", *(f"Due to {part[1].lower()}" for part in _PARTS))
]
METHOD = (
    "The contributions of area, fuel and emission factor add up to the difference (log-mean Divisia index, Ang 2005)."
)

_NOISE = 1e-9


def parts_kt(row: Any) -> list[Amount]:
    """The cells under `COLUMNS`, from a row with `SUMS` and `tonnes`. What is left by rounding in the sums is zero."""
    values = (row.difference_t, *(getattr(row, part[0]) for part in _PARTS))
    return [kilo(known(0 if value and abs(value) < _NOISE * row.tonnes else value, DASH)) for value in values]


def chart(labels: Sequence[str], rows: Sequence[Any], axis_title: str) -> Drawing:
    parts = (*_PARTS, _UNEXPLAINED) if hasattr(rows[0], _UNEXPLAINED[0]) else _PARTS
    series = [
        Series(name, colour, [kilo(known(getattr(row, column))) for row in rows]) for column, name, colour in parts
    ]
    return bars(labels, series, axis_title, net="Net")
