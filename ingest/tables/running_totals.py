"""Figures that each hold those before them, as the area burned since 1 January does. They never fall."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from itertools import accumulate, pairwise

from fireledger.ingest.evidence import Choice, Question
from fireledger.ingest.loading import Loading
from fireledger.ingest.tables.figures import Figure, Table, amount_of

_DOUBT, _PROOF = 8, 20
"""So many rises without a fall are warned of, and refused. Both are assumed: a fire season rises for some months."""
_RISES_TO_A_FALL = 10
"""A running total is now and then revised downwards. Assumed."""
_YES = Choice("yes: each value includes the earlier ones", {"cumulative": True})
_NO = Choice("no: add them up", {"cumulative": False})


def without_running_totals(file: Loading, table: Table) -> Table:
    """The table with what each figure adds to those before it, if they are said to be cumulative."""
    layout = table.layout
    used = [each for each in table.figures if not each.left_out and each.statistic.burned_ha is not None]
    if layout.cumulative is not None:
        return _differences(table, used) if layout.cumulative else table
    dated = _rises(_sequences(each for each in used if each.statistic.month))
    undated = _rises(_sequences(each for each in used if not each.statistic.month))
    is_long = layout.units.base == "ha" and not any(each.statistic.month for each in used)
    yearly = is_long and _rises(_sequences(used, by_year=True))
    says = f'says "{layout.called_cumulative}", and ' if layout.called_cumulative else ""
    question = f"The values in {table.name} never decrease. Are they running totals?"
    if (says and (dated or undated)) or dated >= _PROOF:
        cause = f"{table.name} {says}has values that never decrease within a year, so they seem to be running totals."
        advice = (
            "Then only the increase from each value to the next is counted."
            " If they are not running totals, add cumulative = false."
        )
        raise file.refuse(cause, [_YES, _NO], advice, question)
    if max(dated, undated, yearly) >= _DOUBT:
        file.notes.append(
            "its values never decrease, and they were added up. If they are running totals, add cumulative = true;"
            " if not, add cumulative = false"
        )
        file.questions.extend([Question("cumulative", [_YES, _NO], question)] if dated >= _DOUBT else [])
    return table


def _sequences(figures: Iterable[Figure], *, by_year: bool = False) -> list[list[list[Figure]]]:
    """For each subject, its figures at each step. Days are sorted. Months keep their order, as a season's must."""
    found: dict[object, dict[Hashable, list[Figure]]] = defaultdict(lambda: defaultdict(list))
    for each in sorted(figures, key=lambda each: (each.statistic.month, each.day) if each.day else (0, 0)):
        year, month = each.statistic.year, each.statistic.month
        step = year if by_year else (month, each.day) if month else each.line
        found[each.statistic.subject._replace(month=None, year=0 if by_year else year)][step].append(each)
    return [list(steps.values()) for steps in found.values()]


def _rises(sequences: list[list[list[Figure]]]) -> int:
    """Their number, if there is hardly a fall."""
    steps = [later - earlier for each in sequences for earlier, later in pairwise(map(amount_of, each))]
    rises = sum(step > 0 for step in steps)
    return rises if _RISES_TO_A_FALL * sum(step < 0 for step in steps) <= rises else 0


def _differences(table: Table, used: list[Figure]) -> Table:
    """A year's total is its last figure, and a fall revises those before. Yearly figures run over the years."""
    sequences, added = _sequences(used), {}
    if all(len(each) == 1 for each in sequences):
        sequences = _sequences(sorted(used, key=lambda each: each.statistic.year), by_year=True)
    for steps in sequences:
        revised = [*accumulate(map(amount_of, reversed(steps)), min), 0.0][::-1]
        for figures, (before, after) in zip(steps, pairwise(revised), strict=True):
            share = (after - before) / (amount_of(figures) or 1)
            for each in figures:
                row, amount = each.statistic, each.statistic.amount * share
                row = row._replace(burned_ha=amount) if row.production_t is None else row._replace(production_t=amount)
                added[id(each)] = each._replace(statistic=row)
    return table._replace(figures=[added.get(id(each), each) for each in table.figures])
