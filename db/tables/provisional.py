"""Provisional months, estimated from active fires. No total holds them, and they are never frozen."""

from sqlalchemy import Column, Double, SmallInteger, Table, Text
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

from fireledger.db.tables.base import amount, kind_of_fire, metadata, part_of, required

provisional_task = Table(
    "provisional_task",
    metadata,
    part_of("run", primary_key=True),
    Column("fingerprint", Text, primary_key=True),
    required("result", JSONB),
    comment="What was counted or computed for one block and month, kept for the next update. No view reads it.",
)

provisional_ratio = Table(
    "provisional_ratio",
    metadata,
    part_of("run", primary_key=True),
    *(Column(name, Text, primary_key=True) for name in ("country", "category", "satellite")),
    *amount("burned_ha"),
    required("detections", Double),
    comment="Mapped area and detections, over the periods that have both.",
)

provisional_year = Table(
    "provisional_year",
    metadata,
    part_of("run", primary_key=True),
    Column("country", Text, primary_key=True),
    Column("year", SmallInteger, primary_key=True),
    required("months_covered", SmallInteger),
    *amount("burned_ha"),
    *amount("predicted_ha"),
    required("detections", Double),
    Column("outside_scars", Double),
    comment="Each mapped year, and what its detections give with the ratios of the other years.",
)

provisional_month = Table(
    "provisional_month",
    metadata,
    part_of("run", primary_key=True),
    Column("country", Text, primary_key=True),
    Column("year", SmallInteger, primary_key=True),
    Column("month", SmallInteger, primary_key=True),
    required("days_covered", SmallInteger),
    required("satellites", ARRAY(Text)),
    required("detections", Double),
    comment="The months that have a provisional estimate, even if it is zero.",
)

provisional_sum = Table(
    "provisional_sum",
    metadata,
    part_of("run", index=True),
    required("year", SmallInteger),
    required("month", SmallInteger),
    *kind_of_fire(),
    Column("factor_group", Text),
    *amount("burned_ha"),
    *amount("dry_matter_t", nullable=True),
    *amount("dry_matter_mce_t", nullable=True),
    comment="The sums of provisional months, as in activity. Area without an estimate has no factor_group.",
)
