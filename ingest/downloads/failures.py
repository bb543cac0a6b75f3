"""Failures of a request, in our own words: those of libraries and servers can quote addresses, headers and tokens."""

import json
import re
from contextlib import suppress
from urllib.parse import parse_qsl, urlencode, urlsplit

import requests
from urllib3 import Retry
from urllib3.exceptions import HTTPError, InvalidHeader, ReadTimeoutError

from fireledger.core.errors import InputError
from fireledger.ingest.downloads.services import LOGIN_HOST
from fireledger.ingest.downloads.transport import BUSY, PASSING

LIBRARY_ERRORS = (OSError, HTTPError, ValueError)
"""All that requests raises or lets through."""

_LATER = "Try again later."
_REFUSAL_BYTES = 1 << 14


class Failure(InputError):
    """A request failed. If it is `passing`, another try may succeed; if `of_host`, other files will fare no better."""

    def __init__(
        self, cause: str, fix: str = _LATER, *, passing: bool = False, of_host: bool = False, wait_s: float = 0
    ) -> None:
        super().__init__(cause, fix)
        self.passing, self.of_host, self.wait_s = passing, of_host, wait_s


class LicenceNotAccepted(Failure):
    """The account has not accepted a product's licence, so every file of the product would be refused."""


def check_licence(response: requests.Response) -> None:
    """Earthdata refuses with HTTP 403 and a `resolution_url`. The reply must still be open."""
    if response.status_code != 403:
        return
    try:
        link = json.loads(response.raw.read(_REFUSAL_BYTES, decode_content=True))["resolution_url"]
    except (*LIBRARY_ERRORS, LookupError, TypeError):
        return
    raise LicenceNotAccepted(
        "your Earthdata account has not accepted the licence of this product.",
        f"Log in, accept it at {_licence_page(str(link))} and then run the command again.",
    )


def _licence_page(link: str) -> str:
    """The link without anything that could be a secret. The user types a password there, so it must be Earthdata's."""
    if not re.match(rf"https://{re.escape(LOGIN_HOST)}/[\w/.-]*($|[?#])", link, re.ASCII):
        return f"https://{LOGIN_HOST}"
    parts = urlsplit(link)
    query = urlencode([(key, value) for key, value in parse_qsl(parts.query) if key == "client_id"])
    return parts._replace(query=query, fragment="").geturl()


def explain(error: Exception, host: str, login_fix: str) -> Failure:
    """The failure that one of `LIBRARY_ERRORS` stands for."""
    match error:
        case requests.HTTPError(response=requests.Response() as response):
            return of_status(response, host, login_fix)
        case requests.exceptions.SSLError():
            fix = (
                "Check the address."
                " If your organisation uses its own certificates, ask for its certificate file (.pem),"
                " and set the environment variable REQUESTS_CA_BUNDLE to the path of that file."
            )
            return Failure(f"a secure connection to {host} cannot be made.", fix, passing=True, of_host=True)
        case requests.Timeout() | requests.ConnectionError(args=(ReadTimeoutError(), *_)):
            fix = "Try again later. On a slow connection, raise timeout_s or lower min_bytes_per_s."
            return Failure(f"{host} is too slow to answer.", fix, passing=True, of_host=True)
        case requests.ConnectionError():
            fix = "Check the address, the network and any proxy."
            return Failure(f"{host} cannot be reached.", fix, passing=True, of_host=True)
        case requests.exceptions.ChunkedEncodingError() | requests.exceptions.ContentDecodingError():
            return Failure("the reply is incomplete.", passing=True)
        case requests.TooManyRedirects():
            return Failure(f"{host} redirects too many times, perhaps to a login page.", login_fix, of_host=True)
        case requests.JSONDecodeError():
            return Failure(f"the reply of {host} cannot be read.", passing=True)
    fix = f"Check that the address, and that of any proxy, is a valid web address. {login_fix}"
    return Failure(f"the request to {host} failed (technical cause: {type(error).__name__}).", fix)


def of_status(response: requests.Response, host: str, login_fix: str) -> Failure:
    status = response.status_code
    if status in (401, 403):
        return Failure(f"{host} refuses access (HTTP {status}).", login_fix, of_host=status == 401)
    cause = f"{host} answers HTTP {status}."
    if status in PASSING:
        return Failure(cause, passing=True, of_host=status in BUSY, wait_s=_retry_after_s(response))
    if status // 100 == 4:
        return Failure(cause, "The server does not accept the request. Check the address or product, and the dates.")
    return Failure(cause, "That is not the reply that was expected. Try again later.")


def _retry_after_s(response: requests.Response) -> float:
    with suppress(InvalidHeader, ValueError, OverflowError):
        return Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    return 0
