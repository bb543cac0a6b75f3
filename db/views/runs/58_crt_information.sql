-- What tables 3.E, 3.F and 4(IV) say about a row's activity, beside its cells.

-- Organic soil has no area of its own. It has one in a row only if the vegetation above it is in that row too.
CREATE OR REPLACE VIEW crt_fuels AS
SELECT run, country, year, code, subdivision,
       coalesce(sum(dry_matter_t) FILTER (WHERE burned_ha = 0), 0) AS without_area_t,
       coalesce(sum(unestimated_ha), 0) AS unestimated_ha,
       CASE WHEN bool_and(is_known) THEN sum(fuel_load_t) END AS fuel_load_t,
       min(co2) AS co2, min(k.counted_co2_key) AS counted_co2_key
FROM (
    SELECT run, country, year, code, subdivision, sum(burned_ha) AS burned_ha, sum(dry_matter_t) AS dry_matter_t,
           sum(burned_ha) FILTER (WHERE not_estimated IS NOT NULL) AS unestimated_ha,
           sum(fuel_load_t) AS fuel_load_t, count(fuel_load_t) = count(*) AS is_known, min(co2) AS co2
    FROM activity_detail
    WHERE managed AND burned_ha + coalesce(dry_matter_t, 0) > 0
    GROUP BY run, country, year, code, subdivision, regions, month, category, method_class, fire_type, converted
) lands
JOIN (
    SELECT run, country, year, code, coalesce(subdivision, '') AS named, listed_keys(array_agg(counted_co2_key), ',') AS counted_co2_key
    FROM fire_keys WHERE system = 'crt' GROUP BY 1, 2, 3, 4, 5
) k USING (run, country, year, code)
WHERE k.named = coalesce(subdivision, '')
GROUP BY run, country, year, code, subdivision;

COMMENT ON VIEW crt_fuels IS 'A step. The fuel of each subdivision with fires. A NULL subdivision is the rest of the row.';


-- The fuel of a harvest is its product with the three ratios, so dividing by them gives the harvest back.
-- A joined series puts the name of its part before that of a table.
CREATE OR REPLACE VIEW crop_parameters AS
SELECT run, country, year, code, subdivision, method_class, fire_type,
       CASE WHEN is_of_harvest AND NOT stated ?| '{fuel, consumed_t_ha, load_t_ha}'
            THEN fuel_load_t / nullif(residue_ratio * dry_matter_fraction * fraction_burned, 0) END AS production_t,
       residue_ratio, dry_matter_fraction, fraction_burned,
       coalesce(dry_matter_t / nullif(fuel_load_t, 0), (stated ->> 'completeness')::float8) AS completeness,
       dry_matter_t
FROM (
    SELECT run, run_id, country, year, code, subdivision, method_class, fire_type, sum(dry_matter_t) AS dry_matter_t,
           CASE WHEN count(fuel_load_t) = count(*) THEN sum(fuel_load_t) END AS fuel_load_t,
           bool_and(burned_ha = 0 AND technique = 'calculated') AS is_of_harvest
    FROM activity_detail
    WHERE managed AND code LIKE '3.F.%'
    GROUP BY 1, 2, 3, 4, 5, 6, 7, 8
) a,
LATERAL (
    SELECT coalesce(jsonb_object_agg(v.key, v.value ORDER BY p.parameter_table LIKE '%by_year', p.parameter_table), '{}') AS stated
    FROM ledger.run_parameter p, jsonb_each(CASE WHEN jsonb_typeof(p.value) = 'object' THEN p.value END) v
    WHERE p.run_id = a.run_id
      AND coalesce(a.method_class = ANY (p.method_classes), starts_with(p.key, a.method_class || ', '))
      AND (p.parameter_table ~ '(^|: )strata$' AND p.key LIKE '%, ' || a.fire_type
           OR p.parameter_table ~ '(^|: )strata_by_year$' AND p.key LIKE '%, ' || a.year)
) s,
jsonb_to_record(stated) AS ratios (residue_ratio float8, dry_matter_fraction float8, fraction_burned float8);

COMMENT ON VIEW crop_parameters IS 'The harvest (t) and the ratios of each crop in table 3.F, by year. NULL where the run has none.';


CREATE OR REPLACE VIEW confidential_rows AS
SELECT y.run, y.country, y.year, n.code
FROM reporting_years y
JOIN ledger.run_notation n ON n.run_id = y.run_id AND coalesce(y.year = ANY (n.years), true)
WHERE n.notation_key = 'C'
UNION
SELECT y.run, y.country, y.year, n.code
FROM reporting_years y
JOIN ledger.run_cell_notation n ON n.run_id = y.run_id AND coalesce(y.year = ANY (n.years), true)
WHERE n.notation_key = 'C' AND EXISTS (
    SELECT FROM crt_row_cells c
    WHERE (c.run, c.country, c.year, c.code) = (y.run, y.country, y.year, n.code) AND c.value > 0
      AND c.subdivision IS NOT DISTINCT FROM n.subdivision AND coalesce(c.quantity = n.quantity, true));

COMMENT ON VIEW confidential_rows IS
    'A step. The most detailed rows that are declared confidential, or that have a value in a cell that is declared confidential.';


CREATE OR REPLACE VIEW withheld_rows AS
SELECT DISTINCT r.run, d.country, d.year, touched.code
FROM runs r
JOIN ledger.run_declaration d USING (run_id)
JOIN ledger.run_row k ON (k.run_id, k.category, k.fire_type, k.converted, k.own_code)
                       = (d.run_id, d.category, d.fire_type, coalesce(d.converted, k.converted), d.own_code),
     unnest(array_remove(ARRAY[k.code, k.co2_code], NULL)) AS touched (code)
WHERE string_to_array(d.notation_key, ',') && '{NE, C, FX}';

COMMENT ON VIEW withheld_rows IS 'A step. The most detailed rows for which a table gives NE, C or FX, or lacks a value.';
