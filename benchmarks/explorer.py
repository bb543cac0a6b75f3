"""The explorer on the database of 200 countries: the first view in Chromium, and ten clients at once."""

import json
import random
import re
import shutil
import statistics
import subprocess
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode

from playwright.sync_api import sync_playwright

from benchmarks.harness import FIRELEDGER, median, show, timed_call
from benchmarks.views import many_countries

_CLIENTS, _STEPS = 10, 20
_CHARTS = ("figure", "interval", "tables/series", "tables/intervals", "tables/seasons", "tables/published")


def main(data: Path) -> None:
    measure(many_countries(data).path)


def measure(project: Path) -> None:
    show("the first view, from a server just started", f"{median(lambda: _first_view(project)):.2f} s", "2 s")
    for pause_s, manner in ((2, "who click every 2 s or so"), (0, "who never pause")):
        with _served(project) as port, ThreadPoolExecutor(_CLIENTS) as pool:
            visits = pool.map(_visit, [port] * _CLIENTS, range(_CLIENTS), [pause_s] * _CLIENTS)
            timed = [each for visit in visits for each in visit]
        for kind in ("tiles", "charts"):
            cuts = statistics.quantiles([1000 * seconds for each, seconds in timed if each == kind], n=20)
            figures = f"median {cuts[9]:.0f} ms, 95 % in {cuts[18]:.0f} ms"
            show(f"{kind} for {_CLIENTS} clients {manner}", figures, "150 ms")


@contextmanager
def _served(project: Path) -> Iterator[int]:
    """A new server, which has kept no answer."""
    command = [*FIRELEDGER, "serve", "--port", "0", "-p", str(project)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        try:
            yield int(re.findall(r":(\d+)/", process.stdout.readline())[0])
        finally:
            process.terminate()


def _first_view(project: Path) -> float:
    """Until the map, the figure and every chart are drawn."""
    with sync_playwright() as playwright, _served(project) as port:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()

        def load() -> None:
            page.goto(f"http://127.0.0.1:{port}/")
            page.wait_for_function("() => document.querySelector('[aria-busy=false] .leaflet-tile-loaded')")
            page.wait_for_function("() => !document.querySelector('.leaflet-tile:not(.leaflet-tile-loaded)')")

        return timed_call(load)


def _visit(port: int, seed: int, pause_s: float) -> list[tuple[str, float]]:
    """Each step picks a country for its charts, and moves the map. One in five picks another run, gas and year."""
    chance, timed = random.Random(seed), []
    with closing(HTTPConnection("127.0.0.1", port)) as connection:

        def get(kind: str, path: str, **keys: object) -> bytes:
            start = time.perf_counter()
            connection.request("GET", f"/{path}?{urlencode(keys)}")
            body = (response := connection.getresponse()).read()
            assert response.status == 200, body
            timed.append((kind, time.perf_counter() - start))
            return body

        countries = [code for code, _ in json.loads(get("start", "api/choice"))["options"]["countries"]]
        for step in range(_STEPS):
            time.sleep(chance.uniform(0, 2 * pause_s))
            if step % 5 == 0:
                run, species = chance.choice(["tier1", "korontzi", "submitted"]), chance.choice(["CH4", "CO", "CO2"])
                fires = {"run": run, "species": species, "years": chance.randint(2001, 2025)}
            country = chance.choice(countries)
            for path in ("choice", *_CHARTS):
                get("charts", f"api/{path}", **fires, country=country)
            zoom, level = chance.choice([(2, "countries"), (4, "regions"), (5, "cells"), (6, "cells")])
            get("charts", f"api/map/{level}", **fires, country="all")
            x, y = chance.randrange(2**zoom - 2), int(2**zoom * chance.uniform(0.3, 0.6))
            for tile in (f"{zoom}/{x + right}/{y + down}" for right in range(3) for down in range(2)):
                get("tiles", f"tiles/zones/{tile}", run=run, country="all")
                if level == "cells":
                    get("tiles", f"tiles/cells/{tile}", **fires, country="all")
    return timed
