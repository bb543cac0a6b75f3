-- Runs, and burned-area products, against each other.

CREATE OR REPLACE VIEW run_totals AS
SELECT run, country, year, category, s.species, s.basis, a.burned_ha, a.fuel_load_t, a.dry_matter_t, coalesce(e.tonnes, 0) AS tonnes
FROM (
    SELECT run, country, year, category, sum(burned_ha) AS burned_ha, coalesce(sum(dry_matter_t), 0) AS dry_matter_t,
           CASE WHEN count(fuel_load_t) = count(dry_matter_t) THEN sum(fuel_load_t) END AS fuel_load_t
    FROM activity_detail
    GROUP BY 1, 2, 3, 4
) a
JOIN species s USING (run)
LEFT JOIN (
    SELECT run, country, year, category, species, sum(tonnes) AS tonnes FROM emissions_detail GROUP BY 1, 2, 3, 4, 5
) e USING (run, country, year, category, species);

COMMENT ON VIEW run_totals IS
    'A step. The terms of a difference: area (ha), fuel and emissions (t). Fuel and emissions that are not estimated count as zero.';


-- A run that has no emissions where this view has a row has no estimate there, and that is not zero.
-- Notation keys are kept by country and year, so they hold for each of its regions and months.
CREATE OR REPLACE VIEW possible_fires AS
SELECT run, country, regions, year, m.month, category, managed, is_estimated
FROM (
    SELECT run, country, regions, year, month, category, managed, not_estimated IS NULL AS is_estimated
    FROM activity_detail
    WHERE burned_ha + coalesce(dry_matter_t, 0) > 0
    UNION ALL
    SELECT r.run, c.country, c.regions, c.year, c.month, k.category, true, false
    FROM runs r
    JOIN ledger.coverage c USING (run_id),
    LATERAL (SELECT DISTINCT category FROM completeness
             WHERE (run, country, year) = (r.run, c.country, c.year) AND stated_key IS NOT NULL) k
    WHERE EXISTS (SELECT FROM ledger.run_declaration d WHERE d.run_id = r.run_id)
       OR EXISTS (SELECT FROM ledger.run_notation n WHERE n.run_id = r.run_id)
) fires, generate_series(coalesce(fires.month, 1), coalesce(fires.month, 12)) AS m (month);

COMMENT ON VIEW possible_fires IS
    'A step. Where land burned, or where a notation key other than NO is given. A yearly value is listed in each of its months.';


CREATE OR REPLACE VIEW run_differences AS
SELECT a.run, b.run AS other_run, a.country, a.year, t.category, t.species, t.tonnes, t.other_tonnes,
       without_noise(t.tonnes - t.other_tonnes, t.tonnes) AS difference_t,
       p.area_t AS by_area_t, without_noise(p.fuel_t, t.tonnes) AS by_fuel_t,
       p.fuel_load_t AS by_fuel_load_t, p.completeness_t AS by_completeness_t,
       without_noise(p.factor_t, t.tonnes) AS by_factor_t,
       offsets(t.tonnes, t.other_tonnes, p.area_t, p.fuel_t, p.factor_t, 0) AS offsetting,
       a.months_covered, b.months_covered AS other_months_covered
FROM coverage_by_country_year a
JOIN coverage_by_country_year b ON (b.country, b.year) = (a.country, a.year) AND b.run <> a.run,
LATERAL (
    SELECT category, species,
           coalesce(x.burned_ha, 0) AS area, coalesce(y.burned_ha, 0) AS other_area,
           x.fuel_load_t AS fuel_load, y.fuel_load_t AS other_fuel_load,
           coalesce(x.dry_matter_t, 0) AS dry_matter, coalesce(y.dry_matter_t, 0) AS other_dry_matter,
           coalesce(x.tonnes, 0) AS tonnes, coalesce(on_basis(y.tonnes, y.basis, own.basis), 0) AS other_tonnes
    FROM (SELECT * FROM run_totals WHERE (run, country, year) = (a.run, a.country, a.year)) x
    FULL JOIN (SELECT * FROM run_totals WHERE (run, country, year) = (b.run, a.country, a.year)) y USING (category, species)
    JOIN (SELECT species, basis FROM species WHERE run = a.run) own USING (species)
    WHERE species IN (SELECT species FROM species WHERE run = b.run)
) t,
split_difference(t.area, t.fuel_load, t.dry_matter, t.tonnes, t.other_area, t.other_fuel_load, t.other_dry_matter, t.other_tonnes) p;

COMMENT ON VIEW run_differences IS 'Why two runs differ (t), in the years and species that both have. The parts add up.';


-- One run stands for each burned-area dataset: the first by name, of those with land cover if any has it.
CREATE OR REPLACE VIEW products AS
SELECT DISTINCT ON (burned_area) burned_area AS dataset, run
FROM runs r
WHERE method <> 'series'
ORDER BY burned_area, NOT EXISTS (SELECT FROM ledger.run_input i WHERE i.run_id = r.run_id AND i.input = 'land_cover'), run;

COMMENT ON VIEW products IS 'A step. The datasets of burned area, each with the run that gives its countries and categories.';


CREATE OR REPLACE VIEW product_areas AS
SELECT p.dataset, country, year, month, category, sum(burned_ha) AS burned_ha
FROM products p
JOIN activity_detail USING (run)
WHERE area_source <> 'added from active fires'
GROUP BY p.dataset, country, year, month, category;

COMMENT ON VIEW product_areas IS 'Burned area (ha) of each product.';


CREATE OR REPLACE VIEW product_overlap AS
SELECT p.dataset, o.other_dataset, o.country, o.year, o.month, o.category,
       o.both_ha + o.unburned_ha + o.unobserved_ha AS burned_ha,
       o.both_ha, o.unburned_ha AS only_ha, o.unobserved_ha AS unobserved_by_other_ha
FROM products p
JOIN runs r USING (run)
JOIN ledger.overlap o USING (run_id)
WHERE r.assessed;

COMMENT ON VIEW product_overlap IS
    'A product''s burned area (ha), split by whether another product shows it as burned, unburned or unobserved in that month.';
