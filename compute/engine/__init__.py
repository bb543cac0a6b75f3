"""Computing a run: plan it, do the pieces that are not stored yet, and publish it."""

from dataclasses import dataclass, field

from fireledger.compute.biofuels import spread_biofuels
from fireledger.compute.checks import Check
from fireledger.compute.context import Context, find_stored
from fireledger.compute.engine.job import block_jobs, compute_blocks
from fireledger.compute.engine.provisional import compute_provisional
from fireledger.compute.engine.publish import publish
from fireledger.compute.engine.repeated_burns import measure_repeated_burns
from fireledger.compute.engine.scar_sizes import measuring_scars
from fireledger.compute.plan import Piece, Plan, plan_run
from fireledger.compute.reference import estimate_areas
from fireledger.compute.settings.runs import Run
from fireledger.core.classes import PROVISIONAL
from fireledger.core.errors import FireledgerError, InputError
from fireledger.core.periods import Period, describe
from fireledger.core.progress import log
from fireledger.core.workers import Workers
from fireledger.db.database import Connection, Database, value


@dataclass(frozen=True)
class RunResult:
    """What computing a run did. A run that was up to date is not published again."""

    published: bool
    pieces: int = 0
    periods: list[Period] = field(default_factory=list)
    """The periods of the pieces that were computed."""
    checks: list[Check] = field(default_factory=list)


def compute_run(
    connection: Connection, database: Database, run: Run, workers: Workers, *, force: bool = False
) -> RunResult:
    """Publish a run anew. `connection` must be the writer's. With `force`, every piece is computed anew."""
    if value(connection, "SELECT frozen_at FROM run WHERE name = %s", run.name):
        raise InputError("a frozen inventory already has that name.", "Rename the run.")
    stored = find_stored(connection, run)
    connection.execute("INSERT INTO run (name) VALUES (%s) ON CONFLICT DO NOTHING", [run.name])
    run_id = value(connection, "SELECT id FROM run WHERE name = %s", run.name)
    if force:  # the published pieces go on serving readers, but nothing matches them any more
        connection.execute("UPDATE piece SET fingerprint = id::text WHERE run_id = %s", [run_id])
        connection.execute("DELETE FROM block_zones")
        connection.execute("DELETE FROM provisional_task WHERE run_id = %s", [run_id])
        connection.execute("DELETE FROM repeated_burn WHERE run_id = %s", [run_id])
        connection.execute("UPDATE scar_class SET fingerprint = '' WHERE run_id = %s", [run_id])
    context = Context(connection, database, workers, run, stored)
    plan = plan_run(context)
    due = _compute_pieces(context, run_id, plan)
    measure_repeated_burns(context, run_id, plan)
    sample = estimate_areas(context, run_id, plan)
    biofuels = spread_biofuels(context, plan)
    provisional = compute_provisional(context, run_id, plan)
    with measuring_scars(context, plan) as scars:
        checks = publish(context, run_id, plan, scars, biofuels, sample, provisional)
    periods = sorted({piece.slot.period for piece in due})
    log.info(
        'run "%s": %s',
        run.name,
        f"computed {describe(periods)}" if due else "published; no pixel had to be computed again",
    )
    for check in checks:
        if check.status != "pass" and check.name not in ("input_files", "real_data"):  # neither is news
            log.warning('run "%s": %s', run.name, check.detail)
        elif check.name == PROVISIONAL:
            log.info('run "%s": %s', run.name, check.detail)
    return RunResult(True, len(due), periods, checks)


def _compute_pieces(context: Context, run_id: int, plan: Plan) -> list[Piece]:
    """Compute the pieces that are not stored, and return them."""

    def missing() -> list[Piece]:
        held = {
            row[0] for row in context.connection.execute("SELECT fingerprint FROM piece WHERE run_id = %s", [run_id])
        }
        return [piece for piece in plan.pieces if piece.fingerprint not in held]

    due = missing()
    jobs = block_jobs(context.database, run_id, due)
    for _ in context.workers.run(compute_blocks, jobs, f"computing {context.run.name}"):
        pass
    if due and missing():
        raise FireledgerError("the database lost some results, so the run was not published.", "Run the command again.")
    return due


def drop_runs(connection: Connection, keep: list[str]) -> None:
    """Delete the results of runs that the project no longer has. They would go on counting in the views."""
    for (name,) in connection.execute(
        "DELETE FROM run WHERE name <> ALL(%s) AND frozen_at IS NULL RETURNING name", [keep]
    ):
        log.info('run "%s": removed, because it is no longer in the project file', name)
