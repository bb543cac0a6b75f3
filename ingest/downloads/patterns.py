"""Files at addresses that follow a pattern of year and month."""

import os
import time
from functools import partial
from urllib.parse import quote, urljoin

import requests

from fireledger.core.digest import fingerprint
from fireledger.core.errors import InputError
from fireledger.core.periods import Period, describe
from fireledger.core.progress import log
from fireledger.ingest.downloads.checks import Checksum, checksum_in
from fireledger.ingest.downloads.client import Client, guarded
from fireledger.ingest.downloads.failures import Failure
from fireledger.ingest.downloads.folder import DownloadFolder, Record
from fireledger.ingest.downloads.outcome import Tally
from fireledger.ingest.downloads.schedule import Schedule
from fireledger.ingest.downloads.settings import Download, is_monthly, name_in
from fireledger.ingest.downloads.transfer import Remote, Transfer, require_ok

_LOGIN_FIX = "Check the login for this host. It is in ~/.netrc, or in the variables given in token_env or password_env."
_DAY_S = 86_400


def fetch_patterns(download: Download, downloads: DownloadFolder, tally: Tally) -> None:
    """Fetch each period of each pattern."""
    with guarded(requests.Session(), download) as session:
        _log_in(session, download)
        transfer = Transfer(Client(download, _LOGIN_FIX), session, downloads)
        missing = [
            _fetch_pattern(url, name, Schedule(download, yearly=not is_monthly(url)), transfer, tally)
            for url, name in zip(download.url, download.file_names, strict=True)
        ]
    if in_part := tally.not_published - set.intersection(*missing):
        log.warning(
            "%s: the server has only some tiles for %s, so the data are incomplete. A later update fetches the rest",
            tally.subject,
            describe(in_part),
        )


def _fetch_pattern(url: str, name: str, schedule: Schedule, transfer: Transfer, tally: Tally) -> set[Period]:
    """Returns the periods that the server lacks."""
    periods, due = schedule.periods, {}
    for period in periods:
        remote = _remote(url, name, period, schedule.download.checksum_url, transfer.session)
        record = transfer.downloads.record(remote.name, remote.edition)
        if not record or _is_due(record, period, schedule):
            due[remote] = period
    missing = {due[remote] for remote in transfer.fetch_all(list(due), schedule.download.parallel, name, tally)}
    if periods and len(missing) == len(periods):
        cause = f"the url of {name} matches no file on the server for {describe(periods)}."
        tally.errors.append(
            InputError(
                cause, 'Check the settings "url" and "start". Some servers also hide their files until you log in.'
            )
        )
    else:
        schedule.note_missing(name, missing, tally)
    return missing


def _is_due(record: Record, period: Period, schedule: Schedule) -> bool:
    """Whether to look for a reissue. Without conditions, that takes a whole download."""
    days = schedule.download.recheck_days
    if schedule.is_recent(period):
        days = 0 if record.conditions else min(days, 1)
    return not 0 <= time.time() - record.checked_at < days * _DAY_S


def _remote(url: str, name: str, period: Period, checksum_url: str | None, session: requests.Session) -> Remote:
    dates = {"year": period.year, "month": f"{period.months[0]:02}", "doy": f"{period.days[0]:03}"}
    url, name = url.format(**dates), name.format(**dates)
    if not checksum_url:
        return Remote(name, url, fingerprint(url))
    checksum_url = urljoin(url, checksum_url.format(**dates, name=quote(name_in(url))))
    return Remote(name, url, fingerprint(url), checksum=partial(_checksum, session, checksum_url, name_in(url)))


def _checksum(session: requests.Session, url: str, name: str) -> Checksum:
    response = session.get(url)
    if response.status_code in (404, 410):
        raise Failure("there is no file at its checksum_url.", "Check checksum_url, or try again later.")
    require_ok(response)
    return checksum_in(response.content.decode("utf-8-sig", "replace"), name)


def _log_in(session: requests.Session, download: Download) -> None:
    """Use the variables that the settings name. Otherwise requests reads netrc."""
    if download.username_env and download.password_env:
        session.auth = (_variable(download.username_env), _variable(download.password_env))
    elif download.token_env:
        session.auth = partial(_with_token, _variable(download.token_env).strip())


def _with_token(token: str, request: requests.PreparedRequest) -> requests.PreparedRequest:
    request.headers["Authorization"] = f"Bearer {token}"
    return request


def _variable(name: str) -> str:
    if value := os.environ.get(name):
        return value
    raise InputError(
        f"the environment variable {name} is not set.",
        "Set it in the environment where the command runs. For a scheduled job, write it in the file"
        " fireledger.env beside the project file,"
        " because cron does not read your shell profile.",
    )
