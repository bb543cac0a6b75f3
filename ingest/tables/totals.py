"""Comparing a table's rows of totals with the rows that they sum up."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate

from fireledger.core.errors import InputError, listing
from fireledger.ingest.loading import Loading
from fireledger.ingest.tables.figures import Numbers, Row

ROUNDING = 0.005
"""The share by which a total may differ from its rows, besides what rounding to whole numbers explains. Assumed."""

Faults = dict[str, bool]
"""Each total that disagrees with its rows, in words, with whether it is half of them."""


def check_totals(file: Loading, name: str, faults: Faults, *, may_nest: bool = False) -> None:
    """If rows `may_nest`, totals of half of them prove it."""
    if faults and may_nest and all(faults.values()):
        fix = file.add('ignore = ["NAME", "NAME"], with the names of the subtotal rows,')
        cause = f"the rows of {name} sum to twice its totals, so some rows are probably subtotals: {listing(faults)}."
        raise InputError(cause, f'{fix} If the totals are wrong, add subtotals = "none".')
    if faults:
        file.notes.append(
            f"its totals do not match its rows, so the rows were used: {listing(faults)}."
            " Check that no row is missing or wrong"
        )


def faults_of(numbers: Numbers) -> Faults:
    groups = list(_groups(numbers.rows))
    return dict(each for column in numbers.columns for group in groups for each in _faults(numbers, column, *group))


def _groups(rows: Sequence[Row]) -> Iterator[tuple[list[int], list[list[int]]]]:
    """Totals that have the same labels, such as a year, and the runs of such rows before, between and after them."""
    by_places = defaultdict(set)
    for index, row in enumerate(rows):
        if row.role == "total":
            by_places[tuple(at for at, label in enumerate(row.labels) if label is not None)].add(index)
    for shared, all_totals in by_places.items():
        groups: dict[object, tuple[list[int], list[list[int]]]] = defaultdict(lambda: ([], [[]]))
        for index, row in enumerate(rows):
            totals, runs = groups[tuple(row.labels[at] for at in shared)]
            if index in all_totals:
                totals.append(index)
                runs.append([])
            elif row.role in ("data", "ignored"):
                runs[-1].append(index)
        yield from ((totals, runs) for totals, runs in groups.values() if totals and any(runs))


def _faults(numbers: Numbers, column: str, totals: list[int], runs: list[list[int]]) -> Iterator[tuple[str, bool]]:
    """A total may be of the run above it, the one below, all above or all, with the ignored rows or without."""
    values, rows, readings = numbers.columns[column], numbers.rows, []
    is_whole = all((values[index] or 0.0).is_integer() for run in runs for index in run)
    for skipped in (None, "ignored"):
        sums = [sum(values[index] or 0 for index in run if rows[index].role != skipped) for run in runs]
        readings.append((sums, list(accumulate(sums))))
    for nth, index in enumerate(totals):
        if (total := values[index]) is None:
            continue
        near = nth if runs[nth] else nth + 1
        slack = ROUNDING * total + (0.5 * (1 + is_whole * len(runs[near])) if total.is_integer() else 0.05)
        rows_sum = readings[0][0][near]
        parts = (each for sums, above in readings for each in (*sums[nth : nth + 2], above[nth], above[-1]))
        if not any(abs(each - total) <= slack for each in parts if each or not rows_sum):
            text = f"{column} on line {rows[index].line} is {total:,.10g}, but the rows sum to {rows_sum:,.10g}"
            yield text, len(runs[near]) > 2 and abs(rows_sum - 2 * total) <= slack
