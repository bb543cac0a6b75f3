-- Each year against the mean of a baseline. Only whole years are compared, since a missing month would look like fires
-- that were avoided. A year is whole for a category if all 12 months are covered and the burned area speaks of it.

CREATE OR REPLACE FUNCTION abatement(baseline_years integer[])
RETURNS TABLE (
    run text, country text, year smallint, category text, gwp_set text,
    co2e_tonnes float8, baseline_co2e_tonnes float8, abated_t float8, by_area_t float8, by_fuel_t float8, by_factor_t float8,
    years_averaged integer, caveat text
) LANGUAGE sql STABLE
BEGIN ATOMIC
    WITH activity AS (
        SELECT run, country, year, category, sum(burned_ha) AS burned_ha, sum(dry_matter_t) AS dry_matter_t,
               bool_or(not_estimated IS NOT NULL) AS unestimated, bool_or(technique <> 'calculated') AS filled
        FROM activity_detail
        WHERE managed
        GROUP BY run, country, year, category
    ), years AS (
        SELECT run, country, year, category, gwp_set,
               coalesce(a.burned_ha, 0) AS burned_ha, coalesce(a.dry_matter_t, 0) AS dry_matter_t,
               coalesce(e.co2e_tonnes, 0) AS co2e_tonnes, coalesce(a.unestimated, false) AS unestimated,
               coalesce(a.filled, false) AS filled,
               (run, country, year) IN (SELECT run, country, year FROM area_estimates WHERE adjusted) AS adjusted,
               (run, year) IN (SELECT run, year FROM input_use WHERE source = 'a history with gaps' AND share > 0.01) AS doubted,
               c.months_covered = 12 AND (
                   a.burned_ha IS NOT NULL
                   OR NOT EXISTS (SELECT FROM run_declarations d WHERE d.run = c.run)
                   OR (SELECT bool_and(coalesce(d.notation_key, '') !~ 'NE|IE|C') FROM run_declarations d
                       WHERE (d.run, coalesce(d.country, c.country), coalesce(d.year, c.year), d.category)
                           = (c.run, c.country, c.year, k.category)) IS TRUE
               ) AS whole
        FROM coverage_by_country_year c
        JOIN (SELECT DISTINCT run, country, category FROM activity) k USING (run, country)
        CROSS JOIN (SELECT DISTINCT gwp_set FROM warming_potentials) g
        LEFT JOIN activity a USING (run, country, year, category)
        LEFT JOIN co2e_by_country_year e USING (run, country, year, category, gwp_set)
    ), baselines AS (
        SELECT run, country, category, gwp_set, array_agg(year::integer) AS years, bool_or(unestimated) AS unestimated,
               bool_or(filled) AS filled, array_agg(DISTINCT adjusted) AS adjusted, bool_or(doubted) AS doubted,
               avg(burned_ha) AS burned_ha, avg(dry_matter_t) AS dry_matter_t, avg(co2e_tonnes) AS co2e_tonnes
        FROM years
        WHERE whole AND year = ANY (baseline_years)
        GROUP BY run, country, category, gwp_set
    )
    SELECT run, country, y.year, category, gwp_set, y.co2e_tonnes, b.co2e_tonnes,
           CASE WHEN y.whole THEN b.co2e_tonnes - y.co2e_tonnes END, p.area_t, p.fuel_t, p.factor_t,
           coalesce(cardinality(b.years), 0),
           nullif(concat_ws('; ',
               CASE WHEN NOT y.whole THEN 'the year is not complete' END,
               (SELECT 'the baseline leaves out incomplete years: ' || string_agg(asked::text, ', ' ORDER BY asked)
                FROM (SELECT unnest(baseline_years) EXCEPT SELECT unnest(b.years)) missing (asked)),
               CASE WHEN y.unestimated OR b.unestimated THEN 'some burned area has no estimate, so its emissions count as zero' END,
               CASE WHEN y.adjusted <> ANY (b.adjusted) THEN 'years adjusted by a reference sample are compared with unadjusted years' END,
               CASE WHEN y.doubted OR b.doubted THEN 'the fire history is short or has gaps, so the fuel of the year or the baseline may be too high' END,
               CASE WHEN y.filled OR b.filled THEN 'the year or the baseline has scaled or filled values' END,
               CASE WHEN coalesce(cardinality(baseline_years), 0) = 0 THEN 'no baseline is given' END
           ), '')
    FROM years y
    LEFT JOIN baselines b USING (run, country, category, gwp_set)
    LEFT JOIN split_difference(
        b.burned_ha, NULL, b.dry_matter_t, b.co2e_tonnes, y.burned_ha, NULL, y.dry_matter_t, y.co2e_tonnes
    ) p ON y.whole AND b.years IS NOT NULL;
END;

COMMENT ON FUNCTION abatement IS
    'How much less CO2 equivalent (t) each year emitted than the mean of the baseline''s complete years, and why. The parts add up.';
