"""Converted land, from the years of land cover that are held (IPCC 2006, Vol. 4, section 2.3.1.1: 20 years)."""

from collections.abc import Sequence

import numpy as np

from fireledger.compute.method import LAND_COVER
from fireledger.compute.spatial.layer_choice import Choice, LayerChooser
from fireledger.compute.spatial.sampling import Sampler, Sites
from fireledger.core.arrays import Array, BoolArray
from fireledger.core.classes import CATEGORIES
from fireledger.core.errors import InputError
from fireledger.core.grid import Bounds
from fireledger.core.periods import Period

YEARS_OF_CONVERSION = 20

# Savanna and shrubland are grassland to the IPCC, so a change among these three converts nothing.
_USE = np.array([CATEGORIES.index("grassland" if each in ("savanna", "shrubland") else each) for each in CATEGORIES])


def conversion_choice(land_cover: LayerChooser, bounds: Bounds, fire: Period) -> Choice:
    """The land cover of a fire, with each other that was in force in the 20 years before it."""
    if len(land_cover.years) < 2:
        raise InputError(
            "its land cover has fewer than two years, so converted land cannot be derived from it.",
            "Add the files of earlier years, or set the input converted to a mask.",
        )
    own = land_cover.choose(bounds, fire).layers
    years = range(fire.year - YEARS_OF_CONVERSION, fire.year)
    earlier = dict.fromkeys(land_cover.choose(bounds, fire._replace(year=year)).layers for year in years)
    return Choice(own, earlier=tuple(layers for layers in earlier if layers != own))


def was_converted(sampler: Sampler, choice: Choice, points: Sites, igbp: Array, categories: Sequence[int]) -> BoolArray:
    """Whether the land at each point, which is now of the class `igbp`, had another use before."""
    use = np.array([-1, *_USE[list(categories[1:])]])
    now, changed = use[igbp], np.zeros(len(points), bool)
    for layers in choice.earlier:
        before = use[sampler.at_points(LAND_COVER, layers, points).values]
        changed |= (before >= 0) & (now >= 0) & (before != now)
    return changed
