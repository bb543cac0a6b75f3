"""When it burned: the seasonal cycle."""

import calendar

from fireledger.reports.document.blocks import Figure, Section, said
from fireledger.reports.document.graphics.canvas import GREY
from fireledger.reports.document.graphics.charts import Panel, Series, columns
from fireledger.reports.document.graphics.drawing import RED
from fireledger.reports.document.inventory import Inventory
from fireledger.reports.numbers import NO_DATA, kilo, percent, years_text

_MONTHS = range(1, 13)
_CYCLE = "SELECT * FROM seasonal_cycle(%(run)s, %(country)s, %(years)s, %(gas)s)"


def seasons(inventory: Inventory) -> Section:
    has_months = any(row.has_months for row in inventory.fires)
    return Section("When it burned", [_seasonal_cycle(inventory)] if has_months else [])


def _seasonal_cycle(inventory: Inventory) -> Figure:
    found = {row.month: row for row in inventory.scope.rows(_CYCLE, gas=inventory.lead_gas)}
    rows = [found.get(month) for month in _MONTHS]
    areas = [row.burned_ha if row else NO_DATA for row in rows]
    masses = [kilo(row.notation_key or row.tonnes) if row else NO_DATA for row in rows]
    panels = [
        Panel("Area burned (ha)", [Series("", GREY, areas)]),
        Panel(f"{inventory.label(inventory.lead_gas)} (kt)", [Series("", RED, masses)]),
    ]
    years = {year for row in found.values() for year in row.years}
    left_out = max((row.left_out_share for row in found.values()), default=0)
    other_years = inventory.months.keys() - years
    notes = said(
        "Each month is the mean of the years in which it is complete." if len(years) > 1 else None,
        f"The chart omits {percent(left_out)} of the area in {years_text(years)}, because its month is unknown or"
        " incomplete."
        if left_out
        else None,
        f"There are no complete monthly data for {years_text(other_years)}." if other_years else None,
        inventory.unmanaged_note,
        "Some of these years are partly or fully scaled or filled." if inventory.marks.note(years) else None,
    )
    drawing = columns([calendar.month_abbr[month] for month in _MONTHS], panels, "Month")
    views = "activity_by_country_month, emissions_by_country_month, coverage_by_country_month"
    return Figure(f"Seasonal cycle, {years_text(years or inventory.months)}", drawing, views, notes)
