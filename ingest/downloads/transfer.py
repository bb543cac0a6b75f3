"""Bringing files from a server to the folder of downloads: a few at a time, and each from where it broke off."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from multiprocessing.pool import ThreadPool
from pathlib import Path

import requests

from fireledger.core.errors import InputError
from fireledger.core.progress import track
from fireledger.ingest.downloads.checks import Checksum, check_checksum, check_content, check_size
from fireledger.ingest.downloads.client import Client
from fireledger.ingest.downloads.failures import Failure, check_licence
from fireledger.ingest.downloads.folder import DownloadFolder, Origin, Record
from fireledger.ingest.downloads.outcome import Tally
from fireledger.ingest.downloads.truncation import is_cut_short

_CONDITIONS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
_AS_STORED = {"Accept-Encoding": "identity"}
_READING = threading.Lock()
"""The libraries of HDF5 and NetCDF bear only one thread."""


@dataclass(frozen=True)
class Remote:
    """A file on a server."""

    name: str
    url: str = field(repr=False)
    edition: str
    """A digest of what is known of it without asking. If that changes, the file is fetched again."""
    size: int | None = None
    checksum: Callable[[], Checksum] | None = None
    about_bytes: float = 0
    """Its size for telling the user, which may be rounded or unknown."""


class Delivery(Enum):
    FETCHED = auto()
    UNCHANGED = auto()
    ABSENT = auto()


@dataclass(frozen=True)
class Transfer:
    client: Client
    session: requests.Session
    downloads: DownloadFolder
    _stopped: threading.Event = field(default_factory=threading.Event)

    def fetch(self, remote: Remote) -> Delivery:
        """Fetch a file unless it is here as the server has it. One that the server has withdrawn is kept."""
        return self.client.call(remote.url, lambda: self._try(remote))

    def fetch_all(self, remotes: Sequence[Remote], parallel: int, label: str, tally: Tally) -> list[Remote]:
        """Note what is fetched and what fails, and return what the server lacks."""
        absent = []
        results = track(self._results(remotes, parallel), f"fetching {label}", len(remotes))
        try:
            for remote, result in zip(remotes, results, strict=True):
                if isinstance(result, InputError):
                    tally.fail(remote.name, result)
                elif result is Delivery.FETCHED:
                    tally.fetched.append(remote.name)
                elif result is Delivery.ABSENT:
                    absent.append(remote)
        except BaseException:
            self._stopped.set()
            raise
        return absent

    def _results(self, remotes: Sequence[Remote], parallel: int) -> Iterator[Delivery | InputError]:
        """One at a time until the server has answered, so that a wrong login is not tried many times over."""
        waiting = iter(remotes)
        for remote in waiting:
            yield (result := self._result(remote))
            if isinstance(result, Delivery):
                break
        if rest := list(waiting):
            with ThreadPool(min(parallel, len(rest))) as threads:  # unlike an executor's, these do not hold up Ctrl-C
                yield from threads.imap(self._result, rest)
            threads.join()

    def _result(self, remote: Remote) -> Delivery | InputError:
        try:
            return self.fetch(remote)
        except InputError as error:
            return error

    def _try(self, remote: Remote) -> Delivery:
        self._go_on()
        if delivery := self._resume(remote):
            return delivery
        record = self.downloads.record(remote.name, remote.edition)
        with self._get(remote, record.conditions if record else {}) as response:
            if record and response.status_code in (304, 404, 410):
                self.downloads.remember(remote.name, replace(record, checked_at=time.time()))
                return Delivery.UNCHANGED
            if response.status_code in (404, 410):
                return Delivery.ABSENT
            require_ok(response)
            return Delivery.FETCHED if self.downloads.dry_run else self._receive(remote, response)

    def _resume(self, remote: Remote) -> Delivery | None:
        """Go on from the bytes that are here. None if the file must be asked for from its beginning."""
        if self.downloads.dry_run or not (origin := self.downloads.origin(remote.name)):
            return None
        held = self.downloads.part(remote.name).stat().st_size
        if origin.edition == remote.edition and (origin.etag or remote.checksum) and 0 < held < origin.size:
            rest = {"Range": f"bytes={held}-"} | ({"If-Range": origin.etag} if origin.etag else {})
            with self._get(remote, rest) as response:
                if response.status_code == 200:
                    return self._receive(remote, response)
                if response.status_code in (401, 403):
                    require_ok(response)  # the part waits for a better login
                if response.status_code == 206 and _continues(response, origin, held):
                    self._append(remote, response)
                    with suppress(Failure):
                        return self._finish(remote, response, origin.size)
        self.downloads.discard(remote.name)
        return None

    def _receive(self, remote: Remote, response: requests.Response) -> Delivery:
        self._go_on()
        self.downloads.begin(remote.name, _origin_of(remote, response))
        self._append(remote, response)
        return self._finish(remote, response, None)

    def _append(self, remote: Remote, response: requests.Response) -> None:
        try:
            with self.downloads.writing(), self.downloads.part(remote.name).open("ab") as file:
                for chunk in response.iter_content(1 << 16):
                    self._go_on()
                    file.write(chunk)
                    file.flush()  # so that a killed command keeps it
        except Exception:
            if not (self._stopped.is_set() or self.downloads.origin(remote.name)):
                self.downloads.discard(remote.name)
            raise

    def _go_on(self) -> None:
        """After an interruption the folder is no longer locked, so a thread that lingers must not write to it."""
        if self._stopped.is_set():
            raise InputError("the download was interrupted.")

    def _finish(self, remote: Remote, response: requests.Response, whole_size: int | None) -> Delivery:
        part = self.downloads.part(remote.name)
        try:
            with self.downloads.writing():
                if whole_size is not None:
                    check_size(part, whole_size)
                self._check(remote, response, part)
                size = part.stat().st_size
                changed = self.downloads.place(part, remote.name)
        finally:
            self.downloads.discard(remote.name)
        conditions = {ask: response.headers[told] for told, ask in _CONDITIONS.items() if told in response.headers}
        self.downloads.remember(remote.name, Record(remote.edition, size, conditions, time.time()))
        return Delivery.FETCHED if changed else Delivery.UNCHANGED

    def _check(self, remote: Remote, response: requests.Response, part: Path) -> None:
        check_content(part, remote.name, self.client.login_fix)
        if remote.size is not None:
            check_size(part, remote.size)
        if remote.checksum:
            check_checksum(part, remote.checksum())
        elif remote.size is None:
            self._check_unvouched(remote, response, part)

    def _check_unvouched(self, remote: Remote, response: requests.Response, part: Path) -> None:
        """Of a file whose publisher gives neither a size nor a checksum."""
        length_is_stated = response.raw.length_remaining is not None or response.raw.chunked
        held = self.downloads.folder / remote.name
        with _READING:
            is_cut = held.is_file() and is_cut_short(part, held, length_is_stated=length_is_stated)
        if is_cut:
            fix = f"Try again later. If you know that the new file is correct, delete {held}."
            raise Failure("the new download seems incomplete, so the existing file was kept.", fix, passing=True)
        if not length_is_stated:
            # Such a reply ends when the connection does, so only a second one can show that it was cut short.
            with self._get(remote, {}) as again:
                require_ok(again)
                check_size(part, sum(map(len, again.iter_content(1 << 16))))

    def _get(self, remote: Remote, conditions: dict[str, str]) -> requests.Response:
        return self.session.get(remote.url, headers=_AS_STORED | conditions, stream=True)


def _origin_of(remote: Remote, response: requests.Response) -> Origin | None:
    """Only a strong ETag or a checksum tells two versions apart. A date does not: two can have the same."""
    etag = response.headers.get("ETag", "")
    is_strong, size = etag.startswith('"'), response.raw.length_remaining
    if size and (is_strong or remote.checksum) and "Content-Encoding" not in response.headers:
        return Origin(remote.edition, etag if is_strong else None, size)
    return None


def _continues(response: requests.Response, origin: Origin, held: int) -> bool:
    """Whether a reply is the rest of that very version. Not every server heeds If-Range."""
    return (
        response.headers.get("Content-Range") == f"bytes {held}-{origin.size - 1}/{origin.size}"
        and origin.etag in (None, response.headers.get("ETag"))
        and "Content-Encoding" not in response.headers
    )


def require_ok(response: requests.Response) -> None:
    """Only status 200 brings a whole file."""
    if response.status_code != 200:
        check_licence(response)
        raise requests.HTTPError(response=response)
