-- Emissions, as the mass of each species.

CREATE OR REPLACE VIEW emissions_by_country_month AS
SELECT run, country, year, month, category, method_class, fire_type, species, sum(tonnes) AS tonnes
FROM emissions_detail
GROUP BY run, country, year, month, category, method_class, fire_type, species;

COMMENT ON VIEW emissions_by_country_month IS 'Emissions (t), by country and month.';


CREATE OR REPLACE VIEW emissions_by_region_month AS
SELECT run, zone_set, country, region, year, month, category, method_class, fire_type, species, sum(tonnes) AS tonnes
FROM emissions_detail
CROSS JOIN unnest(zone_sets, regions) AS z (zone_set, region)
GROUP BY run, zone_set, country, region, year, month, category, method_class, fire_type, species;

COMMENT ON VIEW emissions_by_region_month IS
    'Emissions (t), by region and month. Each zone set contains the whole run, so filter by zone_set.';


CREATE OR REPLACE VIEW emissions_by_country_year AS
SELECT run, country, year, category, method_class, fire_type, species, tonnes, c.months_covered, technique
FROM (
    SELECT run, country, year, category, method_class, fire_type, species, sum(tonnes) AS tonnes,
           coalesce(max(nullif(technique, 'calculated')), 'calculated') AS technique
    FROM emissions_detail
    GROUP BY run, country, year, category, method_class, fire_type, species
) e
LEFT JOIN coverage_by_country_year c USING (run, country, year);

COMMENT ON VIEW emissions_by_country_year IS 'Emissions (t), by country and year.';


CREATE OR REPLACE VIEW emissions_by_region_year AS
SELECT run, zone_set, country, region, year, category, method_class, fire_type, species, tonnes, c.months_covered, technique
FROM (
    SELECT run, zone_set, country, region, year, category, method_class, fire_type, species, sum(tonnes) AS tonnes,
           coalesce(max(nullif(technique, 'calculated')), 'calculated') AS technique
    FROM emissions_detail
    CROSS JOIN unnest(zone_sets, regions) AS z (zone_set, region)
    GROUP BY run, zone_set, country, region, year, category, method_class, fire_type, species
) e
LEFT JOIN coverage_by_region_year c USING (run, zone_set, country, region, year);

COMMENT ON VIEW emissions_by_region_year IS
    'Emissions (t), by region and year. Each zone set contains the whole run, so filter by zone_set.';


CREATE OR REPLACE FUNCTION cell_outline(x integer, y integer, degrees double precision)
RETURNS geometry LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN ST_MakeEnvelope(x * degrees - 180, y * degrees - 90, (x + 1) * degrees - 180, (y + 1) * degrees - 90, 4326);


-- Each month is summed by itself, so the first row comes at once: QGIS asks for it before it applies a layer's filter.
-- The place of a cell is worked out beside the sum, so that a filter on it drops cells before they are summed.
CREATE OR REPLACE VIEW emissions_by_cell_month AS
SELECT r.run, country, m.year, m.month, category, fire_type, species, tonnes, longitude, latitude, geom,
       hashtextextended((r.run, country, m.year, m.month, category, fire_type, species, x, y)::text, 0) AS id
FROM runs r,
LATERAL (SELECT year, month, array_agg(id) AS pieces FROM ledger.piece WHERE run_id = r.run_id AND published GROUP BY 1, 2) m,
LATERAL (
    SELECT s.country, s.category, s.fire_type, f.species, x, y,
           sum(emitted_tonnes(c.dry_matter_t, c.dry_matter_mce_t, f.intercept_g_kg, f.slope_g_kg) * coalesce(e.scale, 1)) AS tonnes,
           (x + 0.5) * r.cell_degrees - 180 AS longitude,
           (y + 0.5) * r.cell_degrees - 90 AS latitude,
           cell_outline(x, y, r.cell_degrees)::geometry(Polygon, 4326) AS geom
    FROM ledger.piece_cells s
    JOIN ledger.run_factor f ON (f.run_id, f.factor_group) = (r.run_id, s.factor_group) AND NOT f.tier1
    LEFT JOIN ledger.area_estimate e ON (e.run_id, e.country, e.year) = (r.run_id, s.country, m.year),
    LATERAL (SELECT unnest(s.cell_x), unnest(s.cell_y), unnest(s.dry_matter_t), unnest(s.dry_matter_mce_t))
        AS c (x, y, dry_matter_t, dry_matter_mce_t)
    WHERE s.piece_id = ANY (m.pieces)
    GROUP BY s.country, s.category, s.fire_type, f.species, x, y
) cells;

COMMENT ON VIEW emissions_by_cell_month IS
    'Emissions (t) on a regular grid of longitude and latitude. A cell on a border has rows for each country.';
