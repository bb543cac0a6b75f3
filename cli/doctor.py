"""A check of the machine, the project and its database that names the fix for what is wrong."""

import importlib
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from fireledger.core.errors import FireledgerError
from fireledger.core.progress import count
from fireledger.core.text import quoted_list
from fireledger.db.connection import locate_database, open_database
from fireledger.db.installation import MissingServerError
from fireledger.ingest.files import find_files
from fireledger.project.file import DEFAULT_PROJECT, project_name
from fireledger.project.loading import load_project

_LIBRARIES = ("rasterio", "pyhdf.SD", "pyogrio", "pyproj", "shapely", "exactextract", "netCDF4")
_LEAST_FREE_GB = 1


class Diagnosis(NamedTuple):
    subject: str
    ok: bool
    detail: str


def doctor(path: Path = DEFAULT_PROJECT) -> Iterator[Diagnosis]:
    """Check each thing that an update needs. Without a project file, check the machine alone."""
    checks: dict[str, Callable[[], str]] = {"libraries": _libraries, "server": _server}
    if path.exists() or path != DEFAULT_PROJECT:
        checks |= {"project": lambda: _project(path), "database": lambda: _database(path)}
    lacks_server = False
    for subject, check in checks.items():
        if subject == "database" and lacks_server:
            continue
        try:
            yield Diagnosis(subject, True, check())
        except FireledgerError as error:
            yield Diagnosis(subject, False, str(error))
            lacks_server |= isinstance(error, MissingServerError)


def _libraries() -> str:
    for name in _LIBRARIES:
        try:
            importlib.import_module(name)
        except ImportError as error:
            fix = f"Run: pip install --force-reinstall {name.split('.')[0]}"
            raise FireledgerError(f"{name} cannot be imported: {error}.", fix) from error
    return "all are installed"


def _server() -> str:
    database = locate_database("doctor")
    if database.cluster is None:
        with database.connect() as connection:
            return f"PostgreSQL {connection.info.server_version // 10000} at {database.public_url()}"
    installation, home = database.cluster.installation(), database.cluster.home
    database.cluster.start()
    if (free_gb := shutil.disk_usage(home).free / 1e9) < _LEAST_FREE_GB:
        raise FireledgerError(f"only {free_gb:.1f} GB are free in {home}.", "Free some space, or move FIRELEDGER_HOME.")
    return f"PostgreSQL {installation.major} from {installation.bin}, private in {home}, with {free_gb:.0f} GB free"


def _project(path: Path) -> str:
    project = load_project(path)
    files = {name: find_files(source.patterns, project.folder) for name, source in project.sources.items()}
    if empty := [name for name in files if not (files[name] or project.sources[name].download)]:
        raise FireledgerError(
            f"no file is found for {quoted_list(empty)}.",
            f"Correct their paths in the project file. Paths are relative to {project.folder}.",
        )
    return f'"{project.name}" has {count(sum(map(len, files.values())), "file")} and {count(len(project.runs), "run")}'


def _database(path: Path) -> str:
    with open_database(project_name(path)).connect() as connection:
        ((postgis, size),) = connection.execute(
            "SELECT postgis_raster_lib_version(), pg_size_pretty(pg_database_size(current_database()))"
        )
    return f"PostGIS {postgis.split()[0]} with raster, {size}"
