"""A web server on this machine for the tests of downloads, and a guard that keeps them from any other."""

import hashlib
import logging
import os
import socket
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import shapely

from fireledger.core.footprint import Footprint
from fireledger.core.periods import Period
from fireledger.ingest.downloads import client, fetch, schedule
from fireledger.ingest.downloads.settings import Download

NOW = Period(2024, 6)
SECRET = "s3cr3t-w0rd"
JAN, FEB = "b_2020-01.tif", "b_2020-02.tif"


def data(label="a"):
    """Bytes that pass for a raster."""
    return b"II*\0" + label.encode() * 100


def reply(body=b"", status=200, **headers):
    """A way to answer. A header that is None is left out."""

    def answer(request):
        request.send_response(status)
        for key, value in ({"Content_Length": len(body)} | headers).items():
            if value is not None:
                request.send_header(key.replace("_", "-"), str(value))
        request.end_headers()
        request.wfile.write(body)

    return answer


def file(body, cut=None, heeds_if_range=True, **headers):
    """Answers as a file server does, with an ETag and ranges (RFC 9110). It hangs up after `cut` bytes."""
    headers = {"ETag": f'"{hashlib.md5(body).hexdigest()}"'} | headers

    def answer(request):
        asked, tag = request.headers, headers["ETag"]
        if tag and asked["If-None-Match"] == tag:
            return reply(status=304)(request)
        if not asked["Range"] or (heeds_if_range and asked["If-Range"] not in (None, tag)):
            return reply(body[:cut], Content_Length=len(body), **headers)(request)
        if (start := int(asked["Range"].removeprefix("bytes=").removesuffix("-"))) >= len(body):
            return reply(status=416)(request)
        span = {"Content_Range": f"bytes {start}-{len(body) - 1}/{len(body)}", "Content_Length": len(body) - start}
        return reply(body[start:][:cut], 206, **span, **headers)(request)

    return answer


def behind(authorization, answer):
    """Answers only to one login."""
    return lambda request: (answer if request.headers["Authorization"] == authorization else reply(status=401))(request)


class Request(BaseHTTPRequestHandler):
    disable_nagle_algorithm = True  # or a body waits 40 ms behind its headers

    def do_GET(self):
        address = urlsplit(self.path)
        self.route, self.query = address.path, parse_qs(address.query)
        self.server.requests.append(self)
        answers = self.server.routes.get(self.route, [reply(status=404)])
        with suppress(ConnectionError):
            (answers.pop(0) if len(answers) > 1 else answers[0])(self)

    do_POST = do_GET

    def log_message(self, *_):
        pass


class Site(ThreadingHTTPServer):
    """The server, and a project folder that fetches from it. `other_url` is the same server under another name."""

    request_queue_size = 32

    def __init__(self, folder):
        super().__init__(("127.0.0.1", 0), Request)
        self.url, self.other_url = (f"http://{host}:{self.server_port}" for host in ("127.0.0.1", "localhost"))
        self.routes, self.requests, self.waits, self.closing = {}, [], [], threading.Event()
        self.folder, self.target = folder, folder / "downloads/burned"

    def serve(self, route, *answers):
        """Give these answers in turn, and the last for good."""
        self.routes[route] = list(answers)

    def fetch(self, keys, boxes=None, dry_run=False):
        self.requests.clear()
        zones = boxes and Footprint.of(shapely.MultiPolygon([shapely.box(*box) for box in boxes]))
        return fetch("burned", Download.parse(keys, "download"), self.folder, lambda: zones, dry_run=dry_run)

    def held(self):
        """The files in the target folder, hidden ones too."""
        return {path.name: path.read_bytes() for path in self.target.iterdir() if path.is_file()}

    def written(self):
        return str({path: path.read_bytes() for path in self.folder.rglob("*") if path.is_file()})


@contextmanager
def running_site(tmp_path, monkeypatch, caplog):
    """A site in June 2024, with no waiting, no login of the real user's, and no way to any other socket."""
    site, strays = Site(tmp_path / "project"), []
    resolve, connect = socket.getaddrinfo, socket.socket.connect

    def require(allowed, address):
        if not allowed:
            strays.append(address)
            raise OSError("a test must stay on its own server")

    def resolve_here(host, port, *rest, **options):
        require(host in ("127.0.0.1", "localhost"), host)
        return resolve("127.0.0.1", port, *rest, **options)

    def connect_here(self, address):
        require(address == site.server_address, address)
        return connect(self, address)

    monkeypatch.setattr(socket, "getaddrinfo", resolve_here)
    monkeypatch.setattr(socket.socket, "connect", connect_here)
    for variable in list(os.environ):
        if variable.lower().endswith("_proxy") or variable.startswith("EARTHDATA_"):
            monkeypatch.delenv(variable)
    monkeypatch.setenv("FIRELEDGER_MIRROR", site.url)
    for logger in (None, "urllib3", "earthaccess"):
        caplog.set_level(logging.DEBUG, logger)
    site.netrc = tmp_path / "netrc"
    monkeypatch.setenv("NETRC", str(site.netrc))
    monkeypatch.setattr(schedule, "this_month", lambda: NOW)
    monkeypatch.setattr(client, "sleep", site.waits.append)
    thread = threading.Thread(target=site.serve_forever, args=[0.002])
    thread.start()
    try:
        yield site
    finally:
        site.closing.set()
        site.shutdown()
        site.server_close()
        thread.join()
    assert not strays


def only_error(fetched):
    (error,) = fetched.errors
    assert error.fix
    return str(error)


def get(site, dry_run=False, **keys):
    """Fetch January 2020, unless the keys say otherwise."""
    keys = {"url": site.url + "/b_{year}-{month}.tif", "start": "2020-01", "end": "2020-01"} | keys
    return site.fetch(keys, dry_run=dry_run)


def publish(site, *months):
    for month in months:
        site.serve(f"/b_{month}.tif", file(data(month)))
