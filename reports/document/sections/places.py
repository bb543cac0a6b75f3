"""Where it burned: the map, and a table for each zone set."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from fireledger.core.classes import OUTSIDE
from fireledger.core.errors import listing
from fireledger.reports.document.blocks import Column, Figure, Section, TableBlock, said
from fireledger.reports.document.graphics.maps import MOST_FRAMES, Scene, draw_map
from fireledger.reports.document.inventory import CO2E, Inventory
from fireledger.reports.figures.keys import mean, total
from fireledger.reports.numbers import NO_DATA, Amount, counted, kilo, known, percent, ratio, words
from fireledger.reports.scope import HERE

_MOST_REGIONS = 25

# A list of fires has no mapped area, and is taken to cover every zone. Pixels fit a small zone only roughly, and an
# islet may hold the centre of none.
_ZONES = f"""
    SELECT region, ST_AsBinary(geom) AS outline,
           %(listed)s OR area_ha < least(2500, 0.001 * sum(area_ha) OVER ())
               OR coalesce(mapped_ha >= 0.9 * area_ha AND years = cardinality(%(years)s), false) AS reached
    FROM run_outlines
    LEFT JOIN (
        SELECT region, min(mapped_ha) AS mapped_ha, count(*) FILTER (WHERE months_covered > 0) AS years
        FROM coverage_by_region_year WHERE {HERE} AND zone_set = %(zone_set)s GROUP BY 1
    ) coverage USING (region)
    WHERE run = %(run)s AND zone_set = %(zone_set)s AND country = %(country)s
    ORDER BY region"""

_REGIONS = f"""
    SELECT zone_set, region, year, months_covered, burned_ha, dry_matter_t, co2e_tonnes, area_key, mass_key
    FROM (SELECT * FROM coverage_by_region_year WHERE {HERE} AND zone_set = %(zone_set)s) c
    FULL JOIN (SELECT * FROM region_totals WHERE {HERE} AND zone_set = %(zone_set)s AND gwp_set = %(gwp)s) t
        USING (zone_set, region, year)
    ORDER BY region"""


def places(inventory: Inventory) -> Section:
    tables = (table for zone_set in inventory.run.zone_sets for table in _regions(inventory, zone_set))
    return Section("Where it burned", [*_maps(inventory), *tables])


def _maps(inventory: Inventory) -> Iterator[Figure]:
    """A joined series has no cells, so it shows those of its first part that has. A frozen one has no parts left."""
    if not inventory.is_joined:
        yield from _map(inventory)
    if not inventory.is_joined or inventory.run.frozen_at:
        return
    scope = inventory.scope
    for run in (part["run"] for part in inventory.run.settings["parts"]):
        years = sorted({row.year for row in inventory.marks.rows if (row.part, row.technique) == (run, "calculated")})
        part = Inventory(replace(scope, report=scope.report.model_copy(update={"run": run}), years=years))
        if years and (found := next(_map(part), None)):
            note = (
                f"A joined series has no gridded results. The map shows only its run “{run}”, with all categories of"
                " that run."
            )
            yield replace(found, notes=[note, *found.notes])
            return


def _map(inventory: Inventory) -> Iterator[Figure]:
    """A bare table has no cells, and a map without zones has no outlines."""
    years, gas = inventory.whole_years or [inventory.year], inventory.lead_gas
    zone_set = next(iter(inventory.run.zone_sets), None)
    zones = inventory.scope.rows(_ZONES, years=years, zone_set=zone_set, listed=inventory.is_listed)
    query = f"""SELECT longitude, latitude, sum(tonnes) FROM emissions_by_cell_month
                WHERE {HERE} AND species = %(gas)s GROUP BY 1, 2 HAVING sum(tonnes) > 0 ORDER BY 1, 2"""
    x, y, tonnes = np.array(inventory.scope.rows(query, years=years, gas=gas), float).reshape(-1, 3).T
    if not zones and not len(tonnes):
        return
    land, zone = shapely.get_parts(shapely.from_wkb([row.outline for row in zones]), return_index=True)
    half = inventory.run.cell_degrees / 2
    cells = shapely.box(x - half, y - half, x + half, y + half)
    reached = np.array([row.reached for row in zones], bool)[zone]
    frames = Scene(land, reached, cells, tonnes / len(years)).unwrapped().frames()
    left_out = frames[MOST_FRAMES:]
    left_share = sum(frame.values.sum() for frame in left_out) * len(years) / (tonnes.sum() or 1)
    notes = said(
        f"Cells are {2 * half:g}° wide, and include only the fires in this territory. A blank cell has no estimated"
        " emissions.",
        "Distant land is drawn below the main map, at different scales." if len(frames) > 1 else None,
        f"Not drawn: {counted(len(left_out), 'outlying group')} of land, with {percent(left_share)} of the emissions."
        if left_out
        else None,
        "Statistics are spread evenly over each zone's land of their category, so the map does not show where the"
        " fires were."
        if "statistics" in inventory.area_sources
        else None,
        inventory.unmanaged_note,
    )
    drawing = draw_map(frames[:MOST_FRAMES], f"{inventory.label(gas)} (t per cell{' per year' * (len(years) > 1)})")
    caption = f"{inventory.label(gas)} emissions, {inventory.mean_label or inventory.year_label}"
    yield Figure(caption, drawing, "emissions_by_cell_month, run_outlines, coverage_by_region_year", notes)


def _regions(inventory: Inventory, zone_set: str) -> Iterator[TableBlock]:
    year, whole_years = inventory.year, inventory.whole_years
    by_region: dict[str, dict[int, Any]] = {}
    for row in inventory.scope.rows(_REGIONS, zone_set=zone_set, years=whole_years or [year]):
        by_region.setdefault(row.region, {})[row.year] = row
    if not inventory.is_listed:
        query = """SELECT region FROM run_zones
                   WHERE run = %(run)s AND zone_set = %(zone_set)s AND country = %(country)s ORDER BY 1"""
        by_region = {region: {} for (region,) in inventory.scope.rows(query, zone_set=zone_set)} | by_region
    if len(by_region) < 2:
        return
    national_t = inventory.amount(CO2E, year)

    def figures(rows: dict[int, Any]) -> list[Amount]:
        area_ha, dry_matter_t, co2e_t = _amounts(inventory, rows.get(year))
        own = [area_ha, kilo(dry_matter_t), kilo(co2e_t), ratio(co2e_t, national_t, 100)]
        if not inventory.mean_label:
            return own
        if not all(each in rows and rows[each].months_covered == 12 for each in whole_years):
            return [*own, NO_DATA]
        return [*own, kilo(mean([_amounts(inventory, rows[each])[2] for each in whole_years]))]

    def name(region: str) -> str:
        row = by_region[region].get(year)
        months = row.months_covered if row and row.months_covered != inventory.months.get(year) else None
        label = "Outside these zones" if region == OUTSIDE else region
        return label if months is None else f"{label} ({months} of 12 months complete)"

    rows: list[list[Amount]] = [[name(region), *figures(each)] for region, each in by_region.items()]
    rows.sort(key=lambda row: [1 if isinstance(value, str) else -value for value in (row[3], row[1])])
    without = [str(row[0]) for row in rows[_MOST_REGIONS:] if row[1] == NO_DATA]
    everything = _sum_of("Total", rows)
    if inventory.mean_label:
        everything[-1] = kilo(inventory.mean(CO2E))
    if len(rows) > _MOST_REGIONS + 1:
        rows[_MOST_REGIONS:] = [_sum_of(f"The other {len(rows) - _MOST_REGIONS:,}", rows[_MOST_REGIONS:])]
    unit = f"kt CO₂ eq, {inventory.scope.report.gwp}"
    columns = [Column("Region"), Column("Area burned", "ha"), Column("Dry matter", "kt"), Column("Emissions", unit)]
    columns += [Column("Share", "%"), *([Column(words(inventory.mean_label), unit)] if inventory.mean_label else [])]
    yield TableBlock(
        f"By region{f' of “{zone_set}”' * (zone_set != 'regions')}, {inventory.year_label}",
        columns,
        [*rows, everything],
        "activity_detail, co2e_by_region_year, completeness_by_region",
        said(
            "The values are the sum of both sectors.",
            "The mean includes years that are scaled or filled."
            if inventory.mean_label and inventory.marks.note()
            else None,
            "Zones that have no fire in any year are not listed." if inventory.is_listed else None,
            f"These zones have no data, and are not included in the sums: {listing(without)}." if without else None,
        ),
        total_row=len(rows),
    )


def _amounts(inventory: Inventory, row: Any) -> list[Amount]:
    """The area, dry matter and CO2 equivalent of a region in a year."""
    if row and row.area_key:
        return [
            known(row.burned_ha, row.area_key),
            *(known(t, row.mass_key) for t in (row.dry_matter_t, row.co2e_tonnes)),
        ]
    if not (row and row.months_covered):
        return [NO_DATA] * 3
    return [inventory.region_keys.get((row.zone_set, row.region, row.year), NO_DATA)] * 3


def _sum_of(label: str, rows: list[list[Amount]]) -> list[Amount]:
    return [label, *map(total, list(zip(*rows, strict=True))[1:])]
