-- What the daily exports need to know of a run's burned area.

-- Half a month maps half the area, so coverage_by_country_month cannot say whether the days that it has are whole.
CREATE OR REPLACE VIEW partial_month_coverage AS
SELECT run, country, year, month, complete
FROM (
    SELECT run, country, year, month, p.dates,
           (reached_ha >= 0.99 * max(reached_ha) OVER (PARTITION BY run, country) AND unobserved_ha < mapped_ha) IS TRUE AS complete
    FROM coverage_by_country_month
    LEFT JOIN partial_months p USING (run, year, month),
    LATERAL (SELECT extract(day FROM make_date(year, month, 1) + interval '1 month - 1 day')::integer) AS whole (days),
    LATERAL (SELECT coalesce(mapped_ha * whole.days / cardinality(p.dates), mapped_ha)) AS land (reached_ha)
) months
WHERE dates IS NOT NULL;

COMMENT ON VIEW partial_month_coverage IS
    'A step. For the months in partial_months, whether the maps are complete on the days that they cover.';


-- The name of a block is its source, the key of its grid, and its place.
CREATE OR REPLACE VIEW run_grids AS
SELECT r.run, g.crs, g.dx AS pixel_width, g.dy AS pixel_height
FROM runs r
JOIN ledger.grid g ON g.key IN (SELECT split_part(block, '/', 2) FROM ledger.piece p WHERE p.run_id = r.run_id AND published);

COMMENT ON VIEW run_grids IS 'A step. The grids of the maps of burned area that each run was computed on.';
