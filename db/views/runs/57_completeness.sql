-- What is known of each kind of fire, for the totals that are not cut by reporting row: by category, worksheet or region.
--
-- A kind has a key in each row that it may be in, by the rules of keys_of_empty_rows: the compiler's, or else that of the
-- data, or else NO where they cover such fires all year. Like a sum in crt_cells, it lists those keys.
CREATE OR REPLACE FUNCTION keys_of_kinds(of_run bigint, of_country text, of_year integer, gap text)
RETURNS TABLE (category text, fire_type text, has_fires boolean, notation_key text, reason text, is_whole boolean, stated_key text)
LANGUAGE sql STABLE PARALLEL SAFE SECURITY DEFINER
BEGIN ATOMIC
    WITH places AS MATERIALIZED (
        SELECT * FROM rows_of_kinds(of_run)
    ), spoken_of AS MATERIALIZED (
        SELECT k.*, d.notation_key
        FROM places k
        JOIN ledger.run_declaration d ON (d.category, d.fire_type, d.own_code) = (k.category, k.fire_type, k.own_code)
                                     AND coalesce(d.converted, k.converted) = k.converted
        WHERE d.run_id = of_run AND coalesce(d.country, of_country) = of_country AND coalesce(d.year, of_year) = of_year
    ), fires AS MATERIALIZED (
        SELECT DISTINCT known.category, known.fire_type, f.code
        FROM (SELECT DISTINCT category, fire_type, coalesce(converted, false) AS converted, own_code
              FROM ledger.activity
              WHERE (run_id, country, year) = (of_run, of_country, of_year) AND NOT tier1 AND managed
                AND burned_ha + coalesce(dry_matter_t, 0) > 0) a
        JOIN ledger.run_row f USING (category, fire_type, converted, own_code),
        LATERAL (VALUES (a.category, 'wildfire'), (a.category, 'prescribed')) known (category, fire_type)
        WHERE f.run_id = of_run AND a.fire_type IN ('unspecified', known.fire_type)
          AND (SELECT bool_or(s.fire_type = known.fire_type) FROM spoken_of s  -- a harvest says nothing of wildfires
               WHERE (s.category, s.own_code) = (a.category, a.own_code) AND a.fire_type = 'unspecified') IS NOT FALSE
    ), parts AS (
        SELECT category, fire_type, code, notation_key, :reason_stated_key AS reason FROM spoken_of
        UNION ALL
        SELECT k.category, k.fire_type, k.code,
               CASE WHEN named.code IS NULL
                    THEN CASE WHEN EXISTS (SELECT FROM ledger.run_declaration WHERE run_id = of_run) THEN 'NE' END
                    WHEN named.code IN (SELECT code FROM fires) THEN 'IE' ELSE named.notation_key END,
               CASE WHEN named.code IS NULL THEN 'The data do not cover such fires' ELSE 'A stratum covers the whole reporting row' END
        FROM places k
        LEFT JOIN spoken_of named ON (named.code, named.own_code) = (k.code, k.code)
        WHERE k.own_code = ''
          AND NOT EXISTS (SELECT FROM spoken_of s
                          WHERE (s.category, s.fire_type, s.converted, s.own_code) = (k.category, k.fire_type, k.converted, ''))
    ), in_rows AS (
        SELECT p.category, p.fire_type, p.code, coalesce(n.notation_key, p.notation_key) AS keys, coalesce(n.reason, p.reason) AS reason,
               (p.category, p.fire_type) IN (SELECT category, fire_type FROM fires) AS has_fires
        FROM parts p
        LEFT JOIN ledger.run_notation n ON (n.run_id, n.code) = (of_run, p.code) AND coalesce(of_year = ANY (n.years), true)
    ), said AS (
        SELECT *, CASE WHEN keys IS NOT NULL THEN reason ELSE coalesce(gap, :reason_no_fire) END AS why,
               key IN ('NE', 'C', 'FX') AS is_lacking,
               row_number() OVER (PARTITION BY category, fire_type, code
                                  ORDER BY array_position('{NE, C, FX, IE, NO, NA}', key), keys IS NULL, reason) = 1 AS holds
        FROM in_rows, unnest(string_to_array(coalesce(keys, CASE WHEN gap IS NULL THEN 'NO' ELSE 'NE' END), ',')) AS key
        UNION ALL
        SELECT DISTINCT category, fire_type, NULL, NULL, NULL, true, 'NE', gap, true, true FROM fires WHERE gap IS NOT NULL
    )
    SELECT category, fire_type, has_fires,
           string_agg(DISTINCT key, ',' ORDER BY key) FILTER (WHERE holds AND (is_lacking OR NOT has_fires)),
           string_agg(DISTINCT why, '; ' ORDER BY why) FILTER (WHERE holds AND (is_lacking OR NOT has_fires)),
           NOT bool_or(is_lacking),
           string_agg(DISTINCT key, ',' ORDER BY key) FILTER (WHERE keys IS NOT NULL AND key <> 'NO' AND (is_lacking OR NOT has_fires))
    FROM said
    GROUP BY category, fire_type, has_fires;
END;


-- Keys are kept by country, so what the country lacks, a region or a month may lack.
CREATE OR REPLACE VIEW completeness AS
SELECT y.run, y.country, y.year, k.*,
       listed_keys(string_to_array(k.notation_key, ',') || CASE WHEN k.has_fires THEN 'IE' END, ',') AS total_key,
       coalesce(lacking.keys, 'NO') AS covered_key,
       coalesce(lacking.keys, 'NE') AS uncovered_key
FROM reporting_years y
CROSS JOIN LATERAL (
    SELECT * FROM keys_of_kinds(y.run_id, y.country, y.year, CASE
        WHEN y.months_covered IS NULL THEN 'No data for this year'
        WHEN y.months_covered < 12 OR is_short(y.reach) THEN 'The data do not cover the whole year and country' END)
    OFFSET 0  -- once for a year, not once for each of its kinds
) k,
LATERAL (
    SELECT string_agg(key, ',' ORDER BY key) FROM string_to_table(k.stated_key, ',') AS key WHERE key IN ('NE', 'C', 'FX')
) lacking (keys);

COMMENT ON VIEW completeness IS
    'For each category and type of fire on managed land: whether it burned, and the notation keys of the fires that have no value.';


-- Whole pixels never quite match a small zone, so its reach counts only if its country has a gap.
CREATE OR REPLACE VIEW covered_regions AS
SELECT run, r.zone_set, country, r.region, year,
       r.months_covered = 12 AND NOT (is_short(r.reach) AND (c.months_covered < 12 OR is_short(c.reach))) AS is_covered
FROM coverage_by_region_year r
JOIN coverage_by_country_year c USING (run, country, year);

COMMENT ON VIEW covered_regions IS 'A step. Whether the data cover a region for the whole year.';


-- The regions of a year are joined as one row, or the planner works out the year's keys again for each.
CREATE OR REPLACE VIEW completeness_by_region AS
SELECT run, r.zone_set, country, r.region, year, category, fire_type,
       CASE WHEN r.is_covered THEN covered_key ELSE uncovered_key END AS notation_key
FROM (SELECT run, country, year, array_agg(zone_set) AS zone_sets, array_agg(region) AS regions, array_agg(is_covered) AS covered
      FROM covered_regions GROUP BY 1, 2, 3) years
JOIN completeness USING (run, country, year),
     unnest(zone_sets, regions, covered) AS r (zone_set, region, is_covered);

COMMENT ON VIEW completeness_by_region IS
    'The notation keys of each category and type of fire in a region, if no such fire burned there.';


-- A joined series calls a year whole once its gaps are filled. Overlap only scales the records that a year has.
CREATE OR REPLACE VIEW recorded_years AS
SELECT run, country, year, CASE WHEN filled_categories IS NULL THEN months_covered ELSE 0 END AS months_recorded, filled_categories
FROM coverage_by_country_year
LEFT JOIN (
    SELECT run, country, year, array_agg(DISTINCT category) AS filled_categories
    FROM (SELECT run, country, year, category, technique FROM series_years
          UNION ALL
          SELECT run, country, year, category, technique FROM series_rows WHERE left_out IS NULL) made
    WHERE technique NOT IN ('calculated', 'overlap')
    GROUP BY 1, 2, 3
) filled USING (run, country, year);

COMMENT ON VIEW recorded_years IS
    'The number of complete months that come from data. It is 0 in a year in which a joined series fills in fires that have no data.';
