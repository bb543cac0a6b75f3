-- Every cell of tables 3.E, 3.F and 4(IV): a figure, or else a notation key with its reason. It is decided here alone.

-- A subdivision has a key only where its table speaks of it.
CREATE OR REPLACE VIEW subdivision_keys AS
SELECT DISTINCT ON (r.run, d.country, d.year, k.code, d.subdivision)
       r.run, d.country, d.year, k.code, d.subdivision, key AS notation_key,
       CASE WHEN d.notation_key IS NULL THEN :reason_no_fire ELSE :reason_stated_key END AS reason
FROM runs r
JOIN ledger.run_declaration d USING (run_id)
JOIN ledger.run_row k ON (k.run_id, k.category, k.fire_type, k.converted, k.own_code)
                       = (d.run_id, d.category, d.fire_type, coalesce(d.converted, false), d.own_code),
     unnest(string_to_array(coalesce(d.notation_key, 'NO'), ',')) AS key
WHERE d.subdivision IS NOT NULL
ORDER BY r.run, d.country, d.year, k.code, d.subdivision, array_position('{NE, C, FX, IE, NO, NA}', key), 7;

COMMENT ON VIEW subdivision_keys IS 'A step. The notation key that a subdivision has if no fire is reported in it.';


-- A key that is declared for a quantity also takes the place of a zero.
-- Keys, activity and emissions meet by grouping. Joined, they let the planner add up the whole run once for each year.
CREATE OR REPLACE VIEW crt_row_sums AS
SELECT run, country, year, code, subdivision, quantity,
       max(without_fire) AS without_fire, max(points_to) AS points_to, max(gap) AS gap,
       sum(dry_matter_t) AS dry_matter_t, sum(unestimated_ha) AS unestimated_ha, max(why_not) AS why_not,
       bool_or(untyped) AS untyped, max(technique) AS technique,
       sum(with_factor_t) AS with_factor_t, CASE WHEN max(of_quantity) IS NULL OR sum(value) > 0 THEN sum(value) END AS value,
       (array_agg(treatment ORDER BY array_position('{IE, NE, NO, NA, memo}', treatment))
            FILTER (WHERE treatment <> 'counted'))[1] AS treatment,
       max(of_quantity) AS of_quantity, max(of_all) AS of_all
FROM (
    SELECT run, country, year, code, subdivision, quantity, ARRAY[notation_key, reason] AS without_fire,
           CASE WHEN quantity = 'CO2' THEN co2_points_to ELSE points_to END AS points_to,
           CASE WHEN months_covered < 12 THEN 'the year is not complete'
                WHEN is_short(reach) THEN 'the data do not cover the whole country'
                WHEN notation_key IN ('NE', 'C', 'FX') THEN 'some of its fires are ' || notation_key END AS gap,
           NULL::float8 AS dry_matter_t, NULL::float8 AS unestimated_ha, NULL AS why_not, NULL::boolean AS untyped,
           NULL AS technique, NULL::float8 AS with_factor_t, NULL::float8 AS value, NULL AS treatment,
           NULL::text[] AS of_quantity, NULL::text[] AS of_all
    FROM (
        SELECT *, unnest('{burned_ha, dry_matter_t, CO2, CH4, N2O, CO, NOx, NMVOC}'::text[]) AS quantity  -- a join could repeat the keys' work
        FROM (SELECT run, country, year, code, NULL AS subdivision, notation_key, reason, months_covered, reach, points_to, co2_points_to
              FROM crt_keys
              UNION ALL
              SELECT *, NULL, NULL, NULL, NULL FROM subdivision_keys) keys
    ) k
    UNION ALL
    SELECT run, country, year, code, subdivision, q.quantity, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL,
           CASE WHEN n.quantity IS NOT NULL THEN ARRAY[notation_key, reason] END,
           CASE WHEN n.quantity IS NULL THEN ARRAY[notation_key, reason] END
    FROM ledger.run_cell_notation n
    JOIN reporting_years USING (run_id),
         unnest(CASE WHEN n.quantity IS NULL THEN '{burned_ha, dry_matter_t, CO2, CH4, N2O, CO, NOx, NMVOC}' ELSE ARRAY[n.quantity] END) q (quantity)
    WHERE coalesce(year = ANY (n.years), true)
    UNION ALL
    SELECT run, country, year, code, subdivision, quantity, NULL, NULL, NULL, dry_matter_t, unestimated_ha, why_not, untyped, technique, NULL,
           nullif(CASE quantity WHEN 'burned_ha' THEN burned_ha WHEN 'dry_matter_t' THEN dry_matter_t END, 0),
           CASE quantity WHEN 'CO2' THEN co2_key END, NULL, NULL
    FROM (
        SELECT run, country, year, code, s.subdivision, sum(burned_ha) AS burned_ha, sum(dry_matter_t) AS dry_matter_t,
               sum(burned_ha) FILTER (WHERE not_estimated IS NOT NULL) AS unestimated_ha,
               string_agg(DISTINCT not_estimated, '; ') AS why_not, bool_or(fire_type = 'unspecified') AS untyped,
               string_agg(DISTINCT technique, ', ') AS technique,
               min(co2) FILTER (WHERE co2 NOT IN ('counted', 'memo')) AS co2_key  -- it holds without a factor too
        FROM activity_detail a, unnest(array_remove(ARRAY[a.subdivision], NULL) || NULL::text) AS s (subdivision)
        WHERE managed AND burned_ha + coalesce(dry_matter_t, 0) > 0
        GROUP BY 1, 2, 3, 4, 5
    ) activity, unnest('{burned_ha, dry_matter_t, CO2, CH4, N2O, CO, NOx, NMVOC}'::text[]) AS quantity
    UNION ALL
    SELECT run, country, year, code, s.subdivision, species, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL,
           dry_matter_t, CASE WHEN treatment = 'counted' THEN tonnes END, treatment, NULL, NULL
    FROM (
        SELECT run, country, year, code, subdivision, species, CASE WHEN species = 'CO2' THEN co2 ELSE 'counted' END AS treatment,
               sum(dry_matter_t) AS dry_matter_t, sum(tonnes) AS tonnes
        FROM emissions_detail
        WHERE managed AND dry_matter_t > 0 AND species IN ('CO2', 'CH4', 'N2O', 'CO', 'NOx', 'NMVOC')
        GROUP BY 1, 2, 3, 4, 5, 6, 7
    ) e, unnest(array_remove(ARRAY[e.subdivision], NULL) || NULL::text) AS s (subdivision)
) parts
WHERE country <> 'ZZZ'
  AND (quantity NOT IN ('CO', 'NOx', 'NMVOC') OR (run, quantity) IN (SELECT f.run, f.species FROM emission_factors f))
GROUP BY run, country, year, code, subdivision, quantity
HAVING count(without_fire) > 0 OR subdivision IS NOT NULL;

COMMENT ON VIEW crt_row_sums IS 'A step. Everything that determines a cell of a most detailed row or of a subdivision.';


-- A cell is IE only if one that it points to has a figure or is IE. Otherwise it takes the key of that cell.
CREATE OR REPLACE VIEW crt_row_cells AS
SELECT run, country, year, code, subdivision, quantity, value,
       CASE WHEN value IS NULL THEN coalesce(instead, said[1]) END AS notation_key,
       CASE WHEN value IS NULL AND instead IS NULL THEN said[2]
            WHEN value IS NULL THEN format('These fires are reported in %s, where the notation key for this quantity is %s', array_to_string(points_to, ', '), instead) END AS reason,
       caveat, technique,
       CASE WHEN value IS NULL THEN coalesce(instead, said[1]) !~ 'NE|C|FX' ELSE lacks = '' END AS is_whole
FROM (
    SELECT run, country, year, code, subdivision, quantity, value, said, technique,
           CASE WHEN said = without_fire THEN points_to END AS points_to,
           jsonb_object_agg(code, CASE WHEN value IS NULL THEN said[1] ELSE 'IE' END)
               OVER (PARTITION BY run, country, year, subdivision, quantity) AS keys,
           lacks,
           CASE WHEN value IS NOT NULL THEN nullif(concat_ws('; ',
               nullif(lacks, ''),
               CASE WHEN treatment = 'IE' THEN 'the CO2 of the vegetation is included elsewhere' END,
               CASE WHEN untyped THEN 'includes fires of unknown type' END), '') END AS caveat
    FROM (SELECT *, max(gap) FILTER (WHERE gap NOT LIKE 'some %') OVER (PARTITION BY run, country, year, quantity) AS gap_of_year
          FROM crt_row_sums) sums,
    LATERAL (
        SELECT CASE WHEN quantity = 'CO2' AND code LIKE '3.%' THEN ARRAY['NA', 'The table has no column for CO2']
                    WHEN of_quantity IS NOT NULL THEN of_quantity
                    WHEN treatment = 'IE' THEN ARRAY['IE', 'In the changes of carbon stocks, tables 4.A to 4.F']
                    WHEN treatment = 'memo' THEN ARRAY['NA', 'Not counted in the total, because regrowth absorbs this CO2']
                    WHEN treatment IS NOT NULL THEN ARRAY[treatment, :reason_declared_co2]
                    WHEN technique IS NULL THEN coalesce(of_all, without_fire)
                    WHEN quantity = 'burned_ha' THEN ARRAY['NA', 'The activity data are a mass, not an area']
                    WHEN dry_matter_t > 0 THEN ARRAY['NE', 'No emission factor is available for this gas']
                    ELSE ARRAY['NE', 'Land burned, but has no estimate: ' || coalesce(why_not, 'it has no fuel')] END AS said,
               concat_ws('; ',
                   coalesce(gap_of_year, gap),
                   CASE WHEN unestimated_ha > 0 AND quantity <> 'burned_ha' THEN format('%s ha have no estimate', round(unestimated_ha::numeric, 1)) END,
                   CASE WHEN with_factor_t < 0.999999 * dry_matter_t THEN 'some of the dry matter has no emission factor' END,
                   CASE WHEN treatment = 'NE' THEN 'the CO2 of the vegetation is not estimated' END) AS lacks
    ) why
) cells,
LATERAL (
    SELECT CASE WHEN said[1] = 'IE' AND points_to IS NOT NULL THEN nullif((
        SELECT keys ->> target FROM unnest(points_to) AS target
        ORDER BY array_position('{IE, NE, C, FX, NO, NA}', keys ->> target) LIMIT 1), 'IE') END AS instead
) pointed;

COMMENT ON VIEW crt_row_cells IS 'A step. The cells of the most detailed rows and of their subdivisions, without the sums.';


CREATE OR REPLACE VIEW crt_rows AS
SELECT run, country, year, code, quantity AS species, value AS tonnes, notation_key, reason, caveat, technique
FROM crt_row_cells
WHERE subdivision IS NULL AND quantity NOT IN ('burned_ha', 'dry_matter_t');

COMMENT ON VIEW crt_rows IS
    'The most detailed rows of tables 3.E, 3.F and 4(IV) for every year. Each has tonnes or a notation key, never both.';


-- Each key once, in order. It takes half the time of an aggregate with DISTINCT, which sorts for every cell.
CREATE OR REPLACE FUNCTION listed_keys(keys text[], separator text) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
RETURN nullif(array_to_string(ARRAY[
    CASE WHEN 'C' = ANY (keys) THEN 'C' END, CASE WHEN 'FX' = ANY (keys) THEN 'FX' END, CASE WHEN 'IE' = ANY (keys) THEN 'IE' END,
    CASE WHEN 'NA' = ANY (keys) THEN 'NA' END, CASE WHEN 'NE' = ANY (keys) THEN 'NE' END, CASE WHEN 'NO' = ANY (keys) THEN 'NO' END
], separator), '');


CREATE OR REPLACE VIEW crt_cells AS
SELECT run, country, year, s.code, subdivision, quantity, sum(value) AS value,
       CASE WHEN sum(value) IS NULL THEN listed_keys(string_to_array(string_agg(notation_key, ','), ','), ',') END AS notation_key,
       CASE WHEN sum(value) IS NULL AND min(reason) = max(reason) THEN min(reason)
            WHEN sum(value) IS NULL THEN 'See the reasons of the rows in this sum' END AS reason,
       CASE WHEN bool_and(c.code = s.code) THEN min(caveat)
            WHEN sum(value) IS NOT NULL THEN nullif(concat_ws('; ',
                'some of its rows are ' || listed_keys(string_to_array(string_agg(notation_key, ',') FILTER (WHERE NOT is_whole), ','), ', '),
                CASE WHEN bool_or(value IS NOT NULL AND NOT is_whole) THEN 'some of its values are incomplete' END), '') END AS caveat,
       bool_and(is_whole) AS is_whole
FROM (SELECT *, generate_series(1, 1) FROM crt_row_cells) c,  -- works out a cell once, not for each sum; OFFSET 0 would block filters
LATERAL (
    SELECT array_to_string(steps[:depth], '.') FROM string_to_array(c.code, '.') AS steps, generate_subscripts(steps, 1) AS depth
    WHERE c.subdivision IS NULL OR depth = cardinality(steps)
) s (code)
GROUP BY run, country, year, s.code, subdivision, quantity;

COMMENT ON VIEW crt_cells IS
    'Every cell of tables 3.E, 3.F and 4(IV). It includes rows, their subdivisions and their sums, so do not add it up.';
