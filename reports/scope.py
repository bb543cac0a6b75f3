"""What a document is about, and its one view of the database."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from fireledger.core.classes import OUTSIDE
from fireledger.core.countries import countries, find_country
from fireledger.core.errors import InputError, listing, suggest
from fireledger.core.periods import Period, describe
from fireledger.core.territories import MOST_OF_A_COUNTRY, share_of_country
from fireledger.db.database import Connection, Database
from fireledger.reports.paths import PathStripper, find_stripper
from fireledger.reports.settings import Report

HERE = "run = %(run)s AND country = %(country)s AND year = ANY(%(years)s)"
WORTH_TELLING = "(status <> 'pass' AND name <> 'provisional' OR name = 'area_adjustment')"
"""The checks that go with the figures wherever they go. An adjustment by a sample is no fault, but must be known.

No figure holds provisional months, so their check is left out.
"""


@contextmanager
def snapshot(database: Database, run: str) -> Iterator[Connection]:
    """A reading connection that sees one moment throughout. If `run` is frozen, so are the views on its path."""
    with database.connect(read_only=True) as connection, connection.transaction():
        connection.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        query = "SELECT run, false AS frozen FROM inventory.runs UNION ALL SELECT run, true FROM frozen.runs"
        is_frozen = dict(connection.execute(query))
        if run not in is_frozen:
            raise InputError(f'no run "{run}" has been computed.', suggest(run, is_frozen))
        if is_frozen[run]:
            connection.execute("SELECT set_config('search_path', 'frozen, ' || current_setting('search_path'), true)")
        yield connection


@dataclass(frozen=True)
class ReportScope:
    """One run, one country and some years."""

    connection: Connection
    report: Report
    country: str
    years: list[int]
    """In order. A year that the user asked for may have no data."""

    @property
    def country_name(self) -> str:
        """What the figures are of. A part of a country never goes by the name of the whole, unless the user says so."""
        return self.report.country_name or (f"Part of {self._usual_name}" if self.is_part else self._usual_name)

    @property
    def _usual_name(self) -> str:
        known = countries().get(self.country)
        return known.name if known else self.country

    @cached_property
    def land_ha(self) -> dict[int, float | None]:
        """In each year with data, the land of the zones that the files reach. A list of fires stands for all of it."""
        query = """
            SELECT year, coalesce(mapped_ha, (SELECT sum(area_ha) FROM run_zones
                                              WHERE run = %(run)s AND country = %(country)s AND gives_countries))
            FROM coverage_by_country_year WHERE run = %(run)s AND country = %(country)s AND year = ANY(%(years)s)"""
        return dict(self.rows(query))

    @property
    def share(self) -> float | None:
        """The part of the country that the figures are of in their widest year, if its size is known."""
        return share_of_country(self.country, max(filter(None, self.land_ha.values()), default=None))

    @property
    def is_part(self) -> bool:
        return self.share is not None and self.share < MOST_OF_A_COUNTRY

    @property
    def part_text(self) -> str | None:
        """The warning that figures for a part of the country must carry."""
        if not (self.share and self.is_part):
            return None
        share = f"{100 * self.share:.2g} %" if self.share >= 0.001 else "under 0.1 %"
        return f"These results cover {share} of the area of {self._usual_name}."

    def rows(self, query: str, **parameters: object) -> list[Any]:
        """Named tuples from the views, with paths cut down to file names.

        A query can use %(run)s, %(country)s, %(years)s and %(gwp)s.
        """
        own = {"run": self.report.run, "country": self.country, "years": self.years, "gwp": self.report.gwp}
        return list(map(self.without_paths, self.connection.execute(query, own | parameters).fetchall()))

    @cached_property
    def without_paths(self) -> PathStripper:
        return find_stripper(self.connection)


def find_scope(connection: Connection, report: Report) -> ReportScope:
    """By default a report is of every year, and of the run's country if only one has fires."""
    query = "SELECT DISTINCT country FROM {} WHERE run = %s AND country <> %s ORDER BY 1"
    covered, burning = (
        [code for (code,) in connection.execute(query.format(view), [report.run, OUTSIDE])]
        for view in ("coverage_by_country_month", "activity_detail")
    )
    if report.country:
        country = known.iso3 if (known := find_country(report.country)) else report.country
        if country not in covered:
            raise InputError(f'run "{report.run}" does not cover "{report.country}".', suggest(country, covered))
    elif len(choices := burning or covered) == 1:
        (country,) = choices
    else:
        raise InputError(
            f'run "{report.run}" covers {listing(choices) or "no country"}.',
            "Choose the country to report, with the report's setting country or the option --country.",
        )
    query = "SELECT year FROM coverage_by_country_year WHERE run = %s AND country = %s"
    query += " UNION SELECT year FROM run_declarations WHERE run = %s AND country = %s"  # a year of keys alone
    held = [year for (year,) in connection.execute(query, [report.run, country] * 2)]
    query = "SELECT year FROM reporting_years WHERE run = %s AND country = %s"
    years = sorted(set(report.years or (year for (year,) in connection.execute(query, [report.run, country]))))
    if not set(years) & set(held):
        raise InputError(
            f'run "{report.run}" has no data for {describe(map(Period, years))}.',
            f"It has data for {describe(map(Period, held))}.",
        )
    return ReportScope(connection, report, country, years)
