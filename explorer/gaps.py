"""What a figure lacks: fires that a table leaves open, and land that the maps did not see."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from fireledger.core.errors import listing
from fireledger.core.periods import ANY, Period, describe
from fireledger.explorer import queries
from fireledger.explorer.choice import Choice, categories_of
from fireledger.explorer.omissions import keys_of_fires
from fireledger.explorer.reader import Moment
from fireledger.explorer.runs import literal
from fireledger.reports.figures.keys import MEANINGS
from fireledger.reports.numbers import NOT_ESTIMATED, percent, years_text

_LISTED = "inventory.listed_keys(array_agg(key), ',')"
_NOTABLE_SHARE = 0.05
"""Our own threshold. Coasts and the edges of pixels account for less."""


def find_gaps(moment: Moment, choice: Choice) -> list[Any]:
    """The `categories` and `years` to which the data or the compiler give `keys` other than NO."""
    run = choice.run
    stating = run.select("1", "run_declarations"), run.select("1", "provenance", "input LIKE '%reporting.notation'")
    if choice.cell or not moment.values(f"SELECT EXISTS ({stating[0]}) OR EXISTS ({stating[1]})")[0]:
        return []
    shown = ", ".join(map(literal, [choice.category] if choice.category else categories_of(run, choice.other)))
    matters = f"(category IN ({shown or 'NULL'}) OR stated_key <> 'NE')"
    stated = run.select(
        f"year, category, {_LISTED} AS keys", _each_key("completeness", "stated_key"), matters, *_of_whole_years(choice)
    )
    stated += " GROUP BY 1, 2, key IN ('IE', 'NA')"
    query = f"SELECT category, keys, array_agg(year ORDER BY year) AS years FROM ({stated}) stated"
    alike = "array_agg(category ORDER BY category) AS categories, keys, years"
    return moment.rows(f"SELECT {alike} FROM ({query} GROUP BY 1, 2) gaps GROUP BY keys, years ORDER BY years, 1")


def gap_cautions(moment: Moment, choice: Choice) -> Iterator[str]:
    """Fires that are IE are in another row, and those that are NA emit nothing. Neither is missing from a total."""
    for gap in find_gaps(moment, choice):
        said = f"Some or all {listing(gap.categories)} fires of {years_text(gap.years)} are {in_words(gap.keys)}"
        if "IE" in gap.keys:
            yield f"{said}: they are included in another row, and have no value of their own."
        else:
            yield f"{said}." if gap.keys == "NA" else f"{said}, so the number leaves them out."


def key_without_figure(moment: Moment, choice: Choice) -> str:
    """The notation keys of a country or a region that has no figure. Empty if the views know nothing of it."""
    return keys_of_fires(moment, choice) or moment.values(_keys_without_fires(choice))[0] or ""


def _keys_without_fires(choice: Choice) -> str:
    column, view, place = "total_key", "completeness", []
    if choice.month:
        covered = queries.nested(queries.coverage(choice, "month", "country, year", "complete"))
        column = f"CASE WHEN (country, year) IN {covered} THEN covered_key ELSE uncovered_key END"
    elif choice.region:
        column, view = "notation_key", "completeness_by_region"
        place = [f"zone_set = {literal(choice.zones)}", f"region = {literal(choice.region)}"]
    return choice.run.select(f"{_LISTED} AS keys", _each_key(view, column), *place, *_of_whole_years(choice))


def _each_key(view: str, column: str) -> str:
    return f"{view}, string_to_table({column}, ',') AS key"


def _of_whole_years(choice: Choice) -> list[str]:
    return queries.fires(replace(choice, region=None, month=None))


def in_words(key: str) -> str:
    return MEANINGS[key] if key in ("NO", NOT_ESTIMATED) else f"reported as {key}"


def unseen_land(moment: Moment, choice: Choice) -> Iterator[str]:
    """Without outlines, blank land may be abroad, and only the run's checks can judge it."""
    if not choice.run.outlined_sets:
        return
    whole = "its country" if choice.cell else "the land" if choice.country else "a country"
    (reach,) = moment.values(queries.coverage(replace(choice, month=None), "year", "min(reach)"))
    if reach is not None and reach < 1 - _NOTABLE_SHARE:
        yield f"The burned-area files cover as little as {percent(reach)} of {whole}."
    unseen = f"unobserved_ha > {_NOTABLE_SHARE} * mapped_ha"
    if rows := moment.rows(
        queries.coverage(choice, "month", "year, month, unobserved_ha / mapped_ha AS share", unseen)
    ):
        periods, most = {Period(row.year, row.month or ANY) for row in rows}, max(row.share for row in rows)
        when = describe(periods) if len(periods) <= 6 else f"{len(periods)} months"
        yield f"In {when}, up to {percent(most)} of {whole} was not observed. Fires there are missed."
