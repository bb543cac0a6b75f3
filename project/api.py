"""What `fireledger.open_project` returns. Each method imports its libraries when it is first called."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from fireledger.core.errors import FireledgerError
from fireledger.core.native_files import open_netcdf
from fireledger.core.scratch import scratch_folder
from fireledger.db.database import Database
from fireledger.project.file import project_name
from fireledger.project.ownership import database_to_read

if TYPE_CHECKING:
    import pandas as pd
    import sqlalchemy
    import xarray as xr

    from fireledger.db.reflection import Views
    from fireledger.project.stages import Outcome
    from fireledger.project.status import Status


class OpenProject:
    """A project file and its database. The file is read anew by every call that uses it, so edits count."""

    def __init__(self, path: str | PathLike[str]) -> None:
        self.path = Path(path).absolute()
        self.name = project_name(self.path)

    def __repr__(self) -> str:
        return f"fireledger.open_project({str(self.path)!r})"

    def update(self, *, workers: int | None = None, prune: bool = False, take_over: bool = False) -> "Outcome":
        """Fetch, ingest, compute and report whatever has changed. If anything failed, raise once the rest is done."""
        from fireledger.core.workers import Workers
        from fireledger.project.loading import load_project
        from fireledger.project.stages import update

        outcome = update(load_project(self.path), workers=Workers(workers), prune=prune, take_over=take_over)
        if len(outcome.errors) == 1:
            raise outcome.errors[0]
        if outcome.errors:
            kinds = {type(error) for error in outcome.errors}
            raise (kinds.pop() if len(kinds) == 1 else FireledgerError)("\n".join(map(str, outcome.errors)))
        return outcome

    def status(self) -> "Status":
        """What is held, missing, stale or failed."""
        from fireledger.project.loading import load_project
        from fireledger.project.status import status

        return status(load_project(self.path))

    def freeze(self, run: str, name: str) -> None:
        """Keep an up-to-date run unchanged for good, as the submitted inventory `name`."""
        from fireledger.project.loading import load_project
        from fireledger.project.stages import freeze

        freeze(load_project(self.path), run, str(name))

    def sql(self, query: str, parameters: Sequence[object] | Mapping[str, object] | None = None) -> "pd.DataFrame":
        """Run one read-only query, whose `%s` marks `parameters` fill. With a geometry, it gives a GeoDataFrame."""
        from fireledger.db.frames import query_frame

        return query_frame(self._database(), query, parameters)

    def export(
        self,
        run: str,
        path: str | PathLike[str],
        *,
        species: Sequence[str] = (),
        years: Sequence[int] = (),
        countries: Sequence[str] = (),
        degrees: float | None = None,
        primap2: bool = False,
        daily: bool = False,
        model: str | None = None,
        mechanism: str | None = None,
        first_day: date | str | None = None,
        last_day: date | str | None = None,
        fires: Sequence[str] = (),
        without_fires: Sequence[str] = (),
    ) -> list[Path]:
        """Do what the command `export` does, and return the files written. `model` is its option --for."""
        from fireledger.reports.exports import write_export
        from fireledger.reports.exports.request import Request

        return write_export(self._database(), run, Path(path), Request.among(locals()))

    def grid(
        self,
        run: str,
        *,
        species: Sequence[str] = (),
        years: Sequence[int] = (),
        countries: Sequence[str] = (),
        degrees: float | None = None,
        daily: bool = False,
        first_day: date | str | None = None,
        last_day: date | str | None = None,
        fires: Sequence[str] = (),
        without_fires: Sequence[str] = (),
    ) -> "xr.Dataset":
        """The emissions of a run or a frozen inventory, as its NetCDF export holds them. It is all in memory."""
        import xarray as xr

        from fireledger.reports.exports import write_export
        from fireledger.reports.exports.request import Request

        with scratch_folder() as folder:
            (path,) = write_export(self._database(), run, folder / "grid.nc", Request.among(locals()))
            store = xr.backends.NetCDF4DataStore(open_netcdf(path))  # type: ignore[no-untyped-call]
            return xr.load_dataset(store)

    @cached_property
    def engine(self) -> "sqlalchemy.Engine":
        """A SQLAlchemy engine that only reads."""
        from fireledger.db.reflection import reading_engine

        return reading_engine(self._database)

    @cached_property
    def views(self) -> "Views":
        """The views of today's runs, as SQLAlchemy tables: `views.emissions_by_country_year`."""
        from fireledger.db.reflection import Views

        return Views(self.engine, "inventory")

    @cached_property
    def frozen_views(self) -> "Views":
        """The same, of frozen inventories."""
        from fireledger.db.reflection import Views

        return Views(self.engine, "frozen")

    def _database(self) -> Database:
        return database_to_read(self.path)
