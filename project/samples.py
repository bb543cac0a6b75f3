"""Drawing a reference sample for a run, and writing it as a file to be labelled."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from fireledger.compute.context import Context, find_stored
from fireledger.compute.reference.drawing import DrawnPoint, SampleDesign, draw_points
from fireledger.core.atomic import replacing
from fireledger.core.errors import InputError, concerning
from fireledger.core.progress import count, log
from fireledger.core.projection import LONLAT
from fireledger.core.text import spreadsheet_text
from fireledger.core.workers import Workers
from fireledger.db.connection import open_database
from fireledger.project.loading import Project, choose
from fireledger.project.ownership import refuse_namesake


def write_sample(project: Project, name: str, path: Path, design: SampleDesign) -> list[tuple[str, float, int]]:
    """Draw from the stored map of the run `name`. Returns each stratum with its area and its number of points."""
    run = choose(project.runs, [name], "run")[name]
    if path.suffix.lower() not in (".csv", ".gpkg"):
        raise InputError(
            f"a sample cannot be written in the format of {path}.", "Use a file name that ends in .csv or .gpkg."
        )
    _refuse_existing(path)
    # The run may already name the sample that is about to be drawn.
    run = replace(run, settings=run.settings.model_copy(update={"reference": None}))
    database = open_database(project.name)
    with database.writing() as connection, concerning(f'run "{name}"'):  # no update may change the map meanwhile
        refuse_namesake(connection, project.name, project.path)
        points = draw_points(Context(connection, database, Workers(), run, find_stored(connection, run)), design)
    with replacing(path) as draft:
        _write(draft, points, design.year)
        _refuse_existing(path)
    log.info(
        "wrote %s to %s, with seed %d. In the column burned, enter 1 where the land burned in %d,"
        " and 0 where it did not.",
        *(count(len(points), "point"), path, design.seed, design.year),
    )
    strata = Counter((point.stratum, point.stratum_ha) for point in points)
    return [(*stratum, size) for stratum, size in sorted(strata.items())]


def _refuse_existing(path: Path) -> None:
    if path.exists():
        raise InputError(f"{path} already exists, and may contain labels.", "Choose another name, or delete it first.")


def _write(path: Path, points: Sequence[DrawnPoint], year: int) -> None:
    table = pd.DataFrame(points)
    table.insert(0, "point", range(1, len(points) + 1))
    table.insert(3, "year", year)
    table.insert(4, "burned", pd.array([None] * len(points), "Int32"))
    if path.suffix.lower() == ".csv":
        table.assign(stratum=table["stratum"].map(spreadsheet_text)).to_csv(path, index=False)
        return
    import geopandas
    from pyogrio.errors import DataLayerError, DataSourceError

    places = geopandas.points_from_xy(table["longitude"], table["latitude"], crs=LONLAT)
    try:
        geopandas.GeoDataFrame(table, geometry=places).to_file(path, driver="GPKG", layer="sample", VERSION="1.2")
    except (DataSourceError, DataLayerError) as error:
        raise OSError(str(error)) from error
