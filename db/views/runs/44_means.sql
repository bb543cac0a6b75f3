-- Means over years. Only whole years count: one without fire counts as zero, and one with a month missing not at all.

CREATE OR REPLACE VIEW whole_years AS
SELECT run, country, year FROM coverage_by_country_year WHERE months_covered = 12;

COMMENT ON VIEW whole_years IS 'The years in which all 12 months are complete.';


CREATE OR REPLACE VIEW three_year_windows AS
SELECT run, country, year, array_agg(year) OVER around AS years
FROM whole_years
WINDOW around AS (PARTITION BY run, country ORDER BY year RANGE BETWEEN 1 PRECEDING AND 1 FOLLOWING);

COMMENT ON VIEW three_year_windows IS
    'A step. For each complete year, the complete years among itself, the year before and the year after.';


CREATE OR REPLACE VIEW activity_three_year_mean AS
SELECT w.run, w.country, w.year, a.category,
       sum(a.burned_ha) / cardinality(w.years) AS burned_ha,
       sum(a.dry_matter_t) / cardinality(w.years) AS dry_matter_t,
       cardinality(w.years) AS years_averaged
FROM three_year_windows w
JOIN activity_detail a ON (a.run, a.country) = (w.run, w.country) AND a.year = ANY (w.years)
GROUP BY w.run, w.country, w.year, w.years, a.category;

COMMENT ON VIEW activity_three_year_mean IS
    'Yearly area (ha) and dry matter (t), averaged over a year, the year before and the year after.';


CREATE OR REPLACE VIEW emissions_three_year_mean AS
SELECT w.run, w.country, w.year, e.category, e.species,
       sum(e.tonnes) / cardinality(w.years) AS tonnes,
       cardinality(w.years) AS years_averaged
FROM three_year_windows w
JOIN emissions_detail e ON (e.run, e.country) = (w.run, w.country) AND e.year = ANY (w.years)
GROUP BY w.run, w.country, w.year, w.years, e.category, e.species;

COMMENT ON VIEW emissions_three_year_mean IS
    'Yearly emissions (t), averaged over a year, the year before and the year after (IPCC 1996).';


CREATE OR REPLACE VIEW emissions_by_country_decade AS
SELECT w.run, w.country, w.decade, e.category, e.species,
       sum(e.tonnes) / cardinality(w.years) AS tonnes,
       cardinality(w.years) AS years_averaged
FROM (SELECT run, country, year / 10 * 10 AS decade, array_agg(year) AS years FROM whole_years GROUP BY 1, 2, 3) w
JOIN emissions_detail e ON (e.run, e.country) = (w.run, w.country) AND e.year = ANY (w.years)
GROUP BY w.run, w.country, w.decade, w.years, e.category, e.species;

COMMENT ON VIEW emissions_by_country_decade IS 'Yearly emissions (t), averaged over a decade (Lü et al. 2006).';


CREATE OR REPLACE VIEW emissions_by_region_decade AS
SELECT run, zone_set, country, region, decade, category, species,
       sum(tonnes) / cardinality(years) AS tonnes,
       cardinality(years) AS years_averaged
FROM (
    SELECT run, zone_set, country, region, year / 10 * 10 AS decade, array_agg(year) AS years
    FROM coverage_by_region_year
    WHERE months_covered = 12
    GROUP BY 1, 2, 3, 4, 5
) w
JOIN emissions_by_region_month USING (run, zone_set, country, region)
WHERE year = ANY (years)
GROUP BY run, zone_set, country, region, decade, years, category, species;

COMMENT ON VIEW emissions_by_region_decade IS 'Yearly emissions (t), averaged over a decade (Lü et al. 2006).';
