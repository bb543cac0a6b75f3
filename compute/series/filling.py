"""Filling the gaps of a series from the years that it holds (IPCC 2006, Vol. 1, section 5.3.3)."""

import statistics
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from fireledger.compute.series.shares import Series, Share, Slot, rows_with_fire, slots_of, together

# Our assumptions (1 sigma), which the key splice_error replaces.
_LEAST_ERROR = 0.1
_ERROR_OF_ONE_YEAR = 0.5

Years = Mapping[int, Share]
Technique = Callable[[Years, Sequence[int]], Years]


def filled(series: Series, years: Iterable[int], technique: Technique) -> Iterator[tuple[int, Share]]:
    """For each year, the rows that it lacks: from the years that hold them apart from the rows that it has."""
    by_taken, usual = (
        defaultdict[frozenset[Slot], list[int]](list),
        rows_with_fire(each for shares in series.values() for each in shares),
    )
    for year in years:
        by_taken[slots_of(series.get(year, ()))].append(year)
    for taken, gaps in by_taken.items():
        free = {
            year: [each for each in shares if not (each.slots & taken or each.is_elsewhere)]
            for year, shares in series.items()
        }
        anchors = {year: together(free[year]) for year in sorted(free) if free[year]}
        whole = {year: each for year, each in anchors.items() if not each.grade and usual - taken <= each.slots}
        yield from technique(whole or anchors, gaps).items() if anchors else ()


def by_surrogate(held: Years, surrogate: Mapping[int, float], years: Iterable[int]) -> dict[int, Share]:
    """Equation 5.2, from the nearest year that has both a figure and a surrogate."""
    if not (anchors := [year for year in held if surrogate.get(year)]):
        return {}
    spread = spread_of([held[year].size / surrogate[year] for year in anchors], "the ratios to the surrogate")
    made = {}
    for year in surrogate.keys() & years:
        anchor = min(anchors, key=lambda each: (abs(each - year), each))
        ratio = surrogate[year] / surrogate[anchor]
        made[year] = replace(blend("surrogate", [(held[anchor], ratio)], spread), ratio=ratio)
    return made


def interpolated(held: Years, years: Iterable[int]) -> dict[int, Share]:
    """On the line between the nearest years on either side. Nothing is extrapolated."""
    spread, made = spread_of([each.size for each in held.values()], "the years with data"), {}
    for year in years:
        before = max((each for each in held if each < year), default=0)
        after = min((each for each in held if each > year), default=0)
        if before and after:
            weight = (year - before) / (after - before)
            made[year] = blend("interpolated", [(held[before], 1 - weight), (held[after], weight)], spread)
    return made


def by_mean(held: Years, years: Iterable[int]) -> dict[int, Share]:
    spread = spread_of([each.size for each in held.values()], "the years with data")
    return dict.fromkeys(years, blend("mean", [(each, 1 / len(held)) for each in held.values()], spread))


def blend(technique: str, weighted: Sequence[tuple[Share, float]], spread: tuple[float, str]) -> Share:
    """It is no surer than the years that it is made from."""
    inherited = sum(each.relative_sd * weight for each, weight in weighted) / (
        sum(weight for _, weight in weighted) or 1
    )
    return replace(
        together([each for each, _ in weighted]),
        terms=tuple(term.times(weight) for each, weight in weighted for term in each.terms),
        technique=technique,
        relative_sd=(spread[0] ** 2 + inherited**2) ** 0.5,
        error_source=spread[1],
    )


def spread_of(values: Sequence[float], what: str) -> tuple[float, str]:
    """The standard deviation over the mean, and its source."""
    if len(values) < 2 or not any(values):
        return _ERROR_OF_ONE_YEAR, f"assumption, since {what} show no spread"
    relative_sd = statistics.stdev(values) / statistics.fmean(values)
    if relative_sd < _LEAST_ERROR:
        return _LEAST_ERROR, f"assumption, since {what} differ by only {100 * relative_sd:.1f} %"
    return relative_sd, f"the spread of {what}"
