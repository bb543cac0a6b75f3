"""python -m benchmarks [PART ...]: time some workloads."""

import logging
import os
import platform
import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks import days, explorer, filed, fine, many, models, network, scale, scars, series, speed, views
from fireledger.db.cluster import Cluster

PARTS = {
    "speed": speed.main,
    "hdf4": speed.hdf4,
    "days": days.main,
    "fine": fine.main,
    "fine_growth": fine.growth,
    "views": views.main,
    "explorer": explorer.main,
    "growth": scale.growth,
    "global_layer": scale.global_layer,
    "world": scale.world,
    "clips": many.clips,
    "products": many.products,
    "global_days": models.global_days,
    "finn_text": models.finn_text,
    "workers": scale.workers,
    "network": network.main,
    "table": series.table,
    "history": series.history,
    "filed": filed.main,
}


def main() -> None:
    chosen = sys.argv[1:] or ["speed"]
    if not set(chosen) <= set(PARTS):
        sys.exit(f"Choose among: {' '.join(PARTS)}")
    if "speed" in chosen and not shutil.which("raster2pgsql"):
        sys.exit("A baseline needs raster2pgsql. On Debian, run: apt-get install postgis")
    data = Path(os.environ.get("BENCH_DATA", "build/benchmarks")).absolute() / scars.ORIGIN  # made once, and kept
    logging.disable(logging.WARNING)
    data.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="fireledger-bench-") as home:
        os.environ["FIRELEDGER_HOME"] = home
        os.environ.pop("FIRELEDGER_DATABASE_URL", None)
        print(
            f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()};"
            f" scars: {scars.ORIGIN}; all other data is synthetic unless you name a file"
        )
        try:
            for name in chosen:
                PARTS[name](data)
        finally:
            Cluster(Path(home).resolve()).stop()


if __name__ == "__main__":
    main()
