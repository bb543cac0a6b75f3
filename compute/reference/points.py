"""The stored points of a sample, each once."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from fireledger.core.errors import InputError, listing
from fireledger.core.progress import count
from fireledger.db.catalogue import StoredDataset
from fireledger.db.database import Connection

_PLACES = 6
"""Points are the same if they agree to so many decimal places of a degree, which is 10 cm."""


class SamplePoint(NamedTuple):
    origin: str
    longitude: float
    latitude: float
    burned: bool | None
    """None if it has yet to be labelled."""
    stratum: str | None
    stratum_ha: float | None


def read_points(connection: Connection, dataset: StoredDataset) -> dict[int, list[SamplePoint]]:
    """By year, in the order of their files and rows."""
    by_year = defaultdict(list)
    query = f"SELECT year, {', '.join(SamplePoint._fields)} FROM reference_point WHERE source_file_id = %s"
    for file in dataset.files:
        for year, *point in connection.execute(f'{query} ORDER BY length(origin), origin COLLATE "C"', [file.id]):
            by_year[year].append(SamplePoint(*point))
    return dict(sorted(by_year.items()))


def without_repeats(points: Sequence[SamplePoint]) -> list[SamplePoint]:
    """Of a point that comes again in one year, the labelled one."""
    kept: dict[tuple[float, float], SamplePoint] = {}
    for point in sorted(points, key=lambda point: point.burned is None):
        first = kept.setdefault((round(point.longitude, _PLACES), round(point.latitude, _PLACES)), point)
        if point.burned not in (None, first.burned) or point.stratum != first.stratum:
            raise InputError(
                f"{first.origin} and {point.origin} are the same point, with different labels or strata.",
                "Keep only one of them.",
            )
    return list(kept.values())


def own_strata_ha(points: Sequence[SamplePoint]) -> dict[str, float]:
    """The areas of the strata that the points of one year name, if they do."""
    first_of: dict[str | None, SamplePoint] = {}
    for point in points:
        first = first_of.setdefault(point.stratum, point)
        if first.stratum_ha != point.stratum_ha:
            raise InputError(
                f'the stratum "{point.stratum}" has {first.stratum_ha:,.10g} ha in {first.origin}, and'
                f" {point.stratum_ha:,.10g} ha in {point.origin}.",
                "In each row, give the area of the whole stratum. Use different names for different strata.",
            )
    if None in first_of and len(first_of) > 1:
        named = next(point for point in points if point.stratum)
        raise InputError(
            f"{named.origin} has a stratum, but {first_of[None].origin}, of the same year, has none.",
            "Give a stratum either for all the points of a year or for none of them.",
        )
    return {point.stratum: point.stratum_ha for point in first_of.values() if point.stratum and point.stratum_ha}


def named(points: Sequence[SamplePoint], what: str) -> str:
    """Some points in a message."""
    return f"{count(len(points), 'point')} {what} ({listing([point.origin for point in points], 2)})"
