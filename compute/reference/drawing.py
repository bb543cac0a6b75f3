"""Drawing a stratified random sample of points from a run's map."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fireledger.compute.context import Context
from fireledger.compute.reference.estimator import LEAST_POINTS
from fireledger.compute.reference.land import (
    SEEN,
    LandBlock,
    Mapped,
    MapStratum,
    joined,
    land_blocks,
    map_of,
    survey_blocks,
)
from fireledger.core.arrays import FloatArray
from fireledger.core.countries import find_country
from fireledger.core.errors import InputError, first_unknown, suggest
from fireledger.core.periods import Period, describe
from fireledger.core.projection import wrap_longitude

_LEAST_BURNED_SHARE = 0.25
"""Our own choice. Most of the error of area comes from the unburned land, which therefore gets most points."""
_DECIMALS = 7
_MARGIN = 0.002
"""Of a pixel. It keeps a point in its pixel when its coordinates are rounded."""


@dataclass(frozen=True)
class SampleDesign:
    year: int
    points: int
    seed: int = 0
    burned_share: float | None = None
    countries: Sequence[str] = ()


class DrawnPoint(NamedTuple):
    longitude: float
    latitude: float
    stratum: str
    stratum_ha: float


def draw_points(context: Context, design: SampleDesign) -> list[DrawnPoint]:
    """Points that fall anywhere in their stratum with equal probability, in random order.

    The map is read twice, to measure the strata and to place the points, so that only a block is in memory.
    """
    source, wanted = map_of(context), context.run.settings.years
    years = {period.year for period in source.ingested_ha if not wanted or period.year in wanted}
    if design.year not in years:
        raise InputError(
            f"it has no map of burned area for {design.year}.",
            "Add that year's files, or choose another year."
            f" Years with a map: {describe(map(Period, years)) or 'none'}.",
        )
    blocks = land_blocks(context, source, design.year)
    surveys = survey_blocks(context, blocks, np.empty(0), np.empty(0))
    areas_ha = _chosen_strata(joined(surveys).area_ha, design)
    random = np.random.default_rng([design.seed, design.year])
    by_block = {
        stratum: random.multinomial(points, [each.area_ha[stratum] / areas_ha[stratum] for each in surveys])
        for stratum, points in allocate(areas_ha, design.points, design.burned_share).items()
    }
    drawn = []
    for number, land in enumerate(blocks):
        if counts := {stratum: int(each[number]) for stratum, each in by_block.items() if each[number]}:
            for stratum, places in _draw_in(land, counts, random):
                drawn += [DrawnPoint(x, y, str(stratum), round(areas_ha[stratum], 4)) for x, y in places.tolist()]
    return [drawn[index] for index in random.permutation(len(drawn))]


def _chosen_strata(areas_ha: Mapping[MapStratum, float], design: SampleDesign) -> dict[MapStratum, float]:
    strata = sorted(stratum for stratum in areas_ha if stratum.is_sampled)
    if not (held := {stratum.country for stratum in strata}):
        raise InputError(
            f"its map has no observed land in any country in {design.year}.", "Check its zones and its files."
        )
    wanted = [known.iso3 if (known := find_country(name)) else name for name in design.countries]
    if unknown := first_unknown(wanted, held):
        raise InputError(f'it has no land in "{unknown}".', suggest(unknown, sorted(held)))
    return {stratum: areas_ha[stratum] for stratum in strata if stratum.country in (wanted or held)}


def allocate(areas_ha: Mapping[MapStratum, float], points: int, burned_share: float | None) -> dict[MapStratum, int]:
    """Countries share the points by their land, and each gives `burned_share` of its own to its burned land."""
    if points < (fewest := LEAST_POINTS * len(areas_ha)):
        raise InputError(
            f"the sample has {len(areas_ha)} strata, which need at least {fewest} points.",
            "Ask for more points with --points.",
        )

    def weight(stratum: MapStratum) -> float:
        burned_ha, unburned_ha = (areas_ha.get(MapStratum(stratum.country, mapped), 0) for mapped in SEEN)
        land_ha = burned_ha + unburned_ha
        share = max(burned_ha / land_ha, _LEAST_BURNED_SHARE) if burned_share is None else burned_share
        if not (burned_ha and unburned_ha):
            return land_ha
        return land_ha * (share if stratum.mapped is Mapped.BURNED else 1 - share)

    weights = np.array([weight(stratum) for stratum in areas_ha])
    due, given = points * weights / weights.sum(), np.full(len(weights), LEAST_POINTS)
    for _ in range(points - fewest):
        given[np.argmax(due - given)] += 1
    return dict(zip(areas_ha, given.tolist(), strict=True))


def _draw_in(
    land: LandBlock, counts: Mapping[MapStratum, int], random: np.random.Generator
) -> Iterator[tuple[MapStratum, FloatArray]]:
    """Rows of longitude and latitude. A pixel is chosen by its area, and then a place in it."""
    block, zones, pixels = land.block, land.zones(), land.pixels()
    countries = np.array([place.country for place in zones.places])
    for stratum, points in counts.items():
        pixel = pixels[stratum.mapped].indices()
        _, place, area_ha = zones.locate(pixel, block.area_ha(pixel))
        weight = np.nan_to_num(area_ha) * (countries == stratum.country)[place]
        cols, rows = block.cols_rows(random.choice(pixel, points, p=weight / weight.sum()))
        across, down = random.uniform(_MARGIN, 1 - _MARGIN, (2, points))
        longitude, latitude = block.grid.lonlat(cols + across, rows + down)
        yield stratum, np.stack([wrap_longitude(longitude), latitude], axis=1).round(_DECIMALS)
