"""The chosen number, and what a reader must know before quoting it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from fireledger.core.errors import listing
from fireledger.explorer import queries
from fireledger.explorer.choice import Choice
from fireledger.explorer.gaps import find_gaps, gap_cautions, in_words, key_without_figure, unseen_land
from fireledger.explorer.omissions import co2_cautions, keys_of_fires, omission_cautions
from fireledger.explorer.provisional import left_out
from fireledger.explorer.reader import Moment
from fireledger.explorer.runs import Labels
from fireledger.explorer.tables import Table
from fireledger.reports.numbers import NO_DATA, NOT_ESTIMATED, counted, figure, years_text
from fireledger.reports.scope import WORTH_TELLING

WHOLE_YEARS = "Fires that are known only by year have no month, so they are left out."
NO_FIGURE = "none estimated"
"""For a cell with data but no emissions. Cells have no notation keys."""


@dataclass(frozen=True)
class Figure:
    place: str
    fires: str
    runs: str
    amount: float | str
    """Tonnes, or the words that stand in their place."""
    unit: str
    cautions: list[str]
    sql: str


def chosen_figure(moment: Moment, choice: Choice, labels: Labels) -> Figure:
    (table,) = figure_tables(moment, choice)
    said = {side.run.name: list(_cautions(moment, side)) for side in choice.sides}
    cautions = [
        caution if all(caution in each for each in said.values()) else f'Run "{run}": {caution[0].lower()}{caution[1:]}'
        for run, own in said.items()
        for caution in own
    ]
    if choice.other:
        cautions.append("The runs are compared only in the countries and years for which both have data.")
    if choice.other and choice.cell:
        cautions.append("Cells do not record fires without an estimate, so these may count as zero here.")
    if choice.gwp_set:
        cautions.append("This covers managed land only, and leaves out the CO₂ that is a memo item.")
    return Figure(
        place=choice.place_name(labels),
        fires=choice.fires_name(),
        runs=" minus ".join(side.run.name for side in choice.sides),
        amount=_amount(moment, choice, table.rows[0]),
        unit=choice.unit,
        cautions=list(dict.fromkeys(cautions)),
        sql=table.sql,
    )


def _amount(moment: Moment, choice: Choice, row: tuple[float | None, ...]) -> float | str:
    """`row` has the tonnes of each run, and then any difference. Without a figure, the words say why."""
    if row[-1] == 0 and not choice.other and (stated := keys_of_fires(moment, choice)):
        return in_words(stated)
    if row[-1] is not None:
        return row[-1]
    is_held = bool(moment.rows(queries.years_held(choice)))
    if not is_held and any(_annual_years(moment, side) for side in choice.sides):
        return NO_DATA
    keys = [
        key_without_figure(moment, side)
        for side, tonnes in zip(choice.sides, row, strict=False)
        if tonnes is None and not choice.cell and (is_held or find_gaps(moment, side))
    ]
    if key := next((key for key in keys if key not in ("", "NO")), None):
        return in_words(key)
    if is_held and any(tonnes is not None for tonnes in row):
        return in_words(NOT_ESTIMATED)
    return in_words("NO") if any(keys) else NO_FIGURE if is_held else NO_DATA


def figure_tables(moment: Moment, choice: Choice) -> list[Table]:
    return [Table.read(moment, choice, "figure", "The figure", queries.figures(choice))]


def techniques(moment: Moment, choice: Choice) -> dict[tuple[str, str], list[int]]:
    """The years in which a joined series did not calculate its figures, by technique and categories."""
    if choice.cell or not choice.run.is_joined:
        return {}
    made: dict[tuple[str, str], list[int]] = {}
    columns = "technique, year, array_agg(category ORDER BY category) AS categories"
    for row in moment.rows(f"SELECT {columns} FROM ({queries.made_years(choice)}) made GROUP BY 1, 2 ORDER BY 1, 2"):
        made.setdefault((row.technique, listing(row.categories)), []).append(row.year)
    return made


def filled_years(moment: Moment, choice: Choice) -> list[int]:
    """The years in which a joined series filled in some of the chosen fires, because they have no record."""
    return moment.values(queries.filled(choice, "DISTINCT year")) if choice.run.is_joined else []


def has_whole_years(moment: Moment, choice: Choice) -> bool:
    """Whether some of its fires are known only by year."""
    view = "cell_detail" if choice.cell else "activity_detail"
    annual = choice.run.select("1", view, "month IS NULL", *queries.fires(replace(choice, month=None)))
    return bool(moment.values(f"SELECT EXISTS ({annual})")[0])


def _annual_years(moment: Moment, choice: Choice) -> list[int]:
    """If a month is chosen: the years whose data are not divided into months."""
    if not choice.month:
        return []
    years = replace(choice, month=None, other=None)
    annual = queries.coverage(years, "month", "DISTINCT year", "month IS NULL", f"NOT {queries.in_monthly_year(years)}")
    return sorted(moment.values(annual))


def _cautions(moment: Moment, choice: Choice) -> Iterator[str]:
    if choice.run.synthetic:
        yield "The data are synthetic."
    held = dict(moment.rows(queries.years_held(choice)))
    if annual := [year for year in _annual_years(moment, choice) if year not in held]:
        yield f"The data for {years_text(annual)} are by year, so they have no value for a month. Choose all months."
    if missing := [year for year in choice.years or () if year not in held and year not in annual]:
        what = "that month of " if choice.month else ""
        yield f"There are no data {'to compare ' if choice.other else ''}for {what}{years_text(missing)}."
    if filled := sorted(held.keys() & filled_years(moment, choice)):
        yield f"Some or all of these fires have no record for {years_text(filled)}."
    whole = 1 if choice.month else 12
    if partial := sorted(year for year, months in held.items() if months < whole and year not in filled):
        shown = (f"{year} ({held[year]} of 12 months)" if held[year] else f"{year}" for year in partial)
        yield f"The data are incomplete{'' if choice.country else ' somewhere'} in {listing(shown)}."
    if held or not annual:
        yield from gap_cautions(moment, choice)
    yield from omission_cautions(moment, choice)
    yield from co2_cautions(moment, choice)
    if provisional := left_out(moment, choice):
        yield provisional
    yield from unseen_land(moment, choice)
    if choice.month and (held or not annual) and has_whole_years(moment, choice):
        yield WHOLE_YEARS
    for (technique, categories), years in techniques(moment, choice).items():
        made = f'not calculated directly. They come from the splicing technique "{technique}"'
        yield f"The values of {categories} for {years_text(years)} are {made}. The trace shows how."
    if not choice.cell and (
        lacking := moment.rows(queries.activity(choice, condition="not_estimated IS NOT NULL"))[0].burned_ha
    ):
        yield f"{figure(lacking)} ha burned but have no estimate, and are left out."
    if checks := moment.rows(choice.run.select("name", "quality_checks", WORTH_TELLING, "name <> 'real_data'")):
        yield f"The trace lists {counted(len(checks), 'quality check')} that you should read."
