"""What takes the place of a method's own values: the factors of a year, and the dry matter that a table gives."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from fireledger.compute.method import Burn
from fireledger.compute.settings.strata_by_year import group_of_year
from fireledger.core.arrays import FloatArray, IntArray
from fireledger.core.classes import CATEGORIES
from fireledger.core.errors import InputError


def given_class(category: str) -> str:
    """The class of the fires without a stratum whose dry matter is given."""
    return f"{category.capitalize()}, dry matter as given"


def _main_fuels(burn: Burn) -> list[int | None]:
    """For each class, the place of the first fuel that has factors: its vegetation, or its soil if it is that alone."""
    places = range(len(burn.fuels))
    return [
        next((at for at in places if burn.fuels[at].factor_groups[each]), None) for each in range(len(burn.classes))
    ]


def with_factors_of_year(burn: Burn, strata: Collection[str], year: int) -> Burn:
    groups = [list(fuel.factor_groups) for fuel in burn.fuels]
    for number, (each, main) in enumerate(zip(burn.classes, _main_fuels(burn), strict=True)):
        if each.is_stratum and each.name in strata and main is not None:
            groups[main][number] = group_of_year(str(groups[main][number]), each.name, year)
    return replace(burn, fuels=[replace(fuel, factor_groups=own) for fuel, own in zip(burn.fuels, groups, strict=True)])


def with_given_fuel(burn: Burn, given_t_ha: FloatArray, categories: IntArray) -> Burn:
    """Where it is not NaN, that much burns with the factors of the class, and besides it only organic soil.

    `categories` has each fire's place in `CATEGORIES`.
    """
    classes, index, mains = list(burn.classes), burn.class_index.astype(np.intp), _main_fuels(burn)
    fuels = [
        replace(
            each,
            consumed_t_ha=each.consumed_t_ha.copy(),
            factor_groups=list(each.factor_groups),
            load_t_ha=None if each.load_t_ha is None else each.load_t_ha.copy(),
        )
        for each in burn.fuels
    ]
    rows = np.flatnonzero(~np.isnan(given_t_ha))
    kinds = index[rows] * len(CATEGORIES) + categories[rows]
    for kind in np.unique(kinds).tolist():
        number, category, chosen = kind // len(CATEGORIES), CATEGORIES[kind % len(CATEGORIES)], rows[kinds == kind]
        own = burn.classes[number]
        if (main := mains[number]) is None or ((mce := fuels[main].mce) is not None and np.isnan(mce[chosen]).any()):
            what = f'the stratum "{own.name}"' if own.is_stratum else f'the category "{category}"'
            raise InputError(
                f"{what} has no emission factors, but the table of burned area gives dry matter for it.",
                'Define a stratum with factors under [strata.NAME], and name it in the column "stratum" of those rows.'
                ' Strata need method = "ipcc2006".',
            )
        index[chosen] = len(classes)
        classes.append(replace(own, name=own.name if own.is_stratum else given_class(category), not_estimated=None))
        for at, fuel in enumerate(fuels):
            stays = at != main and fuel.name in ("organic soil", "peat")
            fuels[at] = replace(
                fuel, factor_groups=[*fuel.factor_groups, fuel.factor_groups[number] if stays or at == main else None]
            )
            if not stays:
                fuel.consumed_t_ha[chosen] = given_t_ha[chosen] * (at == main)
            if not stays and fuel.load_t_ha is not None:
                fuel.load_t_ha[chosen] = np.nan
    return replace(burn, classes=classes, class_index=index, fuels=fuels)
