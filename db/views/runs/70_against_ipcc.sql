-- Every run with land cover, beside IPCC Tier 1 with its default tables on the same pixels.

-- Land cover cannot tell crops apart, so Tier 1 is computed with one fuel for all cropland. Where a stratum names a crop
-- that has its own row in Table 2.4, that row is the default of its area. A joined series puts its part before a table's name.
CREATE OR REPLACE VIEW crop_defaults AS
SELECT run, country, year, sum(burned_ha) AS burned_ha, sum(burned_ha * d.t_ha) AS dry_matter_t, fire_type
FROM activity_detail
JOIN (
    SELECT s.run_id, method_class, max((f.value ->> 'consumed_t_ha')::float8) AS t_ha
    FROM ledger.run_parameter s
    JOIN ledger.run_parameter f
        ON (f.run_id, f.parameter_table, f.key) = (s.run_id, regexp_replace(s.parameter_table, 'strata$', 'fuel_consumption'),
                                                   'Agricultural residues, ' || initcap(s.value ->> 'crop')),
         unnest(s.method_classes) AS method_class
    WHERE s.parameter_table LIKE '%strata' AND starts_with(f.source, 'IPCC')
    GROUP BY 1, 2
) d USING (run_id, method_class)
WHERE category = 'cropland' AND technique = 'calculated'
GROUP BY run, country, year, fire_type;

COMMENT ON VIEW crop_defaults IS
    'A step. The area (ha) of the crops that have their own default fuel, and the dry matter (t) calculated with that default.';


CREATE OR REPLACE VIEW tier1_detail AS
SELECT run, country, year, category, method_class, factor_group, a.burned_ha,
       CASE WHEN category = 'cropland' AND crops.burned_ha > 0 AND category_ha > 0
            THEN (a.dry_matter_t * greatest(0, category_ha - crops.burned_ha) + a.burned_ha * crops.dry_matter_t) / category_ha
            ELSE a.dry_matter_t END AS dry_matter_t,
       run_id, zone_sets, regions, month, fire_type, managed, converted
FROM (
    SELECT r.run, run_id, country, year, category, method_class, factor_group, burned_ha, dry_matter_t,
           r.zone_sets, regions, month, fire_type, managed, coalesce(converted, false) AS converted,
           sum(a.burned_ha) OVER (PARTITION BY r.run, a.country, a.year, a.category, a.fire_type) AS category_ha
    FROM runs r
    JOIN ledger.activity a USING (run_id)
    WHERE a.tier1 AND a.dry_matter_t IS NOT NULL
) a
LEFT JOIN crop_defaults crops USING (run, country, year, fire_type);

COMMENT ON VIEW tier1_detail IS 'A step. Area (ha) and dry matter (t) that Tier 1 gives on the pixels of each run.';


-- The two sides sort fires into different classes, so they meet by place, month, category, type of fire and status of land.
-- If one side has a species for only a part of that area, the other side is reduced in proportion.
-- A fire that is given as a mass or a harvest has no area, so Tier 1 has nothing to set beside it.
CREATE OR REPLACE VIEW tier1_pairs AS
SELECT run, country, zone_sets, regions, year, month, category, fire_type, species, coalesce(basis, tier1_basis) AS basis,
       tonnes_with_area * (shared_ha / nullif(own_ha, 0)) AS tonnes,
       on_basis(tier1_tonnes, tier1_basis, basis) * (shared_ha / nullif(tier1_ha, 0)) AS tier1_tonnes,
       tonnes AS whole_tonnes, on_basis(tier1_tonnes, tier1_basis, basis) AS tier1_whole_tonnes
FROM (
    SELECT run, run_id, country, zone_sets, regions, year, month, category, fire_type, species,
           sum(own_ha) AS own_ha, sum(tier1_ha) AS tier1_ha, nullif(least(sum(own_ha), sum(tier1_ha)), 0) AS shared_ha,
           sum(tonnes) AS tonnes, sum(tonnes) FILTER (WHERE has_area) AS tonnes_with_area, sum(tier1_tonnes) AS tier1_tonnes
    FROM (
        SELECT run, run_id, country, zone_sets, regions, year, month, category, fire_type, managed, converted, species,
               burned_ha AS own_ha, 0 AS tier1_ha, burned_ha > 0 OR fuel <> 'vegetation' AS has_area,
               emitted_tonnes(dry_matter_t, dry_matter_mce_t, intercept_g_kg, slope_g_kg) AS tonnes, NULL AS tier1_tonnes
        FROM activity_detail JOIN ledger.run_factor USING (run_id, factor_group)
        WHERE NOT tier1
        UNION ALL
        SELECT run, run_id, country, zone_sets, regions, year, month, category, fire_type, managed, converted, species,
               0, burned_ha, true, NULL, dry_matter_t * intercept_g_kg / 1000
        FROM tier1_detail JOIN ledger.run_factor USING (run_id, factor_group)
        WHERE tier1
    ) both_sides
    GROUP BY run, run_id, country, zone_sets, regions, year, month, category, fire_type, managed, converted, species
) fires
JOIN (
    SELECT run_id, species, max(basis) FILTER (WHERE NOT tier1) AS basis, max(basis) FILTER (WHERE tier1) AS tier1_basis
    FROM ledger.run_factor
    GROUP BY 1, 2
    HAVING bool_or(tier1)
) bases USING (run_id, species);

COMMENT ON VIEW tier1_pairs IS
    'A step. Emissions (t) of the run and of Tier 1, for the fires that have the species in both, and for all fires.';


CREATE OR REPLACE VIEW ipcc_comparison AS
SELECT run, country, year, category, species, sum(tonnes) AS tonnes, sum(tier1_tonnes) AS tier1_tonnes,
       sum(tonnes) / nullif(sum(tier1_tonnes), 0) AS ratio,
       coalesce(without_noise(sum(whole_tonnes - coalesce(tonnes, 0)), sum(whole_tonnes)), 0) AS left_out_tonnes,
       coalesce(without_noise(sum(tier1_whole_tonnes - coalesce(tier1_tonnes, 0)), sum(tier1_whole_tonnes)), 0)
           AS tier1_left_out_tonnes
FROM tier1_pairs
GROUP BY run, country, year, category, species;

COMMENT ON VIEW ipcc_comparison IS
    'Emissions (t) compared with Tier 1, for the fires that have the species in both. NOx is on the basis of the run.';


-- The range is the default within 1.96 of its published spread: a standard error in Table 2.4, a standard deviation in
-- Table 2.5. Where a row that is in use prints none, there is no range.
CREATE OR REPLACE VIEW ipcc_default_comparison AS
SELECT run, country, year, category, quantity, unit, implied, ipcc_default,
       greatest(ipcc_default - 1.96 * sd, 0 * sd) AS low,
       ipcc_default + 1.96 * sd AS high,
       abs(implied - ipcc_default) > 1.96 * sd AS outside_range
FROM (
    SELECT run, country, year, category, 'fuel consumed' AS quantity, 't/ha' AS unit, implied, ipcc_default, sd
    FROM (
        SELECT run, country, year, category, sum(dry_matter_t) / nullif(sum(burned_ha), 0) AS implied
        FROM activity_detail
        WHERE not_estimated IS NULL AND NOT organic_soil AND (burned_ha > 0 OR fuel <> 'vegetation')  -- a mass or a harvest has no area
        GROUP BY 1, 2, 3, 4
    ) ours
    JOIN (
        SELECT run, country, year, category, sum(dry_matter_t) / nullif(sum(burned_ha), 0) AS ipcc_default,
               CASE WHEN every(s.relative_sd IS NOT NULL)
                    THEN sum(dry_matter_t * s.relative_sd) / nullif(sum(burned_ha), 0) END AS sd
        FROM tier1_detail t
        LEFT JOIN ledger.run_spread s ON s.tier1 AND (s.run_id, s.method_class) = (t.run_id, t.method_class)
        GROUP BY 1, 2, 3, 4
    ) theirs USING (run, country, year, category)

    UNION ALL
    SELECT run, country, year, category, species, 'g/kg', implied,
           on_basis(ipcc_default, theirs.basis, own.basis), on_basis(sd, theirs.basis, own.basis)
    FROM (
        SELECT run, country, year, category, species, 1000 * sum(tonnes) / nullif(sum(dry_matter_t), 0) AS implied
        FROM emissions_detail
        WHERE NOT organic_soil
        GROUP BY 1, 2, 3, 4, 5
    ) ours
    JOIN species own USING (run, species)
    JOIN (
        SELECT run, country, year, category, species, basis,
               sum(dry_matter_t * intercept_g_kg) / nullif(sum(dry_matter_t), 0) AS ipcc_default,
               CASE WHEN every(sd_g_kg IS NOT NULL) THEN sum(dry_matter_t * sd_g_kg) / nullif(sum(dry_matter_t), 0) END AS sd
        FROM tier1_detail JOIN ledger.run_factor USING (run_id, factor_group)
        WHERE tier1
        GROUP BY 1, 2, 3, 4, 5, 6
    ) theirs USING (run, country, year, category, species)
) quantities;

COMMENT ON VIEW ipcc_default_comparison IS
    'Implied fuel consumption (t/ha) and emission factors (g/kg), compared with the IPCC defaults for the same land and their range.';
