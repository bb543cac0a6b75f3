"""Which part gives each row and year, and how it is scaled (IPCC 2006, Vol. 1, section 5.3.3). It needs no database."""

import statistics
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from fireledger.compute.series.filling import blend, by_surrogate, spread_of
from fireledger.compute.series.shares import (
    AREA,
    DRY_MATTER,
    Grade,
    Series,
    Share,
    Slot,
    Term,
    rows_with_fire,
    size_of,
    slots_of,
    together,
    total_of,
)
from fireledger.compute.settings.inventories import SeriesPart
from fireledger.core.errors import InputError, listing
from fireledger.core.periods import Period, describe

_Pair = tuple[Share, Share]
"""A year of the parts before a part, and of that part."""


def join_parts(parts: Iterable[tuple[SeriesPart, Series]], wanted: Collection[int]) -> Series:
    """For each row and year, the first part that has it whole, or else in part.

    Years that are not `wanted` are kept, as they can anchor others.
    """
    series: Series = {}
    for part, every in parts:
        held = {year: [each for each in shares if each.grade <= Grade.PARTIAL] for year, shares in every.items()}
        before, usual = dict(series), rows_with_fire(each for shares in series.values() for each in shares)
        for year, offered in held.items():
            kept, new = _chosen(before.get(year, []), offered, usual)
            if not new or (part.years and year not in part.years):
                continue
            if part.splice and before and (due := [each for each in new if not each.is_elsewhere]):
                pairs = _shared_years(before, held, slots_of(due), slots_of(kept))
                if year in pairs or (year not in wanted and not pairs):
                    continue  # a year that sets the ratio is not replaced by it
                if not pairs and before.keys().isdisjoint(year for year in held if held[year]):
                    raise _no_shared_year(part, before, held)
                new = [*(each for each in new if each.is_elsewhere), *_spliced(part, due, pairs, year)]
            series[year] = [*kept, *new]
    return series


def _chosen(taken: list[Share], offered: list[Share], usual: set[Slot]) -> tuple[list[Share], list[Share]]:
    """The shares of a year that stay, and those of a further part that join them.

    A whole share takes the place of those that it holds, if they are partial, or leave one of the `usual` rows open.
    """
    whole, missing = [each for each in offered if each.grade is Grade.WHOLE], usual - slots_of(taken)
    mending = slots_of(each for each in whole if each.slots & missing)
    weak = [each for each in taken if (each.grade and each.slots <= slots_of(whole)) or each.slots <= mending]
    while True:
        kept = [each for each in taken if not any(each is other for other in weak)]
        new = [each for each in offered if not each.slots & slots_of(kept)]
        if len(replaced := [each for each in weak if each.slots <= slots_of(new)]) == len(weak):
            return kept, new
        weak = replaced


def _shared_years(before: Series, held: Series, slots: frozenset[Slot], taken: frozenset[Slot]) -> dict[int, _Pair]:
    """Those in which both sides have these rows, and none that is `taken`. Whole years are preferred."""
    pairs, usual = {}, rows_with_fire(each for shares in before.values() for each in shares)
    for year in sorted(before.keys() & held.keys()):
        own = [each for each in held[year] if each.slots & slots]
        others = [each for each in before[year] if each.slots & slots_of(own)]
        if others and not slots_of([*own, *others]) & taken:
            pairs[year] = together(others), together(own)
    pairs = {year: pair for year, pair in pairs.items() if not any(each.is_elsewhere for each in pair)}
    whole = {year: (y, x) for year, (y, x) in pairs.items() if not (y.grade or x.grade) and usual & x.slots <= y.slots}
    return whole or pairs


def _no_shared_year(part: SeriesPart, before: Series, held: Series) -> InputError:
    return InputError(
        f'"{part.run}" ({describe(map(Period, held))}) has no year in common with the parts before it'
        f" ({describe(map(Period, before))}), so it cannot be scaled to them.",
        "Add a year that both cover, or remove splice to join the part without scaling.",
    )


def _spliced(part: SeriesPart, shares: list[Share], pairs: dict[int, _Pair], year: int) -> list[Share]:
    burning, own = {year: pair for year, pair in pairs.items() if pair[1].size}, together(shares)
    if not any(before.size for before, _ in burning.values()):
        return shares  # one side shows no fire, so there is no ratio but zero, which would erase the other's
    if part.splice == "surrogate":
        values = {at: total_of(x.terms, AREA) or x.size for at, (_, x) in (burning | {year: (own, own)}).items()}
        made = by_surrogate({at: y for at, (y, _) in burning.items()}, values, [year])[year]
        return [replace(made, slots=made.slots | own.slots, part=part.run, grade=own.grade)]
    others = blend("overlap", [(y, 0) for y, _ in burning.values()], (0, ""))
    types = [{each.fire_type for each in side.declarations} for side in (own, others)]
    # A figure that is scaled to other types of fire too includes them.
    included = {
        each._replace(notation_key=each.notation_key or "IE")
        for each in others.declarations
        if each.fire_type not in types[0]
    }
    spoken_of = {(each.own_code, each.subdivision) for each in own.declarations}
    included |= {
        each for each in others.declarations if each.own_code and (each.own_code, each.subdivision) not in spoken_of
    }
    spread = spread_of(
        [y.size / x.size for y, x in burning.values()], f"the ratios in {describe(map(Period, burning))}"
    )
    return [
        replace(
            own,
            slots=own.slots | others.slots,
            terms=tuple(_scaled(own, list(burning.values()))),
            declarations=own.declarations | included,
            technique="overlap",
            ratio=_mean_ratios([(y.terms, x.terms) for y, x in burning.values()])[AREA],
            relative_sd=spread[0],
            error_source=spread[1],
            doubt=f"has {listing(sorted(more))} fires, but is scaled to values that do not include that type of fire"
            if (more := types[0] - types[1])
            else "",
        )
    ]


def _scaled(own: Share, pairs: Sequence[_Pair]) -> Iterator[Term]:
    """Each row, and its organic soil, by ratios of its own.

    A row that only the parts before have follows the size of the whole part, and stands for the part's other rows.
    """

    def of(share: Share, component: object) -> list[Term]:
        return [term for term in share.terms if term.kind.component == component and size_of([term])]

    def burning(side: int) -> set[tuple[str | None, bool]]:
        return {term.kind.component for pair in pairs for term in pair[side].terms if size_of([term])}

    def vegetation(share: Share) -> list[Term]:
        return [term for term in share.terms if not term.kind.is_soil] or list(share.terms)

    theirs, ours = burning(0), burning(1)
    overall = _mean_ratios([(vegetation(y), vegetation(x)) for y, x in pairs])
    for term in own.terms:
        component = term.kind.component
        if component in theirs & ours:
            yield replace(term, ratios=_mean_ratios([(of(y, component), of(x, component)) for y, x in pairs]))
        elif component not in ours or (term.kind.is_soil and not any(is_soil for _, is_soil in theirs)):
            yield replace(
                term, ratios=dict.fromkeys((AREA, DRY_MATTER), overall[AREA]) if term.kind.is_soil else overall
            )
    size = size_of([term for term in vegetation(own) if term.kind.component in ours])
    for y, x in pairs:
        weight = size / (size_of(vegetation(x)) or x.size) / len(pairs)
        yield from (term.times(weight) for term in y.terms if term.kind.component in theirs - ours)


def _mean_ratios(pairs: Sequence[tuple[Sequence[Term], Sequence[Term]]]) -> dict[str, float]:
    """Equation 5.1, for each quantity that both have. A harvest has no area, and unestimated land no dry matter."""
    has = {quantity for y, _ in pairs for term in y for quantity in term.totals if total_of(y, quantity)}
    ratios = {}
    for quantity in sorted(has):
        if each := [total_of(y, quantity) / total_of(x, quantity) for y, x in pairs if total_of(x, quantity)]:
            ratios[quantity] = statistics.fmean(each)
    usual = ratios.get(DRY_MATTER, ratios.get(AREA, 0.0))
    return {AREA: usual, DRY_MATTER: usual} | ratios
