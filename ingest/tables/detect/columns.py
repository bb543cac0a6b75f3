"""What the headers of a statistics table say: which columns hold figures and of what, and which need no key."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from fireledger.core.classes import CATEGORIES
from fireledger.core.errors import InputError, listing
from fireledger.core.periods import ANY, Period
from fireledger.core.progress import count
from fireledger.core.table import Sheet, values, without_footnote
from fireledger.core.text import fold, quoted, quoted_list
from fireledger.core.units import is_unit
from fireledger.ingest.dates.files import date_of_file
from fireledger.ingest.evidence import Origin, Question, record, refusal
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.tables import Statistics, land_and_fire_type
from fireledger.ingest.tables.detect.dates import season_shift
from fireledger.ingest.tables.detect.rows import alias_of
from fireledger.ingest.tables.detect.units import AREA
from fireledger.ingest.tables.layout import Series
from fireledger.ingest.tables.words import is_summary, is_unknown, means

_OF_THE_FIRE = ("category_column", "stratum_column", "prescribed_column", "managed_column", "converted_column")
_KEYS = ("year_column", "month_column", "date_column", "zone_column", "country_column", *_OF_THE_FIRE)
_FIELDS = {"{year}": r"(?P<year>\d{4})(?P<next>\d{4}|\d\d)??", "{month}": r"(?P<month>\d\d?|[^\W\d]{3,10})"}
_SHORT_FIELDS = _FIELDS | {"{year}": r"(?P<year>\d\d)(?P<next>)"}


class _Dated(NamedTuple):
    column: str
    period: Period
    month_unknown: bool = False


class ColumnFinder(NamedTuple):
    file: Loading
    sheet: Sheet
    dataset: Statistics

    def with_usual_columns(self) -> Statistics:
        """The settings, with a key for each column that needs none. A table by zones gets them only if it must."""
        file, sheet, dataset = self
        trial, headed, taken = self._replace(file=replace(file, notes=[], decisions=[])), self._headed_columns(), {}
        if not (dataset.zones and trial._keys_suffice()):
            dataset = dataset.with_implied(trial._area_key() if dataset.figure_names == [(None, None)] else {})
            has_years = all(each.period.year for each in trial._replace(dataset=dataset).series())
            is_settled = {
                "zone_column": dataset.columns_by_zone,
                "year_column": dataset.date_column or has_years,
                "month_column": dataset.date_column,
                "date_column": dataset.year_column or has_years or "year_column" in headed,
                "category_column": dataset.category or "category" in dataset.columns_by,
                "stratum_column": dataset.stratum or "stratum" in dataset.columns_by,
                "prescribed_column": dataset.prescribed is not None or "fire type" in dataset.columns_by,
            }
            taken = {key: column for key, column in headed.items() if not is_settled.get(key)}
        if dataset.zones and (column := taken.get("stratum_column")):
            fix = file.add(f'stratum_column = "{column}" to use it, or ignore = ["{column}"] to leave it out,')
            raise InputError(
                f'{sheet.name} has a column "{column}", but no setting says whether to use it.'
                " In a dataset with zones, it is not used automatically.",
                fix,
            )
        for key in (each for each in _OF_THE_FIRE if each in headed and each not in taken):
            file.notes.append(
                f'did not read the column "{headed[key]}". To use it, name it in {key};'
                ' otherwise list it in the setting "ignore"'
            )
        dataset = dataset.with_implied(taken)
        for key in ("area_column", *_KEYS):
            if isinstance(column := getattr(dataset, key), str):
                record(file, key.replace("_", " "), column, dataset.states(key), Origin.METADATA)
        return dataset

    def _headed_columns(self) -> dict[str, str]:
        """Those that no key names or ignores, by the key that could."""
        _, sheet, dataset = self
        named = [name or "" for _, name in dataset.figure_names] + [dataset.fraction_column or ""]
        used, found = sheet.places([*named, *dataset.label_columns, *dataset.ignore]), dict[str, str]()
        for key in (each for each in _KEYS if not getattr(dataset, each)):
            for at, labels in ((at, its) for at, its in enumerate(sheet.header.labels) if its and at not in used):
                if means(name := sheet.header.alias(labels[-1]), key) or means(" ".join(labels[-2:]), key):
                    found.setdefault(key, sheet.columns[at] if len(sheet.header.places(name)) == 1 else name)
        return found

    def _keys_suffice(self) -> bool:
        """Whether the keys alone find the table's figures and their years."""
        keys = self.dataset
        try:
            has_years = all(each.period.year for each in self.series())
            is_said = has_years or keys.year_column or keys.date_column or keys.year
            return bool(is_said or date_of_file(self.file, keys, with_month=not keys.month_column).year)
        except InputError:
            return False

    def _area_key(self) -> dict[str, str]:
        """Beside columns of years, a column "area" is the size of a place or a sum, unless it stands above them."""
        sheet, everywhere = self.sheet, range(len(self.sheet.columns))
        used = sheet.places([*self.dataset.label_columns, *self.dataset.ignore])
        dated = {each.column for each in self._dated_by_labels(everywhere)}
        places = [at for at in everywhere if (sheet.columns[at] in dated if dated else at not in used)]
        labels = dict.fromkeys(label for at in places for label in sheet.header.labels[at])
        if len(areas := [label for label in labels if is_area_heading(sheet.header.alias(label))]) > 1:
            fix = self.file.add(f'area_column = "{areas[0]}" (or the correct column)')
            raise InputError(f"{sheet.name} has several columns of areas: {quoted_list(areas)}.", fix)
        return {"area_column": areas[0]} if areas else {}

    def series(self) -> list[Series]:
        fractions = self._columns(self.dataset.fraction_column) if self.dataset.fraction_column else []
        parts: dict[tuple[str | None, Period, bool], list[str]] = defaultdict(list)
        seen, series = set(), []
        for land, name in self.dataset.figure_names:
            for column, period, month_unknown in self._columns(name):
                if column in seen:
                    raise InputError(
                        f'the column "{column}" is named twice in the settings.',
                        "Name it only once, or its values would be counted twice.",
                    )
                seen.add(column)
                parts[land, period, month_unknown].append(column)
        for (land, period, month_unknown), columns in parts.items():
            labels = ({} if land is None else self._labels(land)) | ({"month_unknown": True} if month_unknown else {})
            for fraction, its_period, _ in fractions or [_Dated("", period)]:
                if period == its_period or not (any(period) and any(its_period)):
                    series.append(Series(tuple(columns), fraction or None, max(period, its_period), labels))
        return series

    def _labels(self, name: str) -> dict[str, object]:
        """What a key of `area_column`, or a name in `columns_by_zone`, says of its figures."""
        if self.dataset.columns_by_zone:
            return {"zone": alias_of(name, self.dataset.folded_aliases) or bare_label(name)}
        land, fire_type = land_and_fire_type(name)
        is_stratum = self.dataset.has_strata and not (self.dataset.stratum or self.dataset.stratum_column)
        labels = {"category": land in CATEGORIES and land, "stratum": is_stratum and land, "fire_type": fire_type}
        return {field: label for field, label in labels.items() if label}

    def _columns(self, name: str | None) -> list[_Dated]:
        """Those that a name, or a pattern such as "ha {year}", stands for. No name stands for all that are dated."""
        file, sheet = self.file, self.sheet
        if name and "{" in name:
            found = self._fitting(name, _FIELDS) or self._fitting(name, _SHORT_FIELDS)
        else:
            places = sheet.header.places(name) or sheet.header.under(name) if name else range(len(sheet.columns))
            found = self._dated_by_labels(places)
            if name and (len(places) == 1 or not found):
                return found or [_Dated(sheet.columns[sheet.place(name)], Period())]
        advice = file.add('area_column = "NAME", or area_column = { forest = "NAME", savanna = "NAME" },')
        if not found:
            advice += (
                " Replace NAME with a header. If the headers contain dates, write {year} and {month} in their place,"
                ' as in "{month}-{year}" for Jan-20, or "{year}-{month}" for 20-Jan.'
                ' If each zone has a column, add columns_by_zone = ["NAME", "NAME"] instead.'
            )
            only = listing(map(quoted, filter(None, sheet.columns)), 10)
            cause = (
                f"no column of areas was found in {file.path.name}: no header is clearly a year or a month,"
                " and the setting area_column is not given."
            )
            raise InputError(f"{cause} Its columns are {only}.", advice)
        first: dict[tuple[Period, bool], _Dated] = {}
        for each in found:
            if (earlier := first.setdefault(each[1:], each)) is not each:
                cause = f'{sheet.name} has two columns for {each.period}: "{earlier.column}" and "{each.column}".'
                advice += ' If one is a revision of the other, list the older one in the setting "ignore".'
                labels = {label: 0 for one in found for label in sheet.labels(one.column) if not is_dated(label)}
                question = Question.of("area_column", labels, f"{cause} Which columns are the burned area?")
                raise refusal(file, cause, advice, question if len(labels) > 1 else None)
        return found

    def _wanted(self, places: Iterable[int]) -> list[int]:
        return [place for place in places if self.sheet.columns[place] not in self.dataset.ignore]

    def _fitting(self, pattern: str, fields: dict[str, str]) -> list[_Dated]:
        parts, found = re.split(r"(\{year\}|\{month\})", pattern), []
        if any(parts.count(each) > 1 for each in _FIELDS) or "{year}" not in parts:
            raise InputError(f'"{pattern}" is not a valid pattern.', "Write {year} once, and {month} once at most.")
        wanted = re.compile("".join(fields.get(part) or fold(part) for part in parts))
        for place in self._wanted(range(len(self.sheet.columns))):
            bare = [without_footnote(label) for label in self.sheet.header.labels[place]]
            matches = (wanted.fullmatch(fold(" ".join(bare[start:]))) for start in range(len(bare)))
            if not (match := next(filter(None, matches), None)):
                continue
            year, season = values.full_year(match["year"]), match["next"] and f"{match['year']}-{match['next']}"
            if not season or values.season_start(season):
                year += season_shift(self.file, self.dataset, season) if season else 0
                with suppress(ValueError):
                    month = values.parse_month(match["month"]) if "{month}" in parts else ANY
                    found.append(_Dated(self.sheet.columns[place], Period(year, month)))
        return found

    def _dated_by_labels(self, places: Iterable[int]) -> list[_Dated]:
        """The columns that have a year, a fire season or a month among their labels."""
        labels = {place: list(map(bare_label, self.sheet.header.labels[place])) for place in self._wanted(places)}
        distinct = dict.fromkeys(label for each in labels.values() for label in each)
        texts = {label: label for label in distinct} | values.lost_zeros(distinct)
        periods = {label: period for label in texts if (period := values.attempt(values.parse_period, texts[label]))}
        if periods and all(re.fullmatch(r"\d{4}-(01-01|12-31)", label) for label in periods):
            fix = "If they mean whole years, write only the year in each header"
            self.file.notes.append(f"read the headers {listing(periods)} as months. {fix}")
        seasons = {label: start for label in distinct if (start := values.season_start(label))}
        # "2010-11" is November if another label is a month of a year that no season can be.
        if any(all(period) for label, period in periods.items() if label not in seasons):
            seasons = {label: start for label, start in seasons.items() if label not in periods}
        if seasons:
            months = ' If the second number is a month and not a year, add area_column = "{year}-{month}" instead.'
            months *= set(seasons) <= set(periods)
            shift = season_shift(self.file, self.dataset, next(iter(seasons)), months)
            periods |= {label: Period(start + shift) for label, start in seasons.items()}
        has_months, found = any(period.month for period in periods.values()), []
        for place, its_labels in labels.items():
            dates = [periods[label] for label in reversed(its_labels) if label in periods]
            year, month = (next(filter(None, (date[part] for date in dates)), ANY) for part in (0, 1))
            month_unknown = has_months and not month and any(map(is_unknown, its_labels))
            is_sum_of_months = has_months and not month and any(map(is_summary, its_labels[-1:]))
            if (dates or month_unknown) and not is_sum_of_months:
                found.append(_Dated(self.sheet.columns[place], Period(year, month), month_unknown))
        return found


def is_usual_heading(label: str) -> bool:
    """Whether a row that has it is a header, and no title such as "Year: 2020"."""
    is_known = means(label, "year_column", "month_column", "category_column", "stratum_column")
    return not label.endswith(":") and (is_known or is_area_heading(label))


def is_area_heading(label: str) -> bool:
    """Whether it is "area" or "burned area", with nothing after that but a unit."""
    text = unicodedata.normalize("NFKC", without_footnote(label)).replace("_", " ")[:100]
    ends = (each.end() for each in re.finditer(r"\w+", text) if means(text[: each.end()], "area_column"))
    units = [re.sub(r"(?i)^\W*(in )?|[)\]]$", "", text[end:]) for end in ends]
    return any(not unit or AREA.has_unit(unit) for unit in units)


def bare_label(label: str) -> str:
    """A label without its footnote and its unit."""
    label = without_footnote(label)
    match = re.fullmatch(r"(.+?) ?[(\[]([^()\[\]]+)[)\]]", label)
    return without_footnote(match[1]) if match and is_unit(match[2]) else label


def is_dated(label: str) -> bool:
    """Whether a label is a year, a month or a fire season."""
    return bool(values.attempt(values.parse_period, bare_label(label)) or values.season_start(bare_label(label)))


def unread_numbers(sheet: Sheet, read: Iterable[str], ignore: Collection[str], how: str) -> list[str]:
    """Notes on the columns of numbers besides those `read`, and on the numbers around the table.

    `how` tells the user how to have a column read.
    A column that repeats another, as one in a second language does, is not named.
    """
    columns = list(zip(*sheet.rows, strict=True))
    used = {columns[place] for place in sheet.places(read) if columns}
    ignored, sums = set(map(fold, ignore)) - {""}, []
    for place, (name, column) in enumerate(zip(sheet.columns, columns, strict=False)):
        is_wanted = column not in used and ignored.isdisjoint(map(fold, (name, *sheet.header.labels[place])))
        if is_wanted and (numbers := sheet.loose_numbers(place)):
            sums.append(f'"{name}" (sum {sum(filter(None, numbers)):,.10g})')
    advice = f"If such a column should be read, {how}. Otherwise no action is needed"
    notes = [f"left out {count(len(sums), 'column')} of numbers: {listing(sums, 20)}. {advice}"] if sums else []
    if sheet.strays:
        strays = listing(f"{cell} on line {line}" for line, cell in sheet.strays)
        notes.append(
            f"left out {count(len(sheet.strays), 'number')} outside the table: {strays}."
            " If they are data, move them into the table"
        )
    return [*notes, *sheet.notes]
