"""The commands that bring a project up to date, and say whether it is."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fireledger.cli.options import ProjectFile, Prune, Scheduler, WorkerCount
from fireledger.core.progress import log
from fireledger.core.text import printable
from fireledger.project.file import DEFAULT_PROJECT

if TYPE_CHECKING:
    from fireledger.project.stages import Outcome

app = typer.Typer()


@app.command()
def demo(
    folder: Annotated[Path, typer.Argument(help="The folder to write it in.")] = Path("fireledger-demo"),
    project: ProjectFile = DEFAULT_PROJECT,
) -> None:
    """Write a synthetic project for a fictional country, run it, and print the totals."""
    from fireledger.cli.demo import print_totals, write_demo
    from fireledger.project.loading import load_project
    from fireledger.project.stages import update

    path = write_demo(folder / project)
    _finish(update(load_project(path)))
    print_totals(path)


@app.command()
def update(
    project: ProjectFile = DEFAULT_PROJECT,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
    prune: Prune = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show what would be done, without doing it.")] = False,
    take_over: Annotated[
        bool,
        typer.Option(
            "--take-over", help="Take over the database from another project file that has the same project name."
        ),
    ] = False,
) -> None:
    """Fetch, ingest, compute and report whatever has changed."""
    from fireledger.core.workers import Workers
    from fireledger.project import stages, status
    from fireledger.project.loading import load_project

    if dry_run:
        print(*map(printable, status.dry_run(load_project(project), prune=prune) or ["nothing to do"]), sep="\n")
    else:
        _finish(
            stages.update(load_project(project), workers=Workers(workers, scheduler), prune=prune, take_over=take_over)
        )


@app.command()
def ingest(
    names: Annotated[list[str] | None, typer.Argument(help="Datasets or zone sets; by default, all.")] = None,
    project: ProjectFile = DEFAULT_PROJECT,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
    prune: Prune = False,
    force: Annotated[bool, typer.Option("--force", help="Also read the files that are up to date.")] = False,
) -> None:
    """Fetch and load new and changed files."""
    from fireledger.core.workers import Workers
    from fireledger.project import stages
    from fireledger.project.loading import load_project

    _finish(
        stages.ingest(load_project(project), names or (), workers=Workers(workers, scheduler), prune=prune, force=force)
    )


@app.command()
def compute(
    names: Annotated[list[str] | None, typer.Argument(help="Runs; by default, all.")] = None,
    project: ProjectFile = DEFAULT_PROJECT,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
    force: Annotated[bool, typer.Option("--force", help="Also compute what is up to date.")] = False,
) -> None:
    """Compute runs from the files that are loaded."""
    from fireledger.core.workers import Workers
    from fireledger.project import stages
    from fireledger.project.loading import load_project

    _finish(stages.compute(load_project(project), names or (), workers=Workers(workers, scheduler), force=force))


@app.command()
def report(
    names: Annotated[list[str] | None, typer.Argument(help="Reports; by default, all.")] = None,
    project: ProjectFile = DEFAULT_PROJECT,
) -> None:
    """Write the reports and workbooks of the project file, and print their paths."""
    from fireledger.project import stages
    from fireledger.project.loading import load_project

    outcome = stages.report(load_project(project), names or ())
    print(*outcome.reports, sep="\n")
    _finish(outcome)


@app.command()
def freeze(run: str, name: str, project: ProjectFile = DEFAULT_PROJECT) -> None:
    """Keep a permanent, unchangeable copy of a run, as the submitted inventory NAME."""
    from fireledger.project import stages
    from fireledger.project.loading import load_project

    stages.freeze(load_project(project), run, name)


@app.command()
def status(
    project: ProjectFile = DEFAULT_PROJECT,
    as_json: Annotated[bool, typer.Option("--json", help="Print the status as JSON.")] = False,
) -> None:
    """Show what is loaded, missing, stale or failed. Exits with 1 on a failure, or 3 if stale or overdue."""
    from fireledger.cli.status import print_json, print_status
    from fireledger.project.loading import load_project
    from fireledger.project.status import status

    state = status(load_project(project))
    (print_json if as_json else print_status)(state)
    raise typer.Exit(state.exit_code)


def _finish(outcome: "Outcome") -> None:
    for error in outcome.errors:
        log.error("%s", error)
    if outcome.errors:
        raise typer.Exit(1)
