"""The two legends that every land-cover and climate map is translated into, and the reporting categories."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, get_args

from fireledger.core.text import fold

Category = Literal["forest", "shrubland", "savanna", "grassland", "cropland", "wetland", "other"]
CATEGORIES: tuple[Category, ...] = get_args(Category)

FIRE_TYPES = ("unspecified", "wildfire", "prescribed")
"""A satellite cannot tell the last two apart."""

ADDED = "added from active fires"
PROVISIONAL = "provisional"
"""The name of the input and of the check of a run's provisional months."""
AREA_SOURCES = ("map", "perimeters", "statistics", "active fires", ADDED)

TROPICS_DEGREES = 30
"""How far from the equator the tropics reach, where no climate map says."""

# A class's number is its place here, from 1. Arrays of classes hold 0 where there is no value.
IGBP = (
    "evergreen needleleaf forest",
    "evergreen broadleaf forest",
    "deciduous needleleaf forest",
    "deciduous broadleaf forest",
    "mixed forest",
    "closed shrubland",
    "open shrubland",
    "woody savanna",
    "savanna",
    "grassland",
    "permanent wetland",
    "cropland",
    "urban",
    "cropland and natural vegetation mosaic",
    "snow and ice",
    "barren",
    "water",
)

CLIMATE_ZONES = (
    "tropical montane",
    "tropical wet",
    "tropical moist",
    "tropical dry",
    "warm temperate moist",
    "warm temperate dry",
    "cool temperate moist",
    "cool temperate dry",
    "boreal moist",
    "boreal dry",
    "polar moist",
    "polar dry",
)

REGIONS = (
    "North America",
    "Central America",
    "South America",
    "Northern Africa",
    "Southern Africa",
    "Western Europe",
    "Eastern Europe",
    "North central Asia",
    "Near East",
    "East Asia",
    "Southern Asia",
    "Oceania",
)
"""Those of GWEM (Hoelzemann et al. 2004, Table 2), which FINN numbers in the same order."""

OUTSIDE = "ZZZ"
"""The country and region of what burned outside every zone."""


def class_number(label: str, classes: Sequence[str]) -> int | None:
    """The place among `classes`, from 1, of a class given by that number or by its name, singular or plural."""
    if label.isdecimal():
        return int(label) if 1 <= int(label) <= len(classes) else None
    return _place_of_name(label, tuple(classes))


@lru_cache(maxsize=1024)  # every block of a run asks again for every class of a legend
def _place_of_name(label: str, classes: tuple[str, ...]) -> int | None:
    return next((n for n, name in enumerate(classes, 1) if fold(label) in (fold(name), f"{fold(name)}s")), None)
