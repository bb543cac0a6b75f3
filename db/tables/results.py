"""What compute writes: pieces, one for each block and period, and their sums once a run is whole."""

from sqlalchemy import (
    Boolean,
    CheckConstraint,
    Column,
    DateTime,
    Double,
    Index,
    Integer,
    LargeBinary,
    SmallInteger,
    Table,
    Text,
    UniqueConstraint,
    false,
    text,
    true,
)
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

from fireledger.core.classes import AREA_SOURCES, CATEGORIES, FIRE_TYPES
from fireledger.db.tables.base import Item, amount, identity, metadata, one_of, part_of, period, required


def _place() -> list[Item]:
    return [required("country"), required("regions", ARRAY(Text), comment="One for each of the run's zone sets.")]


def _reporting() -> list[Item]:
    return [
        Column("converted", Boolean, comment="NULL if no input tells. The land then counts as remaining."),
        required("own_code", server_default="", comment="The reporting code that its stratum names, if any."),
    ]


def _sums() -> list[Item]:
    return [
        *_place(),
        required("category"),
        required("method_class"),
        required("fire_type"),
        required("area_source"),
        required("managed", Boolean, server_default=true()),
        *_reporting(),
        Column("fuel", Text),
        Column("factor_group", Text),
        Column("not_estimated", Text, comment="Why this area has no estimate."),
        *amount("burned_ha"),
        *amount("vegetated_ha", nullable=True),
        *amount("fuel_load_t", nullable=True),
        *amount("dry_matter_t", nullable=True),
        *amount("dry_matter_mce_t", nullable=True),
        one_of("category", CATEGORIES),
        one_of("fire_type", FIRE_TYPES),
        one_of("area_source", AREA_SOURCES),
        CheckConstraint("num_nulls(fuel, factor_group, dry_matter_t) IN (0, 3)", name="estimate_is_whole"),
        CheckConstraint("num_nulls(dry_matter_t, not_estimated) = 1", name="is_estimated_or_says_why"),
    ]


def _tier1(**options: bool) -> Column[bool]:
    return required("tier1", Boolean, comment="Whether it is of Tier 1 on the run's pixels, not of the run.", **options)


def _coverage() -> list[Item]:
    return [*_place(), *amount("mapped_ha", nullable=True), *amount("unobserved_ha", nullable=True)]


run = Table(
    "run",
    metadata,
    identity(),
    required("name", unique=True),
    Column("method", Text),
    Column("title", Text),
    Column("citation", Text),
    Column("burned_area", Text),
    Column("zone_sets", ARRAY(Text)),
    Column("early_months", ARRAY(SmallInteger)),
    Column("cell_degrees", Double),
    Column("carbon_fraction", Double),
    Column("settings", JSONB),
    Column("version", Text),
    Column("digest", Text, comment="Of everything that the results depend on."),
    Column("computed_at", DateTime(timezone=True)),
    Column(
        "assessed", Text, comment="A digest of the runs that its uncertainty and overlaps were last worked out from."
    ),
    Column("frozen_from", Text, comment="For a frozen inventory, the run that it is a copy of."),
    Column("frozen_at", DateTime(timezone=True), comment="Once it is set, triggers refuse every change to the run."),
    CheckConstraint(
        "computed_at IS NULL OR num_nulls(method, burned_area, zone_sets, early_months, cell_degrees, digest) = 0",
        name="is_whole",
    ),
    comment="A [runs.NAME] section of the project file. All but the name is NULL until it is first published.",
)

piece = Table(
    "piece",
    metadata,
    identity(),
    part_of("run"),
    required("block"),
    *period(),
    required("fingerprint", comment="Of everything that this piece depends on."),
    required("published", Boolean, server_default=false()),
    *amount("duplicate_ha"),
    required("input_use", JSONB, comment="Burned hectares by input and by where its value came from."),
    Column("doubts", JSONB, comment="The area and dry matter of the fires that a check may warn of, if any."),
    UniqueConstraint("run_id", "fingerprint"),
    Index(
        "piece_counts_once",
        *("run_id", "block", "year", text("coalesce(month, 0)")),
        unique=True,
        postgresql_where=text("published"),
    ),
    comment="One block in one period. It never changes; one that is not published waits for the rest of its run.",
)

piece_sum = Table(
    "piece_sum", metadata, part_of("piece", index=True), _tier1(), *_sums(), comment="A piece's part of activity."
)

piece_coverage = Table(
    "piece_coverage",
    metadata,
    part_of("piece", index=True),
    *_coverage(),
    Column(
        "outside_beside_ha", Double, comment="Burned outside the zones, in coarse cells that the place has a part of."
    ),
    comment="A piece's part of coverage.",
)

piece_cells = Table(
    "piece_cells",
    metadata,
    part_of("piece", index=True),
    required("country"),
    required("category"),
    required("fire_type"),
    required("factor_group"),
    required("cell_x", ARRAY(Integer)),
    required("cell_y", ARRAY(Integer)),
    required("dry_matter_t", ARRAY(Double)),
    required("dry_matter_mce_t", ARRAY(Double)),
    comment="A piece's sums on the run's regular grid, as parallel arrays. Cells count from 180 W and 90 S.",
)

piece_tile = Table(
    "piece_tile",
    metadata,
    part_of("piece", index=True),
    required("head", LargeBinary),
    required("stretches", LargeBinary),
    required("tonnes", LargeBinary),
    comment="Dry matter (t) in the burned pixels of a raster; see fireledger.db.dry_matter.",
)

activity = Table(
    "activity",
    metadata,
    part_of("run"),
    _tier1(),
    *period(),
    *_sums(),
    Column("technique", Text, comment="In a joined series, how it was made."),
    Index(None, "run_id", "year"),
    Index(None, "country", "run_id", "year"),
    comment="The sums of a run's published pieces. Where several fuels burn, the area stands with the first.",
)

coverage = Table(
    "coverage",
    metadata,
    part_of("run"),
    *period(),
    *_coverage(),
    required(
        "partial",
        Boolean,
        server_default=false(),
        comment="Whether figures without an outline are known to lack some fires.",
    ),
    Index(None, "run_id", "year"),
    Index(None, "country", "run_id", "year"),
    comment="How much of each place the burned-area files reach, and how much of that they did not observe.",
)

run_zone = Table(
    "run_zone",
    metadata,
    part_of("run"),
    required("zone_set"),
    Column("country", Text),
    required("region"),
    required("area_ha", Double),
    Index(None, "run_id", "country", "region"),
    comment="The zones that a run was published with, against which its coverage is judged.",
)

run_declaration = Table(
    "run_declaration",
    metadata,
    part_of("run", index=True),
    Column("country", Text),
    Column("year", SmallInteger),
    required("category"),
    required("fire_type"),
    Column("notation_key", Text),
    *_reporting(),
    Column("subdivision", Text),
    comment="The fires that a run's burned area speaks of, unless that is all. A NULL country or year stands for any.",
)

run_factor = Table(
    "run_factor",
    metadata,
    part_of("run", primary_key=True),
    _tier1(primary_key=True),
    Column("factor_group", Text, primary_key=True),
    Column("species", Text, primary_key=True),
    required("intercept_g_kg", Double),
    required("slope_g_kg", Double),
    *amount("sd_g_kg", nullable=True),
    Column("basis", Text),
    required("source"),
    *amount("relative_sd", nullable=True),
    required("error", comment="Factors that come from one published value share their error."),
    required("error_source"),
    CheckConstraint("source <> ''", name="is_cited"),
    comment="Emission factors, as straight lines in combustion efficiency.",
)

run_input = Table(
    "run_input",
    metadata,
    part_of("run", index=True),
    required("input"),
    Column("dataset", Text),
    Column("file", Text),
    Column("sha256", Text),
    Column("value", Text),
    Column("citation", Text),
    required("synthetic", Boolean),
    Column(
        "years", ARRAY(SmallInteger), comment="With months, those of the fires that it served. NULL stands for any."
    ),
    Column("months", ARRAY(SmallInteger)),
    Column("bounds", ARRAY(Double), comment="West, south, east and north of those fires. NULL stands for anywhere."),
    CheckConstraint("num_nulls(file, sha256) IN (0, 2) AND num_nulls(file, value) = 1", name="is_traceable"),
    comment="The files and constants that a run read, copied here so that later ingests cannot change them.",
)

run_input_use = Table(
    "run_input_use",
    metadata,
    part_of("run", index=True),
    required("input"),
    required("year", SmallInteger),
    required("source"),
    *amount("burned_ha"),
    *amount("implausible_ha"),
    comment="Where each input's values came from.",
)

run_parameter = Table(
    "run_parameter",
    metadata,
    part_of("run", primary_key=True),
    Column("parameter_table", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    required("value", JSONB),
    required("source"),
    Column("method_classes", ARRAY(Text), comment="Those whose fuel it can bear on. NULL stands for any."),
    comment="The parameters and table rows that a run had.",
)

run_check = Table(
    "run_check",
    metadata,
    part_of("run", primary_key=True),
    Column("name", Text, primary_key=True),
    required("status"),
    required("detail"),
    one_of("status", ("pass", "warn", "fail")),
    comment="The checks made when a run was published.",
)

scar_class = Table(
    "scar_class",
    metadata,
    part_of("run", index=True),
    *period(),
    required("fingerprint"),
    *amount("from_ha"),
    *amount("below_ha", nullable=True),
    required("scars", Integer),
    *amount("burned_ha"),
    Index(None, "fingerprint"),
    comment="The connected burns of a period, by size.",
)

repeated_burn = Table(
    "repeated_burn",
    metadata,
    part_of("run", primary_key=True),
    Column("fingerprint", Text, primary_key=True),
    required("block"),
    required("year", SmallInteger),
    required("month", SmallInteger),
    *amount("burned_ha"),
    comment="The area of a block and month that had burned in the months before.",
)

biofuel_use = Table(
    "biofuel_use",
    metadata,
    part_of("run", index=True),
    required("country"),
    required("year", SmallInteger),
    required("fuel"),
    required("month", SmallInteger),
    required("southern", Boolean, comment="Whether this is the month's use if all people lived south of the equator."),
    *amount("dry_matter_t"),
    required("factors_g_kg", JSONB),
    comment="A country's biofuel in a month. It is no open fire, and joins no total of fires.",
)

biofuel_share = Table(
    "biofuel_share",
    metadata,
    part_of("run", index=True),
    *_place(),
    required("year", SmallInteger),
    required("southern", Boolean),
    *amount("share"),
    required("cell_x", ARRAY(Integer)),
    required("cell_y", ARRAY(Integer)),
    required("cell_shares", ARRAY(Double)),
    comment="The share of a country's people that lives in a place, and in each of its cells.",
)
