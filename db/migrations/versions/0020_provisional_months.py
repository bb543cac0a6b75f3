"""Provisional months. They are never frozen, so their tables need no triggers."""

from alembic import op

revision = "0020"
down_revision = "0019"

_RUN = "run_id bigint NOT NULL REFERENCES ledger.run ON DELETE CASCADE"


def _amount(table: str, name: str) -> str:
    return (
        f"{name} float8 CONSTRAINT provisional_{table}_{name}_is_an_amount CHECK ({name} >= 0 AND {name} < 'Infinity')"
    )


_CHANGES = f"""
CREATE TABLE ledger.provisional_task (
    {_RUN}, fingerprint text, result jsonb NOT NULL, PRIMARY KEY (run_id, fingerprint)
);
COMMENT ON TABLE ledger.provisional_task IS
    'What was counted or computed for one block and month, kept for the next update. No view reads it.';

CREATE TABLE ledger.provisional_ratio (
    {_RUN}, country text, category text, satellite text, {_amount("ratio", "burned_ha")} NOT NULL,
    detections float8 NOT NULL, PRIMARY KEY (run_id, country, category, satellite)
);
COMMENT ON TABLE ledger.provisional_ratio IS 'Mapped area and detections, over the periods that have both.';

CREATE TABLE ledger.provisional_year (
    {_RUN}, country text, year smallint, months_covered smallint NOT NULL,
    {_amount("year", "burned_ha")} NOT NULL, {_amount("year", "predicted_ha")} NOT NULL,
    detections float8 NOT NULL, outside_scars float8, PRIMARY KEY (run_id, country, year)
);
COMMENT ON TABLE ledger.provisional_year IS
    'Each mapped year, and what its detections give with the ratios of the other years.';

CREATE TABLE ledger.provisional_month (
    {_RUN}, country text, year smallint, month smallint, days_covered smallint NOT NULL, satellites text[] NOT NULL,
    detections float8 NOT NULL, PRIMARY KEY (run_id, country, year, month)
);
COMMENT ON TABLE ledger.provisional_month IS 'The months that have a provisional estimate, even if it is zero.';

CREATE TABLE ledger.provisional_sum (
    {_RUN}, year smallint NOT NULL, month smallint NOT NULL, country text NOT NULL, regions text[] NOT NULL,
    category text NOT NULL, method_class text NOT NULL, fire_type text NOT NULL, factor_group text,
    {_amount("sum", "burned_ha")} NOT NULL, {_amount("sum", "dry_matter_t")}, {_amount("sum", "dry_matter_mce_t")}
);
CREATE INDEX provisional_sum_run_id_idx ON ledger.provisional_sum (run_id);
COMMENT ON TABLE ledger.provisional_sum IS
    'The sums of provisional months, as in activity. Area without an estimate has no factor_group.'
"""


def upgrade() -> None:
    op.execute(_CHANGES)
