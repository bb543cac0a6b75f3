"""The folder of a dataset's downloads, in which a file is whole or absent."""

import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, TypeVar

from fireledger.core.digest import file_sha256
from fireledger.core.errors import InputError

_RECORDS = ".fireledger"
_PART = ".fireledger-part"
_LIFE_OF_A_PART_S = 30 * 86_400

T = TypeVar("T")


@dataclass(frozen=True)
class Record:
    """What is remembered of a fetched file."""

    edition: str
    size: int
    conditions: dict[str, str]
    """The headers that ask for it only if it has changed."""
    checked_at: float


@dataclass(frozen=True)
class Origin:
    """Which version of a file a part is the beginning of. Without it, a part is not continued."""

    edition: str
    etag: str | None
    size: int


@dataclass(frozen=True)
class DownloadFolder:
    folder: Path
    dry_run: bool

    @contextmanager
    def opened(self) -> Iterator[None]:
        """Wait until no other run writes here, and clear away the parts that cannot be continued."""
        if self.dry_run:
            yield
            return
        from filelock import FileLock

        with self.writing():
            (self.folder / _RECORDS).mkdir(parents=True, exist_ok=True)
            with FileLock(self.folder / _RECORDS / ".lock"):
                for part in self.folder.glob(f".*{_PART}"):
                    name = part.name[1:].removesuffix(_PART)
                    if not self.origin(name) or time.time() - part.stat().st_mtime > _LIFE_OF_A_PART_S:
                        self.discard(name)
                yield

    def has(self, name: str) -> bool:
        return (self.folder / name).is_file()

    def record(self, name: str, edition: str) -> Record | None:
        """The record of a file, if this edition of it is here as it was fetched."""
        record = self.recall(name, Record)
        try:
            size = (self.folder / name).stat().st_size
        except OSError:
            return None
        return record if record and (record.edition, record.size) == (edition, size) else None

    def recall(self, key: str, kind: type[T]) -> T | None:
        with suppress(OSError, ValueError, TypeError):
            return kind(**json.loads((self.folder / _RECORDS / f"{key}.json").read_bytes()))
        return None

    def remember(self, key: str, record: Any) -> None:
        """Write a dataclass. One that is lost or torn costs only another download."""
        self.write(f"{_RECORDS}/{key}.json", json.dumps(asdict(record)))

    def write(self, name: str, text: str) -> None:
        if not self.dry_run:
            with self.writing():
                (self.folder / name).write_text(text, encoding="utf-8")

    def part(self, name: str) -> Path:
        """The hidden place of a file on its way."""
        return self.folder / f".{name}{_PART}"

    def origin(self, name: str) -> Origin | None:
        return self.recall(self.part(name).name, Origin) if self.part(name).is_file() else None

    def begin(self, name: str, origin: Origin | None) -> None:
        """Start a part anew. The old bytes go first, so that they never stand under the new origin."""
        self.discard(name)
        if origin:
            self.remember(self.part(name).name, origin)

    def discard(self, name: str) -> None:
        if not self.dry_run:
            with self.writing():
                self.part(name).unlink(missing_ok=True)
                (self.folder / _RECORDS / f"{self.part(name).name}.json").unlink(missing_ok=True)

    def place(self, part: Path, name: str) -> bool:
        """Give a whole file its name, unless the same bytes have it already."""
        if self.has(name) and file_sha256(part) == file_sha256(self.folder / name):
            return False
        with part.open("rb+") as file:
            os.fsync(file.fileno())
        part.replace(self.folder / name)
        return True

    @contextmanager
    def writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if error.errno is None:  # the errors of requests are OSErrors too
                raise
            fix = "Check its permissions and the free space, and that no folder in it has the name of the file."
            raise InputError(f"{self.folder} cannot be written: {os.strerror(error.errno)}.", fix) from None
