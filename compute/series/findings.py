"""What a reader should know of a joined series: its checks."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from fireledger.compute.checks import Check
from fireledger.compute.series.joined import OVERLAPPING, Joined, Placed
from fireledger.compute.series.shares import AREA, DRY_MATTER, Grade, Share, total_of
from fireledger.core.errors import listing
from fireledger.core.periods import Period, describe
from fireledger.core.territories import territories

_MOST_RATIO = 10


def series_checks(joined: Joined) -> list[Check]:
    return [check(joined) for check in (_whole, _filled, _consistent, _ratios, _left_out)]


def _years(years: Iterable[int]) -> str:
    return describe(map(Period, years))


def _whole(joined: Joined) -> Check:
    findings, minor, partial = list[str](), list[str](), defaultdict[str, set[int]](set)
    for gap in (each for each in joined.gaps if each.years):
        (findings if gap.is_notable else minor).append(
            f"{joined.name_of(gap.subject)} in {_years(gap.years)} ({gap.slot[0]})"
        )
    for country, year, category, share, *_ in joined:
        if share.grade is Grade.PARTIAL or (share.grade is Grade.SOME_MONTHS and share.terms):
            partial[joined.name_of((country, category))].add(year)
    findings += [f"some of {name} in {_years(years)}" for name, years in partial.items()]
    gases = set[str]().union(*(part.gases for part in joined.parts.values()))
    used = {term.run for each in joined for term in each.share.terms}
    findings += [
        f'{gas} of the part "{run}"' for run in sorted(used) for gas in sorted(gases - joined.parts[run].gases)
    ]
    detail = f"All of {_years(joined.years)} is estimated."
    if findings:
        detail = f"The totals have no estimate for {listing(findings, 12)}."
    if minor:
        detail += f" Also not estimated, and under 1% of the dry matter: {listing(minor, 12)}."
    if findings:
        detail += (
            " Add the missing area or factors to one of the runs that the inventory joins. For a year without any"
            ' value, you can also use the setting "gaps",'
            " or declare a notation key under [reporting.notation]."
        )
    return Check("series_whole", "warn" if findings else "pass", detail)


def _filled(joined: Joined) -> Check:
    years: dict[str, set[int]] = defaultdict(set)
    for each in joined:
        if each.share.technique != "calculated":
            years[each.share.technique].add(each.year)
    if not years:
        return Check("series_filled", "pass", "Every value is used as its run calculated it.")
    made = "; ".join(f"{technique} in {_years(each)}" for technique, each in years.items())
    return Check(
        "series_filled", "pass", f"Some values are scaled or filled in, and have a larger uncertainty: {made}."
    )


def _consistent(joined: Joined) -> Check:
    breaks: dict[str, None] = {}
    for gap in (each for each in joined.gaps if each.is_notable):
        shares = ((year, each) for year, shares in sorted(joined.series[gap.subject].items()) for each in shares)
        plain = (
            (year, each.part)
            for year, each in shares
            if gap.slot in each.slots and each.technique == "calculated" and each.grade < Grade.NO_FIGURE
        )
        changes = ((one, other, year) for (_, one), (year, other) in pairwise(plain) if one != other)
        breaks |= dict.fromkeys(
            f'{joined.name_of(gap.subject)} ({gap.slot[0]}) changes from the run "{one}" to "{other}" in {year}'
            for one, other, year in changes
        )
    if not breaks:
        return Check(
            "series_consistent", "pass", "Each row comes from one run, or from runs that are scaled to that run."
        )
    return Check(
        "series_consistent",
        "warn",
        f"The series joins runs without scaling, so a jump can look like a trend: {listing(breaks)}."
        ' Add splice = "overlap" to the part that is listed later in the inventory.'
        " That needs fires in a year that both parts cover.",
    )


def _ratios(joined: Joined) -> Check:
    """Scaling hides a wrong unit or a wrong kind of fire, and no run's own checks see its result."""
    findings, areas_ha = list[str](), defaultdict[tuple[str, int], float](float)
    for country, year, category, each, *_ in joined:
        areas_ha[country, year] += total_of(each.terms, AREA)
        subject = f'{joined.name_of((country, category))} from the run "{each.part}"'
        if each.technique == "overlap" and each.ratio and not 1 / _MOST_RATIO <= each.ratio <= _MOST_RATIO:
            findings.append(
                f'{subject} is multiplied by {each.ratio:,.4g} to match the runs before it in the setting "parts"'
            )
        findings += [f"{subject} {each.doubt}"] if each.doubt else []
    for country, year in sorted({each[:2] for each in joined if each.share.technique != "calculated"}):
        if (territory := territories().get(country)) and territory.is_unusual(areas_ha[country, year], 0, None):
            findings.append(
                f"{country} burns {areas_ha[country, year]:,.0f} ha in {year} (usually {territory.usual_burning})"
            )
    if findings:
        return Check(
            "series_ratios",
            "warn",
            f"Some scaled or filled values may be wrong: {listing(dict.fromkeys(findings))}. Check the units,"
            " and which fires each run includes.",
        )
    return Check(
        "series_ratios",
        "pass",
        f"No part is scaled by more than a factor of {_MOST_RATIO}, or scaled to other types of fire.",
    )


def _left_out(joined: Joined) -> Check:
    """It is usual that a part yields to an earlier one. It is a loss if the earlier one has only some of its fires."""
    groups = defaultdict(list)
    for each in joined.left_out:
        groups[each.left_out != OVERLAPPING, each.share.part, each.left_out].append(each)
    texts = []
    for (_, run, reason), found in sorted(groups.items()):
        sizes = [
            sum(term.totals.get(name, 0) for each in found for term in each.share.terms) for name in (AREA, DRY_MATTER)
        ]
        names, years = listing(dict.fromkeys(each.category for each in found), 7), {each.year for each in found}
        texts.append(f'{names} of "{run}" in {_years(years)} ({_size(*sizes)}), because {reason}')
    detail = f"Left out: {'; '.join(texts)}." if texts else "All the data that the parts have in these years are used."
    advice = []
    if zero := [each for each in joined.left_out if each.share.size and _yields_to_no_fire(joined, each)]:
        zeroed = {each.year for each in zero}
        advice.append(
            f"In {_years(zeroed)} the part that is used ({_used(joined, zero)}) has no fires in those reporting rows."
            f' If {_used(joined, zero)} only lacks the data, give it a setting "years" without {_years(zeroed)},'
            " and the other part will be used. If nothing burned, no action is needed."
        )
    if lost := [row for each in joined.left_out for row in each.lost]:
        strata = (f"{row.stratum} in {row.regions[0]}" if row.regions else row.stratum for row in lost)
        size = _size(sum(row.burned_ha for row in lost), sum(row.dry_matter_t for row in lost))
        losing = [each for each in joined.left_out if each.lost]
        used, unused = _used(joined, losing), _parts(losing)
        advice.append(
            f"Of these, {size} are of {listing(sorted(set(strata)))}, which the part that is used ({used}) does not"
            f" have, so they are not in the totals. If they are additional fires, add them to the table of {used}."
            f' If {used} already includes them, give {unused} a setting "years" without'
            f" {_years({each.year for each in losing})}."
        )
    if overlapping := [each for each in joined.left_out if each.left_out == OVERLAPPING]:
        advice.append(
            f"If {_parts(overlapping)} has other fires than the parts before it, give each table a column"
            ' "fire type", or "stratum" for crops, so that they can be separated. If they are the same fires, the'
            f' totals are right. To stop this warning, give {_parts(overlapping)} a setting "categories" without'
            f" {listing(dict.fromkeys(each.category for each in overlapping), 7)}."
        )
    return Check("series_left_out", "warn" if advice else "pass", " ".join([detail, *advice]))


def _size(area_ha: float, dry_matter_t: float) -> str:
    return f"{area_ha:,.0f} ha, {dry_matter_t:,.0f} t of dry matter"


def _in_place_of(joined: Joined, left: Placed) -> list[Share]:
    shares = joined.series.get((left.country, left.category), {}).get(left.year, [])
    return [each for each in shares if each.slots & left.share.slots and not each.is_elsewhere]


def _parts(left_out: Iterable[Placed]) -> str:
    return listing(dict.fromkeys(f'"{each.share.part}"' for each in left_out))


def _used(joined: Joined, left_out: Iterable[Placed]) -> str:
    return listing(sorted({f'"{each.part}"' for left in left_out for each in _in_place_of(joined, left)}))


def _yields_to_no_fire(joined: Joined, left: Placed) -> bool:
    used = _in_place_of(joined, left)
    return bool(used) and not any(each.size for each in used)
