-- Days and single fires, for the runs that ask for them.

CREATE OR REPLACE VIEW partial_months AS
SELECT r.run, m.year, m.month, ARRAY(SELECT make_date(m.year, 1, 1) + day - 1 FROM unnest(m.days) AS day ORDER BY 1) AS dates
FROM runs r
JOIN ledger.partial_month m USING (run_id);

COMMENT ON VIEW partial_months IS 'The months in which the burned area covers only some days, with those days.';


CREATE OR REPLACE VIEW fire_patches AS
SELECT r.run, f.block, f.year, f.patch, f.fire_id
FROM runs r
JOIN ledger.fire_patch f USING (run_id);

COMMENT ON VIEW fire_patches IS 'A step. The fire that each patch of day_cells belongs to.';


CREATE OR REPLACE VIEW day_detail AS
SELECT r.run, s.country, r.zone_sets, s.regions, p.year, p.month, make_date(p.year, 1, 1) + d.day - 1 AS date,
       s.category, s.method_class, s.fire_type, s.factor_group, s.dated_by, f.fire_id,
       d.burned_ha * coalesce(e.scale, 1) AS burned_ha,
       d.dry_matter_t * coalesce(e.scale, 1) AS dry_matter_t,
       d.dry_matter_mce_t * coalesce(e.scale, 1) AS dry_matter_mce_t, r.run_id
FROM runs r
JOIN ledger.piece p USING (run_id)
JOIN ledger.piece_days s ON s.piece_id = p.id
LEFT JOIN ledger.area_estimate e ON (e.run_id, e.country, e.year) = (r.run_id, s.country, p.year)
CROSS JOIN LATERAL (
    SELECT unnest(s.days), unnest(s.patches), unnest(s.burned_ha), unnest(s.dry_matter_t), unnest(s.dry_matter_mce_t)
) AS d (day, patch, burned_ha, dry_matter_t, dry_matter_mce_t)
LEFT JOIN ledger.fire_patch f ON (f.run_id, f.block, f.year, f.patch) = (r.run_id, p.block, p.year, d.patch)
WHERE p.published;

COMMENT ON VIEW day_detail IS
    'Area (ha) and dry matter (t) by day, at the most detailed level stored. If several fuels burn, the area is on the row of the first fuel.';


-- A factor is cut off at zero, and that can happen on a day although it does not in its month. The scale undoes that.
CREATE OR REPLACE VIEW day_emissions_detail AS
SELECT d.run, d.country, d.zone_sets, d.regions, d.year, d.month, d.date, d.category, d.method_class, d.fire_type,
       d.factor_group, d.fire_id, f.species,
       emitted_tonnes(d.dry_matter_t, d.dry_matter_mce_t, f.intercept_g_kg, f.slope_g_kg) * coalesce(k.scale, 1) AS tonnes
FROM day_detail d
JOIN ledger.run_factor f USING (run_id, factor_group)
LEFT JOIN ledger.day_scale k
    ON (k.run_id, k.country, k.regions, k.year, coalesce(k.month, 0), k.category, k.method_class, k.fire_type, k.factor_group, k.species)
     = (d.run_id, d.country, d.regions, d.year, coalesce(d.month, 0), d.category, d.method_class, d.fire_type, d.factor_group, f.species)
WHERE NOT f.tier1;

COMMENT ON VIEW day_emissions_detail IS 'Emissions (t) by day, at the most detailed level stored.';


CREATE OR REPLACE VIEW activity_by_country_day AS
SELECT run, country, date, year, month, category, method_class, fire_type,
       sum(burned_ha) AS burned_ha,
       sum(dry_matter_t) AS dry_matter_t,
       coalesce(sum(burned_ha) FILTER (WHERE factor_group IS NULL), 0) AS unestimated_ha
FROM day_detail
GROUP BY run, country, date, year, month, category, method_class, fire_type;

COMMENT ON VIEW activity_by_country_day IS 'Area burned (ha) and dry matter burned (t), by country and day.';


CREATE OR REPLACE VIEW emissions_by_country_day AS
SELECT run, country, date, year, month, category, method_class, fire_type, species, sum(tonnes) AS tonnes
FROM day_emissions_detail
GROUP BY run, country, date, year, month, category, method_class, fire_type, species;

COMMENT ON VIEW emissions_by_country_day IS 'Emissions (t), by country and day.';


CREATE OR REPLACE VIEW day_cells AS
SELECT r.run, s.country, p.year, p.month, p.block, s.factor_group, s.vegetation, coalesce(e.scale, 1) AS scale, s.records
FROM runs r
JOIN ledger.piece p USING (run_id)
JOIN ledger.piece_day_cells s ON s.piece_id = p.id
LEFT JOIN ledger.area_estimate e ON (e.run_id, e.country, e.year) = (r.run_id, s.country, p.year)
WHERE p.published;

COMMENT ON VIEW day_cells IS 'A step. Area and dry matter by day and cell, as packed records that the exports read.';


CREATE OR REPLACE VIEW fire_events AS
SELECT r.run, f.fire_id, f.first_day, f.peak_day, f.last_day, f.burned_ha, f.dry_matter_t, f.geom,
       hashtextextended((r.run, f.fire_id)::text, 0) AS id
FROM runs r
JOIN ledger.fire f USING (run_id);

COMMENT ON VIEW fire_events IS 'Single fires: burned pixels that are near each other in space and time, with their outline.';


CREATE OR REPLACE VIEW emissions_by_fire AS
SELECT run, fire_id, country, date, year, category, species, sum(tonnes) AS tonnes
FROM day_emissions_detail
WHERE fire_id IS NOT NULL
GROUP BY run, fire_id, country, date, year, category, species;

COMMENT ON VIEW emissions_by_fire IS 'Emissions (t) of single fires, by day, country and category.';
