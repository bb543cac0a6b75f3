-- Published figures, and constants that comparisons use.

CREATE OR REPLACE VIEW warming_potentials AS
SELECT gwp_set, species, gwp, source
FROM (VALUES
    ('SAR', 21, 310, 'IPCC Second Assessment Report, WG1'),
    ('AR4', 25, 298, 'IPCC Fourth Assessment Report, WG1'),
    ('AR5', 28, 265, 'IPCC Fifth Assessment Report, WG1, Table 8.7'),
    ('AR6', 27, 273, 'IPCC Sixth Assessment Report, WG1, Table 7.15; CH4 that is not fossil')
) AS sets (gwp_set, ch4, n2o, source),
LATERAL (VALUES ('CO2', 1::float8), ('CH4', ch4), ('N2O', n2o)) AS gases (species, gwp);

COMMENT ON VIEW warming_potentials IS 'Global warming potentials over 100 years (t CO2 per t).';


CREATE OR REPLACE FUNCTION on_basis(tonnes double precision, basis text, wanted text)
RETURNS double precision LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN tonnes * CASE WHEN basis = 'NO' AND wanted = 'NO2' THEN 46.0055 / 30.0061
                     WHEN basis = 'NO2' AND wanted = 'NO' THEN 30.0061 / 46.0055
                     ELSE 1 END;

COMMENT ON FUNCTION on_basis IS 'Converts a mass of NOx from NO to NO2, or from NO2 to NO.';


-- Six national reports of savanna burning, as Korontzi (2004) gives them in chapter 6, Tables 3 and 4. They carry no
-- year. Areas are in 1000 km2, fuel in g/m2, factors in g/kg and emissions in Gg. Tanzania's two zones, of 33.3 and
-- 17.9, consume 465 and 351 g/m2 (section 6.2.1). The CO of Botswana and Namibia is the thesis's, from their figures.
CREATE OR REPLACE VIEW thesis_reports AS
SELECT country, fire_type, quantity, species, amount::float8
FROM (VALUES
    -- country, fires, area, area x load, area x consumed, CO factor, CH4 factor, CO, CH4
    ('BWA', NULL, 87.9, 87.9 * 360, 87.9 * 360 * 1.0, 65, 2.4, 2057, 76.0),
    ('MWI', 'prescribed', NULL, NULL, NULL, NULL, NULL, 11.06, 0.42),
    ('NAM', NULL, 51.1, 51.1 * 600, 51.1 * 600 * 0.8, 63, 2.4, 1236, 47),
    ('ZAF', 'prescribed', NULL, NULL, NULL, NULL, NULL, NULL, 12.63),
    ('TZA', NULL, 33.3 + 17.9, 33.3 * 561 + 17.9 * 405, 33.3 * 465 + 17.9 * 351, 63, 2.4, 1255.4, 47.8),
    ('ZWE', NULL, NULL, NULL, NULL, NULL, NULL, 1363, 49)
) AS reports (country, fire_type, area, load_gg, consumed_gg, co_g_kg, ch4_g_kg, co_gg, ch4_gg),
LATERAL (VALUES
    ('burned area', NULL, area * 1e5),
    ('fuel load', NULL, load_gg * 1e3),
    ('dry matter', NULL, consumed_gg * 1e3),
    ('emissions', 'CO', co_gg * 1e3),
    ('emissions', 'CH4', ch4_gg * 1e3),
    ('explained emissions', 'CO', consumed_gg * co_g_kg),
    ('explained emissions', 'CH4', consumed_gg * ch4_g_kg)
) AS figures (quantity, species, amount)
WHERE amount IS NOT NULL;

COMMENT ON VIEW thesis_reports IS 'Undated national reports (ha or t), from Korontzi 2004, chapter 6, Tables 3 and 4.';


-- Ingest has removed the nested totals of each file. Between the files of one dataset, the last by name holds, and a
-- total holds over its parts.
CREATE OR REPLACE VIEW reported_figures AS
SELECT d.name AS source, r.country, r.region, r.year, r.reporting_category, r.label, r.fire_type, r.organic_soil,
       r.quantity, r.species, r.amount, r.notation_key, r.basis, r.carbon_fraction, d.citation, d.synthetic,
       f.path AS file, f.sha256
FROM ledger.reported r
JOIN ledger.source_file f ON f.id = r.source_file_id AND f.set_aside IS NULL
JOIN ledger.dataset d ON d.id = f.dataset_id
WHERE NOT EXISTS (
    SELECT
    FROM ledger.source_file g
    JOIN ledger.reported o ON o.source_file_id = g.id
    WHERE g.dataset_id = d.id AND g.id <> f.id AND g.set_aside IS NULL AND o.quantity = r.quantity
      AND (concat(o.country), concat(o.region), concat(o.year), concat(o.species))
        = (concat(r.country), concat(r.region), concat(r.year), concat(r.species))
      AND CASE WHEN (o.reporting_category, concat(o.fire_type)) = (r.reporting_category, concat(r.fire_type))
               THEN g.path > f.path COLLATE "C"
               ELSE o.amount IS NOT NULL AND (o.fire_type IS NULL OR o.fire_type = r.fire_type)
                    AND (o.reporting_category = 'all fires'
                         OR starts_with(r.reporting_category || '.', o.reporting_category || '.')) END
)
UNION ALL
SELECT 'korontzi2004', country, NULL, NULL, 'savanna, grassland and shrubland', 'Burning of savannas', fire_type, NULL,
       quantity, species, amount, NULL, NULL, 0.45, 'National reports, in Korontzi 2004, chapter 6, Tables 3 and 4', false,
       NULL, NULL
FROM thesis_reports;

COMMENT ON VIEW reported_figures IS
    'Every published value that is loaded (ha or t). A total and its parts are never both included.';


-- The log-mean Divisia index (Ang 2005). Emissions are area x fuel consumed x factor, so their difference is the sum of
-- the logarithmic mean of the two totals times the log of each ratio. Where one side is zero, the limit is taken: the
-- whole difference goes to the first term that is zero there (Ang and Liu 2007).
CREATE OR REPLACE FUNCTION split_difference(
    area float8, fuel_load float8, dry_matter float8, emitted float8,
    other_area float8, other_fuel_load float8, other_dry_matter float8, other_emitted float8
) RETURNS TABLE (area_t float8, fuel_t float8, fuel_load_t float8, completeness_t float8, factor_t float8)
LANGUAGE sql IMMUTABLE PARALLEL SAFE
BEGIN ATOMIC
    SELECT by_area, by_dry_matter - by_area, by_load - by_area, by_dry_matter - by_load, difference - by_dry_matter
    FROM (
        SELECT emitted - other_emitted AS difference,
               CASE WHEN least(emitted, other_emitted) <= 0 THEN NULL
                    WHEN abs(emitted / other_emitted - 1) < 1e-7 THEN (emitted + other_emitted) / 2
                    ELSE (emitted - other_emitted) / ln(emitted / other_emitted) END AS log_mean
    ) m,
    LATERAL (
        SELECT CASE WHEN abs(area - other_area) < 1e-12 * area THEN 0
                    WHEN least(area, other_area) > 0 THEN coalesce(log_mean * ln(area / other_area), 0)
                    WHEN log_mean IS NULL AND area <> other_area THEN difference ELSE 0 END AS by_area,
               CASE WHEN fuel_load + other_fuel_load IS NULL THEN NULL
                    WHEN least(fuel_load, other_fuel_load) > 0 THEN coalesce(log_mean * ln(fuel_load / other_fuel_load), 0)
                    ELSE difference END AS by_load,
               CASE WHEN least(dry_matter, other_dry_matter) > 0
                    THEN coalesce(log_mean * ln(dry_matter / other_dry_matter), 0)
                    ELSE difference END AS by_dry_matter
    ) cumulated;
END;

COMMENT ON FUNCTION split_difference IS
    'Splits the difference between two emissions (t) into parts due to area, fuel and emission factor. The parts add up exactly.';


-- Our own thresholds: the totals are within 30 % of the larger, while parts of over 30 % of it pull each way.
CREATE OR REPLACE FUNCTION offsets(emitted float8, other_emitted float8, a float8, b float8, c float8, d float8)
RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN abs(emitted - other_emitted) <= 0.3 * greatest(emitted, other_emitted)
   AND least(greatest(a, 0) + greatest(b, 0) + greatest(c, 0) + greatest(d, 0),
             -(least(a, 0) + least(b, 0) + least(c, 0) + least(d, 0))) > 0.3 * greatest(emitted, other_emitted);

COMMENT ON FUNCTION offsets IS 'Whether two totals agree only because the parts of their difference cancel out.';


-- A figure for prescribed fires alone, or wildfires alone, is set against all fires that may be such.
CREATE OR REPLACE FUNCTION in_scope(
    category text, fire_type text, organic_soil boolean, members text[], wanted_type text, wanted_soil boolean
) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN category || '/' || fire_type = ANY (members)
   AND fire_type IN ('unspecified', coalesce(wanted_type, fire_type))
   AND organic_soil = coalesce(wanted_soil, organic_soil);

COMMENT ON FUNCTION in_scope IS 'Whether a row of activity data is among the fires that a published value covers.';
