"""The figures of a statistics table, matched to zones and each counted once."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from fireledger.compute.burned_area.base import Declaration
from fireledger.core.countries import find_country
from fireledger.core.errors import InputError, listing, suggest
from fireledger.core.periods import ANY, Period
from fireledger.core.table.values import without_footnote
from fireledger.core.text import fold, quoted

_NOT_OCCURRING, _NOT_ESTIMATED, _CONFIDENTIAL = "NO", "NE", "C"
_ABOUT_GAPS = {
    "IE": "For IE, no action is needed if another row includes those fires",
    "NA": "For NA, no action is needed",
    "FX": "The totals do not include the fires marked FX, so mention that when you report them",
    _CONFIDENTIAL: "The totals do not include confidential values (C). To count one without showing it,"
    " add it to another row and write IE in its place",
    _NOT_ESTIMATED: "The totals may be too low because of NE. Add those values if you have them",
}
_LACK_NOTHING = {"NO", "IE", "NA"}


class Zone(NamedTuple):
    country: str
    name: str


class FigureKey(NamedTuple):
    """What a figure is of."""

    zone: Zone
    period: Period
    category: str | None
    fire_type: str
    stratum: str | None = None
    managed: bool | None = None
    converted: bool | None = None

    @property
    def whole_year(self) -> "FigureKey":
        return self._replace(period=Period(self.period.year))

    @property
    def kind(self) -> tuple[str | None, str, str | None]:
        return self.category, self.fire_type, self.stratum

    @property
    def on_any_land(self) -> "FigureKey":
        """A table need not list every status of land, so none is missed."""
        return self._replace(managed=None, converted=None)


@dataclass(frozen=True)
class TableFigures:
    """All that the files of a dataset say."""

    burned_ha: dict[FigureKey, float]
    """With a zero for what does not occur. For a stratum by harvest, tonnes of the crop."""
    notation_keys: dict[FigureKey, set[str]]
    """With NE for a blank cell and for an absent row. One beside a figure is of a part of it."""
    partial: set[tuple[Zone, Period]]
    """Where the figures are not all that burned."""
    watched: dict[Period, frozenset[str]]
    """For a register of fires or a sparse table, the countries in which no row means no fire."""
    caveats: tuple[str, ...]
    given: dict[FigureKey, tuple[float, float]]
    """The hectares among `burned_ha` whose dry matter the table gives, and its tonnes."""

    def parts(self, figure: FigureKey) -> list[tuple[float, float | None]]:
        """A figure's amounts, each with any dry matter that is given for it. A register may give that of some fires."""
        if figure not in self.given:
            return [(self.burned_ha[figure], None)]
        rest = self.burned_ha[figure] - self.given[figure][0]
        return [self.given[figure], *([(rest, None)] if rest > 1e-9 * self.burned_ha[figure] else [])]

    def declarations(self) -> frozenset[Declaration]:
        """A country has all the keys of its zones, even beside the figures of others."""
        keys: dict[Declaration, set[str]] = defaultdict(set)
        for figure in self.burned_ha | self.notation_keys:
            if figure.managed is not False:
                category, fire_type, stratum = figure.kind
                subject = Declaration(
                    figure.zone.country, figure.period.year, category, fire_type, None, stratum, figure.converted
                )
                keys[subject].update(self.notation_keys.get(figure, ()))
        kinds = {subject._replace(country="", year=0) for subject in keys}
        withholding = {period.year for _, period in self.partial}  # there the coverage cannot tell of a zero
        for (period, countries), kind in product(self.watched.items(), kinds):
            for country in countries:
                absent = {_NOT_OCCURRING} if period.year in withholding else set()
                keys.setdefault(kind._replace(country=country, year=period.year), absent)
        return frozenset(
            subject._replace(notation_key=",".join(sorted(its_keys)) or None) for subject, its_keys in keys.items()
        )


class ZoneNames:
    """Finds the zone that a table means: by its name, or if it is a whole country, by any name or code of that."""

    def __init__(self, zones: list[Zone]) -> None:
        self.zones = zones
        self._by_name: dict[str, list[Zone]] = defaultdict(list)
        self._by_country: dict[str, list[Zone]] = defaultdict(list)
        for zone in zones:
            self._by_name[fold(zone.name)].append(zone)
            self._by_country[zone.country].append(zone)

    def find(self, name: str, country: str | None) -> list[Zone]:
        """A table that names no zone is of all of them, or all of its country's."""
        if not name:
            return self._by_country.get(_code(country), []) if country else self.zones
        return self._named(name, country) or self._named(without_footnote(name), country)

    def _named(self, name: str, country: str | None) -> list[Zone]:
        found = [zone for zone in self._by_name.get(fold(name), []) if not country or zone.country == _code(country)]
        whole = self._by_country.get(_code(name), []) if not country or _code(country) == _code(name) else []
        if found or len(whole) != 1:
            return [zone for zone in found if zone.name == name] or found
        return whole

    def suggest(self, name: str) -> str:
        return suggest(name, (zone.name for zone in self.zones))


def _code(text: str) -> str:
    return country.iso3 if (country := find_country(text)) else text


def table_figures(
    rows: list[Any], names: ZoneNames, zone_set: str, *, is_register: bool, is_sparse: bool = False
) -> TableFigures:
    """In a sparse table, and in a register, an absent row is a zero."""
    zones = _match(rows, names, zone_set)
    keyed = [(_key(row, zones[row.zone, row.country]), row) for row in rows if (row.zone, row.country) in zones]
    burned_ha = _count_once([(figure, row) for figure, row in keyed if not row.notation_key], add=is_register)
    weighed = [(figure, row) for figure, row in keyed if row.dry_matter_t is not None]
    given_ha, given_t = (_count_once(weighed, add=is_register, column=each) for each in ("burned_ha", "dry_matter_t"))
    keys = _given_keys(keyed, is_register=is_register)
    burned_ha = {figure: 0.0 for figure in keys if keys[figure] == {_NOT_OCCURRING}} | burned_ha
    # What burned in no known month stands for its year, which is whole where all twelve months are given too.
    remainders = {figure for figure, row in keyed if row.month_unknown}
    months = Counter(figure.whole_year for figure in burned_ha if figure.period.month)
    years = {figure.period for figure in remainders}
    burned_ha = {figure: 0.0 for figure in months if months[figure] == 12 and figure.period in years} | burned_ha
    partial = set()
    if not is_register:
        if not is_sparse:
            written = {*burned_ha, *keys}
            keys |= _not_estimated(_absent(written, remainders), written)
            partial = {(figure.zone, figure.period) for figure in remainders if 0 < months[figure] < 12}
            yearly = {figure for figure in burned_ha if not figure.period.month} - remainders
            whole = {figure.on_any_land for figure in (*yearly, *(each for each in months if months[each] == 12))}
            lacking = {figure for figure in _lacking(burned_ha, keys) if figure.whole_year not in whole}
            partial |= {(figure.zone, figure.period) for figure in lacking}
            spoken_of = {figure.on_any_land for figure in keys} | {
                each.on_any_land.whole_year for each in burned_ha if each.period.month
            }
            keys |= _not_estimated(lacking - spoken_of, written)
        partial |= _withheld(burned_ha, keys)
    caveats = _caveats(rows, zones) + _gaps(keys, {figure for figure, _ in keyed})
    watched = (
        _watched([*burned_ha, *(keys if is_sparse else ())], all_years=is_sparse) if is_register or is_sparse else {}
    )
    countries, named = frozenset().union(*watched.values()), set(zones.values())
    if silent := sorted(zone.name for zone in names.zones if zone.country in countries and zone not in named):
        caveats.append(
            f"the table has no rows for {listing(silent)}, so it is assumed that nothing burned there."
            " If that is wrong, add their rows"
        )
    given = {figure: (given_ha[figure], given_t[figure]) for figure in given_t}
    return TableFigures(burned_ha, keys, partial, watched, tuple(caveats), given)


def _key(row: Any, zone: Zone) -> FigureKey:
    period = Period(row.year, row.month or ANY)
    return FigureKey(zone, period, row.category, row.fire_type, row.stratum, row.managed, row.converted)


def _given_keys(rows: list[tuple[FigureKey, Any]], *, is_register: bool) -> dict[FigureKey, set[str]]:
    """Each row of a register is a fire of its own. In other tables, a row yields to another that says more."""
    figured = {(figure, row.origin) for figure, row in rows if not row.notation_key}
    answered = {each for figure, _ in figured for each in (figure, figure.whole_year)}
    whole_years = {figure for figure, row in rows if not (row.notation_key or row.month or row.month_unknown)}
    explained = {figure for figure, row in rows if row.notation_key not in (None, _NOT_ESTIMATED)}
    keys = defaultdict(set)
    for figure, row in rows:
        yields = figure in answered or figure.whole_year in whole_years
        yields |= row.notation_key == _NOT_ESTIMATED and figure in explained
        if row.notation_key and (is_register or not yields or (figure, row.origin) in figured):
            keys[figure].update(row.notation_key.split(","))
    return dict(keys)


def _not_estimated(lacking: set[FigureKey], written: set[FigureKey]) -> dict[FigureKey, set[str]]:
    """Fires that a table lacks are of converted or remaining land, as its other rows of that kind are."""
    statuses = defaultdict(set)
    for figure in written:
        statuses[figure.kind].add(figure.converted)
    return {figure._replace(converted=each): {_NOT_ESTIMATED} for figure in lacking for each in statuses[figure.kind]}


def _absent(given: set[FigureKey], remainders: set[FigureKey]) -> set[FigureKey]:
    """The rows that a zone lacks, though another of its country has them. A stratum that it never has is not there."""
    given, remainders = ({figure.on_any_land for figure in each} for each in (given, remainders))
    strata = {(figure.zone, figure.stratum) for figure in given}
    zones = defaultdict(set)
    for figure in given:
        zones[figure.zone.country].add(figure.zone)
    subjects = {(figure.zone.country, figure.period, figure.kind) for figure in given}
    wanted = (FigureKey(zone, period, *kind) for country, period, kind in subjects for zone in zones[country])
    wanted = (figure for figure in wanted if not figure.stratum or (figure.zone, figure.stratum) in strata)
    spoken_of, whole = given | {figure.whole_year for figure in given}, given - remainders
    return {figure for figure in wanted if figure not in spoken_of and figure.whole_year not in whole}


def _lacking(figures: Collection[FigureKey], keys: dict[FigureKey, set[str]]) -> set[FigureKey]:
    """The fires that a zone lacks in a period, though it has a figure for them at other times."""
    kinds = defaultdict(set)
    for figure in figures:
        kinds[figure.zone].add(figure.kind)
    settled = (figure for figure in keys if keys[figure] <= _LACK_NOTHING and figure.kind in kinds[figure.zone])
    present = {figure.on_any_land for figure in (*figures, *settled)}
    times = {(figure.zone, figure.period) for figure in present}
    return {FigureKey(zone, period, *kind) for zone, period in times for kind in kinds[zone]} - present


def _withheld(figures: Collection[FigureKey], keys: dict[FigureKey, set[str]]) -> set[tuple[Zone, Period]]:
    """Where a zone withholds fires that its country counts."""
    counted = {(figure.zone.country, figure.kind) for figure in figures}
    return {
        (figure.zone, figure.period)
        for figure, its_keys in keys.items()
        if its_keys & {_NOT_ESTIMATED, _CONFIDENTIAL} and (figure.zone.country, figure.kind) in counted
    }


def _gaps(keys: dict[FigureKey, set[str]], written: set[FigureKey]) -> list[str]:
    years = defaultdict(set)
    for figure, its_keys in keys.items():
        if missing := sorted(its_keys - {_NOT_OCCURRING}):
            kind = [
                each
                for each in (figure.stratum or figure.category, figure.fire_type)
                if each not in (None, "unspecified")
            ]
            years[figure.zone.name, ", ".join([*map(str, kind), f"notation key {', '.join(missing)}"])].add(
                figure.period.year
            )
    gaps = [f"{zone} in {listing(sorted(years[zone, what]))} ({what})" for zone, what in sorted(years)]
    stated = {key for its_keys in keys.values() for key in its_keys}
    advice = "".join(f". {text}" for key, text in _ABOUT_GAPS.items() if key in stated)
    if not written >= keys.keys():
        advice += '. If a missing row means that nothing burned, add absent_rows = "zero" to the dataset'
    return [f"the table has no value for {listing(gaps, 20)}{advice}"] if gaps else []


def _count_once(rows: list[tuple[FigureKey, Any]], *, add: bool, column: str = "burned_ha") -> dict[FigureKey, float]:
    """The amounts of a column, by figure. A figure that a second file repeats counts once."""
    by_file: dict[FigureKey, dict[int, tuple[float, str]]] = defaultdict(dict)
    for figure, row in rows:
        burned_ha, origin = by_file[figure].get(row.source_file_id, (0.0, ""))
        if origin and not add:
            raise InputError(
                f"{row.origin} gives a second value for {figure.zone.name} in {figure.period}."
                f" The first is in {origin}.",
                'If one of them is a total or a different item, select rows with where = { COLUMN = "value" }.'
                ' If each row is a separate fire, add repeated_rows = "add".',
            )
        by_file[figure][row.source_file_id] = burned_ha + getattr(row, column), row.origin

    whole_years = {figure for figure, row in rows if not (row.month or row.month_unknown or add)}
    figures = {}
    for figure, files in by_file.items():
        (figures[figure], origin), *others = files.values()
        if other := next((at for ha, at in others if not math.isclose(ha, figures[figure], rel_tol=1e-9)), None):
            raise InputError(
                f"{origin} and {other} give different values for {figure.zone.name} in {figure.period}.",
                "Keep only one of them.",
            )
        if figure.period.month and figure.whole_year in whole_years:
            raise InputError(
                f"{origin} gives a monthly value for {figure.zone.name} in {figure.period.year},"
                " but there is also a value for that whole year.",
                "Keep either the months or the year, or the area would be counted twice."
                ' If the yearly row is area whose month is not known, write "unknown" as its month.',
            )
    return figures


def _watched(figures: Collection[FigureKey], *, all_years: bool) -> dict[Period, frozenset[str]]:
    """A list is whole for each country and year in which it has a fire, or in `all_years` between those."""
    listed = {(figure.zone.country, figure.period.year) for figure in figures}
    periods = {figure.period for figure in figures}
    for country in {country for country, _ in listed} if all_years else ():
        years = [year for each, year in listed if each == country]
        listed |= {(country, year) for year in range(min(years), max(years))}
    month = min((period.month for period in periods), default=ANY)
    periods |= {Period(year, month) for year in {year for _, year in listed} - {period.year for period in periods}}
    periods |= {Period(year, month) for year, dated in periods if dated for month in range(1, 13)}
    return {period: frozenset(country for country, year in listed if year == period.year) for period in periods}


def _caveats(rows: list[Any], zones: dict[tuple[str, str | None], Zone]) -> list[str]:
    caveats = []
    telling = (row for row in rows if row.notation_key != _NOT_ESTIMATED)
    if unmatched := sorted({row.zone for row in telling if (row.zone, row.country) not in zones}):
        caveats.append(
            f"the notation keys of {listing(unmatched)} are left out, because no zone has such a name."
            ' If it is another name for a zone, add aliases = { "NAME" = "ZONE" } to the dataset'
        )
    burned_ha: dict[tuple[str, str | None], float] = defaultdict(float)
    for row in rows:
        burned_ha[row.zone, row.country] += row.burned_ha or 0
    for (name, country), zone in zones.items():
        is_its_name = fold(zone.name) in (fold(name), fold(without_footnote(name)))
        if not is_its_name and (_code(zone.name) != zone.country or name.isdecimal()):
            caveats.append(
                f"the {burned_ha[name, country]:,.0f} ha of {quoted(name) if name else 'the table'} are all assigned"
                f" to {zone.name}, the only zone of {zone.country}. Check that the table is for that zone"
            )
    return caveats


def _match(rows: list[Any], names: ZoneNames, zone_set: str) -> dict[tuple[str, str | None], Zone]:
    """The zone of each name. Only a name that has notation keys alone may lack one."""
    found = {key: names.find(*key) for key in dict.fromkeys((row.zone, row.country) for row in rows)}
    figures = [row for row in rows if not row.notation_key]
    if row := next((row for row in rows if not row.zone and len(found["", row.country]) != 1), None):
        raise InputError(
            f'{row.origin} does not say which zone of "{zone_set}" it belongs to.',
            'Add zone_column = "NAME" to the dataset. Replace NAME with the header of the column that names the zones.',
        )
    if lost := [row for row in figures if not found[row.zone, row.country]]:
        name, *others = dict.fromkeys(row.zone for row in lost)
        aliases = ", ".join(f'"{each}" = "ZONE"' for each in [name, *others][:3])
        raise InputError(
            f'{lost[0].origin}: "{name}" is not a zone of "{zone_set}"'
            + (f". These are not zones either: {listing(map(quoted, others), 100)}." if others else "."),
            f"{names.suggest(name)} Add aliases = {{ {aliases} }} to the dataset."
            f' Or leave a place out, as in ignore = ["{name}"].',
        )
    if row := next((row for row in figures if len(found[row.zone, row.country]) > 1), None):
        countries = listing(zone.country for zone in found[row.zone, row.country])
        raise InputError(
            f'{row.origin}: there is a zone "{row.zone}" in several countries: {countries}.',
            'Add country_column = "NAME" to the dataset.',
        )
    return {key: zones[0] for key, zones in found.items() if len(zones) == 1}
