"""Which days a daily export has, and whether the burned-area data cover them all."""

from collections.abc import Iterable
from datetime import date, timedelta

from fireledger.core.errors import InputError, listing
from fireledger.core.periods import Period, dates_between
from fireledger.reports.exports.selection import Selection


def days_with_data(selection: Selection) -> set[date]:
    """Those that the files cover, at least in a part of the land."""
    partial = selection.partial_months
    days = {day for period in {*selection.periods, *partial} for day in partial.get(period) or period.dates}
    return days | set(selection.days_with_fire)


def chosen_days(selection: Selection) -> list[date]:
    """Each day of the chosen years, from the first to the last with data unless the user says otherwise."""
    request, run = selection.request, selection.run.run
    if not (held := days_with_data(selection)):
        raise InputError(f'run "{run}" has no day with burned-area data in the chosen period.', "Choose other years.")
    first, last = min(held), max(held)
    for option, day in (("--from", request.first_day), ("--to", request.last_day)):
        if day and not first <= day <= last:
            raise InputError(
                f'{option} {day} is outside the data. In the chosen years, run "{run}" has data from {first} to'
                f" {last}.",
                f"Choose a day in that range, or leave out {option}.",
            )
    days = dates_between(request.first_day or first, request.last_day or last)
    return [day for day in days if day.year in selection.years]


def complete_days(selection: Selection) -> list[date]:
    """The chosen days. Since a model takes missing data for no fire, all must be complete in every country."""
    days, held = chosen_days(selection), days_with_data(selection)
    lacking = {day for day in days if not (day in held and selection.covers_all_land(Period(day.year, day.month)))}
    if not lacking:
        return days
    fix = "Add the missing files and update"
    if whole := max(spans(set(days) - lacking), key=lambda span: span[1] - span[0], default=None):
        fix += f", or choose days that are complete, such as --from {whole[0]} --to {whole[1]}"
    gaps = listing(first if first == last else f"{first} to {last}" for first, last in spans(lacking))
    raise InputError(
        f"the burned-area data are missing or incomplete for {gaps}. A model would treat those days as days without"
        " fire.",
        f"{fix}. The view coverage_by_country_month shows which countries are complete. You can choose them with"
        " --country.",
    )


def spans(days: Iterable[date]) -> list[tuple[date, date]]:
    """The first and last day of each unbroken series."""
    found: list[tuple[date, date]] = []
    for day in sorted(days):
        follows = found and found[-1][1] + timedelta(1) == day
        found.append((found.pop()[0] if follows else day, day))
    return found
