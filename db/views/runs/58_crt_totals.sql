-- What the outputs print beside the cells of crt_cells: both sectors together, CO2 equivalent, and gases that a run lacks.

-- CO2 is often outside the total, so a CO2 equivalent without a figure has the keys of CH4 and N2O alone.
CREATE OR REPLACE VIEW crt_totals AS
SELECT run, country, year, s.code, subdivision, q.quantity, q.gwp_set, sum(value * q.weight) AS value,
       CASE WHEN min(q.weight) IS NULL THEN 'NE' WHEN count(*) = 1 THEN min(notation_key)
            WHEN sum(value) IS NULL THEN listed_keys(string_to_array(string_agg(notation_key, ',') FILTER (WHERE q.gives_key), ','), ',')
       END AS notation_key,
       CASE WHEN min(q.weight) IS NULL THEN 'No emission factor is available for this gas' WHEN count(*) = 1 THEN min(reason) END AS reason,
       CASE WHEN count(*) = 1 AND min(q.weight) IS NOT NULL THEN min(caveat) END AS caveat,
       bool_and(is_whole AND q.weight IS NOT NULL) AS is_whole
FROM crt_cells c
JOIN (
    SELECT run, quantity, quantity, NULL, 1::float8, true
    FROM runs, unnest('{burned_ha, dry_matter_t, CO2, CH4, N2O, CO, NOx, NMVOC}'::text[]) AS quantity
    UNION ALL
    SELECT run, species, 'CO2e', gwp_set, gwp, species <> 'CO2' FROM runs, warming_potentials
    UNION ALL
    SELECT run, 'CH4', gas, NULL, NULL, true
    FROM runs, unnest('{CO, NOx, NMVOC}'::text[]) AS gas
    WHERE (run, gas) NOT IN (SELECT run, species FROM emission_factors)
) q (run, source, quantity, gwp_set, weight, gives_key) USING (run),
     unnest(CASE WHEN c.code IN ('3', '4(IV)') THEN ARRAY[c.code, 'total'] ELSE ARRAY[c.code] END) AS s (code)
WHERE q.source = c.quantity
GROUP BY run, country, year, s.code, subdivision, q.quantity, q.gwp_set;

COMMENT ON VIEW crt_totals IS
    'The cells of crt_cells, plus the total of both sectors and CO2 equivalent (t). It includes sums, so do not add it up.';
