"""Adding up a method's result by place and class, and by cell. No array of pixels by species is ever made."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fireledger.compute.burned_area.base import DAY, GIVEN_FUEL
from fireledger.compute.engine.fragments import Fragments
from fireledger.compute.method import Burn, Fuel
from fireledger.compute.plan import Model
from fireledger.compute.settings.inputs import LAND_STATUS
from fireledger.compute.spatial.cells import cells_of
from fireledger.compute.spatial.zoning import Place
from fireledger.core.arrays import Array, FloatArray, IntArray, group, totals
from fireledger.core.classes import CATEGORIES, FIRE_TYPES, IGBP
from fireledger.core.errors import FireledgerError
from fireledger.core.reporting import SETTLEMENTS
from fireledger.db.bulk import encoded_arrays

_UNMANAGED, _CONVERTED, _URBAN = 1, 2, 4
_NEVER_NEEDED = ("climate_zone", GIVEN_FUEL, DAY, *LAND_STATUS)


class Sum(NamedTuple):
    """A row of the table piece_sum."""

    piece_id: int
    country: str
    regions: Sequence[str]
    category: str
    method_class: str
    fire_type: str
    area_source: str
    managed: bool
    converted: bool | None
    own_code: str
    fuel: str | None
    factor_group: str | None
    not_estimated: str | None
    burned_ha: float
    vegetated_ha: float | None = None
    fuel_load_t: float | None = None
    dry_matter_t: float | None = None
    dry_matter_mce_t: float | None = None


class CellSums(NamedTuple):
    """A row of the table piece_cells."""

    piece_id: int
    country: str
    category: str
    fire_type: str
    factor_group: str
    cell_x: bytes
    cell_y: bytes
    dry_matter_t: bytes
    dry_matter_mce_t: bytes


class Groups(NamedTuple):
    """What the fragments of each group of an aggregate have in common."""

    piece: IntArray
    place: IntArray
    cell_x: IntArray
    cell_y: IntArray
    kind: IntArray
    """One number for all that follows."""
    category: IntArray
    class_index: IntArray
    fire_type: IntArray
    reason: IntArray
    status: IntArray


@dataclass(frozen=True)
class _FuelSums:
    fuel: Fuel
    dry_matter_t: FloatArray
    load_t: FloatArray | None
    dry_matter_mce_t: FloatArray | None


class Aggregate:
    """Sums over fragments that agree in piece, place, cell, category, class, fire type and reason for no estimate."""

    def __init__(
        self, model: Model, fragments: Fragments, burn: Burn, places: Sequence[Place], *, is_own: bool = True
    ) -> None:
        """Tier 1 alongside is not the run's own. It goes by area, and knows nothing of a mass in place of one."""
        self.classes, self.fuels, self.places = burn.classes, burn.fuels, places
        self._source = fragments.pieces[0].slot.area_source
        self.beyond_limits = burn.beyond_limits
        self._reasons, reason = _reasons(fragments, burn)
        category = categories_of(model, fragments, burn)
        self._tells_conversion = "converted" in fragments.inputs
        cell_x, cell_y = cells_of(fragments.sites, model.cell_degrees)

        # Grouped in two steps, because few of all the combinations of nine keys occur.
        kind, kinds = group(
            [
                category,
                burn.class_index,
                fragments.declared_types(model, category),
                reason,
                *_status(fragments, category),
            ]
        )
        spot, spots = group([fragments.place, cell_x, cell_y])
        member, (piece, kind, spot) = group([fragments.piece, kind, spot])
        of_kind = [values[kind] for values in kinds] + [np.zeros(len(kind), int)] * (5 - len(kinds))
        self.groups = Groups._make([piece, *(values[spot] for values in spots), kind, *of_kind])
        self.member = member
        """The group of each fragment."""
        self.amounts = [fragments.area_ha]
        """For a run with days, each fragment's area, and for each fuel its dry matter and that times any MCE."""
        self._area_ha = totals(member, fragments.area_ha)
        vegetated = burn.vegetated_fraction
        self._vegetated_ha = None if vegetated is None else totals(member, np.nan_to_num(fragments.area_ha * vegetated))

        self.dry_matter_t: FloatArray = np.zeros(len(member))
        """Of all fuels, for each fragment."""
        self._fuels = []
        amount = (
            fragments.area_ha if fragments.harvest_t is None or not is_own else fragments.area_ha + fragments.harvest_t
        )
        for fuel in burn.fuels:
            dry_matter_t = amount * fuel.consumed_t_ha
            dry_matter_t[reason > 0] = 0
            self.dry_matter_t += dry_matter_t
            load_t = None if fuel.load_t_ha is None else totals(member, amount * _load(fuel.load_t_ha, dry_matter_t))
            masses_t = [dry_matter_t] if fuel.mce is None else [dry_matter_t, np.nan_to_num(dry_matter_t * fuel.mce)]
            weighted_t = None if fuel.mce is None else totals(member, masses_t[1])
            self._fuels.append(_FuelSums(fuel, totals(member, dry_matter_t), load_t, weighted_t))
            if is_own and fragments.pieces[0].days:
                self.amounts += masses_t

    def sums(self, ids: Mapping[int, int]) -> Iterator[Sum]:
        """The rows of the pieces that have an id in `ids`, by their numbers."""
        groups = self.groups
        row, _ = group([groups.piece, groups.place, groups.kind])

        def total(values: FloatArray | None) -> list[float | None]:
            if values is None:
                return [None] * len(first)
            return [None if math.isnan(each) else each for each in totals(row, values).tolist()]

        first = np.unique(row, return_index=True)[1]
        fuels = [(s.fuel, total(s.load_t), total(s.dry_matter_t), total(s.dry_matter_mce_t)) for s in self._fuels]
        areas_ha, vegetated = totals(row, self._area_ha).tolist(), total(self._vegetated_ha)
        keys = (
            groups.piece,
            groups.place,
            groups.category,
            groups.class_index,
            groups.fire_type,
            groups.reason,
            groups.status,
        )
        for i, (piece, place, category, number, fire_type, reason, status) in enumerate(
            zip(*(key[first].tolist() for key in keys), strict=True)
        ):
            if piece not in ids:
                continue
            country, regions = self.places[place]
            name, burned_ha, vegetated_ha = self.classes[number].name, areas_ha[i], vegetated[i]
            fire = CATEGORIES[category], name, FIRE_TYPES[fire_type], self._source
            land = not status & _UNMANAGED, bool(status & _CONVERTED) if self._tells_conversion else None
            code = self.classes[number].code or (SETTLEMENTS if status & _URBAN else "")
            key = (ids[piece], country, regions, *fire, *land, code)
            if reason:
                yield Sum(*key, None, None, self._reasons[reason], burned_ha)
                continue
            for fuel, load_t, dry_matter_t, weighted_t in fuels:
                if factor_group := fuel.factor_groups[number]:
                    masses_t = load_t[i], dry_matter_t[i], weighted_t[i]
                    yield Sum(*key, fuel.name, factor_group, None, burned_ha, vegetated_ha, *masses_t)
                    burned_ha, vegetated_ha = 0.0, None
                elif dry_matter_t[i]:
                    raise FireledgerError(
                        f"the method burns {fuel.name} in {name}, but gives no emission factors for it.",
                        "If the method is your own, give that fuel a group of factors. Otherwise,"
                        " report this as a bug.",
                    )

    def cells(self, ids: Mapping[int, int]) -> Iterator[CellSums]:
        if not any(sums.dry_matter_t.any() for sums in self._fuels):
            return
        countries = sorted({place.country for place in self.places})
        groups = self.groups
        names = sorted({name or "" for sums in self._fuels for name in sums.fuel.factor_groups})
        country = np.array([countries.index(place.country) for place in self.places])[groups.place]
        parts: list[list[Array]] = []
        for sums in self._fuels:
            factor_group = np.array([names.index(name or "") for name in sums.fuel.factor_groups])[groups.class_index]
            weighted = np.zeros(len(country)) if sums.dry_matter_mce_t is None else sums.dry_matter_mce_t
            keys = (
                groups.piece,
                country,
                groups.category,
                groups.fire_type,
                factor_group,
                groups.cell_x,
                groups.cell_y,
            )
            parts.append([values[sums.dry_matter_t > 0] for values in (*keys, sums.dry_matter_t, weighted)])
        columns: list[Array] = [np.concatenate(column) for column in zip(*parts, strict=True)]
        cell, (*row_keys, cell_x, cell_y) = group(columns[:-2])
        dry_matter_t, weighted_t = totals(cell, columns[-2]), totals(cell, columns[-1])
        row, row_keys = group(row_keys)
        edges = np.searchsorted(row, np.arange(row[-1] + 2)).tolist()
        by_row = zip(*(encoded_arrays(each, edges) for each in (cell_x, cell_y, dry_matter_t, weighted_t)), strict=True)
        for arrays, piece, code, category, fire_type, name in zip(
            by_row, *(key.tolist() for key in row_keys), strict=True
        ):
            if piece not in ids:
                continue
            yield CellSums(
                ids[piece], countries[code], CATEGORIES[category], FIRE_TYPES[fire_type], names[name], *arrays
            )


def categories_of(model: Model, fragments: Fragments, burn: Burn) -> IntArray:
    """By stratum or land cover, or else by the method's class."""
    if (category := fragments.category(model)) is not None:
        return category
    by_class: IntArray = np.array([CATEGORIES.index(each.category) for each in burn.classes], np.int8)
    return by_class[burn.class_index]


def _status(fragments: Fragments, category: IntArray) -> list[IntArray]:
    """The status of each fragment's land as one key, if any input tells. Urban land has rows of its own."""
    is_urban = fragments.inputs.get("land_cover", np.zeros(1)) == IGBP.index("urban") + 1
    if not (fragments.inputs.keys() & LAND_STATUS or is_urban.any()):
        return []
    managed, converted = (fragments.inputs.get(name, usual) for name, usual in LAND_STATUS.items())
    is_urban = is_urban & (category == CATEGORIES.index("other"))
    return [np.asarray((1 - managed) * _UNMANAGED + converted * _CONVERTED + is_urban * _URBAN, np.int8)]


def _load(load_t_ha: FloatArray, dry_matter_t: FloatArray) -> FloatArray:
    """A load that is not known stays so only where something burned."""
    return np.where(dry_matter_t > 0, load_t_ha, np.nan_to_num(load_t_ha))


def _reasons(fragments: Fragments, burn: Burn) -> tuple[list[str | None], IntArray]:
    """The reasons for no estimate, after None, and each fragment's place among them."""
    stated = [
        each.not_estimated or (None if any(fuel.factor_groups[number] for fuel in burn.fuels) else "")
        for number, each in enumerate(burn.classes)
    ]
    reasons = list(dict.fromkeys([None, *filter(None, stated)]))
    reason = np.array([-1 if text == "" else reasons.index(text) for text in stated], np.int16)[burn.class_index]
    unexplained = reason < 0
    for fuel in burn.fuels:
        unexplained |= np.isnan(fuel.consumed_t_ha) & (reason == 0)
        if fuel.mce is not None:
            unexplained |= np.isnan(fuel.mce) & (fuel.consumed_t_ha > 0) & (reason == 0)
    if unexplained.any():
        # Only the method knows which inputs a pixel needed, so all that it lacks are named.
        index, names = np.flatnonzero(unexplained), list(fragments.inputs)
        which, lacking = group([fragments.lacks(name)[index].astype(np.int8) for name in names] or [index * 0])
        reason[index] = len(reasons) + which
        for flags in zip(*lacking, strict=True):
            missing = [name for name, flag in zip(names, flags, strict=False) if flag and name not in _NEVER_NEEDED]
            reasons.append(f"no value for {', '.join(missing)}" if missing else "the method gives no value")
    return reasons, reason
