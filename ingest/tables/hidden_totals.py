"""Rows and columns that hold others, as the whole of a fire holds its forest. Arithmetic tells, in any language."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from fireledger.core.errors import InputError
from fireledger.core.progress import count
from fireledger.core.text import quoted_list
from fireledger.ingest.evidence import Choice, Question, refusal
from fireledger.ingest.loading import Loading
from fireledger.ingest.tables.figures import Figure, Statistic, Table, amount_of
from fireledger.ingest.tables.totals import ROUNDING
from fireledger.ingest.tables.words import is_sum, spaced

PROOF, DOUBT = 0.001, 0.02
"""The chances of a coincidence under which sums are refused, and warned of. Both are assumed."""
_MISTYPED = 0.02
"""The share of rows in which a part may exceed its whole. Assumed."""
_MOST_CLASSES = 100
"""A column with more labels than this names fires, and no classes of them. Assumed."""
_LOOSE_FIT = 0.1
"""A sum that is as likely as this by chance must be exact, or it would hide the true sums that it overlaps."""

Amounts = Mapping[Hashable, float]
Named = list[tuple[str, Statistic]]


class Whole(NamedTuple):
    """A column that is never smaller than the sum of its parts."""

    column: str
    parts: list[str]
    share: float
    """That of its figures which are just that sum."""
    chance: float
    """That of a coincidence."""


class _Precision(NamedTuple):
    """In hectares or tonnes."""

    step: float
    """That of the last digit which the figures have in the table's own unit."""
    rounding: float

    @classmethod
    def of(cls, rows: Iterable[Statistic], scale: float) -> "_Precision":
        step = _last_digit(row.amount / scale for row in rows)
        return cls(step * scale, min(step, 1) * scale)

    def slack(self, parts: int) -> float:
        return self.rounding * math.sqrt(parts)

    def chance(self, total: Amounts, parts: Sequence[Amounts]) -> float | None:
        """That of coming so near in every figure, or None if `total` is not the sum. A lone part proves nothing."""
        chances = {}
        for key, amount in total.items():
            terms = [part[key] for part in parts if part.get(key)]
            if (miss := abs(amount - sum(terms))) > self.slack(len(terms)):
                return None
            if amount and len(terms) > 1:
                chances[amount] = min(1, (self.step + 2 * miss) / amount)
        return math.prod(chances.values())


def _last_digit(numbers: Iterable[float]) -> float:
    """The largest power of ten that divides all numbers."""
    shared = math.gcd(*{round(min(abs(number), 1e15) * 1000) for number in numbers}) or 1
    return max(10.0**power for power in range(10) if shared % 10**power == 0) / 1000


def find_wholes(columns: Mapping[str, Sequence[float | None]]) -> Iterator[Whole]:
    """From the largest column down. Its parts are taken from the largest down too, as long as they fit into it."""
    arrays = {name: np.array([number or 0.0 for number in numbers]) for name, numbers in columns.items()}
    amounts = [name for name, numbers in arrays.items() if numbers.any() and numbers.min() >= 0]
    by_size = sorted(amounts, key=lambda name: -arrays[name].sum())
    steps = {name: _last_digit(np.unique(arrays[name])) for name in by_size}
    for rank, name in enumerate(by_size):
        rest, parts, slack = arrays[name], list[str](), 1e-9 * arrays[name]
        for other in by_size[rank + 1 :]:
            its_slack = 1e-9 * arrays[name] + min(1, max(steps[name], steps[other])) * math.sqrt(len(parts) + 1) * 0.75
            if (arrays[other] > rest + its_slack).sum() <= _MISTYPED * np.count_nonzero(arrays[other]):
                rest, parts, slack = rest - arrays[other], [*parts, other], its_slack
        if parts:
            burned = arrays[name] > 0
            fits = burned & (np.abs(rest) <= slack)
            sums, firsts = np.unique(arrays[name][fits], return_index=True)
            step = min(steps[each] for each in (name, *parts))
            chance = np.minimum(1, (step + 2 * np.abs(rest[fits][firsts])) / sums).prod() * len(by_size)
            yield Whole(name, parts, fits.sum() / burned.sum(), float(chance))


def check_wholes(file: Loading, table: Table) -> None:
    """Refuse to add a whole to its parts. Fixed shares of one figure may add up to each other, and are only named."""
    of_periods = defaultdict[object, dict[str, None]](dict)
    for series in table.layout.series:
        of_periods[series.period, series.labels.get("month_unknown")] |= dict.fromkeys(series.columns)
    data = [index for index, row in enumerate(table.numbers.rows) if row.role == "data"]
    for names in (each for each in of_periods.values() if len(each) > 1 and not table.layout.sums_are_chance):
        columns = {name: [table.numbers.columns[name][index] or 0.0 for index in data] for name in names}
        for whole, parts, share, chance in find_wholes(columns):
            is_named = is_sum(spaced(whole)) and not all(is_sum(spaced(part)) for part in parts)
            if (share < 0.5 or chance >= DOUBT) and not is_named:
                continue
            claim = f'its column "{whole}" includes {quoted_list(parts)}'
            shares = [part / total for part, total in zip(columns[parts[0]], columns[whole], strict=True) if total]
            if share < 0.5 or chance >= PROOF or len(parts) == 1 or max(shares) - min(shares) < 0.01:
                file.notes.append(f"added up its columns, but it seems that {claim}. Check the setting area_column")
                continue
            key = "production_column" if table.layout.units.base == "t" else "area_column"
            choices = [Choice(f'read only "{whole}"', {key: whole}), Choice("add them up", {"subtotals": "none"})]
            cause = f"{table.name} would count the same land twice: {claim}."
            advice = (
                f"In {key}, name either the total or its parts, not both."
                ' If the sums match only by coincidence, add subtotals = "none".'
            )
            raise refusal(file, cause, advice, Question(key, choices, cause))


def check_hidden_totals(file: Loading, tables: Sequence[Table]) -> None:
    """Without outlines no map tells a total from the regions, so each region and stratum is held against the rest."""
    if not tables[0].layout.may_nest:
        return
    rows = [row for table in tables for row in table.used]
    precision = _Precision.of(rows, min(table.layout.units.scale for table in tables))
    by_noun = {"region": [(row.zone, row._replace(zone="")) for row in rows]}
    if any(row.stratum != row.category for row in rows):
        by_noun["stratum"] = [(row.stratum or "", row._replace(stratum=None, category=None)) for row in rows]
    for noun, named in by_noun.items():
        for name, own, others in _as_large_as_the_rest(named):
            if any(name in table.layout.like_totals for table in tables):
                cause = (
                    f'in {file.path.name}, "{name}" is as large as all the other rows together,'
                    " so it seems to be their total."
                )
                choice = Choice("leave it out", {"ignore": [name]})
                raise file.refuse(
                    cause, [choice], 'If it is not a total, give it another name with the setting "aliases".'
                )
            rest = {year: sum(each.get(year, 0) for each in others) for year in own}
            if len(others) > 1 and all(math.isclose(own[year], rest[year], rel_tol=ROUNDING) for year in own):
                doubt = 'but it equals the sum of the others. If it is a total, list it in the setting "ignore"'
                file.notes.append(f'counted the {noun} "{name}", {doubt}')
        names, chance = _likeliest_sums(named, precision)
        if chance < PROOF:
            raise _twice(file, names, {"ignore": names})
        if chance < DOUBT and not any(f'{noun} "{names[0]}", but' in note for note in file.notes):
            doubt = 'but each equals the sum of the rows next to it. List any totals in the setting "ignore"'
            file.notes.append(f"counted {quoted_list(names)}, {doubt}")


def _twice(file: Loading, names: list[str], keys: Mapping[str, object]) -> InputError:
    cause = f"{file.path.name} would count the same land twice: other rows add up to {quoted_list(names)}."
    if_chance = 'If that is a coincidence, and each row is for different land, add subtotals = "none".'
    return file.refuse(cause, [Choice("leave out those subtotals", keys)], if_chance)


def without_totals(file: Loading, table: Table) -> Table:
    """A register, but for the totals that a column such as "cause" names. Sums under other names are refused."""
    layout = table.layout
    for column, labels in layout.other_labels.items():
        distinct = dict.fromkeys(labels.values())
        marks = {line: layout.like_totals[label] for line, label in labels.items() if label in layout.like_totals}
        if not (marks or 2 < len(distinct) <= _MOST_CLASSES):
            continue
        used = [each for each in table.figures if not each.left_out]
        precision = _Precision.of(table.used, layout.units.scale)
        proven, doubted = _marked_totals(used, marks, precision) if marks else ([], [])
        remarks = (
            "left out {} of totals ({}): {}. No action is needed",
            'counted {} that may be totals ({}): {}. If they are totals, leave them out with the setting "where"',
        )
        for figures, remark in zip((proven, doubted), remarks, strict=True):
            if lines := dict.fromkeys(each.line for each in figures):
                size = f"{amount_of(figures):,.10g} {layout.units.base}"
                listed = quoted_list(dict.fromkeys(labels[line] for line in lines))
                file.notes.append(remark.format(count(len(lines), "row"), size, listed))
        totals = {id(each): each._replace(left_out=f'rows of totals: "{labels[each.line]}"') for each in proven}
        table = table._replace(figures=[totals.get(id(each), each) for each in table.figures])
        if not layout.sums_are_chance and len(distinct) <= _MOST_CLASSES:
            named = [(labels[each.line], each.statistic) for each in used if id(each) not in totals]
            names, chance = _likeliest_sums(named, precision)
            if chance < PROOF:
                raise _twice(file, names, {"where": {column: [str(each) for each in distinct if each not in names]}})
    return table


def _marked_totals(figures: list[Figure], marks: Mapping[int, bool], precision: _Precision) -> list[list[Figure]]:
    """Of the figures whose lines have `marks`, those that the others add up to, and those that are in doubt."""
    groups = defaultdict(list)
    for each in figures:
        groups[each.statistic.subject].append(each)
    proven, doubted, verdicts = list[Figure](), list[Figure](), []
    for group in groups.values():
        marked = [each for each in group if each.line in marks]
        total, rest = amount_of(marked), amount_of(group) - amount_of(marked)
        # "All causes" is there twice over if it is given by size, and for all sizes too.
        times = (1, 2) if len(marked) > 2 else (1,)
        fits = any(abs(total - each * rest) <= ROUNDING * total + precision.slack(len(group)) for each in times)
        if is_comparable := 0 < len(marked) < len(group):
            verdicts.append(fits)
        if is_comparable and fits:
            proven += marked
        else:
            doubted += (each for each in marked if 0 < rest < total or marks[each.line])
    # In a long register, a class such as "Total loss" equals the rest now and then.
    return [proven, doubted] if 2 * sum(verdicts) >= len(verdicts) else [[], proven + doubted]


def _by_name(figures: Iterable[tuple[str, Hashable, float]]) -> dict[str, Amounts]:
    by_name: dict[str, dict[Hashable, float]] = defaultdict(lambda: defaultdict(float))
    for name, key, amount in figures:
        by_name[name][key] += amount
    return dict(by_name)


def _as_large_as_the_rest(named: Named) -> Iterator[tuple[str, Amounts, list[Amounts]]]:
    """Each name that is so in the years that it has, with its figures by year and those of the others."""
    by_name = _by_name((name, row.year, row.amount) for name, row in named)
    by_year = _by_name(("", row.year, row.amount) for _, row in named).get("", {})
    for name, own in by_name.items():
        rest = sum(by_year[year] - amount for year, amount in own.items())
        if rest and sum(own.values()) >= (1 - ROUNDING) * rest:
            yield name, own, [each for other, each in by_name.items() if other != name]


def _likeliest_sums(named: Named, precision: _Precision) -> tuple[list[str], float]:
    """The names that are sums of others, and the chance that mere coincidence makes them so.

    A total may be of all the rest. Subtotals all stand above their parts, or all below.
    """
    in_order = list(_by_name((name, row.subject, row.amount) for name, row in named).items())
    chances = ((name, precision.chance(own, others)) for name, own, others in _as_large_as_the_rest(named))
    of_all = [([name], chance) for name, chance in chances if chance is not None]
    return min([*of_all, *(_subtotals(in_order[::way], precision) for way in (1, -1))], key=lambda each: each[1])


def _subtotals(rows: list[tuple[str, Amounts]], precision: _Precision) -> tuple[list[str], float]:
    """The names that are each the sum of those that follow. More rows make a coincidence likelier."""
    sizes = [sum(figures.values()) for _, figures in rows]
    running, names, chance, index = list(accumulate(sizes)), [], 1.0, 0
    while index < len(rows) - 1:
        (name, own), wanted = rows[index], running[index] + sizes[index]
        beyond = bisect_left(running, wanted, index + 1, len(rows) - 1)
        last = min(max(beyond - 1, index + 1), beyond, key=lambda end: abs(running[end] - wanted))
        parts = last - index
        is_near = sizes[index] and abs(running[last] - wanted) <= precision.slack(parts * len(own))
        its = precision.chance(own, [each for _, each in rows[index + 1 : last + 1]]) if is_near else None
        if its is not None and (its * parts < _LOOSE_FIT or math.isclose(running[last], wanted)):
            names.append(name)
            chance *= min(1, its * parts * len(rows))
            index = last
        index += 1
    return names, chance
