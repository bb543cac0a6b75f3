"""What a reader must know before quoting a total. It is worked out for this country and these years."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

from fireledger.core.errors import listing
from fireledger.core.periods import ANY, Period, describe
from fireledger.core.territories import territories
from fireledger.reports.document.blocks import Caution, said
from fireledger.reports.document.inventory import AREA, DRY_MATTER, GREENHOUSE_GASES, UNESTIMATED, UNMANAGED, Inventory
from fireledger.reports.figures.completeness import WHOLE_REACH, Kind
from fireledger.reports.figures.keys import join_keys, withheld
from fireledger.reports.numbers import NOT_ESTIMATED, figure, formula, percent, words, years_text

_NOTABLE_UNESTIMATED = 0.01
_NOTABLE_UNOBSERVED = 0.05
_TYPES = {"wildfire": "wildfires", "prescribed": "controlled burning"}
_WORKED_OUT_HERE = {
    "real_data",
    "months_covered",
    "unestimated_area",
    "emission_factors",
    "years_without_fire",
    "usual_area",
}
_FROM_COVERAGE = {"zones_covered", "unobserved_area", "whole_country"}
"""Also worked out here, but not for a joined series, which does not keep the coverage of its parts."""
_IN_BRIEF = {
    "input_files": "Some input files gave a warning.",
    "outside_zones": "Some burned area lies outside the zones.",
    "unusual_years": "Some years are very different from the rest of the series.",
    "series_left_out": "Some fires from the runs that make up this series are not included in its totals.",
    "filed_factors": "Some fuel values or factors that the submission implies are far from the IPCC's.",
    "filed_jumps": "Some fuel values or factors that the submission implies change sharply between years.",
    "filed_parameters": "Some parameters in the submission do not give the dry matter that it states.",
    "filed_keys": "Some notation keys of the submission change between years.",
    "filed_reasons": "Some of the notation keys IE and NE have no reason.",
}
"""Checks whose findings are lists, or of other places."""
_MOST_LETTERS = 200
_CHECKS, _JOINING = "Quality checks", "How the series was joined"


def cautions(inventory: Inventory) -> list[Caution]:
    finders = (
        _synthetic,
        _unusual,
        _part,
        _missing,
        _left_out,
        _listed,
        _unobserved,
        _unestimated,
        _gases,
        _no_fire,
        _filled,
        _double_counting,
        _small_fires,
        _adjusted,
        _checks,
    )
    return [caution for find in finders for caution in find(inventory)]


def reach_by_year(inventory: Inventory) -> dict[int, float]:
    """The share of the country's zones that the files reach in their best month. A list of fires does not say."""
    return {year: min(each.reach, 1) for year, each in inventory.covered.items() if each.reach is not None}


def unestimated_by_reason(inventory: Inventory) -> dict[str, float]:
    """Hectares of managed land, the most first."""
    areas_ha: dict[str, float] = defaultdict(float)
    for row in inventory.fires:
        if row.managed and row.not_estimated:
            areas_ha[row.not_estimated] += row.burned_ha
    return dict(sorted(areas_ha.items(), key=lambda each: -each[1]))


def _synthetic(inventory: Inventory) -> Iterator[Caution]:
    if inventory.run.synthetic:
        yield Caution("Synthetic data", "These numbers were calculated from made-up data. They describe no real place.")


def _missing(inventory: Inventory) -> Iterator[Caution]:
    if absent := [year for year in inventory.scope.years if year not in inventory.months]:
        yield Caution(
            "Missing years", f"There is no data for {years_text(absent)}. This does not mean that there were no fires."
        )
    if short := [year for year, months in inventory.months.items() if months < 12]:
        held = {Period(row.year, row.month or ANY): row.complete for row in inventory.coverage if row.year in short}
        every = (Period(year, month) for year in short if Period(year) not in held for month in range(1, 13))
        in_part = "Some values are missing" if inventory.is_listed else "Only part of the land was mapped or observed"
        gaps = {
            "No data for": [period for period in every if period not in held],
            f"{in_part} in": [period for period in held if not held[period]],
        }
        detail = "".join(f"{start} {describe(periods)}. " for start, periods in gaps.items() if periods)
        yield Caution("Incomplete years", f"{detail}The totals for {years_text(short)} do not cover a complete year.")


def _unusual(inventory: Inventory) -> Iterator[Caution]:
    if not (territory := territories().get(inventory.scope.country)):
        return
    far = [
        f"{figure(burned_ha)} ha in {year}"
        for year, months in inventory.months.items()
        if territory.is_unusual(burned_ha := _all_land_ha(inventory, year), months, inventory.scope.land_ha[year])
        and (burned_ha or not inventory.summed(DRY_MATTER, [year]))
    ]
    if far:
        yield Caution(
            "Implausible burned area",
            f"The data show {listing(far, 3)}. This is more than ten times above or below the country's usual range,"
            f" {territory.usual_burning}. Check the unit and the scale of the data, and check that they include all"
            " kinds of fire.",
        )


def _all_land_ha(inventory: Inventory, year: int) -> float:
    return inventory.summed(AREA, [year]) + inventory.summed(UNMANAGED, [year])


def _part(inventory: Inventory) -> Iterator[Caution]:
    """The zones may be a part of the country, and the files may reach a part of the zones."""
    details = said(inventory.scope.part_text)
    if short := {year: share for year, share in reach_by_year(inventory).items() if share < WHOLE_REACH}:
        shares = " to ".join(dict.fromkeys(percent(pick(short.values())) for pick in (min, max)))
        details.append(f"In {years_text(short)} the burned-area data cover only {shares} of the zones.")
    if details:
        yield Caution("Not a national total", f"{' '.join(details)} Fires elsewhere are not included.")


def _left_out(inventory: Inventory) -> Iterator[Caution]:
    """Land of which nothing is known is told apart from land that lacks only some fires. Other land seldom burns."""
    lands, fires = defaultdict[str, list[int]](list), defaultdict[str, list[int]](list)
    for year in inventory.months:
        for category, group in groupby(inventory.kinds[year], lambda kind: kind.category):
            kinds = list(group)
            keys = withheld(join_keys(kind.stated_key for kind in kinds))
            if not keys or (category, keys) == ("other", NOT_ESTIMATED):
                continue
            if all(map(_is_unknown, kinds)):
                lands[category if keys == NOT_ESTIMATED else f"{category} ({keys})"].append(year)
            else:
                lacking = (kind for kind in kinds if withheld(kind.stated_key))
                types = sorted((not _is_unknown(kind), _TYPES[kind.fire_type]) for kind in lacking)
                named = " and ".join("some " * is_partial + name for is_partial, name in types)
                fires[f"{named} of {category} ({keys})"].append(year)
    for title, found, end in (
        ("Some land is missing", lands, "Fires on this land are"),
        ("Some fires are missing", fires, "These fires are"),
    ):
        by_years = defaultdict(list)
        for what, years in found.items():
            by_years[years_text(years)].append(what)
        if gaps := "; ".join(f"{', '.join(what)} in {years}" for years, what in by_years.items()):
            yield Caution(title, f"The run has no value for {gaps}. {end} not included.")


def _is_unknown(kind: Kind) -> bool:
    return kind.total_key == withheld(kind.total_key)


def _listed(inventory: Inventory) -> Iterator[Caution]:
    if {"perimeters", "active fires"} & set(inventory.area_sources):
        detail = "The burned area comes from a list of fires, which does not say which land was observed."
        yield Caution("Coverage is assumed", f"{detail} Fires that are missing from the list are not included.")


def _unobserved(inventory: Inventory) -> Iterator[Caution]:
    rows = [row for row in inventory.coverage if row.mapped_ha]
    worst = max(rows, key=lambda row: row.unobserved_ha / row.mapped_ha, default=None)
    if worst and (share := worst.unobserved_ha / worst.mapped_ha) > _NOTABLE_UNOBSERVED:
        mean = sum(row.unobserved_ha for row in rows) / sum(row.mapped_ha for row in rows)
        yield Caution(
            "Unobserved land",
            f"On average, {percent(mean)} of the mapped land could not be observed. The highest share was"
            f" {percent(share)} ({Period(worst.year, worst.month or ANY)}). Fires on unobserved land are not included.",
        )


def _unestimated(inventory: Inventory) -> Iterator[Caution]:
    def share(*years: int) -> float:
        return inventory.summed(UNESTIMATED, years) / (inventory.summed(AREA, years) or 1)

    if worst := max(inventory.months, key=share, default=None):
        if share(worst) <= _NOTABLE_UNESTIMATED:
            return
        reasons = listing(unestimated_by_reason(inventory), 2)
        at_most = f" ({percent(share(worst))} in {worst})" if len(inventory.months) > 1 else ""
        where = " on managed land" * bool(inventory.unmanaged_note)
        yield Caution(
            "Burned area without an estimate",
            f"No emissions are estimated for {figure(inventory.summed(UNESTIMATED))} ha, which is {percent(share())}"
            f" of the area burned{where}{at_most}. Reason: {reasons}.",
        )


def _gases(inventory: Inventory) -> Iterator[Caution]:
    if absent := [formula(gas) for gas in GREENHOUSE_GASES if gas not in inventory.bases]:
        yield Caution(
            "Gases not estimated",
            f"The run has no emission factors for {listing(absent)}, so the total does not include these emissions.",
        )
    shares = {species: share_without_factor(inventory, species) for species in inventory.main_species}
    if lacking := [f"{formula(species)} ({percent(share)})" for species, share in shares.items() if share]:
        yield Caution(
            "Factors missing", f"Some of the dry matter burned has no emission factor for {listing(lacking)}."
        )


def share_without_factor(inventory: Inventory, species: str) -> float:
    """The share of the dry matter that the total of a species leaves out."""
    groups = {factor.factor_group for factor in inventory.factors if factor.species == species}
    lacking_t: float = sum(row.dry_matter_t for row in inventory.activity if row.factor_group not in groups)
    return lacking_t and lacking_t / inventory.summed(DRY_MATTER)


def _no_fire(inventory: Inventory) -> Iterator[Caution]:
    burning = {row.year for row in inventory.fires if row.burned_ha or row.dry_matter_t}
    keyed = {year for year in inventory.months if all(kind.stated_key for kind in inventory.kinds[year])}
    if years := [year for year in inventory.months if year not in burning | keyed]:
        yield Caution(
            "No fire", f"The data show no fire in {years_text(years)}. An empty input file would give the same result."
        )


def _filled(inventory: Inventory) -> Iterator[Caution]:
    years_of = defaultdict(list)
    for year in filter(inventory.marks.letters, inventory.scope.years):
        years_of[inventory.marks.in_words(year)].append(year)
    if years_of:
        made = "; ".join(f"{years_text(years)} ({how})" for how, years in years_of.items())
        yield Caution(
            "Scaled or filled years",
            f"These years are partly or fully derived from other data: {made}. They are marked with a letter, and are"
            " more uncertain.",
        )


def _double_counting(inventory: Inventory) -> Iterator[Caution]:
    cells = inventory.cells
    counting = [code for code in cells.parts("4(IV)") if cells.has_figures(code, inventory.scope.years, "CO2")]
    if counting:
        yield Caution(
            "CO₂ may be counted twice",
            f"The CO₂ from fires is counted in {', '.join(counting)}. If the carbon stock changes in tables 4.A to 4.F"
            " also include these losses, report the CO₂ here as IE (IPCC 2019, Vol. 4, section 2.4).",
        )


def _small_fires(inventory: Inventory) -> Iterator[Caution]:
    if not {"map", "active fires"} & set(inventory.area_sources):
        return
    yield Caution(
        "Satellites miss small fires",
        "Worldwide, MODIS MCD64A1 maps less than half of the burned area that Landsat shows, although the two are"
        " similar in boreal forest (Boschetti et al. 2019). South of the Sahara, Sentinel-2 found 1.8 times the burned"
        " area of MODIS in 2016 (Ramo et al. 2021). These biases were not measured for this country, and are not used"
        " to correct this report.",
    )


def _adjusted(inventory: Inventory) -> Iterator[Caution]:
    used = {(row.part, row.year) for row in inventory.marks.rows}
    query = "SELECT run, year FROM area_estimates WHERE country = %(country)s AND year = ANY(%(years)s) AND adjusted"
    if years := {year for run, year in inventory.scope.rows(query) if run == inventory.run.run or (run, year) in used}:
        yield Caution(
            "Adjusted by a reference sample",
            f"In {years_text(years)} the mapped area and its emissions are scaled to the area that was estimated from"
            " a sample. This assumes that the missed fires burn like the mapped fires.",
        )


def _checks(inventory: Inventory) -> Iterator[Caution]:
    worked_out = _WORKED_OUT_HERE | (set() if inventory.is_joined else _FROM_COVERAGE)
    for name, status, detail in inventory.checks:
        if status == "fail":
            yield Caution(f"Failed check: {words(name).lower()}", detail)
        elif status == "warn" and name not in worked_out:
            brief = _IN_BRIEF.get(name) or _shortened(detail)
            section = _JOINING if name == "series_left_out" else _CHECKS
            yield Caution(f"{words(name)} (whole run)", brief, see=section * (brief != detail))


def _shortened(detail: str) -> str:
    """A long finding is cut to its first sentence, unless that is a list or is long too."""
    if "\n" not in detail:
        for text in (detail, re.split(r"(?<=\.) (?=[A-Z])", detail)[0]):
            if len(text) <= _MOST_LETTERS:
                return text
    return "This check gave a warning."
