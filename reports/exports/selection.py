"""What is exported: a run's species, years and countries, and what a file must say about them."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date
from functools import cached_property
from typing import Any

import numpy as np

from fireledger.core.arrays import FloatArray
from fireledger.core.classes import OUTSIDE
from fireledger.core.errors import InputError, listing
from fireledger.core.periods import ANY, Period, dates_between, describe
from fireledger.core.reporting import JOINED
from fireledger.db.database import Connection
from fireledger.reports.exports.request import Request
from fireledger.reports.paths import find_stripper
from fireledger.reports.scope import WORTH_TELLING

CHOSEN = "run = %(run)s AND country = ANY(%(countries)s) AND year = ANY(%(years)s)"
"""The condition that keeps a view to the selection's run, countries and years."""
CHOSEN_FIRES = """(cardinality(%(fires)s::text[]) = 0 OR fire_id = ANY(%(fires)s))
    AND (fire_id = ANY(%(without_fires)s)) IS NOT TRUE"""
CHOSEN_DAYS = f"{CHOSEN} AND date BETWEEN %(first_day)s AND %(last_day)s AND {CHOSEN_FIRES}"
"""For a view by day, that and also the selection's days and fires."""

_HELD = f"""
    SELECT year, month FROM coverage_by_country_month WHERE {CHOSEN} AND (unobserved_ha < mapped_ha) IS NOT FALSE
    UNION SELECT year, month FROM activity_detail WHERE {CHOSEN}"""
_COMPLETE = f"SELECT country, year, month FROM coverage_by_country_month WHERE {CHOSEN} AND complete"
_COMPLETE_IN_PART = f"SELECT country, year, month FROM partial_month_coverage WHERE {CHOSEN} AND complete"
_MAPPED_IN_PART = "SELECT DISTINCT year, month FROM partial_month_coverage WHERE run = %(run)s"
_PARTIAL = "SELECT year, month, dates FROM partial_months WHERE run = %(run)s AND year = ANY(%(years)s) ORDER BY 1, 2"
_DATES = f"SELECT DISTINCT date, year, month FROM day_detail WHERE {CHOSEN} ORDER BY 1, 2, 3"
_SEE_FACTORS = "The check emission_factors, in the view quality_checks, says which factors to add."
_FACTORS = "SELECT species, factor_group, intercept_g_kg, slope_g_kg FROM emission_factors WHERE run = %(run)s"
_PARTLY_REACHED = f"SELECT DISTINCT country FROM coverage_by_country_year WHERE {CHOSEN} AND is_short(reach)"
_FILLED = f"SELECT DISTINCT year FROM activity_detail WHERE {CHOSEN} AND technique <> 'calculated'"


@dataclass(frozen=True)
class Selection:
    connection: Connection
    run: Any
    """Its row of the view `runs`."""
    bases: dict[str, str]
    """The species, and what the mass of each is counted as."""
    years: list[int]
    """In order. Unless the user chose them, those missing between the first and the last are among them."""
    countries: list[str]
    degrees: float | None
    """The size of a cell, if the user chose one."""
    request: Request = field(default_factory=Request)
    """As the user gave it, but with names in the run's own spelling."""
    notes: list[str] = field(default_factory=list)
    """What the format adds to `gaps`. Its writer lists them before it asks for `attributes`."""

    def rows(self, query: str, **parameters: object) -> list[Any]:
        """Named tuples from the views. A query can use the conditions above, and %(species)s."""
        return self.connection.execute(query, self._parameters | parameters, binary=True, prepare=False).fetchall()

    def stream(self, query: str, at_once: int, **parameters: object) -> Iterator[Any]:
        """The same some at a time, for rows that are large or many."""
        with self.connection.cursor("export", binary=True) as cursor:
            cursor.itersize = at_once
            yield from cursor.execute(query, self._parameters | parameters)

    @property
    def _parameters(self) -> dict[str, object]:
        return {
            "run": self.run.run,
            "species": list(self.bases),
            "years": self.years,
            "countries": self.countries,
            "first_day": self.request.first_day or date.min,
            "last_day": self.request.last_day or date.max,
            "fires": list(self.request.fires),
            "without_fires": list(self.request.without_fires),
        }

    @cached_property
    def factors(self) -> dict[str, dict[str, tuple[float, float]]]:
        """For each species and group of factors, the intercept and the slope (g/kg)."""
        factors: dict[str, dict[str, tuple[float, float]]] = defaultdict(dict)
        for species, factor_group, intercept, slope in self.rows(_FACTORS):
            factors[species][factor_group] = intercept, slope
        return factors

    def lines(self, species: str, groups: Sequence[str]) -> tuple[FloatArray, FloatArray]:
        """The intercepts and the slopes of some groups. They are NaN where a group has no factor."""
        lines = np.array([self.factors[species].get(name, (np.nan, np.nan)) for name in groups], float).reshape(-1, 2)
        return lines[:, 0], lines[:, 1]

    def label(self, species: str) -> str:
        """A species with its basis, if that is another: "NOx as NO"."""
        return species if self.bases[species] == species else f"{species} as {self.bases[species]}"

    @cached_property
    def periods(self) -> list[Period]:
        """The months, and the years of annual sources, that have data."""
        return sorted(Period(year, month or ANY) for year, month in self.rows(_HELD))

    @cached_property
    def has_cells(self) -> bool:
        """A joined series has none, and nor has a table without outlines, which maps no land."""
        query = """SELECT EXISTS (SELECT FROM activity_detail WHERE run = %(run)s AND area_source = 'statistics')
                      AND NOT EXISTS (SELECT FROM coverage_by_country_month WHERE run = %(run)s AND mapped_ha > 0)"""
        return self.run.method != JOINED and not self.rows(query)[0][0]

    def require_cells(self) -> None:
        if not self.has_cells:
            is_joined = self.run.method == JOINED
            raise InputError(
                f'"{self.run.run}" is {"a joined series" if is_joined else "made from a table without outlines"}, so'
                " it has no grid cells to export.",
                "Write a .csv, .parquet or .yaml without --degrees, or "
                + ("export one of its runs." if is_joined else "link the dataset to zones."),
            )

    @property
    def has_fires(self) -> bool:
        return (self.run.settings or {}).get("fire_events") not in (None, False)

    @property
    def has_days(self) -> bool:
        return self.has_fires or bool((self.run.settings or {}).get("daily"))

    @cached_property
    def days_with_fire(self) -> dict[date, list[Period]]:
        """With the periods that their fires belong to. All fires and days count here, chosen or not."""
        days: dict[date, list[Period]] = {}
        for day, year, month in self.rows(_DATES):
            days.setdefault(day, []).append(Period(year, month or ANY))
        return days

    @cached_property
    def partial_months(self) -> dict[Period, list[date]]:
        """The days covered of each month that lacks some. They reach at least from its first fire to its last."""
        months = {}
        for year, month, dates in self.rows(_PARTIAL):
            period = Period(year, month)
            days = {*dates, *(day for day, periods in self.days_with_fire.items() if period in periods)}
            months[period] = sorted({*days, *dates_between(min(days), dates[0]), *dates_between(dates[-1], max(days))})
        return months

    def covers_all_land(self, month: Period) -> bool:
        """Whether the days that a month has are complete in every country."""
        return month in (self._complete_parts if month in self.partial_months else self._complete_months)

    def months_covered(self, period: Period) -> int:
        """How many of a period's months are complete in every country."""
        return sum(Period(period.year, month) in self._complete_months for month in period.months)

    @cached_property
    def _complete_months(self) -> set[Period]:
        return self._in_every_country(_COMPLETE)

    @cached_property
    def _complete_parts(self) -> set[Period]:
        """A list of active fires maps no land. It is taken as whole on the days that it spans."""
        listed = set(self.partial_months) - set(map(Period._make, self.rows(_MAPPED_IN_PART)))
        return listed | self._in_every_country(_COMPLETE_IN_PART)

    def _in_every_country(self, query: str) -> set[Period]:
        months: dict[str, set[Period]] = {country: set() for country in self.countries}
        for country, year, month in self.rows(query):
            months[country].update(Period(year, each) for each in Period(year, month or ANY).months)
        if len(months) > 1:
            months.pop(OUTSIDE, None)
        return set.intersection(*months.values())

    def is_estimated(self, species: str) -> bool:
        """Whether any of the dry matter has a factor for it, or none burned."""
        return self.share_without_factor(species) < 1

    def share_without_factor(self, species: str) -> float:
        """Of the chosen dry matter."""
        burned_t = {row.factor_group: row.dry_matter_t for row in self._burned if row.dry_matter_t}
        lacking_t = sum(tonnes for name, tonnes in burned_t.items() if name not in self.factors[species])
        return float(lacking_t / sum(burned_t.values())) if lacking_t else 0.0

    @cached_property
    def _burned(self) -> list[Any]:
        if self.request.by_day or self.request.by_fire:
            rows, unestimated = f"day_detail WHERE {CHOSEN_DAYS}", "factor_group IS NULL"
        else:
            rows, unestimated = f"activity_detail WHERE {CHOSEN}", "not_estimated IS NOT NULL"
        return self.rows(f"""
            SELECT factor_group, sum(dry_matter_t) AS dry_matter_t,
                   coalesce(sum(burned_ha) FILTER (WHERE {unestimated}), 0) AS unestimated_ha
            FROM {rows} GROUP BY 1""")

    @property
    def gaps(self) -> list[str]:
        """What the totals lack, and what was filled in."""
        return [*self._gaps_in_time, *self._other_gaps, *self.notes]

    @cached_property
    def _gaps_in_time(self) -> list[str]:
        first, last = self.request.first_day or date.min, self.request.last_day or date.max
        months = {Period(year, month) for year in self.years for month in range(1, 13)}
        months = {month for month in months if (first.year, first.month) <= month <= (last.year, last.month)}
        gaps = []
        whole = set(filter(self.covers_all_land, months)) if self.request.by_day else self._complete_months
        if short := months - whole:
            gaps.append(
                f"The burned-area data are missing or incomplete for {describe(short)}."
                " The totals lack those fires until you add the data."
            )
        partial = {Period(year, month): len(dates) for year, month, dates in self.rows(_PARTIAL)}
        if parts := [f"{days} days of {month}" for month, days in partial.items() if month in months]:
            gaps.append(f"The burned-area data cover only {listing(parts)}.")
        if beyond := [month for month in months & set(partial) if len(self.partial_months[month]) > partial[month]]:
            gaps.append(f"Some fires in {describe(beyond)} are outside those days. They are included.")
        return gaps

    @cached_property
    def _other_gaps(self) -> list[str]:
        gaps = []
        if in_part := sorted(country for (country,) in self.rows(_PARTLY_REACHED)):
            effect = " A model will treat the rest as having no fire." if self.request.model else ""
            gaps.append(
                f"The burned-area data cover only part of {listing(in_part)}.{effect} For national totals,"
                " add data for the rest."
            )
        if unestimated_ha := sum(row.unestimated_ha for row in self._burned):
            gaps.append(
                f"{unestimated_ha:,.1f} ha burned but have no estimate. Their emissions are missing from the totals."
                " The view unestimated_area gives the reasons."
            )
        if not self.request.model:  # a model's file has no such gap, and notes what it does about them
            if lacking := sorted(each for each in self.bases if 0 < self.share_without_factor(each) < 1):
                shares = ", ".join(f"{each} ({self.share_without_factor(each):.1%} of it)" for each in lacking)
                gaps.append(
                    f"Some of the dry matter has no emission factor for {shares}, so those totals are too low."
                    f" {_SEE_FACTORS}"
                )
            if lacking := [species for species in self.bases if not self.is_estimated(species)]:
                gaps.append(
                    f"No fire has an emission factor for {listing(lacking, len(lacking))}, so there is no estimate."
                    f" {_SEE_FACTORS}"
                )
        if filled := [Period(year) for (year,) in self.rows(_FILLED)]:
            gaps.append(
                f"Some values for {describe(filled)} are scaled to match another run, or filled in from other years."
                " The view series_years shows which."
            )
        return gaps

    @property
    def staleness(self) -> list[str]:
        """Whether the run lags behind the files that are loaded. A plain CSV file has no place to say so."""
        query = """SELECT detail FROM quality_checks
                   WHERE run = %(run)s AND name IN ('inputs_current', 'files_loaded') AND status <> 'pass'"""
        return [f"The run may be out of date. {detail}" for (detail,) in self.rows(query)]

    @property
    def doubts(self) -> list[str]:
        """The warnings of checks on what was asked for: days, or single fires."""
        names = ["daily_shares"] * self.request.by_day + ["fire_distance"] * self.request.by_fire
        query = "SELECT detail FROM quality_checks WHERE run = %(run)s AND name = ANY(%(names)s) AND status <> 'pass'"
        return [detail for (detail,) in self.rows(query, names=names)] if names else []

    def attributes(self) -> dict[str, str]:
        """What every file says of itself."""
        query = f"SELECT name, detail FROM quality_checks WHERE run = %(run)s AND {WORTH_TELLING} ORDER BY status, name"
        warnings = [*self.gaps, *(f"Check {name}: {detail}" for name, detail in self.rows(query))]
        return {
            "title": "Emissions from open fires" + (" (SYNTHETIC DATA)" if self.run.synthetic else ""),
            "source": f"Fireledger {self.run.version}",
            "run": self.run.run,
            "method": self.run.method,
            "version": self.run.version,
            "computed_at": self.run.computed_at.astimezone(UTC).isoformat(timespec="seconds"),
            "synthetic": str(self.run.synthetic).lower(),
            "countries": " ".join(self.countries),
            **({"fires": " ".join(self.request.fires)} if self.request.fires else {}),
            **({"without_fires": " ".join(self.request.without_fires)} if self.request.without_fires else {}),
            "mass_unit": "tonnes of each species",
            **({"nox_basis": self.bases["NOx"]} if "NOx" in self.bases else {}),
            "warnings": find_stripper(self.connection)(" ".join(warnings)) or "none",
        }


def identifier(name: str) -> str:
    """A name with only letters, digits and _, and a letter first, as CF and primap2's parser of units need it."""
    return re.sub(r"^(?=[\d_])", "species_", re.sub(r"\W", "_", name))
