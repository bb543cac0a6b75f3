"""Writing a file so that a reader finds the old one or the new one, and never a part."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fireledger.core.errors import InputError, fix_for
from fireledger.core.scratch import scratch_folder

_SPARE_BYTES = 1 << 16


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path of the same name to write to. If all goes well, it and all beside it move to the folder of `path`."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with scratch_folder(path.parent) as folder:
            try:
                yield folder / path.name
            except OSError:
                require_room(folder)  # libraries give a full disk many other names
                raise
            drafts = list(folder.iterdir())
            for draft in drafts:
                with draft.open("rb+") as file:
                    os.fsync(file.fileno())  # a network drive may say only now that it is full
                _require_closed(path.parent / draft.name)
            for draft in drafts:
                draft.replace(path.parent / draft.name)
    except OSError as error:
        raise _refusal(path, error) from error


def _require_closed(path: Path) -> None:
    """Windows cannot replace a file that Excel or Word has open. Find that out before any file of a set is replaced."""
    if sys.platform == "win32" and path.is_file():
        try:
            path.open("rb+").close()
        except OSError as error:
            raise _refusal(path, error) from error


def _refusal(path: Path, error: OSError) -> InputError:
    cause = os.strerror(error.errno) if error.errno and error.errno > 0 else str(error).rstrip(".")
    if isinstance(error, FileExistsError | NotADirectoryError):
        return InputError(
            f"{path} cannot be written: a folder in that path is in fact a file.", "Choose another folder."
        )
    fix = "Check that the path is a file in a real folder, that you can write there, and that the disk has free space."
    return InputError(f"{path} cannot be written: {cause}.", fix_for(error, fix))


def require_room(folder: Path) -> None:
    """Raise the system's own error unless each file here could still grow. One that cannot may have been cut short."""
    for path in folder.iterdir():
        if path.is_file():
            size = path.stat().st_size
            try:
                with path.open("ab") as file:
                    file.write(os.urandom(_SPARE_BYTES))
            finally:
                os.truncate(path, size)
