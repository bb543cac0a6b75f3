"""How rows are dated: the order of day and month, fire seasons, and a year that only the file's name gives."""

from collections import Counter
from typing import get_args

from fireledger.core.periods import ANY, Period
from fireledger.core.table import Sheet, values
from fireledger.ingest.dates.files import date_of_file
from fireledger.ingest.evidence import Origin, Question, Witness, decide, record, refusal, stated_witness
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.base import Dataset
from fireledger.ingest.settings.tables import Listed
from fireledger.ingest.tables.dating import Dating, months_into, period_of, season_start

_FITS_TO_A_STRAY = 4
"""A season must explain so many dates of another year for each date that lies outside it. Assumed."""


def season_shift(file: Loading, dataset: Dataset, example: str, other_advice: str = "") -> int:
    """What to add to the first year of a fire season, such as `example`, to have the year that it is reported in."""
    advice = file.add('season_year = "start" or "end" (to report a fire season in its first or its second year)')
    question = Question.of("season_year", ("start", "end"), f"In which year is the season {example} reported?")
    subject, stated = f'reporting year for fire seasons such as "{example}"', stated_witness(dataset.season_year)
    return int(decide(file, subject, [stated], advice + other_advice, question=question) == "end")


def dating_by_years(file: Loading, sheet: Sheet, dataset: Dataset, column: str | None) -> Dating:
    """By a column of years, or of fire seasons."""
    season = next(filter(season_start, dict.fromkeys(sheet.texts(column))), None) if column else None
    return Dating(year_column=column, shift=season_shift(file, dataset, season) if season else 0)


def detect_dating(file: Loading, sheet: Sheet, dataset: Listed, *, by_name: bool) -> Dating:
    """If the table has no years at all, the file's name may give one, but only `by_name`."""
    dating, column = dating_by_years(file, sheet, dataset, dataset.year_column), dataset.date_column
    order = _order(file, sheet, column) if column else None
    dating = dating._replace(date_column=column, month_column=dataset.month_column, order=order)
    whens, default = dating.whens(sheet), Period(dataset.year or ANY) if by_name else Period()
    days = [when for when in whens if isinstance(when, int)]
    if by_name and not dataset.year_column and (days or not column):
        default = date_of_file(file, dataset, with_month=not (column or dataset.month_column or dataset.year))
        if not default.year:
            cause = f"{file.path.name} does not state its year."
            question = Question("year", (), f"{cause} Which year does it cover?")
            raise refusal(file, cause, file.add('year_column = "NAME" or year = 2020'), question)
    if days and max(days) <= 31 and not dataset.month_column:
        file.notes.append(
            f"read {dataset.date_column} as days of the year, but they are all in January."
            " Check that they are not months or days of the month"
        )
    if dataset.year_column and column and not dataset.season_year:
        pairs = [(year, period_of(when, year)) for year, when in zip(dating.years(sheet), whens, strict=True) if year]
        months = Counter(months_into(year, period) for year, period in pairs if period.month)
        dating = dating._replace(season=_season(file, dataset.year_column, months))
    return dating._replace(default=default)


def _order(file: Loading, sheet: Sheet, column: str) -> values.DateOrder | None:
    texts, stated = sheet.restored_dates(column).values(), sheet.options.date_order
    if found := stated or values.date_order(texts):
        return record(file, "date order", found, stated)
    if unsure := next(filter(values.has_two_orders, texts), None):
        cause = f'{sheet.name}: {column} "{unsure}" can be read in two ways.'
        raise refusal(file, cause, values.ASK_DATE_ORDER, Question.of("date_order", get_args(values.DateOrder), cause))
    return None


def _season(file: Loading, column: str, months: Counter[int]) -> range:
    """The twelve months that a year stands for, if the dates beside it show that they are not January to December."""
    seasons = (range(first, first + 12) for first in sorted(range(-11, 12), key=abs))
    season = max(seasons, key=lambda each: sum(months[at] for at in each))
    moved = sum(months[at] for at in season if at not in range(12))
    if not moved or moved < _FITS_TO_A_STRAY * sum(months[at] for at in range(-12, 24) if at not in season):
        return range(0)
    fix = (
        "To report the fires in the year of that column instead,"
        f' add season_year = "{"end" if season.start < 0 else "start"}"'
    )
    reason = f"because {moved} of the dates are in another year"
    file.notes.append(f"read {column} as a fire season, {reason}, and used the years of the dates. {fix}")
    decide(file, "column of years", [Witness(Origin.VALUES, column, "fire seasons")], "")
    return season
