-- Today's runs are shown with today's outlines and published figures, and a frozen one with those that it had.

CREATE OR REPLACE VIEW run_outlines AS
SELECT r.run, z.zone_set, z.country, z.region, z.area_ha, z.geom,
       hashtextextended((r.run, z.zone_set, z.country, z.region)::text, 0) AS id
FROM runs r
JOIN zones z ON z.zone_set = ANY (r.zone_sets)
WHERE NOT :frozen AND EXISTS (SELECT FROM ledger.run_zone own WHERE (own.run_id, own.zone_set) = (r.run_id, z.zone_set))
UNION ALL
SELECT r.run, z.zone_set, z.country, z.region, z.area_ha, z.geom,
       hashtextextended((r.run, z.zone_set, z.country, z.region)::text, 0) AS id
FROM runs r
JOIN ledger.frozen_outline z USING (run_id)
WHERE :frozen;

COMMENT ON VIEW run_outlines IS 'The outlines of each run''s zones.';


CREATE OR REPLACE VIEW run_reported_figures AS
SELECT r.run, f.*
FROM runs r, reported_figures f
WHERE NOT :frozen
UNION ALL
SELECT r.run, f.source, f.country, f.region, f.year, f.reporting_category, f.label, f.fire_type, f.organic_soil,
       f.quantity, f.species, f.amount, f.notation_key, f.basis, f.carbon_fraction, f.citation, f.synthetic, f.file, f.sha256
FROM runs r
JOIN ledger.frozen_figure f USING (run_id)
WHERE :frozen;

COMMENT ON VIEW run_reported_figures IS 'The published values (ha or t) that each run is compared with.';
