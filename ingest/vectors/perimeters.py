"""Loading fire perimeters. A run lays them on its grid."""

import hashlib
from typing import NamedTuple

import shapely

from fireledger.core.errors import InputError
from fireledger.core.grid import Bounds
from fireledger.core.table.cells import is_blank
from fireledger.core.table.sheet import Sheet
from fireledger.ingest.loading import Loading, Remarks
from fireledger.ingest.settings.tables import Perimeters
from fireledger.ingest.tables.detect.rows import stated_fire_types
from fireledger.ingest.tables.words import is_unknown
from fireledger.ingest.vectors.fire_rows import read_fires
from fireledger.ingest.vectors.growing_fires import GrowingFires


class _Perimeter(NamedTuple):
    year: int
    month: int | None
    day: int | None
    fire_type: str
    fire: str | None
    digest: str
    geom: bytes
    burned_ha: float
    west: float
    south: float
    east: float
    north: float


def load(file: Loading, keys: Perimeters) -> None:
    remarks, growing, stored = Remarks("fire"), GrowingFires(), 0
    areas_ha: dict[int, float] = {}
    for sheet, dataset, shapes, periods, days in read_fires(file, keys, remarks, areas_ha):
        kinds, rows = (
            zip(stated_fire_types(sheet, dataset, remarks).of_rows(sheet), _fires(sheet, dataset), strict=True),
            [],
        )
        for index, (shape, period, kind) in enumerate(zip(shapes, periods, kinds, strict=True)):
            line, (year, month) = sheet.lines[index], period
            if not areas_ha[line]:
                remarks.add("left out {} with no outline", line, advice="To count such a fire, add its outline")
            elif not year:
                remarks.add("left out {} with no year", line, advice="To count such a fire, add its year or date")
            else:
                wkb = shapely.to_wkb(shapely.set_srid(shape, 4326), include_srid=True)
                digest = hashlib.sha256(wkb).hexdigest()[:32]
                rows.append(
                    _Perimeter(year, month or None, days[index], *kind, digest, wkb, areas_ha[line], *shape.bounds)
                )
                if month and not dataset.fire_id_column:
                    growing.add(sheet, index, period, Bounds(*shape.bounds))
                if not month and (dataset.date_column or dataset.month_column):
                    remarks.add(
                        "counted {} with a year but no month",
                        line,
                        advice="The yearly totals include such fires. For totals by month, add their dates",
                    )
        file.store.add_rows("perimeter", rows)
        stored += len(rows)
    if not stored:
        raise InputError(
            f"{file.path.name} has no perimeter with a date.",
            'Check the settings "date_column", "year_column" and "where".',
        )
    file.notes.extend(remarks.notes(areas_ha.__getitem__))
    file.notes.extend(growing.notes(file.path.name))


def _fires(sheet: Sheet, dataset: Perimeters) -> list[str | None]:
    """Outlines without an id are fires of their own."""
    if not dataset.fire_id_column:
        return [None] * len(sheet.rows)
    names = sheet.texts(dataset.fire_id_column)
    return [None if is_blank(name) or is_unknown(name) else name.casefold() for name in names]
