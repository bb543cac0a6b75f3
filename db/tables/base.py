"""Kinds of column that several tables have."""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    CheckConstraint,
    Column,
    Double,
    ForeignKey,
    Identity,
    MetaData,
    SmallInteger,
    Table,
    Text,
    true,
)
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.types import TypeEngine

metadata = MetaData(
    schema="ledger",
    naming_convention={
        "pk": "%(table_name)s_pkey",
        "fk": "%(table_name)s_%(column_0_name)s_fkey",
        "uq": "%(table_name)s_%(column_0_N_name)s_key",
        "ix": "%(table_name)s_%(column_0_N_name)s_idx",
        "ck": "%(table_name)s_%(constraint_name)s",
    },
)

Item = Column[Any] | CheckConstraint


def required(name: str, kind: TypeEngine[Any] | type[TypeEngine[Any]] = Text, **options: Any) -> Column[Any]:
    return Column(name, kind, nullable=False, **options)


def identity() -> Column[int]:
    return Column("id", BigInteger, Identity(), primary_key=True)


def part_of(parent: str, **options: Any) -> Column[int]:
    """A reference to the row of `parent` that this row lives and dies with."""
    return Column(f"{parent}_id", BigInteger, ForeignKey(f"{parent}.id", ondelete="CASCADE"), nullable=False, **options)


def amount(name: str, *, nullable: bool = False, comment: str | None = None) -> list[Item]:
    """An area or a mass. PostgreSQL sorts NaN above infinity, so the check refuses both."""
    rule = CheckConstraint(f"{name} >= 0 AND {name} < 'Infinity'", name=f"{name}_is_an_amount")
    return [Column(name, Double, nullable=nullable, comment=comment), rule]


def period(*, dated: bool = True) -> list[Item]:
    """A year and a month. The month is NULL for a whole year, and the year for what has no date."""
    return [
        Column("year", SmallInteger, nullable=not dated),
        Column("month", SmallInteger),
        CheckConstraint("year BETWEEN 1000 AND 2999 AND month BETWEEN 1 AND 12", name="period_exists"),
    ]


def kind_of_fire() -> list[Item]:
    return [
        required("country"),
        required("regions", ARRAY(Text)),
        *map(required, ("category", "method_class", "fire_type")),
    ]


def bounds(*, nullable: bool = False) -> list[Item]:
    return [Column(side, Double, nullable=nullable) for side in ("west", "south", "east", "north")]


def one_of(column: str, values: tuple[str, ...]) -> CheckConstraint:
    return CheckConstraint(f"{column} IN {values!r}", name=f"{column}_is_known")


project = Table(
    "project",
    metadata,
    Column("only_row", Boolean, primary_key=True, server_default=true()),
    required("name"),
    required("views_digest"),
    Column("folder", Text),
    Column("file", Text),
    CheckConstraint("only_row", name="is_single"),
    comment="The one project that this database holds, and the folder that last wrote to it.",
)
