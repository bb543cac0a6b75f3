"""The commands that set up and check the machine."""

import sys
from typing import Annotated

import typer

from fireledger.cli.options import ProjectFile
from fireledger.core.errors import InputError
from fireledger.core.progress import log
from fireledger.project.file import DEFAULT_PROJECT

app = typer.Typer()


@app.command()
def schedule(
    project: ProjectFile = DEFAULT_PROJECT,
    cron: Annotated[bool | None, typer.Option("--cron/--systemd", help="A crontab line, or a systemd timer.")] = None,
    at: Annotated[str, typer.Option(metavar="HH:MM", help="The time of day.")] = "03:17",
    task: Annotated[bool, typer.Option("--task-scheduler", help="A task for Windows, the default there.")] = False,
) -> None:
    """Print a cron line, a systemd timer or a Windows task that runs update every day."""
    from fireledger.cli.schedule import about_windows_task, cron_line, systemd_units, windows_task

    if task and cron is not None:
        raise InputError("only one kind of schedule can be printed.", "Give --cron, --systemd or --task-scheduler.")
    if task or (cron is None and sys.platform == "win32"):
        print(windows_task(project, at))
        log.info("%s", about_windows_task(project))
    else:
        print((systemd_units if cron is False else cron_line)(project, at))


@app.command()
def doctor(project: ProjectFile = DEFAULT_PROJECT) -> None:
    """Check the machine, the project and its database, and say how to fix any problem."""
    from fireledger.cli.doctor import doctor

    well = True
    for subject, ok, detail in doctor(project):
        print(f"{'ok' if ok else 'FAIL':4}  {subject:9}  {detail}".replace("\n", "\n" + " " * 17))
        well &= ok
    raise typer.Exit(0 if well else 1)
