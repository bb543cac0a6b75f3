"""The unpacking of a tile gets a function of its own. Inline, its plan was set up for every tile that was indexed."""

from alembic import op

revision = "0014"
down_revision = "0013"

_SCRIPT = """
CREATE FUNCTION inventory.unpacked_runs(runs bytea, size integer) RETURNS bytea
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (
    SELECT decode(string_agg(repeat(encode(substr(held, at, size), 'hex'), get_byte(held, n)), ''), 'hex')
    FROM (
        SELECT held, generate_series(0, total - 1) AS n, generate_series(total + 1, length(held), size) AS at
        FROM (SELECT runs || '', length(runs) / (size + 1) OFFSET 0) t(held, total)
    ) run
);

CREATE OR REPLACE FUNCTION inventory.unpacked_tile(wkb bytea, runs bytea) RETURNS raster
LANGUAGE sql IMMUTABLE PARALLEL SAFE COST 1
RETURN ST_RastFromWKB(CASE
    WHEN current_setting('fireledger.outlines_only', true) = 'on' THEN set_byte(substr(wkb, 1, 61), 3, 0)
    WHEN runs IS NULL THEN wkb
    ELSE wkb || inventory.unpacked_runs(runs, length(wkb) - 62)
END)
"""


def upgrade() -> None:
    op.execute(_SCRIPT)
