-- Results in the categories that countries report in, and in CO2 equivalent.

CREATE OR REPLACE VIEW reporting_categories AS
SELECT r.run, s.system, s.reporting_category, split_part(m, '/', 1) AS category, split_part(m, '/', 2) AS fire_type,
       m = ANY (s.memo_members) AS memo, s.gives_total
FROM runs r
JOIN ledger.run_scope s USING (run_id)
CROSS JOIN unnest(s.members) AS m
WHERE s.system IS NOT NULL;

COMMENT ON VIEW reporting_categories IS 'Where each kind of fire is reported. It has at most one code in each system.';


-- In the UNFCCC's tables, a stratum's own code and the conversion of land can move a fire from where its category is.
CREATE OR REPLACE VIEW activity_by_reporting_category AS
SELECT run, system, CASE system WHEN 'crt' THEN crt_category ELSE reporting_category END AS reporting_category,
       country, year, fire_type, organic_soil,
       sum(burned_ha) AS burned_ha,
       coalesce(sum(burned_ha) FILTER (WHERE not_estimated IS NOT NULL), 0) AS unestimated_ha,
       sum(fuel_load_t) AS fuel_load_t,
       sum(dry_matter_t) AS dry_matter_t
FROM activity_detail
JOIN reporting_categories USING (run, category, fire_type)
WHERE managed
GROUP BY run, system, 3, country, year, fire_type, organic_soil;

COMMENT ON VIEW activity_by_reporting_category IS
    'Area (ha) and dry matter (t) of managed land. Each system contains the same fires, so filter by system.';


-- Regrowth takes up the CO2 of grassland and cropland within the year, so it is a memo item. That of organic soil is not
-- (IPCC 2019, Vol. 4, section 2.4). What is such land depends on the system; here it is the one that gives the total.
-- The compiler's declarations, a stratum's own code and the conversion of land overrule every system.
CREATE OR REPLACE VIEW reportable_emissions AS
SELECT run, country, zone_sets, regions, year, month, category, method_class, fire_type, season, fuel, organic_soil,
       factor_group, dry_matter_t, species, tonnes, run_id,
       species = 'CO2' AND NOT organic_soil
           AND CASE WHEN overrules THEN co2 <> 'counted' ELSE category || '/' || fire_type = ANY (m.members) END AS memo,
       species = 'CO2' AND co2 = 'IE' AS included_elsewhere,
       code, technique, co2
FROM emissions_detail
JOIN (
    SELECT run, run_id, array_agg(m) FILTER (WHERE m = ANY (memo_members)) || '{}' AS members
    FROM runs JOIN ledger.run_scope USING (run_id), unnest(members) AS m
    WHERE gives_total
    GROUP BY run, run_id
) m USING (run, run_id)  -- by name too, so that a filter on it holds on both sides
WHERE managed;

COMMENT ON VIEW reportable_emissions IS
    'Emissions (t) of managed land at the most detailed level stored. The column memo marks the CO2 that is outside the total.';


CREATE OR REPLACE VIEW emissions_by_reporting_category AS
SELECT run, system, CASE system WHEN 'crt' THEN crt_category ELSE reporting_category END AS reporting_category,
       country, year, fire_type, organic_soil, species,
       species = 'CO2' AND NOT organic_soil AND CASE WHEN overrules THEN co2 <> 'counted' ELSE memo END AS memo,
       sum(tonnes) AS tonnes
FROM emissions_detail
JOIN reporting_categories USING (run, category, fire_type)
WHERE managed
GROUP BY run, system, 3, country, year, fire_type, organic_soil, species, 9;

COMMENT ON VIEW emissions_by_reporting_category IS
    'Emissions (t) of managed land. Each system contains the same fires, so filter by system.';


CREATE OR REPLACE VIEW co2e_by_region_year AS
SELECT run, zone_set, country, region, year, category, gwp_set,
       coalesce(sum(tonnes * gwp) FILTER (WHERE NOT memo), 0) AS co2e_tonnes,
       coalesce(sum(tonnes) FILTER (WHERE memo AND NOT included_elsewhere), 0) AS memo_co2_tonnes,
       coalesce(sum(tonnes) FILTER (WHERE included_elsewhere), 0) AS elsewhere_co2_tonnes,
       coalesce(max(nullif(technique, 'calculated')), 'calculated') AS technique
FROM reportable_emissions
JOIN warming_potentials USING (species)
CROSS JOIN unnest(zone_sets, regions) AS z (zone_set, region)
GROUP BY run, zone_set, country, region, year, category, gwp_set;

COMMENT ON VIEW co2e_by_region_year IS
    'CH4, N2O and the CO2 that counts in the total, in CO2 equivalent (t), for each set of GWPs.';


CREATE OR REPLACE VIEW co2e_by_country_year AS
SELECT run, country, year, category, gwp_set,
       coalesce(sum(tonnes * gwp) FILTER (WHERE NOT memo), 0) AS co2e_tonnes,
       coalesce(sum(tonnes) FILTER (WHERE memo AND NOT included_elsewhere), 0) AS memo_co2_tonnes,
       coalesce(sum(tonnes) FILTER (WHERE included_elsewhere), 0) AS elsewhere_co2_tonnes,
       coalesce(max(nullif(technique, 'calculated')), 'calculated') AS technique
FROM reportable_emissions
JOIN warming_potentials USING (species)
GROUP BY run, country, year, category, gwp_set;

COMMENT ON VIEW co2e_by_country_year IS
    'CH4, N2O and the CO2 that counts in the total, in CO2 equivalent (t), for each set of GWPs.';
