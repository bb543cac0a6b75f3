"""The commands that look at files of data, and need no database."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from fireledger.cli.options import ProjectFile
from fireledger.core.errors import InputError
from fireledger.project.file import DEFAULT_PROJECT

app = typer.Typer()


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(help="The folder of data.")] = Path(),
    project: ProjectFile = DEFAULT_PROJECT,
    country: Annotated[str | None, typer.Option(help="The country, by name or code. It needs no outlines.")] = None,
    download: Annotated[
        bool,
        typer.Option(
            "--download", help="Set up the project so that update fetches the country's MODIS data and provinces."
        ),
    ] = False,
    years: Annotated[
        str | None, typer.Option(help="The years to download, such as 2001-2024. By default, all complete years.")
    ] = None,
    answers: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="Answer a question in advance, such as unit=km2. Can be repeated."
        ),
    ] = None,
) -> None:
    """Write a project file for the files in a folder, or for a country's public data. It may ask questions."""
    from fireledger.cli.init import write_project
    from fireledger.cli.init_country import write_country_project

    if download and answers:
        raise InputError("--set cannot be used with --download.", "Leave out --set.")
    if download:
        print(write_country_project(folder, project, country, years))
    elif years:
        raise InputError("--years can be used only with --download.", "Add --download, or leave out --years.")
    else:
        print(write_project(folder, project, country, answers or (), ask=sys.stdin.isatty() and sys.stdout.isatty()))


@app.command()
def inspect(
    target: Annotated[str, typer.Argument(metavar="PATH|DATASET", help="A file, a folder, or a dataset's name.")],
    project: ProjectFile = DEFAULT_PROJECT,
    rows: Annotated[
        Path | None,
        typer.Option(metavar="FILE.csv", help="Write each value of a table, as it was read, to this CSV file."),
    ] = None,
) -> None:
    """Show how files would be read and why, with their periods and hectares. It stores nothing."""
    from fireledger.cli.inspect import print_inspection

    if not print_inspection(target, project, rows):
        raise typer.Exit(1)
