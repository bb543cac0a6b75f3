-- Which months the burned-area files cover. A month with no row here is missing, which is not the same as no fire.
--
-- A month is complete for a place when its files reach as much of the place as those of any other month do,
-- within 1 %, and something was observed. So a month that lacks one tile of several is not complete.
-- Perimeters, active fires and tables without outlines do not say what they reach: their areas here are NULL, and their
-- months are complete, unless a table lacks some of its figures.

-- Files that reach less of a place than this do not give its total. A list of fires has no reach, and is taken as whole.
CREATE OR REPLACE FUNCTION is_short(reach double precision) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN reach < 0.98 IS TRUE;


CREATE OR REPLACE VIEW run_zones AS
SELECT r.run, z.zone_set, z.country, z.region, z.area_ha, z.zone_set = r.zone_sets[1] AS gives_countries
FROM runs r
JOIN ledger.run_zone z USING (run_id);

COMMENT ON VIEW run_zones IS 'A step. The zones that each run was computed with, and their areas (ha).';


CREATE OR REPLACE VIEW coverage_by_country_month AS
SELECT r.run, c.country, c.year, c.month,
       sum(c.mapped_ha) AS mapped_ha,
       sum(c.unobserved_ha) AS unobserved_ha,
       (sum(c.mapped_ha) >= 0.99 * max(sum(c.mapped_ha)) OVER (PARTITION BY r.run, c.country)
        AND sum(c.unobserved_ha) < sum(c.mapped_ha)) IS NOT FALSE AND NOT bool_or(c.partial) AS complete
FROM runs r
JOIN ledger.coverage c USING (run_id)
GROUP BY r.run, c.country, c.year, c.month;

COMMENT ON VIEW coverage_by_country_month IS
    'Area mapped and area unobserved (ha), for every loaded month, even if nothing burned.';


CREATE OR REPLACE VIEW coverage_by_region_month AS
SELECT r.run, z.zone_set, c.country, z.region, c.year, c.month,
       sum(c.mapped_ha) AS mapped_ha,
       sum(c.unobserved_ha) AS unobserved_ha,
       (sum(c.mapped_ha) >= 0.99 * max(sum(c.mapped_ha)) OVER (PARTITION BY r.run, z.zone_set, c.country, z.region)
        AND sum(c.unobserved_ha) < sum(c.mapped_ha)) IS NOT FALSE AND NOT bool_or(c.partial) AS complete
FROM runs r
JOIN ledger.coverage c USING (run_id)
CROSS JOIN unnest(r.zone_sets, c.regions) AS z (zone_set, region)
GROUP BY r.run, z.zone_set, c.country, z.region, c.year, c.month;

COMMENT ON VIEW coverage_by_region_month IS
    'Area mapped and area unobserved (ha), for every loaded month, even if nothing burned.';


CREATE OR REPLACE VIEW coverage_by_country_year AS
SELECT run, country, year,
       least(12, sum(CASE WHEN NOT complete THEN 0 WHEN month IS NULL THEN 12 ELSE 1 END))::integer AS months_covered,
       max(mapped_ha) AS mapped_ha,
       max(mapped_ha) / (SELECT sum(area_ha) FROM run_zones z WHERE (z.run, z.country) = (c.run, c.country) AND gives_countries) AS reach
FROM coverage_by_country_month c
GROUP BY run, country, year;

COMMENT ON VIEW coverage_by_country_year IS 'The number of complete months, for every loaded year, even if nothing burned.';


CREATE OR REPLACE VIEW coverage_by_region_year AS
SELECT run, zone_set, country, region, year,
       least(12, sum(CASE WHEN NOT complete THEN 0 WHEN month IS NULL THEN 12 ELSE 1 END))::integer AS months_covered,
       max(mapped_ha) AS mapped_ha,
       max(mapped_ha) / (SELECT sum(area_ha) FROM run_zones z
                         WHERE (z.run, z.zone_set, z.country, z.region) = (c.run, c.zone_set, c.country, c.region)) AS reach
FROM coverage_by_region_month c
GROUP BY run, zone_set, country, region, year;

COMMENT ON VIEW coverage_by_region_year IS 'The number of complete months, for every loaded year, even if nothing burned.';


CREATE OR REPLACE VIEW run_declarations AS
SELECT r.run, d.country, d.year, d.category, d.fire_type, d.notation_key, d.converted, nullif(d.own_code, '') AS code
FROM runs r
JOIN ledger.run_declaration d USING (run_id);

COMMENT ON VIEW run_declarations IS
    'The fires for which a run has a value or a notation key. All other fires are not estimated. '
    'A run with no row here covers all fires. A NULL country or year means any.';
