-- Runs, and the finest rows that the other views add up.
--
-- The files of this folder make their views twice: in the schema inventory for today's runs, and in the schema frozen
-- for frozen inventories. :frozen is false in the one and true in the other.

CREATE OR REPLACE VIEW runs AS
SELECT r.name AS run,
       r.method,
       r.title,
       r.citation,
       r.burned_area,
       r.zone_sets,
       r.early_months,
       r.cell_degrees,
       r.computed_at,
       r.version,
       r.settings,
       EXISTS (SELECT FROM ledger.run_input i WHERE i.run_id = r.id AND i.synthetic) AS synthetic,
       r.carbon_fraction,
       r.assessed IS NOT NULL AS assessed,
       r.frozen_from,
       r.frozen_at,
       r.id AS run_id
FROM ledger.run r
WHERE r.computed_at IS NOT NULL AND (r.frozen_at IS NOT NULL) = :frozen;

COMMENT ON VIEW runs IS 'The runs that have results. The other views contain all runs, so filter them by run.';


CREATE OR REPLACE VIEW series_years AS
SELECT r.run, s.country, s.year, s.category, s.part, s.technique, s.ratio
FROM runs r
JOIN ledger.series_year s USING (run_id);

COMMENT ON VIEW series_years IS
    'How each category of a joined series was obtained in each year. A gap that is not filled has no row.';


CREATE OR REPLACE VIEW series_rows AS
SELECT r.run, s.country, s.year, s.category, s.code, s.part, s.technique, s.ratio, s.left_out, s.burned_ha, s.dry_matter_t
FROM runs r
JOIN ledger.series_row s USING (run_id);

COMMENT ON VIEW series_rows IS
    'What each part gave to each reporting row of a joined series, and which of its values were left out.';


CREATE OR REPLACE VIEW activity_detail AS
SELECT r.run, a.country, r.zone_sets, a.regions, a.year, a.month, a.category, a.method_class, a.fire_type,
       a.area_source, a.fuel, a.factor_group, a.not_estimated,
       coalesce(a.fuel IN ('organic soil', 'peat'), false) AS organic_soil,
       CASE WHEN a.month = ANY (r.early_months) THEN 'early' WHEN a.month IS NOT NULL THEN 'late' END AS season,
       a.burned_ha, a.vegetated_ha, a.fuel_load_t, a.dry_matter_t, a.dry_matter_mce_t, r.run_id,
       a.managed, coalesce(a.converted, false) AS converted,
       CASE WHEN NOT a.managed THEN NULL WHEN a.fuel IN ('organic soil', 'peat') THEN k.soil_code ELSE k.code END AS code,
       CASE WHEN a.managed THEN k.reporting_category END AS crt_category,
       CASE WHEN a.fuel IN ('organic soil', 'peat') THEN 'counted' ELSE k.co2 END AS co2,
       k.overrules, coalesce(a.technique, s.technique, 'calculated') AS technique, d.subdivision,
       CASE WHEN a.managed AND a.fuel NOT IN ('organic soil', 'peat') THEN k.co2_code END AS co2_code
FROM runs r
JOIN ledger.activity a USING (run_id)
LEFT JOIN ledger.run_row k ON (k.run_id, k.category, k.fire_type, k.converted, k.own_code)
                            = (a.run_id, a.category, a.fire_type, coalesce(a.converted, false), a.own_code)
LEFT JOIN ledger.series_year s ON (s.run_id, s.country, s.year, s.category) = (a.run_id, a.country, a.year, a.category)
LEFT JOIN ledger.run_subdivision d ON (d.run_id, d.method_class) = (a.run_id, a.method_class)
WHERE NOT a.tier1;

COMMENT ON VIEW activity_detail IS
    'Area (ha) and dry matter (t) at the most detailed level stored. If several fuels burn, the area is on the row of the first fuel.';


CREATE OR REPLACE FUNCTION without_noise(part float8, whole float8) RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN abs(part) <= 1e-11 * abs(whole) THEN 0 ELSE part END;

COMMENT ON FUNCTION without_noise IS 'Returns part, or zero if part is only a rounding error compared with whole.';


-- A factor is a straight line in combustion efficiency (MCE), so two sums give every species.
-- A line can dip below zero, and a mass cannot. Grams per kilogram are kilograms per tonne.
CREATE OR REPLACE FUNCTION emitted_tonnes(
    dry_matter_t double precision, dry_matter_mce_t double precision,
    intercept_g_kg double precision, slope_g_kg double precision
) RETURNS double precision LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN greatest(0, intercept_g_kg * dry_matter_t + slope_g_kg * coalesce(dry_matter_mce_t, 0)) / 1000;


CREATE OR REPLACE VIEW emissions_detail AS
SELECT a.run, a.country, a.zone_sets, a.regions, a.year, a.month, a.category, a.method_class, a.fire_type,
       a.season, a.fuel, a.organic_soil, a.factor_group, a.dry_matter_t, f.species,
       emitted_tonnes(a.dry_matter_t, a.dry_matter_mce_t, f.intercept_g_kg, f.slope_g_kg) AS tonnes, a.run_id,
       a.managed, a.converted,
       coalesce(CASE WHEN f.species = 'CO2' THEN a.co2_code END, a.code) AS code,
       coalesce(CASE WHEN f.species = 'CO2' THEN left(a.co2_code, 7) END, a.crt_category) AS crt_category,
       a.co2, a.overrules, a.technique, a.subdivision
FROM activity_detail a
JOIN ledger.run_factor f USING (run_id, factor_group)
WHERE NOT f.tier1;

COMMENT ON VIEW emissions_detail IS 'Emissions (t) at the most detailed level stored.';
