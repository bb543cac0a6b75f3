"""The intervals of a country, year and species share one row, since writing a row takes longer than drawing one."""

from alembic import op

revision = "0012"
down_revision = "0011"

# The view is emptied and not dropped, so that users' views on it survive. It is made again after the migrations.
_SCRIPT = """
CREATE TABLE ledger.intervals (
    run_id bigint NOT NULL CONSTRAINT intervals_run_id_fkey REFERENCES ledger.run (id) ON DELETE CASCADE,
    year smallint NOT NULL, species text NOT NULL, fingerprint text NOT NULL, country text NOT NULL,
    zone_sets text[] NOT NULL, regions text[] NOT NULL, categories text[] NOT NULL,
    tonnes float8[] NOT NULL, low_tonnes float8[] NOT NULL, high_tonnes float8[] NOT NULL,
    CONSTRAINT intervals_is_not_negative CHECK (0 <= ALL (low_tonnes))
);
COMMENT ON TABLE ledger.intervals IS
    'Monte Carlo intervals of 95 % for a country and its regions and categories, as parallel arrays.';

INSERT INTO ledger.intervals
SELECT run_id, year, species, fingerprint, country, array_agg(zone_set), array_agg(region), array_agg(category),
       array_agg(tonnes), array_agg(low_tonnes), array_agg(high_tonnes)
FROM ledger.simulation GROUP BY 1, 2, 3, 4, 5;
CREATE INDEX intervals_run_id_year_species_idx ON ledger.intervals (run_id, year, species);
CREATE INDEX intervals_country_year_idx ON ledger.intervals (country, year);

DO $$
DECLARE
    held record;
BEGIN
    FOR held IN
        SELECT attrelid::regclass AS name,
               string_agg('NULL::' || format_type(atttypid, atttypmod) || ' AS ' || quote_ident(attname), ', '
                          ORDER BY attnum) AS columns
        FROM pg_attribute
        WHERE attrelid IN (to_regclass('inventory.simulated_intervals'), to_regclass('frozen.simulated_intervals'))
        GROUP BY 1
    LOOP
        EXECUTE 'CREATE OR REPLACE VIEW ' || held.name || ' AS SELECT ' || held.columns || ' WHERE false';
    END LOOP;
END $$;
DROP TABLE ledger.simulation
"""


def upgrade() -> None:
    op.execute(_SCRIPT)
    refuse = "EXECUTE FUNCTION ledger.refuse_if_frozen"
    op.execute(f"CREATE TRIGGER frozen BEFORE TRUNCATE ON ledger.intervals {refuse}()")
    for event, rows in (("INSERT", "NEW"), ("UPDATE", "OLD"), ("UPDATE", "NEW"), ("DELETE", "OLD")):
        op.execute(
            f"CREATE TRIGGER frozen_{event}_{rows} AFTER {event} ON ledger.intervals"
            f" REFERENCING {rows} TABLE AS touched {refuse}('run')"
        )
