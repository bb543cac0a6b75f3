"""Searching NASA's catalogue and logging in, through earthaccess.

Its classes are used and not its functions: `login` can prompt, and probes a cloud's metadata address; `download` has
no time-out or checksum, and takes a file of the same name for the same file.
"""

import calendar
import warnings
from contextlib import suppress
from datetime import date
from typing import Any
from urllib.parse import urlsplit

import earthaccess
import requests
from earthaccess.exceptions import LoginAttemptFailure, LoginStrategyUnavailable

from fireledger.core.grid import Bounds
from fireledger.core.periods import Period
from fireledger.ingest.downloads.client import Client, guarded
from fireledger.ingest.downloads.failures import Failure
from fireledger.ingest.downloads.granules import Granule, read_granule
from fireledger.ingest.downloads.services import MIRROR_VARIABLE, earthdata_login, mirror
from fireledger.ingest.downloads.settings import Download, Fetching

_Query: Any = getattr(earthaccess, "DataGranulesQuery", None) or earthaccess.DataGranules
"""earthaccess 1.0 renamed this class, and Python 3.11 gets an earlier release."""


def search(client: Client, download: Download, first: Period, last: Period, place: Bounds | list[str]) -> list[Granule]:
    """The granules that touch these months, and lie in a box or on some tiles. The catalogue needs no login."""
    catalogue = f"{address}/search/" if (address := mirror()) else earthaccess.PROD.cmr_base_url
    last_day = date(*last, calendar.monthrange(*last)[1])
    query = _Query().mode(catalogue)
    query.parameters(short_name=download.earthdata, version=download.version).temporal(date(*first, 1), last_day)
    if isinstance(place, Bounds):
        query.bounding_box(*place)
    else:
        query.granule_name([f"{download.earthdata}.*.{tile}.*" for tile in place])
    with guarded(query.session, client.download):
        return client.call(catalogue, lambda: _all_pages(query, urlsplit(catalogue).scheme))


def _all_pages(query: Any, scheme: str) -> list[Granule]:
    try:
        hits = query.hits()
        with warnings.catch_warnings(action="ignore", category=FutureWarning):  # earthaccess warns of its own calls
            entries = query.get(hits + 1)
        # The catalogue sends a short page when it runs out of time, and earthaccess can take that for the last.
        if len({entry["meta"]["concept-id"] for entry in entries}) != hits:
            raise Failure("the catalogue's reply does not have the number of results that it states.", passing=True)
        # The token goes with each download, so a link that is less safe than the catalogue is not followed.
        return [
            read_granule(entry, [link for link in entry.data_links() if link.startswith(f"{scheme}://")])
            for entry in entries
        ]
    except RuntimeError as error:
        if isinstance(error.__cause__, requests.HTTPError):
            raise error.__cause__ from None
        raise
    except (LookupError, TypeError, AttributeError, ValueError):
        raise Failure("the catalogue's reply cannot be read.", passing=True) from None


def log_in(client: Client) -> requests.Session:
    """A session that bears the user's token."""
    if mirror() and not earthdata_login():
        raise Failure(
            f"there is no login for the server that {MIRROR_VARIABLE} names.",
            f"Put its token in EARTHDATA_TOKEN. To download from NASA instead, unset {MIRROR_VARIABLE}.",
        )
    auth = _Auth(client.download)
    client.call(auth.EDL_FIND_OR_CREATE_TOKEN_URL, lambda: _authenticate(auth, client.login_fix))
    return auth.get_session()


def _authenticate(auth: earthaccess.Auth, fix: str) -> None:
    try:
        for strategy in ("environment", "netrc"):
            with suppress(LoginStrategyUnavailable):
                if auth.login(strategy).authenticated:
                    return
    except LoginAttemptFailure:
        raise Failure("Earthdata Login refuses the user name or the password.", fix) from None
    except (LookupError, TypeError):
        raise Failure("the reply of Earthdata Login cannot be read.", passing=True) from None
    except (PermissionError, IsADirectoryError):
        raise Failure("the netrc file cannot be read.", "Check its permissions.") from None
    raise Failure("there is no login for Earthdata.", fix)


class _Auth(earthaccess.Auth):
    def __init__(self, download: Fetching) -> None:
        super().__init__()
        self._download = download

    def get_session(self) -> requests.Session:
        return guarded(super().get_session(), self._download)
