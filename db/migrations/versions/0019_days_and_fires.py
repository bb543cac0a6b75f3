"""The days of perimeters and active fires, results by day, and single fires."""

from alembic import op

revision = "0019"
down_revision = "0018"

_PIECE = "piece_id bigint NOT NULL REFERENCES ledger.piece ON DELETE CASCADE"
_RUN = "run_id bigint NOT NULL REFERENCES ledger.run ON DELETE CASCADE"
_KIND = (
    "country text NOT NULL, regions text[] NOT NULL, category text NOT NULL, method_class text NOT NULL,"
    " fire_type text NOT NULL"
)
_CHANGES = f"""
ALTER TABLE ledger.perimeter ADD day smallint;
COMMENT ON COLUMN ledger.perimeter.day IS 'The day of the year, if its date has one.';

ALTER TABLE ledger.fire_cells
    ADD days integer[], ADD satellites text[], ADD longitudes float8[], ADD latitudes float8[], ADD digest text;
COMMENT ON COLUMN ledger.fire_cells.days IS
    'With the next three, one element for each fire, in the order of the pixels. A day is of the year.';

CREATE TABLE ledger.partial_month (
    {_RUN}, year smallint, month smallint, days integer[] NOT NULL, PRIMARY KEY (run_id, year, month)
);
COMMENT ON TABLE ledger.partial_month IS 'The days of the year that a run holds of a month, if it does not hold all.';

CREATE TABLE ledger.piece_days (
    {_PIECE}, {_KIND}, factor_group text, dated_by text NOT NULL, days integer[] NOT NULL, patches integer[],
    burned_ha float8[] NOT NULL, dry_matter_t float8[], dry_matter_mce_t float8[]
);
CREATE INDEX piece_days_piece_id_idx ON ledger.piece_days (piece_id);
COMMENT ON TABLE ledger.piece_days IS 'A piece''s sums by day of the year and by patch, as parallel arrays.';

CREATE TABLE ledger.piece_day_cells (
    {_PIECE}, country text NOT NULL, factor_group text, vegetation text NOT NULL, records bytea NOT NULL
);
CREATE INDEX piece_day_cells_piece_id_idx ON ledger.piece_day_cells (piece_id);
COMMENT ON TABLE ledger.piece_day_cells IS 'A piece''s sums by day, patch and cell; see fireledger.db.day_cells.';

CREATE TABLE ledger.piece_patches (
    {_PIECE} PRIMARY KEY, grid_key text NOT NULL, patches bytea NOT NULL, outlines bytea NOT NULL, rim bytea NOT NULL
);
COMMENT ON TABLE ledger.piece_patches IS
    'The parts of fires that are connected within a block and year, stored with its first piece.';

CREATE TABLE ledger.fire (
    {_RUN}, fire_id text, first_day date NOT NULL, peak_day date NOT NULL, last_day date NOT NULL,
    burned_ha float8 NOT NULL CONSTRAINT fire_burned_ha_is_an_amount CHECK (burned_ha >= 0 AND burned_ha < 'Infinity'),
    dry_matter_t float8 NOT NULL
        CONSTRAINT fire_dry_matter_t_is_an_amount CHECK (dry_matter_t >= 0 AND dry_matter_t < 'Infinity'),
    geom geometry(MULTIPOLYGON, 4326) NOT NULL,
    PRIMARY KEY (run_id, fire_id)
);
COMMENT ON TABLE ledger.fire IS 'A single fire: burned pixels that are near each other in space and time.';

CREATE TABLE ledger.fire_patch (
    {_RUN}, block text, year smallint, patch integer, fire_id text NOT NULL, PRIMARY KEY (run_id, block, year, patch)
);
COMMENT ON TABLE ledger.fire_patch IS 'The fire that each patch belongs to.';

CREATE TABLE ledger.day_scale (
    {_RUN}, year smallint NOT NULL, month smallint, {_KIND},
    factor_group text NOT NULL, species text NOT NULL, scale float8 NOT NULL
);
CREATE INDEX day_scale_run_id_idx ON ledger.day_scale (run_id);
COMMENT ON TABLE ledger.day_scale IS
    'What makes days add up to their month, where an emission factor is cut off at zero on some days.'
"""
_PARENTS = {
    "piece": ("piece_days", "piece_day_cells", "piece_patches"),
    "run": ("partial_month", "fire", "fire_patch", "day_scale"),
}
# lz4 shrinks most of these to a third, and saves time. The default compression would take longer than writing them.
_LARGE = {
    "piece_days": ("days", "patches", "burned_ha", "dry_matter_t", "dry_matter_mce_t"),
    "piece_day_cells": ("records",),
    "piece_patches": ("patches", "outlines", "rim"),
    "fire": ("geom",),
    "fire_cells": ("longitudes", "latitudes"),
}


def upgrade() -> None:
    op.execute(_CHANGES)
    offered = "SELECT 'lz4' = ANY(enumvals) FROM pg_settings WHERE name = 'default_toast_compression'"
    how = "COMPRESSION lz4" if op.get_bind().exec_driver_sql(offered).scalar() else "STORAGE EXTERNAL"
    for table, columns in _LARGE.items():
        op.execute(f"ALTER TABLE ledger.{table} " + ", ".join(f"ALTER {each} SET {how}" for each in columns))
    refuse = "EXECUTE FUNCTION ledger.refuse_if_frozen"
    for table, parent in ((table, parent) for parent, tables in _PARENTS.items() for table in tables):
        op.execute(f"CREATE TRIGGER frozen BEFORE TRUNCATE ON ledger.{table} {refuse}()")
        for event, rows in (("INSERT", "NEW"), ("UPDATE", "OLD"), ("UPDATE", "NEW"), ("DELETE", "OLD")):
            op.execute(
                f"CREATE TRIGGER frozen_{event}_{rows} AFTER {event} ON ledger.{table}"
                f" REFERENCING {rows} TABLE AS touched {refuse}('{parent}')"
            )
