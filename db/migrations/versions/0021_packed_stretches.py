"""Dry matter is kept for each stretch of equal pixels, in packed records, since arrays are slow to write."""

from alembic import op

revision = "0021"
down_revision = "0020"

# The views are emptied and not dropped, so that users' views on them survive. They are made again after the migrations.
# Each pixel that is already stored becomes a stretch of its own, so its value stays as it is.
_SCRIPT = """
DO $$
DECLARE
    held record;
BEGIN
    FOR held IN
        SELECT attrelid::regclass AS name,
               string_agg('NULL::' || format_type(atttypid, atttypmod) || ' AS ' || quote_ident(attname), ', '
                          ORDER BY attnum) AS columns
        FROM pg_attribute
        WHERE attrelid IN (to_regclass('inventory.dry_matter_tiles'), to_regclass('frozen.dry_matter_tiles'),
                           to_regclass('inventory.pixel_runs'), to_regclass('frozen.pixel_runs'))
        GROUP BY 1
    LOOP
        EXECUTE 'CREATE OR REPLACE VIEW ' || held.name || ' AS SELECT ' || held.columns || ' WHERE false';
    END LOOP;
END $$;

CREATE FUNCTION ledger.packed(gaps integer[], lengths integer[]) RETURNS bytea LANGUAGE sql IMMUTABLE
RETURN (SELECT string_agg(int4send(256 * gap + least(length, 1)) || decode(repeat('00000001', length - 1), 'hex'), ''
                          ORDER BY n)
        FROM unnest(gaps, lengths) WITH ORDINALITY AS run (gap, length, n));
ALTER TABLE ledger.piece_tile ALTER gaps TYPE bytea USING ledger.packed(gaps, lengths){compression};
ALTER TABLE ledger.piece_tile DROP lengths;
ALTER TABLE ledger.piece_tile RENAME gaps TO stretches;
ALTER TABLE ledger.piece_tile RENAME pixels TO tonnes;
DROP FUNCTION ledger.packed;
COMMENT ON TABLE ledger.piece_tile IS 'Dry matter (t) in the burned pixels of a raster; see fireledger.db.dry_matter.'
"""


def upgrade() -> None:
    offered = "SELECT 'lz4' = ANY(enumvals) FROM pg_settings WHERE name = 'default_toast_compression'"
    has_lz4 = op.get_bind().exec_driver_sql(offered).scalar()
    op.execute(_SCRIPT.format(compression=", ALTER gaps SET COMPRESSION lz4" if has_lz4 else ""))
