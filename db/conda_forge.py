"""Downloading PostgreSQL and PostGIS from conda-forge, which needs neither conda nor root."""

import asyncio
import os
import sys
from functools import partial
from pathlib import Path
from typing import NoReturn

from fireledger.core.errors import DatabaseError
from fireledger.core.local_workers import run_apart
from fireledger.core.progress import log, size_text
from fireledger.core.scratch import scratch_folder

CHANNEL = "conda-forge"


def download_server(folder: Path, versions: str) -> None:
    """Install the newest PostgreSQL among `versions`, such as ">=14,<19", with PostGIS, in `folder`/MAJOR.

    It is put together in a scratch folder and then renamed, so it is either whole or absent.
    """
    with scratch_folder(folder) as scratch:
        # When one package fails, rattler's threads go on writing the others. Only the end of their process stops them.
        target = run_apart(partial(_download, folder, versions), scratch, _stopped)
        (scratch / "draft").rename(target)


def _download(folder: Path, versions: str, scratch: Path) -> Path:
    os.umask(0o022)  # under root, another user runs these programs
    return asyncio.run(_assemble(scratch / "draft", scratch / "cache", folder, versions))


def _stopped(scratch: Path) -> NoReturn:
    raise DatabaseError(
        "the download of PostgreSQL stopped unexpectedly, and nothing was installed.",
        "Check that the machine has enough memory, and run: fireledger db install",
    )


async def _assemble(draft: Path, cache: Path, folder: Path, versions: str) -> Path:
    """Fill `draft` with programs that will work once it is renamed to the path returned."""
    import rattler
    from rattler.exceptions import GatewayError, InstallerError, SolverError

    try:
        packages = await rattler.solve(
            [CHANNEL],
            [f"postgresql {versions}", "postgis >=3"],
            gateway=rattler.Gateway(cache_dir=cache),
            virtual_packages=rattler.VirtualPackage.detect(),
            channel_relations="disabled",
        )
        version = {each.name.normalized: str(each.version) for each in packages}
        target = folder / version["postgresql"].split(".")[0]
        if target.exists():
            raise DatabaseError(
                f"{target} does not contain a working PostgreSQL with PostGIS.",
                "Delete that folder, and run: fireledger db install\nThe folder contains only programs, and no data."
                " If the error returns, check that this disk allows programs to run.",
            )
        size = size_text(sum(each.size or 0 for each in packages))
        log.info("downloading PostgreSQL %s and PostGIS %s (%s)", version["postgresql"], version["postgis"], size)
        await rattler.install(
            packages,
            draft,
            cache_dir=cache,
            alternative_target_prefix=target,
            execute_link_scripts=False,
            show_progress=sys.stderr.isatty(),
        )
    except SolverError as error:
        raise DatabaseError(
            f"conda-forge has no PostgreSQL ({versions}) with PostGIS for this machine: {_brief(error)}",
            "Install both with your package manager.",
        ) from error
    except (GatewayError, InstallerError) as error:
        raise DatabaseError(
            f"PostgreSQL could not be downloaded from conda-forge, and nothing was installed: {_brief(error)}",
            "Check the network and the free space, and run: fireledger db install\n"
            "Or install PostgreSQL and PostGIS with your package manager.",
        ) from error
    return target


def _brief(error: Exception) -> str:
    return " ".join(str(error).split())[:400]
