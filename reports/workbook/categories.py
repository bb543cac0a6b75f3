"""The rows of the sheets: which of a year's fires each holds, and what the views say of it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from fireledger.reports.figures.cells import BOTH_SECTORS, DRY_MATTER_T, is_under
from fireledger.reports.figures.completeness import Coverage, Kind, key_of_kinds
from fireledger.reports.figures.keys import withheld
from fireledger.reports.workbook.entry import Entry, RowStatus, amount
from fireledger.reports.workbook.inventory import Entries, Region


class IpccCategory(NamedTuple):
    """`lands` are what a reader expects in it. They place no fire."""

    code: str
    title: str
    lands: Sequence[str]


WORKSHEETS = (
    IpccCategory("3.C.1.a", "Forest land", ["forest"]),
    IpccCategory("3.C.1.b", "Cropland", ["cropland"]),
    IpccCategory("3.C.1.c", "Grassland", ["savanna", "grassland", "shrubland"]),
    IpccCategory("3.C.1.d", "All other land", ["wetland", "other"]),
)


def entry_of_worksheet(inventory: Entries, year: int, category: IpccCategory) -> Entry:
    """It answers for the kinds of fire that the mapping puts in it, or if there is none, for those of its lands."""
    fires = [fire for fire in inventory.fires[year] if fire.ipcc_code == category.code]
    elsewhere = {fire.ipcc_code for fire in inventory.fires[year] if fire.category in category.lands} - {category.code}
    expected = [kind for kind in inventory.kinds[year] if kind.category in category.lands]
    mapped = [kind for kind in inventory.kinds[year] if inventory.mapping[kind[:2]]["ipcc2006"] == category.code]
    kinds = mapped or expected
    key = key_of_kinds([*kinds, *(kind for kind in expected if kind.has_fires)])
    remarks = [*inventory.coverage[year].gaps, *_reasons(kinds, bool(fires))]
    if elsewhere:
        remarks.append(
            f"{'Other fires' if fires else 'Fires'} on this land are reported under {', '.join(sorted(elsewhere))}"
        )
    return Entry(fires, fires, RowStatus(key, all(kind.is_whole for kind in kinds), remarks), "ipcc2006")


def entry_of_code(inventory: Entries, year: int, code: str, subdivision: str | None = None) -> Entry:
    """A row of the UNFCCC's tables, a subdivision of it, or a sum of rows."""
    own = [fire for fire in inventory.fires[year] if subdivision in (None, fire.subdivision)]
    fires = [fire for fire in own if is_under(fire.row_code, code)]
    cell = partial(inventory.cells.cell, code, year, subdivision=subdivision)
    remarks = [*(inventory.coverage[year].gaps if fires else ())]
    remarks += _unmanaged(inventory, year) if code == BOTH_SECTORS else []
    status = RowStatus("IE" if fires else str(cell(DRY_MATTER_T).amount), cell(DRY_MATTER_T).is_whole, remarks)
    return Entry(fires, [fire for fire in own if is_under(fire.co2_code, code)], status, "crt", cell)


def entry_of_country(inventory: Entries, year: int) -> Entry:
    fires, kinds = inventory.fires[year], inventory.kinds[year]
    remarks = [*inventory.coverage[year].gaps, *_reasons(kinds, bool(fires)), *_unmanaged(inventory, year)]
    status = RowStatus(key_of_kinds(kinds), all(kind.is_whole for kind in kinds), remarks)
    return Entry(fires, fires, status, inventory.system)


def entry_of_region(inventory: Entries, year: int, region: Region) -> Entry:
    fires, kinds = inventory.region_fires.get((region, year), []), inventory.kinds[year]
    coverage = inventory.region_coverage.get((region, year), Coverage())
    key = inventory.region_keys.get((*region, year), "NE")
    status = RowStatus(key, not withheld(key), [*coverage.gaps, *_reasons(kinds, has_fires=True)])
    return Entry(fires, fires, status, inventory.system)


def _reasons(kinds: Sequence[Kind], has_fires: bool) -> Iterator[str]:
    """Such as "NE for cropland, forest (prescribed): ...". Of a figure, only what it lacks."""
    groups: dict[tuple[str | None, str], dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for kind in kinds:
        if kind.reason and (withheld(kind.stated_key) if has_fires else kind.stated_key or kind.is_whole):
            groups[kind.notation_key, kind.reason][kind.category].append(kind.fire_type)
    for (key, reason), types in groups.items():
        names = ", ".join(name if len(each) > 1 else f"{name} ({each[0]})" for name, each in types.items())
        yield f"{key} for {names}: {reason.rstrip('.')}"


def _unmanaged(inventory: Entries, year: int) -> list[str]:
    burned_ha = inventory.unmanaged_ha.get(year)
    return [f"{amount(burned_ha)} ha burned on unmanaged land, and are not reported"] if burned_ha else []
