"""A country's provinces from geoBoundaries, whose API names the file, its source and its licence."""

from dataclasses import dataclass
from functools import partial
from urllib.parse import urlsplit

import requests

from fireledger.core.digest import fingerprint
from fireledger.core.errors import InputError, concerning
from fireledger.core.progress import log
from fireledger.core.text import printable
from fireledger.ingest.downloads.client import Client, guarded
from fireledger.ingest.downloads.failures import Failure
from fireledger.ingest.downloads.folder import DownloadFolder
from fireledger.ingest.downloads.outcome import Tally
from fireledger.ingest.downloads.services import mirror
from fireledger.ingest.downloads.settings import CREDIT_SUFFIX, ZoneDownload
from fireledger.ingest.downloads.transfer import Delivery, Remote, Transfer, require_ok

_SITE = "https://www.geoboundaries.org"
_NO_LOGIN = "geoBoundaries needs no login, so check any proxy, or try again later."
_OWN_FILE = 'Or replace the download section with file = "YOUR_BORDER.gpkg".'
_CREDITS = {"boundarySource": "source", "boundaryYearRepresented": "year", "boundaryLicense": "licence"}


@dataclass(frozen=True)
class _Boundary:
    url: str
    credit: str


def fetch_boundaries(download: ZoneDownload, downloads: DownloadFolder, tally: Tally) -> None:
    """Fetch the file unless it is here. A border must not move under an inventory, so no reissue is looked for."""
    if any(downloads.has(download.file_name(level)) for level in download.levels):
        return
    client = Client(download, _NO_LOGIN)
    with guarded(requests.Session(), download) as session:
        level, boundary = _find(client, session, download)
        if level != download.levels[0]:
            log.warning(
                "%s: geoBoundaries has no provinces for %s, so the whole country is one zone."
                " For totals by province, give a file of your own",
                tally.subject,
                download.country,
            )
        name = download.file_name(level)
        downloads.write(name + CREDIT_SUFFIX, boundary.credit)  # first, so that the file is never without it
        with tally.trying(name):
            remote = Remote(name, boundary.url, fingerprint(boundary.url))
            if Transfer(client, session, downloads).fetch(remote) is Delivery.ABSENT:
                raise InputError(
                    "geoBoundaries lists it, but it is not on the server.", f"Try again later. {_OWN_FILE}"
                )
            tally.fetched.append(name)


def _find(client: Client, session: requests.Session, download: ZoneDownload) -> tuple[int, _Boundary]:
    for level in download.levels:
        url = f"{mirror() or _SITE}/api/current/gbOpen/{download.country}/ADM{level}/"
        with concerning("the request to geoBoundaries failed"):
            if boundary := client.call(url, partial(_ask, session, url, download.country, level)):
                return level, boundary
    raise InputError(
        f"geoBoundaries has no {' or '.join(f'ADM{level}' for level in download.levels)} of {download.country}.",
        f"Try another level, or the country that governs it. {_OWN_FILE}",
    )


def _ask(session: requests.Session, url: str, country: str, level: int) -> _Boundary | None:
    response = session.get(url)
    if response.status_code in (404, 410):
        return None
    require_ok(response)
    if (about := response.json()) == []:
        return None
    if not isinstance(about, dict) or (about.get("boundaryISO"), about.get("boundaryType")) != (country, f"ADM{level}"):
        raise Failure(
            "its reply describes a different boundary from the one requested.", f"Try again later. {_OWN_FILE}"
        )
    link = str(about.get("gjDownloadURL"))
    if not link.startswith(("https://", f"{urlsplit(url).scheme}://")):
        raise Failure("its reply has no HTTPS link to the file.", f"Try again later. {_OWN_FILE}")
    facts = (f"{word}: {about.get(key) or 'not stated'}" for key, word in _CREDITS.items())
    return _Boundary(link, printable(f"{about.get('boundaryID') or country}, {'; '.join(facts)}")[:1000])
