-- Today's figures against frozen ones.

CREATE OR REPLACE VIEW recalculation_causes AS
SELECT f.run AS frozen_run, f.frozen_from AS run, changes.*
FROM frozen.runs f
JOIN runs r ON r.run = f.frozen_from,
LATERAL (
    SELECT kind, item, a.value AS frozen_value, b.value
    FROM (SELECT * FROM frozen.run_ingredients WHERE run = f.run) a
    FULL JOIN (SELECT * FROM run_ingredients WHERE run = r.run) b USING (kind, item)
    WHERE a.value IS DISTINCT FROM b.value
) changes;

COMMENT ON VIEW recalculation_causes IS
    'The files, settings, parameters and factors that differ between a run and its frozen inventory.';


CREATE OR REPLACE VIEW recalculations AS
SELECT f.run AS frozen_run, r.run, c.country, c.year, t.category, t.species, t.other_tonnes AS frozen_tonnes, t.tonnes,
       t.tonnes - t.other_tonnes AS difference_t,
       100 * (t.tonnes / nullif(t.other_tonnes, 0) - 1) AS change_percent,
       p.area_t AS by_area_t, p.fuel_t AS by_fuel_t, p.fuel_load_t AS by_fuel_load_t, p.completeness_t AS by_completeness_t,
       p.factor_t AS by_factor_t,
       causes.changes
FROM frozen.runs f
JOIN runs r ON r.run = f.frozen_from
LEFT JOIN (
    SELECT frozen_run, string_agg(kind || ' ' || item, '; ' ORDER BY kind, item) AS changes
    FROM recalculation_causes
    GROUP BY frozen_run
) causes ON causes.frozen_run = f.run
JOIN (
    SELECT DISTINCT k.run AS frozen_run, v.country, v.year
    FROM frozen.runs k
    JOIN runs today ON today.run = k.frozen_from
    JOIN ledger.coverage v ON v.run_id IN (k.run_id, today.run_id)
    WHERE EXISTS (SELECT FROM ledger.coverage w WHERE (w.run_id, w.year) = (k.run_id, v.year))
      AND EXISTS (SELECT FROM ledger.coverage w WHERE (w.run_id, w.year) = (today.run_id, v.year))
) c ON c.frozen_run = f.run,
LATERAL (
    SELECT category, species,
           coalesce(x.burned_ha, 0) AS area, coalesce(y.burned_ha, 0) AS other_area,
           x.fuel_load_t AS fuel_load, y.fuel_load_t AS other_fuel_load,
           coalesce(x.dry_matter_t, 0) AS dry_matter, coalesce(y.dry_matter_t, 0) AS other_dry_matter,
           coalesce(x.tonnes, 0) AS tonnes, coalesce(on_basis(y.tonnes, y.basis, x.basis), 0) AS other_tonnes
    FROM (SELECT * FROM run_totals WHERE (run, country, year) = (r.run, c.country, c.year)) x
    FULL JOIN (SELECT * FROM frozen.run_totals WHERE (run, country, year) = (f.run, c.country, c.year)) y USING (category, species)
    WHERE species IN (SELECT species FROM species WHERE run = r.run INTERSECT SELECT species FROM frozen.species WHERE run = f.run)
) t,
split_difference(t.area, t.fuel_load, t.dry_matter, t.tonnes, t.other_area, t.other_fuel_load, t.other_dry_matter, t.other_tonnes) p;

COMMENT ON VIEW recalculations IS
    'Current emissions (t) compared with frozen ones, in the years and species that both have, with the causes of the difference.';


-- A year that the baseline lacks is new, and no recalculation. The two sides meet by grouping, so that a filter on the
-- baseline, the country or the year holds on both. Filed tables are the baseline of every run of their country, in
-- the rows that they have: the CRF does not split settlements or other land.
CREATE OR REPLACE VIEW crt_recalculations AS
SELECT baseline, run, country, year, code, species, baseline_tonnes, tonnes, baseline_key, notation_key, difference_t,
       CASE WHEN abs(difference_t) > 1e-9 * greatest(tonnes, baseline_tonnes) OR baseline_key IS DISTINCT FROM notation_key THEN (
           SELECT string_agg(DISTINCT w.reason, '; ' ORDER BY w.reason)
           FROM runs r JOIN ledger.run_reason w USING (run_id)
           WHERE r.run = c.run AND coalesce(starts_with(c.code || '.', w.code || '.'), true) AND coalesce(c.year = ANY (w.years), true)
       ) END AS reason
FROM (
    SELECT baseline, run, country, year, code, s.species,
           sum(tonnes * weight) FILTER (WHERE is_baseline) AS baseline_tonnes,
           sum(tonnes * weight) FILTER (WHERE NOT is_baseline) AS tonnes,
           CASE WHEN count(tonnes) FILTER (WHERE is_baseline) = 0 THEN
               listed_keys(string_to_array(string_agg(notation_key, ',') FILTER (WHERE is_baseline AND gives_key), ','), ',') END AS baseline_key,
           CASE WHEN count(tonnes) FILTER (WHERE NOT is_baseline) = 0 THEN
               listed_keys(string_to_array(string_agg(notation_key, ',') FILTER (WHERE NOT is_baseline AND gives_key), ','), ',') END AS notation_key,
           sum(CASE WHEN is_baseline THEN -tonnes ELSE tonnes END * weight) AS difference_t
    FROM (
        SELECT f.run AS baseline, f.frozen_from AS run, c.country, c.year, c.code, c.species, c.notation_key, true AS is_baseline,
               CASE WHEN c.species = 'NOx' THEN on_basis(c.tonnes, b.basis, coalesce(n.basis, b.basis)) ELSE c.tonnes END AS tonnes
        FROM frozen.runs f
        JOIN frozen.crt_rows c USING (run)
        LEFT JOIN frozen.species b ON (b.run, b.species) = (f.run, 'NOx')
        LEFT JOIN species n ON (n.run, n.species) = (f.frozen_from, 'NOx')
        WHERE f.frozen_from IN (SELECT run FROM runs)
        UNION ALL
        SELECT f.run, c.run, c.country, c.year, c.code, c.species, c.notation_key, false, c.tonnes
        FROM frozen.runs f
        JOIN crt_rows c ON c.run = f.frozen_from
        WHERE (f.run, c.country, c.year) IN (SELECT run, country, year FROM frozen.reporting_years)
        UNION ALL
        SELECT f.dataset, c.run, country, year, code, quantity, s.notation_key, s.is_baseline, s.tonnes
        FROM filed_cells f
        JOIN crt_cells c USING (country, year, code, quantity),
        LATERAL (VALUES (f.notation_key, true, f.value), (c.notation_key, false, c.value)) s (notation_key, is_baseline, tonnes)
        WHERE f.is_row AND f.subdivision IS NULL AND c.subdivision IS NULL AND quantity IN ('CO2', 'CH4', 'N2O')
    ) sides,
    LATERAL (
        SELECT sides.species, 1::float8, true
        UNION ALL
        SELECT format('CO2e (%s)', gwp_set), gwp, w.species <> 'CO2' FROM warming_potentials w WHERE w.species = sides.species
    ) s (species, weight, gives_key)
    GROUP BY 1, 2, 3, 4, 5, 6
) c;

COMMENT ON VIEW crt_recalculations IS
    'The most detailed reporting rows compared with a frozen inventory or with filed tables, in the years of that baseline, with the compiler''s reasons.';
