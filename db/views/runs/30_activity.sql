-- Activity data: the area burned and the dry matter that it lost.

CREATE OR REPLACE VIEW activity_by_country_month AS
SELECT run, country, year, month, category, method_class, fire_type,
       sum(burned_ha) AS burned_ha,
       sum(dry_matter_t) AS dry_matter_t,
       coalesce(sum(burned_ha) FILTER (WHERE not_estimated IS NOT NULL), 0) AS unestimated_ha,
       coalesce(sum(burned_ha) FILTER (WHERE area_source = 'added from active fires'), 0) AS added_ha
FROM activity_detail
GROUP BY run, country, year, month, category, method_class, fire_type;

COMMENT ON VIEW activity_by_country_month IS 'Area burned (ha) and dry matter burned (t), by country and month.';


CREATE OR REPLACE VIEW activity_by_region_month AS
SELECT run, zone_set, country, region, year, month, category, method_class, fire_type,
       sum(burned_ha) AS burned_ha,
       sum(dry_matter_t) AS dry_matter_t,
       coalesce(sum(burned_ha) FILTER (WHERE not_estimated IS NOT NULL), 0) AS unestimated_ha,
       coalesce(sum(burned_ha) FILTER (WHERE area_source = 'added from active fires'), 0) AS added_ha
FROM activity_detail
CROSS JOIN unnest(zone_sets, regions) AS z (zone_set, region)
GROUP BY run, zone_set, country, region, year, month, category, method_class, fire_type;

COMMENT ON VIEW activity_by_region_month IS
    'Area burned (ha) and dry matter burned (t), by region and month. Each zone set contains the whole run, so filter by zone_set.';


CREATE OR REPLACE VIEW activity_by_country_year AS
SELECT run, country, year, category, method_class, fire_type,
       sum(burned_ha) AS burned_ha,
       sum(dry_matter_t) AS dry_matter_t,
       coalesce(sum(burned_ha) FILTER (WHERE not_estimated IS NOT NULL), 0) AS unestimated_ha,
       coalesce(sum(burned_ha) FILTER (WHERE area_source = 'added from active fires'), 0) AS added_ha,
       months_covered,
       coalesce(max(nullif(technique, 'calculated')), 'calculated') AS technique
FROM activity_detail
LEFT JOIN coverage_by_country_year USING (run, country, year)
GROUP BY run, country, year, category, method_class, fire_type, months_covered;

COMMENT ON VIEW activity_by_country_year IS 'Area burned (ha) and dry matter burned (t), by country and year.';


CREATE OR REPLACE VIEW activity_by_region_year AS
SELECT run, zone_set, country, region, year, category, method_class, fire_type,
       sum(burned_ha) AS burned_ha,
       sum(dry_matter_t) AS dry_matter_t,
       coalesce(sum(burned_ha) FILTER (WHERE not_estimated IS NOT NULL), 0) AS unestimated_ha,
       coalesce(sum(burned_ha) FILTER (WHERE area_source = 'added from active fires'), 0) AS added_ha,
       months_covered,
       coalesce(max(nullif(technique, 'calculated')), 'calculated') AS technique
FROM activity_detail
CROSS JOIN unnest(zone_sets, regions) AS z (zone_set, region)
LEFT JOIN coverage_by_region_year USING (run, zone_set, country, region, year)
GROUP BY run, zone_set, country, region, year, category, method_class, fire_type, months_covered;

COMMENT ON VIEW activity_by_region_year IS
    'Area burned (ha) and dry matter burned (t), by region and year. Each zone set contains the whole run, so filter by zone_set.';


CREATE OR REPLACE VIEW unestimated_area AS
SELECT run, country, year, category, not_estimated AS reason, sum(burned_ha) AS burned_ha
FROM activity_detail
WHERE not_estimated IS NOT NULL
GROUP BY run, country, year, category, not_estimated;

COMMENT ON VIEW unestimated_area IS 'Burned area (ha) that has no emissions, and why.';


CREATE OR REPLACE FUNCTION scaled_tile(rast raster, scale double precision) RETURNS raster
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN ST_Reclass(rast, 1, format('[0-1000000000]:0-%s', round(1e9 * scale::numeric, 6)), '32BF', ST_BandNoDataValue(rast));


-- The stretches of a row of piece_tile, whose form db/dry_matter.py gives. `pixels` has the value once for each pixel.
-- Joining the stored bytes to nothing unpacks them once, and not for each stretch.
CREATE OR REPLACE FUNCTION unpacked_stretches(stretches bytea, tonnes bytea)
RETURNS TABLE (n integer, gap integer, length integer, pixels bytea)
LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
BEGIN ATOMIC
    SELECT at / 4, get_byte(s, at) * 65536 + get_byte(s, at + 1) * 256 + get_byte(s, at + 2), get_byte(s, at + 3),
           decode(repeat(encode(substr(t, at + 1, 4), 'hex'), get_byte(s, at + 3)), 'hex')
    FROM (SELECT stretches || ''::bytea AS s, tonnes || ''::bytea AS t OFFSET 0) stored,
         generate_series(0, octet_length(s) - 4, 4) AS at;
END;


-- Only the burned pixels are stored, as stretches with gaps between them, and the raster is put together when it is read.
-- The first 61 bytes of its WKB, with the number of bands set to 0, are an empty raster in the same place.
-- A tile knows no countries, so an adjusted one takes the mean scale of its piece, which keeps the total.
CREATE OR REPLACE VIEW dry_matter_tiles AS
SELECT r.run, p.year, p.month,
       (SELECT CASE WHEN mean.scale IS NULL THEN mapped ELSE scaled_tile(mapped, mean.scale) END
        FROM (SELECT ST_RastFromWKB(t.head || string_agg(
                         substr(decode(repeat('00', 4 * 1200 * 240), 'hex'), 1, 4 * gap) || pixels, '' ORDER BY n)) AS mapped
              FROM unpacked_stretches(t.stretches, t.tonnes)) tile) AS rast,
       ST_Envelope(ST_RastFromWKB(set_byte(substr(t.head, 1, 61), 3, 0))) AS extent,
       hashtextextended((p.id, t.head)::text, 0) AS id
FROM runs r
JOIN ledger.piece p USING (run_id)
LEFT JOIN LATERAL (
    SELECT sum(tonnes * coalesce(e.scale, 1)) / nullif(sum(tonnes), 0) AS scale
    FROM ledger.piece_cells c
    LEFT JOIN ledger.area_estimate e ON (e.run_id, e.country, e.year) = (p.run_id, c.country, p.year),
    unnest(c.dry_matter_t) AS tonnes
    WHERE c.piece_id = p.id AND r.settings @> '{"adjust_area": true}'
    HAVING count(e.scale) > 0
) mean ON true
JOIN ledger.piece_tile t ON t.piece_id = p.id
WHERE p.published;

ALTER VIEW dry_matter_tiles ALTER id SET DEFAULT nextval('inventory.tile_key');

COMMENT ON VIEW dry_matter_tiles IS
    'Rasters of dry matter burned (t per pixel), on the grid of the burned area. For speed, filter them by extent.';


CREATE OR REPLACE VIEW scar_sizes AS
SELECT r.run, s.year, s.from_ha, s.below_ha, sum(s.scars) AS scars, sum(s.burned_ha) AS burned_ha,
       sum(s.burned_ha) / sum(sum(s.burned_ha)) OVER (PARTITION BY r.run, s.year) AS share
FROM runs r
JOIN ledger.scar_class s USING (run_id)
GROUP BY r.run, s.year, s.from_ha, s.below_ha;

COMMENT ON VIEW scar_sizes IS
    'Burned area (ha) by size of scar. A scar is the pixels of one month that touch at a side or corner, or perimeters that are joined.';
