-- Quality checks: those made when a run was published, and those that later ingests can change.
-- A frozen inventory has the second kind as they stood when it was frozen.

CREATE OR REPLACE VIEW quality_checks AS
SELECT r.run, c.name, c.status, c.detail
FROM runs r
JOIN ledger.run_check c USING (run_id)

UNION ALL
SELECT r.run, 'files_loaded',
       CASE WHEN failed.files IS NULL THEN 'pass' ELSE 'fail' END,
       coalesce('These files failed to load, so the run leaves them out or uses an earlier version: ' || failed.files
                || '. Correct the errors that the view files shows, and run: fireledger update',
                'Every file of its datasets loaded.')
FROM runs r,
LATERAL (
    SELECT string_agg(f.file, ', ' ORDER BY f.file) AS files
    FROM files f
    WHERE f.error IS NOT NULL AND f.dataset IN (SELECT i.dataset FROM ledger.run_input i WHERE i.run_id = r.run_id)
) failed
WHERE NOT :frozen

UNION ALL
SELECT r.run, 'inputs_current',
       CASE WHEN changed.datasets IS NULL THEN 'pass' ELSE 'warn' END,
       coalesce('These datasets have changed since the run was computed: ' || changed.datasets
                || '. To bring the results up to date, run: fireledger update',
                'The run was computed from the files that are loaded now.')
FROM runs r,
LATERAL (
    SELECT string_agg(DISTINCT dataset, ', ') AS datasets
    FROM (SELECT dataset, file, sha256, true AS used FROM ledger.run_input WHERE run_id = r.run_id) i
    FULL JOIN (
        SELECT dataset, file, sha256, true AS held
        FROM files
        WHERE dataset IN (SELECT dataset FROM ledger.run_input WHERE run_id = r.run_id)
    ) f USING (dataset, file, sha256)
    WHERE sha256 IS NOT NULL AND (used AND held) IS NULL
) changed
WHERE NOT :frozen;

COMMENT ON VIEW quality_checks IS 'What was checked for each run, and what was found.';
