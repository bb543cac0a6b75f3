-- How fires burn, by the method's own classes and by early and late season.

CREATE OR REPLACE VIEW activity_by_season AS
SELECT run, country, year, season, method_class,
       sum(burned_ha) AS burned_ha,
       sum(vegetated_ha) AS vegetated_ha,
       sum(dry_matter_t) AS dry_matter_t,
       sum(fuel_load_t) / nullif(sum(burned_ha), 0) AS fuel_load_t_ha,
       sum(dry_matter_t) / nullif(sum(burned_ha), 0) AS fuel_consumed_t_ha,
       sum(dry_matter_t) FILTER (WHERE fuel_load_t IS NOT NULL) / nullif(sum(fuel_load_t), 0) AS completeness,
       -- The method's own where it has one. Otherwise as its factors imply: CO2 over CO2 and CO, in moles.
       sum(coalesce(dry_matter_mce_t, dry_matter_t * implied.mce))
           / nullif(sum(dry_matter_t) FILTER (WHERE coalesce(dry_matter_mce_t, implied.mce) IS NOT NULL), 0) AS mce
FROM activity_detail
LEFT JOIN (
    SELECT run_id, factor_group,
           (co2.intercept_g_kg / 44.009) / nullif(co2.intercept_g_kg / 44.009 + co.intercept_g_kg / 28.010, 0) AS mce
    FROM ledger.run_factor co2
    JOIN ledger.run_factor co USING (run_id, tier1, factor_group)
    WHERE NOT tier1 AND co2.species = 'CO2' AND co.species = 'CO'
) implied USING (run_id, factor_group)
WHERE not_estimated IS NULL
GROUP BY run, country, year, season, method_class;

COMMENT ON VIEW activity_by_season IS
    'Mean fuel load and consumption (t/ha), completeness and MCE of the area that has an estimate.';


CREATE OR REPLACE VIEW emissions_by_season AS
SELECT run, country, year, season, method_class, species,
       sum(tonnes) AS tonnes,
       1000 * sum(tonnes) / nullif(sum(dry_matter_t), 0) AS emission_factor_g_kg
FROM emissions_detail
GROUP BY run, country, year, season, method_class, species;

COMMENT ON VIEW emissions_by_season IS 'Emissions (t), and the emission factor that they imply (g/kg dry matter).';


-- What if more of the burning were early? (Korontzi 2004, section 2.3.3.) The area stays the same, and a hectare emits
-- what those of its class, country and season did in that year. A class that burned in one season only has nothing to
-- go by, so it stays as it is, with `comparable` false.
CREATE OR REPLACE FUNCTION early_burning(moved_share double precision = 0, early_share double precision = NULL)
RETURNS TABLE (
    run text, country text, year smallint, method_class text, species text,
    tonnes double precision, scenario_tonnes double precision, comparable boolean
) LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT run, country, year, method_class, species, tonnes,
           CASE WHEN NOT (moved_share BETWEEN 0 AND 1 AND coalesce(early_share, 0) BETWEEN 0 AND 1)
                     OR moved_share > 0 AND early_share IS NOT NULL THEN NULL
                ELSE tonnes + coalesce(moved_ha * (early_t / early_ha - late_t / late_ha), 0) END,
           early_ha + late_ha IS NOT NULL
    FROM (
        SELECT run, country, year, method_class, species, sum(tonnes) AS tonnes,
               sum(tonnes) FILTER (WHERE a.season = 'early') AS early_t,
               sum(tonnes) FILTER (WHERE a.season = 'late') AS late_t,
               nullif(sum(burned_ha) FILTER (WHERE a.season = 'early'), 0) AS early_ha,
               nullif(sum(burned_ha) FILTER (WHERE a.season = 'late'), 0) AS late_ha
        FROM activity_by_season a
        JOIN emissions_by_season e USING (run, country, year, method_class)
        WHERE a.season IS NOT DISTINCT FROM e.season
        GROUP BY run, country, year, method_class, species
    ) seasons,
    LATERAL (SELECT coalesce(early_share * (early_ha + late_ha) - early_ha, moved_share * late_ha) AS moved_ha) m;
END;

COMMENT ON FUNCTION early_burning IS
    'Emissions (t) if moved_share of the late burning were early, or if early_share of all burning were early. Give one of the two, from 0 to 1.';


-- A product that covers only some months, scaled to whole seasons by another (Korontzi 2004, equations 5.7 and 5.8):
-- the full run's season, times the ratio of the two in the months that both cover.
-- Where the full run has no fire in those months there is no ratio, and the partial run's own figure stands.
CREATE OR REPLACE VIEW shared_months AS
SELECT part.run, whole.run AS full_run, country, year, a.months
FROM (SELECT run, country, year, array_agg(month) AS months FROM coverage_by_country_month WHERE complete GROUP BY 1, 2, 3) a
JOIN (SELECT run, country, year, array_agg(month) AS months FROM coverage_by_country_month WHERE complete GROUP BY 1, 2, 3) b
    USING (country, year)
JOIN runs part ON part.run = a.run
JOIN runs whole ON whole.run = b.run
WHERE a.months <@ b.months AND NOT a.months @> b.months
  AND (part.method, part.early_months, part.settings -> 'parameters', (part.settings -> 'inputs') - 'burned_area')
    = (whole.method, whole.early_months, whole.settings -> 'parameters', (whole.settings -> 'inputs') - 'burned_area');

COMMENT ON VIEW shared_months IS
    'A step. The months of a run that covers fewer months than another run, and differs from it only in its burned area.';


CREATE OR REPLACE VIEW scaled_activity AS
SELECT p.run, p.full_run, p.country, p.year, a.season, a.method_class,
       sum(a.burned_ha) FILTER (WHERE a.run = p.full_run) AS full_run_ha,
       coalesce(sum(a.burned_ha) FILTER (WHERE a.run = p.full_run)
           * coalesce(sum(a.burned_ha) FILTER (WHERE a.run = p.run AND a.month = ANY (p.months)), 0)
           / nullif(sum(a.burned_ha) FILTER (WHERE a.run = p.full_run AND a.month = ANY (p.months)), 0),
           sum(a.burned_ha) FILTER (WHERE a.run = p.run)) AS scaled_ha
FROM shared_months p
JOIN activity_detail a ON a.run IN (p.run, p.full_run) AND (a.country, a.year) = (p.country, p.year)
GROUP BY p.run, p.full_run, p.country, p.year, a.season, a.method_class;

COMMENT ON VIEW scaled_activity IS
    'Burned area (ha) of a run that covers only some months, scaled to whole seasons with another run.';


CREATE OR REPLACE VIEW scaled_emissions AS
SELECT p.run, p.full_run, p.country, p.year, e.season, e.method_class, e.species,
       sum(e.tonnes) FILTER (WHERE e.run = p.full_run) AS full_run_tonnes,
       coalesce(sum(e.tonnes) FILTER (WHERE e.run = p.full_run)
           * coalesce(sum(e.tonnes) FILTER (WHERE e.run = p.run AND e.month = ANY (p.months)), 0)
           / nullif(sum(e.tonnes) FILTER (WHERE e.run = p.full_run AND e.month = ANY (p.months)), 0),
           sum(e.tonnes) FILTER (WHERE e.run = p.run)) AS scaled_tonnes
FROM shared_months p
JOIN emissions_detail e ON e.run IN (p.run, p.full_run) AND (e.country, e.year) = (p.country, p.year)
GROUP BY p.run, p.full_run, p.country, p.year, e.season, e.method_class, e.species;

COMMENT ON VIEW scaled_emissions IS
    'Emissions (t) of a run that covers only some months, scaled to whole seasons with another run.';


-- The mean of each month over the years in which it is complete. A year whose fires have no months is not among them.
-- The share that is left out is of the years that are averaged, not of all that are asked for.
CREATE OR REPLACE FUNCTION seasonal_cycle(of_run text, of_country text, of_years integer[], of_species text)
RETURNS TABLE (month integer, years integer[], burned_ha double precision, tonnes double precision, notation_key text,
               left_out_share double precision)
LANGUAGE sql STABLE
BEGIN ATOMIC
    WITH fires AS MATERIALIZED (
        SELECT year, month, sum(burned_ha) AS burned_ha, sum(tonnes) AS tonnes
        FROM (SELECT run, country, year, month, burned_ha, NULL AS tonnes FROM activity_detail
              UNION ALL
              SELECT run, country, year, month, 0, tonnes FROM emissions_detail WHERE species = of_species) both_views
        WHERE (run, country) = (of_run, of_country) AND year = ANY (of_years)
        GROUP BY 1, 2
    ), whole AS MATERIALIZED (
        SELECT DISTINCT year, m.month
        FROM coverage_by_country_month c, generate_series(coalesce(c.month, 1)::integer, coalesce(c.month, 12)) AS m (month)
        WHERE (run, country) = (of_run, of_country) AND year = ANY (of_years) AND complete
          AND year NOT IN (SELECT year FROM fires GROUP BY 1 HAVING count(month) = 0)
    ), means AS (
        SELECT month, array_agg(year::integer ORDER BY year) AS years, avg(coalesce(burned_ha, 0)) AS burned_ha,
               avg(coalesce(tonnes, 0)) AS tonnes, bool_or(burned_ha > 0 AND tonnes IS NULL) AS lacks_estimate
        FROM whole LEFT JOIN fires USING (year, month)
        GROUP BY month
    )
    SELECT month, years, burned_ha, CASE WHEN tonnes > 0 OR lacks_estimate IS NOT TRUE THEN tonnes END,
           CASE WHEN tonnes = 0 AND lacks_estimate THEN 'NE' END,
           (SELECT coalesce(sum(burned_ha) FILTER (WHERE whole.month IS NULL) / nullif(sum(burned_ha), 0), 0)
            FROM fires LEFT JOIN whole USING (year, month) WHERE year IN (SELECT year FROM whole))
    FROM means;
END;

COMMENT ON FUNCTION seasonal_cycle IS
    'Mean area (ha) and emissions (t) of each month, over the given years in which it is complete. Also the share of those years'' area that is left out.';
