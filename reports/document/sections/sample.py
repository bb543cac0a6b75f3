"""What a reference sample says of the burned area, and the figures as mapped beside those as adjusted."""

from collections.abc import Iterator
from typing import Any

from fireledger.reports.document.blocks import Block, Column, Section, TableBlock, said
from fireledger.reports.document.inventory import AREA, CO2E, DRY_MATTER, Inventory
from fireledger.reports.numbers import DASH, Amount, figure, kilo, known, span, years_text
from fireledger.reports.scope import HERE

_TITLE = "Burned area estimated from a reference sample"
_Z_95 = 1.96


def sample(inventory: Inventory) -> Section:
    """It has no blocks if the run has no sample."""
    if not inventory.run.settings.get("reference"):
        return Section(_TITLE)
    estimates = inventory.scope.rows(f"SELECT * FROM area_estimates WHERE {HERE} ORDER BY year")
    if not estimates:
        return Section(
            _TITLE,
            [
                "The run's reference sample gives no estimate for this country and these years, so no values are"
                " adjusted."
            ],
        )
    blocks: list[Block] = [_standing(inventory, estimates), _areas(estimates), *_side_by_side(inventory, estimates)]
    return Section(_TITLE, [*blocks, _strata(inventory)])


def _standing(inventory: Inventory, estimates: list[Any]) -> str:
    sampled, adjusted = [row.year for row in estimates], [row.year for row in estimates if row.adjusted]
    start = (
        f"Random points were labelled as burned or unburned for {years_text(sampled)}. They give the error of the"
        " burned area in those years."
    )
    if not adjusted:
        return (
            f"{start} The values in this report are as mapped (not adjusted), so that error includes the bias of the"
            " map."
        )
    text = f"{start} The values in this report are adjusted to the sample in {years_text(adjusted)}."
    if as_mapped := inventory.months.keys() - set(adjusted):
        text += (
            f" The values for {years_text(as_mapped)} are as mapped, and cannot be compared with the adjusted values."
        )
    return text


def _areas(estimates: list[Any]) -> TableBlock:
    rows: list[list[Amount]] = [
        [
            str(row.year),
            f"{row.points:,}",
            row.mapped_ha,
            row.estimated_ha,
            span(max(row.estimated_ha - _Z_95 * row.se_ha, 0), row.estimated_ha + _Z_95 * row.se_ha),
            known(row.ratio, DASH),
            _rate(row.commission, row.commission_se),
            _rate(row.omission, row.omission_se),
        ]
        for row in estimates
    ]
    columns = [Column("Year"), Column("Points", ""), Column("Mapped", "ha"), Column("Estimated", "ha")]
    columns += [Column("95 % interval", "ha"), Column("Ratio", ""), Column("Commission", "%"), Column("Omission", "%")]
    more = [row.year for row in estimates if row.unadjusted_ha > 1.001 * row.mapped_ha]
    notes = said(
        "Commission is the share of the land mapped as burned that did not burn. Omission is the share of the burned"
        " land that the map missed. The value after ± is half of the 95 % interval (Olofsson et al. 2014; Stehman"
        " 2014).",
        f"This table counts land once a year. The run has more area in {years_text(more)}, because it counts land each"
        " time that it burns, and includes any area added from active fires."
        if more
        else None,
    )
    return TableBlock("Burned area, as mapped and as estimated from the sample", columns, rows, "area_estimates", notes)


def _rate(share: float | None, se: float) -> str:
    return DASH if share is None else f"{figure(100 * share, 1)} ± {figure(100 * _Z_95 * se, 1)}"


def _side_by_side(inventory: Inventory, estimates: list[Any]) -> Iterator[TableBlock]:
    if any(each.area_source != "map" for each in inventory.activity):
        return  # the ratio is of the map's own area, and active fires have added to that
    quantities = {AREA: "Burned area (kha)", DRY_MATTER: "Dry matter (kt)", CO2E: "CO₂ equivalent (kt)"}
    quantities[inventory.lead_gas] = f"{inventory.label(inventory.lead_gas)} (kt)"
    rows: list[list[Amount]] = []
    for row in (row for row in estimates if row.ratio):
        rows.append([f"{row.year}, reported {'as adjusted' if row.adjusted else 'as mapped'}"])
        for quantity, name in quantities.items():
            if not isinstance(reported := kilo(inventory.amount(quantity, row.year)), str):
                mapped = reported / row.ratio if row.adjusted else reported
                rows.append([name, mapped, mapped * row.ratio, mapped * (row.ratio - 1)])
    columns = [Column("Quantity"), Column("Mapped", "", "mixed"), Column("Adjusted", "", "mixed")]
    columns.append(Column("Difference", "", "mixed", signed=True))
    note = (
        "The same ratio scales every month, region and category of a year. This assumes that missed fires burn like"
        " mapped fires. If they are smaller or on other land, their fuel may differ. The intervals do not include this"
        " error."
    )
    if rows:
        yield TableBlock(
            "Mapped and adjusted values", columns, rows, "area_estimates, emissions_by_country_year", [note]
        )


def _strata(inventory: Inventory) -> TableBlock:
    rows: list[list[Amount]] = [
        [
            str(row.year),
            row.stratum,
            row.stratum_ha,
            *(f"{each:,}" for each in (row.points, row.confirmed_points, row.committed_points, row.omitted_points)),
        ]
        for row in inventory.scope.rows(f"SELECT * FROM sample_strata WHERE {HERE} ORDER BY year, stratum")
    ]
    columns = [Column("Year"), Column("Stratum"), Column("Area", "ha"), Column("Points", "")]
    columns += [Column(title, "") for title in ("Burned in both", "Only on the map", "Only in the reference")]
    return TableBlock("The sample's strata and labels", columns, rows, "sample_strata")
