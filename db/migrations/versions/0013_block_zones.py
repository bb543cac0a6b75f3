"""The zones of each block are kept from one month to the next."""

from alembic import op

revision = "0013"
down_revision = "0012"

_SCRIPT = """
CREATE TABLE ledger.block_zones (
    source_file_id bigint REFERENCES ledger.source_file (id) ON DELETE CASCADE,
    block text, zone_sets smallint, fingerprint text NOT NULL,
    places jsonb NOT NULL, borders bytea NOT NULL,
    CONSTRAINT block_zones_pkey PRIMARY KEY (source_file_id, block, zone_sets)
);
COMMENT ON TABLE ledger.block_zones IS 'The place of each pixel of a block, as last drawn. It only saves time.';
COMMENT ON COLUMN ledger.block_zones.zone_sets IS 'How many were laid on each other. The file is that of the first.';
ALTER TABLE ledger.block_zones ALTER borders SET STORAGE EXTERNAL
"""


def upgrade() -> None:
    op.execute(_SCRIPT)
