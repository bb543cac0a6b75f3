"""The real server on a free port, and a scene whose figures are worked out by hand."""

import json
import threading
from contextlib import ExitStack
from http.client import HTTPConnection
from urllib.parse import urlencode

import pytest

from fireledger.cli.explorer_commands import read_labels
from fireledger.explorer import server
from fireledger.explorer.reader import Reader
from tests.compute.test_provisional import mapped as mapped  # a fixture
from tests.work import FOREST, SAVANNA

SAVANNA_T, FOREST_T, OWN_T = 1.61, 36.788, 0.48
"""CH4 from 100 ha: 7 t/ha at 2.3 g/kg, 54.1 t/ha at 6.8 g/kg, and in the run "own" 2 t/ha at 2.4 g/kg."""
WEST, EAST = (19, -16, 20.009, -14), (20.009, -16, 21, -14)


class Site:
    def __init__(self, port):
        self.port, self.url = port, f"http://127.0.0.1:{port}/"

    def request(self, path, headers=None, method="GET", **keys):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=60)
        connection.request(method, f"/{path}?{urlencode(keys)}", headers=headers or {})
        response = connection.getresponse()
        response.body = response.read()
        connection.close()
        return response

    def get(self, path, **keys):
        response = self.request(path, **keys)
        assert response.status == 200, response.body
        return json.loads(response.body) if path.startswith("api") and not path.endswith(".csv") else response.body

    def amount(self, **keys):
        return self.get("api/figure", **keys)["amount"]

    def tables(self, group, **keys):
        """The rows of each table, as dictionaries."""
        tables = self.get(f"api/tables/{group}", **keys)
        return {each["name"]: [dict(zip(each["columns"], row, strict=True)) for row in each["rows"]] for each in tables}

    def columns(self, group, *names, **keys):
        return [tuple(row[name] for name in names) for row in self.tables(group, **keys)[group]]


@pytest.fixture
def serve(work):
    with ExitStack() as stack:

        def start(**limits):
            reader = Reader(work.database, **limits)
            listener = stack.enter_context(server.listen(0))
            web = server.web_server(reader, read_labels(work.path))
            (thread := threading.Thread(target=web.run, args=[[listener]])).start()
            for step in (reader.close, thread.join, lambda: setattr(web, "should_exit", True)):
                stack.callback(step)
            return Site(listener.getsockname()[1])

        yield start


@pytest.fixture
def scene(work):
    """Savanna in the West burns in July 2019 and August 2020, and forest in the East in August 2020."""
    work.simple([SAVANNA, FOREST]).provinces(West=WEST, East=EAST)
    work.raster("burned/burn_2019-07.tif", [190, 0])
    work.raster("cover/cover_2019.tif", [SAVANNA, FOREST], "uint8")
    work.run["uncertainty"] = {"draws": 0}
    inputs = work.run["inputs"] | {"fuel_load": "2 t/ha", "completeness": "100 %"}
    work.runs["own"] = work.run | {"method": "ipcc1996", "inputs": inputs}
    return work


@pytest.fixture
def site(scene, serve):
    scene.update()
    return serve()
