-- The notation keys of fires that burned but have no figure, for the totals that are not cut by reporting row.
-- A total that has no figure lists the keys of its fires. A total without fires takes its keys from completeness.

-- As in crt_cells, a key that is declared for CO2 holds without a factor too, and a memo item needs a figure to be NA.
-- Organic soil has no area of its own: that is with the vegetation above it.
CREATE OR REPLACE VIEW fire_keys AS
SELECT run, country, year, category, method_class, fire_type, converted, organic_soil, code, subdivision, co2, overrules,
       s.system, coalesce(c.gives_total, false) AS gives_total, treatment,
       CASE WHEN organic_soil AND NOT has_area AND land_has_area THEN 'IE' ELSE 'NA' END AS area_key,
       'NE' AS mass_key,
       CASE WHEN treatment NOT IN ('counted', 'memo') THEN treatment
            WHEN treatment = 'memo' AND row_has_co2 THEN 'NA' ELSE 'NE' END AS counted_co2_key,
       CASE WHEN treatment IN ('counted', 'IE') THEN 'NA' ELSE 'NE' END AS memo_co2_key,
       CASE WHEN treatment = 'IE' THEN 'NE' ELSE 'NA' END AS elsewhere_co2_key,
       CASE WHEN is_moved THEN 'NA' END AS moved_co2_key
FROM (
    SELECT run, country, year, category, method_class, fire_type, converted, organic_soil, code, subdivision, co2, overrules,
           sum(burned_ha) > 0 AS has_area, bool_or(co2_code <> code) AS is_moved,
           sum(sum(burned_ha)) OVER (PARTITION BY run, country, year, category, method_class, fire_type, converted) > 0 AS land_has_area,
           bool_or(bool_or(dry_matter_t > 0 AND f.species IS NOT NULL)) OVER (PARTITION BY run, country, year, category, code) AS row_has_co2
    FROM activity_detail a
    LEFT JOIN ledger.run_factor f ON (f.run_id, f.factor_group, f.species) = (a.run_id, a.factor_group, 'CO2') AND NOT f.tier1
    WHERE managed AND burned_ha + coalesce(dry_matter_t, 0) > 0
    GROUP BY run, country, year, category, method_class, fire_type, converted, organic_soil, code, subdivision, co2, overrules
) fires
CROSS JOIN (VALUES ('ipcc2006'), ('crt')) s (system)
LEFT JOIN reporting_categories c USING (run, system, category, fire_type),
LATERAL (
    SELECT CASE WHEN overrules OR organic_soil OR s.system = 'crt' THEN co2 WHEN c.memo THEN 'memo' ELSE 'counted' END AS treatment
) t;

COMMENT ON VIEW fire_keys IS
    'A step. For each kind of fire that burned, and in each system, the notation key of a quantity that has no value.';


-- Figures and keys meet by grouping, as in crt_row_sums.
CREATE OR REPLACE VIEW category_totals AS
SELECT run, country, year, total.category, quantity, gwp_set, sum(value) AS value,
       CASE WHEN sum(value) IS NULL THEN listed_keys(array_agg(key), ',') END AS notation_key
FROM (
    SELECT run, country, year, category, q.quantity, NULL AS gwp_set, q.value, NULL AS key
    FROM (
        SELECT run, country, year, category, sum(burned_ha) AS burned_ha, sum(dry_matter_t) AS dry_matter_t,
               coalesce(sum(burned_ha) FILTER (WHERE not_estimated IS NOT NULL), 0) AS unestimated_ha
        FROM activity_detail
        WHERE managed AND burned_ha + coalesce(dry_matter_t, 0) > 0
        GROUP BY 1, 2, 3, 4
    ) a,
    LATERAL (VALUES ('burned_ha', nullif(burned_ha, 0)), ('unestimated_ha', unestimated_ha),
                    ('dry_matter_t', nullif(dry_matter_t, 0))) q (quantity, value)
    UNION ALL
    SELECT run, country, year, category, q.quantity, q.gwp_set, tonnes * q.weight, NULL
    FROM (
        SELECT run, country, year, category, species, memo, included_elsewhere, sum(tonnes) AS tonnes
        FROM reportable_emissions
        WHERE dry_matter_t > 0
        GROUP BY 1, 2, 3, 4, 5, 6, 7
    ) e,
    LATERAL (
        SELECT species, NULL, 1::float8
        UNION ALL
        SELECT CASE WHEN NOT memo THEN 'CO2 (counted)' WHEN included_elsewhere THEN 'CO2 (elsewhere)' ELSE 'CO2 (memo)' END, NULL, 1
        WHERE species = 'CO2'
        UNION ALL
        SELECT 'CO2e', gwp_set, gwp FROM warming_potentials w WHERE w.species = e.species AND NOT memo
    ) q (quantity, gwp_set, weight)
    UNION ALL
    SELECT run, country, year, category, quantity, gwp_set, NULL,
           CASE quantity WHEN 'burned_ha' THEN area_key WHEN 'CO2 (counted)' THEN counted_co2_key
                         WHEN 'CO2 (memo)' THEN memo_co2_key WHEN 'CO2 (elsewhere)' THEN elsewhere_co2_key ELSE mass_key END
    FROM (SELECT DISTINCT run, country, year, category, area_key, mass_key, counted_co2_key, memo_co2_key, elsewhere_co2_key
          FROM fire_keys WHERE gives_total) k
    JOIN (
        SELECT run, quantity, NULL AS gwp_set
        FROM runs, unnest('{burned_ha, dry_matter_t, CO2, CH4, N2O, CO2 (counted), CO2 (memo), CO2 (elsewhere)}'::text[]) AS quantity
        UNION
        SELECT run, species, NULL FROM species
        UNION
        SELECT run, 'CO2e', gwp_set FROM runs, warming_potentials
    ) quantities USING (run)
) parts,
unnest(ARRAY[parts.category, NULL]) AS total (category)  -- ROLLUP would block filters
GROUP BY run, country, year, total.category, quantity, gwp_set;

COMMENT ON VIEW category_totals IS
    'The totals of managed land, as a value or notation keys, for each category that burned. A NULL category is the sum of all, so do not add it up.';


CREATE OR REPLACE VIEW region_totals AS
SELECT run, zone_set, country, region, year, gwp_set,
       nullif(burned_ha, 0) AS burned_ha, nullif(dry_matter_t, 0) AS dry_matter_t,
       CASE WHEN dry_matter_t > 0 THEN co2e_tonnes END AS co2e_tonnes,
       'NA' AS area_key, 'NE' AS mass_key
FROM (
    SELECT run, zone_set, country, region, year, sum(burned_ha) AS burned_ha, sum(dry_matter_t) AS dry_matter_t
    FROM activity_detail, unnest(zone_sets, regions) AS z (zone_set, region)
    WHERE managed AND burned_ha + coalesce(dry_matter_t, 0) > 0
    GROUP BY 1, 2, 3, 4, 5
) a
CROSS JOIN (SELECT DISTINCT gwp_set FROM warming_potentials) sets
LEFT JOIN (
    SELECT run, zone_set, country, region, year, gwp_set, sum(co2e_tonnes) AS co2e_tonnes FROM co2e_by_region_year GROUP BY 1, 2, 3, 4, 5, 6
) e USING (run, zone_set, country, region, year, gwp_set);

COMMENT ON VIEW region_totals IS
    'A step. The totals of managed land in each region that burned, and the notation keys of those that are NULL.';
