-- The uncertainty of reporting rows and of their sums, by error propagation. The code "total" holds both sectors.

-- CO2 counts as it does in the reporting tables. In the views by country, it follows the system that gives the total.
CREATE OR REPLACE VIEW errors_by_code_year AS
SELECT run, country, year, c.code, s.species, term, error, sum(tonnes * weight) AS tonnes, sum(sd_t * weight) AS sd_t
FROM (
    SELECT run, run_id, country, year, code, organic_soil, co2, species, term, error,
           sum(tonnes) AS tonnes, sum(sd_t) AS sd_t
    FROM error_effects
    WHERE species NOT LIKE 'CO2e (%' AND species <> 'CO2 (counted)'
    GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9, 10
) e,
LATERAL (
    SELECT e.species, 1::float8
    UNION ALL
    SELECT counted_as, gwp
    FROM (SELECT species, format('CO2e (%s)', gwp_set), gwp FROM warming_potentials
          UNION ALL
          SELECT 'CO2', 'CO2 (counted)', 1) w (gas, counted_as, gwp)
    WHERE gas = e.species
      AND (gas <> 'CO2' OR e.organic_soil OR e.co2 = 'counted')
) s (species, weight),
LATERAL (
    SELECT array_to_string(steps[:depth], '.') FROM string_to_array(e.code, '.') AS steps, generate_subscripts(steps, 1) AS depth
    UNION ALL
    SELECT 'total'
) c (code)
GROUP BY run, country, year, c.code, s.species, term, error;

COMMENT ON VIEW errors_by_code_year IS
    'A step. The change (t) in a reporting row or a sum of rows caused by 1 sigma of each error.';


CREATE OR REPLACE VIEW uncertainty_by_code_year AS
SELECT run, country, year, code, species, p.*,
       196 * sqrt(of_area) / nullif(total, 0) AS area_percent,
       196 * sqrt(greatest(variance - of_area, 0)) / nullif(total, 0) AS factor_percent
FROM (
    SELECT run, country, year, code, species, sum(tonnes) AS total, sum(sd_t * sd_t) AS variance,
           coalesce(sum(sd_t * sd_t) FILTER (WHERE term IN ('area', 'splice')), 0) AS of_area
    FROM errors_by_code_year
    GROUP BY 1, 2, 3, 4, 5
) sums, propagated(total, variance) p;

COMMENT ON VIEW uncertainty_by_code_year IS 'Emissions (t) of each reporting row and sum, with their 95 % intervals.';
