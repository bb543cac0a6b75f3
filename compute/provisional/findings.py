"""The check `provisional`: which months are provisional, how far off they may be, and what they leave out."""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date, timedelta

from fireledger.compute.checks.checked_run import NOTABLE_SHARE, Check, Finding
from fireledger.compute.context import Context
from fireledger.compute.provisional.calibration import FEWEST_YEARS, Calibration
from fireledger.compute.provisional.detections import SCAR_PIXELS
from fireledger.compute.provisional.record import CountryRecord, Record
from fireledger.core.classes import OUTSIDE, PROVISIONAL
from fireledger.core.errors import listing
from fireledger.core.periods import Period, describe
from fireledger.core.progress import count

_MOST_COUNTRIES = 5
_ERRORS = """
SELECT country, count(*) AS years, min(predicted_ratio) AS lowest, max(predicted_ratio) AS highest,
       sum(outside_scars_share * detections) / nullif(sum(detections), 0) AS outside
FROM provisional_errors WHERE run = %s GROUP BY 1 ORDER BY sum(burned_ha) DESC, 1"""
_UNFINISHED = """
SELECT country FROM coverage_by_country_month WHERE run = %s AND country <> %s
GROUP BY 1 HAVING NOT bool_or(complete AND (year, month) IS NOT DISTINCT FROM (%s, %s::integer)) ORDER BY 1"""
_MONTHS = "SELECT country, year, month, days_covered FROM provisional_months WHERE run = %s"


def check(context: Context, record: Record, calibrations: Mapping[str, Calibration]) -> Check:
    """It reads the views, so the rows must be stored. It states no provisional total, since reports show checks."""
    connection, run, periods = context.connection, context.run, record.periods
    covered = {(row.country, Period(*row[1:3])): row.days_covered for row in connection.execute(_MONTHS, [run.name])}
    findings = list(_of_periods(record, {month for _, month in covered}))
    last = [run.name, OUTSIDE, periods.last.year, periods.last.month or None]
    if periods.after and (unfinished := [country for (country,) in connection.execute(_UNFINISHED, last)]):
        gap = f"The map of {periods.last} does not cover all of {listing(unfinished)}."
        findings.append(
            (False, f"{gap} The rest of the land has no estimate for {periods.last}, so add its map files.")
        )
    errors = {row.country: row for row in connection.execute(_ERRORS, [run.name])}
    countries = [*errors, *sorted(calibrations.keys() - errors.keys())]
    of_countries: list[tuple[str, list[Finding]]] = []
    for country in countries:
        calibration, found = calibrations[country], []
        if row := errors.get(country):
            error = f"In a test on {row.years} past years, such estimates were {row.lowest:.2f} to"
            found.append((True, f"{error} {row.highest:.2f} times the mapped area."))
            if row.outside:
                outside = f"{row.outside:.0%} of the detections are over {SCAR_PIXELS} pixels from a mapped scar."
                found.append((True, f"{outside} They may be fires that the map misses, and no area is added for them."))
            days = {month: covered.get((country, month), 0) for month in periods.after if month in periods.days}
            found += [*_of_satellites(calibration, record, days), *_of_categories(calibration, periods.after)]
        else:
            found.append(_without_history(record.countries[country], record))
        of_countries.append((country, found))
    for number, (country, found) in enumerate(of_countries):
        # Of the countries that burn least, only the warnings are told.
        if told := [text for is_well, text in found if number < _MOST_COUNTRIES or not is_well]:
            findings.append((all(is_well for is_well, _ in found), f"{country}: {' '.join(told)}"))
    if run.settings.adjust_area or (run.added_area != "none" and "active_fires" in run.inputs):
        findings.append(
            (False, "Provisional areas are calibrated on the map alone, without the run's added or adjusted area.")
        )
    query = "SELECT sum(unestimated_ha) / nullif(sum(burned_ha), 0) FROM provisional_activity WHERE run = %s"
    ((unestimated,),) = connection.execute(query, [run.name])
    if unestimated:
        findings.append((unestimated <= NOTABLE_SHARE, f"{unestimated:.1%} of the provisional area has no emissions."))
    status = all(is_well for is_well, _ in findings)
    if not status:
        advice = (
            "Add any missing files of active fires, or wait for the burned-area maps. The inventory's totals are not"
            " affected, because they never include provisional months."
        )
        findings.append((False, advice))
    return Check(PROVISIONAL, "pass" if status else "warn", "\n".join(text for _, text in findings))


def _of_periods(record: Record, estimated: set[Period]) -> Iterator[Finding]:
    periods = record.periods
    if estimated:
        yield True, f"Provisional, from active fires: {describe(estimated)}."
    else:
        yield True, f"No month after {periods.last} has a provisional estimate."
    if missing := [month for month in periods.after if month not in periods.days]:
        yield False, f"The files of active fires lack {describe(missing)}, so those months have no estimate."
    days = {month: len(periods.days[month]) for month in periods.after if month in periods.days}
    if partial := [month for month in days if days[month] < len(month.days)]:
        held = listing(f"{days[month]} of the {len(month.days)} days of {month}" for month in partial)
        yield partial == periods.after[-1:], f"The active fires cover {held}."
    reached = {*periods.days, *(Period(month.year) for month in periods.days)}
    if unused := [period for period in periods.held if period in reached and period not in periods.with_both]:
        yield (
            True,
            f"The calibration leaves out {describe(unused)}, which the map or the active fires cover only in part.",
        )
    if record.elsewhere:
        yield True, f"Not used: {count(record.elsewhere, 'detection')} outside the zones or the mapped land."


def _without_history(country: CountryRecord, record: Record) -> Finding:
    detections = sum(sum(country.detections.get(month, {}).values()) for month in record.periods.after)
    mapped_ha = sum(sum(areas_ha.values()) for areas_ha in country.mapped_ha.values())
    return not record.periods.after, (
        f"No estimate, because fewer than {FEWEST_YEARS} years have both mapped area and detections."
        f" It has {mapped_ha:,.0f} ha on the maps, and {_detections(detections)} after them."
    )


def _of_satellites(calibration: Calibration, record: Record, days: Mapping[Period, int]) -> Iterator[Finding]:
    satellites, spanned = calibration.satellites, record.periods.days
    for name in satellites.names:
        label = f'Satellite "{name}"' if name else "The unnamed satellite"
        if name not in calibration.calibrated:
            counts = (each for month in days for each in calibration.detections.get(month, {}).items())
            if unused := sum(number for kind, number in counts if kind.satellite == name):
                history = f"{len(calibration.years[name])} of the {FEWEST_YEARS} years of history that it needs"
                yield True, f"{label} has {history}, so the estimate leaves out its {_detections(unused)}."
            continue
        with_fire = [month for month in days if days[month] and calibration.detections.get(month)]
        if absent := [month for month in with_fire if not spanned[month] <= satellites.working_days(name, month)]:
            yield (
                True,
                f"{label} has no detections in all or part of {describe(absent)},"
                " so the estimate for those days does not use it.",
            )
        for month in days:
            for pause in (each for each in satellites.silences(name, month) if each.is_pause):
                first, last = (date(month.year, 1, 1) + timedelta(pause.days[end] - 1) for end in (0, -1))
                silence = f"{label} detected nothing from {first} to {last}, while others had"
                yield False, f"{silence} {_detections(pause.others)}. If it was out of service, {month} is too low."
    if empty := [month for month in days if satellites.is_oddly_empty(month)]:
        yield False, f"It has no detections in {describe(empty)}, unlike most years. Check that the files cover it."
    if short := [month for month in days if days[month] < len(spanned[month])]:
        yield False, f"All or part of {describe(short)} has no estimate, as no satellite with enough history saw it."


def _of_categories(calibration: Calibration, months: list[Period]) -> Iterator[Finding]:
    ratios = calibration.ratios
    mapped_ha: dict[str, float] = {}
    for (category, _), ratio in ratios.items():
        mapped_ha[category] = max(mapped_ha.get(category, 0), ratio.burned_ha)
    detected = {category for (category, _), ratio in ratios.items() if ratio.detections}
    for category, area_ha in mapped_ha.items():
        if area_ha and category not in detected:
            share = area_ha / sum(mapped_ha.values())
            size = f"{area_ha:,.0f} ha on the maps ({share:.1%}) but no detections"
            yield share <= NOTABLE_SHARE, f"The category {category} has {size}, so it gets no provisional area."
    then, now = Counter[str](), Counter[str]()
    for (category, _), ratio in ratios.items():
        then.update({category: ratio.detections})
    for kind, number in (each for month in months for each in calibration.detections.get(month, {}).items()):
        now.update({kind.category: number if kind.satellite in calibration.calibrated else 0})
    for category in sorted(each for each in then + now if not mapped_ha.get(each)):
        size = f"{_detections(then[category])} in the mapped periods and {now[category]:,.0f} after them"
        is_small = now[category] <= NOTABLE_SHARE * now.total()
        yield is_small, f"The category {category} has {size}, but no mapped area, so it gets no provisional area."


def _detections(number: float) -> str:
    return count(round(number), "detection")
