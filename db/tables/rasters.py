"""Inputs that are rasters."""

from geoalchemy2 import Raster
from sqlalchemy import (
    CheckConstraint,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    SmallInteger,
    Table,
    Text,
    UniqueConstraint,
    text,
)
from sqlalchemy.dialects.postgresql import JSONB

from fireledger.db.tables.base import amount, bounds, identity, metadata, part_of, period, required

grid = Table(
    "grid",
    metadata,
    Column("key", Text, primary_key=True),
    required("srid", Integer),
    required("crs"),
    *(required(name, Double) for name in ("x0", "y0", "dx", "dy", "west")),
    CheckConstraint("dx > 0 AND dy > 0", name="has_pixels"),
    comment="A lattice of pixels without edges; see fireledger.core.grid.",
)
layer = Table(
    "layer",
    metadata,
    identity(),
    part_of("source_file", index=True),
    required("name"),
    required("version", comment="Collection and production time. Where layers overlap, the later version holds."),
    *period(dated=False),
    Column("grid_key", Text, ForeignKey("grid.key"), nullable=False),
    *(required(name, Integer) for name in ("first_col", "first_row", "width", "height")),
    *bounds(),
    required("meaning", JSONB, comment="How stored values become quantities or classes; see fireledger.db.layers."),
    Column("first_day", SmallInteger, comment="With last_day, the days that it holds, if not all of its month."),
    Column("last_day", SmallInteger),
    Column("checksum", Text, comment="Of the values of classes or a quantity, to tell a copy from a rival."),
    Column("parts", JSONB, comment="The windows that were read, if not all: column, row, width and height."),
    UniqueConstraint("source_file_id", "name"),
    comment="One band of a raster file.",
)
tile = Table(
    "tile",
    metadata,
    part_of("layer", primary_key=True),
    Column("tile_y", Integer, primary_key=True),
    Column("tile_x", Integer, primary_key=True),
    required("rast", Raster(spatial_index=False)),
    Index("tile_rast_idx", text("st_convexhull(rast)"), postgresql_using="gist"),
    comment="The tiles that earlier releases stored, until their files are read again.",
)
packed_tile = Table(
    "packed_tile",
    metadata,
    part_of("layer", primary_key=True),
    Column("tile_y", Integer, primary_key=True),
    Column("tile_x", Integer, primary_key=True),
    required("wkb", LargeBinary, comment="The raster as well-known binary, without its pixels if it has runs."),
    Column("runs", LargeBinary, comment="A byte for the length of each run, and then their values."),
    Index("packed_tile_rast_idx", text("st_convexhull(inventory.unpacked_tile(wkb, runs))"), postgresql_using="gist"),
    comment="A layer's values as its file holds them. Tiles with no value, or with no burn, are left out.",
)
block_zones = Table(
    "block_zones",
    metadata,
    part_of("source_file", primary_key=True),
    Column("block", Text, primary_key=True),
    Column(
        "zone_sets",
        SmallInteger,
        primary_key=True,
        comment="How many were laid on each other. The file is that of the first.",
    ),
    required("fingerprint"),
    required("places", JSONB),
    required("borders", LargeBinary),
    comment="The place of each pixel of a block, as last drawn. It only saves time.",
)
burn = Table(
    "burn",
    metadata,
    part_of("layer"),
    required("block_x", Integer),
    required("block_y", Integer),
    *period(),
    required("burned", LargeBinary),
    required("observed", LargeBinary, comment="Pixels with a verdict: burned, unburned or water."),
    required("unobserved", LargeBinary),
    Column("parts", LargeBinary, comment="Where pixels burn in part: records of pixel, IGBP class and hectares."),
    Column("unobserved_shares", LargeBinary, comment="Where pixels are observed in part: a share for each."),
    *amount("burned_ha"),
    Index("burn_counts_once", "layer_id", "block_x", "block_y", "year", text("coalesce(month, 0)"), unique=True),
    CheckConstraint("(burned_ha > 0) = (length(burned) > 0)", name="area_has_pixels"),
    comment="What a layer says of one block in one period, as sets of pixels; see fireledger.core.pixelset.",
)
