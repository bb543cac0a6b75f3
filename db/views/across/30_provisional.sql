-- The months after a run's last map, estimated from active fires. No other view holds them, and none is frozen.

CREATE OR REPLACE VIEW provisional_ratios AS
SELECT r.run, p.country, p.category, p.satellite, p.burned_ha, p.detections,
       p.burned_ha / nullif(p.detections, 0) AS ha_per_detection
FROM runs r
JOIN ledger.provisional_ratio p USING (run_id);

COMMENT ON VIEW provisional_ratios IS 'The mapped area (ha) per detection, by category and satellite.';


CREATE OR REPLACE VIEW provisional_errors AS
SELECT r.run, y.country, y.year, y.months_covered, y.burned_ha, y.predicted_ha,
       y.predicted_ha / nullif(y.burned_ha, 0) AS predicted_ratio,
       sum(y.burned_ha) OVER others / sum(y.months_covered) OVER others * y.months_covered / nullif(y.burned_ha, 0) AS mean_ratio,
       y.detections, y.outside_scars / nullif(y.detections, 0) AS outside_scars_share
FROM runs r
JOIN ledger.provisional_year y USING (run_id)
WINDOW others AS (PARTITION BY r.run, y.country ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING EXCLUDE CURRENT ROW);

COMMENT ON VIEW provisional_errors IS
    'The area of each mapped year compared with its prediction from detections. The prediction uses the ratios of the other years.';


CREATE OR REPLACE VIEW provisional_months AS
SELECT r.run, m.country, m.year, m.month, m.days_covered, m.satellites, m.detections, e.lowest_ratio, e.highest_ratio
FROM runs r
JOIN ledger.provisional_month m USING (run_id)
JOIN (
    SELECT run, country, min(predicted_ratio) AS lowest_ratio, max(predicted_ratio) AS highest_ratio
    FROM provisional_errors
    GROUP BY run, country
) e USING (run, country);

COMMENT ON VIEW provisional_months IS 'The months that have a provisional estimate, even if it is zero.';


CREATE OR REPLACE VIEW provisional_activity AS
SELECT run, country, zone_sets, regions, year, month, category, method_class, fire_type,
       sum(burned_ha) AS burned_ha,
       sum(dry_matter_t) AS dry_matter_t,
       coalesce(sum(burned_ha) FILTER (WHERE factor_group IS NULL), 0) AS unestimated_ha,
       days_covered, lowest_ratio, highest_ratio
FROM runs
JOIN ledger.provisional_sum USING (run_id)
JOIN provisional_months USING (run, country, year, month)
GROUP BY run, country, zone_sets, regions, year, month, category, method_class, fire_type, days_covered, lowest_ratio, highest_ratio;

COMMENT ON VIEW provisional_activity IS 'Provisional area burned (ha) and dry matter burned (t), for the months after the last map.';


CREATE OR REPLACE VIEW provisional_emissions AS
SELECT run, country, zone_sets, regions, year, month, category, method_class, fire_type, species,
       sum(emitted_tonnes(dry_matter_t, dry_matter_mce_t, intercept_g_kg, slope_g_kg)) AS tonnes,
       days_covered, lowest_ratio, highest_ratio
FROM runs
JOIN ledger.provisional_sum USING (run_id)
JOIN ledger.run_factor USING (run_id, factor_group)
JOIN provisional_months USING (run, country, year, month)
WHERE NOT tier1
GROUP BY run, country, zone_sets, regions, year, month, category, method_class, fire_type, species, days_covered, lowest_ratio, highest_ratio;

COMMENT ON VIEW provisional_emissions IS 'Provisional emissions (t), for the months after the last map.';
