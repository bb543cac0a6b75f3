"""Keeping the zones of a block between months, since drawing them takes longer than computing a month's fires."""

from dataclasses import dataclass

import numpy as np
from psycopg.types.json import Jsonb

from fireledger.compute.spatial.zoning import Outlines, Place, PlaceRuns, ZoneMap, ZoneSource
from fireledger.core.digest import fingerprint
from fireledger.core.grid import Block, Window
from fireledger.db.database import Connection

_KEY = "source_file_id, block, zone_sets"


@dataclass(frozen=True)
class Drawing:
    """The task of finding the place that holds the centre of each pixel."""

    block: Block
    window: Window
    zone_sets: list[ZoneSource]
    engine: str


def kept_zone_map(connection: Connection, task: Drawing) -> ZoneMap:
    """The zones as they were last drawn, if that was by the same task."""
    zone_sets = task.zone_sets
    zones = ZoneMap(connection, zone_sets, task.block, task.window)
    if not (zones.by_centre and zone_sets and isinstance(first := zone_sets[0], Outlines)):
        return zones
    key = first.file_id, task.block.key, len(zone_sets), fingerprint(task)
    query = f"SELECT places, borders FROM block_zones WHERE ({_KEY}, fingerprint) = (%s, %s, %s, %s)"
    if kept := connection.execute(query, key, binary=True).fetchone():
        zones.places = [Place(country, tuple(regions)) for country, regions in kept.places]
        zones.runs = PlaceRuns(*np.frombuffer(kept.borders, "<i4").reshape(2, -1).astype(np.intp))
    else:
        connection.execute(
            f"INSERT INTO block_zones ({_KEY}, fingerprint, places, borders) VALUES (%s, %s, %s, %s, %s, %b)"
            f" ON CONFLICT ({_KEY}) DO UPDATE"
            " SET (fingerprint, places, borders) = (excluded.fingerprint, excluded.places, excluded.borders)",
            [*key, Jsonb(zones.places), np.array(zones.runs, "<i4").tobytes()],
        )
    return zones
