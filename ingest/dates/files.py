"""The date of a file: the witnesses in its name and its folders, and what the project file states."""

import calendar
import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import PurePosixPath

from fireledger.core.errors import InputError, listing
from fireledger.core.periods import ANY, Period
from fireledger.ingest.dates.names import (
    ALSO_WORDS,
    MONTH_NAME,
    NamedDate,
    dates_in,
    granule_date,
    is_foreign_month,
    month_named,
    months_spanned,
    season_in,
    without_accents,
)
from fireledger.ingest.dates.pattern import period_by_pattern
from fireledger.ingest.evidence import FOLDERS_HEARD, Origin, Witness, decide
from fireledger.ingest.files import ARCHIVE_SUFFIXES
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.base import Dataset
from fireledger.ingest.settings.rasters import BurnedGrid, BurnedRaster

_MONTH_FOLDER = (
    rf"(?P<label>m|(?:month|mes|mois|monat)[-=_ ]?)?(?P<number>0?[1-9]|1[0-2])?[-_. ]*(?P<word>{MONTH_NAME})?"
    r"(?(word)[-_. ]*(?P<after>0?[1-9]|1[0-2])?)"
)
_SQUARE_METRES = re.compile(r"m\W*2|m²|sq(uare)?\W*m(et|$)", re.I)
_NO_SINGLE_PERIOD = "is neither one month nor one calendar year"
_MONTH_OR_NONE = '"*{month}*" (if it is the month) or "*" (if it is not a date)'


def period_in_name(name: str) -> Period:
    """The year and the month on which all the dates in a name agree. A span of years has neither."""
    dates = dates_in(name)
    years, months = {date.period.year for date in dates} - {ANY}, {date.period.month for date in dates} - {ANY}
    if len(years) > 1:
        return Period()
    return Period(next(iter(years), ANY), months.pop() if len(months) == 1 else ANY)


def date_witnesses(path: str, dataset: Dataset) -> list[Witness[Period]]:
    """What a path says of its date: by the dataset's `date_pattern`, or else by its name and its folders.

    A witness may give only a year, or only a month.
    """
    *folders, name = PurePosixPath(path).parts or ("",)
    if pattern := dataset.date_pattern:
        archives = (each for each in PurePosixPath(path).parents if each.name.lower().endswith(ARCHIVE_SUFFIXES))
        fitting = (period_by_pattern(str(each), pattern) for each in (path, *archives))
        if (period := next((each for each in fitting if each is not None), None)) is None:
            raise InputError(
                f'{path} does not match date_pattern = "{pattern}".',
                'Correct date_pattern, or change the setting "files" so that it does not match this file.',
            )
        return [Witness(Origin.PROJECT, f"{pattern} finds {period}", period)] if any(period) else []
    in_folders = [] if granule_date(name) else _of_folders(folders[-FOLDERS_HEARD:], dataset)
    return _of_name(name, dataset, Origin.NAME) + in_folders


def _of_name(name: str, dataset: Dataset, origin: Origin) -> list[Witness[Period]]:
    name = _without_square_metres(name, dataset)
    if (season := season_in(name)) and dataset.season_year:
        return [Witness(origin, season[0], Period(int(season["year"]) + (dataset.season_year == "end")))]
    if season and len(season["next"]) == 2 and _plain_season(name):
        return [Witness(origin, season[0], None, "looks like a fire season")]
    if (span := _months_of_a_season(name)) and dataset.season_year:
        return [Witness(origin, span.text, Period(span.steps[-1 if dataset.season_year == "end" else 0].year))]
    return [Witness(origin, date.text, date.period) for date in dates_in(name) if any(date.period)]


def _without_square_metres(name: str, dataset: Dataset) -> str:
    """The end of "2020_m2" is February, unless the values are areas that may be in that unit."""
    unit = getattr(dataset, "unit", None) if dataset.states("unit") else None
    if getattr(dataset, "encoding", None) not in ("area", "statistics") or (unit and not _SQUARE_METRES.match(unit)):
        return name
    return re.sub(r"(?<![A-Za-z])m2(?!\d)", "", name, flags=0 if unit else re.I)


def _months_of_a_season(name: str) -> NamedDate | None:
    """A span of up to twelve months that runs into the next year."""
    span = months_spanned(name)
    return span if span and 0 < len(span.steps) <= 12 and not span.period.year else None


def _plain_season(name: str) -> str | None:
    """A fire season that cannot be a month."""
    return season[0] if (season := season_in(name)) and not 1 <= int(season["next"]) <= 12 else None


def _of_folders(folders: Sequence[str], dataset: Dataset) -> list[Witness[Period]]:
    """The nearest folder that is named by a date and nothing else, and a folder of a month inside it."""
    stems = [re.sub(r"(?i)(\.(zip|kmz|tar|tgz|gz))+$", "", folder) for folder in folders]
    for place in reversed(range(len(stems))):
        if re.fullmatch(r"(?i)(y|year[=_]?)?\d{4}([-_.]?\d\d){0,2}", stems[place], re.A):
            witnesses = _of_name(stems[place], dataset, Origin.FOLDER)
            inner = _without_square_metres(without_accents("".join(stems[place + 1 : place + 2])), dataset)
            if witnesses and inner.lower() not in ALSO_WORDS and (number := _month_of_folder(inner)):
                witnesses.append(Witness(Origin.FOLDER, inner, Period(period_in_name(stems[place]).year, number)))
            return witnesses
    return []


def _month_of_folder(folder: str) -> int | None:
    """The month of "08", "month=8", "Aug" or "08_August". A bare "8" is as likely a tile."""
    if len(folder) < 2 or not (match := re.fullmatch(_MONTH_FOLDER, without_accents(folder).lower())):
        return None
    months = {int(number) for number in match.group("number", "after") if number}
    months |= {month_named(match["word"])} if match["word"] else set()
    return months.pop() if len(months) == 1 else None


def date_of_file(
    file: Loading, dataset: Dataset, own: Sequence[Witness[Period]] = (), *, with_month: bool = True
) -> Period:
    """Decide a file's year and month, either of which may stay `ANY`. `own` are the witnesses inside the file."""
    witnesses = [*date_witnesses(file.full_name, dataset), *own]
    advice: str | Callable[[], str] = partial(date_advice, file)  # it takes longer than reading a small file
    if year := getattr(dataset, "year", None):
        witnesses.insert(0, Witness(Origin.PROJECT, f"year = {year}", Period(year)))
    if year and not dataset.date_pattern and (span := _months_of_a_season(file.path.name)):
        file.notes.append(
            f'took its year from {witnesses[0]}, although its name says "{span.text}". Check that this year is right'
        )
    years = [_part(each, each.value and each.value.year) for each in witnesses if not each.value or each.value.year]
    year = decide(file, "year", years, advice) if years else ANY
    # A date in another year, which the project file has overruled, says nothing of the month.
    dated = [(each, each.value.month) for each in witnesses if each.value and each.value.year in (ANY, year)]
    months = [_part(each, month) for each, month in dated if month]
    if months and not dataset.date_pattern:
        months += _years_beside_a_day(file.path.name, year)
    if year and with_month and not dataset.date_pattern:
        told = {each.value for each in months}
        unclear = [date for date in dates_in(file.path.name) if date.maybe_months and date.period.year in (ANY, year)]
        # Beside a month that is plainly given, a word that may be one is not.
        unclear = [date for date in unclear if date.period.year or not told]
        months += [_unclear_month(date) for date in unclear if told.isdisjoint(date.maybe_months)]
        if not months and (part := _part_of_a_year(file, dataset)):
            months = [part]
            advice = (
                "Burned area is stored by month or by year, so export one file for each month, or one for the year."
                " " + file.add('time_step = "year"', "If this file contains all the fires of its year")
            )
    if not (months and with_month):
        return Period(year)
    month = decide(file, "month", months, advice)
    if all(each.origin is Origin.NAME and is_foreign_month(each.quote) for each in months):
        file.notes.append(
            f'read "{months[0].quote}" in its name as {calendar.month_name[month]}, but it could be a place name.'
            f" To say which it is, add date_pattern = {_pattern_choices(file) or _MONTH_OR_NONE}"
        )
    return Period(year, month)


def _unclear_month(date: NamedDate) -> Witness[int]:
    months = " or ".join(calendar.month_name[month] for month in sorted(date.maybe_months))
    doubt = f"may be in {months}" if date.period.year else f"may mean {months} or something else, such as a place"
    return Witness(Origin.NAME, date.text, None, doubt)


def _part_of_a_year(file: Loading, dataset: Dataset) -> Witness[int] | None:
    """A raster of the fires of a quarter must not pass for those of the year."""
    if not isinstance(dataset, BurnedRaster | BurnedGrid) or dataset.season_year:
        return None
    folder = PurePosixPath(file.full_name).parent.name
    if (span := months_spanned(file.path.name)) and not (dataset.year and _months_of_a_season(file.path.name)):
        return Witness(Origin.NAME, span.text, None, _NO_SINGLE_PERIOD)
    is_named_so = (span := months_spanned(folder)) and re.fullmatch(rf"[-_\d]*{re.escape(span.text)}[-_\d]*", folder)
    return Witness(Origin.FOLDER, folder, None, _NO_SINGLE_PERIOD) if is_named_so else None


def _part(witness: Witness[Period], value: int | None) -> Witness[int]:
    return Witness(witness.origin, witness.quote, value or None, witness.doubt)


def _years_beside_a_day(name: str, year: int) -> list[Witness[int]]:
    """In "burned_2024_20240315" the day may be that of the export, and the file of the whole year."""
    dates = [date for date in dates_in(name) if date.period.year == year]
    beside_a_day = any(date.day for date in dates)
    return [Witness(Origin.NAME, date.text, ANY) for date in dates if beside_a_day and not date.period.month]


def date_advice(file: Loading) -> str:
    """The keys that date a file, with a pattern for each year in its path. Unlike `year`, none can merge files."""
    parts = PurePosixPath(file.full_name).parts[-FOLDERS_HEARD - 1 :]
    span = _months_of_a_season(file.path.name)
    if season := span.text if span else next(filter(None, map(_plain_season, parts)), None):
        return file.add(f'season_year = "start" or "end" (the year in which the season {season} is reported)')
    choices = _pattern_choices(file)
    if not choices and any(date.steps for date in dates_in(file.path.name)):
        return "Its name covers several years. Export one file for each year, or put the date in the name of each band."
    if not choices:
        return (
            file.add('year = 2020 or time = "2020-09"')
            + " If the files have different dates, put the date in each file name."
        )
    return (
        file.add(f"date_pattern = {choices}", "If its path gives the right date")
        + ' If not, add date_pattern = "*". The date in its metadata is then used. If it has none there,'
        " also add its year, such as year = 2020."
    )


def _pattern_choices(file: Loading) -> str:
    """Each pattern that dates a file, with the date that it gives."""
    parts = PurePosixPath(file.full_name).parts[-FOLDERS_HEARD - 1 :]
    has_word = any(is_foreign_month(date.text) for date in dates_in(file.path.name))
    patterns = []
    for depth, part in enumerate(reversed(parts)):
        for pattern in _patterns(part, depth):
            if depth > 1 and "{month}" not in pattern and _month_of_folder(parts[-depth]):
                patterns.append(pattern.replace("/*", "/*{month}" + "*" * (not parts[-depth][-1].isdigit()), 1))
            elif depth and "{month}" not in pattern and has_word:
                patterns.append(f"{pattern}{{month}}*")
            patterns.append(pattern)
    dated = {pattern: period_by_pattern(file.full_name, pattern) for pattern in patterns}
    return " or ".join(f'"{pattern}" (for {period})' for pattern, period in dated.items() if period)


def _patterns(part: str, depth: int) -> Iterable[str]:
    """For each date in one part of a path, a pattern that finds it there and in paths with other numbers."""
    part = without_accents(part)
    dates = dates_in(part)
    words = [(date.match.span(), "{month}") for date in dates if is_foreign_month(date.text)]
    for date in dates:
        if not date.period.year or date.steps:
            continue
        match = date.match
        fields = [(match.span(key), f"{{{key}}}") for key in ("year", "month") if match.groupdict().get(key)]
        if "first" in match.groupdict():
            for month, day in (("first", "second"), ("second", "first")):
                if int(match[month]) in (date.maybe_months or [date.period.month]):
                    yield _pattern(part, [*fields, (match.span(month), "{month}"), (match.span(day), "*")], depth)
            continue
        if words and not date.period.month:
            yield _pattern(part, fields + words, depth)
        yield _pattern(part, fields, depth)


def _pattern(part: str, fields: list[tuple[tuple[int, int], str]], depth: int) -> str:
    """A part of a path, with each field in place of the text that it spans."""
    pattern, end = "", 0
    for (start, stop), field in sorted(fields):
        literal = re.sub(r"[{}*]", "?", part[end:start])
        pattern += re.sub(r"\d{4,}", lambda number: "?" * len(number[0]), literal) + field
        end = stop
    after = "" if end == len(part) else "*" if part[end].isalnum() or part[end] in "{}" else f"{part[end]}*"
    return pattern + after + "/*" * depth


def refuse_one_date_for_many(paths: Sequence[str], dataset: Dataset) -> None:
    """A stated date holds for every file, which would quietly merge files whose paths say that they differ."""
    year, time = getattr(dataset, "year", None), getattr(dataset, "time", None)
    if not (year or time) or time == ["climatology"] or getattr(dataset, "encoding", None) == "burn_year":
        return
    by_date = {_dates_on_path(path, dataset, with_month=not year): path for path in paths}
    by_date.pop(frozenset(), None)
    if len(by_date) > 1:
        differing = frozenset.union(*by_date) - frozenset.intersection(*by_date)
        raise InputError(
            f'the setting "{"year" if year else "time"}" gives one date for files that are dated'
            f" {listing(sorted(differing))}.",
            "Remove that setting, so that each file keeps the date in its path."
            ' If those are not the dates of the data, add date_pattern = "*" instead.',
        )


def _dates_on_path(path: str, dataset: Dataset, *, with_month: bool) -> frozenset[Period]:
    """Every date near the end of a path, even those that are too doubtful to date a file."""
    if dataset.date_pattern:
        periods = [period_by_pattern(path, dataset.date_pattern) or Period()]
    else:
        parts = PurePosixPath(path).parts[-FOLDERS_HEARD - 1 :]
        periods = [each for part in parts for date in dates_in(part) for each in date.steps or [date.period]]
        periods += [
            Period(date.period.year, month) for part in parts for date in dates_in(part) for month in date.maybe_months
        ]
        periods += [witness.value for witness in date_witnesses(path, dataset) if witness.value]
    return frozenset(period if with_month else Period(period.year) for period in periods if period.year)


def refuse_seasons_as_months(paths: Sequence[str], dataset: Dataset) -> None:
    """A name with "2010-11" is of November, unless the other names are "2011-12" and "2012-13"."""
    if dataset.date_pattern or dataset.season_year:
        return
    seasons = set()
    for path in paths:
        parts = PurePosixPath(path).parts[-FOLDERS_HEARD - 1 :]
        dated = next((part for part in reversed(parts) if period_in_name(part).year), "")
        if season := season_in(dated):
            seasons.add(season[0])
        elif period_in_name(dated).month:
            return
    if len(seasons) > 1:
        raise InputError(
            f"the dates in the file names look like fire seasons: {listing(sorted(seasons))}.",
            'Add season_year = "start" or "end", to say in which year a season is reported.'
            ' If the second number is a month and not a year, add date_pattern = "*{year}-{month}*".',
        )
