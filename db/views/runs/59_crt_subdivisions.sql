-- The lines below a row of the CRT, which add up to it: its subdivisions, and "Other" for what they leave of it.

-- "Other" is there if fires are left, or a figure, or a key that no subdivision has. It then takes in the compiler's own
-- subdivision of that name. Cells and fuels meet by grouping, as in crt_row_sums.
CREATE OR REPLACE VIEW crt_subdivision_cells AS
SELECT run, country, year, code, line.*
FROM (
    SELECT run, country, year, code,
           jsonb_agg(cell) FILTER (WHERE cell IS NOT NULL) AS cells, jsonb_agg(fuel) FILTER (WHERE fuel IS NOT NULL) AS fuels,
           array_agg(subdivision) FILTER (WHERE is_moved) AS with_co2_of_savanna
    FROM (
        SELECT run, country, year, code, subdivision, to_jsonb(c) AS cell, NULL::jsonb AS fuel, false AS is_moved
        FROM crt_row_cells c WHERE quantity NOT IN ('CO', 'NOx', 'NMVOC')
        UNION ALL
        SELECT run, country, year, code, subdivision, NULL, to_jsonb(f), false FROM crt_fuels f
        UNION ALL
        SELECT DISTINCT run, country, year, co2_code, subdivision, NULL::jsonb, NULL::jsonb, true
        FROM activity_detail WHERE co2_code <> code AND subdivision IS NOT NULL
    ) parts
    GROUP BY run, country, year, code
    HAVING count(subdivision) FILTER (WHERE cell IS NOT NULL) > 0
) divided,
LATERAL (
    WITH cell AS (
        SELECT subdivision, quantity, value, listed_keys(string_to_array(notation_key, ','), ',') AS notation_key, reason, caveat, is_whole
        FROM jsonb_to_recordset(cells)
             AS (subdivision text, quantity text, value float8, notation_key text, reason text, caveat text, is_whole boolean)
    ), fuel AS (
        SELECT *, coalesce(subdivision ~* '^\s*other\s*$', true) AS is_other
        FROM jsonb_to_recordset(fuels) AS (subdivision text, co2 text, counted_co2_key text)
    ), part AS (
        -- A subdivision that only holds CO2 from table 3.E has its other figures there.
        SELECT n.subdivision, n.subdivision ~* '^\s*other\s*$' AS is_other, r.quantity, c.value,
               CASE WHEN is_in_3e THEN coalesce(r.notation_key, 'IE') WHEN c.quantity IS NULL THEN 'NE' ELSE c.notation_key END AS notation_key,
               CASE WHEN NOT is_in_3e THEN c.reason WHEN r.value IS NULL THEN r.reason ELSE 'These fires are reported in table 3.E' END AS reason,
               c.caveat, CASE WHEN is_in_3e THEN r.value IS NOT NULL OR r.is_whole ELSE c.is_whole IS TRUE END AS is_whole
        FROM (SELECT DISTINCT subdivision FROM cell WHERE subdivision IS NOT NULL) n
        JOIN cell r ON r.subdivision IS NULL
        CROSS JOIN LATERAL (
            SELECT r.quantity <> 'CO2' AND n.subdivision = ANY (coalesce(with_co2_of_savanna, '{}'))
                   AND NOT EXISTS (SELECT FROM fuel f WHERE f.subdivision = n.subdivision) AS is_in_3e
        ) moved
        LEFT JOIN cell c ON (c.subdivision, c.quantity) = (n.subdivision, r.quantity) AND NOT is_in_3e
    ), rest AS (
        SELECT r.*, CASE WHEN r.value - named > 1e-12 * r.value THEN r.value - named END AS left_over,
               EXISTS (SELECT FROM fuel WHERE subdivision IS NULL)
               OR bool_or(r.value - all_parts > 1e-12 * r.value) OVER () IS TRUE
               OR count(r.value) OVER () = 0
                  AND bool_or(quantity IN ('CO2', 'CH4', 'N2O') AND NOT string_to_array(r.notation_key, ',') <@ keys) OVER () AS is_needed
        FROM cell r
        JOIN (SELECT quantity, coalesce(sum(value), 0) AS all_parts, coalesce(sum(value) FILTER (WHERE NOT is_other), 0) AS named,
                     string_to_array(coalesce(string_agg(notation_key, ','), ''), ',') AS keys
              FROM part GROUP BY quantity) sums USING (quantity)
        WHERE r.subdivision IS NULL
    )
    SELECT subdivision, quantity, value, notation_key, reason, caveat, is_whole, false AS is_rest
    FROM part
    WHERE NOT (is_other AND EXISTS (SELECT FROM rest WHERE is_needed))
    UNION ALL
    SELECT 'Other', quantity, left_over, said[1], said[2], CASE WHEN left_over IS NOT NULL THEN caveat END,
           CASE WHEN value IS NULL OR left_over IS NOT NULL THEN is_whole ELSE said[1] !~ 'NE' END, true
    FROM rest,
    LATERAL (
        SELECT CASE WHEN left_over IS NOT NULL THEN NULL
                    WHEN value IS NULL THEN ARRAY[notation_key, reason]
                    WHEN count(*) = 0 THEN ARRAY['IE', 'These fires are reported in table 3.E']
                    WHEN quantity = 'burned_ha' THEN ARRAY['NA', 'The activity data are a mass, not an area']
                    WHEN quantity = 'CO2' AND bool_and(co2 <> 'counted')
                    THEN ARRAY[listed_keys(string_to_array(string_agg(counted_co2_key, ','), ','), ','), NULL]
                    ELSE ARRAY['NE', 'The run has no fuel or no emission factor for these fires'] END AS said
        FROM fuel WHERE is_other
    ) why
    WHERE is_needed
) line;

COMMENT ON VIEW crt_subdivision_cells IS
    'The lines below each row that has subdivisions. The line Other contains the rest of the row, so the lines add up to the row.';
