"""A whole inventory, joined from its parts by reporting row."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from fireledger.compute.checks.checked_run import NOTABLE_SHARE
from fireledger.compute.series.filling import Technique, by_mean, by_surrogate, filled, interpolated
from fireledger.compute.series.parts import PublishedPart, Subject
from fireledger.compute.series.shares import (
    DRY_MATTER,
    Grade,
    Series,
    Share,
    Slot,
    dated,
    linked,
    rows_with_fire,
    slots_of,
    total_of,
)
from fireledger.compute.series.splicing import join_parts
from fireledger.compute.settings.inventories import JoinedSeries, SeriesPart
from fireledger.compute.uncertainty.spreads import USERS
from fireledger.core.classes import OUTSIDE
from fireledger.core.errors import InputError, concerning
from fireledger.core.periods import Period, describe

OVERLAPPING = "its fires cannot be separated from those of another part"
SPLIT = "another part is used for the same reporting rows, but lacks some of these strata or regions"


class Placed(NamedTuple):
    country: str
    year: int
    category: str
    share: Share
    left_out: str | None = None
    lost: Sequence[Any] = ()
    """The strata and regions of a share that is left out, which the part that is used does not have."""


class Gap(NamedTuple):
    """The years that lack a row which has fires in others."""

    subject: Subject
    slot: Slot
    years: list[int]
    runs: set[str]
    """Those that its fires come from."""
    is_notable: bool
    """Whether its mean year has over 1 % of its country's dry matter. A year without the rest is still whole."""


class Joined:
    def __init__(self, inventory: JoinedSeries, parts: Mapping[str, PublishedPart]) -> None:
        self._inventory, self.parts = inventory, parts
        subjects = sorted({each for part in parts.values() for each in part.held if self._is_wanted(each[0])})
        offered = [each for subject in subjects for _, series in self._offers(subject) for each in dated(series)]
        held = [year for year, each in offered if each.grade <= Grade.PARTIAL]
        stated = inventory.settings.years
        self.years = sorted(set(stated or _span([year for year, _ in offered])))
        self._to_fill = self.years if stated else _span(held)
        self._countries = sorted({country for country, _ in subjects})
        self.series = {subject: self._join(subject) for subject in subjects}
        if not any(each.share.grade <= Grade.SOME_MONTHS for each in self):
            raise InputError(
                f"none of its parts has a value for {describe(map(Period, self.years)) or 'any year'} in any country.",
                "Correct its years, or give its runs zones or a country.",
            )

    def __iter__(self) -> Iterator[Placed]:
        for (country, category), series in self.series.items():
            yield from (Placed(country, year, category, each) for year in sorted(series) for each in series[year])

    def name_of(self, subject: Subject) -> str:
        return subject[1] if len(self._countries) == 1 else f"{subject[1]} in {subject[0]}"

    def _is_wanted(self, country: str) -> bool:
        return country != OUTSIDE and self._inventory.country in (None, country)

    def _offers(self, subject: Subject) -> list[tuple[SeriesPart, Series]]:
        parts = (part for part in self._inventory.settings.parts if subject[1] in part.categories)
        return [(part, self.parts[part.run].held.get(subject, {})) for part in parts]

    def _is_declared(self, code: str, year: int) -> bool:
        """Whether a declared key says why a row has no figure. One [reporting] holds for all parts."""
        said = (each for each in next(iter(self.parts.values())).notation if each.code == code)
        return any(each.notation_key != "NE" and year in (each.years or [year]) for each in said)

    def _join(self, subject: Subject) -> Series:
        """Rows that no part's figures link are joined, scaled and filled apart."""
        offers, series = self._offers(subject), defaultdict[int, list[Share]](list)
        for rows in linked(each.slots for _, held in offers for shares in held.values() for each in shares):
            within = [
                (part, {year: [each for each in shares if each.slots <= rows] for year, shares in held.items()})
                for part, held in offers
            ]
            with concerning(self.name_of(subject)):
                joined = join_parts(within, self.years)
            made = list(filled(joined, self._to_fill, self._technique)) if self._technique else []
            for year, share in (*dated(joined), *made):
                series[year] += self._as_declared(year, share)
        for grade in (Grade.SOME_MONTHS, Grade.NO_FIGURE, Grade.NOT_ESTIMATED):  # they show if nothing better is there
            for part, held in offers:
                for year in held.keys() & set(part.years or held):
                    fitting = (each for each in held[year] if each.grade is grade and not (part.splice and each.terms))
                    series[year] += [each for each in fitting if not each.slots & slots_of(series[year])]
        return {year: series[year] for year in self.years if series[year]}

    @cached_property
    def _technique(self) -> Technique | None:
        gaps = self._inventory.settings.gaps
        if gaps is None or isinstance(gaps, str):
            return {"interpolate": interpolated, "mean": by_mean}.get(gaps or "")
        return lambda held, years: by_surrogate(held, self._inventory.surrogate, years)

    def _as_declared(self, year: int, share: Share) -> list[Share]:
        """No other year gives a figure to a row that has a declared key. A stated error holds."""
        if share.technique == "calculated":
            return [share]
        terms = tuple(
            term for term in share.terms if term.year == year or not self._is_declared(term.kind.slot[0], year)
        )
        if (stated := self._inventory.settings.splice_error) is not None:
            share = replace(share, relative_sd=stated, error_source=USERS)
        is_void = not terms and (share.terms or all(self._is_declared(code, year) for code, _ in share.slots))
        return [] if is_void else [replace(share, terms=terms)]

    @cached_property
    def left_out(self) -> list[Placed]:
        """The parts' fires in its years that it does not use."""
        found = []
        for run, published in self.parts.items():
            uses = [part for part in self._inventory.settings.parts if part.run == run]
            for (country, category), held in published.held.items():
                for year, share in dated(held):
                    if not (share.terms and year in self.years):
                        continue
                    taken = self.series.get((country, category), {}).get(year, [])
                    if any(
                        each is share
                        or (
                            each.part == run
                            and each.technique in ("overlap", "surrogate")
                            and each.slots >= share.slots
                        )
                        for each in taken
                    ):
                        continue
                    lost = []
                    if not self._is_wanted(country):
                        reason = "it is outside the country"
                    elif not any(category in part.categories and year in (part.years or [year]) for part in uses):
                        reason = "the part's settings exclude this category or year"
                    elif share.grade is Grade.SOME_MONTHS:
                        reason = "the part lacks months or tiles of this year"
                    elif not share.slots <= slots_of(taken):
                        reason = OVERLAPPING
                    else:
                        lost = (
                            [] if any(part.splice for part in uses) else self._lost((country, category), share, taken)
                        )
                        reason = SPLIT if lost else "another part is used for the same reporting rows"
                    found.append(Placed(country, year, category, share, reason, lost))
        return found

    def _lost(self, subject: Subject, share: Share, taken: list[Share]) -> list[Any]:
        """Two tables may estimate the same fires, or may each list some, as other strata or regions suggest."""
        terms = [term for each in taken if each.slots & share.slots for term in each.terms]
        own, used = self.parts[share.terms[0].run], [self.parts[run] for run in {term.run for term in terms}]
        has_regions = all(part.row.zone_sets == own.row.zone_sets for part in used)

        def name(row: Any) -> tuple[str, ...]:
            return (row.stratum, *row.regions) if has_regions else (row.stratum,)

        held = {name(row) for part in used for row in part.strata_of(subject, terms)}
        return [row for row in own.strata_of(subject, share.terms) if held and name(row) not in held]

    @cached_property
    def gaps(self) -> list[Gap]:
        """Of every row that has fires, even if no year lacks it."""
        means, by_country = {}, defaultdict[str, float](float)
        for subject, series in self.series.items():
            for slot in sorted(rows_with_fire(each for shares in series.values() for each in shares)):
                held = {
                    year: each
                    for year in series
                    for each in series[year]
                    if slot in each.slots and each.grade <= Grade.SOME_MONTHS
                }
                terms = [term for each in held.values() for term in each.terms if term.kind.slot == slot]
                years = [year for year in self.years if year not in held and not self._is_declared(slot[0], year)]
                means[subject, slot] = (
                    total_of(terms, DRY_MATTER) / (len(held) or 1),
                    years,
                    {term.run for term in terms},
                )
                by_country[subject[0]] += means[subject, slot][0]
        return [
            Gap(subject, slot, years, runs, mean > NOTABLE_SHARE * by_country[subject[0]])
            for (subject, slot), (mean, years, runs) in means.items()
        ]


def _span(years: list[int]) -> list[int]:
    return list(range(min(years, default=0), max(years, default=-1) + 1))
