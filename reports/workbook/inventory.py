"""Reading from the views all that the tables are made of."""

from collections import defaultdict
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, NamedTuple

from fireledger.reports.figures.cells import Cells
from fireledger.reports.figures.completeness import Coverage, Kind, read_coverage, read_kinds, read_region_keys
from fireledger.reports.scope import HERE, ReportScope
from fireledger.reports.workbook.sheet import FIRST_ROW

GASES = ("CO2", "CH4", "N2O", "CO", "NOx", "NMVOC")
MEMO, ELSEWHERE = "memo CO2", "CO2 elsewhere"

_NAMES = {MEMO: "Memo: CO2 outside the total", ELSEWHERE: "Memo: CO2 in changes of carbon stock"}
_TYPES_IN_WORDS = {"unspecified": "Type not known", "wildfire": "Wildfires", "prescribed": "Controlled burning"}

_PLACES = {
    "country": "(SELECT '', '') z (zone_set, region)",
    "regions": "unnest(zone_sets, regions) z (zone_set, region)",
}
# In this order, the fires of a row of any sheet are mostly neighbours, which keeps its formulas short.
_KEYS = """zone_set, region, year, code, subdivision, co2_code, category, organic_soil, fire_type, converted,
           co2, overrules, factor_group, method_class, technique"""
_FIRES = f"""
    SELECT {_KEYS}, not_estimated,
           sum(burned_ha) AS burned_ha, sum(dry_matter_t) AS dry_matter_t, sum(fuel_t) AS fuel_t,
           ARRAY[{", ".join(f"sum(tonnes) FILTER (WHERE species = '{gas}')" for gas in GASES)}] AS tonnes
    FROM (
        SELECT {_KEYS}, burned_ha, dry_matter_t, coalesce(fuel_load_t, dry_matter_t) AS fuel_t, not_estimated,
               NULL AS species, NULL AS tonnes
        FROM activity_detail, {{0}} WHERE {HERE} AND managed
        UNION ALL
        SELECT {_KEYS}, NULL, NULL, NULL, not_estimated, species,
               emitted_tonnes(dry_matter_t, dry_matter_mce_t, intercept_g_kg, slope_g_kg)
        FROM activity_detail JOIN emission_factors USING (run, factor_group), {{0}}
        WHERE {HERE} AND managed AND species = ANY(%(gases)s)
    ) both_views
    GROUP BY {_KEYS}, not_estimated HAVING sum(burned_ha) > 0 OR sum(dry_matter_t) > 0
    ORDER BY {_KEYS}, not_estimated"""
_KIND = ("year", "category", "method_class", "fire_type", "converted", "organic_soil", "code", "co2", "overrules")
"""What tells the rows of the view fire_keys apart, beside their system."""
_kind_of = attrgetter(*_KIND)
_UNMANAGED = f"SELECT year, sum(burned_ha) FROM activity_detail WHERE {HERE} AND NOT managed GROUP BY year"
_REGION_COVERAGE = f"SELECT zone_set, region, year, months_covered, reach FROM coverage_by_region_year WHERE {HERE}"

_BySystem = dict[tuple[Any, ...], dict[str, Any]]


class Region(NamedTuple):
    zone_set: str
    name: str


class Fire(NamedTuple):
    """What burned of one kind, in one place and year. It has a factor for all of its dry matter, or for none."""

    line: int | None
    """Its row in the sheet Calculation. The fires of a region have none."""
    category: str
    method_class: str
    fire_type: str
    converted: bool
    organic_soil: bool
    factor_group: str | None
    technique: str
    row_code: str
    """The finest row of the UNFCCC's tables that it is filed in."""
    subdivision: str | None
    co2_code: str
    """The row that its CO2 is filed in."""
    ipcc_code: str
    keys: dict[str, Any]
    """Its row of the view fire_keys in each system: how its CO2 is treated, and the keys of what has no figure."""
    burned_ha: float
    """0 if it burns on the area of another fuel, or is given as a mass."""
    by_mass: bool
    dry_matter_t: float | None
    not_estimated: str | None
    fuel_t: float | None
    """Available to burn. Where a method knows only what is consumed, it is that."""
    tonnes: dict[str, float | None]
    """None for a gas without a factor."""

    @property
    def name(self) -> str:
        """Such as "forest: pine"."""
        return self.category if self.method_class == self.category else f"{self.category}: {self.method_class}"

    @property
    def details(self) -> list[str]:
        return ["converted land"] * self.converted + ["organic soil"] * self.organic_soil

    @property
    def type_in_words(self) -> str:
        return _TYPES_IN_WORDS[self.fire_type]

    def co2_column(self, system: str) -> str:
        return {"counted": "CO2", "IE": ELSEWHERE}.get(self.keys[system].treatment, MEMO)

    @property
    def land(self) -> tuple[object, ...]:
        """What all the fuels that burn on one area have in common."""
        return self.category, self.method_class, self.fire_type, self.converted


@dataclass(frozen=True)
class Entries:
    """A scope's fires on managed land, and what is known of those that it lacks, for each of its years."""

    fires: dict[int, list[Fire]]
    unmanaged_ha: dict[int, float]
    coverage: dict[int, Coverage]
    withheld_rows: set[tuple[int, str]]
    """The years and finest rows for which a table gives NE, C or FX."""
    region_fires: dict[tuple[Region, int], list[Fire]]
    region_coverage: dict[tuple[Region, int], Coverage]
    region_keys: dict[tuple[str, str, int], str]
    mapping: dict[tuple[str, str], dict[str, str]]
    """For each category and fire type, its code in each system."""
    system: str
    """The one whose memo items the totals leave out."""
    kinds: dict[int, list[Kind]]
    cells: Cells
    gwp_set: str
    bases: dict[str, str]
    """The species of the run, and what their mass is counted as."""

    @property
    def gwps(self) -> dict[str, float]:
        return self.cells.gwps

    def gas_name(self, gas: str) -> str:
        basis = self.bases.get(gas, gas)
        return _NAMES.get(gas, gas) if basis == gas else f"{gas} as {basis}"

    def title(self, code: str) -> str:
        """One that can stand alone, such as "Cropland remaining cropland: wildfires"."""
        if code.count(".") < 3 or code.startswith("3"):
            return self.cells.titles[code]
        return f"{self.cells.titles[code.rpartition('.')[0]]}: {self.cells.titles[code].lower()}"


def read_entries(scope: ReportScope) -> Entries:
    places = scope.rows("SELECT * FROM reporting_categories WHERE run = %(run)s")
    mapping: _BySystem = defaultdict(dict)
    for row in places:
        mapping[row.category, row.fire_type][row.system] = row
    keys: _BySystem = defaultdict(dict)
    for row in scope.rows(f"SELECT * FROM fire_keys WHERE {HERE}"):
        keys[_kind_of(row)][row.system] = row
    coverage = read_coverage(scope)
    fires = {year: each for (_, year), each in _read_fires(scope, mapping, keys, "country").items()}
    return Entries(
        fires={year: fires.get(year, []) for year in scope.years},
        unmanaged_ha=dict(scope.rows(_UNMANAGED)),
        coverage=coverage,
        withheld_rows=set(scope.rows(f"SELECT year, code FROM withheld_rows WHERE {HERE}")),
        region_fires=_read_fires(scope, mapping, keys, "regions"),
        region_coverage={
            (Region(zone_set, name), year): coverage[year].of_region(months, reach)
            for zone_set, name, year, months, reach in scope.rows(_REGION_COVERAGE)
        },
        region_keys=read_region_keys(scope),
        mapping={kind: {row.system: row.reporting_category for row in rows.values()} for kind, rows in mapping.items()},
        system=next(row.system for row in places if row.gives_total),
        kinds=read_kinds(scope),
        cells=Cells(scope),
        gwp_set=scope.report.gwp,
        bases=dict(scope.rows("SELECT species, basis FROM species WHERE run = %(run)s")),
    )


def _read_fires(
    scope: ReportScope, mapping: _BySystem, keys: _BySystem, places: str
) -> dict[tuple[Region, int], list[Fire]]:
    fires: dict[tuple[Region, int], list[Fire]] = defaultdict(list)
    for line, row in enumerate(scope.rows(_FIRES.format(_PLACES[places]), gases=list(GASES)), FIRST_ROW):
        fire = _fire(
            row, mapping[row.category, row.fire_type], keys[_kind_of(row)], line if places == "country" else None
        )
        fires[Region(row.zone_set, row.region), row.year].append(fire)
    for each in fires.values():
        with_area = {fire.land for fire in each if fire.burned_ha and fire.factor_group}
        each[:] = (f if f.burned_ha or f.land in with_area else f._replace(by_mass=True) for f in each)
    return dict(fires)


def _fire(row: Any, places: dict[str, Any], keys: dict[str, Any], line: int | None) -> Fire:
    return Fire(
        line=line,
        category=row.category,
        method_class=row.method_class,
        fire_type=row.fire_type,
        converted=row.converted,
        organic_soil=row.organic_soil,
        factor_group=row.factor_group,
        technique=row.technique,
        row_code=row.code,
        subdivision=row.subdivision,
        co2_code=row.co2_code or row.code,
        ipcc_code=places["ipcc2006"].reporting_category,
        keys=keys,
        burned_ha=row.burned_ha,
        by_mass=False,
        dry_matter_t=row.dry_matter_t,
        not_estimated=row.not_estimated,
        fuel_t=row.fuel_t,
        tonnes=dict(zip(GASES, row.tonnes, strict=True)),
    )
