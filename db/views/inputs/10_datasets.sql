-- What is held now. A file that is set aside is in no view but set_aside_files.

CREATE OR REPLACE VIEW files AS
SELECT d.name AS dataset, d.kind, path AS file, f.sha256, f.loaded_at, f.notes, e.error, f.evidence
FROM (
    SELECT dataset_id, path, sha256, loaded_at, notes, evidence FROM ledger.source_file WHERE set_aside IS NULL
    UNION ALL
    SELECT dataset_id, c.key, c.value, loaded_at, '{}', '[]'
    FROM ledger.source_file, jsonb_each_text(companions) c WHERE set_aside IS NULL
) f
FULL JOIN ledger.failed_file e USING (dataset_id, path)
JOIN ledger.dataset d ON d.id = dataset_id;

COMMENT ON VIEW files IS 'The files that are loaded and in use, and those that failed to load.';


CREATE OR REPLACE VIEW set_aside_files AS
SELECT d.name AS dataset, f.path AS file, f.sha256, f.loaded_at, f.set_aside AS reason
FROM ledger.dataset d
JOIN ledger.source_file f ON f.dataset_id = d.id
WHERE f.set_aside IS NOT NULL;

COMMENT ON VIEW set_aside_files IS 'Files that the project no longer uses. Their data is kept until update --prune.';


CREATE OR REPLACE VIEW dataset_periods AS
SELECT DISTINCT d.name AS dataset, l.year, coalesce(b.month, l.month) AS month
FROM ledger.dataset d
JOIN ledger.source_file f ON f.dataset_id = d.id AND f.set_aside IS NULL
JOIN ledger.layer l ON l.source_file_id = f.id
LEFT JOIN ledger.burn b ON b.layer_id = l.id AND l.month IS NULL
UNION
SELECT d.name, p.year, p.month
FROM ledger.dataset d
JOIN ledger.source_file f ON f.dataset_id = d.id AND f.set_aside IS NULL
JOIN (
    SELECT source_file_id, year, NULL::smallint AS month FROM ledger.perimeter
    UNION SELECT source_file_id, year, month FROM ledger.statistic WHERE burned_ha IS NOT NULL OR notation_key = 'NO'
) p ON p.source_file_id = f.id
UNION
SELECT d.name, t.year, t.month FROM ledger.dataset d JOIN ledger.fire_tally t ON t.dataset_id = d.id;

COMMENT ON VIEW dataset_periods IS 'The years and months that are loaded for each dataset.';


CREATE OR REPLACE VIEW active_fire_counts AS
SELECT d.name AS dataset, t.year, t.month, t.verdict, t.fires
FROM ledger.dataset d
JOIN ledger.fire_tally t ON t.dataset_id = d.id;

COMMENT ON VIEW active_fire_counts IS 'How many active fires were kept, and how many were removed, and why.';


-- GDAL reads a single tile by its key or, if it finds none, by its corner alone, which mixes the rasters that a filter
-- keeps apart. In a view, it takes for the key a column whose default names a sequence that the reader can see.
CREATE SEQUENCE IF NOT EXISTS tile_key;
GRANT SELECT ON SEQUENCE tile_key TO PUBLIC;

COMMENT ON SEQUENCE tile_key IS
    'It is not used for counting. It only shows GDAL which column identifies the rows in a view of rasters.';


CREATE OR REPLACE VIEW raster_tiles AS
SELECT d.name AS dataset, f.path AS file, l.name AS layer, l.year, l.month, t.rast,
       hashtextextended((t.layer_id, t.tile_x, t.tile_y)::text, 0) AS id
FROM ledger.dataset d
JOIN ledger.source_file f ON f.dataset_id = d.id AND f.set_aside IS NULL
JOIN ledger.layer l ON l.source_file_id = f.id
JOIN (
    SELECT layer_id, tile_x, tile_y, unpacked_tile(wkb, runs) AS rast FROM ledger.packed_tile
    UNION ALL SELECT layer_id, tile_x, tile_y, rast FROM ledger.tile
) t ON t.layer_id = l.id;

ALTER VIEW raster_tiles ALTER id SET DEFAULT nextval('tile_key');

COMMENT ON VIEW raster_tiles IS
    'The input rasters, in the values, units and CRS of their files. For burned area, only the boxes around burned pixels are kept.';


CREATE OR REPLACE VIEW zones AS
SELECT substr(d.name, length('zones.') + 1) AS zone_set, z.country, z.name AS region, z.area_ha, z.geom, z.id
FROM ledger.dataset d
JOIN ledger.source_file f ON f.dataset_id = d.id AND f.set_aside IS NULL
JOIN ledger.zone z ON z.source_file_id = f.id;

COMMENT ON VIEW zones IS 'The zones as they are used: valid, without overlaps, with their areas (ha).';


-- A job that seems to run while no command holds the writer's lock (db/locks.py) has died.
CREATE OR REPLACE VIEW jobs AS
SELECT id, kind, subject,
       CASE WHEN status = 'running' AND NOT EXISTS (
                SELECT FROM pg_locks l JOIN pg_stat_activity a USING (pid), pg_roles r
                WHERE l.locktype = 'advisory' AND l.granted AND l.classid = x'46495201'::int AND l.objsubid = 2
                  AND a.datname = current_database() AND pg_has_role(a.usesysid, r.oid, 'MEMBER')
                  AND has_table_privilege(r.oid, 'ledger.job'::regclass, 'INSERT')
            ) THEN 'interrupted' ELSE status END AS status,
       started_at, finished_at, extract(epoch FROM finished_at - started_at)::float8 AS seconds, counts, error
FROM ledger.job;

COMMENT ON VIEW jobs IS
    'Every command that wrote to the database, and its work on each download, file, run and report, with times (s).';
