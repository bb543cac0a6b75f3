-- What a reference sample says of a run's burned area (Olofsson et al. 2014; Stehman 2014).

CREATE OR REPLACE VIEW area_estimates AS
SELECT r.run, e.country, e.year, e.mapped_ha, e.estimated_ha, e.se_ha, e.commission, e.omission,
       e.commission_se, e.omission_se, e.points,
       e.estimated_ha / nullif(e.mapped_ha, 0) AS ratio,
       e.scale IS NOT NULL AS adjusted,
       e.unadjusted_ha
FROM runs r
JOIN ledger.area_estimate e USING (run_id);

COMMENT ON VIEW area_estimates IS
    'The land (ha) that burned at least once in a year, as mapped and as estimated from the run''s reference sample.';


CREATE OR REPLACE VIEW sample_strata AS
SELECT r.run, s.country, s.year, s.stratum, s.stratum_ha, s.points, s.confirmed_points, s.committed_points, s.omitted_points
FROM runs r
JOIN ledger.sample_stratum s USING (run_id);

COMMENT ON VIEW sample_strata IS
    'The counts behind area_estimates. A stratum that crosses a border is listed for each country, with all its points.';
