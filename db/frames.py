"""The answer to a query as a DataFrame, or with a geometry as a GeoDataFrame."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from fireledger.core.errors import InputError
from fireledger.db.database import Database
from fireledger.db.query import run_query

_FIRST_OID_OF_AN_EXTENSION = 16384


def query_frame(
    database: Database, query: str, parameters: Sequence[object] | Mapping[str, object] | None
) -> pd.DataFrame:
    """The first geometry is the active one. Each has the CRS of its SRID."""
    result = run_query(database, query, parameters)
    frame = pd.DataFrame.from_records(result.rows, columns=result.columns, coerce_float=True)
    if max(result.type_oids, default=0) < _FIRST_OID_OF_AN_EXTENSION:
        return frame
    shapes = run_query(database, "SELECT oid FROM pg_type WHERE typname IN ('geometry', 'geography')").rows
    if not (places := [place for place, oid in enumerate(result.type_oids) if (oid,) in shapes]):
        return frame
    import geopandas

    for place in places:
        if result.columns.count(name := result.columns[place]) > 1:
            raise InputError(
                f'the query gives several columns called "{name}".', "Give each column its own name, with AS."
            )
        frame[name] = _shapes(database, name, [row[place] for row in result.rows])
    return geopandas.GeoDataFrame(frame, geometry=result.columns[places[0]])


def _shapes(database: Database, column: str, ewkb: list[str | None]) -> Any:
    import geopandas
    import shapely

    shapes = geopandas.GeoSeries.from_wkb(ewkb)
    srids = set(shapely.get_srid(shapes.dropna().to_numpy()).tolist())
    if len(srids) > 1:
        raise InputError(f'"{column}" has several coordinate systems.', f"Select ST_Transform({column}, 4326).")
    query = "SELECT coalesce(auth_name || ':' || auth_srid, srtext) FROM spatial_ref_sys WHERE srid = ANY(%s)"
    known = run_query(database, query, [list(srids)]).rows
    return shapes.set_crs(known[0][0]) if known else shapes
