"""The period of each row, from its columns for year, month and date."""

import re
from datetime import date
from typing import NamedTuple

from fireledger.core.errors import InputError
from fireledger.core.periods import ANY, Period, month_of_day
from fireledger.core.table import Sheet, values
from fireledger.ingest.loading import Remarks
from fireledger.ingest.tables.words import is_unknown

_NO_NUMBER = re.compile(r"-\d+(\.0*)?|[0/.:\- ]+|9999+\b.*|99991231|(0001|1899-12-3[01]).*")
_NO_DAY = (date(1899, 12, 30), date(1899, 12, 31), date(1900, 1, 1))
"""How databases and ArcGIS write that there is no date."""
_WHICH_IS_RIGHT = "If the date is right, correct the year. Otherwise no action is needed"
_EPOCH = date(1970, 1, 1)

When = date | Period | int | None
"""What a cell for a date holds. A number is a day of the year."""


class Dating(NamedTuple):
    """How rows are dated. The columns for year and month win over the date, unless the years are a `season`."""

    date_column: str | None = None
    year_column: str | None = None
    month_column: str | None = None
    order: values.DateOrder | None = None
    shift: int = 0
    """What is added to the first year of a season such as 2016-17."""
    default: Period = Period()
    season: range = range(0)
    """The months in which the date wins, counted from January of the year in its column."""

    def whens(self, sheet: Sheet) -> list[When]:
        restored = sheet.restored_dates(self.date_column) if self.date_column else {}
        return sheet.parsed(self.date_column, lambda cell: parse_when(restored[cell], self.order), "a date")

    def years(self, sheet: Sheet) -> list[int | None]:
        fix = 'If the row is not data, add ignore = ["TEXT"].' * hasattr(sheet.options, "ignore")
        return sheet.parsed(self.year_column, self._year, "a year", fix)

    def _year(self, text: str) -> int | None:
        if start := season_start(text):
            return start + self.shift
        return None if _NO_NUMBER.fullmatch(text) or is_unknown(text) else values.parse_year(text)

    def periods(self, sheet: Sheet, remarks: Remarks) -> list[Period]:
        """Each row's period, with no year if it has none."""
        months, periods, latest = sheet.parsed(self.month_column, _month, "a month"), [], date.today().year + 1
        for index, (when, stated, month) in enumerate(zip(self.whens(sheet), self.years(sheet), months, strict=True)):
            line, known_year = sheet.lines[index], stated or self.default.year
            dated = period_of(when, known_year)
            if when == _EPOCH and not known_year:
                remarks.add(
                    "counted {} dated 1970-01-01 in the year 1970, but that date often means that the date is missing",
                    line,
                    advice="Correct those dates",
                )
            year = stated or dated.year or self.default.year
            if year > latest and not sheet.lenient:
                fix = (
                    "Correct it."
                    if stated
                    else 'Correct it, or add year_column = "NAME", which takes precedence over the date.'
                )
                raise InputError(f"{sheet.where(index)} has the year {year}, which is in the future.", fix)
            if dated.year not in (ANY, year):
                label = f"{sheet.row_noun} {line} ({when}, not {year})"
                if dated.month and months_into(year, dated) in self.season:
                    year = dated.year
                elif abs(dated.year - year) == 1 and not month:  # nothing burned in that month of `year`
                    remarks.add(
                        "used year_column, and no month, for {} whose date is in the year before or after",
                        line,
                        label,
                        _WHICH_IS_RIGHT,
                    )
                    dated = Period(year)
                else:
                    remarks.add(
                        "used year_column for {} whose date is in a different year", line, label, _WHICH_IS_RIGHT
                    )
            periods.append(Period(year, month or dated.month or self.default.month))
        return periods

    def days(self, sheet: Sheet, periods: list[Period], of_file: date | None) -> list[int | None]:
        """Each row's day of the year, if it lies in the row's month. Rows that no column dates take their file's."""
        has_columns = self.date_column or self.month_column or self.year_column
        whens = self.whens(sheet) if has_columns else [of_file] * len(periods)
        return [
            None
            if when is None or isinstance(when, Period) or not period.month or period_of(when, period.year) != period
            else when
            if isinstance(when, int)
            else when.timetuple().tm_yday
            for when, period in zip(whens, periods, strict=True)
        ]


def months_into(year: int, period: Period) -> int:
    return 12 * (period.year - year) + period.month - 1


def season_start(text: str) -> int | None:
    """In a column of years, 201920 can only be a season."""
    return values.season_start(re.sub(r"^(\d{4})(?=\d)", r"\1-", text))


def _month(text: str) -> int | None:
    return None if _NO_NUMBER.fullmatch(text) or text == "99" or is_unknown(text) else values.parse_month(text)


def parse_when(text: str, order: values.DateOrder | None) -> When:
    """A day, a day of the year, or a year or month alone. A placeholder is none."""
    if _NO_NUMBER.fullmatch(text) or (not text[:1].isdigit() and is_unknown(text)):
        return None
    if (match := re.fullmatch(r"(\d{1,3})([.,]0+)?", text)) and int(match[1]) <= 366:
        return int(match[1])
    try:
        day = values.parse_date(text, order)
    except ValueError:
        is_a_day = re.search(r"-(0[1-9]|[1-9]\d)-(0[1-9]|[1-9]\d)$", text)
        if not is_a_day and (period := values.attempt(values.parse_period, text)) and period.year:
            return period
        raise
    return None if day in _NO_DAY else day


def period_of(when: When, year: int) -> Period:
    """`year` is that which is known besides, if any."""
    if isinstance(when, int):
        return (month_of_day(year, when) if year else None) or Period()
    return Period(when.year, when.month) if when and not (when == _EPOCH and year) else Period()
