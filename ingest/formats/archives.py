"""Files inside zip, tar and gzip archives, unpacked for the time that they are read."""

import filecmp
import gzip
import re
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath
from typing import IO

from fireledger.core.errors import InputError, concerning, listing
from fireledger.core.progress import count
from fireledger.core.scratch import scratch_folder
from fireledger.ingest import limits
from fireledger.ingest.files import ARCHIVE_SUFFIXES, is_data, side_files, without_other_layers
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.base import Source
from fireledger.ingest.settings.rasters import Raster
from fireledger.ingest.settings.zones import ZoneSet

_DEEPEST = 3
_DOCUMENT = re.compile(r"(^|/)(read_?me|licen[cs]e)[^/]*$|\.(pdf|html?|md|docx?)$", re.I)


@contextmanager
def unpacked(file: Loading, source: Source) -> Iterator[list[Loading]]:
    """The members of an archive that the dataset reads, or else the file itself."""
    if not file.path.name.lower().endswith(ARCHIVE_SUFFIXES):
        yield [file]
        return
    with scratch_folder() as folder:
        unpacking = _Unpacking(file.path.name, folder)
        unpacking.unpack(file.path)
        sizes = unpacking.sizes
        chosen = _choose(file, source, sorted(sizes))
        read = {*chosen, *(each for name in chosen for each in side_files(name))}
        if left_out := [name for name in sorted(sizes.keys() - read) if is_data(name) and not _DOCUMENT.search(name)]:
            size = f"{sum(sizes[name] for name in left_out):,} bytes"
            file.notes.append(
                f"left out {count(len(left_out), 'file')} in the archive ({size}): {listing(left_out)}."
                ' To choose which files are read, use the setting "members"'
            )
        with concerning(file.path.name):
            yield [replace(file, path=folder / _on_disk(name), member=name) for name in chosen]


def _choose(file: Loading, source: Source, names: list[str]) -> list[str]:
    if pattern := source.members:
        chosen = [
            name for name in names if any(fnmatchcase(each, pattern) for each in (name, PurePosixPath(name).name))
        ]
    else:
        chosen = [name for name in names if name.lower().endswith(source.suffixes) and is_data(name)]
    if isinstance(source, Raster) and not (len(chosen) == 1 and source.members == chosen[0]):
        chosen = without_other_layers(list(filter(is_data, chosen)), source.other_layers, source.layer)
    if not chosen:
        raise InputError(
            f"{file.path.name} contains no file that this dataset can read"
            + (f", only {listing(names)}." if names else "."),
            file.add('members = "PATTERN"', "To choose the files inside it"),
        )
    if isinstance(source, ZoneSet) and len(chosen) > 1:
        raise InputError(
            f"{file.path.name} contains several maps: {listing(chosen)}.", file.add(f'members = "{chosen[0]}"')
        )
    return chosen


@dataclass
class _Unpacking:
    """One archive and those inside it, which share its limits. An inner one becomes a folder of its name."""

    name: str
    folder: Path
    sizes: dict[str, int] = field(default_factory=dict)
    """Of the members. A geodatabase is a folder, and counts as one."""
    members: int = 0
    written: int = 0

    def unpack(self, archive: Path, inside: tuple[str, ...] = (), depth: int = 1) -> None:
        if depth > _DEEPEST:
            raise InputError(
                f"{self.name} has archives nested more than {_DEEPEST} levels deep.", "Unpack it yourself."
            )
        try:
            for name, stream in _members(archive):
                parts = [part for part in name.replace("\\", "/").split("/") if part not in ("", ".", "..")]
                if parts and "__MACOSX" not in parts and not parts[-1].startswith("."):
                    self._add((*inside, *parts), stream, depth)
        except (zipfile.BadZipFile, tarfile.TarError, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError) as error:
            name = self.name if depth == 1 else f"{archive.name} in {self.name}"
            raise InputError(
                f"{name} is truncated, damaged or protected by a password ({error}).", "Download it again."
            ) from error

    def _add(self, parts: tuple[str, ...], stream: IO[bytes] | gzip.GzipFile, depth: int) -> None:
        self.members += 1
        limits.check(self.name, self.members, limits.ARCHIVE_MEMBERS, "members")
        (copy := self.folder / f".depth{depth}" / _on_disk(parts[-1])).parent.mkdir(exist_ok=True)
        with copy.open("wb") as output:
            while chunk := stream.read(1 << 20):
                self.written += output.write(chunk)
                limits.check(self.name, self.written, limits.UNPACKED_BYTES, "bytes unpacked")
        name = "/".join(parts)
        target = self.folder / _on_disk(name)
        if name.lower().endswith(ARCHIVE_SUFFIXES):
            self.unpack(copy, parts[:-1] if _is_one_file(name) else parts, depth + 1)
            copy.unlink()
        elif not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            whole = name.partition(".gdb/")[0] + ".gdb" if ".gdb/" in name else name
            self.sizes[whole] = self.sizes.get(whole, 0) + copy.rename(target).stat().st_size
        elif not filecmp.cmp(copy, target, shallow=False):
            raise InputError(
                f"{self.name} contains two different files called {name}.",
                "Create the archive again with only one of them.",
            )


def _on_disk(name: str) -> str:
    """A member's path without what Windows forbids in a name. A drive letter would lead out of the folder."""
    return re.sub(r'[<>:"|?*]|[. ](?=/|$)', "_", name) if sys.platform == "win32" else name


def _is_one_file(name: str) -> bool:
    return name.lower().endswith(".gz") and not name.lower().endswith(".tar.gz")


def _members(archive: Path) -> Iterator[tuple[str, IO[bytes] | gzip.GzipFile]]:
    """The regular files of an archive. Links and devices are passed over."""
    if archive.name.lower().endswith((".zip", ".kmz")):
        with zipfile.ZipFile(archive) as zipped:
            files = [each for each in zipped.infolist() if not each.is_dir()]
            limits.check(archive.name, sum(each.file_size for each in files), limits.UNPACKED_BYTES, "bytes unpacked")
            for each in files:
                with zipped.open(each) as stream:
                    yield each.filename, stream
    elif _is_one_file(archive.name):
        with gzip.open(archive) as single:
            yield archive.stem, single
    else:
        with tarfile.open(archive) as tar:
            for member in tar:
                limits.check(archive.name, member.size, limits.UNPACKED_BYTES, "bytes unpacked")
                if member.isfile() and (content := tar.extractfile(member)):
                    yield member.name, content
