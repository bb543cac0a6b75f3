"""The features of a layer of perimeters that count, each with its period and its day of the year."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date

from fireledger.core.arrays import Array
from fireledger.core.periods import Period
from fireledger.core.shapes import area_ha
from fireledger.core.table.headers import Header
from fireledger.core.table.sheet import Sheet
from fireledger.ingest.dates.names import dates_in
from fireledger.ingest.formats.vectors import read_polygons
from fireledger.ingest.loading import Loading, Remarks
from fireledger.ingest.settings.tables import Perimeters
from fireledger.ingest.tables.detect.dates import detect_dating
from fireledger.ingest.tables.detect.rows import rows_not_chosen

_FEATURES_AT_ONCE = 20_000


def read_fires(
    file: Loading, dataset: Perimeters, remarks: Remarks, areas_ha: dict[int, float]
) -> Iterator[tuple[Sheet, Perimeters, Array, list[Period], list[int | None]]]:
    """Some at a time, with the keys that hold for this file. `areas_ha` gets every feature's area."""
    for plain, shapes in read_polygons(file, dataset.layer, dataset.crs, dataset, batch=_FEATURES_AT_ONCE):
        whole = replace(plain, full_header=Header(plain.header.labels, dataset.folded_aliases))
        areas_ha.update(zip(whole.lines, area_ha(shapes).tolist(), strict=True))
        left_out = rows_not_chosen(whole, dataset.where)
        for line, omission in left_out.items():
            remarks.add(omission.remark, line, omission.label)
        chosen = [index for index, line in enumerate(whole.lines) if line not in left_out]
        sheet, keys = whole.only(chosen), dataset.for_columns(whole.has)
        dating = detect_dating(file, sheet, keys, by_name=True)
        periods = dating.periods(sheet, remarks)
        yield sheet, keys, shapes[chosen], periods, dating.days(sheet, periods, _day_in_name(file))


def _day_in_name(file: Loading) -> date | None:
    """The day of a file whose name gives one, and no second."""
    named = {(*each.period, each.day or 0) for each in dates_in(file.path.name)}
    with suppress(ValueError):
        (only,) = named
        return date(*only)
    return None
