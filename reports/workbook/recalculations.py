"""The sheet of recalculations: today's rows against each baseline, as the view crt_recalculations has them."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from math import fsum
from typing import Any

from fireledger.reports.figures.baselines import has_baseline
from fireledger.reports.figures.cells import SECTORS, is_under
from fireledger.reports.figures.keys import total
from fireledger.reports.numbers import Amount
from fireledger.reports.scope import ReportScope
from fireledger.reports.workbook.inventory import GASES, Entries
from fireledger.reports.workbook.sheet import NA, YEAR, Cell, Key, SheetFigure, SheetHeading, SheetRow, Worksheet

_NOISE = 1e-9
_ROWS = """
    SELECT * FROM crt_recalculations
    WHERE {side} = %(run)s AND country = %(country)s AND year = ANY(%(years)s) AND species = ANY(%(species)s)
    ORDER BY baseline, year, code COLLATE "C", array_position(%(species)s, species)"""
_HEADINGS = (
    SheetHeading("Baseline", 16),
    YEAR,
    SheetHeading("Code", 12),
    SheetHeading("Category", 50),
    SheetHeading("Gas", 13),
    SheetHeading("In the baseline (kt)", 12, 4),
    SheetHeading("Today (kt)", 12, 4),
    SheetHeading("Difference (kt)", 12, 4),
    SheetHeading("Difference (%)", 11, 2),
    SheetHeading("Reason", 60),
)
_NOTE = (
    "The rows whose value or notation key has changed, and the total of each sector. In a difference, a notation key"
    " counts as zero. The sheet has no formulas."
)


def recalculation_sheet(scope: ReportScope, inventory: Entries) -> Worksheet:
    """The workbook of a frozen inventory sets that against today's run, as its report does."""
    ((is_frozen,),) = scope.rows("SELECT frozen_at IS NOT NULL FROM runs WHERE run = %(run)s")
    co2e = f"CO2e ({inventory.gwp_set})"
    query = _ROWS.format(side="baseline" if is_frozen else "run")
    found = scope.rows(query, species=[*GASES, co2e]) if has_baseline(scope) else []
    rows = [
        row
        for _, of_year in groupby(map(_without_secret, found), lambda row: (row.baseline, row.year))
        for row in _of_year(inventory, list(of_year), co2e)
    ]
    note = (
        _NOTE if rows else "There is no baseline to compare these years with: no frozen inventory, and no filed tables."
    )
    return Worksheet("Recalculations", "Recalculations", _HEADINGS, rows, note, label_columns=5)


def _without_secret(row: Any) -> Any:
    """A row that is confidential today may have had the same figure in the baseline, so that is withheld too."""
    if row.baseline_tonnes is None or "C" not in (row.notation_key or "").split(","):
        return row
    reason = ". ".join(
        filter(None, ["Now confidential, so the baseline's value is not included in any total here", row.reason])
    )
    return row._replace(baseline_tonnes=None, baseline_key="C", difference_t=None, reason=reason)


def _of_year(inventory: Entries, rows: Sequence[Any], co2e: str) -> Iterator[SheetRow]:
    labels: list[Cell] = [rows[0].baseline, rows[0].year]
    for sector, title in SECTORS.items():
        own = [row for row in rows if is_under(row.code, sector)]
        for row in filter(_has_changed, own):
            names = [row.code, inventory.title(row.code), inventory.gas_name(row.species)]
            yield SheetRow([*labels, *names, *_figures([row]), row.reason or ""])
        if totals := [row for row in own if row.species == co2e]:
            yield SheetRow([*labels, sector, title, co2e, *_figures(totals), ""], is_total=True)


def _has_changed(row: Any) -> bool:
    largest_t = max(row.tonnes or 0, row.baseline_tonnes or 0)
    return bool(row.reason or row.baseline_key != row.notation_key or abs(row.difference_t or 0) > _NOISE * largest_t)


def _figures(rows: Sequence[Any]) -> list[Cell]:
    before = total(row.baseline_key or "" if row.baseline_tonnes is None else row.baseline_tonnes for row in rows)
    today = total(row.notation_key or "" if row.tonnes is None else row.tonnes for row in rows)
    if isinstance(before, str) and isinstance(today, str):
        return [_kilotonnes(before), _kilotonnes(today), NA, NA]
    difference_t = fsum(row.difference_t or 0 for row in rows if _has_changed(row))
    percent = NA if isinstance(before, str) or not before else SheetFigure(100 * difference_t / before)
    return [_kilotonnes(before), _kilotonnes(today), _kilotonnes(difference_t), percent]


def _kilotonnes(tonnes: Amount) -> Cell:
    return Key(tonnes) if isinstance(tonnes, str) else SheetFigure(tonnes / 1000)
