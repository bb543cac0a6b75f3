-- Burned area against that of filed tables. A map does not tell the type of a fire, so rows are added up by their land.

CREATE OR REPLACE FUNCTION land_of_row(code text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN code ~ '^3.E.1|^4....\.A' THEN 'forest' WHEN code ~ '^3.F|^4....\.B' THEN 'cropland'
            WHEN code ~ '^3.E|^4....\.C' THEN 'grassland' ELSE 'other land' END;


CREATE OR REPLACE VIEW filed_areas AS
WITH filed AS (
    SELECT dataset, submission, country, year, code, coalesce(sum(area) FILTER (WHERE subdivision IS NULL), sum(area), 0) AS area,
           coalesce(bool_or(area > 0) FILTER (WHERE subdivision IS NULL),
                    bool_and(area > 0 IS TRUE OR NOT burned) FILTER (WHERE subdivision IS NOT NULL AND burned),
                    NOT bool_or(burned)) AS is_whole
    FROM (SELECT dataset, submission, country, year, code, subdivision, nullif(sum(value) FILTER (WHERE quantity = 'burned_ha'), 0) AS area,
                 bool_or(value > 0 AND quantity IN ('burned_ha', 'dry_matter_t', 'CO2', 'CH4', 'N2O')) IS TRUE AS burned
          FROM filed_cells WHERE is_row GROUP BY 1, 2, 3, 4, 5, 6) parts
    GROUP BY 1, 2, 3, 4, 5
)
SELECT f.dataset, f.submission, y.run, country, year, coalesce(land, 'all fires') AS land,
       sum(f.area) AS filed_ha, coalesce(sum(a.burned_ha), 0) AS burned_ha,
       coalesce(sum(a.burned_ha), 0) / nullif(sum(f.area), 0) AS ratio,
       bool_and(f.is_whole) AS filed_is_whole,
       bool_and(y.months_covered = 12 AND NOT is_short(y.reach)) AS is_whole
FROM (SELECT dataset, submission, country, year, land_of_row(code) AS land, sum(area) AS area, bool_and(is_whole) AS is_whole
      FROM filed GROUP BY 1, 2, 3, 4, 5) f
JOIN reporting_years y USING (country, year)
LEFT JOIN (SELECT run, country, year, land_of_row(code) AS land, sum(burned_ha) AS burned_ha FROM crt_activity GROUP BY 1, 2, 3, 4) a
    USING (run, country, year, land)
WHERE y.months_covered IS NOT NULL
GROUP BY f.dataset, f.submission, y.run, country, year, ROLLUP (land);

COMMENT ON VIEW filed_areas IS
    'The burned area (ha) of each run compared with that of filed tables, by kind of land and for all fires.';
