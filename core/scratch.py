"""Temporary folders that do not outlast a killed command for long.

Each holds a lock, which the system releases when its process dies. Whoever next makes one in the same place removes
those that are no longer locked.
"""

import os
import secrets
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

# On Windows, a file that was made in a private folder stays private when it is moved out, as a report is.
_MODE = 0o777 if sys.platform == "win32" else 0o700
_SET_UP_S = 30


@contextmanager
def scratch_folder(parent: Path | None = None) -> Iterator[Path]:
    """An empty folder for the time of the block: hidden in `parent`, or else in the system's temporary folder."""
    from filelock import FileLock  # slow to import, and most commands write nothing

    remove_abandoned(parent)
    place, prefix = _place(parent)
    (folder := place / f"{prefix}{secrets.token_hex(6)}").mkdir(_MODE)
    with ExitStack() as stack:
        stack.callback(shutil.rmtree, folder, ignore_errors=True)
        with suppress(OSError, NotImplementedError):  # on a file system without locks, nobody can remove it either
            stack.enter_context(FileLock(folder / "lock"))
        (folder / "files").mkdir()
        yield folder / "files"


def remove_abandoned(parent: Path | None = None) -> None:
    """Remove this user's scratch folders whose processes have died.

    A new one without "files" may not be locked yet. An older one was being made or removed when its process died.
    """
    place, prefix = _place(parent)
    for folder in place.glob(f"{prefix}*"):
        with suppress(OSError, NotImplementedError):
            if _is_ours(folder) and ((folder / "files").is_dir() or time.time() - folder.stat().st_mtime > _SET_UP_S):
                from filelock import FileLock

                with FileLock(folder / "lock", blocking=False):
                    shutil.rmtree(folder / "files", ignore_errors=True)
                shutil.rmtree(folder)  # Windows cannot remove a lock that is held


def _place(parent: Path | None) -> tuple[Path, str]:
    return (parent, ".fireledger-scratch-") if parent else (Path(tempfile.gettempdir()), "fireledger-scratch-")


def _is_ours(folder: Path) -> bool:
    return not folder.is_symlink() and (sys.platform == "win32" or folder.stat().st_uid == os.geteuid())
