"""Computing a run's provisional months like any other piece, and storing them apart from its results."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from fireledger.compute.checks import Check
from fireledger.compute.context import Context
from fireledger.compute.engine.job import computed
from fireledger.compute.plan import Piece, Plan
from fireledger.compute.provisional import ProvisionalPlan, plan_provisional
from fireledger.compute.provisional.findings import check
from fireledger.compute.provisional.kept import KeptResults
from fireledger.db.bulk import copy_rows
from fireledger.db.database import Connection


class _SumRow(NamedTuple):
    year: int
    month: int
    country: str
    regions: list[str]
    category: str
    method_class: str
    fire_type: str
    factor_group: str | None
    burned_ha: float
    dry_matter_t: float | None
    dry_matter_mce_t: float | None


@dataclass(frozen=True)
class Provisional:
    plan: ProvisionalPlan
    sums: list[_SumRow]
    tasks: list[str]
    """The fingerprints of all that it was made from."""


def compute_provisional(context: Context, run_id: int, plan: Plan) -> Provisional | None:
    if not context.run.settings.provisional:
        return None
    planned = plan_provisional(kept := KeptResults(context, run_id), plan)
    pieces = [piece for _, piece in planned.pieces]
    results = kept.of(pieces, _sums, lambda piece: piece.slot.block, "computing provisional months")
    sums = [_SumRow(*month, *row) for (month, _), rows in zip(planned.pieces, results, strict=True) for row in rows]
    return Provisional(planned, sums, kept.used)


def _sums(connection: Connection, pieces: list[Piece]) -> Iterator[object]:
    """The pieces must be in the order of time, which is that of the batches."""
    for batch in computed(connection, pieces):
        for number in range(len(batch.burns)):
            rows = (row for aggregate in batch.aggregates for row in aggregate.sums({number: 0}))
            yield [[getattr(row, name) for name in _SumRow._fields[2:]] for row in rows]


def store_provisional(context: Context, run_id: int, provisional: Provisional | None) -> list[Check]:
    """Replace the run's provisional months, inside the transaction that publishes it. Returns their check."""
    connection = context.connection
    for table in ("ratio", "year", "month", "sum"):
        connection.execute(f"DELETE FROM provisional_{table} WHERE run_id = %s", [run_id])
    connection.execute(
        "DELETE FROM provisional_task WHERE run_id = %s AND fingerprint NOT IN (SELECT unnest(%s::text[]))",
        [run_id, provisional.tasks if provisional else []],
    )
    if not provisional:
        return []
    plan = provisional.plan
    copy_rows(connection, "provisional_ratio", plan.ratio_rows(), run_id=run_id)
    copy_rows(connection, "provisional_year", plan.year_rows(), run_id=run_id)
    copy_rows(connection, "provisional_month", plan.month_rows(), run_id=run_id)
    copy_rows(connection, "provisional_sum", provisional.sums, run_id=run_id)
    return [check(context, plan.record, plan.calibrations)]
