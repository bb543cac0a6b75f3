"""The commands that read results."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from fireledger.cli.options import ProjectFile
from fireledger.project.file import DEFAULT_PROJECT, read_project_file

app = typer.Typer()


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


@app.command()
def export(
    run: Annotated[str, typer.Argument(help="A run, or a frozen inventory.")],
    file: Annotated[
        Path,
        typer.Argument(
            help='Ends in .nc, .tif, .gpkg, .csv, .parquet, .yaml (primap2) or .txt, or is like "crt-{year}.xlsx".'
        ),
    ],
    species: Annotated[list[str] | None, typer.Option(help="Only this species; may be repeated.")] = None,
    years: Annotated[list[int] | None, typer.Option("--year", help="Only this year; may be repeated.")] = None,
    countries: Annotated[
        list[str] | None, typer.Option("--country", help="Only this country; may be repeated.")
    ] = None,
    degrees: Annotated[float | None, typer.Option(help="The size of a cell; by default, the run's.")] = None,
    primap2: Annotated[bool, typer.Option("--primap2", help="Write primap2's interchange format.")] = False,
    daily: Annotated[bool, typer.Option("--daily", help="Write days instead of months.")] = False,
    model: Annotated[
        str | None, typer.Option("--for", metavar="hemco|finn", help="Write the daily files that a model reads.")
    ] = None,
    mechanism: Annotated[
        str | None, typer.Option(metavar="mozart|saprc|geoschem", help="The organic gases of --for finn.")
    ] = None,
    first_day: Annotated[
        str | None, typer.Option("--from", metavar="DATE", help="The first day or month of a daily file.")
    ] = None,
    last_day: Annotated[str | None, typer.Option("--to", metavar="DATE", help="Its last day or month.")] = None,
    fires: Annotated[
        list[str] | None, typer.Option("--fire", metavar="ID", help="Only this fire; may be repeated.")
    ] = None,
    without_fires: Annotated[
        list[str] | None, typer.Option("--without-fire", metavar="ID", help="Leave out this fire; may be repeated.")
    ] = None,
    project: ProjectFile = DEFAULT_PROJECT,
) -> None:
    """Write a run's results as a grid, a table, files for a model or the tables of the CRT, and print the paths."""
    from fireledger.project.ownership import database_to_read
    from fireledger.reports.exports import write_export
    from fireledger.reports.exports.request import Request

    print(*write_export(database_to_read(project), run, file, Request.among(locals())), sep="\n")


@app.command()
def sample(
    run: Annotated[str, typer.Argument(help="The run whose map and zones give the strata.")],
    file: Annotated[Path, typer.Argument(help="A new file that ends in .csv or .gpkg.")],
    year: Annotated[int, typer.Option(help="The year to be labelled.")],
    points: Annotated[int, typer.Option(min=1, max=100_000, help="The total number of points.")],
    seed: Annotated[int, typer.Option(min=0, help="The same seed and map give the same points.")] = 0,
    burned_share: Annotated[
        float | None,
        typer.Option(
            min=0,
            max=1,
            help="The share of points on burned land; by default the burned share of the land, and at least 0.25.",
        ),
    ] = None,
    country: Annotated[list[str] | None, typer.Option(help="Only this country; may be repeated.")] = None,
    project: ProjectFile = DEFAULT_PROJECT,
) -> None:
    """Draw a stratified random sample of points, to be labelled as burned or not."""
    from fireledger.cli.output import print_table
    from fireledger.compute.reference.drawing import SampleDesign
    from fireledger.project.loading import load_project
    from fireledger.project.samples import write_sample

    design = SampleDesign(year, points, seed, burned_share, country or ())
    print_table(["stratum", "stratum_ha", "points"], write_sample(load_project(project), run, file, design))


@app.command()
def sql(
    query: Annotated[str, typer.Argument(help="One query, or - to read it from standard input.")],
    project: ProjectFile = DEFAULT_PROJECT,
    form: Annotated[
        Format, typer.Option("--format", help="The output format. Only a table rounds its numbers.")
    ] = Format.table,
) -> None:
    """Run a read-only query on the views."""
    from fireledger.cli import output
    from fireledger.db.query import run_query
    from fireledger.project.ownership import database_to_read

    result = run_query(database_to_read(project), sys.stdin.read() if query == "-" else query)
    printers = {Format.table: output.print_table, Format.csv: output.print_csv, Format.json: output.print_json}
    printers[form](result.columns, result.rows)


@app.command()
def compare(
    run: Annotated[str | None, typer.Argument(help="The run; by default, the project's first.")] = None,
    country: Annotated[str | None, typer.Option(help="The country; by default, the one that burned most.")] = None,
    year: Annotated[int | None, typer.Option(help="The year; by default, the last.")] = None,
    species: str = "CH4",
    project: ProjectFile = DEFAULT_PROJECT,
) -> None:
    """Compare a run with the IPCC defaults, published inventories and the other runs, and show its uncertainty."""
    from fireledger.cli.compare import compare, print_comparisons
    from fireledger.project.ownership import database_to_read

    run = run or next(iter(read_project_file(project)["runs"]), "")
    print_comparisons(compare(database_to_read(project), run, country, year, species))


@app.command()
def methods(
    name: Annotated[str | None, typer.Argument(help="A method to describe in full.")] = None,
    project: ProjectFile = DEFAULT_PROJECT,
) -> None:
    """List the methods and their inputs."""
    from fireledger.cli.methods import print_method, print_methods

    if name:
        print_method(name)
    else:
        print_methods()
