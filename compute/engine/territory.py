"""What a run without zones takes on trust, and must therefore check: that its fires lie where it says."""

from dataclasses import replace
from typing import Any

import numpy as np

from fireledger.compute.engine.fragments import Fragments
from fireledger.compute.method import CLIMATE_ZONE, Burn, Method, Pixels
from fireledger.compute.spatial.sampling import Sites
from fireledger.core.arrays import BoolArray
from fireledger.core.errors import InputError, listing
from fireledger.core.projection import METRES_PER_DEGREE
from fireledger.core.territories import WORLD, territories

_MARGIN_DEGREES = 0.1
"""The boxes are from outlines at 1:50 million."""


def is_abroad(sites: Sites, country: str) -> BoolArray:
    margin = _MARGIN_DEGREES + sites.grid.pixel_m / METRES_PER_DEGREE
    return ~territories().get(country, WORLD).holds(*sites.lonlat, margin)


def refuse_fires_abroad(fragments: Fragments, country: str) -> None:
    longitude, latitude = fragments.sites.lonlat
    if len(abroad := np.flatnonzero(is_abroad(fragments.sites, country))):
        raise InputError(
            f"it has no zones, so its burned area must be clipped to {country}, but a fire of"
            f" {fragments.pieces[0].slot.period.year} lies outside that country, at longitude"
            f" {longitude[abroad[0]]:.2f} and latitude {latitude[abroad[0]]:.2f}.",
            "Add zones with the country's outline to the run, clip the files, or correct the setting country.",
        )


def burn_anywhere(method: Method[Any], pixels: Pixels, latitudes: tuple[float, ...]) -> Burn | None:
    """What a method burns, or None if it would burn something else at one of these latitudes."""
    burn = method.burn(pixels)
    others = (method.burn(replace(pixels, latitude=np.full(len(pixels), latitude))) for latitude in latitudes)
    return burn if all(_outcome(other) == _outcome(burn) for other in others) else None


def unknown_climate(method: Method[Any], country: str) -> InputError:
    shares = territories().get(country, WORLD).climate_shares
    bands = listing(f"{share:.0%} {band}" for band, share in shares.items() if share >= 0.005) or "not known"
    cause = f"the result depends on where in {country} the fires were, but the table of burned area does not say."
    if CLIMATE_ZONE in method.inputs and CLIMATE_ZONE.name not in method.given:
        return InputError(
            f"{cause} The climate of {country} is {bands}.",
            "To use one climate for all fires, add climate_zone to the run's inputs, with a value such as"
            ' "boreal moist", "warm temperate dry" or "tropical dry". Or add a column "stratum" to the table,'
            " and give each stratum its own fuel and factors.",
        )
    return InputError(cause, 'Link the table to outlines: add zones = "NAME" to its dataset.')


def _outcome(burn: Burn) -> list[object]:
    return [
        (np.nan_to_num(fuel.consumed_t_ha, nan=-1).tolist(), [fuel.factor_groups[each] for each in burn.class_index])
        for fuel in burn.fuels
    ]
