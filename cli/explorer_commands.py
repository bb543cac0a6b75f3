"""The commands that show results, and where they come from."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fireledger.cli.options import ProjectFile
from fireledger.project.file import DEFAULT_PROJECT, project_name, read_project_file

if TYPE_CHECKING:
    from fireledger.explorer.runs import Labels

app = typer.Typer()


@app.command()
def serve(
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any that is free.")] = 8642,
    project: ProjectFile = DEFAULT_PROJECT,
) -> None:
    """Serve a map and charts of the results, to a browser on this machine."""
    from fireledger.explorer import server
    from fireledger.explorer.reader import Reader
    from fireledger.project.ownership import database_to_read

    reader, labels = Reader(database_to_read(project)), read_labels(project)
    with server.listen(port) as listener:
        print(f"Open http://{server.HOST}:{listener.getsockname()[1]}/ in a browser. Ctrl+C stops it.", flush=True)
        server.serve(reader, labels, listener)


@app.command()
def explain(
    run: Annotated[str, typer.Argument(help="A run or frozen inventory; by default, the project's first.")] = "",
    species: Annotated[str, typer.Option(help='By default CH4. Also "CO2e (AR5)" and the like.')] = "",
    years: Annotated[str, typer.Option("--years", "--year", help="2020 or 2018-2020; by default, the last.")] = "",
    month: Annotated[int | None, typer.Option(min=1, max=12, help="Only this month.")] = None,
    category: Annotated[str, typer.Option(help="Only this category.")] = "",
    country: Annotated[str, typer.Option(help='Or "all"; by default, the one that burned most.')] = "",
    region: Annotated[str, typer.Option(help="Only this region.")] = "",
    zones: Annotated[str, typer.Option(help="The region's zone set; by default, the run's first.")] = "",
    cell: Annotated[str, typer.Option(metavar="LON,LAT", help="Only the cell that contains this point.")] = "",
    other: Annotated[str, typer.Option(help="Explain the difference from this run.")] = "",
    project: ProjectFile = DEFAULT_PROJECT,
) -> None:
    """Trace a number to its area, fuel and factors, their citations, the files and the checks."""
    from fireledger.cli.explain import print_trace
    from fireledger.core.errors import InputError
    from fireledger.project.ownership import database_to_read

    if cell and (country or region):
        raise InputError("a cell holds all its countries and regions.", "Give --cell, or else --country and --region.")
    place = {"country": country, "region": region, "zones": zones, "cell": cell}
    fires = {"years": years, "month": str(month or ""), "category": category}
    keys = {"run": run, "other": other, "species": species} | fires | place
    print_trace(database_to_read(project), keys, read_labels(project))


def read_labels(project: Path) -> "Labels":
    """A report's `country_name` names that country in the explorer too."""
    from fireledger.core.countries import country_code, find_country
    from fireledger.explorer.runs import Labels

    settings = read_project_file(project)
    names = {}
    for report in settings["reports"].values():
        country = report.get("country") or settings.get("country")
        if isinstance(country, str) and isinstance(name := report.get("country_name"), str):
            names[country_code(country) if find_country(country) else country] = name
    return Labels(project_name(project), next(iter(settings["runs"]), None), names)
