-- Uncertainty, at 95 %. Approach 1 is worked out here; the intervals of Approach 2 are stored by compute.
--
-- An error is shared by all that uses the same number, so its effects add up before they are squared, and more pixels
-- do not make it smaller. Different errors are independent (Jain 2007; Korontzi 2004, equation 5.9).

CREATE OR REPLACE VIEW error_sources AS
SELECT r.run, s.term, s.method_class, NULL AS factor_group, NULL AS species, NULL AS country,
       s.relative_sd, NULL::float8 AS sd_g_kg, s.source, s.organic_soil
FROM runs r JOIN ledger.run_spread s USING (run_id)
WHERE NOT s.tier1
  AND (NOT s.organic_soil  -- soil is listed where it burned, and differs from the vegetation
       OR (r.run_id, s.method_class) IN (SELECT run_id, method_class FROM activity_detail WHERE organic_soil)
          AND (r.run_id, s.method_class, s.error) NOT IN (SELECT run_id, method_class, error FROM ledger.run_spread
                                                          WHERE NOT tier1 AND NOT organic_soil))
UNION ALL
SELECT r.run, 'area', NULL, NULL, NULL, s.country, s.relative_sd, NULL, s.source, false
FROM runs r JOIN ledger.area_spread s USING (run_id)
UNION ALL
SELECT r.run, 'emission_factor', NULL, f.factor_group, f.species, NULL,
       f.relative_sd, CASE WHEN f.relative_sd IS NULL THEN f.sd_g_kg END, f.error_source, NULL
FROM runs r JOIN ledger.run_factor f USING (run_id)
WHERE NOT f.tier1;

COMMENT ON VIEW error_sources IS
    'The errors (1 sigma) of each run, with their sources. A country''s own area error applies to all classes, except strata that give their own.';


CREATE OR REPLACE VIEW error_sources_by_year AS
SELECT r.run, s.country, s.year, s.category, s.term, s.relative_sd, s.source
FROM runs r JOIN ledger.year_spread s USING (run_id);

COMMENT ON VIEW error_sources_by_year IS
    'Errors (1 sigma) of single years. An area error here replaces any other, '
    'but it replaces a stratum''s own only if it comes from a reference sample. The error of a splice is added to the others.';


-- A gas counts under its own name. Unless it is a memo item, it also counts under the CO2 equivalent of each set of
-- GWPs, and CO2 under "CO2 (counted)".
CREATE OR REPLACE VIEW uncertain_parts AS
SELECT e.run, e.country, e.zone_sets, e.regions, e.year, e.category, e.method_class, counted.species,
       e.tonnes * counted.weight AS tonnes,
       coalesce(e.tonnes * f.relative_sd, e.dry_matter_t * f.sd_g_kg / 1000) * counted.weight AS factor_sd_t,
       f.error, e.run_id, e.organic_soil, e.code, e.species AS gas, e.co2
FROM (
    SELECT run, run_id, country, zone_sets, regions, year, category, method_class, factor_group, species, memo, organic_soil,
           code, co2, sum(tonnes) AS tonnes, sum(dry_matter_t) AS dry_matter_t
    FROM reportable_emissions
    GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14
) e
JOIN ledger.run_factor f USING (run_id, factor_group, species)
JOIN (
    SELECT DISTINCT species AS gas, species, 1::float8 AS weight, true AS with_memo, NULL::bigint AS of_run FROM ledger.run_factor
    UNION ALL
    SELECT DISTINCT 'CO2', counted_as, 1, false, run_id FROM ledger.run_scope WHERE counted_as IS NOT NULL
    UNION ALL
    SELECT species, format('CO2e (%s)', gwp_set), gwp, false, NULL FROM warming_potentials
) counted ON counted.gas = e.species AND (counted.with_memo OR NOT e.memo) AND coalesce(counted.of_run = e.run_id, true)
WHERE NOT f.tier1;

COMMENT ON VIEW uncertain_parts IS
    'A step. Yearly emissions (t), grouped by everything that determines their errors. CO2 equivalents and the CO2 that counts are listed as species.';


CREATE OR REPLACE VIEW error_effects AS
SELECT p.run, p.country, p.zone_sets, p.regions, p.year, p.category, p.species, t.term,
       CASE WHEN t.term = 'emission_factor' THEN p.error WHEN a.country IS NULL THEN coalesce(y.error, t.error)
            ELSE coalesce(y.error, 'area') END AS error,
       CASE WHEN t.term = 'emission_factor' THEN p.tonnes ELSE 0 END AS tonnes,
       coalesce(p.tonnes * coalesce(y.relative_sd, a.relative_sd, t.relative_sd), p.factor_sd_t) AS sd_t,
       p.code, p.organic_soil, p.run_id, p.gas, p.co2
FROM uncertain_parts p
JOIN (
    SELECT run_id, method_class, organic_soil, term, error, relative_sd, of_stratum FROM ledger.run_spread WHERE NOT tier1
    UNION ALL
    SELECT run_id, method_class, organic_soil, other, NULL, NULL, false
    FROM ledger.run_spread s, unnest('{emission_factor, splice}'::text[]) AS other
    WHERE NOT tier1 AND term = 'area'
      AND (other <> 'splice' OR s.run_id IN (SELECT run_id FROM ledger.year_spread WHERE term = 'splice'))
) t USING (run_id, method_class, organic_soil)
LEFT JOIN ledger.area_spread a ON t.term = 'area' AND NOT t.of_stratum AND (a.run_id, a.country) = (p.run_id, p.country)
LEFT JOIN ledger.year_spread y ON (y.run_id, y.country, y.year, y.category, y.term) = (p.run_id, p.country, p.year, p.category, t.term)
                              AND NOT (y.yields_to_strata AND t.of_stratum)
WHERE t.term <> 'splice' OR y.term IS NOT NULL;

COMMENT ON VIEW error_effects IS
    'A step. The change (t) in each part caused by 1 sigma of each error. A part''s tonnes are on only one of its rows.';


CREATE OR REPLACE VIEW simulated_totals AS
SELECT r.run, i.country, s.zone_set, s.region, i.year, s.category, i.species, s.tonnes, s.low_tonnes, s.high_tonnes,
       50 * (s.high_tonnes - s.low_tonnes) / nullif(s.tonnes, 0) AS percent, s.code
FROM runs r
JOIN ledger.intervals i USING (run_id),
     unnest(i.zone_sets, i.regions, i.categories, i.codes, i.tonnes, i.low_tonnes, i.high_tonnes)
         AS s (zone_set, region, category, code, tonnes, low_tonnes, high_tonnes)
WHERE r.assessed;

COMMENT ON VIEW simulated_totals IS 'The Monte Carlo intervals (t) of each country, region and category, and of the CO2 equivalent of each reporting code.';


CREATE OR REPLACE VIEW simulated_intervals AS
SELECT run, country, zone_set, region, year, category, species, tonnes, low_tonnes, high_tonnes, percent
FROM simulated_totals
WHERE code IS NULL;

COMMENT ON VIEW simulated_intervals IS 'A step. The 2.5th and 97.5th percentiles (t) of the Monte Carlo draws.';


CREATE OR REPLACE FUNCTION propagated(total float8, variance float8)
RETURNS TABLE (approach integer, tonnes float8, low_tonnes float8, high_tonnes float8, percent float8)
LANGUAGE sql IMMUTABLE PARALLEL SAFE
BEGIN ATOMIC
    SELECT 1, total, greatest(total - 1.96 * sqrt(variance), 0), total + 1.96 * sqrt(variance), 196 * sqrt(variance) / nullif(total, 0);
END;


CREATE OR REPLACE VIEW errors_by_country_year AS
SELECT run, country, year, species, term, error, sum(tonnes) AS tonnes, sum(sd_t) AS sd_t
FROM error_effects
GROUP BY run, country, year, species, term, error;

COMMENT ON VIEW errors_by_country_year IS 'A step. The change (t) in a country''s total caused by 1 sigma of each error.';


CREATE OR REPLACE VIEW uncertainty_by_country_year AS
SELECT run, country, year, species, p.*
FROM (
    SELECT run, country, year, species, sum(tonnes) AS total, sum(sd_t * sd_t) AS variance
    FROM errors_by_country_year
    GROUP BY 1, 2, 3, 4
) sums, propagated(total, variance) p
UNION ALL
SELECT run, country, year, species, 2, tonnes, low_tonnes, high_tonnes, percent
FROM simulated_intervals
WHERE region IS NULL AND category IS NULL;

COMMENT ON VIEW uncertainty_by_country_year IS
    'Emissions (t) with their 95 % intervals. Each approach repeats the total, so filter by approach.';


CREATE OR REPLACE VIEW uncertainty_by_category_year AS
SELECT run, country, year, category, species, p.*
FROM (
    SELECT run, country, year, category, species, sum(tonnes) AS total, sum(sd_t * sd_t) AS variance
    FROM (
        SELECT run, country, year, category, species, sum(tonnes) AS tonnes, sum(sd_t) AS sd_t
        FROM error_effects
        GROUP BY 1, 2, 3, 4, 5, error
    ) errors
    GROUP BY 1, 2, 3, 4, 5
) sums, propagated(total, variance) p
UNION ALL
SELECT run, country, year, category, species, 2, tonnes, low_tonnes, high_tonnes, percent
FROM simulated_intervals
WHERE category IS NOT NULL;

COMMENT ON VIEW uncertainty_by_category_year IS
    'Emissions (t) with their 95 % intervals. Each approach repeats the total, so filter by approach.';


CREATE OR REPLACE VIEW uncertainty_by_region_year AS
SELECT run, zone_set, country, region, year, species, p.*
FROM (
    SELECT run, zone_set, country, region, year, species, sum(tonnes) AS total, sum(sd_t * sd_t) AS variance
    FROM (
        SELECT run, zone_set, country, region, year, species, sum(tonnes) AS tonnes, sum(sd_t) AS sd_t
        FROM error_effects, unnest(zone_sets, regions) AS z (zone_set, region)
        GROUP BY 1, 2, 3, 4, 5, 6, error
    ) errors
    GROUP BY 1, 2, 3, 4, 5, 6
) sums, propagated(total, variance) p
UNION ALL
SELECT run, zone_set, country, region, year, species, 2, tonnes, low_tonnes, high_tonnes, percent
FROM simulated_intervals
WHERE region IS NOT NULL;

COMMENT ON VIEW uncertainty_by_region_year IS
    'Emissions (t) with their 95 % intervals. Each approach repeats the total, so filter by approach.';


-- Countries add as fully correlated, as Jain's regions do.
CREATE OR REPLACE VIEW uncertainty_by_year AS
SELECT run, year, species, p.*
FROM (
    SELECT run, year, species, sum(tonnes) AS total, sum((high_tonnes - tonnes) / 1.96) ^ 2 AS variance
    FROM uncertainty_by_country_year
    WHERE approach = 1
    GROUP BY 1, 2, 3
) sums, propagated(total, variance) p;

COMMENT ON VIEW uncertainty_by_year IS 'Emissions (t) of a whole run with their 95 % intervals, by error propagation.';


CREATE OR REPLACE VIEW uncertainty_shares AS
SELECT run, country, year, species, term,
       sum(sd_t * sd_t) / nullif(sum(sum(sd_t * sd_t)) OVER (PARTITION BY run, country, year, species), 0) AS share
FROM errors_by_country_year
GROUP BY run, country, year, species, term;

COMMENT ON VIEW uncertainty_shares IS 'Each term''s share of the variance of a country''s total.';


-- As IPCC assumes (2006, Vol. 1, section 3.2.3.1), errors of area are new each year and those of the factors are not, so
-- these cancel but for a change in what burned. The interval is taken on the logarithm of the ratio.
CREATE OR REPLACE VIEW trend_uncertainty AS
SELECT a.run, a.country, a.year AS base_year, b.year, t.species, t.base_tonnes, t.tonnes,
       100 * (t.tonnes / t.base_tonnes - 1) AS change_percent,
       100 * (t.tonnes / t.base_tonnes * exp(-1.96 * t.sd) - 1) AS low_percent,
       100 * (t.tonnes / t.base_tonnes * exp(1.96 * t.sd) - 1) AS high_percent,
       abs(ln(t.tonnes / t.base_tonnes)) > 1.96 * t.sd AS significant
FROM whole_years a
JOIN whole_years b ON (b.run, b.country) = (a.run, a.country) AND b.year > a.year,
LATERAL (
    SELECT species, base_tonnes, tonnes,
           sqrt(sum(CASE term WHEN 'area' THEN (before / base_tonnes) ^ 2 + (after / tonnes) ^ 2
                              ELSE (after / tonnes - before / base_tonnes) ^ 2 END)) AS sd
    FROM (
        SELECT species, term, coalesce(x.sd_t, 0) AS before, coalesce(y.sd_t, 0) AS after,
               sum(x.tonnes) OVER (PARTITION BY species) AS base_tonnes, sum(y.tonnes) OVER (PARTITION BY species) AS tonnes
        FROM (SELECT * FROM errors_by_country_year WHERE (run, country, year) = (a.run, a.country, a.year)) x
        FULL JOIN (SELECT * FROM errors_by_country_year WHERE (run, country, year) = (a.run, a.country, b.year)) y
            USING (species, term, error)
    ) errors
    WHERE base_tonnes > 0 AND tonnes > 0
    GROUP BY species, base_tonnes, tonnes
) t;

COMMENT ON VIEW trend_uncertainty IS 'The change (%) between any two complete years, with its 95 % interval.';
