-- The compiler declares keys for rows of the UNFCCC's tables. Here they are carried over to the kinds of fire, so that
-- they hold in the IPCC's categories too. A kind has one if all the rows of its table that it may be in have one.
-- Earlier releases read it, so it stays. The outputs read the view completeness.

CREATE OR REPLACE VIEW declared_keys AS
SELECT y.run, y.country, y.year, k.category, k.fire_type, n.notation_key, n.reason
FROM reporting_years y
JOIN ledger.run_row k ON k.run_id = y.run_id AND k.fire_type <> 'unspecified' AND NOT k.converted AND k.own_code = ''
CROSS JOIN LATERAL (
    SELECT n.notation_key, n.reason
    FROM unnest(rows_alike(k.code, '')) AS alike
    LEFT JOIN ledger.run_notation n ON (n.run_id, n.code) = (y.run_id, alike) AND coalesce(y.year = ANY (n.years), true)
    WHERE left(alike, 1) = left(k.code, 1)
    ORDER BY array_position('{NE, C, FX, IE, NO, NA}', n.notation_key) NULLS FIRST, n.reason
    LIMIT 1
) n
WHERE n.notation_key IS NOT NULL
  AND y.run_id IN (SELECT run_id FROM ledger.run_notation)
  AND NOT EXISTS (
      SELECT FROM ledger.activity a
      WHERE (a.run_id, a.country, a.year, a.category) = (y.run_id, y.country, y.year, k.category)
        AND a.fire_type IN ('unspecified', k.fire_type) AND a.managed AND NOT a.tier1
        AND a.burned_ha + coalesce(a.dry_matter_t, 0) > 0);

COMMENT ON VIEW declared_keys IS
    'A step. The notation keys of [reporting] by category and type of fire, where no such fire burned.';
