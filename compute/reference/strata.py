"""One year's points laid on the map, and counted by stratum for each country."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fireledger.compute.context import Context
from fireledger.compute.reference.estimator import LEAST_POINTS, Tally, total_ha
from fireledger.compute.reference.land import SEEN, LandBlock, Location, Mapped, MapStratum, joined, survey_blocks
from fireledger.compute.reference.points import SamplePoint, named, own_strata_ha, without_repeats
from fireledger.core.classes import OUTSIDE
from fireledger.core.errors import InputError
from fireledger.core.progress import count

_MOST_MISFIT = 0.05
"""How far a sample's own strata may be from a country's land, beyond three standard errors. It is our own limit."""


class _Member(NamedTuple):
    point: SamplePoint
    location: Location | None

    def is_on(self, country: str, *mapped: Mapped) -> bool:
        return bool(self.location and self.location.stratum in [MapStratum(country, each) for each in mapped])


class SampledYear:
    def __init__(self, context: Context, blocks: Sequence[LandBlock], given: Sequence[SamplePoint]) -> None:
        points = without_repeats(given)
        self._repeats, self._own_ha = len(given) - len(points), own_strata_ha(points)
        x, y = np.array([(point.longitude, point.latitude) for point in points]).T
        # Each point is also tried with its coordinates swapped.
        self._survey = joined(survey_blocks(context, blocks, np.r_[x, y], np.r_[y, x.clip(-90, 90)]))
        members = [_Member(point, self._survey.locations.get(number)) for number, point in enumerate(points)]
        self._members, self._by_stratum = members, defaultdict(list)
        for member in members:
            if name := member.point.stratum or (member.location and str(member.location.stratum)):
                self._by_stratum[name].append(member)
        self._refuse_swapped(points)

    def _refuse_swapped(self, points: Sequence[SamplePoint]) -> None:
        inside = [number for number, each in self._survey.locations.items() if each.stratum.country != OUTSIDE]
        as_given = sum(number < len(points) for number in inside)
        if (swapped := len(inside) - as_given) > 2 * as_given:
            raise InputError(
                f"only {as_given:,} of {count(len(points), 'point')}, starting at {points[0].origin},"
                f" lie on the run's land, but {swapped:,} would if longitude and latitude were swapped.",
                "Swap the names of the two columns.",
            )

    def area_ha(self, country: str, *mapped: Mapped) -> float:
        return sum(self._survey.area_ha[MapStratum(country, each)] for each in mapped)

    @property
    def countries(self) -> list[str]:
        """Those that have a labelled point."""
        found = (each.location.stratum for each in self._members if each.location and each.point.burned is not None)
        return sorted({stratum.country for stratum in found if stratum.is_sampled})

    def left_out(self) -> Iterator[str]:
        """The points that say nothing of the run's land."""
        if self._repeats:
            yield count(self._repeats, "repeated point")
        by_reason = defaultdict(list)
        for point, location in self._members:
            if point.burned is None:
                by_reason["without a label"].append(point)
            elif not location:
                by_reason["outside the map"].append(point)
            elif location.stratum.country == OUTSIDE:
                by_reason["outside the zones"].append(point)
            elif location.stratum.mapped is Mapped.UNOBSERVED:
                by_reason["on unobserved land"].append(point)
        yield from (named(points, reason) for reason, points in by_reason.items())

    def tallies(self, country: str) -> dict[str, Tally]:
        """Of the strata that reach into a country."""
        return {name: self._tally(country, name, labelled) for name, labelled in self._strata(country).items()}

    def flaw(self, country: str) -> str | None:
        """Why the sample gives no estimate for a country."""
        strata = self._strata(country)
        every = [member for members in strata.values() for member in members]
        sizes = {name: len(members) for name, members in strata.items()} | {
            str(MapStratum(country, mapped)): sum(member.is_on(country, mapped) for member in every)
            for mapped in SEEN
            if self.area_ha(country, mapped) and str(MapStratum(country, mapped)) not in strata
        }
        name, points = min(sizes.items(), key=lambda each: each[1])
        if points < LEAST_POINTS:
            return f'the stratum "{name}" has {count(points, "labelled point")}, but needs at least {LEAST_POINTS}'
        inside = [sum(member.is_on(country, *SEEN) for member in members) for members in strata.values()]
        sampled, land_ha = total_ha(list(self.tallies(country).values()), inside), self.area_ha(country, *SEEN)
        if abs(sampled.value - land_ha) > _MOST_MISFIT * land_ha + 3 * sampled.se:
            return f"the sample's strata cover {sampled.value:,.0f} ha, but the map observed {land_ha:,.0f} ha"
        return None

    def _strata(self, country: str) -> dict[str, list[_Member]]:
        """The labelled points of each stratum that has any point in a country."""
        return {
            name: [member for member in members if member.point.burned is not None]
            for name, members in sorted(self._by_stratum.items())
            if any(member.is_on(country, *SEEN) for member in members)
        }

    def _tally(self, country: str, name: str, members: Sequence[_Member]) -> Tally:
        def counted(mapped: Mapped, *, burned: bool) -> int:
            return sum(member.is_on(country, mapped) and member.point.burned == burned for member in members)

        counts = (
            len(members),
            counted(Mapped.BURNED, burned=True),
            counted(Mapped.BURNED, burned=False),
            counted(Mapped.UNBURNED, burned=True),
        )
        if self._own_ha:
            return Tally(self._own_ha[name], *counts)
        locations = [member.location for member in members if member.location]
        stratum = locations[0].stratum
        # Points that share a pixel were not drawn as pixels, so the number of pixels does not lessen their error.
        is_of_pixels = len(set(locations)) == len(locations)
        pixels = self._survey.pixels[stratum] if is_of_pixels else math.inf
        return Tally(self._survey.area_ha[stratum], *counts, pixels)
