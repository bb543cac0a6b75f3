"""Storing a joined series in the tables of a run, so that every view, report and freeze serves it as one."""

from collections import defaultdict
from collections.abc import Mapping

from psycopg.types.json import Jsonb

from fireledger.compute.checks import Check
from fireledger.compute.series import records
from fireledger.compute.series.coefficients import Coefficients
from fireledger.compute.series.findings import series_checks
from fireledger.compute.series.joined import Joined
from fireledger.compute.series.shares import AREA, DRY_MATTER
from fireledger.compute.settings.inventories import JoinedSeries
from fireledger.core import __version__
from fireledger.core.classes import OUTSIDE
from fireledger.core.reporting import JOINED
from fireledger.db.bulk import copy_rows
from fireledger.db.database import Connection

_RUN = """
INSERT INTO run (name, method, title, citation, burned_area, zone_sets, early_months, cell_degrees, carbon_fraction,
                 settings, version, digest, computed_at)
SELECT %(name)s, %(method)s, 'A series joined from several runs', 'IPCC 2006, Vol. 1, section 5.3.3', %(burned_area)s,
       %(zone_sets)s, early_months, cell_degrees, carbon_fraction,
       %(settings)s, %(version)s, %(digest)s, now()
FROM run WHERE id = %(first)s RETURNING id"""

# Tier 1 alongside is copied only where the run's own figures are. It has no soil, and no stratum's code.
_ACTIVITY = """
INSERT INTO activity (run_id, tier1, year, month, country, regions, category, method_class, fire_type, area_source,
                      managed, converted, own_code, fuel, factor_group, not_estimated, technique,
                      burned_ha, vegetated_ha, fuel_load_t, dry_matter_t, dry_matter_mce_t)
SELECT %(id)s, tier1, t.year, CASE WHEN t.year = a.year THEN month END, country,
       ARRAY(SELECT regions[place] FROM unnest(%(places)s::integer[]) AS place) AS regions, category,
       CASE WHEN tier1 THEN method_class ELSE coalesce(%(classes)s ->> method_class, method_class) END,
       fire_type, area_source, managed, a.converted, a.own_code, fuel,
       CASE WHEN tier1 THEN factor_group ELSE coalesce(%(groups)s ->> factor_group, factor_group) || suffix END,
       not_estimated, t.technique, sum(burned_ha * area), sum(vegetated_ha * area),
       CASE WHEN count(fuel_load_t) = count(*) THEN sum(fuel_load_t * mass) END,
       sum(dry_matter_t * mass), sum(dry_matter_mce_t * mass)
FROM jsonb_to_recordset(%(terms)s)
    AS t (country text, category text, fire_type text, managed boolean, converted boolean, own_code text,
          is_soil boolean, year smallint, of_year smallint, area float8, mass float8, suffix text, technique text,
          with_tier1 boolean)
JOIN activity a USING (country, category, fire_type, managed)
WHERE a.run_id = %(part)s AND a.year = t.of_year AND a.converted IS NOT DISTINCT FROM t.converted AND area + mass > 0
  AND CASE WHEN tier1 THEN with_tier1
           ELSE (a.own_code, coalesce(fuel IN ('organic soil', 'peat'), false)) = (t.own_code, is_soil) END
GROUP BY 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17"""

# Among fewer years, one that lacks a tile could pass for complete.
_COVERAGE_OF_A_PART = """
INSERT INTO coverage (run_id, country, year, month, regions, mapped_ha, unobserved_ha, partial)
SELECT %(id)s, c.country, c.year, c.month, ARRAY(SELECT regions[place] FROM unnest(%(places)s::integer[]) AS place),
       sum(c.mapped_ha), sum(c.unobserved_ha), bool_or(c.partial OR y.partial OR NOT (complete OR %(is_alone)s))
FROM jsonb_to_recordset(%(years)s) AS y (country text, year smallint, partial boolean)
JOIN coverage c USING (country, year)
JOIN coverage_by_country_month m
    ON (m.run, m.country, m.year, coalesce(m.month, 0)) = (%(name)s, c.country, c.year, coalesce(c.month, 0))
WHERE c.run_id = %(part)s
GROUP BY 2, 3, 4, 5"""

_COVERAGE = """
INSERT INTO coverage (run_id, country, year, partial, regions)
SELECT %(id)s, country, year, partial, coalesce(regions, %(nowhere)s)
FROM jsonb_to_recordset(%(years)s) AS y (country text, year smallint, partial boolean)
LEFT JOIN (SELECT DISTINCT country, regions FROM activity WHERE run_id = %(id)s) places USING (country)"""

_FROM_PARTS = """
INSERT INTO run_input (run_id, input, dataset, file, sha256, value, citation, synthetic, years, months, bounds)
SELECT %(id)s, name || ': ' || input, dataset, file, sha256, value, i.citation, synthetic, years, months, bounds
FROM run_input i JOIN run ON id = run_id WHERE run_id = ANY(%(parts)s) AND input <> 'provisional';
INSERT INTO run_parameter (run_id, parameter_table, key, value, source, method_classes)
SELECT %(id)s, name || ': ' || parameter_table, key, value, source,
       CASE WHEN method_classes IS NOT NULL THEN ARRAY(
           SELECT coalesce(%(renamed)s -> name ->> class, class) FROM unnest(method_classes) AS class) END
FROM run_parameter JOIN run ON id = run_id WHERE run_id = ANY(%(parts)s);
INSERT INTO run_subdivision (run_id, method_class, subdivision)
SELECT DISTINCT %(id)s::bigint, coalesce(%(renamed)s -> name ->> method_class, method_class), subdivision
FROM run_subdivision JOIN run ON id = run_id WHERE run_id = ANY(%(parts)s);
INSERT INTO run_zone (run_id, zone_set, country, region, area_ha)
SELECT DISTINCT %(id)s::bigint, zone_set, country, region, area_ha
FROM run_zone WHERE run_id = ANY(%(parts)s) AND zone_set = ANY(%(zone_sets)s)"""

# One [reporting] holds for all parts, so their rows differ only in the codes of their strata.
_ALIKE = (
    "INSERT INTO {0} SELECT DISTINCT (jsonb_populate_record(t, %(copy)s)).* FROM {0} t WHERE run_id = ANY(%(parts)s)"
)

_ERRORS_OF_AREA = """
SELECT name, country, year, category, error, relative_sd, source, yields_to_strata
FROM (SELECT run_id, country, year, category, error, relative_sd, source, false AS yields_to_strata FROM year_spread
      UNION ALL
      SELECT run_id, country, NULL, NULL, 'area', relative_sd, source, true FROM area_spread) errors
JOIN run ON id = run_id WHERE run_id = ANY(%(parts)s)"""


def store(connection: Connection, inventory: JoinedSeries, joined: Joined, digest: str) -> tuple[int, list[Check]]:
    """Store a series in place of any that has its name. Returns its id and its checks."""
    parts = joined.parts
    ids, rows = {run: part.row.run_id for run, part in parts.items()}, [part.row for part in parts.values()]
    zone_sets = [name for name in rows[0].zone_sets if all(name in row.zone_sets for row in rows)]
    settings = inventory.settings.model_dump(mode="json") | {"years": joined.years}
    settings |= {
        f"{row.run}: {key}": each
        for row in rows
        for key, each in row.settings.items()
        if key not in ("inputs", "parameters", "tables")
    }
    connection.execute("DELETE FROM run WHERE name = %s", [inventory.name])
    run = {"name": inventory.name, "method": JOINED, "version": __version__, "digest": digest, "first": rows[0].run_id}
    run |= {"burned_area": ", ".join(dict.fromkeys(row.burned_area for row in rows)), "settings": Jsonb(settings)}
    ((run_id,),) = connection.execute(_RUN, run | {"zone_sets": zone_sets})
    known = {"id": run_id, "parts": list(ids.values()), "zone_sets": zone_sets, "copy": Jsonb({"run_id": run_id})}

    coefficients, covered = Coefficients(connection, ids), records.coverage(joined)
    terms, years = _terms(joined, coefficients), defaultdict(list)
    for (country, year), each in covered.items():
        years[each.run].append({"country": country, "year": year, "partial": each.partial})
    for name, part in parts.items():
        own = known | {
            "part": ids[name],
            "name": name,
            "places": [part.row.zone_sets.index(each) + 1 for each in zone_sets],
        }
        names = {"classes": Jsonb(coefficients.classes[name]), "groups": Jsonb(coefficients.groups[name])}
        connection.execute(_ACTIVITY, own | names | {"terms": Jsonb(terms[name])})
        connection.execute(_COVERAGE_OF_A_PART, own | {"years": Jsonb(years[name]), "is_alone": len(parts) == 1})
    coefficients.store(run_id)
    known["renamed"] = Jsonb(coefficients.classes)
    connection.execute(_COVERAGE, known | {"years": Jsonb(years[None]), "nowhere": [OUTSIDE] * len(zone_sets)})
    for statement in (
        *_FROM_PARTS.split(";"),
        *map(_ALIKE.format, ("run_scope", "run_row", "run_notation", "run_cell_notation", "run_reason")),
    ):
        connection.execute(statement, known)
    if inventory.surrogate_file:
        query = "INSERT INTO run_input (run_id, input, file, sha256, synthetic) VALUES (%s, 'surrogate', %s, %s, false)"
        connection.execute(query, [run_id, *inventory.surrogate_file])
    checks = [*series_checks(joined), *_checks_of_parts(connection, ids)]
    of_area = {row[:4]: row[4:] for row in connection.execute(_ERRORS_OF_AREA, known)}
    with_reach = {
        key for key, each in covered.items() if each.run and parts[each.run].row.zone_sets[:1] == zone_sets[:1]
    }
    copy_rows(connection, "series_year", records.series_years(joined), run_id=run_id)
    copy_rows(connection, "series_row", records.series_rows(joined), run_id=run_id)
    copy_rows(connection, "year_spread", records.year_errors(joined, of_area), run_id=run_id)
    copy_rows(connection, "run_declaration", records.declarations(joined, with_reach), run_id=run_id)
    copy_rows(connection, "run_check", checks, run_id=run_id)
    return run_id, checks


def _terms(joined: Joined, coefficients: Coefficients) -> dict[str, list[dict[str, object]]]:
    by_run, with_tier1 = defaultdict(list), set()
    for country, year, category, share, *_ in joined:
        for term in share.terms:
            kind, is_managed = term.kind, term.kind.code is not None
            fires = term.run, country, year, category, kind.fire_type, kind.converted, is_managed
            is_first = share.technique == "calculated" and fires not in with_tier1
            with_tier1.add(fires)
            by_run[term.run].append(
                kind._asdict()
                | {"country": country, "category": category, "managed": is_managed, "year": year, "of_year": term.year}
                | {"area": term.factor(AREA), "mass": term.factor(DRY_MATTER), "technique": share.technique}
                | {"suffix": coefficients.suffix(term, joined.name_of((country, category))), "with_tier1": is_first}
            )
    return by_run


def _checks_of_parts(connection: Connection, ids: Mapping[str, int]) -> list[Check]:
    """The warnings of its runs. Their missing years are no fault here, and series_whole has those that remain."""
    rows = connection.execute(
        """SELECT c.name, max(status), string_agg(format('"%%s": %%s', run.name, detail), ' ' ORDER BY run.name)
           FROM run_check c JOIN run ON id = run_id
           WHERE run_id = ANY(%s) AND c.name NOT IN ('months_covered', 'provisional')
             AND (status <> 'pass' OR c.name IN ('area_conservation', 'area_adjustment'))
           GROUP BY 1 ORDER BY 1""",
        [list(ids.values())],
    )
    return [Check(*row) for row in rows]
