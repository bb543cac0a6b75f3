"""The web server. It listens on loopback, answers only to that name, and takes choices but no SQL."""

import json
import mimetypes
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from datetime import date
from importlib.resources import files
from pathlib import Path
from urllib.parse import quote

import uvicorn
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.middleware.trustedhost import TrustedHostMiddleware
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from fireledger.core.errors import FireledgerError, InputError
from fireledger.explorer import charts, filed, fires, maps
from fireledger.explorer.choice import Choice, categories_of, choose, nearest_choice, regions_of, species_of
from fireledger.explorer.days import day_tables
from fireledger.explorer.differences import difference_tables
from fireledger.explorer.figure import chosen_figure, figure_tables
from fireledger.explorer.filed_cell import cell_tables, described, find_cell
from fireledger.explorer.intervals import chosen_interval, interval_tables, with_intervals
from fireledger.explorer.pixels import pixel_tile
from fireledger.explorer.provisional import provisional_tables
from fireledger.explorer.reader import Moment, Reader
from fireledger.explorer.recalculations import recalculation_tables
from fireledger.explorer.runs import Labels, baselines_of, run_schemas
from fireledger.explorer.tables import Table
from fireledger.explorer.trace import trace_tables
from fireledger.explorer.web_tiles import WebTile
from fireledger.reports.numbers import formula

HOST = "127.0.0.1"
_SHOWN_ROWS = 500
_HEADERS = [
    ("content-security-policy", "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; form-action 'none'"),
    ("cross-origin-resource-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "no-referrer"),
    ("cache-control", "no-cache"),
]
_TABLES: dict[str, Callable[[Moment, Choice], list[Table]]] = {
    "figure": figure_tables,
    "series": charts.series_tables,
    "intervals": interval_tables,
    "published": charts.published_tables,
    "seasons": charts.season_tables,
    "provisional": provisional_tables,
    "days": day_tables,
    "fires": fires.fire_tables,
    "differences": difference_tables,
    "recalculations": recalculation_tables,
    "filed": filed.flat_tables,
    "trace": trace_tables,
    "countries": lambda moment, choice: [maps.level_table(moment, choice, "countries")],
    "regions": lambda moment, choice: [maps.level_table(moment, choice, "regions")],
    "cells": lambda moment, choice: [maps.level_table(moment, choice, "cells")],
}
_TABS: dict[str, Callable[[Moment, Choice], bool]] = {
    "charts": lambda moment, choice: True,
    "days": lambda moment, choice: choice.run.has_days,
    "fires": lambda moment, choice: choice.run.has_fires,
    "trace": lambda moment, choice: True,
    "filed": lambda moment, choice: True,
    "recalculations": lambda moment, choice: bool(baselines_of(moment, choice.run, choice.country)),
}
"""Whether a choice has each tab. static/page.js says how each is drawn."""
_MVT = "application/vnd.mapbox-vector-tile"
_TILES = {"zones": (maps.zone_tile, _MVT), "cells": (maps.cell_tile, _MVT), "pixels": (pixel_tile, "image/png")}


def _json(content: object) -> Response:
    text = json.dumps(content, ensure_ascii=False, allow_nan=False, separators=(",", ":"), default=date.isoformat)
    return Response(text, media_type="application/json")


class _Answers:
    def __init__(self, reader: Reader, labels: Labels) -> None:
        self._reader, self._labels = reader, labels

    @contextmanager
    def _chosen(self, request: Request) -> Iterator[tuple[Moment, Choice]]:
        with self._reader.moment() as moment:
            yield moment, choose(moment, request.query_params, self._labels)

    def choice(self, request: Request) -> Response:
        """The nearest choice that can be shown, and what else can be chosen from there."""
        with self._reader.moment() as moment:
            choice, reasons = nearest_choice(moment, request.query_params, self._labels)
            run, other, layout = choice.run, choice.other, maps.find_layout(moment, choice)
            regions = regions_of(moment, choice) if choice.country or choice.groups_countries else []
            options = {
                "runs": run_schemas(moment).items(),
                "species": [(species, formula(species)) for species in species_of(run, other)],
                "years": [year for year in run.years if not other or year in other.years],
                "categories": categories_of(run, other),
                "countries": [(code, run.country_name(code, self._labels)) for code in run.countries],
                "baselines": baselines_of(moment, run, choice.country).items(),
                "tabs": [name for name, applies in _TABS.items() if applies(moment, choice)],
                "zones": choice.zone_sets,
                "regions": dict.fromkeys(name for _, name in regions),
            }
        return _json(
            {
                "project": self._labels.project,
                "method": run.title,
                "keys": choice.keys(),
                "unit": choice.unit,
                "hasProvisional": run.has_provisional,
                "reasons": list(reasons.values()),
                "dropped": list(reasons),
                "options": {name: list(values) for name, values in options.items()},
                "layout": layout and asdict(layout),
            }
        )

    def figure(self, request: Request) -> Response:
        with self._chosen(request) as (moment, choice):
            return _json(asdict(chosen_figure(moment, choice, self._labels)))

    def interval(self, request: Request) -> Response:
        with self._chosen(request) as (moment, choice):
            found = chosen_interval(moment, choice)
        return _json(found if isinstance(found, str) else asdict(found))

    def sheets(self, request: Request) -> Response:
        with self._chosen(request) as (moment, choice):
            return _json(filed.laid_out(moment, choice))

    def filed_cell(self, request: Request) -> Response:
        with self._chosen(request) as (moment, choice):
            cell = find_cell(moment, choice, request.query_params)
            tables = [table.as_json(_SHOWN_ROWS) for table in cell_tables(moment, cell)]
            return _json(described(moment, cell) | {"tables": tables})

    def largest_fires(self, request: Request) -> Response:
        with self._chosen(request) as (moment, choice):
            return _json(fires.largest_fires(moment, choice))

    def fire(self, request: Request) -> Response:
        with self._chosen(request) as (moment, choice):
            return _json(fires.described_fire(moment, choice, request.query_params.get("fire", "")))

    def names(self, request: Request) -> Response:
        with self._chosen(request) as (moment, choice):
            return _json(maps.name_places(moment, choice))

    def level(self, request: Request) -> Response:
        """The legend of a level of the map. Zones come with their figures, since their tiles hold none."""
        level = request.path_params["level"]
        if level not in ("countries", "regions", "cells", "pixels"):
            raise HTTPException(404)
        with self._chosen(request) as (moment, choice):
            rows = maps.level_table(moment, choice, level).rows if level in ("countries", "regions") else []
            return _json({"legend": asdict(maps.level_legend(moment, choice, level)), "rows": rows})

    def tables(self, request: Request) -> Response:
        with self._chosen(request) as (moment, choice):
            most = None if request.path_params["group"] == "days" else _SHOWN_ROWS  # the chart needs every day
            return _json([table.as_json(most) for table in _tables(moment, choice, request)])

    def download(self, request: Request) -> Response:
        with self._chosen(request) as (moment, choice):
            tables = {table.name: table for table in _tables(moment, choice, request)}
            if not (table := tables.get(request.path_params["table"])):
                raise HTTPException(404)
            if table.name in ("figure", "series"):
                table = with_intervals(moment, choice, table)
        disposition = {"content-disposition": f"attachment; filename*=utf-8''{quote(table.file_name)}"}
        return Response(table.as_csv(), media_type="text/csv", headers=disposition)

    def tile(self, request: Request) -> Response:
        layer, *numbers = request.path_params.values()
        if layer not in _TILES or not (tile := WebTile(*numbers)).exists:
            raise HTTPException(404)
        draw, media_type = _TILES[layer]
        with self._chosen(request) as (moment, choice):
            return Response(draw(moment, choice, tile), media_type=media_type)


def _tables(moment: Moment, choice: Choice, request: Request) -> list[Table]:
    if (group := request.path_params["group"]) == "cell":
        return cell_tables(moment, find_cell(moment, choice, request.query_params))
    if group == "fire":
        return fires.one_fire_tables(moment, choice, request.query_params.get("fire", ""))
    if group not in _TABLES:
        raise HTTPException(404)
    return _TABLES[group](moment, choice if group == "recalculations" else replace(choice, baseline=None))


def _refuse(_: Request, error: Exception) -> Response:
    return PlainTextResponse(str(error), 400 if isinstance(error, InputError) else 503)


def application(reader: Reader, labels: Labels) -> Starlette:
    answers = _Answers(reader, labels)
    mimetypes.add_type("text/javascript", ".js")  # the registry of Windows may say text/plain, which no browser runs
    # A development install links to its files, so links are followed.
    leaflet = StaticFiles(directory=str(files("xstatic.pkg.leaflet") / "data"))
    page = StaticFiles(directory=Path(__file__).with_name("static"), html=True, follow_symlink=True)
    routes = [
        Route("/api/choice", answers.choice),
        Route("/api/figure", answers.figure),
        Route("/api/interval", answers.interval),
        Route("/api/filed", answers.sheets),
        Route("/api/filed/cell", answers.filed_cell),
        Route("/api/fires", answers.largest_fires),
        Route("/api/fire", answers.fire),
        Route("/api/names", answers.names),
        Route("/api/map/{level}", answers.level),
        Route("/api/tables/{group}", answers.tables),
        Route("/api/tables/{group}/{table}.csv", answers.download),
        Route("/tiles/{layer}/{zoom:int}/{x:int}/{y:int}", answers.tile),
        Mount("/leaflet", leaflet),
        Mount("/", page),
    ]
    hosts = Middleware(TrustedHostMiddleware, allowed_hosts=[HOST, "localhost"], www_redirect=False)
    return Starlette(routes=routes, middleware=[hosts], exception_handlers={FireledgerError: _refuse})


def listen(port: int) -> socket.socket:
    """A socket on loopback. Port 0 stands for any that is free."""
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (")[0]
        raise InputError(f"port {port} cannot be used: {cause}.", "Choose another with --port.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)  # or each answer waits 40 ms between its parts
    return listener


def web_server(reader: Reader, labels: Labels) -> uvicorn.Server:
    app = application(reader, labels)
    return uvicorn.Server(
        uvicorn.Config(app, log_level="warning", headers=_HEADERS, server_header=False, lifespan="off", ws="none")
    )


def serve(reader: Reader, labels: Labels, listener: socket.socket) -> None:
    """Answer until the user interrupts."""
    with suppress(KeyboardInterrupt):
        web_server(reader, labels).run([listener])
    reader.close()
