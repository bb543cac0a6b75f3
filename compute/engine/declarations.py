"""Which fires a run speaks of. Where it is silent, they are not estimated, which is not to say that none occurred."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from fireledger.compute.checks.fires import Fires
from fireledger.compute.plan import Plan
from fireledger.compute.settings.runs import Run
from fireledger.core.classes import CATEGORIES

_KNOWN_TYPES = ("wildfire", "prescribed")


class DeclarationRow(NamedTuple):
    country: str | None
    year: int | None
    category: str
    own_code: str
    fire_type: str
    notation_key: str | None = None
    converted: bool | None = None


def declaration_rows(run: Run, plan: Plan, fires: list[Fires]) -> Iterator[DeclarationRow]:
    """There is no row if the run watches all land for every type of fire."""
    # Without a map of land cover, a run has just the kinds of land that a constant or its method calls its fires.
    everywhere, burned = {(category, "") for category in CATEGORIES}, {(row.category, row.own_code) for row in fires}
    cover = run.inputs.get("land_cover")
    is_mapped = cover and not cover.values and not (run.table and cover.with_burned_area)
    lands = burned | everywhere if is_mapped or not burned else burned
    if plan.declarations is None:
        listed = (row for row in fires if row.area_source == "perimeters")
        types = {each for row in listed for each in _types(row.fire_type)} or set(_KNOWN_TYPES)
        if lands != everywhere or len(types) < len(_KNOWN_TYPES):
            yield from (
                DeclarationRow(None, None, land, code, each)
                for (land, code), each in product(sorted(lands), sorted(types))
            )
        return
    by_input = (given := run.inputs.get("stratum")) and not given.with_burned_area
    rows = set()
    for each in plan.declarations:
        own = [land for land in lands if each.category in (None, land[0])]
        if each.category and not (by_input and own):
            own = [(each.category, run.strata[each.stratum].own_code if each.stratum else "")]
        for (land, code), fire_type in product(own, _types(each.fire_type)):
            rows.add(DeclarationRow(each.country, each.year, land, code, fire_type, each.notation_key, each.converted))
    yield from sorted(rows, key=str)


def _types(fire_type: str) -> tuple[str, ...]:
    return (fire_type,) if fire_type in _KNOWN_TYPES else _KNOWN_TYPES
