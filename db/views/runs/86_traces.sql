-- What the explorer needs to draw a figure and to trace it.

CREATE OR REPLACE VIEW served_files AS
SELECT r.run, i.input, i.dataset, i.file, i.sha256, i.value, i.citation, i.synthetic,
       i.years AS served_years, i.months AS served_months, i.bounds
FROM runs r
JOIN ledger.run_input i USING (run_id)
WHERE i.input <> 'provisional';

COMMENT ON VIEW served_files IS 'A step. Like provenance, but with the time and place of the fires that each file was used for.';


CREATE OR REPLACE VIEW fuel_parameters AS
SELECT r.run, p.parameter_table, p.key, p.value, p.source, p.method_classes
FROM runs r
JOIN ledger.run_parameter p USING (run_id)
WHERE p.method_classes IS DISTINCT FROM '{}';

COMMENT ON VIEW fuel_parameters IS 'A step. The rows of parameters that can affect the fuel of a class that burned.';


-- A row of strata_by_year replaces some of a stratum's own values. The result is NULL if it replaces all of its fuel.
CREATE OR REPLACE FUNCTION values_in_use(own jsonb, of_year jsonb) RETURNS jsonb LANGUAGE sql IMMUTABLE PARALLEL SAFE
BEGIN ATOMIC
    SELECT CASE WHEN of_year IS NULL THEN own
                WHEN kept = own OR kept ?| '{fuel, consumed_t_ha, load_t_ha, completeness, completeness_row,
                                             residue_ratio, dry_matter_fraction, fraction_burned}' THEN kept END
    FROM (
        SELECT CASE WHEN of_year IS NOT NULL THEN own END - ARRAY(
            SELECT unnest(CASE given WHEN 'fuel_consumed' THEN '{fuel, consumed_t_ha, load_t_ha, completeness, completeness_row}'
                                     WHEN 'fuel_load' THEN '{fuel, consumed_t_ha, load_t_ha}'
                                     WHEN 'completeness' THEN '{completeness, completeness_row}' ELSE ARRAY[given] END)
            FROM jsonb_object_keys(of_year) AS given)
    ) own_values (kept);
END;


-- A class can have several fuels, and its area stands with the first. So it lacks fuel only if none of them burned.
CREATE OR REPLACE VIEW fires_without_figure AS
SELECT run, country, regions, year, month, category, method_class, fire_type, converted, organic_soil, managed,
       code, co2_code, subdivision, co2, species, burned_ha, not_estimated,
       CASE WHEN has_fuel THEN 'No emission factor is available for this gas' ELSE 'No fuel burned, or none is given' END AS lack
FROM (
    SELECT *, bool_or(dry_matter_t > 0) OVER (PARTITION BY run, country, year, category, method_class, fire_type) IS TRUE AS has_fuel
    FROM activity_detail
) a
JOIN species s USING (run)
WHERE burned_ha + coalesce(dry_matter_t, 0) > 0
  AND (NOT has_fuel OR not_estimated IS NOT NULL
       OR dry_matter_t > 0 AND NOT EXISTS (SELECT FROM ledger.run_factor f
                                           WHERE (f.run_id, f.factor_group, f.species) = (a.run_id, a.factor_group, s.species) AND NOT f.tier1));

COMMENT ON VIEW fires_without_figure IS
    'A step. For each species, the fires that burned but have no value, at the most detailed level stored.';


CREATE OR REPLACE VIEW cell_detail AS
SELECT r.run, s.country, p.year, p.month, s.category, s.fire_type, s.factor_group, c.cell_x, c.cell_y,
       c.dry_matter_t * coalesce(e.scale, 1) AS dry_matter_t, c.dry_matter_mce_t * coalesce(e.scale, 1) AS dry_matter_mce_t,
       s.cell_x AS all_x, s.cell_y AS all_y
FROM runs r
JOIN ledger.piece p USING (run_id)
JOIN ledger.piece_cells s ON s.piece_id = p.id
LEFT JOIN ledger.area_estimate e ON (e.run_id, e.country, e.year) = (r.run_id, s.country, p.year)
CROSS JOIN LATERAL (
    SELECT unnest(s.cell_x), unnest(s.cell_y), unnest(s.dry_matter_t), unnest(s.dry_matter_mce_t)
) AS c (cell_x, cell_y, dry_matter_t, dry_matter_mce_t)
WHERE p.published;

COMMENT ON VIEW cell_detail IS 'A step. Dry matter (t) by cell, at the most detailed level stored.';


CREATE OR REPLACE VIEW coverage_detail AS
SELECT r.run, c.country, r.zone_sets, c.regions, c.year, c.month, c.mapped_ha, c.unobserved_ha
FROM runs r
JOIN ledger.coverage c USING (run_id);

COMMENT ON VIEW coverage_detail IS 'A step. Area mapped and area unobserved (ha), at the most detailed level stored.';


CREATE OR REPLACE VIEW tier1_emissions AS
SELECT run, country, zone_sets, regions, year, month, category, species, basis, tier1_tonnes AS tonnes
FROM tier1_pairs
WHERE tier1_tonnes IS NOT NULL;

COMMENT ON VIEW tier1_emissions IS 'A step. Emissions (t) that Tier 1 gives for the fires that have the species in the run too.';


CREATE OR REPLACE VIEW series_figures AS
SELECT y.run, y.country, y.year, y.category, c.code,
       coalesce(sum(s.burned_ha), 0) AS burned_ha, coalesce(sum(s.dry_matter_t), 0) AS dry_matter_t,
       coalesce(bool_or(s.technique IN ('interpolated', 'mean')), false) AS is_filled
FROM series_years y
JOIN (SELECT DISTINCT run, country, category, coalesce(code, '') AS code FROM series_rows) c USING (run, country, category)
LEFT JOIN series_rows s ON (s.run, s.country, s.year, s.category, coalesce(s.code, '')) = (y.run, y.country, y.year, y.category, c.code)
                       AND s.left_out IS NULL
GROUP BY y.run, y.country, y.year, y.category, c.code;

COMMENT ON VIEW series_figures IS
    'A step. Each reporting row of a joined series in each year that it covers, with zero where nothing burned.';


-- The years that a figure was made from are not stored. They are the nearest that give it again, so none is named if they
-- lie outside the series.
CREATE OR REPLACE VIEW series_origins AS
SELECT s.run, s.country, s.year, s.category, s.code, s.part, s.technique, s.burned_ha / nullif(s.ratio, 0) AS unscaled_ha, s.ratio,
       s.burned_ha, s.dry_matter_t, coalesce(line.from_year, anchor.year) AS from_year, line.from_year_ha, line.to_year, line.to_year_ha
FROM series_rows s
LEFT JOIN LATERAL (
    WITH held AS MATERIALIZED (
        SELECT year, burned_ha, dry_matter_t FROM series_figures
        WHERE s.technique = 'interpolated' AND NOT is_filled
          AND (run, country, category, code) = (s.run, s.country, s.category, coalesce(s.code, ''))
    )
    SELECT a.year AS from_year, a.burned_ha AS from_year_ha, b.year AS to_year, b.burned_ha AS to_year_ha
    FROM held a, held b, LATERAL (SELECT (s.year - a.year)::float8 / nullif(b.year - a.year, 0)) w (weight)
    WHERE a.year < s.year AND s.year < b.year
      AND without_noise(a.burned_ha * (1 - weight) + b.burned_ha * weight - s.burned_ha, s.burned_ha) = 0
      AND without_noise(a.dry_matter_t * (1 - weight) + b.dry_matter_t * weight - s.dry_matter_t, s.dry_matter_t) = 0
    ORDER BY b.year - a.year, a.year
    LIMIT 1
) line ON true
LEFT JOIN LATERAL (
    SELECT a.year FROM series_rows a
    WHERE s.technique = 'surrogate' AND a.technique <> 'surrogate' AND a.code IS NOT DISTINCT FROM s.code
      AND (a.run, a.country, a.category) = (s.run, s.country, s.category)
      AND without_noise(a.dry_matter_t * s.ratio - s.dry_matter_t, s.dry_matter_t) = 0
    ORDER BY abs(a.year - s.year), a.year
    LIMIT 1
) anchor ON true
WHERE s.technique <> 'calculated';

COMMENT ON VIEW series_origins IS 'A step. The values that each scaled or filled row of a joined series is derived from.';


CREATE OR REPLACE VIEW pixel_blocks AS
SELECT r.run, b.block, to_jsonb(g) - '{key, srid}'::text[] AS grid
FROM runs r,
LATERAL (
    SELECT DISTINCT p.block FROM ledger.piece p
    WHERE p.run_id = r.run_id AND p.published AND EXISTS (SELECT FROM ledger.piece_tile t WHERE t.piece_id = p.id)
) b
JOIN ledger.grid g ON g.key = split_part(b.block, '/', 2);

COMMENT ON VIEW pixel_blocks IS 'A step. The blocks that contain burned pixels, with their grids.';


CREATE OR REPLACE VIEW pixel_runs AS
SELECT r.run, p.year, p.month, p.block, t.head, joined.gaps, joined.lengths, joined.pixels, coalesce(mean.scale, 1) AS scale,
       t.stretches, t.tonnes AS stretch_tonnes
FROM runs r
JOIN ledger.piece p USING (run_id)
LEFT JOIN LATERAL (
    SELECT sum(tonnes * coalesce(e.scale, 1)) / nullif(sum(tonnes), 0) AS scale
    FROM ledger.piece_cells c
    LEFT JOIN ledger.area_estimate e ON (e.run_id, e.country, e.year) = (p.run_id, c.country, p.year),
    unnest(c.dry_matter_t) AS tonnes
    WHERE c.piece_id = p.id AND r.settings @> '{"adjust_area": true}'
) mean ON true
JOIN ledger.piece_tile t ON t.piece_id = p.id
LEFT JOIN LATERAL (
    SELECT array_agg(gap ORDER BY number) AS gaps, array_agg(length ORDER BY number) AS lengths,
           string_agg(pixels, '' ORDER BY number) AS pixels
    FROM (SELECT number, max(gap) AS gap, sum(length)::integer AS length, string_agg(pixels, '' ORDER BY n) AS pixels
          FROM (SELECT *, count(*) FILTER (WHERE gap > 0 OR length = 0) OVER (ORDER BY n) AS number
                FROM unpacked_stretches(t.stretches, t.tonnes)) numbered
          GROUP BY 1) sequences
) joined ON true
WHERE p.published;

COMMENT ON VIEW pixel_runs IS
    'A step. The burned pixels of dry_matter_tiles, in sequences, with gaps between them.';
