"""The options that several commands take."""

from pathlib import Path
from typing import Annotated

import typer

ProjectFile = Annotated[Path, typer.Option("--project", "-p", metavar="FILE", help="The project file.")]
WorkerCount = Annotated[int | None, typer.Option("--workers", min=1, help="Processes to use; by default, all cores.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run the jobs on this Dask scheduler.")]
Prune = Annotated[
    bool, typer.Option("--prune", help="Delete the stored data of files and datasets that are missing or set aside.")
]
