"""The runs that can be explored, and what each of them holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from psycopg import sql

from fireledger.core.classes import CATEGORIES, OUTSIDE
from fireledger.core.countries import countries
from fireledger.core.territories import MOST_OF_A_COUNTRY, share_of_country
from fireledger.explorer.reader import Moment

_RUNS = """
SELECT run, 'inventory' AS schema, title, citation, zone_sets, cell_degrees, synthetic, computed_at, frozen_from
FROM inventory.runs
UNION ALL
SELECT run, 'frozen', title, citation, zone_sets, cell_degrees, synthetic, computed_at, frozen_from
FROM frozen.runs
ORDER BY schema DESC, run"""


def literal(value: object) -> str:
    """A value as SQL. All text reaches a query this way, so the query that is shown is the one that ran.

    It stands on one line, so that indenting a query cannot change it.
    """
    text = sql.Literal(value).as_string().strip()
    if text.isprintable():
        return text
    return "E" + "".join(each if each.isprintable() else f"\\U{ord(each):08x}" for each in text.removeprefix("E"))


@dataclass(frozen=True)
class Labels:
    """What the project file adds to the database."""

    project: str = ""
    first_run: str | None = None
    country_names: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Run:
    """A run, a joined series or a frozen inventory."""

    name: str
    schema: str
    title: str = field(compare=False)
    citation: str = field(compare=False)
    synthetic: bool = field(compare=False)
    is_joined: bool = field(compare=False)
    has_days: bool = field(compare=False)
    has_fires: bool = field(compare=False)
    has_provisional: bool = field(compare=False)
    zone_sets: list[str] = field(compare=False)
    outlined_sets: list[str] = field(compare=False)
    """The zone sets that can be drawn."""
    cell_degrees: float | None = field(compare=False)
    """None if it lays nothing on a grid."""
    species: dict[str, str] = field(compare=False)
    """What the mass of each is counted as. CO2 equivalents are among them."""
    years: list[int] = field(compare=False)
    categories: list[str] = field(compare=False)
    countries: dict[str, float | None] = field(compare=False)
    """The land that is mapped in each (ha). The one that burned most comes first."""

    def select(self, columns: str, view: str, *conditions: str) -> str:
        """A query for its rows of a view, to which other views may be joined."""
        where = "\n  AND ".join([f"run = {literal(self.name)}", *conditions])
        return f"SELECT {columns}\nFROM {self.schema}.{view}\nWHERE {where}"

    def region_in(self, zone_set: str) -> str:
        """The SQL for a row's region, in the views that hold one for each zone set."""
        return f"regions[{self.zone_sets.index(zone_set) + 1}]"

    def country_name(self, code: str, labels: Labels) -> str:
        """As in the report, a part of a country does not go by the name of the whole."""
        if code == OUTSIDE:
            return "Outside every zone"
        name = known.name if (known := countries().get(code)) else code
        share = share_of_country(code, self.countries.get(code))
        return labels.country_names.get(code) or (f"Part of {name}" if share and share < MOST_OF_A_COUNTRY else name)


def run_schemas(moment: Moment) -> dict[str, str]:
    """The name of each run, and whether it is in `inventory` or `frozen`."""
    return {row.run: row.schema for row in moment.rows(_RUNS)}


def baselines_of(moment: Moment, run: Run, country: str | None) -> dict[str, str]:
    """What a run can be recalculated against. Each is a `frozen` inventory or a dataset of `filed` tables."""
    if run.schema == "frozen":
        return {}
    filed = moment.rows("SELECT DISTINCT dataset, country FROM inventory.filed_cells ORDER BY 1")
    frozen = {row.run: "frozen" for row in moment.rows(_RUNS) if row.frozen_from == run.name}
    return frozen | {name: "filed" for name, code in filed if code in run.countries and country in (None, code)}


def find_run(moment: Moment, name: str) -> Run:
    return moment.kept(("run", name), lambda: _describe(moment, name))


def _describe(moment: Moment, name: str) -> Run:
    row = next(row for row in moment.rows(_RUNS) if row.run == name)

    def of(view: str) -> str:
        return f"FROM {row.schema}.{view} WHERE run = {literal(name)}"

    species = dict(moment.rows(f"SELECT species, basis {of('species')} ORDER BY species"))
    if {"CH4", "N2O", "CO2"} & species.keys():
        sets = moment.values("SELECT DISTINCT gwp_set FROM inventory.warming_potentials ORDER BY 1")
        species |= {f"CO2e ({gwp_set})": f"CO2e ({gwp_set})" for gwp_set in sets}
    burning = moment.lasting_rows(
        f"SELECT country, array_agg(DISTINCT year) AS years, array_agg(DISTINCT category) AS categories FROM"
        f" (SELECT country, year, category, sum(burned_ha) AS ha {of('activity_detail')} GROUP BY 1, 2, 3) sums"
        f" GROUP BY 1 ORDER BY country = {literal(OUTSIDE)}, sum(ha) DESC, 1",
        row.computed_at,
    )
    held = moment.lasting_rows(
        f"SELECT country, array_agg(DISTINCT year) AS years, max(ha) AS mapped_ha FROM"
        f" (SELECT country, year, sum(mapped_ha) AS ha {of('coverage_detail')} GROUP BY country, year, month) months"
        " GROUP BY 1 ORDER BY 1",
        row.computed_at,
    )
    zoned = dict(moment.rows(f"SELECT country, sum(area_ha) {of('run_zones')} AND gives_countries GROUP BY 1"))
    land = {each.country: each.mapped_ha or zoned.get(each.country) for each in held if each.country != OUTSIDE}
    land |= {country: area_ha for country, area_ha in zoned.items() if country and country not in land}
    outlined = moment.values(f"SELECT DISTINCT zone_set {of('run_outlines')}")
    views = {"cells": "cell_detail", "joins": "series_years", "days": "day_detail", "fires": "fire_events"}
    if row.schema != "frozen":
        views["provisional"] = "provisional_months"
    tests = ", ".join(f"EXISTS (SELECT {of(view)}) AS {part}" for part, view in views.items())
    has = moment.rows(f"SELECT {tests}")[0]._asdict()
    burned = {category for each in burning for category in each.categories}
    return Run(
        name=name,
        schema=row.schema,
        title=row.title or "",
        citation=row.citation or "",
        synthetic=row.synthetic,
        is_joined=has["joins"],
        has_days=has["days"],
        has_fires=has["fires"],
        has_provisional=has.get("provisional", False),
        zone_sets=row.zone_sets,
        outlined_sets=[zone_set for zone_set in row.zone_sets if zone_set in outlined],
        cell_degrees=row.cell_degrees if has["cells"] else None,
        species=species,
        years=sorted({year for each in (*burning, *held) for year in each.years}),
        categories=[category for category in CATEGORIES if category in burned],
        countries=dict.fromkeys(each.country for each in burning) | land,
    )
