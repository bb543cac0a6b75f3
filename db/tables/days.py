"""Results by day and by single fire, for the runs that ask for them."""

from geoalchemy2 import Geometry
from sqlalchemy import Column, Date, Double, Integer, LargeBinary, SmallInteger, Table, Text
from sqlalchemy.dialects.postgresql import ARRAY

from fireledger.db.tables.base import amount, kind_of_fire, metadata, part_of, required

partial_month = Table(
    "partial_month",
    metadata,
    part_of("run", primary_key=True),
    Column("year", SmallInteger, primary_key=True),
    Column("month", SmallInteger, primary_key=True),
    required("days", ARRAY(Integer)),
    comment="The days of the year that a run holds of a month, if it does not hold all.",
)

piece_days = Table(
    "piece_days",
    metadata,
    part_of("piece", index=True),
    *kind_of_fire(),
    Column("factor_group", Text),
    required("dated_by"),
    required("days", ARRAY(Integer)),
    Column("patches", ARRAY(Integer)),
    required("burned_ha", ARRAY(Double)),
    Column("dry_matter_t", ARRAY(Double)),
    Column("dry_matter_mce_t", ARRAY(Double)),
    comment="A piece's sums by day of the year and by patch, as parallel arrays.",
)

piece_day_cells = Table(
    "piece_day_cells",
    metadata,
    part_of("piece", index=True),
    required("country"),
    Column("factor_group", Text),
    required("vegetation"),
    required("records", LargeBinary),
    comment="A piece's sums by day, patch and cell; see fireledger.db.day_cells.",
)

piece_patches = Table(
    "piece_patches",
    metadata,
    part_of("piece", primary_key=True),
    required("grid_key"),
    required("patches", LargeBinary),
    required("outlines", LargeBinary),
    required("rim", LargeBinary),
    comment="The parts of fires that are connected within a block and year, stored with its first piece.",
)

fire = Table(
    "fire",
    metadata,
    part_of("run", primary_key=True),
    Column("fire_id", Text, primary_key=True),
    *(required(name, Date) for name in ("first_day", "peak_day", "last_day")),
    *amount("burned_ha"),
    *amount("dry_matter_t"),
    required("geom", Geometry("MULTIPOLYGON", 4326, spatial_index=False)),
    comment="A single fire: burned pixels that are near each other in space and time.",
)

fire_patch = Table(
    "fire_patch",
    metadata,
    part_of("run", primary_key=True),
    Column("block", Text, primary_key=True),
    Column("year", SmallInteger, primary_key=True),
    Column("patch", Integer, primary_key=True),
    required("fire_id"),
    comment="The fire that each patch belongs to.",
)

day_scale = Table(
    "day_scale",
    metadata,
    part_of("run", index=True),
    required("year", SmallInteger),
    Column("month", SmallInteger),
    *kind_of_fire(),
    required("factor_group"),
    required("species"),
    required("scale", Double),
    comment="What makes days add up to their month, where an emission factor is cut off at zero on some days.",
)
