-- Runs beside what was published. A figure is set against the same country and year, the same reporting category and the
-- same kind of fire, and ours is put on its basis: NOx as it counts it, and carbon at its fraction if it states one.

CREATE OR REPLACE FUNCTION as_reported(
    tonnes float8, species text, basis text, carbon_fraction float8, its_basis text, its_carbon_fraction float8
) RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN on_basis(tonnes, basis, its_basis)
     * CASE WHEN species IN ('N2O', 'NOx', 'NH3', 'SO2', 'H2') THEN 1 ELSE coalesce(its_carbon_fraction / carbon_fraction, 1) END;


-- A publisher's own category holds all its fires. A code holds only managed land, and in the UNFCCC's tables only the
-- fires that are reported under it.
CREATE OR REPLACE FUNCTION members_for(reporting_category text, members text[], category text, fire_type text, crt_category text)
RETURNS text[] LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN left(reporting_category, 2) NOT IN ('3.', '4.', '4(') THEN members
            WHEN crt_category IS NULL THEN '{}'
            WHEN left(reporting_category, 3) NOT IN ('3.E', '3.F', '4(I') THEN members
            WHEN starts_with(crt_category, reporting_category) THEN ARRAY[category || '/' || fire_type]
            ELSE '{}' END;


-- A frozen inventory keeps the areas that were known when it was frozen.
CREATE OR REPLACE VIEW run_country_areas AS
SELECT r.run, c.country, c.area_ha::float8 AS area_ha
FROM runs r, json_each_text(:country_areas_ha) AS c (country, area_ha)
WHERE NOT :frozen
UNION ALL
SELECT r.run, c.country, c.area_ha
FROM runs r
JOIN ledger.frozen_country c USING (run_id)
WHERE :frozen;

COMMENT ON VIEW run_country_areas IS
    'A step. The area (ha) of each country that is large enough to be compared with the area of a run''s zones.';


-- Ours is zero where the year is covered and nothing burned, and NULL where it burned but has no estimate.
-- OFFSET 0 keeps the scope out of the planner's estimate of rows, which it would make far too low.
CREATE OR REPLACE VIEW reported_matches AS
SELECT c.run, f.source, c.country, c.year, f.reporting_category, f.label, f.fire_type, f.organic_soil,
       f.quantity, f.species, f.amount, f.notation_key,
       a.burned_ha, a.fuel_load_t, a.dry_matter_t,
       CASE WHEN own.species IS NOT NULL THEN coalesce(e.tonnes, 0 * a.dry_matter_t) END AS run_tonnes,
       as_reported(1, f.species, own.basis, r.carbon_fraction, f.basis, f.carbon_fraction) AS adjustment,
       c.months_covered,
       f.year IS NULL AS undated,
       nullif(concat_ws('; ',
           CASE WHEN f.year IS NULL THEN 'the report is undated' END,
           CASE WHEN c.months_covered < 12 THEN format('the run covers %s of 12 months', c.months_covered) END,
           CASE WHEN land.share < :most_of_a_country
                THEN format('the run''s %s %s %% of the country', land.subject,
                            CASE WHEN land.share < 0.001 THEN 'under 0.1' ELSE 'only ' || round(100 * land.share::numeric, 1) END) END,
           CASE WHEN is_short(c.reach)
                THEN format('the data cover %s %% of %s', round(100 * c.reach),
                            CASE WHEN land.share < :most_of_a_country THEN 'the run''s zones' ELSE 'the country' END) END,
           CASE WHEN f.fire_type IS NOT NULL AND a.unspecified
                THEN format('the report covers only the fire type "%s", but the run includes fires of unknown type', f.fire_type) END
       ), '') AS caveat
FROM runs r
JOIN coverage_by_country_year c USING (run)
JOIN run_reported_figures f ON f.run = r.run AND f.country = c.country AND f.region IS NULL AND (f.year = c.year OR f.year IS NULL)
JOIN ledger.run_scope s ON (s.run_id, s.reporting_category) = (r.run_id, f.reporting_category)
LEFT JOIN species own ON (own.run, own.species) = (r.run, f.species),
LATERAL (
    SELECT coalesce(sum(z.area_ha), c.mapped_ha)
               / (SELECT area_ha FROM run_country_areas k WHERE (k.run, k.country) = (r.run, c.country)) AS share,
           CASE WHEN count(*) > 0 THEN 'zones cover' ELSE 'map covers' END AS subject
    FROM ledger.run_zone z
    WHERE (z.run_id, z.country, z.zone_set) = (r.run_id, c.country, r.zone_sets[1])
    OFFSET 0
) land,
LATERAL (
    SELECT coalesce(sum(burned_ha), 0) AS burned_ha,
           CASE WHEN count(*) = 0 THEN 0 WHEN count(fuel_load_t) = count(dry_matter_t) THEN sum(fuel_load_t) END AS fuel_load_t,
           CASE WHEN count(*) = 0 AND f.organic_soil IS NOT TRUE THEN 0 ELSE sum(dry_matter_t) END AS dry_matter_t,
           bool_or(fire_type = 'unspecified') AS unspecified
    FROM (SELECT * FROM activity_detail WHERE (run_id, country, year) = (r.run_id, c.country, c.year) OFFSET 0) d
    WHERE in_scope(d.category, d.fire_type, d.organic_soil, members_for(s.reporting_category, s.members, d.category, d.fire_type, d.crt_category),
                   f.fire_type, f.organic_soil)
) a,
LATERAL (
    SELECT sum(tonnes) AS tonnes
    FROM (SELECT * FROM emissions_detail
          WHERE (run_id, country, year, species) = (r.run_id, c.country, c.year, f.species) OFFSET 0) d
    WHERE in_scope(d.category, d.fire_type, d.organic_soil, members_for(s.reporting_category, s.members, d.category, d.fire_type, d.crt_category),
                   f.fire_type, f.organic_soil)
) e;

COMMENT ON VIEW reported_matches IS
    'A step. Each published value for a country (ha or t), with each run''s value for the same fires.';


CREATE OR REPLACE VIEW reported_comparison AS
SELECT run, source, country, year, reporting_category, label, fire_type, species,
       run_tonnes * adjustment AS tonnes,
       amount AS reported_tonnes,
       run_tonnes * adjustment / nullif(amount, 0) AS ratio,
       notation_key, run_tonnes, months_covered, undated, caveat, organic_soil
FROM reported_matches
WHERE quantity = 'emissions';

COMMENT ON VIEW reported_comparison IS
    'Emissions (t) compared with published ones, on the basis of the report. A source never has both a total and its parts.';


CREATE OR REPLACE VIEW reported_activity_comparison AS
SELECT *, burned_ha / nullif(reported_ha, 0) AS area_ratio, dry_matter_t / nullif(reported_dry_matter_t, 0) AS dry_matter_ratio
FROM (
    SELECT run, source, country, year, reporting_category, label, fire_type,
           CASE WHEN organic_soil IS NOT TRUE THEN max(burned_ha) END AS burned_ha,
           max(amount) FILTER (WHERE quantity = 'burned area') AS reported_ha,
           max(dry_matter_t) AS dry_matter_t,
           max(amount) FILTER (WHERE quantity = 'dry matter') AS reported_dry_matter_t,
           string_agg(DISTINCT notation_key, ', ') AS notation_key, months_covered, undated, caveat, organic_soil
    FROM reported_matches
    WHERE quantity IN ('burned area', 'dry matter')
    GROUP BY run, source, country, year, reporting_category, label, fire_type, organic_soil, months_covered, undated, caveat
) pairs;

COMMENT ON VIEW reported_activity_comparison IS 'Burned area (ha) and dry matter (t) compared with published values.';


CREATE OR REPLACE VIEW reported_region_comparison AS
SELECT c.run, f.source, c.zone_set, c.region, c.year, f.reporting_category, f.label, f.fire_type, f.quantity, f.species,
       CASE f.quantity WHEN 'burned area' THEN 'ha' ELSE 't' END AS unit,
       ours.amount, f.amount AS reported_amount, ours.amount / nullif(f.amount, 0) AS ratio, f.notation_key, c.months_covered,
       c.mapped_ha / (SELECT sum(area_ha) FROM run_zones z WHERE (z.run, z.zone_set, z.region) = (c.run, c.zone_set, c.region)) AS mapped_share
FROM runs r
JOIN (
    SELECT run, zone_set, region, year, min(months_covered) AS months_covered, sum(mapped_ha) AS mapped_ha
    FROM coverage_by_region_year
    GROUP BY 1, 2, 3, 4
) c USING (run)
JOIN run_reported_figures f ON f.run = r.run AND lower(f.region) = lower(c.region) AND (f.year = c.year OR f.year IS NULL)
JOIN ledger.run_scope s ON (s.run_id, s.reporting_category) = (r.run_id, f.reporting_category)
LEFT JOIN species own ON (own.run, own.species) = (r.run, f.species),
LATERAL (
    SELECT CASE WHEN count(*) = 0 AND f.organic_soil IS NOT TRUE AND (f.species IS NULL OR own.species IS NOT NULL) THEN 0
                WHEN f.quantity = 'burned area' THEN sum(d.burned_ha)
                WHEN f.quantity = 'dry matter' THEN sum(d.dry_matter_t)
                ELSE as_reported(sum(emitted_tonnes(d.dry_matter_t, d.dry_matter_mce_t, k.intercept_g_kg, k.slope_g_kg))
                                     FILTER (WHERE k.species IS NOT NULL),
                                 f.species, own.basis, r.carbon_fraction, f.basis, f.carbon_fraction) END AS amount
    FROM activity_detail d
    LEFT JOIN ledger.run_factor k ON NOT k.tier1 AND (k.run_id, k.factor_group, k.species) = (d.run_id, d.factor_group, f.species)
    WHERE (d.run_id, d.year) = (r.run_id, c.year) AND d.country = coalesce(f.country, d.country)
      AND d.regions[array_position(r.zone_sets, c.zone_set)] = c.region
      AND in_scope(d.category, d.fire_type, d.organic_soil, members_for(s.reporting_category, s.members, d.category, d.fire_type, d.crt_category),
                   f.fire_type, f.organic_soil)
) ours
WHERE f.quantity IN ('burned area', 'dry matter', 'emissions');

COMMENT ON VIEW reported_region_comparison IS
    'Area (ha), dry matter and emissions (t) compared with values that are published by region.';


-- Where a report states its factors, its own figures explain some emissions, and the rest is the fourth part. Where it
-- states none, its factor is the one that its emissions imply. The adjustment of basis falls in the factor's part.
CREATE OR REPLACE VIEW reported_differences AS
SELECT run, source, country, year, reporting_category, label, fire_type, species, tonnes, reported_tonnes, explained_tonnes,
       tonnes - reported_tonnes AS difference_t,
       p.area_t AS by_area_t, p.fuel_t AS by_fuel_t, p.fuel_load_t AS by_fuel_load_t, p.completeness_t AS by_completeness_t,
       p.factor_t AS by_factor_t,
       explained_tonnes - reported_tonnes AS unexplained_t,
       offsets(tonnes, reported_tonnes, p.area_t, p.fuel_t, p.factor_t, explained_tonnes - reported_tonnes) AS offsetting,
       undated, caveat
FROM (
    SELECT m.*, m.run_tonnes * m.adjustment AS tonnes, m.amount AS reported_tonnes,
           coalesce(its.explained, CASE WHEN its.dry_matter > 0 THEN m.amount ELSE 0 END) AS explained_tonnes,
           its.area, its.fuel_load, its.dry_matter
    FROM reported_matches m,
    LATERAL (
        SELECT max(f.amount) FILTER (WHERE f.quantity = 'burned area') AS area,
               max(f.amount) FILTER (WHERE f.quantity = 'fuel load') AS fuel_load,
               max(f.amount) FILTER (WHERE f.quantity = 'dry matter') AS dry_matter,
               max(f.amount) FILTER (WHERE f.quantity = 'explained emissions' AND f.species = m.species) AS explained
        FROM run_reported_figures f
        WHERE (f.run, f.source, f.country, f.reporting_category) = (m.run, m.source, m.country, m.reporting_category) AND f.region IS NULL
          AND f.fire_type IS NOT DISTINCT FROM m.fire_type AND f.year IS NOT DISTINCT FROM CASE WHEN NOT m.undated THEN m.year END
    ) its
    WHERE m.quantity = 'emissions' AND m.amount + m.run_tonnes + its.area + its.dry_matter IS NOT NULL
) sides,
split_difference(burned_ha, fuel_load_t, dry_matter_t, tonnes, area, fuel_load, dry_matter, explained_tonnes) p;

COMMENT ON VIEW reported_differences IS 'Why a run differs from a report that gives its activity data (t). The parts add up.';
