"""The figures that most sections share.

They are of managed land, as in the reporting tables. Of other land there is only the area, `UNMANAGED`.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from fireledger.core.classes import CATEGORIES
from fireledger.core.reporting import JOINED
from fireledger.reports.document.marks import Marks
from fireledger.reports.figures.cells import BOTH_SECTORS, SECTORS, Cells, is_under
from fireledger.reports.figures.completeness import (
    Coverage,
    Kind,
    key_of_kinds,
    read_coverage,
    read_kinds,
    read_region_keys,
)
from fireledger.reports.figures.implied import implied_sources
from fireledger.reports.figures.intervals import Simulated, read_code_intervals
from fireledger.reports.figures.keys import mean, withheld
from fireledger.reports.numbers import Amount, formula, years_text
from fireledger.reports.scope import HERE, ReportScope

GREENHOUSE_GASES = ("CO2", "CH4", "N2O")
MAIN_SPECIES = (*GREENHOUSE_GASES, "CO", "NOx", "PM2.5")

AREA, UNESTIMATED, DRY_MATTER, UNMANAGED = "burned_ha", "unestimated_ha", "dry_matter_t", "unmanaged_ha"
CO2E, COUNTED_CO2, MEMO_CO2, ELSEWHERE_CO2 = "CO2e", "CO2 (counted)", "CO2 (memo)", "CO2 (elsewhere)"
SYSTEMS = {"ipcc2006": "the IPCC 2006 Guidelines", "crt": "the UNFCCC's common reporting tables"}

_FIRES = f"""
    SELECT year, code, category, method_class, factor_group, fire_type, organic_soil, area_source, managed, co2,
           not_estimated, sum(burned_ha) AS burned_ha, sum(dry_matter_t) AS dry_matter_t, max(co2_code) AS co2_code,
           count(month) > 0 AS has_months,
           bool_or(burned_ha = 0 AND dry_matter_t > 0 AND fuel = 'vegetation') AS by_mass,
           coalesce(sum(dry_matter_t) FILTER (WHERE burned_ha > 0 OR organic_soil), 0) AS with_area_t
    FROM activity_detail WHERE {HERE} GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11 ORDER BY 4, 5, 1"""
_TOTALS = f"""SELECT quantity, year, category, value, notation_key FROM category_totals
              WHERE {HERE} AND coalesce(gwp_set = %(gwp)s, true)"""


@dataclass(frozen=True)
class Inventory:
    """A scope's results. Each query runs once, when it is first needed."""

    scope: ReportScope
    sector: str = BOTH_SECTORS
    """The code of the sector whose fires it holds. Unmanaged land goes with land use."""

    @property
    def sectors(self) -> list[str]:
        return [code for code in SECTORS if self.holds(code)]

    def holds(self, code: str | None) -> bool:
        return is_under(code or "4(IV)", self.sector)

    @cached_property
    def run(self) -> Any:
        return self.scope.rows("SELECT * FROM runs WHERE run = %(run)s")[0]

    @property
    def is_joined(self) -> bool:
        return bool(self.run.method == JOINED)

    @cached_property
    def inputs(self) -> list[Any]:
        """In a joined series, the name of each begins with that of its part."""
        return self.scope.rows('SELECT * FROM provenance WHERE run = %(run)s ORDER BY input, dataset, file COLLATE "C"')

    @cached_property
    def parameters(self) -> dict[str, dict[str, list[Any]]]:
        """By the part of a joined series, or else under "", and then by table."""
        found: dict[str, dict[str, list[Any]]] = {}
        for row in self.scope.rows("SELECT * FROM parameters WHERE run = %(run)s ORDER BY length(key), key"):
            part, _, table = row.parameter_table.rpartition(": ")
            found.setdefault(part, {}).setdefault(table, []).append(row)
        return dict(sorted(found.items()))

    @cached_property
    def parts_used(self) -> set[str | None]:
        """The keys of `parameters` whose fires are in the sector."""
        rows = self.scope.rows(f"SELECT DISTINCT part, code FROM series_rows WHERE {HERE} AND left_out IS NULL")
        return {part for part, code in rows if self.holds(code)} if rows else set(self.parameters)

    @cached_property
    def tiers(self) -> dict[tuple[str, str], tuple[str | None, str | None]]:
        """The tier and its grounds, by class and group of factors."""
        rows = self.scope.rows("SELECT * FROM tiers WHERE run = %(run)s AND country = %(country)s")
        return {(row.method_class, row.factor_group): (row.tier, row.grounds) for row in rows}

    @cached_property
    def territory(self) -> Any:
        """The number and area of the zones that stand for the country."""
        query = """SELECT count(DISTINCT region) AS zones, sum(area_ha) AS area_ha FROM run_zones
                   WHERE run = %(run)s AND gives_countries AND country = %(country)s"""
        return self.scope.rows(query)[0]

    @cached_property
    def coverage(self) -> list[Any]:
        return self.scope.rows(f"SELECT * FROM coverage_by_country_month WHERE {HERE} ORDER BY year, month")

    @property
    def is_listed(self) -> bool:
        """Whether the data do not say what land was watched, as perimeters, bare tables and joined series do not."""
        return any(row.mapped_ha is None for row in self.coverage)

    @cached_property
    def covered(self) -> dict[int, Coverage]:
        """A figure that is withheld in one sector leaves the other whole."""
        found = read_coverage(self.scope)
        if self.sector == BOTH_SECTORS or not any(each.keys for each in found.values()):
            return found
        rows = self.scope.rows(f"SELECT year, code FROM withheld_rows WHERE {HERE}")
        lacking = {year for year, code in rows if self.holds(code)}
        return {year: each if year in lacking else each.without_keys() for year, each in found.items()}

    @cached_property
    def months(self) -> dict[int, int]:
        """The number of complete months of each year that has data. A year of which nothing was seen has none."""
        burning = {row.year for row in self.all_fires}
        held = {year: each.months for year, each in self.covered.items() if each.months is not None}
        return {year: months for year, months in held.items() if months or year in burning}

    @property
    def whole_years(self) -> list[int]:
        return [year for year, months in self.months.items() if months == 12]

    @property
    def year(self) -> int:
        """The year that the report leads with: the last whole one, if there is any."""
        return max(self.whole_years or self.months or self.scope.years)

    @property
    def year_label(self) -> str:
        """That year, with a reminder if it is not whole or not calculated."""
        months = self.months.get(self.year, 0)
        remarks = [f"{months} of 12 months complete"] if months < 12 else []
        if remarks and (keys := self.covered[self.year].keys):
            remarks = [f"some values are {withheld(keys)}"]
        remarks += [f"partly {self.marks.in_words(self.year)}"] if self.marks.letters(self.year) else []
        return f"{self.year} ({'; '.join(remarks)})" if remarks else str(self.year)

    @cached_property
    def marks(self) -> Marks:
        """Of the categories that ever burned."""
        query = f"SELECT * FROM series_years WHERE {HERE} AND category = ANY(%(categories)s) ORDER BY year"
        return Marks(self.scope.rows(query, categories=self.categories))

    @property
    def mean_label(self) -> str | None:
        """What the mean is of, if there are years enough for one."""
        return f"mean of {years_text(self.whole_years)}" if len(self.whole_years) > 1 else None

    @cached_property
    def potentials(self) -> dict[str, Any]:
        query = "SELECT * FROM warming_potentials WHERE gwp_set = %(gwp)s"
        return {row.species: row for row in self.scope.rows(query)}

    @cached_property
    def cells(self) -> Cells:
        return Cells(self.scope)

    @cached_property
    def kinds(self) -> dict[int, list[Kind]]:
        return read_kinds(self.scope)

    @cached_property
    def region_keys(self) -> dict[tuple[str, str, int], str]:
        return read_region_keys(self.scope)

    @cached_property
    def bases(self) -> dict[str, str]:
        """The run's species, and what the mass of each is counted as."""
        return dict(self.scope.rows("SELECT species, basis FROM species WHERE run = %(run)s ORDER BY 1"))

    @property
    def main_species(self) -> list[str]:
        return [species for species in MAIN_SPECIES if species in self.bases]

    @property
    def lead_gas(self) -> str:
        """The gas of maps and comparisons. Methane counts in every category, and nearly every source gives it."""
        return next(species for species in ("CH4", *MAIN_SPECIES, *self.bases) if species in self.bases)

    @property
    def co2e(self) -> str:
        """What the views of uncertainty call the total."""
        return f"CO2e ({self.scope.report.gwp})"

    @property
    def uncertain(self) -> dict[str, str]:
        """The main figures that have an interval: their names in the views, and their labels."""
        co2 = {COUNTED_CO2: "Counted CO₂", "CO2": "All CO₂"}
        others = {species: self.label(species) for species in self.main_species if species != "CO2"}
        return {self.co2e: self.label(self.co2e)} | (co2 if "CO2" in self.bases else {}) | others

    @cached_property
    def reporting(self) -> list[Any]:
        """Where each category that burned is reported, in the system that decides what CO2 is a memo item."""
        return self.scope.rows(
            f"""SELECT system, reporting_category, every(memo) AS memo, string_agg(DISTINCT category, ', ') AS members
                FROM reporting_categories
                WHERE run = %(run)s AND gives_total
                  AND (category, fire_type) IN (SELECT category, fire_type FROM activity_detail
                                                WHERE {HERE} AND managed)
                GROUP BY 1, 2 ORDER BY 2"""
        )

    def label(self, species: str) -> str:
        if species != "NOx":
            return formula(species)
        basis = self.bases.get(species, species)
        return "NOx (basis not stated)" if basis == species else f"NOx (as {formula(basis)})"

    @cached_property
    def all_fires(self) -> list[Any]:
        """All that burned, on any land, by year and by all that decides its row, its fuel and its factors."""
        return self.scope.rows(_FIRES)

    @cached_property
    def fires(self) -> list[Any]:
        """Those of the sector."""
        return [row for row in self.all_fires if self.holds(row.code)]

    @cached_property
    def implied(self) -> dict[tuple[str, int], list[str]]:
        """The classes and years that rest on values implied by a submission, with the sources that say so."""
        return implied_sources(self.activity, self.parameters, self.factors)

    @cached_property
    def activity(self) -> list[Any]:
        """The fires that are in the figures."""
        return [row for row in self.fires if row.managed and row.dry_matter_t is not None and not row.not_estimated]

    @property
    def area_sources(self) -> list[str]:
        return sorted({row.area_source for row in self.fires})

    @property
    def unmanaged_note(self) -> str | None:
        """For what is drawn from views that hold all land."""
        return "Unlike the totals, this includes unmanaged land." if self.summed(UNMANAGED) else None

    @cached_property
    def factors(self) -> list[Any]:
        """The emission factors of the groups that burned."""
        return self.scope.rows(
            "SELECT * FROM emission_factors WHERE run = %(run)s AND factor_group = ANY(%(groups)s) ORDER BY 2, 3",
            groups=list({row.factor_group for row in self.activity}),
        )

    @cached_property
    def checks(self) -> list[Any]:
        query = """SELECT name, status, detail FROM quality_checks WHERE run = %(run)s
                   ORDER BY array_position(ARRAY['fail', 'warn', 'pass'], status::text), name"""
        return self.scope.rows(query)

    @cached_property
    def _simulated(self) -> Simulated:
        return Simulated(self.scope, [self.co2e, COUNTED_CO2, *self.main_species])

    @cached_property
    def code_intervals(self) -> dict[tuple[str, int], Any]:
        """Those of the CO2 equivalent, by code and year."""
        return self.code_intervals_of(self.co2e, self.scope.years)

    def code_intervals_of(self, species: str, years: list[int]) -> dict[tuple[str, int], Any]:
        scope = replace(self.scope, years=years)
        return read_code_intervals(
            scope, self._simulated, species, lambda *cell: {row.category for row in self.fires_in(*cell)}
        )

    @cached_property
    def _propagated(self) -> dict[tuple[str, int], Any]:
        """Propagation is slow over many years, so beyond the leading one it is only of the CO2 equivalent."""
        query = f"""SELECT * FROM uncertainty_by_country_year
                    WHERE {HERE} AND species = ANY(%(species)s) AND approach = 1 AND low_tonnes IS NOT NULL"""
        rows = self.scope.rows(query, years=[self.year], species=list(self.uncertain))
        if others := [y for y in self.months.keys() - {self.year} if not self._simulated.of_country(self.co2e, y)]:
            rows += self.scope.rows(query, years=others, species=[self.co2e])
        return {(row.species, row.year): row for row in rows}

    def interval(self, species: str, year: int) -> Any:
        """That of both sectors together, or None."""
        row = self._simulated.of_country(species, year) or self._propagated.get((species, year))
        return row and self._simulated.instead_of(row)

    @cached_property
    def _totals(self) -> dict[tuple[str, int, str | None], Amount]:
        return {row[:3]: row.notation_key or row.value for row in self.scope.rows(_TOTALS)}

    @cached_property
    def _sums(self) -> dict[tuple[str, int], float]:
        sums: dict[tuple[str, int], float] = defaultdict(float)
        for row in self._burned:
            sums[AREA if row.managed else UNMANAGED, row.year] += row.burned_ha
            if row.managed:
                sums[DRY_MATTER, row.year] += row.dry_matter_t or 0
                sums[UNESTIMATED, row.year] += row.burned_ha if row.not_estimated else 0
        return sums

    @cached_property
    def _burned(self) -> list[Any]:
        return [row for row in self.fires if row.burned_ha or row.dry_matter_t]

    @cached_property
    def _reported(self) -> dict[int, list[Any]]:
        years: dict[int, list[Any]] = defaultdict(list)
        for row in self._burned:
            years[row.year] += [row] * row.managed
        return years

    def fires_in(self, code: str, year: int) -> list[Any]:
        return [row for row in self._reported[year] if is_under(row.code, code)]

    @cached_property
    def categories(self) -> list[str]:
        """Those that burned on managed land in any year."""
        return self.categories_of(BOTH_SECTORS)

    def categories_of(self, code: str) -> list[str]:
        """Those that are reported under a code in any year."""
        burned = {row.category for year in self.months for row in self.fires_in(code, year)}
        return [category for category in CATEGORIES if category in burned]

    def amount(self, quantity: str, year: int, category: str | None = None) -> Amount:
        """A quantity of the view category_totals, for both sectors: hectares or tonnes, or else notation keys."""
        if (AREA, year, category) in self._totals:
            return self._totals[quantity, year, category]
        return key_of_kinds(kind for kind in self.kinds[year] if category in (None, kind.category))

    def mean(self, quantity: str, category: str | None = None) -> Amount:
        """Over the whole years."""
        return mean([self.amount(quantity, year, category) for year in self.whole_years])

    def summed(self, quantity: str, years: Iterable[int] | None = None) -> float:
        """All that is known of an area or of the dry matter in the sector, in some years or in all."""
        return sum(self._sums[quantity, year] for year in years or self.months)

    def has_figure(self, quantity: str, years: Iterable[int]) -> bool:
        return any(not isinstance(amount := self.amount(quantity, year), str) and amount for year in years)
