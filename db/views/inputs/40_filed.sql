-- The tables that countries filed. A dataset that mixes submissions, or has a year twice, is refused and shows nothing.

CREATE OR REPLACE VIEW filed_cells AS
SELECT d.name AS dataset, c.country, c.year, c.code, c.subdivision, c.quantity, c.value, c.notation_key, c.reason, c.is_row,
       c.submission, c.origin AS file, f.sha256
FROM ledger.filed_cell c
JOIN ledger.source_file f ON f.id = c.source_file_id AND f.set_aside IS NULL
JOIN ledger.dataset d ON d.id = f.dataset_id
WHERE d.id IN (
    SELECT dataset_id
    FROM (SELECT DISTINCT dataset_id, origin, country, submission, year
          FROM ledger.filed_cell JOIN ledger.source_file s ON s.id = source_file_id AND set_aside IS NULL) workbooks
    GROUP BY 1
    HAVING count(DISTINCT (country, submission)) = 1 AND count(DISTINCT year) = count(*));

COMMENT ON VIEW filed_cells IS
    'Every cell of the filed tables 3.E, 3.F and 4(IV) (ha or t). It includes sums, so do not add it up.';
