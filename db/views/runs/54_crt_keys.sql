-- The fires in each of the finest rows of tables 3.E, 3.F and 4(IV), and the notation key of a row that has none.

CREATE OR REPLACE VIEW crt_activity AS
SELECT run, country, year, code, category, method_class, fire_type, organic_soil, factor_group, not_estimated, co2,
       sum(burned_ha) AS burned_ha, sum(fuel_load_t) AS fuel_load_t, sum(dry_matter_t) AS dry_matter_t, subdivision
FROM activity_detail
WHERE managed
GROUP BY run, country, year, code, category, method_class, fire_type, organic_soil, factor_group, not_estimated, co2, subdivision;

COMMENT ON VIEW crt_activity IS 'Area (ha) and dry matter (t) of managed land, by the row that it is reported in.';


CREATE OR REPLACE VIEW crt_emissions AS
SELECT run, country, year, code, category, method_class, fire_type, organic_soil, factor_group, species,
       CASE WHEN species = 'CO2' THEN co2 ELSE 'counted' END AS treatment,
       sum(dry_matter_t) AS dry_matter_t, sum(tonnes) AS tonnes, subdivision
FROM emissions_detail
WHERE managed
GROUP BY run, country, year, code, category, method_class, fire_type, organic_soil, factor_group, species, 11, subdivision;

COMMENT ON VIEW crt_emissions IS
    'Emissions (t) of managed land by reporting row. It includes the CO2 that does not count in the total: see treatment.';


CREATE OR REPLACE VIEW reporting_years AS
SELECT s.run, s.country, y.year::smallint AS year,
       CASE WHEN c.months_covered < 12 AND gaps_have_keys(s.run_id, s.country, y.year) THEN 12 ELSE c.months_covered END AS months_covered,
       c.reach, s.run_id
FROM (
    SELECT r.run, r.run_id, nullif(r.settings -> 'years', 'null') AS stated, h.country, min(h.year) AS first, max(h.year) AS last
    FROM runs r
    JOIN (SELECT run_id, country, year FROM ledger.coverage
          UNION ALL
          SELECT run_id, country, year FROM ledger.run_declaration) h USING (run_id)
    WHERE h.country <> 'ZZZ'
    GROUP BY 1, 2, 3, 4
) s
CROSS JOIN LATERAL (
    SELECT generate_series(s.first::integer, s.last) WHERE s.stated IS NULL
    UNION
    SELECT jsonb_array_elements(s.stated)::integer
) y (year)
LEFT JOIN coverage_by_country_year c ON (c.run, c.country, c.year) = (s.run, s.country, y.year);

COMMENT ON VIEW reporting_years IS
    'A step. The years in a run''s settings, or else all years from its first to its last, even those without data.';


-- The data seldom tell a savanna's trees, a field's crop, or settlements from other land.
CREATE OR REPLACE FUNCTION rows_alike(code text, own_code text) RETURNS text[] LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN own_code <> '' THEN ARRAY[code]
            WHEN code IN ('3.E.1', '3.E.2') THEN '{3.E.1, 3.E.2}'
            WHEN code = '3.F.5' THEN '{3.F.1.a, 3.F.1.b, 3.F.1.c, 3.F.1.d, 3.F.2, 3.F.3, 3.F.4, 3.F.5, 4(IV).B.1.a}'
            WHEN code IN ('4(IV).E', '4(IV).F') THEN '{4(IV).E, 4(IV).F}'
            WHEN code = '4(IV).H' THEN '{4(IV).H, 4(IV).E.1.a, 4(IV).E.1.b}'
            WHEN code LIKE '4(IV).F.2._' THEN ARRAY[code, replace(code, '.F.', '.E.')]
            ELSE ARRAY[code] END;


-- The rows that each kind of fire may be in. A row that the mapping leaves empty answers for the fires that a reader
-- would look for in it. Like a view, this function and the next read the tables with the rights of their owner.
CREATE OR REPLACE FUNCTION rows_of_kinds(of_run bigint)
RETURNS TABLE (category text, fire_type text, converted boolean, own_code text, code text, is_mapped boolean)
LANGUAGE sql STABLE PARALLEL SAFE SECURITY DEFINER
BEGIN ATOMIC
    WITH mapped AS (
        SELECT category, fire_type, converted, own_code, alike AS code
        FROM ledger.run_row, unnest(rows_alike(code, own_code)) AS alike
        WHERE run_id = of_run AND fire_type <> 'unspecified'
          AND (code <> '4(IV).H' OR alike <> CASE fire_type WHEN 'wildfire' THEN '4(IV).E.1.a' ELSE '4(IV).E.1.b' END)
    )
    SELECT *, true FROM mapped
    UNION ALL
    SELECT e.category, fire_type, c.code LIKE '4%.2._', '', c.code, false
    FROM crt_codes c
    JOIN (VALUES ('3.E', 'savanna'), ('3.F', 'cropland'), ('4(IV).A', 'forest'), ('4(IV).B', 'cropland'),
                 ('4(IV).C', 'savanna'), ('4(IV).C', 'grassland'), ('4(IV).C', 'shrubland'), ('4(IV).D', 'wetland'),
                 ('4(IV).E', 'other'), ('4(IV).F', 'other'), ('4(IV).H', 'other')) e (code, category)
        ON starts_with(c.code, e.code),
         unnest(CASE WHEN c.code ~ '^3|a$' THEN '{prescribed}' WHEN c.code ~ 'b$' THEN '{wildfire}'
                     ELSE '{prescribed, wildfire}' END::text[]) AS fire_type
    WHERE CASE WHEN c.code < '4(IV).E' COLLATE "C" OR (SELECT has_all_rows(of_run)) THEN c.is_row ELSE c.code IN ('4(IV).E', '4(IV).F') END
      AND c.code NOT IN (SELECT code FROM mapped WHERE own_code = '');
END;


-- What holds for a row without fire. Of the keys of its kinds of fire it shows the first, so it never says NO while a
-- part of it is unknown. A stratum that names the row speaks for all of it.
-- Among equal keys, the reason that sorts first is shown. The check filed_reasons accepts an IE whose reason begins "In ".
CREATE OR REPLACE FUNCTION keys_of_empty_rows(of_run bigint, of_country text, of_year integer, whole boolean)
RETURNS TABLE (code text, notation_key text, reason text, points_to text[], co2_points_to text[])
LANGUAGE sql STABLE PARALLEL SAFE SECURITY DEFINER
BEGIN ATOMIC
    WITH declared AS MATERIALIZED (
        SELECT * FROM ledger.run_declaration d
        WHERE d.run_id = of_run AND coalesce(d.country, of_country) = of_country AND coalesce(d.year, of_year) = of_year
    ), places AS MATERIALIZED (
        SELECT * FROM rows_of_kinds(of_run)
    ), kinds AS (
        SELECT k.code, k.own_code, d.notation_key, s.technique <> 'calculated' AS is_filled,
               d.run_id IS NOT NULL OR (k.own_code = '' AND NOT EXISTS (SELECT FROM ledger.run_declaration a WHERE a.run_id = of_run)) AS covered
        FROM places k
        LEFT JOIN declared d ON (d.category, d.fire_type, d.own_code) = (k.category, k.fire_type, k.own_code)
                            AND coalesce(d.converted, k.converted) = k.converted
        LEFT JOIN ledger.series_year s ON (s.run_id, s.country, s.year, s.category) = (of_run, of_country, of_year, k.category)
        WHERE k.own_code = '' OR d.run_id IS NOT NULL
    ), said AS (
        SELECT code, key, CASE WHEN NOT covered THEN 'The data do not cover such fires'
                               WHEN is_filled AND key = 'IE' THEN 'In the scaled or filled value of its category'
                               WHEN is_filled AND key = 'NO' THEN 'The year is scaled or filled, and the result has no such fire'
                               WHEN notation_key IS NOT NULL THEN :reason_stated_key
                               WHEN whole THEN :reason_no_fire
                               ELSE 'The data do not cover the whole year and country' END AS reason,
               NULL::text[] AS points_to, NULL::text[] AS co2_points_to
        FROM (SELECT *, bool_or(own_code = code) OVER (PARTITION BY code) AS is_named FROM kinds) k,
             unnest(string_to_array(coalesce(notation_key, CASE WHEN covered AND whole THEN 'NO' ELSE 'NE' END), ',')) AS key
        WHERE covered OR NOT is_named
        UNION ALL
        SELECT k.code, CASE WHEN bool_or(is_estimated) THEN 'IE' ELSE 'NE' END,
               'In ' || string_agg(DISTINCT f.code, ', ' ORDER BY f.code)
               || CASE WHEN NOT bool_or(is_estimated) THEN ', land burned but has no estimate'
                       WHEN bool_and(k.is_mapped) THEN ': the data do not distinguish these fires' ELSE ', where such fires are reported' END,
               array_agg(DISTINCT f.code) FILTER (WHERE (SELECT has_all_rows(of_run))),
               array_agg(DISTINCT coalesce(f.co2_code, f.code)) FILTER (WHERE (SELECT has_all_rows(of_run)))
        FROM (SELECT DISTINCT category, fire_type, converted, own_code, dry_matter_t > 0 IS TRUE AS is_estimated,
                     area_source = 'statistics' AS is_of_a_table, burned_ha = 0 AND own_code LIKE '3.F%' AS is_of_residues
              FROM ledger.activity
              WHERE (run_id, country, year) = (of_run, of_country, of_year) AND NOT tier1 AND managed
                AND burned_ha + coalesce(dry_matter_t, 0) > 0) a
        JOIN ledger.run_row f ON (f.run_id, f.category, f.fire_type, f.converted, f.own_code)
                               = (of_run, a.category, a.fire_type, coalesce(a.converted, false), a.own_code)
        JOIN places k ON (k.category, k.own_code) = (a.category, a.own_code)
                     AND a.fire_type IN ('unspecified', k.fire_type) AND coalesce(a.converted, k.converted) = k.converted
        WHERE (is_of_a_table OR k.code NOT LIKE '4(IV).E.%' OR f.code LIKE '4(IV).E.%')  -- land cover tells settlements apart
          AND NOT (is_of_residues AND k.fire_type = 'wildfire' AND a.fire_type = 'unspecified' AND (SELECT has_all_rows(of_run)))
        GROUP BY k.code
    )
    SELECT DISTINCT ON (code) code, key, reason, points_to, co2_points_to
    FROM said
    ORDER BY code, array_position('{NE, C, FX, IE, NO, NA}', key), reason;
END;


CREATE OR REPLACE VIEW crt_keys AS
SELECT y.run, y.country, y.year, k.code,
       coalesce(n.notation_key, k.notation_key) AS notation_key,
       coalesce(n.reason, CASE WHEN y.months_covered IS NULL AND k.notation_key = 'NE' THEN 'No data for this year' END,
                k.reason) AS reason,
       y.months_covered, y.reach,
       CASE WHEN n.code IS NULL THEN k.points_to END AS points_to,
       CASE WHEN n.code IS NULL THEN k.co2_points_to END AS co2_points_to
FROM reporting_years y
CROSS JOIN LATERAL (
    SELECT * FROM keys_of_empty_rows(y.run_id, y.country, y.year, y.months_covered = 12 AND NOT is_short(y.reach))
    OFFSET 0  -- once for a year, not once for each of its rows
) k
LEFT JOIN ledger.run_notation n ON (n.run_id, n.code) = (y.run_id, k.code) AND coalesce(y.year = ANY (n.years), true);

COMMENT ON VIEW crt_keys IS 'A step. The notation key that each row has if no fire is reported in it.';

DROP FUNCTION IF EXISTS keys_without_fire;


CREATE OR REPLACE VIEW tiers AS
SELECT run, country, category, method_class, factor_group, t.tier, t.grounds, sum(dry_matter_t) AS dry_matter_t
FROM activity_detail
LEFT JOIN ledger.run_tier t USING (run_id, method_class, factor_group)
WHERE dry_matter_t > 0
GROUP BY run, country, category, method_class, factor_group, t.tier, t.grounds;

COMMENT ON VIEW tiers IS
    'The IPCC tier of each class that burned. It is NULL in inventories that were frozen before tiers were recorded.';
